//! Linkage, by David Rector: connectors, and links that list them.

use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::number;
use super::sketch::{BodyId, GROUND, Input, PointId, Sketch, Target};
use crate::model::find_unit;
use crate::text::quoted;

/// With names in lower case.
#[derive(Default)]
struct Element {
    name: String,
    attributes: FxHashMap<String, String>,
    children: Vec<Element>,
}

struct Reader<'a> {
    sketch: Sketch,
    /// By id; of a repeated one the first counts, as in Linkage.
    points: FxHashMap<&'a str, PointId>,
    links: FxHashMap<&'a str, BodyId>,
}

/// Coordinates are in these, whatever unit the file shows.
const PER_INCH: f64 = 96.0;
const DEPTH: usize = 8;

pub fn read(text: &str) -> Result<Sketch, String> {
    let root = parse(text)?
        .into_iter()
        .find(|element| element.name == "linkage2")
        .ok_or_else(super::unknown)?;
    if let Some(ratio) = root
        .all("ratios")
        .flat_map(|ratios| ratios.all("ratio"))
        .next()
    {
        let kind = if ratio.text("type").eq_ignore_ascii_case("gears") {
            "gears"
        } else {
            "a chain"
        };
        return Err(format!("it has {kind}, which the language cannot express"));
    }
    let mut reader = Reader {
        sketch: Sketch::new("Linkage"),
        points: FxHashMap::default(),
        links: FxHashMap::default(),
    };
    let (connectors, drawn): (Vec<&Element>, Vec<&Element>) =
        root.all("connector").partition(|each| each.is_mechanism());
    let links: Vec<&Element> = root
        .all("link")
        .chain(root.all("element"))
        .filter(|each| each.is_mechanism())
        .collect();
    let named = |element: &Element, cause: String| {
        format!("{} {}: {cause}", element.name, quoted(element.text("id")))
    };
    connectors
        .iter()
        .try_for_each(|each| reader.connector(each).map_err(|cause| named(each, cause)))?;
    let bodies = links
        .iter()
        .map(|each| reader.link(each).map_err(|cause| named(each, cause)));
    let bodies: Vec<Option<BodyId>> = bodies.collect::<Result<_, _>>()?;
    reader.fasten(&connectors, &links, bodies);
    connectors
        .iter()
        .try_for_each(|each| reader.joint(each).map_err(|cause| named(each, cause)))?;

    let mut sketch = reader.sketch;
    sketch
        .remarks
        .extend((!drawn.is_empty()).then(|| "The drawing layer is left out.".to_owned()));
    sketch.remarks.extend((!sketch.slots.is_empty()).then(|| {
        "A slider's line has no ends here; in Linkage it stops at its two connectors.".to_owned()
    }));
    let in_inches = root
        .all("program")
        .any(|program| program.text("units").eq_ignore_ascii_case("inches"));
    sketch.scale(if in_inches { 1.0 } else { 25.4 } / PER_INCH);
    Ok(Sketch {
        unit: find_unit(if in_inches { "in" } else { "mm" }),
        ..sketch
    })
}

/// Forgives what Linkage itself writes, such as no space between attributes. No entity is expanded but XML's own five.
fn parse(text: &str) -> Result<Vec<Element>, String> {
    let (mut reader, mut open) = (quick_xml::Reader::from_str(text), vec![Element::default()]);
    loop {
        let event = reader.read_event().map_err(|error| {
            format!(
                "its XML is broken: {}",
                crate::text::shortened(&error.to_string())
            )
        })?;
        match &event {
            Event::Start(_) if open.len() > DEPTH => {
                return Err(format!("its XML is nested more than {DEPTH} deep"));
            }
            Event::Start(tag) | Event::Empty(tag) => open.push(Element::of(tag)?),
            Event::Eof if open.len() > 1 => return Err("its XML is cut short".to_owned()),
            Event::Eof => return Ok(open.swap_remove(0).children),
            _ => {}
        }
        if let Some(done) = open.pop_if(|_| matches!(event, Event::End(_) | Event::Empty(_))) {
            open.last_mut()
                .ok_or("its XML has an end tag too many")?
                .children
                .push(done);
        }
    }
}

impl Element {
    fn of(tag: &BytesStart) -> Result<Element, String> {
        let mut element = Element {
            name: tag.name().as_ref().to_lowercase(),
            ..Element::default()
        };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| {
                format!(
                    "its XML has a broken attribute in {}",
                    quoted(&element.name)
                )
            })?;
            let value = quick_xml::escape::unescape(&attribute.value)
                .map_or_else(|_| attribute.value.to_string(), |value| value.into_owned());
            element
                .attributes
                .entry(attribute.key.as_ref().to_lowercase())
                .or_insert(value);
        }
        Ok(element)
    }

    fn all(&self, name: &'static str) -> impl Iterator<Item = &Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Empty where it is missing.
    fn text(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", |value| value.trim())
    }

    fn is(&self, name: &str) -> bool {
        self.text(name).eq_ignore_ascii_case("true")
    }

    /// Zero where it is missing.
    fn number(&self, name: &str) -> Result<f64, String> {
        if self.text(name).is_empty() {
            Ok(0.0)
        } else {
            number(&self.text(name).replace(',', "."))
        }
    }

    /// The four lowest bits are the drawing's layers.
    fn is_mechanism(&self) -> bool {
        !matches!(self.text("layer").parse::<u32>(), Ok(1..16))
    }
}

