//! Finds the part of a formula that has no value, and why.
//!
//! A missing value passes through every operation. So the one to blame is the operation that has
//! no value although all of its operands have. If there is none, an earlier finding is the cause.

use crate::analysis::findings::{At, Cause, Findings, ValueFinding};
use crate::analysis::solved::{Reading, Solved, finite};
use crate::model::{DriveId, ExprId, Measure, Model, Stage, Term, reachable};
use crate::motion::{SearchError, Track};
use crate::numeric::{Binary, Graph, Node, Op, Unary};
use crate::solve::ClosureId;

/// Blames among the expressions that need no pose.
pub fn fixed_formulas(solved: &Solved, findings: &mut Findings) {
    let (model, no_pose) = (solved.model, Reading::default());
    let is_needed = |&id: &ExprId| {
        model.exprs[id].stage == Stage::Fixed && is_taken(solved, id, &no_pose) == Some(true)
    };
    report_causes(
        solved,
        model.exprs.keys().filter(is_needed),
        &no_pose,
        None,
        findings,
    );
}

/// Whether each `if` around the expression takes the side that it stands in. `None` if the reading
/// lacks a test that would tell.
pub fn is_taken(solved: &Solved, mut id: ExprId, reading: &Reading) -> Option<bool> {
    let mut is_taken = Some(true);
    while let Some(side) = solved.model.sides.get(&id) {
        match is_test_positive(solved, side.of, reading) {
            Some(is_positive) if is_positive != side.is_positive => return Some(false),
            Some(_) => {}
            None => is_taken = None,
        }
        id = side.of;
    }
    is_taken
}

fn is_test_positive(solved: &Solved, choice: ExprId, reading: &Reading) -> Option<bool> {
    let Term::Select(test, _) = solved.model.exprs[choice].term else {
        return None;
    };
    Some(reading.value(solved, solved.node(test))? > 0.0)
}

/// Blames within those of these formulas that have no value in a reading of the start pose.
pub fn in_reading(
    solved: &Solved,
    formulas: impl Iterator<Item = ExprId>,
    start: &Reading,
    findings: &mut Findings,
) {
    let missing = formulas.filter(|&formula| start.value(solved, solved.node(formula)).is_none());
    report_causes(
        solved,
        needed_parts(solved, missing, start),
        start,
        None,
        findings,
    );
}

/// Blames within a formula that has no value in the start pose.
pub fn at_start(solved: &Solved, formula: ExprId, findings: &mut Findings) {
    let start = Reading::at_start(solved, nodes_of_parts(solved, formula));
    in_reading(solved, [formula].into_iter(), &start, findings);
}

/// The same at `u` on a track. Returns whether anything was reported.
pub fn on_track(
    solved: &Solved,
    track: &Track,
    u: f64,
    formula: ExprId,
    findings: &mut Findings,
) -> bool {
    let nodes = nodes_of_parts(solved, formula);
    let mut reader = solved.reader(track, &nodes);
    if reader.has_lost_a_direction() {
        findings.add(
            solved.model.exprs[formula].span,
            ValueFinding::UncountedTurns,
        );
        return true;
    }
    let reading = Reading::new(nodes, reader.values(u));
    let is_missing = reading.value(solved, solved.node(formula)).is_none();
    let parts = needed_parts(solved, is_missing.then_some(formula), &reading);
    report_causes(solved, parts, &reading, Some(&At::on(track, u)), findings)
}

