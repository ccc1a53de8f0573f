//! YAML as a plain tree, built from the parser's events.
//!
//! The library's own loader copies what an alias stands for, so that a small file can fill the
//! memory, and it has no limit on nesting.

use yaml_rust2::parser::{Event, Parser};

/// A project nests about six deep. The limit keeps the recursion within the stack.
const DEEPEST: usize = 32;

pub enum Yaml {
    /// An alias is read as an empty one.
    Scalar(String),
    List(Vec<Yaml>),
    Map(Vec<(String, Yaml)>),
}

type Events<'a> = Parser<std::str::Chars<'a>>;

/// The first document.
pub fn parse(text: &str) -> Result<Yaml, String> {
    let mut events = Parser::new_from_str(text);
    Ok(next_node(&mut events, 0)?.unwrap_or(Yaml::List(Vec::new())))
}

impl Yaml {
    pub fn text(&self) -> Option<&str> {
        if let Yaml::Scalar(text) = self {
            Some(text)
        } else {
            None
        }
    }

    /// Empty for what is no list.
    pub fn items(&self) -> &[Yaml] {
        if let Yaml::List(items) = self {
            items
        } else {
            &[]
        }
    }

    /// The items of a map's entry. Empty where that is missing.
    pub fn list(&self, key: &str) -> &[Yaml] {
        self.get(key).map_or(&[], Yaml::items)
    }

    /// A map's entry, by its key in any letter case.
    pub fn get(&self, key: &str) -> Option<&Yaml> {
        let Yaml::Map(entries) = self else {
            return None;
        };
        entries
            .iter()
            .find(|(each, _)| each.eq_ignore_ascii_case(key))
            .map(|(_, value)| value)
    }
}

/// `None` at the end of a list, a map or the text.
fn next_node(events: &mut Events, depth: usize) -> Result<Option<Yaml>, String> {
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
            Event::Scalar(text, ..) => Yaml::Scalar(text),
            Event::Alias(_) => Yaml::Scalar(String::new()),
            Event::SequenceStart(..) => {
                let mut items = Vec::new();
                while let Some(item) = next_node(events, depth + 1)? {
                    items.push(item);
                }
                items.shrink_to_fit();
                Yaml::List(items)
            }
            Event::MappingStart(..) => {
                let mut entries = Vec::new();
                while let Some(key) = next_node(events, depth + 1)? {
                    let value = next_node(events, depth + 1)?.ok_or("a key has no value")?;
                    entries.push((key.text().unwrap_or_default().to_owned(), value));
                }
                entries.shrink_to_fit();
                Yaml::Map(entries)
            }
        }));
    }
}
