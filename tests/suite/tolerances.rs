//! Bounds over all parts within tolerance, and the parts that fail.

use fastrand::Rng;

use crate::oracle::{Chain, Step, included_angle};
use crate::support::{Checked, Draw, check, example, run, trials};

pub fn bounds(checked: &Checked, name: &str) -> [f64; 2] {
    let query = checked
        .analysis
        .queries()
        .iter()
        .find(|query| query.name() == name)
        .unwrap();
    [query.low(), query.high()]
        .map(|bound| bound.unwrap_or_else(|| panic!("{name} lacks a bound\n{checked}")))
}

/// Never inside the true range, and tight to a millionth of the size.
#[track_caller]
pub fn expect_bounds(checked: &Checked, name: &str, [low, high]: [f64; 2], size: f64) {
    let found = bounds(checked, name);
    let is_right = [low - found[0], found[1] - high]
        .iter()
        .all(|gap| (-1e-11..1e-6).contains(&(gap / size)));
    assert!(
        is_right,
        "{name} spans {found:?}, not {:?}\n{checked}",
        [low, high]
    );
}

pub fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values
        .into_iter()
        .fold([f64::MAX, f64::MIN], |[low, high], value| {
            [low.min(value), high.max(value)]
        })
}

fn corners(lengths: [f64; 4], by: f64) -> impl Iterator<Item = [f64; 4]> {
    (0..16).map(move |bits| {
        std::array::from_fn(|k| lengths[k] + if bits >> k & 1 == 1 { by } else { -by })
    })
}

fn four_bar([ground, crank, coupler, rocker]: [f64; 4], by: f64, clauses: &str) -> String {
    format!(
        "units mm, deg\nground A = (0, 0)\nground D = ({ground} +- {by}, 0)\nlink crank(A, B) = {crank} +- {by}\n\
         link coupler(B, C) = {coupler} +- {by}\nlink rocker(D, C) = {rocker} +- {by}\n\
         drive theta = angle(crank) {clauses}\nbranch C open\n"
    )
}

/// Each `VALUE +- AMOUNT` replaced by what `part` makes of the text before it, the value and the amount.
fn built(source: &str, mut part: impl FnMut(&str, f64, f64) -> f64) -> String {
    let pattern =
        regex_lite::Regex::new(r"(-?[\d.]+(?:e-?\d+)?)( mm)? \+- ([\d.]+)( mm)?").unwrap();
    let replace = |found: &regex_lite::Captures| {
        let before = source[..found.get(0).unwrap().start()]
            .rsplit('\n')
            .next()
            .unwrap();
        format!(
            "{:e} mm",
            part(before, found[1].parse().unwrap(), found[3].parse().unwrap())
        )
    };
    pattern.replace_all(source, replace).into_owned()
}

fn random_part(rng: &mut Rng, at_corner: bool) -> f64 {
    if at_corner {
        rng.sign()
    } else {
        rng.between(-1.0, 1.0)
    }
}

#[test]
fn the_bounds_of_a_four_bar_are_those_of_the_textbook_formulas() {
    let lengths = [100.0, 40.0, 120.0, 80.0];
    let checked = check(
        four_bar(lengths, 0.1, "from 0 to 360")
            + "query worst = min(transmission(C))\nquery swing = stroke(angle(rocker))\nquery out = argmin(angle(rocker))\n\
               query there = at(angle(B, C, D), theta = 540)\nquery square = solve(theta, angle(B, C, D) == 60)",
    );
    checked.expect_codes(&[]);
    type Formula = fn([f64; 4]) -> f64;
    let formulas: [(&str, Formula); 5] = [
        ("worst", |[d, a, b, c]| included_angle(b, c, d - a)),
        ("swing", |[d, a, b, c]| {
            included_angle(c, d, b + a) - included_angle(c, d, b - a)
        }),
        ("out", |[d, a, b, c]| included_angle(a + b, d, c)),
        ("there", |[d, a, b, c]| included_angle(b, c, d + a)),
        ("square", |[d, a, b, c]| {
            included_angle(a, d, (b * b + c * c - b * c).sqrt())
        }),
    ];
    for (name, formula) in formulas {
        expect_bounds(
            &checked,
            name,
            range(corners(lengths, 0.1).map(formula)),
            50.0,
        );
    }
    let rocking = [100.0, 70.0, 60.0, 60.0];
    let checked = check(
        four_bar(rocking, 0.1, "at 30")
            + "query limit = upper_limit(theta)\nquery reach = stroke(theta)",
    );
    let limits = range(corners(rocking, 0.1).map(|[d, a, b, c]| included_angle(a, d, b + c)));
    expect_bounds(checked.expect_codes(&[]), "limit", limits, 50.0);
    expect_bounds(&checked, "reach", limits.map(|limit| 2.0 * limit), 50.0);
}

