//! The first pass: the `units` line, every name, and which points lie on which links.

use super::units::{self, Dimension, Units};
use super::{
    Checker, Declaration, Drive, Link, LinkId, LinkPoint, Place, Point, PointId, PointStatements,
    Slider, Symbol, Triangle,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::{DriveId, ExprId, SliderId};
use crate::syntax::tree::{Keyword, Name, StatementKind};
use crate::text::{Span, quoted};

impl<'a> Checker<'a> {
    pub(super) fn read_units(&mut self) {
        let (mut first, mut half_typed) = (None, None);
        for statement in &self.tree.statements {
            match (&statement.kind, first) {
                (StatementKind::Units(names), None) => {
                    first = Some(statement.span);
                    names.iter().for_each(|name| self.state_unit(name));
                }
                (StatementKind::Units(_), Some(first)) => self.report(
                    Diagnostic::new(
                        Code::DuplicateName,
                        statement.span,
                        "the file has a second `units` line",
                    )
                    .with_label(first, "this one counts"),
                ),
                (
                    StatementKind::Broken {
                        keyword: Some(Keyword::Units),
                        words,
                    },
                    _,
                ) => half_typed = Some(words),
                (
                    StatementKind::Broken {
                        keyword: None,
                        words,
                    },
                    _,
                ) if words.len() > 1
                    && words[1..]
                        .iter()
                        .all(|word| units::find(&word.text).is_some())
                    && !statement.span.of(self.source).contains('=') =>
                {
                    half_typed = Some(words);
                }
                _ => {}
            }
        }
        if let (None, Some(words)) = (first, half_typed) {
            self.model.units.broken = true;
            for unit in words.iter().filter_map(|word| units::find(&word.text)) {
                if let Some(kind) = Units::KINDS.iter().position(|&kind| kind == unit.dimension) {
                    self.model.units.stated[kind].get_or_insert(unit);
                }
            }
        }
    }

    pub(super) fn declare(&mut self) {
        let statements = || self.tree.statements.iter().enumerate();
        for (index, statement) in statements() {
            self.subjects[index] = self.declare_subject(index, &statement.kind, statement.span);
        }
        for (index, statement) in statements() {
            if let StatementKind::Broken { keyword, words } = &statement.kind {
                self.declare_broken(index, *keyword, words);
            }
        }
        for (index, statement) in statements() {
            if let (StatementKind::Point { name, link, .. }, Some(Symbol::Point(point))) =
                (&statement.kind, self.subjects[index])
            {
                let attached = self
                    .link_named(link)
                    .is_some_and(|link| self.attach(link, point, name, Place::Unknown));
                self.model.incomplete |= !attached;
                self.subjects[index].take_if(|_| !attached);
            }
        }
        self.model
            .points
            .iter_mut()
            .for_each(|point| point.links.sort_unstable());
    }

    pub(super) fn within_limits(&mut self) -> bool {
        let model = &self.model;
        let excess = [
            (
                "points",
                limits::POINTS,
                model
                    .points
                    .get(PointId::new(limits::POINTS))
                    .map(|point| point.span),
            ),
            (
                "links",
                limits::LINKS,
                model
                    .links
                    .get(LinkId::new(limits::LINKS))
                    .map(|link| link.statement),
            ),
            (
                "sliders",
                limits::SLIDERS,
                model
                    .sliders
                    .get(SliderId::new(limits::SLIDERS))
                    .map(|slider| slider.statement),
            ),
            (
                "drives",
                limits::DRIVES,
                model
                    .drives
                    .get(DriveId::new(limits::DRIVES))
                    .map(|drive| drive.statement),
            ),
        ];
        let Some((kind, limit, Some(span))) = excess.into_iter().find(|(.., span)| span.is_some())
        else {
            return true;
        };
        self.report(Diagnostic::new(
            Code::LimitExceeded,
            span,
            format!("the mechanism has more than {limit} {kind}"),
        ));
        false
    }

    fn state_unit(&mut self, name: &Name) {
        let unit = self.named_unit(name);
        let kind =
            unit.and_then(|unit| Units::KINDS.iter().position(|&kind| kind == unit.dimension));
        match (unit, kind) {
            (Some(unit), Some(kind)) if self.model.units.stated[kind].is_none() => {
                self.model.units.stated[kind] = Some(unit);
                return;
            }
            (Some(unit), _) => self.invalid(
                name.span,
                format!(
                    "{} is {}",
                    quoted(&name.text),
                    self.model.units.describe(unit.dimension)
                ),
                "`units` takes one length, one angle and optionally one force: `units mm, deg, N`",
            ),
            (None, _) => {}
        }
        self.model.units.broken = true;
    }

    fn declare_subject(
        &mut self,
        index: usize,
        kind: &'a StatementKind,
        statement: Span,
    ) -> Option<Symbol> {
        let symbol = match kind {
            StatementKind::Let { name, .. }
            | StatementKind::Query {
                name,
                declares: true,
                ..
            } => {
                return self.declare_name(name, Symbol::Value, index);
            }
            StatementKind::Ground { name, .. } => self.declare_placed(name, index, true),
            StatementKind::Joint { name, .. } => self.declare_placed(name, index, false),
            StatementKind::Point { name, .. } => self.declare_point(name, index).map(Symbol::Point),
            StatementKind::Link { name, points, .. } => {
                self.declare_link(name, points, index, statement)
            }
            StatementKind::Slider { name, .. } => self
                .declare_name(name, Symbol::Slider(self.model.sliders.next_key()), index)
                .inspect(|_| {
                    self.model.sliders.push(Slider {
                        name: name.text.clone(),
                        statement,
                        guide: None,
                    });
                }),
            StatementKind::Drive(drive) => self
                .declare_name(
                    &drive.name,
                    Symbol::Drive(self.model.drives.next_key()),
                    index,
                )
                .inspect(|_| {
                    self.model.drives.push(Drive {
                        name: drive.name.text.clone(),
                        statement,
                        dimension: if drive.function == "angle" {
                            Dimension::ANGLE
                        } else {
                            Dimension::LENGTH
                        },
                        target: None,
                        start: None,
                        travel: None,
                        speed: None,
                        acceleration: None,
                    });
                }),
            StatementKind::Triangle { name, .. } => {
                return self
                    .declare_name(
                        name,
                        Symbol::Triangle(self.model.triangles.next_key()),
                        index,
                    )
                    .inspect(|_| {
                        let (name, given, spans) = (name.text.clone(), [None; 6], [statement; 6]);
                        self.model.triangles.push(Triangle {
                            name,
                            statement,
                            given,
                            spans,
                            branch: None,
                            is_doubted: false,
                        });
                    });
            }
            _ => return None,
        };
        self.model.incomplete |= symbol.is_none();
        symbol
    }

    fn declare_name(&mut self, name: &'a Name, symbol: Symbol, statement: usize) -> Option<Symbol> {
        if let Some(first) = self.symbols.get(name.text.as_str()) {
            self.duplicate(name, first.span, "is defined twice");
            return None;
        }
        self.symbols.insert(
            &name.text,
            Declaration {
                symbol,
                span: name.span,
                statement,
            },
        );
        self.declared.push(&name.text);
        Some(symbol)
    }

    fn duplicate(&mut self, name: &Name, first: Span, fault: &str) {
        let error = Diagnostic::new(
            Code::DuplicateName,
            name.span,
            format!("{} {fault}", quoted(&name.text)),
        );
        self.report(
            error
                .with_label(first, "this one counts")
                .with_label(name.span, "this one is ignored"),
        );
    }

    /// A point is declared by the first statement that names it, and may be named again.
    fn declare_point(&mut self, name: &'a Name, statement: usize) -> Option<PointId> {
        if let Some(Declaration {
            symbol: Symbol::Point(point),
            ..
        }) = self.symbols.get(name.text.as_str())
        {
            return Some(*point);
        }
        let point = self.model.points.next_key();
        self.declare_name(name, Symbol::Point(point), statement)?;
        let (name, span) = (name.text.clone(), name.span);
        self.model.points.push(Point {
            name,
            span,
            ground: None,
            drawn: None,
            links: Vec::new(),
        });
        self.point_statements.push(PointStatements::default());
        Some(point)
    }

    fn declare_placed(
        &mut self,
        name: &'a Name,
        statement: usize,
        is_ground: bool,
    ) -> Option<Symbol> {
        let point = self.declare_point(name, statement)?;
        let PointStatements { ground, joint } = &mut self.point_statements[point];
        if let Some(first) = ground.or(*joint) {
            self.duplicate(
                name,
                self.tree.statements[first].span,
                "is given coordinates twice",
            );
            return None;
        }
        *(if is_ground { ground } else { joint }) = Some(statement);
        Some(Symbol::Point(point))
    }

    fn declare_link(
        &mut self,
        name: &'a Name,
        points: &'a [Name],
        index: usize,
        statement: Span,
    ) -> Option<Symbol> {
        let link = self.model.links.next_key();
        let symbol = self.declare_name(name, Symbol::Link(link), index);
        let ids: Vec<Option<PointId>> = points
            .iter()
            .map(|point| self.declare_point(point, index))
            .collect();
        symbol?;
        if points.len() < 2 || points[0].text == points[1].text {
            let message = format!("link {} needs two different points", quoted(&name.text));
            self.invalid(
                points[0].span.to(points[points.len() - 1].span),
                message,
                "they set its frame and its length",
            );
        } else if ids.iter().all(Option::is_some) {
            let (name, length_span) = (name.text.clone(), name.span);
            self.model.links.push(Link {
                name,
                statement,
                points: Vec::new(),
                length: ExprId::FIRST,
                is_measured: false,
                length_span,
            });
            let places = [Place::Origin, Place::AtLength]
                .into_iter()
                .chain(std::iter::repeat(Place::Drawn));
            for ((point, name), place) in ids.into_iter().flatten().zip(points).zip(places) {
                self.attach(link, point, name, place);
            }
            return symbol;
        }
        self.symbols
            .entry(&name.text)
            .and_modify(|declaration| declaration.symbol = Symbol::Broken);
        None
    }

    fn attach(&mut self, link: LinkId, point: PointId, name: &Name, place: Place) -> bool {
        let on_link = &self.model.links[link].points;
        // Past the limit the file is refused anyway, and the search would be slow.
        let first = on_link
            .iter()
            .take(limits::POINTS)
            .find(|other| other.point == point);
        if let Some(first) = first.filter(|_| on_link.len() <= limits::POINTS) {
            let fault = format!("is on link {} twice", quoted(&self.model.links[link].name));
            self.duplicate(name, first.span, &fault);
            return false;
        }
        self.model.links[link].points.push(LinkPoint {
            point,
            place,
            span: name.span,
        });
        self.model.points[point].links.push(link);
        true
    }

    fn declare_broken(&mut self, statement: usize, keyword: Option<Keyword>, words: &'a [Name]) {
        use Keyword::*;
        let is_part = |word: &Name| {
            matches!(
                self.symbols.get(word.text.as_str()).map(|each| each.symbol),
                Some(Symbol::Point(_) | Symbol::Link(_))
            )
        };
        self.model.incomplete |= match keyword {
            Some(keyword) => matches!(keyword, Ground | Joint | Link | Point | Slider | Drive),
            None => words.iter().any(is_part),
        };
        let meant = match keyword {
            None => words,
            Some(Link) => words.get(1..).unwrap_or_default(),
            Some(Let | Ground | Joint | Point | Slider | Drive | Triangle | Query) => {
                words.get(1..2).unwrap_or_default()
            }
            Some(Units | Branch | Load | Assert | Allow) => &[],
        };
        for word in meant {
            self.symbols.entry(&word.text).or_insert(Declaration {
                symbol: Symbol::Broken,
                span: word.span,
                statement,
            });
        }
    }
}
