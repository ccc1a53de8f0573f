//! Evenly spaced poses of a track, across vector lanes. Each row depends on its number alone, so any split of the rows
//! gives the same bits. Rows beside a singular pose, and those that the lanes leave open, are read by a reader.

use super::Machine;
use super::cell::Cell;
use super::evaluator::Chart;
use super::reading::TrackReader;
use super::track::Track;
use crate::model::DriveId;
use crate::numeric::{Binary, Graph, Kernel, Leaf, Lowering, Node, Op, Unary};
use crate::solve::ClosureId;

pub struct Sampler<'a> {
    reader: TrackReader<'a>,
    kernel: Kernel,
    parameters: Vec<Parameter>,
    steps: Steps,
    columns: Vec<Column>,
    has_rates: bool,
}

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

/// What stays the same along a stretch of rows.
#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    Lap,
    Sign(usize),
    Turn(usize),
    /// Of the predictor's chart.
    At,
    InverseReach,
    IsRoot,
    /// Of an unknown and a power.
    Coefficient(usize, usize),
}

#[derive(PartialEq)]
struct Stretch {
    cell: [u64; 4],
    /// By direction.
    windings: Vec<usize>,
    is_delicate: bool,
}

impl Steps {
    /// Row k lies k times the first, over the second, past the start. Dividing last keeps round values round, which is
    /// worth its time in a table that people read.
    fn factors(self) -> [f64; 2] {
        let (width, count) = (self.ends[1] - self.ends[0], self.count as f64);
        if count <= 1e6 {
            [width, count]
        } else {
            [width / count, 1.0]
        }
    }

    fn at(self, row: u64) -> f64 {
        let [width, count] = self.factors();
        if row == self.count {
            self.ends[1]
        } else {
            self.ends[0] + row as f64 * width / count
        }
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
        let (reader, mut lowering, mut parameters) = (
            TrackReader::new(machine, track, &nodes),
            Lowering::new(),
            Vec::new(),
        );
        let mut input = |graph: &mut Graph, parameter: Parameter| {
            parameters.push(parameter);
            graph.push(Op::Input(parameters.len() as u32))
        };
        let graph = &mut lowering.graph;
        let (row, from) = (graph.push(Op::Input(0)), steps.ends[0]);
        let [from, width, count] =
            [from, steps.factors()[0], steps.factors()[1]].map(|value| graph.constant(value));
        let stretched = graph.mul(row, width);
        let share = graph.div(stretched, count);
        let (u, lap) = (graph.add(from, share), input(graph, Parameter::Lap));
        let phase = graph.sub(u, lap);
        let [at, inverse, is_root] = [Parameter::At, Parameter::InverseReach, Parameter::IsRoot]
            .map(|each| input(graph, each));
        let t = chart_variable(graph, phase, [at, inverse, is_root]);
        let held: Vec<f64> = track.path.drives(0.0).collect();
        let leaf = |graph: &mut Graph, leaf: Leaf| match leaf {
            Leaf::Drive(drive) | Leaf::Phase(drive) if !track.path.moves(DriveId::new(drive)) => {
                graph.constant(held[drive])
            }
            Leaf::Drive(_) => u,
            Leaf::Phase(_) => phase,
            Leaf::Sign(choice) => input(graph, Parameter::Sign(choice)),
            Leaf::Turn(node) => input(
                graph,
                Parameter::Turn(
                    reader
                        .evaluator
                        .program
                        .directions()
                        .partition_point(|&each| each < node),
                ),
            ),
            Leaf::Seed(unknown) => {
                (0..super::predictor::TERMS)
                    .rev()
                    .fold(Graph::ZERO, |sum, power| {
                        let (raised, term) = (
                            graph.mul(sum, t),
                            input(graph, Parameter::Coefficient(unknown, power)),
                        );
                        graph.add(raised, term)
                    })
            }
        };
        let mut results = lowering.lower(&machine.plan.graph, &machine.design.values, &nodes, leaf);
        for (result, column) in results.iter_mut().zip(&columns) {
            let [offset, size] =
                [column.offset, column.size].map(|value| lowering.graph.constant(value));
            let shifted = lowering.graph.add(*result, offset);
            *result = lowering.graph.div(shifted, size);
        }
        // A joint that triangles place is proved to have a value, but Newton's method may not converge.
        let doubtful = results
            .iter()
            .zip(&columns)
            .filter(|(_, column)| column.is_formula || machine.plan.seed_count > 0);
        let watched = doubtful.fold(Graph::ZERO, |sum, (&result, _)| {
            lowering.graph.add(sum, result)
        });
        Sampler {
            reader,
            kernel: Kernel::new(&lowering.graph, &results, watched),
            parameters,
            steps,
            columns,
            has_rates,
        }
    }