#[test]
fn an_extreme_that_lies_in_one_pose_for_all_parts_is_bounded_there() {
    let queries = "query least = argmin(transmission(C))\nquery most = argmax(transmission(C))";
    let checked = check(four_bar([50.0, 40.0, 80.0, 80.0], 0.5, "at 0 from -90 to 270") + queries);
    checked.expect_codes(&[]);
    // The diagonal is shortest and longest with the crank on the ground's line.
    expect_bounds(&checked, "least", [0.0; 2], 1.0);
    expect_bounds(&checked, "most", [180.0; 2], 180.0);
}

#[test]
fn the_worst_case_is_found_where_it_is_no_corner() {
    let crank = "units mm, deg\nlet tilt = 89.9 deg +- 1\nground A = (0, 0)\nlink crank(A, B) = 40 +- (0.2, 0)\ndrive theta = angle(crank) at tilt\n";
    let checked = check(format!(
        "{crank}query y = y(B)\nquery off = abs(x(B))\nassert y(B) <= 40.2 mm"
    ));
    expect_bounds(
        checked.expect_codes(&[]),
        "y",
        [40.0 * 88.9f64.to_radians().sin(), 40.2],
        40.0,
    );
    expect_bounds(
        &checked,
        "off",
        [0.0, 40.2 * 88.9f64.to_radians().cos()],
        1.0,
    );
    // Every corner passes this one.
    let checked = check(format!("{crank}assert y(B) <= 40.199 mm"));
    assert!(
        checked
            .expect_codes(&["fails-in-tolerance"])
            .analysis
            .diagnostics()[0]
            .message()
            .starts_with("with tilt = 90° and crank = 40.2 mm"),
        "{checked}"
    );

    // With both ends of the travel nearly equal, the best least angle lies where they tie.
    let checked = check(
        "units mm, deg\nground A = (0, 0)\nground D = (100, 0)\nlink crank(A, B) = 30\nlink coupler(B, C) = 84 +- 1\nlink rocker(D, C) = 62\n\
        drive theta = angle(crank) from 0 to 360\nbranch C open\nquery least = min(transmission(C))\nquery most = max(transmission(C))",
    );
    let least = |b: f64| included_angle(b, 62.0, 70.0).min(180.0 - included_angle(b, 62.0, 130.0));
    expect_bounds(
        checked.expect_codes(&[]),
        "least",
        [
            least(83.0).min(least(85.0)),
            least((10_900.0f64 - 62.0 * 62.0).sqrt()),
        ],
        55.0,
    );
    expect_bounds(&checked, "most", [90.0; 2], 90.0);
}

