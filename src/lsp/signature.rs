//! Signature help: the forms of the function whose bracket is open, and which of them fits the
//! arguments so far. The forms are those of `manual/functions.rs`.

use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
};

use super::cursor::{Bracket, Cursor};
use crate::resolve::{NameKind, Names};

pub fn at(source: &str, offset: usize, has_label_offsets: bool) -> Option<SignatureHelp> {
    let cursor = Cursor::new(source, offset)?;
    let brackets = cursor.brackets();
    let (bracket, function) = brackets
        .iter()
        .find_map(|bracket| Some((bracket, cursor.function(bracket)?)))?;
    let names = Names::in_text(source);
    let active = function
        .forms
        .iter()
        .position(|(form, _)| next_parameter(form, &cursor, bracket, &names).is_some());
    let signatures = function
        .forms
        .iter()
        .map(|(form, meaning)| signature(function.name, form, meaning, has_label_offsets));
    Some(SignatureHelp {
        signatures: signatures.collect(),
        active_signature: Some(active.unwrap_or(0) as u32),
        active_parameter: Some(bracket.argument as u32),
    })
}

/// The parameter at the cursor, if the arguments before it fit this form.
pub fn next_parameter<'f>(
    form: &'f str,
    cursor: &Cursor,
    bracket: &Bracket,
    names: &Names,
) -> Option<&'f str> {
    // Only a declared name can be of the wrong kind.
    let fits = |(parameter, argument): (&str, Option<&str>)| {
        let found = argument
            .and_then(|name| names.definition(name))
            .map(|declared| declared.kind);
        kind_of(parameter)
            .zip(found)
            .is_none_or(|pair| pair.0 == pair.1 || pair == (NameKind::Point, NameKind::Marker))
    };
    let parameters = form.split_terminator(", ");
    parameters
        .clone()
        .nth(bracket.argument)
        .filter(|_| parameters.zip(cursor.arguments(bracket)).all(fits))
}

/// The kind of name that a parameter of the manual stands for. `None` for a value.
pub fn kind_of(parameter: &str) -> Option<NameKind> {
    if parameter == "origin" || parameter.starts_with(char::is_uppercase) {
        return Some(NameKind::Point);
    }
    [
        NameKind::Link,
        NameKind::Slider,
        NameKind::Drive,
        NameKind::Shape,
        NameKind::Target,
    ]
    .into_iter()
    .find(|kind| parameter.starts_with(kind.noun()))
}

fn signature(
    name: &str,
    form: &str,
    meaning: &str,
    has_label_offsets: bool,
) -> SignatureInformation {
    let mut parameters = Vec::new();
    // The labels are ASCII, so offsets are the same in every encoding.
    let mut start = name.len() + "(".len();
    for parameter in form.split_terminator(", ") {
        let end = start + parameter.len();
        let label = if has_label_offsets {
            ParameterLabel::LabelOffsets([start as u32, end as u32])
        } else {
            ParameterLabel::Simple(parameter.to_owned())
        };
        parameters.push(ParameterInformation {
            label,
            documentation: None,
        });
        start = end + ", ".len();
    }
    SignatureInformation {
        label: format!("{name}({form})"),
        documentation: Some(Documentation::String(meaning.replace('`', ""))),
        parameters: Some(parameters),
        active_parameter: None,
    }
}
