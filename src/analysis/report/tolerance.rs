//! Parts within tolerance that fail, the tolerances that would pass, and what could not be proved.

use std::cell::Cell;

use crate::analysis::evaluation::Evaluation;
use crate::analysis::tolerances::{Doubt, Variation, Verdict};
use crate::diagnostic::{Code, Diagnostic, Remedy};
use crate::limits;
use crate::model::Tolerance;
use crate::numeric::{Interval, Real, metered};
use crate::text::{Span, quoted, significant};
use crate::tolerance::{Parts, Stretch};

/// Each round tightens the tolerances against one more way to fail.
const MOST_ROUNDS: usize = 8;

/// No further round starts after about three seconds of proofs.
const ROUNDS_BUDGET: u64 = 30_000_000_000;

enum Tightening {
    Passes(Vec<Interval>),
    /// These parts fail however little they are off.
    NoRoom(Parts),
}

impl Variation<'_> {
    pub fn diagnostics(&self, verdict: &Verdict, ranges: &[Interval]) -> Vec<Diagnostic> {
        let evaluation = self.evaluation;
        let first = verdict
            .failures
            .first()
            .filter(|_| !evaluation.settings.is_brief);
        let tightening = first.and_then(|(parts, _)| self.tightened(ranges, parts));
        let mut diagnostics: Vec<Diagnostic> = Vec::new();
        for (parts, statement) in &verdict.failures {
            let Some((parts, fault)) = self.rounded(parts, ranges, *statement) else {
                continue;
            };
            if diagnostics.iter().all(|each| each.span != fault.span) {
                diagnostics.push(evaluation.advised(
                    evaluation.failure_of(&parts, fault),
                    ranges,
                    tightening.as_ref(),
                ));
            }
        }
        diagnostics.extend(
            verdict
                .doubts
                .iter()
                .map(|&doubt| evaluation.undecided_in_tolerance(doubt)),
        );
        diagnostics
    }

    /// With as few digits as still fail in the same place.
    fn rounded(
        &self,
        parts: &[f64],
        ranges: &[Interval],
        statement: Span,
    ) -> Option<(Parts, Diagnostic)> {
        let exact = self.fault(parts, statement)?;
        let with_digits = |digits: f64| {
            let round = |((&part, range), tolerance): ((&f64, &Interval), &Tolerance)| {
                let step = tolerance.unit.size
                    * 10f64.powf((range.width() / tolerance.unit.size).log10().floor() - digits);
                let end = [range.low, range.high]
                    .into_iter()
                    .find(|end| (end - part).abs() <= step);
                end.unwrap_or((part / step).round() * step)
                    .clamp(range.low, range.high)
            };
            let parts: Parts = parts
                .iter()
                .zip(ranges)
                .zip(&self.evaluation.model.tolerances)
                .map(round)
                .collect();
            self.fault(&parts, statement)
                .filter(|fault| fault.span == exact.span)
                .map(|fault| (parts, fault))
        };
        Some(
            [1.0, 2.0, 4.0, 7.0]
                .into_iter()
                .find_map(with_digits)
                .unwrap_or((parts.to_vec(), exact)),
        )
    }

    /// Scales those tolerances that failing parts make use of, until the proof goes through.
    fn tightened(&self, ranges: &[Interval], failing: &Parts) -> Option<Tightening> {
        let (mut ranges, mut failing) = (ranges.to_vec(), failing.clone());
        // The first try keeps all the room there is. What cannot be proved so near to failing gets half of it.
        let (mut share, work) = (None, Cell::new(0));
        for round in (0..MOST_ROUNDS).take_while(|_| work.get() < ROUNDS_BUDGET) {
            let safety = 0.9995 - 0.002 * (round * round) as f64;
            let share_now = match share.take() {
                Some(share) => share,
                None => safety * self.passing_share(&failing, &ranges)?,
            };
            if share_now == 0.0 {
                return Some(Tightening::NoRoom(failing));
            }
            let tolerances = ranges
                .iter_mut()
                .zip(&failing)
                .zip(&self.evaluation.model.tolerances);
            for ((range, _), tolerance) in tolerances.filter(|((_, part), _)| **part != 0.0) {
                let scaled = |amount: f64| {
                    two_digits_of(share_now * amount / tolerance.unit.size) * tolerance.unit.size
                };
                *range = Interval::new(-scaled(-range.low), scaled(range.high));
            }
            let verdict = metered(&work, || self.judge(&ranges, false));
            match verdict.failures.into_iter().next() {
                Some((parts, _)) => failing = parts,
                None if verdict
                    .doubts
                    .iter()
                    .all(|doubt| matches!(doubt, Doubt::Query(..))) =>
                {
                    return Some(Tightening::Passes(ranges));
                }
                None if round < MOST_ROUNDS / 2 => share = Some(0.5),
                None => break,
            }
        }
        None
    }

    /// The share of the tolerances at which the way from the nominal parts to these starts to fail: zero if at once, and
    /// `None` if the trials run out.
    fn passing_share(&self, failing: &Parts, ranges: &[Interval]) -> Option<f64> {
        let fails =
            |share: f64| self.try_out(&Vec::from_iter(failing.iter().map(|part| share * part)));
        let mut passing = 0.5;
        while fails(passing)? {
            passing *= 0.5;
            if passing < 5e-6 {
                return Some(0.0);
            }
        }
        let halved =
            |shares: Interval, _| Some(shares.halves()[usize::from(!fails(shares.middle())?)]);
        let used = ranges
            .iter()
            .zip(failing)
            .map(|(range, &part)| part / if part > 0.0 { range.high } else { range.low });
        Some(
            (0..10)
                .try_fold(Interval::new(passing, 2.0 * passing), halved)?
                .low
                * used.fold(0.0, f64::max),
        )
    }
}

