//! Sets of unknowns that are found together: by loop equations, or by the linear equations of their rates.

use std::sync::Arc;

use super::derivative::Variable;
use super::elimination::solve_linear;
use super::graph::{Graph, Node, Op};
use super::loops::LoopEquations;
use super::program::Inputs;
use super::real::{DEGREES_PER_RADIAN, Real};
use super::vector::Vector;

#[derive(Clone)]
pub struct System {
    pub parameters: Vec<Node>,
    /// They follow one another in the graph.
    pub unknowns: Vec<Node>,
    pub kind: SystemKind,
}

#[derive(Clone)]
pub enum SystemKind {
    /// `first_seed` says where its unknowns start in [`Inputs::seeds`].
    Loops {
        loops: Arc<LoopEquations>,
        first_seed: usize,
    },
    /// The parameters are a square matrix, row by row, and then the right side.
    Linear,
}

impl System {
    pub(super) fn solve<T: Real>(&self, parameters: &[T], inputs: &Inputs<T>) -> Vec<T> {
        let size = self.unknowns.len();
        let solution = match &self.kind {
            SystemKind::Linear => Some(solve_linear(parameters.to_vec(), size)),
            SystemKind::Loops { loops, first_seed } => {
                let own = *first_seed..first_seed + size;
                let seed = inputs
                    .seeds
                    .get(own.clone())
                    .filter(|seed| seed.iter().all(|value| value.is_finite()));
                let seed = seed.filter(|_| {
                    parameters
                        .iter()
                        .all(|parameter| parameter.middle().is_finite())
                });
                seed.and_then(|seed| {
                    T::close_loops(
                        loops,
                        parameters,
                        seed,
                        inputs.slopes.get(own).unwrap_or_default(),
                    )
                })
            }
        };
        solution.unwrap_or_else(|| vec![T::constant(f64::NAN); size])
    }
}

impl Graph {
    pub fn system(&self, index: u32) -> &System {
        &self.systems[index as usize]
    }

    /// Returns the system's index.
    pub fn add_system(&mut self, kind: SystemKind, parameters: Vec<Node>, size: usize) -> u32 {
        // One operand that depends on all parameters keeps every pass over the graph simple.
        let after = self.provided(Graph::ONE, parameters.iter().copied());
        let system = self.systems.len() as u32;
        let unknowns = (0..size as u32)
            .map(|index| {
                self.push(Op::Unknown {
                    system,
                    index,
                    after,
                })
            })
            .collect();
        self.systems.push(System {
            parameters,
            unknowns,
            kind,
        });
        system
    }

    /// Differentiates the equations, which gives linear ones for the unknowns' derivatives.
    pub(super) fn differentiate_system(&mut self, system: u32, by: Variable) {
        let System {
            parameters,
            unknowns,
            kind,
        } = self.system(system).clone();
        let (size, rates): (_, Vec<Node>) = (
            unknowns.len(),
            parameters
                .iter()
                .map(|&parameter| self.known_derivative(parameter, by))
                .collect(),
        );
        let equations = match kind {
            SystemKind::Loops { loops, .. } => {
                self.loop_rates(&loops, [&parameters, &rates], &unknowns)
            }
            SystemKind::Linear => {
                let mut equations = parameters[..size * size].to_vec();
                for (row, &right) in rates.chunks(size).zip(&rates[size * size..]) {
                    equations.push(row.iter().zip(&unknowns).fold(
                        right,
                        |right, (&rate, &unknown)| {
                            let carried = self.mul(rate, unknown);
                            self.sub(right, carried)
                        },
                    ));
                }
                equations
            }
        };
        let derivatives = match equations[size * size..]
            .iter()
            .all(|&right| right == Graph::ZERO)
        {
            true => vec![Graph::ZERO; size],
            false => {
                let linear = self.add_system(SystemKind::Linear, equations, size);
                self.system(linear).unknowns.clone()
            }
        };
        self.derivatives.extend(
            unknowns
                .into_iter()
                .map(|unknown| (unknown, by))
                .zip(derivatives),
        );
    }

    /// The velocity equations of the loops: their Jacobian, and what the known vectors' rates contribute.
    pub(super) fn loop_rates(
        &mut self,
        loops: &LoopEquations,
        [vectors, rates]: [&[Node]; 2],
        unknowns: &[Node],
    ) -> Vec<Node> {
        let size = unknowns.len();
        let mut equations = vec![Graph::ZERO; size * size + size];
        for (index, term) in loops.terms.iter().enumerate() {
            let turn = term
                .angle
                .map_or(Vector::EAST, |angle| self.turn_by_radians(unknowns[angle]));
            let [vector, rate] = [vectors, rates].map(|parts| {
                Vector {
                    x: parts[2 * index],
                    y: parts[2 * index + 1],
                }
                .turned(self, turn)
            });
            let stretch = term.slide.map_or(Graph::ONE, |slide| unknowns[slide]);
            let normal = Vector {
                x: self.neg(vector.y),
                y: vector.x,
            }
            .times(self, stretch);
            let right = Vector::ZERO.minus(self, rate).times(self, stretch);
            let shares = [
                (term.angle, size, normal),
                (term.slide, size, vector),
                (Some(size * size), 1, right),
            ];
            for (first, stride, share) in shares
                .into_iter()
                .filter_map(|(first, stride, share)| Some((first?, stride, share)))
            {
                for (row, part) in (term.row..size).zip([share.x, share.y]) {
                    equations[first + row * stride] =
                        self.add(equations[first + row * stride], part);
                }
            }
        }
        equations
    }

    pub fn turn_by_radians(&mut self, angle: Node) -> Vector {
        let degrees = self.scale(angle, DEGREES_PER_RADIAN);
        Vector::at_angle(self, degrees)
    }
}
