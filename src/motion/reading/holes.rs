//! Holes: isolated poses where a formula has no value, as `w / abs(w)` has none where `w` is zero.
//!
//! No plain enclosure is finite across a hole, just as at a pole. A local chart that starts on it
//! tells the two apart: it carries the vanishing factors apart, and they cancel if the formula is
//! bounded. So a search that finds no enclosure looks for a zero of one of the formula's divisors
//! there, gives it a chart on each side, and starts again. The extreme is then that of all other
//! poses.

use super::{SearchError, TrackReader};
use crate::motion::cell::Cell;
use crate::motion::chart::Chart;
use crate::numeric::{Binary, Graph, Interval, Node, Op, Real, Unary};
use crate::precision;

/// A cell that ends within this share of the scale from a hole gets its chart too, as plain
/// formulas lose digits there. Empirical.
const BESIDE: f64 = 1e-3;
/// A t that is unlikely to be a round value of the drive, where holes tend to lie.
const ARBITRARY_T: f64 = 0.37;

/// How a formula grows toward a pose is read at these shares of the scale from it.
const APPROACH: [f64; 3] = [1e-4, 1e-6, 1e-8];
/// It is unbounded if it grows in the second step by this share of the first. Even a logarithm
/// grows as much in both, and what has a limit does not.
const STEADY_GROWTH: f64 = 0.9;
/// That growth must be so many times the value's likely error.
const GROWTH_IN_ERRORS: f64 = 100.0;

/// A divisor is taken apart in at most so many steps, since a shared factor may be met again and
/// again.
const MOST_FACTORING_STEPS: usize = 64;

/// Each isolated pose without a value costs a new search.
const MOST_HOLES: usize = 64;

