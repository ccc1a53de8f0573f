//! The first programs that are built for a graph, kept for every further design. Threads read them without a lock.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::graph::Node;
use super::program::Program;

#[derive(Default)]
pub struct ProgramCache([OnceLock<Box<Kept>>; 32]);

/// With its targets.
type Kept = (Vec<Node>, Program);

impl ProgramCache {
    pub fn program(&self, targets: &[Node], build: impl Fn() -> Program) -> Cow<'_, Program> {
        let mut kept = self
            .0
            .iter()
            .map(|place| place.get_or_init(|| Box::new((targets.to_vec(), build()))));
        kept.find(|kept| kept.0 == targets)
            .map_or_else(|| Cow::Owned(build()), |kept| Cow::Borrowed(&kept.1))
    }
}
