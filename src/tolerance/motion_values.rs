//! Encloses the values of the motion (`at`, `max`, `solve` and the like) on the current box.
//!
//! Each becomes a list of pieces in the deviations alone, which the formulas that read it take as
//! an input. Each enclosure includes the proof that all parts reach the poses that it is read in; a
//! value without that has no bound.

use std::collections::BTreeSet;

use super::assembly::{self, Claim};
use super::formula::CompiledFormula;
use super::pieces::Piece;
use super::poses::PoseRange;
use super::prover::Prover;
use super::{
    Quadratic, arg_extremes, attained, averages, extremes, roots, roots_by_signs, stretches,
    targets,
};
use crate::model::{DriveId, ExprId, Extreme, MotionQuery, Term};
use crate::numeric::{Interval, Real};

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
    if !machine.design.formula(machine.plan, id).is_finite() {
        return None;
    }
    let Some(stretch) = query.stretch() else {
        return enclose_query(prover, id, query);
    };
    let poses = stretches::proved_poses(prover, id, &nominal.model.stretches[stretch])?;
    prover.within(poses, |prover| enclose_query(prover, id, query))
}

fn enclose_query<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    query: &MotionQuery,
) -> Option<Vec<Piece<N>>> {
    let (nominal, machine) = (prover.nominal, prover.nominal.machine);
    let nominal_value = machine.design.formula(machine.plan, id);
    let smooth = |value: Quadratic<N>| vec![Piece::whole(value)];
    match *query {
        MotionQuery::At(of, ref targets) => value_at(prover, id, of, targets),
        MotionQuery::AtStart(of) => value_at(prover, id, of, &[]),
        MotionQuery::Extreme(_, of, _) | MotionQuery::Mean(of, _) if stands_still(prover, of) => {
            let (formula, pose) = (prover.formula_of(of), prover.current.start.clone());
            Some(prover.pieces(&formula, &pose))
        }
        MotionQuery::Extreme(which, of, _) => extreme(prover, id, of, which),
        MotionQuery::Mean(of, _) => {
            let formula = prover.formula_of(of);
            let poses = assembly::proved_travel(prover, &formula.drives)?;
            Some(smooth(averages::enclose(prover, &formula, poses)))
        }
        MotionQuery::ArgExtreme(which, of, drive, _) => {
            arg_extremes::enclose(prover, id, of, which, drive).map(smooth)
        }
        MotionQuery::Solve(drive, difference, _) => {
            let formula = prover.formula_of(difference);
            roots::nearest(prover, id, &formula, drive, nominal_value)
                .map(smooth)
                .or_else(|| roots_by_signs::nearest(prover, id, &formula, drive, nominal_value))
        }
        MotionQuery::Limit(which, drive) => roots::limit(prover, drive, which).map(smooth),
        MotionQuery::Misses(aggregate, target) => targets::enclose(prover, aggregate, target),
        // Beyond a single dyad, an assembly that is not followed may come or go.
        MotionQuery::Assemblies if machine.plan.closures.len() > 1 || nominal.has_groups() => None,
        MotionQuery::Assemblies | MotionQuery::Mobility => {
            Some(smooth(Quadratic::constant(nominal_value)))
        }
    }
}

/// The expression `of`, with some drives moved on a straight line from the start to their targets.
/// What is proved about the way there is kept under `id`.
pub fn value_at<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    of: ExprId,
    targets: &[(DriveId, ExprId)],
) -> Option<Vec<Piece<N>>> {
    let start = prover.current.start.clone();
    let mut line = PoseRange::at(&start);
    let mut is_in_proved_travel = assembly::is_stated_travel_proved(prover);
    for &(drive, target) in targets {
        let target = stretches::at_start(prover, target)?;
        is_in_proved_travel &= assembly::is_in_stated_travel(prover, drive, target);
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

/// Whether no drive that is searched moves the expression.
fn stands_still<const N: usize>(prover: &mut Prover<N>, of: ExprId) -> bool {
    let formula = prover.formula_of(of);
    let is_searched = |&drive: &DriveId| {
        let stretch = prover.stretch.as_ref();
        stretch.is_none_or(|poses| poses.axes[drive].is_some())
    };
    !formula.drives.iter().any(is_searched)
}

fn extreme<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    of: ExprId,
    which: Extreme,
) -> Option<Vec<Piece<N>>> {
    let formula = prover.formula_of(of);
    let sense = which.sense();
    let extreme = extremes::enclose(prover, id, of, which)?;
    let attained = attained::lower_bound(prover, &formula, &extreme, sense);
    let range = Interval::between(sense * extreme.interval_bound, sense * attained);
    prover.current.known_ranges.insert(id, range);
    Some(extreme.pieces(sense))
}
