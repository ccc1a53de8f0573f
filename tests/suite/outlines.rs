//! Shapes, and `clearance`.

use fastrand::Rng;

use crate::oracle::{Point, apex, bisect, direction, distance, polar, side_of};
use crate::support::{Checked, Draw, Tally, check, four_bar, run, trials};

const CRANK_ROCKER: [f64; 4] = [100.0, 40.0, 120.0, 80.0];
const ARM: &str = "units mm, deg\nground A = (0, 0)\nlink arm(A, B) = 100\n\
    drive theta = angle(arm) at 60 from -90 to 90\nshape body on arm = plate(A, B, 20)\n";
const WALL: &str =
    "shape wall on ground = polygon((150, -50), (170, -50), (170, 200), (150, 200))\n";

/// A polygon, or with a width the convex hull of discs. It is measured by brute force.
#[derive(Clone)]
struct Solid {
    places: Vec<Point>,
    width: Option<f64>,
}

impl Solid {
    /// With `grid`, its places are multiples of that, so that edges are parallel, in line and touch.
    fn random(rng: &mut Rng, centre: Point, grid: Option<f64>) -> Solid {
        let snap =
            |place: Point| grid.map_or(place, |grid| place.map(|it| (it / grid).round() * grid));
        if grid.is_some() && rng.bool() {
            let [[x, y], size] =
                [centre, [rng.between(10.0, 60.0), rng.between(10.0, 60.0)]].map(snap);
            let places = vec![
                [x, y],
                [x + size[0], y],
                [x + size[0], y + size[1]],
                [x, y + size[1]],
            ];
            return Solid {
                places,
                width: None,
            };
        }
        if grid.is_some() || rng.bool() {
            let count = rng.usize(1..7);
            let place = |_| {
                snap(polar(
                    centre,
                    rng.between(0.0, 40.0),
                    rng.between(0.0, 360.0),
                ))
            };
            return Solid {
                places: (0..count).map(place).collect(),
                width: Some(2.0 * rng.u8(1..10) as f64),
            };
        }
        let (count, sense) = (rng.usize(4..25), if rng.bool() { 360.0 } else { -360.0 });
        let corner = |index: usize| {
            let angle = sense * (index as f64 + rng.between(0.0, 0.8)) / count as f64;
            polar(centre, rng.between(10.0, 45.0), angle)
        };
        Solid {
            places: (0..count).map(corner).collect(),
            width: None,
        }
    }

    fn text(&self) -> String {
        let places =
            Vec::from_iter(self.places.iter().map(|[x, y]| format!("({x}, {y})"))).join(", ");
        match (self.width, self.places.len()) {
            (None, _) => format!("polygon({places})"),
            (Some(width), 1) => format!("disc({places}, {width})"),
            (Some(width), _) => format!("plate({places}, {width})"),
        }
    }

    fn placed(&self, origin: Point, angle: f64) -> Solid {
        let place = |&[x, y]: &Point| polar(polar(origin, x, angle), y, angle + 90.0);
        Solid {
            places: self.places.iter().map(place).collect(),
            width: self.width,
        }
    }

    /// For a plate, all chords: its edges are among them.
    fn segments(&self) -> Vec<[Point; 2]> {
        let (places, count) = (&self.places, self.places.len());
        match self.width {
            None => (0..count)
                .map(|i| [places[i], places[(i + 1) % count]])
                .collect(),
            Some(_) => (0..count)
                .flat_map(|i| (i..count).map(move |j| [places[i], places[j]]))
                .collect(),
        }
    }

    /// A polygon winds round the point; the places of a plate lie in no half plane from it.
    fn holds(&self, point: Point) -> bool {
        let mut angles = Vec::from_iter(self.places.iter().map(|&it| direction(point, it)));
        if self.width.is_some() {
            angles.sort_by(f64::total_cmp);
            angles.push(angles[0] + 360.0);
            return angles.windows(2).all(|it| it[1] - it[0] < 180.0);
        }
        angles.push(angles[0]);
        let turns = angles
            .windows(2)
            .map(|it| (it[1] - it[0] + 540.0) % 360.0 - 180.0);
        turns.sum::<f64>().abs() > 180.0
    }