/// Explains why the search for an extreme or a root of a formula failed. It reports a part that is
/// to blame itself, and otherwise returns the finding for the whole query, if one is needed.
pub fn for_search(
    solved: &Solved,
    track: &Track,
    error: SearchError,
    formula: ExprId,
    findings: &mut Findings,
) -> Option<ValueFinding> {
    let (u, is_pole) = match error {
        SearchError::Undecided(range) if range.width() == 0.0 => {
            let at = At::on(track, track.path.tidy(range.low));
            return Some(ValueFinding::UndecidedAt(formula, at));
        }
        SearchError::Undecided(range) => {
            let ends = [range.low, range.high].map(|u| At::on(track, u));
            return Some(ValueFinding::UndecidedBetween(formula, ends));
        }
        SearchError::Unbounded(u) => (track.path.tidy(u), true),
        SearchError::Undefined(u) => (track.path.tidy(u), false),
    };
    if !is_pole
        && (on_track(solved, track, u, formula, findings) || lacks_an_input(solved, formula))
    {
        return None;
    }
    let mut parts = parts_of(solved.model, [formula]).into_iter();
    let advantage =
        parts.find(|&part| matches!(solved.model.exprs[part].term, Term::Advantage(..)));
    let has_toggle = |part: &ExprId| {
        let value = solved.reader(track, &[solved.node(*part)]).value_at(u);
        value.and_then(finite).is_none()
    };
    let at = At::on(track, u);
    Some(match advantage.filter(has_toggle) {
        Some(advantage) => ValueFinding::Toggle(advantage, at),
        None if is_pole => ValueFinding::Unbounded(formula, at),
        None => ValueFinding::Undefined(formula, at),
    })
}

/// The expressions and what they are built from in the same pose, but for fixed values. Operands
/// come first.
pub fn parts_of(model: &Model, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
    let moves = |id: ExprId| model.exprs[id].stage != Stage::Fixed;
    reachable(roots, moves, |id| operands(model, id).collect())
}

/// Those that their values need in one pose, and that [`fixed_formulas`] has not looked at.
fn needed_parts(
    solved: &Solved,
    roots: impl IntoIterator<Item = ExprId>,
    reading: &Reading,
) -> Vec<ExprId> {
    let (model, no_pose) = (solved.model, Reading::default());
    let is_new = |id: ExprId| {
        model.exprs[id].stage != Stage::Fixed || is_taken(solved, id, &no_pose).is_none()
    };
    reachable(roots, is_new, |id| needed_operands(solved, id, reading))
}

/// Whether an earlier error has taken away something that the formula needs in every pose.
pub fn lacks_an_input(solved: &Solved, formula: ExprId) -> bool {
    let Solved {
        plan,
        design,
        motion,
        ..
    } = solved;
    let is_missing = |node: Node| {
        let is_of_pose = node.index() < plan.pose_end;
        match plan.graph.op(node) {
            Op::Root(closure, _) => !motion
                .assembled
                .assembly
                .is_solved(ClosureId::new(closure as usize)),
            Op::Unknown { .. } | Op::Marked(..) if is_of_pose => design.value(node).is_nan(),
            Op::Drive(drive) | Op::Phase(drive) => {
                motion.axis(DriveId::new(drive as usize)).is_none()
            }
            Op::Input(_) => !design.value(node).is_finite(),
            _ => is_of_pose && !plan.graph.moves(node) && !design.value(node).is_finite(),
        }
    };
    let upstream = plan.graph.upstream(&[solved.node(formula)], |_| true);
    upstream.into_iter().any(is_missing)
}

/// Returns whether any of the expressions is to blame. `at` is the pose, unless that is the start.
fn report_causes(
    solved: &Solved,
    exprs: impl IntoIterator<Item = ExprId>,
    reading: &Reading,
    at: Option<&At>,
    findings: &mut Findings,
) -> bool {
    let mut is_explained = false;
    for id in exprs {
        if findings.is_flooded() {
            break;
        }
        if let Some(cause) = cause(solved, id, reading, at.is_none()) {
            let at = at.cloned();
            findings.add(
                solved.model.exprs[id].span,
                ValueFinding::Operation { cause, at },
            );
            is_explained = true;
        }
    }
    is_explained
}

