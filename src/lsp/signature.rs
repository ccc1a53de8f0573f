//! Signature help, and what a function's parameter stands for.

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
    let signature = |(form, meaning): &(&str, &str)| {
        // The labels are ASCII, so offsets are the same in every encoding.
        let mut start = function.name.len() as u32 + 1;
        let parameter = |name: &str| {
            let label = match has_label_offsets {
                true => ParameterLabel::LabelOffsets([start, start + name.len() as u32]),
                false => ParameterLabel::Simple(name.to_owned()),
            };
            start += (name.len() + ", ".len()) as u32;
            ParameterInformation {
                label,
                documentation: None,
            }
        };
        SignatureInformation {
            label: format!("{}({form})", function.name),
            documentation: Some(Documentation::String(meaning.replace('`', ""))),
            parameters: Some(form.split_terminator(", ").map(parameter).collect()),
            active_parameter: None,
        }
    };
    let names = Names::in_text(source);
    let active = function
        .forms
        .iter()
        .position(|(form, _)| next_parameter(form, &cursor, bracket, &names).is_some());
    Some(SignatureHelp {
        signatures: function.forms.iter().map(signature).collect(),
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
    let fits = |(parameter, argument): (&str, Option<&str>)| {
        let found = argument
            .and_then(|name| names.definition(name))
            .map(|declared| declared.kind);
        kind_of(parameter)
            .zip(found)
            .is_none_or(|(wanted, found)| wanted == found)
    };
    let parameters = form.split_terminator(", ");
    parameters
        .clone()
        .nth(bracket.argument)
        .filter(|_| parameters.zip(cursor.arguments(bracket)).all(fits))
}

/// `None` for a value.
pub fn kind_of(parameter: &str) -> Option<NameKind> {
    let kinds = [
        ("link", NameKind::Link),
        ("slider", NameKind::Slider),
        ("drive", NameKind::Drive),
    ];
    let named = kinds
        .into_iter()
        .find(|(name, _)| parameter.starts_with(name))
        .map(|(_, kind)| kind);
    named.or(
        (parameter == "origin" || parameter.starts_with(char::is_uppercase))
            .then_some(NameKind::Point),
    )
}
