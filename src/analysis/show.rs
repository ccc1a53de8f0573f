//! Values, names and labels for messages, in the user's units.

use super::evaluation::Evaluation;
use crate::diagnostic::Diagnostic;
use crate::model::{Dimension, DriveId, Driven, LinkId, Model, ShownUnit, SliderId};
use crate::solve::{Arm, ClosureId, ClosureKind};
use crate::text::{Span, fixed, list, significant};

/// Formats quantities of one dimension.
pub struct Ruler {
    pub unit: ShownUnit,
    decimals: usize,
}

impl Ruler {
    /// With two decimals, or more where they would not show a quantity of `size` to three digits.
    pub fn new(model: &Model, dimension: Dimension, size: f64) -> Ruler {
        Ruler {
            unit: model.units.shown(dimension),
            decimals: 2,
        }
        .resolving(size, 3)
    }

    pub fn in_unit(unit: &ShownUnit) -> Ruler {
        Ruler {
            unit: unit.clone(),
            decimals: 2,
        }
    }

    pub fn with_decimals(self, decimals: Option<usize>) -> Ruler {
        Ruler {
            decimals: decimals.unwrap_or(self.decimals),
            ..self
        }
    }

    /// With enough decimals to show `detail` to so many digits.
    pub fn resolving(self, detail: f64, digits: i32) -> Ruler {
        let magnitude = (detail.abs() / self.unit.size * (1.0 + 1e-6))
            .log10()
            .floor();
        let needed = if magnitude.is_finite() {
            (digits - 1 - magnitude as i32).clamp(0, 30) as usize
        } else {
            0
        };
        Ruler {
            decimals: self.decimals.max(needed),
            ..self
        }
    }

    /// A round value is shown without the zeros that would suggest rounding.
    pub fn number(&self, value: f64) -> String {
        let shown = value / self.unit.size;
        let (rounded, exact) = (fixed(shown, self.decimals), significant(shown, 12));
        if exact.len() <= rounded.len() && rounded.parse::<f64>() == exact.parse::<f64>() {
            exact
        } else {
            rounded
        }
    }

    pub fn show(&self, value: f64) -> String {
        self.unit.attach(&self.number(value))
    }

    /// As the user wrote it, not rounded to the decimals.
    pub fn exact(&self, value: f64) -> String {
        let stated = significant(value / self.unit.size, 10);
        if stated == significant(value / self.unit.size, 14) {
            self.unit.attach(&stated)
        } else {
            self.show(value)
        }
    }

    /// The nearest value that can be shown, on the side of `sense`.
    pub fn round_toward(&self, value: f64, sense: f64) -> f64 {
        let steps = 10f64.powi(self.decimals as i32) / self.unit.size;
        sense * (sense * value * steps - 1e-6).ceil() / steps
    }

    /// Rounded inward, so that every value in the range shown is in the true one.
    pub fn range(&self, low: f64, high: f64) -> String {
        let ends = [
            (low, self.round_toward(low, 1.0)),
            (high, self.round_toward(high, -1.0)),
        ];
        let [first, last] = ends.map(|(exact, rounded)| {
            match ends[0].1 > ends[1].1 || (exact - rounded).abs() <= 1e-12 * exact.abs() {
                true => self.number(exact),
                false => fixed(rounded / self.unit.size, self.decimals),
            }
        });
        let first = if self.unit.symbol == "deg" {
            self.unit.attach(&first)
        } else {
            first
        };
        format!("{first} to {}", self.unit.attach(&last))
    }
}

