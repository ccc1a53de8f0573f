//! Follows what a pose cannot tell by itself: which solution of a group is meant, and how many turns a
//! direction has made.
//!
//! Both follow from continuity. So the guide walks from the start toward each pose that is asked for,
//! in steps that are short enough, and remembers the poses on the way.

use crate::numeric::{Inputs, Node, Program};

/// What there is to follow in a mechanism.
pub struct Followed {
    /// Gives the unknowns of all groups, and then the directions.
    pub program: Program,
    /// The values of the copied graph's nodes that do not move.
    pub fixed: Vec<f64>,
    pub seeds: usize,
    /// Ascending.
    pub directions: Vec<Node>,
}

/// The poses that are known for one design.
pub struct Guide<'s> {
    followed: &'s Followed,
    /// By drive: how much of it is a large move.
    scales: Vec<f64>,
    /// For each pose, the drives and then what is followed.
    known: Vec<f64>,
    /// The one that was used last. Most poses are asked for in order.
    last: usize,
    /// The drives, and then the parameters.
    inputs: Vec<f64>,
    slots: Vec<f64>,
}

/// A group has no solution on the way to a pose.
pub struct Stuck {
    /// The last pose that was reached.
    pub pose: Vec<f64>,
    /// How far it is from there to the one that was asked for, in large moves.
    pub remaining: f64,
}

// These are shares of a large move, and are empirical.

/// From so near a known pose, a direction makes less than half a turn.
const REACH_OF_A_TURN: f64 = 0.35;
/// From so near, the kernel's own three steps of Newton's method find a group's solution.
const REACH_OF_A_SEED: f64 = 2e-3;
const LONGEST_GROUP_STEP: f64 = 0.22;
const SHORTEST_STEP: f64 = 1e-4;
/// An unknown that changes by more in one step may have jumped to another solution.
const JUMP: f64 = 0.4;

impl<'s> Guide<'s> {
    /// `None` if the groups have no solution near these seeds.
    pub fn new(
        followed: &'s Followed,
        scales: Vec<f64>,
        start: &[f64],
        parameters: &[f64],
        seeds: &[f64],
    ) -> Option<Guide<'s>> {
        let mut guide = Guide {
            followed,
            scales,
            known: start.to_vec(),
            last: 0,
            inputs: [start, parameters].concat(),
            slots: Vec::new(),
        };
        let first = [seeds, &vec![0.0; followed.directions.len()]].concat();
        let found = guide.solve(start, &first)?;
        guide.known.extend(found);
        Some(guide)
    }

    /// Those of the start pose.
    pub fn seeds(&self) -> &[f64] {
        &self.known[self.scales.len()..][..self.followed.seeds]
    }

    /// What is followed, at or very near this pose.
    pub fn near(&mut self, pose: &[f64]) -> Result<&[f64], Stuck> {
        let (reach, longest) = match self.followed.seeds {
            0 => (REACH_OF_A_TURN, REACH_OF_A_TURN),
            _ => (REACH_OF_A_SEED, LONGEST_GROUP_STEP),
        };
        if self.distance(self.last, pose) > reach {
            let by_distance =
                |&a: &usize, &b: &usize| self.distance(a, pose).total_cmp(&self.distance(b, pose));
            self.last = (0..self.known.len() / self.width())
                .min_by(by_distance)
                .unwrap_or(0);
        }
        let mut length = longest;
        while let remaining = self.distance(self.last, pose)
            && remaining > reach
        {
            let (from, state) =
                self.known[self.last * self.width()..][..self.width()].split_at(pose.len());
            let share = (length / remaining).min(1.0);
            let next: Vec<f64> = from
                .iter()
                .zip(pose)
                .map(|(from, to)| from + share * (to - from))
                .collect();
            let (from, state, seeds) = (from.to_vec(), state.to_vec(), self.followed.seeds);
            let is_near = |found: &Vec<f64>| {
                found
                    .iter()
                    .zip(&state)
                    .take(seeds)
                    .all(|(a, b)| (a - b).abs() < JUMP)
            };
            match self.solve(&next, &state).filter(is_near) {
                Some(found) => {
                    self.last = self.known.len() / self.width();
                    self.known.extend(next.into_iter().chain(found));
                }
                None if length > SHORTEST_STEP => length = 0.4 * length.min(remaining),
                None => {
                    return Err(Stuck {
                        pose: from,
                        remaining,
                    });
                }
            }
        }
        Ok(&self.known[self.last * self.width()..][pose.len()..self.width()])
    }

    /// What is followed in a pose, from what it was nearby.
    fn solve(&mut self, pose: &[f64], nearby: &[f64]) -> Option<Vec<f64>> {
        let Followed {
            program,
            fixed,
            seeds,
            ..
        } = self.followed;
        self.inputs[..pose.len()].copy_from_slice(pose);
        let (seeds, turns) = nearby.split_at(*seeds);
        let inputs = Inputs {
            drives: &self.inputs,
            seeds,
            turns,
            ..Inputs::NONE
        };
        program.run(fixed, &inputs, &mut self.slots);
        let mut found = Vec::with_capacity(nearby.len());
        for (target, &before) in nearby.iter().enumerate() {
            let value = program.target(target, &self.slots);
            // A direction that has no value here keeps its turn.
            found.push(if value.is_finite() {
                value
            } else {
                (target >= seeds.len()).then_some(before)?
            });
        }
        Some(found)
    }

    fn distance(&self, index: usize, pose: &[f64]) -> f64 {
        let known = self.known[index * self.width()..]
            .iter()
            .zip(pose)
            .zip(&self.scales);
        known
            .map(|((a, b), scale)| (a - b).abs() / scale)
            .fold(0.0, f64::max)
    }

    fn width(&self) -> usize {
        self.scales.len() + self.followed.seeds + self.followed.directions.len()
    }
}