#[test]
fn no_random_part_of_a_random_chain_falls_outside_the_bounds() {
    let (mut bounded, mut all) = (0, 0);
    for mut rng in trials(24) {
        let dyads = rng.usize(1..=2);
        let chain = Chain::random(&mut rng, dyads);
        let (last, travel) = (
            chain.steps.len() - 1,
            [chain.start - 4.0, chain.start + 6.0],
        );
        let toleranced = |line: &str| {
            format!(
                "{line}{}\n",
                if line.starts_with("link") {
                    " +- 0.05"
                } else {
                    ""
                }
            )
        };
        let source: String = chain
            .source(&format!("from {:e} to {:e}", travel[0], travel[1]))
            .lines()
            .map(toleranced)
            .collect();
        let checked = check(
            source
                + &format!(
                    "query x = x(P{last})\nquery top = max(y(P{last}))\nquery span = stroke(x(P{last}))"
                ),
        );
        all += 1;
        if checked.analysis.has_errors() {
            continue;
        }
        bounded += 1;
        for round in 0..40 {
            let mut made = chain.clone();
            for step in &mut made.steps {
                let lengths = match step {
                    Step::Crank { length, .. }
                    | Step::Lever { length, .. }
                    | Step::Piston { rod: length, .. } => std::slice::from_mut(length),
                    Step::Dyad { radii, .. } => radii,
                    Step::Ground(_) | Step::Fixed { .. } => &mut [],
                };
                lengths
                    .iter_mut()
                    .for_each(|length| *length += 0.05 * random_part(&mut rng, round % 2 == 0));
            }
            let path: Vec<_> = (0..=200)
                .map(|step| made.pose(travel[0] + 0.05 * f64::from(step))[last])
                .collect();
            let [xs, ys] = [0, 1].map(|axis| range(path.iter().map(|point| point[axis])));
            for (name, value) in [
                ("x", made.pose(chain.start)[last][0]),
                ("top", ys[1]),
                ("span", xs[1] - xs[0]),
            ] {
                // Samples may miss a top by a little.
                let [low, high] = bounds(&checked, name);
                assert!(
                    low - 1e-4 <= value && value <= high + 1e-9,
                    "{name} = {value} is outside {low} to {high}\n{checked}"
                );
            }
        }
    }
    assert!(4 * bounded >= 3 * all, "only {bounded} of {all} had bounds");
}

#[test]
fn nor_does_one_of_a_group_of_two_drives_or_of_a_loaded_clamp() {
    let six_bar = example("stephenson_six_bar")
        .replace("(100, 5)", "(100 +- 0.1, 5 +- 0.1)")
        .replace("top(C, E)", "top(C, E) = 71.5 +- 0.05")
        .replace(
            "link output(G, E, F)",
            "link output(G, E) = 81.4\npoint F on output = (60.5, 24.3)",
        )
        .replace("query ways", "#");
    let robot = regex_lite::Regex::new(r"(?m)^link .* = [\d.]+")
        .unwrap()
        .replace_all(&example("five_bar_robot"), "$0 +- 0.1")
        .into_owned();
    let mut rng = Rng::with_seed(3);
    for source in [six_bar, robot, example("clamping_force")] {
        let checked = check(&source);
        let made: Vec<Checked> = (0..60)
            .map(|round| {
                check(built(&source, |_, value, by| {
                    value + by * random_part(&mut rng, round < 50)
                }))
            })
            .collect();
        for query in checked.expect_codes(&[]).analysis.queries() {
            let ([low, high], seen) = (
                bounds(&checked, query.name()),
                range(made.iter().map(|made| made.value(query.name()))),
            );
            assert!(
                low - 1e-9 * low.abs() <= seen[0] && seen[1] <= high + 1e-9 * high.abs(),
                "{} {seen:?}\n{checked}",
                query.name()
            );
            assert!(
                seen[1] - seen[0] >= 0.7 * (high - low),
                "{} is loose: {seen:?} in {low} to {high}",
                query.name()
            );
        }
    }
}

