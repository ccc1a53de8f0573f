//! A reader with a calculator: redoes each step of a worked solution from nothing but its text.

use std::collections::HashMap;

const OPERATORS: &str = "+−·/²√(),";
const FUNCTIONS: [&str; 5] = ["sin", "cos", "asin", "acos", "atan2"];

/// Panics on a step that its printed numbers do not give, within their rounding. Returns how many it redid.
#[track_caller]
pub fn redo_steps(text: &str) -> usize {
    let (mut count, mut results) = (0, HashMap::<String, f64>::new());
    for block in text.split("\n\n") {
        if block.contains("\n==") {
            results.clear();
        }
        if !block.starts_with("    ") {
            continue;
        }
        let step = block.split_whitespace().collect::<Vec<_>>().join(" ");
        let sides: Vec<&str> = step.split(" = ").collect();
        let &[.., before, last] = &sides[..] else {
            panic!("no equation: {step}")
        };
        let shown = last.split(' ').next().unwrap();
        let (result, result_rounding) =
            number(shown).unwrap_or_else(|| panic!("no result: {step}\n{text}"));
        let inputs = operands(before);
        if inputs.iter().all(|input| number(input).is_some()) {
            // The inputs are moved by their rounding one at a time, and then all toward the same extreme.
            let value = calculate(before, &[]);
            let moved = |input: usize, way: f64| {
                calculate(before, &[vec![0.0; input], vec![way]].concat()) - value
            };
            let each: f64 = (0..inputs.len())
                .map(|input| moved(input, 1.0).abs().max(moved(input, -1.0).abs()))
                .sum();
            let all = |way: f64| {
                let ways = (0..inputs.len())
                    .map(|input| way * (moved(input, 1.0) - moved(input, -1.0)).signum());
                (calculate(before, &ways.collect::<Vec<_>>()) - value).abs()
            };
            let slack = each.max(all(1.0)).max(all(-1.0));
            let allowed = 1.2 * slack + 1.001 * result_rounding + 1e-7;
            assert!(
                (value - result).abs() <= allowed,
                "{step}\nbut that gives {value}, not {result}\n{text}"
            );
            count += 1;
            // What an earlier step found must be put in as it was printed there.
            let symbols = sides
                .len()
                .checked_sub(3)
                .map_or(Vec::new(), |formula| operands(sides[formula]));
            for (symbol, input) in symbols
                .iter()
                .zip(&inputs)
                .filter(|_| symbols.len() == inputs.len())
            {
                let is_changed = results
                    .get(symbol)
                    .is_some_and(|known| known.abs() != number(input).unwrap().0);
                assert!(!is_changed, "{step}\nputs in another {symbol}\n{text}");
            }
        } else if let Some(known) = results.get(before) {
            assert!(
                (known - result).abs() < 1e-12,
                "{step}\nbut {before} is {known}\n{text}"
            );
        }
        results.insert(sides[0].to_owned(), result);
    }
    count
}

/// The value, with degrees as radians, and half a unit of its last decimal. A whole number is exact.
fn number(text: &str) -> Option<(f64, f64)> {
    let (digits, unit) = text
        .strip_suffix('°')
        .map_or((text, 1.0), |digits| (digits, 1f64.to_radians()));
    let value: f64 = digits
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())?;
    let rounding = digits.split_once('.').map_or(0.0, |(_, decimals)| {
        0.5 * 0.1f64.powi(decimals.len() as i32)
    });
    Some((value * unit, rounding * unit))
}

fn tokens(text: &str) -> Vec<String> {
    let spaced: String = text
        .chars()
        .map(|c| {
            if OPERATORS.contains(c) {
                format!(" {c} ")
            } else {
                c.into()
            }
        })
        .collect();
    spaced.split_whitespace().map(str::to_owned).collect()
}

fn operands(text: &str) -> Vec<String> {
    tokens(text)
        .into_iter()
        .filter(|token| !OPERATORS.contains(token) && !FUNCTIONS.contains(&token.as_str()))
        .collect()
}

fn calculate(text: &str, moves: &[f64]) -> f64 {
    let mut calculator = Calculator {
        rest: tokens(text).into_iter().rev().collect(),
        moves: moves.iter().rev().copied().collect(),
    };
    let value = calculator.sum();
    assert!(calculator.rest.is_empty(), "cannot read {text}");
    value
}

struct Calculator {
    rest: Vec<String>,
    /// By how many of its roundings each input that is still to come is moved.
    moves: Vec<f64>,
}

impl Calculator {
    fn takes(&mut self, token: &str) -> bool {
        self.rest.pop_if(|next| next == token).is_some()
    }

    fn sum(&mut self) -> f64 {
        let mut value = if self.takes("−") {
            -self.product()
        } else {
            self.product()
        };
        while let Some(sign) = self.rest.pop_if(|next| next == "+" || next == "−") {
            value += if sign == "+" {
                self.product()
            } else {
                -self.product()
            };
        }
        value
    }

    fn product(&mut self) -> f64 {
        let mut value = self.power();
        while let Some(sign) = self.rest.pop_if(|next| next == "·" || next == "/") {
            value *= if sign == "·" {
                self.power()
            } else {
                self.power().recip()
            };
        }
        value
    }

    fn power(&mut self) -> f64 {
        let base = self.atom();
        if self.takes("²") { base * base } else { base }
    }

    fn atom(&mut self) -> f64 {
        let token = self.rest.pop().expect("an operand");
        if let Some((value, rounding)) = number(&token) {
            return value + self.moves.pop().unwrap_or(0.0) * rounding;
        }
        assert!(token == "(" || self.takes("("), "{token} is no function");
        let first = self.sum();
        // Rounding can take an argument just past its domain, so each function is mirrored at its edge.
        let asin = |sine: f64| {
            if sine.abs() <= 1.0 {
                sine.asin()
            } else {
                (std::f64::consts::PI - (2.0 - sine.abs()).asin()).copysign(sine)
            }
        };
        let value = match token.as_str() {
            "(" => first,
            "√" => first.abs().sqrt().copysign(first),
            "sin" => first.sin(),
            "cos" => first.cos(),
            "asin" => asin(first),
            "acos" => std::f64::consts::FRAC_PI_2 - asin(first),
            "atan2" if self.takes(",") => first.atan2(self.sum()),
            _ => panic!("{token} is no function"),
        };
        assert!(self.takes(")"));
        value
    }
}

#[test]
fn the_reader_notices_a_wrong_step() {
    let good = "    d = √(a² + b²) = √(3.10² + 4²) = 5.06 mm\n\n    γ = asin(b / d) = asin(4 / 5.06) = 52.22°";
    assert_eq!(redo_steps(good), 2);
    for (right, wrong) in [
        ("5.06 mm", "5.16 mm"),
        ("52.22°", "127.78°"),
        ("5.06) = 52.22°", "5) = 53.13°"),
    ] {
        assert!(
            std::panic::catch_unwind(|| redo_steps(&good.replace(right, wrong))).is_err(),
            "{wrong}"
        );
    }
}
