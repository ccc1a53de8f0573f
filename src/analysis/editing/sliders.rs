//! A slider for each `let` and each link's length that is a plain number, and the checker's verdict
//! along it. Its values are numbers as they are written, so it needs no knowledge of units.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::numbers::{MOST_DIGITS, round_step};
use crate::analysis::{Detail, Mechanism, Study};
use crate::cancel;
use crate::diagnostic::Severity;
use crate::model::{Dimension, find_unit};
use crate::syntax::tree::{StatementKind, Tree};
use crate::syntax::{self, PlainNumber};
use crate::text::{Edits, Span, edited, quoted, significant};

pub struct Slider {
    pub name: String,
    pub statement: Span,
    pub value: f64,
    /// As written; for a length without one, the file's.
    pub unit: String,
    pub scale: Scale,
}

/// The values that a slider can take.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Scale {
    pub from: f64,
    pub to: f64,
    pub step: f64,
}

#[derive(Clone, Serialize)]
pub struct Verdict {
    /// `pass`, `warning` or `error`.
    pub severity: &'static str,
    /// That of the worst diagnostic.
    pub code: Option<&'static str>,
}

const MOST_SLIDERS: usize = 200;
/// A scale has at least so many steps, and at most five times as many.
const LEAST_STEPS: f64 = 40.0;
const MOST_STEPS: usize = 400;
/// A slider for an angle goes so many degrees either way, and any other half its value.
const ANGLE_REACH: f64 = 45.0;
/// After so long, the values that are left get no verdict.
const PATIENCE: Duration = Duration::from_secs(2);
/// Every so many values are judged first, so that a slow design shows something all along its track.
const COARSEST_STRIDE: usize = 16;

/// In the order of the file.
pub fn sliders(study: &Study) -> Vec<Slider> {
    let (tree, units) = (syntax::parse_silently(study.source), &study.model.units);
    let slider = |(name, statement, number, is_link): Stated| {
        let written = number
            .unit
            .map(|unit| unit.span.of(study.source).to_owned());
        let unit = written.or(is_link.then(|| units.shown(Dimension::LENGTH).symbol));
        let unit = unit.unwrap_or_default();
        Slider {
            name: name.to_owned(),
            statement,
            value: number.value,
            scale: Scale::over(range_of(study, &number, &unit)),
            unit,
        }
    };
    stated(&tree, study.source)
        .take(MOST_SLIDERS)
        .map(slider)
        .collect()
}

pub fn slide(source: &str, name: &str, value: f64) -> Result<Edits, String> {
    Ok(vec![(
        place_of(source, name)?,
        significant(value, MOST_DIGITS),
    )])
}

/// The verdict on the nominal design at each value of the scale.
pub fn track(source: &str, name: &str, scale: Scale) -> Result<Vec<Option<Verdict>>, String> {
    let (place, started) = (place_of(source, name)?, Instant::now());
    let steps = ((scale.to - scale.from) / scale.step).round();
    if !(0.0..=MOST_STEPS as f64).contains(&steps) {
        return Err(format!("a track has up to {MOST_STEPS} steps"));
    }
    let mut order = Vec::from_iter(0..=steps as usize);
    order.sort_by_key(|index| std::cmp::Reverse((index | COARSEST_STRIDE).trailing_zeros()));
    let next = AtomicUsize::new(0);
    let judge_some = || {
        let mut judged = Vec::new();
        while let Some(&index) = order.get(next.fetch_add(1, Ordering::Relaxed))
            && started.elapsed() < PATIENCE
        {
            let value = significant(scale.from + index as f64 * scale.step, MOST_DIGITS);
            judged.push((index, Verdict::of(&edited(source, &[(place, value)]))));
        }
        judged
    };
    let mut verdicts = vec![None; order.len()];
    for (index, verdict) in cancel::twice_at_once(judge_some).into_iter().flatten() {
        verdicts[index] = Some(verdict);
    }
    Ok(verdicts)
}

impl Verdict {
    fn of(source: &str) -> Verdict {
        let mechanism = Mechanism::compile(source);
        let analysis = mechanism
            .design()
            .without_advice()
            .evaluate_in(Detail::Nominal);
        let first_of =
            |severity: Severity| analysis.objections().find(|it| it.severity() == severity);
        let worst = first_of(Severity::Error).or(first_of(Severity::Warning));
        Verdict {
            severity: worst.map_or("pass", |it| it.severity().name()),
            code: worst.map(|it| it.code()),
        }
    }
}

impl Scale {
    /// Its ends are round, and lie within the range.
    fn over([low, high]: [f64; 2]) -> Scale {
        let step = round_step((high - low) / LEAST_STEPS);
        let multiple = |count: f64| {
            significant(count * step, MOST_DIGITS)
                .parse()
                .unwrap_or(count * step)
        };
        Scale {
            from: multiple((low / step - 1e-9).ceil()),
            to: multiple((high / step + 1e-9).floor()),
            step,
        }
    }
}

/// A name, its statement, its number, and whether it is a link's.
type Stated<'t> = (&'t str, Span, PlainNumber<'t>, bool);

fn stated<'t>(tree: &'t Tree, source: &'t str) -> impl Iterator<Item = Stated<'t>> {
    let mut seen = FxHashSet::default();
    tree.statements.iter().filter_map(move |statement| {
        let (name, value, is_link) = match &statement.kind {
            StatementKind::Let { name, value } => (name, value, false),
            StatementKind::Link { name, length, .. } => (name, length.as_ref()?, true),
            _ => return None,
        };
        let number = tree
            .plain_number(source, value.value)
            .filter(|it| it.value.is_finite())?;
        seen.insert(&name.text)
            .then_some((name.text.as_str(), statement.span, number, is_link))
    })
}

fn place_of(source: &str, name: &str) -> Result<Span, String> {
    let tree = syntax::parse_silently(source);
    let found = stated(&tree, source).find(|it| it.0 == name);
    found
        .map(|it| it.2.span)
        .ok_or_else(|| format!("{} is no plain number", quoted(name)))
}

/// That of its `vary`, if that holds the value. Otherwise one around the value.
fn range_of(study: &Study, number: &PlainNumber, unit: &str) -> [f64; 2] {
    let (model, value) = (study.model, number.value);
    let varied = model.varied.iter().find(|it| it.written == number.span);
    let stated = varied.map(|it| it.range.map(|end| Some(study.fixed(end)? / it.unit.size)));
    if let Some([Some(low), Some(high)]) = stated
        && low < high
        && (low..=high).contains(&value)
    {
        return [low, high];
    }
    let reach = match find_unit(unit).map(|it| (it.dimension, model.units.size_of(it))) {
        Some((Dimension::ANGLE, size)) => ANGLE_REACH / size,
        _ if value.abs() > f64::MIN_POSITIVE => 0.5 * value.abs(),
        Some((Dimension::LENGTH, size)) => 0.25 * study.design().size / size,
        _ => 1.0,
    };
    [value - reach, value + reach]
}
