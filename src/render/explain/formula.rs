//! A formula whose leaves have both a symbol and a number, so that one tree gives the formula and the numbers put in.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::render::escaped;

#[derive(Clone, PartialEq)]
pub enum Formula {
    Value {
        symbol: Option<Symbol>,
        number: String,
    },
    /// Each term with whether it is subtracted.
    Sum(Vec<(bool, Formula)>),
    Product(Vec<Formula>),
    Fraction(Box<[Formula; 2]>),
    Square(Box<Formula>),
    Root(Box<Formula>),
    Call(&'static str, Vec<Formula>),
}

#[derive(Clone, PartialEq)]
pub struct Symbol {
    pub base: String,
    pub index: String,
    pub is_vector: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Text,
    /// GitHub reads what stands between `$$` as Markdown first. So no backslash comes before punctuation, where it
    /// would be dropped, and each `_` has spaces around it, so that no two make an emphasis.
    Tex,
    MathMl,
}

pub fn symbol(base: &str, index: &str) -> Symbol {
    Symbol {
        base: base.to_owned(),
        index: index.to_owned(),
        is_vector: false,
    }
}

/// A number that is the same in the formula and with the numbers put in.
pub fn constant(number: impl Into<String>) -> Formula {
    Formula::Value {
        symbol: None,
        number: number.into(),
    }
}

pub fn call(function: &'static str, argument: Formula) -> Formula {
    Formula::Call(function, vec![argument])
}

impl Formula {
    pub const NOTHING: Formula = Formula::Sum(Vec::new());

    pub fn square(self) -> Formula {
        Formula::Square(Box::new(self))
    }

    pub fn root(self) -> Formula {
        Formula::Root(Box::new(self))
    }

    /// Adds for a positive `sign`, and subtracts for a negative one.
    pub fn plus_signed(self, sign: f64, other: Formula) -> Formula {
        let mut terms = match self {
            Formula::Sum(terms) => terms,
            single => vec![(false, single)],
        };
        match other {
            Formula::Sum(others) if others.len() <= 1 || sign > 0.0 => terms.extend(
                others
                    .into_iter()
                    .map(|(minus, term)| (minus != (sign < 0.0), term)),
            ),
            other => terms.push((sign < 0.0, other)),
        }
        Formula::Sum(terms)
    }

    pub fn is_nothing(&self) -> bool {
        matches!(self, Formula::Sum(terms) if terms.is_empty())
    }

    pub fn is_single_value(&self) -> bool {
        match self {
            Formula::Sum(terms) => {
                matches!(terms.as_slice(), [(false, only)] if only.is_single_value())
            }
            other => matches!(other, Formula::Value { .. }),
        }
    }

    pub fn write(&self, notation: Notation, with_numbers: bool) -> String {
        let typesetter = Typesetter {
            notation,
            with_numbers,
        };
        match self {
            // A browser breaks no line within a `math` element, so each term gets its own.
            Formula::Sum(terms) if notation == Notation::MathMl && terms.len() > 2 => typesetter
                .terms(terms)
                .collect::<Vec<_>>()
                .join("</math><wbr><math displaystyle=\"true\">"),
            _ => typesetter.formula(self, Precedence::Alone),
        }
    }
}

impl Add for Formula {
    type Output = Formula;
    fn add(self, other: Formula) -> Formula {
        self.plus_signed(1.0, other)
    }
}

impl Sub for Formula {
    type Output = Formula;
    fn sub(self, other: Formula) -> Formula {
        self.plus_signed(-1.0, other)
    }
}

impl Neg for Formula {
    type Output = Formula;
    fn neg(self) -> Formula {
        Formula::NOTHING - self
    }
}

impl Mul for Formula {
    type Output = Formula;
    fn mul(self, other: Formula) -> Formula {
        match self {
            Formula::Product(factors) => {
                Formula::Product(factors.into_iter().chain([other]).collect())
            }
            single => Formula::Product(vec![single, other]),
        }
    }
}

impl Div for Formula {
    type Output = Formula;
    fn div(self, other: Formula) -> Formula {
        Formula::Fraction(Box::new([self, other]))
    }
}

/// What stands around a formula, from loose to tight; it decides about brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Alone,
    Term,
    Factor,
    Divisor,
    Base,
}

struct Typesetter {
    notation: Notation,
    with_numbers: bool,
}

