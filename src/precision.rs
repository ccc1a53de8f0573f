//! The thresholds that the manual promises, in `docs/proofs.md` and `docs/language.md`.
//!
//! Changing one of them changes what a pass means, so change the manual with it. A threshold that
//! only steers a search stands beside that search instead.
//!
//! All are relative. The *size* is the longest link, the ground included. A drive's *scale* is one
//! radian, or the size. A formula's scale is a typical value of its dimension.

// Geometry.

/// A length below this share of the size counts as zero: a triangle that misses by less closes.
///
/// It is far above the rounding of a pose, about 1e-15, so that a parallelogram written with
/// irrational lengths is still one, and far below what any workshop can make.
pub const ZERO_LENGTH: f64 = 1e-9;

/// Along the travel, a redundant constraint may miss by this many times [`ZERO_LENGTH`], since an
/// enclosure of a stretch is coarser than the value in one pose.
pub const REDUNDANCY_ALLOWANCE: f64 = 10.0;

/// Branches that would meet if a length changed by less than this share of the size are reported
/// as a `near-change-point`. It is about the play of an ordinary pin joint.
pub const NEAR_CHANGE_POINT: f64 = 1e-3;

/// A drawing is rounded, so its pose may lie this share of the drive's scale outside the travel.
/// The motion then starts at that end.
pub const DRAWING_SLACK: f64 = 1e-3;

/// In the search for every assembly of a group, a slide goes up to so many times the size. The
/// search needs a bounded box, and no machine has a longer slot.
pub const LONGEST_SLIDE: f64 = 1e3;

/// A motion that has not repeated after so many turns is left undecided. Without gears, a cycle of
/// more than two is already rare.
pub const LONGEST_CYCLE: f64 = 64.0;

/// Gears with up to so many turns in their common cycle are followed through it. That covers any
/// pair of a real machine, and a worm.
pub const LONGEST_GEARED_CYCLE: u32 = 1_000;

/// A follower jumps if it changes in no time by this share of a radian, or of the size. It is far
/// above rounding, and below the error of any constant that was typed with too few digits.
pub const JUMP: f64 = 1e-7;

/// A marker that lies farther off than so many times the size is at infinity.
pub const FARTHEST_MARKER: f64 = 1e9;

/// Up to this many closures in series, every error bound is carried through to the end.
pub const STRICT_DEPTH: usize = 3;

/// In a longer chain, each joint may be off by this share of the size. Dropping such small error
/// bounds stops them from growing exponentially down the chain.
pub const JOINT_PLAY: f64 = 2e-11;

/// Zeros of a margin within this share of the drive's scale may be one pose. A double zero moves
/// with the square root of the rounding, so they cannot be told apart.
pub const DOUBLE_ZERO_BLUR: f64 = 1e-6;

/// The same for a zero of the fourth order, which moves with the fourth root. It occurs where a
/// triangle flattens just as what drives it turns back.
pub const QUADRUPLE_ZERO_BLUR: f64 = 2e-3;

// Extremes and roots.

/// Along one drive, enclosures are refined to this share of the formula's scale. The value itself
/// is then read at the pose found.
pub const ALONG_A_DRIVE: f64 = 1e-10;

/// A mean is exact to this share of the formula's mean size.
pub const AVERAGE: f64 = 1e-9;

/// No matching of a target's rows has a miss that is less by this share of the columns' scale.
pub const MATCHING: f64 = 1e-8;

/// Over a box of drives, no pose beats an extreme by this share of the formula's scale. It is
/// coarser, since a formula that is level there needs a number of boxes that grows as its power.
pub const OVER_A_BOX: f64 = 1e-7;

/// An error bound that no splitting shrinks is accepted up to this share of the formula's scale.
pub const IRREDUCIBLE_ERROR: f64 = 1e-6;

/// The same for an extreme, where rounding is shown to be the cause. A bound takes every rounding
/// at its worst, and beside a group's limit it is far above the true error of the pose then read.
pub const ROUNDING_OF_AN_EXTREME: f64 = 1e-4;

// Assertions and tolerances.

/// `==` without `within` holds to this share of the values.
pub const EQUAL: f64 = 1e-9;

/// A bound under tolerances is tight if it lies no further outside the true range than this share
/// of the query's size.
pub const TIGHT_BOUND: f64 = 1e-6;

/// An assertion that the worst parts found meet holds, if no parts can be worse by this share of
/// its size. Without it, a design that meets its limit exactly could never be proved.
pub const ASSERTION_UNDER_TOLERANCES: f64 = 2e-9;
