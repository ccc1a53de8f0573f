//! A project as Pyslvs saves it: YAML, in blocks or on one line.
//!
//! Its `mechanism` is an expression, or in older versions a list of joints, and `input` stands
//! beside it. Stored mechanisms and the results of a synthesis are further expressions, deeper in
//! the tree.

use super::yaml::{self, Yaml};
use super::{InputPair, Joint, JointKind, build, each_joint, expression};
use crate::import::Found;
use crate::import::values::number;
use crate::limits;
use crate::text::lines;

/// The mechanisms in the order of the file. There are none if it is no project. The error says
/// where its YAML is broken.
pub fn read(text: &str) -> Result<Vec<Found>, String> {
    let mut found = Vec::new();
    if text.contains("mechanism:") || text.contains("pyslvs_ver:") {
        collect(&yaml::parse(&as_saved(text))?, &mut found);
    }
    Ok(found)
}

/// Undoes what copying through an editor or a chat does to YAML: a fence around it, tabs and
/// no-break spaces.
fn as_saved(text: &str) -> String {
    let unfenced: Vec<&str> = lines(text)
        .filter(|line| !line.starts_with("```"))
        .collect();
    unfenced
        .join("\n")
        .replace('\t', "  ")
        .replace('\u{A0}', " ")
}

/// Adds every mechanism in this part of the tree.
fn collect(node: &Yaml, found: &mut Vec<Found>) {
    match node {
        Yaml::Scalar(text) => add(expression::mechanisms(text), &[], found),
        Yaml::List(items) => {
            for item in items {
                collect(item, found);
            }
        }
        Yaml::Map(entries) => {
            let inputs = node.list("input").iter().filter_map(input_pair);
            let inputs: Vec<InputPair> = inputs.collect();
            for (key, value) in entries {
                match (key.to_ascii_lowercase().as_str(), value) {
                    ("mechanism" | "expression", Yaml::Scalar(text)) => {
                        add(expression::mechanisms(text), &inputs, found);
                    }
                    ("mechanism", Yaml::List(joints)) if !joints.is_empty() => {
                        add(vec![each_joint(joints, listed_joint)], &inputs, found);
                    }
                    _ => collect(value, found),
                }
            }
        }
    }
}

fn add(mechanisms: Vec<Result<Vec<Joint>, String>>, inputs: &[InputPair], found: &mut Vec<Found>) {
    for joints in mechanisms.into_iter().take(limits::IMPORTED - found.len()) {
        let sketch = joints.and_then(|joints| build(&joints, inputs));
        found.push(Found::untitled(sketch));
    }
}

/// `[0, 1]`; in older versions `{base: 0, drive: 1}`; in a synthesis `[[0, 1], range]`.
fn input_pair(input: &Yaml) -> Option<InputPair> {
    let (base, driver) = match input.items() {
        [inner @ Yaml::List(_), ..] => return input_pair(inner),
        [base, driver, ..] => (base, driver),
        _ => (input.get("base")?, input.get("drive")?),
    };
    Some(InputPair {
        base: base.text()?.parse().ok()?,
        driver: driver.text()?.parse().ok()?,
    })
}

/// A joint as older versions save it: a map of its fields.
fn listed_joint(joint: &Yaml) -> Result<Joint, String> {
    let text = |key: &str| joint.get(key).and_then(Yaml::text);
    let coordinate = |key: &str| number(text(key).ok_or(format!("it has no `{key}`"))?);
    let links = joint.list("links").iter().filter_map(Yaml::text);
    Ok(Joint {
        kind: text("type").map_or(Ok(JointKind::Pin), JointKind::named)?,
        at: [coordinate("x")?, coordinate("y")?],
        angle: text("angle").map_or(Ok(0.0), number)?,
        links: links.map(str::to_owned).collect(),
    })
}
