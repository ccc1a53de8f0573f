//! The shapes, and for each clearance that the file asks about a line between its two nearest points.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Colour, Layer, LayerMotion, Shape, Style};
use super::symbols::DOT_RADIUS;
use crate::analysis::Configuration;
use crate::model::{Clearance, Figure};
use crate::plane::{Point, between, direction};
use crate::render::profile::{Profile, frame, link_of};

/// More lines would hide the mechanism.
const MOST_CLEARANCES: usize = 12;

impl Canvas<'_, '_> {
    /// Returns places round all that they sweep over.
    pub fn shapes(&mut self) -> Vec<Point> {
        let (model, mut swept) = (self.study.model, Vec::new());
        for (id, shape) in model.shapes.iter_enumerated() {
            let figure = Figure::Shape(id);
            let profile = Profile::of(self.study, figure);
            let Some(profile) = profile.and_then(|it| it.in_pose(model, figure, self.pose)) else {
                continue;
            };
            let mut layer = self.moving_layer(&shape.name, |pose| frame(model, figure, pose));
            layer.colour = link_of(model, figure).map(Colour::of_link);
            layer.add(Shape::Contour(profile.vertices()), Style::Outline);
            swept.extend(layer.bounds(0.0).into_iter().flat_map(|it| it.corners()));
            self.layers.push(layer);
        }
        swept
    }

    pub fn clearances(&mut self) {
        let mut drawn: Vec<Vec<[Figure; 2]>> = Vec::new();
        for clearance in &self.study.model.clearances {
            let pairs = clearance.pairs.iter();
            let pairs: Vec<[Figure; 2]> = pairs.map(|&([a, b], _)| [a.min(b), a.max(b)]).collect();
            if !drawn.contains(&pairs) && drawn.len() < MOST_CLEARANCES {
                self.clearance(clearance);
                drawn.push(pairs);
            }
        }
    }

    fn clearance(&mut self, clearance: &Clearance) -> Option<()> {
        let (study, model) = (self.study, self.study.model);
        let own = |figure: Figure| Some((figure, Profile::of(study, figure)?));
        let pairs = clearance.pairs.iter();
        let pairs: Vec<_> = pairs
            .map(|&([a, b], _)| Some([own(a)?, own(b)?]))
            .collect::<Option<_>>()?;
        let nearest = |pose: &Configuration| {
            let gaps = pairs.iter().filter_map(|pair| {
                let [a, b] = pair
                    .each_ref()
                    .map(|(it, own)| own.in_pose(model, *it, pose));
                Some(a?.clearance(&b?))
            });
            gaps.min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (gap, ends) = nearest(self.pose)?;
        let in_frame = |pose: &&Configuration| nearest(pose).map_or(ends, |it| it.1);
        let frames: Vec<[Point; 2]> = self.frames.iter().map(in_frame).collect();

        let collides = gap <= 0.0 && !self.is_animated();
        let style = if collides { Style::Fault } else { Style::Gap };
        let mut line = Layer::new("clearance-lines");
        let path = match self.is_animated() {
            true => Shape::Flexing {
                drawn: ends.into(),
                frames: frames.iter().map(|&it| it.into()).collect(),
            },
            false => Shape::Path(ends.into()),
        };
        line.add(path, style);
        self.layers.push(line);
        for (side, centre) in ends.into_iter().enumerate() {
            let mut mark = Layer::new("clearance-lines");
            let radius = DOT_RADIUS * self.pixel;
            mark.add(Shape::Circle { centre, radius }, style);
            let places = frames.iter().map(|ends| ends[side]);
            mark.motion = self
                .is_animated()
                .then(|| LayerMotion::shifting(centre, places));
            self.layers.push(mark);
        }
        if self.overlay.dimensions {
            let style = if collides {
                Style::FaultNote
            } else {
                Style::Note
            };
            let (text, beside) = (
                study.lengths().show(gap),
                direction(ends[0], ends[1]) + 90.0,
            );
            self.labels.push(Label::of_pose(Label::new(
                text,
                style,
                between(ends[0], ends[1], 0.5),
                beside,
            )));
        }
        Some(())
    }
}