    /// The distance, which is zero where they overlap.
    fn gap(&self, other: &Solid) -> f64 {
        if self.holds(other.places[0]) || other.holds(self.places[0]) {
            return 0.0;
        }
        let (mut least, others) = (f64::INFINITY, other.segments());
        for first in self.segments() {
            for &second in &others {
                least = least.min(between_segments(first, second));
            }
        }
        (least - 0.5 * (self.width.unwrap_or(0.0) + other.width.unwrap_or(0.0))).max(0.0)
    }
}

fn between_segments([a, b]: [Point; 2], [c, d]: [Point; 2]) -> f64 {
    let to_segment = |point: Point, p: Point, q: Point| {
        let (x, y) = (q[0] - p[0], q[1] - p[1]);
        let share = ((point[0] - p[0]) * x + (point[1] - p[1]) * y) / (x * x + y * y).max(1e-300);
        let share = share.clamp(0.0, 1.0);
        distance(point, [p[0] + share * x, p[1] + share * y])
    };
    let straddles = |p: Point, q: Point, ends: [Point; 2]| {
        let area = |it: Point| (q[0] - p[0]) * (it[1] - p[1]) - (q[1] - p[1]) * (it[0] - p[0]);
        ends.iter().all(|&it| area(it).abs() > 1e-9)
            && side_of(p, q, ends[0]) != side_of(p, q, ends[1])
    };
    if straddles(a, b, [c, d]) && straddles(c, d, [a, b]) {
        return 0.0;
    }
    let ways = [(a, c, d), (b, c, d), (c, a, b), (d, a, b)];
    ways.map(|(point, p, q)| to_segment(point, p, q))
        .into_iter()
        .fold(f64::INFINITY, f64::min)
}

/// The origin and the angle of the coupler's frame, and of the rocker's.
fn frames([ground, crank, coupler, rocker]: [f64; 4], theta: f64) -> [(Point, f64); 2] {
    let (pin, pivot) = (polar([0.0, 0.0], crank, theta), [ground, 0.0]);
    let joint = apex(pin, coupler, pivot, rocker, 1.0);
    [
        (pin, direction(pin, joint)),
        (pivot, direction(pivot, joint)),
    ]
}

/// A shape on the coupler, and one on the rocker or the ground.
struct Pair {
    moving: Solid,
    other: Solid,
    is_on_rocker: bool,
}

impl Pair {
    fn random(rng: &mut Rng, grid: Option<f64>) -> Pair {
        let is_on_rocker = rng.u8(0..3) == 0;
        let centre = [rng.between(0.0, 120.0), rng.between(0.0, 40.0)];
        let far = match is_on_rocker {
            true => [rng.between(-40.0, 40.0), rng.between(-90.0, 0.0)],
            false => polar(
                [40.0, 50.0],
                rng.between(60.0, 200.0),
                rng.between(0.0, 360.0),
            ),
        };
        Pair {
            moving: Solid::random(rng, centre, grid),
            other: Solid::random(rng, far, grid),
            is_on_rocker,
        }
    }

    fn text(&self) -> String {
        let body = if self.is_on_rocker {
            "rocker"
        } else {
            "ground"
        };
        let (moving, other) = (self.moving.text(), self.other.text());
        format!(
            "shape a on coupler = {moving}\nshape b on {body} = {other}\nlet gap = clearance(a, b)\n"
        )
    }

    fn gap(&self, lengths: [f64; 4], theta: f64) -> f64 {
        let [coupler, rocker] = frames(lengths, theta);
        let (origin, angle) = if self.is_on_rocker {
            rocker
        } else {
            ([0.0; 2], 0.0)
        };
        let moving = self.moving.placed(coupler.0, coupler.1);
        moving.gap(&self.other.placed(origin, angle))
    }
}

/// Whether the extremes of `gap` are reached where the checker says, and no sampled pose passes them.
fn fault_of_extremes(
    checked: &Checked,
    gap: impl Fn(f64) -> f64,
    [from, to]: [f64; 2],
) -> Option<String> {
    if !checked.codes().is_empty() {
        let is_undecided = checked.codes().iter().all(|code| *code == "undecided");
        return (!is_undecided).then(|| "it has a remark".to_owned());
    }
    let [least, most] = ["least", "most"].map(|name| checked.value(name).max(0.0));
    for (value, place) in [(least, "where_least"), (most, "where_most")] {
        let there = gap(checked.value(place));
        if (there - value).abs() > 1e-7 {
            return Some(format!("at {place} it is {there}"));
        }
    }
    let mut poses = (0..=360).map(|step| from + (to - from) * f64::from(step) / 360.0);
    let beyond = poses.find(|&it| !(least - 3e-8..=most + 3e-8).contains(&gap(it)))?;
    Some(format!("at {beyond} it is {}", gap(beyond)))
}

