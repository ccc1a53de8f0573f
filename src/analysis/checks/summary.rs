//! What kind of mechanism it is, and how it moves: the facts of the summary.
//!
//! No solver depends on these. A class such as "crank-rocker" is read off the lengths afterward.

use super::Checked;
use crate::analysis::findings::{
    Class, DeadCentres, DriveMotion, Kinematics, LeastTransmission, LoopClass, LoopName,
};
use crate::analysis::solved::{Solved, finite};
use crate::model::{DriveId, Extreme, PointId};
use crate::motion::{End, Track};
use crate::numeric::{DEGREES_PER_RADIAN, Interval, Node, Real};
use crate::solve::{Loop, LoopKind};

/// A squared diagonal that changes by less than this share of the squared size is rigid but for
/// rounding.
const RIGID: f64 = 1e-10;
/// A dead centre is told from a mere touch by the signs this share of the drive's scale to either
/// side. A change point that is so near is not one.
const BESIDE: f64 = 1e-4;

/// `None` if there is no sound mechanism to describe.
pub fn kinematics(checked: &Checked) -> Option<Kinematics> {
    let solved = &checked.solved;
    if solved.model.links.is_empty() || solved.is_unsound {
        return None;
    }
    let mobility = solved.mobility()?;
    let loops = if mobility > 0 {
        moving_loops(solved)
    } else {
        Vec::new()
    };
    let drives = solved.model.inputs().keys();
    Some(Kinematics {
        mobility,
        loops: loops
            .iter()
            .filter_map(|each| classify(solved, each))
            .collect(),
        drives: drives
            .map(|drive| drive_motion(checked, drive, &loops))
            .collect(),
    })
}

/// The transmission angle whose sine has this square.
pub fn transmission_angle(squared_sine: f64) -> f64 {
    squared_sine.clamp(0.0, 1.0).sqrt().asin() * DEGREES_PER_RADIAN
}

fn drive_motion(checked: &Checked, drive: DriveId, loops: &[&Loop]) -> Option<DriveMotion> {
    let solved = &checked.solved;
    let track = solved.motion.axis(drive).filter(|_| solved.is_whole())?;
    let mut motion = DriveMotion {
        ends: track.ends,
        period: track.period(),
        dead_centres: DeadCentres::default(),
        least_transmission: None,
    };
    if solved.model.inputs().len() == 1 {
        motion.dead_centres = dead_centres(solved, track, loops).unwrap_or_default();
        motion.least_transmission = least_transmission(checked, drive, track);
    }
    Some(motion)
}

/// The loops that no other links brace: those with a diagonal that changes. One that cannot be
/// watched, as it does not assemble, counts as moving.
fn moving_loops<'p>(solved: &Solved<'p>) -> Vec<&'p Loop> {
    let plan = solved.plan;
    let diagonals: Vec<Node> = plan
        .loops
        .iter()
        .flat_map(|each| each.diagonals.clone())
        .collect();
    let poses = solved.in_ordinary_poses(&diagonals);
    let is_rigid = |diagonal: usize| {
        let change = |pose: &Vec<f64>| (pose[diagonal] - poses[0][diagonal]).abs();
        poses.len() > 1
            && poses
                .iter()
                .all(|pose| change(pose) <= RIGID * solved.design.size.square())
    };
    let (mut moving, mut first) = (Vec::new(), 0);
    for each in &plan.loops {
        let mut own = first..first + each.diagonals.len();
        first = own.end;
        if each.diagonals.iter().all(|&node| plan.graph.moves(node)) && !own.all(is_rigid) {
            moving.push(each);
        }
    }
    moving
}

/// `None` if a length has no value, or the loop cannot close.
fn classify(solved: &Solved, each: &Loop) -> Option<LoopClass> {
    let value = |node: Node| finite(solved.design.value(node));
    let zero = solved.design.tolerance();
    let (name, class) = match each.kind {
        LoopKind::FourBar { points, lengths } => {
            let [crank, coupler, rocker, frame] = lengths.map(value);
            (
                LoopName::Points(points),
                grashof([crank?, coupler?, rocker?, frame?], zero)?,
            )
        }
        LoopKind::SliderCrank {
            slider,
            crank,
            rod,
            offset,
        } => {
            let (spare, offset) = (value(rod)? - value(crank)?, value(offset)?.abs());
            (LoopName::Slider(slider), slider_crank(spare, offset, zero))
        }
        LoopKind::SlottedLever {
            slider,
            frame,
            crank,
            offset,
        } => {
            let (spare, offset) = (value(frame)? - value(crank)?, value(offset)?.abs());
            (LoopName::Slider(slider), slotted_lever(spare, offset, zero))
        }
    };
    Some(LoopClass { name, class })
}

