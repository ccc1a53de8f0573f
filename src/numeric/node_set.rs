//! A set of nodes with one bit for each, for walking a graph from its targets back to its inputs.
//!
//! Operands come before their node, so taking the highest node each time visits every node once,
//! and in order. That needs no stack, no hashing and no sorting.

use super::graph::Node;

pub(super) struct NodeSet {
    words: Vec<u64>,
}

impl NodeSet {
    /// Can hold the nodes up to `last`.
    pub fn up_to(last: Option<Node>) -> NodeSet {
        NodeSet {
            words: vec![0; last.map_or(0, |last| last.index() / 64 + 1)],
        }
    }

    pub fn insert(&mut self, node: Node) {
        self.words[node.index() / 64] |= 1 << (node.index() % 64);
    }

    /// Calls `visit` on each node from the last down, including those that it adds on the way,
    /// which must be earlier ones. Returns them all, ascending.
    pub fn drain_downward(mut self, mut visit: impl FnMut(Node, &mut NodeSet)) -> Vec<Node> {
        let mut nodes = Vec::with_capacity(64);
        for word in (0..self.words.len()).rev() {
            while let Some(bit) = self.words[word].checked_ilog2() {
                self.words[word] ^= 1 << bit;
                let node = Node(64 * word as u32 + bit);
                nodes.push(node);
                visit(node, &mut self);
            }
        }
        nodes.reverse();
        nodes
    }
}
