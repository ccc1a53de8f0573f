//! The list of what is given: the pivots, the links, the sliders, the drives and the markers.

use super::explainer::Explainer;
use crate::analysis::GuideLine;
use crate::model::{DriveId, Line, LinkId, MarkerId, Place, SliderId};
use crate::text::shortened;

impl Explainer<'_, '_> {
    pub(super) fn givens(&mut self) {
        let model = self.study.model;
        let mut lines = Vec::new();
        for (id, point) in model.points.iter_enumerated() {
            if point.ground.is_some() {
                let at = self.pose.points[id].map_or([None; 2], |at| at.map(Some));
                lines.push(format!(
                    "{} is fixed at {}.",
                    point.name,
                    self.given_place(at)
                ));
            }
        }
        lines.extend(model.links.keys().flat_map(|id| self.given_link(id)));
        lines.extend(model.sliders.keys().filter_map(|id| self.given_slider(id)));
        lines.extend(model.drives.keys().filter_map(|id| self.given_drive(id)));
        lines.extend(model.markers.keys().map(|id| self.given_marker(id)));
        self.heading("Given");
        self.list(lines);
        self.say(
            "Angles count counter-clockwise from the x axis. Each step works with unrounded \
             values, so its last digit may differ from what the printed numbers give.",
        );
    }

    /// A line for the link, and one for each of its further points.
    fn given_link(&self, id: LinkId) -> Vec<String> {
        let link = &self.study.model.links[id];
        let (name, [from, to]) = (&link.name, self.ends_of(id).map(|end| self.name(end)));
        let length = self.given_length(self.study.link_length(id));
        let measured = if link.is_measured { ", as drawn" } else { "" };
        let mut line = format!("{name} runs from {from} to {to} and is {length} long{measured}.");
        if self.drive_of_link(id).is_none() {
            line += &format!(" Its angle is {}.", self.link_angle_symbol(id).name());
        }

        let mut lines = vec![line];
        for further in &link.points[2..] {
            if !matches!(further.place, Place::Unknown) {
                let point = self.name(further.point);
                let at = self.given_place(self.study.local_coordinates(id, further.point));
                lines.push(format!(
                    "{point} lies on {name} at {at}, along it from {from} and to its left."
                ));
            }
        }
        lines
    }

    fn given_slider(&self, id: SliderId) -> Option<String> {
        let model = self.study.model;
        let (name, guide) = (&model.sliders[id].name, model.sliders[id].guide?);
        let line = if let Line::OnLink {
            origin, through, ..
        } = guide.line
        {
            format!("from {} through {}", self.name(origin), self.name(through))
        } else {
            let GuideLine { origin, angle } = GuideLine::of(self.study, self.pose, id)?;
            let origin = self.given_place(origin.map(Some));
            format!("from {origin} at {}", self.angles.exact(angle))
        };
        let rider = match guide.prismatic {
            Some(link) => &model.links[link].name,
            None => self.name(guide.point),
        };
        let slide = self.slide_symbol(id).name();
        Some(format!(
            "{name} keeps {rider} on the line {line}; {slide} is how far along."
        ))
    }

    fn given_drive(&self, id: DriveId) -> Option<String> {
        let drive = &self.study.model.drives[id];
        let start = self.study.ruler_of(id).exact(self.pose.drives[id]?);
        // As the file has it: "angle(crank)" in `drive theta = angle(crank) from 0 to 90`.
        let statement = drive.statement.of(self.study.source);
        let (_, after_name) = statement.split_once('=').unwrap_or_default();
        let target = after_name.split_inclusive(')').next().unwrap_or_default();
        let (name, target) = (&drive.name, shortened(target.trim()));
        if drive.law.is_some() {
            let (_, clause) = after_name.split_once(')').unwrap_or_default();
            let clause = shortened(clause.trim());
            return Some(format!(
                "The drive {name} sets {target} and {clause}, so it starts at {start}."
            ));
        }
        Some(format!(
            "The drive {name} sets {target} and starts at {start}."
        ))
    }

    fn given_marker(&self, id: MarkerId) -> String {
        let marker = &self.study.model.markers[id];
        let (_, rule) = marker
            .statement
            .of(self.study.source)
            .split_once('=')
            .unwrap_or_default();
        let place = match self.pose.markers[id] {
            Some([x, y]) => format!("is ({}, {})", self.lengths.show(x), self.lengths.show(y)),
            None => "has no place".to_owned(),
        };
        format!(
            "{} marks {}, which {place} at the start.",
            marker.name,
            shortened(rule.trim())
        )
    }

    fn given_length(&self, length: Option<f64>) -> String {
        length.map_or("unknown".to_owned(), |length| self.lengths.exact(length))
    }

    fn given_place(&self, [x, y]: [Option<f64>; 2]) -> String {
        format!("({}, {})", self.given_length(x), self.given_length(y))
    }
}
