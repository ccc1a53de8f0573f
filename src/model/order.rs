//! Orders the statements so that each comes after those whose values it needs, and reports cycles.

use super::{Checker, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::tree::{ExprKind, Name, Origin, StatementKind};
use crate::text::{Span, quoted};

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    /// At this depth of the walk.
    Open(usize),
    Done,
}

struct Frame {
    statement: usize,
    /// Each statement that it needs, with the name that asks for it; the next one last.
    needs: Vec<(usize, Span)>,
    asked_by: Span,
}

impl Checker<'_> {
    /// A statement in a cycle is checked before one that it needs, and so sees that one as an error.
    pub(super) fn order(&mut self) -> Vec<usize> {
        let count = self.tree.statements.len();
        let (mut visits, mut order) = (vec![Visit::New; count], Vec::with_capacity(count));
        let mut reported = vec![false; count];
        let mut path: Vec<Frame> = Vec::new();
        // The loads come first, since a force depends on all of them.
        let is_load = |statement: &usize| {
            matches!(
                self.tree.statements[*statement].kind,
                StatementKind::Load { .. }
            )
        };
        let (loads, others): (Vec<usize>, Vec<usize>) = (0..count).partition(is_load);
        self.loads_left = loads.len();
        for root in loads.into_iter().chain(others) {
            let mut next = Some((root, Span::default()));
            while let Some((statement, asked_by)) = next {
                match visits[statement] {
                    Visit::New => {
                        visits[statement] = Visit::Open(path.len());
                        path.push(Frame {
                            statement,
                            needs: self.needs(statement),
                            asked_by,
                        });
                    }
                    Visit::Open(depth) if !std::mem::replace(&mut reported[statement], true) => {
                        self.report_cycle(&path[depth + 1..], asked_by);
                    }
                    Visit::Open(_) | Visit::Done => {}
                }
                while let Some(frame) = path.pop_if(|frame| frame.needs.is_empty()) {
                    visits[frame.statement] = Visit::Done;
                    order.push(frame.statement);
                }
                next = path.last_mut().and_then(|frame| frame.needs.pop());
            }
        }
        order
    }

    fn needs(&self, statement: usize) -> Vec<(usize, Span)> {
        let statement = &self.tree.statements[statement];
        let declaration = |name: &str| {
            self.symbols
                .get(name)
                .map(|found| (found.symbol, found.statement))
        };
        let coordinates = |name: &Name| match declaration(&name.text)? {
            (Symbol::Point(point), _) => {
                let statements = self.point_statements[point];
                Some((statements.ground.or(statements.joint)?, name.span))
            }
            _ => None,
        };
        let mut needs = Vec::new();
        for expr in &self.tree.exprs[statement.exprs.clone()] {
            let needed = match &expr.kind {
                ExprKind::Name(name) => match declaration(name) {
                    Some((Symbol::Value | Symbol::Triangle(_), statement)) => Some(statement),
                    Some((Symbol::Point(point), _)) => self.point_statements[point].ground,
                    _ => None,
                },
                ExprKind::Call(function, arguments)
                    if function.text.eq_ignore_ascii_case("length") =>
                {
                    match arguments
                        .first()
                        .map(|&argument| &self.tree.exprs[argument].kind)
                    {
                        Some(ExprKind::Name(name)) => match declaration(name) {
                            Some((Symbol::Link(_), statement)) => Some(statement),
                            _ => None,
                        },
                        _ => None,
                    }
                }
                _ => None,
            };
            needs.extend(needed.map(|needed| (needed, expr.span)));
        }
        match &statement.kind {
            StatementKind::Link {
                points,
                length: None,
                ..
            } => needs.extend(points.iter().filter_map(coordinates)),
            StatementKind::Slider {
                origin: Origin::Point(origin),
                ..
            } => needs.extend(coordinates(origin)),
            _ => {}
        }
        needs.reverse();
        needs
    }

    fn report_cycle(&mut self, between: &[Frame], closing: Span) {
        const MOST_SHOWN: usize = 8;
        let name = |span: Span| quoted(span.of(self.source));
        let mut chain = vec![name(closing)];
        chain.extend(
            between
                .iter()
                .take(MOST_SHOWN)
                .map(|frame| name(frame.asked_by)),
        );
        chain.extend((between.len() > MOST_SHOWN).then(|| "…".to_owned()));
        chain.push(name(closing));
        let mut error = Diagnostic::new(
            Code::Cycle,
            closing,
            format!("{} depends on itself", name(closing)),
        )
        .with_help(format!(
            "the cycle is {}; give one of them a value of its own",
            chain.join(" → ")
        ))
        .with_label(closing, "and back here");
        for frame in between.iter().take(MOST_SHOWN) {
            error = error.with_label(frame.asked_by, "by way of this");
        }
        self.report(error);
    }
}
