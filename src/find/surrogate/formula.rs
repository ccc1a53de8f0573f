//! Some nodes of the copied graph, compiled to run on many poses at once.

use super::copy::SmoothGraph;
use crate::numeric::{Graph, Lowering, Node, Op, Placeholder, TableKernel, Variable};

/// A row of its table holds the drives, and then what the guide knows of that pose.
pub struct Formula {
    pub values: TableKernel,
    /// The values, and then each of the partial derivatives.
    pub slopes: TableKernel,
    /// How many values it has.
    pub count: usize,
    /// Those that are not zero everywhere.
    pub partials: Vec<Partial>,
    /// Whether it reads a group or a direction, and so needs the guide.
    pub is_guided: bool,
}

/// The derivative of one of the values by something that it reads.
#[derive(Clone, Copy)]
pub struct Partial {
    pub of: usize,
    pub by: Source,
}

#[derive(Clone, Copy)]
pub enum Source {
    Drive(usize),
    Step(usize),
}

impl Formula {
    /// A guided row holds so many `seeds` of groups, and then a turn for each of the `directions`.
    /// Without `with_slopes` it has no partial derivatives.
    pub fn new(
        smooth: &mut SmoothGraph,
        targets: &[Node],
        (seeds, directions): (usize, &[Node]),
        with_slopes: bool,
    ) -> Formula {
        let drives = smooth.layout.drives;
        let (mut sources, mut is_guided) = (Vec::new(), false);
        for node in smooth
            .graph
            .upstream(targets, |node| smooth.graph.moves(node))
        {
            match (smooth.graph.op(node), smooth.as_step(node)) {
                (Op::Drive(index), Some(step)) => sources.push((index, Source::Step(step))),
                (Op::Drive(index), None) if (index as usize) < drives => {
                    sources.push((index, Source::Drive(index as usize)))
                }
                (Op::Unknown { .. } | Op::Direction { .. }, _) => is_guided = true,
                _ => {}
            }
        }

        let (mut nodes, mut partials) = (targets.to_vec(), Vec::new());
        for (of, &target) in targets.iter().enumerate().filter(|_| with_slopes) {
            for &(index, by) in &sources {
                let derivative = smooth.graph.derivative(target, Variable::Drive(index));
                if derivative != Graph::ZERO {
                    nodes.push(derivative);
                    partials.push(Partial { of, by });
                }
            }
        }

        // A table needs a column, even where the file has no drive.
        let width = (drives
            + if is_guided {
                seeds + directions.len()
            } else {
                0
            })
        .max(1);
        let supply = |graph: &mut Graph, placeholder: Placeholder| {
            let input = match placeholder {
                Placeholder::Drive(index) if index >= drives => width + index - drives,
                Placeholder::Drive(drive) | Placeholder::Phase(drive) => drive,
                Placeholder::Sign(closure) => width + closure,
                Placeholder::Seed(seed) => drives + seed,
                Placeholder::Turn(node) => {
                    drives + seeds + directions.partition_point(|&it| it < node)
                }
            };
            graph.push(Op::Input(input as u32))
        };
        let (fixed, mut lowering) = (smooth.fixed().to_vec(), Lowering::new());
        let nodes = lowering.lower(&smooth.graph, &fixed, &nodes, supply);
        Formula {
            values: TableKernel::new(&lowering.graph, &nodes[..targets.len()], width),
            slopes: TableKernel::new(&lowering.graph, &nodes, width),
            count: targets.len(),
            partials,
            is_guided,
        }
    }

    /// How many numbers `slopes` gives for a row.
    pub fn slopes_width(&self) -> usize {
        self.count + self.partials.len()
    }

    /// Each partial derivative with its value, from one row of what `slopes` gives.
    pub fn partials_in<'a>(&'a self, row: &'a [f64]) -> impl Iterator<Item = (Partial, f64)> {
        self.partials
            .iter()
            .copied()
            .zip(row[self.count..].iter().copied())
    }
}
