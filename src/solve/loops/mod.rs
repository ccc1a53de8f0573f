//! Loops of four bodies, read off the structure after it is solved. Nothing is solved by them: they give `open` and
//! `crossed` their meaning, and the summary its names.

use super::lowering::bodies::Body;
use super::plan::{ClosureId, ClosureKind, Level, Plan};
use crate::model::{Driven, LinkId, Model, PointId, SliderId};
use crate::numeric::{Graph, Node};

pub struct Loop {
    pub kind: LoopKind,
    /// Zero where the output stands still. Only where a drive turns the crank.
    pub dead_centre: Option<Node>,
    /// The squared distances across it. If none of them ever changes, other links brace it.
    pub diagonals: Vec<Node>,
    /// Only in a file with tolerances.
    pub twin: Option<CongruentTriangle>,
}

/// A triangle on the crank's side of a loop. In a parallelogram, a kite or an isosceles slider-crank it is congruent to
/// the one that closes the loop, and so gives that one's height without a square root.
pub struct CongruentTriangle {
    pub closure: ClosureId,
    /// What the closure's root then is, but for its sign. Unlike the root, it passes smoothly through zero.
    pub root: Node,
    /// The triangles are congruent if, in one of these sets, each pair of lengths is equal.
    pub matches: Vec<[[Node; 2]; 2]>,
}

pub enum LoopKind {
    /// The lengths of the crank, the coupler, the rocker and the frame.
    FourBar {
        points: [PointId; 4],
        lengths: [Node; 4],
    },
    /// The slider's pin is C, on a rod B-C, on a crank A-B that pivots on the line's body, `offset` from the line.
    SliderCrank {
        slider: SliderId,
        crank: Node,
        rod: Node,
        offset: Node,
    },
    /// The same chain with one of its two bars, `frame`, held still.
    SlottedLever {
        slider: SliderId,
        frame: Node,
        crank: Node,
        offset: Node,
    },
}

/// The frame holds A and D, the crank A and B, the coupler B and C, the rocker D and C.
#[derive(Clone, Copy)]
pub struct FourBar {
    pub points: [PointId; 4],
    /// The crank, the coupler, the rocker and the frame.
    bodies: [Body; 4],
}

/// From a point: a link there, a further point of that link, and another body at that one.
type Step = (Body, PointId, Body);

/// Bounds the search at a hub of very many links, and the length of the summary.
const MOST_NEIGHBOURS: usize = 6;
const MOST_LOOPS: usize = 200;

impl Plan {
    pub(super) fn find_loops(&mut self, model: &Model) {
        let mut four_bars: Vec<FourBar> = Vec::new();
        for point in model.points.keys() {
            let Some(found) = self.four_bar_at(model, point) else {
                continue;
            };
            let same = |other: &FourBar| {
                other
                    .points
                    .iter()
                    .all(|point| found.points.contains(point))
            };
            if four_bars.len() < MOST_LOOPS && !four_bars.iter().any(same) {
                four_bars.push(found);
            }
        }
        for index in self.closures.keys() {
            if let ClosureKind::Pins { joint, arms } = self.closures[index].kind {
                let backward = |found: FourBar| {
                    [found.points[3], found.points[1]] == arms.map(|arm| arm.centre)
                };
                self.closures[index].default_sign =
                    if self.four_bar_at(model, joint).is_some_and(backward) {
                        -1.0
                    } else {
                        1.0
                    };
            }
        }
        four_bars.sort_by_key(|found| (self.level(found.bodies[2]), found.points));
        for found in four_bars {
            self.add_four_bar(model, found);
        }
        for slider in model.sliders.keys().take(MOST_LOOPS) {
            self.add_slider_loop(model, slider);
        }
    }

    /// The loop in which this point joins the coupler to the rocker. The frame is the body that is placed first.
    pub fn four_bar_at(&self, model: &Model, c: PointId) -> Option<FourBar> {
        self.four_bar_among(model, c, true, &Vec::from_iter(self.steps_from(model, c)))
    }

