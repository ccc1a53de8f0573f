//! An offline page with the drawing, a plot, and a scrubber that moves both.

use super::diagram::{Animation, Diagram};
use super::plot::{Layout, plot};
use super::svg::svg;
use crate::analysis::{Study, Sweep};
use crate::diagnostic::Severity;
use crate::render::{escaped, introduction, page};
use crate::text::list;

/// `None` if there is nothing to draw. With an endless `animation`, the page starts out playing.
pub fn html(
    study: &Study,
    title: &str,
    diagram: Diagram,
    plotted: Option<usize>,
) -> Option<String> {
    let sweep = study.sweep(diagram.drive);
    let figure = |scene, caption: &str| format!("<figure>\n{}</figure>\n", svg(&scene, caption));
    let mut body = Some(introduction(study))
        .filter(|text| !text.is_empty())
        .map_or(String::new(), |text| format!("<p>{}</p>\n", escaped(&text)));
    if let Some(sweep) = &sweep {
        body += &figure(
            Diagram {
                animation: Animation::Steered,
                construction: false,
                ..diagram
            }
            .scene(study)?,
            "The mechanism in motion",
        );
        body += &controls(study, sweep, diagram.animation == Animation::Endless);
        let curve = plotted.and_then(|query| {
            Some((
                plot(study, query, diagram.drive, Layout::Steered)?,
                &study.model.queries[query].name,
            ))
        });
        body.extend(curve.map(|(scene, name)| figure(scene, name)));
        body += "<h2>The start pose</h2>\n";
    }
    body += &figure(
        Diagram {
            animation: Animation::None,
            ..diagram
        }
        .scene(study)?,
        "The start pose",
    );
    let faults = study
        .analysis
        .diagnostics()
        .iter()
        .filter(|each| each.severity() > Severity::Info);
    body.extend(faults.map(|each| {
        format!(
            "<p><strong>{}:</strong> {}</p>\n",
            each.severity().name(),
            escaped(each.message())
        )
    }));
    Some(page(
        title,
        &body,
        if sweep.is_some() {
            include_str!("scrubber.js")
        } else {
            ""
        },
    ))
}

fn controls(study: &Study, sweep: &Sweep, is_playing: bool) -> String {
    let (ruler, name, [from, to]) = (
        study.ruler_of(sweep.drive),
        escaped(&study.model.drives[sweep.drive].name),
        sweep.ends,
    );
    let share = |u: f64| ((u - from) / (to - from)).clamp(0.0, 1.0);
    let marks: String = sweep
        .limits
        .iter()
        .chain(&sweep.change_points)
        .map(|&u| format!("<option value=\"{}\"></option>", share(u)))
        .collect();
    let named = |kind: &str, places: &[f64]| {
        (!places.is_empty()).then(|| {
            format!(
                "<p>{kind}: {}.</p>\n",
                list(places.iter().map(|&u| ruler.show(u)), "and")
            )
        })
    };
    let notes: String = named("Limits", &sweep.limits)
        .into_iter()
        .chain(named("Change points", &sweep.change_points))
        .collect();
    let turns = if study.model.drives[sweep.drive].dimension.angle_power() == 1 {
        (to - from).abs() / 360.0
    } else {
        0.0
    };
    let decimals = (3.0 - ((to - from).abs() / ruler.unit.size).log10().floor()).clamp(2.0, 20.0);
    format!(
        "<div class=\"controls\">\n<button type=\"button\">Play</button>\n\
         <input type=\"range\" min=\"0\" max=\"1\" step=\"any\" value=\"{}\" list=\"marks\" aria-label=\"{name}\" data-name=\"{name}\" data-unit=\"{}\" \
         data-from=\"{}\" data-to=\"{}\" data-decimals=\"{decimals}\" data-seconds=\"{}\" data-cycle=\"{}\" data-playing=\"{is_playing}\">\n\
         <datalist id=\"marks\">{marks}</datalist>\n<output></output>\n</div>\n{notes}",
        share(study.start.drives[sweep.drive]),
        ruler.unit.attach(""),
        from / ruler.unit.size,
        to / ruler.unit.size,
        (4.0 * turns).max(3.0),
        u8::from(sweep.is_cycle),
    )
}
