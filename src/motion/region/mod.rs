//! The proof over a box of several drives' values.
//!
//! The box is halved until, on each part, every margin is positive and every group has one solution. Each half is
//! entered at a pose that the other has proved, so the parts join into the one motion that passes through the start.

mod extremes;

use crate::ids::TiVec;
use crate::model::{DriveId, DriveValues};
use crate::motion::evaluator::Selector;
use crate::motion::{Machine, WATCHED_GAP};
use crate::numeric::{Ball, Interval, Node, Program, Quadratic, Real, UNIQUE, VARIABLES};
use crate::solve::{Assembly, ClosureId};

pub(in crate::motion) type DriveBox = [Interval; VARIABLES];
pub(in crate::motion) type BoxPoint = [f64; VARIABLES];

/// About two seconds of work, in steps of a program.
const BUDGET: usize = 20_000_000;

pub struct Region<'a> {
    machine: Machine<'a>,
    pub(in crate::motion) axes: Vec<Axis>,
    start: &'a DriveValues,
    assembly: &'a Assembly,
    pub(in crate::motion) leaves: Vec<ProvedBox>,
    /// For each closure that has one: its least margin that lies in a hollow, as the gap and the drives' values.
    pub hollows: Vec<(ClosureId, f64, DriveValues)>,
    pub(in crate::motion) work_left: usize,
}

#[derive(Clone, Copy)]
pub struct Axis {
    pub drive: DriveId,
    /// `from` and `to`.
    pub travel: [f64; 2],
    /// As a path's.
    pub scale: f64,
}

/// Where a proof ended, as the drives' values. A line from the start to there shows what is in the way, if anything.
pub struct UnprovedAt(pub DriveValues);

pub(in crate::motion) struct ProvedBox {
    pub bounds: DriveBox,
    /// The groups' unknowns, then the directions.
    predictor: Vec<Quadratic>,
}

/// What is followed continuously: the groups' unknowns, then the directions.
type State = Vec<f64>;

struct Proof {
    /// Its targets are what a state holds, and then each margin with its reach.
    program: Program,
    state_size: usize,
    margins: Vec<(ClosureId, usize)>,
}

