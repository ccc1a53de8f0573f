//! The requests behind the preview.

use serde_json::{Value, json};

use crate::lsp_client::{Client, URI, range};
use crate::oracle::{apex, direction, distance, included_angle, polar};
use crate::support::{example, four_bar};

fn preview(client: &mut Client, text: &str, mut params: Value) -> Value {
    client.open(URI, text);
    params["textDocument"] = json!({ "uri": URI });
    client.request("linkage/preview", params)["result"].take()
}

#[test]
fn the_preview_has_the_travel_its_marks_and_each_points_path() {
    let mut client = Client::start(json!({}));
    let rocking = preview(
        &mut client,
        &four_bar([25.0, 12.0, 20.0, 15.0], "at 90", "open"),
        json!({ "plot": "y(C)" }),
    );
    let (picture, limit) = (&rocking["picture"], included_angle(25.0, 12.0, 35.0));
    let travel = &picture["travel"];
    for (found, expected) in [
        (&travel["from"], -limit),
        (&travel["to"], limit),
        (&travel["limits"][1], limit),
        (&travel["start"], 90.0),
    ] {
        assert!(
            (found.as_f64().unwrap() - expected).abs() < 1e-7,
            "{found} is not {expected}"
        );
    }
    assert_eq!(
        picture["parts"][1],
        json!({ "name": "coupler", "range": range([4, 0, 4, 24]), "points": [2, 3] })
    );
    assert!(
        travel["plot"].as_str().unwrap().contains("y(C) [mm]")
            && !picture["svg"].as_str().unwrap().contains("<style")
    );
    let paths: Vec<Vec<[f64; 2]>> = serde_json::from_value(travel["paths"].clone()).unwrap();
    let scale = distance(paths[0][0], paths[1][0]) / 25.0;
    assert!(
        paths[2]
            .iter()
            .zip(&paths[3])
            .all(|(&b, &c)| (distance(b, c) - 20.0 * scale).abs() < 0.2)
    );

    let parallel = preview(
        &mut client,
        &four_bar([100.0, 40.0, 100.0, 40.0], "at 90", "open"),
        json!({}),
    );
    assert_eq!(
        parallel["picture"]["travel"]["changePoints"],
        json!([180.0, 360.0])
    );
    let robot =
        preview(&mut client, &example("five_bar_robot"), json!({}))["picture"]["drives"][1].take();
    assert_eq!(
        preview(
            &mut client,
            &example("five_bar_robot"),
            json!({ "drive": robot })
        )["picture"]["travel"]["drive"],
        robot
    );
}

#[test]
fn a_broken_text_has_no_picture_but_a_broken_design_has() {
    let mut client = Client::start(json!({}));
    for (name, old, new, has_picture, has_gap) in [
        ("toggle_clamp", "= 20", "= ", false, false),
        ("toggle_clamp", "C open", "C op", false, false),
        ("toggle_clamp", "angle(B, C, D)", "angle(", true, false),
        ("toggle_clamp", "= 20", "= 2", true, true),
        ("jansen_leg", "40.1,", "4.01,", true, true),
        ("triangle", "= 30", "= thirty", false, false),
    ] {
        let shown = preview(&mut client, &example(name).replace(old, new), json!({}));
        let svg = shown["picture"]["svg"].as_str();
        assert_eq!(
            (
                svg.is_some(),
                svg.is_some_and(|svg| svg.contains("class=\"fault\""))
            ),
            (has_picture, has_gap),
            "{new}"
        );
        assert!(shown["error"]["message"].is_string());
    }
}

#[test]
fn hints_follow_the_pose_and_say_so() {
    let mut client = Client::start(json!({}));
    client.open(URI, &example("toggle_clamp"));
    let mut hints_at = |pose: Value| {
        client.request(
            "linkage/setPose",
            json!({ "textDocument": { "uri": URI }, "pose": pose }),
        );
        client
            .hints(URI, 0..99)
            .into_iter()
            .map(|hint| hint.2)
            .collect::<Vec<_>>()
    };
    let (start, b) = (hints_at(Value::Null), polar([0.0; 2], 12.0, 72.5));
    let (c, moved) = (
        apex(b, 20.0, [25.0, 0.0], 15.0, 1.0),
        hints_at(json!({ "drive": "theta", "value": 72.5 })),
    );
    assert_eq!(
        moved[1],
        format!("∠ {:.2}° (theta = 72.5°)", direction(b, c))
    );
    assert_eq!(
        moved[4],
        format!(
            "= {:.2}° (theta = 72.5°)",
            included_angle(20.0, 15.0, distance(b, [25.0, 0.0]))
        )
    );
    assert_eq!(moved[5], start[5]);
    for unreachable in [
        json!({ "drive": "theta", "value": 170 }),
        json!({ "drive": "gone", "value": 70 }),
    ] {
        assert_eq!(hints_at(unreachable), start);
    }
}
