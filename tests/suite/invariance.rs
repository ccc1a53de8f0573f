//! Seeded properties of solved poses.

use std::fmt::Write;

use crate::oracle::{Chain, Point, Step, distance, polar};
use crate::support::{Draw, check, trials};

fn shuffled(source: &str, rng: &mut fastrand::Rng) -> String {
    let mut lines: Vec<&str> = source.lines().collect();
    rng.shuffle(&mut lines);
    lines.join("\n")
}

#[test]
fn every_pose_keeps_every_length_in_any_statement_order() {
    let mut moved = 0;
    for mut rng in trials(300) {
        let dyads = rng.usize(1..7);
        let (chain, step) = (Chain::random(&mut rng, dyads), rng.between(-40.0, 40.0));
        let mut source = chain.source("");
        for i in 0..chain.steps.len() {
            writeln!(
                source,
                "query x{i} = at(x(P{i}), theta = theta + {step:e})\nquery y{i} = at(P{i}.y, theta = theta + {step:e})"
            )
            .unwrap();
        }
        let checked = check(shuffled(&source, &mut rng));
        checked.expect_decided();
        let start: Vec<Point> = (0..chain.steps.len())
            .map(|i| {
                checked
                    .analysis
                    .position(&format!("P{i}"))
                    .unwrap_or_else(|| panic!("{checked}"))
            })
            .collect();
        let mut poses = vec![(start, chain.start)];
        if !checked.analysis.has_errors() {
            poses.push((
                (0..chain.steps.len())
                    .map(|i| ["x", "y"].map(|axis| checked.value(&format!("{axis}{i}"))))
                    .collect(),
                chain.start + step,
            ));
            moved += 1;
        }
        for (pose, theta) in poses {
            for (p, q, length) in chain.links() {
                assert!(
                    (distance(pose[p], pose[q]) - length).abs() < 1e-9,
                    "L{p}_{q}\n{checked}"
                );
            }
            assert!(
                pose.iter()
                    .zip(chain.pose(theta))
                    .all(|(&found, expected)| distance(found, expected) < 1e-6),
                "{checked}"
            );
        }
    }
    assert!(moved > 100);
}

/// The chain turned about the origin, mirrored for `mirror` −1, scaled, and shifted.
fn transformed(
    chain: &Chain,
    map: impl Fn(Point) -> Point,
    turn: f64,
    mirror: f64,
    scale: f64,
) -> Chain {
    let step = |step: &Step| match *step {
        Step::Ground(at) => Step::Ground(map(at)),
        Step::Crank { pivot, length } => Step::Crank {
            pivot,
            length: scale * length,
        },
        Step::Dyad {
            centres,
            radii,
            side,
        } => Step::Dyad {
            centres,
            radii: radii.map(|radius| scale * radius),
            side: mirror * side,
        },
        Step::Fixed { on, length, angle } => Step::Fixed {
            on,
            length: scale * length,
            angle: mirror * angle,
        },
        Step::Piston {
            centre,
            rod,
            origin,
            angle,
            side,
        } => Step::Piston {
            centre,
            rod: scale * rod,
            origin: map(origin),
            angle: mirror * angle + turn,
            side,
        },
        Step::Lever {
            pivot,
            pin,
            length,
            side,
        } => Step::Lever {
            pivot,
            pin,
            length: scale * length,
            side,
        },
    };
    Chain {
        steps: chain.steps.iter().map(step).collect(),
        start: mirror * chain.start + turn,
    }
}

#[test]
fn results_survive_rotating_mirroring_scaling_and_a_change_of_units() {
    for mut rng in trials(200) {
        let dyads = rng.usize(1..4);
        let chain = Chain::random(&mut rng, dyads);
        let (turn, mirror, scale) = (
            rng.between(-180.0, 180.0),
            rng.sign(),
            10f64.powf(rng.between(-4.0, 5.0)),
        );
        let shift = polar(
            [0.0; 2],
            scale * 10f64.powf(rng.between(0.0, 5.0)),
            rng.between(0.0, 360.0),
        );
        let map = |[x, y]: Point| {
            polar(
                polar(shift, scale * x, turn),
                scale * mirror * y,
                turn + 90.0,
            )
        };
        let (unit, size) = [
            ("in", 25.4),
            ("m", 1000.0),
            ("um", 0.001),
            ("ft", 304.8),
            ("CM", 10.0),
        ][rng.usize(0..5)];

        let last = chain.steps.len() - 1;
        let queries = format!(
            "query far = max(distance(P0, P{last}))\nquery bend = angle(P0, P1, P{last})\nquery swing = stroke(angle(L0_1))\n"
        );
        let original = check(chain.source("") + &queries);
        let image = check(
            transformed(&chain, map, turn, mirror, scale).source_in(unit, size, "") + &queries,
        );

        assert_eq!(
            original.expect_decided().codes(),
            image.codes(),
            "{original}\n{image}"
        );
        image
            .expect("far", scale * original.value("far"), 1e-6 * scale)
            .expect("bend", original.value("bend"), 1e-7);
        image.expect("swing", original.value("swing"), 1e-6);
        for point in (0..=last).map(|i| format!("P{i}")) {
            let [before, after] =
                [&original, &image].map(|each| each.analysis.position(&point).unwrap());
            assert!(
                distance(map(before), after) < 1e-7 * scale,
                "{point}\n{image}"
            );
        }
    }
}
