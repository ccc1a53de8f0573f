//! From a name to the part of the model that it stands for, with the errors for a name that is
//! unknown or of the wrong kind.

use super::{Checker, DriveId, LinkId, MarkerId, PointId, ShapeId, SliderId, TriangleId, units};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::resolve::Declaration;
use crate::syntax::tree::{Name, StatementId};
use crate::text::{Span, quoted};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Symbol {
    /// The `let`, the `query` or the `spring` in this statement.
    Value(StatementId),
    Point(PointId),
    Marker(MarkerId),
    Link(LinkId),
    Slider(SliderId),
    Drive(DriveId),
    Triangle(TriangleId),
    Shape(ShapeId),
    /// The target in this statement.
    Target(StatementId),
    /// Declared by a statement with an error, which is reported once and not again at each use.
    Broken,
}

impl Symbol {
    /// Whether it can stand in a formula.
    pub(super) fn is_value(self) -> bool {
        matches!(self, Symbol::Value(_) | Symbol::Drive(_))
    }
}

impl<'a> Checker<'a> {
    /// Reports nothing.
    pub(super) fn symbol(&self, name: &str) -> Option<Symbol> {
        Some(self.symbols[self.names.id(name)?])
    }

    /// Reports nothing.
    pub(super) fn declaration(&self, name: &str) -> Option<&'a Declaration> {
        Some(&self.names.declarations[self.names.id(name)?])
    }

    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.names.id(name).is_some()
    }

    /// Reports an unknown name. Gives `None` for that, and in place of [`Symbol::Broken`].
    pub(super) fn look_up(&mut self, name: &str, span: Span) -> Option<Symbol> {
        let found = self.symbol(name);
        // The search for a suggestion is slow, so it stops once no more errors would be shown.
        if found.is_none() && self.diagnostics.len() <= limits::DIAGNOSTICS {
            self.report(self.unknown_name(name, span));
        }
        found.filter(|&symbol| symbol != Symbol::Broken)
    }

    /// All are looked up before any can fail, so that each unknown name is reported.
    pub(super) fn look_up_all(&mut self, names: &[Name]) -> Option<Vec<Symbol>> {
        let found = names.iter().map(|name| self.look_up(&name.text, name.span));
        found.collect::<Vec<_>>().into_iter().collect()
    }

    pub(super) fn point_named(&mut self, name: &Name) -> Option<PointId> {
        match self.look_up(&name.text, name.span)? {
            Symbol::Point(point) => Some(point),
            found => self.wrong_kind(name, found, "a point"),
        }
    }

    pub(super) fn link_named(&mut self, name: &Name) -> Option<LinkId> {
        match self.look_up(&name.text, name.span)? {
            Symbol::Link(link) => Some(link),
            found => self.wrong_kind(name, found, "a link"),
        }
    }

    /// Reports that `name` stands for `found`. Always `None`, for the caller to return.
    pub(super) fn wrong_kind<T>(&mut self, name: &Name, found: Symbol, wanted: &str) -> Option<T> {
        let found = match found {
            Symbol::Value(_) | Symbol::Broken => "a value",
            Symbol::Point(_) => "a point",
            Symbol::Marker(_) => "a marker",
            Symbol::Link(_) => "a link",
            Symbol::Slider(_) => "a slider",
            Symbol::Drive(_) => "a drive",
            Symbol::Triangle(_) => "a triangle",
            Symbol::Shape(_) => "a shape",
            Symbol::Target(_) => "a target",
        };
        let wanted = match (found, wanted) {
            ("a marker", "a point") => "a point of the mechanism",
            _ => wanted,
        };
        let message = format!(
            "{} is {found}, but {wanted} is needed here",
            quoted(&name.text)
        );
        let declared = self.declaration(&name.text)?.span;
        self.report(
            Diagnostic::new(Code::InvalidValue, name.span, message).with_label(declared, found),
        );
        None
    }

    fn unknown_name(&self, name: &str, span: Span) -> Diagnostic {
        let message = format!("{} is not defined", quoted(name));
        let otherwise = match units::find(name) {
            Some(_) => {
                "a unit follows a number or a closing bracket, and a compound unit has no spaces"
            }
            None => "",
        };
        Diagnostic::new(Code::UnknownName, span, message).suggesting(
            name,
            self.names.sound(),
            otherwise,
        )
    }
}
