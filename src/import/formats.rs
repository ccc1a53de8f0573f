//! Tells a file's format from its content, and hands it to that format's reader.
//!
//! The name is no help: much of this is pasted from a page or a chat into a `.txt` file.

use serde_json::Value;

use super::values::field;
use super::{Found, linkage2, motiongen, pmks, pyslvs};
use crate::{limits, text};

const FORMATS: &str = "PMKS text, URLs and .pmks; Linkage's .linkage2; Pyslvs projects and \
                       expressions; and .motiongen";

const PMKS_PLUS: &str = "it is from PMKS+, whose links and files cannot be read; write its joints \
                         as rows of the original PMKS, such as `ground,crank,R,0,0`";

/// The file's mechanisms, of which there is at least one.
pub fn read(bytes: &[u8]) -> Result<Vec<Found>, String> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(crate::analysis::too_large().message);
    }
    if let Some(kind) = binary_project(bytes) {
        return Err(format!(
            "it is {kind}; in Pyslvs, copy the mechanism's `M[…]` expression into a text file"
        ));
    }
    let text = text::decode(bytes)?;
    match text.trim_start().chars().next() {
        None => Err("it is empty".to_owned()),
        // A page with PMKS links starts as XML does.
        Some('<') if !text.contains("mech=") => Ok(vec![Found::untitled(linkage2::read(&text))]),
        Some('{') => read_braces(&text),
        Some(_) => read_plain_text(&text),
    }
}

/// The error for a file that no reader knows.
pub fn unknown() -> String {
    format!("it is in none of the formats that can be read: {FORMATS}")
}

/// JSON, or else YAML on one line, which starts alike.
fn read_braces(text: &str) -> Result<Vec<Found>, String> {
    let json: Value = match serde_json::from_str(text) {
        Ok(json) => json,
        Err(error) => {
            let found = pyslvs::read(text);
            if found.is_empty() {
                return Err(format!("its JSON is broken: {error}"));
            }
            return Ok(found);
        }
    };
    let first_joint = field(&json, "joints").and_then(|joints| joints.get(0));
    let sketch = match first_joint.and_then(|joint| field(joint, "TypeOfJoint")) {
        Some(_) => pmks::read_json(&json),
        None => motiongen::read(&json),
    };
    Ok(vec![Found::untitled(sketch)])
}

/// Rows come last, since they have the least to be known by.
fn read_plain_text(text: &str) -> Result<Vec<Found>, String> {
    for read in [pmks::read_urls, pyslvs::read, pmks::read_rows] {
        let found = read(text);
        if !found.is_empty() {
            return Ok(found);
        }
    }
    if is_pmks_plus(text) {
        Err(PMKS_PLUS.to_owned())
    } else {
        Err(unknown())
    }
}

/// What it is, if it starts as one of the binary files that some version of Pyslvs saves.
fn binary_project(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        // The opcode that states the protocol, and its number.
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

fn is_pmks_plus(text: &str) -> bool {
    text.to_ascii_lowercase().contains("pmksplus") || text.split_whitespace().any(is_pmks_plus_code)
}

/// What follows the `?` in a link of PMKS+, which is also what its files hold: four fields of
/// settings and then the joints, all between dots, as in `0P.TY.K,0.101.MA,A,0mv,0VU,0.GB,B,…`.
fn is_pmks_plus_code(word: &str) -> bool {
    let code = word.rsplit('?').next().unwrap_or(word);
    let fields: Vec<&str> = code.splitn(6, '.').collect();
    let [_, _, _, choices, first_joint, _] = fields[..] else {
        return false;
    };
    choices.parse::<u32>().is_ok() && first_joint.split(',').count() == 5
}
