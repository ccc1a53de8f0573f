//! A batch's output: the inputs, the verdict, the queries, and the message of the worst fault.

use super::{Input, Row, Value};
use crate::analysis::{Analysis, Design, Detail, Query};
use crate::cli::rows::{Cell, query_cells, query_columns};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::model::Model;

/// One design, judged.
pub struct Judged<'a> {
    row: &'a Row,
    model: &'a Model,
    analysis: Analysis,
    codes: String,
}

/// Each column's name and unit.
pub fn headings(inputs: &[Input], model: &Model) -> Vec<(String, String)> {
    let plain = |name: &str| (name.to_owned(), String::new());
    let mut results = vec![plain("status"), plain("codes")];
    for query in &model.queries {
        for ending in query_columns(!model.tolerances.is_empty()) {
            results.push((query.name.clone() + ending, query.unit.symbol.clone()));
        }
    }
    results.push(plain("message"));

    let heading = |input: &Input| {
        // As when a table of results is run again.
        let is_taken = results
            .iter()
            .any(|(name, unit)| input.name == *name || input.name == format!("{name} [{unit}]"));
        let prefix = if is_taken { "input " } else { "" };
        let unit = input.sets.as_ref().map(|(_, unit)| unit.symbol.clone());
        (format!("{prefix}{}", input.name), unit.unwrap_or_default())
    };
    [inputs.iter().map(heading).collect(), results].concat()
}

impl<'a> Judged<'a> {
    pub fn new(row: &'a Row, inputs: &[Input], base: &Design<'a>) -> Judged<'a> {
        let analysis = match &row.fault {
            Some(fault) => Analysis::of_error(*fault.clone()),
            None => design_of(row, inputs, base).evaluate_in(Detail::Verdict),
        };
        Judged {
            row,
            model: &base.mechanism.model,
            codes: codes(&analysis),
            analysis,
        }
    }

    /// One for each of the [`headings`].
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let inputs = self.row.values.iter().map(|value| match value {
            Value::Number(number) => Cell::of_number(*number),
            Value::Text(text) => Cell::Text(text),
        });
        // Of equals, this takes the first in the file.
        let worst = faults(&self.analysis)
            .rev()
            .max_by_key(|each| each.severity());
        let status = worst.map_or("ok", |worst| worst.severity().name());
        let columns = query_columns(!self.model.tolerances.is_empty()).len();
        // A row that could not be read has no results, but still has their cells.
        let results = (0..self.model.queries.len()).map(|query| self.analysis.queries().get(query));
        inputs
            .chain([Cell::Text(status), Cell::Text(&self.codes)])
            .chain(results.flat_map(move |query| query_cells(query).into_iter().take(columns)))
            .chain([Cell::Text(worst.map_or("", Diagnostic::message))])
    }
}

fn design_of<'m>(row: &Row, inputs: &[Input], base: &Design<'m>) -> Design<'m> {
    let mut design = base.clone();
    for (input, value) in inputs.iter().zip(&row.values) {
        if let (Some((id, unit)), Value::Number(value)) = (&input.sets, value) {
            design.set_internal(*id, value * unit.size);
        }
    }
    design
}

/// Those of the errors and the warnings, each once.
fn codes(analysis: &Analysis) -> String {
    let mut codes: Vec<&str> = Vec::new();
    for fault in faults(analysis) {
        if !codes.contains(&fault.code()) {
            codes.push(fault.code());
        }
    }
    // It is only a remark, but a row has no other place to mark its bounds.
    if analysis.queries().iter().any(Query::has_loose_bounds) {
        codes.push(Code::LooseBound.name());
    }
    codes.join(" ")
}

fn faults(analysis: &Analysis) -> impl DoubleEndedIterator<Item = &Diagnostic> {
    let diagnostics = analysis.diagnostics().iter();
    diagnostics.filter(|each| each.severity() > Severity::Info)
}
