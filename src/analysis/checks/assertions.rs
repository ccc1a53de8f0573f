//! The `assert` statement.

use super::explored::Explored;
use super::{blame, collisions};
use crate::analysis::findings::{AssertionFinding, At, FailedAssertion, Findings};
use crate::analysis::solved::{Reading, Solved};
use crate::model::{Assertion, ExprId, Stage};
use crate::precision;
use crate::syntax::tree::Comparison;
use crate::text::Span;

/// Values within this share of each other are equal for `<=`, and not less for `<`. It is some
/// hundreds of roundings, so that no verdict hangs on the last bit.
const ROUNDING: f64 = 1e-13;
/// A failure names no more poses than this.
const MOST_POSES: usize = 4;

/// By how much an assertion's sides may be on the wrong side of each other.
pub struct Allowance {
    /// Negative for `<` and `>`.
    pub miss: f64,
    /// What that is a share of.
    pub size: f64,
}

/// Returns the assertions that hold. One that lacks a value neither holds nor fails.
pub fn check(
    solved: &Solved,
    explored: &Explored,
    start: &Reading,
    findings: &mut Findings,
) -> Vec<Span> {
    let mut held = Vec::new();
    for (index, assertion) in solved.model.assertions.iter().enumerate() {
        let Some((sides, within)) = values(solved, assertion, start) else {
            continue;
        };
        if findings.is_flooded() {
            break;
        }
        if within.is_some_and(|within| within < 0.0) {
            findings.add(assertion.statement, AssertionFinding::NegativeWithin);
            continue;
        }
        let excess = sides[0] - sides[1];
        let apart = excess.abs() - within.unwrap_or(0.0);
        let miss = match assertion.comparison {
            Comparison::Less | Comparison::AtMost => excess,
            Comparison::Greater | Comparison::AtLeast => -excess,
            Comparison::Equal => apart,
        };
        if miss <= Allowance::of(solved, assertion, sides).miss {
            held.push(assertion.statement);
            continue;
        }
        let failure = FailedAssertion {
            assertion: index,
            sides,
            within,
            miss: (apart > ROUNDING * sides[0].abs()).then_some(apart),
            poses: poses_behind(solved, explored, assertion.sides),
            collision: collisions::behind(solved, explored, start, assertion),
        };
        findings.add(assertion.statement, AssertionFinding::Failed(failure));
    }
    held
}

/// The two sides and the amount after `within`, if all have values that can be compared.
pub fn values(
    solved: &Solved,
    assertion: &Assertion,
    start: &Reading,
) -> Option<([f64; 2], Option<f64>)> {
    let value = |expr: ExprId| start.value(solved, solved.node(expr));
    let [left, right] = [value(assertion.sides[0])?, value(assertion.sides[1])?];
    let within = match assertion.within {
        Some(within) => Some(value(within)?),
        None => None,
    };
    let is_comparable = (left - right + within.unwrap_or(0.0)).is_finite();
    is_comparable.then_some(([left, right], within))
}

impl Allowance {
    pub fn of(solved: &Solved, assertion: &Assertion, [left, right]: [f64; 2]) -> Allowance {
        // A measured value that should be zero is off by a share of its scale, not of itself.
        let mut sides = assertion
            .sides
            .iter()
            .map(|&side| &solved.model.exprs[side]);
        let measured = sides.find(|side| side.stage != Stage::Fixed);
        let scale = measured.map_or(0.0, |side| solved.scale(side.dimension));
        let magnitude = if left == 0.0 || right == 0.0 {
            scale.max((left + right).abs())
        } else {
            left.abs().max(right.abs())
        };
        let size = magnitude.max(scale);
        let rounding = ROUNDING * size;
        let miss = match assertion.comparison {
            Comparison::Less | Comparison::Greater => (-rounding).next_down(),
            Comparison::Equal if assertion.within.is_none() => {
                precision::EQUAL * magnitude + rounding
            }
            _ => rounding,
        };
        Allowance { miss, size }
    }
}

/// The poses whose values the sides use: those of `min`, `max` and `at`, or else the start.
fn poses_behind(solved: &Solved, explored: &Explored, sides: [ExprId; 2]) -> Vec<At> {
    let mut poses: Vec<At> = Vec::new();
    for part in blame::parts_of(solved.model, sides) {
        let pose = explored.poses.get(&part).filter(|pose| !pose.0.is_empty());
        if let Some(pose) = pose.filter(|pose| !poses.contains(pose) && poses.len() < MOST_POSES) {
            poses.push(pose.clone());
        }
    }
    let drives = solved
        .plan
        .drives_behind(&sides.map(|side| solved.node(side)));
    if poses.is_empty() && !drives.is_empty() {
        poses.push(At::start(solved, &drives));
    }
    poses
}
