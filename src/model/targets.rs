//! Checks the `target` statement, and `miss` and `worst`.
//!
//! A target holds nothing and asks for nothing by itself. Each row gets a formula for its squared
//! miss in any pose. Which pose counts for it is found only when a `miss` or a `worst` asks.

use super::expression::{Quantity, Value};
use super::terms::{Aggregate, ExprId, MotionQuery, Term};
use super::units::Dimension;
use super::{Checker, Column, DriveId, Row, Target, TargetId};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::numeric::{Binary, RADIANS_PER_DEGREE, Unary};
use crate::syntax::decimal_comma;
use crate::syntax::tree::{self, SyntaxId, Table};
use crate::text::{Span, list, quoted, shortened};

/// What one cell of each row is for.
struct Heading {
    /// The column that it belongs to, as that is written.
    span: Span,
    dimension: Dimension,
    role: Role,
}

#[derive(Clone, Copy)]
enum Role {
    Timing(DriveId),
    /// The x (0) or the y (1) of a point.
    Coordinate(ExprId, usize),
    Value(ExprId),
}

impl Checker<'_> {
    pub(super) fn target(&mut self, table: &Table, statement: Span) -> Option<TargetId> {
        let headings = self.headings(&table.columns)?;
        self.check_size(table, &headings)?;
        // All are read before any can fail, so that each gets its error.
        let rows: Vec<_> = table
            .rows
            .iter()
            .map(|row| self.cells(row, &headings))
            .collect();
        let cells: Vec<Vec<ExprId>> = rows.into_iter().collect::<Option<_>>()?;

        let timing: Vec<DriveId> = headings.iter().filter_map(Heading::drive).collect();
        let compared = &headings[timing.len()..];
        let dimension = self.dimension_of_miss(compared, statement)?;
        let wanted: Vec<&[ExprId]> = cells.iter().map(|row| &row[timing.len()..]).collect();
        let columns = self.columns(compared, &wanted, dimension, statement);

        let mut rows = Vec::new();
        for ((row, all), wanted) in table.rows.iter().zip(&cells).zip(wanted) {
            rows.push(Row {
                span: row.span,
                pose: timing.iter().copied().zip(all.iter().copied()).collect(),
                cells: wanted.to_vec(),
                square: self.squared_miss(&columns, wanted, row.span),
            });
        }
        Some(self.model.targets.push_and_get_key(Target {
            name: table.name.text.clone(),
            statement,
            timing,
            columns,
            rows,
            dimension,
        }))
    }

    /// `miss` or `worst`.
    pub(super) fn miss(&mut self, aggregate: Aggregate, target: TargetId, span: Span) -> Quantity {
        let dimension = self.model.targets[target].dimension;
        let query = Term::Motion(MotionQuery::Misses(aggregate, target));
        let square = self.plane(span).term(query);
        self.unary(Unary::SqrtOfSquare, square, dimension, span)
    }

    /// One for each cell of a row. The drives that lead the columns give its pose.
    fn headings(&mut self, columns: &[SyntaxId]) -> Option<Vec<Heading>> {
        let mut headings: Vec<Heading> = Vec::new();
        for &column in columns {
            let (span, value) = (self.span(column), self.values[column]);
            let heading = |dimension, role| Heading {
                span,
                dimension,
                role,
            };
            if let Value::Drive(drive) = value
                && self.model.drives[drive].law.is_none()
                && headings
                    .iter()
                    .all(|it| it.drive().is_some_and(|other| other != drive))
            {
                headings.push(heading(
                    self.model.drives[drive].dimension,
                    Role::Timing(drive),
                ));
            } else if value.is_place() {
                for (axis, part) in self.place_of(value, span)?.into_iter().enumerate() {
                    headings.push(heading(
                        Dimension::LENGTH,
                        Role::Coordinate(part.expr, axis),
                    ));
                }
            } else {
                let value = self.in_any_pose(column)?;
                headings.push(heading(value.dimension, Role::Value(value.expr)));
            }
        }
        Some(headings)
    }

    fn check_size(&mut self, table: &Table, headings: &[Heading]) -> Option<()> {
        let too_many = |span: Span, limit: usize, what: &str| {
            let message = format!("this target has more than {limit} {what}");
            Diagnostic::new(Code::LimitExceeded, span, message)
        };
        let error = if let Some(row) = table.rows.get(limits::TARGET_ROWS) {
            too_many(row.span, limits::TARGET_ROWS, "rows")
        } else if let Some(heading) = headings.get(limits::TARGET_CELLS) {
            too_many(heading.span, limits::TARGET_CELLS, "cells to a row")
        } else if table.rows.is_empty() {
            let message = format!("target {} has no rows", quoted(&table.name.text));
            Diagnostic::new(Code::InvalidValue, table.name.span, message)
                .with_help("write each in round brackets, as in `[(40, 90), (20, 95)]`")
        } else {
            return Some(());
        };
        self.report(error);
        None
    }

    fn cells(&mut self, row: &tree::Row, headings: &[Heading]) -> Option<Vec<ExprId>> {
        if row.cells.len() != headings.len() {
            self.report(self.wrong_length(row, headings));
            return None;
        }
        let cell =
            |(&cell, heading): (&SyntaxId, &Heading)| self.fixed_value(cell, heading.dimension);
        Some(row.cells.iter().zip(headings).map(cell).collect())
    }

    fn wrong_length(&self, row: &tree::Row, headings: &[Heading]) -> Diagnostic {
        // In `(1,5, 2)`, unlike `(1,5,2)`, the spaces tell which commas part the cells.
        let may_have_decimal_comma =
            row.cells.len() > headings.len() && row.span.of(self.source).contains(", ");
        let mut cells = row.cells.iter().filter(|_| may_have_decimal_comma);
        if let Some(error) = cells.find_map(|&cell| decimal_comma(self.source, self.span(cell).end))
        {
            return error;
        }
        let cells = |count: usize| format!("{count} cell{}", if count == 1 { "" } else { "s" });
        let message = format!(
            "this row has {}, but the columns take {}",
            cells(row.cells.len()),
            headings.len()
        );
        let name = |heading: &Heading| {
            let text = shortened(heading.span.of(self.source));
            match heading.role {
                Role::Coordinate(_, axis) => format!("`{text}.{}`", ["x", "y"][axis]),
                _ => format!("`{text}`"),
            }
        };
        let help = format!("each row holds {}", list(headings.iter().map(name), "and"));
        Diagnostic::new(Code::InvalidValue, row.span, message).with_help(help)
    }

    /// That of the columns, which must agree. Only angles may stand beside lengths.
    fn dimension_of_miss(&mut self, compared: &[Heading], statement: Span) -> Option<Dimension> {
        let is_length = |heading: &&Heading| heading.dimension == Dimension::LENGTH;
        let Some(first) = compared.iter().find(is_length).or(compared.first()) else {
            let help =
                "a drive only says where each row is; add a point or a formula as a further column";
            self.invalid(statement, "this target has nothing to compare", help);
            return None;
        };
        let fits = |heading: &Heading| {
            heading.dimension == first.dimension
                || (is_length(&first) && heading.dimension == Dimension::ANGLE)
        };
        let Some(odd) = compared.iter().find(|heading| !fits(heading)) else {
            return Some(first.dimension);
        };
        let [one, other] = [first, odd].map(|it| self.model.units.describe(it.dimension));
        let message = format!("a miss cannot combine {one} and {other}");
        let error = Diagnostic::new(Code::DimensionMismatch, odd.span, message)
            .with_label(first.span, one)
            .with_label(odd.span, other)
            .with_help("give each a target of its own, or multiply one by what it is worth");
        self.report(error);
        None
    }

    fn columns(
        &mut self,
        compared: &[Heading],
        wanted: &[&[ExprId]],
        dimension: Dimension,
        span: Span,
    ) -> Vec<Column> {
        let one = self.number(1.0, span).expr;
        let is_mixed = compared
            .iter()
            .any(|heading| heading.dimension != dimension);
        let of_angle = match is_mixed {
            true => self.worth_of_a_degree(compared, wanted, span),
            false => one,
        };
        let column = |heading: &Heading| {
            let (Role::Coordinate(value, _) | Role::Value(value)) = heading.role else {
                return None;
            };
            let is_angle = heading.dimension == Dimension::ANGLE;
            Some(Column {
                value,
                is_angle,
                starts_point: matches!(heading.role, Role::Coordinate(_, 0)),
                weight: if is_angle { of_angle } else { one },
            })
        };
        compared.iter().filter_map(column).collect()
    }

    /// A radian counts as the diagonal of the box round the points. Where no column is a point, each
    /// length is a side of the box.
    fn worth_of_a_degree(
        &mut self,
        compared: &[Heading],
        wanted: &[&[ExprId]],
        span: Span,
    ) -> ExprId {
        let indices = |keep: &dyn Fn(&Heading) -> bool| -> Vec<usize> {
            (0..compared.len())
                .filter(|&index| keep(&compared[index]))
                .collect()
        };
        let along =
            |axis| indices(&|it| matches!(it.role, Role::Coordinate(_, own) if own == axis));
        let mut sides = vec![along(0), along(1)];
        if sides[0].is_empty() {
            let lengths = indices(&|it| it.dimension == Dimension::LENGTH);
            sides = lengths.into_iter().map(|index| vec![index]).collect();
        }

        let mut square = self.number(0.0, span);
        for side in sides {
            let cells = wanted
                .iter()
                .flat_map(|row| side.iter().map(|&index| row[index]));
            let extent = self.extent(cells.collect(), span);
            let mut plane = self.plane(span);
            let share = plane.unary(Unary::Square, extent);
            square = plane.binary(Binary::Add, square, share);
        }
        let diagonal = self.plane(span).unary(Unary::SqrtOfSquare, square);
        self.scaled(diagonal, RADIANS_PER_DEGREE, Dimension::NONE, span)
            .expr
    }

    /// The least of the cells less the greatest.
    fn extent(&mut self, cells: Vec<ExprId>, span: Span) -> Quantity {
        let cells: Vec<Quantity> = cells.into_iter().map(|cell| self.stored(cell)).collect();
        let mut plane = self.plane(span);
        let (mut least, mut least_negated) = (cells[0], plane.unary(Unary::Neg, cells[0]));
        for &cell in &cells[1..] {
            let negated = plane.unary(Unary::Neg, cell);
            least = plane.binary(Binary::Min, least, cell);
            least_negated = plane.binary(Binary::Min, least_negated, negated);
        }
        plane.binary(Binary::Add, least, least_negated)
    }

    fn squared_miss(&mut self, columns: &[Column], cells: &[ExprId], span: Span) -> ExprId {
        let mut plane = self.plane(span);
        let mut sum: Option<Quantity> = None;
        for (column, &cell) in columns.iter().zip(cells) {
            let mut difference = plane.term(Term::Binary(Binary::Sub, column.value, cell));
            if column.is_angle {
                // Into ±180°, so that the jump lies as far from a good fit as it can.
                let half_turn = plane.number(180.0);
                let shifted = plane.binary(Binary::Add, difference, half_turn);
                let wrapped = plane.unary(Unary::Wrap, shifted);
                let within = plane.binary(Binary::Sub, wrapped, half_turn);
                difference = plane.term(Term::Binary(Binary::Mul, within.expr, column.weight));
            }
            let square = plane.unary(Unary::Square, difference);
            sum = Some(sum.map_or(square, |sum| plane.binary(Binary::Add, sum, square)));
        }
        sum.expect("a target has a column to compare").expr
    }
}

impl Heading {
    fn drive(&self) -> Option<DriveId> {
        match self.role {
            Role::Timing(drive) => Some(drive),
            _ => None,
        }
    }
}
