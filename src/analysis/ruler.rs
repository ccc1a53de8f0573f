//! Writes quantities in the user's units, with as many digits as tell the story.
//!
//! A message that says "100 mm is too long for 100 mm" helps nobody. So a ruler starts with two
//! decimals, and is told of each small difference that it has to resolve.

use crate::model::{Dimension, Model, ShownUnit};
use crate::text::{fixed, significant};

const LEAST_DECIMALS: usize = 2;
/// Past this a detail is noise, and a line of zeros would only hide the rest.
const MOST_DECIMALS: i32 = 30;
/// A number within this share of a last digit from a round one is that one, with rounding.
const NEARLY_ROUND: f64 = 1e-6;
/// A value that is round to so many digits is round; the digits after them are rounding.
const SOUND_DIGITS: usize = 12;
/// The same as a share of the value.
const SOUND_SHARE: f64 = 1e-12;
/// A value is taken to be as the user wrote it if it has no more digits than the first of these,
/// as far as the second shows.
const WRITTEN_DIGITS: [usize; 2] = [10, 14];

/// Formats quantities of one dimension. It takes them in internal units.
pub struct Ruler {
    pub unit: ShownUnit,
    decimals: usize,
}

impl Ruler {
    /// With two decimals, or more where they would not show a quantity of `size` to three digits.
    pub fn new(model: &Model, dimension: Dimension, size: f64) -> Ruler {
        let (unit, decimals) = (model.units.shown(dimension), LEAST_DECIMALS);
        Ruler { unit, decimals }.resolving(size, 3)
    }

    /// For a mechanism of this size.
    pub fn lengths(model: &Model, size: f64) -> Ruler {
        Ruler::new(model, Dimension::LENGTH, size)
    }

    pub fn angles(model: &Model) -> Ruler {
        Ruler::new(model, Dimension::ANGLE, 90.0)
    }

    pub fn in_unit(unit: &ShownUnit) -> Ruler {
        Ruler {
            unit: unit.clone(),
            decimals: LEAST_DECIMALS,
        }
    }

    pub fn with_decimals(self, decimals: Option<usize>) -> Ruler {
        let decimals = decimals.unwrap_or(self.decimals);
        Ruler { decimals, ..self }
    }

    /// With enough decimals to show `detail` to so many digits.
    pub fn resolving(self, detail: f64, digits: i32) -> Ruler {
        let shown = detail.abs() / self.unit.size * (1.0 + NEARLY_ROUND);
        let first_digit = shown.log10().floor();
        if !first_digit.is_finite() {
            return self;
        }
        let needed = (digits - 1 - first_digit as i32).clamp(0, MOST_DECIMALS);
        let decimals = self.decimals.max(needed as usize);
        Ruler { decimals, ..self }
    }

    /// Without its unit. A round value is shown without the zeros that would suggest rounding.
    pub fn number(&self, value: f64) -> String {
        let shown = value / self.unit.size;
        let (rounded, exact) = (
            fixed(shown, self.decimals),
            significant(shown, SOUND_DIGITS),
        );
        let is_round =
            exact.len() <= rounded.len() && rounded.parse::<f64>() == exact.parse::<f64>();
        if is_round { exact } else { rounded }
    }

    pub fn show(&self, value: f64) -> String {
        self.unit.attach(&self.number(value))
    }

    /// As the user wrote it, not rounded to the decimals. A computed value is just shown.
    pub fn exact(&self, value: f64) -> String {
        let [short, long] =
            WRITTEN_DIGITS.map(|digits| significant(value / self.unit.size, digits));
        if short == long {
            self.unit.attach(&short)
        } else {
            self.show(value)
        }
    }

    /// The nearest value that can be shown, above it for a positive `sense` and else below.
    pub fn round_toward(&self, value: f64, sense: f64) -> f64 {
        let steps = 10f64.powi(self.decimals as i32) / self.unit.size;
        sense * (sense * value * steps - NEARLY_ROUND).ceil() / steps
    }

    /// "20 to 30 mm". It is rounded inward, so that every value in the range shown is in the true one.
    pub fn range(&self, low: f64, high: f64) -> String {
        let (inner_low, inner_high) = (self.round_toward(low, 1.0), self.round_toward(high, -1.0));
        let end = |exact: f64, inner: f64| {
            let is_round = (exact - inner).abs() <= SOUND_SHARE * exact.abs();
            if is_round || inner_low > inner_high {
                self.number(exact)
            } else {
                fixed(inner / self.unit.size, self.decimals)
            }
        };
        let (mut first, last) = (end(low, inner_low), end(high, inner_high));
        if self.unit.symbol == "deg" {
            first = self.unit.attach(&first);
        }
        format!("{first} to {}", self.unit.attach(&last))
    }
}