    /// The loop that `open` and `crossed` speak of. Its rocker may also be the link that is driven, and no hub hides it.
    pub(super) fn four_bar_for_branch(&self, model: &Model, c: PointId) -> Option<FourBar> {
        let nearby = Vec::from_iter(self.steps_from(model, c));
        let among = |steps: &[Step]| {
            [true, false]
                .into_iter()
                .find_map(|first| self.four_bar_among(model, c, first, steps))
        };
        among(&nearby).or_else(|| among(&self.steps_along_arms(model, c)))
    }

    /// The steps along the two links whose circles place the point, to the first few bodies that were placed there.
    fn steps_along_arms(&self, model: &Model, c: PointId) -> Vec<Step> {
        let arms = self.closures.iter().find_map(|closure| match closure.kind {
            ClosureKind::Pins { joint, arms } if joint == c => Some(arms),
            _ => None,
        });
        let mut steps = Vec::new();
        for arm in arms.into_iter().flatten() {
            let Some(link) = model.common_link(c, arm.centre).map(Body::Link) else {
                continue;
            };
            let mut bodies =
                Vec::from_iter(Body::all_at(model, arm.centre).filter(|&body| body != link));
            bodies.sort_by_key(|&body| self.level(body));
            steps.extend(
                bodies
                    .into_iter()
                    .take(MOST_NEIGHBOURS)
                    .map(|body| (link, arm.centre, body)),
            );
        }
        steps
    }

    fn four_bar_among(
        &self,
        model: &Model,
        c: PointId,
        crank_first: bool,
        steps: &[Step],
    ) -> Option<FourBar> {
        let mut found: Option<FourBar> = None;
        for &(rocker, d, frame) in steps {
            for &(coupler, b, crank) in steps {
                let bodies = [crank, coupler, rocker, frame];
                let [at_crank, at_coupler, at_rocker, at_frame] =
                    bodies.map(|body| self.level(body));
                let is_ordered = at_frame < at_crank.min(at_coupler).min(at_rocker)
                    && (at_crank <= at_rocker || !crank_first)
                    && at_crank.max(at_rocker) < Level::Unplaced;
                let is_better = found.is_none_or(|found| at_frame < self.level(found.bodies[3]));
                if is_ordered && is_better && crank != rocker && coupler != rocker && b != d {
                    let a = self
                        .shared_point(model, crank, frame)
                        .filter(|a| ![b, c, d].contains(a));
                    found = a
                        .map(|a| FourBar {
                            points: [a, b, c, d],
                            bodies,
                        })
                        .or(found);
                }
            }
        }
        found
    }

    fn level(&self, body: Body) -> Level {
        match body {
            Body::Ground => Level::Placed(0),
            Body::Link(link) => self.levels[link],
        }
    }

