//! The model's expressions as nodes of the graph.
//!
//! Expressions are listed with their operands first, so one pass lowers them all. It is made twice:
//! before the pose is planned for those that may set a dimension, and after it for the rest.

use super::triangle;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Drive, Expr, ExprId, Model, Stage, Term, TriangleId};
use crate::numeric::{Binary, Graph, Node, Op, Unary, Variable, Vector};
use crate::precision;
use crate::solve::plan::{Input, Plan};
use crate::text::{Span, quoted};

/// A marker's weight below this is rounding. So is its offset then, as where two lines coincide,
/// and their quotient would be a place with no meaning.
const ROUNDING_OF_A_WEIGHT: f64 = 1e-13;

impl Plan {
    /// The nodes of a pair of expressions.
    pub fn vector(&self, [x, y]: [ExprId; 2]) -> Vector {
        Vector {
            x: self.formulas[x],
            y: self.formulas[y],
        }
    }

    /// The three sides, the three angles and the area. `None` if the statement has an error.
    pub fn triangle_parts(&self, triangle: TriangleId) -> Option<[Node; 7]> {
        self.triangles[triangle]
    }

    /// Lowers the expressions of the wanted stages.
    pub(in crate::solve) fn add_formulas(
        &mut self,
        model: &Model,
        wanted: impl Fn(Stage) -> bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        for (id, expr) in model.exprs.iter_enumerated() {
            if wanted(expr.stage) {
                self.formulas[id] = self.formula(model, id, expr).unwrap_or_else(|error| {
                    diagnostics.push(*error);
                    Graph::NO_VALUE
                });
            }
        }
    }

    fn formula(&mut self, model: &Model, id: ExprId, expr: &Expr) -> Result<Node, Box<Diagnostic>> {
        Ok(match expr.term {
            Term::Number(value) => self.graph.constant(value),
            Term::NoValue => Graph::NO_VALUE,
            // Only a `let` that does not depend on the mechanism can be overridden.
            Term::Let(name, stated) if expr.stage == Stage::Fixed => {
                self.input(Input::Let(name, self.formulas[stated]))
            }
            Term::Let(_, stated) => self.formulas[stated],
            Term::Length(link, stated) => self.input(Input::Length(link, self.formulas[stated])),
            Term::NonNegative(_, stated) => {
                self.input(Input::NonNegative(id, self.formulas[stated]))
            }
            Term::Toleranced(id, nominal) => {
                self.input(Input::Toleranced(id, self.formulas[nominal]))
            }
            Term::Varied(id, stated) => self.input(Input::Varied(id, self.formulas[stated])),
            Term::Pivot(stated) => self.formulas[stated],
            Term::Nominal(stated) => self.input(Input::Nominal(self.formulas[stated])),
            Term::Unary(..)
            | Term::Binary(..)
            | Term::Select(..)
            | Term::Direction(_)
            | Term::Marker(..)
            | Term::Asin(_)
            | Term::Acos(_) => {
                let mut operands = [Graph::NO_VALUE; 3];
                for (node, operand) in operands.iter_mut().zip(expr.term.operands()) {
                    *node = self.formulas[operand];
                }
                self.arithmetic(&expr.term, &operands)
            }
            Term::TrianglePart(triangle, part) => self.add_triangle(model, triangle)[part],
            Term::Measure(measure) => self.measure(model, measure, expr.span)?,
            Term::Clearance(figures) => self.clearance(model, figures),
            // A derivative may be constant, but must have no value where its formula has none.
            Term::Ratio(of, drive) => {
                let of = self.formulas[of];
                let ratio = self.graph.derivative(of, Variable::Drive(drive.in_graph()));
                self.graph.provided(ratio, [of])
            }
            Term::Rate(of) => {
                let of = self.formulas[of];
                let rate = self.rate(model, of, expr.span)?;
                self.graph.provided(rate, [of])
            }
            Term::Advantage(ends, drive) => self.advantage(model, ends, drive),
            Term::Effort(drive) => self.add_work(model, drive),
            Term::Reaction(joint) => self.reaction(model, id, joint)?,
            Term::Component(reaction, axis) => self.component(model, reaction, axis, expr.span)?,
            Term::Shaking(axis) => self.shaking(model, axis),
            Term::Motion(_) => self.input(Input::Motion(id)),
        })
    }

    /// Solves a triangle when its first part is read.
    fn add_triangle(&mut self, model: &Model, id: TriangleId) -> [Node; 7] {
        if let Some(parts) = self.triangles[id] {
            return parts;
        }
        let given = model.triangles[id]
            .given
            .map(|part| Some(self.formulas[part?]));
        let sign = self.input(Input::Triangle(id));
        let parts = triangle::solve(&mut self.graph, given, sign);
        self.triangles[id] = Some(parts);
        parts
    }

