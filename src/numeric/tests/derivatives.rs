//! Derivatives in the graph, against difference quotients in exact arithmetic.

use fastrand::Rng;

use super::exact::{Exact, exact};
use super::formulas::{Formula, run};
use super::linkages::{DYADS, DrivenDyad};
use super::signed;
use crate::numeric::{Graph, Node, Op, Variable};

/// With 32 digits, this leaves both quotients about 14.
const STEP: f64 = 1e-8;

#[test]
fn first_and_second_derivatives_of_formulas() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..500 {
        let mut formula = Formula::random(rng, 8);
        let drives = [signed(rng), signed(rng)];
        let by = rng.usize(..2);
        let samples = [-STEP, 0.0, STEP].map(|step| {
            let mut moved = drives.map(exact);
            moved[by] = moved[by] + step;
            formula.exactly(moved)
        });
        for (index, node) in formula.targets.clone().into_iter().enumerate() {
            let nodes = two_derivatives(&mut formula.graph, node, by);
            let found = run(&formula.graph, &nodes, &drives, &[]);
            let values = [0, 1, 2].map(|k| samples[k][index]);
            assert!(agree(&found, values), "{node:?} of {formula:?}: {found:?}");
        }
    }
}

/// The first derivative differentiates loop equations, and the second a linear system.
#[test]
fn first_and_second_derivatives_of_loops() {
    let rng = &mut Rng::with_seed(2);
    for dyad in DYADS.into_iter().cycle().take(90) {
        let mut driven = DrivenDyad::random(rng, dyad);
        let drive = 0.01 * signed(rng);
        let samples = [-STEP, 0.0, STEP].map(|step| driven.exactly(exact(drive) + step));
        for index in 0..2 {
            let nodes = two_derivatives(&mut driven.graph, driven.unknowns[index], 0);
            let found = run(&driven.graph, &nodes, &[drive], &driven.seed);
            let values = samples.map(|sample| sample[index]);
            assert!(agree(&found, values), "{dyad:?}: {found:?}");
        }
    }
}

#[test]
fn a_speed_is_a_variable_of_its_own() {
    let mut graph = Graph::with_capacity(0);
    let drive = graph.push(Op::Drive(0));
    let speed = graph.push(Op::Speed(0, Graph::ONE));
    let product = graph.mul(drive, speed);
    assert_eq!(graph.derivative(product, Variable::Drive(0)), speed);
    assert_eq!(graph.derivative(product, Variable::Speed(0)), drive);
    assert_eq!(graph.derivative(product, Variable::Drive(1)), Graph::ZERO);
}

fn two_derivatives(graph: &mut Graph, node: Node, drive: usize) -> [Node; 2] {
    let by = Variable::Drive(drive as u32);
    let first = graph.derivative(node, by);
    [first, graph.derivative(first, by)]
}

/// Whether two derivatives fit three values that lie [`STEP`] apart.
fn agree(found: &[f64], [before, at, after]: [Exact; 3]) -> bool {
    let first = (after - before) / (2.0 * STEP);
    let second = (after + before - at * 2.0) / STEP / STEP;
    let size = 1.0 + at.distance(0.0) + first.distance(0.0) + second.distance(0.0);
    first.distance(found[0]) < 1e-11 * size && second.distance(found[1]) < 1e-10 * size
}
