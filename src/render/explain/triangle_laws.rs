//! The laws of cosines and of sines, and the two ways in which they let a student down: a cosine
//! beyond ±1, and an obtuse angle that `asin` cannot give.

use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, Symbol, call, constant};
use crate::text::fixed;

/// The decimals of a sine or a cosine that no angle has. A cosine gets more, up to the most, if it
/// takes them to show that it is beyond ±1.
pub(super) const RATIO_DECIMALS: usize = 4;
const MOST_RATIO_DECIMALS: usize = 12;
/// Nearer to a right angle than this, the rounded numbers could give a sine above one.
const CLEARLY_OBTUSE: f64 = 91.0;

/// The cosine of the angle between the first two sides: (a² + b² − c²) / 2ab.
pub(super) fn cosine_rule(sides: [&Quantity; 3]) -> Formula {
    let [a, b, c] = sides.map(Quantity::formula);
    (a.clone().square() + b.clone().square() - c.square()) / (constant("2") * a * b)
}

/// That angle itself.
pub(super) fn angle_by_cosines(sides: [&Quantity; 3]) -> Formula {
    call("acos", cosine_rule(sides))
}

/// The side opposite the angle between two others: √(a² + b² − 2ab cos γ).
pub(super) fn third_side(a: &Quantity, b: &Quantity, angle: Formula) -> Formula {
    let squares = a.formula().square() + b.formula().square();
    (squares - constant("2") * a.formula() * b.formula() * call("cos", angle)).root()
}

/// The sine of the angle opposite `side`, from another angle and the side opposite that.
pub(super) fn sine_rule(side: &Quantity, angle: Formula, its_side: &Quantity) -> Formula {
    side.formula() * call("sin", angle) / its_side.formula()
}

impl Explainer<'_, '_> {
    /// The step that has no answer: the cosine of the angle between the first two sides.
    pub(super) fn impossible_cosine(&mut self, angle: Symbol, sides: [&Quantity; 3]) {
        let [a, b, c] = sides.map(|side| side.value);
        let cosine = (a * a + b * b - c * c) / (2.0 * a * b);
        let for_two_digits_of_excess = 1.0 - (cosine.abs() - 1.0).log10().floor();
        let decimals =
            for_two_digits_of_excess.clamp(RATIO_DECIMALS as f64, MOST_RATIO_DECIMALS as f64);
        let left = call("cos", Formula::Unknown(angle));
        self.step_to(left, cosine_rule(sides), fixed(cosine, decimals as usize));
    }

    /// Each pair is an angle and the side opposite it. If the first angle is obtuse, this shows
    /// what the law of sines would make of it.
    pub(super) fn warn_of_sines(
        &mut self,
        [angle, side]: [&Quantity; 2],
        [other, its_side]: [&Quantity; 2],
    ) {
        let supplement = self.angle(angle.symbol.clone(), 180.0 - angle.value);
        if angle.value <= CLEARLY_OBTUSE || supplement.is_zero() {
            return;
        }
        let (name, value) = (angle.name(), &angle.shown);
        self.say(format!(
            "The law of sines would mislead here. {name} is obtuse, {value}, but asin gives its \
             supplement:"
        ));
        let other = if other.symbol.base.is_empty() {
            constant(other.number.clone())
        } else {
            other.formula()
        };
        let formula = call("asin", sine_rule(side, other, its_side));
        self.step_to(formula.clone(), formula, supplement.shown);
    }
}
