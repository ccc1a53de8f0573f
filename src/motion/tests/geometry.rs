//! Generated mechanisms with their textbook solutions, which share nothing with the product.

use fastrand::Rng;

use super::SIZE;
use crate::numeric::Interval;

pub type Point = [f64; 2];

pub fn uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

pub fn polar(centre: Point, radius: f64, degrees: f64) -> Point {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [centre[0] + radius * cosine, centre[1] + radius * sine]
}

pub fn distance(p: Point, q: Point) -> f64 {
    (q[0] - p[0]).hypot(q[1] - p[1])
}

pub fn direction(p: Point, q: Point) -> f64 {
    (q[1] - p[1]).atan2(q[0] - p[0]).to_degrees()
}

/// Where two circles meet: left of p → q if `side` is 1, and right if it is −1.
pub fn meet(p: Point, from_p: f64, q: Point, from_q: f64, side: f64) -> Point {
    let d = distance(p, q);
    let cosine = (from_p * from_p - from_q * from_q + d * d) / (2.0 * from_p * d);
    polar(
        p,
        from_p,
        direction(p, q) + side * cosine.clamp(-1.0, 1.0).acos().to_degrees(),
    )
}

/// Where a function with one top in the range has it, by ternary search.
pub fn argmax(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..100 {
        let third = (high - low) / 3.0;
        if function(low + third) < function(high - third) {
            low += third;
        } else {
            high -= third;
        }
    }
    low
}

/// A crank A–B at the origin, and a dyad that places C.
pub struct CrankLoop {
    crank: f64,
    coupler: f64,
    output: Output,
    /// The solution at the start.
    side: f64,
    pub start: f64,
}

enum Output {
    Rocker { ground: f64, length: f64 },
    Slider { offset: f64 },
}

pub struct Pose {
    pub theta: f64,
    pub b: Point,
    pub c: Point,
    /// How far rounding may have moved C. It grows as the dyad flattens.
    pub error: f64,
}

/// A loop closes while `least` ≤ cos(θ − `axis`) ≤ `most`.
struct Closing {
    axis: f64,
    least: f64,
    most: f64,
}

impl CrankLoop {
    /// Most have a change point, or miss one by a hair on either side.
    pub fn generate(rng: &mut Rng) -> CrankLoop {
        loop {
            // Whole lengths keep a change point exact.
            let [crank, second, third, fourth] = [(); 4].map(|_| f64::from(rng.u32(20..=100)));
            let rocker = |ground, length| Output::Rocker { ground, length };
            let (coupler, output) = match rng.u32(0..8) {
                0 | 1 => (second, rocker(third, fourth)),
                2 => (crank + third - fourth, rocker(third, fourth)),
                3 => (fourth + (third - crank).abs(), rocker(third, fourth)),
                // A parallelogram, and a kite.
                4 => (third, rocker(third, crank)),
                5 => (second, rocker(crank, second)),
                6 => (
                    second,
                    Output::Slider {
                        offset: third - 60.0,
                    },
                ),
                _ => (
                    second,
                    Output::Slider {
                        offset: crank - second,
                    },
                ),
            };
            let miss =
                [0.0, 0.0, 1e-1, 1e-3, 1e-5][rng.usize(0..5)] * if rng.bool() { 1.0 } else { -1.0 };
            let candidate = CrankLoop {
                crank,
                coupler: coupler + miss,
                output,
                side: if rng.bool() { 1.0 } else { -1.0 },
                start: f64::from(rng.i32(-180..180)),
            };
            let Closing { axis, least, most } = candidate.closing();
            let cosine = (candidate.start - axis).to_radians().cos();
            if coupler >= 10.0 && least + 0.02 < cosine && cosine < most - 0.02 {
                return candidate;
            }
        }
    }

    pub fn source(&self) -> String {
        let CrankLoop {
            crank,
            coupler,
            start,
            ..
        } = self;
        let output = match self.output {
            Output::Rocker { ground, length } => {
                let side = if self.side > 0.0 { "left" } else { "right" };
                format!(
                    "ground D = ({ground}, 0)\nlink rocker(D, C) = {length}\n\
                     branch C {side} of B -> D"
                )
            }
            Output::Slider { offset } => {
                let side = if self.side > 0.0 { "ahead" } else { "behind" };
                format!("slider piston(C) along line((0, {offset}), 0)\nbranch piston {side}")
            }
        };
        format!(
            "ground A = (0, 0)\nlink crank(A, B) = {crank}\nlink coupler(B, C) = {coupler}\n\
             {output}\ndrive theta = angle(crank) at {start}"
        )
    }

    /// The limits on both sides of the start; infinite if the crank turns fully.
    pub fn reach(&self) -> Interval {
        let Closing { axis, least, most } = self.closing();
        let mut reach = Interval::EVERYTHING;
        for cosine in [least, most]
            .into_iter()
            .filter(|cosine| cosine.abs() < 1.0)
        {
            let angle = cosine.acos().to_degrees();
            for limit in [axis - angle, axis + angle] {
                let above = self.start + (limit - self.start).rem_euclid(360.0);
                reach = Interval::new(reach.low.max(above - 360.0), reach.high.min(above));
            }
        }
        reach
    }

