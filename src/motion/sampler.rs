//! A table of evenly spaced poses of a track, computed across vector lanes.
//!
//! Nothing is proved here: the track has done that. The columns' formulas are lowered to a kernel
//! of plain arithmetic, whose input is the row's number. What else it needs from the track, such as
//! the signs and the predictor, stays the same over a *block* of rows and is passed as parameters.
//! A row depends on its number alone, so any split of the rows among threads gives the same bits.
//!
//! Rows beside a singular pose, and those where the kernel gives no finite value, are read one by
//! one with a [`TrackReader`].

use super::cell::{Cell, CellKey};
use super::{Estimate, Machine, Track, TrackReader, predictor};
use crate::model::DriveId;
use crate::numeric::{Binary, Graph, Kernel, Lowering, Node, Op, Placeholder, Unary};
use crate::solve::ClosureId;

pub struct Sampler<'a> {
    reader: TrackReader<'a>,
    kernel: Kernel,
    /// The kernel's inputs after the row's number.
    parameters: Vec<Parameter>,
    steps: Steps,
    columns: Vec<Column>,
    /// Some column holds a derivative, which loses more digits beside a singular pose.
    has_rates: bool,
}

/// Rows 0 to `count`, from one end to the other.
#[derive(Clone, Copy)]
pub struct Steps {
    pub ends: [f64; 2],
    pub count: u64,
}

/// Shows (node + offset) / size.
#[derive(Clone, Copy)]
pub struct Column {
    pub node: Node,
    pub offset: f64,
    pub size: f64,
    /// The user wrote it, so it may have no value in some poses.
    pub is_formula: bool,
}

/// An entry of the table that has no value.
#[derive(Clone, Copy, Debug)]
pub struct MissingEntry {
    pub row: u64,
    pub column: usize,
}

/// Up to so many steps, a table may be read by people, and is worth a division for each row.
const MOST_READABLE_STEPS: f64 = 1e6;

/// How far from a singular pose the plain formulas have about twelve digits again, as shares of the
/// scale: for a rate at a change point, for a position there, and at a limit. All are empirical.
const RATE_ZONE: f64 = 0.05;
const CHANGE_POINT_ZONE: f64 = 4e-3;
const LIMIT_ZONE: f64 = 1e-5;
/// The zone is also at least so many times the chart's blur.
const ZONE_IN_BLURS: f64 = 20.0;
/// A cell below this share of the scale lies beside a pose that is nearly singular, where a rate
/// needs its error worked out. Empirical.
const NARROW_CELL: f64 = 1e-3;

/// A number that stays the same over a block of rows.
#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    /// The cell's whole periods.
    Shift,
    Sign(ClosureId),
    /// An angle near this one of the program's directions.
    Turn(usize),
    /// These three give the predictor's t; see [`chart_variable`].
    ChartStart,
    InverseChartLength,
    IsChartSquare,
    /// Of the predictor's polynomials.
    Coefficient {
        unknown: usize,
        power: usize,
    },
}

/// Two rows lie in one block if this is the same for both.
#[derive(PartialEq)]
struct BlockKey {
    cell: CellKey,
    /// By direction: the stretch of its winding.
    stretches: Vec<usize>,
    needs_reader: bool,
}

/// Where a row lies on the track.
struct RowPlace {
    cell: Cell,
    phase: f64,
    block: BlockKey,
}

impl Steps {
    /// Row k lies k · numerator / denominator past the start. Dividing last keeps round values
    /// round.
    fn fraction(self) -> [f64; 2] {
        let (width, count) = (self.ends[1] - self.ends[0], self.count as f64);
        if count <= MOST_READABLE_STEPS {
            [width, count]
        } else {
            [width / count, 1.0]
        }
    }

    fn at(self, row: u64) -> f64 {
        let [numerator, denominator] = self.fraction();
        if row == self.count {
            self.ends[1]
        } else {
            self.ends[0] + row as f64 * numerator / denominator
        }
    }

    /// The same as nodes, for all but the last row. The row's number is the first input.
    fn node(self, graph: &mut Graph) -> Node {
        let row = graph.push(Op::Input(0));
        let from = graph.constant(self.ends[0]);
        let [numerator, denominator] = self.fraction().map(|value| graph.constant(value));
        let product = graph.mul(row, numerator);
        let offset = graph.div(product, denominator);
        graph.add(from, offset)
    }
}

