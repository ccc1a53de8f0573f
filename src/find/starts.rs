//! Where the descents begin.
//!
//! Most starts come from a scrambled Sobol sequence, which fills the ranges more evenly than chance
//! does. Some lie near the written design, since a large mechanism hardly ever assembles at random.
//! And once good designs are known, some keep a part of one and draw the rest anew.

use super::problem::Problem;
use super::surrogate::Surrogate;
use super::trial::Guess;

pub struct Starts<'p> {
    pub problem: &'p Problem,
    pub surrogate: Option<&'p Surrogate<'p>>,
    pub seed: u64,
}

/// The shares that are drawn for one start, one after the other.
struct Draws {
    index: u32,
    seed: u32,
    dimension: u32,
}

/// The sequence has so many points for each seed.
const POINTS_PER_SEED: usize = 1 << 16;
/// Of so many starts in a row, one lies near the written design, and some stem from a good one.
const CYCLE: usize = 8;
const FROM_GOOD_DESIGNS: usize = 3;
/// A start near the written design moves each value by up to a share of its range from between these.
const NEAR: [f64; 2] = [0.01, 0.5];
/// A start from a good design draws each value anew with a chance from between these.
const REDRAWN: [f64; 2] = [0.1, 0.6];

impl Starts<'_> {
    /// The same index and `good` designs always give the same start. The first is the written design.
    pub fn start(&self, index: usize, good: &[&Guess]) -> Guess {
        let (space, written) = (&self.problem.space, &self.problem.written);
        let kind = index % CYCLE;
        let mut draws = Draws::new(
            index / CYCLE,
            self.seed
                .wrapping_mul(CYCLE as u64)
                .wrapping_add(kind as u64),
        );
        let drawn: Vec<f64> = space.variables.iter().map(|_| draws.next()).collect();
        let mut guess = written.clone();
        if index > 0 {
            let branches = self.problem.model().varied_branches.iter();
            guess.turned = branches
                .filter(|_| draws.next() >= 0.5)
                .map(|it| it.statement)
                .collect();
        }
        for (target, matching) in guess.matchings.iter_mut_enumerated() {
            let first = self
                .surrogate
                .and_then(|it| it.first_matching(target, [(); 3].map(|()| draws.next())));
            *matching = first.unwrap_or_default();
        }

        match kind {
            _ if index == 0 => {}
            0 => {
                let reach = NEAR[0] * (NEAR[1] / NEAR[0]).powf(draws.next());
                let place = space.place(written.values.iter().copied());
                let moved = place
                    .iter()
                    .zip(drawn)
                    .map(|(share, drawn)| (share + reach * (2.0 * drawn - 1.0)).clamp(0.0, 1.0));
                guess.values = space.values(&Vec::from_iter(moved));
            }
            _ if kind <= FROM_GOOD_DESIGNS && !good.is_empty() => {
                guess = good[(draws.next() * good.len() as f64) as usize].clone();
                let chance = REDRAWN[0] + (REDRAWN[1] - REDRAWN[0]) * draws.next();
                for (value, drawn) in guess.values.iter_mut().zip(space.values(&drawn)) {
                    *value = if draws.next() < chance { drawn } else { *value };
                }
                guess
                    .matchings
                    .iter_mut()
                    .for_each(|matching| matching.is_held = true);
            }
            _ => guess.values = space.values(&drawn),
        }
        guess
    }
}

impl Draws {
    fn new(index: usize, seed: u64) -> Draws {
        let mixed = seed.wrapping_add((index / POINTS_PER_SEED) as u64 * 0x9E37_79B9);
        Draws {
            index: (index % POINTS_PER_SEED) as u32,
            seed: (mixed ^ mixed >> 32) as u32,
            dimension: 0,
        }
    }

    /// From 0 up to 1. Past the sequence's last dimension it goes on with another scrambling.
    fn next(&mut self) -> f64 {
        let (lap, dimension) = (
            self.dimension / sobol_burley::NUM_DIMENSIONS,
            self.dimension % sobol_burley::NUM_DIMENSIONS,
        );
        self.dimension += 1;
        f64::from(sobol_burley::sample(
            self.index,
            dimension,
            self.seed ^ lap.reverse_bits(),
        ))
    }
}
