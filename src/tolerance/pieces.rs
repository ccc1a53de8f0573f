//! Formulas with kinks, as smooth pieces: `abs(x)` is x where x ≥ 0, and −x where −x ≥ 0.

use super::Quadratic;
use crate::numeric::simplex::{Affine, Optimum, maximise};
use crate::numeric::{Ball, Binary, Interval, Op, Real, Unary};

/// Of a list of pieces, at every place at least one holds: its constraints are not negative, and its values are true.
#[derive(Clone)]
pub struct Piece<const N: usize> {
    pub values: Vec<Quadratic<N>>,
    pub constraints: Vec<Quadratic<N>>,
}

pub struct UpperBound<const N: usize> {
    pub bound: f64,
    pub place: [f64; N],
    /// At least the value, wherever the constraints hold.
    pub lagrangian: Quadratic<N>,
    /// A fence keeps the value from being greater still.
    pub is_constrained: bool,
}

/// Goes through every combination of pieces, one in each run of a program.
#[derive(Default)]
pub struct CaseSplitter<const N: usize> {
    /// Each choice, and how many there are.
    taken: Vec<(usize, usize)>,
    passed: usize,
    /// The side that was taken for an operand.
    sides: Vec<(usize, f64)>,
    constraints: Vec<Quadratic<N>>,
}

/// Past this many in one run, a kink is enclosed whole.
const MOST_FORKS: usize = 4;

impl<const N: usize> Piece<N> {
    pub fn whole(value: Quadratic<N>) -> Piece<N> {
        Piece {
            values: vec![value],
            constraints: Vec::new(),
        }
    }

    /// The greatest value of a formula on this piece; `None` if the piece is empty. A multiple of a fence that is added
    /// leaves a bound a bound, and the right one makes it exact along that fence.
    pub fn upper_bound(&self, value: Quadratic<N>) -> Option<UpperBound<N>> {
        if self.constraints.iter().any(|fence| fence.ceiling().0 < 0.0) {
            return None;
        }
        let one_by_one = self.top_fence_by_fence(value);
        if self.constraints.len() < 2 || !one_by_one.is_constrained {
            return Some(one_by_one);
        }
        // Where several constraints meet, as at a minimax, their multiples must be chosen together.
        let linear = |value: &Quadratic<N>| std::array::from_fn(|k| value.linear(k));
        let constraint = |fence: &Quadratic<N>| Affine {
            constant: fence.centre() + fence.radius(),
            linear: linear(fence),
        };
        match maximise(
            linear(&value),
            &Vec::from_iter(self.constraints.iter().map(constraint)),
        ) {
            Optimum::Found { place, multipliers } => {
                let lagrangian = self.with_fences(value, &multipliers);
                let together = UpperBound {
                    bound: lagrangian.ceiling().0,
                    place,
                    lagrangian,
                    is_constrained: true,
                };
                Some(if together.bound < one_by_one.bound {
                    together
                } else {
                    one_by_one
                })
            }
            Optimum::Infeasible { multipliers }
                if self
                    .with_fences(Quadratic::constant(0.0), &multipliers)
                    .ceiling()
                    .0
                    < 0.0 =>
            {
                None
            }
            Optimum::Infeasible { .. } | Optimum::GaveUp => Some(one_by_one),
        }
    }

    fn top_fence_by_fence(&self, value: Quadratic<N>) -> UpperBound<N> {
        let (mut lagrangian, mut binding) = (value, Vec::new());
        for fence in &self.constraints {
            let linear_top = |weight: f64| {
                (0..N)
                    .map(|k| (lagrangian.linear(k) + weight * fence.linear(k)).abs())
                    .sum::<f64>()
                    + weight * (fence.centre() + fence.radius())
            };
            let weights = (0..N)
                .map(|k| -lagrangian.linear(k) / fence.linear(k))
                .filter(|weight| *weight > 0.0 && weight.is_finite());
            let weight = weights.fold(0.0, |best, weight| {
                if linear_top(weight) < linear_top(best) {
                    weight
                } else {
                    best
                }
            });
            lagrangian = lagrangian + fence.times(weight);
            binding.push(weight > 0.0);
        }
        let ((bound, mut place), mut is_constrained) = (lagrangian.ceiling(), false);
        for (fence, is_binding) in self.constraints.iter().zip(binding) {
            if is_binding || fence.value(&place) < 0.0 {
                move_onto(fence, &lagrangian, &mut place);
                is_constrained = true;
            }
        }
        UpperBound {
            bound,
            place,
            lagrangian,
            is_constrained,
        }
    }

    fn with_fences(&self, value: Quadratic<N>, multipliers: &[f64]) -> Quadratic<N> {
        self.constraints
            .iter()
            .zip(multipliers)
            .fold(value, |sum, (fence, &multiplier)| {
                sum + fence.times(multiplier)
            })
    }

    /// Where a variable can lie, from −1 to 1, while the constraints hold. Not defined if they never do.
    pub fn extent_of(&self, variable: usize) -> Interval {
        let t = Quadratic::variable(variable, Interval::new(-1.0, 1.0));
        let [low, high] = [-t, t].map(|way| {
            self.upper_bound(way)
                .map_or(f64::NEG_INFINITY, |top| top.bound.min(1.0))
        });
        Interval::new(-low, high)
    }

