//! The motion of a design: how far each drive can go, and what a formula does on the way.
//!
//! Nothing here rests on sampling. A stretch of drive values is judged by an *enclosure*: a Taylor
//! model, which is a polynomial with a bound on all that it leaves out, rounding included. Plain
//! numbers only propose where to look, and add the last digits to a result that is already
//! enclosed. `docs/proofs.md` says what is promised.
//!
//! | Job | Where |
//! |---|---|
//! | Find the start pose, and a track for each drive | `start` |
//! | A line through the drives' values, with the parameter u | `path` |
//! | Follow a path, and prove each step | `continuation/` |
//! | The result: a row of cells with one assembly each | `track`, `cell` |
//! | What a cell keeps for singular poses and for groups | `chart`, `predictor` |
//! | Run a program in a pose or over a cell | `evaluator`, `joint_table` |
//! | Values, extremes and roots of a formula along a track | `reading/` |
//! | The travel and the extremes over a box of several drives | `region/` |
//! | Many evenly spaced poses, fast | `sampler` |
//!
//! A dyad has *margins*: formulas that are positive while it can be assembled. A margin's *gap* is
//! the same as a length. A pose is *singular* where a margin is zero, or a group's Jacobian is
//! singular. The motion either locks there, at a *limit*, or two assemblies cross, at a *change
//! point*.

mod cell;
mod chart;
mod continuation;
mod evaluator;
mod joint_table;
mod path;
mod predictor;
mod ranked;
mod reading;
mod region;
mod sampler;
mod start;
#[cfg(test)]
mod tests;
mod track;

pub use path::{Path, drive_scale};
pub use ranked::Ranked;
pub use reading::{Coordinate, Estimate, Peak, SearchError, TrackReader, nearest_poses};
pub use region::{Axis, Region, UnprovedAt};
pub use sampler::{Column, Sampler, Steps};
pub use start::Motion;
pub use track::{Break, End, MarginAt, MarginMinimum, Track};

use crate::precision;
use crate::solve::{Design, Plan};

/// A plan with its numbers.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub plan: &'a Plan,
    pub design: &'a Design,
}

/// A margin whose gap may be below this share of the size is searched for minima. That is well
/// above a near change point, since a lever may let a small change of length close a wider gap.
const WATCHED_GAP: f64 = 20.0 * precision::NEAR_CHANGE_POINT;

/// A direction is known to stay on one turn where its enclosure is narrower than this, in degrees.
/// The middles of two such enclosures that share a pose are less than half a turn apart, so only
/// one number of whole turns joins them.
const WIDEST_DIRECTION_RANGE: f64 = 170.0;

/// The margin that a dyad has when its span is `gap` longer than its `reach`:
/// (reach + gap)² − reach².
fn margin_of_gap(gap: f64, reach: f64) -> f64 {
    gap * (2.0 * reach + gap)
}
