//! The designs that were found, as a table, as CSV and as JSON. The fields of JSON are a contract.

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use crate::analysis::Query;
use crate::cli::eval::padded;
use crate::cli::rows::{self, Cell};
use crate::find::wording::{assertion_text, cells, remarks, shown_value};
use crate::find::{Found, Need, Outcome, Problem, Setting, Value};
use crate::text::{LineIndex, list, shortened};

/// A line for each varied value, the aim and each query, and a column for each design.
pub fn table(problem: &Problem, designs: &[Found]) -> String {
    let Some(first) = designs.first() else {
        return String::new();
    };
    let mut lines = vec![vec!["design".to_owned()]];
    lines[0].extend((1..=designs.len()).map(|number| number.to_string()));
    let columns: Vec<Vec<[String; 3]>> = designs
        .iter()
        .map(|design| cells(problem, design))
        .collect();
    for (index, [name, _, unit]) in columns[0].iter().enumerate() {
        let values = columns.iter().map(|column| column[index][1].clone());
        lines.push(
            [name.clone()]
                .into_iter()
                .chain(values)
                .chain([unit.clone()])
                .collect(),
        );
    }

    let width = |column: usize| {
        lines
            .iter()
            .map(|line| line[column].width())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..=designs.len()).map(width).collect();
    let mut text = String::new();
    for (index, line) in lines.iter().enumerate() {
        let mut row = padded(&line[0], widths[0]);
        for (cell, width) in line[1..].iter().zip(widths[1..].iter().chain([&0])) {
            row += &format!("  {}{cell}", " ".repeat(width.saturating_sub(cell.width())));
        }
        text += row.trim_end();
        text += if index == first.settings.len() {
            "\n\n"
        } else {
            "\n"
        };
    }
    let remarks = designs.iter().enumerate().flat_map(|(index, design)| {
        remarks(problem, design)
            .into_iter()
            .map(move |remark| format!("{}: {remark}\n", index + 1))
    });
    let remarks: String = remarks.collect();
    if remarks.is_empty() {
        text
    } else {
        text + "\n" + &remarks
    }
}

pub fn csv(problem: &Problem, designs: &[Found]) -> Vec<u8> {
    let Some(first) = designs.first() else {
        return Vec::new();
    };
    let endings = rows::query_columns(first.analysis.has_tolerances);
    let mut headings = vec![("design".to_owned(), String::new())];
    headings.extend(
        first
            .settings
            .iter()
            .map(|it| (it.name.clone(), it.unit.clone())),
    );
    headings.push(("aim".to_owned(), aim_unit(problem).to_owned()));
    for query in first.analysis.queries() {
        headings.extend(
            endings
                .iter()
                .map(|ending| (query.name().to_owned() + ending, query.unit().to_owned())),
        );
    }
    let mut bytes = rows::Format::Csv.head(&headings);
    for (index, design) in designs.iter().enumerate() {
        let number = (index + 1).to_string();
        let mut cells = vec![Cell::Text(&number)];
        cells.extend(design.settings.iter().map(|setting| match &setting.value {
            Value::Number(value) => Cell::of_number(*value),
            Value::Branch(words) => Cell::Text(words),
        }));
        cells.push(design.aim.map_or(Cell::Empty, Cell::of_number));
        for query in design.analysis.queries() {
            cells.extend(
                rows::query_cells(Some(query))
                    .into_iter()
                    .take(endings.len()),
            );
        }
        rows::Format::Csv.row(cells, false, &mut bytes);
    }
    bytes
}

/// `None` for a file with faults, which has no designs.
pub fn json(found: Option<(&Problem, &Outcome)>) -> Vec<u8> {
    let mut document = json!({ "version": 1, "designs": [] });
    if let Some((problem, outcome)) = found {
        document["designs"] = outcome
            .designs
            .iter()
            .map(|design| json_of(problem, design))
            .collect();
        if let Some(nearest) = &outcome.nearest {
            let objections: Vec<&str> = nearest
                .analysis
                .objections()
                .map(|it| it.message())
                .collect();
            document["nearest"] =
                json!({ "values": json_of_settings(&nearest.settings), "objections": objections });
        }
    }
    format!("{document:#}\n").into_bytes()
}

/// It does not say that there is none, since the search proves nothing.
pub fn no_design(nearest: &Found, path: &str) -> String {
    let setting = |it: &Setting| {
        format!(
            "{} = {}",
            shortened(&it.name),
            format!("{} {}", shown_value(it, 6), it.unit).trim_end()
        )
    };
    let mut text = format!(
        "error: the search found no design that passes\nThe nearest has {}:\n",
        list(nearest.settings.iter().map(setting), "and")
    );
    let lines = LineIndex::new(&nearest.source);
    for objection in nearest.analysis.objections() {
        text += &format!(
            "  {path}:{}: {}\n",
            lines.line_of(objection.span.start) + 1,
            objection.message()
        );
    }
    if nearest.analysis.objections().next().is_none() {
        text += "  the aim has no value there\n";
    }
    text + "help: loosen that, widen the ranges, or search longer with --seconds\n"
}

fn aim_unit(problem: &Problem) -> &str {
    problem
        .model()
        .aim
        .as_ref()
        .map_or("", |aim| &aim.unit.symbol)
}

fn json_of(problem: &Problem, design: &Found) -> serde_json::Value {
    let query = |query: &Query| {
        let mut fields =
            json!({ "name": query.name(), "value": query.value(), "unit": query.unit() });
        if design.analysis.has_tolerances {
            (fields["low"], fields["high"]) = (json!(query.low()), json!(query.high()));
        }
        fields
    };
    let binding = design.binding.iter().filter_map(|need| match *need {
        Need::Assertion(index) => Some(assertion_text(problem, index)),
        Need::Room | Need::Dimension => None,
    });
    json!({
        "values": json_of_settings(&design.settings),
        "aim": design.aim,
        "queries": Vec::from_iter(design.analysis.queries().iter().map(query)),
        "at_edge": Vec::from_iter(design.edges.iter().map(|edge| &edge.name)),
        "binding": Vec::from_iter(binding),
        "source": design.source,
    })
}

fn json_of_settings(settings: &[Setting]) -> serde_json::Value {
    let of_one = |setting: &Setting| {
        let value = match &setting.value {
            Value::Number(value) => json!(value),
            Value::Branch(words) => json!(words),
        };
        json!({ "name": setting.name, "value": value, "unit": setting.unit })
    };
    settings.iter().map(of_one).collect()
}
