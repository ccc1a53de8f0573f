//! Linkage, by David Rector: XML with *connectors*, which are points, and links that list them.
//!
//! A connector may be an *anchor* on the ground, an *input* that turns its links, or a slider
//! between two other connectors. A link may be an *actuator*, which changes its length. Either can
//! be *fastened* to another, and then moves with it. A *ratio* joins two links as gears or by a chain.

use rustc_hash::FxHashMap;

use super::formats;
use super::meshes::{Contact, Mesh};
use super::sketch::{GROUND, Sketch, SketchBodyId, SketchInput, SketchPointId, Target};
use super::xml::{self, Element};
use crate::ids::TiVec;
use crate::model::find_unit;
use crate::text::quoted;

/// Coordinates are in so many to the inch, whatever unit the file shows.
const STEPS_PER_INCH: f64 = 96.0;
const MILLIMETRES_PER_INCH: f64 = 25.4;

pub fn read(text: &str) -> Result<Sketch, String> {
    let root = xml::parse(text)?
        .into_iter()
        .find(|element| element.name == "linkage2")
        .ok_or_else(formats::unknown)?;
    let (connectors, drawing): (Vec<&Element>, Vec<&Element>) =
        root.all("connector").partition(|it| is_of_mechanism(it));
    let links = root.all("link").chain(root.all("element"));

    let mut reader = Reader {
        sketch: Sketch::new("Linkage"),
        points: FxHashMap::default(),
        bodies: FxHashMap::default(),
        links: Vec::new(),
    };
    reader.read_each(connectors.iter().copied(), Reader::connector)?;
    reader.read_each(links.filter(|it| is_of_mechanism(it)), Reader::link)?;
    for ratio in root.all("ratios").flat_map(|it| it.all("ratio")) {
        reader.ratio(ratio)?;
    }
    reader.fasten_connectors(&connectors);
    reader.fasten_links();
    reader.read_each(connectors.iter().copied(), Reader::slider_and_input)?;

    let mut sketch = reader.sketch;
    if !drawing.is_empty() {
        sketch.remark("The drawing layer is left out.");
    }
    if !sketch.slots.is_empty() {
        sketch
            .remark("A slider's line has no ends here; in Linkage it stops at its two connectors.");
    }
    let shows_inches = |program: &Element| program.text("units").eq_ignore_ascii_case("inches");
    let (unit, per_inch) = if root.all("program").any(shows_inches) {
        ("in", 1.0)
    } else {
        ("mm", MILLIMETRES_PER_INCH)
    };
    sketch.scale(per_inch / STEPS_PER_INCH);
    sketch.unit = find_unit(unit);
    Ok(sketch)
}

struct Reader<'a> {
    sketch: Sketch,
    /// By id; of a repeated one the first counts, as in Linkage.
    points: FxHashMap<&'a str, SketchPointId>,
    bodies: FxHashMap<&'a str, SketchBodyId>,
    /// Each link that is no actuator, with its body as it was read.
    links: Vec<(&'a Element, SketchBodyId)>,
}