    fn steps_from<'a>(
        &self,
        model: &'a Model,
        point: PointId,
    ) -> impl Iterator<Item = Step> + use<'a> {
        model.points[point]
            .links
            .iter()
            .take(MOST_NEIGHBOURS)
            .flat_map(move |&link| {
                let others = model.links[link]
                    .points
                    .iter()
                    .map(|each| each.point)
                    .filter(move |&other| other != point);
                others.take(MOST_NEIGHBOURS).flat_map(move |other| {
                    let bodies =
                        Body::all_at(model, other).filter(move |&body| body != Body::Link(link));
                    bodies
                        .take(MOST_NEIGHBOURS)
                        .map(move |body| (Body::Link(link), other, body))
                })
            })
    }

    fn shared_point(&self, model: &Model, first: Body, second: Body) -> Option<PointId> {
        let (Body::Link(link), other) = (first.max(second), first.min(second)) else {
            return None;
        };
        let points = model.links[link].points.iter().map(|each| each.point);
        points
            .into_iter()
            .find(|&point| self.local(model, other, point).is_some())
    }

    pub(super) fn distance_on(
        &mut self,
        model: &Model,
        body: Body,
        ends: [PointId; 2],
    ) -> Option<Node> {
        let (first, second) = (
            self.local(model, body, ends[0])?,
            self.local(model, body, ends[1])?,
        );
        Some(second.minus(&mut self.graph, first).length(&mut self.graph))
    }

    fn add_four_bar(&mut self, model: &Model, found: FourBar) -> Option<()> {
        let [a, b, c, d] = found.points;
        let mut length = |body: usize, ends| self.distance_on(model, found.bodies[body], ends);
        let lengths = [
            length(0, [a, b])?,
            length(1, [b, c])?,
            length(2, [d, c])?,
            length(3, [a, d])?,
        ];
        let dead_centre = is_driven(model, found.bodies[0]).then(|| self.bend([a, b, c]));
        let diagonals = vec![self.diagonal(model, [a, c]), self.diagonal(model, [b, d])];
        let twin = self.twin_in_four_bar(model, found.points, lengths);
        self.loops.push(Loop {
            kind: LoopKind::FourBar {
                points: found.points,
                lengths,
            },
            dead_centre,
            diagonals,
            twin,
        });
        Some(())
    }

    /// The triangle B-A-D. By Heron's formula, the root for B-C-D is four times its area.
    fn twin_in_four_bar(
        &mut self,
        model: &Model,
        [a, b, c, d]: [PointId; 4],
        lengths: [Node; 4],
    ) -> Option<CongruentTriangle> {
        let closes_it = |kind: &ClosureKind| {
            let ClosureKind::Pins { arms, .. } = kind else {
                return false;
            };
            arms.iter().all(|arm| arm.end == c)
                && [[b, d], [d, b]].contains(&arms.map(|arm| arm.centre))
        };
        let closure = self.closure_for_twin(model, closes_it)?;
        let ([crank, coupler, rocker, frame], twice_area) = (lengths, self.bend([d, a, b]));
        let matches = vec![
            [[crank, rocker], [frame, coupler]],
            [[crank, coupler], [frame, rocker]],
        ];
        Some(CongruentTriangle {
            closure,
            root: self.graph.scale(twice_area, 2.0),
            matches,
        })
    }

    /// The crank's shadow on the slider's line, which is as long as the rod's.
    fn twin_on_line(
        &mut self,
        model: &Model,
        slider: SliderId,
        [a, b]: [PointId; 2],
        lengths: [Node; 3],
    ) -> Option<CongruentTriangle> {
        let guide = model.sliders[slider].guide?;
        let closes_it = |kind: &ClosureKind| matches!(*kind, ClosureKind::Slide { arm, slider: on, .. } if (on, arm.centre, arm.end) == (slider, b, guide.point));
        let closure = self.closure_for_twin(model, closes_it)?;
        let mut direction = self.local_ray(model, guide.line).direction;
        if let Body::Link(carrier) = Body::of_line(guide.line) {
            direction = direction.turned(&mut self.graph, self.rotations[carrier]);
        }
        let ([crank, rod, offset], graph) = (lengths, &mut self.graph);
        let root = self.points[b]
            .minus(graph, self.points[a])
            .dot(graph, direction);
        Some(CongruentTriangle {
            closure,
            root,
            matches: vec![[[crank, rod], [offset, Graph::ZERO]]],
        })
    }

    fn closure_for_twin(
        &self,
        model: &Model,
        closes_it: impl Fn(&ClosureKind) -> bool,
    ) -> Option<ClosureId> {
        let is_needed = !model.tolerances.is_empty();
        is_needed.then(|| self.closures.position(|closure| closes_it(&closure.kind)))?
    }

    fn add_slider_loop(&mut self, model: &Model, slider: SliderId) -> Option<()> {
        let guide = model.sliders[slider].guide?;
        let (c, carrier) = (guide.point, Body::of_line(guide.line));
        let (rod, b, crank, a) = self.slider_chain(model, c, carrier, guide.prismatic)?;
        let (first, second) = (
            self.distance_on(model, crank, [a, b])?,
            self.distance_on(model, rod, [b, c])?,
        );
        let (ray, pivot) = (
            self.local_ray(model, guide.line),
            self.local(model, carrier, a)?,
        );
        let offset = ray.coordinates(&mut self.graph, pivot).y;
        let (kind, dead_centre) = if self.level(carrier) < self.level(crank).min(self.level(rod)) {
            let dead_centre = is_driven(model, crank).then(|| self.bend([a, b, c]));
            (
                LoopKind::SliderCrank {
                    slider,
                    crank: first,
                    rod: second,
                    offset,
                },
                dead_centre,
            )
        } else {
            let Body::Link(lever) = carrier else {
                return None;
            };
            let turns_rod = self.level(crank) < self.level(rod);
            let (frame, length, moving, tip) = if turns_rod {
                (first, second, rod, c)
            } else {
                (second, first, crank, a)
            };
            let graph = &mut self.graph;
            let (arm, line) = (
                self.points[tip].minus(graph, self.points[b]),
                ray.direction.turned(graph, self.rotations[lever]),
            );
            let along = arm.dot(graph, line);
            let dead_centre = is_driven(model, moving).then(|| graph.mul(along, self.size));
            (
                LoopKind::SlottedLever {
                    slider,
                    frame,
                    crank: length,
                    offset,
                },
                dead_centre,
            )
        };
        let diagonals = vec![self.diagonal(model, [a, c])];
        let twin = self.twin_on_line(model, slider, [a, b], [first, second, offset]);
        self.loops.push(Loop {
            kind,
            dead_centre,
            diagonals,
            twin,
        });
        Some(())
    }

    /// From the pin C: the rod, its point B, the crank, and the crank's pivot A on the line's body.
    fn slider_chain(
        &self,
        model: &Model,
        c: PointId,
        carrier: Body,
        block: Option<LinkId>,
    ) -> Option<(Body, PointId, Body, PointId)> {
        let is_bar = |body: Body| {
            body != carrier
                && Some(body) != block.map(Body::Link)
                && self.level(body) < Level::Unplaced
        };
        let from_pin = self
            .steps_from(model, c)
            .filter(|&(rod, _, crank)| is_bar(rod) && is_bar(crank))
            .find_map(|(rod, b, crank)| {
                Some((
                    rod,
                    b,
                    crank,
                    self.shared_point(model, crank, carrier)
                        .filter(|a| ![b, c].contains(a))?,
                ))
            });
        from_pin.or_else(|| {
            // The pin is on the ground, as in an oscillating cylinder.
            let Body::Link(lever) = carrier else {
                return None;
            };
            model.points[c].ground?;
            model.links[lever]
                .points
                .iter()
                .take(MOST_NEIGHBOURS)
                .find_map(|a| {
                    let mut steps = self.steps_from(model, a.point);
                    let (crank, b, _) = steps.find(|&(crank, b, frame)| {
                        is_bar(crank) && frame == Body::Ground && b != c
                    })?;
                    Some((Body::Ground, b, crank, a.point))
                })
        })
    }

    /// The squared distance of two points. It is a constant if a link holds both, whether or not they can be placed.
    fn diagonal(&mut self, model: &Model, [from, to]: [PointId; 2]) -> Node {
        let ends = match model.common_link(from, to) {
            Some(brace) => [from, to].map(|end| self.shapes[brace][&end]),
            None => [from, to].map(|end| self.points[end]),
        };
        ends[1]
            .minus(&mut self.graph, ends[0])
            .length_squared(&mut self.graph)
    }

    /// Zero where the three points are in line.
    fn bend(&mut self, points: [PointId; 3]) -> Node {
        let ([a, b, c], graph) = (points.map(|point| self.points[point]), &mut self.graph);
        let (first, second) = (b.minus(graph, a), c.minus(graph, b));
        first.cross(graph, second)
    }
}

fn is_driven(model: &Model, body: Body) -> bool {
    model
        .drives
        .iter()
        .any(|drive| matches!(drive.target, Some(Driven::Angle { link, .. }) if Body::Link(link) == body))
}
