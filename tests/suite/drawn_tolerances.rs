//! Tolerances on a mechanism that takes its links and its start from a drawing.

use crate::oracle::{Point, apex, direction, distance, nearest_turn, polar};
use crate::support::{check, run};
use crate::tolerances::{expect_bounds, range};

const WISHBONE: &str = "units mm, deg\nground LI = (320, 160)\nground UI = (430 +- 1, 400 +- 1)\njoint LO = (720, 140)\n\
    joint UO = (680, 430)\nlink lower(LI, LO)\nlink upper(UI, UO)\nlink upright(LO, UO)\n\
    drive theta = angle(lower) at 0 from -10 to 10\nquery lean = angle(upright)\nquery arm = length(upper)\n";

fn corners([x, y]: Point, by: f64) -> [Point; 4] {
    [
        [x - by, y - by],
        [x - by, y + by],
        [x + by, y - by],
        [x + by, y + by],
    ]
}

#[test]
fn a_misplaced_pivot_does_not_change_the_links() {
    let (lower, upper, upright) = (400f64.hypot(20.0), 250f64.hypot(30.0), 40f64.hypot(290.0));
    let outer = polar([320.0, 160.0], lower, 0.0);
    let leans = range(
        corners([430.0, 400.0], 1.0)
            .map(|pivot| direction(outer, apex(outer, upright, pivot, upper, -1.0))),
    );
    let ways_to_write_it = [
        WISHBONE.to_owned(),
        WISHBONE.replace("430 +- 1, 400 +- 1", "across, up")
            + "let across = 430 mm +- 1\nlet up = 400 mm +- 1",
        WISHBONE.replace("(680, 430)", "(UI.x + 250, UI.y + 30)"),
        WISHBONE.replace("upper(UI, UO)", "upper(UI, UO) = reach")
            + "let reach = hypot(680 mm - UI.x, 430 mm - UI.y)",
    ];
    for source in ways_to_write_it {
        let checked = check(source);
        expect_bounds(checked.expect_codes(&[]), "lean", leans, 100.0);
        expect_bounds(&checked, "arm", [upper; 2], 100.0);
    }
}

#[test]
fn a_misplaced_pivot_that_jams_the_drawn_links_fails() {
    // As drawn, the links reach 140.2 of the 140 that a whole turn needs.
    let joint = apex([0.0, 40.0], 80.2, [100.0, 0.0], 60.0, 1.0);
    let design = |by: f64| {
        check(format!(
            "units mm, deg\nground A = (0, 0)\nground D = (100 +- {by}, 0)\njoint B = (0, 40)\njoint C = ({}, {})\n\
             link crank(A, B)\nlink coupler(B, C)\nlink rocker(D, C)\ndrive theta = angle(crank) at 90 from 0 to 360",
            joint[0], joint[1]
        ))
    };
    design(0.19).expect_codes(&[]);
    design(0.21).expect_codes(&["fails-in-tolerance"]);
}

#[test]
fn a_joint_with_a_tolerance_and_a_value_that_is_set_still_redraw_the_links() {
    let checked = check(WISHBONE.replace("(680, 430)", "(680 +- 1, 430 +- 1)"));
    let lengths = range(corners([680.0, 430.0], 1.0).map(|joint| distance([430.0, 400.0], joint)));
    expect_bounds(checked.expect_codes(&[]), "arm", lengths, 100.0);

    let source = WISHBONE.replace("430 +- 1,", "across,") + "let across = 430 mm +- 1";
    let table = run(&["eval", "-", "--set", "across=440"], source).out;
    assert!(
        table.contains(&format!("{0:.4} mm   {0:.4} to {0:.4}", 240f64.hypot(30.0))),
        "{table}"
    );
}

#[test]
fn a_start_that_is_read_from_the_drawing_goes_with_its_joint() {
    for (joint, travel) in [
        ([30.0, 40.0], "from 0 to 90"),
        ([50.0, 0.0], "from 0 to 90"),
        ([-50.0, 0.0], "from 0 to 360"),
    ] {
        let checked = check(format!(
            "units mm, deg\nground A = (0 +- 0.2, 0)\njoint B = ({} +- 0.1, {} +- 0.1)\nlink crank(A, B)\n\
             drive theta = angle(crank) {travel}\nquery start = theta\nquery height = y(B)\nquery top = max(y(B))",
            joint[0], joint[1]
        ));
        let nominal = direction([0.0; 2], joint);
        let starts =
            corners(joint, 0.1).map(|joint| nearest_turn(direction([0.0; 2], joint), nominal));
        expect_bounds(checked.expect_codes(&[]), "start", range(starts), 60.0);
        expect_bounds(&checked, "height", [joint[1] - 0.1, joint[1] + 0.1], 50.0);
        let nearest = [
            joint[0] - 0.1 * joint[0].signum(),
            (joint[1] - 0.1).max(0.0),
        ];
        let lengths = corners(joint, 0.1)
            .into_iter()
            .chain([nearest])
            .map(|joint| distance([0.0; 2], joint));
        expect_bounds(&checked, "top", range(lengths), 50.0);
    }
}
