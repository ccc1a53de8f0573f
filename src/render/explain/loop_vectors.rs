//! The vectors of a loop, each as a length and a direction in terms of the mechanism's variables.

use super::explainer::{Explainer, Quantity};
use super::formula::symbol;
use super::loop_basis::{Attachment, Leg};
use crate::model::{Driven, Line, LinkId, SliderId};
use crate::numeric::Real;
use crate::render::plane::{Point, direction, distance, line_of, signed};

/// A length or an angle that changes.
#[derive(Clone)]
pub(super) struct JointVariable {
    pub quantity: Quantity,
    /// The query that measures it.
    pub measure: String,
    pub is_angle: bool,
    pub is_given: bool,
}

/// `sign` times a length in a direction. The direction is `offset`, plus the angle if there is one.
pub(super) struct LoopVector {
    pub name: String,
    pub sign: f64,
    pub length: Quantity,
    pub stretch: Option<JointVariable>,
    pub angle: Option<JointVariable>,
    pub offset: f64,
}

impl Explainer<'_, '_> {
    /// `None` if a fixed dimension has no value.
    pub(super) fn arrows(&self, legs: &[Leg]) -> Option<Vec<LoopVector>> {
        let arrows: Vec<LoopVector> = legs
            .iter()
            .map(|&leg| self.arrow(leg))
            .collect::<Option<_>>()?;
        let is_sound = arrows.iter().all(|arrow| {
            arrow.offset.is_finite() && (arrow.stretch.is_some() || arrow.length.value.is_finite())
        });
        is_sound.then(|| {
            arrows
                .into_iter()
                .filter(|arrow| arrow.stretch.is_some() || arrow.length.value > 0.0)
                .collect()
        })
    }

    fn arrow(&self, leg: Leg) -> Option<LoopVector> {
        let (study, model) = (self.study, self.study.model);
        let name_of = |place: Attachment| match place {
            Attachment::Point(point) => self.name(point).to_owned(),
            Attachment::Origin(slider) => self.origin_name(slider),
        };
        Some(match leg {
            Leg::Ground(places) => {
                let at = |place: Attachment| match place {
                    Attachment::Point(point) => Some(self.pose.points[point]),
                    Attachment::Origin(slider) => Some(line_of(study, self.pose, slider)?.0),
                };
                // Written the way that points right or up, which needs the fewest angles.
                let is_back = !(-89.9..=90.1).contains(&direction(at(places[0])?, at(places[1])?));
                let [from, to] = if is_back {
                    [places[1], places[0]]
                } else {
                    places
                };
                let (name, ends): (String, [Point; 2]) =
                    (name_of(from) + &name_of(to), [at(from)?, at(to)?]);
                let length = self.length(symbol(&name, ""), distance(ends[0], ends[1]));
                LoopVector {
                    name,
                    sign: if is_back { -1.0 } else { 1.0 },
                    length,
                    stretch: None,
                    angle: None,
                    offset: direction(ends[0], ends[1]),
                }
            }
            Leg::Link(link, ends) => {
                let rank = |point| {
                    model.links[link]
                        .points
                        .iter()
                        .position(|each| each.point == point)
                };
                let (sign, [from, to]) = if rank(ends[0]) > rank(ends[1]) {
                    (-1.0, [ends[1], ends[0]])
                } else {
                    (1.0, ends)
                };
                let (angle, offset) = self.bearing_of(link)?;
                let offset =
                    signed(offset + direction(study.local(link, from), study.local(link, to)));
                LoopVector {
                    name: format!("{}{}", self.name(from), self.name(to)),
                    sign,
                    length: self.span(from, to),
                    stretch: None,
                    angle,
                    offset,
                }
            }
            Leg::Slide { slider, is_back } => {
                let (guide, length) = (model.sliders[slider].guide?, self.slide(slider));
                let (angle, offset) = self.line_bearing(slider)?;
                let origin = if let Line::OnLink { origin, .. } = guide.line {
                    Attachment::Point(origin)
                } else {
                    Attachment::Origin(slider)
                };
                let measure = format!("slide({})", model.sliders[slider].name);
                let stretch = Some(JointVariable {
                    quantity: length.clone(),
                    measure,
                    is_angle: false,
                    is_given: length.symbol.index.is_empty(),
                });
                LoopVector {
                    name: name_of(origin) + self.name(guide.point),
                    sign: if is_back { -1.0 } else { 1.0 },
                    length,
                    stretch,
                    angle,
                    offset,
                }
            }
            Leg::Cylinder(drive, ends) => {
                let (Some(Driven::Distance(from, to)), name) =
                    (model.drives[drive].target, &model.drives[drive].name)
                else {
                    return None;
                };
                let (length, value) = (
                    self.drive(drive),
                    direction(self.pose.points[from], self.pose.points[to]),
                );
                let stretch = Some(JointVariable {
                    quantity: length.clone(),
                    measure: name.clone(),
                    is_angle: false,
                    is_given: true,
                });
                let measure = format!("angle({}, {})", self.name(from), self.name(to));
                let angle = Some(JointVariable {
                    quantity: self.angle(symbol("θ", name), value),
                    measure,
                    is_angle: true,
                    is_given: false,
                });
                LoopVector {
                    name: format!("{}{}", self.name(from), self.name(to)),
                    sign: if ends[0] == from { 1.0 } else { -1.0 },
                    length,
                    stretch,
                    angle,
                    offset: 0.0,
                }
            }
        })
    }

