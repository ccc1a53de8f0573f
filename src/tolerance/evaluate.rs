//! Encloses a formula on the current box, in a pose that may itself depend on the variables.
//!
//! The program runs on Taylor models, or on plain intervals, whose arithmetic is outer. Three
//! things have several solutions, and must be those of the nominal design's motion. A dyad keeps
//! its sign. A direction's turn and a group's solution are checked against a [`ReferencePose`], and
//! if a check fails, the result has no bound.
//!
//! A group's solution is not checked on a smaller box that has no midpoint motion, as with several
//! drives. It is then the one that Newton's method finds from the nominal pose. Assembly is never
//! proved on such a box, but a bound may rest on one.
//!
//! That all parts can *reach* the pose is not shown here, but in `assembly.rs`.

use std::array::from_fn;

use super::cases::CaseSplitter;
use super::formula::CompiledFormula;
use super::graph::MovingInput;
use super::pieces::{Piece, merged};
use super::prover::{BoxState, Prover};
use super::reference::ReferencePose;
use super::{NOISE_SYMBOLS, Quadratic};
use crate::ids::TiSlice;
use crate::model::{DriveId, ExprId};
use crate::numeric::{Inputs, Interval, Node, Op, Real, TaylorModel, Unary};
use crate::solve::ClosureId;

/// The work of a run beyond its program, in operations. Empirical.
const OVERHEAD_OF_A_RUN: usize = 20;
/// The work of an operation beyond its N² coefficients. Empirical.
const OVERHEAD_OF_AN_OPERATION: usize = 64;

/// What the caller knows to be exactly zero in the pose that it means, though an enclosure of that
/// pose cannot tell.
#[derive(Clone, Copy)]
pub enum KnownZero {
    /// The margin of this closure, at a limit. Its root would magnify the remainder without bound.
    Margin(ClosureId),
    /// This argument of an `abs`.
    Kink(Node),
}

