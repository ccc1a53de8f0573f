//! Dimensions and units.
//!
//! Values are held in *internal units*: the file's length unit, degrees, seconds and kilograms. So
//! a plain file is computed in the very numbers it was written in, and whole turns are exact.
//!
//! Angle is a dimension of its own. That is what tells `2 rad/s` from `2 /s`, and makes a forgotten
//! conversion between degrees and radians an error.

use crate::numeric::DEGREES_PER_RADIAN;

/// Powers of length, angle, time and mass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dimension([i8; 4]);

/// A power this near to a whole number is one. It allows for the rounding of an exponent such as
/// `1/3`, which is about 1e-16.
const WHOLE_POWER_SLACK: f64 = 1e-12;

impl Dimension {
    pub const NONE: Dimension = Dimension([0; 4]);
    pub const LENGTH: Dimension = Dimension([1, 0, 0, 0]);
    pub const AREA: Dimension = Dimension([2, 0, 0, 0]);
    pub const ANGLE: Dimension = Dimension([0, 1, 0, 0]);
    pub const TIME: Dimension = Dimension([0, 0, 1, 0]);
    pub const MASS: Dimension = Dimension([0, 0, 0, 1]);
    pub const FORCE: Dimension = Dimension([1, 0, -2, 1]);
    pub const TORQUE: Dimension = Dimension([2, 0, -2, 1]);
    pub const ACCELERATION: Dimension = Dimension([1, 0, -2, 0]);
    pub const INERTIA: Dimension = Dimension([2, 0, 0, 1]);
    const PRESSURE: Dimension = Dimension([-1, 0, -2, 1]);
    const POWER: Dimension = Dimension([2, 0, -3, 1]);
    /// Far above any real formula's, and small enough for an `i8`.
    pub const MOST_POWER: f64 = 24.0;

    /// `self · other^power`, unless a power would be a fraction or past [`Self::MOST_POWER`].
    pub fn times(self, other: Dimension, power: f64) -> Option<Dimension> {
        let mut result = self;
        for (mine, theirs) in result.0.iter_mut().zip(other.0) {
            // Skipped, since `power` need not be finite.
            if theirs == 0 {
                continue;
            }
            let exact = f64::from(*mine) + f64::from(theirs) * power;
            let is_whole = (exact - exact.round()).abs() < WHOLE_POWER_SLACK;
            if !(is_whole && exact.abs() <= Self::MOST_POWER) {
                return None;
            }
            *mine = exact.round() as i8;
        }
        Some(result)
    }

    /// Of length, angle, time and mass.
    pub fn powers(self) -> [i32; 4] {
        self.0.map(i32::from)
    }

    pub fn length_power(self) -> i32 {
        self.0[0].into()
    }

    pub fn angle_power(self) -> i32 {
        self.0[1].into()
    }

    /// That of what pushes along an angle or a length.
    pub fn of_effort(self) -> Dimension {
        if self == Dimension::ANGLE {
            Dimension::TORQUE
        } else {
            Dimension::FORCE
        }
    }

    /// What is left when angles count as plain numbers, as radians do.
    pub fn without_angle(self) -> Dimension {
        Dimension([self.0[0], 0, self.0[2], self.0[3]])
    }

    fn name(self) -> Option<&'static str> {
        Some(match self.0 {
            [0, 0, 0, 0] => "a plain number",
            [1, 0, 0, 0] => "a length",
            [2, 0, 0, 0] => "an area",
            [0, 1, 0, 0] => "an angle",
            [0, 0, 1, 0] => "a time",
            [0, 0, 0, 1] => "a mass",
            [1, 0, -1, 0] => "a speed",
            [1, 0, -2, 0] => "an acceleration",
            [0, 1, -1, 0] => "an angular speed",
            [0, 1, -2, 0] => "an angular acceleration",
            [1, 0, -2, 1] => "a force",
            [2, 0, -2, 1] => "a torque",
            [2, 0, 0, 1] => "a moment of inertia",
            [0, 0, -2, 1] => "a force per length",
            [2, -1, -2, 1] => "a torque per angle",
            [-1, 0, -2, 1] => "a pressure",
            [2, 0, -3, 1] => "a power",
            _ => return None,
        })
    }
}

/// A unit with a name of its own, as opposed to a compound.
#[derive(Debug)]
pub struct NamedUnit {
    /// The symbol first. All but the symbol also take a plural `s` where `plural` is set.
    pub spellings: &'static [&'static str],
    plural: bool,
    pub dimension: Dimension,
    /// In micrometres, degrees, seconds and kilograms, which makes every length a whole number.
    size: f64,
}

