//! The material of one part: profiles merged into one outline, with the windows that they leave.

use cavalier_contours::core::math::Vector2;
use cavalier_contours::polyline::{
    BooleanOp, BooleanResult, BooleanResultInfo, PlineBooleanOptions, PlineSource, PlineSourceMut,
    Polyline,
};

use crate::plane::Point;
use crate::render::profile::{Profile, Vertex};

/// The library's own tolerances are absolute, so it is given every part at about this size.
const WORKING_SIZE: f64 = 1e4;
/// At that size, places so near are one.
const TOLERANCE: f64 = 1e-6;
/// Shapes often just touch, or share an edge or an arc, which the library does not take for a joint. So
/// each is grown by one to two times this before it is merged: 1e-7 of the size, and no two alike.
const GROWTH: f64 = 1e-3;
/// The steps that this leaves in an edge are smoothed away at the end.
const SMOOTHED: f64 = 10.0 * GROWTH;
/// Its multiples have fractions that keep well apart.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// All its outlines run counter-clockwise.
pub struct Region {
    outline: Polyline,
    windows: Vec<Polyline>,
    /// The working length of one unit.
    factor: f64,
    merged: u32,
}

impl Region {
    /// `size` is about that of the finished part.
    pub fn new(profile: &Profile, size: f64) -> Region {
        // A power of two changes no digit.
        let factor = (WORKING_SIZE / size).log2().round().exp2();
        Region {
            outline: polyline(profile, factor),
            windows: Vec::new(),
            factor,
            merged: 0,
        }
    }

    /// False, and no change, if the profile is not joined to it.
    pub fn merge(&mut self, profile: &Profile) -> bool {
        let growth = GROWTH * (1.0 + (f64::from(self.merged) * GOLDEN_RATIO).fract());
        let added = polyline(&profile.grown(growth / self.factor), self.factor);
        let mut windows = Vec::new();
        for window in &self.windows {
            let rest = combined(window, &added, BooleanOp::Not);
            if matches!(rest.result_info, BooleanResultInfo::Pline2InsidePline1) {
                return false;
            }
            windows.extend(rest.pos_plines.into_iter().map(|it| tidy(it.pline)));
        }
        let mut union = combined(&self.outline, &added, BooleanOp::Or);
        if union.pos_plines.len() != 1 {
            return false;
        }
        windows.extend(union.neg_plines.into_iter().map(|it| tidy(it.pline)));
        windows.retain(|window| window.area() > SMOOTHED * window.path_length());
        (self.outline, self.windows) = (tidy(union.pos_plines.remove(0).pline), windows);
        self.merged += 1;
        true
    }

    /// Whether a disc lies in the material, with some left all round it.
    pub fn holds(&self, centre: Point, radius: f64) -> bool {
        let centre = Vector2::new(centre[0], centre[1]).scale(self.factor);
        let is_clear = |edge: &Polyline| {
            let nearest = edge.closest_point(centre, TOLERANCE);
            nearest.is_some_and(|it| it.distance > radius * self.factor + SMOOTHED)
        };
        let surrounds = |edge: &Polyline| edge.winding_number(centre) != 0;
        surrounds(&self.outline)
            && !self.windows.iter().any(surrounds)
            && self.edges().all(is_clear)
    }

    /// The outline, and then the windows.
    pub fn contours(&self) -> Vec<Vec<Vertex>> {
        let contour = |edge: &Polyline| {
            let smoothed = edge.remove_redundant(SMOOTHED).filter(|_| self.merged > 0);
            let vertices = smoothed
                .as_ref()
                .unwrap_or(edge)
                .iter_vertexes()
                .map(|vertex| Vertex {
                    at: [vertex.x, vertex.y].map(|it| it / self.factor),
                    bulge: vertex.bulge,
                });
            vertices.collect()
        };
        self.edges().map(contour).collect()
    }

    fn edges(&self) -> impl Iterator<Item = &Polyline> {
        [&self.outline].into_iter().chain(&self.windows)
    }
}

fn polyline(profile: &Profile, factor: f64) -> Polyline {
    let mut polyline = Polyline::new_closed();
    for Vertex { at: [x, y], bulge } in profile.vertices() {
        polyline.add(x * factor, y * factor, bulge);
    }
    tidy(polyline)
}

fn combined(first: &Polyline, second: &Polyline, operation: BooleanOp) -> BooleanResult<Polyline> {
    let options = PlineBooleanOptions {
        pos_equal_eps: TOLERANCE,
        ..PlineBooleanOptions::new()
    };
    first.boolean_opt(second, operation, &options)
}

/// Counter-clockwise, and with no vertex that changes nothing.
fn tidy(polyline: Polyline) -> Polyline {
    let mut tidied = polyline.remove_redundant(TOLERANCE).unwrap_or(polyline);
    if tidied.area() < 0.0 {
        tidied.invert_direction_mut();
    }
    tidied
}
