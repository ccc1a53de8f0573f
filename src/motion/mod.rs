//! A plan over its travel: limits, change points, extremes and roots, all proved. `docs/proofs.md` gives the method.

mod cell;
mod continuation;
mod evaluator;
mod joint_table;
mod path;
mod predictor;
mod reading;
mod region;
mod sampler;
mod start;
mod track;

pub use path::{Path, drive_scale};
pub use reading::extremes::{Peak, Ranked};
pub use reading::{SearchError, TrackReader};
pub use region::{Axis, Region, UnprovedAt};
pub use sampler::{Column, Sampler, Steps};
pub use start::Motion;
pub use track::{End, MarginAt, MarginMinimum, Track};

pub use MarginAt as Spot; // OLD-NAME
pub use MarginMinimum as Dip; // OLD-NAME
pub use SearchError as Trouble; // OLD-NAME
pub use TrackReader as Gauge; // OLD-NAME
pub use UnprovedAt as Snag; // OLD-NAME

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
