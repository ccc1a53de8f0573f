//! Isolated poses where a formula has no value, as `w / abs(w)` has none where `w` is zero.
//!
//! No plain enclosure is finite across such a hole, just as at a pole. A chart that starts on it tells the two apart: it
//! carries the vanishing factors apart, and they cancel if the formula is bounded.

use crate::motion::cell::Cell;
use crate::motion::evaluator::Chart;
use crate::motion::reading::{SearchError, TrackReader};
use crate::numeric::{Binary, Graph, Interval, Node, Op, Real, Unary};
use crate::precision;

/// A patch that ends within this share of the scale from a hole gets its chart too, as plain formulas lose digits there.
const BESIDE: f64 = 1e-3;
/// How a formula grows toward a pose is read at these shares of the scale from it.
const APPROACH: [f64; 3] = [1e-4, 1e-6, 1e-8];

impl TrackReader<'_> {
    /// Whether the formula has no value in the patch's middle, and not just because a hole happens to lie there.
    pub(in crate::motion) fn has_no_value_on(&mut self, patch: &Cell) -> bool {
        [patch.written().middle(), patch.at(0.37)]
            .into_iter()
            .all(|u| self.value(u).is_nan())
    }

    /// The pose next to `u` where one of the formula's divisors is zero, less whole cycles.
    pub(in crate::motion) fn hole_beside(&self, u: f64) -> Option<f64> {
        let (machine, path) = (self.evaluator.machine, &self.track.path);
        let graph = &machine.plan.graph;
        // Only a user's formula can divide by zero in a pose that is proved.
        let formula = self
            .evaluator
            .program
            .nodes()
            .iter()
            .filter(|node| node.index() >= machine.plan.pose_end);
        let divisors = formula
            .flat_map(|&node| divisors(graph, node))
            .filter(|&divisor| graph.moves(divisor));
        let step_to_zero = |divisor: Node| {
            let [value, slope, bend] =
                TrackReader::new(machine, self.track, &[divisor]).taylor(u, path.scale);
            // A divisor that only touches zero is placed by its lowest point.
            let (to_bottom, to_crossing) = (-0.5 * slope / bend, -value / slope);
            let touches = to_bottom.abs() < precision::DOUBLE_ZERO_BLUR * path.scale
                && value.abs() < bend.abs() * (precision::DOUBLE_ZERO_BLUR * path.scale).powi(2);
            Some(if touches { to_bottom } else { to_crossing })
                .filter(|step| step.abs() < precision::DOUBLE_ZERO_BLUR * path.scale)
        };
        let step = divisors.filter_map(step_to_zero).next()?;
        Some(path.tidy(self.track.cell_at(u).1 + step))
    }

    /// The same stretch as the patch, in parts that each have the chart of a hole that they touch.
    pub(in crate::motion) fn cut_at_holes(&self, patch: Cell, holes: &[f64]) -> Vec<Cell> {
        let (scale, slack) = (self.track.path.scale, self.track.path.slack());
        let (mut open, mut parts) = (vec![patch], Vec::new());
        while let Some(patch) = open.pop() {
            let around = Interval::new(
                patch.span.low - BESIDE * scale,
                patch.span.high + BESIDE * scale,
            );
            let is_new = |hole: &f64| {
                patch
                    .local_chart
                    .is_none_or(|chart| (chart.at - hole).abs() > slack)
            };
            let near: Vec<f64> = holes
                .iter()
                .copied()
                .filter(|hole| around.contains(*hole))
                .filter(is_new)
                .collect();
            match near[..] {
                [hole] if patch.local_chart.is_none() => {
                    let local_chart = Some(Chart {
                        at: hole,
                        reach: 0.0,
                        power: 1,
                        blur: precision::DOUBLE_ZERO_BLUR * scale,
                    });
                    let sides = [
                        Interval::new(f64::NEG_INFINITY, hole),
                        Interval::new(hole, f64::INFINITY),
                    ];
                    let sides = sides.map(|side| Cell {
                        local_chart,
                        ..patch.within(side)
                    });
                    parts.extend(sides.into_iter().filter(|side| side.span.width() > slack));
                }
                _ if near.is_empty() || patch.span.width() < BESIDE * scale => parts.push(patch),
                _ => open.extend(patch.split().into_iter().flatten()),
            }
        }
        parts
    }

    /// What is wrong in a pose of `range` that no enclosure covers. Only what the values there show is held against the
    /// formula; anything else is undecided.
    pub fn trouble_at(&mut self, u: f64, range: Interval) -> SearchError {
        let scale = self.track.path.scale;
        let sides = [-scale, scale].map(|way| APPROACH.map(|share| u + way * share));
        let sides: Vec<[f64; 3]> = sides
            .into_iter()
            .filter(|side| range.contains(side[0]))
            .collect();
        for side in &sides {
            let [far, middle, near] = side.map(|u| self.readings(u, true)[0]);
            if middle.0.is_nan() && near.0.is_nan() {
                return SearchError::Undefined(if self.value(u).is_nan() { u } else { side[2] });
            }
            // Even a logarithm grows as much in the second step as in the first. What has a limit does not.
            let (first, second) = (middle.0.abs() - far.0.abs(), near.0.abs() - middle.0.abs());
            if first > 0.0 && second > 0.9 * first && second > 100.0 * near.1 {
                return SearchError::Unbounded(u);
            }
        }
        if sides.is_empty() && self.value(u).is_nan() {
            SearchError::Undefined(u)
        } else {
            SearchError::Undecided(Interval::new(u, u))
        }
    }
}

/// What an operation has no value at the zeros of.
fn divisors(graph: &Graph, node: Node) -> Vec<Node> {
    let operands = match graph.op(node) {
        Op::Binary(Binary::Div, _, divisor)
        | Op::Binary(Binary::Pow, divisor, _)
        | Op::Unary(Unary::Ln, divisor) => {
            vec![divisor]
        }
        Op::Binary(Binary::Atan2 | Binary::Opening, y, x) => vec![y, x],
        _ => Vec::new(),
    };
    operands
        .into_iter()
        .flat_map(|operand| smooth_factors(graph, operand))
        .collect()
}

/// Formulas that are zero where this one is, without the kinks that `abs` and a root put there.
fn smooth_factors(graph: &Graph, node: Node) -> Vec<Node> {
    /// A shared factor may be met again and again.
    const MOST_STEPS: usize = 64;
    let (mut open, mut factors) = (vec![node], Vec::new());
    for _ in 0..MOST_STEPS {
        let Some(node) = open.pop() else { break };
        match graph.op(node) {
            Op::Unary(
                Unary::Abs | Unary::Neg | Unary::Square | Unary::Sqrt | Unary::SqrtOfSquare,
                inner,
            )
            | Op::Binary(Binary::Provided | Binary::Snap | Binary::Div | Binary::Pow, inner, _) => {
                open.push(inner)
            }
            Op::Binary(Binary::Mul, first, second) => open.extend([first, second]),
            _ => factors.push(node),
        }
    }
    factors
}
