//! Reads the points, the queries and the assertions' sides in the start pose.

use super::blame;
use crate::analysis::findings::{At, Findings, ValueFinding};
use crate::analysis::solved::{Reading, Solved};
use crate::diagnostic::Code;
use crate::model::{Assertion, ExprId, Stage};
use crate::motion::TrackReader;
use crate::numeric::Node;

/// For each result that the reading lacks, a finding says why.
pub fn read(solved: &Solved, findings: &mut Findings) -> Reading {
    let model = solved.model;
    let mut start = Reading::at_start(solved, moving_nodes(solved));
    let lost = rates_lost_in_rounding(solved, findings);
    let queries = model.queries.iter().map(|query| query.value);
    let asserted = model
        .assertions
        .iter()
        .flat_map(|each| each.sides.into_iter().chain(each.within));
    let laws = model.drives.iter().filter_map(|drive| drive.law);
    blame::in_reading(
        solved,
        queries.chain(asserted).chain(laws),
        &start,
        findings,
    );
    // Only now, since no operation is to blame for these.
    for node in lost {
        start.forget(node);
    }
    start
}

/// The last line of defence: nothing may lack a value in a file that passes.
pub fn account_for_missing(solved: &Solved, start: &Reading, findings: &mut Findings) {
    if findings.has_errors()
        || findings
            .all()
            .iter()
            .any(|each| each.code() == Code::Undecided)
    {
        return;
    }
    let model = solved.model;
    let lacks_a_side = |assertion: &&Assertion| {
        let mut sides = assertion.sides.into_iter();
        sides.any(|side| start.value(solved, solved.node(side)).is_none())
    };
    if let Some(point) = model
        .points
        .keys()
        .find(|&point| start.position(solved, point).is_none())
    {
        findings.add(model.points[point].span, ValueFinding::Unplaced(point));
    } else if let Some(query) = model
        .queries
        .iter()
        .find(|query| start.result(solved, query).is_none())
    {
        findings.add(query.statement, ValueFinding::Unexplained);
    } else if let Some(assertion) = model.assertions.iter().find(lacks_a_side) {
        findings.add(assertion.statement, ValueFinding::Unexplained);
    }
}

/// All that anyone shows of the start pose, and every part of a formula, for blaming.
fn moving_nodes(solved: &Solved) -> Vec<Node> {
    let (model, plan) = (solved.model, solved.plan);
    let of_pose = model
        .exprs
        .iter_enumerated()
        .filter(|(_, expr)| expr.stage == Stage::Pose);
    let mut nodes: Vec<Node> = of_pose.map(|(id, _)| solved.node(id)).collect();
    nodes.extend(
        model
            .triangles
            .keys()
            .filter_map(|id| plan.triangle_parts(id))
            .flatten(),
    );
    nodes.extend(plan.points.iter().flat_map(|point| [point.x, point.y]));
    nodes.extend(
        plan.link_angles
            .iter()
            .chain(&plan.slides)
            .chain(&plan.drives),
    );
    nodes.retain(|&node| plan.graph.moves(node));
    nodes
}

fn rates_lost_in_rounding(solved: &Solved, findings: &mut Findings) -> Vec<Node> {
    let model = solved.model;
    let queries = model.queries.iter().map(|query| query.value);
    let results = queries.chain(
        model
            .assertions
            .iter()
            .flat_map(|assertion| assertion.sides),
    );
    let rates: Vec<ExprId> = results.filter(|&expr| solved.is_rate(expr)).collect();
    // Every track passes through the start.
    let track = solved.motion.axes.iter().flatten().next();
    let Some(track) = track.filter(|_| !rates.is_empty()) else {
        return Vec::new();
    };
    let nodes: Vec<Node> = rates.iter().map(|&rate| solved.node(rate)).collect();
    let estimates =
        TrackReader::at_start(solved.machine(), track, &nodes).estimates(track.path.start, true);
    let mut lost = Vec::new();
    for (rate, found) in rates.into_iter().zip(estimates) {
        if found.is_some_and(|found| solved.is_lost_in_rounding(rate, found)) {
            let at = At::on(track, track.path.start);
            findings.add(model.exprs[rate].span, ValueFinding::LostInRounding(at));
            lost.push(solved.node(rate));
        }
    }
    lost
}
