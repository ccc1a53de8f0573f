//! Valid and distinct identifiers, as near to the file's names as they can be.

use rustc_hash::FxHashSet;

use crate::syntax::{
    self,
    tree::{ExprKind, Tree},
};
use crate::text::Span;

#[derive(Default)]
pub struct Names(FxHashSet<String>);

const LONGEST: usize = 40;

impl Names {
    /// `None` if nothing is left of the name. One that starts with a digit gets the prefix.
    pub fn like(&mut self, name: &str, prefix: &str) -> Option<String> {
        let name = syntax::normalized(name);
        let words = name
            .split(|c: char| !c.is_alphanumeric() || !is_name(&format!("x{c}")))
            .filter(|word| !word.is_empty());
        let plain: String = words
            .collect::<Vec<_>>()
            .join("_")
            .chars()
            .take(LONGEST)
            .collect();
        let forms = [
            plain.clone(),
            format!("{plain}_"),
            format!("{prefix}{plain}"),
        ];
        let valid = forms
            .into_iter()
            .find(|form| !plain.is_empty() && is_name(form) && !form.eq_ignore_ascii_case("pi"))?;
        Some(
            self.first_free(
                [valid.clone()]
                    .into_iter()
                    .chain((2..).map(|count| format!("{valid}_{count}"))),
            ),
        )
    }

    /// `stem`, then `stem2`; or from `stem1` on, where there are `several`.
    pub fn numbered(&mut self, stem: &str, several: bool) -> String {
        self.first_free(
            (!several)
                .then(|| stem.to_owned())
                .into_iter()
                .chain((if several { 1 } else { 2 }..).map(|count| format!("{stem}{count}"))),
        )
    }

    /// A to Z, then A2 and so on.
    pub fn lettered(&mut self) -> String {
        let round = |count: usize| {
            ('A'..='Z').map(move |letter| {
                if count == 1 {
                    letter.to_string()
                } else {
                    format!("{letter}{count}")
                }
            })
        };
        self.first_free((1..).flat_map(round))
    }

    fn first_free(&mut self, mut names: impl Iterator<Item = String>) -> String {
        names
            .find(|name| self.0.insert(name.clone()))
            .unwrap_or_default()
    }
}

/// The parser has the last word on that.
fn is_name(text: &str) -> bool {
    let mut tree = Tree::default();
    syntax::parse_query(text, Span::new(0, text.len()), &mut tree).is_ok()
        && matches!(&tree.exprs.raw[..], [only] if matches!(&only.kind, ExprKind::Name(name) if name == text))
}
