//! Seeded property tests: whatever claims to enclose a value must hold the true one.
//!
//! The true value comes from `exact.rs`, which has 32 digits and shares no code with the types
//! under test. So a test can tell when a bound is short by one rounding. An undefined result holds
//! everything, so the tests also count how often a result is of use.

mod enclosure;
mod exact;
mod formulas;
mod linkages;

mod all_solutions;
mod derivatives;
mod every_type;
mod germ;
mod interval;
mod krawczyk;
mod lanes;
mod linear;
mod optimisers;
mod polynomial;
mod quadratic;
mod series;

use fastrand::Rng;

/// From −1 to 1.
fn signed(rng: &mut Rng) -> f64 {
    2.0 * rng.f64() - 1.0
}

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// From 10^`low` to 10^`high`, with each decade equally likely.
fn decades(rng: &mut Rng, low: f64, high: f64) -> f64 {
    10f64.powf(between(rng, low, high))
}

fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
