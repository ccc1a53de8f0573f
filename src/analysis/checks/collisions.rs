//! For a failed assertion on a clearance: which two figures come too near, and where.

use super::blame;
use super::explored::Explored;
use crate::analysis::findings::{At, Collision, Encounter};
use crate::analysis::solved::{Reading, Solved};
use crate::model::{Approach, Assertion, DriveValues, ExprId, Figure, Term};
use crate::motion::Track;
use crate::numeric::Node;

/// `None` if the assertion is about no clearance.
pub fn behind(
    solved: &Solved,
    explored: &Explored,
    start: &Reading,
    assertion: &Assertion,
) -> Option<Collision> {
    let model = solved.model;
    let is_of_clearance = |&part: &ExprId| {
        let Term::Motion(query) = &model.exprs[part].term else {
            return None;
        };
        let of = query.formula()?;
        // With other drives held elsewhere, the search's pose is not all of the pose.
        let is_held = query
            .stretch()
            .is_some_and(|it| !model.stretches[it].held.is_empty());
        let at = explored.poses.get(&part).filter(|_| !is_held)?;
        model.pairs_behind(of).next().map(|_| (of, at.clone()))
    };
    let parts = blame::parts_of(model, assertion.sides);
    let (of, at) = parts.iter().find_map(is_of_clearance).or_else(|| {
        let has_pairs = |&side: &ExprId| model.pairs_behind(side).next().is_some();
        Some((assertion.sides.into_iter().find(has_pairs)?, At::default()))
    })?;

    let mut pose = solved.motion.start.clone();
    for &(drive, value) in &at.0 {
        pose[drive] = value;
    }
    let figures = match model.inputs().is_empty() {
        true => nearest(
            solved,
            of,
            &Reading::at_start(solved, nodes_of_pairs(solved, of)),
        ),
        false => solved.on_way_to(&pose, |track, u| nearest_on(solved, of, track, u))?,
    }?;
    let first = assertion
        .approach
        .and_then(|approach| first_encounter(solved, start, approach, &at, &pose));
    Some(Collision {
        worst: Encounter { figures, at },
        first,
    })
}

/// Along the travel. With several drives, on the straight way from the start to the worst pose.
fn first_encounter(
    solved: &Solved,
    start: &Reading,
    Approach { search, room }: Approach,
    worst: &At,
    worst_pose: &DriveValues,
) -> Option<Encounter> {
    let model = solved.model;
    let Term::Motion(query) = &model.exprs[search].term else {
        return None;
    };
    let line;
    let (track, ends) = match (&worst.0[..], query.stretch()) {
        (&[(drive, _)], Some(stretch)) => {
            let ends = model.stretches[stretch].ends;
            let [from, to] = ends.map(|end| start.value(solved, solved.node(end)));
            (solved.motion.axis(drive)?, [from?, to?])
        }
        (&[(drive, _)], None) => (solved.motion.axis(drive)?, solved.free_travel(drive)?),
        _ => {
            line = solved.line_to(worst_pose);
            (&line, [0.0, line.reach().high.min(1.0)])
        }
    };
    let mut reader = solved.reader(track, &[solved.node(room)]);
    let u = match reader.values(ends[0])[0] <= 0.0 {
        true => ends[0],
        false => {
            let scale = solved.scale(model.exprs[room].dimension);
            reader.first_root(ends, scale).ok()??
        }
    };
    let pose: DriveValues = track.path.drives(u).collect();
    Some(Encounter {
        figures: nearest_on(solved, room, track, u)?,
        at: At(worst.0.iter().map(|&(it, _)| (it, pose[it])).collect()),
    })
}

fn nearest_on(solved: &Solved, of: ExprId, track: &Track, u: f64) -> Option<[Figure; 2]> {
    let reading = Reading::on(solved, track, u, &[], &nodes_of_pairs(solved, of));
    nearest(solved, of, &reading)
}

fn nodes_of_pairs(solved: &Solved, of: ExprId) -> Vec<Node> {
    let pairs = solved.model.pairs_behind(of);
    pairs.map(|(_, gap)| solved.node(gap)).collect()
}

/// Of the pairs that go into the formula, the one with the least clearance.
fn nearest(solved: &Solved, of: ExprId, reading: &Reading) -> Option<[Figure; 2]> {
    let measured = |(figures, gap): ([Figure; 2], ExprId)| {
        Some((figures, reading.value(solved, solved.node(gap))?))
    };
    let pairs = solved.model.pairs_behind(of).filter_map(measured);
    Some(pairs.min_by(|a, b| a.1.total_cmp(&b.1))?.0)
}
