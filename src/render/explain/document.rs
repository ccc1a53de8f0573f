//! A worked solution as passages, and its three formats.

use super::formula::{Formula, Notation};
use crate::render::{escaped, page};

pub enum Passage {
    Heading(String),
    Subheading(String),
    Text(String),
    List(Vec<String>),
    /// The left side, then the formula, the same with the numbers put in, and the result.
    Step(Formula, Formula, Formula),
    /// The same without the formula in symbols, which has been shown.
    Numbers(Formula, Formula, Formula),
    /// An equation in symbols, with zero on its right.
    Equation(Formula),
    /// SVG, and a caption. Only HTML shows it.
    Figure(String, String),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    Markdown,
    Html,
}

pub fn write(title: &str, passages: &[Passage], format: Format) -> String {
    match format {
        Format::Text => [format!("{title}\n")]
            .into_iter()
            .chain(passages.iter().filter_map(text))
            .collect::<Vec<_>>()
            .join("\n"),
        Format::Markdown => [format!("# {}\n", plain(title))]
            .into_iter()
            .chain(passages.iter().filter_map(markdown))
            .collect::<Vec<_>>()
            .join("\n"),
        Format::Html => page(title, &passages.iter().map(html).collect::<String>(), ""),
    }
}

/// Just the steps that give a named value, as text.
pub fn formulas(passages: &[Passage]) -> String {
    let steps = passages
        .iter()
        .filter(|passage| matches!(passage, Passage::Step(left, formula, _) if left != formula));
    steps.filter_map(|step| step_text(step, "", 72)).collect()
}

/// The left side, and each right side that says something new.
fn sides(passage: &Passage, notation: Notation) -> Option<(String, Vec<String>)> {
    match passage {
        Passage::Step(left, formula, result) => {
            let mut right = vec![
                formula.write(notation, false),
                formula.write(notation, true),
                result.write(notation, true),
            ];
            let left = left.write(notation, false);
            if formula.is_single_value() {
                right.remove(1);
            }
            right.dedup();
            right.retain(|side| *side != left);
            Some((left, right))
        }
        Passage::Numbers(left, formula, result) => Some((
            left.write(notation, false),
            [formula, result]
                .map(|side| side.write(notation, true))
                .into(),
        )),
        Passage::Equation(sum) => Some((
            sum.write(notation, false),
            vec![Formula::NOTHING.write(notation, false)],
        )),
        _ => None,
    }
}

fn text(passage: &Passage) -> Option<String> {
    let underlined = |heading: &str, line: &str| {
        format!(
            "{heading}\n{}\n",
            line.repeat(heading.chars().count().min(100))
        )
    };
    Some(match passage {
        Passage::Heading(heading) => underlined(heading, "="),
        Passage::Subheading(heading) => underlined(heading, "-"),
        Passage::Text(text) => wrapped(text, "", ""),
        Passage::List(items) => items.iter().map(|item| wrapped(item, "- ", "  ")).collect(),
        Passage::Figure(..) => return None,
        Passage::Step(..) | Passage::Numbers(..) | Passage::Equation(_) => {
            step_text(passage, "    ", 100)?
        }
    })
}

/// On one line if that fits the width, else a line for each side.
fn step_text(passage: &Passage, indent: &str, width: usize) -> Option<String> {
    let (left, right) = sides(passage, Notation::Text)?;
    let (line, under) = (
        format!("{indent}{left} = {}\n", right.join(" = ")),
        " ".repeat(left.chars().count().min(12)),
    );
    let broken = || {
        format!(
            "{indent}{left} = {}\n",
            right.join(&format!("\n{indent}{under} = "))
        )
    };
    Some(if line.chars().count() <= width {
        line
    } else {
        broken()
    })
}

fn wrapped(text: &str, first: &str, rest: &str) -> String {
    let mut lines = vec![first.to_owned()];
    for (count, word) in text.split_whitespace().enumerate() {
        match lines.last_mut() {
            Some(line) if count == 0 => *line += word,
            Some(line) if line.chars().count() + word.chars().count() < 100 => {
                *line += &format!(" {word}")
            }
            _ => lines.push(format!("{rest}{word}")),
        }
    }
    lines.join("\n") + "\n"
}

fn markdown(passage: &Passage) -> Option<String> {
    Some(match passage {
        Passage::Heading(heading) => format!("## {}\n", plain(heading)),
        Passage::Subheading(heading) => format!("### {}\n", plain(heading)),
        Passage::Text(text) => format!("{}\n", plain(text)),
        Passage::List(items) => items
            .iter()
            .map(|item| format!("- {}\n", plain(item)))
            .collect(),
        Passage::Figure(..) => return None,
        Passage::Step(..) | Passage::Numbers(..) | Passage::Equation(_) => {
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
    let (mut safe, mut is_first_word) = (String::new(), true);
    for c in text.chars() {
        // GitHub looks for formulas after it has removed the backslashes, but not across tags.
        if c == '$' {
            safe += r"<span>\$</span>";
            is_first_word = false;
            continue;
        }
        let starts_block = is_first_word && matches!(c, '-' | '+' | '=' | '.' | ')');
        if starts_block
            || matches!(
                c,
                '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '#' | '|' | '&' | '~' | '!' | '@'
            )
            || (c == '/' && safe.ends_with(':'))
        {
            safe.push('\\');
        }
        safe.push(if c == '\n' { ' ' } else { c });
        is_first_word &= c.is_ascii_digit();
    }
    safe
}

fn html(passage: &Passage) -> String {
    match passage {
        Passage::Heading(heading) => format!("<h2>{}</h2>\n", escaped(heading)),
        Passage::Subheading(heading) => format!("<h3>{}</h3>\n", escaped(heading)),
        Passage::Text(text) => format!("<p>{}</p>\n", escaped(text)),
        Passage::List(items) => format!(
            "<ul>\n{}</ul>\n",
            items
                .iter()
                .map(|item| format!("<li>{}</li>\n", escaped(item)))
                .collect::<String>()
        ),
        Passage::Figure(svg, caption) => {
            format!(
                "<figure>\n{svg}<figcaption>{}</figcaption>\n</figure>\n",
                escaped(caption)
            )
        }
        Passage::Equation(sum) => {
            format!(
                "<div class=\"step\"><math displaystyle=\"true\">{}<mo>=</mo><mn>0</mn></math></div>\n",
                sum.write(Notation::MathMl, false)
            )
        }
        Passage::Step(..) | Passage::Numbers(..) => {
            let (left, right) = sides(passage, Notation::MathMl).unwrap_or_default();
            let math = |inner: &str| format!("<td><math displaystyle=\"true\">{inner}</math></td>");
            let row = |(count, side): (usize, &String)| {
                format!(
                    "<tr>{}{}</tr>\n",
                    math(if count == 0 { &left } else { "" }),
                    math(&format!("<mo>=</mo>{side}"))
                )
            };
            format!(
                "<div class=\"step\"><table>\n{}</table></div>\n",
                right.iter().enumerate().map(row).collect::<String>()
            )
        }
    }
}