/// Rounded down.
fn two_digits_of(amount: f64) -> f64 {
    let steps = 10f64.powf(1.0 - amount.log10().floor());
    if amount > 0.0 {
        (amount * steps).floor() / steps
    } else {
        0.0
    }
}

/// Unlike `list`, this leaves none out.
fn all_of(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        last
    } else {
        format!("{} and {last}", items.join(", "))
    }
}

impl Evaluation<'_> {
    pub fn report_negative_tolerances(&self) {
        for tolerance in &self.model.tolerances {
            if tolerance
                .amounts
                .iter()
                .any(|&amount| self.design.formula(self.plan, amount) < 0.0)
            {
                let error = Diagnostic::new(
                    Code::InvalidValue,
                    tolerance.span,
                    "a tolerance cannot be negative",
                );
                self.report(error.with_help(
                    "write both amounts without a sign: `+- (0.2, 0.1)` is plus 0.2, minus 0.1",
                ));
            }
        }
    }

    pub fn undecided_in_tolerance(&self, doubt: Doubt) -> Diagnostic {
        let model = self.model;
        let warning = |span: Span, subject: &str| {
            Diagnostic::new(
                Code::Undecided,
                span,
                format!("{subject} could not be proved for all parts within tolerance"),
            )
        };
        let first = model
            .tolerances
            .iter()
            .map(|tolerance| tolerance.span)
            .min()
            .unwrap_or_default();
        let none_found = "no parts that fail were found either";
        match doubt {
            Doubt::TooMany => warning(first, "the design").with_help(format!(
                "a proof can vary up to {} tolerances together",
                limits::TOLERANCES
            )),
            Doubt::Assembly(stretch) => {
                let drive = model
                    .drives
                    .iter()
                    .find(|drive| drive.travel.is_some())
                    .filter(|_| stretch == Stretch::Travel);
                drive
                    .map_or_else(|| warning(first, "the start pose"), |drive| warning(drive.statement, "the travel"))
                    .with_help(format!(
                        "{none_found}; some come very near to a limit or a change point, or a redundant link must fit"
                    ))
            }
            Doubt::Assertion(id) => {
                warning(model.assertions[id].statement, "this assertion").with_help(none_found)
            }
            Doubt::Query(id, bounds) => {
                let query = &model.queries[id];
                let ruler =
                    super::super::Ruler::in_unit(&query.unit).resolving(bounds[1] - bounds[0], 3);
                let [low, high] = [0, 1]
                    .map(|end| ruler.show(ruler.round_toward(bounds[end], 2.0 * end as f64 - 1.0)));
                let help = match bounds.map(f64::is_finite) {
                    [true, true] => {
                        let message = format!("the bounds of {} may be wider than its true range", quoted(&query.name));
                        let help = format!("all parts are proved to keep it between {low} and {high}");
                        return Diagnostic::new(Code::LooseBound, query.statement, message).with_help(help);
                    }
                    [true, false] => format!("it is proved to stay above {low}, and may be unbounded"),
                    [false, true] => format!("it is proved to stay below {high}, and may be unbounded"),
                    [false, false] => {
                        "for some parts it may jump or be unbounded, or it is read at a limit or a change point"
                            .to_owned()
                    }
                };
                warning(
                    query.statement,
                    &format!("bounds of {}", quoted(&query.name)),
                )
                .with_help(help)
            }
        }
    }

    /// The tolerances that these parts make use of, in the order of the file.
    fn in_use<'s, T: 's>(
        &'s self,
        items: impl IntoIterator<Item = Option<T>>,
    ) -> Vec<(&'s Tolerance, T)> {
        let mut used: Vec<_> = self
            .model
            .tolerances
            .iter()
            .zip(items)
            .filter_map(|(tolerance, item)| Some((tolerance, item?)))
            .collect();
        used.sort_by_key(|(tolerance, _)| tolerance.span);
        used
    }

    fn failure_of(&self, parts: &[f64], fault: Diagnostic) -> Diagnostic {
        let used = self.in_use(parts.iter().map(|&part| (part != 0.0).then_some(part)));
        let made = |(tolerance, part): &(&Tolerance, f64)| {
            let value = self.design.formula(self.plan, tolerance.nominal) + part;
            tolerance
                .unit
                .attach(&significant(value / tolerance.unit.size, 13))
        };
        let named = all_of(
            used.iter()
                .map(|each| format!("{} = {}", each.0.name, made(each)))
                .collect(),
        );
        let error = Diagnostic::new(
            Code::FailsInTolerance,
            fault.span,
            format!("with {named}, {}", fault.message),
        );
        let error = used.iter().fold(error, |error, each| {
            error.with_label(each.0.span, made(each))
        });
        let start = self
            .motion
            .start
            .iter_enumerated()
            .map(|(drive, &start)| self.in_file_unit(drive, start));
        let at = if fault.at.is_empty() && fault.code != Code::AssertionFailed {
            start.collect()
        } else {
            fault.at
        };
        let finding = fault
            .help
            .as_deref()
            .and_then(|help| help.lines().next())
            .map_or(String::new(), |line| format!("; with these parts {line}"));
        error.with_at(at).with_help(format!(
            "the nominal design passes{}.",
            finding.trim_end_matches('.')
        ))
    }

    fn advised(
        &self,
        error: Diagnostic,
        stated: &[Interval],
        tightening: Option<&Tightening>,
    ) -> Diagnostic {
        match tightening {
            None => error,
            Some(Tightening::NoRoom(parts)) => {
                let names = self.in_use(parts.iter().map(|&part| (part != 0.0).then_some(())));
                let names = all_of(
                    names
                        .iter()
                        .map(|(tolerance, ())| tolerance.name.clone())
                        .collect(),
                );
                error.with_help(format!(
                    "It has no margin: only with {names} exact does it pass."
                ))
            }
            Some(Tightening::Passes(ranges)) => {
                let changed = self.in_use(
                    ranges
                        .iter()
                        .zip(stated)
                        .map(|(new, old)| (new != old).then_some(*new)),
                );
                let written = |(tolerance, range): &(&Tolerance, Interval)| {
                    let [plus, minus] = [range.high, -range.low]
                        .map(|amount| significant(amount / tolerance.unit.size, 6));
                    let amounts = if plus == minus {
                        plus
                    } else {
                        format!("({plus}, {minus})")
                    };
                    format!("+- {amounts} {}", tolerance.unit.symbol)
                        .trim_end()
                        .to_owned()
                };
                let advice = all_of(
                    changed
                        .iter()
                        .map(|each| format!("{} {}", each.0.name, written(each)))
                        .collect(),
                );
                let edits = changed
                    .iter()
                    .map(|each| (each.0.span, written(each)))
                    .collect();
                error
                    .with_help(format!("All parts pass with {advice}."))
                    .with_remedies([Remedy::Tighten(edits)])
            }
        }
    }
}
