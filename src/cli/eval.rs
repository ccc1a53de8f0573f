//! `linkage eval`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use unicode_width::UnicodeWidthStr;

use super::files::Job;
use super::reports::{json, terminal};
use super::rows::{self, Cell};
use super::source::Report;
use super::{DesignOptions, Outcome, print_to_stderr};
use crate::analysis::{Detail, Query};
use crate::text::{fixed, printable};

#[derive(Args)]
pub struct Eval {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to write the results; but for JSON, diagnostics go to standard error
    #[arg(long, value_enum, default_value_t = Format::Table, ignore_case = true)]
    format: Format,
    /// Show this expression too
    #[arg(long = "query", value_name = "EXPR", allow_hyphen_values = true)]
    queries: Vec<String>,
    #[command(flatten)]
    options: DesignOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// The summary, then a line for each query
    Table,
    /// At full precision, with the summary and the diagnostics
    Json,
    /// At full precision, a row for each file
    Csv,
}

impl Eval {
    pub fn run(&self, output: &mut Vec<u8>, color: bool) -> Outcome {
        let detail = if self.format == Format::Csv { Detail::Verdict } else { Detail::Full };
        let findings = Job { paths: &self.paths, options: &self.options, queries: &self.queries, detail }.run();
        let reports = &findings.reports;
        if self.format != Format::Json {
            reports.iter().for_each(|report| print_to_stderr(&terminal::full(report, color)));
        }
        let is_single = reports.len() == 1 && self.paths.len() == 1 && !self.paths[0].is_dir();
        output.extend(match self.format {
            Format::Json => json::report(reports).into_bytes(),
            Format::Csv => csv(reports, !is_single),
            Format::Table if is_single => table(&reports[0]).into_bytes(),
            Format::Table => reports
                .iter()
                .map(|report| format!("{}\n{}", report.path, table(report)))
                .collect::<Vec<_>>()
                .join("\n")
                .into_bytes(),
        });
        findings.outcome()
    }
}

fn table(report: &Report) -> String {
    let summary = report.analysis.summary.iter().flat_map(|summary| &summary.lines);
    let mut text: String = summary.map(|(heading, line)| format!("{heading:<12}  {line}\n")).collect();
    let rows: Vec<(String, String, &Query)> =
        report.analysis.queries().iter().map(|query| (one_line(query.name()), number(query), query)).collect();
    if !text.is_empty() && !rows.is_empty() {
        text.push('\n');
    }
    let whole_part = |value: &str| value.find('.').unwrap_or(value.len());
    let widest = |width: &dyn Fn(&(String, String, &Query)) -> usize| rows.iter().map(width).max().unwrap_or(0);
    let (names, wholes) = (widest(&|row| row.0.width()).min(40), widest(&|row| whole_part(&row.1)));
    let fractions = widest(&|row| row.1.len() - whole_part(&row.1));
    for (name, value, query) in &rows {
        let (whole, fraction) = value.split_at(whole_part(value));
        let unit = if query.value().is_some() { query.unit() } else { "" };
        let line = format!(
            "{name}{}  {whole:>wholes$}{fraction:<fractions$} {unit}",
            " ".repeat(names.saturating_sub(name.width()))
        );
        text += line.trim_end();
        text.push('\n');
    }
    text
}

/// Four decimals, or as many as show four digits of a small value. What is far smaller still is rounding. A count has none.
fn number(query: &Query) -> String {
    let Some(value) = query.value() else { return "none".to_owned() };
    let decimals = if value.abs() < 1e-9 { 4 } else { (3.0 - value.abs().log10().floor()).max(4.0) as usize };
    fixed(value, if value.fract() == 0.0 && query.unit().is_empty() { 0 } else { decimals })
}

fn one_line(name: &str) -> String {
    name.chars().map(|c| if c.is_whitespace() { ' ' } else { printable(c) }).collect()
}

fn csv(reports: &[Report], with_paths: bool) -> Vec<u8> {
    let heading = |query: &Query| (query.name().to_owned(), query.unit().to_owned());
    let mut headings = Vec::from_iter(with_paths.then(|| ("file".to_owned(), String::new())));
    let mut column_of = rustc_hash::FxHashMap::default();
    for heading in reports.iter().flat_map(|report| report.analysis.queries()).map(heading) {
        column_of.entry(heading.clone()).or_insert_with(|| {
            headings.push(heading);
            headings.len() - 1
        });
    }
    if reports.is_empty() || headings.is_empty() {
        return Vec::new();
    }
    let mut bytes = rows::Format::Csv.head(&headings);
    for report in reports {
        let mut cells = Vec::from_iter(with_paths.then_some(Cell::Text(&report.path)));
        cells.resize(headings.len(), Cell::Number(f64::NAN));
        for query in report.analysis.queries() {
            cells[column_of[&heading(query)]] = Cell::Number(query.value().unwrap_or(f64::NAN));
        }
        rows::Format::Csv.row(cells, false, &mut bytes);
    }
    bytes
}
