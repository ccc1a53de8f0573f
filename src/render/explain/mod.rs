//! `linkage explain`: the worked solution, as a textbook would set it out.
//!
//! Each step shows a formula, the same with the numbers put in, and a result. The result is read
//! off the checker's pose, and the formula is only printed. That the two agree is tested by
//! `printed_steps.rs`, which redoes each step from the text alone.
//!
//! An `explainer` collects the passages of a `document`, whose steps hold a `formula`. The other
//! files each write one part:
//!
//! | File | Writes |
//! |---|---|
//! | `givens` | The dimensions and the drives |
//! | `trig` | The trigonometric method, point by point, with `pin_dyad` and `slider_dyads` |
//! | `loop_equations` | The vector-loop method, for the loops of `loop_basis` as `loop_vectors` |
//! | `loop_rates` | Those equations differentiated in time |
//! | `checks` | Sanity checks on the pose |
//! | `virtual_work` | The drives' efforts, with the `loads` that masses give |
//! | `triangles` | The `triangle` statements, with the `triangle_laws` that dyads use too |
//! | `results` | How a displaced pose differs from the start, the queries, and the diagnostics |
//!
//! A design with errors lacks some values. A part that needs one returns `None`, and its caller
//! says less, or shows the equations without their solution.

mod checks;
mod document;
mod explainer;
mod formula;
mod givens;
mod loads;
mod loop_basis;
mod loop_equations;
mod loop_rates;
mod loop_vectors;
mod pin_dyad;
mod results;
mod slider_dyads;
mod triangle_laws;
mod triangles;
mod trig;
mod virtual_work;

use super::draw::{self, Diagram};
use crate::analysis::{Angles, Study};
use crate::model::PointId;
use document::Passage;
use explainer::Explainer;

pub use document::Format;
pub use loop_rates::rate_queries;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// One triangle after another.
    Trig,
    /// Vector-loop equations.
    Loop,
}

/// Each displaced pose repeats the whole solution.
const MOST_DISPLACED: usize = 8;
/// Counting each link's turns takes time that grows with the square of this.
const MOST_LINKS_TO_DISPLACE: usize = 200;

impl Method {
    /// Triangles, unless a group needs Newton's method.
    pub fn default_for(study: &Study) -> Method {
        if study.plan.seed_count == 0 {
            Method::Trig
        } else {
            Method::Loop
        }
    }
}

/// The whole solution. `rates` is a study of the same design with the [`rate_queries`] added.
pub fn explain(
    study: &Study,
    rates: Option<&Study>,
    title: &str,
    method: Method,
    format: Format,
) -> String {
    let has_figures = format == Format::Html;
    let mut explainer = Explainer::new(study, &study.start_pose);
    let introduction = super::introduction(study);
    if !introduction.is_empty() {
        explainer.say(introduction);
    }
    if has_figures {
        explainer.figure(Diagram::still(study), "To scale, in the start pose.");
    }
    if !study.model.links.is_empty() {
        explainer.givens();
        explainer.solution(method, rates, "The start");
        explainer.virtual_work();
        if has_figures {
            explainer.graphical_method();
        }
    }
    for triangle in study.model.triangles.keys() {
        explainer.triangle(triangle);
    }
    explainer.displaced_poses(method);
    explainer.results();
    document::write(title, &explainer.passages, format)
}

/// The formulas that place one point in the start pose, as plain text. Empty where no triangle
/// does.
pub fn formulas_for(study: &Study, point: PointId) -> String {
    let mut explainer = Explainer::new(study, &study.start_pose);
    let own = explainer.by_triangles().swap_remove(point);
    own.map_or(String::new(), |own| {
        document::formulas(&explainer.passages[own])
    })
}

impl Explainer<'_, '_> {
    fn solution(&mut self, method: Method, rates: Option<&Study>, heading: &str) {
        let drives = self.study.describe_pose(self.pose);
        if drives.is_empty() {
            self.heading("The pose");
        } else {
            self.heading(format!("{heading}: {drives}"));
        }
        match method {
            Method::Trig => drop(self.by_triangles()),
            Method::Loop => self.by_loops(rates),
        }
        self.checks();
    }

    /// The solution again for each pose that a query names.
    fn displaced_poses(&mut self, method: Method) {
        let study = self.study;
        let is_small = study.model.links.len() <= MOST_LINKS_TO_DISPLACE;
        let most = if is_small { MOST_DISPLACED } else { 0 };
        for pose in study.displaced(most, Angles::Continuous) {
            let mut moved = Explainer::new(study, &pose);
            moved.solution(method, None, "Displaced");
            moved.differences();
            self.passages.append(&mut moved.passages);
        }
        if study.displaced(most + 1, Angles::WithinOneTurn).len() > most {
            self.say("The queries name further poses, which are not worked out here.");
        }
    }

    /// Only for a mechanism with a dyad that can be assembled in two ways.
    fn graphical_method(&mut self) {
        let mut closures = self.study.plan.closures.iter();
        if closures.any(|closure| closure.group().is_none() && closure.has_branches()) {
            let diagram = Diagram {
                construction: true,
                ..Diagram::still(self.study)
            };
            self.figure(
                diagram,
                "The graphical method: the compass circles, and the other assembly dashed.",
            );
        }
    }

    fn figure(&mut self, diagram: Diagram, caption: &str) {
        if let Some(scene) = diagram.scene(self.study) {
            self.passages.push(Passage::Figure {
                svg: draw::svg(&scene, caption),
                caption: caption.to_owned(),
            });
        }
    }
}
