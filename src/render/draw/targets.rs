//! A ring at each row of a target, and a line from it to where its point is in the matched pose.
//!
//! A target without a point, such as a function, has no place in the plane and is not drawn.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Layer, Shape, Style};
use crate::model::{Column, Row, TargetId};
use crate::plane::{Point, polar};

/// In pixels.
const RING: f64 = 4.0;
/// The stroke that shows the direction of a body's position.
const POINTER: f64 = 18.0;
/// With more rows the rings shrink to dots, or they would hide the path.
const MOST_RINGS: usize = 60;
const DOT: f64 = 1.2;

/// One point of one row.
pub(super) struct DrawnRow {
    pub wanted: Point,
    /// `None` if the target has no fit.
    reached: Option<Point>,
    /// The row's angle, if it has just one.
    direction: Option<f64>,
    target: TargetId,
    is_first: bool,
}

impl Canvas<'_, '_> {
    pub fn rows_of_targets(&self) -> Vec<DrawnRow> {
        let (study, mut drawn) = (self.study, Vec::new());
        for (id, target) in study.model.targets.iter_enumerated() {
            let indices = |keep: fn(&Column) -> bool| -> Vec<usize> {
                (0..target.columns.len())
                    .filter(|&it| keep(&target.columns[it]))
                    .collect()
            };
            let (points, angles) = (indices(|it| it.starts_point), indices(|it| it.is_angle));
            let fit = points.first().and_then(|_| study.fit(id));
            let cell = |row: &Row, column: usize| study.fixed(row.cells[column]);
            for (index, row) in target.rows.iter().enumerate() {
                let values = fit.as_ref().map(|fit| &fit.rows[index].values);
                drawn.extend(points.iter().filter_map(|&x| {
                    Some(DrawnRow {
                        wanted: [cell(row, x)?, cell(row, x + 1)?],
                        reached: values.map(|values| [values[x], values[x + 1]]),
                        direction: angles
                            .first()
                            .filter(|_| angles.len() == 1)
                            .and_then(|&it| cell(row, it)),
                        target: id,
                        is_first: index == 0,
                    })
                }));
            }
        }
        drawn
    }

    pub fn targets(&mut self, rows: &[DrawnRow]) {
        for rows in rows.chunk_by(|a, b| a.target == b.target) {
            let target = &self.study.model.targets[rows[0].target];
            let mut layer = Layer::new(&target.name);
            let radius = self.pixel * if rows.len() > MOST_RINGS { DOT } else { RING };
            for row in rows {
                let centre = row.wanted;
                layer.add(Shape::Circle { centre, radius }, Style::Goal);
                if let Some(reached) = row.reached {
                    layer.line(centre, reached, Style::Goal);
                }
                if let Some(direction) = row.direction {
                    let [from, to] =
                        [radius, POINTER * self.pixel].map(|reach| polar(centre, reach, direction));
                    layer.line(from, to, Style::Thin);
                }
                if row.is_first {
                    self.labels
                        .push(Label::new(&target.name, Style::Note, centre, 45.0));
                }
            }
            self.layers.push(layer);
        }
    }
}
