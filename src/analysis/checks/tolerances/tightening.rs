//! Looks for narrower tolerances with which all parts pass.
//!
//! On the line from the nominal parts to some that fail, bisection finds where failing starts. The
//! tolerances that those parts make use of are scaled down to there, and the proof is run again.
//! If it finds other parts that fail, the next round tightens against those.

use std::cell::Cell;

use super::judge::Judge;
use super::trials::Trials;
use super::{deviating, in_file_order};
use crate::analysis::findings::Advice;
use crate::model::Model;
use crate::numeric::{Interval, Real, metered};

const MOST_ROUNDS: usize = 8;
/// No further round starts after about a second of proofs.
const BUDGET: u64 = 18_000_000_000;
/// The first round keeps nearly all the room there is. Each later one gives up more, with the
/// square of its number, so that the rounds do not creep. Both values are empirical.
const FIRST_SAFETY: f64 = 0.9995;
const FURTHER_SAFETY: f64 = 0.002;
/// Tolerances that neither fail nor can be proved are too near to failing, and get this share.
const BACK_OFF: f64 = 0.5;
/// A design that fails with this share of its tolerances has no margin to speak of.
const LEAST_SHARE: f64 = 5e-6;
/// They find the share to three digits, of which two are advised.
const BISECTIONS: usize = 10;

/// `None` if the search runs out.
pub fn advice(judge: &Judge, stated: &[Interval], failing: &[f64]) -> Option<Advice> {
    let model = judge.checked.solved.model;
    let (mut ranges, mut failing) = (stated.to_vec(), failing.to_vec());
    let (mut backs_off, work) = (false, Cell::new(0));
    for round in (0..MOST_ROUNDS).take_while(|_| work.get() < BUDGET) {
        let share = if backs_off {
            BACK_OFF
        } else {
            let safety = FIRST_SAFETY - FURTHER_SAFETY * (round * round) as f64;
            safety * passing_share(judge.trials, &failing, &ranges)?
        };
        if share == 0.0 {
            return Some(Advice::NoMargin(deviating(model, &failing)));
        }
        narrow(model, &mut ranges, &failing, share);

        let judgement = metered(&work, || judge.verdict_only(&ranges));
        if judgement.passes() {
            let narrowed = in_file_order(model)
                .into_iter()
                .map(|id| (id, ranges[id.index()]));
            let changed = narrowed.filter(|(id, range)| *range != stated[id.index()]);
            return Some(Advice::Tighten(changed.collect()));
        }
        backs_off = judgement.failures.is_empty();
        match judgement.failures.into_iter().next() {
            Some(failure) => failing = failure.parts,
            None if round >= MOST_ROUNDS / 2 => break,
            None => {}
        }
    }
    None
}

/// The share of the tolerances at which the line from the nominal parts to these starts to fail.
/// It is zero if that is at once, and `None` if the trials run out.
fn passing_share(trials: &Trials, failing: &[f64], ranges: &[Interval]) -> Option<f64> {
    let fails = |share: f64| trials.fails(&Vec::from_iter(failing.iter().map(|part| share * part)));
    let mut passing = 0.5;
    while fails(passing)? {
        passing *= 0.5;
        if passing < LEAST_SHARE {
            return Some(0.0);
        }
    }
    let mut bracket = Interval::new(passing, 2.0 * passing);
    for _ in 0..BISECTIONS {
        let [lower, upper] = bracket.halves();
        bracket = if fails(bracket.middle())? {
            lower
        } else {
            upper
        };
    }
    // The failing parts may themselves use only a share of their tolerances.
    let used = ranges.iter().zip(failing).map(|(range, &part)| {
        let end = if part > 0.0 { range.high } else { range.low };
        part / end
    });
    Some(bracket.low * used.fold(0.0, f64::max))
}

/// Scales the tolerances that these parts make use of, to amounts that can be written.
fn narrow(model: &Model, ranges: &mut [Interval], failing: &[f64], share: f64) {
    for id in deviating(model, failing) {
        let (range, unit) = (&mut ranges[id.index()], model.tolerances[id].unit.size);
        let scaled = |amount: f64| down_to_two_digits(share * amount / unit) * unit;
        *range = Interval::new(-scaled(-range.low), scaled(range.high));
    }
}

fn down_to_two_digits(amount: f64) -> f64 {
    let steps = 10f64.powf(1.0 - amount.log10().floor());
    if amount > 0.0 {
        (amount * steps).floor() / steps
    } else {
        0.0
    }
}
