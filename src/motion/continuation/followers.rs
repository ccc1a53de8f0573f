//! What followers add to the proof of a cell, and to the end of a cycle.
//!
//! - **A direction** that a follower reads must be on its right turn, since a gear counts turns. It
//!   is taken near its value in the current pose, and must vary little on the cell.
//! - **A follower's value** must have a bound, and no jump. It has none if all of its *switches*
//!   stay clear of zero, and none that counts if its error bound is smaller than that would be.
//! - **Across a switch** no enclosure may be narrow, as where `wrap` jumps and a cam's law hides it.
//!   The steps then close in on it from the proved side, and *hop* over it by plain numbers.
//! - **The motion repeats** only if each follower has gained whole turns, or for a length nothing.

use std::ops::Range;

use super::Continuation;
use crate::model::DriveId;
use crate::motion::cell::Cell;
use crate::motion::evaluator::Results;
use crate::motion::{Break, Machine, Path};
use crate::numeric::{
    DEGREES_PER_RADIAN, Gains, Germ, Interval, Node, Op, Real, Series, TaylorModel, is_whole_turns,
    whole_turns,
};
use crate::precision;
use crate::solve::Follower;

/// The followers that a track depends on, as targets of the continuation's program.
#[derive(Default)]
pub(super) struct Followers {
    watched: Vec<Watched>,
    /// Each direction that they read, with its target.
    directions: Vec<(Node, usize)>,
}

struct Watched {
    drive: DriveId,
    node: Node,
    target: usize,
    switches: Range<usize>,
    is_angle: bool,
    /// The least that counts as a jump.
    least_jump: f64,
    closures_before: usize,
}

/// What came of a hop.
pub(super) enum Hop {
    Made,
    Broken(Break),
    /// Something else than a follower is in the way.
    Refused,
}

/// A hop's length, as a share of the path's scale: a tenth of what tells two poses apart.
pub(super) const HOP: f64 = 0.1 * precision::ZERO_LENGTH;
/// A jump is told from a steep slope by halving the hop so often, down to the rounding of u.
const HALVINGS_OF_A_HOP: usize = 20;
/// A switch counts as zero within this. Plain numbers make `wrap` jump a tenth of it early.
const CLEAR_OF_ZERO: f64 = 1e-11;
/// On a cell, a direction varies by less than so many degrees.
const WIDEST_SWING: f64 = 60.0;
/// The turns that a chart was proved with hold if the regular cells arrive within so many degrees
/// of them. With the swing on the chart, that is less than half a turn.
const SAME_TURN: f64 = 90.0;
/// A follower that slides with the turns is followed until it has moved so many times the size.
const SLIDE_FOLLOWED: f64 = 4.0;

impl Followers {
    /// Appends their targets. Those without a value at the start, or outside the scope, are left out.
    pub fn new(machine: Machine, scope: Option<&[Node]>, targets: &mut Vec<Node>) -> Followers {
        let (plan, design, graph) = (machine.plan, machine.design, &machine.plan.graph);
        if plan.followers.is_empty() {
            return Followers::default();
        }
        let scope = scope.map(|nodes| graph.upstream(nodes, |node| graph.moves(node)));
        let matters = |follower: &&Follower| {
            let node = plan.drives[follower.drive];
            design.value(node).is_finite() && scope.as_ref().is_none_or(|it| it.contains(&node))
        };
        let mut followers = Followers::default();
        for follower in plan.followers.iter().filter(matters) {
            let (node, target) = (plan.drives[follower.drive], targets.len());
            targets.push(node);
            targets.extend(&follower.switches);
            let scale = if follower.is_angle {
                DEGREES_PER_RADIAN
            } else {
                design.size
            };
            followers.watched.push(Watched {
                drive: follower.drive,
                node,
                target,
                switches: target + 1..targets.len(),
                is_angle: follower.is_angle,
                least_jump: precision::JUMP * scale,
                closures_before: follower.closures_before,
            });
        }
        for node in plan.directions_behind(&followers.nodes()) {
            followers.directions.push((node, targets.len()));
            targets.push(node);
        }
        followers
    }

    pub fn hold_on_cell(&self, results: &Results<Series>) -> bool {
        self.are_on_one_turn(|target| results.get(target).range())
            && self.watched.iter().all(|each| each.is_smooth(results))
    }

