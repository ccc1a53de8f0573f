//! Toleranced designs whose worst case is no smooth function of the parts: ties, kinks, folds and change points.

use crate::oracle::{apex, direction, included_angle, polar};
use crate::support::{Checked, check, run};
use crate::tolerances::{bounds, expect_bounds, range};

fn crank_and(lines: &str) -> Checked {
    check(format!("units mm, deg\nground A = (0, 0)\n{lines}"))
}

#[test]
fn a_loop_that_keeps_its_change_points_for_all_parts_passes_them() {
    let pair = |[coupler, rocker]: [&str; 2], rest: &str| {
        crank_and(&format!(
            "let arm = 40 mm +- 0.1\nlet base = 100 mm +- 0.2\nground D = (base, 0)\nlink crank(A, B) = arm\n\
             link coupler(B, C) = {coupler}\nlink rocker(D, C) = {rocker}\n{rest}\nquery y = at(y(C), theta = 270)\nallow change-point"
        ))
    };
    for start in [30, 0] {
        let parallel = pair(
            ["base", "arm"],
            &format!("drive theta = angle(crank) at {start} from 0 to 360\nbranch C open"),
        );
        expect_bounds(parallel.expect_codes(&[]), "y", [-40.1, -39.9], 40.0);
    }
    // Past a change point the joint is on the other side of the diagonal.
    let corners = [[39.9, 99.8], [39.9, 100.2], [40.1, 99.8], [40.1, 100.2]];
    let drive = "drive theta = angle(crank) at 30 from 0 to 360\nbranch C ";
    let crossed = corners.map(|[arm, base]| apex([0.0, -arm], base, [base, 0.0], arm, 1.0)[1]);
    expect_bounds(
        pair(["base", "arm"], &format!("{drive}crossed")).expect_codes(&[]),
        "y",
        range(crossed),
        40.0,
    );
    let kite = corners.map(|[arm, base]| apex([0.0, -arm], arm, [base, 0.0], base, -1.0)[1]);
    expect_bounds(
        pair(["arm", "base"], &format!("{drive}open")).expect_codes(&[]),
        "y",
        range(kite),
        40.0,
    );
    // Lengths that are alike, but not the same part, do jam.
    let unmatched = pair(["100", "arm"], &format!("{drive}open"));
    unmatched.expect_codes(&["fails-in-tolerance"]);

    let isosceles = crank_and(
        "let arm = 40 mm +- 0.1\nlink crank(A, B) = arm\nlink rod(B, C) = arm\nslider s(C) along line(A, 25)\n\
         drive theta = angle(crank) at 40 from 0 to 360\nbranch s ahead\nquery far = min(slide(s))\nallow change-point",
    );
    expect_bounds(isosceles.expect_codes(&[]), "far", [-80.2, -79.8], 40.0);
}

#[test]
fn an_extreme_that_every_part_reaches_is_bounded_exactly() {
    let engine = crank_and(
        "link crank(A, B) = 30 +- 0.1\nlink rod(B, C) = 100 +- 0.1\nslider piston(C) along line((0, 0 +- 0.1), 0)\n\
         drive theta = angle(crank) from 0 to 360\nbranch piston ahead\nquery best = max(transmission(C))\n\
         query level = min(abs(y(B) - 12 mm))",
    );
    expect_bounds(engine.expect_codes(&[]), "best", [90.0; 2], 90.0);
    expect_bounds(&engine, "level", [0.0; 2], 1.0);
    let jaw = crank_and(
        "ground D = (0, 20)\nlink lower(A, B) = 60 +- 0.1\nlink upper(D, C) = 60 +- 0.1\nlink jaw(B, C) = 20\n\
         drive theta = angle(lower) from -30 to 0\nbranch C above\nquery tilt = max(abs(angle(jaw) - 90))",
    );
    let tilt = |[lower, upper]: [f64; 2]| {
        let pin = polar([0.0; 2], lower, -30.0);
        (direction(pin, apex(pin, 20.0, [0.0, 20.0], upper, -1.0)) - 90.0).abs()
    };
    expect_bounds(
        jaw.expect_codes(&[]),
        "tilt",
        [0.0, tilt([59.9, 60.1]).max(tilt([60.1, 59.9]))],
        1.0,
    );
}

