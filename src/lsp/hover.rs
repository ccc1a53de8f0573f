//! Hover: the manual of the word at the cursor and of a diagnostic there. For a name it shows the
//! numbers, which `hover_facts` gathers.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::hover_facts;
use super::positions::Positions;
use crate::analysis::Study;
use crate::diagnostic::Code;
use crate::manual::{self, Rule};
use crate::model::find_unit;
use crate::resolve::Names;
use crate::syntax::tokens::{Role, Token, word_at};
use crate::text::{Span, significant};

/// Significant digits of a unit's size: enough that `1 lb` is the whole 0.45359237 kg.
const UNIT_DIGITS: usize = 10;

pub fn at(
    study: &Study,
    positions: &Positions,
    offset: usize,
    has_markdown: bool,
) -> Option<Hover> {
    let token = word_at(study.source, offset);
    let word = token.map(|token| token.span);
    let cursor = Span::new(offset, offset);
    let diagnostic = study
        .analysis
        .diagnostics()
        .iter()
        .find(|each| each.span.touches(cursor));

    let mut sections = Vec::from_iter(token.and_then(|token| meaning(study, token)));
    // A warning about a whole statement should not bury what its words mean.
    if let Some(diagnostic) =
        diagnostic.filter(|each| sections.is_empty() || Some(each.span) == word)
    {
        sections.push(Rule::of(diagnostic.code).text);
    }
    if sections.is_empty() {
        return None;
    }

    let markdown = sections.join("\n\n---\n\n");
    let (kind, value) = if has_markdown {
        (MarkupKind::Markdown, markdown)
    } else {
        (MarkupKind::PlainText, without_markup(&markdown))
    };
    let span = word.or(diagnostic.map(|each| each.span))?;
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(positions.range(span)),
    })
}

/// Plain text as Markdown. Names and units have no other characters that it reads.
pub fn escaped(plain: &str) -> String {
    plain.replace('_', "\\_").replace('*', "\\*")
}

fn meaning(study: &Study, token: Token) -> Option<String> {
    let word = token.span.of(study.source);
    match token.role {
        Role::Name => {
            let names = Names::in_text(study.source);
            let definition = names.definition(word)?;
            hover_facts::of(study, &definition.name, definition.kind)
        }
        Role::Keyword | Role::Word => keyword(word),
        Role::Function => function(word),
        Role::Unit => unit(study, word),
        Role::Code => Some(Rule::of(Code::named(word)?).text),
        _ => None,
    }
}

fn keyword(word: &str) -> Option<String> {
    let entry = manual::word(word)?;
    Some(format!(
        "```linkage\n{}\n```\n\n{}",
        entry.example, entry.meaning
    ))
}

fn function(name: &str) -> Option<String> {
    let function = manual::function(name)?;
    let forms = function
        .forms
        .iter()
        .map(|(form, meaning)| format!("`{}({form})`: {meaning}", function.name));
    Some(forms.collect::<Vec<_>>().join("\n\n"))
}

/// Its dimension, and its size in the file's unit. `None` for a compound.
fn unit(study: &Study, name: &str) -> Option<String> {
    let (units, unit) = (&study.model.units, find_unit(name)?);
    let (shown, kind) = (units.shown(unit.dimension), units.describe(unit.dimension));
    let size = shown.attach(&significant(units.size_of(unit) / shown.size, UNIT_DIGITS));
    let size = if shown.symbol == unit.spellings[0] {
        String::new()
    } else {
        format!(" of `{size}`")
    };
    Some(format!("`{}`: {kind}{size}.", unit.spellings[0]))
}

/// The Markdown of a hover or of the manual, as plain text. What is in a block of code stays as it
/// is.
fn without_markup(markdown: &str) -> String {
    let (mut lines, mut is_code) = (Vec::new(), false);
    for line in markdown.lines() {
        if line.starts_with("```") {
            is_code = !is_code;
        } else if is_code {
            lines.push(line.to_owned());
        } else {
            let unmarked = line
                .trim_start_matches("## ")
                .replace("**", "")
                .replace('`', "");
            lines.push(unmarked.replace("\\_", "_").replace("\\*", "*"));
        }
    }
    lines.join("\n")
}
