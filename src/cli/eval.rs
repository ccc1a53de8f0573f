//! `linkage eval`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use unicode_width::UnicodeWidthStr;

use super::files::Job;
use super::reports::{json, terminal};
use super::rows::{self, Cell};
use super::source::Report;
use super::{DesignOptions, Outcome, complain, print_to_stderr};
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
    #[command(flatten)]
    mark: rows::ByteOrderMark,
    /// Show this expression too
    #[arg(long = "query", value_name = "EXPR", allow_hyphen_values = true)]
    queries: Vec<String>,
    /// Rank the tolerances by their share of each query's spread, with the root-sum-square estimate
    #[arg(long)]
    sensitivity: bool,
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
        let detail = match self.format {
            Format::Csv if self.sensitivity => {
                return complain("--sensitivity goes with the table or with JSON, not with CSV");
            }
            Format::Csv => Detail::Verdict,
            _ if self.sensitivity => Detail::Sensitivity,
            _ => Detail::Full,
        };
        match self.mark.bytes(self.format == Format::Csv) {
            Ok(mark) => output.extend(mark),
            Err(message) => return complain(&message),
        }
        let findings = Job {
            paths: &self.paths,
            options: &self.options,
            queries: &self.queries,
            detail,
        }
        .run();
        let reports = &findings.reports;
        if self.format != Format::Json {
            reports
                .iter()
                .for_each(|report| print_to_stderr(&terminal::full(report, color)));
        }
        for report in reports
            .iter()
            .filter(|report| self.sensitivity && !report.analysis.has_tolerances)
        {
            print_to_stderr(&format!(
                "note: {} has no tolerances; write one as in `40 mm +- 0.1 mm`\n",
                report.path
            ));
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
    let summary = report
        .analysis
        .summary
        .iter()
        .flat_map(|summary| &summary.lines);
    let mut text: String = summary
        .map(|(heading, line)| format!("{heading:<12}  {line}\n"))
        .collect();
    let rows: Vec<(String, String, &Query)> = report
        .analysis
        .queries()
        .iter()
        .map(|query| (one_line(query.name()), number(query, query.value()), query))
        .collect();
    if !text.is_empty() && !rows.is_empty() {
        text.push('\n');
    }
    let whole_part = |value: &str| value.find('.').unwrap_or(value.len());
    let widest = |width: &dyn Fn(&(String, String, &Query)) -> usize| {
        rows.iter().map(width).max().unwrap_or(0)
    };
    let (names, wholes) = (
        widest(&|row| row.0.width()).min(40),
        widest(&|row| whole_part(&row.1)),
    );
    let units = widest(&|row| row.2.unit().width());
    let fractions = widest(&|row| row.1.len() - whole_part(&row.1));
    for (name, value, query) in &rows {
        let (whole, fraction) = value.split_at(whole_part(value));
        let unit = if query.value().is_some() {
            query.unit()
        } else {
            ""
        };
        let line = format!(
            "{name}{}  {whole:>wholes$}{fraction:<fractions$} {unit:<units$}  {}",
            " ".repeat(names.saturating_sub(name.width())),
            bounds(query)
        );
        text += line.trim_end();
        text.push('\n');
    }
    rows.iter()
        .filter_map(|(name, _, query)| shares(name, query))
        .fold(text, |text, shares| text + &shares)
}

fn bounds(query: &Query) -> String {
    let ends = match [query.low(), query.high()]
        .map(|bound| bound.map(|bound| number(query, Some(bound))))
    {
        [Some(low), Some(high)] => format!("{low} to {high}"),
        [Some(low), None] => format!("at least {low}"),
        [None, Some(high)] => format!("at most {high}"),
        [None, None] => String::new(),
    };
    ends + query.mark_of_bounds()
}

fn shares(name: &str, query: &Query) -> Option<String> {
    let sensitivity = query
        .sensitivity
        .as_ref()
        .filter(|found| !found.shares.is_empty())?;
    let amount = |value: f64| {
        format!("{} {}", number(query, Some(value)), query.unit())
            .trim_end()
            .to_owned()
    };
    let worst = query.value().zip(query.low().zip(query.high()));
    let worst = worst.map_or(String::new(), |(value, (low, high))| {
        format!(
            "worst case -{} +{}{}, ",
            number(query, Some(value - low)),
            amount(high - value),
            query.mark_of_bounds()
        )
    });
    let names = sensitivity
        .shares
        .iter()
        .map(|share| share.name.width())
        .max()
        .unwrap_or(0);
    let line = |share: &crate::analysis::Share| {
        format!(
            "  {}{}  {:>5.1} %  ±{}\n",
            share.name,
            " ".repeat(names - share.name.width()),
            100.0 * share.share,
            amount(share.effect)
        )
    };
    let lines: String = sensitivity.shares.iter().map(line).collect();
    Some(format!(
        "\n{name}: {worst}root-sum-square ±{}\n{lines}",
        amount(sensitivity.rss)
    ))
}

/// Four decimals, or as many as show four digits of a small value. What is far smaller still is rounding. A count has none.
fn number(query: &Query, value: Option<f64>) -> String {
    let Some(value) = value else {
        return "none".to_owned();
    };
    let decimals = if value.abs() < 1e-9 {
        4
    } else {
        (3.0 - value.abs().log10().floor()).max(4.0) as usize
    };
    fixed(
        value,
        if value.fract() == 0.0 && query.unit().is_empty() {
            0
        } else {
            decimals
        },
    )
}

fn one_line(name: &str) -> String {
    name.chars()
        .map(|c| if c.is_whitespace() { ' ' } else { printable(c) })
        .collect()
}

fn csv(reports: &[Report], with_paths: bool) -> Vec<u8> {
    let columns = |report: &Report| -> Vec<((String, String), Cell)> {
        let endings = rows::query_columns(report.analysis.has_tolerances);
        let of_query = |query: &Query| {
            let headings = endings
                .iter()
                .map(|ending| (query.name().to_owned() + ending, query.unit().to_owned()));
            headings
                .zip(rows::query_cells(Some(query)))
                .collect::<Vec<_>>()
        };
        report
            .analysis
            .queries()
            .iter()
            .flat_map(of_query)
            .collect()
    };
    let mut headings = Vec::from_iter(with_paths.then(|| ("file".to_owned(), String::new())));
    let mut column_of = rustc_hash::FxHashMap::default();
    for (heading, _) in reports.iter().flat_map(columns) {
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
        columns(report)
            .into_iter()
            .for_each(|(heading, cell)| cells[column_of[&heading]] = cell);
        rows::Format::Csv.row(cells, false, &mut bytes);
    }
    bytes
}
