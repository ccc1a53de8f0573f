//! Splits what closed forms cannot solve into the smallest rigid groups and a loose rest, by matching equations with
//! unknowns (the Dulmage–Mendelsohn decomposition).

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{ClusterId, GROUND, Structure};
use crate::ids::TiVec;
use crate::model::PointId;
use crate::solve::matching::{matching, open_unknowns};
use crate::solve::plan::Loose;

#[derive(Default)]
pub struct Rest {
    /// Each needs only the ground and those before it.
    pub blocks: Vec<Block>,
    pub loose: Loose,
}

#[derive(Default)]
pub struct Block {
    pub parts: Vec<ClusterId>,
    pub points: Vec<PointId>,
}

#[derive(Clone, Copy)]
enum Owner {
    /// Has three unknowns: x, y and its rotation.
    Part(ClusterId),
    Point(PointId),
}

#[derive(Default)]
struct System {
    owners: Vec<Owner>,
    /// By unknown.
    owner_of: Vec<usize>,
    /// Each with its unknowns.
    equations: Vec<Vec<usize>>,
}

/// Parts that are not `included` are left out, with their constraints.
pub fn split(structure: &Structure, included: impl Fn(ClusterId) -> bool) -> Rest {
    let system = System::new(structure, included);
    if system.owners.is_empty() {
        return Rest::default();
    }
    let solved_by = matching(&system.equations, system.owner_of.len());
    let mut needs = DiGraph::<(), ()>::new();
    system.owners.iter().for_each(|_| _ = needs.add_node(()));

    for (unknown, equation) in solved_by.iter().enumerate() {
        for &other in equation
            .iter()
            .flat_map(|&equation| &system.equations[equation])
        {
            needs.add_edge(
                NodeIndex::new(system.owner_of[unknown]),
                NodeIndex::new(system.owner_of[other]),
                (),
            );
        }
    }
    let freedom = solved_by
        .iter()
        .filter(|equation| equation.is_none())
        .count();
    let mut rest = Rest {
        blocks: Vec::new(),
        loose: Loose {
            points: Vec::new(),
            freedom,
        },
    };
    let mut is_loose = vec![false; system.owners.len()];
    for (is_open, &owner) in open_unknowns(&system.equations, &solved_by)
        .into_iter()
        .zip(&system.owner_of)
    {
        is_loose[owner] |= is_open;
    }
    for component in kosaraju_scc(&needs) {
        let mut block = Block::default();
        for owner in component.iter().map(|owner| owner.index()) {
            match (system.owners[owner], is_loose[owner]) {
                (Owner::Point(point), true) => rest.loose.points.push(point),
                (Owner::Point(point), false) => block.points.push(point),
                (Owner::Part(part), false) => block.parts.push(part),
                (Owner::Part(_), true) => {}
            }
        }
        block.parts.sort_unstable();
        block.points.sort_unstable();
        rest.blocks
            .extend((!block.parts.is_empty() || !block.points.is_empty()).then_some(block));
    }
    rest.loose.points.sort_unstable();
    rest
}

impl System {
    fn new(structure: &Structure, included: impl Fn(ClusterId) -> bool) -> System {
        let mut system = System::default();
        let counts = |part: ClusterId| part == GROUND || included(part);
        let parts: TiVec<ClusterId, Vec<usize>> = structure
            .parts
            .keys()
            .map(|part| {
                if structure.is_free(part) && included(part) {
                    system.add(Owner::Part(part), 3)
                } else {
                    Vec::new()
                }
            })
            .collect();
        let is_known = |point: &PointId| structure.parts[GROUND].local.contains_key(point);
        let points: TiVec<PointId, Vec<usize>> = structure
            .holders
            .keys()
            .map(|point| {
                if is_known(&point) {
                    Vec::new()
                } else {
                    system.add(Owner::Point(point), 2)
                }
            })
            .collect();
        for (part, unknowns) in structure
            .parts
            .iter()
            .zip(&parts)
            .filter(|(_, unknowns)| !unknowns.is_empty())
        {
            for &point in &part.points {
                let equation = |axis: usize| {
                    points[point]
                        .get(axis)
                        .into_iter()
                        .chain([&unknowns[axis], &unknowns[2]])
                };
                system
                    .equations
                    .extend([0, 1].map(|axis| equation(axis).copied().collect()));
            }
        }
        for slot in structure
            .slots
            .iter()
            .filter(|slot| !slot.spent && counts(slot.part))
        {
            system
                .equations
                .push([&points[slot.point][..], &parts[slot.part]].concat());
        }
        for turn in structure
            .turns
            .iter()
            .filter(|turn| !turn.spent && turn.parts.into_iter().all(counts))
        {
            system.equations.push(
                turn.parts
                    .iter()
                    .filter_map(|&part| parts[part].get(2).copied())
                    .collect(),
            );
        }
        system
    }

    fn add(&mut self, owner: Owner, unknowns: usize) -> Vec<usize> {
        let first = self.owner_of.len();
        self.owner_of.resize(first + unknowns, self.owners.len());
        self.owners.push(owner);
        (first..first + unknowns).collect()
    }
}