    /// On a chart, a switch may be zero only in the singular pose itself.
    pub fn hold_on_chart(&self, results: &Results<Germ>) -> bool {
        let range = |target: usize| results.get(target).range();
        let is_clear = |target: usize| !results.get(target).sign().middle().is_nan();
        let holds = |each: &Watched| {
            range(each.target).width().is_finite() && each.switches.clone().all(is_clear)
        };
        self.are_on_one_turn(range) && self.watched.iter().all(holds)
    }

    fn are_on_one_turn(&self, range: impl Fn(usize) -> Interval) -> bool {
        let mut targets = self.directions.iter();
        targets.all(|&(_, target)| range(target).width() < WIDEST_SWING)
    }

    fn nodes(&self) -> Vec<Node> {
        self.watched.iter().map(|each| each.node).collect()
    }

    /// What each gains while the path's drive gains `period`, and each direction what `turned`
    /// says. `None` for one whose gain is not constant.
    fn gains(
        &self,
        machine: Machine,
        path: &Path,
        period: f64,
        turned: impl Fn(Node) -> f64,
    ) -> Vec<Option<f64>> {
        let graph = &machine.plan.graph;
        let nodes = graph.upstream(&self.nodes(), |node| graph.moves(node));
        let given = |node: Node| match graph.op(node) {
            Op::Drive(drive) if path.moves(DriveId::new(drive as usize)) => period,
            Op::Drive(_) => 0.0,
            _ => turned(node),
        };
        let gains = Gains::new(graph, &nodes, &machine.design.values, given);
        self.watched
            .iter()
            .map(|each| gains.of(each.node))
            .collect()
    }

    fn are_back(&self, gains: &[Option<f64>], laps: f64) -> bool {
        self.watched
            .iter()
            .zip(gains)
            .all(|(each, gain)| match gain {
                Some(gain) if each.is_angle => is_whole_turns(gain * laps),
                gain => *gain == Some(0.0),
            })
    }

    /// How many turns it is worth going on without a repeat: past a cycle of the gears, and until a
    /// screw has gone a long way. It is only an estimate, which takes no direction to turn fully.
    pub fn turns_to_follow(&self, machine: Machine, path: &Path) -> f64 {
        if self.watched.is_empty() || !path.turns {
            return precision::LONGEST_CYCLE;
        }
        let gains = self.gains(machine, path, 360.0, |_| 0.0);
        let mut laps = (1..=precision::LONGEST_GEARED_CYCLE).map(f64::from);
        // A change point may double the cycle.
        let cycles = laps
            .find(|&laps| self.are_back(&gains, laps))
            .map(|laps| 2.0 * laps);
        let slides = self.watched.iter().zip(&gains).filter_map(|(each, gain)| {
            let gain = gain.filter(|&gain| gain != 0.0 && !each.is_angle)?;
            Some(SLIDE_FOLLOWED * machine.design.size / gain.abs())
        });
        let turns = slides
            .chain(cycles)
            .fold(precision::LONGEST_CYCLE, f64::max);
        turns.min(f64::from(2 * precision::LONGEST_GEARED_CYCLE))
    }
}

impl Watched {
    fn is_smooth(&self, results: &Results<Series>) -> bool {
        let value = results.get(self.target);
        let is_clear = |target| results.get(target).range().magnitude().low > CLEAR_OF_ZERO;
        value.is_bounded()
            && (self.switches.clone().all(is_clear) || 2.0 * value.radius() <= self.least_jump)
    }
}

/// Whether a chart that was proved with the first turns is entered on them, from the second.
pub(super) fn are_same_turns(used: &[(Node, f64)], found: &[(Node, f64)]) -> bool {
    let mut pairs = used.iter().zip(found);
    pairs.all(|((_, used), (_, found))| (used - found).abs() < SAME_TURN)
}