    /// The reach, up to a little more than a turn each way.
    pub fn travel(&self) -> Interval {
        let reach = self.reach();
        Interval::new(
            reach.low.max(self.start - 400.0),
            reach.high.min(self.start + 400.0),
        )
    }

    /// In ascending order.
    pub fn change_points(&self, range: Interval) -> Vec<f64> {
        let Closing { axis, least, most } = self.closing();
        let is_flat = |half_turns: &i32| {
            if half_turns % 2 == 0 {
                most == 1.0
            } else {
                least == -1.0
            }
        };
        let places = (-10..=10)
            .filter(is_flat)
            .map(|half_turns| axis + 180.0 * f64::from(half_turns));
        places.filter(|&place| range.contains(place)).collect()
    }

    /// On the smooth motion from the start, which changes sides at each change point.
    pub fn pose(&self, theta: f64) -> Pose {
        let passed = self
            .change_points(Interval::between(self.start, theta))
            .len();
        let side = if passed.is_multiple_of(2) {
            self.side
        } else {
            -self.side
        };
        let b = polar([0.0; 2], self.crank, theta);
        let (c, twice_area) = match self.output {
            // A kite's pin is on its far pivot, where the two circles say nothing.
            Output::Rocker { ground, .. } if b == [ground, 0.0] => (b, 0.0),
            Output::Rocker { ground, length } => {
                let c = meet(b, self.coupler, [ground, 0.0], length, side);
                (c, (c[0] - b[0]) * b[1] + (c[1] - b[1]) * (ground - b[0]))
            }
            Output::Slider { offset } => {
                let run = (self.coupler.powi(2) - (b[1] - offset).powi(2))
                    .max(0.0)
                    .sqrt();
                ([b[0] + side * run, offset], run * SIZE)
            }
        };
        let error = 1e-12 * SIZE + 1e-13 * SIZE.powi(3) / twice_area.abs();
        Pose { theta, b, c, error }
    }

    fn closing(&self) -> Closing {
        let (a, b) = (self.crank, self.coupler);
        match self.output {
            Output::Rocker { ground, length } => {
                // The law of cosines, for the diagonal B–D.
                let cosine = |d: f64| (a * a + ground * ground - d * d) / (2.0 * a * ground);
                Closing {
                    axis: 0.0,
                    least: cosine(b + length),
                    most: cosine(b - length),
                }
            }
            Output::Slider { offset } => Closing {
                axis: 90.0,
                least: (offset - b) / a,
                most: (offset + b) / a,
            },
        }
    }
}

/// A crank-rocker A–B–C–D whose coupler point P drives a dyad P–E–G: Stephenson's six-bar. From the
/// crank it is two dyads. From the link G–E it is one group.
pub struct SixBar {
    crank: f64,
    coupler: f64,
    rocker: f64,
    /// P from B, as a length and an angle to B → C.
    coupler_point: [f64; 2],
    pub g: Point,
    /// P–E and G–E.
    pub arms: [f64; 2],
}

impl SixBar {
    const D: Point = [100.0, 0.0];

    /// Its arms are long enough for the crank to turn fully.
    pub fn generate(rng: &mut Rng) -> SixBar {
        SixBar {
            crank: uniform(rng, 20.0, 45.0),
            coupler: uniform(rng, 85.0, 110.0),
            rocker: uniform(rng, 65.0, 90.0),
            coupler_point: [uniform(rng, 30.0, 60.0), uniform(rng, 20.0, 70.0)],
            g: polar([0.0, 40.0], 150.0, uniform(rng, 0.0, 360.0)),
            arms: [uniform(rng, 140.0, 150.0), uniform(rng, 140.0, 150.0)],
        }
    }

    /// B, C, P and E.
    pub fn joints(&self, theta: f64) -> [Point; 4] {
        let b = polar([0.0; 2], self.crank, theta);
        let c = meet(b, self.coupler, SixBar::D, self.rocker, 1.0);
        let p = polar(
            b,
            self.coupler_point[0],
            direction(b, c) + self.coupler_point[1],
        );
        [b, c, p, meet(p, self.arms[0], self.g, self.arms[1], 1.0)]
    }

    /// Drawn at this angle of the crank, and driven by the angle of the link `driven`.
    pub fn source(&self, theta: f64, driven: &str) -> String {
        let mut source = String::new();
        for (name, [x, y]) in [("A", [0.0; 2]), ("D", SixBar::D), ("G", self.g)] {
            source += &format!("ground {name} = ({x}, {y})\n");
        }
        for (name, [x, y]) in ["B", "C", "P", "E"].into_iter().zip(self.joints(theta)) {
            source += &format!("joint {name} = ({x}, {y})\n");
        }
        source += "link crank(A, B)\nlink coupler(B, C, P)\nlink rocker(D, C)\n";
        source + &format!("link arm(P, E)\nlink output(G, E)\ndrive input = angle({driven})")
    }
}
