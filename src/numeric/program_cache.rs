//! Keeps the programs of one graph, so that they are not compiled again for each design.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::graph::Node;
use super::program::Program;

/// Compiled programs, by the nodes that they compute.
///
/// Every design of a batch asks for the same few programs, so the first ones are kept.
/// A slot is written once, which lets threads share the cache without a lock.
#[derive(Default)]
pub struct ProgramCache {
    slots: [OnceLock<Box<Entry>>; SLOTS],
}

struct Entry {
    targets: Vec<Node>,
    program: Program,
}

/// More than an ordinary file needs, and few enough to search one by one.
const SLOTS: usize = 32;

impl ProgramCache {
    /// The program for these targets. `build` must give the same one whenever they are the same.
    pub fn program(&self, targets: &[Node], build: impl Fn() -> Program) -> Cow<'_, Program> {
        for slot in &self.slots {
            // Another thread may fill an empty slot first, and with other targets.
            let entry = slot.get_or_init(|| {
                Box::new(Entry {
                    targets: targets.to_vec(),
                    program: build(),
                })
            });
            if entry.targets == targets {
                return Cow::Borrowed(&entry.program);
            }
        }
        Cow::Owned(build())
    }
}
