//! `linkage import`, on files written for these tests. Each motion is held against textbook geometry.

use serde_json::json;

use crate::oracle::{Point, apex, direction, distance, polar, side_of};
use crate::support::{Draw, check, run, trials};

const ROWS: &str = "ground,input,R,0,0\ninput,coupler,R,0,10\ncoupler,output,R,50,20\nground,output,R,40,0\ncoupler,R,30,-10\n";
const CORNERS: [Point; 4] = [[0.0, 0.0], [0.0, 10.0], [50.0, 20.0], [40.0, 0.0]];

#[track_caller]
fn import(file: impl AsRef<[u8]>, options: &[&str]) -> String {
    let ran = run(&[&["import", "-"], options].concat(), file);
    assert_eq!(ran.code, 0, "{}{}", ran.err, ran.out);
    assert_eq!(run(&["fmt", "-"], &ran.out).out, ran.out);
    ran.out
}

#[track_caller]
fn expect_refusal(file: impl AsRef<[u8]>, cause: &str) {
    let ran = run(&["import", "-"], file);
    assert!(
        ran.code == 2 && ran.out.is_empty() && ran.err.contains(cause),
        "{cause}: {}{}",
        ran.err,
        ran.out
    );
}

/// Where the point that is drawn at `drawn` gets to, with the first drive moved by so much.
#[track_caller]
fn moved(text: &str, drawn: Point, by: f64) -> Point {
    let start = check(text);
    let words = |keyword: &'static str| {
        text.lines()
            .filter_map(move |line| line.strip_prefix(keyword)?.split(' ').next())
    };
    let point =
        words("joint ").find(|name| distance(start.analysis.position(name).unwrap(), drawn) < 1e-8);
    let (point, drive) = (
        point.unwrap_or_else(|| panic!("nothing starts at {drawn:?}\n{start}")),
        words("drive ").next().unwrap(),
    );
    let there = check(format!(
        "{text}query qx = at({point}.x, {drive} = {drive} + {by})\nquery qy = at({point}.y, {drive} = {drive} + {by})"
    ));
    [there.value("qx"), there.value("qy")]
}

#[track_caller]
fn expect_near(found: Point, expected: Point) {
    assert!(
        distance(found, expected) < 1e-7,
        "{found:?} is not {expected:?}"
    );
}

#[track_caller]
fn expect_four_bar(text: &str, [a, b, c, d]: [Point; 4], by: f64) {
    let pin = polar(a, distance(a, b), direction(a, b) + by);
    expect_near(
        moved(text, c, by),
        apex(pin, distance(b, c), d, distance(d, c), side_of(b, d, c)),
    );
}

fn xml(body: &str) -> String {
    format!("<linkage2><program zoom=\"2\" units=\"Inches\"/>{body}</linkage2>")
}

fn connectors(points: &[Point], extra: &[&str]) -> String {
    let each = |(id, ([x, y], extra)): (usize, (&Point, &&str))| {
        let (attributes, children) = extra.split_once('|').unwrap_or((extra, ""));
        format!(
            "<connector id=\"{id}\" x=\"{}\"y=\"{}\" {attributes}>{children}</connector>",
            96.0 * x,
            96.0 * y
        )
    };
    points.iter().zip(extra).enumerate().map(each).collect()
}

fn link(attributes: &str, ids: &[usize]) -> String {
    format!(
        "<Link id=\"0\" {attributes}>{}</Link>",
        String::from_iter(ids.iter().map(|id| format!("<connector id=\"{id}\"/>")))
    )
}

fn motiongen(points: &[Point], links: &[&[usize]], more: serde_json::Value) -> serde_json::Value {
    let joints: Vec<_> = points
        .iter()
        .enumerate()
        .map(|(id, [x, y])| json!({ "id": format!("j{id}"), "x": x, "y": y, "isWelded": false }))
        .collect();
    let links = links.iter().enumerate().map(|(id, joints)| {
        json!({ "id": format!("l{id}"), "jointIds": Vec::from_iter(joints.iter().map(|id| format!("j{id}"))), "slotIds": [], "isGround": id == 0 })
    });
    let mut mechanism = json!({ "joints": joints, "links": Vec::from_iter(links), "slots": [], "cylinders": [], "actuators": [] });
    mechanism
        .as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    json!({ "name": "motiongen-pro", "mechanism": mechanism })
}

