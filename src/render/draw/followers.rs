//! Shows what each follower follows: a chain line from what it reads to what it sets.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Layer, Style};
use crate::analysis::Configuration;
use crate::model::{DriveId, Driven, Measure, Term};
use crate::plane::{Point, between, direction};
use crate::text::{list, shortened};

/// Of the measures that a law reads, so many are shown.
const MOST_LEADERS: usize = 3;

impl Canvas<'_, '_> {
    pub fn followers(&mut self) {
        for follower in self.study.model.followers() {
            self.follower(follower);
        }
    }

    /// Where an angle has its corner, a cylinder its middle, and a slide its block.
    pub fn seat_of(&self, pose: &Configuration, driven: Driven) -> Option<Point> {
        self.seat_of_measure(pose, Measure::from(driven))
    }

    fn follower(&mut self, id: DriveId) -> Option<()> {
        let (model, drive) = (self.study.model, &self.study.model.drives[id]);
        let (target, leaders) = (drive.target?, self.leaders(id));
        let seat = self.seat_of(self.pose, target)?;

        let mut layer = Layer::new(&drive.name);
        for &(measure, _) in &leaders {
            let ends = |pose: &Configuration| {
                Some(vec![
                    self.seat_of_measure(pose, measure)?,
                    self.seat_of(pose, target)?,
                ])
            };
            self.add_flexing(&mut layer, ends, Style::CentreLine);
        }
        self.layers.push(layer);

        let (first, _) = *leaders.first()?;
        let from = self.seat_of_measure(self.pose, first)?;
        let names = list(leaders.into_iter().map(|(_, text)| text), "and");
        let text = format!("{} follows {names}", model.drives[id].name);
        let middle = |pose: &Configuration| {
            Some(between(
                self.seat_of_measure(pose, first)?,
                self.seat_of(pose, target)?,
                0.5,
            ))
        };
        let label = Label {
            frames: self.in_frames(middle),
            ..Label::along(
                text,
                Style::Note,
                [from, seat],
                direction(from, seat) - 90.0,
            )
        };
        self.labels.push(label);
        Some(())
    }

    /// What the follower's law reads, each as it is written.
    fn leaders(&self, follower: DriveId) -> Vec<(Measure, String)> {
        let model = self.study.model;
        let mut leaders: Vec<(Measure, String)> = Vec::new();
        for part in model.moving_parts(model.drives[follower].law) {
            let expr = &model.exprs[part];
            let Term::Measure(measure) = expr.term else {
                continue;
            };
            let text = shortened(expr.span.of(self.study.source));
            if leaders.len() < MOST_LEADERS && leaders.iter().all(|(_, known)| *known != text) {
                leaders.push((measure, text));
            }
        }
        leaders
    }

    fn seat_of_measure(&self, pose: &Configuration, measure: Measure) -> Option<Point> {
        let model = self.study.model;
        let point = match measure {
            Measure::Drive(drive) => return self.seat_of(pose, model.drives[drive].target?),
            Measure::Distance(from, to) => {
                return Some(between(pose.points[from]?, pose.points[to]?, 0.5));
            }
            Measure::X(point)
            | Measure::Y(point)
            | Measure::Direction(point, _)
            | Measure::InteriorAngle([_, point, _])
            | Measure::Transmission(point) => point,
            Measure::Slide(slider) => model.sliders[slider].guide?.point,
            Measure::LinkAngle(link) => model.links[link].points[0].point,
            Measure::RelativeAngle(first, second) => model
                .common_pin(first, second)
                .unwrap_or(model.links[second].points[0].point),
        };
        pose.points[point]
    }
}
