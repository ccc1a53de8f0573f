//! A worked solution as a list of passages, and how each is written as plain text, Markdown or
//! HTML.
//!
//! A step is a chain of equal sides, such as "x = r·cos(θ) = 40·cos(60°) = 20 mm". Markdown has it
//! in TeX, as GitHub shows that, and HTML in MathML, which needs no script.

use super::formula::{Formula, Notation, SUBSCRIPT};
use crate::render::{escaped, page, with_code};

pub enum Passage {
    Heading(String),
    Subheading(String),
    Text(String),
    List(Vec<String>),
    /// `left` equals the formula, the same with the numbers put in, and the result.
    Step {
        left: Formula,
        formula: Formula,
        result: Formula,
    },
    /// The same without the formula in symbols, which has been shown.
    Numbers {
        left: Formula,
        formula: Formula,
        result: Formula,
    },
    /// An equation in symbols, with zero on its right.
    Equation(Formula),
    /// Only HTML shows it.
    Figure {
        svg: String,
        caption: String,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    Markdown,
    Html,
}

/// The columns of plain text, and of the steps in an editor's hover.
const PAGE_WIDTH: usize = 100;
const HOVER_WIDTH: usize = 72;
/// The lines of a broken step align their equals signs, unless the left side is longer than this.
const DEEPEST_ALIGNMENT: usize = 12;

pub fn write(title: &str, passages: &[Passage], format: Format) -> String {
    let paragraphs = |title: String, write: fn(&Passage) -> Option<String>| {
        let mut paragraphs = vec![title];
        paragraphs.extend(passages.iter().filter_map(write));
        paragraphs.join("\n")
    };
    match format {
        Format::Text => paragraphs(format!("{title}\n"), text),
        Format::Markdown => paragraphs(format!("# {}\n", plain(title)), markdown),
        Format::Html => page(title, &passages.iter().map(html).collect::<String>(), None),
    }
}

/// Just the steps that give a named value, as text.
pub fn formulas(passages: &[Passage]) -> String {
    let is_named = |passage: &&Passage| match passage {
        Passage::Step { left, formula, .. } => left != formula,
        _ => false,
    };
    let steps = passages.iter().filter(is_named);
    steps
        .filter_map(|step| step_text(step, "", HOVER_WIDTH))
        .collect()
}

/// The left side, and each right side that says something new. `None` for prose.
fn sides(passage: &Passage, notation: Notation) -> Option<(String, Vec<String>)> {
    match passage {
        Passage::Step {
            left,
            formula,
            result,
        } => {
            let left = left.in_symbols(notation);
            let mut right = vec![formula.in_symbols(notation)];
            if !formula.is_single_value() {
                right.push(formula.in_numbers(notation));
            }
            right.push(result.in_numbers(notation));
            right.dedup();
            right.retain(|side| *side != left);
            Some((left, right))
        }
        Passage::Numbers {
            left,
            formula,
            result,
        } => {
            let right = vec![formula.in_numbers(notation), result.in_numbers(notation)];
            Some((left.in_symbols(notation), right))
        }
        Passage::Equation(sum) => {
            let zero = Formula::NOTHING.in_symbols(notation);
            Some((sum.in_symbols(notation), vec![zero]))
        }
        _ => None,
    }
}

fn text(passage: &Passage) -> Option<String> {
    let underlined = |heading: &str, stroke: &str| {
        let line = stroke.repeat(heading.chars().count().min(PAGE_WIDTH));
        format!("{heading}\n{line}\n")
    };
    Some(match passage {
        Passage::Heading(heading) => underlined(heading, "="),
        Passage::Subheading(heading) => underlined(heading, "-"),
        Passage::Text(text) => wrapped(text, "", ""),
        Passage::List(items) => items.iter().map(|item| wrapped(item, "- ", "  ")).collect(),
        Passage::Figure { .. } => return None,
        Passage::Step { .. } | Passage::Numbers { .. } | Passage::Equation(_) => {
            step_text(passage, "    ", PAGE_WIDTH)?
        }
    })
}

/// On one line if that fits the width, else a line for each side.
fn step_text(passage: &Passage, indent: &str, width: usize) -> Option<String> {
    let (left, right) = sides(passage, Notation::Text)?;
    let joined_by = |equals: &str| format!("{indent}{left} = {}\n", right.join(equals));
    let line = joined_by(" = ");
    if line.chars().count() <= width {
        return Some(line);
    }
    let under_left = " ".repeat(left.chars().count().min(DEEPEST_ALIGNMENT));
    Some(joined_by(&format!("\n{indent}{under_left} = ")))
}

/// The first line starts with `first`, and the others with `rest`.
fn wrapped(text: &str, first: &str, rest: &str) -> String {
    let subscript = |index: &str| match index.bytes().all(|byte| byte.is_ascii_digit()) {
        true => index.to_owned(),
        false => format!("_{index}"),
    };
    let text = with_subscripts(text, str::to_owned, subscript);
    let mut lines = vec![first.to_owned()];
    for (count, word) in text.split_whitespace().enumerate() {
        match lines.last_mut() {
            Some(line) if count == 0 => *line += word,
            Some(line) if line.chars().count() + word.chars().count() < PAGE_WIDTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(format!("{rest}{word}")),
        }
    }
    lines.join("\n") + "\n"
}

/// A sentence with its subscripts in HTML's tags, which Markdown takes too.
fn marked_up(text: &str, safe: fn(&str) -> String) -> String {
    with_subscripts(text, safe, |index| format!("<sub>{}</sub>", safe(index)))
}

fn with_subscripts(
    text: &str,
    plain: impl Fn(&str) -> String,
    subscript: impl Fn(&str) -> String,
) -> String {
    let part = |(count, part): (usize, &str)| match count % 2 {
        0 => plain(part),
        _ => subscript(part),
    };
    text.split(SUBSCRIPT).enumerate().map(part).collect()
}

fn markdown(passage: &Passage) -> Option<String> {
    Some(match passage {
        Passage::Heading(heading) => format!("## {}\n", plain(heading)),
        Passage::Subheading(heading) => format!("### {}\n", plain(heading)),
        Passage::Text(text) => format!("{}\n", marked_up(&plain(text), str::to_owned)),
        Passage::List(items) => items
            .iter()
            .map(|item| format!("- {}\n", marked_up(&plain(item), str::to_owned)))
            .collect(),
        Passage::Figure { .. } => return None,
        Passage::Step { .. } | Passage::Numbers { .. } | Passage::Equation(_) => {
            let (left, right) = sides(passage, Notation::Tex)?;
            // GitHub keeps a `\\` only at the end of a line.
            format!(
                "$$\n\\begin{{aligned}}\n{left} &= {}\n\\end{{aligned}}\n$$\n",
                right.join(" \\\\\n&= ")
            )
        }
    })
}

/// Text that Markdown shows as it is: no emphasis, link, tag, formula, heading or list.
fn plain(text: &str) -> String {
    let (mut safe, mut has_only_digits) = (String::new(), true);
    for c in text.chars() {
        // GitHub looks for formulas after it has removed the backslashes, but not across tags.
        if c == '$' {
            safe += r"<span>\$</span>";
            has_only_digits = false;
            continue;
        }
        // "- a" and "12. a" would start lists.
        let starts_block = has_only_digits && "-+=.)".contains(c);
        let is_markup = r"\`*_[]<>#|&~!@".contains(c);
        let starts_link = c == '/' && safe.ends_with(':');
        if starts_block || is_markup || starts_link {
            safe.push('\\');
        }
        safe.push(if c == '\n' { ' ' } else { c });
        has_only_digits &= c.is_ascii_digit();
    }
    safe
}

fn html(passage: &Passage) -> String {
    match passage {
        Passage::Heading(heading) => format!("<h2>{}</h2>\n", escaped(heading)),
        Passage::Subheading(heading) => format!("<h3>{}</h3>\n", escaped(heading)),
        Passage::Text(text) => format!("<p>{}</p>\n", marked_up(text, with_code)),
        Passage::List(items) => format!(
            "<ul>\n{}</ul>\n",
            items
                .iter()
                .map(|item| format!("<li>{}</li>\n", marked_up(item, with_code)))
                .collect::<String>()
        ),
        Passage::Figure { svg, caption } => {
            format!(
                "<figure>\n{svg}<figcaption>{}</figcaption>\n</figure>\n",
                escaped(caption)
            )
        }
        Passage::Equation(sum) => {
            let sum = sum.in_symbols(Notation::MathMl);
            let math = format!("<math displaystyle=\"true\">{sum}<mo>=</mo><mn>0</mn></math>");
            format!("<div class=\"step\">{math}</div>\n")
        }
        Passage::Step { .. } | Passage::Numbers { .. } => {
            let (left, right) = sides(passage, Notation::MathMl).unwrap_or_default();
            let math = |inner: &str| format!("<td><math displaystyle=\"true\">{inner}</math></td>");
            let mut rows = String::new();
            for (count, side) in right.iter().enumerate() {
                let left = math(if count == 0 { &left } else { "" });
                let right = math(&format!("<mo>=</mo>{side}"));
                rows += &format!("<tr>{left}{right}</tr>\n");
            }
            format!("<div class=\"step\"><table>\n{rows}</table></div>\n")
        }
    }
}
