//! The proof over a box of several drives' values.
//!
//! **The claim.** The mechanism assembles everywhere in the box, on the one continuous motion that
//! passes through the start.
//!
//! **Why it holds.** The box is halved until one run on quadratic Taylor models proves each part:
//!
//! - every margin is positive there, or below zero only by about the tolerance;
//! - every group passes Krawczyk's test, so it has one solution near its polynomials; and
//! - those polynomials hold the solution in the part's *entry*, a pose that is already proved.
//!
//! The first half of a box is the one that holds the entry. The second is entered at the box's
//! middle, which lies on both. So each part is joined to the start by a chain of proved poses.
//! Directions are carried along in the same way, which keeps each on its turn.
//!
//! The dyads keep their signs all over the box, so this does not follow the motion through a change
//! point. It lists the margins' minima instead, and the caller must look at those that touch zero.
//!
//! `extremes` searches the parts for the extreme of a formula.

mod extremes;

use super::evaluator::Selector;
use super::{Machine, WATCHED_GAP, WIDEST_DIRECTION_RANGE, margin_of_gap};
use crate::ids::{TiVec, id};
use crate::model::{DriveId, DriveValues};
use crate::numeric::{
    Graph, Interval, Node, Program, Quadratic, Real, TaylorModel, UNIQUENESS_RADIUS, VARIABLES,
};
use crate::solve::{Assembly, ClosureId};

/// A box of drives' values that is proved, as the parts that cover it.
pub struct Region<'a> {
    /// For each closure whose margins have a small local minimum in the box: the least.
    pub minima: Vec<BoxMinimum>,
    machine: Machine<'a>,
    axes: Vec<Axis>,
    start: &'a DriveValues,
    assembly: &'a Assembly,
    parts: TiVec<PartId, ProvedBox>,
    /// In steps of a program. The proof and the searches on it share this.
    work_left: usize,
}

/// One of the drives that move in a box.
#[derive(Clone, Copy)]
pub struct Axis {
    pub drive: DriveId,
    /// `from` and `to`.
    pub travel: [f64; 2],
    /// As a path's.
    pub scale: f64,
}

/// Where a closure comes nearest to being singular.
pub struct BoxMinimum {
    pub closure: ClosureId,
    /// Its margin there, as a length.
    pub gap: f64,
    pub drives: DriveValues,
}

/// The drives' values where a proof ended. A line from the start to there shows what is in the way,
/// if anything.
pub struct UnprovedAt(pub DriveValues);

/// About two seconds of work, in steps of a program.
const BUDGET: usize = 20_000_000;
/// What a run costs besides its steps, counted in steps.
const STEPS_PER_RUN: usize = 20;

/// The proof gives up on a box whose sides are all below this share of their scales. What keeps so
/// small a box from passing is a singular pose, which halving does not get past. Empirical.
const SMALLEST_PROOF_BOX: f64 = 1e-6;
/// No box is halved below this share, which is near the rounding of the drives' values.
const SMALLEST_BOX: f64 = 1e-12;

/// The rounding in finding a quadratic's top, as a share of its coefficients.
const SUMMIT_ROUNDING: f64 = 1e-14;
/// A small margin passes if its error bound is at most this share of its least value. Any share
/// below one proves it positive; a small one also gives its minimum well.
const ERROR_OF_A_MINIMUM: f64 = 0.1;
/// One that may touch zero passes if the bound is at most this share of the tolerance.
const ERROR_OF_A_TOUCH: f64 = 0.3;

/// By axis. Those that are not in use are zero.
type DriveBox = [Interval; VARIABLES];
type BoxPoint = [f64; VARIABLES];

/// What is followed continuously: the groups' unknowns, then the directions.
type State = Vec<f64>;

id!(
    /// One of the proved boxes that cover a region.
    PartId
);

struct ProvedBox {
    bounds: DriveBox,
    /// The state as polynomials in the box's own coordinates.
    predictor: Vec<Quadratic>,
}

/// What must be shown on each part.
struct Conditions {
    /// Its targets are what a state holds, and then each margin with its reach.
    program: Program,
    state_size: usize,
    /// Each with its closure, and its number there.
    margins: Vec<(ClosureId, usize)>,
    /// Its last targets are so many followers of several drives, which must have a bound, and so
    /// many of their switches, which must stay clear of zero. One of one drive has its track.
    follower_targets: [usize; 2],
}

