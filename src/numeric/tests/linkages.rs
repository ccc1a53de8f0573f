//! Loop equations that also have a solution in closed form.

use std::sync::Arc;

use fastrand::Rng;

use super::exact::{Exact, exact};
use super::{between, signed};
use crate::numeric::{Graph, LoopEquations, LoopTerm, Node, Op, SystemKind};

/// Each has three terms: a vector a, a vector b, and a vector d that stays as it is.
#[derive(Clone, Copy, Debug)]
pub enum Dyad {
    /// a·e^(iα) + b·e^(iβ) + d = 0.
    TwoLinks,
    /// a·e^(iα) + b·s + d = 0.
    LinkAndRail,
    /// (a + b·s)·e^(iα) + d = 0.
    TurningSlot,
}

pub const DYADS: [Dyad; 3] = [Dyad::TwoLinks, Dyad::LinkAndRail, Dyad::TurningSlot];

pub fn term(row: usize, angle: Option<usize>, slide: Option<usize>) -> LoopTerm {
    LoopTerm { row, angle, slide }
}

impl Dyad {
    pub fn equations(self) -> LoopEquations {
        let (angles, second) = match self {
            Dyad::TwoLinks => (2, term(0, Some(1), None)),
            Dyad::LinkAndRail => (1, term(0, None, Some(1))),
            Dyad::TurningSlot => (1, term(0, Some(0), Some(1))),
        };
        LoopEquations {
            angles,
            unknowns: 2,
            terms: vec![term(0, Some(0), None), second, term(0, None, None)],
        }
    }

    /// Three vectors, none of them short. There may be no solution.
    pub fn random_parameters(rng: &mut Rng) -> [f64; 6] {
        let [a, b, d] = [(); 3].map(|()| {
            let (length, angle) = (between(rng, 0.3, 1.0), 4.0 * signed(rng));
            [length * angle.cos(), length * angle.sin()]
        });
        [a[0], a[1], b[0], b[1], d[0], d[1]]
    }

    /// Both solutions or none, with the angles in radians.
    pub fn solutions(self, parameters: [Exact; 6]) -> Vec<[Exact; 2]> {
        let [a, b, d] = [0, 2, 4].map(|k| Arrow(parameters[k], parameters[k + 1]));
        let goal = d.times(exact(-1.0));
        let solution = |sign: f64| match self {
            Dyad::TwoLinks => {
                // The elbow, along the goal and across it, in units of the goal's length.
                let span = goal.dot(goal);
                let along = (a.dot(a) - b.dot(b) + span) / (span * 2.0);
                let across = (a.dot(a) / span - along * along).sqrt() * sign;
                let elbow = goal.times(along).plus(Arrow(-goal.1, goal.0).times(across));
                let forearm = goal.plus(elbow.times(exact(-1.0)));
                [a.turn_to(elbow), b.turn_to(forearm)]
            }
            Dyad::LinkAndRail => {
                let slide = d.slide_to_length(b, a, sign);
                [a.turn_to(goal.plus(b.times(-slide))), slide]
            }
            Dyad::TurningSlot => {
                let slide = a.slide_to_length(b, d, sign);
                [a.plus(b.times(slide)).turn_to(goal), slide]
            }
        };
        let both = [1.0, -1.0].map(solution).into_iter();
        both.filter(|[first, second]| (*first + *second).rounded().is_finite())
            .collect()
    }

    /// The solution nearest to `near`, with its angles on the same turns.
    pub fn solution_near(self, parameters: [Exact; 6], near: &[f64]) -> Option<[Exact; 2]> {
        let mut solutions = self.solutions(parameters);
        for solution in &mut solutions {
            for k in 0..self.equations().angles {
                let degrees = solution[k].to_degrees().on_turn_of(near[k].to_degrees());
                solution[k] = degrees.to_radians();
            }
        }
        let distance = |[a, b]: &[Exact; 2]| a.distance(near[0]) + b.distance(near[1]);
        solutions
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// A dyad in a graph. Its vector d is moved by the drive: by θ along x, and by θ² along y.
pub struct DrivenDyad {
    pub graph: Graph,
    pub unknowns: Vec<Node>,
    /// A solution for θ = 0, which is well apart from the other.
    pub seed: [f64; 2],
    dyad: Dyad,
    parameters: [f64; 6],
}

impl DrivenDyad {
    pub fn random(rng: &mut Rng, dyad: Dyad) -> DrivenDyad {
        let (parameters, seed) = loop {
            let parameters = Dyad::random_parameters(rng);
            if let [first, second] = dyad.solutions(parameters.map(exact))[..]
                && (first[0] - second[0]).rounded().sin().abs() > 0.7
                && (first[1] - second[1]).rounded().sin().abs() > 0.7
            {
                break (parameters, first.map(Exact::rounded));
            }
        };
        let mut graph = Graph::with_capacity(0);
        let mut nodes = parameters.map(|value| graph.constant(value));
        let drive = graph.push(Op::Drive(0));
        let square = graph.square(drive);
        nodes[4] = graph.add(nodes[4], drive);
        nodes[5] = graph.add(nodes[5], square);
        let kind = SystemKind::Loops {
            loops: Arc::new(dyad.equations()),
            first_seed: 0,
        };
        let system = graph.add_system(kind, nodes.to_vec(), 2);
        DrivenDyad {
            unknowns: graph.system(system).unknowns.clone(),
            graph,
            seed,
            dyad,
            parameters,
        }
    }

    /// For a small θ.
    pub fn exactly(&self, drive: Exact) -> [Exact; 2] {
        let mut parameters = self.parameters.map(exact);
        parameters[4] = parameters[4] + drive;
        parameters[5] = parameters[5] + drive * drive;
        self.dyad.solution_near(parameters, &self.seed).unwrap()
    }
}

#[derive(Clone, Copy)]
struct Arrow(Exact, Exact);

impl Arrow {
    fn plus(self, other: Arrow) -> Arrow {
        Arrow(self.0 + other.0, self.1 + other.1)
    }

    fn times(self, factor: Exact) -> Arrow {
        Arrow(self.0 * factor, self.1 * factor)
    }

    fn dot(self, other: Arrow) -> Exact {
        self.0 * other.0 + self.1 * other.1
    }

    /// In radians.
    fn turn_to(self, other: Arrow) -> Exact {
        let cross = self.0 * other.1 - self.1 * other.0;
        cross.atan2(self.dot(other)).to_radians()
    }

    /// An s for which `self + s · rail` is as long as `link`.
    fn slide_to_length(self, rail: Arrow, link: Arrow, sign: f64) -> Exact {
        let half = self.dot(rail) / rail.dot(rail);
        let rest = (self.dot(self) - link.dot(link)) / rail.dot(rail);
        (half * half - rest).sqrt() * sign - half
    }
}
