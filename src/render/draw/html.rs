//! An offline page with the drawing, a plot, and a scrubber that moves both.
//!
//! Both pictures are animations that run through the travel in one second. `scrubber.js` pauses
//! them and sets their clocks, and reads all that it needs from the scrubber's `data-` attributes.

use super::diagram::{Animation, Diagram, SECONDS_PER_TURN, turns};
use super::plot::{Layout, Plot};
use super::scene::Scene;
use super::svg::svg;
use crate::analysis::{Study, Sweep, Viewpoint};
use crate::diagnostic::Severity;
use crate::render::{escaped, introduction, page, with_code};
use crate::text::list;

/// Playing takes at least so long from one end of the travel to the other.
const LEAST_SECONDS: f64 = 3.0;
/// The drive's value is shown to so many digits after the first of the travel's length.
const FURTHER_DIGITS: f64 = 3.0;
const LEAST_DECIMALS: f64 = 2.0;
const MOST_DECIMALS: f64 = 20.0;

/// `None` if there is nothing to draw. With an endless `animation`, the page starts out playing.
pub fn html(
    study: &Study,
    view: &Viewpoint,
    title: &str,
    diagram: Diagram,
    plot: Option<&Plot>,
) -> Option<String> {
    let mut body = String::new();
    let introduction = introduction(study);
    if !introduction.is_empty() {
        body += &format!("<p>{}</p>\n", escaped(&introduction));
    }

    let sweep = diagram
        .drive
        .and_then(|drive| study.sweep_through(view, drive));
    let pose_name = match view.moved.is_empty() {
        true => "The start pose".to_owned(),
        false => format!("At {}", study.describe_pose(&view.pose)),
    };
    if let Some(sweep) = &sweep {
        let moving = Diagram {
            animation: Animation::Steered,
            construction: false,
            ..diagram
        };
        body += &figure(&moving.scene_from(study, view)?, "The mechanism in motion");
        body += &controls(study, view, sweep, diagram.animation == Animation::Endless);
        body += &singular_poses(study, sweep);
        if let Some(plot) = plot
            && let Some(scene) = plot.scene(study, view, sweep.drive, Layout::Steered)
        {
            let names = plot
                .queries
                .iter()
                .map(|&query| study.model.queries[query].name.clone());
            body += &figure(&scene, &list(names, "and"));
        }
        body += &format!("<h2>{}</h2>\n", escaped(&pose_name));
    }
    let still = Diagram {
        animation: Animation::None,
        ..diagram
    };
    body += &figure(&still.scene_from(study, view)?, &pose_name);

    for diagnostic in study.analysis.diagnostics() {
        if diagnostic.severity() > Severity::Info {
            let (severity, message) = (
                diagnostic.severity().name(),
                with_code(diagnostic.message()),
            );
            body += &format!("<p><strong>{severity}:</strong> {message}</p>\n");
        }
    }
    let script = sweep.map(|_| include_str!("scrubber.js"));
    Some(page(title, &body, script))
}

fn figure(scene: &Scene, title: &str) -> String {
    format!("<figure>\n{}</figure>\n", svg(scene, title))
}

/// The play button and the scrubber, which runs from 0 to 1 and has a mark at each singular pose.
fn controls(study: &Study, view: &Viewpoint, sweep: &Sweep, is_playing: bool) -> String {
    let name = escaped(&study.model.drives[sweep.drive].name);
    let unit = study.ruler_of(sweep.drive).unit;
    let [from, to] = sweep.ends;
    let share = |value: f64| ((value - from) / (to - from)).clamp(0.0, 1.0);

    let start = view.pose.drives[sweep.drive].map_or(0.0, share);
    let marks: String = sweep
        .limits
        .iter()
        .chain(&sweep.change_points)
        .map(|&value| format!("<option value=\"{}\"></option>", share(value)))
        .collect();
    let first_digit = ((to - from).abs() / unit.size).log10().floor();
    let decimals = (FURTHER_DIGITS - first_digit).clamp(LEAST_DECIMALS, MOST_DECIMALS);
    let seconds = (SECONDS_PER_TURN * turns(study, sweep).unwrap_or(0.0)).max(LEAST_SECONDS);
    format!(
        "<div class=\"controls\">\n<button type=\"button\">Play</button>\n\
         <input type=\"range\" min=\"0\" max=\"1\" step=\"any\" value=\"{start}\" list=\"marks\" \
         aria-label=\"{name}\" data-name=\"{name}\" data-unit=\"{symbol}\" data-from=\"{from}\" \
         data-to=\"{to}\" data-decimals=\"{decimals}\" data-seconds=\"{seconds}\" \
         data-cycle=\"{is_cycle}\" data-playing=\"{is_playing}\">\n\
         <datalist id=\"marks\">{marks}</datalist>\n<output></output>\n</div>\n",
        symbol = unit.attach(""),
        from = from / unit.size,
        to = to / unit.size,
        is_cycle = u8::from(sweep.is_cycle),
    )
}

fn singular_poses(study: &Study, sweep: &Sweep) -> String {
    let ruler = study.ruler_of(sweep.drive);
    let mut paragraphs = String::new();
    for (kind, values) in [
        ("Limits", &sweep.limits),
        ("Change points", &sweep.change_points),
    ] {
        if !values.is_empty() {
            let values = list(values.iter().map(|&value| ruler.show(value)), "and");
            paragraphs += &format!("<p>{kind}: {values}.</p>\n");
        }
    }
    paragraphs
}
