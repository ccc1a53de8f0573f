//! What both methods need to put a pose's numbers into formulas.

use super::document::Passage;
use super::formula::{Formula, Symbol, constant, symbol};
use crate::analysis::{Pose, Ruler, Study};
use crate::model::{DriveId, Driven, LinkId, PointId, SliderId};
use crate::render::plane::distance;
use crate::solve::LoopKind;

pub(super) struct Explainer<'s, 'a> {
    pub study: &'s Study<'a>,
    pub pose: &'s Pose,
    pub passages: Vec<Passage>,
    pub lengths: Ruler,
    pub angles: Ruler,
}

/// A named value, which can go into a formula or be a step's result.
#[derive(Clone)]
pub(super) struct Quantity {
    pub symbol: Symbol,
    pub value: f64,
    pub number: String,
    /// The number with its unit.
    pub shown: String,
}

impl Quantity {
    pub fn new(symbol: Symbol, value: f64, ruler: &Ruler) -> Quantity {
        let (number, shown) = (ruler.number(value), ruler.show(value));
        Quantity {
            symbol,
            value,
            number: if ruler.unit.symbol == "deg" {
                shown.clone()
            } else {
                number
            },
            shown,
        }
    }

    pub fn formula(&self) -> Formula {
        Formula::Value {
            symbol: Some(self.symbol.clone()),
            number: self.number.clone(),
        }
    }

    /// Nothing if it is zero, so that a sum leaves it out.
    pub fn unless_zero(&self) -> Formula {
        if self.is_zero() {
            Formula::NOTHING
        } else {
            self.formula()
        }
    }

    pub fn is_zero(&self) -> bool {
        self.number.trim_end_matches('°').parse() == Ok(0.0)
    }

    pub fn name(&self) -> String {
        self.formula().write(super::formula::Notation::Text, false)
    }
}

impl<'s, 'a> Explainer<'s, 'a> {
    pub fn new(study: &'s Study<'a>, pose: &'s Pose) -> Explainer<'s, 'a> {
        // An angle in radians or turns needs more decimals for the same hundredth of a degree.
        Explainer {
            study,
            pose,
            passages: Vec::new(),
            lengths: study.lengths(),
            angles: study.angles().resolving(1.0, 3),
        }
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.passages.push(Passage::Text(text.into()));
    }

    pub fn step(&mut self, result: &Quantity, formula: Formula) {
        self.passages.push(Passage::Step(
            result.formula(),
            formula,
            constant(result.shown.clone()),
        ));
    }

    /// A symbol of the solution's own, with a prime if the file has given that name to a link or a drive.
    pub fn own_symbol(&self, base: &str, index: &str) -> Symbol {
        let model = self.study.model;
        let mut names = model
            .links
            .iter()
            .map(|link| &link.name)
            .chain(model.drives.iter().map(|drive| &drive.name));
        let is_taken = index.is_empty() && names.any(|name| name == base);
        symbol(&format!("{base}{}", if is_taken { "'" } else { "" }), index)
    }

    /// A value with no formula.
    pub fn state(&mut self, result: &Quantity) {
        self.step(result, constant(result.shown.clone()));
    }

    /// A step to a direction, with the whole turns that bring the formula's `value` to it.
    pub fn direction_step(&mut self, result: &Quantity, formula: Formula, value: f64) {
        let turns = 360.0 * ((result.value - value) / 360.0).round();
        self.step(
            result,
            formula.plus_signed(turns, self.fixed_angle(turns.abs())),
        );
    }

    pub fn length(&self, symbol: Symbol, value: f64) -> Quantity {
        Quantity::new(symbol, value, &self.lengths)
    }

    pub fn angle(&self, symbol: Symbol, value: f64) -> Quantity {
        Quantity::new(symbol, value, &self.angles)
    }

    /// An angle with no name; nothing if it is zero.
    pub fn fixed_angle(&self, value: f64) -> Formula {
        let angle = self.angle(symbol("", ""), value.abs());
        if angle.is_zero() {
            Formula::NOTHING
        } else {
            Formula::NOTHING.plus_signed(value, constant(angle.number))
        }
    }

    pub fn name(&self, point: PointId) -> &'a str {
        self.study.model.point_name(point)
    }

    pub fn coordinates(&self, point: PointId) -> [Quantity; 2] {
        [0, 1].map(|axis| {
            self.length(
                symbol(["x", "y"][axis], self.name(point)),
                self.pose.points[point][axis],
            )
        })
    }

    /// The distance of two points, named after the link or the cylinder whose length it is.
    pub fn span(&self, from: PointId, to: PointId) -> Quantity {
        let model = self.study.model;
        let cylinder = model.drives.position(|drive| {
            [Driven::Distance(from, to), Driven::Distance(to, from)]
                .iter()
                .any(|each| drive.target == Some(*each))
        });
        let pair = format!("{}{}", self.name(from), self.name(to));
        match (model.common_link(from, to), cylinder) {
            (Some(link), _) => {
                let is_own = model.links[link].points[..2]
                    .iter()
                    .all(|end| [from, to].contains(&end.point));
                self.length(
                    symbol(
                        if is_own {
                            &model.links[link].name
                        } else {
                            &pair
                        },
                        "",
                    ),
                    distance(self.study.local(link, from), self.study.local(link, to)),
                )
            }
            (None, Some(drive)) => self.drive(drive),
            (None, None) => self.length(
                symbol(&pair, ""),
                distance(self.pose.points[from], self.pose.points[to]),
            ),
        }
    }

    pub fn drive(&self, drive: DriveId) -> Quantity {
        let (stated, value) = (&self.study.model.drives[drive], self.pose.drives[drive]);
        if stated.dimension.angle_power() == 1 {
            self.angle(symbol(&stated.name, ""), value)
        } else {
            self.length(symbol(&stated.name, ""), value)
        }
    }

    /// The drive that sets this link's own angle.
    pub fn drive_of(&self, link: LinkId) -> Option<DriveId> {
        let [from, to] = [0, 1].map(|end| self.study.model.links[link].points[end].point);
        self.study
            .model
            .drives
            .position(|drive| drive.target == Some(Driven::Angle { link, from, to }))
    }

    /// A textbook numbers the coupler or rod of a single loop 3, and its rocker 4. Other links go by their names.
    pub fn link_index(&self, link: LinkId) -> String {
        let model = self.study.model;
        match self
            .study
            .plan
            .loops
            .first()
            .filter(|_| model.links.len() <= 3)
            .map(|only| &only.kind)
        {
            Some(LoopKind::FourBar {
                points: [_, b, c, _],
                ..
            }) if model.common_link(*b, *c) == Some(link) => "3".to_owned(),
            Some(LoopKind::FourBar {
                points: [_, _, c, d],
                ..
            }) if model.common_link(*d, *c) == Some(link) => "4".to_owned(),
            _ => model.links[link].name.clone(),
        }
    }

    pub fn link_angle(&self, link: LinkId) -> Quantity {
        self.drive_of(link).map_or_else(
            || self.angle(symbol("θ", &self.link_index(link)), self.pose.angles[link]),
            |drive| self.drive(drive),
        )
    }

    pub fn slide(&self, slider: SliderId) -> Quantity {
        let drive = self
            .study
            .model
            .drives
            .position(|drive| drive.target == Some(Driven::Slide(slider)));
        drive.map_or_else(
            || {
                self.length(
                    symbol("s", &self.study.model.sliders[slider].name),
                    self.pose.slides[slider],
                )
            },
            |drive| self.drive(drive),
        )
    }
}