impl<'a> Reader<'a> {
    fn connector(&mut self, element: &'a Element) -> Result<(), String> {
        let point = self.sketch.read_point(
            element.text("name"),
            [element.number("x")?, element.number("y")?],
        )?;
        self.points.entry(element.text("id")).or_insert(point);
        if element.is("anchor") || element.is("input") {
            self.sketch.hold(GROUND, point);
        }
        Ok(())
    }

    fn listed(&self, element: &Element, name: &'static str) -> Result<Vec<PointId>, String> {
        let point = |child: &Element| {
            self.points.get(child.text("id")).copied().ok_or(format!(
                "there is no connector {}",
                quoted(child.text("id"))
            ))
        };
        element.all(name).map(point).collect()
    }

    /// `None` for an actuator.
    fn link(&mut self, element: &'a Element) -> Result<Option<BodyId>, String> {
        let points = self.listed(element, "connector")?;
        if let (true, &[first, second]) = (element.is("actuator"), &points[..]) {
            let (throw, cycles) = (element.number("throw")?.abs(), element.number("cpm")?);
            // It starts so far into its way out and back.
            let along = element.number("startoffset")?.abs() % (2.0 * throw);
            let (out, sense) = (
                along.min(2.0 * throw - along),
                if cycles < 0.0 { -1.0 } else { 1.0 },
            );
            let travel = (throw > 0.0).then(|| [-out, throw - out].map(|end| sense * end));
            let speed = Some(2.0 * throw * cycles / 60.0).filter(|speed| *speed != 0.0);
            self.sketch.inputs.push(Input {
                target: Target::Cylinder([first, second]),
                travel,
                speed,
            });
            return Ok(None);
        }
        let fastened = element
            .all("fastenconnector")
            .filter_map(|child| self.points.get(child.text("id")).copied());
        let body = self.sketch.read_body(
            element.text("name"),
            &points.into_iter().chain(fastened).collect::<Vec<_>>(),
        )?;
        self.links.entry(element.text("id")).or_insert(body);
        Ok(Some(body))
    }

    /// What is fastened to a link moves with it, and what is fastened to an anchor stays.
    fn fasten(&mut self, connectors: &[&Element], links: &[&Element], bodies: Vec<Option<BodyId>>) {
        let holder = |reader: &Self, element: &Element| {
            let anchor = reader
                .points
                .get(element.text("fastenconnector"))
                .filter(|&&point| reader.sketch.holds(GROUND, point));
            ["fasten", "fastenlink"]
                .iter()
                .find_map(|name| reader.links.get(element.text(name)).copied())
                .or(anchor.map(|_| GROUND))
        };
        for connector in connectors {
            holder(self, connector)
                .into_iter()
                .for_each(|body| self.sketch.hold(body, self.points[connector.text("id")]));
        }
        let mut merged_into: Vec<BodyId> = (0..self.sketch.bodies.len()).collect();
        for (link, body) in links.iter().zip(bodies) {
            if let Some(pair) = body
                .zip(holder(self, link))
                .map(|(first, second)| [merged_into[first], merged_into[second]])
            {
                let kept = self.sketch.merge(pair[0], pair[1]);
                merged_into
                    .iter_mut()
                    .filter(|body| pair.contains(body))
                    .for_each(|body| *body = kept);
            }
        }
    }

    /// A connector that slides, or that is an input.
    fn joint(&mut self, element: &Element) -> Result<(), String> {
        let point = self.points[element.text("id")];
        if let (true, &[first, second, ..]) = (
            element.is("slider"),
            &self.listed(element, "slidelimit")?[..],
        ) {
            if element.number("slideradius")? != 0.0 {
                return Err(
                    "it slides in a curved slot, which the language cannot express".to_owned(),
                );
            }
            let carrier = self
                .sketch
                .bodies_at(first)
                .into_iter()
                .find(|&body| self.sketch.holds(body, second));
            let carrier = carrier.ok_or(
                "it slides along an actuator, or between connectors of two links, which the language cannot express",
            )?;
            self.sketch.add_slot(carrier, point, [first, second])?;
        }
        if !element.is("input") {
            return Ok(());
        }
        // All links on an input turn together, but for one that a second anchor holds.
        let is_loose = |&body: &BodyId| {
            self.sketch.bodies[body]
                .points
                .iter()
                .all(|&other| other == point || !self.sketch.holds(GROUND, other))
        };
        let turned: Vec<BodyId> = self
            .sketch
            .bodies_at(point)
            .into_iter()
            .filter(|&body| body != GROUND)
            .filter(is_loose)
            .collect();
        if let Some(body) = turned
            .into_iter()
            .reduce(|first, second| self.sketch.merge(first, second))
        {
            let (clockwise, limit, offset) = (
                element.number("rpm")?,
                element.number("limitangle")?,
                element.number("startoffset")?,
            );
            let travel = (limit > 0.0).then(|| {
                [-offset.clamp(0.0, limit), limit - offset.clamp(0.0, limit)]
                    .map(|end| if clockwise > 0.0 { -end } else { end })
            });
            self.sketch.inputs.push(Input {
                target: Target::Turn([GROUND, body], point),
                travel,
                speed: Some(-clockwise).filter(|rpm| *rpm != 0.0),
            });
        }
        Ok(())
    }
}
