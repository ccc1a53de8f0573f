//! Turns the tree into a [`Model`]: a mechanism whose dimensions are checked, but not yet solved.
//!
//! A `Checker` does it in three passes:
//!
//! 1. `units_line` reads the file's units, and `declare` makes a point, link, slider, drive or
//!    triangle for each name that [`crate::resolve`] found. `lookup` finds them by name.
//! 2. `order` sorts the statements, so that each comes after those whose values it reads.
//! 3. `statements` checks each in that order, with `parts`, `followers`, `branches`, `forces`,
//!    `masses`, `markers`, `instant_centres`, `shapes`, `targets`, `varied`, `tolerances` and `pivots` for their topics. Its
//!    expressions are checked first: by `expression`, and calls by `functions`, `conditionals`,
//!    `vectors`, `motion_functions`, `stretches`, `misreadings` and `forces`. These apply the rules of
//!    `dimensions`, and `emit` what passes, with `plane` for vector arithmetic.
//!
//! The result is described in `mechanism`, `terms` and `units`.
//!
//! An error is reported once, where it arises. A method that returns `None` has reported the cause
//! or has met something that an earlier error took away, so its caller passes the `None` on in
//! silence.

mod branches;
mod conditionals;
mod declare;
mod dimensions;
mod emit;
mod expression;
mod followers;
mod forces;
mod functions;
mod instant_centres;
mod lookup;
mod markers;
mod masses;
mod mechanism;
mod misreadings;
mod motion_functions;
mod order;
mod parts;
mod pivots;
mod plane;
mod shapes;
mod statements;
mod stretches;
mod targets;
mod terms;
mod tolerances;
mod units;
mod units_line;
mod varied;
mod vectors;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{TiVec, ti_vec};
use crate::limits;
use crate::resolve::{NameId, Names};
use crate::syntax::tree::{StatementId, SyntaxId, Tree};
use crate::text::Span;
use expression::Value;
use lookup::Symbol;

pub use mechanism::*;
pub use terms::{
    Aggregate, Amount, Bearer, Expr, ExprId, Extreme, Joint, Measure, MotionQuery, Stage, Term,
    reachable,
};
pub use units::{Dimension, NAMED as UNITS, NamedUnit, ShownUnit, Units, find as find_unit};

/// What a model is built for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// `vary` and the aim are checked for faults of their own, and change nothing else.
    Check,
    /// The varied numbers can be set, and the aim is worked out.
    Search,
}

/// Checks a parsed file. Whatever has no error is in the model, however much else has one.
pub fn build(
    source: &str,
    tree: &Tree,
    purpose: Purpose,
    diagnostics: &mut Vec<Diagnostic>,
) -> Model {
    let names = Names::of(tree);
    let mut checker = Checker::new(source, tree, &names, diagnostics);
    checker.purpose = purpose;
    checker.read_units();
    checker.declare();
    if let Some(error) = checker.exceeded_limit() {
        checker.report(error);
        return Model::default();
    }
    checker.find_varied_numbers();
    for statement in checker.order() {
        checker.check_statement(statement);
    }
    checker.finish()
}

/// Checks the text that `--set` gives to a `let` of `model`, of this dimension. A bare number takes `unit`.
///
/// The result is a model of its own, whose last expression is the value in internal units.
pub fn read_setting(
    text: &str,
    model: &Model,
    dimension: Option<Dimension>,
    unit: &ShownUnit,
) -> Result<Model, Box<Diagnostic>> {
    let mut tree = Tree::default();
    crate::syntax::parse_query(text, Span::new(0, text.len()), &mut tree)?;
    let no_names = Names::default();
    let mut diagnostics = Vec::new();
    let mut checker = Checker::new(text, &tree, &no_names, &mut diagnostics);
    checker.model.units = model.units.clone();
    checker.check_setting(dimension, unit);
    let formula = checker.model;
    match diagnostics.into_iter().next() {
        Some(error) if error.code == Code::UnknownName => {
            let help = "a value from outside the file can use none of the file's names";
            Err(Box::new(error.with_help(help)))
        }
        Some(error) => Err(Box::new(error)),
        None => Ok(formula),
    }
}

/// One statement can hold millions of errors, so not all are kept. Far more are kept than are
/// shown, since they do not come in the order of the file.
const MOST_KEPT_DIAGNOSTICS: usize = 100 * limits::DIAGNOSTICS;

