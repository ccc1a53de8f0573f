//! A box of two drives is proved only if it closes everywhere, and no sampled pose beats its
//! extremes.

use fastrand::Rng;

use super::geometry::{Point, distance, meet, polar, uniform};
use super::{Built, SIZE, samples};
use crate::model::{DriveId, Extreme};
use crate::motion::{Axis, Region, UnprovedAt};
use crate::numeric::Interval;

/// Two cranks, A–B and E–D, whose forearms meet at C.
struct FiveBar {
    ground: f64,
    cranks: [f64; 2],
    forearms: [f64; 2],
    travels: [Interval; 2],
}

impl FiveBar {
    fn generate(rng: &mut Rng) -> FiveBar {
        let mut travel = |low: f64, high: f64| {
            let from = uniform(rng, low, high);
            Interval::new(from, from + uniform(rng, 20.0, 90.0))
        };
        FiveBar {
            travels: [travel(60.0, 170.0), travel(-60.0, 60.0)],
            ground: uniform(rng, 70.0, 100.0),
            cranks: [(); 2].map(|_| uniform(rng, 20.0, 50.0)),
            forearms: [(); 2].map(|_| uniform(rng, 50.0, 100.0)),
        }
    }

    /// B and D.
    fn elbows(&self, angles: [f64; 2]) -> [Point; 2] {
        [
            polar([0.0; 2], self.cranks[0], angles[0]),
            polar([self.ground, 0.0], self.cranks[1], angles[1]),
        ]
    }

    fn tip(&self, angles: [f64; 2]) -> Point {
        let [b, d] = self.elbows(angles);
        meet(b, self.forearms[0], d, self.forearms[1], 1.0)
    }

    /// By the triangle inequality: negative where the forearms cannot meet.
    fn gap(&self, angles: [f64; 2]) -> f64 {
        let ([b, d], [left, right]) = (self.elbows(angles), self.forearms);
        (left + right - distance(b, d)).min(distance(b, d) - (left - right).abs())
    }

    fn start(&self) -> [f64; 2] {
        [self.travels[0].low, self.travels[1].high]
    }

    /// Evenly spaced poses, and those at multiples of 20°.
    fn grid(&self) -> impl Iterator<Item = [f64; 2]> {
        let along = |travel: Interval| {
            let round = (-18..=18).map(|count| 20.0 * f64::from(count));
            samples(travel, 50).chain(round.filter(move |&angle| travel.contains(angle)))
        };
        let [first, second] = self.travels;
        along(first).flat_map(move |q1| along(second).map(move |q2| [q1, q2]))
    }

    fn least_gap(&self) -> f64 {
        self.grid()
            .map(|angles| self.gap(angles))
            .fold(f64::INFINITY, f64::min)
    }

    fn build(&self, formula: &str) -> Built {
        let FiveBar {
            ground,
            cranks: [a, e],
            forearms: [b, d],
            ..
        } = self;
        let [q1, q2] = self.start();
        let source = format!(
            "ground A = (0, 0)\nground E = ({ground}, 0)\n\
             link left_crank(A, B) = {a}\nlink left_forearm(B, C) = {b}\n\
             link right_crank(E, D) = {e}\nlink right_forearm(D, C) = {d}\n\
             drive q1 = angle(left_crank) at {q1}\ndrive q2 = angle(right_crank) at {q2}\n\
             branch C left of B -> D"
        );
        Built::new(&source, &[formula], &self.start())
    }

    fn prove<'a>(&self, built: &'a Built) -> Result<Region<'a>, UnprovedAt> {
        let axis = |index: usize| Axis {
            drive: DriveId::new(index),
            travel: [self.travels[index].low, self.travels[index].high],
            scale: 1f64.to_degrees(),
        };
        let start = (&built.motion.start, &built.motion.assembled.assembly);
        Region::prove(
            built.machine(),
            vec![axis(0), axis(1)],
            start,
            &[built.formula(0)],
            (&[], &[]),
        )
    }
}

