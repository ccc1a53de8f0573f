//! What a table's columns stand for.

use super::Input;
use crate::analysis::Mechanism;
use crate::cli::print_to_stderr;
use crate::diagnostic::closest;
use crate::model::{LetId, ShownUnit};
use crate::syntax::normalized;
use crate::text::quoted;

/// Whether the cell names a `let`, in any letter case.
pub fn names_a_let(cell: &str, mechanism: &Mechanism) -> bool {
    let name = name_and_unit(cell).0.to_lowercase();
    mechanism
        .let_names()
        .any(|each| each.to_lowercase() == name)
}

/// Whether the row gives only the units of the header above it.
pub fn is_unit_row(cells: &[String], inputs: &[Input], mechanism: &Mechanism) -> bool {
    let mut units = inputs
        .iter()
        .zip(cells)
        .filter(|(_, cell)| !cell.is_empty())
        .filter_map(|(input, cell)| Some((input.sets.as_ref()?.0, cell)))
        .peekable();
    units.peek().is_some()
        && units.all(|(id, cell)| {
            unbracketed(cell) == "-" || mechanism.unit_for(id, unbracketed(cell)).is_some()
        })
}

/// `units` is the row below the header, if that holds units.
pub fn inputs(
    cells: &[String],
    units: &[String],
    mechanism: &Mechanism,
) -> Result<Vec<Input>, String> {
    let names: Vec<String> = cells.iter().map(|cell| name_and_unit(cell).0).collect();
    let mut inputs: Vec<Input> = Vec::new();
    for (index, cell) in cells.iter().enumerate() {
        let Some(name) = let_named_by(cell, &names, mechanism)? else {
            let name = if cell.is_empty() {
                format!("column {}", index + 1)
            } else {
                cell.clone()
            };
            inputs.push(Input { name, sets: None });
            continue;
        };
        if inputs
            .iter()
            .any(|input| input.sets.is_some() && input.name == name)
        {
            return Err(format!("two columns give {}", quoted(name)));
        }
        if let Some(id) = mechanism.settable(name)? {
            let unit = unit_of_column(cell, units.get(index), id, mechanism)?;
            let (name, sets) = (name.to_owned(), Some((id, unit)));
            inputs.push(Input { name, sets });
        }
    }
    Ok(inputs)
}

/// The `let` that a column sets: the one with just its name, or else the one that differs in letter
/// case and has no column of its own among `columns`.
fn let_named_by<'m>(
    cell: &str,
    columns: &[String],
    mechanism: &'m Mechanism,
) -> Result<Option<&'m str>, String> {
    let (name, _) = name_and_unit(cell);
    if let Some(exact) = mechanism.let_names().find(|each| *each == name) {
        return Ok(Some(exact));
    }
    let is_taken = |each: &str| columns.iter().any(|column| column == each);
    let mut alike = mechanism
        .let_names()
        .filter(|each| each.to_lowercase() == name.to_lowercase() && !is_taken(each));
    match (alike.next(), alike.next()) {
        (Some(first), Some(second)) => {
            let [cell, first, second] = [cell, first, second].map(quoted);
            Err(format!("column {cell} could be {first} or {second}"))
        }
        (only, _) => Ok(only),
    }
}

/// The unit in the header's cell, else the one in the cell `below` it, else the `let`'s own.
fn unit_of_column(
    cell: &str,
    below: Option<&String>,
    id: LetId,
    mechanism: &Mechanism,
) -> Result<ShownUnit, String> {
    let stated = name_and_unit(cell)
        .1
        .or(below.map(|unit| unbracketed(unit)));
    let setting = &mechanism.model.lets[id];
    let Some(unit) = stated.filter(|unit| !["", "-", "1"].contains(unit)) else {
        return Ok(setting.written_unit.clone());
    };
    mechanism.unit_for(id, unit).ok_or_else(|| {
        let [cell, unit, name] = [cell, unit, &setting.name].map(quoted);
        format!("in column {cell}, {unit} is no unit of {name}")
    })
}

/// A column that was meant to set something would otherwise leave every design with the file's own value.
pub fn warn_of_near_misses(inputs: &[Input], mechanism: &Mechanism) {
    let open = || {
        mechanism.let_names().filter(|each| {
            inputs
                .iter()
                .all(|input| input.sets.is_none() || input.name != *each)
        })
    };
    for input in inputs.iter().filter(|input| input.sets.is_none()) {
        let name = name_and_unit(&input.name).0;
        // `b_mm`, or `crank length` for `crank_length`.
        let words = |text: &str| {
            Vec::from_iter(
                text.split(|c: char| !c.is_alphanumeric())
                    .map(str::to_lowercase),
            )
        };
        let starts_with = |each: &&str| words(&name).starts_with(&words(each));
        let cause = match closest(&name, open()).or_else(|| open().find(starts_with)) {
            Some(near) => format!("did you mean {}?", quoted(near)),
            None if mechanism.model.links.iter().any(|link| link.name == name) => {
                "to set a link, give it a `let` as its length".to_owned()
            }
            None => continue,
        };
        print_to_stderr(&format!(
            "warning: column {} is no `let`, so it is only carried through; {cause}\n",
            quoted(&input.name)
        ));
    }
}

/// Of `b`, `b [cm]` or `b (cm)`.
fn name_and_unit(cell: &str) -> (String, Option<&str>) {
    let cell = cell.trim_start_matches('#').trim_start();
    match cell.find(['[', '(']).filter(|_| cell.ends_with([']', ')'])) {
        Some(start) => (
            normalized(cell[..start].trim_end()),
            Some(unbracketed(&cell[start..])),
        ),
        None => (normalized(cell), None),
    }
}

fn unbracketed(unit: &str) -> &str {
    unit.trim_matches(['[', ']', '(', ')', ' '])
}