#[test]
fn a_random_four_bar_starts_as_drawn_and_moves_alike_from_every_format() {
    for mut rng in trials(6) {
        let is_plain = |[_, b, c, d]: &[Point; 4]| {
            (direction(*c, *b) - direction(*c, *d))
                .to_radians()
                .sin()
                .abs()
                > 0.5
        };
        let mut place =
            |reach: f64| [(); 2].map(|()| (rng.between(-reach, reach) * 64.0).round() / 64.0);
        let corners = std::iter::repeat_with(|| [[0.0; 2], place(10.0), place(80.0), place(80.0)])
            .find(is_plain)
            .unwrap();
        let pairs = [
            ["ground", "crank"],
            ["crank", "rod"],
            ["rod", "lever"],
            ["lever", "ground"],
        ];
        let each = |form: &dyn Fn(&[&str; 2], Point) -> String| {
            Vec::from_iter(pairs.iter().zip(corners).map(|(pair, at)| form(pair, at)))
        };
        let rows = each(&|[a, b], [x, y]| format!("{a} {b} R {x} {y} 0 ffff"));
        let joints = each(&|pair, [x, y]| {
            json!({ "X": x, "Y": y, "Angle": 0, "TypeOfJoint": "R", "Links": pair }).to_string()
        });
        let actuator =
            json!({ "actuators": [{ "type": "rotary", "at": "j0", "from": "j3", "to": "j1" }] });
        for file in [
            rows.join("\n"),
            format!(
                "https://example.com/pmks.html?set=s5&mech={}|",
                rows.join("|").replace(' ', "%20")
            ),
            format!(
                "{{\"Joints\": [{}], \"DrivingIndex\": 0}}",
                joints.join(",")
            ),
            format!(
                "M[{}]",
                each(&|[a, b], [x, y]| format!("J[R, color[(1, 2, 3)], P[{x}, {y}], L[{a}, {b}]]"))
                    .join(", # a comment\n")
            ),
            xml(&(connectors(
                &corners,
                &["anchor=\"true\" input=\"true\"", "", "", "anchor=\"true\""],
            ) + &[&[0, 1][..], &[1, 2], &[2, 3], &[2], &[0, 3]]
                .map(|ids| link("", ids))
                .concat())),
            motiongen(&corners, &[&[0, 3], &[0, 1], &[1, 2], &[2, 3]], actuator).to_string(),
        ] {
            expect_four_bar(&import(file, &[]), corners, 3.0);
        }
    }
}

