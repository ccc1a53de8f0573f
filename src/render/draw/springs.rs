//! Springs, and the struts that a load on a distance stands for. Sizes are in pixels.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Layer, Shape, Style};
use crate::analysis::Configuration;
use crate::analysis::GuideLine;
use crate::model::{Driven, Load, Spring};
use crate::plane::{Point, between, direction, polar};

/// More would hide the mechanism, and each takes room in every frame.
const MOST_SPRINGS: usize = 40;

/// A coil is a zigzag with so many corners, which leaves this share of the length at each end.
const CORNERS: u8 = 10;
const LEAD: f64 = 0.16;
const COIL_RADIUS: f64 = 7.0;

/// A torsion spring is a spiral between these radii, of so many degrees.
const SPIRAL_RADII: [f64; 2] = [7.0, 21.0];
const SPIRAL_SWEEP: f64 = 900.0;
const SPIRAL_CHORDS: u8 = 60;

impl Canvas<'_, '_> {
    pub fn springs(&mut self) {
        let model = self.study.model;
        for spring in model.springs.iter().take(MOST_SPRINGS) {
            match spring.spans {
                Driven::Distance(..) | Driven::Slide(_) => self.coil(spring),
                Driven::Angle { .. } | Driven::RelativeAngle(..) => self.spiral(spring),
            };
        }
        let mut layer = Layer::new("all-loads");
        for load in model.stated_loads().take(MOST_SPRINGS) {
            if let &Load::Along(spans @ Driven::Distance(..), _) = load {
                let ends = |pose: &Configuration| Some(self.ends_of(pose, spans)?.into());
                self.add_flexing(&mut layer, ends, Style::Alternative);
            }
        }
        self.layers.push(layer);
    }

    /// Of a distance or a slide.
    pub fn ends_of(&self, pose: &Configuration, spans: Driven) -> Option<[Point; 2]> {
        match spans {
            Driven::Distance(from, to) => Some([pose.points[from]?, pose.points[to]?]),
            Driven::Slide(slider) => {
                let rider = self.study.model.sliders[slider].guide?.point;
                let line = GuideLine::of(self.study, pose, slider)?;
                Some([line.origin, pose.points[rider]?])
            }
            Driven::Angle { .. } | Driven::RelativeAngle(..) => None,
        }
    }

    fn coil(&mut self, spring: &Spring) -> Option<()> {
        let ends_in = |pose: &Configuration| self.ends_of(pose, spring.spans);
        let mut layer = Layer::new(&spring.name);
        self.add_flexing(
            &mut layer,
            |pose| Some(self.zigzag(ends_in(pose)?)),
            Style::Solid,
        );

        let [from, to] = ends_in(self.pose)?;
        let label = Label {
            frames: self.in_frames(|pose| ends_in(pose).map(|[from, to]| between(from, to, 0.5))),
            ..Label::along(
                &spring.name,
                Style::Note,
                [from, to],
                direction(from, to) + 90.0,
            )
        };
        self.labels.push(label);
        self.layers.push(layer);
        Some(())
    }

    fn zigzag(&self, [from, to]: [Point; 2]) -> Vec<Point> {
        let mut points = vec![from, between(from, to, LEAD)];
        for corner in 0..CORNERS {
            let share = LEAD + (1.0 - 2.0 * LEAD) * (f64::from(corner) + 0.5) / f64::from(CORNERS);
            let side = if corner % 2 == 0 {
                COIL_RADIUS
            } else {
                -COIL_RADIUS
            };
            points.push(self.offset(between(from, to, share), direction(from, to), [0.0, side]));
        }
        points.extend([between(from, to, 1.0 - LEAD), to]);
        points
    }

    /// Its outer end lies on the link that it turns.
    fn spiral(&mut self, spring: &Spring) -> Option<()> {
        let (Driven::Angle { link, .. } | Driven::RelativeAngle(_, link)) = spring.spans else {
            return None;
        };
        let hub_in = |pose: &Configuration| self.seat_of(pose, spring.spans).zip(pose.angles[link]);
        let (hub, angle) = hub_in(self.pose)?;
        let point = |step: u8| {
            let share = f64::from(step) / f64::from(SPIRAL_CHORDS);
            let radius = SPIRAL_RADII[0] + share * (SPIRAL_RADII[1] - SPIRAL_RADII[0]);
            polar(
                hub,
                radius * self.pixel,
                angle - (1.0 - share) * SPIRAL_SWEEP,
            )
        };
        let mut layer = self.moving_layer(&spring.name, hub_in);
        layer.add(
            Shape::Path((0..=SPIRAL_CHORDS).map(point).collect()),
            Style::Solid,
        );

        let side = angle + 180.0;
        let rim = |hub: Point| polar(hub, SPIRAL_RADII[1] * self.pixel, side);
        let label = Label {
            frames: self.in_frames(|pose| self.seat_of(pose, spring.spans).map(rim)),
            ..Label::new(&spring.name, Style::Note, rim(hub), side)
        };
        self.labels.push(label);
        self.layers.push(layer);
        Some(())
    }
}
