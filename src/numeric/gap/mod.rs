//! The gap between two outlines, as one operation of the graph.
//!
//! Written out as nodes, it would take a formula for each pair of edges. Here it looks at the few
//! pairs that matter in the poses at hand, and is still exact, enclosed and differentiated like any
//! other operation.
//!
//! | File | Job |
//! |---|---|
//! | `ring` | One outline in plain numbers: what is near a place, what it holds, its convex hull |
//! | `contacts` | Defines the gap, and finds the pairs that matter |
//! | `enclosure` | Works those out in any number type |
//! | `jet` | Carries their derivatives along |

mod contacts;
mod enclosure;
mod jet;
pub mod ring;

use super::graph::{Graph, Node};
use super::systems::SystemKind;
use super::vector::Vector;
use ring::{Place, Ring, convex_hull};

pub use contacts::least as nearest_places;

/// What the parameters of a gap's system are: the x and y of the first outline's places in its own
/// frame, those of the second, and then the rotation and the origin of the first frame in the second.
/// Each differentiation appends the derivatives of all that came before.
#[derive(Clone, Copy)]
pub struct Gap {
    pub outlines: [Outline; 2],
    /// How often it has been differentiated.
    pub order: u8,
}

#[derive(Clone, Copy)]
pub struct Outline {
    /// At least one.
    pub places: usize,
    /// It is the convex hull of its places. Otherwise they are its corners, in order.
    pub is_hull: bool,
}

impl Outline {
    /// Which of its places are corners, in order. Three or fewer are their own hull.
    pub fn corners(self, places: &[Place]) -> Vec<usize> {
        match self.needs_hull() {
            true => convex_hull(places),
            false => (0..places.len()).collect(),
        }
    }

    pub fn ring(self, places: &[Place]) -> Ring {
        let corners = self.corners(places).into_iter();
        Ring::new(corners.map(|index| places[index]).collect())
    }

    fn needs_hull(self) -> bool {
        self.is_hull && self.places > 3
    }
}

impl Graph {
    /// Each outline has its places in its own frame. The first frame lies at `origin` in the second,
    /// turned by `rotation`.
    pub fn gap(
        &mut self,
        outlines: [(Outline, &[Vector]); 2],
        rotation: Vector,
        origin: Vector,
    ) -> Node {
        let vectors = [outlines[0].1, outlines[1].1, &[rotation, origin]].concat();
        let parameters = vectors.iter().flat_map(|it| [it.x, it.y]).collect();
        let gap = Gap {
            outlines: outlines.map(|(outline, _)| outline),
            order: 0,
        };
        let system = self.add_system(SystemKind::Gap(gap), parameters, 1);
        self.system(system).unknowns[0]
    }
}