#[test]
fn rows_are_read_as_people_write_and_save_them() {
    let clean = import(ROWS, &[]);
    let utf16: Vec<u8> = [0xFEFF]
        .into_iter()
        .chain(ROWS.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(import(utf16, &[]), clean);
    for (old, new) in [
        ("\n", "\r\n\r\n"),
        ("\n", "\r"),
        (",", ", "),
        (",", " "),
        (",", "\t"),
        (",", ";"),
        ("ground", "GND"),
        (",R,", ",r,"),
        ("ground,output", "ground,Output"),
    ] {
        assert_eq!(import(ROWS.replace(old, new), &[]), clean, "{new:?}");
    }
    assert_eq!(
        import(ROWS.replace(',', ";").replace("50", "50,0"), &[]),
        clean
    );
    assert!(
        clean.contains("names no unit")
            && import(ROWS, &["--unit", "Inches"])
                .contains("units in, deg\n\nground A = (0, 0)\nground D = (40, 0)")
    );
    assert_eq!(
        import(format!("Wiper,,,\n\n{ROWS}"), &[]),
        clean.replace("Imported", "Wiper, imported")
    );
    // The fourth flag moves the input to the other pivot.
    for flags in ["ffft", "0,+--+", "False,false,false,True"] {
        let [a, b, c, d] = CORNERS;
        expect_four_bar(
            &import(ROWS.replace("40,0", &format!("40,0,{flags}")), &[]),
            [d, c, b, a],
            2.0,
        );
    }
}

#[test]
fn a_file_as_pmks_saves_it_is_read() {
    let clean = import(ROWS, &[]);
    for preamble in [
        "mech=\r\n",
        "set=e5.1E-05\r\nmech=\r\n",
        "set=f0.5|e1\r\nts=M0,0 L60,4 h-3\r\nmech=\r\n",
    ] {
        assert_eq!(
            import(format!("{preamble}{ROWS}"), &[]),
            clean,
            "{preamble}"
        );
    }
}

#[test]
fn a_speed_of_pmks_is_kept_in_its_own_unit() {
    let tip_speed =
        |file: &str| check(import(file, &[]) + "query v = rate(x(B)) as mm/s").value("v");
    let in_url = ROWS.replace('\n', "|");
    let joints = json!([
        { "X": 0, "Y": 0, "TypeOfJoint": "R", "Links": ["ground", "input"] },
        { "X": 0, "Y": 10, "TypeOfJoint": "R", "Links": ["input"] },
    ]);
    // The crank is 10 mm long and points up.
    for (file, radians_a_second) in [
        (
            format!("set=s-30|f5\r\nmech=\r\n{ROWS}"),
            -std::f64::consts::PI,
        ),
        (format!("set=s60\nmech={in_url}"), std::f64::consts::TAU),
        (
            format!("http://example.com/?set=f5%7Cs30&mech={in_url}"),
            std::f64::consts::PI,
        ),
        (
            format!("http://example.com/?mech={in_url}&set=s30"),
            std::f64::consts::PI,
        ),
        (format!("s = 2\n{ROWS}"), 2.0),
        (
            json!({ "Joints": joints, "DrivingIndex": 0, "InputSpeed": 3.0 }).to_string(),
            3.0,
        ),
    ] {
        assert!(
            (tip_speed(&file) + 10.0 * radians_a_second).abs() < 1e-5,
            "{file}"
        );
    }
    // A slider moves to the right, whichever way its line is written.
    for joint in [
        "ground,ram,P,0,0,0",
        "ground,ram,P,0,0,180",
        "ram,ground,P,0,0,-180",
    ] {
        let file = format!("set=s4\nmech=\n{joint}\nram,R,5,5\nram,R,9,7");
        assert!((tip_speed(&file) - 4.0).abs() < 1e-9, "{file}");
    }
}

#[test]
fn each_kind_of_sliding_joint_keeps_its_line() {
    let (crank, pin) = (
        "ground,crank,R,0,0\ncrank,rod,R,0,10\n",
        polar([0.0; 2], 10.0, 120.0),
    );
    // On a line at 30°, however the joint is written.
    for joint in [
        "ground,rod,RP,30,0,30",
        "rod,block,R,30,0\nground,block,P,35,-9,30",
        "rod,block,R,30,0\nblock,gnd,P,30,0,-150",
    ] {
        let at = moved(&import(format!("{crank}{joint}"), &[]), [30.0, 0.0], 30.0);
        assert!(
            (direction([30.0, 0.0], at) + 150.0).abs() < 1e-6
                && (distance(pin, at) - 1000f64.sqrt()).abs() < 1e-8,
            "{joint}"
        );
    }
    // The rod has the slot, and slides over a fixed pin: through it, or in a block that swivels beside it.
    for joint in [
        "rod,ground,RP,40,10,0",
        "ground,swivel,R,40,10\nrod,swivel,P,20,-5,0",
        "ground,swivel,R,40,10\nswivel,rod,P,20,-5,0",
    ] {
        expect_near(
            moved(
                &import(format!("{crank}{joint}\nrod,R,60,10"), &[]),
                [60.0, 10.0],
                30.0,
            ),
            polar(pin, 60.0, direction(pin, [40.0, 10.0])),
        );
    }
    // A Scotch yoke: one link in two prismatic joints.
    let yoke = "M[J[R, P[0, 0], L[ground, crank]], J[R, P[0, 10], L[crank, block]], J[P, A[90], P[0, 10], L[yoke, block]], J[P, A[0], P[30, 0], L[ground, yoke]], J[R, P[50, 7], L[yoke]]]";
    expect_near(moved(&import(yoke, &[]), [50.0, 7.0], 30.0), [45.0, 7.0]);
    // A wedge that is pushed lifts its follower by the slope.
    let wedge =
        "ground,wedge,P,0,0,0\nwedge,lifter,P,10,5,45\nground,lifter,P,10,20,90\nlifter,R,12,30";
    expect_near(moved(&import(wedge, &[]), [12.0, 30.0], -2.0), [12.0, 32.0]);
}

#[test]
fn linkages_sliders_actuators_speeds_and_units_carry_over() {
    let slides = "slider=\"true\"|<slidelimit id=\"3\"/><slidelimit id=\"4\"/>";
    let points = [
        [0.0, 0.0],
        [0.0, 1.0],
        [3.0, 0.0],
        [1.0, 0.0],
        [9.0, 0.0],
        [4.0, 0.0],
        [5.0, 1.0],
        [7.0, 7.0],
    ];
    let extra = [
        "input=\"true\" rpm=\"15\" limitangle=\"90\" startoffset=\"30\" name=\"main &amp; only\"",
        "",
        slides,
        "anchor=\"true\"",
        "anchor=\"true\"",
        slides,
        "",
        "layer=\"1\"",
    ];
    let file = xml(&(connectors(&points, &extra)
        + &link("", &[0, 1])
        + &link("name=\"2nd rod\"", &[1, 2])
        + &link("name=\"at\"", &[2, 5, 6])));
    let text = import(&file, &[]);
    for part in [
        "units in",
        "ground main_only =",
        "link link2nd_rod(",
        "(at_) along",
        "from 120 to 30 speed -15 rpm",
        "drawing layer",
    ] {
        assert!(text.contains(part), "{part}\n{text}");
    }
    expect_near(
        moved(&text, [5.0, 1.0], -60.0),
        [0.75f64.sqrt() + 9.75f64.sqrt() + 2.0, 1.0],
    );
    for metric in [
        import(file.replace("Inches", "Millimeters"), &[]),
        import(&file, &["--unit", "mm"]),
    ] {
        assert!(
            metric.contains("units mm") && metric.contains("= (127, 25.4)"),
            "{metric}"
        );
    }
    let lift = |throw: f64| {
        let actuator = link(
            &format!("actuator=\"true\" throw=\"{}\" cpm=\"-30\"", 96.0 * throw),
            &[2, 1],
        );
        import(
            xml(&(connectors(
                &[[0.0, 0.0], [0.0, 3.0], [4.0, 0.0]],
                &["anchor=\"true\"", "", "anchor=\"true\""],
            ) + &link("", &[0, 1])
                + &actuator)),
            &[],
        )
    };
    assert!(
        lift(2.0).contains("distance(C, B) from 5 to 3 speed -2 in/s")
            && lift(4.5).contains("not free")
    );
    expect_near(
        moved(&lift(2.0), [0.0, 3.0], -1.0),
        apex([0.0; 2], 3.0, [4.0, 0.0], 4.0, 1.0),
    );
}

#[test]
fn motiongens_slots_welds_and_cylinders_carry_over() {
    let points = [
        [0.0, 0.0],
        [0.0, 10.0],
        [30.0, 0.0],
        [10.0, 0.0],
        [60.0, 0.0],
    ];
    let rotary = json!([{ "type": "rotary", "at": "j0", "from": "j3", "to": "j1" }]);
    let mut slotted = motiongen(
        &points,
        &[&[0, 3, 4], &[0, 1], &[1, 2], &[3, 4]],
        json!({ "slots": [{ "id": "s", "jointIds": ["j3", "j4", "j2"] }], "actuators": rotary }),
    );
    slotted["mechanism"]["links"][3]["slotIds"] = json!(["s"]);
    expect_near(
        moved(&import(slotted.to_string(), &[]), [30.0, 0.0], -90.0),
        [10.0 + 1000f64.sqrt(), 0.0],
    );
    slotted["mechanism"]["joints"][2]["y"] = json!(5);
    expect_refusal(slotted.to_string(), "curved slot");
    // Welded to the ground, the cylinder pushes in a straight line.
    let ram = json!({ "cylinders": [{ "id": "c", "jointIds": ["j4", "j2"] }], "actuators": [{ "type": "linear", "at": "j2", "from": "j4", "to": null }] });
    let mut pushed = motiongen(&points, &[&[0, 4], &[0, 1], &[1, 2]], ram);
    pushed["mechanism"]["joints"][4]["isWelded"] = json!(true);
    expect_near(
        moved(&import(pushed.to_string(), &[]), [0.0, 10.0], 2.0),
        apex([0.0; 2], 10.0, [28.0, 0.0], 1000f64.sqrt(), 1.0),
    );
}

#[test]
fn a_pyslvs_project_drives_the_link_that_its_input_names() {
    let [a, b, c, d] = CORNERS;
    let joints = "J[R, color[Green], P[0.0, 0.0], L[ground, L1]], J[R, color[Green], P[0.0,\n  10.0], L[L1, L2]], \
                  J[R, color[Green], P[50.0, 20.0], L[L2, L3]], J[R, color[Green],\n  P[40.0, 0.0], L[ground, L3]]";
    let listed = [
        (a, "ground, L1"),
        (b, "L1, L2"),
        (c, "L2, L3"),
        (d, "ground, L3"),
    ]
    .map(|([x, y], links)| {
        format!("- links: !!python/tuple [{links}]\n  type: 0\n  x: {x}\n  y: {y}\n")
    });
    let on_one_line = |input: &str| {
        format!(
            "{{file_type: 1, input: [{input}], mechanism: 'M[{}]', pyslvs_ver: 22.07.0}}",
            joints.replace("\n ", "")
        )
    };
    for project in [
        format!(
            "file_type: 0\ninput:\n- - 3\n  - 2\nlinks:\n  L1: Blue\nmechanism: M[{joints}]\npyslvs_ver: 22.07.0\n"
        ),
        on_one_line("[3, 2]"),
        format!("```yaml\ninput:\n-\u{A0}- 3\n\t- 2\nmechanism: M[{joints}]\n```"),
        format!(
            "input:\n- base: 3\n  drive: 2\nmechanism:\n{}",
            listed.concat()
        ),
    ] {
        let text = import(&project, &[]);
        assert!(!text.contains("names no input"), "{text}");
        expect_four_bar(&text, [d, c, b, a], 2.0);
    }

    // The coupler's direction counts from the x axis.
    let coupler = import(on_one_line("[1, 2]"), &[]);
    assert!(
        (direction(moved(&coupler, b, 1.0), moved(&coupler, c, 1.0)) - direction(b, c) - 1.0).abs()
            < 1e-7
    );
    assert!(
        import(on_one_line("[0, 2], [7, 7]"), &[]).contains("from P0 to P2 is on no moving link")
    );
    assert!(
        import(format!("input: [[3, 2]\nmechanism: M[{joints}]"), &[])
            .contains("its YAML is broken")
    );

    let pushed = "input: [[2, 2]]\nmechanism: M[J[R, P[0, 0], L[ground, a]], J[R, P[0, 10], L[a, b]], \
                  J[RP, A[0], P[30, 0], L[ground, b]]]";
    expect_near(
        moved(&import(pushed, &[]), b, 2.0),
        apex(a, 10.0, [32.0, 0.0], 1000f64.sqrt(), 1.0),
    );
}

#[test]
fn gears_of_pmks_turn_by_their_pitch_radii() {
    for mut rng in trials(8) {
        let (tilt, by) = (rng.between(-180.0, 180.0), rng.between(-500.0, 500.0));
        // A second radius below zero is a ring, with its teeth inside.
        let (first, second) = (
            f64::from(rng.u8(2..9)),
            rng.sign() * f64::from(rng.u8(10..20)),
        );
        let ([px, py], [x, y]) = (
            polar([0.0; 2], first, tilt),
            polar([0.0; 2], first + second, tilt),
        );
        let tracer = [x + 3.0, y];
        let rows = format!(
            "ground,a,R,0,0\na,b,G,{px},{py}\nb,ground,R,{x},{y}\nb,R,{},{y}",
            tracer[0]
        );
        expect_near(
            moved(&import(rows, &[]), tracer, by),
            polar([x, y], 3.0, -by * first / second),
        );
    }
    let rack = import(
        "ground,pinion,R,0,0\npinion,bar,G,0,-5\nground,bar,P,0,-7,0",
        &[],
    );
    expect_near(
        moved(&rack, [0.0, -7.0], 90.0),
        [2.5 * std::f64::consts::PI, -7.0],
    );

    // A sun of 5 in a fixed ring of 7: the arm turns 5/12 as far, and a second planet adds nothing.
    let planet = |name: &str, side: f64| {
        format!(
            "arm,{name},R,{},0\nsun,{name},G,{},0\n{name},ground,G,{},0\n",
            6.0 * side,
            5.0 * side,
            7.0 * side
        )
    };
    let train = format!(
        "ground,sun,arm,R,0,0\n{}{}one,R,6,1",
        planet("one", 1.0),
        planet("two", -1.0)
    );
    let axle = polar([0.0; 2], 6.0, 50.0);
    expect_near(
        moved(&import(train, &[]), [6.0, 1.0], 120.0),
        polar(axle, 1.0, 90.0 - 300.0),
    );
}

#[test]
fn linkages_gears_turn_against_each_other_and_its_chains_alike() {
    let numbered = |id: u8, link: String| link.replacen('0', &id.to_string(), 1);
    for (kind, turned) in [("gears", -40.0), ("chain", 40.0)] {
        let file = xml(&format!(
            "<connector id=\"0\" x=\"0\" y=\"0\" anchor=\"true\" input=\"true\"/><connector id=\"1\" x=\"96\" y=\"0\" anchor=\"true\"/>\
             <connector id=\"2\" x=\"192\" y=\"0\"/>{}{}{}\
             <ratios><ratio type=\"{kind}\"><link id=\"7\" size=\"2\"/><link id=\"8\" size=\"3\"/></ratio></ratios>",
            numbered(7, link("gear=\"true\"", &[0])),
            numbered(8, link("gear=\"true\" fastenlink=\"9\"", &[1])),
            numbered(9, link("", &[1, 2])),
        ));
        let text = import(file, &["--unit", "in"]);
        expect_near(
            moved(&text, [2.0, 0.0], 60.0),
            polar([1.0, 0.0], 1.0, turned),
        );
    }
}

#[test]
fn missing_inputs_are_supplied_and_said_to_be() {
    let five_bar = "M[J[R, P[0, 0], L[ground, a]], J[R, P[-5, 20], L[a, b]], J[R, P[15, 45], L[b, c]], J[R, P[35, 20], L[c, d]], J[R, P[30, 0], L[ground, d]]]";
    let text = import(five_bar, &[]);
    assert!(
        text.contains("names no input")
            && text.ends_with("theta1 = angle(a)\ndrive theta2 = angle(d)\n"),
        "{text}"
    );
    // The first pivot belongs to a rigid triangle.
    let propped = import(
        "M[J[R, P[0, 0], L[ground, a]], J[R, P[9, 0], L[ground, b]], J[R, P[4, 5], L[a, b, c]], J[R, P[4, 9], L[c]]]",
        &[],
    );
    expect_near(moved(&propped, [4.0, 9.0], 90.0), [0.0, 5.0]);
}

#[test]
fn one_of_several_mechanisms_is_picked_and_its_title_stays_a_comment() {
    let url = |x: u32| format!("http://example.com/?mech=ground crank R 0 0|crank R {x} 0|");
    let file = format!("short\u{85}query q = 1:\n{}\n\nlong\n{}\n", url(1), url(2));
    expect_refusal(
        &file,
        "2 mechanisms; choose one with `--pick N`\n  1  short query q = 1: 2 joints\n  2  long",
    );
    assert!(
        import(&file, &["--pick", "2"]).contains("joint B = (2, 0)")
            && check(import(&file, &["--pick", "1"]))
                .analysis
                .queries()
                .is_empty()
    );
    assert_eq!(run(&["import", "-", "--pick", "3"], &file).code, 2);
    assert!(
        run(&["import", &url(7)], "")
            .out
            .contains("joint B = (7, 0)")
    );
}

#[test]
fn what_cannot_be_expressed_or_read_is_refused_by_name() {
    let entity = "<!DOCTYPE linkage2 [<!ENTITY a \"5\"><!ENTITY b \"&a;&a;\">]><linkage2><connector id=\"0\" x=\"&b;\" y=\"0\"/></linkage2>";
    let curved = connectors(
        &[[0.0; 2]; 3],
        &[
            "slider=\"true\" slideradius=\"9\"|<slidelimit id=\"1\"/><slidelimit id=\"2\"/>",
            "",
            "",
        ],
    );
    for (file, cause) in [
        (
            "ground,a,R,0,0\na,b,G,4,3\nb,ground,R,10,0".to_owned(),
            "gears at joint 2 has its pitch point off",
        ),
        (
            format!("{ROWS}input,output,G,10,0"),
            "gears at joint 6 joins parts that are already driven",
        ),
        (
            "ground,a,R,0,0\na,b,R,0,10\nb,c,R,20,30\nc,d,R,40,30\nd,ground,R,50,0\nb,d,G,30,30"
                .to_owned(),
            "gears at joint 6 must be solved together",
        ),
        (xml("<ratios><ratio type=\"gears\"/></ratios>"), "gears"),
        (xml("<ratios><ratio type=\"chain\"/></ratios>"), "a chain"),
        (xml(&curved), "curved slot"),
        (xml(&link("", &[4, 5])), "no connector `4`"),
        (entity.to_owned(), "`&b;` is no number"),
        ("<a>".repeat(100_000), "nested more than"),
        (
            format!("{{\"a\": {}", "[".repeat(100_000)),
            "JSON is broken",
        ),
        ("M[".repeat(100_000), "mechanisms"),
        (
            motiongen(&[], &[], json!({ "gears": [{}] })).to_string(),
            "`gears`",
        ),
        (
            ROWS.replace("50,20", "50,nan"),
            "line 3: `nan` is no number",
        ),
        (
            ROWS.replace("R,50", "X,50"),
            "line 3: `coupler,output,X,50,20` has no joint type",
        ),
        ("M[J[R, P[0, 0], L[ground, a]]".to_owned(), "ends before"),
        (ROWS.repeat(101), "more than 500 joints"),
        ("ground,R,0,0".to_owned(), "no link"),
        ("units mm, deg\n".to_owned(), "none of the formats"),
        (" ".repeat(9 << 20), "larger than 8 MiB"),
        (String::new(), "empty"),
    ] {
        expect_refusal(file, cause);
    }
    expect_refusal(b"\x80\x04\x95M[J[R, P[0, 0], L[ground]]]", "pickle");
    expect_refusal(
        b"SQLite format 3\0\x10\0M[J[R, P[0, 0], L[ground]]]",
        "an SQLite database",
    );
    expect_refusal(b"\x89HDF\r\n\x1a\n\0\0\0\0", "an HDF5 file");
    let code = "0P.TY.K,0.101.MA,A,0,0,0.GB,B,0,Fe,0..YRAB,AB,Fe,Fe,0,7q,c5cae9,A,B,,...JAw";
    expect_refusal(code, "PMKS+");
    for link in [
        &format!("http://localhost:4200/?{code}"),
        "https://app.pmksplus.com/?j=a,0,0",
    ] {
        let ran = run(&["import", link], "");
        assert!(
            ran.code == 2 && ran.err.contains("the URL: it is from PMKS+"),
            "{}",
            ran.err
        );
    }
}

#[test]
fn no_mutation_of_a_file_panics_or_gives_text_that_cannot_be_read() {
    let words = ["ground", "a", "b", "c", "ground"];
    for mut rng in trials(150) {
        let row = |rng: &mut fastrand::Rng| {
            let links =
                Vec::from_iter((0..rng.usize(1..4)).map(|_| words[rng.usize(..5)])).join(",");
            format!(
                "{links},{},{},{},{}\n",
                ["R", "R", "R", "P", "RP"][rng.usize(..5)],
                rng.u8(..4),
                rng.u8(..4),
                45 * rng.u32(..4)
            )
        };
        let file = String::from_iter((0..rng.usize(1..7)).map(|_| row(&mut rng)));
        let ran = run(&["import", "-"], &file);
        let is_garbled = ["syntax", "unknown-name", "duplicate-name", "invalid-value"]
            .iter()
            .any(|code| {
                ran.err.lines().any(|line| {
                    line.contains(&format!("[{code}]")) && !line.contains("cannot be placed")
                })
            });
        assert!(
            (0..=2).contains(&ran.code) && !is_garbled,
            "{file}{}{}",
            ran.out,
            ran.err
        );
    }
}