/// The named parts must fail for real, and the named tolerances pass.
#[track_caller]
fn expect_true_failure(source: &str, code: &str) {
    let checked = check(source);
    let errors: Vec<_> = checked
        .analysis
        .diagnostics()
        .iter()
        .filter(|each| each.severity() == linkage::Severity::Error)
        .collect();
    assert_eq!(
        Vec::from_iter(errors.iter().map(|each| each.code())),
        ["fails-in-tolerance"],
        "{checked}"
    );
    let number = |text: &str, before: &str, sign: &str| {
        let owner = before.split([' ', '(']).nth(1).unwrap();
        let name = if before.starts_with("ground") {
            format!("{owner}.{}", if before.contains(',') { "y" } else { "x" })
        } else {
            owner.to_owned()
        };
        text.split(&format!(" {name} {sign} "))
            .nth(1)
            .map(|rest| rest.split(' ').next().unwrap().parse::<f64>().unwrap())
    };
    let made = check(built(source, |before, value, by| {
        let part = number(errors[0].message(), before, "=").unwrap_or(value);
        assert!((part - value).abs() <= by * (1.0 + 1e-9), "{checked}");
        part
    }));
    let fault = made
        .analysis
        .diagnostics()
        .iter()
        .find(|each| each.code() == code)
        .unwrap_or_else(|| panic!("{made}{checked}"));
    assert!(
        fault
            .at()
            .iter()
            .zip(errors[0].at())
            .all(|(a, b)| (a - b).abs() < 1e-6)
            && !errors[0].at().is_empty(),
        "{made}{checked}"
    );
    let advice = errors[0]
        .help()
        .unwrap()
        .split("All parts pass with")
        .nth(1)
        .unwrap_or_else(|| panic!("{checked}"));
    let mut amounts = Vec::new();
    built(source, |before, value, by| {
        amounts.push(number(advice, before, "+-").unwrap_or(by));
        value
    });
    let mut amounts = amounts.into_iter();
    let tightened = regex_lite::Regex::new(r"\+- [\d.]+")
        .unwrap()
        .replace_all(source, |_: &regex_lite::Captures| {
            format!("+- {}", amounts.next().unwrap())
        })
        .into_owned();
    assert!(
        !check(&tightened).expect_decided().analysis.has_errors(),
        "{}",
        check(&tightened)
    );
}

#[test]
fn parts_are_said_to_jam_exactly_when_grashof_says_that_some_do() {
    for mut rng in trials(30) {
        let [ground, crank, rocker] =
            [rng.u32(90..110), rng.u32(20..45), rng.u32(60..80)].map(f64::from);
        // The links reach so much further than they must, and the four tolerances take 0.4 of that.
        let spare = f64::from(rng.u32(2..80)) / 100.0 + 0.005;
        let source = four_bar(
            [ground, crank, ground + crank - rocker + spare, rocker],
            0.1,
            "at 40 from 0 to 360",
        ) + "allow near-change-point\nallow unused";
        if spare < 0.4 {
            expect_true_failure(&source, "blocked-travel");
        } else {
            check(source).expect_codes(&[]);
        }
    }
}

#[test]
fn every_kind_of_failure_names_parts_that_really_fail() {
    let crank_rocker = four_bar([100.0, 40.0, 120.0, 80.0], 0.1, "from 0 to 360");
    expect_true_failure(
        &format!("{crank_rocker}assert min(transmission(C)) >= 26.3 deg"),
        "assertion-failed",
    );
    expect_true_failure(
        &format!("{crank_rocker}assert max(x(C)) == 146 mm within 0.2"),
        "assertion-failed",
    );
    expect_true_failure(
        &four_bar([100.0, 70.0, 60.0, 60.0], 0.1, "at 87.9"),
        "infeasible-triangle",
    );
    expect_true_failure(
        &(four_bar([100.0, 70.0, 60.0, 60.0], 0.1, "at 30") + "query q = at(x(C), theta = 87.9)"),
        "blocked-travel",
    );
    let six_bar = example("stephenson_six_bar")
        .replace("top(C, E)", "top(C, E) = 71.5 +- 0.2")
        .replace("angle(crank) ", "angle(output) ")
        .replace("query", "#");
    let nominal = check(
        built(&six_bar, |_, value, _| value)
            + "query start = theta\nquery limit = upper_limit(theta)",
    );
    let travel = format!(
        "angle(output) at {0} from {0} to {1} ",
        nominal.value("start"),
        nominal.value("limit") - 0.02
    );
    expect_true_failure(
        &six_bar.replace("angle(output) ", &travel),
        "blocked-travel",
    );
    let checked = check(crank_rocker + "query q = solve(theta, angle(B, C, D) == 86.3)");
    assert!(
        checked
            .expect_codes(&["fails-in-tolerance"])
            .analysis
            .diagnostics()[0]
            .message()
            .contains("no theta"),
        "{checked}"
    );
}

