//! Targets, with `miss` and `worst`.

use fastrand::Rng;

use crate::oracle::{Point, apex, direction, distance, polar};
use crate::support::{Draw, check, four_bar, run, slider_crank, trials};

const CRANK_ROCKER: [f64; 4] = [100.0, 40.0, 120.0, 80.0];
const TRACER: &str = "point P on coupler = (50, 50)\n";

/// Where `TRACER` is in an open four-bar.
fn tracer([ground, crank, coupler, rocker]: [f64; 4], theta: f64) -> Point {
    let pin = polar([0.0, 0.0], crank, theta);
    let joint = apex(pin, coupler, [ground, 0.0], rocker, 1.0);
    polar(pin, 50f64.hypot(50.0), direction(pin, joint) + 45.0)
}

fn rows(points: &[Point]) -> String {
    let rows: Vec<String> = points.iter().map(|[x, y]| format!("({x}, {y})")).collect();
    format!("[{}]", rows.join(", "))
}

/// The least sum of squares with the rows in order at some of the ascending `places`, and those.
fn least_in_order(curve: &[(f64, Point)], points: &[Point]) -> (f64, Vec<f64>) {
    let mut ways: Vec<(f64, Vec<f64>)> = vec![(0.0, Vec::new()); curve.len()];
    for &point in points {
        let mut best = (f64::INFINITY, Vec::new());
        for (way, &(theta, at)) in ways.iter_mut().zip(curve) {
            let sum = way.0 + distance(at, point).powi(2);
            if sum < best.0 {
                best = (sum, [&way.1[..], &[theta]].concat());
            }
            *way = best.clone();
        }
    }
    ways.pop().unwrap()
}

/// The miss and the worst miss, by trying every start on a grid and then ever finer grids.
fn by_sampling(path: impl Fn(f64) -> Point, [from, to]: [f64; 2], points: &[Point]) -> [f64; 2] {
    let is_closed = to - from == 360.0;
    let best_on = |thetas: Vec<f64>, points: &[Point]| {
        let curve: Vec<(f64, Point)> = thetas.iter().map(|&it| (it, path(it))).collect();
        let starts = if is_closed { curve.len() } else { 1 };
        let from_start = |start: usize| {
            let next_lap = curve[..=start].iter().filter(|_| is_closed);
            least_in_order(
                &Vec::from_iter(curve[start..].iter().chain(next_lap).copied()),
                points,
            )
        };
        (0..starts)
            .map(from_start)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap()
    };
    let in_sense = |points: Vec<Point>| {
        let mut step = (to - from) / 60.0;
        let mut best = best_on(
            (0..=60).map(|it| from + step * f64::from(it)).collect(),
            &points,
        );
        for _ in 0..20 {
            step *= 0.5;
            let near = best
                .1
                .iter()
                .flat_map(|theta| (-3..=3).map(move |it| theta + step * f64::from(it)));
            let inside = |theta: f64| {
                if is_closed {
                    theta.rem_euclid(360.0)
                } else {
                    theta.clamp(from, to)
                }
            };
            let mut thetas: Vec<f64> = near.map(inside).collect();
            thetas.sort_by(f64::total_cmp);
            best = best_on(thetas, &points);
        }
        let misses = best
            .1
            .iter()
            .zip(&points)
            .map(|(&theta, &point)| distance(path(theta), point));
        [
            (best.0 / points.len() as f64).sqrt(),
            misses.fold(0.0, f64::max),
        ]
    };
    let [forward, backward] =
        [points.to_vec(), points.iter().rev().copied().collect()].map(in_sense);
    if forward[0] < backward[0] {
        forward
    } else {
        backward
    }
}

/// Near the path, in any order or in that of the travel.
fn random_rows(rng: &mut Rng, lengths: [f64; 4], scatter: f64) -> Vec<Point> {
    let (is_ordered, mut theta) = (rng.bool(), rng.between(0.0, 360.0));
    let count = rng.usize(1..=5);
    let row = |_| {
        theta += rng.between(20.0, if is_ordered { 85.0 } else { 340.0 });
        polar(
            tracer(lengths, theta),
            rng.between(0.0, scatter),
            rng.between(0.0, 360.0),
        )
    };
    (0..count).map(row).collect()
}