fn open(lengths: [f64; 4], clauses: &str) -> String {
    four_bar(lengths, clauses, "open")
}

const EXTREMES: &str = "query least = min(gap)\nquery where_least = argmin(gap)\n\
    query most = max(gap)\nquery where_most = argmax(gap)\n";

#[test]
fn no_pose_is_nearer_than_the_proved_least() {
    let mut tally = Tally::default();
    for mut rng in trials(120) {
        let pair = Pair::random(&mut rng, None);
        let checked = check(open(CRANK_ROCKER, "from 0 to 360") + &pair.text() + EXTREMES);
        let gap = |theta| pair.gap(CRANK_ROCKER, theta);
        tally.add(&checked, fault_of_extremes(&checked, gap, [0.0, 360.0]));
    }
    tally.expect_none_wrong(0.0);
}

#[test]
fn nor_where_edges_are_parallel_in_line_or_touch() {
    let mut tally = Tally::default();
    for mut rng in trials(150) {
        let [moving, fixed] = [
            [10.0, 0.0],
            [rng.between(0.0, 100.0), rng.between(-60.0, 60.0)],
        ]
        .map(|centre| Solid::random(&mut rng, centre, Some(10.0)));
        let shapes = format!(
            "shape a on body = {}\nshape b on ground = {}\nlet gap = clearance(a, b)\n{EXTREMES}",
            moving.text(),
            fixed.text()
        );
        let (slides, end) = if rng.bool() {
            (true, 100.0)
        } else {
            (false, 360.0)
        };
        let mechanism = match slides {
            true => "slider s(body) along line((0, 0), 0)\ndrive u = slide(s) from 0 to 100",
            false => "ground A = (0, 0)\ndrive u = angle(body) from 0 to 360",
        };
        let checked = check(format!(
            "units mm, deg\nlink body(A, B) = 50\n{mechanism}\n{shapes}"
        ));
        let gap = |u: f64| match slides {
            true => moving.placed([u, 0.0], 0.0).gap(&fixed),
            false => moving.placed([0.0; 2], u).gap(&fixed),
        };
        tally.add(&checked, fault_of_extremes(&checked, gap, [0.0, end]));
    }
    tally.expect_none_wrong(0.0);
}

#[test]
fn the_least_is_proved_up_to_a_limit_and_through_a_change_point() {
    let post = "shape a on coupler = polygon((0, 0), (50, 0), (30, 20))\n\
        shape b on ground = disc((30, 150), 10)\nlet gap = clearance(a, b)\n";
    let pair = Pair {
        moving: Solid {
            places: vec![[0.0, 0.0], [50.0, 0.0], [30.0, 20.0]],
            width: None,
        },
        other: Solid {
            places: vec![[30.0, 150.0]],
            width: Some(10.0),
        },
        is_on_rocker: false,
    };
    let rocking = [100.0, 70.0, 50.0, 60.0];
    let checked = check(open(rocking, "at 0") + post + EXTREMES);
    let limit = ((100f64.powi(2) + 70f64.powi(2) - 110f64.powi(2)) / 14_000.0)
        .acos()
        .to_degrees();
    let gap = |theta: f64| pair.gap(rocking, theta.clamp(1e-13 - limit, limit - 1e-13));
    let poses = (-2000..=2000).map(|step| gap(limit * f64::from(step) / 2000.0));
    checked
        .expect_codes(&[])
        .expect("least", poses.fold(f64::INFINITY, f64::min), 1e-3);

    // The coupler of a parallelogram stays level, so its top corner runs on a circle about (30, 20).
    let source = open([100.0, 40.0, 100.0, 40.0], "at 90 from 0 to 360") + post + EXTREMES;
    check(source)
        .expect_decided()
        .expect("least", 150.0 - 20.0 - 40.0 - 5.0, 1e-8);
}

