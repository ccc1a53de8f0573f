//! A project as Pyslvs saves it: YAML, in blocks or on one line.
//!
//! Its `mechanism` is an expression, or in older versions a list of joints, and `input` stands beside it. Stored
//! mechanisms and the results of a synthesis are further expressions, deeper in the tree.

use super::yaml::{self, Node};
use super::{Joint, Kind, Pair, build, each_joint, expression};
use crate::import::{Found, number};
use crate::limits;
use crate::text::lines;

/// The mechanisms in the order of the file. There are none if it is no project. The error says where its YAML is broken.
pub fn read(text: &str) -> Result<Vec<Found>, String> {
    let mut found = Vec::new();
    if ["mechanism:", "pyslvs_ver:"]
        .iter()
        .any(|key| text.contains(key))
    {
        collect(&yaml::parse(&as_saved(text))?, &mut found);
    }
    Ok(found)
}

/// Undoes what copying through an editor or a chat does to YAML: a fence around it, tabs and no-break spaces.
fn as_saved(text: &str) -> String {
    let unfenced: Vec<&str> = lines(text)
        .filter(|line| !line.starts_with("```"))
        .collect();
    unfenced
        .join("\n")
        .replace('\t', "  ")
        .replace('\u{A0}', " ")
}

fn collect(node: &Node, found: &mut Vec<Found>) {
    match node {
        Node::Scalar(text) => add(expression::mechanisms(text), &[], found),
        Node::List(items) => items.iter().for_each(|item| collect(item, found)),
        Node::Map(entries) => {
            let inputs: Vec<Pair> = node
                .get("input")
                .map_or(&[][..], Node::items)
                .iter()
                .filter_map(pair)
                .collect();
            for (key, value) in entries {
                match (key.to_ascii_lowercase().as_str(), value) {
                    ("mechanism" | "expression", Node::Scalar(text)) => {
                        add(expression::mechanisms(text), &inputs, found)
                    }
                    ("mechanism", Node::List(joints)) if !joints.is_empty() => {
                        add(vec![each_joint(joints, listed_joint)], &inputs, found);
                    }
                    _ => collect(value, found),
                }
            }
        }
    }
}

fn add(mechanisms: Vec<Result<Vec<Joint>, String>>, inputs: &[Pair], found: &mut Vec<Found>) {
    for joints in mechanisms.into_iter().take(limits::IMPORTED - found.len()) {
        found.push(Found {
            title: None,
            sketch: joints.and_then(|joints| build(&joints, inputs)),
        });
    }
}

/// `[0, 1]`; in older versions `{base: 0, drive: 1}`; in a synthesis `[[0, 1], range]`.
fn pair(input: &Node) -> Option<Pair> {
    let index = |node: &Node| node.text()?.parse().ok();
    match input.items() {
        [inner @ Node::List(_), ..] => pair(inner),
        [base, driver, ..] => Some(Pair {
            base: index(base)?,
            driver: index(driver)?,
        }),
        _ => Some(Pair {
            base: index(input.get("base")?)?,
            driver: index(input.get("drive")?)?,
        }),
    }
}

fn listed_joint(joint: &Node) -> Result<Joint, String> {
    let text = |key: &str| joint.get(key).and_then(Node::text);
    let coordinate = |key: &str| number(text(key).ok_or(format!("it has no `{key}`"))?);
    let links = joint.get("links").map_or(&[][..], Node::items);
    Ok(Joint {
        kind: text("type").map_or(Ok(Kind::Pin), Kind::named)?,
        at: [coordinate("x")?, coordinate("y")?],
        angle: text("angle").map_or(Ok(0.0), number)?,
        links: links
            .iter()
            .filter_map(Node::text)
            .map(str::to_owned)
            .collect(),
    })
}