#[test]
fn no_sampled_matching_beats_the_one_found() {
    let (mut agreed, mut tried) = (0, 0);
    for mut rng in trials(60) {
        let lengths = [
            100.0,
            rng.between(10.0, 45.0),
            rng.between(90.0, 130.0),
            rng.between(80.0, 120.0),
        ];
        let travel = if rng.bool() {
            [0.0, 360.0]
        } else {
            [20.0, rng.between(60.0, 300.0)]
        };
        let points = random_rows(&mut rng, lengths, 15.0);
        let checked = check(format!(
            "{}{TRACER}target path(P) = {}\nquery rms = miss(path)\nquery most = worst(path)",
            four_bar(
                lengths,
                &format!("from {} to {}", travel[0], travel[1]),
                "open"
            ),
            rows(&points)
        ));
        let [miss, worst] = by_sampling(|theta| tracer(lengths, theta), travel, &points);
        assert!(checked.value("rms") <= miss + 1e-7, "{miss}\n{checked}");
        tried += 1;
        // The first grid may lead the samples into another valley.
        if checked.value("rms") > miss - 1e-7 {
            agreed += 1;
            checked.expect("most", worst, 1e-3);
        }
    }
    assert!(agreed * 10 >= tried * 9, "{agreed} of {tried}");
}

#[test]
fn bounds_hold_the_misses_of_built_parts() {
    for mut rng in trials(5) {
        let points = random_rows(&mut rng, CRANK_ROCKER, 3.0);
        let source = four_bar(CRANK_ROCKER, "from 0 to 360", "open");
        let checked = check(format!(
            "{}{TRACER}target path(P) = {}\nquery rms = miss(path)\nquery most = worst(path)",
            source
                .replace("= 4e1\n", "= 40 +- 0.1\n")
                .replace("= 8e1\n", "= 80 +- 0.2\n"),
            rows(&points)
        ));
        let corners = [[39.9, 79.8], [39.9, 80.2], [40.1, 79.8], [40.1, 80.2]];
        let built = corners.map(|[crank, rocker]| {
            by_sampling(
                |theta| tracer([100.0, crank, 120.0, rocker], theta),
                [0.0, 360.0],
                &points,
            )
        });
        for (index, query) in checked.analysis.queries().iter().enumerate() {
            let (low, high) = (query.low().unwrap(), query.high().unwrap());
            let values = built.map(|misses| misses[index]);
            assert!(
                values
                    .iter()
                    .all(|&it| low - 1e-4 <= it && it <= high + 1e-4),
                "{values:?}\n{checked}"
            );
            let greatest = values.into_iter().fold(0.0, f64::max);
            assert!(
                query.has_loose_bounds() || high < greatest + 1e-2,
                "{values:?}\n{checked}"
            );
        }
    }
}

#[test]
fn a_timed_row_is_read_in_its_pose_and_an_angle_up_to_whole_turns() {
    let source = slider_crank([30.0, 50.0, 0.0], "from 0 to 360", "ahead");
    // The piston is at 80 and at 40, and the rod's angle is 0 and −asin(0.6).
    let angle = 2.0 - 0.6f64.asin().to_degrees();
    let turned = (5.0f64.powi(2) + (43.0 * 2f64.to_radians()).powi(2)).sqrt();
    let points = (40.0 - 37.0f64).hypot(43f64.hypot(4.0) * 2f64.to_radians());
    check(format!(
        "{source}let late = 90 deg\ntarget law(theta, angle(rod)) = [(0, 721), (late, {angle})]\n\
         target both(theta, slide(piston), angle(rod)) = [(0, 78, 0), (90, 35, {angle})]\n\
         target body(theta, C, angle(rod)) = [(0, 80, 4, 0), (90, 37, 0, {angle})]\n\
         query a = miss(law)\nquery b = worst(law)\nquery c = worst(both)\nquery d = miss(body)"
    ))
    .expect_codes(&[])
    .expect("a", 2.5f64.sqrt(), 1e-9)
    .expect("b", 2.0, 1e-9)
    .expect("c", turned, 1e-9)
    .expect("d", (0.5 * (16.0 + points * points)).sqrt(), 1e-9);
}

#[test]
fn several_drives_give_a_pose_together() {
    let arm = "units mm, deg\nground A = (0, 0)\nlink upper(A, B) = 300\nlink fore(B, C) = 200\n\
               drive shoulder = angle(upper) from 0 to 90\ndrive elbow = angle(upper, fore) from 0 to 150\n";
    check(format!(
        "{arm}target t(shoulder, elbow, C) = [(90, 90, -203, 304)]\nquery off = miss(t)"
    ))
    .expect("off", 5.0, 1e-9);
    check(format!("{arm}target t(C) = [(0, 0)]\nquery off = miss(t)"))
        .expect_codes(&["invalid-value"]);
}

