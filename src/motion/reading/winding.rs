//! Keeps a direction continuous along a track, so that a crank reads 370° and not 10°.
//!
//! A pose gives a direction only up to whole turns. So the track is cut into stretches on each of
//! which the direction's enclosure is narrower than half a turn. Two neighbours share a pose, so
//! only one number of whole turns joins them, and none can go unnoticed in between. The start pose
//! fixes the turn of the whole row.

use std::rc::Rc;

use super::TrackReader;
use super::enclosure::Enclosure;
use crate::motion::cell::{AssemblyId, Cell};
use crate::motion::{Machine, Track, WIDEST_DIRECTION_RANGE};
use crate::numeric::{Node, Real, whole_turns};

/// Which turn a direction is on, stretch by stretch.
pub(in crate::motion) struct Winding {
    /// In ascending order.
    stretches: Vec<Stretch>,
    /// Degrees gained for each unit of u, over whole cycles.
    pub gain: f64,
    /// The work budget ran out, which leaves the direction without a value everywhere.
    pub is_unfinished: bool,
}

struct Stretch {
    /// The phase where it ends.
    end: f64,
    /// Within a quarter turn of all the direction's values on it.
    angle: f64,
}

/// A winding leaves at most so many of its enclosures in the track's cache.
const MOST_CACHED: usize = 256;

impl Winding {
    /// The number of the stretch that holds the phase.
    pub fn stretch(&self, phase: f64) -> usize {
        self.stretches
            .partition_point(|stretch| stretch.end <= phase)
    }

    /// An angle within a quarter turn of the direction.
    pub fn near(&self, phase: f64, shift: f64) -> f64 {
        let stretch = self
            .stretches
            .get(self.stretch(phase))
            .or(self.stretches.last());
        stretch.map_or(0.0, |stretch| stretch.angle) + self.gain * shift
    }

    /// Its angle is an input of the program, where NaN takes the direction's value away.
    fn unfinished() -> Winding {
        let stretches = vec![Stretch {
            end: 0.0,
            angle: f64::NAN,
        }];
        Winding {
            stretches,
            gain: 0.0,
            is_unfinished: true,
        }
    }
}

impl Track {
    pub(super) fn winding(&self, machine: Machine, direction: Node) -> Rc<Winding> {
        if let Some(known) = self.cache.borrow().windings.get(&direction) {
            return Rc::clone(known);
        }
        let winding = Rc::new(self.follow(machine, direction));
        self.cache
            .borrow_mut()
            .windings
            .insert(direction, Rc::clone(&winding));
        winding
    }

    fn follow(&self, machine: Machine, direction: Node) -> Winding {
        let mut reader = TrackReader::without_windings(machine, self, &[direction])
            .following(|earlier| earlier != direction);
        let mut at_start = reader.value_or_nan(self.path.start);
        let near = self.assemblies[AssemblyId::FIRST].turn_of(direction);
        if near != 0.0 {
            at_start += whole_turns(near - at_start);
        }
        let mut enclosures = Vec::new();
        let Some(stretches) = self.stretches(&mut reader, &mut enclosures) else {
            return Winding::unfinished();
        };

        // A cycle ends in the pose that it starts in.
        let gained = match (stretches.first(), stretches.last()) {
            (Some(first), Some(last)) => whole_turns(last.angle - first.angle),
            _ => 0.0,
        };
        let gain = self.period().map_or(0.0, |period| gained / period);
        let mut winding = Winding {
            stretches,
            gain,
            is_unfinished: false,
        };

        if !at_start.is_nan() {
            let (cell, phase) = self.cell_at(self.path.start);
            let turns = whole_turns(at_start - winding.near(phase, cell.shift));
            for stretch in &mut winding.stretches {
                stretch.angle += turns;
            }
        }
        self.cache_enclosures(direction, &winding, enclosures);
        winding
    }

    /// The stretches of one cycle or of the whole reach, each joined to the one before. Every
    /// enclosure that is worked out goes into `enclosures`. `None` if the budget runs out.
    fn stretches(
        &self,
        reader: &mut TrackReader,
        enclosures: &mut Vec<(Cell, Enclosure)>,
    ) -> Option<Vec<Stretch>> {
        let cells = self.cells_over(self.cycle.unwrap_or(self.reach()));
        let mut open: Vec<Cell> = reader
            .evaluator
            .cut_for_table(cells)
            .filter(|cell| cell.shift == 0.0)
            .collect();
        open.reverse();
        enclosures.reserve(2 * open.len());

        let mut stretches: Vec<Stretch> = Vec::new();
        while let Some(cell) = open.pop() {
            let enclosure = reader.enclose_afresh(&cell);
            enclosures.push((cell, enclosure));
            if enclosure.range.width() < WIDEST_DIRECTION_RANGE {
                let angle = enclosure.range.middle();
                let turns = stretches
                    .last()
                    .map_or(0.0, |last| whole_turns(last.angle - angle));
                stretches.push(Stretch {
                    end: cell.span.high,
                    angle: angle + turns,
                });
                continue;
            }
            if reader.evaluator.is_exhausted() {
                return None;
            }
            // Where the direction's two points meet, it jumps or has no value. That gets no
            // stretch.
            let is_lost = reader.is_too_narrow_to_split(&cell)
                || reader.value_or_nan(cell.shifted_span().middle()).is_nan();
            if !is_lost {
                open.extend(cell.split().into_iter().rev().flatten());
            }
        }
        Some(stretches)
    }

    /// Moves the enclosures onto their right turn, and keeps them: a search for the direction's
    /// extremes starts with the same cells.
    fn cache_enclosures(
        &self,
        direction: Node,
        winding: &Winding,
        enclosures: Vec<(Cell, Enclosure)>,
    ) {
        // A wider one lies on no single turn.
        let is_usable = |(_, enclosure): &(Cell, Enclosure)| {
            enclosure.range.width() < WIDEST_DIRECTION_RANGE || !enclosure.range.is_defined()
        };
        let mut cache = self.cache.borrow_mut();
        for (cell, enclosure) in enclosures.into_iter().filter(is_usable).take(MOST_CACHED) {
            let turns =
                whole_turns(winding.near(cell.span.middle(), 0.0) - enclosure.range.middle());
            let enclosure = if turns.abs() > 0.0 {
                enclosure.plus(turns)
            } else {
                enclosure
            };
            cache.enclosures.insert((direction, cell.key()), enclosure);
        }
    }
}