impl<'a> Reader<'a> {
    /// An error names the element.
    fn read_each(
        &mut self,
        elements: impl Iterator<Item = &'a Element>,
        read: fn(&mut Self, &'a Element) -> Result<(), String>,
    ) -> Result<(), String> {
        for element in elements {
            let (kind, id) = (&element.name, element.text("id"));
            read(self, element).map_err(|cause| format!("{kind} {}: {cause}", quoted(id)))?;
        }
        Ok(())
    }

    fn connector(&mut self, element: &'a Element) -> Result<(), String> {
        let at = [element.number("x")?, element.number("y")?];
        let point = self.sketch.read_point(element.text("name"), at)?;
        self.points.entry(element.text("id")).or_insert(point);
        if element.is_set("anchor") || element.is_set("input") {
            self.sketch.hold(GROUND, point);
        }
        Ok(())
    }

    fn link(&mut self, element: &'a Element) -> Result<(), String> {
        let mut points = self.listed_points(element, "connector")?;
        if let [first, second] = points[..]
            && element.is_set("actuator")
        {
            self.sketch.inputs.push(actuator(element, [first, second])?);
            return Ok(());
        }
        let fastened = element.all("fastenconnector");
        points.extend(fastened.filter_map(|child| self.points.get(child.text("id"))));
        let body = self.sketch.read_body(element.text("name"), &points)?;
        self.bodies.entry(element.text("id")).or_insert(body);
        self.links.push((element, body));
        Ok(())
    }

    /// Two gears, each a link on one connector. Their sizes are in proportion to their radii.
    fn ratio(&mut self, element: &Element) -> Result<(), String> {
        let is_chain = !element.text("type").eq_ignore_ascii_case("gears");
        let kind = if is_chain { "chain" } else { "pair of gears" };
        let [first, second] = Vec::from_iter(element.all("link"))[..] else {
            return Err(format!("a {kind} does not name two links"));
        };
        let ids = [first, second].map(|link| quoted(link.text("id")));
        let name = format!("the {kind} between links {} and {}", ids[0], ids[1]);
        let wheel = |link: &Element| {
            let body = *self.bodies.get(link.text("id"))?;
            let centre = self.sketch.at(*self.sketch.bodies[body].points.first()?);
            Some((body, centre))
        };
        let (Some(one), Some(other)) = (wheel(first), wheel(second)) else {
            return Err(format!("{name} names a link that is not there"));
        };
        let sizes = [first.number("size")?, second.number("size")?];
        if sizes.iter().any(|&size| size <= 0.0) {
            return Err(format!("{name} has a size that is not positive"));
        }
        let sense = if is_chain { 1.0 } else { -1.0 };
        self.sketch.add_mesh(Mesh {
            name,
            bodies: [one.0, other.0],
            contact: Contact::Wheels {
                centres: [one.1, other.1],
                radii: [sizes[0], sense * sizes[1]],
            },
        })
    }

    fn fasten_connectors(&mut self, connectors: &[&Element]) {
        for connector in connectors {
            if let Some(body) = self.fastened_to(connector) {
                self.sketch.hold(body, self.points[connector.text("id")]);
            }
        }
    }

    fn fasten_links(&mut self) {
        // By body as it was read: the one that it is a part of by now.
        let mut merged_into: TiVec<SketchBodyId, SketchBodyId> =
            self.sketch.bodies.keys().collect();
        for &(link, body) in &self.links {
            let Some(holder) = self.fastened_to(link) else {
                continue;
            };
            let pair = [merged_into[body], merged_into[holder]];
            let kept = self.sketch.merge(pair[0], pair[1]);
            for body in merged_into.iter_mut().filter(|body| pair.contains(body)) {
                *body = kept;
            }
        }
    }

    /// The link that the element is fastened to, or the ground if it is fastened to an anchor.
    fn fastened_to(&self, element: &Element) -> Option<SketchBodyId> {
        let link = ["fasten", "fastenlink"]
            .into_iter()
            .find_map(|name| self.bodies.get(element.text(name)).copied());
        let connector = self.points.get(element.text("fastenconnector"));
        let is_anchored = connector.is_some_and(|&point| self.sketch.holds(GROUND, point));
        link.or(is_anchored.then_some(GROUND))
    }

    /// What a connector does, once the bodies are known.
    fn slider_and_input(&mut self, element: &'a Element) -> Result<(), String> {
        let point = self.points[element.text("id")];
        if let [first, second, ..] = self.listed_points(element, "slidelimit")?[..]
            && element.is_set("slider")
        {
            if element.number("slideradius")? != 0.0 {
                let cause = "it slides in a curved slot, which the language cannot express";
                return Err(cause.to_owned());
            }
            let carrier = self.sketch.body_with(first, second).ok_or(
                "it slides along an actuator, or between connectors of two links, which the \
                 language cannot express",
            )?;
            self.sketch.add_slot(carrier, point, [first, second])?;
        }
        if element.is_set("input")
            && let Some(crank) = self.merge_cranks_at(point)
        {
            let target = Target::turn([GROUND, crank], point);
            self.sketch.inputs.push(rotary_input(element, target)?);
        }
        Ok(())
    }

    /// All links on an input turn together, but for one that a second anchor holds.
    fn merge_cranks_at(&mut self, pivot: SketchPointId) -> Option<SketchBodyId> {
        let sketch = &mut self.sketch;
        let is_second_anchor =
            |&point: &SketchPointId| point != pivot && sketch.holds(GROUND, point);
        let mut cranks = sketch.bodies_at(pivot);
        cranks.retain(|&it| it != GROUND && !sketch.bodies[it].points.iter().any(is_second_anchor));
        sketch.merge_all(cranks)
    }

    /// The connectors that the children with this name refer to.
    fn listed_points(
        &self,
        element: &Element,
        name: &'static str,
    ) -> Result<Vec<SketchPointId>, String> {
        let point = |child: &Element| {
            let id = child.text("id");
            let missing = || format!("there is no connector {}", quoted(id));
            self.points.get(id).copied().ok_or_else(missing)
        };
        element.all(name).map(point).collect()
    }
}

/// `layer` has a bit for each layer, and the four lowest are those of the drawing.
fn is_of_mechanism(element: &Element) -> bool {
    !matches!(element.text("layer").parse::<u32>(), Ok(1..16))
}

/// An actuator goes out by its `throw` and back again, `cpm` times a minute. With a negative `cpm`
/// it goes in first. It is drawn `startoffset` into that way.
fn actuator(element: &Element, ends: [SketchPointId; 2]) -> Result<SketchInput, String> {
    let throw = element.number("throw")?.abs();
    let cycles = element.number("cpm")?;
    let into_cycle = element.number("startoffset")?.abs() % (2.0 * throw);
    let extension = into_cycle.min(2.0 * throw - into_cycle);
    let sense = if cycles < 0.0 { -1.0 } else { 1.0 };
    Ok(SketchInput {
        target: Target::Cylinder(ends),
        travel: (throw > 0.0).then(|| [-extension, throw - extension].map(|end| sense * end)),
        speed: Some(2.0 * throw * cycles / 60.0).filter(|&speed| speed != 0.0),
    })
}

/// A positive `rpm` is clockwise. With a `limitangle` the input swings through that, and is drawn
/// `startoffset` into the swing.
fn rotary_input(element: &Element, target: Target) -> Result<SketchInput, String> {
    let clockwise = element.number("rpm")?;
    let swing = element.number("limitangle")?;
    let offset = element.number("startoffset")?;
    let travel = (swing > 0.0).then(|| {
        let offset = offset.clamp(0.0, swing);
        [-offset, swing - offset].map(|end| if clockwise > 0.0 { -end } else { end })
    });
    Ok(SketchInput {
        target,
        travel,
        speed: Some(-clockwise).filter(|&rpm| rpm != 0.0),
    })
}
