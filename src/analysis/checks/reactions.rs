//! Whether a reaction is statically determinate.
//!
//! With redundant constraints the equations of equilibrium have many solutions. A force is still
//! determinate if it is the same in all of them, which is so just if it is a combination of the
//! equations. That depends on the dimensions, so it is tested with numbers, in ordinary poses.

use nalgebra::{DMatrix, DVector};

use crate::analysis::findings::{Findings, ValueFinding};
use crate::analysis::solved::Solved;
use crate::model::ExprId;
use crate::solve::OpenForce;

/// A force whose part outside the equations' span is below this share of it lies in the span. The
/// value is empirical: rounding stays far below it, and a truly open force far above.
const IN_SPAN: f64 = 1e-7;

/// Whether the reaction has a value. If it is indeterminate, a finding says so.
pub fn check(solved: &Solved, reaction: ExprId, findings: &mut Findings) -> bool {
    let statics = solved.plan.statics.iter();
    let forces = statics.flat_map(|statics| statics.open_parts(reaction));
    let verdicts: Option<Vec<bool>> = forces.map(|force| is_determinate(solved, &force)).collect();
    let Some(verdicts) = verdicts.filter(|_| !solved.is_unsound && !findings.is_flooded()) else {
        return false;
    };
    let is_determinate = !verdicts.contains(&false);
    if !is_determinate {
        findings.add(
            solved.model.exprs[reaction].span,
            ValueFinding::Indeterminate,
        );
    }
    is_determinate
}

/// `None` if the mechanism has no pose.
fn is_determinate(solved: &Solved, force: &OpenForce) -> Option<bool> {
    // Both components and each equation are rows of coefficients, one for each unknown force.
    let width = force.parts[0].len();
    let nodes = [force.parts.concat(), force.equations.concat()].concat();
    let mut is_determinate = true;
    for values in solved.in_ordinary_poses(&nodes) {
        if !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        let (components, equations) = values.split_at(2 * width);
        let equations = DMatrix::from_column_slice(width, force.equations.len(), equations);
        let basis = equations.qr().q();
        for component in components.chunks(width).map(DVector::from_column_slice) {
            let outside = &basis * basis.tr_mul(&component) - &component;
            is_determinate &= outside.norm() <= IN_SPAN * component.norm().max(1.0);
        }
    }
    Some(is_determinate)
}