impl Continuation<'_> {
    /// Takes each direction's value in the current pose as the one to stay near.
    pub(super) fn follow_directions(&mut self) {
        if self.followers.directions.is_empty() {
            return;
        }
        self.evaluator.stay_near(&self.current.assembly.turns);
        let values = self.values_near(self.current.u);
        let assembly = &self.current.assembly;
        let turns = self.followers.directions.iter().map(|&(node, target)| {
            let known = assembly.turn_of(node);
            (
                node,
                Some(values[target])
                    .filter(|it| it.is_finite())
                    .unwrap_or(known),
            )
        });
        self.current.assembly.turns = turns.collect();
        self.evaluator.stay_near(&self.current.assembly.turns);
    }

    /// Whether all followers are back after a period in which the dyads and the groups are.
    /// `values` are the targets' at its end.
    pub(super) fn followers_repeat(&self, period: f64, values: &[f64]) -> bool {
        let followers = &self.followers;
        let turned = |node: Node| {
            let direction = followers.directions.iter().position(|it| it.0 == node);
            direction.map_or(f64::NAN, |index| {
                whole_turns(values[followers.directions[index].1] - self.turns_at_origin[index].1)
            })
        };
        let gains = followers.gains(self.evaluator.machine, self.evaluator.path, period, turned);
        followers.are_back(&gains, 1.0)
    }

    pub(super) fn has_followers(&self) -> bool {
        !self.followers.watched.is_empty()
    }

    /// Goes on to `next` with no enclosure, if only a follower keeps so short a step from being
    /// proved. The pose then moves by less than counts as a jump.
    pub(super) fn hop(&mut self, next: f64) -> Hop {
        let span = Interval::between(self.current.u, next);
        let Some(first_rough) = self.first_rough_follower(span) else {
            return Hop::Refused;
        };
        for follower in first_rough..self.followers.watched.len() {
            let found = self.find_break(follower, next);
            // A later follower may lack its value only because a group does.
            if let Some(found) = found.filter(|it| it.jump.is_some() || follower == first_rough) {
                return Hop::Broken(found);
            }
        }
        let values = self.values_near(next);
        let assembles = self
            .conditions
            .iter()
            .all(|condition| match condition.is_group() {
                true => values[condition.target].is_finite(),
                false => values[condition.target] > 0.0 || condition.is_always_flat,
            });
        if !assembles {
            return Hop::Refused;
        }
        let predictor = self.cells.last().and_then(|cell| cell.predictor);
        let assembly_id = self.current.assembly_id;
        self.cells.push(Cell {
            span,
            shift: 0.0,
            assembly_id,
            predictor,
            local_chart: None,
        });
        self.move_to(next);
        Hop::Made
    }

    /// The first that is not proved smooth on the stretch, if all that it stands on is proved.
    fn first_rough_follower(&mut self, span: Interval) -> Option<usize> {
        let seeds = self.current.seeds(span.middle());
        let results = self
            .evaluator
            .series_over(span, self.current.selector(&seeds));
        let watched = &self.followers.watched;
        let index = watched.iter().position(|each| !each.is_smooth(&results))?;
        let conditions = self.conditions.iter();
        let mut earlier =
            conditions.filter(|it| it.closure_id.index() < watched[index].closures_before);
        let are_proved = earlier.all(|condition| {
            let series = results.get(condition.target);
            series.is_bounded()
                && (condition.is_group() || condition.is_always_flat || series.range().low > 0.0)
        });
        are_proved.then_some(index)
    }

    /// Closes in on where the follower changes most, between the current pose and `next`.
    fn find_break(&mut self, follower: usize, next: f64) -> Option<Break> {
        let Watched {
            drive,
            target,
            least_jump,
            ..
        } = self.followers.watched[follower];
        let at = self.current.u;
        let mut read = |u: f64| (u, self.values_near(u)[target]);
        let (mut near, mut far) = (read(at), read(next));
        for _ in 0..HALVINGS_OF_A_HOP {
            if !(far.1 - near.1).is_finite() {
                return Some(Break {
                    at,
                    follower: drive,
                    jump: None,
                });
            }
            if (far.1 - near.1).abs() <= least_jump {
                return None;
            }
            let middle = read(near.0.midpoint(far.0));
            if (middle.1 - near.1).abs() < (far.1 - middle.1).abs() {
                near = middle;
            } else {
                far = middle;
            }
        }
        Some(Break {
            at,
            follower: drive,
            jump: Some([near.1, far.1]),
        })
    }

    /// All targets, in a pose beside the current one.
    fn values_near(&mut self, u: f64) -> Vec<f64> {
        let seeds = self.current.seeds(u);
        self.evaluator.values_at(u, self.current.selector(&seeds))
    }
}
