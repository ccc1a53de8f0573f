//! Makes a part of the model for each name, and settles which points lie on which links.
//!
//! No value is read yet, so the parts have only their names and their connections. Which
//! declaration of a name wins has been decided by [`crate::resolve`]; the others are reported here.

use super::units::Dimension;
use super::{
    Checker, DeclaredLink, Drive, DriveId, LinkId, LinkPoint, Marker, MarkerId, Place, Point,
    PointId, PointStatements, Shape, Slider, SliderId, Symbol, Triangle,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::resolve::{self, NameKind};
use crate::syntax::tree::{
    DriveFunction, Keyword, Name, ShapeKind, Statement, StatementId, StatementKind,
};
use crate::text::{Span, quoted};

impl Checker<'_> {
    pub(super) fn declare(&mut self) {
        let statements = &self.tree.statements;
        // Followers come last, so that the inputs get the first ids.
        for of_followers in [false, true] {
            for (id, statement) in statements.iter_enumerated() {
                if !statement.is_broken() && statement.is_follower() == of_followers {
                    self.subjects[id] = self.declare_statement(id);
                }
            }
        }
        // These need every name, since a `point` may stand before its link.
        for (id, statement) in statements.iter_enumerated() {
            match (&statement.kind, self.subjects[id]) {
                (StatementKind::Point { name, link, .. }, Some(Symbol::Point(point))) => {
                    let is_attached = self
                        .link_named(link)
                        .is_some_and(|link| self.attach(link, point, name, Place::Unknown));
                    if !is_attached {
                        self.model.incomplete = true;
                        self.subjects[id] = None;
                    }
                }
                (StatementKind::Shape(stated), subject) => {
                    let is_attached = match subject {
                        Some(Symbol::Shape(shape)) => self.attach_shape(shape, &stated.body),
                        _ => false,
                    };
                    if !is_attached {
                        self.lacks_a_shape = true;
                        self.subjects[id] = None;
                    }
                }
                (StatementKind::Broken(broken), _) => {
                    self.lacks_a_shape |= matches!(statement.keyword, Some(Keyword::Shape) | None);
                    self.model.incomplete |= self.seems_structural(statement, &broken.words);
                }
                _ => {}
            }
        }
        for point in &mut self.model.points {
            point.links.sort_unstable();
        }
    }

    /// The error for the first kind of part of which there are too many.
    pub(super) fn exceeded_limit(&self) -> Option<Diagnostic> {
        let too_many = |span: Span, limit: usize, parts: &str| {
            let message = format!("the mechanism has more than {limit} {parts}");
            Some(Diagnostic::new(Code::LimitExceeded, span, message))
        };
        if let Some(point) = self.model.points.get(PointId::new(limits::POINTS)) {
            return too_many(point.span, limits::POINTS, "points");
        }
        if let Some(marker) = self.model.markers.get(MarkerId::new(limits::POINTS)) {
            return too_many(marker.statement, limits::POINTS, "markers");
        }
        if let Some(link) = self.links.get(LinkId::new(limits::LINKS)) {
            return too_many(link.statement, limits::LINKS, "links");
        }
        if let Some(slider) = self.model.sliders.get(SliderId::new(limits::SLIDERS)) {
            return too_many(slider.statement, limits::SLIDERS, "sliders");
        }
        let mut corners = 0;
        for statement in &self.tree.statements {
            if let StatementKind::Shape(shape) = &statement.kind {
                let widths = usize::from(shape.kind != ShapeKind::Polygon);
                corners += shape.arguments.len().saturating_sub(widths).max(1);
            }
            if corners > limits::CORNERS_IN_A_FILE {
                return too_many(
                    statement.span,
                    limits::CORNERS_IN_A_FILE,
                    "corners in its shapes",
                );
            }
        }
        let drive = self.model.drives.get(DriveId::new(limits::DRIVES))?;
        too_many(drive.statement, limits::DRIVES, "drives")
    }

    /// What a sound statement declares. `None` if that is nothing, or if it is rejected.
    fn declare_statement(&mut self, id: StatementId) -> Option<Symbol> {
        let statement = &self.tree.statements[id];
        let (name, kind) = resolve::own_name(statement)?;
        let subject = self.declare_name(name, kind, id);
        // Also those of a rejected link, since other statements may use them.
        let pins: Vec<Option<Symbol>> = resolve::pins(statement)
            .iter()
            .map(|pin| self.declare_name(pin, NameKind::Point, id))
            .collect();

        let is_accepted = match (&statement.kind, subject) {
            (_, None) => false,
            (
                StatementKind::Ground { .. } | StatementKind::Joint { .. },
                Some(Symbol::Point(point)),
            ) => self.give_coordinates(point, name, id),
            (StatementKind::Link { points, .. }, _) => {
                self.add_link(name, points, &pins, statement.span)
            }
            _ => true,
        };
        self.model.incomplete |= !is_accepted && kind.is_structural();
        subject.filter(|_| is_accepted)
    }

    /// `None` for a duplicate.
    fn declare_name(
        &mut self,
        name: &Name,
        kind: NameKind,
        statement: StatementId,
    ) -> Option<Symbol> {
        let id = self
            .names
            .id(&name.text)
            .expect("the resolver has read the same statement");
        let winner = &self.names.declarations[id];
        let kinds = [winner.kind(), Some(kind)];
        if kinds.contains(&Some(NameKind::Marker)) && kinds.contains(&Some(NameKind::Point)) {
            self.pinned_marker(name, winner.span);
            return None;
        }
        if winner.is_duplicated_by(name.span, kind) {
            self.duplicate(name, winner.span, "is defined twice");
            return None;
        }
        if winner.span == name.span {
            self.symbols[id] = self.new_symbol(name, kind, statement);
        }
        Some(self.symbols[id])
    }

    /// Adds the part to the model. A link is only given its id, since it needs its points first.
    fn new_symbol(&mut self, name: &Name, kind: NameKind, id: StatementId) -> Symbol {
        let Statement {
            span: statement,
            kind: stated,
            ..
        } = &self.tree.statements[id];
        let statement = *statement;
        match kind {
            NameKind::Let | NameKind::Query | NameKind::Spring => Symbol::Value(id),
            NameKind::Shape => Symbol::Shape(self.model.shapes.push_and_get_key(Shape {
                name: name.text.clone(),
                statement,
                link: None,
                outline: None,
            })),
            NameKind::Target => Symbol::Target(id),
            NameKind::Link => Symbol::Link(self.links.next_key()),
            NameKind::Point => {
                self.point_statements.push(PointStatements::default());
                Symbol::Point(self.model.points.push_and_get_key(Point {
                    name: name.text.clone(),
                    span: name.span,
                    ground: None,
                    drawn: None,
                    links: Vec::new(),
                }))
            }
            NameKind::Marker => {
                self.marker_places.push(None);
                Symbol::Marker(self.model.markers.push_and_get_key(Marker {
                    name: name.text.clone(),
                    statement,
                    at: None,
                }))
            }
            NameKind::Slider => Symbol::Slider(self.model.sliders.push_and_get_key(Slider {
                name: name.text.clone(),
                statement,
                guide: None,
            })),
            NameKind::Drive => {
                // Until its statement is checked, a follower has a formula with no value.
                let is_follower = self.tree.statements[id].is_follower();
                let law = is_follower.then(|| self.or_no_value(None, Dimension::NONE, statement));
                Symbol::Drive(self.model.drives.push_and_get_key(Drive {
                    name: name.text.clone(),
                    statement,
                    dimension: match stated {
                        StatementKind::Drive(drive)
                            if drive.target.function == DriveFunction::Angle =>
                        {
                            Dimension::ANGLE
                        }
                        _ => Dimension::LENGTH,
                    },
                    target: None,
                    start: None,
                    travel: None,
                    speed: None,
                    acceleration: None,
                    law,
                }))
            }
            NameKind::Triangle => {
                Symbol::Triangle(self.model.triangles.push_and_get_key(Triangle {
                    name: name.text.clone(),
                    statement,
                    given: [None; 6],
                    spans: [statement; 6],
                    branch: None,
                    is_doubted: false,
                }))
            }
        }
    }

    /// Notes a `ground` or a `joint` statement. False if the point has one already.
    fn give_coordinates(&mut self, point: PointId, name: &Name, id: StatementId) -> bool {
        let statements = &self.tree.statements;
        let PointStatements { ground, joint } = &mut self.point_statements[point];
        if let Some(first) = ground.or(*joint) {
            self.duplicate(name, statements[first].span, "is given coordinates twice");
            return false;
        }
        match statements[id].kind {
            StatementKind::Ground { .. } => *ground = Some(id),
            _ => *joint = Some(id),
        }
        true
    }

    /// `pins` are what `points` were declared as. If they make no link, its name is left broken.
    fn add_link(
        &mut self,
        name: &Name,
        points: &[Name],
        pins: &[Option<Symbol>],
        statement: Span,
    ) -> bool {
        let has_frame = points.len() >= 2 && points[0].text != points[1].text;
        if !has_frame {
            let span = points[0].span.to(points[points.len() - 1].span);
            let message = format!("link {} needs two different points", quoted(&name.text));
            self.invalid(span, message, "they set its frame and its length");
        }
        if !has_frame || pins.contains(&None) {
            if let Some(id) = self.names.id(&name.text) {
                self.symbols[id] = Symbol::Broken;
            }
            return false;
        }

        let link = self.links.push_and_get_key(DeclaredLink {
            name: name.text.clone(),
            statement,
            points: Vec::new(),
            length: None,
            is_measured: false,
            length_span: name.span,
        });
        let places = [Place::Origin, Place::AtLength]
            .into_iter()
            .chain(std::iter::repeat(Place::Drawn));
        for ((pin, name), place) in pins.iter().zip(points).zip(places) {
            if let Some(Symbol::Point(point)) = *pin {
                self.attach(link, point, name, place);
            }
        }
        true
    }

    /// Puts a point on a link. False if it is there already.
    fn attach(&mut self, link: LinkId, point: PointId, name: &Name, place: Place) -> bool {
        let on_link = &self.links[link].points;
        // Past the limit the file is refused anyway, and the search would be slow.
        let searched = if on_link.len() <= limits::POINTS {
            &on_link[..]
        } else {
            &[]
        };
        if let Some(first) = searched.iter().find(|other| other.point == point) {
            let fault = format!("is on link {} twice", quoted(&self.links[link].name));
            self.duplicate(name, first.span, &fault);
            return false;
        }
        self.links[link].points.push(LinkPoint {
            point,
            place,
            span: name.span,
        });
        self.model.points[point].links.push(link);
        true
    }

    /// Whether a broken statement may be meant to hold a part of the mechanism.
    fn seems_structural(&self, statement: &Statement, words: &[Name]) -> bool {
        match statement.keyword {
            Some(keyword) => NameKind::declared_by(keyword).is_some_and(NameKind::is_structural),
            None => words.iter().any(|word| {
                matches!(
                    self.symbol(&word.text),
                    Some(Symbol::Point(_) | Symbol::Link(_))
                )
            }),
        }
    }

    fn pinned_marker(&mut self, name: &Name, first: Span) {
        let message = format!(
            "{} is both a marker and a point of the mechanism",
            quoted(&name.text)
        );
        let help = "nothing can be pinned to a marker; a point on a link is written `point P on link = (x, y)`";
        let error = Diagnostic::new(Code::InvalidValue, name.span, message);
        self.report(error.with_label(first, "this one counts").with_help(help));
    }

    fn duplicate(&mut self, name: &Name, first: Span, fault: &str) {
        let message = format!("{} {fault}", quoted(&name.text));
        let error = Diagnostic::new(Code::DuplicateName, name.span, message)
            .with_label(first, "this one counts")
            .with_label(name.span, "this one is ignored");
        self.report(error);
    }
}
