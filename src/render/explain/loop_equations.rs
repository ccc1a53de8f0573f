//! The vector-loop method.
//!
//! The vectors around a closed loop add up to zero. That gives two equations for each loop,
//! Σ ±r·cos θ = 0 and Σ ±r·sin θ = 0, in the angles and slides that no drive sets. They are stated,
//! then the checker's solution is, and then it is put back in to show that the loops close.

use rustc_hash::FxHashSet;

use super::document::Passage;
use super::explainer::Explainer;
use super::formula::{Formula, Symbol, call, constant, symbol};
use super::loop_basis::{self, Leg};
use super::loop_vectors::{JointVariable, LoopVector};
use crate::analysis::Study;
use crate::model::{Driven, LinkId, SliderId};
use crate::text::{fixed, list};

/// The vectors around one loop.
pub(super) type VectorLoop = Vec<LoopVector>;

/// The x or the y component of a loop's equation, or of its derivative.
pub(super) struct Component {
    /// 0 for x, and 1 for y.
    pub axis: usize,
    pub sum: Formula,
    /// What the unrounded terms add up to, which should be zero.
    pub residual: f64,
}

/// A fixed vector's share along an axis is the rounding of a zero below this, and its term is left
/// out.
const NO_SHARE: f64 = 1e-12;

impl Explainer<'_, '_> {
    /// Every loop. `rates` is a study of the same design with the queries for the rates added.
    pub(super) fn by_loops(&mut self, rates: Option<&Study>) {
        let loops = self.vector_loops(|_| true);
        if loops.is_empty() {
            self.say("The links close no loop, so each point follows from the one before it.");
            self.by_triangles();
            return;
        }
        let is_solved = self.state_loops(&loops, true);
        if is_solved && let Some(rates) = rates {
            self.loop_rates(&loops, rates);
        }
    }

    /// Only the loops that run through these links or sliders, with their solution if they `close`.
    pub(super) fn loops_through(&mut self, links: &[LinkId], sliders: &[SliderId], close: bool) {
        let is_wanted = |leg: &Leg| match leg {
            Leg::Link(link, _) => links.contains(link),
            Leg::Slide { slider, .. } => sliders.contains(slider),
            Leg::Ground(_) | Leg::Cylinder(..) => false,
        };
        let loops = self.vector_loops(|legs| legs.iter().any(is_wanted));
        self.state_loops(&loops, close);
    }

    /// Shows a component with its numbers, and what they really add up to.
    pub(super) fn put_back(&mut self, component: Component, per_time: &str) {
        let unit = &self.lengths.unit;
        let residual = unit.attach(&fixed(component.residual / unit.size, 2)) + per_time;
        self.passages.push(Passage::Numbers {
            left: Formula::Unknown(symbol("Σ", ["x", "y"][component.axis])),
            formula: component.sum,
            result: constant(residual),
        });
    }

    /// Adds `size` times cos(θ − 90°·`quarters`), where θ is the vector's direction, with the
    /// vector's sign. For 0 to 3 quarters that is cos θ, sin θ, −cos θ and −sin θ.
    pub(super) fn add_term(
        &self,
        sum: Formula,
        vector: &LoopVector,
        size: Formula,
        quarters: usize,
    ) -> Formula {
        debug_assert!(quarters < 4);
        let sign = if quarters < 2 {
            vector.sign
        } else {
            -vector.sign
        };
        let (bearing, axis) = (&vector.bearing, quarters % 2);
        let offset = self.fixed_angle(bearing.offset);
        let angle = match (&bearing.angle, bearing.unit()) {
            (Some(angle), _) => angle.formula() + offset,
            // A fixed vector along an axis needs no function.
            (None, Some(unit)) if unit[axis].abs() < NO_SHARE => return sum,
            (None, Some(unit)) if unit[axis].abs() == 1.0 => {
                return sum.plus_signed(sign * unit[axis], size);
            }
            (None, _) => offset,
        };
        sum.plus_signed(sign, size * call(["cos", "sin"][axis], angle))
    }