#[test]
fn the_least_stroke_of_a_straight_line_linkage_is_found_where_its_tops_tie() {
    let checked = crank_and(
        "ground D = (20 +- 0.02, 0)\nlink crank(A, B) = 10 +- 0.02\nlink coupler(B, C) = 25 +- 0.02\n\
         link rocker(D, C) = 25 +- 0.02\npoint P on coupler = (50 +- 0.02, 0)\n\
         drive theta = angle(crank) from 90 to 270\nbranch C open\nquery wander = stroke(y(P))",
    );
    let stroke = |[frame, crank, coupler, rocker, reach]: [f64; 5]| {
        let height = |step: u32| {
            let pin = polar([0.0; 2], crank, 90.0 + f64::from(step) / 20.0);
            polar(
                pin,
                reach,
                direction(pin, apex(pin, coupler, [frame, 0.0], rocker, 1.0)),
            )[1]
        };
        let [low, high] = range((0..=3600).map(height));
        high - low
    };
    // The shortest crank, with the other lengths as long as keeps the curve symmetric and its three dips level.
    let (best, [low, _]) = (
        [20.0, 9.98, 25.01, 25.01, 50.02],
        bounds(checked.expect_codes(&[]), "wander"),
    );
    assert!(
        (stroke(best) - low).abs() < 5e-7,
        "{low}, not {}",
        stroke(best)
    );
    for (index, step) in [0, 2, 3]
        .into_iter()
        .flat_map(|index| [(index, -1e-3), (index, 1e-3)])
    {
        assert!(
            stroke(std::array::from_fn(
                |k| best[k] + if k == index { step } else { 0.0 }
            )) > low
        );
    }
}

#[test]
fn a_root_beside_a_turning_point_has_tight_bounds() {
    let checked = crank_and(
        "link crank(A, B) = 40 +- 0.1\nlink other(A, E) = 7 +- 1\ndrive theta = angle(crank) at 10 from 0 to 120\n\
         drive phi = angle(other) from 0 to 10\nquery root = solve(theta, y(B) == 39.899 mm)",
    );
    let roots = [40.1, 39.9].map(|crank: f64| (39.899 / crank).asin().to_degrees());
    expect_bounds(checked.expect_codes(&[]), "root", roots, 90.0);
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_bound_that_is_not_tight_is_shown_and_marked() {
    // The nearer root is the upper or the lower one, by the parts.
    let source = "units mm, deg\nground A = (0, 0)\nground D = (100 +- 0.2, 0 +- 0.3)\nlink crank(A, B) = 40 +- 0.2\n\
        drive theta = angle(crank) at 0.05 from -90 to 90\nquery root = solve(theta, distance(B, D) == 70 mm)\n\
        assert root < 35 deg";
    let checked = check(source);
    assert!(checked.expect_codes(&["loose-bound"]).analysis.queries()[0].has_loose_bounds());
    let [low, high] = bounds(&checked, "root");
    // The upper root is the nearer until the pivot's direction passes the start.
    let spread = included_angle(40.2, 99.8 / 0.05f64.to_radians().cos(), 70.0);
    let outside = [0.05 - spread - low, high - 0.05 - spread];
    assert!(
        outside.iter().all(|by| (-1e-9..0.5).contains(by)),
        "{low} to {high}"
    );

    assert!(
        run(&["eval", "-"], source)
            .out
            .trim_end()
            .ends_with(", not tight")
    );
    let json: serde_json::Value =
        serde_json::from_str(&run(&["eval", "-", "--format", "json"], source).out).unwrap();
    assert_eq!(json["files"][0]["queries"][0]["loose"], true);
    let gap = format!("{source}\nlet spare = 1\nallow loose-bound, unused");
    assert!(
        run(&["batch", "-", "--grid", "spare=1..1:1"], &gap)
            .out
            .contains(",ok,loose-bound,")
    );
    check(gap).expect_codes(&[]);
}
