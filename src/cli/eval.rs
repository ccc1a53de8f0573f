//! `linkage eval`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use unicode_width::UnicodeWidthStr;

use super::files::Job;
use super::reports::{json, terminal};
use super::rows::{self, Cell};
use super::source::Report;
use super::{DesignOptions, Outcome, print_to_stderr};
use crate::analysis::{Detail, Query, Sensitivity, Share};
use crate::text::printable;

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

/// A name that is longer pushes its own value aside, and not those of all other lines.
const WIDEST_NAME: usize = 40;

impl Eval {
    pub fn run(&self, output: &mut Vec<u8>, color: bool) -> Result<Outcome, String> {
        let detail = self.detail()?;
        output.extend(self.mark.bytes(self.format == Format::Csv)?);
        let job = Job {
            paths: &self.paths,
            options: &self.options,
            queries: &self.queries,
            detail,
        };
        let results = job.run();
        let reports = &results.reports;
        self.show_diagnostics(reports, color);
        let is_single = reports.len() == 1 && self.paths.len() == 1 && !self.paths[0].is_dir();
        output.extend(match self.format {
            Format::Json => json::report(reports).into_bytes(),
            Format::Csv => csv(reports, !is_single),
            Format::Table if is_single => table(&reports[0]).into_bytes(),
            Format::Table => {
                let headed = |report: &Report| format!("{}\n{}", report.path, table(report));
                let tables: Vec<String> = reports.iter().map(headed).collect();
                tables.join("\n").into_bytes()
            }
        });
        Ok(results.outcome())
    }

    fn detail(&self) -> Result<Detail, &'static str> {
        match (self.format, self.sensitivity) {
            (Format::Csv, true) => {
                Err("--sensitivity goes with the table or with JSON, not with CSV")
            }
            (Format::Csv, false) => Ok(Detail::Verdict),
            (_, true) => Ok(Detail::Sensitivity),
            (_, false) => Ok(Detail::Full),
        }
    }

    fn show_diagnostics(&self, reports: &[Report], color: bool) {
        // JSON holds them itself.
        for report in reports.iter().filter(|_| self.format != Format::Json) {
            print_to_stderr(&terminal::full(report, color));
        }
        for Report { path, analysis, .. } in reports {
            if self.sensitivity && !analysis.has_tolerances {
                print_to_stderr(&format!(
                    "note: {path} has no tolerances; write one as in `40 mm +- 0.1 mm`\n"
                ));
            }
        }
    }
}

/// The summary, the queries, and where their spreads come from.
fn table(report: &Report) -> String {
    let queries = report.analysis.queries();
    let summary = report
        .analysis
        .summary
        .iter()
        .flat_map(|summary| &summary.lines);
    let mut text: String = summary
        .map(|(heading, line)| format!("{heading:<12}  {line}\n"))
        .collect();
    if !text.is_empty() && !queries.is_empty() {
        text.push('\n');
    }
    text += &query_lines(queries);
    text.extend(queries.iter().filter_map(shares));
    text
}

/// A line for each query, with the decimal points in one column.
fn query_lines(queries: &[Query]) -> String {
    let cells = |query: &Query| {
        let mut whole = query.in_a_table(query.value());
        let fraction = whole.split_off(whole.find('.').unwrap_or(whole.len()));
        [
            one_line(query.name()),
            whole,
            fraction,
            query.unit().to_owned(),
        ]
    };
    let rows: Vec<[String; 4]> = queries.iter().map(cells).collect();
    let [names, wholes, fractions, units] = [0, 1, 2, 3].map(|column| {
        let widths = rows.iter().map(|row| row[column].width());
        widths.max().unwrap_or(0)
    });
    let mut text = String::new();
    for ([name, whole, fraction, unit], query) in rows.iter().zip(queries) {
        let (name, bounds) = (padded(name, names.min(WIDEST_NAME)), bounds(query));
        let unit = if query.value().is_some() { unit } else { "" };
        let line =
            format!("{name}  {whole:>wholes$}{fraction:<fractions$} {unit:<units$}  {bounds}");
        text += line.trim_end();
        text.push('\n');
    }
    text
}

/// To so many columns of a terminal, of which a character may take two.
pub fn padded(name: &str, columns: usize) -> String {
    name.to_owned() + &" ".repeat(columns.saturating_sub(name.width()))
}

fn bounds(query: &Query) -> String {
    let ends = match [query.low(), query.high()]
        .map(|bound| bound.map(|bound| query.in_a_table(Some(bound))))
    {
        [Some(low), Some(high)] => format!("{low} to {high}"),
        [Some(low), None] => format!("at least {low}"),
        [None, Some(high)] => format!("at most {high}"),
        [None, None] => String::new(),
    };
    ends + query.mark_of_bounds()
}

/// Each tolerance's share of the query's spread, if that was asked for and it has any.
fn shares(query: &Query) -> Option<String> {
    let Sensitivity { rss, shares } = query.sensitivity.as_ref()?;
    let names = shares.iter().map(|share| share.name.width()).max()?;
    let amount = |value: f64| {
        let text = format!("{} {}", query.in_a_table(Some(value)), query.unit());
        text.trim_end().to_owned()
    };
    let mut text = format!("\n{}: ", one_line(query.name()));
    if let (Some(value), Some(low), Some(high)) = (query.value(), query.low(), query.high()) {
        let (below, above) = (query.in_a_table(Some(value - low)), amount(high - value));
        text += &format!("worst case -{below} +{above}{}, ", query.mark_of_bounds());
    }
    text += &format!("root-sum-square ±{}\n", amount(*rss));
    for Share {
        name,
        effect,
        share,
    } in shares
    {
        let (name, percent, effect) = (padded(name, names), 100.0 * share, amount(*effect));
        text += &format!("  {name}  {percent:>5.1} %  ±{effect}\n");
    }
    Some(text)
}

fn one_line(name: &str) -> String {
    name.chars()
        .map(|c| if c.is_whitespace() { ' ' } else { printable(c) })
        .collect()
}

/// A row for each file. Queries of several files share a column if their names and units agree.
fn csv(reports: &[Report], with_paths: bool) -> Vec<u8> {
    let mut headings = Vec::from_iter(with_paths.then(|| ("file".to_owned(), String::new())));
    let mut column_of = rustc_hash::FxHashMap::default();
    for (heading, _) in reports.iter().flat_map(headed_cells) {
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
        cells.resize(headings.len(), Cell::Empty);
        for (heading, cell) in headed_cells(report) {
            cells[column_of[&heading]] = cell;
        }
        rows::Format::Csv.row(cells, false, &mut bytes);
    }
    bytes
}

/// Each with its column's name and unit.
fn headed_cells(report: &Report) -> Vec<((String, String), Cell<'static>)> {
    let endings = rows::query_columns(report.analysis.has_tolerances);
    let mut cells = Vec::new();
    for query in report.analysis.queries() {
        let heading = |ending: &&str| (query.name().to_owned() + ending, query.unit().to_owned());
        cells.extend(
            endings
                .iter()
                .map(heading)
                .zip(rows::query_cells(Some(query))),
        );
    }
    cells
}
