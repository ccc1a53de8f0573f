//! The two dyads with one slider, each of which is a right triangle.
//!
//! **A rod and a line** (RRP), as in the slider-crank. The rod runs from a known point B to C on
//! the line. B lies f along the line and h to its left, so the rod meets the line at β = asin(h /
//! rod), and the slide is f ± rod·cos β.
//!
//! **A slotted lever** (RPR). The lever turns about its pivot until its line meets a known pin,
//! which lies d away in the direction δ. If the pivot lies e to the left of the line, the line is
//! tilted from δ by ε = asin(e / d), and the pin is √(d² − e²) along it from the pivot's foot f.

use super::explainer::{Direction, Explainer, Quantity};
use super::formula::{Formula, call, symbol};
use super::triangle_laws::RATIO_DECIMALS;
use super::trig::Progress;
use crate::analysis::{GuideLine, direction_on_link};
use crate::model::{Line, PointId, SliderId};
use crate::plane::{Point, along_and_left, direction, distance, signed};
use crate::solve::Arm;
use crate::text::fixed;

impl Explainer<'_, '_> {
    /// `None` if the dyad cannot be shown from what is known.
    pub(super) fn rod_and_line(
        &mut self,
        arm: Arm,
        slider: SliderId,
        known: &mut Progress,
    ) -> Option<()> {
        let (b, c) = (arm.centre, arm.end);
        if !known.points[b] || (!known.has_failed && self.pose.points[c].is_none()) {
            return None;
        }
        let (line, rod) = (
            GuideLine::of(self.study, self.pose, slider)?,
            self.span(b, c)?,
        );
        let (index, name_b, name_c, name_rod) =
            (self.dyad_index(c), self.name(b), self.name(c), rod.name());
        let [along, left] = line.along_and_left(self.pose.points[b]?);
        let foot = self.length(self.own_symbol("f", index), along);
        let height = self.length(self.own_symbol("h", index), left);
        let alpha = self.angle(self.own_symbol("α", ""), line.angle);

        let name_slider = &self.study.model.sliders[slider].name;
        self.subheading(format!("{name_rod} and the line of {name_slider}"));
        self.say(format!(
            "{name_rod} is the hypotenuse of a right triangle on the line. {name_b} lies {} along \
             the line from its origin, and {} to the left of it:",
            foot.name(),
            height.name()
        ));
        let [along_formula, left_formula] = self.in_line_frame(b, line.origin, &alpha)?;
        self.step(&foot, along_formula);
        self.step(&height, left_formula);

        let (beta, sine) = (
            self.own_symbol("β", index),
            height.formula() / rod.formula(),
        );
        if known.has_failed {
            let value = fixed(left / rod.value, RATIO_DECIMALS);
            self.step_to(call("sin", Formula::Unknown(beta)), sine, value);
            self.say(format!(
                "No angle has that sine, so {name_rod} cannot reach the line."
            ));
            return Some(());
        }

        let slide = self.slide(slider)?;
        let (side, way, half_turn) = if slide.value >= along {
            (1.0, "ahead of", 0.0)
        } else {
            (-1.0, "behind", 180.0)
        };
        let beta = self.angle(beta, left.atan2((slide.value - along).abs()).to_degrees());
        self.say(format!(
            "By the angle between {name_rod} and the line, with {name_c} {way} {name_b} along it:"
        ));
        self.step(&beta, call("asin", sine));
        let run = rod.formula() * call("cos", beta.formula());
        self.step(&slide, foot.formula().plus_signed(side, run));
        self.say("By Pythagoras, which must give the same:");
        self.step(
            &slide,
            foot.formula().plus_signed(side, other_leg(&rod, &height)),
        );

        self.say(format!("The direction from {name_b} to {name_c}:"));
        let along_line = alpha.unless_zero() + self.fixed_angle(half_turn);
        let direction = Direction {
            formula: along_line.plus_signed(-side, beta.formula()),
            value: line.angle + half_turn - side * beta.value,
        };
        self.arm_direction([b, c], direction, known)?;
        self.attempt(|this| this.crank_triangle([b, c], line, known));
        known.points[c] = true;
        self.state_place(c);
        Some(())
    }

