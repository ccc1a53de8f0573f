//! A tidied sketch as statements.
//!
//! Its points are written as drawn, so its links need no lengths and no `branch`.

use super::followers::SketchFollower;
use super::meshes::Coordinate;
use super::names::Names;
use super::sketch::{
    GROUND, Sketch, SketchBodyId, SketchInput, SketchPointId, Slot, SlotId, Target,
};
use crate::ids::{TiVec, ti_vec};
use crate::numeric::RADIANS_PER_DEGREE;
use crate::plane::{along_and_left, direction, distance, signed};
use crate::precision;
use crate::text::{fixed, shortened, significant};

/// Remarks are wrapped at this column.
const WIDTH: usize = 100;
/// Coordinates have so many decimals at a size from 1 to 10. That is two more than the checker
/// resolves, so that a parallelogram stays one.
const DECIMALS_AT_UNIT_SIZE: f64 = 11.0;
/// For a line's angle in degrees, which is about as fine.
const ANGLE_DECIMALS: usize = 10;
/// A travel's ends need not fit anything, so they have so many decimals fewer than coordinates…
const FEWER_TRAVEL_DECIMALS: usize = 6;
/// …but at least so many.
const LEAST_TRAVEL_DECIMALS: usize = 4;
/// An end within this share of its last decimal of a round number is that number.
const ROUND_END: f64 = 1e-7;
/// A ratio within this share of a fraction is that fraction. The start pose then moves by less than
/// the checker resolves.
const ROUND_RATIO: f64 = 1e-11;
/// The significant digits of a speed.
const SPEED_DIGITS: usize = 8;
/// Those that an `f64` always holds.
const MOST_DIGITS: usize = 15;

impl Sketch {
    pub fn text(&self) -> String {
        let writer = Writer::new(self);
        let mut blocks = vec![
            writer.heading(),
            writer.points(),
            writer.links() + &writer.sliders(),
            writer.drives() + &writer.followers(),
        ];
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n")
    }

    /// The value that the written drive has in the drawing.
    pub fn drawn_value(&self, target: Target) -> f64 {
        match target {
            Target::Turn {
                against, turned, ..
            } => signed(self.drawn_angle(turned) - self.drawn_angle(against)),
            Target::Cylinder([from, to]) => distance(self.at(from), self.at(to)),
            Target::Slide(slot) => {
                let slot = &self.slots[slot];
                // A line without ends is written from where its point is drawn.
                let Some(ends) = slot.ends else { return 0.0 };
                let [from, to] = ends.map(|end| self.at(end));
                along_and_left(from, direction(from, to), self.at(slot.point))[0]
            }
        }
    }

    pub fn drawn_coordinate(&self, coordinate: Coordinate) -> f64 {
        match coordinate {
            Coordinate::Angle(body) => self.drawn_angle(body),
            Coordinate::Slide(slot) => self.drawn_value(Target::Slide(slot)),
        }
    }

    fn drawn_angle(&self, body: SketchBodyId) -> f64 {
        if body == GROUND {
            return 0.0;
        }
        let points = &self.bodies[body].points;
        direction(self.at(points[0]), self.at(points[1]))
    }

    /// The points that some statement names. One that only the ground holds is left out.
    fn written_points(&self) -> Vec<SketchPointId> {
        let is_written = |&point: &SketchPointId| {
            self.links().any(|link| self.holds(link, point)) || self.is_point_used(point, None)
        };
        self.points.keys().filter(is_written).collect()
    }

    pub fn written_links(&self) -> Vec<SketchBodyId> {
        let is_written = |&link: &SketchBodyId| !self.bodies[link].points.is_empty();
        self.links().filter(is_written).collect()
    }
}

struct Writer<'a> {
    sketch: &'a Sketch,
    names: Identifiers,
    /// Of coordinates.
    decimals: usize,
}

/// What each part is called in the text. Empty for one that is not written.
struct Identifiers {
    points: TiVec<SketchPointId, String>,
    bodies: TiVec<SketchBodyId, String>,
    slots: TiVec<SlotId, String>,
    inputs: Vec<String>,
    followers: Vec<String>,
}

