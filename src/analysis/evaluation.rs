//! The course of one design's analysis: dimensions, start pose, travel, queries, assertions.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::drives::{self, Drives};
use super::travel::Findings;
use super::{Analysis, Bounds, Compiled, Detail, Query};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::model::{Dimension, DriveId, ExprId, Model, PointId, Stage, TriangleId};
use crate::motion::{Gauge, Machine, Motion};
use crate::numeric::{DEGREES_PER_RADIAN, Inputs, Node};
use crate::solve::{Design, Input, Plan, Settings};
use crate::text::quoted;

pub(super) struct Evaluation<'a> {
    pub source: &'a str,
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub settings: &'a Settings,
    pub design: Design,
    pub drives: Drives,
    pub motion: Motion,
    /// Parts are loose or in conflict. That silences what would be said of branches and travel.
    pub is_unsound: bool,
    pub diagnostics: RefCell<Vec<Diagnostic>>,
    errors: Cell<usize>,
    pub findings: RefCell<Findings>,
    pub typical_load: OnceCell<f64>,
}

/// Values in one pose, by node.
pub(super) struct Reading {
    values: FxHashMap<Node, f64>,
    /// Results that must not be shown, though nothing is to blame for them.
    drowned: Vec<Node>,
}

impl Reading {
    pub fn new(nodes: Vec<Node>, values: Vec<f64>) -> Reading {
        Reading {
            values: nodes.into_iter().zip(values).collect(),
            drowned: Vec::new(),
        }
    }

    pub fn get(&self, node: Node) -> f64 {
        self.values.get(&node).copied().unwrap_or(f64::NAN)
    }
}

