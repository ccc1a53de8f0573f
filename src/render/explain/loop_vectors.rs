//! The vectors of a loop, each as a length and a direction in terms of the joint variables.
//!
//! | Across | Length | Direction |
//! |---|---|---|
//! | The ground | fixed | fixed |
//! | A link | fixed | the link's angle, plus a fixed offset |
//! | A slider | its slide | that of its line |
//! | A cylinder | its drive | an angle of its own |

use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, Symbol, symbol};
use super::loop_basis::{Attachment, Leg};
use crate::analysis::{GuideLine, direction_on_link};
use crate::model::{DriveId, Driven, Line, LinkId, PointId, SliderId};
use crate::numeric::Real;
use crate::plane::{Point, direction, distance, signed};

/// A term of a loop equation: `sign` times a length in a direction.
pub(super) struct LoopVector {
    /// Its ends, as "AB".
    pub name: String,
    /// −1 if the loop runs against it, and else 1.
    pub sign: f64,
    pub length: Length,
    pub bearing: Bearing,
}

pub(super) enum Length {
    Fixed(Quantity),
    Varying(JointVariable),
}

/// A direction: `offset`, plus the angle if there is one.
pub(super) struct Bearing {
    pub angle: Option<JointVariable>,
    pub offset: f64,
}

/// A length or an angle that changes as the mechanism moves.
pub(super) struct JointVariable {
    pub symbol: Symbol,
    /// `None` if it has no value in this pose. The equations can still be stated.
    pub quantity: Option<Quantity>,
    /// The formula that measures it, such as "angle(rocker)". It also tells variables apart.
    pub measure: String,
    pub is_angle: bool,
    /// Whether a drive sets it.
    pub is_given: bool,
}

/// A vector of the ground is written the way that points right or up, which needs the fewest
/// angles. The range is shifted a little, so that rounding cannot turn an upright one round.
const RIGHT_OR_UP: std::ops::RangeInclusive<f64> = -89.9..=90.1;
/// The unnamed origins of later sliders share a name, rather than get still more primes.
const MOST_PRIMES: usize = 8;

impl LoopVector {
    pub fn variables(&self) -> impl Iterator<Item = &JointVariable> {
        self.bearing.angle.iter().chain(self.length.variable())
    }
}

impl Length {
    pub fn variable(&self) -> Option<&JointVariable> {
        match self {
            Length::Fixed(_) => None,
            Length::Varying(variable) => Some(variable),
        }
    }

    pub fn value(&self) -> Option<f64> {
        match self {
            Length::Fixed(length) => Some(length.value),
            Length::Varying(variable) => variable.value(),
        }
    }

    pub fn formula(&self) -> Formula {
        match self {
            Length::Fixed(length) => length.formula(),
            Length::Varying(variable) => variable.formula(),
        }
    }
}

impl Bearing {
    /// Its cosine and its sine.
    pub fn unit(&self) -> Option<[f64; 2]> {
        let angle = self
            .angle
            .as_ref()
            .map_or(Some(0.0), JointVariable::value)?;
        let (sine, cosine) = (self.offset + angle).sine_cosine();
        Some([cosine, sine])
    }

    fn fixed(offset: f64) -> Bearing {
        Bearing {
            angle: None,
            offset,
        }
    }

    fn of(angle: JointVariable) -> Bearing {
        Bearing {
            angle: Some(angle),
            offset: 0.0,
        }
    }

    fn turned(self, by: f64) -> Bearing {
        Bearing {
            offset: signed(self.offset + by),
            ..self
        }
    }
}

impl JointVariable {
    pub fn value(&self) -> Option<f64> {
        Some(self.quantity.as_ref()?.value)
    }

    pub fn formula(&self) -> Formula {
        match &self.quantity {
            Some(quantity) => quantity.formula(),
            None => Formula::Unknown(self.symbol.clone()),
        }
    }
}

impl Explainer<'_, '_> {
    /// Without those of no length. `None` if a fixed dimension has no value.
    pub(super) fn loop_vectors(&self, legs: &[Leg]) -> Option<Vec<LoopVector>> {
        let mut vectors = Vec::new();
        for &leg in legs {
            let vector = match leg {
                Leg::Ground(ends) => self.ground_vector(ends),
                Leg::Link(link, ends) => self.link_vector(link, ends),
                Leg::Slide { slider, is_back } => self.slide_vector(slider, is_back),
                Leg::Cylinder(drive, [start, _]) => self.cylinder_vector(drive, start),
            }?;
            if !matches!(&vector.length, Length::Fixed(length) if length.value == 0.0) {
                vectors.push(vector);
            }
        }
        Some(vectors)
    }

    fn ground_vector(&self, [first, second]: [Attachment; 2]) -> Option<LoopVector> {
        let way = direction(self.place_of(first)?, self.place_of(second)?);
        let (sign, from, to) = if RIGHT_OR_UP.contains(&way) {
            (1.0, first, second)
        } else {
            (-1.0, second, first)
        };
        let name = self.attachment_name(from) + &self.attachment_name(to);
        let (from, to) = (self.place_of(from)?, self.place_of(to)?);
        Some(LoopVector {
            sign,
            length: Length::Fixed(self.length(symbol(&name, ""), distance(from, to))),
            bearing: Bearing::fixed(direction(from, to)),
            name,
        })
    }

