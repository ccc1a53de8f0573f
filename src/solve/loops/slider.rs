//! Finds the loops of three pins and a slider.
//!
//! ```text
//!              B
//!      crank ╱   ╲ rod
//!          A       C
//!      ════════════╧════ the line, on the carrier, which also holds A
//! ```
//!
//! If the carrier is placed first, that is a slider-crank. If one of the two bars is, the carrier
//! turns, and the same chain is a slotted lever.

use super::{CongruentTriangle, Loop, LoopKind, MOST_NEIGHBOURS, is_driven, steps_from};
use crate::model::{Guide, Model, PointId, SliderId};
use crate::numeric::{Graph, Node};
use crate::solve::lowering::bodies::Body;
use crate::solve::plan::{ClosureKind, Level, Plan};

/// The way from a slider's pin C back to the line's body, named as in a slider-crank.
#[derive(Clone, Copy)]
struct Chain {
    rod: Body,
    b: PointId,
    crank: Body,
    a: PointId,
}

impl Plan {
    /// The loop of four bodies through this slider, if there is one.
    pub(super) fn slider_loop(&mut self, model: &Model, slider: SliderId) -> Option<Loop> {
        let guide = model.sliders[slider].guide?;
        let (c, carrier) = (guide.point, Body::of_line(guide.line));
        let chain @ Chain { a, b, .. } = self.chain(model, guide)?;
        let crank = self.distance_on(model, chain.crank, [a, b])?;
        let rod = self.distance_on(model, chain.rod, [b, c])?;
        let ray = self.local_ray(model, guide.line);
        let pivot = self.local(model, carrier, a)?;
        let offset = ray.coordinates(&mut self.graph, pivot).y;

        let (at_crank, at_rod) = (self.level(chain.crank), self.level(chain.rod));
        let (kind, dead_centre) = if self.level(carrier) < at_crank.min(at_rod) {
            // The slider stands still where the crank and the rod are in line.
            let dead_centre = is_driven(model, chain.crank).then(|| self.twice_area([a, b, c]));
            let kind = LoopKind::SliderCrank {
                slider,
                crank,
                rod,
                offset,
            };
            (kind, dead_centre)
        } else {
            let lever = carrier.link()?;
            // The bar that is placed first is the frame, and the other turns about B.
            let (frame, turning_length, turning_bar, tip) = if at_crank < at_rod {
                (crank, rod, chain.rod, c)
            } else {
                (rod, crank, chain.crank, a)
            };
            // The lever stands still where the turning bar is square to the slot.
            let arm = self.chord(b, tip);
            let graph = &mut self.graph;
            let slot = ray.direction.turned(graph, self.rotations[lever]);
            let along = arm.dot(graph, slot);
            let dead_centre = is_driven(model, turning_bar).then(|| graph.mul(along, self.size));
            let kind = LoopKind::SlottedLever {
                slider,
                frame,
                crank: turning_length,
                offset,
            };
            (kind, dead_centre)
        };
        Some(Loop {
            kind,
            dead_centre,
            diagonals: vec![self.diagonal(model, [a, c])],
            twin: self.congruent_on_line(model, slider, chain, [crank, rod, offset]),
        })
    }

    fn chain(&self, model: &Model, guide: Guide) -> Option<Chain> {
        let (c, carrier) = (guide.point, Body::of_line(guide.line));
        let block = guide.prismatic.map(Body::Link);
        let is_bar = |body: Body| {
            body != carrier && Some(body) != block && self.level(body) < Level::Unplaced
        };
        for step in steps_from(model, c) {
            let (rod, b, crank) = (step.link, step.joint, step.next);
            if is_bar(rod)
                && is_bar(crank)
                && let Some(a) = self.shared_point(model, crank, carrier)
                && ![b, c].contains(&a)
            {
                return Some(Chain { rod, b, crank, a });
            }
        }

        // The pin may be on the ground, as in an oscillating cylinder. The ground is then the rod.
        // Steps lead only along links, so search from the carrier's end.
        let lever = carrier.link()?;
        model.points[c].ground?;
        for on_lever in model.links[lever].points.iter().take(MOST_NEIGHBOURS) {
            let a = on_lever.point;
            for step in steps_from(model, a) {
                let (crank, b, rod) = (step.link, step.joint, step.next);
                if is_bar(crank) && rod == Body::Ground && b != c {
                    return Some(Chain { rod, b, crank, a });
                }
            }
        }
        None
    }

    /// If the crank is as long as the rod and pivots on the line, its projection on the line is as
    /// long as the rod's, which is the dyad's root.
    fn congruent_on_line(
        &mut self,
        model: &Model,
        slider: SliderId,
        Chain { a, b, .. }: Chain,
        [crank, rod, offset]: [Node; 3],
    ) -> Option<CongruentTriangle> {
        let guide = model.sliders[slider].guide?;
        let closure = self.closure_under_tolerances(model, |kind| match *kind {
            ClosureKind::Slide {
                arm, slider: on, ..
            } => on == slider && arm.centre == b && arm.end == guide.point,
            _ => false,
        })?;
        let direction = self.line_direction(model, guide.line);
        Some(CongruentTriangle {
            closure,
            root: self.chord(a, b).dot(&mut self.graph, direction),
            matches: vec![[[crank, rod], [offset, Graph::ZERO]]],
        })
    }
}