#[test]
fn no_built_parts_leave_the_bounds() {
    let mut tally = Tally::default();
    for mut rng in trials(12) {
        let pair = Pair::random(&mut rng, None);
        let source = open(CRANK_ROCKER, "from 0 to 360")
            .replace("= 4e1", "= 4e1 +- 0.2")
            .replace("= 1.2e2", "= 1.2e2 +- 0.2");
        let checked = check(source + &pair.text() + "query least = min(gap)");
        let query = &checked.analysis.queries()[0];
        let mut fault = None;
        for [crank, coupler] in [[39.8, 119.8], [39.8, 120.2], [40.2, 119.8], [40.2, 120.2]] {
            let gap = |theta| pair.gap([100.0, crank, coupler, 80.0], theta);
            let lowest =
                |poses: Vec<f64>| poses.into_iter().min_by(|a, b| gap(*a).total_cmp(&gap(*b)));
            let rough = lowest((0..360).map(f64::from).collect()).unwrap();
            let least = gap(lowest(
                (-100..100)
                    .map(|it| rough + f64::from(it) / 100.0)
                    .collect(),
            )
            .unwrap());
            let bounds = query.low().zip(query.high());
            assert!(
                bounds.is_some() || checked.codes().contains(&"undecided"),
                "{checked}"
            );
            if bounds.is_some_and(|(low, high)| least < low - 1e-9 || least > high.max(0.0) + 0.02)
            {
                fault = Some(format!("{crank} and {coupler} give {least}"));
            }
        }
        tally.add(&checked, fault);
    }
    tally.expect_none_wrong(0.1);
}

#[test]
fn a_width_and_a_corner_take_tolerances() {
    let shapes = ARM
        .replace("= 100", "= 100 +- 0.5")
        .replace("B, 20", "B, 20 +- 0.4")
        + "let x = 150 mm +- 0.1\n"
        + &WALL.replace("150", "x");
    let bounded = |bound: f64| {
        check(format!(
            "{shapes}assert min(clearance(arm, wall)) >= {bound}"
        ))
    };
    bounded(39.19).expect_codes(&[]);
    assert!(bounded(39.21).analysis.has_errors());
    check(shapes + "query least = min(clearance(arm, wall))").expect_bounds(
        "least",
        [39.2, 40.8],
        1e-3,
    );
}

#[test]
fn a_place_that_may_become_a_corner_of_a_plate_counts() {
    let source = "units mm, deg\nground A = (0, 0)\nlink arm(A, B) = 100\ndrive theta = angle(arm) at 0\n\
        shape body on arm = plate(A, (50, -0.1 +- 0.5), B, (50, -30), 10)\n\
        shape peg on ground = disc((50, 20), 2)\nquery gap = clearance(arm, peg)";
    let checked = check(source);
    checked
        .expect("gap", 14.0, 1e-9)
        .expect_bounds("gap", [13.6, 14.0], 0.01);
}

#[test]
fn the_least_is_proved_over_two_drives() {
    // Both links stretched toward the nearest corner, which is 250 away.
    let source = "units mm, deg\nground A = (0, 0)\nlink upper(A, B) = 100\nlink lower(B, C) = 80\n\
        drive shoulder = angle(upper) from 0 to 90\ndrive elbow = angle(upper, lower) from -60 to 60\n\
        shape hand on lower = plate(B, C, 20)\nshape box on ground = polygon((200, 150), (300, 150), (200, 250))\n\
        query least = min(clearance(lower, box))\n";
    check(source)
        .expect_codes(&[])
        .expect("least", 250.0 - 190.0, 1e-6);
    let failed = check(format!("{source}assert least >= 70"));
    assert!(
        failed
            .to_string()
            .contains("on the straight way there from the start, `hand` and `box` first"),
        "{failed}"
    );
}

#[test]
fn rates_are_those_of_the_distance() {
    for mut rng in trials(40) {
        let (pair, theta) = (Pair::random(&mut rng, None), rng.between(0.0, 360.0));
        let step = 1e-2;
        let [before, here, after] = [-step, 0.0, step].map(|it| pair.gap(CRANK_ROCKER, theta + it));
        if before.min(after) > 0.0 {
            let queries =
                "query slope = ratio(gap) as mm/deg\nquery bend = ratio(ratio(gap)) as mm/deg^2";
            check(open(CRANK_ROCKER, &format!("at {theta}")) + &pair.text() + queries)
                .expect("slope", (after - before) / (2.0 * step), 1e-6)
                .expect("bend", (after - 2.0 * here + before) / (step * step), 1e-5);
        }
    }
}