impl<'a> Sampler<'a> {
    pub fn new(
        machine: Machine<'a>,
        track: &'a Track,
        steps: Steps,
        columns: Vec<Column>,
        has_rates: bool,
    ) -> Sampler<'a> {
        let nodes: Vec<Node> = columns.iter().map(|column| column.node).collect();
        let reader = TrackReader::new(machine, track, &nodes);
        let (mut lowering, mut parameters) = (Lowering::new(), Vec::new());
        let mut results = lower(&mut lowering, &mut parameters, &reader, steps, &nodes);

        let graph = &mut lowering.graph;
        for (result, column) in results.iter_mut().zip(&columns) {
            let [offset, size] = [column.offset, column.size].map(|value| graph.constant(value));
            let shifted = graph.add(*result, offset);
            *result = graph.div(shifted, size);
        }
        // The kernel watches one sum for values that are not finite. A joint that triangles place
        // is proved to have a value, but in a group Newton's method may not converge, and a
        // follower's formula may need care.
        let mut watched = Graph::ZERO;
        for (&result, column) in results.iter().zip(&columns) {
            if column.is_formula
                || machine.plan.seed_count > 0
                || !machine.plan.followers.is_empty()
            {
                watched = graph.add(watched, result);
            }
        }
        let kernel = Kernel::new(graph, &results, watched);
        Sampler {
            reader,
            kernel,
            parameters,
            steps,
            columns,
            has_rates,
        }
    }

    /// Fills `entries` with whole rows from `first` on. `is_trusted` judges a column's value by its
    /// error. An entry without a value gets NaN, and the first such is returned.
    pub fn fill_rows(
        &mut self,
        first: u64,
        entries: &mut [f64],
        is_trusted: impl Fn(usize, Estimate) -> bool,
    ) -> Option<MissingEntry> {
        let width = self.columns.len();
        let (mut done, mut missing) = (0, None);
        while done * width < entries.len() {
            let row = first + done as u64;
            let place = self.locate(row);
            let count = self.block_length(row, entries.len() / width - done, &place.block);
            let block = &mut entries[done * width..][..count * width];
            done += count;

            if place.block.needs_reader {
                block.fill(f64::NAN);
            } else if self
                .kernel
                .run(&self.parameter_values(&place), row as f64, block)
            {
                continue;
            }
            for (row, entries) in (row..).zip(block.chunks_mut(width)) {
                if entries.iter().any(|entry| !entry.is_finite()) {
                    self.read_row(row, entries, &is_trusted);
                    let column = entries.iter().position(|entry| entry.is_nan());
                    missing = missing.or(column.map(|column| MissingEntry { row, column }));
                }
            }
        }
        missing
    }

    /// The row's u.
    pub fn place_of(&self, row: u64) -> f64 {
        self.steps.at(row)
    }

    fn read_row(
        &mut self,
        row: u64,
        entries: &mut [f64],
        is_trusted: impl Fn(usize, Estimate) -> bool,
    ) {
        let estimates = self.reader.estimates(self.steps.at(row), self.has_rates);
        for (index, (entry, column)) in entries.iter_mut().zip(&self.columns).enumerate() {
            let shown = estimates[index].and_then(|estimate| {
                // Adding zero turns −0 into 0.
                let value = (estimate.value + column.offset) / column.size + 0.0;
                (value.is_finite() && is_trusted(index, estimate)).then_some(value)
            });
            *entry = shown.unwrap_or(f64::NAN);
        }
    }

    fn locate(&self, row: u64) -> RowPlace {
        let (cell, phase) = self.reader.track.cell_at(self.steps.at(row));
        let block = BlockKey {
            cell: cell.key(),
            stretches: self
                .reader
                .windings
                .iter()
                .map(|winding| winding.stretch(phase))
                .collect(),
            // The kernel's u for the last row would be rounded, and might pass a limit.
            needs_reader: self.loses_digits(&cell, phase) || row == self.steps.count,
        };
        RowPlace { cell, phase, block }
    }

    /// Whether the pose is too near to a singular one for the plain formulas.
    fn loses_digits(&self, cell: &Cell, phase: f64) -> bool {
        let scale = self.reader.track.path.scale;
        let is_in_zone = cell.local_chart.is_some_and(|chart| {
            let zone = match chart.power {
                1 if self.has_rates => RATE_ZONE * scale,
                1 => (CHANGE_POINT_ZONE * scale).max(ZONE_IN_BLURS * chart.blur),
                2 => (LIMIT_ZONE * scale).max(ZONE_IN_BLURS * chart.blur),
                _ => f64::INFINITY,
            };
            (phase - chart.at).abs() <= zone
        });
        is_in_zone || (self.has_rates && cell.span.width() < NARROW_CELL * scale)
    }

    /// How many rows from this one on, up to `most`, lie in its block. By bisection.
    fn block_length(&self, row: u64, most: usize, block: &BlockKey) -> usize {
        // The last row is left out, or it might have the key of a block that ended before it.
        let before_last = (self.steps.count - row).max(1);
        let (mut inside, mut outside) = (0, (most as u64).min(before_last));
        // Most often all of them do.
        let mut trial = outside - 1;
        while inside + 1 < outside {
            if self.locate(row + trial).block == *block {
                inside = trial;
            } else {
                outside = trial;
            }
            trial = inside.midpoint(outside);
        }
        outside as usize
    }

    /// Those of the predictor are NaN on a cell without one.
    fn parameter_values(&self, &RowPlace { cell, phase, .. }: &RowPlace) -> Vec<f64> {
        let (track, windings) = (self.reader.track, &self.reader.windings);
        let predictor = cell.predictor.map(|id| &track.predictors[id]);
        let value = |parameter: Parameter| {
            Some(match parameter {
                Parameter::Shift => cell.shift,
                Parameter::Sign(closure) => track.assemblies[cell.assembly_id].signs[closure],
                Parameter::Turn(direction) => windings[direction].near(phase, cell.shift),
                Parameter::ChartStart => predictor?.chart.at,
                Parameter::InverseChartLength => 1.0 / predictor?.chart.length,
                Parameter::IsChartSquare => f64::from(predictor?.chart.power == 2),
                Parameter::Coefficient { unknown, power } => {
                    predictor?.unknowns[unknown].terms[power]
                }
            })
        };
        self.parameters
            .iter()
            .map(|&parameter| value(parameter).unwrap_or(f64::NAN))
            .collect()
    }
}

