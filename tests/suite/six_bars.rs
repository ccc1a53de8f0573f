//! Dense sampling, by the oracle, must never contradict what is proved.

use crate::oracle::{Chain, Point, bisect, direction, distance, nearest_turn};
use crate::support::{Draw, check, trials};

const SAMPLES: usize = 1500;

/// Formulas of the last point, with a turning direction and a kink among them.
fn formulas(chain: &Chain) -> [String; 4] {
    let (last, (p, q, _)) = (chain.steps.len() - 1, *chain.links().last().unwrap());
    [
        format!("x(P{last})"),
        format!("angle(L{p}_{q})"),
        format!("abs(y(P{last}) - y(P1)) + theta * 0.1 mm/deg"),
        format!("distance(P{last}, P1)"),
    ]
}

fn values(chain: &Chain, theta: f64, near: f64) -> [f64; 4] {
    let (pose, (p, q, _)) = (chain.pose(theta), *chain.links().last().unwrap());
    let last: Point = pose[pose.len() - 1];
    [
        last[0],
        nearest_turn(direction(pose[p], pose[q]), near),
        (last[1] - pose[1][1]).abs() + 0.1 * theta,
        distance(last, pose[1]),
    ]
}

/// From the start to `end`, with the direction followed from sample to sample.
fn samples(chain: &Chain, end: f64) -> Vec<(f64, [f64; 4])> {
    let mut near = 0.0;
    let sample = |step: usize| {
        let theta = chain.start + (end - chain.start) * step as f64 / SAMPLES as f64;
        let found = values(chain, theta, near);
        near = found[1];
        (theta, found)
    };
    (0..=SAMPLES).map(sample).collect()
}

#[test]
fn sampling_never_contradicts_a_verdict_or_beats_an_extreme() {
    let (mut free, mut blocked) = (0, 0);
    for mut rng in trials(400) {
        let dyads = if rng.u8(0..4) == 0 {
            rng.usize(3..6)
        } else {
            2
        };
        let chain = Chain::random(&mut rng, dyads);
        let span = [20.0, 80.0, 500.0][rng.usize(0..3)];
        let ends = [
            chain.start - rng.between(0.0, span),
            chain.start + rng.between(0.0, span),
        ];
        let mut source = chain.source(&format!("from {:e} to {:e}", ends[0], ends[1]));
        for (k, formula) in formulas(&chain).iter().enumerate() {
            source += &format!("query max{k} = max({formula})\nquery min{k} = min({formula})\n");
            source +=
                &format!("query top{k} = argmax({formula})\nquery bottom{k} = argmin({formula})\n");
        }
        let checked = check(source);
        let limits = checked.expect_decided().at("blocked-travel");
        let reached = ends.map(|end| {
            limits
                .iter()
                .copied()
                .find(|limit| (limit - chain.start) * (end - chain.start) > 0.0)
        });

        for (end, limit) in ends.into_iter().zip(reached) {
            let inside = limit.map_or(end, |limit| limit - 1e-6 * (end - chain.start).signum());
            assert!(
                samples(&chain, inside)
                    .iter()
                    .all(|sample| chain.closes(sample.0)),
                "a jam was missed\n{checked}"
            );
            if let Some(limit) = limit {
                let outside = 2.0 * limit - inside;
                assert!(!chain.closes(outside), "no jam at {limit}\n{checked}");
                assert!(
                    (bisect(inside, outside, |theta| chain.closes(theta)) - limit).abs() < 1e-8,
                    "{checked}"
                );
            }
        }
        if !limits.is_empty() {
            checked.expect_none("max0").expect_none("bottom3");
            blocked += 1;
            continue;
        }
        free += 1;
        let all = [samples(&chain, ends[0]), samples(&chain, ends[1])].concat();
        // Where a lever whips round between two samples, the oracle cannot tell which way it went.
        let is_followed = all
            .windows(2)
            .all(|pair| pair[1].0 == chain.start || (pair[1].1[1] - pair[0].1[1]).abs() < 90.0);
        for (k, (sense, value, place)) in (0..4)
            .filter(|&k| k != 1 || is_followed)
            .flat_map(|k| [(k, (1.0, "max", "top")), (k, (-1.0, "min", "bottom"))])
        {
            let (extreme, at) = (
                checked.value(&format!("{value}{k}")),
                checked.value(&format!("{place}{k}")),
            );
            assert!(
                all.iter()
                    .all(|sample| sense * (sample.1[k] - extreme) < 1e-8),
                "{value}{k} is beaten\n{checked}"
            );
            let near = all
                .iter()
                .min_by(|a, b| (a.0 - at).abs().total_cmp(&(b.0 - at).abs()))
                .unwrap()
                .1[1];
            assert!(
                (ends[0]..=ends[1]).contains(&at)
                    && (values(&chain, at, near)[k] - extreme).abs() < 1e-6,
                "{value}{k} is not reached\n{checked}"
            );
        }
    }
    assert!(free > 100 && blocked > 50, "{free} free, {blocked} blocked");
}

