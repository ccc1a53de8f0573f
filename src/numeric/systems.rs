//! Unknowns of the graph that have no closed form, and are found together.
//!
//! A *system* takes some nodes as its parameters, and gives one node for each unknown. There are
//! three kinds: the loop equations of a group, linear equations, and the gap between two outlines.
//!
//! The derivative of a gap is a gap of a higher order. That of equations is a linear system, by the
//! implicit function theorem: if F(x, p) = 0 all along a motion, then (∂F/∂x) · x′ = −(∂F/∂p) · p′.
//! So rates of any order need no further kind.

use std::sync::Arc;

use super::derivative::Variable;
use super::elimination::solve_linear;
use super::evaluation::Inputs;
use super::gap::Gap;
use super::graph::{Graph, Node, Op};
use super::loops::LoopEquations;
use super::real::{DEGREES_PER_RADIAN, Real};
use super::vector::Vector;

#[derive(Clone)]
pub struct System {
    pub parameters: Vec<Node>,
    /// They follow one another in the graph, after all the parameters.
    pub unknowns: Vec<Node>,
    pub kind: SystemKind,
}

#[derive(Clone)]
pub enum SystemKind {
    /// The parameters are the x and y of each term's vector.
    Loops {
        loops: Arc<LoopEquations>,
        /// Where its unknowns start in [`Inputs::seeds`].
        first_seed: usize,
    },
    /// The parameters are a square matrix, row by row, and then the right side.
    Linear,
    Gap(Gap),
}

/// Solving equations counts as so many steps of a program for each parameter, and a gap as so many in
/// all. They are rough guesses, and budgets are measured in them.
const STEPS_PER_PARAMETER: usize = 50;
const STEPS_PER_GAP: usize = 200;

impl System {
    /// A measure of the work in solving it.
    pub(super) fn steps(&self) -> usize {
        match self.kind {
            SystemKind::Gap(gap) => STEPS_PER_GAP << gap.order,
            _ => STEPS_PER_PARAMETER * self.parameters.len(),
        }
    }

    /// The values of the unknowns, which are NaN if no solution is found.
    pub(super) fn solve<T: Real>(&self, parameters: &[T], inputs: &Inputs<T>) -> Vec<T> {
        let size = self.unknowns.len();
        let (loops, first_seed) = match &self.kind {
            SystemKind::Loops { loops, first_seed } => (loops, first_seed),
            SystemKind::Linear => return solve_linear(parameters.to_vec(), size),
            SystemKind::Gap(gap) => return vec![gap.solve(parameters)],
        };
        let own = *first_seed..first_seed + size;
        let slope = inputs.slopes.get(own.clone()).unwrap_or_default();
        if let Some(seed) = inputs.seeds.get(own)
            && seed.iter().all(|value| value.is_finite())
            && parameters.iter().all(|value| value.middle().is_finite())
            && let Some(solution) = T::close_loops(loops, parameters, seed, slope)
        {
            return solution;
        }
        vec![T::constant(f64::NAN); size]
    }
}

impl Graph {
    pub fn system(&self, index: u32) -> &System {
        &self.systems[index as usize]
    }

    /// Adds a system with `size` unknowns, and returns its index.
    pub fn add_system(&mut self, kind: SystemKind, parameters: Vec<Node>, size: usize) -> u32 {
        // An unknown has one operand, which depends on all parameters. So no pass over the graph
        // needs a case for operations with many operands.
        let after = self.provided(Graph::ONE, parameters.iter().copied());
        let system = self.systems.len() as u32;
        let unknown = |index| Op::Unknown {
            system,
            index,
            after,
        };
        let unknowns: Vec<Node> = (0..size as u32).map(|k| self.push(unknown(k))).collect();
        debug_assert!(unknowns.is_sorted_by(|a, b| a.index() + 1 == b.index()));
        self.systems.push(System {
            parameters,
            unknowns,
            kind,
        });
        system
    }

    /// The rotation by an angle of the loop equations.
    pub fn turn_by_radians(&mut self, angle: Node) -> Vector {
        let degrees = self.scale(angle, DEGREES_PER_RADIAN);
        Vector::at_angle(self, degrees)
    }

    /// The sum of the squares in the inverse of the loops' Jacobian. Near a singular pose, one over
    /// that is the square of its least singular value. It is zero for a linear system.
    pub fn inverse_jacobian_squared(&mut self, system: u32) -> Node {
        let System {
            parameters,
            unknowns,
            kind: SystemKind::Loops { loops, .. },
        } = self.system(system).clone()
        else {
            return Graph::ZERO;
        };
        let (size, still) = (unknowns.len(), vec![Graph::ZERO; parameters.len()]);
        let equations = self.loop_rate_equations(&loops, &parameters, &still, &unknowns);
        let mut sum = Graph::ZERO;
        for column in 0..size {
            let mut equations = equations.clone();
            equations[size * size + column] = Graph::ONE;
            let linear = self.add_system(SystemKind::Linear, equations, size);
            for entry in self.system(linear).unknowns.clone() {
                let square = self.square(entry);
                sum = self.add(sum, square);
            }
        }
        sum
    }

