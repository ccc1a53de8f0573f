//! Loads, efforts, reactions and the mechanical advantage.

use std::fmt::Write;

use fastrand::Rng;

use crate::free_body::FreeBody;
use crate::oracle::{Chain, apex, direction, polar};
use crate::support::{Checked, Draw, check, examples, four_bar, run, slider_crank, trials};

const YOKE: &str = "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = 20\nlink yoke(Y, Z) = 60\npoint T on yoke = (0, 40)\n\
    slider ram(yoke) along line((0, -30), 10)\nslider block(B) along line(Y, T)\ndrive theta = angle(crank) at 50\n";
const RAM: &str = "units mm, deg\nground A = (0, 0)\nground D = (90, 10)\nlink barrel(A, E) = 30\nlink rod(R, C) = 40\n\
    link arm(D, C) = 50\nslider ram(rod) along line(A, E)\ndrive s = slide(ram) at 45\nbranch C above\n";
const ARM: &str = "units mm, deg\nground A = (0, 0)\nlink upper(A, B) = 30\nlink lower(B, C) = 20\n\
    drive shoulder = angle(upper) at 20\ndrive elbow = angle(upper, lower) at 70\n";
const CRANKS: &str = "units mm, deg\nground A = (0, 0)\nground D = (100, 0)\nground G = (40, 10)\nlink first(A, B) = 30\n\
    link second(D, C) = 30\nlink third(G, F) = 30\nlink bar(B, C) = 100\npoint F on bar = (40, 10)\n\
    drive theta = angle(first) at 60 from 30 to 100\nbranch C open\nload C = (0 N, -10 N)\n";

/// Loads every moving point and every link, and holds all forces against the free-body solution. False if it has none.
fn agrees_with_free_bodies(source: &str, rng: &mut Rng) -> bool {
    let is_kept = |line: &&str| {
        !["load", "query", "assert"]
            .iter()
            .any(|keyword| line.starts_with(keyword))
    };
    let nominal = regex_lite::Regex::new(r" \+- [\d.]+")
        .unwrap()
        .replace_all(source, "");
    let bare = check(
        nominal
            .lines()
            .filter(is_kept)
            .map(|line| format!("{line}\n"))
            .collect::<String>(),
    );
    let (mut free, mut text) = (FreeBody::new(&bare), bare.source.clone());
    let unit = source
        .split("units ")
        .nth(1)
        .unwrap()
        .split(',')
        .next()
        .unwrap();
    for point in free.moving.clone() {
        let force = [(); 2].map(|()| rng.between(-100.0, 100.0));
        free.push(point, force);
        writeln!(text, "load {point} = ({:e} N, {:e} N)", force[0], force[1]).unwrap();
    }
    for (link, points) in free.links.clone() {
        let torque = rng.between(-500.0, 500.0);
        free.twist(link, torque);
        writeln!(text, "load {link} = {torque:e} N*{unit}").unwrap();
        points.iter().for_each(|point| {
            writeln!(
                text,
                "query on_{link}_{point} = reaction({point}, {link}) as N"
            )
            .unwrap()
        });
    }
    free.drives
        .iter()
        .for_each(|drive| writeln!(text, "query by_{drive} = effort({drive})").unwrap());
    let Some(solution) = (!free.links.is_empty()).then(|| free.solve()).flatten() else {
        return false;
    };
    let loaded = check(text);
    let largest = solution
        .pins
        .iter()
        .map(|pin| pin.3[0].hypot(pin.3[1]))
        .fold(0.0, f64::max);
    let force_unit = if source.contains(", kN") { 1e3 } else { 1.0 };
    for (drive, effort) in free.drives.iter().zip(&solution.efforts) {
        loaded.expect(
            &format!("by_{drive}"),
            effort / force_unit,
            1e-8 * (largest + effort.abs()),
        );
    }
    for &(point, link, _, force) in &solution.pins {
        loaded.expect(
            &format!("on_{link}_{point}"),
            force[0].hypot(force[1]),
            1e-8 * largest,
        );
    }
    let imbalance = free.imbalance(&solution, |point, link| {
        loaded.value(&format!("on_{link}_{point}"))
    });
    assert!(
        imbalance < 1e-6 * largest,
        "a link is out of balance by {imbalance}\n{loaded}"
    );
    true
}

#[test]
fn efforts_and_reactions_of_random_chains_agree_with_free_bodies() {
    for mut rng in trials(60) {
        let dyads = rng.usize(1..=4);
        assert!(agrees_with_free_bodies(
            &Chain::random(&mut rng, dyads).source(""),
            &mut rng
        ));
    }
}

