//! A follower's formula, its *law*, as nodes of the pose.
//!
//! The law is lowered while the pose is still being planned, as soon as all that it reads is
//! placed. Its value and each measure that it reads are marked in the graph. The derivative by the
//! first mark gives the follower's effort, and those by the others tell where it takes its work.

use rustc_hash::FxHashMap;

use crate::model::{Dimension, DriveId, Driven, ExprId, Measure, Model, Stage, Term};
use crate::numeric::{Binary, Graph, Node, Op, Unary};
use crate::solve::plan::{Follower, Plan};

impl Plan {
    /// Whether all that the follower's law reads has been placed by now.
    pub(in crate::solve) fn is_settled(&mut self, model: &Model, drive: DriveId) -> bool {
        let parts = model.moving_parts(model.drives[drive].law);
        let measures = parts
            .into_iter()
            .filter_map(|part| self.read_by(model, part));
        let nodes: Vec<Node> = measures.map(|(_, node)| node).collect();
        // A follower that lacks its value still places what stands on it.
        let is_no_follower = |node: Node| !matches!(self.graph.op(node), Op::Marked(..));
        !self
            .graph
            .upstream(&nodes, is_no_follower)
            .contains(&Graph::NO_VALUE)
    }

    /// Adds the follower to the plan. If it is not settled, it has no value.
    pub(in crate::solve) fn add_follower(&mut self, model: &Model, drive: DriveId) {
        let stated = &model.drives[drive];
        let mut follower = Follower {
            drive,
            is_angle: stated.dimension == Dimension::ANGLE,
            law: Graph::NO_VALUE,
            switches: Vec::new(),
            reads: Vec::new(),
            closures_before: self.closures.len(),
        };
        if let Some(law) = stated.law.filter(|_| self.is_settled(model, drive)) {
            follower.law = self.law(model, law, &mut follower);
        }
        let mut value = follower.law;
        if let Some(Driven::Distance(..)) = stated.target {
            // A cylinder has no negative length, nor has that a root.
            let root = self.graph.unary(Unary::Sqrt, value);
            value = self.graph.provided(value, [root]);
        }
        self.drives[drive] = self.graph.push(Op::Marked(drive.in_graph(), value));
        self.followers.push(follower);
    }

    /// Lowers the law, and fills in the follower's `switches` and `reads`.
    fn law(&mut self, model: &Model, law: ExprId, follower: &mut Follower) -> Node {
        let earlier_marks: usize = self.followers.iter().map(|each| each.reads.len()).sum();
        let mut lowered: FxHashMap<ExprId, Node> = FxHashMap::default();
        for part in model.moving_parts(Some(law)) {
            let term = &model.exprs[part].term;
            let node = if let Some((measure, node)) = self.read_by(model, part) {
                let mark = (model.drives.len() + earlier_marks + follower.reads.len()) as u32;
                follower.reads.push((measure, mark));
                self.graph.push(Op::Marked(mark, node))
            } else {
                let node_of = |id: ExprId| lowered.get(&id).copied().unwrap_or(self.formulas[id]);
                let operands: Vec<Node> = term.operands().map(node_of).collect();
                follower
                    .switches
                    .extend(switch_of(&mut self.graph, term, &operands));
                one_sided(&mut self.graph, term, &operands)
                    .unwrap_or_else(|| self.arithmetic(term, &operands))
            };
            lowered.insert(part, node);
        }
        follower.switches.retain(|&switch| self.graph.moves(switch));
        match model.exprs[law].stage {
            Stage::Fixed => self.formulas[law],
            _ => lowered[&law],
        }
    }

    /// The measure that this part of a law reads, if it is one. An error in that is reported when
    /// the file's formulas are lowered.
    fn read_by(&mut self, model: &Model, part: ExprId) -> Option<(Measure, Node)> {
        let Term::Measure(measure) = model.exprs[part].term else {
            return None;
        };
        let node = self.measure(model, measure, model.exprs[part].span);
        Some((measure, node.unwrap_or(Graph::NO_VALUE)))
    }
}

/// For an operation that can jump: a node that is zero wherever it does.
fn switch_of(graph: &mut Graph, term: &Term, operands: &[Node]) -> Option<Node> {
    match term {
        Term::Select(..) | Term::Binary(Binary::Atan2, ..) => Some(operands[0]),
        Term::Unary(Unary::Wrap, _) => {
            let half = graph.scale(operands[0], 0.5);
            Some(graph.unary(Unary::Sin, half))
        }
        _ => None,
    }
}

/// `min` and `abs` have no derivative at their kink. In a law the kink is mostly smoothed out
/// further on, as where a cam's dwell meets its rise. So there they take that of one side.
fn one_sided(graph: &mut Graph, term: &Term, operands: &[Node]) -> Option<Node> {
    match (term, operands) {
        (Term::Binary(Binary::Min, ..), &[a, b]) => {
            let excess = graph.sub(a, b);
            Some(graph.select(excess, [b, a]))
        }
        (Term::Unary(Unary::Abs, _), &[a]) => {
            let opposite = graph.neg(a);
            Some(graph.select(a, [a, opposite]))
        }
        _ => None,
    }
}
