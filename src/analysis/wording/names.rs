//! What all messages call a pose, a closure or a piece of the source.

use crate::analysis::Mechanism;
use crate::analysis::findings::{At, ClosureSite, Member};
use crate::analysis::ruler::Ruler;
use crate::diagnostic::Diagnostic;
use crate::model::{Dimension, DriveId, ExprId, Model, PointId, SliderId};
use crate::solve::{ClosureId, ClosureKind, Plan};
use crate::text::{Span, list, quoted};

/// The names and the units of one file. The design's size sets the digits of a length.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub source: &'a str,
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub size: f64,
}

impl<'a> Words<'a> {
    pub fn new(mechanism: &'a Mechanism, size: f64) -> Words<'a> {
        Words {
            source: &mechanism.source,
            model: &mechanism.model,
            plan: &mechanism.plan,
            size,
        }
    }

    pub fn lengths(&self) -> Ruler {
        Ruler::lengths(self.model, self.size)
    }

    pub fn angles(&self) -> Ruler {
        Ruler::angles(self.model)
    }

    pub fn ruler_of(&self, drive: DriveId) -> Ruler {
        if self.model.drives[drive].dimension == Dimension::ANGLE {
            self.angles()
        } else {
            self.lengths()
        }
    }

    pub fn point(&self, point: PointId) -> &'a str {
        self.model.point_name(point)
    }

    pub fn slider(&self, slider: SliderId) -> &'a str {
        &self.model.sliders[slider].name
    }

    pub fn drive(&self, drive: DriveId) -> &'a str {
        &self.model.drives[drive].name
    }

    /// The user's own text, in backticks.
    pub fn quote(&self, span: Span) -> String {
        quoted(span.of(self.source))
    }

    pub fn formula(&self, expr: ExprId) -> String {
        self.quote(self.model.exprs[expr].span)
    }

    /// "theta = 90°", and so on for each drive.
    pub fn pose(&self, at: &At) -> String {
        let each = |&(drive, value): &(DriveId, f64)| {
            format!(
                "{} = {}",
                self.drive(drive),
                self.ruler_of(drive).exact(value)
            )
        };
        at.0.iter().map(each).collect::<Vec<_>>().join(", ")
    }

    /// " at theta = 90°". Empty if no drive matters.
    pub fn at(&self, at: &At) -> String {
        if at.0.is_empty() {
            String::new()
        } else {
            format!(" at {}", self.pose(at))
        }
    }

    /// A pose's values in the file's units, as a diagnostic hands them to programs.
    pub fn numbers(&self, at: &At) -> Vec<f64> {
        let unit = |drive: DriveId| self.model.units.shown(self.model.drives[drive].dimension);
        at.0.iter()
            .map(|&(drive, value)| value / unit(drive).size)
            .collect()
    }

    /// "triangle B-C-D", or the like for a slider or a group.
    pub fn closure(&self, closure: ClosureId) -> String {
        let points =
            |from: PointId, to: PointId| format!("{}-{}", self.point(from), self.point(to));
        let with_line = |side: String, slider: SliderId| {
            format!(
                "the triangle of {side} and the line of {}",
                self.slider(slider)
            )
        };
        match self.plan.closures[closure].kind {
            ClosureKind::Pins { joint, arms } => {
                format!(
                    "triangle {}-{}",
                    points(arms[0].centre, joint),
                    self.point(arms[1].centre)
                )
            }
            ClosureKind::Slide { arm, slider, .. } => {
                with_line(points(arm.centre, arm.end), slider)
            }
            ClosureKind::Lever { slider, pivot, pin } => with_line(points(pivot, pin), slider),
            ClosureKind::Rails { arm, sliders } => {
                let (pins, [first, second]) = (
                    points(arm.centre, arm.end),
                    sliders.map(|id| self.slider(id)),
                );
                format!("the span of {pins} from the line of {first} to that of {second}")
            }
            ClosureKind::Cross { sliders, .. } => {
                let [first, second] = sliders.map(|id| self.slider(id));
                format!("the corner between the lines of {first} and {second}")
            }
            ClosureKind::Group(ref group) => {
                let links = group
                    .links
                    .iter()
                    .map(|&link| self.model.links[link].name.clone());
                format!("the group of {}", list(links, "and"))
            }
        }
    }

    /// Labels the lengths and the lines that make a closure.
    pub fn labelled(&self, mut diagnostic: Diagnostic, closure: &ClosureSite) -> Diagnostic {
        for &(span, member) in &closure.members {
            let text = match member {
                Member::Length(length) => self.lengths().exact(length),
                Member::Cylinder => "this cylinder".to_owned(),
                Member::Line => "this line".to_owned(),
            };
            diagnostic = diagnostic.with_label(span, text);
        }
        diagnostic
    }
}

/// "A coupler" or "An arm"; but "A link `r2`" where the name is no word.
pub fn a_link(name: &str) -> String {
    let is_word = name.len() > 2
        && name
            .bytes()
            .all(|byte| byte.is_ascii_lowercase() || byte == b'_');
    match is_word {
        true if name.starts_with(['a', 'e', 'i', 'o', 'u']) => format!("An {name}"),
        true => format!("A {name}"),
        false => format!("A link {}", quoted(name)),
    }
}