#[test]
fn so_do_those_of_groups_cylinders_prismatic_joints_and_several_drives() {
    let mut rng = Rng::with_seed(8);
    let sources = examples()
        .into_iter()
        .filter(|example| example.1.contains("\nlink "))
        // `dynamics.rs` has the free bodies of such machines.
        .filter(|example| {
            !["\nmass ", "\nspring ", " follows "]
                .iter()
                .any(|it| example.1.contains(it))
        })
        .map(|example| example.1);
    for source in sources.chain([YOKE, RAM, ARM].map(str::to_owned)) {
        assert!(agrees_with_free_bodies(&source, &mut rng), "{source}");
    }
}

fn message(checked: &Checked) -> &str {
    checked
        .expect_codes(&["invalid-value"])
        .analysis
        .diagnostics()[0]
        .message()
}

#[test]
fn forces_work_inside_extremes_roots_and_other_poses() {
    // The coupler carries torque / (rocker · sin γ), and the crank that force times its distance from A.
    let pin = |theta: f64| {
        let b = polar([0.0; 2], 40.0, theta);
        let c = apex(b, 120.0, [100.0, 0.0], 80.0, 1.0);
        let force = 5000.0
            / (80.0
                * (direction([100.0, 0.0], c) - direction(b, c))
                    .to_radians()
                    .sin());
        (
            force.abs(),
            -force * 40.0 * (theta - direction(b, c)).to_radians().sin(),
        )
    };
    let checked = check(
        four_bar([100.0, 40.0, 120.0, 80.0], "from 0 to 360", "open")
            + "load rocker = 5 N*m\nquery pin = max(reaction(C))\nquery most = max(effort(theta))\nquery where = argmax(effort(theta))\n\
               query free = solve(theta, effort(theta) == 0)\nquery there = at(effort(theta), theta = 200)",
    );
    let most = (0..36_000)
        .map(|step| pin(f64::from(step) / 100.0).1)
        .fold(f64::MIN, f64::max);
    checked
        .expect("pin", pin(0.0).0, 1e-8)
        .expect("most", most, 1e-3)
        .expect("there", pin(200.0).1, 1e-8);
    assert!(
        (pin(checked.value("where")).1 - most).abs() < 1e-3
            && pin(checked.value("free")).1.abs() < 1e-7
    );
    let table = run(
        &["sweep", "-", "--steps", "8"],
        four_bar([100.0, 40.0, 120.0, 80.0], "from 0 to 360", "open")
            + "load rocker = 5 N*m\nquery t = effort(theta)\nquery f = reaction(B)",
    );
    assert_eq!(table.out.lines().count(), 10, "{}", table.err);
    for row in table.out.lines().skip(1).map(|line| {
        line.split(',')
            .map(|cell| cell.parse().unwrap())
            .collect::<Vec<f64>>()
    }) {
        assert!(
            (row[5] - pin(row[0]).1).abs() < 1e-8 && (row[6] - pin(row[0]).0).abs() < 1e-9,
            "{row:?}"
        );
    }
}

#[test]
fn a_load_may_follow_the_pose_but_not_a_force() {
    let crank = slider_crank([30.0, 50.0, 0.0], "at 90 from 0 to 360", "ahead");
    // At 90° the piston is at 40 mm and moves back by the crank's length for each radian.
    check(
        crank.clone() + "query t = effort(theta)\nload C = (2 N/mm * (30 mm - slide(piston)), 0)",
    )
    .expect_codes(&[])
    .expect("t", -600.0, 1e-9);
    check(crank.clone() + "query t = effort(theta)\nload C = (t / 1 m, 0)")
        .expect_codes(&["cycle"])
        .expect_none("t");
    check(crank.clone() + "query t = effort(theta)\nquery f = reaction(B)")
        .expect_codes(&[])
        .expect("t", 0.0, 0.0)
        .expect("f", 0.0, 0.0);
    for broken in [
        "load C = (1 mm, 2 N)",
        "load C = 5 N",
        "load rod = (1, 2)",
        "load X = (1, 2)",
        "load C = (1,",
        "lood C = (1, 2)",
    ] {
        let checked = check(format!(
            "{crank}query t = effort(theta)\nquery f = reaction(B)\nquery x = x(C)\n{broken}"
        ));
        assert_eq!(
            checked
                .expect_none("t")
                .expect_none("f")
                .expect("x", 40.0, 1e-9)
                .codes()
                .len(),
            1,
            "{checked}"
        );
    }
}

