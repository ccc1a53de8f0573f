//! Other tools' files as `.linkage` text. Each reader gives a [`Sketch`]; `docs/import.md` has the formats.

mod inputs;
mod linkage2;
mod motiongen;
mod names;
mod pmks;
mod pyslvs;
mod sketch;
mod tidy;
mod write;

use serde_json::Value;

use crate::limits;
use crate::model::NamedUnit;
use crate::text::{self, quoted, shortened};
use sketch::Sketch;

/// One of a file's mechanisms, with what the file calls it. The error says why it cannot be imported.
struct Found {
    title: Option<String>,
    sketch: Result<Sketch, String>,
}

const FORMATS: &str = "PMKS text, URLs and .pmks; Linkage's .linkage2; Pyslvs projects and expressions; and .motiongen";

const PMKS_PLUS: &str = "it is from PMKS+, whose links and files cannot be read; write its joints as rows of the \
                         original PMKS, such as `ground,crank,R,0,0`";

/// `pick` counts from 1.
pub fn import(
    bytes: &[u8],
    pick: Option<usize>,
    unit: Option<&'static NamedUnit>,
) -> Result<String, String> {
    let mut found = mechanisms(bytes)?;
    let index = match (pick, found.len()) {
        (None, 1) => 0,
        (Some(pick), count) if (1..=count).contains(&pick) => pick - 1,
        (Some(pick), 1) => return Err(format!("there is no mechanism {pick}; it holds only one")),
        _ => return Err(choices(&found)),
    };
    let Found { title, sketch } = found.swap_remove(index);
    let mut sketch = Sketch { title, ..sketch? };
    sketch.tidy()?;
    sketch.take_unit(unit);
    Ok(crate::analysis::formatted(&sketch.driven()).text)
}

fn mechanisms(bytes: &[u8]) -> Result<Vec<Found>, String> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(crate::analysis::too_large().message);
    } else if let Some(kind) = binary_project(bytes) {
        return Err(format!(
            "it is {kind}; in Pyslvs, copy the mechanism's `M[…]` expression into a text file"
        ));
    }
    let text = text::decode(bytes)?;
    let single = |sketch| {
        Ok(vec![Found {
            title: None,
            sketch,
        }])
    };
    match text.trim_start().chars().next() {
        None => Err("it is empty".to_owned()),
        Some('<') if !text.contains("mech=") => single(linkage2::read(&text)),
        Some('{') => match serde_json::from_str::<Value>(&text) {
            Ok(json) => match field(&json, "joints").and_then(|joints| joints.get(0)) {
                Some(first) if field(first, "TypeOfJoint").is_some() => {
                    single(pmks::read_json(&json))
                }
                _ => single(motiongen::read(&json)),
            },
            // YAML on one line starts alike.
            Err(error) => Some(pyslvs::read(&text))
                .filter(|found| !found.is_empty())
                .ok_or_else(|| format!("its JSON is broken: {error}")),
        },
        Some(_) => [pmks::read_urls, pyslvs::read, pmks::read_rows]
            .into_iter()
            .map(|read| read(&text))
            .find(|found| !found.is_empty())
            .ok_or_else(|| {
                if is_pmks_plus(&text) {
                    PMKS_PLUS.to_owned()
                } else {
                    unknown()
                }
            }),
    }
}

/// What it is, if it starts as one of the binary files that Pyslvs saves or once saved.
fn binary_project(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x80, 2..=5, ..] => Some("a Python pickle, which could run any code"),
        _ if bytes.starts_with(b"SQLite format 3\0") => {
            Some("an SQLite database, as early versions of Pyslvs saved")
        }
        _ if bytes.starts_with(b"\x89HDF\r\n\x1a\n") => {
            Some("an HDF5 file, as some versions of Pyslvs saved")
        }
        _ => None,
    }
}

/// A link of PMKS+, or the code after its `?`, which is also what its files hold: four fields of settings and then the
/// joints, all between dots, as in `0P.TY.K,0.101.MA,A,0mv,0VU,0.GB,B,…`.
fn is_pmks_plus(text: &str) -> bool {
    let is_code = |word: &str| match word
        .rsplit('?')
        .next()
        .unwrap_or(word)
        .splitn(6, '.')
        .collect::<Vec<_>>()[..]
    {
        [_, _, _, choices, joint, _] => {
            choices.parse::<u32>().is_ok() && joint.split(',').count() == 5
        }
        _ => false,
    };
    text.to_ascii_lowercase().contains("pmksplus") || text.split_whitespace().any(is_code)
}

fn unknown() -> String {
    format!("it is in none of the formats that can be read: {FORMATS}")
}

fn choices(found: &[Found]) -> String {
    const MOST: usize = 50;
    let line = |(index, each): (usize, &Found)| {
        let size = each.sketch.as_ref().map_or_else(Clone::clone, |sketch| {
            format!("{} joints", sketch.points.len())
        });
        format!(
            "\n  {}  {}{size}",
            index + 1,
            each.title
                .as_ref()
                .map_or(String::new(), |title| shortened(title) + ": ")
        )
    };
    let lines: String = found.iter().enumerate().take(MOST).map(line).collect();
    format!(
        "it holds {} mechanisms; choose one with `--pick N`{lines}",
        found.len()
    )
}

/// In any letter case.
fn field<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    object
        .as_object()?
        .iter()
        .find(|(key, _)| key.eq_ignore_ascii_case(name))
        .map(|(_, value)| value)
}

/// Empty where it is missing.
fn items<'a>(object: &'a Value, name: &str) -> &'a [Value] {
    field(object, name)
        .and_then(Value::as_array)
        .map_or(&[], Vec::as_slice)
}

fn number(text: &str) -> Result<f64, String> {
    let value = text
        .trim()
        .replace('−', "-")
        .parse::<f64>()
        .ok()
        .filter(|value| value.abs() <= *limits::LENGTHS.end());
    value.ok_or_else(|| format!("{} is no number, or is too large", quoted(text)))
}

fn number_in(object: &Value, name: &str) -> Result<f64, String> {
    match field(object, name) {
        Some(Value::String(text)) => number(text),
        Some(other) => number(&other.to_string()),
        None => Err(format!("it has no `{name}`")),
    }
}
