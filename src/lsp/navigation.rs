//! Definition, references, highlights and rename.

use lsp_types::{DocumentHighlight, DocumentHighlightKind, Position, Range};

use super::names::Names;
use super::places::Places;
use crate::syntax::normalized;
use crate::syntax::tokens::{is_name, lexed};
use crate::text::{Edits, edited, quoted};

pub fn definition(places: &Places, position: Position) -> Option<Range> {
    Some(
        places.range(
            Names::new(places.source)
                .at(places.offset(position))?
                .1
                .span,
        ),
    )
}

/// Every use of the name at the cursor. The declaration counts as a write.
pub fn highlights(places: &Places, position: Position) -> Option<Vec<DocumentHighlight>> {
    let names = Names::new(places.source);
    let (_, declared) = names.at(places.offset(position))?;
    let highlight = |span| DocumentHighlight {
        range: places.range(span),
        kind: Some(if span == declared.span {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        }),
    };
    Some(
        names
            .uses(&declared.name)
            .into_iter()
            .map(highlight)
            .collect(),
    )
}

pub fn renameable(places: &Places, position: Position) -> Option<Range> {
    Some(places.range(Names::new(places.source).at(places.offset(position))?.0))
}

/// The error says why the file would not mean the same with that name.
pub fn rename(places: &Places, position: Position, new: &str) -> Result<Edits, String> {
    let (names, new) = (Names::new(places.source), new.trim());
    let (_, declared) = names
        .at(places.offset(position))
        .ok_or("only a name that the file declares can be renamed")?;
    if !is_name(new) || new.eq_ignore_ascii_case("pi") {
        return Err(format!(
            "{} is no name: it must start with a letter, have no spaces, and not be reserved",
            quoted(new)
        ));
    }
    if let Some(other) = names.find(new).filter(|_| normalized(new) != declared.name) {
        return Err(format!(
            "{} is already the name of a {}",
            quoted(new),
            other.kind.name()
        ));
    }
    let edits: Edits = names
        .uses(&declared.name)
        .into_iter()
        .map(|span| (span, new.to_owned()))
        .collect();
    let renamed = edited(places.source, &edits);
    let roles = lexed(&renamed)
        .flat_map(|statement| statement.tokens)
        .map(|token| token.role);
    match roles.eq(names.tokens().map(|token| token.role)) {
        true => Ok(edits),
        false => Err(format!(
            "{} would be read as a unit or a keyword in one of the places",
            quoted(new)
        )),
    }
}
