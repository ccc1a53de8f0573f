//! The vector lanes, against exact arithmetic and across instruction sets.

use fastrand::Rng;
use pulp::Arch;

use super::exact::exact;
use super::formulas::{Formula, ROOT_SIGN, fixed_values};
use super::linkages::{DYADS, DrivenDyad};
use super::signed;
use crate::numeric::{Binary, Graph, Kernel, Lowering, Node, Op, Placeholder, TableKernel, Unary};

#[test]
fn random_formulas_give_their_exact_values() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..200 {
        let mut formula = Formula::random(rng, 12);
        // Only what is no target can be fused, or give up its register.
        formula.targets.drain(..rng.usize(..12));
        let sweep = Sweep {
            starts: [signed(rng), signed(rng)],
            step: 1.0 / 512.0,
            rows: rng.usize(1..300),
            seeds: &[],
        };
        let (table, _) = sweep.run(&formula.graph, &formula.targets);
        for row in [0, rng.usize(..sweep.rows), sweep.rows - 1] {
            let values = formula.exactly([0, 1].map(|drive| exact(sweep.drive(drive, row))));
            for (&found, value) in table[row].iter().zip(values) {
                let allowed = 1e-12 * (1.0 + found.abs());
                assert!(value.distance(found) < allowed, "{formula:?} in row {row}");
            }
        }
    }
}

#[test]
fn a_table_of_any_length_gives_each_row_its_own_values() {
    let rng = &mut Rng::with_seed(2);
    let mut graph = Graph::with_capacity(0);
    let [x, y, parameter] = [0, 1, 2].map(|input| graph.push(Op::Input(input)));
    let targets = [graph.mul(x, parameter), graph.sub(x, y)];
    let kernel = TableKernel::new(&graph, &targets, 2);
    for rows in [70, 1, 15, 16, 17] {
        let table: Vec<f64> = (0..2 * rows).map(|_| signed(rng)).collect();
        let factor = signed(rng);
        let expected = table
            .chunks(2)
            .flat_map(|row| [row[0] * factor, row[0] - row[1]]);
        assert_eq!(kernel.run(&[factor], &table), Vec::from_iter(expected));
    }
}

#[test]
fn angles_are_right_to_a_few_roundings_and_exact_where_they_can_be() {
    let mut graph = Graph::with_capacity(0);
    let angle = graph.push(Op::Drive(0));
    let [sine, cosine] = [Unary::Sin, Unary::Cos].map(|kind| graph.unary(kind, angle));
    let direction = graph.binary(Binary::Atan2, sine, cosine);
    let targets = [sine, cosine, direction, graph.unary(Unary::Wrap, angle)];
    for (start, step) in [(-740.0, 0.37), (-720.0, 7.5), (3.6e8, 30.0)] {
        let sweep = Sweep {
            starts: [start, 0.0],
            step,
            rows: 4001,
            seeds: &[],
        };
        let (table, is_finite) = sweep.run(&graph, &targets);
        assert!(is_finite);
        for (row, found) in table.iter().enumerate() {
            let angle = exact(sweep.drive(0, row));
            let (sine, cosine) = angle.sin_cos();
            for (value, found) in [(sine, found[0]), (cosine, found[1])] {
                let is_rational = (2.0 * value.rounded()).fract() == 0.0;
                let allowed = if is_rational { 1e-30 } else { 3e-16 };
                assert!(value.distance(found) < allowed, "{angle:?}: {found}");
            }
            assert!(angle.on_turn_of(1e-6).distance(found[2]) < 1e-13);
            assert!(angle.on_turn_of(180.0 - 1e-6).distance(found[3]) < 1e-13);
        }
    }
}

