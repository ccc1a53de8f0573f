//! Judges the pose that a search has reached by the plan's criteria.
//!
//! A criterion is either broken, which rules the assembly out, or has a cost, which ranks it. One
//! whose nodes have no value is never broken and costs nothing, since that error is reported where
//! it arises. The comparisons here are written so that NaN has that effect.

use super::criteria::{Criterion, Reason, Test};
use super::progress::Progress;
use super::search::Search;
use crate::numeric::Vector;
use crate::solve::plan::ClosureId;

/// Costs closer than this, relatively, tie. It is some hundreds of roundings, so that two mirror
/// images which are equally far from a point are found to be ambiguous.
const TIE: f64 = 1e-13;

/// A point that is this share of the size on the wrong side of a line is so for certain. A triangle
/// that counts as flat may still be as high as the root of its tolerance, which is about 3e-5.
const CLEARLY_BESIDE: f64 = 1e-4;

/// How far an assembly is from what is preferred. Distances are squared, in units of the size.
#[derive(Clone, Copy)]
pub struct Cost {
    /// From the places in `branch … near` statements. This is compared first.
    pub from_stated: f64,
    /// From the drawing, plus one for each choice that differs from the assembly to be kept.
    pub from_drawn: f64,
}

impl Cost {
    pub const ZERO: Cost = Cost {
        from_stated: 0.0,
        from_drawn: 0.0,
    };
    pub const UNBOUNDED: Cost = Cost {
        from_stated: f64::INFINITY,
        from_drawn: f64::INFINITY,
    };

    pub fn plus(self, other: Cost) -> Cost {
        Cost {
            from_stated: self.from_stated + other.from_stated,
            from_drawn: self.from_drawn + other.from_drawn,
        }
    }

    /// Whether it is less by more than rounding.
    pub fn beats(self, other: Cost) -> bool {
        // An error in a distance enters its square in proportion to the distance, hence the root.
        let is_less = |a: f64, b: f64| a + TIE * (a + a.sqrt()) < b;
        is_less(self.from_stated, other.from_stated)
            || (!is_less(other.from_stated, self.from_stated)
                && is_less(self.from_drawn, other.from_drawn))
    }
}

impl<'a> Search<'a> {
    /// What the criteria that have just become decidable cost; `None` if one is broken.
    pub fn judge(&mut self, progress: Progress) -> Option<Cost> {
        let mut total = Cost::ZERO;
        if let (Some(like), Some(closure)) = (self.preferences.like, progress.last_closure())
            && !like.agrees(&self.assembly, self.plan, closure)
        {
            total.from_drawn = 1.0;
        }
        for criterion in self.criteria(progress) {
            total = total.plus(self.cost(criterion)?);
        }
        Some(total)
    }

    /// Of the criteria that have just become decidable, those that are broken.
    pub fn broken_criteria(&mut self, progress: Progress) -> Vec<&'a Criterion> {
        self.criteria(progress)
            .filter(|criterion| self.cost(criterion).is_none())
            .collect()
    }

    /// Those of the plan that the preferences care for.
    fn criteria(&self, progress: Progress) -> impl Iterator<Item = &'a Criterion> + use<'a> {
        let preferences = self.preferences;
        self.plan
            .criteria_at(progress)
            .filter(move |criterion| match criterion.reason {
                Reason::Branch(_) => preferences.branches,
                Reason::Drawing => preferences.drawing,
                Reason::Redundancy(_) => true,
            })
    }

    /// `None` if the criterion is broken.
    fn cost(&mut self, criterion: &Criterion) -> Option<Cost> {
        let tolerance = self.design.tolerance();
        let is_turned = match criterion.reason {
            Reason::Branch(index) => self
                .design
                .turned
                .contains(&self.model.branches[index].statement),
            Reason::Drawing | Reason::Redundancy(_) => false,
        };
        let is_broken = match criterion.test {
            Test::Near { point, at } if is_turned => {
                let from_stated = self.distance(criterion.reason, point, at).from_stated;
                return Some(Cost {
                    from_stated: 1.0 / (1.0 + from_stated),
                    ..Cost::ZERO
                });
            }
            Test::Near { point, at } => return Some(self.distance(criterion.reason, point, at)),
            Test::Left([from, to, point]) if is_turned => {
                self.lies_right([to, from, point], criterion.closure)
            }
            Test::Left(points) => self.lies_right(points, criterion.closure),
            Test::Unknown(_) => false,
            Test::Zero(residual) => self.design.value(residual).abs() > tolerance,
            Test::Farthest {
                node,
                sense,
                closure,
            } => {
                let sense = if is_turned { -sense } else { sense };
                let here = sense * self.design.value(node);
                let others = self.in_other_solutions(closure, node.index() + 1, |design| {
                    sense * design.value(node)
                });
                others.into_iter().any(|there| there > here + tolerance)
            }
        };
        (!is_broken).then_some(Cost::ZERO)
    }

    /// What it costs that a point of the pose is not `at` a place in the file's coordinates.
    fn distance(&self, reason: Reason, point: Vector, at: Vector) -> Cost {
        let [point, at, origin] =
            [point, at, self.plan.origin].map(|vector| vector.value(&self.design.values));
        let [x, y] = [0, 1].map(|axis| (point[axis] + origin[axis] - at[axis]) / self.design.size);
        let square = x.powi(2) + y.powi(2);
        match reason {
            _ if !square.is_finite() => Cost::ZERO,
            Reason::Drawing => Cost {
                from_drawn: square,
                ..Cost::ZERO
            },
            Reason::Branch(_) | Reason::Redundancy(_) => Cost {
                from_stated: square,
                ..Cost::ZERO
            },
        }
    }

    /// Whether the third point lies right of the line from the first to the second. A point that a
    /// flat triangle places lies on both sides.
    fn lies_right(&mut self, points: [Vector; 3], placed_by: Option<ClosureId>) -> bool {
        let [from, to, point] = points.map(|point| point.value(&self.design.values));
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let cross = dx * (point[1] - from[1]) - dy * (point[0] - from[0]);
        // Adding the distance to the line's length keeps a line of no length from having sides.
        let is_right_by = |distance: f64| cross < -distance * (dx.hypot(dy) + distance);
        is_right_by(CLEARLY_BESIDE * self.design.size)
            || (is_right_by(self.design.tolerance())
                && !placed_by.is_some_and(|closure| self.is_double(closure)))
    }
}
