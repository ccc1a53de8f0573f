//! The edits that add, remove or rewrite a statement. They work on tokens, and keep the file's
//! comments and line ends.

use super::Fix;
use super::sliders::{Slider, sliders};
use crate::analysis::{Query, Study};
use crate::limits;
use crate::model::{BranchRule, Dimension, find_unit};
use crate::resolve::Names;
use crate::syntax::tokens::{Lexed, Role, lexed};
use crate::syntax::tree::Keyword;
use crate::text::{Span, fixed, line_end, quoted, significant};

const OPPOSITES: [[&str; 2]; 5] = [
    ["open", "crossed"],
    ["left", "right"],
    ["above", "below"],
    ["ahead", "behind"],
    ["acute", "obtuse"],
];
/// A value to pin that is smaller than this is zero with rounding, and gets no further decimals.
const ZERO: f64 = 1e-9;

/// `units` goes first; anything else after the last branch, drive or triangle.
pub fn add(source: &str, statement: &str) -> Option<Fix> {
    if statement.starts_with("units") {
        let start = lexed(source).next()?.span.whole_lines(source).start;
        return Some(insertion(
            statement,
            start,
            format!("{statement}{}", line_end(source)),
        ));
    }
    let is_anchor = |each: &Lexed| {
        matches!(
            each.keyword,
            Some(Keyword::Branch | Keyword::Drive | Keyword::Triangle)
        )
    };
    // Of equals, this takes the last.
    let anchor = lexed(source).max_by_key(is_anchor)?;
    Some(add_after(source, anchor.span, statement))
}

/// On a line of its own at the end of the file.
pub fn append(source: &str, statement: &str) -> Fix {
    let end = line_end(source);
    let before = if source.is_empty() || source.ends_with(['\n', '\r']) {
        ""
    } else {
        end
    };
    insertion(statement, source.len(), format!("{before}{statement}{end}"))
}

/// The first of the wanted names that is neither declared nor `taken`, or else the first with a number.
pub fn free_name(names: &Names, wanted: &[&str], taken: &[String]) -> String {
    let numbered = (2..).map(|count| format!("{}{count}", wanted[0]));
    let mut all = wanted.iter().map(|&it| it.to_owned()).chain(numbered);
    let free = all.find(|name| names.id(name).is_none() && !taken.contains(name));
    free.expect("there is no end of numbers")
}

/// A `vary` for each length that is a plain number, from half of it to twice. `None` if there is none.
pub fn vary_lengths(study: &Study) -> Option<Fix> {
    let is_length = |slider: &Slider| {
        find_unit(&slider.unit).is_some_and(|it| it.dimension == Dimension::LENGTH)
            && slider.value > 0.0
    };
    let vary = |slider: Slider| {
        let [from, to] = [0.5, 2.0].map(|factor| significant(factor * slider.value, 2));
        format!(
            "vary {} from {from} {unit} to {to} {unit}",
            slider.name,
            unit = slider.unit
        )
    };
    let lengths = sliders(study)
        .into_iter()
        .filter(is_length)
        .take(limits::VARIED);
    let lines = Vec::from_iter(lengths.map(vary));
    (!lines.is_empty()).then(|| append(study.source, &lines.join(line_end(study.source))))
}

/// Removes the statement at `place`. A comment on its line stays. Of an `allow` with several codes,
/// only the one at `place` goes.
pub fn remove(source: &str, place: Span) -> Option<Fix> {
    let statement = statement_at(source, place)?;
    let (tokens, lines) = (&statement.tokens, statement.span.whole_lines(source));
    let code = tokens
        .iter()
        .position(|token| token.role == Role::Code && token.span == place);
    let span = match code.filter(|_| tokens.len() > 2) {
        // The first code goes with the comma after it, and any other with the one before.
        Some(1) => Span::new(place.start, tokens[3].span.start),
        Some(index) => tokens[index - 1].span.to(place),
        None if lines.of(source).contains('#') => statement.span,
        None => lines,
    };
    let what = span
        .of(source)
        .trim_matches(|c: char| c.is_whitespace() || c == ',');
    Some(Fix::new(
        format!("Remove {}", quoted(what)),
        span,
        String::new(),
    ))
}

