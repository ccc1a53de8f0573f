//! Keeps a direction continuous: records which turn it is on, stretch by stretch.

use std::rc::Rc;

use crate::motion::Machine;
use crate::motion::reading::TrackReader;
use crate::motion::track::Track;
use crate::numeric::{Node, Real};

pub struct Winding {
    /// Where each stretch ends, and an angle within a quarter turn of all its values.
    stretches: Vec<(f64, f64)>,
    /// Degrees gained for each unit of u, over whole cycles.
    pub gain: f64,
    /// The work budget ran out, which leaves the direction without a value everywhere.
    pub is_unfinished: bool,
}

impl Winding {
    pub fn stretch(&self, phase: f64) -> usize {
        self.stretches.partition_point(|stretch| stretch.0 <= phase)
    }

    pub fn near(&self, phase: f64, lap: f64) -> f64 {
        self.stretches
            .get(self.stretch(phase))
            .or(self.stretches.last())
            .map_or(0.0, |stretch| stretch.1)
            + self.gain * lap
    }
}

impl Track {
    pub(in crate::motion) fn winding(&self, machine: Machine, direction: Node) -> Rc<Winding> {
        let known = self.memory.borrow().windings.get(&direction).cloned();
        known.unwrap_or_else(|| {
            let winding = Rc::new(self.follow(machine, direction));
            self.memory
                .borrow_mut()
                .windings
                .insert(direction, Rc::clone(&winding));
            winding
        })
    }

    fn follow(&self, machine: Machine, direction: Node) -> Winding {
        let whole_turns = |angle: f64| 360.0 * (angle / 360.0).round();
        let mut reader = TrackReader::for_search(machine, self, &[direction]);
        let at_home = reader.value(self.path.home);
        let mut stretches: Vec<(f64, f64)> = Vec::new();
        let mut open: Vec<_> = reader
            .evaluator
            .fitted(self.cells_over(self.cycle.unwrap_or(self.reach())))
            .filter(|patch| patch.lap == 0.0)
            .collect();
        open.reverse();
        let mut seen = Vec::with_capacity(2 * open.len());
        while let Some(patch) = open.pop() {
            let enclosure = reader.enclose_afresh(&patch);
            let range = enclosure.range;
            seen.push((patch, enclosure));
            if range.width() < 170.0 {
                let angle = range.middle();
                stretches.push((
                    patch.span.high,
                    angle
                        + stretches
                            .last()
                            .map_or(0.0, |last| whole_turns(last.1 - angle)),
                ));
            } else if reader.evaluator.is_exhausted() {
                return Winding {
                    stretches: vec![(0.0, f64::NAN)],
                    gain: 0.0,
                    is_unfinished: true,
                };
            } else if !reader.is_sliver(&patch) && !reader.value(patch.written().middle()).is_nan()
            {
                // What is dropped here is a pose where the two points meet, and the direction itself jumps.
                open.extend(patch.split().into_iter().rev().flatten());
            }
        }
        let gained = stretches
            .first()
            .zip(stretches.last())
            .map_or(0.0, |(first, last)| whole_turns(last.1 - first.1));
        let gain = self.period().map_or(0.0, |period| gained / period);
        let mut winding = Winding {
            stretches,
            gain,
            is_unfinished: false,
        };
        let (home, phase) = self.cell_at(self.path.home);
        let shift = if at_home.is_nan() {
            0.0
        } else {
            whole_turns(at_home - winding.near(phase, home.lap))
        };
        winding
            .stretches
            .iter_mut()
            .for_each(|stretch| stretch.1 += shift);
        let mut memory = self.memory.borrow_mut();
        for (patch, enclosure) in seen
            .into_iter()
            .filter(|(_, enclosure)| {
                enclosure.range.width() < 170.0 || !enclosure.range.is_defined()
            })
            .take(256)
        {
            let turns =
                whole_turns(winding.near(patch.span.middle(), 0.0) - enclosure.range.middle());
            memory.enclosures.insert(
                (direction, patch.key()),
                if turns.abs() > 0.0 {
                    enclosure.plus(turns)
                } else {
                    enclosure
                },
            );
        }
        winding
    }
}
