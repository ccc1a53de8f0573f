//! The poses of a stated stretch, such as `theta = 20 to 120`, and the proof that all parts get there.
//!
//! That proof covers a box: the stretch and the way to it on one axis, and on the other the way to
//! where an `at` holds the other drives. No closure is flat in the box, so every way through it
//! leads to the same assembly, the straight ones of `reference.rs` included.

use super::Quadratic;
use super::assembly::{self, Claim};
use super::pieces::merged;
use super::poses::PoseRange;
use super::prover::Prover;
use crate::model::{ExprId, Stretch};
use crate::numeric::TaylorModel;

/// For the value of the motion that is `id`. The stretch's drive is on the only axis.
pub fn proved_poses<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    stretch: &Stretch,
) -> Option<PoseRange<N>> {
    let (drive, start) = (stretch.drive, prover.current.start.clone());
    let [from, to] = stretch.ends.map(|end| at_start(prover, end));
    let ends = [from?, to?];

    let (mut held, mut covered) = (start.clone(), prover.along(drive, ends));
    let mut is_in_proved_travel = assembly::is_stated_travel_proved(prover)
        && ends
            .iter()
            .all(|&end| assembly::is_in_stated_travel(prover, drive, end));
    let slack = assembly::START_SLACK * prover.nominal.drive_scale(drive);
    covered.widen_to(drive, start[drive], slack);
    for &(other, target) in &stretch.held {
        held[other] = at_start(prover, target)?;
        is_in_proved_travel &= assembly::is_in_stated_travel(prover, other, held[other]);
        if other == drive {
            covered.widen_to(drive, held[drive], slack);
        } else {
            covered = covered.moving(other, 1, [start[other], held[other]]);
        }
    }

    let is_reached = is_in_proved_travel
        || assembly::assembles_in(prover, Claim::ReachesPosesOf(id), &covered, None);
    (is_reached && assembly::keeps_turns(prover, id, &covered))
        .then(|| PoseRange::at(&held).moving(drive, 0, ends))
}

/// A target or an end, which is read in the start pose. `None` if it has no bound.
pub fn at_start<const N: usize>(prover: &mut Prover<N>, expr: ExprId) -> Option<Quadratic<N>> {
    let (formula, start) = (prover.formula_of(expr), prover.current.start.clone());
    Some(merged(&prover.pieces(&formula, &start))).filter(TaylorModel::is_bounded)
}
