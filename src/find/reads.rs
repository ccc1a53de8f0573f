//! What goes into a value, through the inputs of the plan's graph as well as through its operands.

use crate::model::{DriveId, ExprId, Model, MotionQuery, Term};
use crate::numeric::{Node, Op};
use crate::solve::{Input, Plan};

/// By node: whether any of the roots stands on it.
pub fn behind(model: &Model, plan: &Plan, roots: Vec<Node>) -> Vec<bool> {
    let (mut is_read, mut open) = (vec![false; plan.graph.len()], roots);
    while let Some(node) = open.pop() {
        if std::mem::replace(&mut is_read[node.index()], true) {
            continue;
        }
        match (plan.graph.op(node), plan.input_at(node)) {
            (_, Some(input)) => open.extend(read_by_input(model, plan, input)),
            (Op::Drive(drive) | Op::Phase(drive), _) => {
                let drive = DriveId::new(drive as usize);
                open.extend(clauses(model, plan, drive));
                // A travel that is not stated ends where the closures say.
                if model.drives[drive].travel.is_none() {
                    open.extend(conditions(plan));
                }
            }
            (op, None) => open.extend(op.operands()),
        }
    }
    is_read
}

/// Whether a varied number goes into the expression, or a choice that a varied branch may make.
pub fn depends_on_varied(model: &Model, plan: &Plan, expr: ExprId) -> bool {
    let is_read = behind(model, plan, vec![plan.formulas[expr]]);
    let is_varied = |node: Node| match (plan.graph.op(node), plan.input_at(node)) {
        (_, Some(Input::Varied(..))) => true,
        (Op::Root(..) | Op::Unknown { .. }, _) | (_, Some(Input::Triangle(_))) => {
            !model.varied_branches.is_empty()
        }
        _ => false,
    };
    plan.graph
        .nodes(0..plan.graph.len())
        .any(|node| is_read[node.index()] && is_varied(node))
}

/// The nodes of a drive's start, its travel, and its value in the drawing.
pub fn clauses(model: &Model, plan: &Plan, drive: DriveId) -> impl Iterator<Item = Node> {
    let stated = model.drives[drive]
        .travel
        .into_iter()
        .flatten()
        .chain(model.drives[drive].start);
    stated
        .map(|it| plan.formulas[it])
        .chain(plan.drawn_drives[drive])
}

/// The nodes that decide whether the closures have solutions.
pub fn conditions(plan: &Plan) -> Vec<Node> {
    plan.closures
        .keys()
        .flat_map(|closure| plan.conditions(closure))
        .collect()
}

fn read_by_input(model: &Model, plan: &Plan, input: Input) -> Vec<Node> {
    match input {
        Input::Let(_, stated)
        | Input::Length(_, stated)
        | Input::NonNegative(_, stated)
        | Input::Nominal(stated) => vec![stated],
        Input::Toleranced(_, stated) => vec![stated],
        Input::Motion(call) => match model.exprs[call].term {
            Term::Motion(MotionQuery::Limit(..) | MotionQuery::Assemblies) => conditions(plan),
            _ => model
                .all_operands(call)
                .into_iter()
                .map(|it| plan.formulas[it])
                .collect(),
        },
        _ => Vec::new(),
    }
}
