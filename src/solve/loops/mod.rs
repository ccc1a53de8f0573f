//! Recognises the textbook loops of four bodies: the four-bar, the slider-crank and the slotted
//! lever.
//!
//! They are read off the mechanism after it is planned, and no pose is solved by them. They give
//! `open` and `crossed` their meaning, and the summary its names. Which body is the frame and which
//! the crank follows from the order in which they are placed, their [`Level`].
//!
//! `four_bar.rs` finds the loops of four pins, and `slider.rs` those with a slider.

mod four_bar;
mod slider;

use super::lowering::bodies::Body;
use super::plan::{ClosureId, ClosureKind, Level, Plan};
use crate::model::{Driven, Model, PointId, SliderId};
use crate::numeric::Node;

/// The search follows so many links at a point, points on a link, and bodies at those. That bounds
/// its work at a hub of very many links. The value is empirical.
const MOST_NEIGHBOURS: usize = 6;

/// So many four-bars are kept, and so many sliders looked at. It bounds the length of the summary.
const MOST_LOOPS: usize = 200;

pub struct Loop {
    pub kind: LoopKind,
    /// A formula that is zero at a dead centre, where the output stands still. Only if a drive
    /// turns the crank.
    pub dead_centre: Option<Node>,
    /// The squared distances across it. If none of them ever changes, other links brace it.
    pub diagonals: Vec<Node>,
    /// Only in a file with tolerances, and only if a dyad closes the loop.
    pub twin: Option<CongruentTriangle>,
}

pub enum LoopKind {
    /// The frame holds A and D, the crank A and B, the coupler B and C, the rocker D and C.
    FourBar {
        /// A, B, C and D.
        points: [PointId; 4],
        /// Of the crank, the coupler, the rocker and the frame.
        lengths: [Node; 4],
    },
    /// The slider's pin C is on a rod B-C, on a crank A-B. That pivots on the line's body, `offset`
    /// to the left of the line.
    SliderCrank {
        slider: SliderId,
        crank: Node,
        rod: Node,
        offset: Node,
    },
    /// An inversion of the same chain: one of its two bars, `frame`, is held still.
    SlottedLever {
        slider: SliderId,
        frame: Node,
        crank: Node,
        offset: Node,
    },
}

/// A triangle on the crank's side of a loop, which may be congruent to the one that closes it.
///
/// In a parallelogram, a kite or an isosceles slider-crank it is, and so gives that one's height
/// without a square root. A proof under tolerances can then pass the loop's change points.
pub struct CongruentTriangle {
    /// The dyad that closes the loop.
    pub closure: ClosureId,
    /// What that dyad's root then is, but for its sign. Unlike the root, it passes smoothly through
    /// zero.
    pub root: Node,
    /// The triangles are congruent if, in one of these sets, each pair of lengths is equal.
    pub matches: Vec<[[Node; 2]; 2]>,
}

/// A way from a point to the next body: along `link`, to its point `joint`, where `next` is pinned.
#[derive(Clone, Copy)]
struct Step {
    link: Body,
    joint: PointId,
    next: Body,
}

impl Plan {
    /// Fills `loops`, and makes `open` the default of each dyad that closes a four-bar.
    pub(super) fn find_loops(&mut self, model: &Model) {
        self.default_to_open(model);
        self.add_four_bars(model);
        for slider in model.sliders.keys().take(MOST_LOOPS) {
            let found = self.slider_loop(model, slider);
            self.loops.extend(found);
        }
    }

    fn level(&self, body: Body) -> Level {
        match body {
            Body::Ground => Level::Placed(0),
            Body::Link(link) => self.levels[link],
        }
    }

    /// A point that both bodies hold.
    fn shared_point(&self, model: &Model, first: Body, second: Body) -> Option<PointId> {
        // The ground sorts first, and has no list of its points.
        let (link, other) = (first.max(second).link()?, first.min(second));
        let mut points = model.links[link].points.iter().map(|each| each.point);
        points.find(|&point| self.local(model, other, point).is_some())
    }

    /// The closure that a [`CongruentTriangle`] would stand for, if the file needs one.
    fn closure_under_tolerances(
        &self,
        model: &Model,
        closes_loop: impl Fn(&ClosureKind) -> bool,
    ) -> Option<ClosureId> {
        if model.tolerances.is_empty() {
            return None;
        }
        self.closures.position(|closure| closes_loop(&closure.kind))
    }

    /// The squared distance of two points. It is a constant if a link holds both, whether or not
    /// they can be placed.
    fn diagonal(&mut self, model: &Model, ends: [PointId; 2]) -> Node {
        let [from, to] = match model.common_link(ends[0], ends[1]) {
            Some(brace) => ends.map(|end| self.shapes[brace][&end]),
            None => ends.map(|end| self.points[end]),
        };
        let graph = &mut self.graph;
        to.minus(graph, from).length_squared(graph)
    }

    /// Twice the signed area of a triangle, which is zero where its corners are in line.
    fn twice_area(&mut self, [a, b, c]: [PointId; 3]) -> Node {
        let (first, second) = (self.chord(a, b), self.chord(b, c));
        first.cross(&mut self.graph, second)
    }
}

/// The steps from a point, as far as [`MOST_NEIGHBOURS`] allows.
fn steps_from(model: &Model, point: PointId) -> Vec<Step> {
    let mut steps = Vec::new();
    for &id in model.points[point].links.iter().take(MOST_NEIGHBOURS) {
        let link = Body::Link(id);
        let joints = model.links[id].points.iter().map(|each| each.point);
        for joint in joints.filter(|&joint| joint != point).take(MOST_NEIGHBOURS) {
            let others = Body::all_at(model, joint).filter(|&body| body != link);
            for next in others.take(MOST_NEIGHBOURS) {
                steps.push(Step { link, joint, next });
            }
        }
    }
    steps
}

/// Whether a drive sets the body's angle against the ground.
fn is_driven(model: &Model, body: Body) -> bool {
    model.drives.iter().any(|drive| match drive.target {
        Some(Driven::Angle { link, .. }) => Body::Link(link) == body,
        _ => false,
    })
}