/// The model while it is built, and what is needed only for that.
struct Checker<'a> {
    source: &'a str,
    tree: &'a Tree,
    names: &'a Names,
    diagnostics: &'a mut Vec<Diagnostic>,
    purpose: Purpose,
    /// Its links are in `links` until the end.
    model: Model,
    links: TiVec<LinkId, DeclaredLink>,
    /// What each name stands for.
    symbols: TiVec<NameId, Symbol>,
    /// What each statement declares. `None` if it declares nothing or was rejected.
    subjects: TiVec<StatementId, Option<Symbol>>,
    /// What the name of a `let` or a query stands for, once its statement is checked.
    definitions: TiVec<StatementId, Value>,
    /// What each expression of the tree stands for, once it is checked.
    values: TiVec<SyntaxId, Value>,
    point_statements: TiVec<PointId, PointStatements>,
    /// For an expression, its twin with each ground point in its nominal place; see [`pivots`].
    /// Empty while no tolerance can move a ground point.
    as_drawn: FxHashMap<ExprId, ExprId>,
    /// `None` until its statement is checked, and after an error in that.
    marker_places: TiVec<MarkerId, Option<markers::Projective>>,
    /// The x and y of each expression that is the size of a vector.
    vectors: FxHashMap<ExprId, [ExprId; 2]>,
    /// The statements of loads, masses and springs that are still to be checked.
    loads_left: usize,
    /// The highest order of a derivative in a load.
    loads_order: u8,
    /// By link, and by `None` for the ground.
    shapes_on: FxHashMap<Option<LinkId>, Vec<ShapeId>>,
    /// A statement that may be meant as a shape is on no body, so no link's outline is known.
    lacks_a_shape: bool,
    /// How many the clearances so far compare.
    pairs_of_shapes: usize,
    /// The numbers that a `vary` names, by where they are stated.
    varied_numbers: FxHashMap<SyntaxId, varied::StatedNumber>,
    /// The first `minimize` or `maximize` statement.
    first_aim: Option<Span>,
}

/// A [`Link`] whose statement may not have been checked yet.
struct DeclaredLink {
    name: String,
    statement: Span,
    points: Vec<LinkPoint>,
    /// `None` until its statement is checked.
    length: Option<ExprId>,
    is_measured: bool,
    length_span: Span,
}

/// The statement that gives a point its coordinates. At most one of the two is set.
#[derive(Clone, Copy, Default)]
struct PointStatements {
    ground: Option<StatementId>,
    joint: Option<StatementId>,
}

impl<'a> Checker<'a> {
    fn new(
        source: &'a str,
        tree: &'a Tree,
        names: &'a Names,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Checker<'a> {
        Checker {
            source,
            tree,
            names,
            diagnostics,
            model: Model::default(),
            links: TiVec::new(),
            symbols: ti_vec![Symbol::Broken; names.declarations.len()],
            subjects: ti_vec![None; tree.statements.len()],
            definitions: ti_vec![Value::Error; tree.statements.len()],
            values: ti_vec![Value::Error; tree.exprs.len()],
            point_statements: TiVec::new(),
            as_drawn: FxHashMap::default(),
            marker_places: TiVec::new(),
            vectors: FxHashMap::default(),
            loads_left: 0,
            loads_order: 0,
            shapes_on: FxHashMap::default(),
            lacks_a_shape: false,
            pairs_of_shapes: 0,
            purpose: Purpose::Check,
            varied_numbers: FxHashMap::default(),
            first_aim: None,
        }
    }

    /// Makes the checks that need the whole file, and restores the order of the file.
    fn finish(mut self) -> Model {
        self.check_drawn_places();
        self.report_unused_lets();
        self.report_empty_file();

        let mut model = self.model;
        model.links = self.links.into_iter().map(DeclaredLink::finish).collect();
        model.queries.sort_by_key(|query| query.statement);
        model
            .assertions
            .sort_by_key(|assertion| assertion.statement);
        model.branches.sort_by_key(|branch| branch.statement);
        model
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MOST_KEPT_DIAGNOSTICS {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports an `invalid-value`.
    fn invalid(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::new(Code::InvalidValue, span, message).with_help(help));
    }
}

impl DeclaredLink {
    fn finish(self) -> Link {
        Link {
            name: self.name,
            statement: self.statement,
            points: self.points,
            length: self
                .length
                .expect("the statement of every declared link is checked"),
            is_measured: self.is_measured,
            length_span: self.length_span,
        }
    }
}