#[test]
fn at_a_toggle_the_advantage_is_said_to_be_unbounded() {
    let clamp = |clauses: &str, query: &str| {
        check(slider_crank([50.0, 40.0, 0.0], clauses, "ahead") + "query q = " + query)
    };
    let gain = "advantage(slide(piston), theta)";
    for (clauses, query) in [
        ("at 0", gain.to_owned()),
        ("at 10 from -20 to 30", format!("max({gain})")),
        ("at 10 from -30 to 30", format!("max({gain})")),
        (
            "at 10",
            format!("at({gain}, theta = argmax(slide(piston)))"),
        ),
    ] {
        assert!(
            message(clamp(clauses, &query).expect_none("q"))
                .contains("unbounded, as the output stands still in a toggle")
        );
    }
    // ds/dθ = r·sin θ · (1 + r·cos θ / √(l² − r²·sin² θ)).
    let least = 1.0 / (25.0 * (1.0 + 50.0 * 0.75f64.sqrt() / 975f64.sqrt()));
    clamp("at 10 from -30 to 30", &format!("min({gain})"))
        .expect_codes(&[])
        .expect("q", least, 1e-12);
    let toggle = check(
        slider_crank([50.0, 40.0, 0.0], "at 0", "ahead")
            + "load C = (-1 kN, 0)\nquery t = effort(theta)\nquery f = reaction(B)",
    );
    toggle
        .expect_codes(&[])
        .expect("t", 0.0, 1e-9)
        .expect("f", 1000.0, 1e-9);
}

#[test]
fn at_a_dead_point_a_force_is_said_to_be_unbounded() {
    let source =
        four_bar([100.0, 70.0, 60.0, 60.0], "at 30", "open") + "load rocker = 1 N*m\nquery q = ";
    for query in [
        "max(reaction(C))",
        "max(abs(effort(theta)))",
        "at(reaction(C), theta = upper_limit(theta))",
    ] {
        let checked = check(source.clone() + query);
        assert!(
            message(checked.expect_none("q")).contains("bound"),
            "{checked}"
        );
    }
}

#[test]
fn an_indeterminate_reaction_gets_no_number_and_all_else_does() {
    let checked = check(format!(
        "{CRANKS}query pin = reaction(B)\nquery t = effort(theta)"
    ));
    checked
        .expect_codes(&["redundant-link", "invalid-value"])
        .expect_none("pin")
        .expect("t", 150.0, 1e-9);
    assert!(
        checked.analysis.diagnostics()[1]
            .message()
            .contains("indeterminate")
    );
    // A coupler with both its diagonals is stressed in an unknown way, but the links that hold it are not.
    let braced = four_bar([100.0, 40.0, 120.0, 80.0], "at 60 from 30 to 90", "open")
        + "link be(B, E) = 50\nlink ce(C, E) = 130\nlink bf(B, F) = 130\nlink cf(C, F) = 50\nlink ef(E, F) = 120\n\
           branch E left of B -> C\nbranch F left of B -> C\nload E = (30 N, -40 N)\nquery outer = reaction(D)\nquery held = reaction(B, crank)\n";
    let plate =
        four_bar([100.0, 40.0, 120.0, 80.0], "at 60", "open") + "point E on coupler = (0, 50)\n";
    let plate = check(plate);
    let mut free = FreeBody::new(&plate);
    free.push("E", [30.0, -40.0]);
    let pins = free.solve().unwrap().pins;
    let size = |point: &str, link: &str| {
        pins.iter()
            .find(|pin| (pin.0, pin.1) == (point, link))
            .map(|pin| pin.3[0].hypot(pin.3[1]))
            .unwrap()
    };
    check(&braced)
        .expect_codes(&["redundant-link"])
        .expect("outer", size("D", "rocker"), 1e-8)
        .expect("held", size("B", "crank"), 1e-8);
    check(braced + "query inner = reaction(E, ef)").expect_none("inner");
}

#[test]
fn a_reaction_that_could_mean_two_forces_asks_which() {
    let loaded =
        four_bar([100.0, 40.0, 120.0, 80.0], "at 60", "open") + "load C = (0, -10)\nquery q = ";
    assert!(message(&check(loaded.clone() + "reaction(C)")).contains("differ"));
    assert!(message(&check(loaded.clone() + "reaction(C, crank)")).contains("not pinned"));
    assert!(
        message(&check(
            loaded + "reaction(A)\nlink spare(A, S) = 5\ndrive phi = angle(spare) at 0"
        ))
        .contains("more than two")
    );
    // The block bears only the rod's push across the line: 1 kN · tan(asin(25 / 40)).
    check(
        slider_crank([50.0, 40.0, 0.0], "at 30", "ahead")
            + "load C = (-1 kN, 0)\nquery q = reaction(C, piston)",
    )
    .expect("q", 1000.0 * 25.0 / 975f64.sqrt(), 1e-9);
}