impl Identifiers {
    fn of(sketch: &Sketch) -> Identifiers {
        let (written_points, written_links) = (sketch.written_points(), sketch.written_links());
        let mut points = ti_vec![String::new(); sketch.points.len()];
        let mut bodies = ti_vec![String::new(); sketch.bodies.len()];
        let mut slots = ti_vec![String::new(); sketch.slots.len()];

        // The file's own names come first, so that no made-up one takes their place.
        let mut names = Names::default();
        let mut keep = |name: &str, prefix: &str| names.like(name, prefix).unwrap_or_default();
        for &link in &written_links {
            bodies[link] = keep(&sketch.bodies[link].name, "link");
        }
        for &point in &written_points {
            points[point] = keep(&sketch.points[point].name, "P");
        }
        for (id, slot) in sketch.slots.iter_enumerated() {
            slots[id] = keep(&slot.name, "block");
        }

        for point in written_points {
            if points[point].is_empty() {
                points[point] = names.lettered();
            }
        }
        for link in written_links {
            if bodies[link].is_empty() {
                let is_crank = sketch
                    .inputs
                    .iter()
                    .any(|it| it.target.crank() == Some(link));
                bodies[link] = if is_crank {
                    names.numbered("crank", false)
                } else {
                    names.numbered("link", true)
                };
            }
        }
        for name in slots.iter_mut().filter(|name| name.is_empty()) {
            *name = names.numbered("block", sketch.slots.len() > 1);
        }
        let mut inputs = Vec::new();
        for input in &sketch.inputs {
            let stem = match input.target {
                Target::Turn { .. } => "theta",
                Target::Cylinder(_) | Target::Slide(_) => "s",
            };
            inputs.push(names.numbered(stem, sketch.inputs.len() > 1));
        }
        let mut followers = Vec::new();
        for follower in &sketch.followers {
            let stem = match follower.coordinate {
                Coordinate::Angle(_) => "phi",
                Coordinate::Slide(_) => "rack",
            };
            followers.push(names.numbered(stem, sketch.followers.len() > 1));
        }
        Identifiers {
            followers,
            points,
            bodies,
            slots,
            inputs,
        }
    }
}

