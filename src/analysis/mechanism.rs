//! A file, parsed, checked and planned once for any number of designs.

use std::fmt;

use super::findings::Finding;
use super::wording::Words;
use super::{Analysis, Design};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::limits;
use crate::model::{self, Dimension, LetId, Model, Purpose, ShownUnit, find_unit};
use crate::solve::{self, Plan, Settings};
use crate::syntax::{self, normalized, tree::Tree};
use crate::text::{Span, quoted};

/// A compiled `.linkage` file. It serves any number of [`Design`]s, on any number of threads.
pub struct Mechanism {
    pub(crate) source: String,
    /// The rest of `source` is further queries.
    pub(super) file_length: usize,
    pub(crate) model: Model,
    pub(crate) plan: Plan,
    /// What is wrong with the text, whatever its `let`s are.
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Mechanism {
    /// Compiles the text of a `.linkage` file.
    ///
    /// It never fails: whatever is wrong with the text is among the diagnostics of each design.
    pub fn compile(source: &str) -> Mechanism {
        Mechanism::with_queries(source, &[])
    }

    /// The design as the file states it.
    pub fn design(&self) -> Design<'_> {
        Design::new(self)
    }

    /// Compiles a file with these expressions as further queries. Each is put on a line of its own
    /// after the file's last, so that its diagnostics have a place.
    pub(crate) fn with_queries(file: &str, queries: &[String]) -> Mechanism {
        Mechanism::for_purpose(file, queries, Purpose::Check)
    }

    /// Compiles a file with its aim, and so that its varied numbers can be set.
    pub(crate) fn for_search(file: &str) -> Mechanism {
        Mechanism::for_purpose(file, &[], Purpose::Search)
    }

    fn for_purpose(file: &str, queries: &[String], purpose: Purpose) -> Mechanism {
        let (mut source, mut diagnostics) = (file.to_owned(), Vec::new());
        let mut spans = Vec::new();
        for query in queries {
            source.push('\n');
            spans.push(Span::new(source.len(), source.len() + query.len()));
            source.push_str(query);
        }
        let tree = if file.len() > limits::FILE_BYTES {
            diagnostics.push(too_large());
            Tree::default()
        } else {
            let mut tree = syntax::parse(file, &mut diagnostics);
            for span in spans {
                let parsed = syntax::parse_query(&source, span, &mut tree);
                diagnostics.extend(parsed.err().map(|error| *error));
            }
            tree
        };
        let model = model::build(&source, &tree, purpose, &mut diagnostics);
        // That of a huge file is as large as the plan will be.
        drop(tree);
        let plan = solve::plan(&model, &mut diagnostics);
        Mechanism {
            source,
            file_length: file.len(),
            model,
            plan,
            diagnostics,
        }
    }

    /// The errors that no values of its `let`s can mend.
    pub(crate) fn faults(&self) -> Analysis {
        let errors = self
            .diagnostics
            .iter()
            .filter(|each| each.severity() == Severity::Error);
        let mut errors: Vec<Finding> = errors
            .take(limits::DIAGNOSTICS)
            .cloned()
            .map(Finding::in_text)
            .collect();
        errors.sort_by_key(|error| error.span.start);
        // They are worded already, so no size is needed.
        Analysis::of_findings(&Words::new(self, 1.0), errors)
    }

    /// The degrees of freedom that nothing holds, by counting.
    pub(crate) fn freedom(&self) -> usize {
        self.plan.loose.freedom
    }

    pub(crate) fn let_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.model.lets.iter().map(|each| each.name.as_str())
    }

    /// `None` if the file has no such `let`, and an error if it has one that cannot be set.
    pub(crate) fn settable(&self, name: &str) -> Result<Option<LetId>, String> {
        let name = normalized(name);
        match self.model.lets.position(|each| each.name == name) {
            Some(id) if !self.model.lets[id].is_fixed => Err(format!(
                "{} is measured on the mechanism, so it cannot be set",
                quoted(&name)
            )),
            id => Ok(id),
        }
    }

    /// Reads a value for a `let`, such as `2 * 21 mm`, into internal units. A bare number takes `unit`.
    pub(crate) fn value_for(
        &self,
        id: LetId,
        text: &str,
        unit: &ShownUnit,
    ) -> Result<f64, Box<Diagnostic>> {
        read_value(text, &self.model, self.model.lets[id].dimension, unit)
    }

    /// The unit with this spelling, if it suits the `let`.
    pub(crate) fn unit_for(&self, id: LetId, text: &str) -> Option<ShownUnit> {
        let (text, own) = (text.trim(), &self.model.lets[id].written_unit);
        let starts_as_unit =
            text.starts_with(|c: char| c.is_alphabetic() || c == '°') || text.starts_with("1/");
        if !starts_as_unit || text.contains(' ') {
            return None;
        }
        Some(ShownUnit {
            size: self.value_for(id, &format!("1 {text}"), own).ok()?,
            symbol: find_unit(text)
                .map_or(text, |unit| unit.spellings[0])
                .to_owned(),
        })
    }
}

impl fmt::Debug for Mechanism {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Mechanism");
        fields.field("source", &self.source).finish_non_exhaustive()
    }
}

/// The text as `linkage fmt` leaves it.
pub fn formatted(source: &str) -> syntax::Formatted {
    // A decimal comma in a call shows only when the call is checked, and a space after it would
    // hide it. So statements with such a fault are left alone too.
    let found = Mechanism::compile(source).diagnostics;
    let unreadable = found.iter().filter(|each| each.code == Code::Syntax);
    let mut faults: Vec<usize> = unreadable.map(|each| each.span.start).collect();
    faults.sort_unstable();
    syntax::format(source, &faults)
}

pub fn too_large() -> Diagnostic {
    let message = format!("the file is larger than {} MiB", limits::FILE_BYTES >> 20);
    Diagnostic::new(Code::LimitExceeded, Span::default(), message)
}

/// Reads a value from outside the file, such as `5mm`. A bare number takes the file's unit.
pub fn value_from(text: &str, file: &Model, dimension: Dimension) -> Result<f64, String> {
    let unit = file.units.shown(dimension);
    read_value(text, file, Some(dimension), &unit).map_err(|error| error.in_one_line())
}

fn read_value(
    text: &str,
    file: &Model,
    dimension: Option<Dimension>,
    unit: &ShownUnit,
) -> Result<f64, Box<Diagnostic>> {
    // The text is compiled like a file of its own, whose last expression is the value.
    let model = model::read_setting(text, file, dimension, unit)?;
    let plan = solve::plan(&model, &mut Vec::new());
    let numbers = solve::Design::new(&plan, &model, &Settings::default());
    let value = model
        .exprs
        .last_key()
        .map(|last| numbers.formula(&plan, last));
    let refusal = || {
        Diagnostic::new(
            Code::InvalidValue,
            Span::default(),
            "that has no finite value",
        )
    };
    value
        .filter(|value| value.is_finite())
        .ok_or_else(|| Box::new(refusal()))
}
