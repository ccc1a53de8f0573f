//! Gears, racks and cams, against textbook geometry.

use crate::oracle::{Point, apex, bisect, direction, distance, nearest_turn, polar};
use crate::support::{Draw, Tally, check, example, four_bar, run, trials};

const CAM: &str = "units mm, deg\nground A = (0, 0)\nlink cam(A, B) = 10\nlink stem(V, W) = 40\nslider valve(stem) along line((0, 20), 90)\n\
                   drive theta = angle(cam) at 10\n";

#[test]
fn a_geared_five_bar_jams_where_its_triangle_opens_and_nowhere_else() {
    let (mut tally, mut jams) = (Tally::default(), 0);
    for mut rng in trials(150) {
        let (above, below) = (
            rng.sign() * f64::from(rng.u8(1..5)),
            f64::from(rng.u8(1..4)),
        );
        let [left, right, phase] = [
            rng.between(10.0, 40.0),
            rng.between(10.0, 40.0),
            rng.between(0.0, 360.0),
        ];
        let [first, second] = [rng.between(65.0, 100.0), rng.between(65.0, 100.0)];
        let joint = |theta: f64| -> Point {
            let pins = [
                polar([0.0; 2], left, theta),
                polar([100.0, 0.0], right, phase + above * theta / below),
            ];
            apex(pins[0], first, pins[1], second, 1.0)
        };
        let closes = |theta: f64| joint(theta)[0].is_finite();
        if !closes(0.0) {
            continue;
        }
        let cycle = 360.0 * below;
        let checked = check(format!(
            "units mm, deg\nground A = (0, 0)\nground E = (100, 0)\nlink left(A, B) = {left}\nlink right(E, D) = {right}\n\
             link first(B, C) = {first}\nlink second(D, C) = {second}\ndrive theta = angle(left) from 0 to {cycle}\n\
             drive phi = angle(right) follows {phase} + {above} * theta / {below}\nbranch C left of B -> D\n\
             query top = max(y(C))\nquery free = mobility()"
        ));
        let samples = || (0..=20_000).map(|step| cycle * f64::from(step) / 20_000.0);
        match samples().find(|&theta| !closes(theta)) {
            Some(open) => {
                jams += 1;
                checked.expect_at(
                    "blocked-travel",
                    &[bisect(open - cycle / 20_000.0, open, closes)],
                    1e-6,
                );
            }
            None => {
                let top = samples()
                    .map(|theta| joint(theta)[1])
                    .fold(f64::MIN, f64::max);
                checked
                    .expect("top", top + 1e-4, 1.001e-4)
                    .expect("free", 1.0, 0.0);
            }
        }
        tally.add(&checked, None);
    }
    assert!(jams > 10);
    tally.expect_none_wrong(0.0);
}

#[test]
fn a_follower_takes_the_turns_of_the_direction_that_it_reads() {
    // The output of a drag link turns fully, and a wheel follows it at a third of its speed.
    let output = |theta: f64| {
        let mut angle: Option<f64> = None;
        for step in 0..=2000 {
            let pin = polar([0.0; 2], 80.0, theta * f64::from(step) / 2000.0);
            let now = direction([30.0, 0.0], apex(pin, 70.0, [30.0, 0.0], 90.0, 1.0));
            angle = Some(nearest_turn(now, angle.unwrap_or(now)));
        }
        angle.unwrap()
    };
    let source = four_bar([30.0, 80.0, 70.0, 90.0], "at 0", "open")
        + "ground G = (200, 0)\nlink wheel(G, W) = 10\ndrive phi = angle(wheel) follows angle(rocker) / 3\n";
    for theta in [100.0, 500.0, -900.0, 4000.0] {
        check(format!(
            "{source}query y = at(y(W), theta = {theta})\nquery turned = at(phi, theta = {theta})"
        ))
        .expect_codes(&[])
        .expect("turned", output(theta) / 3.0, 1e-8)
        .expect("y", polar([0.0; 2], 10.0, output(theta) / 3.0)[1], 1e-8);
    }
    assert!(
        run(&["eval", "-"], &source)
            .out
            .contains("repeats after 3 turns")
    );
}

