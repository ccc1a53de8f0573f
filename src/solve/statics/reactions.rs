//! The force in a pin. The equations of equilibrium are solved in their smallest blocks, as one would by hand.
//!
//! Redundant links leave some unknowns open. Those get their least solution, which is right for any force that all
//! solutions share; whether a force is such a one is decided with the numbers.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::equilibrium::{Equilibrium, Force, Form, KNOWN, equilibrium};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::{Bearer, DriveId, Driven, ExprId, Load, Model, PointId, SliderId};
use crate::numeric::{Binary, Graph, Node, SystemKind, Vector};
use crate::solve::matching::{matching, open_unknowns};
use crate::solve::plan::{Input, Plan};
use crate::text::{Span, list, quoted};

pub struct Statics {
    balance: Equilibrium,
    /// By unknown. `None` past the limit.
    solution: Vec<Option<Node>>,
    /// The blocks that have fewer equations than unknowns, and by unknown the one that holds it.
    open_blocks: Vec<Block>,
    open_block_of: FxHashMap<usize, usize>,
    /// By expression: a reaction that takes from such a block.
    doubtful: FxHashMap<ExprId, Force>,
}

struct Block {
    unknowns: Vec<usize>,
    equations: Vec<usize>,
}

/// Rows over the unknowns of one open block. A force is determinate if its rows are sums of the equations'.
pub struct OpenForce {
    pub equations: Vec<Vec<Node>>,
    pub parts: [Vec<Node>; 2],
}

impl Plan {
    pub(in crate::solve) fn reaction(
        &mut self,
        model: &Model,
        id: ExprId,
        pin: PointId,
        named: Option<Bearer>,
    ) -> Result<Node, Box<Diagnostic>> {
        if model.incomplete || !self.loose.points.is_empty() || !self.oversized.is_empty() {
            return Ok(Graph::NO_VALUE);
        }
        let span = model.exprs[id].span;
        let Some(bearer) = bearer(model, pin, named, span)?.filter(|_| !model.lacks_a_load) else {
            return Ok(if model.lacks_a_load {
                Graph::NO_VALUE
            } else {
                Graph::ZERO
            });
        };
        let statics = self
            .statics
            .take()
            .unwrap_or_else(|| Statics::new(self, model));
        let statics = self.statics.insert(statics);
        let force = match bearer {
            Bearer::Link(link) => &statics.balance.on_links[&(pin, link)],
            Bearer::Block(slider) => &statics.balance.on_blocks[slider],
            Bearer::Cylinder(drive) => &statics.balance.on_cylinders[drive],
        };
        let [Some(x), Some(y)] = force
            .each_ref()
            .map(|form| known_part(&mut self.graph, form, &statics.solution, &[]))
        else {
            let message = format!(
                "this force needs more than {} equations to be solved together",
                limits::JOINT_FORCES
            );
            let error = Diagnostic::new(Code::LimitExceeded, span, message);
            return Err(Box::new(error.with_help(
                "write a rigid frame of many bars as one link with further points",
            )));
        };
        let size = Vector { x, y }.length(&mut self.graph);
        // What does not assemble bears nothing, even where no load reaches it.
        let mut needed = vec![self.points[pin].x, self.points[pin].y];
        if force
            .iter()
            .flat_map(Form::keys)
            .any(|unknown| statics.open_block_of.contains_key(unknown))
        {
            statics.doubtful.insert(id, force.clone());
            needed.push(self.input(Input::Determinate(id)));
        }
        Ok(self.graph.provided(size, needed))
    }
}

impl Statics {
    pub fn open_parts(&self, reaction: ExprId) -> Vec<OpenForce> {
        let force = &self.doubtful[&reaction];
        let mut blocks: Vec<usize> = force
            .iter()
            .flat_map(Form::keys)
            .filter_map(|unknown| self.open_block_of.get(unknown).copied())
            .collect();
        blocks.sort_unstable();
        blocks.dedup();
        let part = |block: &Block| OpenForce {
            equations: self.matrix(block),
            parts: force.each_ref().map(|form| row(form, block)),
        };
        blocks
            .into_iter()
            .map(|block| part(&self.open_blocks[block]))
            .collect()
    }