impl Evaluation<'_> {
    pub fn lengths(&self) -> Ruler {
        Ruler::new(self.model, Dimension::LENGTH, self.design.size)
    }

    pub fn angles(&self) -> Ruler {
        Ruler::new(self.model, Dimension::ANGLE, 90.0)
    }

    pub fn ruler_of(&self, drive: DriveId) -> Ruler {
        if self.model.drives[drive].dimension == Dimension::ANGLE {
            self.angles()
        } else {
            self.lengths()
        }
    }

    /// In the file's unit, for a diagnostic's `at`.
    pub fn in_file_unit(&self, drive: DriveId, value: f64) -> f64 {
        value
            / self
                .model
                .units
                .shown(self.model.drives[drive].dimension)
                .size
    }

    /// "theta = 90°", and so on for each drive.
    pub fn pose(&self, drives: impl IntoIterator<Item = (DriveId, f64)>) -> String {
        let each = |(drive, value)| {
            format!(
                "{} = {}",
                self.model.drives[drive as DriveId].name,
                self.ruler_of(drive).exact(value)
            )
        };
        drives.into_iter().map(each).collect::<Vec<_>>().join(", ")
    }

    /// " at theta = 90°", naming the drives that matter. Empty if none does.
    pub fn at_the_start(&self, drives: &[DriveId]) -> String {
        if drives.is_empty() {
            String::new()
        } else {
            format!(
                " at {}",
                self.pose(
                    drives
                        .iter()
                        .map(|&drive| (drive, self.motion.start[drive]))
                )
            )
        }
    }

    /// "triangle B-C-D", or the like for a slider.
    pub fn closure_name(&self, closure: ClosureId) -> String {
        let (point, slider) = (
            |point| self.model.point_name(point),
            |slider: SliderId| &self.model.sliders[slider].name,
        );
        match self.plan.closures[closure].kind {
            ClosureKind::Pins { joint, arms } => {
                format!(
                    "triangle {}-{}-{}",
                    point(arms[0].centre),
                    point(joint),
                    point(arms[1].centre)
                )
            }
            ClosureKind::Slide {
                arm, slider: id, ..
            } => {
                format!(
                    "the triangle of {}-{} and the line of {}",
                    point(arm.centre),
                    point(arm.end),
                    slider(id)
                )
            }
            ClosureKind::Lever {
                slider: id,
                pivot,
                pin,
            } => {
                format!(
                    "the triangle of {}-{} and the line of {}",
                    point(pivot),
                    point(pin),
                    slider(id)
                )
            }
            ClosureKind::Rails {
                arm,
                sliders: [first, second],
            } => {
                let (pins, rails) = (
                    [arm.centre, arm.end].map(point),
                    [first, second].map(slider),
                );
                format!(
                    "the span of {}-{} from the line of {} to that of {}",
                    pins[0], pins[1], rails[0], rails[1]
                )
            }
            ClosureKind::Group(ref group) => {
                format!(
                    "the group of {}",
                    list(
                        group
                            .links
                            .iter()
                            .map(|&link| self.model.links[link].name.clone()),
                        "and"
                    )
                )
            }
            ClosureKind::Cross { sliders, .. } => {
                format!(
                    "the corner between the lines of {}",
                    list(sliders.map(|id| slider(id).clone()), "and")
                )
            }
        }
    }

    /// The name of the link or the cylinder that makes an arm, and the text that gives its length.
    pub fn arm_source(&self, arm: &Arm) -> Option<(&str, Span)> {
        let ends = [arm.centre, arm.end];
        if let Some(link) = self
            .model
            .common_link(arm.centre, arm.end)
            .map(|link| &self.model.links[link])
        {
            let further = link.points[2..]
                .iter()
                .rfind(|each| ends.contains(&each.point));
            return Some((
                &link.name,
                further.map_or(link.length_span, |each| each.span),
            ));
        }
        let is_arm = |target| matches!(target, Some(Driven::Distance(p, q)) if ends.contains(&p) && ends.contains(&q));
        self.model
            .drives
            .iter()
            .find(|drive| is_arm(drive.target))
            .map(|drive| (drive.name.as_str(), drive.statement))
    }

    /// Labels the lengths and the lines that make a closure.
    pub fn label_closure(&self, mut diagnostic: Diagnostic, closure: ClosureId) -> Diagnostic {
        let arms: &[Arm] = match &self.plan.closures[closure].kind {
            ClosureKind::Pins { arms, .. } => arms,
            ClosureKind::Slide { arm, .. } | ClosureKind::Rails { arm, .. } => {
                std::slice::from_ref(arm)
            }
            ClosureKind::Lever { .. } | ClosureKind::Cross { .. } => &[],
            ClosureKind::Group(group) => {
                let label = |diagnostic: Diagnostic, &link: &LinkId| {
                    diagnostic.with_label(
                        self.model.links[link].length_span,
                        self.lengths().exact(self.length(link)),
                    )
                };
                return group.links.iter().fold(diagnostic, label);
            }
        };
        for arm in arms {
            if let Some((_, span)) = self.arm_source(arm) {
                let is_cylinder = self.plan.graph.moves(arm.length);
                let text = if is_cylinder {
                    "this cylinder".to_owned()
                } else {
                    self.lengths().exact(self.design.value(arm.length))
                };
                diagnostic = diagnostic.with_label(span, text);
            }
        }
        let guides = self.plan.closures[closure]
            .sliders()
            .iter()
            .filter_map(|&slider| self.model.sliders[slider].guide);
        guides.fold(diagnostic, |diagnostic, guide| {
            diagnostic.with_label(guide.line_span, "this line")
        })
    }
}
