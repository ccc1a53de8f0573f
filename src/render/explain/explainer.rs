//! A worked solution under way: its passages so far, and the names that it gives to a pose's
//! numbers.

use super::document::Passage;
use super::formula::{Formula, Symbol, call, constant, symbol};
use crate::analysis::{Configuration, Ruler, Study};
use crate::model::{DriveId, Driven, LinkId, PointId, SliderId};
use crate::plane::{Point, distance, turn};
use crate::solve::LoopKind;

/// Explains one pose.
pub(super) struct Explainer<'s, 'a> {
    pub study: &'s Study<'a>,
    pub pose: &'s Configuration,
    pub passages: Vec<Passage>,
    pub lengths: Ruler,
    pub angles: Ruler,
}

/// A symbol with a value, which can go into a formula or be a step's result.
#[derive(Clone)]
pub(super) struct Quantity {
    pub symbol: Symbol,
    /// In internal units.
    pub value: f64,
    /// As it stands in a formula: without its unit, unless that is the degree.
    pub number: String,
    /// The number with its unit.
    pub shown: String,
}

/// A formula for a direction, with the value that it comes to. That may be whole turns away from
/// the angle that it stands for.
pub(super) struct Direction {
    pub formula: Formula,
    pub value: f64,
}

impl Quantity {
    pub fn new(symbol: Symbol, value: f64, ruler: &Ruler) -> Quantity {
        let shown = ruler.show(value);
        let number = if ruler.unit.symbol == "deg" {
            shown.clone()
        } else {
            ruler.number(value)
        };
        Quantity {
            symbol,
            value,
            number,
            shown,
        }
    }

    pub fn formula(&self) -> Formula {
        Formula::Known(self.symbol.clone(), self.number.clone())
    }

    /// Nothing if it is zero, so that a sum leaves it out.
    pub fn unless_zero(&self) -> Formula {
        if self.is_zero() {
            Formula::NOTHING
        } else {
            self.formula()
        }
    }

    /// Whether it is printed as zero.
    pub fn is_zero(&self) -> bool {
        self.number.trim_end_matches('°').parse() == Ok(0.0)
    }

    pub fn name(&self) -> String {
        self.symbol.name()
    }
}

// Writing passages.
impl<'s, 'a> Explainer<'s, 'a> {
    pub fn new(study: &'s Study<'a>, pose: &'s Configuration) -> Explainer<'s, 'a> {
        Explainer {
            study,
            pose,
            passages: Vec::new(),
            lengths: study.lengths(),
            // An angle in radians or turns needs more decimals for the same hundredth of a degree.
            angles: study.angles().resolving(1.0, 3),
        }
    }

    pub fn heading(&mut self, text: impl Into<String>) {
        self.passages.push(Passage::Heading(text.into()));
    }

    pub fn subheading(&mut self, text: impl Into<String>) {
        self.passages.push(Passage::Subheading(text.into()));
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.passages.push(Passage::Text(text.into()));
    }

    pub fn list(&mut self, items: Vec<String>) {
        self.passages.push(Passage::List(items));
    }

    pub fn step(&mut self, result: &Quantity, formula: Formula) {
        self.step_to(result.formula(), formula, result.shown.clone());
    }

    /// A step whose left side is no quantity, such as "cos(γ)".
    pub fn step_to(&mut self, left: Formula, formula: Formula, result: String) {
        self.passages.push(Passage::Step {
            left,
            formula,
            result: constant(result),
        });
    }

    /// A value with no formula.
    pub fn state(&mut self, result: &Quantity) {
        self.step(result, constant(result.shown.clone()));
    }

    /// A step to an angle, with the whole turns that bring the formula to it.
    pub fn direction_step(&mut self, result: &Quantity, Direction { formula, value }: Direction) {
        let turns = 360.0 * ((result.value - value) / 360.0).round();
        self.step(
            result,
            formula.plus_signed(turns, self.fixed_angle(turns.abs())),
        );
    }