impl Typesetter {
    fn pick<'t>(&self, [text, tex, mathml]: [&'t str; 3]) -> &'t str {
        match self.notation {
            Notation::Text => text,
            Notation::Tex => tex,
            Notation::MathMl => mathml,
        }
    }

    /// Fills each `#` of the template with the next part.
    fn fill<const N: usize>(&self, templates: [&str; 3], parts: [String; N]) -> String {
        let parts = parts.into_iter().chain([String::new()]);
        self.pick(templates)
            .split('#')
            .zip(parts)
            .map(|(piece, part)| format!("{piece}{part}"))
            .collect()
    }

    fn bracketed(&self, inner: String, is_needed: bool) -> String {
        if is_needed {
            self.fill(
                [
                    "(#)",
                    r"\left(#\right)",
                    "<mrow><mo>(</mo>#<mo>)</mo></mrow>",
                ],
                [inner],
            )
        } else {
            inner
        }
    }

    fn formula(&self, formula: &Formula, place: Precedence) -> String {
        let row = |inner: String| self.fill(["#", "#", "<mrow>#</mrow>"], [inner]);
        match formula {
            Formula::Value {
                symbol: Some(symbol),
                ..
            } if !self.with_numbers => self.symbol(symbol),
            Formula::Value { number, .. } => self.bracketed(
                self.number(number),
                number.starts_with('-') && place > Precedence::Alone,
            ),
            Formula::Sum(terms) => match terms.as_slice() {
                [] => self.number("0"),
                [(false, only)] => self.formula(only, place),
                _ => self.bracketed(row(self.terms(terms).collect()), place > Precedence::Alone),
            },
            Formula::Product(factors) => {
                let factors: Vec<String> = factors
                    .iter()
                    .map(|factor| self.formula(factor, Precedence::Factor))
                    .collect();
                self.bracketed(
                    row(factors.join(self.pick(["·", r" \cdot ", "<mo>·</mo>"]))),
                    place > Precedence::Factor,
                )
            }
            Formula::Fraction(parts) => {
                let places = if self.notation == Notation::Text {
                    [Precedence::Factor, Precedence::Divisor]
                } else {
                    [Precedence::Alone; 2]
                };
                let parts = [0, 1].map(|part| self.formula(&parts[part], places[part]));
                self.bracketed(
                    self.fill(["# / #", r"\frac{#}{#}", "<mfrac>##</mfrac>"], parts),
                    place > Precedence::Factor,
                )
            }
            Formula::Square(base) => self.fill(
                ["#²", "{#}^2", "<msup>#<mn>2</mn></msup>"],
                [self.formula(base, Precedence::Base)],
            ),
            Formula::Root(inner) => self.fill(
                ["√(#)", r"\sqrt{#}", "<msqrt>#</msqrt>"],
                [self.formula(inner, Precedence::Alone)],
            ),
            Formula::Call(function, arguments) => {
                let arguments: Vec<String> = arguments
                    .iter()
                    .map(|argument| self.formula(argument, Precedence::Alone))
                    .collect();
                let arguments =
                    self.bracketed(arguments.join(self.pick([", ", ", ", "<mo>,</mo>"])), true);
                self.fill(
                    ["##", r"\mathrm{#}#", "<mrow><mi>#</mi>#</mrow>"],
                    [(*function).to_owned(), arguments],
                )
            }
        }
    }

    /// Each with its sign.
    fn terms(&self, terms: &[(bool, Formula)]) -> impl Iterator<Item = String> {
        terms.iter().enumerate().map(|(count, (minus, term))| {
            let sign = match (count, minus) {
                (0, false) => return self.formula(term, Precedence::Alone),
                (0, true) => ["−", "-", "<mo form=\"prefix\">−</mo>"],
                (_, true) => [" − ", " - ", "<mo form=\"infix\">−</mo>"],
                (_, false) => [" + ", " + ", "<mo form=\"infix\">+</mo>"],
            };
            self.pick(sign).to_owned() + &self.formula(term, Precedence::Term)
        })
    }

    /// A number, perhaps with a unit after a space.
    fn number(&self, text: &str) -> String {
        let (number, unit) = text.split_once(' ').unwrap_or((text, ""));
        let number = match self.notation {
            Notation::Tex => number.replace('°', r"^\circ"),
            _ => number
                .strip_prefix('-')
                .map_or(number.to_owned(), |digits| format!("−{digits}")),
        };
        match unit.replace("^2", "²").replace('*', "·") {
            unit if unit.is_empty() => self.fill(["#", "#", "<mn>#</mn>"], [number]),
            unit => self.fill(
                [
                    "# #",
                    r"#\ \text{#}",
                    "<mrow><mn>#</mn><mspace width=\"0.25em\"/><mtext>#</mtext></mrow>",
                ],
                [number, unit],
            ),
        }
    }

    fn symbol(
        &self,
        Symbol {
            base,
            index,
            is_vector,
        }: &Symbol,
    ) -> String {
        let mut written = self.name(base);
        if !index.is_empty() {
            let is_number = index.bytes().all(|byte| byte.is_ascii_digit());
            written = self.fill(
                [
                    if is_number { "##" } else { "#_#" },
                    "# _ {#}",
                    "<msub>##</msub>",
                ],
                [written, self.name(index)],
            );
        }
        if *is_vector {
            self.fill(
                [
                    "→#",
                    r"\overrightarrow{#}",
                    "<mover accent=\"true\">#<mo>→</mo></mover>",
                ],
                [written],
            )
        } else {
            written
        }
    }

    /// Names are identifiers, so `_` is the only character in one that TeX would act on.
    fn name(&self, name: &str) -> String {
        const GREEK: [(&str, &str); 11] = [
            ("α", "alpha"),
            ("β", "beta"),
            ("γ", "gamma"),
            ("δ", "delta"),
            ("ε", "varepsilon"),
            ("θ", "theta"),
            ("φ", "varphi"),
            ("ψ", "psi"),
            ("ω", "omega"),
            ("ρ", "rho"),
            ("Δ", "Delta"),
        ];
        match (self.notation, GREEK.iter().find(|letter| letter.0 == name)) {
            (Notation::Text, _) => name.to_owned(),
            (Notation::MathMl, _) => format!("<mi>{}</mi>", escaped(name)),
            (Notation::Tex, Some((_, command))) => format!(r"{{\{command}}}"),
            (Notation::Tex, None) if name.len() == 1 && name != "_" => name.to_owned(),
            (Notation::Tex, None) => {
                format!(r"\mathrm{{{}}}", name.replace('_', r"\underline{\ }"))
            }
        }
    }
}