impl<'a> Evaluation<'a> {
    pub fn run(compiled: &'a Compiled, settings: &'a Settings) -> Evaluation<'a> {
        let mut evaluation =
            Evaluation::new(compiled.source, &compiled.model, &compiled.plan, settings);
        compiled
            .diagnostics
            .iter()
            .for_each(|diagnostic| evaluation.report(diagnostic.clone()));
        evaluation.report_fixed_values();
        evaluation.report_negative_tolerances();
        evaluation.check_structure();
        evaluation.report_assembly();
        evaluation.check_travel();
        evaluation.answer_motion_queries();
        evaluation.report_faults();
        evaluation.report_singular_poses();
        evaluation
    }

    /// Finds the start pose and the motion.
    pub fn new(
        source: &'a str,
        model: &'a Model,
        plan: &'a Plan,
        settings: &'a Settings,
    ) -> Evaluation<'a> {
        let (mut design, mut diagnostics) = (Design::new(plan, model, settings), Vec::new());
        let drives = drives::read(model, plan, &design, &mut diagnostics);
        let motion = drives.begin(plan, model, &mut design);
        let (diagnostics, findings) = (RefCell::new(diagnostics), RefCell::default());
        Evaluation {
            source,
            model,
            plan,
            settings,
            design,
            drives,
            motion,
            is_unsound: false,
            diagnostics,
            errors: Cell::new(0),
            findings,
            typical_load: OnceCell::new(),
        }
    }

    pub fn machine(&self) -> Machine<'_> {
        Machine {
            plan: self.plan,
            design: &self.design,
        }
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        self.errors
            .set(self.errors.get() + usize::from(diagnostic.severity() == Severity::Error));
        self.diagnostics.borrow_mut().push(diagnostic);
    }

    /// Whether more errors would be dropped unread, so that none need be worked out.
    pub fn is_flooded(&self) -> bool {
        self.errors.get() > 2 * crate::limits::DIAGNOSTICS
    }

    pub fn node(&self, expr: ExprId) -> Node {
        self.plan.formulas[expr]
    }

    pub fn at_start(&self, node: Node) -> f64 {
        match self.plan.graph.moves(node) {
            true => self.motion.values(self.machine(), &[node])[0],
            false => self.design.value(node),
        }
    }

    /// A size that is natural for a quantity of this dimension, against which rounding is judged. Zero if there is none.
    pub fn scale(&self, dimension: Dimension) -> f64 {
        let forces = dimension.powers()[3];
        let [lengths, angles, times, _] = dimension
            .times(Dimension::FORCE, f64::from(-forces))
            .unwrap_or_default()
            .powers();
        let pace = |(id, drive): (DriveId, &crate::model::Drive)| {
            let [speed, acceleration] = [drive.speed, drive.acceleration]
                .map(|expr| expr.map_or(0.0, |expr| self.design.formula(self.plan, expr).abs()));
            self.motion.axis(id).map_or(0.0, |track| {
                (speed / track.path.scale).max((acceleration / track.path.scale).sqrt())
            })
        };
        let per_second = if times == 0 {
            1.0
        } else {
            self.model
                .drives
                .iter_enumerated()
                .map(pace)
                .fold(0.0, f64::max)
        };
        let scale = self.design.size.powi(lengths)
            * DEGREES_PER_RADIAN.powi(angles)
            * per_second.powi(-times);
        let scale = if forces == 0 {
            scale
        } else {
            scale * self.typical_load().powi(forces)
        };
        if scale.is_finite() { scale } else { 0.0 }
    }

    /// Fills in the nodes after the pose that do not move, in order, since a motion query may use an earlier one.
    fn answer_motion_queries(&mut self) {
        let (plan, mut done) = (self.plan, self.plan.pose_end);
        for node in plan.graph.nodes(done..plan.graph.len()) {
            let Some(input) = plan.input_at(node) else {
                continue;
            };
            self.evaluate(done..node.index());
            done = node.index();
            self.design.values[done] = match input {
                Input::Motion(expr) => self.answer(expr),
                Input::Determinate(expr) => self.determinacy(expr),
                Input::Triangle(id) => {
                    let given = self.triangle_parts(id);
                    self.design.triangle_sign(self.model, id, &given)
                }
                _ => f64::NAN,
            };
        }
        self.evaluate(done..plan.graph.len());
    }

    pub fn triangle_parts(&self, id: TriangleId) -> [Option<f64>; 6] {
        self.model.triangles[id]
            .given
            .map(|part| part.map(|part| self.at_start(self.node(part))))
    }

    fn evaluate(&mut self, nodes: std::ops::Range<usize>) {
        for node in self
            .plan
            .graph
            .nodes(nodes)
            .filter(|&node| !self.plan.graph.moves(node))
        {
            self.plan.graph.evaluate(
                node.index()..node.index() + 1,
                &Inputs::NONE,
                &mut self.design.values,
            );
        }
    }

    pub fn read_start(&self) -> Reading {
        let (plan, model) = (self.plan, self.model);
        let formulas = model
            .exprs
            .iter()
            .zip(&plan.formulas)
            .filter(|(expr, _)| expr.stage == Stage::Pose)
            .map(|(_, node)| *node);
        let triangles = model
            .triangles
            .keys()
            .filter_map(|id| plan.triangle_parts(id))
            .flatten();
        let points = plan.points.iter().flat_map(|point| [point.x, point.y]);
        let nodes = formulas
            .chain(triangles)
            .chain(points)
            .chain(plan.link_angles.iter().chain(&plan.slides).copied());
        let nodes: Vec<Node> = nodes.filter(|&node| plan.graph.moves(node)).collect();
        let values = self.motion.values(self.machine(), &nodes);
        let mut reading = Reading::new(nodes, values);
        let asserted = model
            .assertions
            .iter()
            .flat_map(|assertion| assertion.sides);
        let rates: Vec<ExprId> = model
            .queries
            .iter()
            .map(|query| query.value)
            .chain(asserted)
            .filter(|&expr| model.exprs[expr].derivative_order > 0)
            .collect();
        if let Some(track) = self
            .motion
            .axes
            .iter()
            .flatten()
            .next()
            .filter(|_| !rates.is_empty())
        {
            let nodes: Vec<Node> = rates.iter().map(|&expr| self.node(expr)).collect();
            for (&expr, found) in rates
                .iter()
                .zip(Gauge::at_start(self.machine(), track, &nodes).readings(track.path.home, true))
            {
                if self.is_drowned(expr, found, || self.place_on(track, track.path.home)) {
                    reading.drowned.push(self.node(expr));
                }
            }
        }
        reading
    }

    /// A node's value, from the reading if it moves.
    pub fn read(&self, reading: &Reading, node: Node) -> f64 {
        if self.plan.graph.moves(node) {
            reading.get(node)
        } else {
            self.design.value(node)
        }
    }

    pub fn position(&self, reading: &Reading, point: PointId) -> [f64; 2] {
        let (at, origin) = (
            self.plan.points[point],
            self.plan.origin.value(&self.design.values),
        );
        [
            self.read(reading, at.x) + origin[0] + 0.0,
            self.read(reading, at.y) + origin[1] + 0.0,
        ]
    }

    pub fn conclude(&self, detail: Detail) -> Analysis {
        let (model, mut start) = (self.model, self.read_start());
        let asserted = model
            .assertions
            .iter()
            .flat_map(|each| each.sides.into_iter().chain(each.within));
        self.blame(
            model
                .queries
                .iter()
                .map(|query| query.value)
                .chain(asserted),
            &start,
            None,
        );
        start
            .drowned
            .iter()
            .for_each(|node| _ = start.values.remove(node));
        let held = model
            .assertions
            .iter()
            .filter(|each| self.check_assertion(each, &start))
            .map(|each| each.statement)
            .collect();
        let value = |query: &crate::model::Query| {
            self.read(&start, self.node(query.value)) / query.unit.size + 0.0
        };
        let queries = model.queries.iter().map(|query| Query {
            name: query.name.clone(),
            value: Some(value(query)).filter(|value| value.is_finite()),
            unit: query.unit.symbol.clone(),
            bounds: Bounds::default(),
            sensitivity: None,
        });
        let queries: Vec<Query> = queries.collect();
        self.account_for_missing_values(&queries, &start);
        let points = model.points.keys().map(|point| {
            (
                model.point_name(point).to_owned(),
                self.position(&start, point),
            )
        });
        let points = points
            .filter(|(_, at)| at.iter().all(|part| part.is_finite()))
            .collect();
        let summary = matches!(detail, Detail::Full | Detail::Sensitivity)
            .then(|| self.summary(None))
            .flatten();

        Analysis {
            queries,
            points,
            summary,
            held,
            has_tolerances: !model.tolerances.is_empty(),
            diagnostics: self.diagnostics.take(),
        }
    }

    /// The last line of defence: nothing may lack a value in a file that passes.
    fn account_for_missing_values(&self, queries: &[Query], start: &Reading) {
        if self
            .diagnostics
            .borrow()
            .iter()
            .any(|each| each.severity() == Severity::Error || each.code == Code::Undecided)
        {
            return;
        }
        let model = self.model;
        let is_placed = |point: &PointId| {
            self.position(start, *point)
                .iter()
                .all(|part| part.is_finite())
        };
        let has_sides = |each: &&crate::model::Assertion| {
            each.sides
                .iter()
                .all(|&side| self.read(start, self.node(side)).is_finite())
        };
        let missing = if let Some(point) = model.points.keys().find(|point| !is_placed(point)) {
            let help = "look for a link or a line whose two points coincide";
            Some((
                model.points[point].span,
                format!("{} cannot be placed", quoted(model.point_name(point))),
                help,
            ))
        } else {
            let query = model
                .queries
                .iter()
                .zip(queries)
                .find(|(_, result)| result.value.is_none())
                .map(|(query, _)| query.statement);
            let statement = query.or(model
                .assertions
                .iter()
                .find(|each| !has_sides(each))
                .map(|each| each.statement));
            statement.map(|span| {
                (
                    span,
                    "this has no finite value".to_owned(),
                    "a part of it is undefined or too large here",
                )
            })
        };
        if let Some((span, message, help)) = missing {
            self.report(Diagnostic::new(Code::InvalidValue, span, message).with_help(help));
        }
    }
}
