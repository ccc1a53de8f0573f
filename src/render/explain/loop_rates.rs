//! The velocity and acceleration equations: the loop equations, differentiated in time.
//!
//! A vector of length r in the direction θ has derivatives along itself and square to itself:
//!
//! | | Along | A quarter turn ahead |
//! |---|---|---|
//! | Velocity | v | r·ω |
//! | Acceleration | a − r·ω² | r·α + 2·v·ω |
//!
//! Here v and a are the rates of r, and ω and α those of θ. The term −r·ω² is the centripetal one,
//! and 2·v·ω is Coriolis's. The rates' values come from the checker, as ordinary queries.

use super::document::Passage;
use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, constant, symbol};
use super::loop_equations::{Component, VectorLoop, variables};
use super::loop_vectors::{JointVariable, LoopVector};
use crate::analysis::{Ruler, Study};
use crate::model::{Driven, Model};
use crate::numeric::Real;

/// The queries whose values the equations need. Empty unless every drive has a speed.
pub fn rate_queries(model: &Model) -> Vec<String> {
    if model.inputs().is_empty() || model.inputs().iter().any(|drive| drive.speed.is_none()) {
        return Vec::new();
    }
    let links = model
        .links
        .iter()
        .map(|link| format!("angle({})", link.name));
    let slides = model
        .sliders
        .iter()
        .map(|slider| format!("slide({})", slider.name));
    let mut measures: Vec<String> = links.chain(slides).collect();
    for drive in &model.drives {
        if let Some(Driven::Distance(from, to)) = drive.target {
            let [from, to] = [from, to].map(|end| model.point_name(end));
            measures.extend([drive.name.clone(), format!("angle({from}, {to})")]);
        }
    }
    let queries = |measure: &String| Order::BOTH.map(|order| order.query(measure));
    measures.iter().flat_map(queries).collect()
}

/// A rate is shown to so many digits, with no more decimals than the smallest one needs. Any
/// smaller may be the rounding of a zero.
const RATE_DIGITS: i32 = 4;
const SMALLEST_RATE: f64 = 1e-4;

/// Which derivative in time.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Velocity,
    Acceleration,
}

/// A variable's derivatives in time, with angles in radians.
struct Rates {
    velocity: Quantity,
    acceleration: Quantity,
}

/// One entry of the table above.
struct RateTerm {
    size: Formula,
    value: f64,
    /// The quarter turns by which it is ahead of the vector.
    lead: usize,
}

impl Order {
    const BOTH: [Order; 2] = [Order::Velocity, Order::Acceleration];

    fn pick<T>(self, velocity: T, acceleration: T) -> T {
        match self {
            Order::Velocity => velocity,
            Order::Acceleration => acceleration,
        }
    }

    fn query(self, measure: &str) -> String {
        format!("{}({measure})", self.pick("rate", "accel"))
    }
}

impl Rates {
    fn of_order(&self, order: Order) -> &Quantity {
        order.pick(&self.velocity, &self.acceleration)
    }
}

impl Explainer<'_, '_> {
    /// `study` is of the same design, with the [`rate_queries`].
    pub(super) fn loop_rates(&mut self, loops: &[VectorLoop], study: &Study) {
        for order in Order::BOTH {
            self.subheading(order.pick("Velocity", "Acceleration"));
            if !self.attempt(|this| this.differentiate(loops, study, order)) {
                return self.say("The rates have no value in this pose.");
            }
        }
    }

