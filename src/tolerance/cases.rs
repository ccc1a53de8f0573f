//! Splits a formula into smooth pieces, by running its program once for each combination of cases.
//!
//! Where the argument of an `abs`, a `sign`, a `min` or an `if` may change its sign in the cube, a
//! run assumes one sign and records that as a constraint. The next run takes the next combination, as
//! a depth-first search would. Every place of the cube has some combination of signs, so the runs'
//! pieces cover it, which is what `pieces.rs` needs.

use super::Quadratic;
use super::pieces::{Piece, merged};
use crate::numeric::{Binary, Node, Op, Real, TaylorModel, Unary, whole_turns};

/// Each split at least doubles the runs. Past this many in one run, a kink is enclosed by its plain
/// range, which is sound but shrinks only in proportion to the box.
const MOST_SPLITS: usize = 4;

/// The state of the enumeration. All runs must be of one program on the same inputs.
#[derive(Default)]
pub struct CaseSplitter<const N: usize> {
    /// The combination of this run, in the order in which the program meets the splits.
    splits: Vec<Split>,
    /// How many of those this run has met.
    met: usize,
    /// The sign that this run assumes for a slot, so that `abs(x)` and `sign(x)` agree.
    signs: Vec<(Node, f64)>,
    constraints: Vec<Quadratic<N>>,
}

struct Split {
    case: usize,
    cases: usize,
}

impl<const N: usize> CaseSplitter<N> {
    /// The result of an operation in this run's case. `None` if it is not split, and so is to be
    /// evaluated as usual.
    pub fn at_kink(&mut self, op: Op, slots: &[Quadratic<N>]) -> Option<Quadratic<N>> {
        match op {
            Op::Unary(Unary::Abs, slot) => {
                Some(slots[slot.index()].times(self.sign_of_slot(slot, slots)?))
            }
            Op::Unary(Unary::Sign, slot) => {
                Some(Quadratic::constant(self.sign_of_slot(slot, slots)?))
            }
            Op::Binary(Binary::Min, first, second) => {
                let [first, second] = [first, second].map(|slot| slots[slot.index()]);
                let is_first_less = self.assume_sign(second - first)? > 0.0;
                Some(if is_first_less { first } else { second })
            }
            Op::Unary(Unary::Wrap, slot) => {
                let angle = slots[slot.index()];
                let past_seam = angle.plus(-whole_turns(angle.centre()));
                let is_within_a_turn = past_seam.range().largest_magnitude() < 360.0;
                let side = self.assume_sign(Some(past_seam).filter(|_| is_within_a_turn)?)?;
                Some(if side > 0.0 {
                    past_seam
                } else {
                    past_seam.plus(360.0)
                })
            }
            Op::Select(test, positive, other) => {
                let is_positive = self.sign_of_slot(test, slots)? > 0.0;
                Some(slots[if is_positive { positive } else { other }.index()])
            }
            _ => None,
        }
    }

    /// This run's case of an input that is itself in pieces.
    pub fn one_of(&mut self, pieces: &[Piece<N>]) -> Quadratic<N> {
        let Some(case) = self.choose(pieces.len()) else {
            return merged(pieces);
        };
        self.constraints.extend(&pieces[case].constraints);
        pieces[case].values[0]
    }

    /// Ends a run that gave these values, and moves on to the next combination.
    pub fn finish_run(&mut self, values: Vec<Quadratic<N>>) -> Piece<N> {
        while let Some(last) = self.splits.last_mut() {
            last.case += 1;
            if last.case < last.cases {
                break;
            }
            self.splits.pop();
        }
        self.met = 0;
        self.signs.clear();
        Piece {
            values,
            constraints: std::mem::take(&mut self.constraints),
        }
    }

    /// After a run: whether it was the last.
    pub fn is_done(&self) -> bool {
        self.splits.is_empty()
    }

    fn sign_of_slot(&mut self, slot: Node, slots: &[Quadratic<N>]) -> Option<f64> {
        if let Some(&(_, sign)) = self.signs.iter().find(|(known, _)| *known == slot) {
            return Some(sign);
        }
        let sign = self.assume_sign(slots[slot.index()])?;
        self.signs.push((slot, sign));
        Some(sign)
    }

    /// Splits on a value's sign. There is no gain if it has only one, or is mostly remainder.
    fn assume_sign(&mut self, value: Quadratic<N>) -> Option<f64> {
        let is_worth_splitting = value.range().contains(0.0) && value.spread() > value.radius();
        if !is_worth_splitting {
            return None;
        }
        let sign = [1.0, -1.0][self.choose(2)?];
        self.constraints.push(value.times(sign).without_symbols());
        Some(sign)
    }

    /// This run's case of the next split. `None` once the splits are used up.
    fn choose(&mut self, cases: usize) -> Option<usize> {
        debug_assert!(cases > 0);
        if cases == 1 {
            return Some(0);
        }
        if self.met == self.splits.len() && self.met < MOST_SPLITS {
            self.splits.push(Split { case: 0, cases });
        }
        let case = self.splits.get(self.met)?.case;
        self.met += 1;
        Some(case)
    }
}
