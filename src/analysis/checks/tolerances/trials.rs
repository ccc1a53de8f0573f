//! Builds the design from given parts, and puts it through the ordinary checks.

use std::cell::Cell;

use crate::analysis::Mechanism;
use crate::analysis::checks::{Checked, check};
use crate::analysis::findings::{Finding, Findings};
use crate::diagnostic::Code;
use crate::model::Tolerance;
use crate::numeric::{Interval, metered};
use crate::solve::Settings;
use crate::text::Span;
use crate::tolerance::Parts;

/// The work for all trials that the proofs ask for: about two seconds. Near a change point a single
/// one can take half of that.
const BUDGET: u64 = 8_000_000_000;
/// Failing parts are tried with so many digits of their tolerance, the fewest first.
const DIGITS: [f64; 4] = [1.0, 2.0, 4.0, 7.0];

pub struct Trials<'t> {
    mechanism: &'t Mechanism,
    settings: &'t Settings,
    /// What the nominal design has too, and so is no fault of the parts.
    known: Vec<(Code, Span)>,
    work: Cell<u64>,
}

/// Parts that fail.
pub struct Failure {
    pub parts: Parts,
    /// The assertion or the query that they were found for, if any.
    pub statement: Option<Span>,
}

/// An error that the nominal design has not, in a design of this size.
pub struct Fault {
    pub finding: Finding,
    pub size: f64,
}

impl<'t> Trials<'t> {
    pub fn new(mechanism: &'t Mechanism, settings: &'t Settings, nominal: &Findings) -> Trials<'t> {
        let known = nominal.all().iter().map(|each| (each.code(), each.span));
        Trials {
            mechanism,
            settings,
            known: known.collect(),
            work: Cell::new(0),
        }
    }

    pub fn build(&self, parts: &[f64]) -> (Checked<'t>, Findings) {
        let settings = Settings {
            deviations: parts.iter().copied().collect(),
            is_brief: true,
            ..self.settings.clone()
        };
        check(self.mechanism, settings)
    }

    /// The fault of these parts at `statement`, or else their first in the file.
    pub fn fault(&self, parts: &[f64], statement: Option<Span>) -> Option<Fault> {
        let (checked, findings) = metered(&self.work, || self.build(parts));
        let is_new =
            |each: &Finding| each.is_error() && !self.known.contains(&(each.code(), each.span));
        let errors = findings.into_vec().into_iter().filter(is_new);
        let finding =
            errors.min_by_key(|error| (Some(error.span) != statement, error.span.start))?;
        let size = checked.solved.design.size;
        Some(Fault { finding, size })
    }

    /// Whether the parts fail. `None` once the budget is spent.
    pub fn fails(&self, parts: &[f64]) -> Option<bool> {
        (self.work.get() < BUDGET).then(|| self.fault(parts, None).is_some())
    }

    /// The failing parts, with as few digits as still fail in the same place.
    pub fn rounded(&self, failure: &Failure, ranges: &[Interval]) -> Option<(Parts, Fault)> {
        let exact = self.fault(&failure.parts, failure.statement)?;
        for digits in DIGITS {
            let each = failure
                .parts
                .iter()
                .zip(ranges)
                .zip(&self.mechanism.model.tolerances);
            let parts: Parts = each
                .map(|((&part, &range), tolerance)| round(part, range, tolerance, digits))
                .collect();
            let fault = self.fault(&parts, failure.statement);
            if let Some(fault) = fault.filter(|fault| fault.finding.span == exact.finding.span) {
                return Some((parts, fault));
            }
        }
        Some((failure.parts.clone(), exact))
    }
}

/// To so many digits past the first of the range's width; to an end of it, if that is so near.
fn round(part: f64, range: Interval, tolerance: &Tolerance, digits: f64) -> f64 {
    let unit = tolerance.unit.size;
    let step = unit * 10f64.powf((range.width() / unit).log10().floor() - digits);
    let end = [range.low, range.high]
        .into_iter()
        .find(|end| (end - part).abs() <= step);
    end.unwrap_or((part / step).round() * step)
        .clamp(range.low, range.high)
}