#[test]
fn paths_that_are_level_or_end_at_a_limit_are_matched() {
    let wheel = "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = 40\ndrive theta = angle(crank) from 0 to 720\n";
    check(format!("{wheel}target t(B) = [(0, 0), (0, 50)]\ntarget s(A) = [(3, 4)]\nquery a = worst(t)\nquery b = miss(s)"))
        .expect("a", 40.0, 1e-6)
        .expect("b", 5.0, 1e-12);
    // The crank stops where the rod is square to the slide: its pin is then at (40, ±30).
    let rocking = slider_crank([50.0, 30.0, 0.0], "at 0", "ahead");
    check(format!(
        "{rocking}target t(B) = [(0, -50), (50, 0), (0, 50)]\nquery a = worst(t)"
    ))
    .expect("a", 40f64.hypot(20.0), 1e-6);
}

#[test]
fn a_thousand_rows_are_matched() {
    let on_circle = |step: u32| polar([0.0, 0.0], 41.0, 17.0 - 0.36 * f64::from(step));
    let points: Vec<Point> = (0..1000).map(on_circle).collect();
    let source = four_bar(CRANK_ROCKER, "from 0 to 360", "open");
    check(format!(
        "{source}target t(B) = {}\nquery a = miss(t)\nquery b = worst(t)",
        rows(&points)
    ))
    .expect("a", 1.0, 1e-9)
    .expect("b", 1.0, 1e-7);
}

#[test]
fn a_bad_target_gets_one_error() {
    let source = four_bar(CRANK_ROCKER, "from 0 to 360", "open");
    let many = rows(&[[0.0; 2]; 2001]);
    for (target, code, words) in [
        (
            "t(B) = [(1, 2), (3, 4, 5)]",
            "invalid-value",
            "has 3 cells, but the columns take 2",
        ),
        ("t(B) = [(1,5, 2)]", "syntax", "decimal comma"),
        ("t(B) = []", "invalid-value", "no rows"),
        ("t(B) = [(1, 2)", "syntax", "`]`"),
        ("t(theta) = [(1)]", "invalid-value", "nothing to compare"),
        (
            "t(B, 2 N) = [(1, 2, 3 N)]",
            "dimension-mismatch",
            "cannot combine",
        ),
        (
            "t(B) = [(1, 2 deg)]",
            "dimension-mismatch",
            "expected a length",
        ),
        (
            "t(B, angle(coupler)) = [(1, 2, 3)]",
            "invalid-value",
            "cannot weigh",
        ),
        ("t(sqrt(x(B) * 1 mm)) = [(1)]", "invalid-value", "negative"),
        ("t(B) = [(miss(t), 2)]", "cycle", "itself"),
        (&format!("t(B) = {many}"), "limit-exceeded", "2000 rows"),
    ] {
        let checked = check(format!("{source}target {target}\nquery off = miss(t)"));
        checked.expect_codes(&[code]).expect_none("off");
        assert!(checked.to_string().contains(words), "{checked}");
    }
}

#[test]
fn a_row_past_a_limit_is_an_error_only_once_it_is_measured() {
    let source = slider_crank([50.0, 30.0, 0.0], "at 0", "ahead")
        + "target t(theta, B) = [(0, 50, 0), (90, 0, 50)]\n";
    check(&source).expect_codes(&[]);
    check(source + "query off = miss(t)")
        .expect_codes(&["blocked-travel"])
        .expect_none("off");
}

#[test]
fn a_drawing_joins_each_row_to_its_pose() {
    let source =
        four_bar(CRANK_ROCKER, "from 0 to 360", "open") + "target ring(B) = [(0, 60), (-60, 0)]";
    let svg = run(&["draw", "-", "-o", "-", "--format", "svg"], source).out;
    let points = |line: &str| -> Vec<f64> {
        let list = line.split('"').nth(3).unwrap();
        list.split([',', ' '])
            .map(|it| it.parse().unwrap())
            .collect()
    };
    let lines: Vec<Vec<f64>> = svg
        .lines()
        .filter(|it| it.starts_with("<polyline class=\"goal\""))
        .map(points)
        .collect();
    assert_eq!(svg.matches("<circle class=\"goal\"").count(), 2);
    // One goes straight down to the crank's circle, and the other as far to the right.
    let [down, right] =
        [0, 1].map(|row| [lines[row][2] - lines[row][0], lines[row][3] - lines[row][1]]);
    assert!(
        down[1] > 10.0 && distance(down, [right[1], right[0]]) < 0.05 && down[0].abs() < 0.05,
        "{lines:?}"
    );
}
