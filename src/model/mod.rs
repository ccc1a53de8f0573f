//! The tree to a mechanism: names resolved, dimensions checked, nothing solved yet.

mod branches;
mod declare;
mod expr;
mod expression;
mod forces;
mod functions;
mod mechanism;
mod motion_functions;
mod order;
mod parts;
mod pivots;
mod statements;
mod tolerances;
mod units;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{TiVec, ti_vec};
use crate::syntax::tree::{SyntaxId, Tree};
use crate::text::{Span, quoted};
use expression::Value;

pub use expr::{Bearer, Expr, ExprId, Extreme, Measure, MotionQuery, Stage, Term};
pub use mechanism::*;
pub use units::{Dimension, NAMED as UNITS, NamedUnit, ShownUnit, Units, find as find_unit};

pub fn build(source: &str, tree: &Tree, diagnostics: &mut Vec<Diagnostic>) -> Model {
    let mut checker = Checker {
        source,
        tree,
        diagnostics,
        model: Model::default(),
        symbols: FxHashMap::default(),
        declared: Vec::new(),
        subjects: vec![None; tree.statements.len()],
        definitions: vec![Value::Error; tree.statements.len()],
        values: ti_vec![Value::Error; tree.exprs.len()],
        point_statements: TiVec::new(),
        as_drawn: FxHashMap::default(),
        loads_left: 0,
        loads_order: 0,
    };
    checker.read_units();
    checker.declare();
    if checker.within_limits() {
        for statement in checker.order() {
            checker.check_statement(statement);
        }
        checker.finish();
    } else {
        checker.model = Model::default();
    }
    checker.model
}

/// The value of `--set` text, in the design's internal units. A bare number takes `unit`.
pub fn read_setting(
    text: &str,
    model: &Model,
    setting: &Let,
    unit: &ShownUnit,
) -> Result<Model, Box<Diagnostic>> {
    let mut tree = Tree::default();
    crate::syntax::parse_query(text, Span::new(0, text.len()), &mut tree)?;
    let mut diagnostics = Vec::new();
    let mut checker = Checker {
        source: text,
        tree: &tree,
        diagnostics: &mut diagnostics,
        model: Model {
            units: model.units.clone(),
            ..Model::default()
        },
        symbols: FxHashMap::default(),
        declared: Vec::new(),
        subjects: Vec::new(),
        definitions: Vec::new(),
        values: ti_vec![Value::Error; tree.exprs.len()],
        point_statements: TiVec::new(),
        as_drawn: FxHashMap::default(),
        loads_left: 0,
        loads_order: 0,
    };
    checker.check_setting(setting, unit);
    let model = checker.model;
    diagnostics
        .into_iter()
        .next()
        .map_or(Ok(model), |error| Err(Box::new(error)))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Symbol {
    /// A `let` or a `query`.
    Value,
    Point(PointId),
    Link(LinkId),
    Slider(SliderId),
    Drive(DriveId),
    Triangle(TriangleId),
    /// Declared by a statement with an error, which is reported once and not again at each use.
    Broken,
}

#[derive(Clone, Copy)]
struct Declaration {
    symbol: Symbol,
    span: Span,
    statement: usize,
}

/// The statements that give a point its coordinates.
#[derive(Clone, Copy, Default)]
struct PointStatements {
    ground: Option<usize>,
    joint: Option<usize>,
}

struct Checker<'a> {
    source: &'a str,
    tree: &'a Tree,
    diagnostics: &'a mut Vec<Diagnostic>,
    model: Model,
    symbols: FxHashMap<&'a str, Declaration>,
    /// The names in the order of the file, for suggestions that do not depend on a hash.
    declared: Vec<&'a str>,
    /// By statement: what it declares. `None` if it declares nothing or was rejected.
    subjects: Vec<Option<Symbol>>,
    /// By statement: what a `let`'s or a query's name stands for.
    definitions: Vec<Value>,
    /// By expression of the tree.
    values: TiVec<SyntaxId, Value>,
    point_statements: TiVec<PointId, PointStatements>,
    /// By expression: the same, with each ground point in its nominal place. Empty while no tolerance can move one.
    as_drawn: FxHashMap<ExprId, ExprId>,
    /// The `load` statements that are still to be checked.
    loads_left: usize,
    /// The highest order of a derivative in a load.
    loads_order: u8,
}

impl Checker<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        // One statement can hold millions of errors. Far more are kept than are shown, since they do not come in the
        // order of the file.
        const MOST_KEPT: usize = 100 * crate::limits::DIAGNOSTICS;
        if self.diagnostics.len() < MOST_KEPT {
            self.diagnostics.push(diagnostic);
        }
    }

    fn invalid(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::new(Code::InvalidValue, span, message).with_help(help));
    }

    /// `None`, silently, for a name whose statement is broken.
    fn look_up(&mut self, name: &str, span: Span) -> Option<Declaration> {
        let found = self.symbols.get(name).copied();
        if found.is_none() && self.diagnostics.len() <= crate::limits::DIAGNOSTICS {
            let error = Diagnostic::new(
                Code::UnknownName,
                span,
                format!("{} is not defined", quoted(name)),
            );
            let otherwise = match units::find(name) {
                Some(_) => {
                    "a unit follows a number or a closing bracket, and a compound unit has no spaces"
                }
                None => "",
            };
            self.report(error.suggesting(name, self.declared.iter().copied(), otherwise));
        }
        found.filter(|declaration| declaration.symbol != Symbol::Broken)
    }
}
