//! Encloses the values of the motion (`at`, `max`, `solve` and the like) on the current box.
//!
//! Each becomes a list of pieces in the deviations alone, which the formulas that read it take as
//! an input. Each enclosure includes the proof that all parts reach the poses that it is read in; a
//! value without that has no bound.

use std::collections::BTreeSet;

use super::assembly::{self, Claim};
use super::formula::CompiledFormula;
use super::pieces::{Piece, merged};
use super::poses::PoseRange;
use super::prover::Prover;
use super::{Quadratic, arg_extremes, attained, extremes, roots, roots_by_signs};
use crate::model::{DriveId, ExprId, Extreme, MotionQuery, Term};
use crate::numeric::{Interval, Real, TaylorModel};

/// A pose this share of the drive's scale outside the stated travel is on its end, but for
/// rounding.
const END_SLACK: f64 = 1e-12;

/// Encloses each value of the motion that the formula reads, directly or through another.
pub fn prepare<const N: usize>(prover: &mut Prover<N>, formula: &CompiledFormula) {
    let mut needed = BTreeSet::new();
    let mut open = formula.motion_values.clone();
    while let Some(expr) = open.pop() {
        if !prover.current.motion_values.contains_key(&expr) && needed.insert(expr) {
            let arguments = prover.toleranced.arguments(prover.nominal, expr);
            open.extend(&prover.formula(&arguments).motion_values);
        }
    }
    // An expression comes after its operands, so in this order each finds those that it reads.
    for expr in needed {
        let pieces = enclose(prover, expr).filter(|pieces| pieces.iter().all(Piece::is_bounded));
        prover.current.motion_values.insert(expr, pieces);
    }
}

fn enclose<const N: usize>(prover: &mut Prover<N>, id: ExprId) -> Option<Vec<Piece<N>>> {
    let (nominal, machine) = (prover.nominal, prover.nominal.machine);
    let Term::Motion(query) = &nominal.model.exprs[id].term else {
        return None;
    };
    let nominal_value = machine.design.formula(machine.plan, id);
    if !nominal_value.is_finite() {
        return None;
    }
    let smooth = |value: Quadratic<N>| vec![Piece::whole(value)];
    match *query {
        MotionQuery::At(of, ref targets) => value_at(prover, id, of, targets),
        MotionQuery::AtStart(of) => value_at(prover, id, of, &[]),
        MotionQuery::Extreme(which, of) => extreme(prover, id, of, which),
        MotionQuery::ArgExtreme(which, of, drive) => {
            arg_extremes::enclose(prover, id, of, which, drive).map(smooth)
        }
        MotionQuery::Solve(drive, difference) => {
            let formula = prover.formula_of(difference);
            roots::nearest(prover, id, &formula, drive, nominal_value)
                .map(smooth)
                .or_else(|| roots_by_signs::nearest(prover, id, &formula, drive, nominal_value))
        }
        MotionQuery::Limit(which, drive) => roots::limit(prover, drive, which).map(smooth),
        // Beyond a single dyad, an assembly that is not followed may come or go.
        MotionQuery::Assemblies if machine.plan.closures.len() > 1 || nominal.has_groups() => None,
        MotionQuery::Assemblies | MotionQuery::Mobility => {
            Some(smooth(Quadratic::constant(nominal_value)))
        }
    }
}

/// The expression `of`, with some drives moved on a straight line from the start to their targets.
fn value_at<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    of: ExprId,
    targets: &[(DriveId, ExprId)],
) -> Option<Vec<Piece<N>>> {
    let start = prover.current.start.clone();
    let mut line = PoseRange::at(&start);
    let mut is_in_proved_travel = assembly::is_stated_travel_proved(prover);
    for &(drive, target) in targets {
        let formula = prover.formula_of(target);
        let target = merged(&prover.pieces(&formula, &start));
        if !target.is_bounded() {
            return None;
        }
        is_in_proved_travel &= is_in_stated_travel(prover, drive, target);
        line = line.moving(drive, 0, [start[drive], target]);
    }

    let is_reached = targets.is_empty()
        || is_in_proved_travel
        || assembly::assembles_in(prover, Claim::ReachesPosesOf(id), &line, None);
    if !is_reached || !assembly::keeps_turns(prover, id, &line) {
        return None;
    }
    let formula = prover.formula_of(of);
    Some(prover.pieces(&formula, &line.to))
}

fn is_in_stated_travel<const N: usize>(
    prover: &mut Prover<N>,
    drive: DriveId,
    value: Quadratic<N>,
) -> bool {
    let Some(travel) = assembly::stated_travel(prover, &[drive]) else {
        return false;
    };
    let slack = END_SLACK * prover.nominal.drive_scale(drive);
    [value - travel.from[drive], travel.to[drive] - value]
        .iter()
        .all(|room| room.times(travel.sense(drive)).range().low >= -slack)
}

fn extreme<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    of: ExprId,
    which: Extreme,
) -> Option<Vec<Piece<N>>> {
    let formula = prover.formula_of(of);
    if formula.drives.is_empty() {
        return value_at(prover, id, of, &[]);
    }
    let sense = which.sense();
    let extreme = extremes::enclose(prover, id, of, which)?;
    let attained = attained::lower_bound(prover, &formula, &extreme, sense);
    let range = Interval::between(sense * extreme.interval_bound, sense * attained);
    prover.current.known_ranges.insert(id, range);
    Some(extreme.pieces(sense))
}