/// Lowers `nodes` to arithmetic on the row's number and the `parameters`, which it lists.
fn lower(
    lowering: &mut Lowering,
    parameters: &mut Vec<Parameter>,
    reader: &TrackReader,
    steps: Steps,
    nodes: &[Node],
) -> Vec<Node> {
    let (machine, path) = (reader.evaluator.machine, &reader.track.path);
    let mut input = |graph: &mut Graph, parameter: Parameter| {
        parameters.push(parameter);
        graph.push(Op::Input(parameters.len() as u32))
    };

    let graph = &mut lowering.graph;
    let u = steps.node(graph);
    let shift = input(graph, Parameter::Shift);
    let phase = graph.sub(u, shift);
    let chart = [
        Parameter::ChartStart,
        Parameter::InverseChartLength,
        Parameter::IsChartSquare,
    ]
    .map(|parameter| input(graph, parameter));
    let t = chart_variable(graph, phase, chart);

    let held: Vec<f64> = path.drives(0.0).collect();
    let directions = reader.evaluator.program.directions();
    let supply = |graph: &mut Graph, leaf: Placeholder| match leaf {
        Placeholder::Drive(drive) | Placeholder::Phase(drive)
            if !path.moves(DriveId::new(drive)) =>
        {
            graph.constant(held[drive])
        }
        Placeholder::Drive(_) => u,
        Placeholder::Phase(_) => phase,
        Placeholder::Sign(closure) => input(graph, Parameter::Sign(ClosureId::new(closure))),
        Placeholder::Turn(node) => input(
            graph,
            Parameter::Turn(directions.partition_point(|&each| each < node)),
        ),
        Placeholder::Seed(unknown) => {
            // The predictor's polynomial, by Horner's rule.
            let mut sum = Graph::ZERO;
            for power in (0..predictor::TERMS).rev() {
                let raised = graph.mul(sum, t);
                let coefficient = input(graph, Parameter::Coefficient { unknown, power });
                sum = graph.add(raised, coefficient);
            }
            sum
        }
    };
    lowering.lower(&machine.plan.graph, &machine.design.values, nodes, supply)
}

/// The t of a chart: s = (phase − start) / length, or √s if `is_square` is one and not zero. A
/// kernel has no branches, so this is s + (√s − s) · `is_square`.
fn chart_variable(
    graph: &mut Graph,
    phase: Node,
    [start, inverse_length, is_square]: [Node; 3],
) -> Node {
    let offset = graph.sub(phase, start);
    let share = graph.mul(offset, inverse_length);
    let root = graph.unary(Unary::SqrtOfSquare, share);
    let excess = graph.sub(root, share);
    let taken = graph.binary(Binary::Mul, excess, is_square);
    graph.add(share, taken)
}
