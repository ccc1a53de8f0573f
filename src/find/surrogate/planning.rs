//! Makes the surrogate's steps, while it copies the plan's graph in order.
//!
//! Only what the aim and the assertions stand on is copied, so a query costs the search nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::copy::SmoothGraph;
use super::formula::Formula;
use super::guide::Followed;
use super::steps::{Course, FormulaId, Layout, Operand, Step, Steps};
use crate::find::problem::Problem;
use crate::find::reads;
use crate::ids::TiVec;
use crate::model::{ExprId, Model, TargetId, Term};
use crate::numeric::{Binary, Graph, Node, Op, Program, Unary};
use crate::solve::{Input, Plan};

pub struct Planner<'p> {
    pub problem: &'p Problem,
    pub model: &'p Model,
    pub plan: &'p Plan,
    pub smooth: SmoothGraph,
    pub steps: Vec<Step>,
    /// By drive. Empty until the dimensions are copied.
    pub start: Vec<Operand>,
    pub travels: Vec<Option<[Operand; 2]>>,
    /// The formula for the room that the closures have. `None` if there are none.
    pub room: Option<FormulaId>,
    /// The courses whose room is a need already.
    pub cleared: Vec<Course>,
    /// The step that fits each target.
    pub fits: FxHashMap<TargetId, usize>,
    pub presumes_a_turn: bool,
    /// By node of the plan.
    copies: Vec<Node>,
    /// The same with no deviations, for the dimensions.
    nominal_copies: Vec<Node>,
    /// The step that reads each node in the start pose.
    read_at_start: FxHashMap<Node, usize>,
    /// The nodes of each formula, and whether it needs slopes.
    formulas: TiVec<FormulaId, (Vec<Node>, bool)>,
    size: usize,
}

/// `None` if it meets what it cannot work out.
pub fn plan(problem: &Problem) -> Option<Steps> {
    let (model, plan) = (problem.model(), problem.plan());
    let mut planner = Planner::new(problem);
    let asked = model
        .assertions
        .iter()
        .flat_map(|it| it.sides.into_iter().chain(it.within));
    let asked = asked.chain(model.aim.as_ref().map(|aim| aim.value));
    let roots = asked
        .map(|expr| plan.formulas[expr])
        .chain(planner.read_by_needs());
    let (is_needed, kinks) = (
        reads::behind(model, plan, roots.collect()),
        planner.stated_kinks(),
    );

    for section in [
        0..plan.dimensions_end,
        plan.dimensions_end..plan.pose_end,
        plan.pose_end..plan.graph.len(),
    ] {
        for node in plan.graph.nodes(section.clone()) {
            let copy = match is_needed[node.index()] {
                true => planner.copy(node, kinks.contains(&node))?,
                false => Graph::NO_VALUE,
            };
            planner.copies.push(copy);
            planner.add_nominal_copy(node, is_needed[node.index()]);
        }
        if section.start == 0 {
            planner.need_possible_dimensions()?;
        } else if section.start == plan.dimensions_end {
            planner.need_free_travel()?;
        }
    }
    planner.need_poses_of_queries();
    Some(planner.finish())
}

impl<'p> Planner<'p> {
    /// The copy of a node of the plan.
    pub fn copied(&self, node: Node) -> Node {
        self.copies[node.index()]
    }

    pub fn node_of(&self, expr: ExprId) -> Node {
        self.copied(self.plan.formulas[expr])
    }

    pub fn size(&mut self) -> Node {
        self.smooth.step(self.size)
    }

    /// The value of an expression in the start pose.
    pub fn value_of(&mut self, expr: ExprId) -> Operand {
        self.operand(self.node_of(expr))
    }

    /// The same for a node of the copy.
    pub fn operand(&mut self, node: Node) -> Operand {
        let graph = &self.smooth.graph;
        let (inner, amount, sign) = match graph.op(node) {
            _ if !graph.moves(node) => return Operand::constant(self.smooth.fixed()[node.index()]),
            Op::Binary(Binary::Add, a, b) | Op::Binary(Binary::Add, b, a) if !graph.moves(b) => {
                (a, b, 1.0)
            }
            Op::Binary(Binary::Sub, a, b) if !graph.moves(b) => (a, b, -1.0),
            _ => (node, Graph::ZERO, 1.0),
        };
        let known = self
            .smooth
            .as_step(inner)
            .or(self.read_at_start.get(&inner).copied());
        let step = known.unwrap_or_else(|| {
            let formula = self.formula(vec![inner], true);
            self.push(Step::Read(formula, self.start.clone()))
        });
        self.read_at_start.insert(inner, step);
        Operand {
            step: Some(step),
            offset: sign * self.smooth.fixed()[amount.index()],
        }
    }

    pub fn formula(&mut self, nodes: Vec<Node>, with_slopes: bool) -> FormulaId {
        self.formulas.push_and_get_key((nodes, with_slopes))
    }

