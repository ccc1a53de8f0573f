//! Queries, assertions and diagnostics: the one result that every front end reads.

mod assertions;
mod drives;
mod evaluation;
mod facts;
mod fixes;
mod forces;
mod hints;
mod motion_queries;
mod regions;
mod remedy;
mod report;
mod resizing;
mod sensitivity;
mod settings;
mod show;
mod study;
mod summary;
mod tabulation;
mod tolerances;
mod travel;

use crate::diagnostic::{Code, Diagnostic, Remedy, Severity};
use crate::limits;
use crate::model::{self, Model};
use crate::solve::{self, Plan, Settings};
use crate::syntax;
use crate::text::Span;
use evaluation::Evaluation;

pub use facts::Range;
pub use fixes::Fix;
pub use hints::HintKind;
pub use sensitivity::{Sensitivity, Share};
pub use show::Ruler;
pub use study::{Angles, Pose, Study, Sweep};
pub use summary::Summary;
pub use tabulation::{Refusal, Tabulation};

/// All that was found out about one design.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    queries: Vec<Query>,
    diagnostics: Vec<Diagnostic>,
    points: Vec<(String, [f64; 2])>,
    pub(crate) summary: Option<Summary>,
    /// The assertions that hold, in the order of the file.
    pub(crate) held: Vec<Span>,
    pub(crate) has_tolerances: bool,
}

/// The result of a `query` statement.
#[derive(Clone, Debug)]
pub struct Query {
    name: String,
    value: Option<f64>,
    unit: String,
    bounds: Bounds,
    pub(crate) sensitivity: Option<Sensitivity>,
}

/// What a query is proved to lie between, for all parts within tolerance.
#[derive(Clone, Copy, Debug, Default)]
struct Bounds {
    /// The lower and the upper one.
    ends: [Option<f64>; 2],
    /// One of them may lie further out than any parts get.
    is_loose: bool,
}

/// A file, parsed, checked and planned once for any number of designs.
pub(crate) struct Compiled<'a> {
    pub source: &'a str,
    pub model: Model,
    plan: Plan,
    diagnostics: Vec<Diagnostic>,
}

/// How much to work out beyond the queries and the diagnostics.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    /// Leaves the tolerances aside.
    Nominal,
    Verdict,
    /// Also the summary.
    Full,
    /// Also where each query's spread comes from.
    Sensitivity,
}

impl Analysis {
    /// In the order of the file.
    pub fn queries(&self) -> &[Query] {
        &self.queries
    }

    /// The value of the query with this name, if there is one and it has a value.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.queries.iter().find(|query| query.name == name)?.value
    }

    /// In the order of the file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics
            .iter()
            .any(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    /// Where a point lies in the start pose, as `[x, y]` in the file's length unit.
    pub fn position(&self, point: &str) -> Option<[f64; 2]> {
        self.points
            .iter()
            .find(|(name, _)| name == point)
            .map(|(_, at)| *at)
    }

    pub(crate) fn of_error(error: Diagnostic) -> Analysis {
        Analysis {
            diagnostics: vec![error],
            ..Analysis::default()
        }
    }
}

impl Query {
    /// As written in the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// In [`Query::unit`], and always finite. `None` where a diagnostic took it away.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// No parts within the file's tolerances give less. `None` if it has none, or no bound was proved.
    pub fn low(&self) -> Option<f64> {
        self.bounds.ends[0]
    }

    /// As [`Query::low`]: no parts give more.
    pub fn high(&self) -> Option<f64> {
        self.bounds.ends[1]
    }

    /// Whether [`Query::low`] or [`Query::high`] is only an outer bound: proved, but perhaps not reached by any parts.
    pub fn has_loose_bounds(&self) -> bool {
        self.bounds.is_loose
    }

    /// Such as `mm` or `deg/s`; empty for a plain number.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// What follows the bounds wherever they are shown as text.
    pub(crate) fn mark_of_bounds(&self) -> &'static str {
        if self.has_loose_bounds() {
            ", not tight"
        } else {
            ""
        }
    }
}

