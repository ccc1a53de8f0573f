//! Points that are computed from the pose.

use crate::oracle::{Chain, Point, direction, distance, nearest_turn, polar};
use crate::support::{check, four_bar, run, slider_crank, trials};

#[test]
fn both_bodies_have_one_velocity_at_their_instant_centre() {
    const STEP: f64 = 1e-3;
    let mut found = 0;
    for mut rng in trials(150) {
        let chain = Chain::random(&mut rng, 2);
        let links = chain.links();
        let pair = [
            links[rng.usize(..links.len())],
            links[rng.usize(..links.len())],
        ];
        if pair[0] == pair[1] {
            continue;
        }
        let [first, second] = pair.map(|(p, q, _)| format!("L{p}_{q}"));
        let checked = check(chain.source("") + &format!("point I = centre({first}, {second})"));
        let centre = checked.analysis.position("I").unwrap();
        // Where the link carries the point that lies on the centre now.
        let carried = |(p, q, _): (usize, usize, f64), by: f64| -> Point {
            let [now, then] = [0.0, by].map(|step| chain.pose(chain.start + step));
            let turn = nearest_turn(direction(then[p], then[q]) - direction(now[p], now[q]), 0.0);
            polar(
                then[p],
                distance(now[p], centre),
                direction(now[p], centre) + turn,
            )
        };
        let moves = pair
            .map(|link| [0, 1].map(|axis| carried(link, STEP)[axis] - carried(link, -STEP)[axis]));
        assert!(
            distance(moves[0], moves[1]) < 1e-6 * STEP * (100.0 + distance([0.0; 2], centre)),
            "{moves:?}\n{checked}"
        );
        found += 1;
    }
    assert!(found > 80);
}

#[test]
fn markers_are_measured_like_points() {
    let source = slider_crank([30.0, 50.0, 0.0], "at 45 speed 1 rad/s", "ahead")
        + "point I = centre(rod)\npoint K = intersect(line(A, B), line(C, 90))\npoint M = ((B.x + C.x) / 2, 0)\n\
           point Q = center(crank, piston)\npoint O = centre(crank, ground)\nquery same = distance(I, K)\nquery height = I.y\n\
           query way = angle(A, I)\nquery corner = angle(A, M, I)\nquery speed_of_piston = y(Q) / 1 s\nquery pivot = distance(O, A)\n\
           query mid = x(velocity(M))\nquery far = max(x(M))";
    let (pin, run) = (450f64.sqrt(), 2050f64.sqrt());
    let (piston, speed) = (pin + run, pin + 450.0 / run);
    check(source)
        .expect_codes(&[])
        .expect("same", 0.0, 1e-10)
        .expect("height", piston, 1e-10)
        .expect("way", 45.0, 1e-10)
        .expect(
            "corner",
            180.0 - piston.atan2(run / 2.0).to_degrees(),
            1e-10,
        )
        .expect("speed_of_piston", speed, 1e-10)
        .expect("pivot", 0.0, 0.0)
        .expect("mid", -(pin + speed) / 2.0, 1e-10)
        .expect("far", 55.0, 1e-9);
}

#[test]
fn only_what_reads_a_marker_at_infinity_loses_its_value() {
    let source = four_bar([100.0, 40.0, 100.0, 40.0], "at 60 from 30 to 90", "open")
        + "point I = centre(coupler)\npoint K = intersect(line(A, B), line(B, A))\nquery c = x(C)\n";
    check(&source).expect_codes(&[]);
    for reader in ["x(I)", "distance(A, K)", "max(y(I))"] {
        let checked = check(format!("{source}query q = {reader}"));
        checked
            .expect_codes(&["invalid-value"])
            .expect_none("q")
            .expect("c", 120.0, 1e-10);
        assert!(
            checked.analysis.diagnostics()[0]
                .message()
                .contains("infinity"),
            "{checked}"
        );
    }
}

#[test]
fn nothing_is_pinned_to_a_marker() {
    let source = four_bar([100.0, 40.0, 120.0, 80.0], "at 60", "open")
        + "point M = (B.x, 0)\nquery b = x(B)\n";
    for line in [
        "link arm(M, C) = 5",
        "load M = (1, 0)",
        "slider s(M) along line(A, 0)",
        "point M on crank = (1, 1)",
    ] {
        check(format!("{source}{line}"))
            .expect_codes(&["invalid-value"])
            .expect("b", 20.0, 1e-12);
    }
    check(format!("{source}point N = (O.x, 0)\npoint O = (N.x, 0)")).expect_codes(&["cycle"]);
    check(format!(
        "{source}link arm(A, T) = x(M)\ndrive phi = angle(arm) at 0"
    ))
    .expect_codes(&["cycle"]);
}

#[test]
fn a_marker_is_swept_bounded_and_followed() {
    let source = slider_crank([30.0, 50.0, 0.0], "from 0 to 180", "ahead")
        + "point I = centre(rod)\npoint M = (B.x / 2, B.y)\n";
    let table = run(&["sweep", "-", "--steps", "2"], &source).out;
    assert!(table.lines().next().unwrap().contains("M.y"));
    assert!(
        table.lines().nth(2).unwrap().ends_with(",,,0.0,30.0"),
        "{table}"
    );

    check(source.replace("3e1", "30 +- 1") + "query top = max(y(M))").expect_bounds(
        "top",
        [29.0, 31.0],
        1e-6,
    );
    check(source + "link stem(V, W) = 9\nslider s(stem) along line(A, 90)\ndrive lift = slide(s) follows distance(A, M)\nquery low = min(y(V))")
        .expect_codes(&[])
        .expect("low", 15.0, 1e-9);
}
