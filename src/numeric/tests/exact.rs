//! The judge: double-double arithmetic, with about 32 digits.
//!
//! A number is the sum of two `f64`s. The rounding error of a sum or a product is itself an `f64`,
//! and can be computed exactly; the second part carries it.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// `high + low`, where `low` is below the last place of `high`. So the derived order is right.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Exact {
    high: f64,
    low: f64,
}

pub fn exact(value: f64) -> Exact {
    Exact {
        high: value,
        low: 0.0,
    }
}

const PI: Exact = Exact {
    high: std::f64::consts::PI,
    low: 1.2246467991473532e-16,
};

const LN_2: Exact = Exact {
    high: std::f64::consts::LN_2,
    low: 2.3190468138462996e-17,
};

impl Exact {
    pub fn rounded(self) -> f64 {
        self.high
    }

    /// The size of the difference.
    pub fn distance(self, other: f64) -> f64 {
        (self - other).high.abs()
    }

    pub fn abs(self) -> Exact {
        if self.high < 0.0 { -self } else { self }
    }

    pub fn floor(self) -> f64 {
        let floor = self.high.floor();
        if exact(floor) > self {
            floor - 1.0
        } else {
            floor
        }
    }

    pub fn powi(self, exponent: i32) -> Exact {
        let power = (0..exponent.abs()).fold(exact(1.0), |power, _| power * self);
        if exponent < 0 {
            exact(1.0) / power
        } else {
            power
        }
    }

    /// One step of Newton's method doubles the digits, here and in `ln` and `atan2`.
    pub fn sqrt(self) -> Exact {
        if self.high == 0.0 {
            return self;
        }
        let guess = exact(self.high.sqrt());
        (guess + self / guess) * 0.5
    }

    pub fn exp(self) -> Exact {
        let doublings = (self.high / LN_2.high).round();
        let rest = self - LN_2 * doublings;
        let series = (1..=24)
            .rev()
            .fold(exact(1.0), |sum, k| sum * rest / f64::from(k) + 1.0);
        series * doublings.exp2()
    }

    pub fn ln(self) -> Exact {
        let guess = exact(self.high.ln());
        guess + (self / guess.exp() - 1.0)
    }

    pub fn to_radians(self) -> Exact {
        self * PI / 180.0
    }

    pub fn to_degrees(self) -> Exact {
        self * 180.0 / PI
    }

    /// Of an angle in degrees.
    pub fn sin_cos(self) -> (Exact, Exact) {
        let quarters = (self.high / 90.0).round();
        let x = (self - exact(quarters) * 90.0).to_radians();
        let (mut sine, mut cosine) = (exact(1.0), exact(1.0));
        for k in (1..=14).rev().map(|k| f64::from(2 * k)) {
            sine = -sine * x * x / (k * (k + 1.0)) + 1.0;
            cosine = -cosine * x * x / (k * (k - 1.0)) + 1.0;
        }
        sine = sine * x;
        for _ in 0..quarters.rem_euclid(4.0) as usize {
            (sine, cosine) = (cosine, -sine);
        }
        (sine, cosine)
    }

    /// The direction of (x, self) in degrees, in (−180°, 180°].
    pub fn atan2(self, x: Exact) -> Exact {
        let guess = exact((self.high + 0.0).atan2(x.high).to_degrees());
        let (sine, cosine) = guess.sin_cos();
        guess + ((self * cosine - x * sine) / (x * cosine + self * sine)).to_degrees()
    }

    /// The same angle, on the turn nearest to `near`.
    pub fn on_turn_of(self, near: f64) -> Exact {
        self + 360.0 * ((near - self.high) / 360.0).round()
    }

    /// a + b, without error.
    fn sum(a: f64, b: f64) -> Exact {
        let high = a + b;
        let b_taken = high - a;
        let low = (a - (high - b_taken)) + (b - b_taken);
        Exact { high, low }
    }
}

impl Add for Exact {
    type Output = Exact;
    fn add(self, other: Exact) -> Exact {
        let highs = Exact::sum(self.high, other.high);
        let lows = Exact::sum(self.low, other.low);
        let most = Exact::sum(highs.high, highs.low + lows.high);
        Exact::sum(most.high, most.low + lows.low)
    }
}

impl Neg for Exact {
    type Output = Exact;
    fn neg(self) -> Exact {
        Exact {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl Sub for Exact {
    type Output = Exact;
    fn sub(self, other: Exact) -> Exact {
        Add::add(self, -other)
    }
}

impl Mul for Exact {
    type Output = Exact;
    fn mul(self, other: Exact) -> Exact {
        let high = self.high * other.high;
        let error = self.high.mul_add(other.high, -high);
        Exact::sum(
            high,
            error + (self.high * other.low + self.low * other.high),
        )
    }
}

impl Div for Exact {
    type Output = Exact;
    fn div(self, other: Exact) -> Exact {
        let first = self.high / other.high;
        let rest = self - other * first;
        Exact::sum(first, rest.high / other.high)
    }
}

macro_rules! with_plain_numbers {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<f64> for Exact {
            type Output = Exact;
            fn $method(self, other: f64) -> Exact {
                self.$method(exact(other))
            }
        }
    )*};
}

with_plain_numbers!(Add add, Sub sub, Mul mul, Div div);

#[test]
fn the_judge_has_thirty_digits() {
    let agree = |a: Exact, b: Exact| assert!((a - b).distance(0.0) < 1e-29, "{a:?} {b:?}");
    let [one, two, three] = [1.0, 2.0, 3.0].map(exact);
    agree((one + 1e-20) - one, exact(1e-20));
    agree(one / three * three, one);
    agree(two.sqrt() * two.sqrt(), two);
    // These fail unless π and ln 2 are right to all their digits.
    agree(exact(30.0).sin_cos().0, exact(0.5));
    agree(exact(-510.0).sin_cos().1, -three.sqrt() * 0.5);
    agree(three.sqrt().atan2(-one), exact(120.0));
    agree((LN_2 * 0.25).exp().powi(4), two);
    agree(exact(0.75).ln() + exact(4.0).ln(), three.ln());
}
