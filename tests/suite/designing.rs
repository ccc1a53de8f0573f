//! The requests behind designing in the preview: drags, sliders, rows, layers, plots and searches.

use serde_json::{Value, json};

use crate::lsp_client::{Client, URI, range};
use crate::oracle::{Point, apex, direction, distance, included_angle, polar};
use crate::support::{Draw, check, example, run, trials};

const FOUR_BAR: &str = "units mm, deg
let r = 4 cm +- 0.01 cm
ground A = (0, 0)
ground D = (100, 0)  # the far pivot
link crank(A, B) = r
link coupler(B, C) = 120
link rocker(D, C) = 80
point P on coupler = (50, 30)
drive theta = angle(crank) at 90 from 0 to 360 speed 60 rpm
branch C open
";

struct Editor(Client);

impl Editor {
    fn with(text: &str) -> Editor {
        let literals =
            json!({ "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } });
        let mut client = Client::start(json!({
            "textDocument": { "codeAction": literals },
            "experimental": { "commands": ["linkage.find"] },
        }));
        client.open(URI, text);
        Editor(client)
    }

    fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": URI });
        let mut reply = self.0.request(method, params);
        assert!(reply["error"].is_null(), "{reply}");
        reply["result"].take()
    }

    fn picture(&mut self, params: Value) -> Value {
        self.ask("linkage/preview", params)["picture"].take()
    }

    fn actions_on(&mut self, line: usize) -> Vec<Value> {
        let params =
            json!({ "range": range([line, 0, line, 99]), "context": { "diagnostics": [] } });
        serde_json::from_value(self.ask("textDocument/codeAction", params)).unwrap()
    }
}

fn applied(text: &str, edits: &Value) -> String {
    let offset = |at: &Value| {
        let lines = text
            .split_inclusive('\n')
            .take(at["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
    };
    let mut new = text.to_owned();
    for edit in edits.as_array().unwrap().iter().rev() {
        let span = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        new.replace_range(span, edit["newText"].as_str().unwrap());
    }
    new
}

/// The new text, or the refusal.
fn after(text: &str, gesture: Value, pose: Value) -> Result<String, String> {
    let params = json!({ "version": 1, "gesture": gesture, "pose": pose });
    let outcome = Editor::with(text).ask("linkage/edit", params);
    match outcome["refusal"].as_str() {
        Some(refusal) => Err(refusal.to_owned()),
        None => Ok(applied(text, &outcome["edits"])),
    }
}

fn dragged(text: &str, handle: &str, to: Point, pixel: f64) -> Result<String, String> {
    let gesture = json!({ "kind": "drag", "handle": handle, "to": to, "pixel": pixel });
    after(text, gesture, json!([]))
}

fn texts_of(svg: &Value) -> Vec<&str> {
    let ends = svg.as_str().unwrap().split("</text>");
    ends.map(|before| before.rsplit('>').next().unwrap())
        .collect()
}

#[test]
fn a_drag_writes_round_numbers_that_suit_the_zoom() {
    for (pixel, written) in [
        (1.0, "(113, -8)"),
        (0.2, "(112.5, -8)"),
        (0.005, "(112.63, -7.77)"),
    ] {
        let text = dragged(FOUR_BAR, "D", [112.6278, -7.7712], pixel).unwrap();
        assert_eq!(text, FOUR_BAR.replace("(100, 0)", written));
    }
}

#[test]
fn a_number_is_written_in_the_unit_and_the_let_where_it_stands() {
    // The crank's pin can only move along the crank, which is upright.
    let text = dragged(FOUR_BAR, "B", [3.0, 52.0], 0.5).unwrap();
    let joint = apex([0.0, 40.0], 120.0, [100.0, 0.0], 80.0, 1.0);
    let coupler = distance(joint, [0.0, 52.0]).round().to_string();
    assert_eq!(
        text,
        FOUR_BAR.replace("4 cm", "5.2 cm").replace("120", &coupler)
    );

    let cases = [
        (
            "let w = 2 in\nground G = (-w, 0)",
            [-76.2, 12.0],
            "let w = 3 in\nground G = (-w, 12 mm)",
        ),
        (
            "let h = 0\nground G = (1, h) cm",
            [10.0, -20.0],
            "let h = -2\nground G = (1, h) cm",
        ),
        (
            "ground G = polar(10 mm, 350 deg)",
            [20.0, 0.0],
            "ground G = polar(20 mm, 360 deg)",
        ),
        (
            "ground G = (3/8 in, 0)\r\n",
            [25.4, 0.0],
            "ground G = (1 in, 0)\r\n",
        ),
    ];
    for (before, to, expected) in cases {
        assert_eq!(dragged(before, "G", to, 0.3).as_deref(), Ok(expected));
    }
}

#[test]
fn a_formula_is_named_and_nothing_changes() {
    let text = FOUR_BAR
        .replace("(100, 0)", "(2.5 * r, 0)")
        .replace("= 80", "= s")
        + "let s = 2 * r\n";
    let refusal = |handle| dragged(&text, handle, [90.0, 70.0], 0.5).unwrap_err();
    assert_eq!(
        refusal("D"),
        "`D` stays where it is: `2.5 * r` is a formula"
    );
    assert_eq!(
        refusal("C"),
        "`C` stays where it is: `s` is the formula `2 * r`"
    );
    let picture = Editor::with(&text).picture(json!({ "handles": true }));
    let handles = picture["handles"].as_array().unwrap().iter();
    let locked: Vec<&Value> = handles
        .filter(|it| it["refusal"].is_string())
        .map(|it| &it["name"])
        .collect();
    assert_eq!(locked, ["D", "C"]);
}

#[test]
fn a_dragged_point_comes_to_the_pointer_in_any_pose_and_the_others_stay() {
    for mut rng in trials(12) {
        let theta = rng.between(0.0, 360.0).round();
        let pin = polar([0.0; 2], 40.0, theta);
        let joint = apex(pin, 120.0, [100.0, 0.0], 80.0, 1.0);
        let (handle, from) = if rng.bool() {
            ("C", joint)
        } else {
            ("P", polar(pin, 58.0, direction(pin, joint) + 31.0))
        };
        let to = polar(from, 6.0, rng.between(0.0, 360.0));
        let form = ["(50, 30)", "polar(58, 31)", "sides(58, 76, left)"][rng.usize(0..3)];
        let gesture = json!({ "kind": "drag", "handle": handle, "to": to, "pixel": 1e-4 });
        let pose = json!([{ "drive": "theta", "value": theta }]);
        let text = after(&FOUR_BAR.replace("(50, 30)", form), gesture, pose).unwrap();

        let moved = check(text.replace("at 90", &format!("at {theta}")));
        let miss = |name, wanted| distance(moved.analysis.position(name).unwrap(), wanted);
        assert!(miss(handle, to) < 0.01 && miss("B", pin) < 1e-9, "{text}");
    }
}

#[test]
fn drawn_joints_corners_and_rows_can_be_dragged() {
    let text = "units mm, deg\nground A = (0, 0)\njoint B = (0, 40)\nlink arm(A, B)\ndrive theta = angle(arm) from 0 to 360\n\
        shape vane on arm = polygon(A, (40, 0), (20, 10))\ntarget path(theta, B) = [(10, 4, 1) , (20, 3, 2)]\n";
    let cases = [
        ("B", [5.0, 45.0], ("(0, 40)", "(5, 45)")),
        ("vane, corner 3", [-15.0, 25.0], ("(20, 10)", "(25, 15)")),
        ("path, row 2", [30.0, 20.0], ("(20, 3, 2)", "(20, 30, 20)")),
    ];
    for (handle, to, (old, new)) in cases {
        assert_eq!(dragged(text, handle, to, 0.3), Ok(text.replace(old, new)));
    }
}

#[test]
fn each_step_starts_from_the_text_that_the_drag_began_on() {
    let midway = FOUR_BAR.replace("(100, 0)", "(500, 0)");
    let gesture = json!({ "kind": "drag", "handle": "C", "to": [100, 90], "pixel": 0.3 });
    let outcome = Editor::with(&midway).ask(
        "linkage/edit",
        json!({ "version": 1, "base": FOUR_BAR, "gesture": gesture }),
    );
    assert_eq!(
        applied(&midway, &outcome["edits"]),
        FOUR_BAR.replace("120", "112").replace("80", "90")
    );
}

#[test]
fn an_edit_for_an_older_text_or_a_wild_place_is_refused() {
    let mut editor = Editor::with(FOUR_BAR);
    editor.0.edit(URI, 2, [0, 0, 0, 0], "# new\n");
    let gesture = json!({ "kind": "slide", "slider": "r", "value": 5 });
    let params = json!({ "textDocument": { "uri": URI }, "version": 1, "gesture": gesture });
    assert_eq!(
        editor.0.request("linkage/edit", params)["error"]["code"],
        -32801
    );
    for (to, pixel) in [([1e300, 0.0], 1.0), ([0.0, 0.0], 0.0), ([0.0, 0.0], -1.0)] {
        assert_eq!(
            dragged(FOUR_BAR, "D", to, pixel).unwrap_err(),
            "that place is out of range"
        );
    }
}

#[test]
fn a_click_adds_a_row_in_the_layout_of_the_others() {
    let cases = [
        ("", "target path(P) = [(12, 34)]\n"),
        ("target t(P) = []", "target t(P) = [(12, 34)]"),
        (
            "target t(P) = [(1, 2)]  # end",
            "target t(P) = [(1, 2), (12, 34)]  # end",
        ),
        (
            "target t(P) = [\n  (1, 2),\n]",
            "target t(P) = [\n  (1, 2),\n  (12, 34),\n]",
        ),
        (
            "target t(theta, P, angle(rocker)) = [(0, 1, 2, 3 rad)]",
            "target t(theta, P, angle(rocker)) = [(0, 1, 2, 3 rad), (45, 12, 34, 3 rad)]",
        ),
    ];
    for (before, expected) in cases {
        let gesture = json!({ "kind": "addRow", "at": [12.2, 33.9], "pixel": 0.3 });
        let text = after(
            &format!("{FOUR_BAR}{before}"),
            gesture,
            json!([{ "drive": "theta", "value": 45 }]),
        );
        assert_eq!(text, Ok(format!("{FOUR_BAR}{expected}")));
    }
}

#[test]
fn a_sliders_track_has_the_verdict_of_grashofs_rule() {
    let mut editor = Editor::with(&format!("{FOUR_BAR}vary coupler from 20 to 200\n"));
    let sliders = editor.ask("linkage/sliders", json!({}));
    let listed =
        |it: &Value| format!("{} {} {}", it["name"], it["value"], it["unit"]).replace('"', "");
    let listed = Vec::from_iter(sliders.as_array().unwrap().iter().map(listed));
    assert_eq!(listed, ["r 4.0 cm", "coupler 120.0 mm", "rocker 80.0 mm"]);
    assert_eq!(
        sliders[1]["scale"],
        json!({ "from": 20.0, "to": 200.0, "step": 1.0 })
    );

    let track = editor.ask(
        "linkage/track",
        json!({ "slider": "coupler", "scale": { "from": 20, "to": 200, "step": 5 } }),
    );
    for (verdict, coupler) in track.as_array().unwrap().iter().zip((20..=200).step_by(5)) {
        // The crank's pin is between 60 and 140 from D.
        let expected = match coupler {
            60 | 140 => "warning",
            61..140 => "pass",
            _ => "error",
        };
        assert_eq!(verdict["severity"], expected, "{coupler}");
    }
    let slid = after(
        FOUR_BAR,
        json!({ "kind": "slide", "slider": "r", "value": 0.1 + 0.2 }),
        json!([]),
    );
    assert_eq!(slid, Ok(FOUR_BAR.replace("4 cm", "0.3 cm")));
}

#[test]
fn loose_links_are_drawn_as_such_and_a_quick_fix_holds_them() {
    let undriven = FOUR_BAR.replace("drive", "# drive");
    let five_bar = "ground A = (0, 0)\nground E = (9 cm, 0)\nlink a(A, B) = 3 cm\nlink b(B, C) = 5 cm\nlink c(C, D) = 5 cm\nlink d(E, D) = 3 cm\n";
    for (text, line, loose) in [
        (&undriven[..], 4, 3),
        (five_bar, 2, 4),
        ("link bar(A, B) = 5 mm", 0, 1),
    ] {
        let mut editor = Editor::with(text);
        let picture = editor.picture(json!({}));
        assert_eq!(
            texts_of(&picture["svg"])
                .iter()
                .filter(|it| it.ends_with("(loose)"))
                .count(),
            loose,
            "{text}"
        );
        assert!(picture["travel"].is_null() && picture["drives"] == json!([]));

        let fix = &editor.actions_on(line)[0];
        assert!(
            fix["title"]
                .as_str()
                .unwrap()
                .contains("`drive theta = angle("),
            "{fix}"
        );
        let fixed = check(applied(text, &fix["edit"]["changes"][URI]));
        assert!(!fixed.analysis.has_errors(), "{fixed}");
    }
}

#[test]
fn several_drives_are_posed_at_once_in_the_picture_and_the_hints() {
    let text = "units mm, deg\nground A = (0, 0)\nlink upper(A, B) = 100\nlink lower(B, C) = 80\n\
        drive shoulder = angle(upper) from 0 to 90\ndrive elbow = angle(upper, lower) from 0 to 120\nquery height = y(C)";
    let pose = json!([{ "drive": "shoulder", "value": 30.0 }, { "drive": "elbow", "value": 60.0 }]);
    let mut editor = Editor::with(text);
    let picture = editor.picture(json!({ "pose": pose, "drive": "elbow", "handles": true }));
    assert_eq!(
        (
            &picture["pose"],
            picture["reaches"].as_array().unwrap().len()
        ),
        (&pose, 2)
    );
    let tip: Point = serde_json::from_value(picture["handles"][2]["at"].clone()).unwrap();
    assert!(distance(tip, polar(polar([0.0; 2], 100.0, 30.0), 80.0, 90.0)) < 1e-9);
    // The elbow's animation starts stretched out, with the shoulder still at 30°.
    let path: Vec<Vec<Point>> = serde_json::from_value(picture["travel"]["paths"].clone()).unwrap();
    assert!((direction(path[0][0], path[2][0]) + 30.0).abs() < 0.1);

    editor.ask("linkage/setPose", json!({ "drives": pose }));
    assert_eq!(
        editor.0.hints(URI, 6..7)[0].2,
        "= 130.00 mm (shoulder = 30°, elbow = 60°)"
    );
}

#[test]
fn layers_show_the_numbers_of_the_pose_on_view() {
    let mut editor = Editor::with(&format!(
        "{FOUR_BAR}load rocker = 8 N*m\nquery gamma = angle(B, C, D)\n"
    ));
    let pose = json!([{ "drive": "theta", "value": 180 }]);
    let gamma = included_angle(120.0, 80.0, 140.0);
    let force = 8000.0 / (80.0 * gamma.to_radians().sin());
    let cases = [
        ("dimensions", format!("gamma = {gamma:.2}°")),
        ("forces", format!("R(C) {force:.2} N")),
        (
            "velocities",
            format!("{:.2} mm/s", 40.0 * std::f64::consts::TAU),
        ),
        ("otherAssembly", "(C)".to_owned()),
    ];
    let bare = editor.picture(json!({ "pose": pose, "layers": [] }));
    for (layer, text) in cases {
        let picture = editor.picture(json!({ "pose": pose, "layers": [layer] }));
        assert!(
            texts_of(&picture["svg"]).contains(&&*text),
            "{text} in {:?}",
            texts_of(&picture["svg"])
        );
        assert!(!texts_of(&bare["svg"]).contains(&&*text));
    }
}

#[test]
fn labels_keep_apart_in_any_pose() {
    let mut editor = Editor::with(&example("jansen_leg"));
    for theta in (0..360).step_by(30) {
        let picture =
            editor.picture(json!({ "pose": [{ "drive": "theta", "value": theta }], "pixel": 0.4 }));
        assert!(
            theta == 0
                || picture["pose"][0]["value"] == f64::from(theta)
                || picture["travel"]["start"] == f64::from(theta)
        );
        let label = regex_lite::Regex::new(r#"x="([\d.]+)" y="([\d.]+)">([^<]+)</text>"#).unwrap();
        let places = label.captures_iter(picture["svg"].as_str().unwrap());
        // No letter of the font is narrower than a quarter of its size.
        let boxes: Vec<[f64; 3]> = places
            .map(|it| {
                [
                    it[1].parse().unwrap(),
                    it[2].parse().unwrap(),
                    3.0 * it[3].len() as f64,
                ]
            })
            .collect();
        assert!(boxes.len() > 12);
        for (index, [x, y, half]) in boxes.iter().enumerate() {
            let is_apart = |other: &[f64; 3]| {
                (x - other[0]).abs() > half + other[2] || (y - other[1]).abs() > 13.0
            };
            assert!(boxes[..index].iter().all(is_apart), "at {theta}");
        }
    }
}

#[test]
fn an_extreme_is_plotted_as_its_formula_with_marks_and_a_band() {
    let mut editor = Editor::with(
        &format!("{FOUR_BAR}query lift = stroke(y(B)) as cm\n").replace("0.01", "0.5"),
    );
    let plot = editor.ask(
        "linkage/plot",
        json!({ "curves": ["lift", "nonsense"], "band": true }),
    );
    for text in ["y(B) [cm]", "4 cm", "-4 cm"] {
        assert!(
            texts_of(&plot).contains(&text),
            "{text} in {:?}",
            texts_of(&plot)
        );
    }
    // The band reaches 4.5 cm where the curve reaches 4.
    let height_of = |class: &str| {
        let points = plot
            .as_str()
            .unwrap()
            .split(&format!("class=\"{class}\" points=\""))
            .nth(1)
            .unwrap();
        let heights = points
            .split('"')
            .next()
            .unwrap()
            .split(' ')
            .map(|it| it.split(',').nth(1).unwrap().parse::<f64>().unwrap());
        heights.clone().fold(0.0, f64::max) - heights.fold(f64::INFINITY, f64::min)
    };
    assert!((height_of("band") / height_of("curve") - 4.5 / 4.0).abs() < 1e-3);

    let plot = editor.ask(
        "linkage/plot",
        json!({ "curves": ["y(C)", "angle(rocker)"], "against": "x(C)" }),
    );
    assert!(
        ["y(C) [mm]", "angle(rocker) [deg]", "x(C) [mm]"]
            .iter()
            .all(|it| texts_of(&plot).contains(it))
    );
}

#[test]
fn a_failed_assertion_leads_to_a_search_whose_designs_pass() {
    let text = FOUR_BAR.replace(" +- 0.01 cm", "") + "assert min(transmission(C)) >= 45\n";
    let fix = Editor::with(&text).actions_on(10).remove(0);
    assert_eq!(fix["command"]["command"], "linkage.find");

    let varied = applied(&text, &fix["edit"]["changes"][URI]) + "minimize length(coupler)\n";
    let mut editor = Editor::with(&varied);
    let lenses = editor.ask("textDocument/codeLens", json!({}));
    let lines = lenses
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["range"]["start"]["line"].clone());
    assert_eq!(Vec::from_iter(lines), [11, 14]);
    let found = editor.ask("linkage/find", json!({}));
    editor
        .0
        .wait_for(|message| message["method"] == "linkage/findProgress");
    let best = &found["designs"][0];
    check(best["source"].as_str().unwrap()).expect_codes(&[]);
    assert!(
        best["svg"].as_str().unwrap().contains("animateTransform")
            && best["facts"][1][0] == "coupler"
    );

    // A client without that command is offered none.
    let mut plain = Editor(Client::modern());
    plain.0.open(URI, &text);
    assert!(
        plain
            .actions_on(10)
            .iter()
            .all(|it| it["command"].is_null())
    );
}

#[test]
fn a_search_holds_up_no_edit_and_can_be_cancelled() {
    let mut editor = Editor::with(&example("transfer_arm"));
    let id = editor
        .0
        .ask("linkage/find", json!({ "textDocument": { "uri": URI } }));
    editor.0.edit(URI, 2, [0, 0, 0, 0], "?");
    assert_eq!(editor.0.diagnostics(URI, 2)[0]["code"], "syntax");
    editor.0.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(editor.0.reply_to(id)["error"]["code"], -32800);
    let refusal = editor.ask("linkage/find", json!({}))["refusal"].take();
    assert!(refusal.as_str().unwrap().starts_with("mend the file first"));
}

#[test]
fn a_long_summary_is_cut_and_whole_in_its_tooltip() {
    let hints = Editor::with(&FOUR_BAR.replace(" speed 60 rpm", "")).ask(
        "textDocument/inlayHint",
        json!({ "range": range([8, 0, 9, 0]) }),
    );
    let least = included_angle(120.0, 80.0, 60.0);
    assert_eq!(
        hints[0]["label"],
        format!("crank-rocker · turns fully · transmission ≥ {least:.2}° …")
    );
    assert!(hints[0]["tooltip"].as_str().unwrap().contains("time ratio"));
}

#[test]
fn a_drawing_takes_a_pose_that_can_be_reached() {
    let draw = |at: &str, text: &str| {
        run(
            &["draw", "-", "-o", "-", "--format", "svg", "--at", at],
            text,
        )
    };
    assert!(
        draw("theta=0.5rev", FOUR_BAR)
            .out
            .contains(">theta = 180°<")
    );
    let rocking = FOUR_BAR.replace("120", "50").replace(" from 0 to 360", "");
    for (at, words) in [
        ("theta=180", "does not get to"),
        ("phi=1", "no drive `phi`"),
        ("theta", "DRIVE=VALUE"),
        ("theta=1e99", "does not get to"),
    ] {
        let ran = draw(at, &rocking);
        assert!(ran.code == 2 && ran.err.contains(words), "{}", ran.err);
    }
}

#[test]
fn a_worked_solution_has_true_subscripts_and_the_tolerances() {
    let text = format!("{FOUR_BAR}query top = max(y(B))\n");
    let page = run(&["explain", "-", "--format", "html"], &text).out;
    assert!(page.contains("θ<sub>") && !page.contains("θ_"));
    assert!(
        page.contains("r is made from 3.99 cm to 4.01 cm."),
        "{page}"
    );
    let bounds = regex_lite::Regex::new(r"top is from 39\.(89|90?) mm to 40\.1[01]? mm").unwrap();
    assert!(bounds.is_match(&page), "{page}");
}

#[test]
fn a_step_of_a_drag_gets_its_verdict_first_and_its_remedy_next() {
    let text = FOUR_BAR.replace(" +- 0.01 cm", "");
    let mut editor = Editor::with(&text);
    // The loop stretches to 200, and the crank pin would be up to 210 from this pivot.
    let gesture = json!({ "kind": "drag", "handle": "D", "to": [170, 0], "pixel": 1 });
    let params = json!({ "version": 1, "base": text, "gesture": gesture });
    let dragged = applied(&text, &editor.ask("linkage/edit", params)["edits"]);
    editor.0.edit(URI, 2, [0, 0, 99, 0], &dragged);

    let [first, next] = [(); 2].map(|()| editor.0.diagnostics(URI, 2).remove(0));
    let typed = Editor::with(&dragged).0.diagnostics(URI, 1).remove(0);
    assert_eq!(first["code"], "blocked-travel");
    assert_ne!(first["message"], typed["message"]);
    assert_eq!(next["message"], typed["message"]);
}