/// The first three are the defaults for [`Units::KINDS`]. The grammar's `known_unit` must know the
/// same spellings.
pub static NAMED: [NamedUnit; 33] = [
    unit(&["mm", "millimeter", "millimetre"], Dimension::LENGTH, 1e3),
    unit(&["deg", "degree"], Dimension::ANGLE, 1.0),
    unit(&["N", "newton"], Dimension::FORCE, 1e6),
    unit(
        &["um", "micrometer", "micrometre", "micron"],
        Dimension::LENGTH,
        1.0,
    ),
    unit(&["cm", "centimeter", "centimetre"], Dimension::LENGTH, 1e4),
    unit(&["m", "meter", "metre"], Dimension::LENGTH, 1e6),
    unit(&["km", "kilometer", "kilometre"], Dimension::LENGTH, 1e9),
    NamedUnit {
        plural: false,
        ..unit(&["in", "inch", "inches"], Dimension::LENGTH, INCH)
    },
    NamedUnit {
        plural: false,
        ..unit(&["ft", "foot", "feet"], Dimension::LENGTH, FOOT)
    },
    unit(&["rad", "radian"], Dimension::ANGLE, DEGREES_PER_RADIAN),
    unit(&["rev", "revolution", "turn"], Dimension::ANGLE, 360.0),
    unit(&["ms", "millisecond"], Dimension::TIME, 1e-3),
    NamedUnit {
        plural: false,
        ..unit(&["s", "sec", "second", "seconds"], Dimension::TIME, 1.0)
    },
    unit(&["min", "minute"], Dimension::TIME, 60.0),
    unit(&["rpm"], Dimension([0, 1, -1, 0]), 6.0),
    unit(&["g", "gram"], Dimension::MASS, 1e-3),
    unit(&["kg", "kilogram"], Dimension::MASS, 1.0),
    unit(&["lb", "pound"], Dimension::MASS, POUND),
    unit(&["kN", "kilonewton"], Dimension::FORCE, 1e9),
    unit(&["lbf"], Dimension::FORCE, POUND_FORCE),
    unit(&["Pa", "pascal"], Dimension::PRESSURE, PASCAL),
    unit(&["kPa", "kilopascal"], Dimension::PRESSURE, 1e3 * PASCAL),
    unit(&["MPa", "megapascal"], Dimension::PRESSURE, 1e6 * PASCAL),
    NamedUnit {
        plural: false,
        ..unit(&["bar", "bars"], Dimension::PRESSURE, 1e5 * PASCAL)
    },
    unit(&["psi"], Dimension::PRESSURE, POUND_FORCE / (INCH * INCH)),
    unit(&["J", "joule"], Dimension::TORQUE, JOULE),
    unit(&["W", "watt"], Dimension::POWER, JOULE),
    unit(&["kW", "kilowatt"], Dimension::POWER, 1e3 * JOULE),
    NamedUnit {
        plural: false,
        ..unit(
            &["hp", "horsepower"],
            Dimension::POWER,
            550.0 * FOOT * POUND_FORCE,
        )
    },
    unit(&["oz", "ounce"], Dimension::MASS, POUND / 16.0),
    unit(&["ozf"], Dimension::FORCE, POUND_FORCE / 16.0),
    NamedUnit {
        plural: false,
        ..unit(&["slug", "slugs"], Dimension::MASS, POUND_FORCE / FOOT)
    },
    unit(&["%"], Dimension::NONE, 0.01),
];

/// By any of its spellings, in any letter case.
pub fn find(word: &str) -> Option<&'static NamedUnit> {
    let word = match word {
        "°" | "º" | "˚" => "deg",
        "µm" | "μm" | "µM" | "μM" => "um",
        word => word,
    };
    let singular = word.strip_suffix(['s', 'S']).unwrap_or(word);
    let among = |spellings: &[&str], word: &str| {
        spellings.iter().any(|each| each.eq_ignore_ascii_case(word))
    };
    NAMED.iter().find(|unit| {
        among(unit.spellings, word) || (unit.plural && among(&unit.spellings[1..], singular))
    })
}

/// A unit as results are shown in it.
#[derive(Clone, Debug, PartialEq)]
pub struct ShownUnit {
    /// Empty for a plain number.
    pub symbol: String,
    /// One of it, in internal units.
    pub size: f64,
}

impl ShownUnit {
    /// Joins a number, already in this unit, to the symbol: `12 mm`, `30°`, `2`.
    pub fn attach(&self, number: &str) -> String {
        match self.symbol.as_str() {
            "" => number.to_owned(),
            "deg" => format!("{number}°"),
            symbol => format!("{number} {symbol}"),
        }
    }
}

/// What the `units` line says: a length, an angle and a force, each of which may be missing.
#[derive(Clone, Debug, Default)]
pub struct Units {
    /// In the order of [`Units::KINDS`].
    pub stated: [Option<&'static NamedUnit>; 3],
    /// The line has an error, so a literal that it leaves without a unit is not reported again.
    pub broken: bool,
}

impl Units {
    /// The dimensions for which a file can state a unit.
    pub const KINDS: [Dimension; 3] = [Dimension::LENGTH, Dimension::ANGLE, Dimension::FORCE];
    // Indices into those.
    const LENGTH: usize = 0;
    const ANGLE: usize = 1;
    const FORCE: usize = 2;

