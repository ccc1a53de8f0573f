//! Mechanisms that no triangle closes, against the closed forms and against scanning.

use std::fmt::Write;

use fastrand::Rng;

use crate::oracle::{Point, apex, direction, distance, polar, side_of};
use crate::support::{Draw, check, trials};

fn drawing(names: &str, grounds: &str, points: &[Point]) -> String {
    let statement = |(name, [x, y]): (char, &Point)| {
        format!(
            "{} {name} = ({x:e}, {y:e})\n",
            if grounds.contains(name) {
                "ground"
            } else {
                "joint"
            }
        )
    };
    "units mm, deg\n".to_owned() + &names.chars().zip(points).map(statement).collect::<String>()
}

fn scattered(rng: &mut Rng, count: usize) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    while points.len() < count {
        let point = [rng.between(-100.0, 100.0), rng.between(-100.0, 100.0)];
        points.extend(
            points
                .iter()
                .all(|&other| distance(point, other) > 25.0)
                .then_some(point),
        );
    }
    points
}

/// Six-bars that triangles solve when `easy` is driven, and only loop equations when `hard` is.
const INVERSIONS: [(&str, &str); 3] = [
    (
        "ADG",
        "link easy(A, B)\nlink plate(B, C, E)\nlink rocker(D, C)\nlink bar(E, F)\nlink hard(G, F)\n",
    ),
    (
        "AG",
        "link easy(A, B)\nlink plate(B, C, E)\nslider s(C) along line(D0, 20)\nlink bar(E, F)\nlink hard(G, F)\n",
    ),
    (
        "ADG",
        "link easy(A, B)\nlink plate(B, C, E)\nslider s(D) along line(C, B)\nlink bar(E, F)\nlink hard(G, F)\n",
    ),
];

#[test]
fn loop_equations_agree_with_the_closed_forms() {
    let (mut compared, mut limits) = (0, 0);
    for mut rng in trials(120) {
        let (mut points, kind) = (scattered(&mut rng, 7), rng.usize(0..3));
        let (grounds, links) = INVERSIONS[kind];
        points[3] = [
            points[3],
            points[2],
            polar(
                points[1],
                rng.between(30.0, 90.0),
                direction(points[1], points[2]),
            ),
        ][kind];
        let mechanism =
            drawing("ABCDEFG", grounds, &points).replace("joint D", "ground D0") + links;

        // The way of the easy drive up to where the hard one first turns back.
        let easy = mechanism.clone()
            + "drive theta = angle(easy)\nquery theta0 = theta\nquery psi = angle(hard)\nquery slope = ratio(psi)\nquery turn = solve(theta, ratio(psi) == 0)\nquery psi_turn = at(psi, theta = turn)\n";
        let first = check(easy.clone());
        let (Some(turn), theta0) = (
            first.expect_decided().analysis.value("turn"),
            first.value("theta0"),
        ) else {
            continue;
        };
        if first
            .codes()
            .iter()
            .any(|code| code.contains("change-point"))
            || (turn - theta0).abs() < 1.0
        {
            continue;
        }
        let theta = theta0 + rng.between(0.1, 0.95) * (turn - theta0);
        let closed = check(
            easy + &format!(
                "query there = at(psi, theta = {theta:e})\nquery x = at(E.x, theta = {theta:e})\nquery r = at(slope, theta = {theta:e})\nquery rr = at(ratio(slope), theta = {theta:e})\nquery x_turn = at(E.x, theta = turn)"
            ),
        );
        let (psi, r) = (closed.value("there"), closed.value("r"));
        let side = if closed.value("psi_turn") > closed.value("psi") {
            "upper"
        } else {
            "lower"
        };

        let numeric = check(
            mechanism
                + &format!(
                    "drive psi = angle(hard)\nlet e = angle(easy)\nquery theta = at(e, psi = {psi:e})\nquery x = at(E.x, psi = {psi:e})\nquery r = at(ratio(e), psi = {psi:e})\n"
                )
                + &format!(
                    "query rr = at(ratio(ratio(e)), psi = {psi:e})\nquery limit = {side}_limit(psi)\nquery x_turn = at(E.x, psi = limit)\n"
                ),
        );
        let blur = 1.0 + 1.0 / r.abs();
        numeric
            .expect_decided()
            .expect("theta", theta, 1e-9 * blur)
            .expect("x", closed.value("x"), 1e-8 * blur)
            .expect("r", 1.0 / r, 1e-8 * blur.powi(3));
        numeric
            .expect("rr", -closed.value("rr") / r.powi(3), 1e-8 * blur.powi(5))
            .expect("limit", closed.value("psi_turn"), 1e-8);
        numeric.expect("x_turn", closed.value("x_turn"), 1e-6);
        (compared, limits) = (compared + 1, limits + usize::from(kind == 0));
    }
    assert!(compared > 50 && limits > 10, "{compared}");
}