    fn new(plan: &mut Plan, model: &Model) -> Statics {
        let balance = equilibrium(plan, model);
        let unknowns_of = |form: &Form| {
            form.keys()
                .copied()
                .filter(|&unknown| unknown != KNOWN)
                .collect()
        };
        let uses: Vec<Vec<usize>> = balance.equations.iter().map(unknowns_of).collect();
        let solved_by = matching(&uses, balance.unknowns);
        let is_open = open_unknowns(&uses, &solved_by);
        let mut needs = DiGraph::<(), ()>::new();
        solved_by.iter().for_each(|_| _ = needs.add_node(()));
        for (unknown, equation) in solved_by.iter().enumerate() {
            for &other in equation.iter().flat_map(|&equation| &uses[equation]) {
                needs.add_edge(NodeIndex::new(unknown), NodeIndex::new(other), ());
                if is_open[other] {
                    needs.add_edge(NodeIndex::new(other), NodeIndex::new(unknown), ());
                }
            }
        }
        let solution = vec![None; balance.unknowns];
        let mut statics = Statics {
            balance,
            solution,
            open_blocks: Vec::new(),
            open_block_of: FxHashMap::default(),
            doubtful: FxHashMap::default(),
        };
        for component in kosaraju_scc(&needs) {
            let unknowns: Vec<usize> = component.iter().map(|unknown| unknown.index()).collect();
            let block = Block {
                equations: unknowns
                    .iter()
                    .filter_map(|&unknown| solved_by[unknown])
                    .collect(),
                unknowns,
            };
            let values = statics.solve(&mut plan.graph, &block).unwrap_or_default();
            block
                .unknowns
                .iter()
                .zip(values)
                .for_each(|(&unknown, value)| statics.solution[unknown] = Some(value));
            if is_open[block.unknowns[0]] {
                statics.open_block_of.extend(
                    block
                        .unknowns
                        .iter()
                        .map(|&unknown| (unknown, statics.open_blocks.len())),
                );
                statics.open_blocks.push(block);
            }
        }
        statics
    }

    fn matrix(&self, block: &Block) -> Vec<Vec<Node>> {
        block
            .equations
            .iter()
            .map(|&equation| row(&self.balance.equations[equation], block))
            .collect()
    }

    fn solve(&self, graph: &mut Graph, block: &Block) -> Option<Vec<Node>> {
        if block.equations.len() > limits::JOINT_FORCES
            || block.unknowns.len() > 4 * limits::JOINT_FORCES
        {
            return None;
        }
        let right = block.equations.iter().map(|&equation| {
            known_part(
                graph,
                &self.balance.equations[equation],
                &self.solution,
                &block.unknowns,
            )
            .map(|known| graph.neg(known))
        });
        let (right, rows): (Vec<Node>, _) = (right.collect::<Option<_>>()?, self.matrix(block));
        if right.iter().all(|&part| part == Graph::ZERO) {
            return Some(vec![Graph::ZERO; block.unknowns.len()]);
        } else if rows.len() == block.unknowns.len() {
            return Some(square_solution(graph, rows.concat(), right));
        }
        // The least solution is a sum of the rows.
        let products = rows
            .iter()
            .flat_map(|first| rows.iter().map(move |second| (first, second)));
        let products = products
            .map(|(first, second)| dot(graph, first.iter().copied().zip(second.iter().copied())))
            .collect();
        let weights = square_solution(graph, products, right);
        let column = |column: usize| {
            dot(
                graph,
                rows.iter()
                    .map(|row| row[column])
                    .zip(weights.iter().copied()),
            )
        };
        Some((0..block.unknowns.len()).map(column).collect())
    }
}

fn row(form: &Form, block: &Block) -> Vec<Node> {
    block
        .unknowns
        .iter()
        .map(|unknown| form.get(unknown).copied().unwrap_or(Graph::ZERO))
        .collect()
}