    pub fn may_hold_at(&self, place: &[f64; N]) -> bool {
        self.constraints
            .iter()
            .all(|fence| fence.value(place) + fence.radius() + 1e-14 * fence.norm() >= 0.0)
    }

    pub fn is_bounded(&self) -> bool {
        self.values.iter().all(Ball::is_bounded)
    }
}

/// Changes first those variables that cost the least.
fn move_onto<const N: usize>(
    fence: &Quadratic<N>,
    lagrangian: &Quadratic<N>,
    place: &mut [f64; N],
) {
    let mut variables: Vec<usize> = (0..N)
        .filter(|&k| fence.linear(k).abs() > 1e-6 * fence.spread())
        .collect();
    let cost = |k: usize| {
        (lagrangian.linear(k).abs() + 1e-9 * lagrangian.spread()) / fence.linear(k).abs()
    };
    variables.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    for k in variables {
        for _ in 0..3 {
            let slope = fence.slope(k).value(place) + 2.0 * fence.bend(k) * place[k];
            place[k] = Some(place[k] - fence.value(place) / slope)
                .filter(|t| t.is_finite())
                .unwrap_or(0.0)
                .clamp(-1.0, 1.0);
        }
        if place[k].abs() < 1.0 {
            break;
        }
    }
}

/// The piece that holds in the middle.
pub fn central<const N: usize>(pieces: &[Piece<N>]) -> &Piece<N> {
    pieces
        .iter()
        .find(|piece| piece.may_hold_at(&[0.0; N]))
        .unwrap_or(&pieces[0])
}

/// One enclosure of the first value of all pieces.
pub fn merged<const N: usize>(pieces: &[Piece<N>]) -> Quadratic<N> {
    let base = central(pieces).values[0];
    if pieces.len() == 1 {
        return base;
    } else if !pieces.iter().all(Piece::is_bounded) {
        return Quadratic::undefined();
    }
    let base = base.with_radius(0.0);
    let reach = |sense: f64| {
        let tops = pieces
            .iter()
            .filter_map(|piece| piece.upper_bound((piece.values[0] - base).times(sense)));
        sense * tops.map(|top| top.bound).fold(0.0, f64::max)
    };
    base + Quadratic::enclosing(Interval::new(reach(-1.0), reach(1.0)))
}

impl<const N: usize> CaseSplitter<N> {
    /// The result of an operation that has a kink here.
    pub fn at_kink(&mut self, op: Op, slots: &[Quadratic<N>]) -> Option<Quadratic<N>> {
        match op {
            Op::Unary(kind @ (Unary::Abs | Unary::Sign), operand) => {
                let (slot, value) = (operand.index(), slots[operand.index()]);
                let side = self
                    .sides
                    .iter()
                    .find(|side| side.0 == slot)
                    .map(|side| side.1)
                    .or_else(|| self.side(value))?;
                self.sides.push((slot, side));
                Some(if kind == Unary::Abs {
                    value.times(side)
                } else {
                    Quadratic::constant(side)
                })
            }
            Op::Binary(Binary::Min, first, second) => {
                let [first, second] = [first, second].map(|operand| slots[operand.index()]);
                Some(if self.side(second - first)? > 0.0 {
                    first
                } else {
                    second
                })
            }
            _ => None,
        }
    }

    /// A value that is itself in pieces.
    pub fn one_of(&mut self, pieces: &[Piece<N>]) -> Quadratic<N> {
        let Some(piece) = self.choose(pieces.len()).map(|choice| &pieces[choice]) else {
            return merged(pieces);
        };
        self.constraints.extend(&piece.constraints);
        piece.values[0]
    }

    /// Ends a run. Returns its piece, and whether another run is due.
    pub fn finish(&mut self, values: Vec<Quadratic<N>>) -> (Piece<N>, bool) {
        while self
            .taken
            .pop_if(|(choice, count)| *choice + 1 == *count)
            .is_some()
        {}
        self.taken
            .last_mut()
            .into_iter()
            .for_each(|last| last.0 += 1);
        (self.passed, self.sides) = (0, Vec::new());
        (
            Piece {
                values,
                constraints: std::mem::take(&mut self.constraints),
            },
            !self.taken.is_empty(),
        )
    }

    fn side(&mut self, value: Quadratic<N>) -> Option<f64> {
        (value.range().contains(0.0) && value.spread() > value.radius()).then_some(())?;
        let side = if self.choose(2)? == 0 { 1.0 } else { -1.0 };
        self.constraints.push(value.times(side).without_symbols());
        Some(side)
    }

    fn choose(&mut self, count: usize) -> Option<usize> {
        if count == 1 {
            return Some(0);
        } else if self.passed == self.taken.len() && self.passed < MOST_FORKS {
            self.taken.push((0, count));
        }
        let choice = self.taken.get(self.passed)?.0;
        self.passed += 1;
        Some(choice)
    }
}