#[test]
fn a_box_is_proved_if_and_only_if_it_closes() {
    let mut rng = Rng::with_seed(8);
    let (mut proved, mut refused) = (0, 0);
    for _ in 0..150 {
        let five_bar = FiveBar::generate(&mut rng);
        if five_bar.gap(five_bar.start()) < 1.0 {
            continue;
        }
        let built = five_bar.build("x(C)");
        match five_bar.prove(&built) {
            Ok(_) => {
                assert!(
                    five_bar.least_gap() > 0.0,
                    "{:?}\n{}",
                    five_bar.travels,
                    built.source
                );
                proved += 1;
            }
            Err(UnprovedAt(drives)) => {
                let angles = [drives.raw[0], drives.raw[1]];
                let is_inside = (0..2).all(|index| {
                    let travel = five_bar.travels[index];
                    travel.low - 1e-9 <= angles[index] && angles[index] <= travel.high + 1e-9
                });
                assert!(
                    is_inside && five_bar.gap(angles) < 0.0,
                    "{angles:?}\n{}",
                    built.source
                );
                refused += 1;
            }
        }
    }
    assert!(proved > 15 && refused > 15, "{proved}, {refused}");
}

/// The elbows are furthest apart at 180° and 0°, inside the box. The forearms fall short there by a
/// hair, or have a hair to spare.
#[test]
fn a_tiny_jam_inside_a_box_is_found() {
    let mut rng = Rng::with_seed(9);
    for trial in 0..100 {
        let mut five_bar = FiveBar::generate(&mut rng);
        five_bar.travels = [180.0, 0.0].map(|middle| {
            Interval::new(
                middle - uniform(&mut rng, 10.0, 60.0),
                middle + uniform(&mut rng, 10.0, 60.0),
            )
        });
        let spare = [1e-2, -1e-2, 1e-5, -1e-5][trial % 4];
        let widest = five_bar.ground + five_bar.cranks[0] + five_bar.cranks[1];
        five_bar.forearms = [0.5 * (widest + spare); 2];

        let built = five_bar.build("x(C)");
        let gaps: Option<Vec<f64>> = (five_bar.prove(&built).ok())
            .map(|region| region.minima.iter().map(|minimum| minimum.gap).collect());
        let is_right = match gaps.as_deref() {
            None => spare < 0.0,
            Some(&[gap]) => (gap - spare).abs() < 0.2 * spare,
            Some(_) => false,
        };
        assert!(
            is_right,
            "{gaps:?} for {spare} in {:?}\n{}",
            five_bar.travels, built.source
        );
    }
}

#[test]
fn no_sampled_pose_beats_an_extreme_of_a_box() {
    type Formula = (&'static str, fn([f64; 2], Point) -> f64);
    let formulas: [Formula; 4] = [
        // A spike at each multiple of 20°, which no polynomial shows.
        (
            "y(C) - 300 mm * (abs(sin(9 * q1)) + abs(sin(9 * q2)))",
            |angles, c| {
                let [first, second] = angles.map(|angle| (9.0 * angle).to_radians().sin().abs());
                c[1] - 300.0 * (first + second)
            },
        ),
        ("y(C)", |_, c| c[1]),
        ("x(C) - abs(y(C) - 70 mm)", |_, c| {
            c[0] - (c[1] - 70.0).abs()
        }),
        ("y(C) * sin(9 * q1) * cos(7 * q2)", |[q1, q2], c| {
            c[1] * (9.0 * q1).to_radians().sin() * (7.0 * q2).to_radians().cos()
        }),
    ];
    let mut rng = Rng::with_seed(10);
    let mut tried = 0;
    while tried < 20 {
        let five_bar = FiveBar::generate(&mut rng);
        if five_bar.least_gap() < 1.0 {
            continue;
        }
        let (text, formula) = formulas[tried % formulas.len()];
        tried += 1;
        let built = five_bar.build(text);
        for (which, sense) in [(Extreme::Least, -1.0), (Extreme::Greatest, 1.0)] {
            let found = five_bar
                .prove(&built)
                .and_then(|mut region| region.extreme(built.formula(0), which, SIZE));
            let Ok(drives) = found else {
                panic!(
                    "{which:?} is not proved in {:?}\n{}",
                    five_bar.travels, built.source
                );
            };
            let top = [drives.raw[0], drives.raw[1]];
            assert!(
                (0..2).all(|index| five_bar.travels[index].contains(top[index])),
                "{top:?}"
            );

            let height = |angles: [f64; 2]| sense * formula(angles, five_bar.tip(angles));
            let highest = five_bar
                .grid()
                .map(height)
                .fold(f64::NEG_INFINITY, f64::max);
            let excess = highest - height(top);
            assert!(
                excess <= 2e-7 * SIZE,
                "{top:?} is beaten by {excess}\n{}",
                built.source
            );
        }
    }
}