    /// The ground point at a fixed line's origin, or else "O" with primes until that is a new name.
    fn origin_name(&self, slider: SliderId) -> String {
        let (model, origin) = (
            self.study.model,
            line_of(self.study, self.pose, slider).map(|line| line.0),
        );
        let there = model.points.keys().find(|&point| {
            model.points[point].ground.is_some() && Some(self.pose.points[point]) == origin
        });
        let mut unused = (0..)
            .map(|primes| format!("O{}", "'".repeat(primes)))
            .filter(|name| model.points.iter().all(|point| point.name != *name));
        there
            .map(|point| self.name(point).to_owned())
            .or_else(|| unused.nth(slider.index().min(8)))
            .unwrap_or_default()
    }

    /// The variable that turns a link, and the link's angle when that is zero. A prismatic joint lends its line's.
    fn bearing_of(&self, link: LinkId) -> Option<(Option<JointVariable>, f64)> {
        let model = self.study.model;
        let is_rider = |link: LinkId| {
            model.sliders.position(|slider| {
                slider
                    .guide
                    .is_some_and(|guide| guide.prismatic == Some(link))
            })
        };
        let stands_on_rider = |&slider: &SliderId| matches!(model.sliders[slider].guide.map(|guide| guide.line), Some(Line::OnLink { link: carrier, .. }) if carrier >= link && is_rider(carrier).is_some());
        if let Some(slider) = is_rider(link)
            .filter(|slider| !stands_on_rider(slider) && self.drive_of(link).is_none())
        {
            return self.line_bearing(slider);
        }
        let measure = format!("angle({})", model.links[link].name);
        Some((
            Some(JointVariable {
                quantity: self.link_angle(link),
                measure,
                is_angle: true,
                is_given: self.drive_of(link).is_some(),
            }),
            0.0,
        ))
    }

    fn line_bearing(&self, slider: SliderId) -> Option<(Option<JointVariable>, f64)> {
        match self.study.model.sliders[slider].guide?.line {
            Line::OnLink {
                link,
                origin,
                through,
            } => {
                let (angle, offset) = self.bearing_of(link)?;
                Some((
                    angle,
                    signed(
                        offset
                            + direction(
                                self.study.local(link, origin),
                                self.study.local(link, through),
                            ),
                    ),
                ))
            }
            Line::AtAngle { .. } | Line::Toward { .. } => {
                Some((None, line_of(self.study, self.pose, slider)?.1))
            }
        }
    }
}

impl LoopVector {
    pub fn unit(&self) -> [f64; 2] {
        let (sine, cosine) = (self.offset
            + self
                .angle
                .as_ref()
                .map_or(0.0, |angle| angle.quantity.value))
        .sine_cosine();
        [cosine, sine]
    }
}
