//! Numbers and JSON fields, read as leniently as the other tools write them.

use serde_json::Value;

use crate::limits;
use crate::text::quoted;

/// A number that is no larger than a length may be. It may have a typographic minus.
pub fn number(text: &str) -> Result<f64, String> {
    match text.trim().replace('−', "-").parse::<f64>() {
        Ok(value) if value.abs() <= *limits::LENGTHS.end() => Ok(value),
        _ => Err(format!("{} is no number, or is too large", quoted(text))),
    }
}

/// An object's field, by its name in any letter case.
pub fn field<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    object
        .as_object()?
        .iter()
        .find(|(key, _)| key.eq_ignore_ascii_case(name))
        .map(|(_, value)| value)
}

/// A field that is a list. Empty where it is missing.
pub fn items<'a>(object: &'a Value, name: &str) -> &'a [Value] {
    field(object, name)
        .and_then(Value::as_array)
        .map_or(&[], Vec::as_slice)
}

/// A field that is a string.
pub fn text_in<'a>(object: &'a Value, name: &str) -> Option<&'a str> {
    field(object, name)?.as_str()
}

/// A field that is a number, with or without quotes.
pub fn number_in(object: &Value, name: &str) -> Result<f64, String> {
    match field(object, name) {
        Some(Value::String(text)) => number(text),
        Some(other) => number(&other.to_string()),
        None => Err(format!("it has no `{name}`")),
    }
}
