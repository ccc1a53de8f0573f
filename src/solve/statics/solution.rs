//! Solves the equations of equilibrium in their smallest blocks, as one would by hand.
//!
//! The blocks come from the Dulmage–Mendelsohn decomposition. Most have one or two unknowns, and
//! are solved by Cramer's rule; a larger one becomes a linear system in the graph.
//!
//! Redundant constraints leave some blocks *open*, with more unknowns than equations: the mechanism
//! is statically indeterminate there. Such a block gets its minimum-norm solution. That is right
//! for any force that all solutions share, and whether a force is such a one is decided later, with
//! the numbers.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::equilibrium::{Equilibrium, Force, LinearForm, Term, equilibrium, unknowns_in};
use super::reactions::Reaction;
use crate::ids::{TiVec, id};
use crate::limits;
use crate::model::{ExprId, Model};
use crate::numeric::{Binary, Graph, Node, SystemKind, Vector};
use crate::solve::matching::{matching, open_unknowns};
use crate::solve::plan::Plan;

/// Bounds the width of an open block, as the stated limit does its height. The factor is empirical.
const MOST_UNKNOWNS: usize = 4 * limits::JOINT_FORCES;

id!(OpenBlockId);

/// The forces in all joints.
pub struct Statics {
    pub(super) equilibrium: Equilibrium,
    /// The value of each unknown. `None` if its block, or one that it needs, is too large.
    solution: Vec<Option<Node>>,
    open_blocks: TiVec<OpenBlockId, Block>,
    /// For each unknown, the open block that holds it.
    open_block_of: Vec<Option<OpenBlockId>>,
    /// The force behind each `reaction` that takes from an open block.
    pub(super) doubtful: FxHashMap<ExprId, Force>,
    /// Each `reaction` that has been lowered.
    pub(super) reactions: FxHashMap<ExprId, Reaction>,
}

/// What a force takes from one open block, as rows over that block's unknowns. All solutions give
/// the same force just if both of its rows are linear combinations of the equations'.
pub struct OpenForce {
    pub equations: Vec<Vec<Node>>,
    /// The force's x and y.
    pub parts: [Vec<Node>; 2],
}

/// Unknowns that must be solved together, and the equations for them, all by number.
struct Block {
    unknowns: Vec<usize>,
    equations: Vec<usize>,
}

impl Statics {
    /// What decides whether a reaction is determinate. It must have an `Input::Determinate`.
    pub fn open_parts(&self, reaction: ExprId) -> Vec<OpenForce> {
        let force = &self.doubtful[&reaction];
        let part_in = |block: &Block| OpenForce {
            equations: self.matrix(block),
            parts: force.each_ref().map(|form| row(form, block)),
        };
        let blocks = self.open_blocks_in(force).into_iter();
        blocks.map(|id| part_in(&self.open_blocks[id])).collect()
    }

    pub(super) fn new(plan: &mut Plan, model: &Model) -> Statics {
        let equilibrium = equilibrium(plan, model);
        let incidence: Vec<Vec<usize>> = equilibrium
            .equations
            .iter()
            .map(|equation| unknowns_in(equation).collect())
            .collect();
        let solved_by = matching(&incidence, equilibrium.unknowns);
        let is_open = open_unknowns(&incidence, &solved_by);

        let mut statics = Statics {
            solution: vec![None; equilibrium.unknowns],
            open_blocks: TiVec::new(),
            open_block_of: vec![None; equilibrium.unknowns],
            doubtful: FxHashMap::default(),
            reactions: FxHashMap::default(),
            equilibrium,
        };
        for block in blocks(&incidence, &solved_by, &is_open) {
            if let Some(values) = statics.solve(&mut plan.graph, &block) {
                for (&unknown, value) in block.unknowns.iter().zip(values) {
                    statics.solution[unknown] = Some(value);
                }
            }
            if is_open[block.unknowns[0]] {
                for &unknown in &block.unknowns {
                    statics.open_block_of[unknown] = Some(statics.open_blocks.next_key());
                }
                statics.open_blocks.push(block);
            }
        }
        statics
    }

