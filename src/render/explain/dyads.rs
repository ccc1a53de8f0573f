//! Each kind of dyad as a textbook works it.

use super::document::Passage;
use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, call, constant, symbol};
use super::trig::Progress;
use crate::model::{Line, LinkId, PointId, SliderId};
use crate::render::plane::{along_and_left, direction, distance, is_placed, line_of, signed, turn};
use crate::solve::{Arm, ClosureId};
use crate::text::fixed;

/// The cosine of the angle between the first two sides.
pub(super) fn cosine_rule([a, b, opposite]: [&Quantity; 3]) -> Formula {
    (a.formula().square() + b.formula().square() - opposite.formula().square())
        / (constant("2") * a.formula() * b.formula())
}

/// The side opposite the angle between two others.
pub(super) fn third_side(a: &Quantity, b: &Quantity, angle: Formula) -> Formula {
    (a.formula().square() + b.formula().square()
        - constant("2") * a.formula() * b.formula() * call("cos", angle))
    .root()
}

impl Explainer<'_, '_> {
    /// False if the closure cannot be shown from what is known.
    pub(super) fn pin_triangle(
        &mut self,
        closure: ClosureId,
        c: PointId,
        arms: [Arm; 2],
        known: &mut Progress,
    ) -> bool {
        let (study, points) = (self.study, &self.pose.points);
        let four_bar = study
            .plan
            .four_bar_at(study.model, c)
            .map(|found| found.points)
            .filter(|found| arms.iter().all(|arm| found.contains(&arm.centre)));
        let [b, d] = four_bar.map_or(arms.map(|arm| arm.centre), |[_, b, _, d]| [b, d]);
        if !known.points[b]
            || !known.points[d]
            || (!is_placed(points[c]) && !known.has_failed)
            || distance(points[b], points[d]) <= study.design().tolerance()
        {
            return false;
        }
        let index = if study.plan.closures.len() > 1 {
            self.name(c)
        } else {
            ""
        };
        let [first, second] = [self.span(b, c), self.span(d, c)];
        let diagonal = self.length(self.own_symbol("d", index), distance(points[b], points[d]));
        let [name_b, name_c, name_d] = [b, c, d].map(|point| self.name(point));
        self.passages.push(Passage::Subheading(format!(
            "Triangle {name_b}-{name_c}-{name_d}"
        )));
        self.say(format!(
            "Two of its sides are {} and {}. The third, {}, runs from {name_b} to {name_d}.",
            first.name(),
            second.name(),
            diagonal.name()
        ));
        let crank = four_bar
            .map(|found| found[0])
            .filter(|&a| known.points[a])
            .and_then(|a| Some((a, self.known_direction(a, b, known)?)));
        match &crank {
            Some((a, along)) => {
                let ground = direction(points[*a], points[d]);
                self.say(format!(
                    "By the law of cosines in triangle {}-{name_b}-{name_d}:",
                    self.name(*a)
                ));
                let included = along.clone() - self.fixed_angle(ground);
                self.step(
                    &diagonal,
                    third_side(&self.span(*a, b), &self.span(*a, d), included),
                );
            }
            None => {
                let [x, y] = self.offset(b, d);
                self.step(&diagonal, (x.square() + y.square()).root());
            }
        }
        let gamma = self.angle(
            self.own_symbol("γ", index),
            turn(points[b], points[c], points[d]).abs(),
        );
        self.say(format!("The angle at {name_c}, by the law of cosines:"));
        if known.has_failed {
            self.no_angle(&gamma, [&first, &second, &diagonal]);
            self.say(format!(
                "No angle has that cosine, so {} cannot close.",
                study.closure_name(closure)
            ));
            return true;
        }
        self.step(
            &gamma,
            call("acos", cosine_rule([&first, &second, &diagonal])),
        );

        let toward_b = direction(points[d], points[b]);
        let (base, base_value) = match crank {
            Some((a, _)) => {
                let (phi, toward_a) = (
                    turn(points[a], points[d], points[b]),
                    direction(points[d], points[a]),
                );
                let angle = self.angle(self.own_symbol("φ", index), phi.abs());
                self.say(format!(
                    "The angle at {name_d} from {} to {name_b}, and that from {name_b} to {name_c}:",
                    self.name(a)
                ));
                self.step(
                    &angle,
                    call(
                        "acos",
                        cosine_rule([&self.span(a, d), &diagonal, &self.span(a, b)]),
                    ),
                );
                (
                    self.fixed_angle(toward_a).plus_signed(phi, angle.formula()),
                    toward_a + phi,
                )
            }
            None => {
                let angle = self.angle(self.own_symbol("δ", index), toward_b);
                self.say(format!(
                    "The direction from {name_d} to {name_b}, and the angle at {name_d} from there to {name_c}:"
                ));
                self.step(&angle, self.bearing(d, b));
                (angle.formula(), toward_b)
            }
        };
        let side = turn(points[b], points[d], points[c]);
        let psi = self.angle(self.own_symbol("ψ", index), side.abs());
        self.step(
            &psi,
            call("acos", cosine_rule([&second, &diagonal, &first])),
        );
        self.warn_of_sines([&gamma, &diagonal], [&psi, &first]);
        self.warn_of_sines([&psi, &first], [&gamma, &diagonal]);
        if let Some(a) = four_bar.map(|found| found[0]).filter(|&a| known.points[a]) {
            let corner = |name: &str, [p, q, r]: [PointId; 3]| {
                self.angle(
                    self.own_symbol(name, index),
                    turn(points[p], points[q], points[r]).abs(),
                )
            };
            self.warn_of_sines(
                [&corner("φ", [a, d, b]), &self.span(a, b)],
                [&corner("", [b, a, d]), &diagonal],
            );
        }

        self.say(format!("{name_c} lies {} of the line from {name_b} to {name_d}. The directions to it from {name_d} and from {name_b} are then:", if side <= 0.0 { "left" } else { "right" }));
        let from_d = self.arm_direction(
            d,
            c,
            (base.plus_signed(side, psi.formula()), base_value + side),
            known,
        );
        self.arm_direction(
            b,
            c,
            (
                from_d.formula().plus_signed(side, gamma.formula()),
                from_d.value + gamma.value.copysign(side),
            ),
            known,
        );
        self.place(c, self.coordinates(d), second.formula(), from_d.formula());
        known.points[c] = true;
        true
    }

