//! What goes into a node: which drives, which lengths, and which closures' choices.
//!
//! Operands stand before their users, so one pass from the front fills each table.

use std::cmp::Reverse;

use super::{ClosureId, Input, Plan};
use crate::model::{DriveId, LinkId};
use crate::numeric::{Node, Op};

/// The drives whose bits are set in a [`Plan::drive_mask`].
pub fn drives_in(mask: u64) -> impl Iterator<Item = DriveId> {
    (0..(u64::BITS - mask.leading_zeros()) as usize)
        .filter(move |drive| mask >> drive & 1 == 1)
        .map(DriveId::new)
}

impl Plan {
    /// The nodes that decide whether a closure has a solution: a dyad's margins, or the parameters
    /// of a group's equations.
    pub fn conditions(&self, closure: ClosureId) -> Vec<Node> {
        let closure = &self.closures[closure];
        match closure.group() {
            Some(group) => self.graph.system(group.system).parameters.clone(),
            None => closure.margins.iter().map(|margin| margin.node).collect(),
        }
    }

    /// The last closure whose choice changes any of these nodes. Those past the pose are ignored.
    pub fn last_choice(&self, nodes: impl IntoIterator<Item = Node>) -> Option<ClosureId> {
        nodes
            .into_iter()
            .filter_map(|node| *self.last_choices.get(node.index())?)
            .max()
    }

    /// The links whose lengths go into these nodes, those furthest from the ground first.
    pub fn links_behind(&self, nodes: &[Node]) -> Vec<LinkId> {
        let mut links = Vec::new();
        for node in self.graph.upstream(nodes, |_| true) {
            if let Some(Input::Length(link, _)) = self.input_at(node) {
                links.push(link);
            }
        }
        links.sort_by_key(|&link| (Reverse(self.levels[link]), link));
        links
    }

    /// The dyads whose choice goes into these nodes.
    pub fn dyads_behind(&self, nodes: &[Node]) -> Vec<ClosureId> {
        let mut dyads = Vec::new();
        for node in self.graph.upstream(nodes, |_| true) {
            if let Op::Root(choice, _) = self.graph.op(node) {
                dyads.push(ClosureId::new(choice as usize));
            }
        }
        dyads
    }

    /// The moving directions that go into these nodes, ascending.
    pub fn directions_behind(&self, nodes: &[Node]) -> Vec<Node> {
        let mut behind = self.graph.upstream(nodes, |node| self.graph.moves(node));
        behind.retain(|&node| matches!(self.graph.op(node), Op::Direction { .. }));
        behind
    }

    /// The directions that followers read, whose turns so go into the pose.
    pub fn followed_directions(&self) -> Vec<Node> {
        let laws: Vec<Node> = self.followers.iter().map(|follower| follower.law).collect();
        self.directions_behind(&laws)
    }

    /// The inputs that any of the nodes depends on.
    pub fn drives_behind(&self, nodes: &[Node]) -> Vec<DriveId> {
        drives_in(self.drive_mask(nodes)).collect()
    }

    /// The same as a set of bits, the first drive in the lowest.
    pub fn drive_mask(&self, nodes: &[Node]) -> u64 {
        nodes
            .iter()
            .fold(0, |mask, node| mask | self.drive_masks[node.index()])
    }

    /// For each node, whether it depends on this drive.
    pub fn moved_by(&self, drive: DriveId) -> Vec<bool> {
        self.drive_masks
            .iter()
            .map(|mask| mask >> drive.index() & 1 == 1)
            .collect()
    }

    /// Whether this node of the pose reads the assembly: a dyad's root, or a group's unknown.
    pub(in crate::solve) fn is_chosen(&self, node: Node) -> bool {
        matches!(self.graph.op(node), Op::Root(..) | Op::Unknown { .. })
    }

    /// Fills `drive_masks`. Must come after the last node is added.
    pub(in crate::solve) fn trace_drives(&mut self) {
        const { assert!(crate::limits::DRIVES <= u64::BITS as usize) };
        debug_assert!(self.drive_masks.is_empty());
        for node in self.graph.nodes(0..self.graph.len()) {
            let op = self.graph.op(node);
            let mut mask = match op {
                Op::Drive(drive) | Op::Phase(drive) => 1 << drive,
                _ => 0,
            };
            for operand in op.operands() {
                mask |= self.drive_masks[operand.index()];
            }
            self.drive_masks.push(mask);
        }
    }

    /// Fills `last_choices` and `depth`. Must come after the last closure is added.
    pub(in crate::solve) fn trace_choices(&mut self) {
        debug_assert!(self.last_choices.is_empty());
        debug_assert!(self.closures.iter().is_sorted_by_key(|each| each.start));
        // For each node, the most moving closures in series that lead up to it.
        let mut depths: Vec<usize> = Vec::with_capacity(self.pose_end);
        for node in self.graph.nodes(0..self.pose_end) {
            let op = self.graph.op(node);
            let last_choice = match op {
                Op::Root(choice, _) => Some(ClosureId::new(choice as usize)),
                // A group's unknowns are its first nodes, so it is the last closure to have begun.
                Op::Unknown { .. } => {
                    let closures = &self.closures.raw;
                    let begun = closures.partition_point(|closure| closure.start <= node.index());
                    Some(ClosureId::new(begun - 1))
                }
                _ => self.last_choice(op.operands()),
            };
            self.last_choices.push(last_choice);

            let before = op.operands().map(|operand| depths[operand.index()]).max();
            let is_moving_closure = self.is_chosen(node) && self.graph.moves(node);
            depths.push(before.unwrap_or(0) + usize::from(is_moving_closure));
        }
        self.depth = depths.into_iter().max().unwrap_or(0);
    }
}