    /// Records the derivatives of all of a system's unknowns. Those of its parameters are known.
    pub(super) fn differentiate_system(&mut self, system: u32, by: Variable) {
        let System {
            parameters,
            unknowns,
            kind,
        } = self.system(system).clone();
        let size = unknowns.len();
        let rates: Vec<Node> = parameters
            .iter()
            .map(|&parameter| self.known_derivative(parameter, by))
            .collect();
        let equations = match kind {
            SystemKind::Loops { loops, .. } => {
                self.loop_rate_equations(&loops, &parameters, &rates, &unknowns)
            }
            SystemKind::Linear => self.linear_rate_equations(&parameters, &rates, &unknowns),
            SystemKind::Gap(gap) => {
                let derivative = self.derivative_of_gap(gap, parameters, rates);
                self.derivatives.insert((unknowns[0], by), derivative);
                return;
            }
        };
        let right_side = &equations[size * size..];
        let derivatives = if right_side.iter().all(|&right| right == Graph::ZERO) {
            vec![Graph::ZERO; size]
        } else {
            let linear = self.add_system(SystemKind::Linear, equations, size);
            self.system(linear).unknowns.clone()
        };
        for (unknown, derivative) in unknowns.into_iter().zip(derivatives) {
            self.derivatives.insert((unknown, by), derivative);
        }
    }

    fn derivative_of_gap(&mut self, gap: Gap, parameters: Vec<Node>, rates: Vec<Node>) -> Node {
        if rates.iter().all(|&rate| rate == Graph::ZERO) {
            return Graph::ZERO;
        }
        let order = gap.order + 1;
        let kind = SystemKind::Gap(Gap { order, ..gap });
        let system = self.add_system(kind, [parameters, rates].concat(), 1);
        self.system(system).unknowns[0]
    }

    /// The velocity equations of the loops, as the parameters of a linear system. The matrix is the
    /// Jacobian, and the right side is minus what the `rates` of the known `vectors` contribute.
    pub(super) fn loop_rate_equations(
        &mut self,
        loops: &LoopEquations,
        vectors: &[Node],
        rates: &[Node],
        unknowns: &[Node],
    ) -> Vec<Node> {
        let size = unknowns.len();
        let mut equations = vec![Graph::ZERO; size * size + size];
        for (index, term) in loops.terms.iter().enumerate() {
            let of_term = |parts: &[Node]| Vector {
                x: parts[2 * index],
                y: parts[2 * index + 1],
            };
            let turn = match term.angle {
                Some(angle) => self.turn_by_radians(unknowns[angle]),
                None => Vector::EAST,
            };
            let vector = of_term(vectors).turned(self, turn);
            let rate = of_term(rates).turned(self, turn);
            let stretch = term.slide.map_or(Graph::ONE, |slide| unknowns[slide]);
            let normal = Vector {
                x: self.neg(vector.y),
                y: vector.x,
            };
            let by_angle = normal.times(self, stretch);
            let right = Vector::ZERO.minus(self, rate).times(self, stretch);

            // Adds to the loop's two rows of a column, whose entries lie `stride` apart.
            let mut add_to_column = |top: usize, stride: usize, share: Vector| {
                for (row, part) in (term.row..size).zip([share.x, share.y]) {
                    let entry = &mut equations[top + row * stride];
                    *entry = self.add(*entry, part);
                }
            };
            if let Some(angle) = term.angle {
                add_to_column(angle, size, by_angle);
            }
            if let Some(slide) = term.slide {
                add_to_column(slide, size, vector);
            }
            add_to_column(size * size, 1, right);
        }
        equations
    }

    /// From A · x = b follows A · x′ = b′ − A′ · x.
    fn linear_rate_equations(
        &mut self,
        parameters: &[Node],
        rates: &[Node],
        unknowns: &[Node],
    ) -> Vec<Node> {
        let size = unknowns.len();
        let (matrix_rates, right_rates) = rates.split_at(size * size);
        let mut equations = parameters[..size * size].to_vec();
        for (row, &right_rate) in matrix_rates.chunks(size).zip(right_rates) {
            let mut right = right_rate;
            for (&rate, &unknown) in row.iter().zip(unknowns) {
                let carried = self.mul(rate, unknown);
                right = self.sub(right, carried);
            }
            equations.push(right);
        }
        equations
    }
}
