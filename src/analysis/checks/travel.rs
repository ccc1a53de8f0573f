//! Whether the motion gets to the ends of each travel, and to each pose that a query names.

use super::explored::{Explored, KnownObstacle};
use crate::analysis::findings::{
    At, Beyond, Findings, Flat, FreeingLength, Obstacle, ObstacleKind, TravelFinding,
};
use crate::analysis::solved::{Solved, Travel, what_if};
use crate::motion::{End, MarginAt, Track};
use crate::numeric::Interval;
use crate::text::Span;

/// The search for a length that frees the way costs several proofs, so only the first obstacles
/// get one.
const MOST_FREED: usize = 8;
/// A stretch that closes within so many slacks of a limit is the limit itself, found again.
const SAME_LIMIT: f64 = 100.0;

pub fn check(solved: &Solved, explored: &mut Explored, findings: &mut Findings) {
    if solved.is_unsound {
        return;
    }
    for (id, drive) in solved.model.inputs().iter_enumerated() {
        let Some(track) = solved.motion.axis(id) else {
            continue;
        };
        let way = Way {
            solved,
            track,
            asked_by: drive.statement,
        };
        let travel = solved.drives.travels[id];
        for end in travel.known_ends() {
            way.reach(end, explored, findings);
        }
        // An only drive without a travel goes as far as it can. One of several is held.
        if travel == Travel::Unstated && solved.model.inputs().len() == 1 {
            way.require_decided_ends(explored, findings);
        }
    }
}

/// A track, and the place in the source that wants to go along it.
pub struct Way<'w> {
    pub solved: &'w Solved<'w>,
    pub track: &'w Track,
    pub asked_by: Span,
}

impl Way<'_> {
    /// `goal`, if the motion gets there. Otherwise a finding says what is in the way.
    pub fn reach(
        &self,
        goal: f64,
        explored: &mut Explored,
        findings: &mut Findings,
    ) -> Option<f64> {
        let admitted = self.track.admit(goal);
        admitted
            .inspect_err(|&end| self.report(end, goal, explored, findings))
            .ok()
    }

    /// Reports each end of the track at which the proof gave up, or a follower breaks.
    pub fn require_decided_ends(&self, explored: &mut Explored, findings: &mut Findings) {
        // Where neither way repeats, that is said once. A broken follower is the one cause.
        let ends = match self.track.ends {
            [
                End::Unrepeated(_),
                end @ (End::Unrepeated(_) | End::Broken(_)),
            ]
            | [end @ End::Broken(_), End::Unrepeated(_)] => vec![end],
            both => both.to_vec(),
        };
        for end in ends {
            if !end.is_natural() {
                self.report(end, end.at(), explored, findings);
            }
        }
    }

    /// Says that `end` keeps the motion from `goal`. Each obstacle gets one finding.
    pub fn report(&self, end: End, goal: f64, explored: &mut Explored, findings: &mut Findings) {
        let (solved, path) = (self.solved, &self.track.path);
        let place: Vec<f64> = path.drives(end.at()).collect();
        let sense = (goal - path.start).signum();
        let is_this = |known: &&KnownObstacle| known.place == place && known.sense == sense;
        if let Some(known) = explored.obstacles.iter().find(is_this) {
            return findings.add_to_obstacle(known.finding, self.asked_by);
        }
        if solved.is_unsound || findings.is_flooded() {
            return;
        }
        let kind = match end {
            End::Limit(limit) => self.limit(limit, goal, explored.obstacles.len() < MOST_FREED),
            End::Open(_) => ObstacleKind::EndOfDrive,
            End::Undecided(_) => ObstacleKind::Unproved,
            End::Unrepeated(_) => ObstacleKind::Unrepeated,
            End::Broken(found) => ObstacleKind::Follower(found),
        };
        let obstacle = Obstacle {
            kind,
            at: At::on(self.track, end.at()),
            goal: At::on(self.track, goal),
            along: path.drive,
            also_stops: Vec::new(),
        };
        let finding = findings.all().len();
        explored.obstacles.push(KnownObstacle {
            place,
            sense,
            finding,
        });
        findings.add(self.asked_by, TravelFinding::Obstacle(Box::new(obstacle)));
    }

    fn limit(&self, limit: MarginAt, goal: f64, wants_length: bool) -> ObstacleKind {
        let (solved, closure) = (self.solved, &self.solved.plan.closures[limit.closure]);
        let wants_advice = !solved.settings.is_brief && closure.has_branches();
        let has_margins = !closure.margins.is_empty();
        let beyond = match self.track.path.drive {
            Some(_) if wants_advice && has_margins => {
                self.beyond(limit, (goal - limit.at).signum())
            }
            _ => Beyond::Unknown,
        };
        // A length is proved on the drive's own track, so none is advised while others are held.
        let path = &self.track.path;
        let is_from_start = path
            .drives(path.start)
            .eq(solved.motion.start.iter().copied());
        let wants_length = wants_length && is_from_start;
        let freed_by = (wants_advice && wants_length).then(|| self.freeing_length(limit, goal));
        ObstacleKind::Limit {
            flat: Flat::at(solved, limit),
            beyond,
            freed_by: freed_by.flatten(),
        }
    }

    /// Follows the parts that the locked dyad stands on past the limit, in the direction `sense`.
    fn beyond(&self, limit: MarginAt, sense: f64) -> Beyond {
        let before = what_if::motion_before_limit(self.solved, self.track, limit);
        let end = before.ends[usize::from(sense > 0.0)];
        let far = before
            .period()
            .map_or(end.at(), |period| limit.at + sense * period);
        let range = Interval::between(limit.at, far);
        let Some(closing) = what_if::closing_ranges(self.solved, limit.closure, &before, range)
        else {
            return Beyond::Unknown;
        };
        let gap_to = |range: &Interval| {
            if sense > 0.0 {
                range.low - limit.at
            } else {
                limit.at - range.high
            }
        };
        let gaps = closing
            .iter()
            .map(gap_to)
            .filter(|&gap| gap > SAME_LIMIT * self.track.path.slack());
        match (gaps.min_by(f64::total_cmp), end) {
            (Some(gap), _) => Beyond::ClosesAfter(gap),
            (None, end) if !end.is_natural() => Beyond::Unknown,
            (None, _) => Beyond::NeverCloses,
        }
    }

    fn freeing_length(&self, limit: MarginAt, goal: f64) -> Option<FreeingLength> {
        let solved = self.solved;
        let (link, length) = what_if::freeing_length(solved, self.track, limit, goal)?;
        let change = length - solved.length(link)?;
        Some(FreeingLength {
            link,
            length,
            change,
        })
    }
}