#[test]
fn an_overlap_deepens_and_has_its_roots() {
    let wall = WALL.replace("150", "90").replace("170", "300");
    let queries = "query deepest = min(clearance(arm, wall))\nquery touch = solve(theta, clearance(arm, wall) == 0)\n\
        query tip = solve(theta, clearance(B, wall) == 0)";
    check(format!("{ARM}{wall}{queries}"))
        .expect_codes(&[])
        .expect("deepest", -20.0, 1e-8)
        .expect("touch", 0.8f64.acos().to_degrees(), 1e-7)
        .expect("tip", 0.9f64.acos().to_degrees(), 1e-7);
}

#[test]
fn a_link_stands_for_its_shapes_or_else_for_its_points() {
    let more = "shape knob on arm = disc((120, 0), 10)\nshape peg on ground = disc((0, 200), 10)\n\
        ground G = (0, -130)\npoint M = (0, 300)\nquery wall_gap = min(clearance(arm, wall))\n\
        query frame = min(clearance(ground, arm))\nquery point = min(clearance(G, arm))\nquery marker = min(clearance(M, body))";
    check(format!("{ARM}{WALL}{more}"))
        .expect_codes(&[])
        .expect("wall_gap", 25.0, 1e-8)
        .expect("frame", 25.0, 1e-8)
        .expect("point", 5.0, 1e-8)
        .expect("marker", 190.0, 1e-8);
    let bare = ARM.replace(
        "shape body on arm = plate(A, B, 20)",
        "point P on arm = (80, 80)",
    );
    check(bare + WALL + "query gap = min(clearance(arm, wall))").expect(
        "gap",
        150.0 - 80f64.hypot(80.0),
        1e-8,
    );
}

#[test]
fn a_failed_assertion_names_the_shapes_the_first_pose_and_the_worst() {
    let checked = check(format!(
        "{ARM}{WALL}assert min(clearance(arm, ground)) >= 50"
    ));
    checked
        .expect_codes(&["assertion-failed"])
        .expect_at("assertion-failed", &[0.0], 1e-6);
    let first = bisect(-90.0, 0.0, |theta| {
        140.0 - polar([0.0; 2], 100.0, theta)[0] > 50.0
    });
    let words =
        format!("`body` and `wall` first come too near at theta = {first:.2}°").replace('-', "−");
    assert!(
        checked.to_string().replace('-', "−").contains(&words),
        "{checked}"
    );
}

#[test]
fn a_shape_that_cannot_be_made_gets_one_error_and_no_clearance() {
    let many = Vec::from_iter((0..1001).map(|it| format!("polar(10, {})", f64::from(it) * 0.3)))
        .join(", ");
    let cases = [
        ("plate(A, B, 0)", "a width must be positive"),
        ("disc(B, -3)", "a diameter must be positive"),
        ("disc(B)", "and then its diameter"),
        ("plate(A, 20)", "at least two places"),
        ("plate(A, B, 20 deg)", "angle"),
        ("polygon(A, B)", "at least three corners"),
        ("polygon(A, B, A, A)", "fewer than three different corners"),
        ("polygon(A, B, (50, 0))", "crosses or touches itself"),
        (
            "polygon((0, 0), (10, 10), (10, 0), (0, 10))",
            "crosses or touches itself",
        ),
        (
            "polygon((0, 0), (5, 5), (9, 9), (9, 0), (5, 5), (0, 9))",
            "crosses or touches itself",
        ),
        ("polygon(A, B, 7)", "`7` is no place"),
        ("plate(A, G, 5)", "`G` is not on link `arm`"),
        ("disc((1e200, 0), 5)", "length"),
        ("disc(B, x(B))", "depends on the mechanism"),
        ("square(A, 5)", "`plate`, `disc` or `polygon`"),
        (&format!("polygon({many})"), "at most 1000 corners"),
    ];
    for (outline, words) in cases {
        let checked = check(format!(
            "{ARM}{WALL}ground G = (0, 300)\nshape odd on arm = {outline}\n\
             query all = min(clearance(arm, wall))\nquery own = min(clearance(body, wall))"
        ));
        assert!(
            checked.codes().len() == 1 && checked.to_string().contains(words),
            "{checked}"
        );
        checked.expect_none("all").expect("own", 40.0, 1e-8);
    }
}

#[test]
fn a_polygon_may_repeat_its_first_corner() {
    let closed = WALL.replace("200))", "200), (150, -50))");
    check(format!(
        "{ARM}{closed}query gap = min(clearance(arm, wall))"
    ))
    .expect_codes(&[])
    .expect("gap", 40.0, 1e-8);
}