#[test]
fn what_is_not_proved_does_not_pass() {
    // For all these parts it is a rhombus, whose pin passes over the far pivot.
    let shared = "units mm, deg\nlet r = 40 mm +- 0.1\nground A = (0, 0)\nground D = (r, 0)\nlink crank(A, B) = r\nlink coupler(B, C) = r\n\
        link rocker(D, C) = r\ndrive theta = angle(crank) at 30 from 0 to 360\nbranch C open\nallow change-point\nquery y = y(C)\nquery top = max(y(C))";
    let checked = check(shared);
    expect_bounds(
        checked.expect_codes(&["undecided"]),
        "y",
        [19.95, 20.05],
        20.0,
    );
    assert_eq!(checked.analysis.queries()[1].high(), None);
    let many: String = (0..101)
        .map(|k| format!("let a{k} = 1 +- 0.1\nquery q{k} = a{k}\n"))
        .collect();
    check(many)
        .expect_codes(&["undecided"])
        .expect("q0", 1.0, 0.0);
    let checked = check(
        four_bar([100.0, 40.0, 100.0, 40.0], 0.1, "at 30 from 0 to 360") + "allow change-point",
    );
    assert!(
        checked
            .expect_codes(&["fails-in-tolerance"])
            .analysis
            .diagnostics()[0]
            .help()
            .unwrap()
            .contains("no margin")
    );
}

#[test]
fn a_tolerance_is_read_in_every_form_and_refused_with_its_cause() {
    for (stated, expected) in [
        ("40 mm +- 0.1 mm", [39.9, 40.1]),
        ("4 cm ± 0.1", [39.9, 40.1]),
        ("40 mm +- (0.1, 0)", [40.0, 40.1]),
        ("40 mm +- (0, 100) um", [39.9, 40.0]),
        ("30 mm + 10 mm +- 2 * 0.05", [39.9, 40.1]),
        ("40 mm +- 0", [40.0; 2]),
    ] {
        expect_bounds(
            check(format!("units mm, deg\nlet r = {stated}\nquery q = r")).expect_codes(&[]),
            "q",
            expected,
            1.0,
        );
    }
    expect_bounds(
        &check("units mm, deg\nground A = (1 +- 0.5, 2) cm\nquery q = A.x"),
        "q",
        [5.0, 15.0],
        1.0,
    );
    // The same part twice cancels; two parts do not.
    let checked = check(
        "let a = 2 +- 0.5\nlet b = 2 +- 0.5\nquery same = a - a\nquery two = a * b\ntriangle t(a = a * 1 mm, b = 2 mm, c = 2 mm)\nquery apex = t.A",
    );
    expect_bounds(&checked, "same", [0.0; 2], 1.0);
    expect_bounds(&checked, "two", [2.25, 6.25], 1.0);
    expect_bounds(
        &checked,
        "apex",
        [1.5, 2.5].map(|a| included_angle(2.0, 2.0, a)),
        60.0,
    );
    for (stated, code) in [
        ("1 mm +- -0.1 mm", "invalid-value"),
        ("1 mm +- 2 deg", "dimension-mismatch"),
        ("1 mm +- 0.1", "missing-unit"),
    ] {
        let checked = check(format!("let r = {stated}\nquery q = r"));
        assert_eq!(
            checked
                .expect_codes(&[code])
                .expect("q", 1.0, 0.0)
                .analysis
                .queries()[0]
                .low(),
            None
        );
    }
    check("units mm, deg\nground A = (0, 0)\nlink l(A, B) = 1 +- 2\ndrive t = angle(l) at 0")
        .expect_codes(&["fails-in-tolerance"]);
    check(
        "units mm, deg\nground A = (0, 0)\nlink l(A, B) = 1\ndrive t = angle(l) at 0\nlet x = x(B) +- 1\nquery q = x",
    )
    .expect_codes(&["invalid-value"]);
    check("let a = 3.9 +- 0.2\ntriangle t(a = a * 1 mm, b = 2 mm, c = 2 mm)")
        .expect_codes(&["fails-in-tolerance"]);
}

