//! The edit that adds a row to a target, or a first target to the file.
//!
//! It reads the text and not the model, since a target without rows is an error, and is not in that.

use super::numbers::Written;
use super::statements;
use crate::analysis::{Study, Viewpoint};
use crate::model::{Dimension, DriveId, Model};
use crate::plane::Point;
use crate::resolve::Names;
use crate::syntax::tree::{ExprKind, StatementKind, Table};
use crate::text::{Edits, Span, line_end, quoted};

/// What each cell of a target's rows is for.
pub struct Columns<'t>(Vec<Cell<'t>>);

enum Cell<'t> {
    /// The x (0) or the y (1) of a point or a marker.
    Coordinate(&'t str, usize),
    Drive(DriveId),
    Formula,
}

/// A row that would end past this column starts a line of its own.
const WIDEST_LINE: usize = 100;
/// A drive's value is written to so many degrees, or in the same steps as the place.
const ANGLE_STEP: f64 = 0.1;

impl<'t> Columns<'t> {
    pub fn of(table: &Table, written: &'t Written, model: &Model) -> Columns<'t> {
        let mut cells = Vec::new();
        for &column in &table.columns {
            let ExprKind::Name(name) = &written.tree.exprs[column].kind else {
                cells.push(Cell::Formula);
                continue;
            };
            let is_place = model.points.iter().any(|it| it.name == *name)
                || model.markers.iter().any(|it| it.name == *name);
            match model.inputs().position(|it| it.name == *name) {
                _ if is_place => cells.extend([0, 1].map(|axis| Cell::Coordinate(name, axis))),
                Some(drive) => cells.push(Cell::Drive(drive)),
                None => cells.push(Cell::Formula),
            }
        }
        Columns(cells)
    }

    /// Each point's name, and the cell of its x.
    pub fn points(&self) -> Vec<(&'t str, usize)> {
        let point = |(index, cell): (usize, &Cell<'t>)| match *cell {
            Cell::Coordinate(name, 0) => Some((name, index)),
            _ => None,
        };
        self.0.iter().enumerate().filter_map(point).collect()
    }
}

/// The names of the targets to which a click can add a row: those of one point.
pub fn open_targets(study: &Study) -> Vec<String> {
    let written = Written::new(study.source, &study.model.units);
    let tables = open_tables(&written, study.model);
    tables.map(|(table, _)| table.name.text.clone()).collect()
}

/// Adds a row with its point `at` this place, in steps no larger than `step`. A drive gets its value in
/// the viewpoint, and any other cell that of the row before. Without a `target`, it is the first.
pub fn add_row(
    study: &Study,
    view: &Viewpoint,
    target: Option<&str>,
    at: Point,
    step: f64,
) -> Result<Edits, String> {
    let (model, source) = (study.model, study.source);
    let written = Written::new(source, &model.units);
    let place = at.map(|part| written.literal(part, step, Dimension::LENGTH));
    let mut tables = open_tables(&written, model);
    let Some((table, statement)) =
        tables.find(|(it, _)| target.is_none_or(|name| it.name.text == name))
    else {
        return first_target(study, &written, &place);
    };

    let last = table.rows.last();
    let cell = |(index, cell): (usize, &Cell)| match *cell {
        Cell::Coordinate(_, axis) => Some(place[axis].clone()),
        Cell::Drive(drive) => {
            let dimension = model.drives[drive].dimension;
            let step = if dimension == Dimension::ANGLE {
                ANGLE_STEP
            } else {
                step
            };
            let value = Some(view.drives[drive]).filter(|it| it.is_finite())?;
            Some(written.literal(value, step, dimension))
        }
        Cell::Formula => Some(
            written.tree.exprs[*last?.cells.get(index)?]
                .span
                .of(source)
                .to_owned(),
        ),
    };
    let columns = Columns::of(table, &written, model);
    let cells: Option<Vec<String>> = columns.0.iter().enumerate().map(cell).collect();
    let cells =
        cells.ok_or_else(|| format!("type the first row of {}", quoted(&table.name.text)))?;
    let row = format!("({})", cells.join(", "));

    let (end, separator) = match last {
        Some(last) => (
            last.span.end,
            separator_after(source, last.span, statement, row.len()),
        ),
        // Just inside the closing bracket.
        None => (statement.end - 1, String::new()),
    };
    Ok(vec![(Span::new(end, end), separator + &row)])
}

fn open_tables<'w>(written: &'w Written, model: &Model) -> impl Iterator<Item = (&'w Table, Span)> {
    let statements = written.tree.statements.iter();
    let tables = statements.filter_map(|statement| match &statement.kind {
        StatementKind::Target(table) => Some((&**table, statement.span)),
        _ => None,
    });
    tables.filter(|(table, _)| Columns::of(table, written, model).points().len() == 1)
}

/// A new line where the last row has one to itself, or where its line is full.
fn separator_after(source: &str, last: Span, statement: Span, width: usize) -> String {
    let start = last.whole_lines(source).start;
    let before = &source[start..last.start];
    let indent = &before[..before.len() - before.trim_start().len()];
    let is_full = source[start..last.end].chars().count() + width > WIDEST_LINE;
    match (before == indent || is_full, start > statement.start) {
        (false, _) => ", ".to_owned(),
        (true, true) => format!(",{}{indent}", line_end(source)),
        (true, false) => format!(",{}{indent}    ", line_end(source)),
    }
}

/// For the last point that one link carries alone, or else the last that moves.
fn first_target(study: &Study, written: &Written, [x, y]: &[String; 2]) -> Result<Edits, String> {
    let moving = study.model.points.iter().filter(|it| it.ground.is_none());
    let point = moving.max_by_key(|it| it.links.len() == 1);
    let point = point.ok_or("a target needs a point that moves")?;
    let name = statements::free_name(&Names::of(&written.tree), &["path"], &[]);
    let statement = format!("target {name}({}) = [({x}, {y})]", point.name);
    Ok(statements::append(study.source, &statement).edits)
}