#[test]
fn a_cam_law_with_a_dwell_repeats_and_has_its_true_extremes() {
    let checked = check(format!(
        "{CAM}let u = wrap(theta)\ndrive s = slide(valve) follows if(u < 180, 4 mm * (1 - cos(2 * u)), 0 mm)\n\
         load slide(valve) = -50 N\nquery lift = max(s)\nquery fastest = max(ratio(s)) as mm/rad\n\
         query again = at(y(V), theta = 450)\nquery average = mean(s)\nquery torque = at(effort(theta), theta = 45)"
    ));
    checked
        .expect_codes(&[])
        .expect("lift", 8.0, 1e-9)
        .expect("fastest", 8.0, 1e-8);
    checked
        .expect("again", 28.0, 1e-9)
        .expect("average", 2.0, 1e-9)
        .expect("torque", 400.0, 1e-8);
}

#[test]
fn a_follower_that_jumps_or_needs_itself_gets_one_error() {
    let jumping = check(format!(
        "{CAM}drive s = slide(valve) follows if(theta < 100, 0 mm, 5 mm)\nquery x = x(B)"
    ));
    jumping
        .expect_codes(&["invalid-value"])
        .expect_at("invalid-value", &[100.0], 1e-7);
    jumping.expect("x", 10.0 * 10f64.to_radians().cos(), 1e-12);

    let circular = check(format!(
        "{CAM}drive s = slide(valve) follows y(V) / 2\nquery x = x(B)\nquery y = y(V)"
    ));
    circular.expect_codes(&["cycle"]).expect_none("y").expect(
        "x",
        10.0 * 10f64.to_radians().cos(),
        1e-12,
    );
    check(format!(
        "{CAM}drive s = slide(valve) follows 1 mm\nquery q = at(y(V), s = 3)"
    ))
    .expect_codes(&["invalid-value"]);
}

#[test]
fn parts_that_make_a_law_jump_fail() {
    let law = |rise: &str| {
        let cam = CAM.replace("at 10", "from 0 to 180");
        check(format!(
            "{cam}let lift = 9 mm +- 0.1\ndrive s = slide(valve) follows if(theta < 90, {rise} * theta / 90 deg, lift)"
        ))
    };
    law("lift").expect_codes(&[]);
    law("9 mm").expect_codes(&["fails-in-tolerance"]);
}

#[test]
fn a_toleranced_pinion_bounds_the_travel_of_its_rack() {
    let quarter = std::f64::consts::FRAC_PI_2;
    check(format!(
        "{}let r = 20 mm +- 0.1\ndrive s = slide(valve) follows r * theta / 1 rad\nquery moved = stroke(y(V))",
        CAM.replace("at 10", "from 0 to 90")
    ))
    .expect_codes(&[])
    .expect_bounds("moved", [19.9 * quarter, 20.1 * quarter], 1e-6);
}

#[test]
fn a_sweep_covers_the_whole_cycle_of_the_gears() {
    let done = run(
        &["sweep", "-", "--steps", "100"],
        example("geared_five_bar"),
    );
    let mut lines = done.out.lines();
    let headings: Vec<&str> = lines.next().unwrap().split(',').collect();
    let column = |name: &str| {
        headings
            .iter()
            .position(|heading| heading.starts_with(name))
            .unwrap()
    };
    let rows: Vec<Vec<f64>> = lines
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert_eq!((rows[0][0], rows[100][0]), (50.0, 770.0));
    for row in rows {
        let phi = 90.0 - row[0] / 2.0;
        let joint = apex(
            polar([0.0; 2], 30.0, row[0]),
            95.0,
            polar([100.0, 0.0], 25.0, phi),
            85.0,
            1.0,
        );
        assert!((row[column("phi")] - phi).abs() < 1e-9);
        assert!(distance([row[column("C.x")], row[column("C.y")]], joint) < 1e-9);
    }
}
