//! Splits what closed forms cannot solve into the smallest rigid blocks, and a loose rest.
//!
//! This is the Dulmage–Mendelsohn decomposition, which needs only to know which unknowns occur in
//! which equation. A free cluster has three unknowns and an unplaced point has two. A pin gives two
//! equations, a slot or an angle one.
//!
//! A maximum matching gives each unknown an equation to be solved from, as far as they last.
//! Whatever has an unknown without one, or needs such an unknown, is loose. Among the rest, what
//! needs each other must be solved together: the blocks are the strongly connected components of
//! "needs".

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::clusters::{ClusterId, GROUND, Structure};
use crate::ids::TiVec;
use crate::model::PointId;
use crate::solve::matching::{matching, open_unknowns};
use crate::solve::plan::Loose;

#[derive(Default)]
pub struct Decomposition {
    /// Each needs only the ground and those before it.
    pub blocks: Vec<Block>,
    pub loose: Loose,
}

/// Clusters and points that must be solved together. Both lists are sorted.
#[derive(Default)]
pub struct Block {
    pub clusters: Vec<ClusterId>,
    pub points: Vec<PointId>,
}

impl Block {
    pub fn len(&self) -> usize {
        self.clusters.len() + self.points.len()
    }

    /// How many of its clusters and points are still to be placed.
    pub fn unplaced_count(&self, structure: &Structure) -> usize {
        let clusters = self.clusters.iter().filter(|&&id| structure.is_free(id));
        let points = self.points.iter().filter(|&&id| !structure.is_placed(id));
        clusters.count() + points.count()
    }
}

/// Clusters that are not `included` are left out, with their constraints.
pub fn decompose(structure: &Structure, included: impl Fn(ClusterId) -> bool) -> Decomposition {
    let incidence = Incidence::new(structure, included);
    let mut result = Decomposition::default();
    if incidence.owners.is_empty() {
        return result;
    }
    let solved_by = matching(&incidence.equations, incidence.owner_of.len());
    result.loose.freedom = solved_by.iter().filter(|by| by.is_none()).count();

    let is_open = open_unknowns(&incidence.equations, &solved_by);
    let mut is_loose = vec![false; incidence.owners.len()];
    for (unknown, &owner) in incidence.owner_of.iter().enumerate() {
        is_loose[owner] |= is_open[unknown];
    }

    // A component is listed after all that it needs.
    for component in kosaraju_scc(&incidence.needs(&solved_by)) {
        let mut block = Block::default();
        for owner in component.iter().map(|owner| owner.index()) {
            match (incidence.owners[owner], is_loose[owner]) {
                (Owner::Point(point), true) => result.loose.points.push(point),
                (Owner::Point(point), false) => block.points.push(point),
                (Owner::Cluster(cluster), false) => block.clusters.push(cluster),
                (Owner::Cluster(_), true) => {}
            }
        }
        block.clusters.sort_unstable();
        block.points.sort_unstable();
        if block.len() > 0 {
            result.blocks.push(block);
        }
    }
    result.loose.points.sort_unstable();
    result
}

/// What an unknown belongs to.
#[derive(Clone, Copy)]
enum Owner {
    /// Its unknowns are x, y and the rotation.
    Cluster(ClusterId),
    /// Its unknowns are x and y.
    Point(PointId),
}

/// The place of the rotation among a cluster's unknowns.
const ROTATION: usize = 2;

/// Which unknowns occur in which equation.
#[derive(Default)]
struct Incidence {
    owners: Vec<Owner>,
    /// For each unknown, an index into `owners`.
    owner_of: Vec<usize>,
    /// Each as the list of its unknowns.
    equations: Vec<Vec<usize>>,
}

impl Incidence {
    fn new(structure: &Structure, included: impl Fn(ClusterId) -> bool) -> Incidence {
        let mut incidence = Incidence::default();

        // The unknowns of each cluster and point; none for what is placed or left out.
        let mut of_cluster: TiVec<ClusterId, Vec<usize>> = TiVec::new();
        for cluster in structure.clusters.keys() {
            of_cluster.push(match structure.is_free(cluster) && included(cluster) {
                true => incidence.add_unknowns(Owner::Cluster(cluster)),
                false => Vec::new(),
            });
        }
        let mut of_point: TiVec<PointId, Vec<usize>> = TiVec::new();
        for point in structure.holders.keys() {
            of_point.push(match structure.is_placed(point) {
                true => Vec::new(),
                false => incidence.add_unknowns(Owner::Point(point)),
            });
        }

        // A pin: on each axis, the point lies at the cluster's origin plus a turned arm.
        for (cluster, unknowns) in structure.clusters.iter().zip(&of_cluster) {
            if unknowns.is_empty() {
                continue;
            }
            for &point in &cluster.points {
                for axis in [0, 1] {
                    let own = of_point[point].get(axis).copied();
                    let equation = own.into_iter().chain([unknowns[axis], unknowns[ROTATION]]);
                    incidence.equations.push(equation.collect());
                }
            }
        }
        let counts = |cluster: ClusterId| cluster == GROUND || included(cluster);
        for slot in &structure.slots {
            if !slot.is_used && counts(slot.carrier) {
                let equation = [&of_point[slot.point][..], &of_cluster[slot.carrier]].concat();
                incidence.equations.push(equation);
            }
        }
        for angle in &structure.angles {
            if !angle.is_used && angle.clusters.into_iter().all(counts) {
                let rotation = |cluster: ClusterId| of_cluster[cluster].get(ROTATION).copied();
                let equation = angle.clusters.into_iter().filter_map(rotation).collect();
                incidence.equations.push(equation);
            }
        }
        incidence
    }

    fn add_unknowns(&mut self, owner: Owner) -> Vec<usize> {
        let count = match owner {
            Owner::Cluster(_) => 3,
            Owner::Point(_) => 2,
        };
        let first = self.owner_of.len();
        self.owner_of.resize(first + count, self.owners.len());
        self.owners.push(owner);
        (first..first + count).collect()
    }

    /// A graph on the owners. Each needs all that occur in the equations for its unknowns.
    fn needs(&self, solved_by: &[Option<usize>]) -> DiGraph<(), ()> {
        let mut needs = DiGraph::new();
        for _ in &self.owners {
            needs.add_node(());
        }
        let owner = |unknown: usize| NodeIndex::new(self.owner_of[unknown]);
        for (unknown, &equation) in solved_by.iter().enumerate() {
            let Some(equation) = equation else { continue };
            for &other in &self.equations[equation] {
                needs.add_edge(owner(unknown), owner(other), ());
            }
        }
        needs
    }
}
