//! Which tolerances a query's spread comes from. Each is varied alone, so this is an estimate.

use serde::Serialize;

use super::trials::Trials;
use crate::analysis::checks::Checked;
use crate::model::Model;
use crate::numeric::Interval;

/// An effect below this share of the value, or of one unit, is rounding.
const NO_EFFECT: f64 = 1e-11;

/// In the query's unit.
#[derive(Clone, Debug, Serialize)]
pub struct Sensitivity {
    /// The root of the sum of the effects' squares.
    pub rss: f64,
    /// The largest first. Those with no effect are left out.
    pub shares: Vec<Share>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Share {
    pub name: String,
    /// Half the spread of the values with this part alone at its lower end, nominal, and at its
    /// upper end.
    pub effect: f64,
    /// Of the sum of the effects.
    pub share: f64,
}

/// By query.
type Results = Vec<Option<f64>>;

/// By query; `None` where some parts leave it without a value.
pub fn of_queries(
    nominal: &Checked,
    trials: &Trials,
    ranges: &[Interval],
) -> Vec<Option<Sensitivity>> {
    let with_one_off = |tolerance: usize, deviation: f64| {
        let mut parts = vec![0.0; ranges.len()];
        parts[tolerance] = deviation;
        results(&trials.build(&parts).0)
    };
    let at_ends = |(tolerance, range): (usize, &Interval)| {
        [range.low, range.high].map(|end| with_one_off(tolerance, end))
    };
    let ends: Vec<[Results; 2]> = ranges.iter().enumerate().map(at_ends).collect();
    let queries = results(nominal).into_iter().enumerate();
    queries
        .map(|(query, value)| of_query(nominal.solved.model, query, value?, &ends))
        .collect()
}

fn results(Checked { solved, start, .. }: &Checked) -> Results {
    let queries = solved.model.queries.iter();
    queries.map(|query| start.result(solved, query)).collect()
}

/// `ends` has the results with each tolerance at its two ends.
fn of_query(
    model: &Model,
    query: usize,
    nominal: f64,
    ends: &[[Results; 2]],
) -> Option<Sensitivity> {
    let mut effects: Vec<(&str, f64)> = Vec::new();
    for (tolerance, [low, high]) in model.tolerances.iter().zip(ends) {
        let (low, high) = (low[query]?, high[query]?);
        let effect = 0.5 * (nominal.max(low).max(high) - nominal.min(low).min(high));
        if effect > NO_EFFECT * nominal.abs().max(1.0) {
            effects.push((&tolerance.name, effect));
        }
    }
    let sum: f64 = effects.iter().map(|(_, effect)| effect).sum();
    effects.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let share = |&(name, effect): &(&str, f64)| Share {
        name: name.to_owned(),
        effect,
        share: effect / sum,
    };
    Some(Sensitivity {
        rss: effects
            .iter()
            .fold(0.0, |root, (_, effect)| effect.hypot(root)),
        shares: effects.iter().map(share).collect(),
    })
}