impl TrackReader<'_> {
    /// Runs a search with the holes that are known, and again after each that it comes upon.
    pub(super) fn around_holes<T>(
        &mut self,
        range: Interval,
        mut search: impl FnMut(&mut Self, &[f64]) -> Result<T, SearchError>,
    ) -> Result<T, SearchError> {
        let slack = self.track.path.slack();
        let mut holes: Vec<f64> = Vec::new();
        while holes.len() <= MOST_HOLES {
            let at = match search(self, &holes) {
                Err(SearchError::Undefined(at)) => at,
                // A hole that is placed a little off looks like a pole.
                Err(SearchError::Unbounded(at)) if !holes.is_empty() => {
                    return Err(self.diagnose(at, range));
                }
                outcome => return outcome,
            };
            let is_new = |hole: &f64| !holes.iter().any(|known| (known - hole).abs() <= slack);
            match self.hole_beside(at).filter(is_new) {
                Some(hole) => holes.push(hole),
                None => return Err(self.diagnose(at, range)),
            }
        }
        Err(SearchError::Undecided(range))
    }

    /// What is wrong in a pose of `range` that no enclosure covers. Only what the values there show
    /// is held against the formula; anything else is undecided.
    pub fn diagnose(&mut self, u: f64, range: Interval) -> SearchError {
        let scale = self.track.path.scale;
        let mut has_a_side = false;
        for way in [-scale, scale] {
            let poses @ [farthest, _, nearest] = APPROACH.map(|share| u + way * share);
            if !range.contains(farthest) {
                continue;
            }
            has_a_side = true;
            match poses.map(|u| self.estimates(u, true)[0]) {
                [_, None, None] => {
                    let is_missing = self.value_or_nan(u).is_nan();
                    return SearchError::Undefined(if is_missing { u } else { nearest });
                }
                [Some(far), Some(middle), Some(near)] => {
                    let first = middle.value.abs() - far.value.abs();
                    let second = near.value.abs() - middle.value.abs();
                    let keeps_growing = first > 0.0 && second > STEADY_GROWTH * first;
                    if keeps_growing && second > GROWTH_IN_ERRORS * near.error {
                        return SearchError::Unbounded(u);
                    }
                }
                _ => {}
            }
        }
        if !has_a_side && self.value_or_nan(u).is_nan() {
            SearchError::Undefined(u)
        } else {
            SearchError::Undecided(Interval::new(u, u))
        }
    }

    /// Whether the formula has no value in the cell's middle, and not just because a hole happens
    /// to lie there.
    pub(super) fn has_no_value_on(&mut self, cell: &Cell) -> bool {
        let poses = [cell.shifted_span().middle(), cell.u_at(ARBITRARY_T)];
        poses.into_iter().all(|u| self.value_or_nan(u).is_nan())
    }

    /// Whether an `if` switches sides on this cell, which is too narrow to split, and the formula
    /// stays finite toward it. A side may have no value past there, so the cell has no enclosure.
    /// It counts as a jump.
    pub(super) fn is_finite_at_switch(&mut self, cell: &Cell) -> bool {
        let (machine, track) = (self.evaluator.machine, self.track);
        let u = cell.shifted_span().middle();
        let switches_here = |&node: &Node| match machine.plan.graph.op(node) {
            Op::Select(test, ..) => self.step_to_zero(test, u).is_some(),
            _ => false,
        };
        self.evaluator.program.nodes().iter().any(switches_here)
            && matches!(self.diagnose(u, track.reach()), SearchError::Undecided(_))
    }

    /// The phase next to `u` where one of the formula's divisors is zero.
    fn hole_beside(&self, u: f64) -> Option<f64> {
        let plan = self.evaluator.machine.plan;
        // Only a user's formula can divide by zero in a pose that is proved.
        let nodes = self.evaluator.program.nodes().iter();
        let step = nodes
            .filter(|node| node.index() >= plan.pose_end)
            .flat_map(|&node| divisors(&plan.graph, node))
            .filter(|&divisor| plan.graph.moves(divisor))
            .find_map(|divisor| self.step_to_zero(divisor, u))?;
        let (_, phase) = self.track.cell_at(u);
        Some(self.track.path.tidy(phase + step))
    }

    /// The same stretch as the cell, in parts that each have the chart of a hole that they touch.
    pub(super) fn cut_at_holes(&self, cell: Cell, holes: &[f64]) -> Vec<Cell> {
        let (beside, slack) = (BESIDE * self.track.path.scale, self.track.path.slack());
        let (mut open, mut parts) = (vec![cell], Vec::new());
        while let Some(cell) = open.pop() {
            let around = Interval::new(cell.span.low - beside, cell.span.high + beside);
            let lacks_chart = |hole: &f64| {
                around.contains(*hole)
                    && cell
                        .local_chart
                        .is_none_or(|chart| (chart.at - hole).abs() > slack)
            };
            let near: Vec<f64> = holes.iter().copied().filter(lacks_chart).collect();
            match near[..] {
                [hole] if cell.local_chart.is_none() => {
                    let sides = self.sides_of_hole(cell, hole).into_iter();
                    parts.extend(sides.filter(|side| side.span.width() > slack));
                }
                _ if near.is_empty() || cell.span.width() < beside => parts.push(cell),
                // A cell has only one chart.
                _ => open.extend(cell.split().into_iter().flatten()),
            }
        }
        parts
    }

    /// What lies below and above the hole, each with a chart that starts there.
    fn sides_of_hole(&self, cell: Cell, hole: f64) -> [Cell; 2] {
        let blur = precision::DOUBLE_ZERO_BLUR * self.track.path.scale;
        let local_chart = Some(Chart {
            at: hole,
            length: 0.0,
            power: 1,
            blur,
        });
        [
            Interval::new(f64::NEG_INFINITY, hole),
            Interval::new(hole, f64::INFINITY),
        ]
        .map(|side| Cell {
            local_chart,
            ..cell.within(side)
        })
    }

    /// Newton's step from `u` to a zero of the divisor, if one is so near that it may be `u`.
    fn step_to_zero(&self, divisor: Node, u: f64) -> Option<f64> {
        let scale = self.track.path.scale;
        let blur = precision::DOUBLE_ZERO_BLUR * scale;
        let mut reader = TrackReader::new(self.evaluator.machine, self.track, &[divisor]);
        let [value, slope, bend] = reader.taylor(u, scale)?;
        // A divisor that only touches zero is placed by its lowest point.
        let to_bottom = -0.5 * slope / bend;
        let touches = to_bottom.abs() < blur && value.abs() < bend.abs() * blur.powi(2);
        let step = if touches { to_bottom } else { -value / slope };
        (step.abs() < blur).then_some(step)
    }
}

/// The formulas at whose zeros this node's own operation may have no value.
fn divisors(graph: &Graph, node: Node) -> Vec<Node> {
    match graph.op(node) {
        Op::Binary(Binary::Div, _, divisor)
        | Op::Binary(Binary::Pow, divisor, _)
        | Op::Unary(Unary::Ln, divisor) => smooth_factors(graph, divisor),
        Op::Binary(Binary::Atan2 | Binary::Opening, y, x) => {
            [smooth_factors(graph, y), smooth_factors(graph, x)].concat()
        }
        _ => Vec::new(),
    }
}

/// Formulas that are zero where this one is, without the kinks that `abs` and a root put there.
fn smooth_factors(graph: &Graph, node: Node) -> Vec<Node> {
    let (mut open, mut factors) = (vec![node], Vec::new());
    for _ in 0..MOST_FACTORING_STEPS {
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
