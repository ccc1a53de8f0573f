//! Lets a file's own values win over the units that came after the first release.
//!
//! In `2 mm*s` the `s` is a unit, whatever the file declares. But `2 mm*w` was a product before
//! there were watts, and must stay one in a file with `let w`. A grammar cannot look a name up. So
//! the parser is shown such a word with `_` for its first letter, which is a name and no unit. The
//! tree takes its names from the source, and never sees that.

use std::borrow::Cow;
use std::rc::Rc;

use pest::Parser;
use rustc_hash::FxHashSet;

use super::keywords::Keyword;
use super::split::{is_space, leading_word};
use super::{Grammar, Rule};

/// What joins the factors of a compound unit.
const JOINS: [char; 5] = ['*', '/', '·', '⋅', '×'];

/// The spellings of later units that a file uses as the names of values. Most files have none.
#[derive(Clone, Default)]
pub struct Shadowed(Option<Rc<FxHashSet<String>>>);

impl Shadowed {
    pub fn in_file(source: &str) -> Shadowed {
        let lines = source.split(['\n', '\r']);
        let names = lines.filter_map(value_named_by);
        let words: FxHashSet<String> = names
            .filter(|name| is_later_unit(name))
            .map(str::to_owned)
            .collect();
        Shadowed((!words.is_empty()).then(|| Rc::new(words)))
    }

    /// The code as the parser is to see it. Its offsets stay as they are.
    pub fn masked<'c>(&self, code: Cow<'c, str>) -> Cow<'c, str> {
        let Some(words) = &self.0 else {
            return code;
        };
        let mut masked = String::with_capacity(code.len());
        for factor in code.split_inclusive(JOINS) {
            let after_word = factor.trim_start_matches(|c: char| c.is_ascii_alphabetic());
            if words.contains(&factor[..factor.len() - after_word.len()]) {
                masked.push('_');
                masked.push_str(&factor[1..]);
            } else {
                masked.push_str(factor);
            }
        }
        masked.into()
    }
}

/// Whether a value of this name wins over the unit.
pub fn is_later_unit(word: &str) -> bool {
    Grammar::parse(Rule::later_unit, word).is_ok_and(|parsed| parsed.as_str() == word)
}

fn value_named_by(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(is_space);
    let first = leading_word(line);
    let name = leading_word(line[first.len()..].trim_start_matches(is_space));
    let keyword = Keyword::named(first)?;
    matches!(
        keyword,
        Keyword::Let | Keyword::Query | Keyword::Drive | Keyword::Spring
    )
    .then_some(name)
}