fn dot(graph: &mut Graph, pairs: impl Iterator<Item = (Node, Node)>) -> Node {
    pairs.fold(Graph::ZERO, |sum, (a, b)| {
        let product = graph.mul(a, b);
        graph.add(sum, product)
    })
}

/// The form's value without the terms of some unknowns.
fn known_part(
    graph: &mut Graph,
    form: &Form,
    solution: &[Option<Node>],
    without: &[usize],
) -> Option<Node> {
    let value = |unknown: usize| {
        if unknown == KNOWN {
            Some(Graph::ONE)
        } else {
            solution[unknown]
        }
    };
    let terms = form
        .iter()
        .filter(|(unknown, _)| !without.contains(unknown));
    let terms: Vec<(Node, Node)> = terms
        .map(|(&unknown, &factor)| Some((factor, value(unknown)?)))
        .collect::<Option<_>>()?;
    Some(dot(graph, terms.into_iter()))
}

fn square_solution(graph: &mut Graph, matrix: Vec<Node>, right: Vec<Node>) -> Vec<Node> {
    match (&matrix[..], &right[..]) {
        (&[factor], &[right]) => vec![graph.binary(Binary::Div, right, factor)],
        (&[a, b, c, d], &[x, y]) => {
            let (first, second, right) = (
                Vector { x: a, y: c },
                Vector { x: b, y: d },
                Vector { x, y },
            );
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

/// The body whose force is meant. `None` if nothing is pinned there.
fn bearer(
    model: &Model,
    pin: PointId,
    named: Option<Bearer>,
    span: Span,
) -> Result<Option<Bearer>, Box<Diagnostic>> {
    let rides = |slider: &SliderId| {
        model.sliders[*slider]
            .guide
            .is_some_and(|guide| guide.point == pin && guide.prismatic.is_none())
    };
    let ends = |drive: &DriveId| matches!(model.drives[*drive].target, Some(Driven::Distance(p, q)) if p == pin || q == pin);
    let point = &model.points[pin];
    let bodies: Vec<Bearer> = point
        .links
        .iter()
        .copied()
        .map(Bearer::Link)
        .chain(model.sliders.keys().filter(rides).map(Bearer::Block))
        .chain(model.drives.keys().filter(ends).map(Bearer::Cylinder))
        .collect();
    let name = |body: &Bearer| match *body {
        Bearer::Link(link) => &model.links[link].name,
        Bearer::Block(slider) => &model.sliders[slider].name,
        Bearer::Cylinder(drive) => &model.drives[drive].name,
    };
    let is_loaded = || {
        model
            .loads
            .iter()
            .any(|load| matches!(*load, Load::Force(at, _) if at == pin))
    };
    let message = match (named, &bodies[..]) {
        (Some(named), _) if bodies.contains(&named) => return Ok(Some(named)),
        (Some(named), _) => format!(
            "{} is not pinned at {}",
            quoted(name(&named)),
            quoted(&point.name)
        ),
        (None, _) if bodies.len() + usize::from(point.ground.is_some()) > 2 => {
            format!(
                "more than two bodies meet at {}, and each bears another force",
                quoted(&point.name)
            )
        }
        // A load on a slider's pin acts on its block.
        (None, [] | [_] | [Bearer::Link(_), Bearer::Block(_)]) => {
            return Ok(bodies.first().copied());
        }
        (None, _) if !is_loaded() => return Ok(bodies.first().copied()),
        (None, _) => format!(
            "the load on {} makes the forces on its two bodies differ",
            quoted(&point.name)
        ),
    };
    let calls = list(
        bodies
            .iter()
            .map(|body| quoted(&format!("reaction({}, {})", point.name, name(body)))),
        "or",
    );
    let error = Diagnostic::new(Code::InvalidValue, span, message);
    Err(Box::new(if bodies.is_empty() {
        error
    } else {
        error.with_help(format!("write {calls}"))
    }))
}
