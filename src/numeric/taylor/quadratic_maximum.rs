//! A quadratic taken apart by variable, and a bound on its greatest value that is quick in many variables.

use std::array::from_fn;

use super::model::TaylorModel;
use super::quadratic::Quadratic;
use crate::numeric::interval::Interval;
use crate::numeric::real::Real;

/// So many variables are tried at both of their ends.
const FORKS: u32 = 3;

impl<const N: usize, const K: usize> Quadratic<N, K> {
    pub fn linear(&self, variable: usize) -> f64 {
        self.linear[variable]
    }

    /// The factor of the variable's square.
    pub fn bend(&self, variable: usize) -> f64 {
        self.square[variable][variable]
    }

    /// The factor of the variable itself, which depends on the others.
    pub fn slope(&self, variable: usize) -> Self {
        let mut slope = Self::flat(self.linear[variable], 0.0);
        slope.linear = from_fn(|other| {
            if other == variable {
                0.0
            } else {
                2.0 * self.square[variable][other]
            }
        });
        slope.measure();
        slope
    }

    /// The range of the polynomial's derivative by the variable.
    pub fn slopes(&self, variable: usize) -> Interval {
        let (linear, bend) = (
            self.linear[variable],
            2.0 * self.square[variable]
                .iter()
                .map(|term| term.abs())
                .sum::<f64>(),
        );
        Interval::new(linear - bend, linear + bend)
    }

    pub fn pinned(mut self, variable: usize, t: f64) -> Self {
        self.pin(variable, t);
        self.measure();
        self
    }

    /// No value exceeds the first result. The second is a place where the polynomial comes near it.
    pub fn ceiling(&self) -> (f64, [f64; N]) {
        let noise = 1e-14 * self.norm();
        let (top, place) = self.top(FORKS, noise);
        (top + self.radius() + noise, place)
    }

    /// Leaves the sizes stale.
    fn pin(&mut self, variable: usize, t: f64) {
        self.constant += t * (self.linear[variable] + t * self.bend(variable));
        for other in 0..N {
            self.linear[other] += 2.0 * t * self.square[variable][other];
            (self.square[variable][other], self.square[other][variable]) = (0.0, 0.0);
        }
        self.linear[variable] = 0.0;
    }

    /// Removes the variables one by one.
    fn top(mut self, forks: u32, noise: f64) -> (f64, [f64; N]) {
        let mut place = [0.0; N];
        loop {
            let (mut is_smaller, mut strongest) = (false, None::<(usize, f64)>);
            for (variable, t) in place.iter_mut().enumerate() {
                let slopes = self.slopes(variable);
                let influence = slopes.largest_magnitude();
                if influence == 0.0 {
                    continue;
                } else if influence <= noise {
                    self.pin(variable, 0.0);
                    self.constant += influence;
                } else if slopes.low >= 0.0 || slopes.high <= 0.0 {
                    (*t, is_smaller) = (slopes.middle().signum(), true);
                    self.pin(variable, *t);
                } else if strongest.is_none_or(|strongest| influence > strongest.1) {
                    strongest = Some((variable, influence));
                }
            }
            match strongest {
                _ if is_smaller => {}
                None => return (self.constant, place),
                Some((variable, _)) => {
                    let (top, rest) = self.top_across(variable, forks, noise);
                    return (top, from_fn(|index| place[index] + rest[index]));
                }
            }
        }
    }

    /// For a variable whose slope changes its sign: the least of the bounds that apply.
    fn top_across(&self, variable: usize, forks: u32, noise: f64) -> (f64, [f64; N]) {
        let (slope, bend) = (self.slope(variable), self.bend(variable));
        let is_inside = slope.norm() <= -2.0 * bend;
        let with = |(top, mut place): (f64, [f64; N]), more: f64, t: &dyn Fn(&[f64; N]) -> f64| {
            place[variable] = t(&place);
            (top + more, place)
        };
        // The crest of the parabola, wherever that lies.
        let crest = (slope.norm() <= -1e4 * bend && (is_inside || forks > 0)).then(|| {
            let raised = self.pinned(variable, 0.0) + (slope * slope).times(-0.25 / bend);
            let rest = raised.top(if is_inside { forks } else { forks - 1 }, noise);
            with(rest, raised.radius() - self.radius(), &|place| {
                (-0.5 * slope.value(place) / bend).clamp(-1.0, 1.0)
            })
        });
        if let Some(crest) =
            crest.filter(|crest| is_inside || crest.0 <= self.constant + 2.0 * self.radius())
        {
            return crest;
        }
        let ends = if forks == 0 {
            with(
                self.pinned(variable, 0.0).top(0, noise),
                slope.norm() + bend.max(0.0),
                &|place| slope.value(place).signum(),
            )
        } else {
            let [low, high] = [-1.0, 1.0].map(|t| {
                with(
                    self.pinned(variable, t).top(forks - 1, noise),
                    (-bend).max(0.0),
                    &|_| t,
                )
            });
            if low.0 > high.0 { low } else { high }
        };
        crest.filter(|crest| crest.0 < ends.0).unwrap_or(ends)
    }
}
