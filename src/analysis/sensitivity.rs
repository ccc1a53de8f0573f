//! Which tolerances a query's spread comes from.

use serde::Serialize;

use super::Query;
use super::tolerances::Variation;
use crate::numeric::Interval;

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
    /// Half the spread of the values with this part alone at its lower end, nominal, and at its upper end.
    pub effect: f64,
    /// Of the sum of the effects.
    pub share: f64,
}

impl Variation<'_> {
    /// By query; `None` where some parts leave it without a value.
    pub fn sensitivities(&self, ranges: &[Interval]) -> Vec<Option<Sensitivity>> {
        let alone = |id: usize, deviation: f64| {
            self.built(&Vec::from_iter(
                (0..ranges.len()).map(|each| if each == id { deviation } else { 0.0 }),
            ))
            .queries
        };
        let ends: Vec<[Vec<Query>; 2]> = ranges
            .iter()
            .enumerate()
            .map(|(id, range)| [range.low, range.high].map(|end| alone(id, end)))
            .collect();
        let sensitivity = |(index, query): (usize, &Query)| {
            let mut shares = Vec::new();
            for (tolerance, [low, high]) in self.evaluation.model.tolerances.iter().zip(&ends) {
                let (nominal, low, high) = (query.value?, low[index].value?, high[index].value?);
                let effect = 0.5 * (nominal.max(low).max(high) - nominal.min(low).min(high));
                shares.extend((effect > 1e-11 * nominal.abs().max(1.0)).then(|| Share {
                    name: tolerance.name.clone(),
                    effect,
                    share: 0.0,
                }));
            }
            let sum: f64 = shares.iter().map(|share| share.effect).sum();
            shares
                .iter_mut()
                .for_each(|share| share.share = share.effect / sum);
            shares.sort_by(|a, b| b.effect.total_cmp(&a.effect));
            Some(Sensitivity {
                rss: shares
                    .iter()
                    .fold(0.0, |root, share| share.effect.hypot(root)),
                shares,
            })
        };
        self.analysis
            .queries
            .iter()
            .enumerate()
            .map(sensitivity)
            .collect()
    }
}
