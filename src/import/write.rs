//! A tidied sketch as statements. Its points are written as drawn, so its links need no lengths and no `branch`.

use super::names::Names;
use super::sketch::{BodyId, GROUND, Input, PointId, Sketch, Slot, Target};
use crate::render::plane::{along_and_left, direction, distance, signed};
use crate::text::{fixed, shortened, significant};

struct Writer<'a> {
    sketch: &'a Sketch,
    /// Empty for what is not written.
    points: Vec<String>,
    bodies: Vec<String>,
    slots: Vec<String>,
    inputs: Vec<String>,
    decimals: usize,
}

const WIDTH: usize = 100;

impl Sketch {
    pub fn text(&self) -> String {
        let writer = Writer::new(self);
        let is_written = |point: &PointId| !writer.points[*point].is_empty();
        let place = |keyword: &'static str, is_ground: bool| {
            let points = (0..self.points.len())
                .filter(is_written)
                .filter(|&point| self.holds(GROUND, point) == is_ground);
            points
                .map(|point| {
                    format!(
                        "{keyword} {} = {}\n",
                        writer.points[point],
                        writer.place(point)
                    )
                })
                .collect::<String>()
        };
        let link = |body: BodyId| {
            let points: Vec<&str> = self.bodies[body]
                .points
                .iter()
                .map(|&point| &*writer.points[point])
                .collect();
            (!points.is_empty())
                .then(|| format!("link {}({})\n", writer.bodies[body], points.join(", ")))
        };
        let sliders = self
            .slots
            .iter()
            .zip(&writer.slots)
            .map(|(slot, name)| writer.slider(slot, name));
        let blocks = [
            writer.heading(),
            place("ground", true) + &place("joint", false),
            (1..self.bodies.len())
                .filter_map(link)
                .chain(sliders)
                .collect(),
            self.inputs
                .iter()
                .zip(&writer.inputs)
                .map(|(input, name)| writer.drive(input, name))
                .collect(),
        ];
        blocks
            .into_iter()
            .filter(|block| !block.is_empty())
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// The drive's value as drawn.
    pub fn drawn_value(&self, target: Target) -> f64 {
        let at = |point: PointId| self.points[point].at;
        let angle = |body: BodyId| {
            if body == GROUND {
                0.0
            } else {
                direction(
                    at(self.bodies[body].points[0]),
                    at(self.bodies[body].points[1]),
                )
            }
        };
        match target {
            Target::Turn([against, turned], _) => signed(angle(turned) - angle(against)),
            Target::Cylinder([from, to]) => distance(at(from), at(to)),
            Target::Slide(slot) => self.slots[slot].ends.map_or(0.0, |[from, to]| {
                along_and_left(
                    at(from),
                    direction(at(from), at(to)),
                    at(self.slots[slot].point),
                )[0]
            }),
        }
    }

    pub fn is_written(&self, point: PointId) -> bool {
        self.bodies[1..]
            .iter()
            .any(|body| body.points.contains(&point))
            || self.slots.iter().any(|slot| {
                slot.point == point || slot.ends.is_some_and(|ends| ends.contains(&point))
            })
            || self.inputs.iter().any(
                |input| matches!(input.target, Target::Cylinder(ends) if ends.contains(&point)),
            )
    }
}

