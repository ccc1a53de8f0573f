//! YAML as a plain tree. The library's own loader copies what an alias stands for, so that a small file can fill the
//! memory, and it has no limit on nesting.

use yaml_rust2::parser::{Event, Parser};

/// A project nests about six deep.
const DEEPEST: usize = 32;

pub enum Node {
    /// An alias is an empty one.
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

type Events<'a> = Parser<std::str::Chars<'a>>;

/// The first document.
pub fn parse(text: &str) -> Result<Node, String> {
    let mut events = Parser::new_from_str(text);
    Ok(next_node(&mut events, 0)?.unwrap_or(Node::List(Vec::new())))
}

impl Node {
    pub fn text(&self) -> Option<&str> {
        if let Node::Scalar(text) = self {
            Some(text)
        } else {
            None
        }
    }

    /// Empty for what is no list.
    pub fn items(&self) -> &[Node] {
        if let Node::List(items) = self {
            items
        } else {
            &[]
        }
    }

    /// In any letter case.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Node::Map(entries) = self else {
            return None;
        };
        entries
            .iter()
            .find(|(each, _)| each.eq_ignore_ascii_case(key))
            .map(|(_, value)| value)
    }
}

/// `None` at the end of a list, a map or the text.
fn next_node(events: &mut Events, depth: usize) -> Result<Option<Node>, String> {
    if depth > DEEPEST {
        return Err(format!("it is nested more than {DEEPEST} deep"));
    }
    loop {
        let (event, _) = events
            .next_token()
            .map_err(|error| format!("see line {}", error.marker().line()))?;
        return Ok(Some(match event {
            Event::Nothing | Event::StreamStart | Event::DocumentStart => continue,
            Event::SequenceEnd | Event::MappingEnd | Event::DocumentEnd | Event::StreamEnd => {
                return Ok(None);
            }
            Event::Scalar(text, ..) => Node::Scalar(text),
            Event::Alias(_) => Node::Scalar(String::new()),
            Event::SequenceStart(..) => {
                let mut items = Vec::new();
                while let Some(item) = next_node(events, depth + 1)? {
                    items.push(item);
                }
                items.shrink_to_fit();
                Node::List(items)
            }
            Event::MappingStart(..) => {
                let mut entries = Vec::new();
                while let Some(key) = next_node(events, depth + 1)? {
                    let value = next_node(events, depth + 1)?.ok_or("a key has no value")?;
                    entries.push((key.text().unwrap_or_default().to_owned(), value));
                }
                entries.shrink_to_fit();
                Node::Map(entries)
            }
        }));
    }
}