impl<'a> Compiled<'a> {
    pub fn new(source: &'a str) -> Compiled<'a> {
        Compiled::with_queries(source, source.len(), &[])
    }

    /// The file ends at `file_end`; each span after it holds an expression to show as a further query.
    pub fn with_queries(source: &'a str, file_end: usize, queries: &[Span]) -> Compiled<'a> {
        let mut diagnostics = Vec::new();
        let mut tree = syntax::tree::Tree::default();
        if file_end > limits::FILE_BYTES {
            diagnostics.push(too_large());
        } else {
            tree = syntax::parse(&source[..file_end], &mut diagnostics);
            diagnostics.extend(queries.iter().filter_map(|&span| {
                syntax::parse_query(source, span, &mut tree)
                    .err()
                    .map(|error| *error)
            }));
        }
        let model = model::build(source, &tree, &mut diagnostics);
        drop(tree);
        let plan = solve::plan(&model, &mut diagnostics);
        Compiled {
            source,
            model,
            plan,
            diagnostics,
        }
    }

    /// What is wrong with the file whatever its `let`s are.
    pub fn faults(&self) -> Analysis {
        let errors = self
            .diagnostics
            .iter()
            .filter(|each| each.severity() == Severity::Error);
        let mut diagnostics: Vec<Diagnostic> = errors.take(limits::DIAGNOSTICS).cloned().collect();
        diagnostics.sort_by_key(|each| each.span.start);
        Analysis {
            diagnostics,
            ..Analysis::default()
        }
    }

    /// The degrees of freedom that nothing holds, by counting.
    pub fn freedom(&self) -> usize {
        self.plan.loose.freedom
    }

    pub fn evaluate(&self, settings: &Settings, detail: Detail) -> Analysis {
        self.finish(&Evaluation::run(self, settings), detail)
    }

    fn finish(&self, evaluation: &Evaluation, detail: Detail) -> Analysis {
        let mut analysis = evaluation.conclude(detail);
        if analysis.has_tolerances && detail != Detail::Nominal {
            evaluation.vary(self, &mut analysis, detail);
        }
        self.apply_allows(
            &mut analysis.diagnostics,
            analysis.has_tolerances && detail == Detail::Nominal,
        );
        let diagnostics = &mut analysis.diagnostics;
        if diagnostics.len() > limits::DIAGNOSTICS {
            // Errors are kept first, so that the verdict stands.
            diagnostics.sort_by_key(|each| (std::cmp::Reverse(each.severity()), each.span.start));
            let first_left_out = diagnostics.drain(limits::DIAGNOSTICS..).next();
            diagnostics.extend(first_left_out.map(|first| {
                let note = format!("no more than {} diagnostics are shown", limits::DIAGNOSTICS);
                if first.severity() == Severity::Error {
                    Diagnostic::new(Code::LimitExceeded, first.span, note)
                } else {
                    first.with_help(note)
                }
            }));
        }
        diagnostics.sort_by_key(|each| each.span.start);
        diagnostics.dedup();
        analysis
    }

    fn apply_allows(&self, diagnostics: &mut Vec<Diagnostic>, skips_tolerances: bool) {
        let mut allowed = self.model.allowed.clone();
        // `allow unused` comes last, as it also covers an unneeded `allow`.
        allowed.sort_by_key(|(code, span)| (*code == Code::Unused, *span));
        // After an error the warning may be missing only because the checker did not get that far.
        let is_whole = diagnostics
            .iter()
            .all(|each| each.severity() != Severity::Error);
        for (code, span) in allowed.into_iter().take(limits::DIAGNOSTICS) {
            let before = diagnostics.len();
            diagnostics.retain(|each| each.code != code);
            let may_be_needed =
                skips_tolerances && matches!(code, Code::Undecided | Code::LooseBound);
            if diagnostics.len() == before && is_whole && !may_be_needed {
                let remark = Diagnostic::new(
                    Code::Unused,
                    span,
                    format!("there is no `{}` to allow", code.name()),
                );
                diagnostics.push(
                    remark
                        .with_help("remove the line")
                        .with_remedies([Remedy::Remove]),
                );
            }
        }
    }
}

/// The text as `linkage fmt` leaves it.
pub(crate) fn formatted(source: &str) -> syntax::Formatted {
    // A decimal comma in a call shows only when the call is checked, and a space after it would hide it.
    let found = Compiled::new(source).diagnostics;
    let mut faults: Vec<usize> = found
        .iter()
        .filter(|each| each.code == Code::Syntax)
        .map(|each| each.span.start)
        .collect();
    faults.sort_unstable();
    syntax::format(source, &faults)
}

pub(crate) fn too_large() -> Diagnostic {
    let message = format!("the file is larger than {} MiB", limits::FILE_BYTES >> 20);
    Diagnostic::new(Code::LimitExceeded, Span::default(), message)
}
