//! One link, or the ground, as a flat piece in its own frame.
//!
//! A part must be one piece, and hold its pins. Where its shapes do not see to that, material is added,
//! and a note says so, since no clearance knows of it.

use super::Sizes;
use super::region::Region;
use crate::analysis::Study;
use crate::model::{Driven, Figure, LinkId, Load, Model, PointId, ShapePlace};
use crate::plane::{Point, distance};
use crate::render::draw::scene::BoundingBox;
use crate::render::profile::Profile;
use crate::syntax::tree::ShapeKind;
use crate::text::quoted;

/// What a part is made from.
pub struct Blank {
    pub name: String,
    pub link: Option<LinkId>,
    /// Each pin's name and place. No two are in one place.
    pub pins: Vec<(String, Point)>,
    shapes: Vec<Profile>,
}

/// Pins so near, as a share of the mechanism's size, share a hole.
const SAME_PIN: f64 = 1e-9;

impl Blank {
    /// `None` if an error took a dimension away.
    pub fn of(study: &Study, link: Option<LinkId>) -> Option<Blank> {
        let model = study.model;
        let mut pins: Vec<(String, Point)> = Vec::new();
        for point in pins_of(model, link) {
            let at = match link {
                Some(link) => study.local(link, point)?,
                None => study.start_pose.points[point]?,
            };
            let is_new =
                |other: &(String, Point)| distance(other.1, at) > SAME_PIN * study.design().size;
            if pins.iter().all(is_new) {
                pins.push((model.point_name(point).to_owned(), at));
            }
        }
        let shapes = model
            .shapes
            .keys()
            .filter(|&it| model.shapes[it].link == link);
        Some(Blank {
            name: link.map_or("ground", |it| &model.links[it].name).to_owned(),
            link,
            pins,
            shapes: shapes
                .map(|it| Profile::of(study, Figure::Shape(it)))
                .collect::<Option<_>>()?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.pins.is_empty() && self.shapes.is_empty()
    }

    /// The two pins that are nearest together, and their distance.
    pub fn nearest_pins(&self) -> Option<(f64, [&str; 2])> {
        let pins = self.pins.iter().enumerate();
        let pairs = pins.flat_map(|(index, (first, from))| {
            let later = self.pins[index + 1..].iter();
            later.map(move |(second, to)| (distance(*from, *to), [first.as_str(), second.as_str()]))
        });
        pairs.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// It must not be empty.
    pub fn cut(&self, sizes: Sizes, notes: &mut Vec<String>) -> Result<Region, String> {
        let (name, radius) = (quoted(&self.name), 0.5 * sizes.width);
        let places: Vec<Point> = self.pins.iter().map(|pin| pin.1).collect();
        let failure = || format!("the shapes of {name} could not be merged; let them overlap more");
        let holds_the_pins =
            |region: &Region| places.iter().all(|&it| region.holds(it, 0.5 * sizes.hole));
        if self.shapes.is_empty() {
            return Ok(merged(vec![Profile::plate(&places, radius)], radius)
                .ok_or_else(failure)?
                .0);
        }

        let (mut region, mut has_bars) = merged(self.shapes.clone(), radius).ok_or_else(failure)?;
        if !holds_the_pins(&region) {
            let plate = vec![Profile::plate(&places, radius)];
            (region, has_bars) = merged([plate, self.shapes.clone()].concat(), radius)
                .filter(|it| holds_the_pins(&it.0))
                .ok_or_else(failure)?;
            notes.push(format!(
                "the shapes of {name} do not hold its pins, so it got a plate round those, which no clearance knows of"
            ));
        }
        if has_bars {
            notes.push(format!(
                "the pieces of {name} are apart, so they got a bar between them, which no clearance knows of"
            ));
        }
        Ok(region)
    }
}

/// One region of all the pieces, and whether it took bars of this radius to join them. `None` if
/// even that fails.
fn merged(mut pieces: Vec<Profile>, radius: f64) -> Option<(Region, bool)> {
    let corners = pieces.iter().flat_map(|it| it.corners.iter().copied());
    let widest = pieces.iter().map(|it| it.radius).fold(0.0, f64::max);
    let [width, height] = BoundingBox::around(corners)?.padded(widest).size();
    let mut joined = vec![pieces.remove(0)];
    let (mut region, mut has_bars) = (Region::new(&joined[0], width.max(height)), false);
    while !pieces.is_empty() {
        let next = match pieces.iter().position(|it| region.merge(it)) {
            Some(index) => index,
            None => {
                let (index, ends) = nearest(&pieces, &joined)?;
                let is_joined =
                    region.merge(&Profile::plate(&ends, radius)) && region.merge(&pieces[index]);
                has_bars = true;
                is_joined.then_some(index)?
            }
        };
        joined.push(pieces.remove(next));
    }
    Some((region, has_bars))
}

/// The loose piece that is nearest to a joined one, and the way between them.
fn nearest(loose: &[Profile], joined: &[Profile]) -> Option<(usize, [Point; 2])> {
    let ways = loose.iter().enumerate().flat_map(|(index, piece)| {
        joined
            .iter()
            .map(move |other| (index, piece.clearance(other)))
    });
    let (index, (_, ends)) = ways.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0))?;
    Some((index, ends))
}

/// The points that get a hole. On the ground those are the ones that hold something. On a link it is
/// all, but for a further point that only serves as a polygon's corner.
fn pins_of(model: &Model, link: Option<LinkId>) -> Vec<PointId> {
    let holds_something = |point: PointId| {
        let of_drives = model.drives.iter().filter_map(|drive| drive.target);
        let of_loads = model.loads.iter().filter_map(|load| match *load {
            Load::Along(driven, _) => Some(driven),
            Load::Force(..) => None,
        });
        let ends_here =
            |driven: Driven| matches!(driven, Driven::Distance(p, q) if p == point || q == point);
        let mut guides = model.sliders.iter().filter_map(|slider| slider.guide);
        let bodies =
            model.points[point].links.len() + usize::from(model.points[point].ground.is_some());
        bodies > 1 || of_drives.chain(of_loads).any(ends_here) || guides.any(|it| it.point == point)
    };
    let is_a_corner = |point: PointId| {
        let outlines = model.shapes.iter().filter_map(|it| it.outline.as_ref());
        let polygons = outlines.filter(|it| it.kind == ShapeKind::Polygon);
        let mut places = polygons.flat_map(|it| &it.places);
        places.any(|(place, _)| matches!(*place, ShapePlace::Point(it) if it == point))
    };
    match link {
        None => {
            let on_ground = model
                .points
                .keys()
                .filter(|&it| model.points[it].ground.is_some());
            on_ground.filter(|&it| holds_something(it)).collect()
        }
        Some(link) => {
            let points = model.links[link]
                .points
                .iter()
                .map(|it| it.point)
                .enumerate();
            let is_pin = |&(index, point): &(usize, PointId)| {
                index < 2 || holds_something(point) || !is_a_corner(point)
            };
            points.filter(is_pin).map(|(_, point)| point).collect()
        }
    }
}
