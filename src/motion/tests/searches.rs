//! No sampled pose beats an extreme along a drive, and no root is missed.

use fastrand::Rng;

use super::geometry::{CrankLoop, Pose, uniform};
use super::{Built, SIZE, samples};
use crate::model::Extreme;
use crate::numeric::Interval;

/// A length, in the language and from the closed forms.
struct Formula {
    text: &'static str,
    value: fn(&Pose) -> f64,
}

/// A smooth one, one with many tops, and three with kinks. None magnifies an error of C.
const FORMULAS: [Formula; 5] = [
    Formula {
        text: "x(C) + 2 * y(B)",
        value: |pose| pose.c[0] + 2.0 * pose.b[1],
    },
    Formula {
        text: "x(C) * sin(7 * theta)",
        value: |pose| pose.c[0] * (7.0 * pose.theta).to_radians().sin(),
    },
    Formula {
        text: "abs(y(C) - y(B))",
        value: |pose| (pose.c[1] - pose.b[1]).abs(),
    },
    Formula {
        text: "min(x(C), y(B))",
        value: |pose| pose.c[0].min(pose.b[1]),
    },
    Formula {
        text: "x(C) - 5 * abs(x(B) * sin(3 * theta))",
        value: |pose| pose.c[0] - 5.0 * (pose.b[0] * (3.0 * pose.theta).to_radians().sin()).abs(),
    },
];

/// Somewhat more than the 2e-10 of the scale that the manual promises, as some of the formulas
/// exceed the size.
const PRECISION: f64 = 2e-9 * SIZE;

/// The mechanism's travel, but for what the rounding of a limit puts outside the track.
fn travel_on(built: &Built, mechanism: &CrankLoop) -> Interval {
    let travel = mechanism.travel();
    let [low, high] = [travel.low, travel.high].map(|end| built.track().admit(end).unwrap());
    Interval::new(low, high)
}

#[test]
fn no_sampled_pose_beats_an_extreme() {
    let mut rng = Rng::with_seed(5);
    for trial in 0..150 {
        let (mechanism, formula) = (
            CrankLoop::generate(&mut rng),
            &FORMULAS[trial % FORMULAS.len()],
        );
        let built = Built::new(&mechanism.source(), &[formula.text], &[mechanism.start]);
        let travel = travel_on(&built, &mechanism);
        let poses: Vec<Pose> = samples(travel, 2000)
            .map(|theta| mechanism.pose(theta))
            .collect();

        for (which, sense) in [(Extreme::Least, -1.0), (Extreme::Greatest, 1.0)] {
            let peak = built
                .reader(0)
                .extreme(which, [travel.low, travel.high], SIZE);
            let peak = peak.unwrap_or_else(|error| panic!("{error:?}\n{}", built.source));
            let there = mechanism.pose(peak.at);
            let is_reached = travel.contains(peak.at)
                && ((formula.value)(&there) - peak.value).abs() <= PRECISION + there.error;
            assert!(is_reached, "no pose has {peak:?}\n{}", built.source);
            for pose in &poses {
                let excess = sense * ((formula.value)(pose) - peak.value);
                assert!(
                    excess <= PRECISION + pose.error,
                    "{} beats {peak:?} by {excess}\n{}",
                    pose.theta,
                    built.source
                );
            }
        }
    }
}

#[test]
fn every_sampled_sign_change_has_its_root() {
    let mut rng = Rng::with_seed(6);
    let mut sign_changes = 0;
    for trial in 0..150 {
        let (mechanism, formula) = (
            CrankLoop::generate(&mut rng),
            &FORMULAS[trial % FORMULAS.len()],
        );
        let whole = mechanism.travel();
        // The offset keeps it from a value that the formula holds over a whole stretch.
        let level =
            (formula.value)(&mechanism.pose(uniform(&mut rng, whole.low, whole.high))) + 0.01;
        let text = format!("{} - ({level} mm)", formula.text);
        let built = Built::new(&mechanism.source(), &[&text], &[mechanism.start]);
        let travel = travel_on(&built, &mechanism);

        let roots = built.reader(0).roots(travel, SIZE);
        let roots = roots.unwrap_or_else(|error| panic!("{error:?}\n{}", built.source));
        for &root in &roots {
            let pose = mechanism.pose(root);
            let miss = (formula.value)(&pose) - level;
            assert!(
                miss.abs() <= PRECISION + pose.error,
                "{root} misses by {miss}\n{}",
                built.source
            );
        }

        // Each sample whose sign is beyond doubt.
        let signs: Vec<(f64, bool)> = samples(travel, 2000)
            .map(|theta| mechanism.pose(theta))
            .filter(|pose| ((formula.value)(pose) - level).abs() > PRECISION + pose.error)
            .map(|pose| (pose.theta, (formula.value)(&pose) > level))
            .collect();
        for pair in signs.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
            let between = Interval::new(pair[0].0, pair[1].0);
            let is_found = roots.iter().any(|&root| between.contains(root));
            assert!(
                is_found,
                "{roots:?} has none in {between:?}\n{}",
                built.source
            );
            sign_changes += 1;
        }
    }
    assert!(sign_changes > 500, "{sign_changes}");
}

/// The root is planted at a random pose. Under `abs` it only touches zero, which no sampling finds.
#[test]
fn no_root_is_nearer_than_the_nearest() {
    let mut rng = Rng::with_seed(7);
    for trial in 0..200 {
        let (mechanism, formula) = (CrankLoop::generate(&mut rng), &FORMULAS[trial % 2]);
        let (whole, start) = (mechanism.travel(), mechanism.start);
        let planted = uniform(&mut rng, whole.low, whole.high);
        let level = (formula.value)(&mechanism.pose(planted));
        let wrapper = if rng.bool() { "abs" } else { "" };
        let text = format!("{wrapper}({} - ({level} mm))", formula.text);
        let built = Built::new(&mechanism.source(), &[&text], &[start]);
        let travel = travel_on(&built, &mechanism);

        let found = built.reader(0).nearest_root(travel, start, SIZE);
        let Ok(Some(root)) = found else {
            panic!("{found:?}, but {planted} is a root\n{}", built.source);
        };
        let pose = mechanism.pose(root);
        let miss = (formula.value)(&pose) - level;
        assert!(
            miss.abs() <= PRECISION + pose.error,
            "{root} misses by {miss}\n{}",
            built.source
        );

        let nearer = (root - start).abs() - 1e-5;
        assert!(
            (planted - start).abs() >= nearer,
            "{planted} is nearer than {root}\n{}",
            built.source
        );
        let sign = ((formula.value)(&mechanism.pose(start)) - level).signum();
        for theta in samples(Interval::new(start - nearer, start + nearer), 500) {
            let pose = mechanism.pose(theta.clamp(travel.low, travel.high));
            let keeps_its_sign = sign * ((formula.value)(&pose) - level) > -PRECISION - pose.error;
            assert!(
                keeps_its_sign,
                "a root lies before {theta}, not at {root}\n{}",
                built.source
            );
        }
    }
}