impl<'a> Region<'a> {
    /// Proves what `scope` depends on, over the box of at most [`VARIABLES`] axes. The box must
    /// hold `start`, and the other drives stay there. In that pose `directions` have the values
    /// `angles`.
    pub fn prove(
        machine: Machine<'a>,
        axes: Vec<Axis>,
        (start, assembly): (&'a DriveValues, &'a Assembly),
        scope: &[Node],
        (directions, angles): (&[Node], &[f64]),
    ) -> Result<Region<'a>, UnprovedAt> {
        debug_assert_eq!(directions.len(), angles.len());
        if axes.len() > VARIABLES {
            return Err(UnprovedAt(start.to_vec()));
        }
        let (conditions, mut state) = Conditions::new(machine, assembly, scope, directions);
        state.extend(angles);

        let mut bounds = [Interval::constant(0.0); VARIABLES];
        let mut entry = [0.0; VARIABLES];
        for (index, axis) in axes.iter().enumerate() {
            (bounds[index], entry[index]) = (axis.range(), start[axis.drive]);
        }
        let mut region = Region {
            minima: Vec::new(),
            machine,
            axes,
            start,
            assembly,
            parts: TiVec::new(),
            work_left: BUDGET,
        };
        region.cover(&conditions, bounds, entry, &state)?;
        Ok(region)
    }

    /// Proves a box, in as many parts as it takes. `state` is that of `entry`, a pose in it.
    fn cover(
        &mut self,
        conditions: &Conditions,
        bounds: DriveBox,
        entry: BoxPoint,
        state: &State,
    ) -> Result<(), UnprovedAt> {
        if let Some(part) = self.try_box(conditions, bounds, &entry, state)? {
            self.parts.push(part);
            return Ok(());
        }
        let middle = bounds.map(Interval::middle);
        let mut sides = self.axes.iter().zip(&bounds);
        let is_tiny = sides.all(|(axis, side)| side.width() < SMALLEST_PROOF_BOX * axis.scale);
        let Some(axis) = self.axis_to_halve(&bounds).filter(|_| !is_tiny) else {
            return Err(UnprovedAt(self.drives_at(&middle)));
        };
        let [mut first, mut second] = halves(bounds, axis);
        if entry[axis] > middle[axis] {
            (first, second) = (second, first);
        }

        let earlier = self.parts.len();
        self.cover(conditions, first, entry, state)?;
        // The state in the middle: predicted by the part that has just proved it, then corrected.
        let part = self.parts.raw[earlier..]
            .iter()
            .find(|part| part.contains(&middle));
        let mut state = part.map_or_else(|| state.clone(), |part| part.state(&middle));
        if conditions.state_size > 0 {
            state = self.run(&conditions.program, |index| middle[index], &state);
            state.truncate(conditions.state_size);
        }
        self.cover(conditions, second, middle, &state)
    }

    /// `None` if the box must be halved, and an error if a margin is negative in it.
    fn try_box(
        &mut self,
        conditions: &Conditions,
        bounds: DriveBox,
        entry: &BoxPoint,
        state: &State,
    ) -> Result<Option<ProvedBox>, UnprovedAt> {
        let variable = |index: usize| Quadratic::variable(index, bounds[index]);
        let mut predictor = self.run(&conditions.program, variable, state);
        let [follower_count, switch_count] = conditions.follower_targets;
        let switches = predictor.split_off(predictor.len() - switch_count);
        let followers = predictor.split_off(predictor.len() - follower_count);
        let margins = predictor.split_off(conditions.state_size);
        let seed_count = self.machine.plan.seed_count;
        let are_groups_solved = predictor[..seed_count].iter().all(TaylorModel::is_bounded);

        for (&margin, models) in conditions.margins.iter().zip(margins.chunks(2)) {
            if !self.try_margin(margin, [models[0], models[1]], &bounds, are_groups_solved)? {
                return Ok(None);
            }
        }
        let is_clear = |switch: &Quadratic| switch.range().magnitude().low > 0.0;
        let do_followers_hold =
            followers.iter().all(TaylorModel::is_bounded) && switches.iter().all(is_clear);
        let part = ProvedBox { bounds, predictor };
        Ok((do_followers_hold && part.holds(entry, state, seed_count)).then_some(part))
    }

    /// Whether a margin passes on the box. It records the margin's minimum if that is small.
    fn try_margin(
        &mut self,
        (closure, number): (ClosureId, usize),
        [margin, reach]: [Quadratic; 2],
        bounds: &DriveBox,
        are_groups_solved: bool,
    ) -> Result<bool, UnprovedAt> {
        let Machine { plan, design } = self.machine;
        let reach = reach.range().largest_magnitude();
        if margin.range().low > margin_of_gap(WATCHED_GAP * design.size, reach) {
            return Ok(true);
        }
        if !margin.is_bounded() {
            return Ok(false);
        }

        // The margin is nowhere below `least − error`, and at `lowest` not above `least + error`.
        let top = (-margin).maximum();
        let (depth, t) = (top.value, top.place);
        let (least, error) = (-depth, margin.radius() + SUMMIT_ROUNDING * margin.norm());
        let lowest: BoxPoint = std::array::from_fn(|index| {
            bounds[index].middle() + 0.5 * bounds[index].width() * t[index]
        });
        let tolerance = margin_of_gap(design.tolerance(), reach);
        if least + error < -tolerance && are_groups_solved {
            return Err(UnprovedAt(self.drives_at(&lowest)));
        }
        if error > (ERROR_OF_A_MINIMUM * least).max(ERROR_OF_A_TOUCH * tolerance) {
            return Ok(false);
        }

        // The lowest corner of a slope is no minimum of the margin, unless it touches zero.
        let gap = plan.closures[closure].margins[number].gap(least, reach);
        let is_corner = !t
            .iter()
            .zip(bounds)
            .any(|(t, side)| t.abs() < 1.0 && side.width() > 0.0);
        if margin.is_bowl() && (!is_corner || gap <= design.tolerance()) {
            self.record_minimum(BoxMinimum {
                closure,
                gap,
                drives: self.drives_at(&lowest),
            });
        }
        Ok(true)
    }

    fn record_minimum(&mut self, minimum: BoxMinimum) {
        match self
            .minima
            .iter_mut()
            .find(|known| known.closure == minimum.closure)
        {
            Some(known) if known.gap > minimum.gap => *known = minimum,
            Some(_) => {}
            None => self.minima.push(minimum),
        }
    }

    /// A program's targets, with the drives given by axis. `state` is near the solution, and its
    /// angles are for the program's directions.
    fn run<T: Real>(
        &mut self,
        program: &Program,
        axis: impl Fn(usize) -> T,
        state: &[f64],
    ) -> Vec<T> {
        self.work_left = self.work_left.saturating_sub(program.len() + STEPS_PER_RUN);
        let drives = self.drives(axis);
        let (seeds, turns) = state.split_at(self.machine.plan.seed_count);
        let selector = Selector {
            seeds,
            turns,
            ..Selector::of(self.assembly)
        };
        let inputs = self.machine.inputs(&drives.raw, &drives.raw, selector);
        let mut slots = Vec::new();
        program.run(&self.machine.design.values, &inputs, &mut slots);
        (0..program.target_count())
            .map(|target| program.target(target, &slots))
            .collect()
    }

    /// The axis on which the box is widest. `None` if it is too small, or the budget is spent.
    fn axis_to_halve(&self, bounds: &DriveBox) -> Option<usize> {
        let width = |index: usize| bounds[index].width() / self.axes[index].scale;
        let widest = (0..self.axes.len()).max_by(|&a, &b| width(a).total_cmp(&width(b)))?;
        (width(widest) > SMALLEST_BOX && self.work_left > 0).then_some(widest)
    }

    fn drives_at(&self, point: &BoxPoint) -> DriveValues {
        self.drives(|index| point[index])
    }

    /// All drives: those of the box by axis, and the others at their start.
    fn drives<T: Real>(&self, value_on_axis: impl Fn(usize) -> T) -> TiVec<DriveId, T> {
        let mut drives: TiVec<DriveId, T> =
            self.start.iter().map(|&value| T::constant(value)).collect();
        for (index, axis) in self.axes.iter().enumerate() {
            drives[axis.drive] = value_on_axis(index);
        }
        drives
    }
}

