//! The model's expressions as nodes of the graph.

use super::triangle;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Expr, ExprId, Model, Stage, Term, TriangleId};
use crate::numeric::{Binary, Graph, Node, Op, Unary, Variable, Vector};
use crate::solve::plan::{Input, Plan};
use crate::text::{Span, quoted};

impl Plan {
    pub(in crate::solve) fn add_formulas(
        &mut self,
        model: &Model,
        wanted: impl Fn(Stage) -> bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        for (id, expr) in model
            .exprs
            .iter_enumerated()
            .filter(|(_, expr)| wanted(expr.stage))
        {
            self.formulas[id] = self.formula(model, id, expr, diagnostics);
        }
    }

    pub fn vector(&self, [x, y]: [ExprId; 2]) -> Vector {
        Vector {
            x: self.formulas[x],
            y: self.formulas[y],
        }
    }

    /// `None` for a triangle whose statement has an error.
    pub fn triangle_parts(&self, triangle: TriangleId) -> Option<[Node; 7]> {
        self.triangles[triangle]
    }

    pub(in crate::solve) fn add_triangle(&mut self, model: &Model, id: TriangleId) -> [Node; 7] {
        self.triangles[id].unwrap_or_else(|| {
            let given = model.triangles[id]
                .given
                .map(|part| part.map(|part| self.formulas[part]));
            let sign = self.input(Input::Triangle(id));
            *self.triangles[id].insert(triangle::solve(&mut self.graph, given, sign))
        })
    }

    fn formula(
        &mut self,
        model: &Model,
        id: ExprId,
        expr: &Expr,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Node {
        match expr.term {
            Term::Number(value) => self.graph.constant(value),
            Term::NoValue => Graph::NO_VALUE,
            Term::Let(name, stated) if expr.stage == Stage::Fixed => {
                self.input(Input::Let(name, self.formulas[stated]))
            }
            Term::Let(_, stated) => self.formulas[stated],
            Term::Length(link, stated) => self.input(Input::Length(link, self.formulas[stated])),
            Term::Toleranced(id, nominal) => {
                self.input(Input::Toleranced(id, self.formulas[nominal]))
            }
            Term::Pivot(stated) => self.formulas[stated],
            Term::Nominal(stated) => self.input(Input::Nominal(self.formulas[stated])),
            Term::Unary(kind, a) => self.graph.push(Op::Unary(kind, self.formulas[a])),
            Term::Binary(kind, a, b) => self.graph.binary(kind, self.formulas[a], self.formulas[b]),
            Term::Asin(sine) | Term::Acos(sine) => {
                let (graph, given) = (&mut self.graph, self.formulas[sine]);
                let square = graph.difference_of_squares(Graph::ONE, given);
                let other = graph.unary(Unary::SqrtOfRatio, square);
                match expr.term {
                    Term::Asin(_) => graph.binary(Binary::Atan2, given, other),
                    _ => graph.binary(Binary::Opening, other, given),
                }
            }
            Term::TrianglePart(triangle, part) => self.add_triangle(model, triangle)[part],
            Term::Measure(measure) => self.measure(model, measure, expr.span, diagnostics),
            Term::Ratio(of, drive) => {
                let ratio = self
                    .graph
                    .derivative(self.formulas[of], Variable::Drive(drive.in_graph()));
                self.graph
                    .binary(Binary::Provided, ratio, self.formulas[of])
            }
            Term::Rate(of) => match self.rate(model, self.formulas[of], expr.span) {
                Ok(rate) => self.graph.binary(Binary::Provided, rate, self.formulas[of]),
                Err(error) => {
                    diagnostics.push(*error);
                    Graph::NO_VALUE
                }
            },
            Term::Advantage(ends, drive) => self.advantage(model, ends, drive),
            Term::Effort(drive) => self.add_work(model, drive),
            Term::Reaction(pin, bearer) => {
                self.reaction(model, id, pin, bearer)
                    .unwrap_or_else(|error| {
                        diagnostics.push(*error);
                        Graph::NO_VALUE
                    })
            }
            Term::Motion(_) => self.input(Input::Motion(id)),
        }
    }

    /// The time derivative, by the chain rule through each drive's value and speed.
    fn rate(&mut self, model: &Model, of: Node, span: Span) -> Result<Node, Box<Diagnostic>> {
        let mut sum = Graph::ZERO;
        for (index, drive) in (0..).zip(&model.drives) {
            let [by_value, by_speed] = [Variable::Drive(index), Variable::Speed(index)]
                .map(|by| self.graph.derivative(of, by));
            let Some(speed) = drive.speed else {
                if by_value == Graph::ZERO && model.drives.iter().any(|drive| drive.speed.is_some())
                {
                    continue;
                }
                let message = format!("this rate needs the speed of {}", quoted(&drive.name));
                let example = if drive.dimension.angle_power() == 1 {
                    "speed 10 rpm"
                } else {
                    "speed 10 mm/s"
                };
                let error = Diagnostic::new(Code::InvalidValue, span, message)
                    .with_label(drive.statement, "no `speed`");
                return Err(Box::new(error.with_help(format!(
                    "add `{example}` to the drive, or use `ratio`"
                ))));
            };
            let speed = self.graph.push(Op::Speed(index, self.formulas[speed]));
            let acceleration = drive
                .acceleration
                .map_or(Graph::ZERO, |acceleration| self.formulas[acceleration]);
            let share = Vector {
                x: by_value,
                y: by_speed,
            }
            .dot(
                &mut self.graph,
                Vector {
                    x: speed,
                    y: acceleration,
                },
            );
            sum = self.graph.add(sum, share);
        }
        Ok(sum)
    }
}
