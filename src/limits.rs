//! The stated limits. Each is far above real use; past one, the answer is a quick `limit-exceeded`.

pub const FILE_BYTES: usize = 8 << 20;
/// Of a document for which the language server gives more than diagnostics, hints and the preview. The other features
/// each read the whole text again, several at a time, and an outline or its colours take a hundred times its size.
pub const EDITED_BYTES: usize = 2 << 20;
pub const NESTING: usize = 128;
pub const POINTS: usize = 5_000;
pub const LINKS: usize = 10_000;
pub const SLIDERS: usize = 5_000;
/// Bodies in one rigid group that no triangle closes.
pub const GROUP_LINKS: usize = 12;
/// Equations of equilibrium that must be solved together.
pub const JOINT_FORCES: usize = 64;
pub const TOLERANCES: usize = 100;
/// Those that one formula can depend on, and still get tight bounds.
pub const TOLERANCES_TOGETHER: usize = 28;
/// The joints, the links and the sliders of an imported mechanism, each.
pub const IMPORTED: usize = 500;
/// The numbers that `find` may change; a point has two. As many branches may be varied.
pub const VARIED: usize = 100;
/// Of one target.
pub const TARGET_ROWS: usize = 2_000;
/// In one of its rows.
pub const TARGET_CELLS: usize = 32;
/// The places of one shape.
pub const CORNERS: usize = 1_000;
/// The same in all shapes together.
pub const CORNERS_IN_A_FILE: usize = 10_000;
/// In all of a file's clearances together. A link counts with each of its shapes.
pub const PAIRS_OF_SHAPES: usize = 2_000;
pub const DRIVES: usize = 64;
pub const DIAGNOSTICS: usize = 1_000;
/// `ratio`, `rate` and `accel` inside one another; each order multiplies the size of a formula.
pub const DERIVATIVE_ORDER: u8 = 4;
/// Of a travel, or of the way to a queried pose.
pub const TURNS: f64 = 1e6;
/// In the file's length unit. The solver multiplies up to eight lengths, which must stay within an `f64`.
pub const LENGTHS: std::ops::RangeInclusive<f64> = 1e-15..=1e15;
/// The steps of a sweep, and the designs of a grid.
pub const ROWS: u64 = 1_000_000_000_000;
pub const TABLE_ROW_BYTES: u64 = 1 << 20;
/// For a thread that analyses: as much as a main thread has, which the limit on nesting counts on.
pub const STACK_BYTES: usize = 8 << 20;