#[test]
fn a_row_of_loops_is_right_or_has_no_value() {
    let rng = &mut Rng::with_seed(2);
    let mut open_rows = 0;
    for dyad in DYADS.into_iter().cycle().take(30) {
        let driven = DrivenDyad::random(rng, dyad);
        // The seed suits the first rows, and is too far off for the last.
        let sweep = Sweep {
            starts: [0.0; 2],
            step: 5e-4,
            rows: 60,
            seeds: &driven.seed,
        };
        let (table, is_finite) = sweep.run(&driven.graph, &driven.unknowns);
        for (row, found) in table.iter().enumerate() {
            if found.iter().all(|value| value.is_nan()) {
                assert!(row > 1 && !is_finite, "{dyad:?} in row {row}");
                open_rows += 1;
                continue;
            }
            let values = driven.exactly(exact(sweep.drive(0, row)));
            assert!((0..2).all(|k| values[k].distance(found[k]) < 1e-13));
        }
    }
    assert!(open_rows > 0);
}

#[test]
fn a_missing_value_does_not_come_back_as_a_number() {
    let mut graph = Graph::with_capacity(0);
    let x = graph.push(Op::Drive(0));
    let pole = graph.div(Graph::ONE, x);
    let targets = [
        graph.div(Graph::ONE, pole),
        graph.binary(Binary::Min, pole, Graph::ONE),
        graph.binary(Binary::Min, Graph::ONE, pole),
        graph.unary(Unary::Sign, x),
        graph.binary(Binary::Atan2, x, x),
    ];
    let sweep = Sweep {
        starts: [-1.0, 0.0],
        step: 1.0,
        rows: 3,
        seeds: &[],
    };
    let (table, is_finite) = sweep.run(&graph, &targets);
    assert_eq!(table[0], [-1.0, -1.0, -1.0, -1.0, -135.0]);
    assert!(table[1].iter().all(|value| value.is_nan()) && !is_finite);
    assert_eq!(table[2], [1.0, 1.0, 1.0, 1.0, 45.0]);
}

/// Both drives advance by `step` from row to row.
struct Sweep<'a> {
    starts: [f64; 2],
    step: f64,
    rows: usize,
    seeds: &'a [f64],
}

impl Sweep<'_> {
    fn drive(&self, drive: usize, row: usize) -> f64 {
        row as f64 * self.step + self.starts[drive]
    }

    /// The table, and whether the first target was finite throughout. Each instruction set of this
    /// processor must give the same.
    fn run(&self, source: &Graph, targets: &[Node]) -> (Vec<Vec<f64>>, bool) {
        let supply = |graph: &mut Graph, placeholder| match placeholder {
            Placeholder::Drive(drive) | Placeholder::Phase(drive) => {
                let row = graph.push(Op::Input(0));
                let offset = graph.scale(row, self.step);
                let start = graph.push(Op::Input(1 + drive as u32));
                graph.add(offset, start)
            }
            Placeholder::Sign(_) => graph.push(Op::Input(3)),
            Placeholder::Turn(_) => Graph::ZERO,
            Placeholder::Seed(unknown) => graph.constant(self.seeds[unknown]),
        };
        let mut lowering = Lowering::new();
        let results = lowering.lower(source, &fixed_values(source), targets, supply);
        let run = |arch: Arch| {
            let kernel = Kernel::new(&lowering.graph, &results, results[0]).for_arch(arch);
            let mut cells = vec![0.0; self.rows * targets.len()];
            let parameters = [self.starts[0], self.starts[1], ROOT_SIGN];
            let is_finite = kernel.run(&parameters, 0.0, &mut cells);
            (cells, is_finite)
        };
        let (cells, is_finite) = run(Arch::new());
        let is_same = |(a, b): (f64, &f64)| a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan();
        for arch in narrower_instruction_sets() {
            assert!(run(arch).0.into_iter().zip(&cells).all(is_same));
        }
        let table = cells.chunks(targets.len()).map(<[f64]>::to_vec).collect();
        (table, is_finite)
    }
}

fn narrower_instruction_sets() -> Vec<Arch> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return vec![Arch::Scalar, Arch::V3(avx2)];
    }
    vec![Arch::Scalar]
}
