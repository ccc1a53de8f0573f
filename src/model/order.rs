//! Orders the statements so that each comes after those whose values it reads, and reports cycles.
//!
//! This is a topological sort by depth-first search. The search keeps its own stack, since a chain
//! of `let`s may be as long as the file.

use super::{Checker, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{TiVec, ti_vec};
use crate::syntax::tree::{Construction, ExprKind, Name, StatementId, StatementKind};
use crate::text::{Span, quoted};

/// The steps of a cycle that its error names. More would not help to find it.
const MOST_STEPS_SHOWN: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    /// On the search's path, at this depth. To meet it again is to close a cycle.
    Open {
        depth: usize,
        is_reported: bool,
    },
    Done,
}

/// A statement whose value is read, and the place that reads it.
#[derive(Clone, Copy)]
struct Dependency {
    statement: StatementId,
    read_at: Span,
}

/// A statement on the search's path.
struct Frame {
    reached_by: Dependency,
    /// Its own that are still to be visited, the next one last.
    dependencies: Vec<Dependency>,
}

impl Checker<'_> {
    /// Each statement, once. One in a cycle comes before one that it reads, and so sees that one
    /// as an error.
    pub(super) fn order(&mut self) -> Vec<StatementId> {
        let statements = &self.tree.statements;
        // The loads come first, since a force depends on all of them.
        let (loads, mut others): (Vec<StatementId>, Vec<StatementId>) = statements
            .keys()
            .partition(|&id| statements[id].is_sound_load());
        // A `vary` needs the statements that it names, and nothing needs it or the aim.
        others.sort_by_key(|&id| statements[id].is_of_search());
        self.loads_left = loads.len();

        let mut visits: TiVec<StatementId, Visit> = ti_vec![Visit::New; statements.len()];
        let mut order = Vec::with_capacity(statements.len());
        let mut path: Vec<Frame> = Vec::new();
        for root in loads.into_iter().chain(others) {
            let mut next = Some(Dependency {
                statement: root,
                read_at: statements[root].span,
            });
            while let Some(dependency) = next {
                match &mut visits[dependency.statement] {
                    visit @ Visit::New => {
                        *visit = Visit::Open {
                            depth: path.len(),
                            is_reported: false,
                        };
                        path.push(Frame {
                            reached_by: dependency,
                            dependencies: self.dependencies(dependency.statement),
                        });
                    }
                    Visit::Open { depth, is_reported } if !*is_reported => {
                        *is_reported = true;
                        self.report_cycle(&path[*depth + 1..], dependency.read_at);
                    }
                    Visit::Open { .. } | Visit::Done => {}
                }
                while let Some(frame) = path.pop_if(|frame| frame.dependencies.is_empty()) {
                    visits[frame.reached_by.statement] = Visit::Done;
                    order.push(frame.reached_by.statement);
                }
                next = path.last_mut().and_then(|frame| frame.dependencies.pop());
            }
        }
        debug_assert_eq!(order.len(), statements.len());
        order
    }

    /// In reverse, so that they are popped in the order in which they are written.
    fn dependencies(&self, statement: StatementId) -> Vec<Dependency> {
        let statement = &self.tree.statements[statement];
        let mut found = Vec::new();
        for expr in &self.tree.exprs[statement.exprs.clone()] {
            if let Some(statement) = self.statement_read_by(&expr.kind) {
                found.push(Dependency {
                    statement,
                    read_at: expr.span,
                });
            }
        }
        match &statement.kind {
            // With no stated length, it is measured between its drawn points.
            StatementKind::Link {
                points,
                length: None,
                ..
            } => found.extend(points.iter().filter_map(|point| self.coordinates_of(point))),
            StatementKind::Slider { line, .. } => found.extend(
                line.origin
                    .name()
                    .and_then(|name| self.coordinates_of(name)),
            ),
            StatementKind::Mass(mass) => found.extend(self.slider_or_marker(&mass.subject)),
            StatementKind::Marker { construction, .. } => {
                self.add_read_by(construction, &mut found)
            }
            _ => {}
        }
        found.reverse();
        found
    }

    /// What a marker reads besides its expressions.
    fn add_read_by(&self, construction: &Construction, found: &mut Vec<Dependency>) {
        match construction {
            Construction::At(_) => {}
            Construction::Crossing(lines) => {
                let origins = lines.iter().filter_map(|line| line.origin.name());
                found.extend(origins.filter_map(|name| self.slider_or_marker(name)));
            }
            Construction::Centre(bodies) => {
                found.extend(bodies.iter().filter_map(|name| self.slider_or_marker(name)));
            }
        }
    }

    /// What a slider carries, and where a marker is, is known once its statement is checked.
    fn slider_or_marker(&self, name: &Name) -> Option<Dependency> {
        let (Symbol::Slider(_) | Symbol::Marker(_)) = self.symbol(&name.text)? else {
            return None;
        };
        Some(Dependency {
            statement: self.declaration(&name.text)?.statement,
            read_at: name.span,
        })
    }

    /// A measure of the pose, such as `angle(crank)`, reads no statement: it is only solved later.
    fn statement_read_by(&self, expr: &ExprKind) -> Option<StatementId> {
        match expr {
            ExprKind::Name(name) => match self.symbol(name)? {
                Symbol::Value(statement) | Symbol::Target(statement) => Some(statement),
                Symbol::Triangle(_) | Symbol::Marker(_) => Some(self.declaration(name)?.statement),
                Symbol::Point(point) => self.point_statements[point].ground,
                _ => None,
            },
            ExprKind::Call(function, arguments) if function.text.eq_ignore_ascii_case("length") => {
                let ExprKind::Name(name) = &self.tree.exprs[*arguments.first()?].kind else {
                    return None;
                };
                match self.symbol(name)? {
                    Symbol::Link(_) => Some(self.declaration(name)?.statement),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The `ground` or `joint` statement of a point.
    fn coordinates_of(&self, name: &Name) -> Option<Dependency> {
        let Symbol::Point(point) = self.symbol(&name.text)? else {
            return None;
        };
        let statements = self.point_statements[point];
        Some(Dependency {
            statement: statements.ground.or(statements.joint)?,
            read_at: name.span,
        })
    }

    /// `closing` reads the statement that the cycle starts from, and `between` leads from there.
    fn report_cycle(&mut self, between: &[Frame], closing: Span) {
        let name = |span: Span| quoted(span.of(self.source));
        let steps = between
            .iter()
            .take(MOST_STEPS_SHOWN)
            .map(|frame| frame.reached_by.read_at);

        let mut chain = vec![name(closing)];
        chain.extend(steps.clone().map(name));
        if between.len() > MOST_STEPS_SHOWN {
            chain.push("…".to_owned());
        }
        chain.push(name(closing));

        let message = format!("{} depends on itself", name(closing));
        let help = format!(
            "the cycle is {}; give one of them a value of its own",
            chain.join(" → ")
        );
        let mut error = Diagnostic::new(Code::Cycle, closing, message)
            .with_help(help)
            .with_label(closing, "and back here");
        for step in steps {
            error = error.with_label(step, "by way of this");
        }
        self.report(error);
    }
}