    /// Where a unit of this dimension stands in [`Units::stated`].
    pub fn kind_of(dimension: Dimension) -> Option<usize> {
        Self::KINDS.iter().position(|&kind| kind == dimension)
    }

    /// One of it, in internal units.
    pub fn size_of(&self, unit: &NamedUnit) -> f64 {
        let length = self.base(Self::LENGTH).size;
        unit.size / length.powi(unit.dimension.length_power())
    }

    /// The size of the unit that a literal takes in a place of this dimension. `None` if it takes
    /// none. A `units` line that names no force means newtons.
    pub fn for_literal(&self, dimension: Dimension) -> Option<f64> {
        let kind = Self::kind_of(dimension)?;
        let by_default = dimension == Dimension::FORCE && self.stated.iter().any(Option::is_some);
        (self.stated[kind].is_some() || by_default).then(|| self.size_of(self.base(kind)))
    }

    /// The file's unit for a dimension. A mass over a squared time is folded into a force, so a
    /// torque is shown in `N*mm` and not in `kg*mm^2/s^2`.
    pub fn shown(&self, dimension: Dimension) -> ShownUnit {
        let [length, angle, time, mass] = dimension.powers();
        // Each force takes up one mass and two of the seconds below, so there must be that many.
        let is_force = mass * (time + 2 * mass) <= 0;
        let force = if is_force { mass } else { 0 };
        let named = |symbol| find(symbol).expect("a base unit is in the table");
        let mut factors = vec![
            (self.base(Self::FORCE), force),
            (self.base(Self::LENGTH), length - force),
            (self.base(Self::ANGLE), angle),
        ];
        if mass != force {
            factors.insert(0, (named("kg"), mass));
        }
        if time + 2 * force != 0 {
            factors.push((named("s"), time + 2 * force));
        }
        self.compound(&factors)
    }

    /// The product of these units, each to its power: `N*m`, `rad/s^2`, `1/s`.
    pub fn compound(&self, factors: &[(&NamedUnit, i32)]) -> ShownUnit {
        let mut shown = ShownUnit {
            symbol: String::new(),
            size: 1.0,
        };
        let above = factors.iter().filter(|&&(_, power)| power > 0);
        let below = factors.iter().filter(|&&(_, power)| power < 0);
        for &(unit, power) in above.chain(below) {
            shown.symbol += match (shown.symbol.is_empty(), power > 0) {
                (true, true) => "",
                (true, false) => "1/",
                (false, true) => "*",
                (false, false) => "/",
            };
            shown.symbol += unit.spellings[0];
            if power.abs() > 1 {
                shown.symbol += &format!("^{}", power.abs());
            }
            shown.size *= self.size_of(unit).powi(power);
        }
        shown
    }

    /// "a length", or "a quantity in mm/deg".
    pub fn describe(&self, dimension: Dimension) -> String {
        dimension.name().map_or_else(
            || format!("a quantity in {}", self.shown(dimension).symbol),
            str::to_owned,
        )
    }

    /// The stated unit of one of [`Self::KINDS`], or else the default.
    fn base(&self, kind: usize) -> &'static NamedUnit {
        self.stated[kind].unwrap_or(&NAMED[kind])
    }
}

const fn unit(spellings: &'static [&'static str], dimension: Dimension, size: f64) -> NamedUnit {
    NamedUnit {
        spellings,
        plural: true,
        dimension,
        size,
    }
}

// In the units of `NamedUnit::size`.
const INCH: f64 = 25_400.0;
const FOOT: f64 = 12.0 * INCH;
const POUND_FORCE: f64 = POUND * STANDARD_GRAVITY;
const PASCAL: f64 = 1e-6;
const JOULE: f64 = 1e12;

/// In kilograms, by definition.
const POUND: f64 = 0.453_592_37;

/// In µm/s², by definition. A pound-force is a pound's weight under it.
const STANDARD_GRAVITY: f64 = 9.806_65e6;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::is_known_unit;

    #[test]
    fn the_grammar_and_the_table_know_the_same_units() {
        let spellings = NAMED
            .iter()
            .flat_map(|unit| unit.spellings.iter().copied())
            .chain(["°", "µm", "μm"]);
        for spelling in spellings {
            assert!(is_known_unit(spelling), "{spelling}");
            for word in [
                format!("{spelling}s"),
                spelling.to_ascii_uppercase(),
                format!("k{spelling}"),
            ] {
                assert_eq!(is_known_unit(&word), find(&word).is_some(), "{word}");
            }
        }
    }
}