    /// The steps to a point that lies so far from another, in a direction.
    pub fn polar_steps(
        &mut self,
        point: &[Quantity; 2],
        from: &[Quantity; 2],
        length: Formula,
        angle: Formula,
    ) {
        for (axis, function) in ["cos", "sin"].into_iter().enumerate() {
            let reach = length.clone() * call(function, angle.clone());
            self.step(&point[axis], from[axis].unless_zero() + reach);
        }
    }

    /// Runs `write`, and takes back what it wrote if it gives up. Returns whether it got through.
    pub fn attempt(&mut self, write: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let before = self.passages.len();
        let is_written = write(self).is_some();
        if !is_written {
            self.passages.truncate(before);
        }
        is_written
    }
}

// Naming numbers. What returns an `Option` is `None` if the pose or the design lacks that value.
impl<'a> Explainer<'_, 'a> {
    pub fn length(&self, symbol: Symbol, value: f64) -> Quantity {
        Quantity::new(symbol, value, &self.lengths)
    }

    pub fn angle(&self, symbol: Symbol, value: f64) -> Quantity {
        Quantity::new(symbol, value, &self.angles)
    }

    /// An angle with no name; nothing if it is zero.
    pub fn fixed_angle(&self, value: f64) -> Formula {
        let size = self.angle(symbol("", ""), value.abs());
        if size.is_zero() {
            Formula::NOTHING
        } else {
            Formula::NOTHING.plus_signed(value, constant(size.number))
        }
    }

    /// A symbol of the solution's own, with a prime if the file has given that name to a link or a
    /// drive.
    pub fn own_symbol(&self, base: &str, index: &str) -> Symbol {
        let model = self.study.model;
        let is_taken = index.is_empty()
            && (model.links.iter().any(|link| link.name == base)
                || model.drives.iter().any(|drive| drive.name == base));
        if is_taken {
            symbol(&format!("{base}'"), index)
        } else {
            symbol(base, index)
        }
    }

    /// The index that tells one dyad's symbols from another's; empty if there is only one.
    pub fn dyad_index(&self, joint: PointId) -> &'a str {
        if self.study.plan.closures.len() > 1 {
            self.name(joint)
        } else {
            ""
        }
    }

    pub fn name(&self, point: PointId) -> &'a str {
        self.study.model.point_name(point)
    }

    /// "AB".
    pub fn pair_name(&self, from: PointId, to: PointId) -> String {
        format!("{}{}", self.name(from), self.name(to))
    }

    /// As x and y with this index.
    pub fn components(&self, index: &str, [x, y]: Point) -> [Quantity; 2] {
        [
            self.length(symbol("x", index), x),
            self.length(symbol("y", index), y),
        ]
    }

    pub fn coordinates(&self, point: PointId) -> Option<[Quantity; 2]> {
        Some(self.components(self.name(point), self.pose.points[point]?))
    }

    /// The differences of two points' coordinates.
    fn offset(&self, from: PointId, to: PointId) -> Option<[Formula; 2]> {
        let (from, to) = (self.coordinates(from)?, self.coordinates(to)?);
        Some([0, 1].map(|axis| to[axis].formula() - from[axis].formula()))
    }

    /// The distance of two points, from their coordinates.
    pub fn distance_formula(&self, from: PointId, to: PointId) -> Option<Formula> {
        let [x, y] = self.offset(from, to)?;
        Some((x.square() + y.square()).root())
    }

    /// The direction from one point to another, from their coordinates.
    pub fn direction_formula(&self, from: PointId, to: PointId) -> Option<Formula> {
        let [x, y] = self.offset(from, to)?;
        Some(Formula::Call("atan2", vec![y, x]))
    }

    /// The interior angle at the middle one of three points.
    pub fn corner(&self, symbol: Symbol, points: [PointId; 3]) -> Option<Quantity> {
        let [first, corner, last] = points.map(|point| self.pose.points[point]);
        Some(self.angle(symbol, turn(first?, corner?, last?).abs()))
    }

    /// The distance of two points, named after the link or the cylinder whose length it is.
    pub fn span(&self, from: PointId, to: PointId) -> Option<Quantity> {
        let (study, pair) = (self.study, self.pair_name(from, to));
        if let Some(link) = study.model.common_link(from, to) {
            let is_whole_link = self
                .ends_of(link)
                .iter()
                .all(|end| [from, to].contains(end));
            let name = if is_whole_link {
                &study.model.links[link].name
            } else {
                &pair
            };
            let length = distance(study.local(link, from)?, study.local(link, to)?);
            return Some(self.length(symbol(name, ""), length));
        }
        let targets = [Driven::Distance(from, to), Driven::Distance(to, from)].map(Some);
        match study
            .model
            .drives
            .position(|drive| targets.contains(&drive.target))
        {
            Some(cylinder) => self.drive(cylinder),
            None => {
                let length = distance(self.pose.points[from]?, self.pose.points[to]?);
                Some(self.length(symbol(&pair, ""), length))
            }
        }
    }

    /// The two points that give a link its length and its angle.
    pub fn ends_of(&self, link: LinkId) -> [PointId; 2] {
        [0, 1].map(|end| self.study.model.links[link].points[end].point)
    }

    pub fn drive_symbol(&self, drive: DriveId) -> Symbol {
        symbol(&self.study.model.drives[drive].name, "")
    }

    pub fn drive(&self, drive: DriveId) -> Option<Quantity> {
        let is_angle = self.study.model.drives[drive].dimension.angle_power() == 1;
        let ruler = if is_angle {
            &self.angles
        } else {
            &self.lengths
        };
        Some(Quantity::new(
            self.drive_symbol(drive),
            self.pose.drives[drive]?,
            ruler,
        ))
    }

    /// The drive that sets this link's own angle.
    pub fn drive_of_link(&self, link: LinkId) -> Option<DriveId> {
        let [from, to] = self.ends_of(link);
        let target = Some(Driven::Angle { link, from, to });
        self.study
            .model
            .drives
            .position(|drive| drive.target == target)
    }

    /// The drive's name if one sets the angle, and else θ with an index.
    pub fn link_angle_symbol(&self, link: LinkId) -> Symbol {
        match self.drive_of_link(link) {
            Some(drive) => self.drive_symbol(drive),
            None => symbol("θ", self.link_index(link)),
        }
    }

    pub fn link_angle(&self, link: LinkId) -> Option<Quantity> {
        match self.drive_of_link(link) {
            Some(drive) => self.drive(drive),
            None => Some(self.angle(self.link_angle_symbol(link), self.pose.angles[link]?)),
        }
    }

    pub fn drive_of_slider(&self, slider: SliderId) -> Option<DriveId> {
        let target = Some(Driven::Slide(slider));
        self.study
            .model
            .drives
            .position(|drive| drive.target == target)
    }

    /// The drive's name if one sets the slide, and else s with an index.
    pub fn slide_symbol(&self, slider: SliderId) -> Symbol {
        match self.drive_of_slider(slider) {
            Some(drive) => self.drive_symbol(drive),
            None => symbol("s", &self.study.model.sliders[slider].name),
        }
    }

    pub fn slide(&self, slider: SliderId) -> Option<Quantity> {
        match self.drive_of_slider(slider) {
            Some(drive) => self.drive(drive),
            None => Some(self.length(self.slide_symbol(slider), self.pose.slides[slider]?)),
        }
    }

    /// A textbook numbers the coupler of a lone four-bar 3, and its rocker 4. Other links go by
    /// their names.
    fn link_index(&self, link: LinkId) -> &'a str {
        let model = self.study.model;
        if model.links.len() <= 3
            && let Some(only) = self.study.plan.loops.first()
            && let LoopKind::FourBar {
                points: [_, b, c, d],
                ..
            } = only.kind
        {
            if model.common_link(b, c) == Some(link) {
                return "3";
            }
            if model.common_link(d, c) == Some(link) {
                return "4";
            }
        }
        &model.links[link].name
    }
}