impl<const N: usize> Prover<'_, N> {
    /// Encloses the formula's targets. `motion_values::prepare` must have supplied what it reads.
    pub fn pieces(
        &mut self,
        formula: &CompiledFormula,
        pose: &TiSlice<DriveId, Quadratic<N>>,
    ) -> Vec<Piece<N>> {
        self.pieces_given(None, formula, pose)
    }

    pub fn pieces_given(
        &mut self,
        zero: Option<KnownZero>,
        formula: &CompiledFormula,
        pose: &TiSlice<DriveId, Quadratic<N>>,
    ) -> Vec<Piece<N>> {
        // The place of the parts whose motion is known: the nominal ones, or the box's midpoint.
        let anchor: [f64; N] = if self.current.is_whole {
            self.space.place_of(&[0.0; N])
        } else {
            [0.0; N]
        };
        let reference = ReferencePose::at(self, formula, pose.iter().map(|it| it.value(&anchor)));
        let inputs = reference.inputs(self.nominal);

        let mut cases = CaseSplitter::default();
        let mut pieces = Vec::new();
        loop {
            let mut values = self.run(formula, pose, &inputs, zero, &mut cases);
            let directions = &values[formula.direction_targets()];
            let is_on_turn = reference.has_same_turns(directions.iter().map(TaylorModel::range));

            let unknowns = &values[formula.unknown_targets()];
            let mut is_same_assembly = true;
            // Unknowns without a bound need no check: nothing that stands on them has one.
            if self.identifies_groups() && unknowns.iter().all(TaylorModel::is_bounded) {
                self.record_group_slopes(unknowns);
                is_same_assembly = reference.has_same_solution(formula, unknowns, &anchor);
            }

            values.truncate(formula.target_count);
            if !(is_on_turn && is_same_assembly) {
                values.fill(Quadratic::undefined());
            }
            pieces.push(cases.finish_run(values));
            if cases.is_done() {
                return pieces;
            }
        }
    }

    /// An upper bound on `sense` times the formula's first target, by plain intervals. They are
    /// coarser than Taylor models, but still serve beside a pole, and know that `abs(x) ≥ 0`.
    pub fn interval_bound(
        &mut self,
        formula: &CompiledFormula,
        pose: &TiSlice<DriveId, Quadratic<N>>,
        sense: f64,
    ) -> f64 {
        let reference = ReferencePose::at(self, formula, pose.iter().map(TaylorModel::centre));
        let (program, toleranced) = (&formula.program, self.toleranced);
        let mut slots: Vec<Interval> = Vec::new();
        let inputs = reference.inputs(self.nominal);
        program.run_with(&toleranced.fixed, &inputs, &mut slots, |op, _, result| {
            *result = match toleranced.moving_input(op) {
                Some(MovingInput::Drive(drive)) => pose[drive].range(),
                Some(MovingInput::Deviation(id)) => self.space.range(&self.current.ranges, id),
                Some(MovingInput::MotionValue(expr)) => range_of_motion_value(&self.current, expr),
                None => return false,
            };
            true
        });

        let target = |index: usize| program.target(index, &slots);
        let range = target(0);
        if !range.is_defined() || !reference.has_same_turns(formula.direction_targets().map(target))
        {
            f64::INFINITY
        } else if sense > 0.0 {
            range.high
        } else {
            -range.low
        }
    }

    /// Runs the program for one combination of cases, and returns all of its targets.
    fn run(
        &mut self,
        formula: &CompiledFormula,
        pose: &TiSlice<DriveId, Quadratic<N>>,
        inputs: &Inputs<Quadratic<N>>,
        zero: Option<KnownZero>,
        cases: &mut CaseSplitter<N>,
    ) -> Vec<Quadratic<N>> {
        let program = &formula.program;
        self.spend((program.len() + OVERHEAD_OF_A_RUN) * (N * N + OVERHEAD_OF_AN_OPERATION));

        let (toleranced, space, current) = (self.toleranced, &self.space, &self.current);
        let mut free_symbols = 0..NOISE_SYMBOLS;
        let instead = |op: Op, slots: &[Quadratic<N>], result: &mut Quadratic<N>| {
            match (toleranced.moving_input(op), op) {
                (Some(MovingInput::Drive(drive)), _) => *result = pose[drive],
                (Some(MovingInput::Deviation(id)), _) => {
                    *result = space.deviation(&current.ranges, id);
                }
                (Some(MovingInput::MotionValue(expr)), _) => match &current.motion_values[&expr] {
                    Some(pieces) => *result = cases.one_of(pieces),
                    None => *result = Quadratic::undefined(),
                },
                _ if zero.is_some_and(|zero| zero.makes_zero(formula, op)) => {
                    *result = Quadratic::constant(0.0);
                }
                (_, Op::Unary(Unary::Settle, coordinate)) => {
                    let Some(symbol) = free_symbols.next() else {
                        return false;
                    };
                    *result = slots[coordinate.index()];
                    result.name_error(symbol);
                }
                _ => match cases.at_kink(op, slots) {
                    Some(of_case) => *result = of_case,
                    None => return false,
                },
            }
            true
        };
        if self.slots_hold.as_ref() == Some(&formula.targets) {
            let rerun = &formula.rerun;
            rerun.run_with(&toleranced.fixed, inputs, &mut self.slots, instead);
        } else {
            program.run_with(&toleranced.fixed, inputs, &mut self.slots, instead);
            let is_smooth = |slot: &Node| !self.slots[slot.index()].range().contains(0.0);
            let is_reusable = zero.is_none() && formula.steady_kinks.iter().all(is_smooth);
            self.slots_hold = is_reusable.then(|| formula.targets.clone());
        }

        // The next run gives the symbols another meaning, so none may outlive this one.
        (0..program.target_count())
            .map(|target| program.target(target, &self.slots).without_symbols())
            .collect()
    }

    fn record_group_slopes(&mut self, unknowns: &[Quadratic<N>]) {
        let movement = |unknown: &Quadratic<N>| -> f64 {
            (0..self.space.count())
                .map(|k| unknown.linear(k).abs())
                .sum()
        };
        let most_moved = unknowns
            .iter()
            .max_by(|a, b| movement(a).total_cmp(&movement(b)));
        if let Some(unknown) = most_moved {
            self.group_slopes = Some(from_fn(|k| unknown.linear(k)));
        }
    }
}

impl KnownZero {
    /// Whether this operation of the formula's program gives zero because of it.
    fn makes_zero(self, formula: &CompiledFormula, op: Op) -> bool {
        match (self, op) {
            (KnownZero::Margin(closure), Op::Root(choice, _)) => choice as usize == closure.index(),
            (KnownZero::Kink(argument), Op::Unary(Unary::Abs, slot)) => {
                formula.program.slot(argument) == Some(slot)
            }
            _ => false,
        }
    }
}

fn range_of_motion_value<const N: usize>(state: &BoxState<N>, expr: ExprId) -> Interval {
    let Some(pieces) = &state.motion_values[&expr] else {
        return Interval::UNDEFINED;
    };
    let known = state.known_ranges.get(&expr);
    merged(pieces)
        .range()
        .within(*known.unwrap_or(&Interval::EVERYTHING))
}
