//! Boxes of deviations: how they map to the cube of a Taylor model, and how large they are.
//!
//! Each tolerance in the prover's scope, which as a rule is all of them, has a variable. That runs
//! from −1 to 1 over its range in the box. The variables after those belong to the drives that move.

use std::array::from_fn;

use super::{Nominal, Parts, Quadratic};
use crate::limits;
use crate::model::{Dimension, Tolerance, ToleranceId};
use crate::numeric::{Interval, Real, TaylorModel};

/// A slope below this share of a model's norm is taken for rounding. It only decides which parts
/// are named in a counterexample.
const NEGLIGIBLE_SLOPE: f64 = 1e-13;

/// By tolerance: a range of deviations.
pub type DeviationBox = Vec<Interval>;

/// All the deviations that the tolerances allow, and a measure for boxes among them.
pub struct DeviationSpace {
    pub whole: DeviationBox,
    scope: ToleranceSet,
    /// For all of the file's tolerances, in its own numbering.
    of_file: Vec<Interval>,
    /// By tolerance: the inverse of a typical size, which makes lengths, angles and loads
    /// comparable.
    weights: Vec<f64>,
}

/// A set of tolerances, by their indices.
#[derive(Clone, Copy, Default)]
pub struct ToleranceSet(u128);

const _: () = assert!(limits::TOLERANCES <= u128::BITS as usize);

impl DeviationSpace {
    pub fn new(nominal: &Nominal, ranges: &[Interval], scope: ToleranceSet) -> DeviationSpace {
        let whole: DeviationBox = scope.iter().map(|index| ranges[index]).collect();
        let tolerances = scope
            .iter()
            .map(|index| &nominal.model.tolerances.raw[index]);
        let weights = tolerances
            .zip(&whole)
            .map(|(tolerance, range)| {
                let size = typical_size(nominal, tolerance).max(range.width());
                1.0 / size.max(f64::MIN_POSITIVE)
            })
            .collect();
        DeviationSpace {
            whole,
            scope,
            of_file: ranges.to_vec(),
            weights,
        }
    }

    /// One of the file's deviations on a box. Outside the scope it is a plain range.
    pub fn deviation<const N: usize>(&self, ranges: &[Interval], id: ToleranceId) -> Quadratic<N> {
        match self.variable(id.index()) {
            Some(variable) => Quadratic::variable(variable, ranges[variable]),
            None => Quadratic::enclosing(self.of_file[id.index()]),
        }
    }

    /// The same as an interval.
    pub fn range(&self, ranges: &[Interval], id: ToleranceId) -> Interval {
        let variable = self.variable(id.index());
        variable.map_or(self.of_file[id.index()], |variable| ranges[variable])
    }

    /// The variables of those of the file's tolerances that have one.
    pub fn variables_of(&self, tolerances: ToleranceSet) -> ToleranceSet {
        let variables = tolerances.iter().filter_map(|index| self.variable(index));
        variables.collect()
    }

    /// A deviation for each of the file's tolerances. Those outside the scope are zero.
    pub fn all_parts(&self, parts: &[f64]) -> Parts {
        let part = |index: usize| self.variable(index).map_or(0.0, |variable| parts[variable]);
        (0..self.of_file.len()).map(part).collect()
    }

    fn variable(&self, tolerance: usize) -> Option<usize> {
        let before = ToleranceSet((1 << tolerance) - 1).intersection(self.scope);
        self.scope.contains(tolerance).then(|| before.len())
    }

    /// The number of tolerances in the scope.
    pub fn count(&self) -> usize {
        self.whole.len()
    }

    /// The variable for an axis of a range of poses.
    pub fn axis_variable(&self, axis: usize) -> usize {
        self.count() + axis
    }

    /// Where these parts lie in the cube of the whole box.
    pub fn place_of<const N: usize>(&self, parts: &[f64]) -> [f64; N] {
        from_fn(|k| match self.whole.get(k) {
            Some(range) if range.width() > 0.0 => 2.0 * (parts[k] - range.middle()) / range.width(),
            _ => 0.0,
        })
    }

    /// A box's width along one tolerance, without a dimension. Zero unless that is relevant.
    pub fn width(&self, ranges: &[Interval], tolerance: usize, relevant: ToleranceSet) -> f64 {
        if relevant.contains(tolerance) {
            self.weights[tolerance] * ranges[tolerance].width()
        } else {
            0.0
        }
    }

    /// The sum of those widths: about the share by which the box's parts change the mechanism.
    pub fn extent(&self, ranges: &[Interval], relevant: ToleranceSet) -> f64 {
        (0..ranges.len())
            .map(|tolerance| self.width(ranges, tolerance, relevant))
            .sum()
    }

    /// The tolerances that change this model by more than rounding.
    pub fn that_change<const N: usize>(&self, value: &Quadratic<N>) -> ToleranceSet {
        let (least, slopes) = (NEGLIGIBLE_SLOPE * value.norm(), value.slopes());
        (0..self.count())
            .filter(|&k| slopes[k].largest_magnitude() > least)
            .collect()
    }
}

/// The parts at a place of a box. One that is not relevant is as near to nominal as it can be.
pub fn parts_at(ranges: &[Interval], place: &[f64], relevant: ToleranceSet) -> Parts {
    let part = |(k, &range): (usize, &Interval)| {
        if relevant.contains(k) {
            value_at(range, place[k])
        } else {
            0f64.clamp(range.low, range.high)
        }
    };
    ranges.iter().enumerate().map(part).collect()
}

/// The value in `range` at a place from −1 to 1; exact at the ends.
pub fn value_at(range: Interval, t: f64) -> f64 {
    match t {
        ..=-1.0 => range.low,
        1.0.. => range.high,
        _ => (range.middle() + 0.5 * range.width() * t).clamp(range.low, range.high),
    }
}

/// The two halves of a box, cut across one of its ranges.
pub fn bisected(ranges: &[Interval], across: usize) -> [Vec<Interval>; 2] {
    ranges[across].halves().map(|half| {
        let mut ranges = ranges.to_vec();
        ranges[across] = half;
        ranges
    })
}

impl ToleranceSet {
    pub fn contains(self, tolerance: usize) -> bool {
        self.0 >> tolerance & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Ascending.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..limits::TOLERANCES).filter(move |&tolerance| self.contains(tolerance))
    }

    pub fn union(self, other: ToleranceSet) -> ToleranceSet {
        ToleranceSet(self.0 | other.0)
    }

    pub fn intersection(self, other: ToleranceSet) -> ToleranceSet {
        ToleranceSet(self.0 & other.0)
    }
}

impl FromIterator<usize> for ToleranceSet {
    fn from_iter<I: IntoIterator<Item = usize>>(tolerances: I) -> ToleranceSet {
        ToleranceSet(tolerances.into_iter().fold(0, |bits, k| bits | 1 << k))
    }
}

/// A length or an angle counts against the mechanism, since its own value may well be zero. Any
/// other quantity counts against itself.
fn typical_size(nominal: &Nominal, tolerance: &Tolerance) -> f64 {
    let dimension = nominal.model.exprs[tolerance.nominal].dimension;
    if [Dimension::LENGTH, Dimension::ANGLE].contains(&dimension) {
        (nominal.scale)(dimension)
    } else {
        let machine = nominal.machine;
        machine
            .design
            .formula(machine.plan, tolerance.nominal)
            .abs()
    }
}