/// The other ways to write the `branch` statement at `place`.
pub fn flips(study: &Study, place: Span) -> Vec<Fix> {
    let is_branch = |each: &Lexed| each.keyword == Some(Keyword::Branch) && each.is_parsed;
    let Some(statement) = statement_at(study.source, place).filter(is_branch) else {
        return Vec::new();
    };
    let Some(word) = statement
        .tokens
        .iter()
        .find(|token| token.role == Role::Word)
    else {
        return Vec::new();
    };
    let flip = |span: Span, text: String| {
        Fix::new(format!("Flip the branch to {}", quoted(&text)), span, text)
    };
    match opposite(word.span.of(study.source)) {
        Some(opposite) => vec![flip(word.span, opposite.to_owned())],
        None => {
            let rule = Span::new(word.span.start, statement.span.end);
            let others = other_places(study, statement.span).into_iter();
            others
                .map(|[x, y]| flip(rule, format!("near ({x}, {y})")))
                .collect()
        }
    }
}

/// An `assert` that pins the query at `place` to its present value.
pub fn pin(study: &Study, place: Span) -> Option<Fix> {
    let mut queries = study.model.queries.iter().zip(study.analysis.queries());
    let (query, result) = queries.find(|(query, _)| query.statement.touches(place))?;
    let statement = format!("assert {} == {}", query.name, pinned_value(result)?);
    Some(add_after(study.source, query.statement, &statement))
}

/// A count exactly. Anything else to four digits, within its last digit and its spread.
fn pinned_value(result: &Query) -> Option<String> {
    let value = result.value()?;
    if value.fract() == 0.0 && result.unit().is_empty() {
        return Some(value.to_string());
    }
    let decimals = if value.abs() < ZERO {
        2
    } else {
        (3.0 - value.abs().log10().floor()).max(2.0) as usize
    };
    // It must hold for all parts within tolerance.
    let bounds = [result.low(), result.high()].into_iter().flatten();
    let spread = bounds
        .map(|bound| (bound - value).abs())
        .fold(0.0, f64::max);
    let last_digit = 0.1f64.powi(decimals as i32);
    let within = last_digit * (1.0 + (spread / last_digit).ceil());
    let [value, within] = [value, within].map(|number| {
        let text = format!("{} {}", fixed(number, decimals), result.unit());
        text.trim_end().to_owned()
    });
    Some(format!("{value} within {within}"))
}

/// Of a word of `branch`, in any letter case.
pub fn opposite(word: &str) -> Option<&'static str> {
    OPPOSITES.into_iter().find_map(|pair| {
        let side = pair
            .iter()
            .position(|each| each.eq_ignore_ascii_case(word))?;
        Some(pair[1 - side])
    })
}

/// Of a `branch … near`: where the other assemblies put its point, as the file would state it.
fn other_places(study: &Study, statement: Span) -> Vec<[String; 2]> {
    let branch = study
        .model
        .branches
        .iter()
        .find(|branch| branch.statement == statement);
    let Some(BranchRule::Near { point, .. }) = branch.map(|branch| branch.rule) else {
        return Vec::new();
    };
    let Some(closure) = study.closure_of(point) else {
        return Vec::new();
    };
    let (ruler, has_units) = (
        study.lengths(),
        study.model.units.for_literal(Dimension::LENGTH).is_some(),
    );
    let literal = |part: f64| {
        if has_units {
            ruler.number(part)
        } else {
            ruler.show(part)
        }
    };
    let poses = study.alternatives(&study.at_start(), closure).into_iter();
    poses
        .filter_map(|pose| Some(pose.points[point]?.map(literal)))
        .collect()
}

fn add_after(source: &str, anchor: Span, statement: &str) -> Fix {
    let lines = anchor.whole_lines(source);
    let end = lines.start + lines.of(source).trim_end_matches(['\n', '\r']).len();
    insertion(statement, end, format!("{}{statement}", line_end(source)))
}

fn insertion(statement: &str, at: usize, text: String) -> Fix {
    Fix::new(
        format!("Add {}", quoted(statement)),
        Span::new(at, at),
        text,
    )
}

fn statement_at(source: &str, place: Span) -> Option<Lexed> {
    lexed(source).find(|statement| statement.span.touches(place))
}