    /// The open blocks whose unknowns occur in a force.
    pub(super) fn open_blocks_in(&self, force: &Force) -> Vec<OpenBlockId> {
        let mut blocks: Vec<OpenBlockId> = force
            .iter()
            .flat_map(unknowns_in)
            .filter_map(|unknown| self.open_block_of[unknown])
            .collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    /// The form's value, without the terms of some unknowns. `None` if another one is not solved.
    pub(super) fn value_without(
        &self,
        graph: &mut Graph,
        form: &LinearForm,
        left_out: &[usize],
    ) -> Option<Node> {
        let mut products = Vec::new();
        for (&term, &factor) in form {
            let value = match term {
                Term::Unknown(unknown) if left_out.contains(&unknown) => continue,
                Term::Unknown(unknown) => self.solution[unknown]?,
                Term::Constant => Graph::ONE,
            };
            products.push((factor, value));
        }
        Some(sum_of_products(graph, products))
    }

    /// The rows of the block's equations.
    fn matrix(&self, block: &Block) -> Vec<Vec<Node>> {
        let row = |&equation: &usize| row(&self.equilibrium.equations[equation], block);
        block.equations.iter().map(row).collect()
    }

    /// The values of the block's unknowns, once those that it needs have theirs.
    fn solve(&self, graph: &mut Graph, block: &Block) -> Option<Vec<Node>> {
        let width = block.unknowns.len();
        debug_assert!(block.equations.len() <= width);
        if block.equations.len() > limits::JOINT_FORCES || width > MOST_UNKNOWNS {
            return None;
        }
        let mut right = Vec::new();
        for &equation in &block.equations {
            let equation = &self.equilibrium.equations[equation];
            let known = self.value_without(graph, equation, &block.unknowns)?;
            right.push(graph.neg(known));
        }
        // What no load reaches bears nothing, even in a pose where its equations are singular.
        if right.iter().all(|&part| part == Graph::ZERO) {
            return Some(vec![Graph::ZERO; width]);
        }
        let rows = self.matrix(block);
        Some(if rows.len() == width {
            square_solution(graph, rows.concat(), right)
        } else {
            minimum_norm_solution(graph, &rows, right)
        })
    }
}

/// The blocks, each after those that it needs.
fn blocks(incidence: &[Vec<usize>], solved_by: &[Option<usize>], is_open: &[bool]) -> Vec<Block> {
    let mut needs = DiGraph::<(), ()>::new();
    for _ in solved_by {
        needs.add_node(());
    }
    for (unknown, &equation) in solved_by.iter().enumerate() {
        let Some(equation) = equation else { continue };
        for &other in &incidence[equation] {
            needs.add_edge(NodeIndex::new(unknown), NodeIndex::new(other), ());
            // Open unknowns that share an equation have no order, so tie them into one block.
            if is_open[other] {
                needs.add_edge(NodeIndex::new(other), NodeIndex::new(unknown), ());
            }
        }
    }
    let block = |component: Vec<NodeIndex>| {
        let unknowns: Vec<usize> = component.into_iter().map(NodeIndex::index).collect();
        let equations = unknowns.iter().filter_map(|&unknown| solved_by[unknown]);
        Block {
            equations: equations.collect(),
            unknowns,
        }
    };
    kosaraju_scc(&needs).into_iter().map(block).collect()
}

/// The factors of the block's unknowns in a form.
fn row(form: &LinearForm, block: &Block) -> Vec<Node> {
    let factor = |&unknown: &usize| *form.get(&Term::Unknown(unknown)).unwrap_or(&Graph::ZERO);
    block.unknowns.iter().map(factor).collect()
}

/// Solves A · x = b, with A given row by row.
fn square_solution(graph: &mut Graph, matrix: Vec<Node>, right: Vec<Node>) -> Vec<Node> {
    debug_assert_eq!(matrix.len(), right.len() * right.len());
    match (&matrix[..], &right[..]) {
        (&[factor], &[right]) => vec![graph.binary(Binary::Div, right, factor)],
        (&[a, b, c, d], &[x, y]) => {
            let (first, second) = (Vector { x: a, y: c }, Vector { x: b, y: d });
            let right = Vector { x, y };
            let determinant = first.cross(graph, second);
            [right.cross(graph, second), first.cross(graph, right)]
                .map(|part| graph.div(part, determinant))
                .into()
        }
        _ => {
            let size = right.len();
            let system = graph.add_system(SystemKind::Linear, [matrix, right].concat(), size);
            graph.system(system).unknowns.clone()
        }
    }
}

/// The shortest x with A · x = b, which is Aᵀ · w where A · Aᵀ · w = b. A has at least one row.
fn minimum_norm_solution(graph: &mut Graph, rows: &[Vec<Node>], right: Vec<Node>) -> Vec<Node> {
    let mut gram = Vec::new();
    for first in rows {
        for second in rows {
            let pairs = first.iter().copied().zip(second.iter().copied());
            gram.push(sum_of_products(graph, pairs));
        }
    }
    let weights = square_solution(graph, gram, right);
    let mut solution = Vec::new();
    for column in 0..rows[0].len() {
        let entries = rows.iter().map(|row| row[column]);
        solution.push(sum_of_products(graph, entries.zip(weights.iter().copied())));
    }
    solution
}

fn sum_of_products(graph: &mut Graph, pairs: impl IntoIterator<Item = (Node, Node)>) -> Node {
    let mut sum = Graph::ZERO;
    for (a, b) in pairs {
        let product = graph.mul(a, b);
        sum = graph.add(sum, product);
    }
    sum
}
