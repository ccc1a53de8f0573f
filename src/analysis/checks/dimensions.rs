//! Lengths, tolerances, shapes and triangles that no mechanism can have.

use crate::analysis::findings::{
    DimensionFinding, Finding, Findings, GivenTriangle, Side, TriangleFlaw, TriangleName,
};
use crate::analysis::solved::Solved;
use crate::limits;
use crate::model::{ExprId, LinkId, Place, ShapeId, TriangleId};
use crate::numeric::Real;
use crate::solve::triangle::{Case, alternatives};
use crate::solve::{Fault, ShapeFault, TriangleFault};
use crate::text::Span;

/// Turns the faults that were met in working out the dimensions into findings.
pub fn check(solved: &Solved, findings: &mut Findings) {
    let model = solved.model;
    for &fault in solved.design.faults.iter().take(2 * limits::DIAGNOSTICS) {
        let finding = match fault {
            Fault::Length(link, value) => {
                let (span, is_drawn) =
                    (model.links[link].length_span, model.links[link].is_measured);
                Some(Finding::new(
                    span,
                    DimensionFinding::Length { value, is_drawn },
                ))
            }
            Fault::Negative(expr, value) => Some(Finding::new(
                model.exprs[expr].span,
                DimensionFinding::Negative(expr, value),
            )),
            Fault::Sides(link, index) => open_sides(solved, link, index),
            Fault::Triangle(id, fault) => triangle_fault(solved, id, fault),
            Fault::Shape(id, fault) => shape_fault(solved, id, fault),
            Fault::Size => {
                let span = model
                    .points
                    .first()
                    .map_or(Span::default(), |point| point.span);
                Some(Finding::new(span, DimensionFinding::TooLarge))
            }
        };
        if let Some(finding) = finding {
            findings.push(finding);
        }
    }
}

pub fn check_tolerances(solved: &Solved, findings: &mut Findings) {
    for tolerance in &solved.model.tolerances {
        let is_negative = |&amount: &ExprId| solved.design.formula(solved.plan, amount) < 0.0;
        if tolerance.amounts.iter().any(is_negative) {
            findings.add(tolerance.span, DimensionFinding::NegativeTolerance);
        }
    }
}

fn shape_fault(solved: &Solved, id: ShapeId, fault: ShapeFault) -> Option<Finding> {
    let shape = &solved.model.shapes[id];
    let outline = shape.outline.as_ref()?;
    let span = match fault {
        ShapeFault::Width(_) => outline.width?.1,
        ShapeFault::TooFar(index) => outline.places[index].1,
        ShapeFault::TooFewCorners | ShapeFault::Crossing(_) => shape.statement,
    };
    Some(Finding::new(span, DimensionFinding::Shape(id, fault)))
}

/// The point `index` of a link is placed by two distances that make no triangle with its base.
///
/// `None` if a conflict has since taken the link's length away, and is the one cause.
fn open_sides(solved: &Solved, id: LinkId, index: usize) -> Option<Finding> {
    let link = &solved.model.links[id];
    let apex = &link.points[index];
    let Place::Sides { distances, .. } = apex.place else {
        return None;
    };
    solved.length(id)?;
    let side = |index: usize, expr: ExprId, clause: Span| {
        // A value that stands in a `let` is pointed at where it is used.
        let own = solved.model.exprs[expr].span;
        Side {
            index,
            length: solved.design.formula(solved.plan, expr),
            span: if clause.to(own) == clause {
                own
            } else {
                clause
            },
            expr,
        }
    };
    let sides = [
        side(0, distances[0], apex.span),
        side(1, distances[1], apex.span),
        side(2, link.length, link.length_span),
    ];
    Some(
        match sides
            .iter()
            .find(|side| !limits::LENGTHS.contains(&side.length))
        {
            Some(side) => bad_length(side.length, side.span),
            None => three_sides(TriangleName::OnLink(id, index), apex.span, sides),
        },
    )
}

fn triangle_fault(solved: &Solved, id: TriangleId, fault: TriangleFault) -> Option<Finding> {
    let (triangle, parts) = (&solved.model.triangles[id], solved.given_parts(id));
    let mut span = triangle.statement;
    let flaw = match (fault, Case::of(&parts)) {
        (TriangleFault::Invalid(side @ 0..3), _) => {
            return Some(bad_length(parts[side]?, triangle.spans[side]));
        }
        (TriangleFault::Invalid(angle), _) => {
            let finding = DimensionFinding::Angle(parts[angle]?);
            return Some(Finding::new(triangle.spans[angle], finding));
        }
        (TriangleFault::Unfit, _) => {
            let branch = triangle.branch?;
            span = branch.statement;
            let [solution, _] = alternatives(&parts);
            TriangleFlaw::Unfit {
                branch: (branch.part, branch.word),
                solution,
            }
        }
        (TriangleFault::Ambiguous, case) => TriangleFlaw::Ambiguous {
            angle: if let Case::Opposite { other, .. } = case {
                other
            } else {
                0
            },
            solutions: alternatives(&parts),
        },
        (TriangleFault::Infeasible, Case::ThreeSides) => {
            let side = |index: usize| {
                Some(Side {
                    index,
                    length: parts[index]?,
                    span: triangle.spans[index],
                    expr: triangle.given[index]?,
                })
            };
            let sides = [side(0)?, side(1)?, side(2)?];
            return Some(three_sides(TriangleName::Stated(id), span, sides));
        }
        (TriangleFault::Infeasible, Case::Included(_)) => TriangleFlaw::NoThirdSide,
        (TriangleFault::Infeasible, Case::TwoAngles { missing_angle, .. }) => {
            TriangleFlaw::NoThirdAngle {
                angle: missing_angle,
            }
        }
        (TriangleFault::Infeasible, Case::Opposite { angle, other }) => {
            // Opposite an acute angle, a side must span the height. Otherwise it is the longest.
            let (corner, beside) = (parts[angle + 3]?, parts[other]?);
            let (sine, _) = corner.sine_cosine();
            TriangleFlaw::ShortSide {
                side: angle,
                beside: other,
                needed: if corner < 90.0 { beside * sine } else { beside },
            }
        }
    };
    let finding = DimensionFinding::Triangle(GivenTriangle { id, parts }, Box::new(flaw));
    Some(Finding::new(span, finding))
}

fn bad_length(value: f64, span: Span) -> Finding {
    let is_drawn = false;
    Finding::new(span, DimensionFinding::Length { value, is_drawn })
}

fn three_sides(name: TriangleName, span: Span, mut sides: [Side; 3]) -> Finding {
    sides.sort_by(|a, b| a.length.total_cmp(&b.length));
    Finding::new(span, DimensionFinding::OpenSides(name, sides))
}
