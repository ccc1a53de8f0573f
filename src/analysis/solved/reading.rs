//! The values of some nodes in one pose.

use rustc_hash::FxHashMap;

use super::{Solved, finite};
use crate::model::{ExprId, MarkerId, PointId, Query};
use crate::motion::{Estimate, Track};
use crate::numeric::Node;

/// A rate is not shown if the bound on its rounding exceeds this share of it: its fifth digit.
const ROUGH: f64 = 1e-5;

/// Values in one pose. It holds the nodes that move; the others are the design's.
#[derive(Default)]
pub struct Reading {
    values: FxHashMap<Node, f64>,
}

impl Reading {
    pub fn new(nodes: Vec<Node>, values: Vec<f64>) -> Reading {
        debug_assert_eq!(nodes.len(), values.len());
        Reading {
            values: nodes.into_iter().zip(values).collect(),
        }
    }

    pub fn at_start(solved: &Solved, nodes: Vec<Node>) -> Reading {
        let values = solved.motion.values(solved.machine(), &nodes);
        Reading::new(nodes, values)
    }

    /// These formulas and further nodes, at `u` on a track. A rate that is lost in rounding there
    /// is left out.
    pub fn on(
        solved: &Solved,
        track: &Track,
        u: f64,
        formulas: &[ExprId],
        further: &[Node],
    ) -> Reading {
        let mut nodes: Vec<Node> = formulas.iter().map(|&expr| solved.node(expr)).collect();
        nodes.extend(further);
        let has_rates = formulas.iter().any(|&expr| solved.is_rate(expr));
        let estimates = solved.reader(track, &nodes).estimates(u, has_rates);
        let mut values = FxHashMap::default();
        for (node, estimate) in nodes.into_iter().zip(&estimates) {
            values.extend(estimate.map(|estimate| (node, estimate.value)));
        }
        for (&expr, estimate) in formulas.iter().zip(estimates) {
            if estimate.is_some_and(|estimate| solved.is_lost_in_rounding(expr, estimate)) {
                values.remove(&solved.node(expr));
            }
        }
        Reading { values }
    }

    /// `None` if the node has no finite value here, or was not read.
    pub fn value(&self, solved: &Solved, node: Node) -> Option<f64> {
        finite(self.computed(solved, node))
    }

    /// Whether the node has no value because it is too large, rather than undefined.
    pub fn is_infinite(&self, solved: &Solved, node: Node) -> bool {
        self.computed(solved, node).is_infinite()
    }

    /// A query's value in its own unit.
    pub fn result(&self, solved: &Solved, query: &Query) -> Option<f64> {
        finite(self.computed(solved, solved.node(query.value)) / query.unit.size + 0.0)
    }

    pub fn position(&self, solved: &Solved, point: PointId) -> Option<[f64; 2]> {
        let at = solved.plan.points[point];
        let origin = solved.plan.origin.value(&solved.design.values);
        // Adding zero turns −0 into 0.
        let x = finite(self.computed(solved, at.x) + origin[0] + 0.0)?;
        let y = finite(self.computed(solved, at.y) + origin[1] + 0.0)?;
        Some([x, y])
    }

    /// `None` also where the marker is at infinity.
    pub fn marker(&self, solved: &Solved, marker: MarkerId) -> Option<[f64; 2]> {
        let at = solved.plan.markers[marker];
        Some([
            self.value(solved, at.x)? + 0.0,
            self.value(solved, at.y)? + 0.0,
        ])
    }

    /// Takes away a value that must not be shown.
    pub fn forget(&mut self, node: Node) {
        self.values.remove(&node);
    }

    fn computed(&self, solved: &Solved, node: Node) -> f64 {
        if solved.plan.graph.moves(node) {
            self.values.get(&node).copied().unwrap_or(f64::NAN)
        } else {
            solved.design.value(node)
        }
    }
}

impl Solved<'_> {
    /// Whether the expression holds a derivative.
    pub fn is_rate(&self, expr: ExprId) -> bool {
        self.model.exprs[expr].derivative_order > 0
    }

    /// Whether rounding may have reached the fifth digit of a rate, as it can between two close
    /// change points.
    pub fn is_lost_in_rounding(&self, expr: ExprId, Estimate { value, error }: Estimate) -> bool {
        let dimension = self.model.exprs[expr].dimension;
        self.is_rate(expr)
            && value.is_finite()
            && error > ROUGH * value.abs().max(self.scale(dimension))
    }
}