    pub(super) fn rod_and_line(
        &mut self,
        Arm {
            centre: b, end: c, ..
        }: Arm,
        slider: SliderId,
        known: &mut Progress,
    ) -> bool {
        let (study, points) = (self.study, &self.pose.points);
        if let Some(Line::OnLink { link, .. }) =
            study.model.sliders[slider].guide.map(|guide| guide.line)
        {
            self.show_angle(link, known);
        }
        let Some((origin, heading)) = line_of(study, self.pose, slider)
            .filter(|_| known.points[b] && (known.has_failed || is_placed(points[c])))
        else {
            return false;
        };
        let (index, [name_b, name_c]) = (
            if study.plan.closures.len() > 1 {
                self.name(c)
            } else {
                ""
            },
            [b, c].map(|point| self.name(point)),
        );
        let (rod, [along, left]) = (self.span(b, c), along_and_left(origin, heading, points[b]));
        let (foot, height) = (
            self.length(self.own_symbol("f", index), along),
            self.length(self.own_symbol("h", index), left),
        );
        self.passages.push(Passage::Subheading(format!(
            "{} and the line of {}",
            rod.name(),
            study.model.sliders[slider].name
        )));
        self.say(format!("{} is the hypotenuse of a right triangle on the line. {name_b} lies {} along the line from its origin, and {} to the left of it:", rod.name(), foot.name(), height.name()));
        let (start, alpha) = (
            [0, 1].map(|axis| self.length(symbol(["x", "y"][axis], "0"), origin[axis])),
            self.angle(self.own_symbol("α", ""), heading),
        );
        let [x, y] =
            [0, 1].map(|axis| self.coordinates(b)[axis].formula() - start[axis].unless_zero());
        let (cosine, sine) = (call("cos", alpha.formula()), call("sin", alpha.formula()));
        let turned = [
            x.clone() * cosine.clone() + y.clone() * sine.clone(),
            y.clone() * cosine - x.clone() * sine,
        ];
        for (result, formula) in
            [&foot, &height]
                .into_iter()
                .zip(if heading == 0.0 { [x, y] } else { turned })
        {
            self.step(result, formula);
        }
        let beta = self.own_symbol("β", index);
        if known.has_failed {
            let sine = call(
                "sin",
                Formula::Value {
                    symbol: Some(beta),
                    number: String::new(),
                },
            );
            self.passages.push(Passage::Step(
                sine,
                height.formula() / rod.formula(),
                constant(fixed(left / rod.value, 4)),
            ));
            self.say(format!(
                "No angle has that sine, so {} cannot reach the line.",
                rod.name()
            ));
            return true;
        }
        let slide = self.slide(slider);
        let side = if slide.value >= along { 1.0 } else { -1.0 };
        let beta = self.angle(beta, left.atan2((slide.value - along).abs()).to_degrees());
        self.say(format!(
            "By the angle between {} and the line, with {name_c} {} {name_b} along it:",
            rod.name(),
            if side > 0.0 { "ahead of" } else { "behind" }
        ));
        self.step(&beta, call("asin", height.formula() / rod.formula()));
        self.step(
            &slide,
            foot.formula()
                .plus_signed(side, rod.formula() * call("cos", beta.formula())),
        );
        self.say("By Pythagoras, which must give the same:");
        self.step(
            &slide,
            foot.formula().plus_signed(
                side,
                (rod.formula().square() - height.formula().square()).root(),
            ),
        );
        self.say(format!("The direction from {name_b} to {name_c}:"));
        let back = if side > 0.0 { 0.0 } else { 180.0 };
        let formula =
            (alpha.unless_zero() + self.fixed_angle(back)).plus_signed(-side, beta.formula());
        self.arm_direction(b, c, (formula, heading + back - side * beta.value), known);
        self.crank_triangle([b, c], (origin, heading), known);
        known.points[c] = true;
        let [x, y] = self.coordinates(c);
        self.say(format!("That puts {name_c} at ({}, {}).", x.shown, y.shown));
        true
    }