#[test]
fn sampling_finds_no_root_nearer_than_solve_does() {
    let mut solved = 0;
    for mut rng in trials(200) {
        let chain = Chain::random(&mut rng, 2);
        let level = values(&chain, chain.start, 0.0)[0] + rng.between(-15.0, 15.0);
        let checked = check(
            chain.source("")
                + &format!(
                    "query root = solve(theta, {} == {level:e})\nquery low = argmin(theta)\nquery high = argmax(theta)",
                    formulas(&chain)[0]
                ),
        );
        let (low, high) = (checked.expect_decided().value("low"), checked.value("high"));
        let crossing = |end: f64| {
            samples(&chain, end)
                .windows(2)
                .find(|pair| (pair[0].1[0] - level) * (pair[1].1[0] - level) < 0.0)
                .map(|pair| (pair[1].0 - chain.start).abs())
        };
        let nearest = [low, high]
            .into_iter()
            .filter_map(crossing)
            .fold(f64::INFINITY, f64::min);
        match checked.analysis.value("root") {
            Some(root) => {
                assert!(
                    (values(&chain, root, 0.0)[0] - level).abs() < 1e-6
                        && (root - chain.start).abs() <= nearest,
                    "{root}\n{checked}"
                );
                solved += 1;
            }
            None => assert!(
                nearest.is_infinite() && checked.codes().contains(&"no-solution"),
                "{checked}"
            ),
        }
    }
    assert!(solved > 80);
}

#[test]
fn rates_agree_with_finite_differences() {
    for mut rng in trials(200) {
        let dyads = rng.usize(1..4);
        let chain = Chain::random(&mut rng, dyads);
        let (speed, acceleration, k) = (
            rng.between(-90.0, 90.0),
            rng.between(-90.0, 90.0),
            [0, 1, 3][rng.usize(0..3)],
        );
        let formula = &formulas(&chain)[k];
        let source = chain.source(&format!(
            "speed {speed:e} deg/s accel {acceleration:e} deg/s^2"
        ));
        let checked = check(
            source
                + &format!(
                    "query ratio = ratio({formula})\nquery rate = rate({formula})\nquery accel = accel({formula})\nquery twice = rate(rate)"
                ),
        );

        let (step, near) = (0.01, values(&chain, chain.start, 0.0)[1]);
        let [a, b, c, d, e] = [-2.0, -1.0, 0.0, 1.0, 2.0]
            .map(|count| values(&chain, chain.start + count * step, near)[k]);
        let (slope, bend) = (
            (a - e + 8.0 * (d - b)) / (12.0 * step),
            (16.0 * (b + d) - a - e - 30.0 * c) / (12.0 * step * step),
        );
        let second = bend * speed * speed + slope * acceleration;
        checked
            .expect("ratio", slope, 1e-6 * (1.0 + slope.abs()))
            .expect("rate", slope * speed, 1e-4 * (1.0 + slope.abs()));
        checked
            .expect("accel", second, 1e-3 * (10.0 + second.abs()))
            .expect("twice", second, 1e-3 * (10.0 + second.abs()));
    }
}