impl Writer<'_> {
    fn new(sketch: &Sketch) -> Writer<'_> {
        Writer {
            sketch,
            names: Identifiers::of(sketch),
            decimals: (DECIMALS_AT_UNIT_SIZE - sketch.size().log10().floor()).max(0.0) as usize,
        }
    }

    /// The comment at the top, with each remark once, and the units.
    fn heading(&self) -> String {
        let Sketch { tool, remarks, .. } = self.sketch;
        let mut text = match &self.sketch.title {
            Some(title) => format!("# {}, imported from {tool}.\n", shortened(title)),
            None => format!("# Imported from {tool}.\n"),
        };
        for (index, remark) in remarks.iter().enumerate() {
            if !remarks[..index].contains(remark) {
                text += &as_comment(remark);
            }
        }
        text + &format!("units {}, deg\n", self.unit())
    }

    /// Those of the ground first.
    fn points(&self) -> String {
        let (mut fixed, mut moving) = (String::new(), String::new());
        for point in self.sketch.written_points() {
            let (name, at) = (&self.names.points[point], self.coordinates(point));
            if self.sketch.holds(GROUND, point) {
                fixed += &format!("ground {name} = {at}\n");
            } else {
                moving += &format!("joint {name} = {at}\n");
            }
        }
        fixed + &moving
    }

    fn links(&self) -> String {
        let statement = |link: SketchBodyId| {
            let points = self.list(&self.sketch.bodies[link].points);
            format!("link {}({points})\n", self.names.bodies[link])
        };
        let links = self.sketch.written_links();
        links.into_iter().map(statement).collect()
    }

    fn sliders(&self) -> String {
        let slots = self.sketch.slots.iter().zip(&self.names.slots);
        slots.map(|(slot, name)| self.slider(slot, name)).collect()
    }

    fn drives(&self) -> String {
        let inputs = self.sketch.inputs.iter().zip(&self.names.inputs);
        inputs
            .map(|(input, name)| self.drive(input, name))
            .collect()
    }

    fn followers(&self) -> String {
        let followers = self.sketch.followers.iter().zip(&self.names.followers);
        followers
            .map(|(follower, name)| self.follower(follower, name))
            .collect()
    }

    fn follower(&self, follower: &SketchFollower, name: &str) -> String {
        let is_angle = |coordinate| matches!(coordinate, Coordinate::Angle(_));
        let mut terms = Vec::new();
        for &(coordinate, ratio) in &follower.terms {
            let factor = match (is_angle(follower.coordinate), is_angle(coordinate)) {
                (false, true) => format!(
                    "{} {}/rad",
                    fraction(ratio / RADIANS_PER_DEGREE),
                    self.unit()
                ),
                (true, false) => format!(
                    "{} rad/{}",
                    fraction(ratio * RADIANS_PER_DEGREE),
                    self.unit()
                ),
                _ => fraction(ratio),
            };
            terms.push(format!("{factor} * {}", self.reading_of(coordinate)));
        }
        let offset = trimmed(follower.offset, ANGLE_DECIMALS);
        if offset != "0" || terms.is_empty() {
            terms.push(offset);
        }
        let law = terms.join(" + ").replace("+ -", "- ");
        format!(
            "drive {name} = {} follows {law}\n",
            self.coordinate(follower.coordinate)
        )
    }

    /// The name of the input that sets it, or else its measure.
    fn reading_of(&self, coordinate: Coordinate) -> String {
        let measure = self.coordinate(coordinate);
        let mut inputs = self.sketch.inputs.iter().zip(&self.names.inputs);
        let input = inputs.find(|(input, _)| self.measure(input.target) == measure);
        input.map_or(measure, |(_, name)| name.clone())
    }

    fn coordinate(&self, coordinate: Coordinate) -> String {
        match coordinate {
            Coordinate::Angle(body) => format!("angle({})", self.names.bodies[body]),
            Coordinate::Slide(slot) => self.measure(Target::Slide(slot)),
        }
    }

    fn slider(&self, slot: &Slot, name: &str) -> String {
        let sliding = match slot.rider {
            Some(rider) => &self.names.bodies[rider],
            None => &self.names.points[slot.point],
        };
        let line = match slot.ends {
            Some(ends) => self.list(&ends),
            None => {
                let angle = trimmed(slot.angle, ANGLE_DECIMALS);
                format!("{}, {angle}", self.coordinates(slot.point))
            }
        };
        format!("slider {name}({sliding}) along line({line})\n")
    }

    fn drive(&self, input: &SketchInput, name: &str) -> String {
        let mut text = format!("drive {name} = {}", self.measure(input.target));
        if let Some(travel) = input.travel {
            let [from, to] = self.travel_ends(input.target, travel);
            text += &format!(" from {from} to {to}");
        }
        if let Some(speed) = input.speed {
            let unit = match input.target {
                Target::Turn { .. } => "rpm".to_owned(),
                Target::Cylinder(_) | Target::Slide(_) => format!("{}/s", self.unit()),
            };
            text += &format!(" speed {} {unit}", significant(speed, SPEED_DIGITS));
        }
        text + "\n"
    }

    fn measure(&self, target: Target) -> String {
        let bodies = &self.names.bodies;
        match target {
            Target::Turn {
                against, turned, ..
            } => match against {
                GROUND => format!("angle({})", bodies[turned]),
                _ => format!("angle({}, {})", bodies[against], bodies[turned]),
            },
            Target::Cylinder(ends) => format!("distance({})", self.list(&ends)),
            Target::Slide(slot) => format!("slide({})", self.names.slots[slot]),
        }
    }

    /// They are rounded outward, so that the drawn start stays between them.
    fn travel_ends(&self, target: Target, [from, to]: [f64; 2]) -> [String; 2] {
        let drawn = self.sketch.drawn_value(target);
        let decimals = self.decimals.saturating_sub(FEWER_TRAVEL_DECIMALS);
        let decimals = decimals.max(LEAST_TRAVEL_DECIMALS);
        let (steps_per_unit, forward) = (10f64.powi(decimals as i32), (to - from).signum());
        [(from, -forward), (to, forward)].map(|(end, outward)| {
            let steps = (outward * (drawn + end) * steps_per_unit - ROUND_END).ceil();
            trimmed(outward * steps / steps_per_unit, decimals)
        })
    }

    fn list(&self, points: &[SketchPointId]) -> String {
        let names: Vec<&str> = points.iter().map(|&it| &*self.names.points[it]).collect();
        names.join(", ")
    }

    fn coordinates(&self, point: SketchPointId) -> String {
        let [x, y] = self.sketch.at(point).map(|it| trimmed(it, self.decimals));
        format!("({x}, {y})")
    }

    fn unit(&self) -> &'static str {
        self.sketch.unit.map_or("mm", |unit| unit.spellings[0])
    }
}

/// Wrapped lines that start with `#`.
fn as_comment(remark: &str) -> String {
    let (mut text, mut line) = (String::new(), "#".to_owned());
    for word in remark.split(' ') {
        if line.len() + word.len() >= WIDTH {
            text += &format!("{line}\n");
            line = "#".to_owned();
        }
        line += &format!(" {word}");
    }
    format!("{text}{line}\n")
}

/// As a fraction if it is one but for rounding, since only such a ratio makes the motion repeat.
fn fraction(ratio: f64) -> String {
    for below in 1..=precision::LONGEST_GEARED_CYCLE {
        let above = ratio * f64::from(below);
        if (above - above.round()).abs() <= ROUND_RATIO * above.abs() {
            let above = significant(above.round(), MOST_DIGITS);
            return if below == 1 {
                above
            } else {
                format!("{above}/{below}")
            };
        }
    }
    significant(ratio, MOST_DIGITS)
}

/// Rounded to so many decimals, without trailing zeros.
fn trimmed(value: f64, decimals: usize) -> String {
    significant(fixed(value, decimals).parse().unwrap_or(value), MOST_DIGITS)
}