    /// Returns its index.
    pub fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn new(problem: &'p Problem) -> Planner<'p> {
        let (model, plan) = (problem.model(), problem.plan());
        let first_deviation = plan.closures.len() + model.triangles.len();
        let layout = Layout {
            drives: model.inputs().len(),
            first_triangle: plan.closures.len(),
            first_deviation,
            first_step: first_deviation + model.tolerances.len(),
        };
        Planner {
            problem,
            model,
            plan,
            smooth: SmoothGraph::new(layout),
            steps: model.varied.iter().map(|_| Step::Varied).collect(),
            start: Vec::new(),
            travels: Vec::new(),
            room: None,
            cleared: Vec::new(),
            fits: FxHashMap::default(),
            presumes_a_turn: false,
            copies: Vec::new(),
            nominal_copies: Vec::new(),
            read_at_start: FxHashMap::default(),
            formulas: TiVec::new(),
            size: 0,
        }
    }

    /// Each `min`, `max` and `abs` of values that are the same in all poses. They get a step, which
    /// keeps both sides of the kink.
    fn stated_kinks(&self) -> FxHashSet<Node> {
        let is_kink = |&id: &ExprId| {
            matches!(
                self.model.exprs[id].term,
                Term::Binary(Binary::Min, ..) | Term::Unary(Unary::Abs, _)
            )
        };
        let nodes = self
            .model
            .exprs
            .keys()
            .filter(is_kink)
            .map(|id| self.plan.formulas[id]);
        nodes.filter(|&node| !self.plan.graph.moves(node)).collect()
    }

    fn copy(&mut self, node: Node, is_kink: bool) -> Option<Node> {
        if let Some(input) = self.plan.input_at(node) {
            return self.copy_input(input);
        }
        let copy = self.smooth.copy(&self.plan.graph, node, &self.copies);
        Some(
            match self
                .plan
                .graph
                .op(node)
                .map_operands(|operand| self.copied(operand))
            {
                _ if !is_kink || !self.smooth.graph.moves(copy) => copy,
                Op::Binary(Binary::Min, a, b) => self.lesser([a, b]),
                Op::Unary(Unary::Abs, a) => {
                    let negated = self.smooth.graph.neg(a);
                    let lesser = self.lesser([a, negated]);
                    self.smooth.graph.neg(lesser)
                }
                _ => copy,
            },
        )
    }

    fn lesser(&mut self, sides: [Node; 2]) -> Node {
        let sides = sides.map(|side| self.operand(side));
        let step = self.push(Step::Lesser(sides));
        self.smooth.step(step)
    }

    fn copy_input(&mut self, input: Input) -> Option<Node> {
        let layout = self.smooth.layout;
        Some(match input {
            Input::Let(_, stated) | Input::Length(_, stated) | Input::NonNegative(_, stated) => {
                self.copied(stated)
            }
            Input::Varied(id, _) => self.smooth.step(id.index()),
            Input::Toleranced(id, stated) => {
                let [plus, minus] = self.model.tolerances[id].amounts.map(|it| self.node_of(it));
                let (stated, share) = (
                    self.copied(stated),
                    self.smooth.parameter(layout.first_deviation + id.index()),
                );
                let amount = self.smooth.graph.select(share, [plus, minus]);
                let deviation = self.smooth.graph.mul(share, amount);
                self.smooth.graph.add(stated, deviation)
            }
            Input::Nominal(stated) => self.nominal_copies[stated.index()],
            Input::Triangle(id) => self.smooth.parameter(layout.first_triangle + id.index()),
            Input::Sides(..) | Input::Shape(_) | Input::Determinate(_) => Graph::ONE,
            Input::Origin(_) => Graph::ZERO,
            Input::Size => {
                let size = self.longest_link();
                let formula = self.formula(vec![size], true);
                self.size = self.push(Step::Read(formula, Vec::new()));
                self.size()
            }
            Input::Motion(call) => {
                let step = self.motion_step(call)?;
                self.smooth.step(step)
            }
        })
    }

    fn add_nominal_copy(&mut self, node: Node, is_needed: bool) {
        if node.index() >= self.plan.dimensions_end {
            return;
        }
        let copy = match self.plan.input_at(node) {
            _ if !is_needed || self.model.tolerances.is_empty() => self.copied(node),
            Some(
                Input::Let(_, stated)
                | Input::Length(_, stated)
                | Input::NonNegative(_, stated)
                | Input::Toleranced(_, stated),
            ) => self.nominal_copies[stated.index()],
            Some(_) => self.copied(node),
            None => self
                .smooth
                .copy(&self.plan.graph, node, &self.nominal_copies),
        };
        self.nominal_copies.push(copy);
    }

    fn finish(mut self) -> Steps {
        let model = self.model;
        let aim = model.aim.as_ref().map(|aim| self.value_of(aim.value));
        let mut assertions = Vec::new();
        for assertion in &model.assertions {
            let sides = assertion.sides.map(|side| self.value_of(side));
            assertions.push((sides, assertion.within.map(|within| self.value_of(within))));
        }

        let graph = &self.smooth.graph;
        let read: Vec<Node> = self
            .formulas
            .iter()
            .flat_map(|(nodes, _)| nodes)
            .copied()
            .collect();
        let mut directions = graph.upstream(&read, |node| graph.moves(node));
        directions.retain(|&node| matches!(graph.op(node), Op::Direction { .. }));
        let followed = [self.unknowns_of_groups(), directions.clone()].concat();
        let (program, seeds) = (Program::new(graph, &followed, false), self.plan.seed_count);

        let compile = |(nodes, with_slopes): &(Vec<Node>, bool)| {
            Formula::new(&mut self.smooth, nodes, (seeds, &directions), *with_slopes)
        };
        Steps {
            formulas: self.formulas.iter().map(compile).collect(),
            list: self.steps,
            layout: self.smooth.layout,
            followed: Followed {
                program,
                fixed: self.smooth.fixed().to_vec(),
                seeds,
                directions,
            },
            start: self.start,
            size: self.size,
            aim,
            assertions,
            presumes_a_turn: self.presumes_a_turn,
        }
    }

    /// Their copies, in the order of their seeds.
    pub fn unknowns_of_groups(&self) -> Vec<Node> {
        let groups = self
            .plan
            .closures
            .iter()
            .filter_map(|closure| closure.group());
        let unknowns = groups.flat_map(|group| &self.plan.graph.system(group.system).unknowns);
        unknowns.map(|&unknown| self.copied(unknown)).collect()
    }
}