/// Why the expression has no value although its operands have. `None` if it has one, or if the
/// cause lies elsewhere.
fn cause(solved: &Solved, id: ExprId, reading: &Reading, is_start: bool) -> Option<Cause> {
    let node = solved.node(id);
    let value_of = |id: ExprId| reading.value(solved, solved.node(id));
    let has_operands = || {
        let mut operands = needed_operands(solved, id, reading).into_iter();
        operands.all(|operand| value_of(operand).is_some())
    };
    if value_of(id).is_some() || node == Graph::NO_VALUE || !has_operands() {
        return None;
    }
    let is_infinite = reading.is_infinite(solved, node);
    Some(match solved.model.exprs[id].term {
        // These only pass a value on, or report their own faults.
        Term::NoValue
        | Term::Let(..)
        | Term::Length(..)
        | Term::NonNegative(..)
        | Term::Toleranced(..)
        | Term::Varied(..)
        | Term::Motion(_)
        | Term::Select(..)
        | Term::Component(..)
        | Term::Pivot(_)
        | Term::Nominal(_) => return None,
        // At the start, a triangle that does not close has a finding of its own.
        Term::TrianglePart(..) if is_start => return None,
        // These also stand on the pose, which is none of their operands.
        Term::Advantage(..)
        | Term::Effort(_)
        | Term::Reaction(..)
        | Term::Shaking(_)
        | Term::Measure(_)
        | Term::Clearance(_)
        | Term::Ratio(..)
        | Term::Rate(_)
        | Term::TrianglePart(..)
            if lacks_an_input(solved, id) =>
        {
            return None;
        }
        Term::Advantage(..) => Cause::Toggle,
        Term::Effort(_) | Term::Reaction(..) => Cause::DeadPoint,
        Term::Shaking(_) => Cause::Locked,
        Term::Marker(marker, _) => Cause::AtInfinity(marker),
        Term::TrianglePart(triangle, _) => Cause::OpenTriangle(triangle),
        Term::Measure(
            Measure::Direction(..) | Measure::InteriorAngle(_) | Measure::Transmission(_),
        ) => Cause::CoincidentPoints,
        Term::Binary(Binary::Opening, ..) => Cause::CoincidentPoints,
        Term::Measure(_) | Term::Clearance(_) if is_start => return None,
        Term::Measure(_) | Term::Clearance(_) => Cause::Unbounded,
        Term::Ratio(..) | Term::Rate(_) if is_infinite => Cause::Locked,
        Term::Ratio(..) | Term::Rate(_) => Cause::Kink,
        Term::Asin(of) | Term::Acos(of) => Cause::NoAngle(value_of(of)?),
        Term::Unary(Unary::Sqrt, of) => Cause::NegativeRadicand(value_of(of)?),
        Term::Unary(Unary::Ln, of) => Cause::NoLogarithm(value_of(of)?),
        Term::Binary(Binary::Div, _, by) if value_of(by) == Some(0.0) => Cause::DivisionByZero,
        Term::Binary(Binary::Atan2, ..) | Term::Direction(_) => Cause::NoDirection,
        Term::Binary(Binary::Pow, base, exponent) if !is_infinite => Cause::NoPower {
            base: value_of(base)?,
            exponent: value_of(exponent)?,
        },
        Term::Number(_) | Term::Unary(..) | Term::Binary(..) => Cause::Overflow,
    })
}

/// Without the side of an `if` that is not taken.
fn needed_operands(solved: &Solved, id: ExprId, reading: &Reading) -> Vec<ExprId> {
    match (
        &solved.model.exprs[id].term,
        is_test_positive(solved, id, reading),
    ) {
        (&Term::Select(test, _), None) => vec![test],
        (&Term::Select(_, [positive, _]), Some(true)) => vec![positive],
        (&Term::Select(_, [_, other]), Some(false)) => vec![other],
        _ => operands(solved.model, id).collect(),
    }
}

/// A term's own operands, and also a triangle's given parts and a force's loads.
fn operands(model: &Model, id: ExprId) -> impl Iterator<Item = ExprId> {
    let term = &model.exprs[id].term;
    let given = match *term {
        Term::TrianglePart(triangle, _) => model.triangles[triangle].given,
        _ => [None; 6],
    };
    let loads = match term {
        Term::Effort(_) | Term::Reaction(..) => &model.loads[..],
        _ => &[],
    };
    let loads = loads.iter().flat_map(|load| load.parts()).copied();
    term.operands()
        .chain(given.into_iter().flatten())
        .chain(loads)
}

fn nodes_of_parts(solved: &Solved, formula: ExprId) -> Vec<Node> {
    let parts = parts_of(solved.model, [formula]);
    parts.into_iter().map(|part| solved.node(part)).collect()
}
