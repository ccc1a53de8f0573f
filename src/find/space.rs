//! The varied numbers as coordinates from 0 to 1.
//!
//! The search works on a *place* in this unit cube, so that a step means the same in every
//! variable. A positive range that spans a decade or more gets a logarithmic scale: a crank of 1 and
//! one of 100 are then equally likely, and each changes in proportion to itself.

pub struct Space {
    pub variables: Vec<Variable>,
}

/// In internal units.
#[derive(Clone, Copy)]
pub struct Variable {
    pub low: f64,
    pub high: f64,
    /// It may lie outside the range.
    pub written: f64,
    /// It is an angle with a whole turn for its range, so its two ends may be the same design.
    pub is_whole_turn: bool,
}

const LOGARITHMIC_FROM: f64 = 10.0;
/// Two designs are distinct if some value differs by this share of its range.
const DISTINCT: f64 = 0.05;

impl Space {
    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn values(&self, place: &[f64]) -> Vec<f64> {
        self.variables
            .iter()
            .zip(place)
            .map(|(variable, &share)| variable.value(share))
            .collect()
    }

    /// The nearest place to these values.
    pub fn place(&self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        self.variables
            .iter()
            .zip(values)
            .map(|(variable, value)| variable.share(value))
            .collect()
    }

    /// By variable: how far these values are from the written ones, as a share of its range.
    pub fn changes(&self, values: &[f64]) -> Vec<f64> {
        self.variables
            .iter()
            .zip(values)
            .map(|(it, value)| (value - it.written) / it.width())
            .collect()
    }

    pub fn are_distinct(&self, first: &[f64], second: &[f64]) -> bool {
        let mut pairs = self.variables.iter().zip(first.iter().zip(second));
        pairs.any(|(variable, (a, b))| (a - b).abs() >= DISTINCT * variable.width())
    }
}

impl Variable {
    pub fn width(&self) -> f64 {
        self.high - self.low
    }

    /// Exact at the ends.
    pub fn value(&self, share: f64) -> f64 {
        match self.decades() {
            _ if share >= 1.0 => self.high,
            Some(logarithm) => self.low * (share * logarithm).exp(),
            None => self.low + share * self.width(),
        }
    }

    pub fn share(&self, value: f64) -> f64 {
        let value = value.clamp(self.low, self.high);
        match self.decades() {
            Some(logarithm) => (value / self.low).ln() / logarithm,
            None => (value - self.low) / self.width(),
        }
    }

    /// The derivative of the value by its share, at this value.
    pub fn slope(&self, value: f64) -> f64 {
        self.decades()
            .map_or(self.width(), |logarithm| value * logarithm)
    }

    /// The logarithm of high over low, if the scale is logarithmic.
    fn decades(&self) -> Option<f64> {
        (self.low > 0.0 && self.high >= LOGARITHMIC_FROM * self.low)
            .then(|| (self.high / self.low).ln())
    }
}
