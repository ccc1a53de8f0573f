//! Encloses a root that is no smooth function of the parts, from the formula's signs alone.
//!
//! Near a turning point a root moves like a square root, and where two are about as near to the
//! start, it jumps. Newton's method fails on both.
//!
//! **The proof** is the intermediate value theorem. If all parts make a continuous formula positive
//! in one pose and negative in another, both within a distance d of the start, then all have a root
//! within d. So the nearest root lies within d, in one of the stretches where the sign is not
//! known.

use super::assembly::proved_travel;
use super::formula::CompiledFormula;
use super::pieces::{Piece, central, merged};
use super::poses::PoseRange;
use super::prover::{NARROWEST_SHARE, Prover};
use super::{Quadratic, roots};
use crate::model::{DriveId, ExprId};
use crate::numeric::{Interval, Real, TaylorModel};

/// A remainder that bisection leaves at more than this share of what it was comes from the parts,
/// not from the drive. One from the drive falls to an eighth, or at a kink to a half.
const STALLED: f64 = 0.6;
/// A polynomial's value tells the formula's sign if it is this many remainders from zero.
const CLEARANCE: f64 = 2.0;

/// Encloses the root nearest to the start, with a piece for each stretch that may hold it. `guess`
/// is the nominal root of the `solve` that is `id`.
pub fn nearest<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    formula: &CompiledFormula,
    drive: DriveId,
    guess: f64,
) -> Option<Vec<Piece<N>>> {
    let travel = proved_travel(prover, &[drive])?;
    if !formula.is_continuous {
        return None;
    }
    let start = prover.current.start[drive];
    // The side of the nominal root comes first, as it bounds how far the other must be looked at.
    let mut ends = [travel.from[drive], travel.to[drive]];
    ends.sort_by(|a, b| ((guess - start.centre()) * (b.centre() - a.centre())).total_cmp(&0.0));
    let mut signs = SignsNearStart::new();
    for end in ends {
        signs.scan_toward(prover, formula, drive, end);
    }

    let reach = signs.root_within();
    if reach >= signs.bounded_within {
        signs.suspect_parts_without_root(prover, formula);
        return None;
    }
    let around_start = start.range() + Interval::around(0.0, reach);
    let near_enough = signs.mixed.iter().filter(|it| it.distance <= reach);
    let windows = near_enough.map(|stretch| stretch.drives.within(around_start));
    let windows = Interval::joined(windows.collect());

    let hull = windows.iter().copied().reduce(Interval::hull)?;
    prover.current.known_ranges.insert(id, hull);
    let piece = |window| Piece::whole(roots_in(prover, formula, drive, window));
    Some(windows.into_iter().map(piece).collect())
}

/// What a formula is on a stretch of one drive, for all parts of the box.
#[derive(Clone, Copy)]
enum Sign<const N: usize> {
    Negative,
    Positive,
    /// Some parts may make it zero. This encloses it.
    Mixed(Quadratic<N>),
    /// It may have a pole, or no value.
    Unknown,
}

/// What is known around the start, as distances from it.
struct SignsNearStart<const N: usize> {
    /// All parts make the formula negative in some pose this near.
    negative_within: f64,
    positive_within: f64,
    /// No stretch nearer than this is `Sign::Unknown`.
    bounded_within: f64,
    mixed: Vec<MixedStretch<N>>,
}

struct MixedStretch<const N: usize> {
    /// The drive's values on it, for any parts.
    drives: Interval,
    /// None of those is nearer to the start.
    distance: f64,
    value: Quadratic<N>,
}

/// Cuts a range of one drive into stretches with a [`Sign`] each, in order from its `from`.
struct Scan<const N: usize> {
    poses: PoseRange<N>,
    /// The next one last.
    open: Vec<OpenStretch>,
}

struct OpenStretch {
    shares: Interval,
    /// The remainder on the stretch that this is a half of.
    parent_radius: f64,
}

impl<const N: usize> SignsNearStart<N> {
    fn new() -> Self {
        SignsNearStart {
            negative_within: f64::INFINITY,
            positive_within: f64::INFINITY,
            bounded_within: f64::INFINITY,
            mixed: Vec::new(),
        }
    }

    /// All parts have a root this near to the start, if the formula is bounded so far.
    fn root_within(&self) -> f64 {
        self.negative_within.max(self.positive_within)
    }

    /// Goes from the start toward one end of the travel, as far as the nearest root may lie.
    fn scan_toward(
        &mut self,
        prover: &mut Prover<N>,
        formula: &CompiledFormula,
        drive: DriveId,
        end: Quadratic<N>,
    ) {
        let start = prover.current.start[drive];
        let mut scan = Scan::new(prover.along(drive, [start, end]));
        while let Some((shares, sign)) = scan.next(prover, formula) {
            // From the start to the stretch's near end.
            let distance = (end - start).times(shares.low).range().magnitude();
            if distance.low > self.root_within() {
                return;
            }
            match sign {
                Sign::Negative => self.negative_within = self.negative_within.min(distance.high),
                Sign::Positive => self.positive_within = self.positive_within.min(distance.high),
                Sign::Mixed(value) => self.mixed.push(MixedStretch {
                    drives: prover.pose_on(&scan.poses, &[shares])[drive].range(),
                    distance: distance.low,
                    value,
                }),
                Sign::Unknown => {
                    self.bounded_within = self.bounded_within.min(distance.low);
                    return;
                }
            }
        }
    }

