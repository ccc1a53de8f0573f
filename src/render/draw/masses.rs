//! The quartered circle at each centre of mass. Sizes are in pixels.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Shape, Style};
use crate::analysis::{Configuration, Ruler};
use crate::model::Dimension;
use crate::plane::{Point, in_frame, polar};
use crate::solve::{PlannedMass, Site};

const MOST_MASSES: usize = 100;
/// Wider than a pin, so that it shows round one.
const RADIUS: f64 = 8.0;
const CHORDS_OF_A_QUARTER: u8 = 6;
const LABEL_SIDE: f64 = -45.0;

impl Canvas<'_, '_> {
    pub fn masses(&mut self) {
        for mass in self.study.plan.masses.iter().take(MOST_MASSES) {
            self.mass(mass);
        }
    }

    /// Those that have a place in this pose.
    pub fn centres_of_mass(&self, pose: &Configuration) -> Vec<Point> {
        let masses = self.study.plan.masses.iter().take(MOST_MASSES);
        masses
            .filter_map(|mass| Some(self.place_of_mass(pose, mass)?.0))
            .collect()
    }

    fn mass(&mut self, mass: &PlannedMass) -> Option<()> {
        let (centre, _) = self.place_of_mass(self.pose, mass)?;
        let mut layer = self.moving_layer("all-masses", |pose| self.place_of_mass(pose, mass));
        // A counterweight lies off its link, and a line shows what carries it.
        if let Site::OnLink(link, _) = mass.site {
            let first = self.study.model.links[link].points[0].point;
            layer.line(self.pose.points[first]?, centre, Style::Thin);
        }
        let radius = RADIUS * self.pixel;
        layer.add(Shape::Circle { centre, radius }, Style::Pin);
        for from in [90.0, 270.0] {
            let angle = |step: u8| from + 90.0 * f64::from(step) / f64::from(CHORDS_OF_A_QUARTER);
            let arc = (0..=CHORDS_OF_A_QUARTER).map(|step| polar(centre, radius, angle(step)));
            layer.add(Shape::Polygon(arc.chain([centre]).collect()), Style::Dot);
        }
        self.layers.push(layer);

        let amount = self.study.design().value(mass.mass);
        if !self.is_animated() && amount.is_finite() {
            let text = Ruler::new(self.study.model, Dimension::MASS, amount).exact(amount);
            let rim = polar(centre, radius, LABEL_SIDE);
            self.labels
                .push(Label::new(text, Style::Note, rim, LABEL_SIDE));
        }
        Some(())
    }

    /// Its centre, and the angle of the link that it is on.
    fn place_of_mass(&self, pose: &Configuration, mass: &PlannedMass) -> Option<(Point, f64)> {
        let model = self.study.model;
        match mass.site {
            Site::Pin(point) => Some((pose.points[point]?, 0.0)),
            Site::Block(slider) => Some((pose.points[model.sliders[slider].guide?.point]?, 0.0)),
            Site::OnLink(link, local) => {
                let local = local.value(&self.study.design().values);
                let (first, angle) = (model.links[link].points[0].point, pose.angles[link]?);
                let centre = in_frame(pose.points[first]?, angle, local);
                local
                    .iter()
                    .all(|part| part.is_finite())
                    .then_some((centre, angle))
            }
            Site::Along(_) => None,
        }
    }
}