#[test]
fn a_shaft_in_a_bore_of_a_thousand_corners_is_decided() {
    let rim = Vec::from_iter((0..1000).map(|it| format!("polar(50, {})", f64::from(it) * 0.36)))
        .join(", ");
    let shapes =
        format!("shape wheel on arm = polygon({rim})\nshape peg on ground = disc((70, 0), 10)\n");
    let queries = "query least = min(clearance(wheel, peg))\nquery hub = max(clearance(A, wheel))";
    check(format!("{ARM}{shapes}{queries}"))
        .expect_codes(&[])
        .expect("least", 15.0, 1e-8)
        .expect("hub", -50.0 * 0.18f64.to_radians().cos(), 1e-8);
}

#[test]
fn a_sweep_has_the_clearance_of_each_pose() {
    let pair = Pair::random(&mut Rng::with_seed(3), None);
    let source = open(CRANK_ROCKER, "from 0 to 360") + &pair.text() + "query now = gap";
    let ran = run(&["sweep", "-", "--steps", "360"], source);
    let header: Vec<&str> = ran.out.lines().next().expect(&ran.err).split(',').collect();
    let column = header.iter().position(|it| it.starts_with("now")).unwrap();
    for (theta, row) in ran.out.lines().skip(1).enumerate() {
        let gap: f64 = row.split(',').nth(column).unwrap().parse().unwrap();
        assert!(
            (gap.max(0.0) - pair.gap(CRANK_ROCKER, theta as f64)).abs() < 1e-8,
            "{row}"
        );
    }
    assert_eq!(ran.out.lines().count(), 362);
}

#[test]
fn find_moves_a_colliding_design_clear() {
    let pair = Pair {
        moving: Solid {
            places: vec![
                [0.0, 0.0],
                [120.0, 0.0],
                [90.0, 50.0],
                [60.0, 20.0],
                [20.0, 45.0],
            ],
            width: None,
        },
        other: Solid {
            places: vec![[20.0, 95.0], [70.0, 90.0], [60.0, 190.0]],
            width: None,
        },
        is_on_rocker: false,
    };
    let source = open(CRANK_ROCKER, "from 0 to 360")
        + &pair.text()
        + "assert min(gap) >= 3\nvary crank, coupler, rocker from 20 to 150\n";
    let least = |lengths: [f64; 4]| {
        let gaps = (0..3600).map(|step| pair.gap(lengths, f64::from(step) / 10.0));
        gaps.fold(f64::INFINITY, f64::min)
    };
    assert_eq!(least(CRANK_ROCKER), 0.0);

    let ran = run(&["find", "-", "--count", "1", "--format", "json"], source);
    let report: serde_json::Value = serde_json::from_str(&ran.out).expect(&ran.err);
    let value = |index: usize| {
        report["designs"][0]["values"][index]["value"]
            .as_f64()
            .expect(&ran.err)
    };
    let found = least([100.0, value(0), value(1), value(2)]);
    assert!((3.0..3.2).contains(&found), "{found}");
}

#[test]
fn a_drawing_shows_the_shapes_and_the_nearest_points() {
    let source = format!("{ARM}{WALL}query gap = clearance(arm, wall)");
    let ran = run(&["draw", "-", "-o", "-", "--format", "svg"], &source);
    assert_eq!(
        ran.out.matches("<path class=\"outline\"").count(),
        2,
        "{}",
        ran.err
    );
    assert_eq!(ran.out.matches("<circle class=\"gap\"").count(), 2);
    assert!(
        ran.out.contains(">90.00 mm</text>") || ran.out.contains(">90 mm</text>"),
        "{}",
        ran.out
    );
}

#[test]
fn a_cut_file_refuses_sizes_that_make_no_part() {
    let cases: [(&[&str], &str); 5] = [
        (&["--hole", "0"], "--hole must be a positive length"),
        (&["--hole", "5kg"], "--hole:"),
        (&["--hole", "8", "--width", "6"], "does not fit"),
        (&["--hole", "4in"], "would run together"),
        (&["--format", "png"], "needs .dxf or .svg"),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("parts.dxf");
    for (flags, words) in cases {
        let ran = run(
            &[
                &["draw", "-", "--parts", "-o", path.to_str().unwrap()],
                flags,
            ]
            .concat(),
            ARM,
        );
        assert!(
            ran.code == 2 && ran.err.contains(words) && !path.exists(),
            "{}",
            ran.err
        );
    }
}