impl<'a> Region<'a> {
    /// Proves what `scope` depends on, over the box of at most [`VARIABLES`] axes. The other drives stay at `start`,
    /// where `directions` have the values `angles`.
    pub fn prove(
        machine: Machine<'a>,
        axes: Vec<Axis>,
        (start, assembly): (&'a DriveValues, &'a Assembly),
        scope: &[Node],
        (directions, angles): (&[Node], &[f64]),
    ) -> Result<Region<'a>, UnprovedAt> {
        let mut region = Region {
            machine,
            axes,
            start,
            assembly,
            leaves: Vec::new(),
            hollows: Vec::new(),
            work_left: BUDGET,
        };
        if region.axes.len() > VARIABLES {
            return Err(UnprovedAt(start.to_vec()));
        }
        let (plan, graph) = (machine.plan, &machine.plan.graph);
        let upstream = graph.upstream(scope, |node| graph.moves(node));
        let matters = |node: &Node| upstream.binary_search(node).is_ok();
        let mut targets = Vec::new();
        for (closure, group) in plan
            .closures
            .iter_enumerated()
            .filter_map(|(index, closure)| Some((index, closure.group()?)))
        {
            let unknowns = &graph.system(group.system).unknowns;
            let is_followed = unknowns.iter().any(matters) && !assembly.signs[closure].is_nan();
            targets.extend(unknowns.iter().map(|&unknown| {
                if is_followed {
                    unknown
                } else {
                    crate::numeric::Graph::ZERO
                }
            }));
        }
        let state: State = targets
            .iter()
            .zip(&assembly.unknowns)
            .map(|(&target, &value)| if graph.moves(target) { value } else { 0.0 })
            .chain(angles.iter().copied())
            .collect();
        targets.extend(directions);
        let mut margins = Vec::new();
        for (index, closure) in plan
            .closures
            .iter_enumerated()
            .filter(|(index, _)| !assembly.signs[*index].is_nan())
        {
            for (place, margin) in closure
                .margins
                .iter()
                .enumerate()
                .filter(|(_, margin)| matters(&margin.node))
            {
                margins.push((index, place));
                targets.extend([margin.node, margin.reach]);
            }
        }
        let proof = Proof {
            program: machine.program(&targets).into_owned(),
            state_size: state.len(),
            margins,
        };
        let axis = |index: usize| region.axes.get(index).copied();
        let bounds = std::array::from_fn(|index| {
            axis(index).map_or(Interval::constant(0.0), |axis| {
                Interval::between(axis.travel[0], axis.travel[1])
            })
        });
        let entry = std::array::from_fn(|index| axis(index).map_or(0.0, |axis| start[axis.drive]));
        region.cover(&proof, bounds, entry, &state)?;
        Ok(region)
    }

    pub(in crate::motion) fn drives_at(&self, place: &BoxPoint) -> DriveValues {
        self.drives(|index| place[index])
    }

    pub(in crate::motion) fn machine(&self) -> Machine<'a> {
        self.machine
    }

    /// Runs a program with the drives given by axis. `state` is near the solution, and ends with the program's turns.
    pub(in crate::motion) fn run<T: Real>(
        &mut self,
        program: &Program,
        axis: impl Fn(usize) -> T,
        state: &[f64],
    ) -> Vec<T> {
        self.work_left = self.work_left.saturating_sub(program.len() + 20);
        let (drives, mut slots, (seeds, turns)) = (
            self.drives(axis),
            Vec::new(),
            state.split_at(self.machine.plan.seed_count),
        );
        let inputs = self.machine.inputs(
            &drives.raw,
            &drives.raw,
            Selector {
                seeds,
                turns,
                ..Selector::of(self.assembly)
            },
        );
        program.run(&self.machine.design.values, &inputs, &mut slots);
        (0..program.target_count())
            .map(|target| program.target(target, &slots))
            .collect()
    }

    /// Along the axis on which the box is widest. `None` if it is too small to halve.
    pub(in crate::motion) fn halves(&self, bounds: DriveBox) -> Option<(usize, [DriveBox; 2])> {
        let width = |index: usize| bounds[index].width() / self.axes[index].scale;
        let widest = (0..self.axes.len())
            .max_by(|&a, &b| width(a).total_cmp(&width(b)))
            .filter(|&widest| width(widest) > 1e-12)?;
        Some((
            widest,
            bounds[widest].halves().map(|half| {
                std::array::from_fn(|index| if index == widest { half } else { bounds[index] })
            }),
        ))
    }

    fn drives<T: Real>(&self, axis: impl Fn(usize) -> T) -> TiVec<DriveId, T> {
        let mut drives: TiVec<DriveId, T> =
            self.start.iter().map(|&value| T::constant(value)).collect();
        self.axes
            .iter()
            .enumerate()
            .for_each(|(index, each)| drives[each.drive] = axis(index));
        drives
    }

    fn cover(
        &mut self,
        proof: &Proof,
        bounds: DriveBox,
        entry: BoxPoint,
        state: &State,
    ) -> Result<(), UnprovedAt> {
        if let Some(leaf) = self.examine(proof, bounds, &entry, state)? {
            self.leaves.push(leaf);
            return Ok(());
        }
        let middle = bounds.map(Interval::middle);
        let is_tiny =
            (0..self.axes.len()).all(|index| bounds[index].width() < 1e-6 * self.axes[index].scale);
        let (axis, mut halves) = self
            .halves(bounds)
            .filter(|_| self.work_left > 0 && !is_tiny)
            .ok_or_else(|| UnprovedAt(self.drives_at(&middle)))?;
        if entry[axis] > middle[axis] {
            halves.reverse();
        }
        let first = self.leaves.len();
        self.cover(proof, halves[0], entry, state)?;
        let holds = |leaf: &&ProvedBox| {
            leaf.bounds
                .iter()
                .zip(middle)
                .all(|(bound, value)| bound.contains(value))
        };
        let near = self.leaves[first..]
            .iter()
            .find(holds)
            .map_or(state.clone(), |leaf| leaf.state(&middle));
        let mut state = if proof.state_size > 0 {
            self.run(&proof.program, |index| middle[index], &near)
        } else {
            near
        };
        state.truncate(proof.state_size);
        self.cover(proof, halves[1], middle, &state)
    }

    /// `None` if the box must be halved.
    fn examine(
        &mut self,
        proof: &Proof,
        bounds: DriveBox,
        entry: &BoxPoint,
        state: &State,
    ) -> Result<Option<ProvedBox>, UnprovedAt> {
        let mut results = self.run(
            &proof.program,
            |index| Quadratic::variable(index, bounds[index]),
            state,
        );
        let margins = results.split_off(proof.state_size);
        let (design, plan) = (self.machine.design, self.machine.plan);
        let t = share(&bounds, entry);
        let is_joined = results
            .iter()
            .zip(state)
            .enumerate()
            .all(|(index, (result, value))| match index >= plan.seed_count {
                true => result.range().width() < 170.0 && result.range().contains(*value),
                false => (result.value(&t) - value).abs() <= result.radius() + UNIQUE,
            });
        let seeds_are_sound = results[..plan.seed_count].iter().all(Ball::is_bounded);
        for (&(closure, place), pair) in proof.margins.iter().zip(margins.chunks(2)) {
            let (margin, reach) = (pair[0], pair[1].range().largest_magnitude());
            let as_margin = |gap: f64| gap * (2.0 * reach + gap);
            if margin.range().low > as_margin(WATCHED_GAP * design.size) {
                continue;
            } else if !margin.is_bounded() {
                return Ok(None);
            }
            let (depth, t) = (-margin).summit();
            let (least, blur) = (-depth, margin.radius() + 1e-14 * margin.norm());
            let lowest: BoxPoint = std::array::from_fn(|index| {
                bounds[index].middle() + 0.5 * bounds[index].width() * t[index]
            });
            if least + blur < -as_margin(design.tolerance()) && seeds_are_sound {
                return Err(UnprovedAt(self.drives_at(&lowest)));
            } else if blur > (0.1 * least).max(0.3 * as_margin(design.tolerance())) {
                return Ok(None);
            }
            let gap = plan.closures[closure].margins[place].gap(least, reach);
            let is_inside = t
                .iter()
                .zip(&bounds)
                .any(|(t, bound)| t.abs() < 1.0 && bound.width() > 0.0);
            if margin.is_bowl() && (is_inside || gap <= design.tolerance()) {
                let hollow = (closure, gap, self.drives_at(&lowest));
                match self.hollows.iter_mut().find(|known| known.0 == closure) {
                    Some(known) if known.1 > gap => *known = hollow,
                    Some(_) => {}
                    None => self.hollows.push(hollow),
                }
            }
        }
        Ok(is_joined.then_some(ProvedBox {
            bounds,
            predictor: results,
        }))
    }
}

impl ProvedBox {
    pub fn state(&self, place: &BoxPoint) -> State {
        let t = share(&self.bounds, place);
        self.predictor
            .iter()
            .map(|predictor| predictor.value(&t))
            .collect()
    }
}

/// The place in the box's own coordinates, from −1 to 1.
fn share(bounds: &DriveBox, place: &BoxPoint) -> BoxPoint {
    std::array::from_fn(|index| {
        if bounds[index].width() > 0.0 {
            (place[index] - bounds[index].middle()) / (0.5 * bounds[index].width())
        } else {
            0.0
        }
    })
}