#[test]
fn every_assembly_of_a_triad_is_found() {
    let mut counts = [0; 7];
    for mut rng in trials(150) {
        let points = scattered(&mut rng, 6);
        let [g, h, k, p, q, r] = points[..] else {
            unreachable!()
        };
        let bars = [
            distance(g, p),
            distance(h, q),
            distance(k, r) * rng.between(0.4, 1.6),
        ];
        let (plate, sides, hand) = (
            distance(p, q),
            [distance(p, r), distance(q, r)],
            side_of(p, q, r),
        );
        // Turn the first bar, close the four-bar both ways, and see where the third bar fits.
        let miss = |angle: f64, side: f64| {
            let p = polar(g, bars[0], angle);
            distance(
                k,
                apex(
                    p,
                    sides[0],
                    apex(p, plate, h, bars[1], side),
                    sides[1],
                    hand,
                ),
            ) - bars[2]
        };
        let scan: Vec<[f64; 2]> = (0..=20_000)
            .map(|step| [1.0, -1.0].map(|side| miss(0.018 * f64::from(step), side)))
            .collect();
        let crossings =
            scan.windows(2)
                .map(|pair| match (pair[0][0].is_nan(), pair[1][0].is_nan()) {
                    (false, false) => (0..2)
                        .filter(|&side| pair[0][side] * pair[1][side] < 0.0)
                        .count(),
                    (true, true) => 0,
                    // At a limit of the four-bar its two branches join.
                    (is_second, _) => {
                        usize::from(pair[usize::from(is_second)].iter().product::<f64>() < 0.0)
                    }
                });
        let expected: usize = crossings.sum();

        let side = if hand > 0.0 { "left" } else { "right" };
        let checked = check(
            drawing("GHK", "GHK", &points)
                + &format!(
                    "link plate(P, Q) = {plate:e}\npoint R on plate = sides({:e}, {:e}, {side})\n",
                    sides[0], sides[1]
                )
                + &format!(
                    "link a(G, P) = {:e}\nlink b(H, Q) = {:e}\nlink c(K, R) = {:e}\nquery count = assemblies()",
                    bars[0], bars[1], bars[2]
                ),
        );
        checked
            .expect("count", expected as f64, 0.0)
            .expect_codes(&[if expected == 0 {
                "no-assembly"
            } else {
                "ambiguous-branch"
            }]);
        counts[expected] += 1;
    }
    assert!(
        counts[0] > 0 && counts[2] > 0 && counts[4] > 0,
        "{counts:?}"
    );
}

/// Plates in a row, each on a bar of its own and the outer ones on two: one rigid group of `2 · plates + 2` links.
pub fn caterpillar(rng: &mut Rng, plates: usize, is_drawn: bool) -> (String, Point) {
    let mut jitter = |x: f64, y: f64| [x + rng.between(-12.0, 12.0), y + rng.between(-12.0, 12.0)];
    let spine: Vec<Point> = (0..=plates)
        .map(|i| jitter(60.0 * i as f64, 100.0))
        .collect();
    let mut text = "units mm, deg\n".to_owned();
    let mut bar = |text: &mut String, name: String, top: Point| {
        let foot = jitter(top[0] + 25.0, 0.0);
        writeln!(
            text,
            "ground G{name} = ({:e}, {:e})\nlink bar{name}(G{name}, {name}) = {:e}",
            foot[0],
            foot[1],
            distance(foot, top)
        )
        .unwrap();
        text.extend(is_drawn.then(|| format!("joint {name} = ({:e}, {:e})\n", top[0], top[1])));
    };
    for i in 0..plates {
        let (from, to, hip) = (
            spine[i],
            spine[i + 1],
            [spine[i][0] + 30.0, 60.0 + 7.0 * (i % 3) as f64],
        );
        writeln!(
            text,
            "link plate{i}(S{i}, S{}) = {:e}\npoint H{i} on plate{i} = sides({:e}, {:e}, right)",
            i + 1,
            distance(from, to),
            distance(from, hip),
            distance(to, hip)
        )
        .unwrap();
        text.extend(
            (is_drawn && i > 0).then(|| format!("joint S{i} = ({:e}, {:e})\n", from[0], from[1])),
        );
        bar(&mut text, format!("H{i}"), hip);
    }
    bar(&mut text, "S0".to_owned(), spine[0]);
    bar(&mut text, format!("S{plates}"), spine[plates]);
    (text, spine[0])
}

#[test]
fn groups_of_up_to_twelve_links_are_searched_in_full() {
    for plates in 2..=5 {
        let (text, [x, y]) = caterpillar(&mut Rng::with_seed(plates as u64), plates, false);
        let checked = check(
            text + &format!(
                "branch S0 near ({x:e}, {y:e})\nquery x = S0.x\nquery count = assemblies()"
            ),
        );
        checked.expect_codes(&[]).expect("x", x, 1e-9);
        // Real solutions of a generic system come in pairs.
        assert_eq!(checked.value("count") % 2.0, 0.0);
    }
    check(caterpillar(&mut Rng::with_seed(1), 6, true).0).expect_codes(&["limit-exceeded"]);
}
