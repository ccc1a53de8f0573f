//! Valid and distinct identifiers, as near to the file's names as they can be.

use rustc_hash::FxHashSet;

use crate::syntax;
use crate::syntax::tree::{ExprKind, Tree};
use crate::text::Span;

/// A longer name is cut to so many characters, which keeps the statements readable.
const LONGEST: usize = 40;

/// Hands out identifiers, none of them twice.
#[derive(Default)]
pub struct Names {
    taken: FxHashSet<String>,
}

impl Names {
    /// The name's words, joined by `_`; `None` if it has none. If that is no identifier, or is
    /// `pi`, it gets a trailing `_` or else the prefix. One that is taken gets `_2`.
    pub fn like(&mut self, name: &str, prefix: &str) -> Option<String> {
        let name = syntax::normalized(name);
        let words: Vec<&str> = name
            .split(|c: char| !c.is_alphanumeric() || !is_name(&format!("x{c}")))
            .filter(|word| !word.is_empty())
            .collect();
        if words.is_empty() {
            return None;
        }
        let plain: String = words.join("_").chars().take(LONGEST).collect();
        let valid = [
            plain.clone(),
            format!("{plain}_"),
            format!("{prefix}{plain}"),
        ]
        .into_iter()
        .find(|form| is_name(form) && !form.eq_ignore_ascii_case("pi"))?;
        let repeats = (2..).map(|count| format!("{valid}_{count}"));
        Some(self.first_free([valid.clone()].into_iter().chain(repeats)))
    }

    /// `stem`, then `stem2`; or from `stem1` on, where there are `several`.
    pub fn numbered(&mut self, stem: &str, several: bool) -> String {
        self.first_free((1..).map(|count| match count {
            1 if !several => stem.to_owned(),
            _ => format!("{stem}{count}"),
        }))
    }

    /// A to Z, then A2 and so on.
    pub fn lettered(&mut self) -> String {
        let alphabet = |round: usize| {
            ('A'..='Z').map(move |letter| match round {
                1 => letter.to_string(),
                _ => format!("{letter}{round}"),
            })
        };
        self.first_free((1..).flat_map(alphabet))
    }

    /// Takes the first of an endless sequence that is free.
    fn first_free(&mut self, mut names: impl Iterator<Item = String>) -> String {
        names
            .find(|name| self.taken.insert(name.clone()))
            .unwrap_or_default()
    }
}

/// Whether the parser reads the text as just this name. Asking it keeps the rules in one place.
fn is_name(text: &str) -> bool {
    let mut tree = Tree::default();
    if syntax::parse_query(text, Span::new(0, text.len()), &mut tree).is_err() {
        return false;
    }
    match &tree.exprs.raw[..] {
        [only] => matches!(&only.kind, ExprKind::Name(name) if name == text),
        _ => false,
    }
}