    /// Those that are wanted, and whose fixed dimensions all have values.
    fn vector_loops(&self, is_wanted: impl Fn(&[Leg]) -> bool) -> Vec<VectorLoop> {
        let loops = loop_basis::loops(self.study.model);
        let wanted = loops.iter().filter(|legs| is_wanted(legs));
        wanted.filter_map(|legs| self.loop_vectors(legs)).collect()
    }

    /// The equations, and their solution if they `close` and every variable has a value. Returns
    /// whether that is so.
    fn state_loops(&mut self, loops: &[VectorLoop], close: bool) -> bool {
        for (count, vectors) in loops.iter().enumerate() {
            if loops.len() > 1 {
                self.subheading(format!("Loop {}", count + 1));
            } else {
                self.subheading("The loop");
            }
            self.equations(vectors);
        }

        self.subheading("Solution");
        let mut unknowns = variables(loops);
        unknowns.retain(|variable| !variable.is_given);
        let is_solved = close && self.attempt(|this| this.loop_solution(loops, &unknowns));
        if !is_solved {
            let names = list(unknowns.iter().map(|each| each.symbol.name()), "and");
            let ties = self.ties();
            self.say(format!(
                "These equations{ties} give no values for {names} here."
            ));
        }
        is_solved
    }

    fn equations(&mut self, vectors: &[LoopVector]) {
        let mut sum = Formula::NOTHING;
        for vector in vectors {
            let name = Symbol {
                is_vector: true,
                ..symbol(&vector.name, "")
            };
            sum = sum.plus_signed(vector.sign, Formula::Unknown(name));
        }
        self.passages.push(Passage::Equation(sum));
        self.say("Its x and y components:");
        for axis in 0..2 {
            self.passages
                .push(Passage::Equation(self.sum_along(vectors, axis)));
        }
    }

    /// `None` if a variable has no value.
    fn loop_solution(&mut self, loops: &[VectorLoop], unknowns: &[&JointVariable]) -> Option<()> {
        let method = if self.study.plan.seed_count > 0 {
            "Newton's method solves these equations"
        } else {
            "These equations are solved in closed form"
        };
        let ties = self.ties();
        self.say(format!(
            "{method}{ties} for the assembly that the file picks:"
        ));
        for unknown in unknowns {
            self.state(unknown.quantity.as_ref()?);
        }
        self.say("Put back in, they close every loop:");
        for vectors in loops {
            for axis in 0..2 {
                let mut residual = 0.0;
                for vector in vectors {
                    residual += vector.sign * vector.length.value()? * vector.bearing.unit()?[axis];
                }
                let sum = self.sum_along(vectors, axis);
                self.put_back(
                    Component {
                        axis,
                        sum,
                        residual,
                    },
                    "",
                );
            }
        }
        Some(())
    }

    fn sum_along(&self, vectors: &[LoopVector], axis: usize) -> Formula {
        let add =
            |sum, vector: &LoopVector| self.add_term(sum, vector, vector.length.formula(), axis);
        vectors.iter().fold(Formula::NOTHING, add)
    }

    /// ", with θ3 = θ2 + q,": the further equation of each drive that sets the angle between two
    /// links. Empty if there is none.
    fn ties(&self) -> String {
        let mut ties = Vec::new();
        for (id, drive) in self.study.model.drives.iter_enumerated() {
            if let Some(Driven::RelativeAngle(first, second)) = drive.target {
                let [first, second] =
                    [first, second].map(|link| self.link_angle_symbol(link).name());
                ties.push(format!(
                    "{second} = {first} + {}",
                    self.drive_symbol(id).name()
                ));
            }
        }
        if ties.is_empty() {
            String::new()
        } else {
            format!(", with {},", list(ties, "and"))
        }
    }
}

/// Each once, in the order that they first occur.
pub(super) fn variables(loops: &[VectorLoop]) -> Vec<&JointVariable> {
    let mut seen = FxHashSet::default();
    let all = loops.iter().flatten().flat_map(LoopVector::variables);
    all.filter(|variable| seen.insert(&variable.measure))
        .collect()
}
