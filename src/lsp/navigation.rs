//! Go to definition, references, highlights and rename.
//!
//! The tokens say which words are names, and [`crate::resolve`] says what each refers to.

use lsp_types::{DocumentHighlight, DocumentHighlightKind, Position, Range};

use super::positions::Positions;
use crate::resolve::{Definition, Names};
use crate::syntax::tokens::{self, Token, is_name};
use crate::text::{Edits, Span, edited, quoted};

pub fn definition(positions: &Positions, position: Position) -> Option<Range> {
    let names = Names::in_text(positions.source);
    let (_, definition) = name_at(positions, position, &names)?;
    Some(positions.range(definition.span))
}

/// Every mention of the name at the cursor. The definition counts as a write.
pub fn highlights(positions: &Positions, position: Position) -> Option<Vec<DocumentHighlight>> {
    let names = Names::in_text(positions.source);
    let (_, definition) = name_at(positions, position, &names)?;
    let highlight = |token: Token| DocumentHighlight {
        range: positions.range(token.span),
        kind: Some(if token.span == definition.span {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        }),
    };
    let mentions = tokens::all(positions.source)
        .filter(|&token| refers_to(token, definition, &names, positions.source));
    Some(mentions.map(highlight).collect())
}

/// The word at the cursor, if it is a name that the file defines.
pub fn renameable(positions: &Positions, position: Position) -> Option<Range> {
    let (span, _) = name_at(positions, position, &Names::in_text(positions.source))?;
    Some(positions.range(span))
}

/// The error says why the file would not mean the same with the new name.
pub fn rename(positions: &Positions, position: Position, new: &str) -> Result<Edits, String> {
    let source = positions.source;
    let names = Names::in_text(source);
    let (_, definition) = name_at(positions, position, &names)
        .ok_or("only a name that the file declares can be renamed")?;

    let new = new.trim();
    let shown = quoted(new);
    if !is_name(new) || new.eq_ignore_ascii_case("pi") {
        return Err(format!(
            "{shown} is no name: it must start with a letter, have no spaces, and not be reserved"
        ));
    }
    if let Some(other) = names
        .definition(new)
        .filter(|other| other.span != definition.span)
    {
        return Err(format!(
            "{shown} is already the name of a {}",
            other.kind.noun()
        ));
    }

    let old_tokens: Vec<Token> = tokens::all(source).collect();
    let edits: Edits = old_tokens
        .iter()
        .filter(|&&token| refers_to(token, definition, &names, source))
        .map(|token| (token.span, new.to_owned()))
        .collect();
    // With `r` renamed to `s`, the quotient `3 m/r` would become a speed.
    let renamed = edited(source, &edits);
    let new_roles = tokens::all(&renamed).map(|token| token.role);
    if !new_roles.eq(old_tokens.iter().map(|token| token.role)) {
        return Err(format!(
            "{shown} would be read as a unit or a keyword in one of the places"
        ));
    }
    Ok(edits)
}

/// The name at the cursor, and its definition.
fn name_at<'n>(
    positions: &Positions,
    position: Position,
    names: &'n Names,
) -> Option<(Span, &'n Definition)> {
    let token = tokens::word_at(positions.source, positions.offset(position))?;
    Some((token.span, names.referent(token, positions.source)?))
}

fn refers_to(token: Token, definition: &Definition, names: &Names, source: &str) -> bool {
    names
        .referent(token, source)
        .is_some_and(|referent| referent.span == definition.span)
}
