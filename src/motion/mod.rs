//! A plan over its travel: limits, change points, extremes and roots, all proved. `docs/proofs.md` gives the method.

mod drift;
mod extremes;
mod gauge;
mod guide;
mod holes;
mod joint_table;
mod locate;
mod march;
mod patch;
mod path;
mod region;
mod region_extremes;
mod roots;
mod runner;
mod sampler;
mod singular;
mod start;
mod track;
mod winding;

pub use extremes::{Peak, Ranked};
pub use gauge::{Gauge, Trouble};
pub use path::{Path, drive_scale};
pub use region::{Axis, Region, Snag};
pub use sampler::{Column, Sampler, Steps};
pub use start::Motion;
pub use track::{Dip, End, Spot, Track};

use crate::precision;
use crate::solve::{Design, Plan};

/// A plan with its numbers.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub plan: &'a Plan,
    pub design: &'a Design,
}

/// A gap up to this share of the size is recorded, since a lever may let a small change of length close it.
const WATCHED: f64 = 20.0 * precision::NEAR_CHANGE_POINT;