    /// It is written from the point that the link's statement names first.
    fn link_vector(&self, link: LinkId, [first, second]: [PointId; 2]) -> Option<LoopVector> {
        let points = &self.study.model.links[link].points;
        let rank = |point| points.iter().position(|each| each.point == point);
        let (sign, from, to) = if rank(first) > rank(second) {
            (-1.0, second, first)
        } else {
            (1.0, first, second)
        };
        let offset = direction_on_link(self.study, link, from, to)?;
        Some(LoopVector {
            name: self.pair_name(from, to),
            sign,
            length: Length::Fixed(self.span(from, to)?),
            bearing: self.link_bearing(link)?.turned(offset),
        })
    }

    fn slide_vector(&self, id: SliderId, is_back: bool) -> Option<LoopVector> {
        let slider = &self.study.model.sliders[id];
        let guide = slider.guide?;
        let origin = match guide.line {
            Line::OnLink { origin, .. } => Attachment::Point(origin),
            Line::AtAngle { .. } | Line::Toward { .. } => Attachment::Origin(id),
        };
        Some(LoopVector {
            name: self.attachment_name(origin) + self.name(guide.point),
            sign: if is_back { -1.0 } else { 1.0 },
            length: Length::Varying(JointVariable {
                symbol: self.slide_symbol(id),
                quantity: self.slide(id),
                measure: format!("slide({})", slider.name),
                is_angle: false,
                is_given: self.drive_of_slider(id).is_some(),
            }),
            bearing: self.line_bearing(id)?,
        })
    }

    /// The loop enters the cylinder at `start`.
    fn cylinder_vector(&self, id: DriveId, start: PointId) -> Option<LoopVector> {
        let drive = &self.study.model.drives[id];
        let Some(Driven::Distance(from, to)) = drive.target else {
            return None;
        };
        let (theta, ends) = (
            symbol("θ", &drive.name),
            self.pose.points[from].zip(self.pose.points[to]),
        );
        Some(LoopVector {
            name: self.pair_name(from, to),
            sign: if start == from { 1.0 } else { -1.0 },
            length: Length::Varying(JointVariable {
                symbol: self.drive_symbol(id),
                quantity: self.drive(id),
                measure: drive.name.clone(),
                is_angle: false,
                is_given: true,
            }),
            bearing: Bearing::of(JointVariable {
                symbol: theta.clone(),
                quantity: ends.map(|(from, to)| self.angle(theta, direction(from, to))),
                measure: format!("angle({}, {})", self.name(from), self.name(to)),
                is_angle: true,
                is_given: false,
            }),
        })
    }

    fn place_of(&self, attachment: Attachment) -> Option<Point> {
        match attachment {
            Attachment::Point(point) => self.pose.points[point],
            Attachment::Origin(slider) => {
                Some(GuideLine::of(self.study, self.pose, slider)?.origin)
            }
        }
    }

    fn attachment_name(&self, attachment: Attachment) -> String {
        match attachment {
            Attachment::Point(point) => self.name(point).to_owned(),
            Attachment::Origin(slider) => self.origin_name(slider),
        }
    }

    /// The ground point at a fixed line's origin, or else "O" with primes until that is a new name.
    fn origin_name(&self, slider: SliderId) -> String {
        let points = &self.study.model.points;
        if let Some(origin) = self.place_of(Attachment::Origin(slider)) {
            for (point, &place) in points.iter().zip(&self.pose.points) {
                if point.ground.is_some() && place == Some(origin) {
                    return point.name.clone();
                }
            }
        }
        let mut unused = (0..)
            .map(|primes| format!("O{}", "'".repeat(primes)))
            .filter(|name| points.iter().all(|point| point.name != *name));
        unused
            .nth(slider.index().min(MOST_PRIMES))
            .unwrap_or_default()
    }

    /// A link has an angle of its own, unless a prismatic joint keeps it along a line.
    fn link_bearing(&self, link: LinkId) -> Option<Bearing> {
        let is_given = self.drive_of_link(link).is_some();
        if !is_given && let Some(slider) = self.slider_that_turns(link) {
            return self.line_bearing(slider);
        }
        Some(Bearing::of(JointVariable {
            symbol: self.link_angle_symbol(link),
            quantity: self.link_angle(link),
            measure: format!("angle({})", self.study.model.links[link].name),
            is_angle: true,
            is_given,
        }))
    }

    /// The prismatic joint from whose line a link takes its angle.
    ///
    /// Links may ride on one another in a ring. So that the search for an angle ends, a link takes
    /// it from another rider only if that is declared before it.
    fn slider_that_turns(&self, link: LinkId) -> Option<SliderId> {
        let sliders = &self.study.model.sliders;
        let ridden_by = |link: LinkId| {
            sliders.position(|slider| slider.guide.and_then(|guide| guide.prismatic) == Some(link))
        };
        let slider = ridden_by(link)?;
        match sliders[slider].guide?.line {
            Line::OnLink { link: carrier, .. }
                if carrier >= link && ridden_by(carrier).is_some() =>
            {
                None
            }
            _ => Some(slider),
        }
    }

    fn line_bearing(&self, slider: SliderId) -> Option<Bearing> {
        match self.study.model.sliders[slider].guide?.line {
            Line::OnLink {
                link,
                origin,
                through,
            } => {
                let offset = direction_on_link(self.study, link, origin, through)?;
                Some(self.link_bearing(link)?.turned(offset))
            }
            Line::AtAngle { .. } | Line::Toward { .. } => {
                let line = GuideLine::of(self.study, self.pose, slider)?;
                Some(Bearing::fixed(line.angle))
            }
        }
    }
}