    /// `None` if a variable lacks either of its rates, as at a singular pose.
    fn differentiate(&mut self, loops: &[VectorLoop], study: &Study, order: Order) -> Option<()> {
        let mut components = Vec::new();
        for vectors in loops {
            for axis in 0..2 {
                components.push(self.derivative_along(vectors, axis, study, order)?);
            }
        }
        components.retain(|component| !component.sum.is_nothing());
        self.say(order.pick(
            "Differentiating the components by time, with angles in radians:",
            "And once more:",
        ));
        for component in &components {
            self.passages.push(Passage::Equation(component.sum.clone()));
        }

        let (given, unknown): (Vec<_>, Vec<_>) = variables(loops)
            .into_iter()
            .partition(|variable| variable.is_given);
        for (text, variables) in [
            ("The drive gives:", given),
            (
                "The equations are linear in the other rates, and give:",
                unknown,
            ),
        ] {
            if !variables.is_empty() {
                self.say(text);
            }
            for variable in variables {
                self.state(self.rates(study, variable)?.of_order(order));
            }
        }

        self.say("Put back in:");
        for component in components {
            self.put_back(component, order.pick("/s", "/s²"));
        }
        Some(())
    }

    fn derivative_along(
        &self,
        vectors: &[LoopVector],
        axis: usize,
        study: &Study,
        order: Order,
    ) -> Option<Component> {
        let (mut sum, mut residual) = (Formula::NOTHING, 0.0);
        for vector in vectors {
            for RateTerm { size, value, lead } in self.rate_terms(vector, study, order)? {
                // The term points at θ + 90°·lead, and the axis at 90°·axis.
                let quarters = (4 + axis - lead) % 4;
                let sign = if quarters < 2 { 1.0 } else { -1.0 };
                residual += vector.sign * value * vector.bearing.unit()?[quarters % 2] * sign;
                sum = self.add_term(sum, vector, size, quarters);
            }
        }
        Some(Component {
            axis,
            sum,
            residual,
        })
    }

    fn rate_terms(
        &self,
        vector: &LoopVector,
        study: &Study,
        order: Order,
    ) -> Option<Vec<RateTerm>> {
        let mut terms = Vec::new();
        let mut add = |size, value, lead| terms.push(RateTerm { size, value, lead });

        let mut speed = None;
        if let Some(length) = vector.length.variable() {
            let rates = self.rates(study, length)?;
            let own = rates.of_order(order);
            add(own.formula(), own.value, 0);
            speed = Some(rates.velocity);
        }
        if let Some(angle) = &vector.bearing.angle {
            let (r, length) = (vector.length.formula(), vector.length.value()?);
            let rates = self.rates(study, angle)?;
            let (own, omega) = (rates.of_order(order), &rates.velocity);
            add(r.clone() * own.formula(), length * own.value, 1);
            if order == Order::Acceleration {
                add(
                    r * omega.formula().square(),
                    length * omega.value.square(),
                    2,
                );
                if let Some(speed) = speed {
                    let coriolis = constant("2") * speed.formula() * omega.formula();
                    add(coriolis, 2.0 * speed.value * omega.value, 1);
                }
            }
        }
        Some(terms)
    }

    fn rates(&self, study: &Study, variable: &JointVariable) -> Option<Rates> {
        Some(Rates {
            velocity: self.rate(study, variable, Order::Velocity)?,
            acceleration: self.rate(study, variable, Order::Acceleration)?,
        })
    }

    fn rate(&self, study: &Study, variable: &JointVariable, order: Order) -> Option<Quantity> {
        // The added queries come after the file's own.
        let (name, queries) = (order.query(&variable.measure), &study.model.queries);
        let query = queries.iter().rposition(|query| query.name == name)?;
        let mut value = study.analysis.queries()[query].value()? * queries[query].unit.size;

        let mut unit = self.lengths.unit.clone();
        let mut letter = order.pick("v", "a");
        if variable.is_angle {
            (unit.symbol, unit.size) = ("rad".to_owned(), 1.0);
            (letter, value) = (order.pick("ω", "α"), value.to_radians());
        }
        unit.symbol += order.pick("/s", "/s^2");
        let ruler = Ruler::in_unit(&unit).resolving(value.abs().max(SMALLEST_RATE), RATE_DIGITS);

        // The rate of θ3 is ω3, and that of a drive q is ω_q.
        let own = &variable.symbol;
        let index = if variable.is_given {
            &own.base
        } else {
            &own.index
        };
        Some(Quantity::new(symbol(letter, index), value, &ruler))
    }
}