impl Axis {
    fn range(&self) -> Interval {
        Interval::between(self.travel[0], self.travel[1])
    }
}

impl Conditions {
    /// Those of the closures that `scope` depends on, with the unknowns of the start's state.
    fn new(
        machine: Machine,
        assembly: &Assembly,
        scope: &[Node],
        directions: &[Node],
    ) -> (Conditions, State) {
        let (plan, graph) = (machine.plan, &machine.plan.graph);
        let upstream = graph.upstream(scope, |node| graph.moves(node));
        let matters = |node: &Node| upstream.binary_search(node).is_ok();
        let is_solved = |closure: ClosureId| assembly.is_solved(closure);

        // Every group keeps its places in the state. One that is not followed has zeros there.
        let mut targets = Vec::new();
        for (id, closure) in plan.closures.iter_enumerated() {
            let Some(group) = closure.group() else {
                continue;
            };
            let unknowns = &graph.system(group.system).unknowns;
            if is_solved(id) && unknowns.iter().any(matters) {
                targets.extend_from_slice(unknowns);
            } else {
                targets.extend(unknowns.iter().map(|_| Graph::ZERO));
            }
        }
        debug_assert_eq!(targets.len(), plan.seed_count);
        let unknowns = targets.iter().zip(&assembly.unknowns);
        let state = unknowns
            .map(|(&node, &value)| if graph.moves(node) { value } else { 0.0 })
            .collect();
        targets.extend(directions);
        let state_size = targets.len();

        let mut margins = Vec::new();
        for (id, closure) in plan.closures.iter_enumerated() {
            for (number, margin) in closure.margins.iter().enumerate() {
                if is_solved(id) && matters(&margin.node) {
                    margins.push((id, number));
                    targets.extend([margin.node, margin.reach]);
                }
            }
        }
        let (mut values, mut switches) = (Vec::new(), Vec::new());
        for follower in &plan.followers {
            let value = plan.drives[follower.drive];
            if matters(&value) && plan.drives_behind(&[value]).len() > 1 {
                values.push(value);
                switches.extend(&follower.switches);
            }
        }
        let follower_targets = [values.len(), switches.len()];
        targets.extend(values.into_iter().chain::<Vec<Node>>(switches));
        let program = machine.program(&targets).into_owned();
        (
            Conditions {
                program,
                state_size,
                margins,
                follower_targets,
            },
            state,
        )
    }
}