    pub(super) fn lever(
        &mut self,
        slider: SliderId,
        pivot: PointId,
        pin: PointId,
        known: &mut Progress,
    ) -> bool {
        let (study, points) = (self.study, &self.pose.points);
        let Some(Line::OnLink {
            link,
            origin,
            through,
        }) = study.model.sliders[slider]
            .guide
            .filter(|guide| guide.point == pin)
            .map(|guide| guide.line)
        else {
            return false;
        };
        let is_own = study.model.points[pivot].links.contains(&link)
            && distance(points[pivot], points[pin]) > study.design().tolerance();
        if !(is_own
            && known.points[pivot]
            && known.points[pin]
            && (known.has_failed || self.pose.angles[link].is_finite()))
        {
            return false;
        }
        let (index, lever) = (
            if study.plan.closures.len() > 1 {
                self.name(pin)
            } else {
                ""
            },
            &study.model.links[link].name,
        );
        let own = direction(study.local(link, origin), study.local(link, through));
        let [foot, left] = along_and_left(study.local(link, origin), own, study.local(link, pivot));
        let (span, offset) = (
            self.length(
                self.own_symbol("d", index),
                distance(points[pivot], points[pin]),
            ),
            self.length(self.own_symbol("e", index), left),
        );
        self.passages
            .push(Passage::Subheading(format!("{lever} and its slot")));
        self.say(format!(
            "{lever} turns about {} until its line meets {}. The distance and the direction between the two:",
            self.name(pivot),
            self.name(pin)
        ));
        let ([x, y], delta) = (
            self.offset(pivot, pin),
            self.angle(
                self.own_symbol("δ", index),
                direction(points[pivot], points[pin]),
            ),
        );
        self.step(&span, (x.square() + y.square()).root());
        self.step(&delta, self.bearing(pivot, pin));
        if known.has_failed {
            self.say(format!(
                "The line passes {} from {}, which is more than that.",
                self.lengths.show(left.abs()),
                self.name(pivot)
            ));
            return true;
        }
        let slide = self.slide(slider);
        let side = if slide.value >= foot { 1.0 } else { -1.0 };
        let tilt = self.angle(
            self.own_symbol("ε", index),
            left.atan2((slide.value - foot).abs()).to_degrees(),
        );
        let mut run = span.formula();
        if !offset.is_zero() {
            self.say(format!(
                "{} lies {} = {} to the left of the line, which tilts it by:",
                self.name(pivot),
                offset.name(),
                offset.shown
            ));
            self.step(&tilt, call("asin", offset.formula() / span.formula()));
            run = (span.formula().square() - offset.formula().square()).root();
        }
        let fixed_part = signed(if side > 0.0 { 0.0 } else { 180.0 } - own);
        self.say(format!(
            "The angle of {lever}, and the place of {} on its line:",
            self.name(pin)
        ));
        let formula =
            delta.formula().plus_signed(side, tilt.unless_zero()) + self.fixed_angle(fixed_part);
        self.direction_step(
            &self.link_angle(link),
            formula,
            delta.value + side * tilt.value + fixed_part,
        );
        self.step(
            &slide,
            self.length(self.own_symbol("f", index), foot)
                .unless_zero()
                .plus_signed(side, run),
        );
        known.angles[link] = true;
        true
    }

