//! XML as a plain tree of elements and attributes, without their text.
//!
//! It forgives what Linkage itself writes, such as no space between attributes. No entity is
//! expanded but XML's own five, so a small file cannot fill the memory.

use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::values::number;
use crate::text::{quoted, shortened};

/// What is read of a Linkage file nests three deep. The limit keeps dropping the tree, which
/// recurses, within the stack.
const DEEPEST: usize = 8;

/// Its name and those of its attributes are in lower case.
#[derive(Default)]
pub struct Element {
    pub name: String,
    attributes: FxHashMap<String, String>,
    children: Vec<Element>,
}

/// The elements at the top.
pub fn parse(text: &str) -> Result<Vec<Element>, String> {
    let mut reader = quick_xml::Reader::from_str(text);
    // The first stands for the document.
    let mut open = vec![Element::default()];
    loop {
        let event = reader
            .read_event()
            .map_err(|error| format!("its XML is broken: {}", shortened(&error.to_string())))?;
        match &event {
            Event::Start(_) if open.len() > DEEPEST => {
                return Err(format!("its XML is nested more than {DEEPEST} deep"));
            }
            Event::Start(tag) | Event::Empty(tag) => open.push(Element::of(tag)?),
            Event::Eof if open.len() > 1 => return Err("its XML is cut short".to_owned()),
            Event::Eof => return Ok(open.swap_remove(0).children),
            _ => {}
        }
        if let Some(closed) = open.pop_if(|_| matches!(event, Event::End(_) | Event::Empty(_))) {
            let parent = open.last_mut().ok_or("its XML has an end tag too many")?;
            parent.children.push(closed);
        }
    }
}

impl Element {
    /// The children with this name.
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// An attribute's value. Empty where it is missing.
    pub fn text(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", |value| value.trim())
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.text(name).eq_ignore_ascii_case("true")
    }

    /// Zero where it is missing. It may have a decimal comma.
    pub fn number(&self, name: &str) -> Result<f64, String> {
        match self.text(name) {
            "" => Ok(0.0),
            text => number(&text.replace(',', ".")),
        }
    }

    /// Of a repeated attribute the first counts.
    fn of(tag: &BytesStart) -> Result<Element, String> {
        let name = tag.name().as_ref().to_lowercase();
        let mut attributes = FxHashMap::default();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute
                .map_err(|_| format!("its XML has a broken attribute in {}", quoted(&name)))?;
            let value = match quick_xml::escape::unescape(&attribute.value) {
                Ok(value) => value.into_owned(),
                Err(_) => attribute.value.to_string(),
            };
            let key = attribute.key.as_ref().to_lowercase();
            attributes.entry(key).or_insert(value);
        }
        Ok(Element {
            name,
            attributes,
            children: Vec::new(),
        })
    }
}