impl ProvedBox {
    fn contains(&self, point: &BoxPoint) -> bool {
        self.bounds
            .iter()
            .zip(point)
            .all(|(side, &value)| side.contains(value))
    }

    /// Near enough to the true state at the point to seed a run.
    fn state(&self, point: &BoxPoint) -> State {
        let t = self.coordinates(point);
        self.predictor.iter().map(|model| model.value(&t)).collect()
    }

    /// Whether the predictor follows the solution that has this state at the point, with each
    /// direction on the same turn. A model that is not bounded fails.
    fn holds(&self, point: &BoxPoint, state: &[f64], seed_count: usize) -> bool {
        let t = self.coordinates(point);
        let mut models = self.predictor.iter().zip(state).enumerate();
        models.all(|(index, (model, &value))| {
            if index < seed_count {
                (model.value(&t) - value).abs() <= model.radius() + UNIQUENESS_RADIUS
            } else {
                model.range().width() < WIDEST_DIRECTION_RANGE && model.range().contains(value)
            }
        })
    }

    /// The point in the box's own coordinates, which run from −1 to 1.
    fn coordinates(&self, point: &BoxPoint) -> BoxPoint {
        std::array::from_fn(|index| {
            let side = self.bounds[index];
            if side.width() > 0.0 {
                (point[index] - side.middle()) / (0.5 * side.width())
            } else {
                0.0
            }
        })
    }
}

/// The lower and the upper half along an axis.
fn halves(bounds: DriveBox, axis: usize) -> [DriveBox; 2] {
    bounds[axis].halves().map(|side| {
        let mut half = bounds;
        half[axis] = side;
        half
    })
}