    /// `rate(of)`, which is written at `span`. Each drive that it depends on must have a speed.
    fn rate(&mut self, model: &Model, of: Node, span: Span) -> Result<Node, Box<Diagnostic>> {
        let has_any_speed = model.drives.iter().any(|drive| drive.speed.is_some());
        for (id, drive) in model.inputs().iter_enumerated() {
            let by_value = self.graph.derivative(of, Variable::Drive(id.in_graph()));
            if drive.speed.is_none() && (by_value != Graph::ZERO || !has_any_speed) {
                return Err(Box::new(needs_speed(drive, span)));
            }
        }
        Ok(self.time_derivative(model, of))
    }

    /// The sum, over each drive q, of ∂f/∂q · q̇ + ∂f/∂q̇ · q̈. The second term arises where f is
    /// itself a rate. A clause that a drive lacks counts as zero.
    pub(in crate::solve) fn time_derivative(&mut self, model: &Model, of: Node) -> Node {
        let graph = &mut self.graph;
        let mut sum = Graph::ZERO;
        for (id, drive) in model.inputs().iter_enumerated() {
            if drive.speed.is_none() && drive.acceleration.is_none() {
                continue;
            }
            let by_value = graph.derivative(of, Variable::Drive(id.in_graph()));
            let by_speed = graph.derivative(of, Variable::Speed(id.in_graph()));
            let [speed, acceleration] = [drive.speed, drive.acceleration]
                .map(|clause| clause.map_or(Graph::ZERO, |it| self.formulas[it]));
            let speed = graph.push(Op::Speed(id.in_graph(), speed));
            let from_speed = graph.mul(by_value, speed);
            let from_acceleration = graph.mul(by_speed, acceleration);
            let share = graph.add(from_speed, from_acceleration);
            sum = graph.add(sum, share);
        }
        sum
    }

    /// A term that needs nothing but its operands. One that is no arithmetic passes on the first.
    pub(super) fn arithmetic(&mut self, term: &Term, operands: &[Node]) -> Node {
        let (graph, first) = (&mut self.graph, operands[0]);
        match *term {
            Term::Unary(kind, _) => graph.push(Op::Unary(kind, first)),
            Term::Binary(kind, ..) => graph.binary(kind, first, operands[1]),
            Term::Select(..) => graph.push(Op::Select(first, operands[1], operands[2])),
            Term::Direction(_) => graph.push(Op::Direction {
                y: operands[1],
                x: first,
            }),
            Term::Asin(_) => {
                let cosine = other_leg(graph, first);
                graph.binary(Binary::Atan2, first, cosine)
            }
            Term::Acos(_) => {
                let sine = other_leg(graph, first);
                graph.binary(Binary::Opening, sine, first)
            }
            Term::Marker(..) => weight_of_marker(graph, first, operands[1], self.size),
            _ => first,
        }
    }
}

/// The weight, provided that the offset over it is no farther than a marker may be.
fn weight_of_marker(graph: &mut Graph, weight: Node, offset_squared: Node, size: Node) -> Node {
    let farthest = graph.scale(size, precision::FARTHEST_MARKER);
    let farthest_squared = graph.square(farthest);
    let needed = graph.div(offset_squared, farthest_squared);
    let rounding = graph.constant(ROUNDING_OF_A_WEIGHT.powi(2));
    let least_squared = graph.add(needed, rounding);
    let weight_squared = graph.square(weight);
    let room = graph.sub(weight_squared, least_squared);
    let root = graph.unary(Unary::Sqrt, room);
    graph.provided(weight, [root])
}

/// √(1 − leg²): the cosine for a sine, or the sine for a cosine.
fn other_leg(graph: &mut Graph, leg: Node) -> Node {
    let square = graph.difference_of_squares(Graph::ONE, leg);
    graph.unary(Unary::SqrtOfRatio, square)
}

fn needs_speed(drive: &Drive, rate: Span) -> Diagnostic {
    let message = format!("this rate needs the speed of {}", quoted(&drive.name));
    let example = if drive.dimension.angle_power() == 1 {
        "speed 10 rpm"
    } else {
        "speed 10 mm/s"
    };
    Diagnostic::new(Code::InvalidValue, rate, message)
        .with_label(drive.statement, "no `speed`")
        .with_help(format!("add `{example}` to the drive, or use `ratio`"))
}