    /// Proposes the parts that keep the formula furthest from the sign that was not met.
    fn suspect_parts_without_root(&self, prover: &mut Prover<N>, formula: &CompiledFormula) {
        let sign_met = if self.positive_within < self.negative_within {
            1.0
        } else {
            -1.0
        };
        let maxima = self
            .mixed
            .iter()
            .map(|it| it.value.times(sign_met).upper_bound());
        if let Some(least) = maxima.min_by(|a, b| a.value.total_cmp(&b.value)) {
            let parts = prover.parts_at(&least.place, formula.tolerances);
            prover.suspects.insert(0, parts);
        }
    }
}

impl<const N: usize> Scan<N> {
    fn new(poses: PoseRange<N>) -> Scan<N> {
        let whole = OpenStretch {
            shares: Interval::new(0.0, 1.0),
            parent_radius: f64::INFINITY,
        };
        Scan {
            poses,
            open: vec![whole],
        }
    }

    /// The next stretch, as shares. Only those at the border of a sign are made narrow.
    fn next(
        &mut self,
        prover: &mut Prover<N>,
        formula: &CompiledFormula,
    ) -> Option<(Interval, Sign<N>)> {
        loop {
            let stretch = self.open.pop()?;
            let shares = stretch.shares;
            let value = merged(&prover.pieces(formula, &prover.pose_on(&self.poses, &[shares])));
            let sign = Sign::of(value);

            let is_wide = prover.bisect(formula, &self.poses, &[shares]).is_some();
            let (may_gain, parent_radius) = match sign {
                Sign::Negative | Sign::Positive => return Some((shares, sign)),
                Sign::Unknown => (is_wide, f64::INFINITY),
                Sign::Mixed(_) => {
                    let is_stalled = !is_wide || value.radius() > STALLED * stretch.parent_radius;
                    let variable = prover.space.axis_variable(0);
                    let may_gain = !is_mixed_all_along(value, variable, is_stalled);
                    (may_gain, value.radius())
                }
            };
            if !may_gain || shares.width() < NARROWEST_SHARE || prover.work_left == 0 {
                return Some((shares, sign));
            }
            for shares in shares.halves().into_iter().rev() {
                self.open.push(OpenStretch {
                    shares,
                    parent_radius,
                });
            }
        }
    }
}

impl<const N: usize> Sign<N> {
    fn of(value: Quadratic<N>) -> Sign<N> {
        if !value.is_bounded() {
            Sign::Unknown
        } else if value.upper_bound().value < 0.0 {
            Sign::Negative
        } else if (-value).upper_bound().value < 0.0 {
            Sign::Positive
        } else {
            Sign::Mixed(value)
        }
    }
}

/// Encloses every root in the window.
///
/// The window itself would do, but a constant tells the search nothing about which parts are worst.
/// So the roots are bounded by their offsets from a guessed curve that goes with the parts.
fn roots_in<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    drive: DriveId,
    window: Interval,
) -> Quadratic<N> {
    let anywhere = Quadratic::enclosing(window);
    let fits_window = |curve: &Quadratic<N>| curve.spread() <= window.width();
    let curve = roots::newton(prover, formula, drive, window.middle())
        .map(|estimate| estimate.curve)
        .filter(fits_window)
        .or_else(|| Some(linear_root(prover, formula, drive, window)).filter(fits_window));
    let Some(curve) = curve else {
        return anywhere;
    };

    // For any parts, these offsets from the curve cover the window.
    let offsets = (anywhere - curve).range();
    let ends = [curve.plus(offsets.low), curve.plus(offsets.high)];
    let mut scan = Scan::new(prover.along(drive, ends));
    let mut doubtful: Option<Interval> = None;
    while let Some((shares, sign)) = scan.next(prover, formula) {
        if matches!(sign, Sign::Mixed(_) | Sign::Unknown) {
            doubtful = Some(doubtful.map_or(shares, |doubtful| doubtful.hull(shares)));
        }
    }
    match doubtful {
        Some(shares) => scan.poses.pose(&[Quadratic::enclosing(shares)])[drive],
        None => anywhere,
    }
}

/// Where the formula would be zero if it kept the slope that it has in the window's middle.
fn linear_root<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    drive: DriveId,
    window: Interval,
) -> Quadratic<N> {
    let variable = prover.space.axis_variable(0);
    let mut pose = prover.current.start.clone();
    pose[drive] = Quadratic::variable(variable, window);
    let value = central(&prover.pieces(formula, &pose)).values[0];
    value
        .pinned(variable, 0.0)
        .times(-0.5 * window.width() / value.linear(variable))
        .plus(window.middle())
        .with_radius(0.0)
}

/// Whether the parts give both signs at the ends and in the middle of a stretch, so that no piece
/// of it is likely to get a sign by bisection. That is only a guess, and proves nothing.
///
/// While the remainder still falls, both signs must be clear. Once it has stalled, it is enough
/// that neither is ruled out.
fn is_mixed_all_along<const N: usize>(
    value: Quadratic<N>,
    variable: usize,
    is_stalled: bool,
) -> bool {
    let least = if is_stalled { -CLEARANCE } else { CLEARANCE } * value.radius();
    [-1.0, 0.0, 1.0].into_iter().all(|t| {
        let there = value.pinned(variable, t).with_radius(0.0);
        there.upper_bound().value >= least && (-there).upper_bound().value >= least
    })
}