/// Grashof's rule: the shortest link turns fully against the others if, with the longest, it is
/// shorter than the other two together. The lengths are the crank's, the coupler's, the rocker's
/// and the frame's.
fn grashof(lengths: [f64; 4], zero: f64) -> Option<Class> {
    const BY_SHORTEST: [Class; 4] = [
        Class::CrankRocker,
        Class::DoubleRocker,
        Class::RockerCrank,
        Class::DragLink,
    ];
    let shortest = lengths.into_iter().fold(f64::INFINITY, f64::min);
    let longest = lengths.into_iter().fold(0.0, f64::max);
    let total: f64 = lengths.iter().sum();
    let excess = 2.0 * (shortest + longest) - total;
    if 2.0 * longest > total + zero {
        None
    } else if excess.abs() <= zero {
        Some(Class::ChangePoint)
    } else if excess > 0.0 {
        Some(Class::TripleRocker)
    } else {
        Some(BY_SHORTEST[lengths.iter().position(|&length| length == shortest)?])
    }
}

/// The crank turns fully if the rod exceeds it by more than the offset. `spare` is that excess.
fn slider_crank(spare: f64, offset: f64, zero: f64) -> Class {
    if (spare.abs() - offset).abs() <= zero {
        Class::ChangePointSliderCrank
    } else if spare < offset {
        Class::SliderRocker
    } else if offset <= zero {
        Class::InLineSliderCrank
    } else {
        Class::OffsetSliderCrank
    }
}

/// The crank turns fully if its pin stays further from the lever's pivot than the slot's offset.
/// `spare` is the frame's length less the crank's.
fn slotted_lever(spare: f64, offset: f64, zero: f64) -> Class {
    let excess = spare.abs() - offset;
    if excess.abs() <= zero {
        Class::ChangePointSlottedLever
    } else if excess < 0.0 {
        Class::SlottedDoubleRocker
    } else if spare > 0.0 {
        Class::RockingSlottedLever
    } else {
        Class::TurningSlottedLever
    }
}

/// Those of the loop that the drive is in, over the whole motion.
fn dead_centres(solved: &Solved, track: &Track, loops: &[&Loop]) -> Option<DeadCentres> {
    // This node is zero where the crank and the coupler are in line.
    let (driven, alignment) = loops
        .iter()
        .find_map(|each| Some((each, each.dead_centre?)))?;
    let range = match (track.period(), track.ends) {
        (Some(period), _) => Interval::new(0.0, period),
        // There would be two for each of many turns.
        (None, [End::Unrepeated(_), _] | [_, End::Unrepeated(_)]) => return None,
        (None, _) => track.reach(),
    };
    let mut reader = solved.reader(track, &[alignment]);
    let mut at = reader.roots(range, solved.design.size.square()).ok()?;

    let step = BESIDE * track.path.scale;
    let is_change_point = |u: f64| {
        let mut passes = track.passes(&track.change_points, Interval::around(u, step));
        passes.next().is_some()
    };
    let mut changes_sign = |u: f64| {
        let has_both_sides = track.reach().contains(u - step) && track.reach().contains(u + step);
        if !has_both_sides {
            return false;
        }
        let sides = reader.value_at(u - step).zip(reader.value_at(u + step));
        sides.is_some_and(|(before, after)| before * after < 0.0)
    };
    at.retain(|&u| u < range.high && !is_change_point(u) && changes_sign(u));

    let time_ratio = match at[..] {
        [first, second] if track.period() == Some(360.0) => {
            let (out, back) = (second - first, 360.0 - second + first);
            Some(out.max(back) / out.min(back))
        }
        _ => None,
    };
    let of_loop = if loops.len() > 1 {
        classify(solved, driven)
    } else {
        None
    };
    Some(DeadCentres {
        at,
        of_loop,
        time_ratio,
    })
}

fn least_transmission(
    checked: &Checked,
    drive: DriveId,
    track: &Track,
) -> Option<LeastTransmission> {
    let (solved, plan) = (&checked.solved, checked.solved.plan);
    // One search finds the pose, on the least of all dyads' squared sines, whose scale is one.
    let overall = plan.least_transmission?;
    let at = checked
        .explored
        .extreme(solved, overall, Extreme::Least, drive, 1.0)?
        .ok()?
        .at;

    let dyads = plan
        .closures
        .iter()
        .filter_map(|closure| Some((closure.joint(), closure.transmission?)));
    let (joints, nodes): (Vec<PointId>, Vec<Node>) =
        dyads.filter(|&(_, node)| plan.graph.moves(node)).unzip();
    let squares = solved.reader(track, &nodes).values(at);
    let (joint, square) = joints
        .into_iter()
        .zip(squares)
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    let angle = finite(transmission_angle(square))?;
    Some(LeastTransmission { joint, angle, at })
}