impl<'a> Writer<'a> {
    fn new(sketch: &'a Sketch) -> Writer<'a> {
        // The file's own names come first, so that no made-up one takes their place.
        let mut names = Names::default();
        let is_link = |body: BodyId| body != GROUND && !sketch.bodies[body].points.is_empty();
        let bodies: Vec<_> = (0..sketch.bodies.len())
            .map(|body| is_link(body).then(|| names.like(&sketch.bodies[body].name, "link")))
            .collect();
        let points: Vec<_> = (0..sketch.points.len())
            .map(|point| {
                sketch
                    .is_written(point)
                    .then(|| names.like(&sketch.points[point].name, "P"))
            })
            .collect();
        let slots: Vec<_> = sketch
            .slots
            .iter()
            .map(|slot| names.like(&slot.name, "block"))
            .collect();
        let is_crank = |body: BodyId| {
            sketch.inputs.iter().any(
                |input| matches!(input.target, Target::Turn(pair, _) if pair == [GROUND, body]),
            )
        };
        let points = points
            .into_iter()
            .map(|name| {
                name.map_or(String::new(), |name| {
                    name.unwrap_or_else(|| names.lettered())
                })
            })
            .collect();
        let made_up = |(body, name): (BodyId, Option<Option<String>>)| {
            name.map_or(String::new(), |name| {
                name.unwrap_or_else(|| {
                    if is_crank(body) {
                        names.numbered("crank", false)
                    } else {
                        names.numbered("link", true)
                    }
                })
            })
        };
        let bodies = bodies.into_iter().enumerate().map(made_up).collect();
        let slots = slots
            .into_iter()
            .map(|name| name.unwrap_or_else(|| names.numbered("block", sketch.slots.len() > 1)))
            .collect();
        let input = |input: &Input| {
            names.numbered(
                if let Target::Turn(..) = input.target {
                    "theta"
                } else {
                    "s"
                },
                sketch.inputs.len() > 1,
            )
        };
        let inputs = sketch.inputs.iter().map(input).collect();
        // Enough that a parallelogram stays one to the checker's tolerance.
        let decimals = (11.0 - sketch.size().log10().floor()).max(0.0) as usize;
        Writer {
            sketch,
            points,
            bodies,
            slots,
            inputs,
            decimals,
        }
    }

    fn heading(&self) -> String {
        let sketch = self.sketch;
        let title = sketch
            .title
            .as_ref()
            .map_or("Imported".to_owned(), |title| {
                format!("{}, imported", shortened(title))
            });
        let mut lines = vec![format!("# {title} from {}.", sketch.tool)];
        for remark in sketch
            .remarks
            .iter()
            .enumerate()
            .filter(|(index, remark)| !sketch.remarks[..*index].contains(remark))
            .map(|(_, remark)| remark)
        {
            lines.push("#".to_owned());
            for word in remark.split(' ') {
                lines.extend(
                    lines
                        .last()
                        .is_some_and(|line| line.len() + word.len() >= WIDTH)
                        .then(|| "#".to_owned()),
                );
                lines
                    .last_mut()
                    .into_iter()
                    .for_each(|line| *line += &format!(" {word}"));
            }
        }
        format!("{}\nunits {}, deg\n", lines.join("\n"), self.unit())
    }

    fn unit(&self) -> &'static str {
        self.sketch.unit.map_or("mm", |unit| unit.spellings[0])
    }

    fn place(&self, point: PointId) -> String {
        let [x, y] = self.sketch.points[point]
            .at
            .map(|part| trimmed(part, self.decimals));
        format!("({x}, {y})")
    }

    fn slider(&self, slot: &Slot, name: &str) -> String {
        let rider = slot
            .rider
            .map_or(&self.points[slot.point], |rider| &self.bodies[rider]);
        let line = match slot.ends {
            Some([from, to]) => format!("{}, {}", self.points[from], self.points[to]),
            None => format!("{}, {}", self.place(slot.point), trimmed(slot.angle, 10)),
        };
        format!("slider {name}({rider}) along line({line})\n")
    }

    fn drive(&self, input: &Input, name: &str) -> String {
        let (target, per) = match input.target {
            Target::Turn([GROUND, turned], _) => {
                (format!("angle({})", self.bodies[turned]), "rpm".to_owned())
            }
            Target::Turn([against, turned], _) => (
                format!("angle({}, {})", self.bodies[against], self.bodies[turned]),
                "rpm".to_owned(),
            ),
            Target::Cylinder([from, to]) => (
                format!("distance({}, {})", self.points[from], self.points[to]),
                format!("{}/s", self.unit()),
            ),
            Target::Slide(slot) => (
                format!("slide({})", self.slots[slot]),
                format!("{}/s", self.unit()),
            ),
        };
        let travel = input.travel.map_or(String::new(), |[from, to]| {
            // Rounded outward, so that the drawn start lies within it.
            let (drawn, decimals) = (
                self.sketch.drawn_value(input.target),
                self.decimals.saturating_sub(6).max(4),
            );
            let (steps, forward) = (10f64.powi(decimals as i32), (to - from).signum());
            let [from, to] = [(from, -forward), (to, forward)].map(|(end, way)| {
                trimmed(
                    way * (way * (drawn + end) * steps - 1e-7).ceil() / steps,
                    decimals,
                )
            });
            format!(" from {from} to {to}")
        });
        let speed = input.speed.map_or(String::new(), |speed| {
            format!(" speed {} {per}", significant(speed, 8))
        });
        format!("drive {name} = {target}{travel}{speed}\n")
    }
}

fn trimmed(value: f64, decimals: usize) -> String {
    significant(fixed(value, decimals).parse().unwrap_or(value), 15)
}