#[test]
fn the_commands_show_the_bounds_and_rank_the_tolerances() {
    let source = "units mm, deg\nlet a = 10 mm +- 0.3\nlet b = 20 mm +- 0.1\nlet c = 1 mm +- 1\nquery sum = a + 4 * b + 0 * c\n";
    let json: serde_json::Value =
        serde_json::from_str(&run(&["eval", "-", "--format", "json", "--sensitivity"], source).out)
            .unwrap();
    let (query, near) = (
        &json["files"][0]["queries"][0],
        |found: &serde_json::Value, value: f64| (found.as_f64().unwrap() - value).abs() < 1e-9,
    );
    let shares = query["sensitivity"]["shares"].as_array().unwrap();
    assert!(
        near(&query["low"], 89.3)
            && near(&query["high"], 90.7)
            && near(&query["sensitivity"]["rss"], 0.5),
        "{query}"
    );
    assert!(
        shares.len() == 2 && shares[0]["name"] == "b" && near(&shares[0]["share"], 4.0 / 7.0),
        "{query}"
    );
    let table = run(&["eval", "-", "--sensitivity"], source).out;
    assert!(
        table.contains("90.0000 mm  89.3000 to 90.7000")
            && table.contains("root-sum-square ±0.5000 mm\n  b   57.1 %"),
        "{table}"
    );
    assert!(
        !run(&["eval", "-", "--format", "json"], "query q = 1")
            .out
            .contains("low")
    );
    assert!(
        run(&["eval", "-", "--format", "csv"], source)
            .out
            .starts_with("sum [mm],sum.low [mm],sum.high [mm]")
    );
    // A value that is set keeps its tolerance.
    let rows = run(
        &["batch", "-", "--grid", "a=10..11:2"],
        format!("{source}assert sum < 91.5"),
    )
    .out;
    let last: Vec<&str> = rows.lines().last().unwrap().split(',').collect();
    assert!(
        last[2] == "fails-in-tolerance"
            && (last[5].parse::<f64>().unwrap() - 91.7).abs() < 1e-9
            && rows.contains("10.0,ok"),
        "{rows}"
    );
}

#[test]
fn parts_that_change_the_turns_of_a_direction_are_not_read_on_the_nominal_turn() {
    // Seen from D, the pin goes once round if D lies inside its circle, and otherwise only swings.
    let design = |distance: &str, line: &str| {
        check(format!(
            "units mm, deg\nlet d = {distance}\nground D = (0, 0)\nground A = (0, d)\nlink crank(A, B) = 100\n\
             drive theta = angle(crank) from 0 to 360\n{line}"
        ))
    };
    let turned = "change(angle(D, B), theta = 360)";
    design("100.05 mm +- 0.1", &format!("assert {turned} <= 10"))
        .expect_codes(&["fails-in-tolerance"]);
    design("99.95 mm +- 0.1", &format!("assert {turned} >= 350"))
        .expect_codes(&["fails-in-tolerance"]);
    design("100.05 mm +- 0.1", "assert stroke(angle(D, B)) <= 200")
        .expect_codes(&["fails-in-tolerance"]);
    let unsure = design("100.05 mm +- 0.1", &format!("query q = {turned}"));
    assert_eq!(
        unsure.expect_codes(&["undecided"]).analysis.queries()[0].high(),
        None
    );
    for (distance, turn) in [("100.15 mm +- 0.1", 0.0), ("99.85 mm +- 0.1", 360.0)] {
        expect_bounds(
            design(distance, &format!("query q = {turned}")).expect_codes(&[]),
            "q",
            [turn; 2],
            60.0,
        );
    }
}

#[test]
fn a_second_maximum_that_only_some_parts_reach_fails_the_assertion() {
    // The maximum is d³ at 0°, or -0.9 at 180°. With d = -1 the second wins: -0.9 + 10.
    let checked = check(
        "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = 10\n\
         drive theta = angle(crank) from -30 to 210\nlet d = 0 +- 1\nlet w = cos(theta / 2)^2\n\
         let f = w * d^3 - (1 - w) * 0.9 - 10 * sin(theta)^2\n\
         query q = max(f) - 10 * d\nassert max(f) - 10 * d <= 9.05",
    );
    checked.expect_codes(&["fails-in-tolerance"]);
    expect_bounds(&checked, "q", [-9.0, 9.1], 10.0);
}