    /// Fills whole rows from `first` on. `trusted` judges a column's value with its error. Returns the first row and
    /// column that have no value; such cells hold NaN.
    pub fn fill(
        &mut self,
        first: u64,
        cells: &mut [f64],
        trusted: impl Fn(usize, (f64, f64)) -> bool,
    ) -> Option<(u64, usize)> {
        let (width, mut done, mut gap) = (self.columns.len(), 0, None);
        while done * width < cells.len() {
            let row = first + done as u64;
            let (stretch, patch, phase) = self.stretch(row);
            let count = self.extent(row, cells.len() / width - done, &stretch);
            let rows = &mut cells[done * width..][..count * width];
            if stretch.is_delicate {
                rows.fill(f64::NAN);
            }
            if stretch.is_delicate
                || !self
                    .kernel
                    .run(&self.values(&patch, phase), row as f64, rows)
            {
                let open = (row..)
                    .zip(rows.chunks_mut(width))
                    .filter(|(_, cells)| cells.iter().any(|cell| !cell.is_finite()));
                for (row, cells) in open {
                    self.read(row, cells, &trusted);
                    gap = gap.or(cells
                        .iter()
                        .position(|cell| cell.is_nan())
                        .map(|column| (row, column)));
                }
            }
            done += count;
        }
        gap
    }

    pub fn place_of(&self, row: u64) -> f64 {
        self.steps.at(row)
    }

    fn read(&mut self, row: u64, cells: &mut [f64], trusted: impl Fn(usize, (f64, f64)) -> bool) {
        let readings = self.reader.readings(self.steps.at(row), self.has_rates);
        for (index, (cell, column)) in cells.iter_mut().zip(&self.columns).enumerate() {
            let value = (readings[index].0 + column.offset) / column.size + 0.0;
            *cell = if value.is_finite() && trusted(index, readings[index]) {
                value
            } else {
                f64::NAN
            };
        }
    }

    fn stretch(&self, row: u64) -> (Stretch, Cell, f64) {
        let track = self.reader.track;
        let ((patch, phase), scale) = (track.cell_at(self.steps.at(row)), track.path.scale);
        // How far from a singular pose the plain formulas have about twelve digits again.
        let zone = |chart: Chart| match chart.power {
            1 if self.has_rates => 0.05 * scale,
            1 => (4e-3 * scale).max(20.0 * chart.blur),
            2 => (1e-5 * scale).max(20.0 * chart.blur),
            _ => f64::INFINITY,
        };
        let is_delicate = patch
            .local_chart
            .is_some_and(|chart| (phase - chart.at).abs() <= zone(chart))
            || (self.has_rates && patch.span.width() < 1e-3 * scale)
            || row == self.steps.count;
        let windings = self
            .reader
            .windings
            .iter()
            .map(|winding| winding.stretch(phase))
            .collect();
        (
            Stretch {
                cell: patch.key(),
                windings,
                is_delicate,
            },
            patch,
            phase,
        )
    }

    /// How many rows from this one on, up to `most`, lie in its stretch.
    fn extent(&self, row: u64, most: usize, stretch: &Stretch) -> usize {
        // The last row is on its own, so that each stretch is one run of rows.
        let (mut inside, mut outside) = (0, (most as u64).min((self.steps.count - row).max(1)));
        let mut trial = outside - 1;
        while inside + 1 < outside {
            *(if self.stretch(row + trial).0 == *stretch {
                &mut inside
            } else {
                &mut outside
            }) = trial;
            trial = inside.midpoint(outside);
        }
        outside as usize
    }

    fn values(&self, patch: &Cell, phase: f64) -> Vec<f64> {
        let (track, predictor) = (
            self.reader.track,
            patch
                .predictor
                .map(|predictor| &self.reader.track.predictors[predictor]),
        );
        let value = |parameter: &Parameter| match *parameter {
            Parameter::Lap => Some(patch.lap),
            Parameter::Sign(choice) => {
                Some(track.assemblies[patch.assembly_id].signs[ClosureId::new(choice)])
            }
            Parameter::Turn(direction) => {
                Some(self.reader.windings[direction].near(phase, patch.lap))
            }
            Parameter::At => Some(predictor?.chart.at),
            Parameter::InverseReach => Some(1.0 / predictor?.chart.reach),
            Parameter::IsRoot => Some(f64::from(predictor?.chart.power == 2)),
            Parameter::Coefficient(unknown, power) => Some(predictor?.paths[unknown].0[power]),
        };
        self.parameters
            .iter()
            .map(|parameter| value(parameter).unwrap_or(f64::NAN))
            .collect()
    }
}

/// The t of a chart of power one, or with `is_root` of power two.
fn chart_variable(graph: &mut Graph, phase: Node, [at, inverse_reach, is_root]: [Node; 3]) -> Node {
    let offset = graph.sub(phase, at);
    let share = graph.mul(offset, inverse_reach);
    let root = graph.unary(Unary::SqrtOfSquare, share);
    let excess = graph.sub(root, share);
    let taken = graph.binary(Binary::Mul, excess, is_root);
    graph.add(share, taken)
}