    /// `None` if the dyad cannot be shown from what is known.
    pub(super) fn lever(
        &mut self,
        slider: SliderId,
        pivot: PointId,
        pin: PointId,
        known: &mut Progress,
    ) -> Option<()> {
        let (study, model) = (self.study, self.study.model);
        let guide = model.sliders[slider].guide?;
        let Line::OnLink {
            link,
            origin,
            through,
        } = guide.line
        else {
            return None;
        };
        let (from, to) = (self.pose.points[pivot]?, self.pose.points[pin]?);
        // The dyad's bodies may each be several links, and a textbook has no steps for those.
        let is_plain = guide.point == pin && model.points[pivot].links.contains(&link);
        let is_apart = distance(from, to) > study.design().tolerance();
        let has_angle = known.has_failed || self.pose.angles[link].is_some();
        if !(is_plain && is_apart && has_angle && known.points[pivot] && known.points[pin]) {
            return None;
        }

        let (lever, name_pivot, name_pin) =
            (&model.links[link].name, self.name(pivot), self.name(pin));
        let index = self.dyad_index(pin);
        let span = self.length(self.own_symbol("d", index), distance(from, to));
        let delta = self.angle(self.own_symbol("δ", index), direction(from, to));
        self.subheading(format!("{lever} and its slot"));
        self.say(format!(
            "{lever} turns about {name_pivot} until its line meets {name_pin}. The distance and \
             the direction between the two:"
        ));
        self.step(&span, self.distance_formula(pivot, pin)?);
        self.step(&delta, self.direction_formula(pivot, pin)?);

        // In the lever's own frame. If an error took its shape away, the steps end here.
        let (Some(slot_angle), Some(slot_origin), Some(own_pivot)) = (
            direction_on_link(study, link, origin, through),
            study.local(link, origin),
            study.local(link, pivot),
        ) else {
            return Some(());
        };
        let [along, left] = along_and_left(slot_origin, slot_angle, own_pivot);
        if known.has_failed {
            let miss = self.lengths.show(left.abs());
            self.say(format!(
                "The line passes {miss} from {name_pivot}, which is more than that."
            ));
            return Some(());
        }

        let slide = self.slide(slider)?;
        let (side, half_turn) = if slide.value >= along {
            (1.0, 0.0)
        } else {
            (-1.0, 180.0)
        };
        let offset = self.length(self.own_symbol("e", index), left);
        let tilt = left.atan2((slide.value - along).abs()).to_degrees();
        let tilt = self.angle(self.own_symbol("ε", index), tilt);
        let run = if offset.is_zero() {
            span.formula()
        } else {
            let (e, value) = (offset.name(), &offset.shown);
            self.say(format!(
                "{name_pivot} lies {e} = {value} to the left of the line, which tilts it by:"
            ));
            self.step(&tilt, call("asin", offset.formula() / span.formula()));
            other_leg(&span, &offset)
        };

        self.say(format!(
            "The angle of {lever}, and the place of {name_pin} on its line:"
        ));
        let fixed_part = signed(half_turn - slot_angle);
        let tilted = delta.formula().plus_signed(side, tilt.unless_zero());
        let direction = Direction {
            formula: tilted + self.fixed_angle(fixed_part),
            value: delta.value + side * tilt.value + fixed_part,
        };
        self.direction_step(&self.link_angle(link)?, direction);
        let foot = self.length(self.own_symbol("f", index), along);
        self.step(&slide, foot.unless_zero().plus_signed(side, run));
        known.angles[link] = true;
        Some(())
    }

    /// How far a point lies along and to the left of the line from `origin` at the angle `alpha`.
    fn in_line_frame(
        &self,
        point: PointId,
        origin: Point,
        alpha: &Quantity,
    ) -> Option<[Formula; 2]> {
        let (point, origin) = (self.coordinates(point)?, self.components("0", origin));
        let [x, y] = [0, 1].map(|axis| point[axis].formula() - origin[axis].unless_zero());
        if alpha.value == 0.0 {
            return Some([x, y]);
        }
        let (cosine, sine) = (call("cos", alpha.formula()), call("sin", alpha.formula()));
        Some([
            x.clone() * cosine.clone() + y.clone() * sine.clone(),
            y * cosine - x * sine,
        ])
    }

    /// Where the crank pivots on the slider's line, crank, rod and line make a triangle.
    fn crank_triangle(
        &mut self,
        [b, c]: [PointId; 2],
        line: GuideLine,
        known: &Progress,
    ) -> Option<()> {
        let (model, points) = (self.study.model, &self.pose.points);
        let tolerance = self.study.design().tolerance();
        let is_on_line = |at: Point| line.along_and_left(at)[1].abs() <= tolerance;
        let links = model.points[b].links.iter();
        let a = links
            .flat_map(|&link| &model.links[link].points)
            .map(|each| each.point)
            .find(|&a| a != b && a != c && known.points[a] && points[a].is_some_and(is_on_line))?;
        if distance(points[a]?, points[c]?) <= tolerance {
            return None;
        }

        let corner = |points: [PointId; 3]| self.corner(symbol("∠", self.name(points[1])), points);
        let (at_a, at_b, at_c) = (corner([b, a, c])?, corner([a, b, c])?, corner([b, c, a])?);
        let (pivot, triangle) = (
            self.name(a),
            [a, b, c].map(|point| self.name(point)).join("-"),
        );
        self.say(format!(
            "{pivot} lies on the line too, so the angles of triangle {triangle} add up to a \
             straight one:"
        ));
        self.step(
            &at_b,
            self.fixed_angle(180.0) - at_a.formula() - at_c.formula(),
        );
        self.warn_of_sines([&at_b, &self.span(a, c)?], [&at_a, &self.span(b, c)?]);
        Some(())
    }
}

/// By Pythagoras.
fn other_leg(hypotenuse: &Quantity, leg: &Quantity) -> Formula {
    (hypotenuse.formula().square() - leg.formula().square()).root()
}
