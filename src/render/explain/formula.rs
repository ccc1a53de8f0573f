//! A formula to be printed, in plain text, TeX or MathML.
//!
//! A known value has both a symbol and a number, so one tree gives both "r·cos(θ)" and
//! "40·cos(60°)", and the two cannot disagree. The operators `+ − * /` build the tree; nothing
//! here computes.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::render::escaped;

#[derive(Clone, PartialEq)]
pub enum Formula {
    /// A number with no name, perhaps with a unit after a space.
    Constant(String),
    /// A symbol, and the number that is put in for it.
    Known(Symbol, String),
    /// A symbol that has no number, and stays when the others' are put in.
    Unknown(Symbol),
    Sum(Vec<Summand>),
    Product(Vec<Formula>),
    Fraction(Box<[Formula; 2]>),
    Square(Box<Formula>),
    Root(Box<Formula>),
    Call(&'static str, Vec<Formula>),
}

#[derive(Clone, PartialEq)]
pub struct Summand {
    is_subtracted: bool,
    term: Formula,
}

/// A letter or a name, such as θ with the index 3.
#[derive(Clone, PartialEq)]
pub struct Symbol {
    pub base: String,
    /// Empty for none.
    pub index: String,
    pub is_vector: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Text,
    /// GitHub reads what stands between `$$` as Markdown first. So no backslash comes before
    /// punctuation, where it would be dropped, and each `_` has spaces around it, so that no two
    /// make an emphasis.
    Tex,
    MathMl,
}

/// Stands before and after a subscript in a sentence. No text of the user's has a control character left.
pub const SUBSCRIPT: char = '\u{1F}';

pub fn symbol(base: &str, index: &str) -> Symbol {
    Symbol {
        base: base.to_owned(),
        index: index.to_owned(),
        is_vector: false,
    }
}

/// A number that is the same in the formula and with the numbers put in.
pub fn constant(number: impl Into<String>) -> Formula {
    Formula::Constant(number.into())
}

pub fn call(function: &'static str, argument: Formula) -> Formula {
    Formula::Call(function, vec![argument])
}

impl Symbol {
    /// For a sentence, in which each format writes the [`SUBSCRIPT`] in its own way.
    pub fn name(&self) -> String {
        let plain = Formula::Unknown(self.clone()).in_symbols(Notation::Text);
        match plain
            .strip_suffix(&self.index)
            .filter(|_| !self.index.is_empty())
        {
            Some(base) => format!(
                "{}{SUBSCRIPT}{}{SUBSCRIPT}",
                base.strip_suffix('_').unwrap_or(base),
                self.index
            ),
            None => plain,
        }
    }
}

impl Formula {
    /// The empty sum. It is left out of another sum, and alone is written as 0.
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
            term => vec![Summand {
                is_subtracted: false,
                term,
            }],
        };
        let is_subtracted = sign < 0.0;
        match other {
            // A sum of several terms keeps its brackets only where it is subtracted.
            Formula::Sum(others) if others.len() <= 1 || sign > 0.0 => {
                for mut summand in others {
                    summand.is_subtracted ^= is_subtracted;
                    terms.push(summand);
                }
            }
            term => terms.push(Summand {
                is_subtracted,
                term,
            }),
        }
        Formula::Sum(terms)
    }

    pub fn is_nothing(&self) -> bool {
        matches!(self, Formula::Sum(terms) if terms.is_empty())
    }

    /// Whether it has no operation, so that putting in the numbers would only repeat the result.
    pub fn is_single_value(&self) -> bool {
        match self {
            Formula::Constant(_) | Formula::Known(..) | Formula::Unknown(_) => true,
            Formula::Sum(terms) => sole_term(terms).is_some_and(Formula::is_single_value),
            _ => false,
        }
    }

    pub fn in_symbols(&self, notation: Notation) -> String {
        self.write(notation, false)
    }

    pub fn in_numbers(&self, notation: Notation) -> String {
        self.write(notation, true)
    }

    fn write(&self, notation: Notation, with_numbers: bool) -> String {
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

/// The term of a sum that has just one, and adds it.
fn sole_term(terms: &[Summand]) -> Option<&Formula> {
    match terms {
        [only] if !only.is_subtracted => Some(&only.term),
        _ => None,
    }
}

/// What stands around a formula, from loose to tight; it decides about brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Alone,
    Term,
    Factor,
    Divisor,
    /// Of a power.
    Base,
}

/// Where its methods take three strings, those are for plain text, TeX and MathML.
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
            Formula::Unknown(symbol) => self.symbol(symbol),
            Formula::Known(symbol, _) if !self.with_numbers => self.symbol(symbol),
            Formula::Known(_, number) | Formula::Constant(number) => {
                let is_negative = number.starts_with('-');
                self.bracketed(
                    self.number(number),
                    is_negative && place > Precedence::Alone,
                )
            }
            Formula::Sum(terms) if terms.is_empty() => self.number("0"),
            Formula::Sum(terms) => match sole_term(terms) {
                Some(only) => self.formula(only, place),
                None => self.bracketed(row(self.terms(terms).collect()), place > Precedence::Alone),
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
                // A fraction bar groups its parts by itself, but a slash does not.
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
    fn terms(&self, terms: &[Summand]) -> impl Iterator<Item = String> {
        terms.iter().enumerate().map(
            |(
                count,
                Summand {
                    is_subtracted,
                    term,
                },
            )| {
                let sign = match (count, is_subtracted) {
                    (0, false) => return self.formula(term, Precedence::Alone),
                    (0, true) => ["−", "-", "<mo form=\"prefix\">−</mo>"],
                    (_, true) => [" − ", " - ", "<mo form=\"infix\">−</mo>"],
                    (_, false) => [" + ", " + ", "<mo form=\"infix\">+</mo>"],
                };
                self.pick(sign).to_owned() + &self.formula(term, Precedence::Term)
            },
        )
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

    fn symbol(&self, symbol: &Symbol) -> String {
        let Symbol {
            base,
            index,
            is_vector,
        } = symbol;
        let mut written = self.name(base);
        if !index.is_empty() {
            // In plain text, "θ3" but "θ_rod".
            let is_number = index.bytes().all(|byte| byte.is_ascii_digit());
            let text = if is_number { "##" } else { "#_#" };
            let parts = [written, self.name(index)];
            written = self.fill([text, "# _ {#}", "<msub>##</msub>"], parts);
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
