//! What every stage reports.

use crate::text::{Span, quoted};

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing; the design is sound.
    Info,
    /// The design works, but perhaps not as meant.
    Warning,
    /// The design or its text is wrong.
    Error,
}

impl Severity {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Severity::Info => "info",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

macro_rules! codes {
    ($($code:ident $name:literal $severity:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($code,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$code,)*];

            pub fn named(name: &str) -> Option<Code> {
                Code::ALL.iter().copied().find(|code| code.name().eq_ignore_ascii_case(name))
            }

            pub fn name(self) -> &'static str {
                match self { $(Code::$code => $name,)* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Code::$code => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error,
    UnknownName "unknown-name" Error,
    DuplicateName "duplicate-name" Error,
    Cycle "cycle" Error,
    DimensionMismatch "dimension-mismatch" Error,
    MissingUnit "missing-unit" Error,
    InvalidValue "invalid-value" Error,
    InfeasibleTriangle "infeasible-triangle" Error,
    NoAssembly "no-assembly" Error,
    BlockedTravel "blocked-travel" Error,
    ChangePoint "change-point" Warning,
    NearChangePoint "near-change-point" Warning,
    AmbiguousBranch "ambiguous-branch" Warning,
    UnderConstrained "under-constrained" Error,
    OverConstrained "over-constrained" Error,
    RedundantLink "redundant-link" Info,
    AssertionFailed "assertion-failed" Error,
    NoSolution "no-solution" Error,
    FailsInTolerance "fails-in-tolerance" Error,
    Undecided "undecided" Warning,
    Unused "unused" Info,
    LimitExceeded "limit-exceeded" Error,
    EmptyFile "empty-file" Warning,
    LooseBound "loose-bound" Info,
    ConstantFormula "constant-formula" Info,
}

/// An error, a warning or a remark, at the place in the source that causes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub(crate) code: Code,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    pub(crate) span: Span,
    /// One of them may stand on `span` itself.
    pub(crate) labels: Vec<(Span, String)>,
    pub(crate) at: Vec<f64>,
    pub(crate) remedies: Vec<Remedy>,
}

/// What might mend a fault of the text. `analysis/editing` turns it into edits, and tries them.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    Replace(Span, String),
    /// A further statement.
    Add(String),
    /// The statement that the diagnostic is about.
    Remove,
}

impl Diagnostic {
    /// The stable name of its kind, such as `infeasible-triangle`.
    pub fn code(&self) -> &'static str {
        self.code.name()
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    /// What is wrong, in one line. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The numbers behind it, and the remedy.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The bytes of the source that it is about.
    pub fn range(&self) -> std::ops::Range<usize> {
        self.span.start..self.span.end
    }

    /// The drive values that it names, in the file's units.
    pub fn at(&self) -> &[f64] {
        &self.at
    }

    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            message: message.into(),
            help: None,
            span,
            labels: Vec::new(),
            at: Vec::new(),
            remedies: Vec::new(),
        }
    }

    pub(crate) fn in_one_line(&self) -> String {
        self.help
            .iter()
            .flat_map(|help| help.lines())
            .fold(self.message.clone(), |text, help| format!("{text}; {help}"))
    }

    /// Adds a line to the help.
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        let help = help.into();
        self.help = Some(
            self.help
                .map_or(help.clone(), |earlier| format!("{earlier}\n{help}")),
        );
        self
    }

    pub(crate) fn with_label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        const MOST: usize = 12;
        if self.labels.len() < MOST && self.labels.iter().all(|(other, _)| *other != span) {
            self.labels.push((span, text.into()));
        }
        self
    }

    pub(crate) fn with_at(mut self, at: impl IntoIterator<Item = f64>) -> Diagnostic {
        self.at.extend(at.into_iter().map(|value| value + 0.0));
        self
    }

    pub(crate) fn with_remedies(
        mut self,
        remedies: impl IntoIterator<Item = Remedy>,
    ) -> Diagnostic {
        self.remedies.extend(remedies);
        self
    }

    /// Offers this text in place of its own.
    pub(crate) fn meaning(self, text: &str) -> Diagnostic {
        let remedy = Remedy::Replace(self.span, text.to_owned());
        self.with_help(format!("did you mean {}?", quoted(text)))
            .with_remedies([remedy])
    }

    /// Adds "did you mean" if a candidate is close to `word`, else `otherwise` if that is not empty.
    pub(crate) fn suggesting<'a>(
        self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) -> Diagnostic {
        match closest(word, candidates) {
            Some(candidate) => self.meaning(candidate),
            None if otherwise.is_empty() => self,
            None => self.with_help(otherwise),
        }
    }
}

pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The cut-offs bound the work for a file of huge or countless names.
    const LONGEST_WORD: usize = 64;
    const MOST_CANDIDATES: usize = 2_000;
    if word.len() > LONGEST_WORD {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = word.chars().count() / 3;
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= 2 * allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&word, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}