    /// The step that has no answer.
    pub(super) fn no_angle(&mut self, angle: &Quantity, sides: [&Quantity; 3]) {
        let [a, b, c] = sides.map(|side| side.value);
        let cosine = (a * a + b * b - c * c) / (2.0 * a * b);
        let decimals = (1.0 - (cosine.abs() - 1.0).log10().floor()).clamp(4.0, 12.0) as usize;
        self.passages.push(Passage::Step(
            call("cos", angle.formula()),
            cosine_rule(sides),
            constant(fixed(cosine, decimals)),
        ));
    }

    /// Each pair is an angle and the side opposite it. Says so if the first angle is obtuse.
    pub(super) fn warn_of_sines(
        &mut self,
        [angle, side]: [&Quantity; 2],
        [other, its_side]: [&Quantity; 2],
    ) {
        let supplement = self.angle(angle.symbol.clone(), 180.0 - angle.value);
        // Nearer to a right angle, the rounded numbers could give a sine above one.
        if angle.value > 91.0 && !supplement.is_zero() {
            self.say(format!(
                "The law of sines would mislead here. {} is obtuse, {}, but asin gives its supplement:",
                angle.name(),
                angle.shown
            ));
            let other = if other.symbol.base.is_empty() {
                constant(other.number.clone())
            } else {
                other.formula()
            };
            let formula = call(
                "asin",
                side.formula() * call("sin", other) / its_side.formula(),
            );
            self.passages.push(Passage::Step(
                formula.clone(),
                formula,
                constant(supplement.shown),
            ));
        }
    }

    /// Where the crank pivots on the slider's line, crank, rod and line make a triangle.
    fn crank_triangle(
        &mut self,
        [b, c]: [PointId; 2],
        (origin, heading): ([f64; 2], f64),
        known: &Progress,
    ) {
        let (model, points) = (self.study.model, &self.pose.points);
        let neighbours = model.points[b]
            .links
            .iter()
            .flat_map(|&link| model.links[link].points.iter().map(|each| each.point));
        let is_pivot = |&a: &PointId| {
            a != b
                && a != c
                && known.points[a]
                && along_and_left(origin, heading, points[a])[1].abs()
                    <= self.study.design().tolerance()
        };
        let Some(a) = neighbours
            .into_iter()
            .find(is_pivot)
            .filter(|&a| distance(points[a], points[c]) > self.study.design().tolerance())
        else {
            return;
        };
        let corner = |[p, q, r]: [PointId; 3]| {
            self.angle(
                symbol("∠", self.name(q)),
                turn(points[p], points[q], points[r]).abs(),
            )
        };
        let [at_a, at_b, at_c] = [[b, a, c], [a, b, c], [b, c, a]].map(corner);
        self.say(format!(
            "{} lies on the line too, so the angles of triangle {}-{}-{} add up to a straight one:",
            self.name(a),
            self.name(a),
            self.name(b),
            self.name(c)
        ));
        self.step(
            &at_b,
            self.fixed_angle(180.0) - at_a.formula() - at_c.formula(),
        );
        self.warn_of_sines([&at_b, &self.span(a, c)], [&at_a, &self.span(b, c)]);
    }

    /// The direction between two points of a link whose angle is known.
    fn known_direction(&self, from: PointId, to: PointId, known: &Progress) -> Option<Formula> {
        let link = self
            .study
            .model
            .common_link(from, to)
            .filter(|&link| known.angles[link])?;
        let (angle, offset) = (
            self.link_angle(link),
            direction(self.study.local(link, from), self.study.local(link, to)),
        );
        Some(angle.formula() + self.fixed_angle(offset))
    }

    /// The step to an arm's direction, which is its link's own angle if the link runs that way.
    fn arm_direction(
        &mut self,
        from: PointId,
        to: PointId,
        (formula, value): (Formula, f64),
        known: &mut Progress,
    ) -> Quantity {
        let model = self.study.model;
        let runs_along =
            |&link: &LinkId| [0, 1].map(|end| model.links[link].points[end].point) == [from, to];
        let result = match model.common_link(from, to).filter(runs_along) {
            Some(link) => {
                known.angles[link] = true;
                self.link_angle(link)
            }
            None => self.angle(
                symbol("θ", &format!("{}{}", self.name(from), self.name(to))),
                signed(value),
            ),
        };
        self.direction_step(&result, formula, value);
        result
    }
}
