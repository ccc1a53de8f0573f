//! Whether a shape with these numbers can be made.

use super::design::Design;
use super::plan::Plan;
use crate::limits;
use crate::model::{Model, ShapeId};
use crate::numeric::gap::ring::{Place, Ring, distance};
use crate::precision;

#[derive(Clone, Copy, Debug)]
pub enum ShapeFault {
    /// This width or diameter lies outside [`limits::LENGTHS`], as zero does.
    Width(f64),
    /// The place with this index is too far out to compute with.
    TooFar(usize),
    /// A polygon's places coincide, so that fewer than three are left.
    TooFewCorners,
    /// The edges that start at the places with these indices cross or touch.
    Crossing([usize; 2]),
}

/// A number without a value is reported where it loses it, and is no fault here.
pub(super) fn of(design: &Design, plan: &Plan, model: &Model, id: ShapeId) -> Option<ShapeFault> {
    let places = plan.outlines[id].places.iter();
    let places: Vec<Place> = places.map(|it| it.value(&design.values)).collect();
    let is_too_far = |place: &Place| place.iter().any(|it| it.abs() > *limits::LENGTHS.end());
    if let Some(index) = places.iter().position(is_too_far) {
        return Some(ShapeFault::TooFar(index));
    }
    match model.shapes[id].outline.as_ref()?.width {
        Some((width, _)) => {
            let width = design.formula(plan, width);
            (width.is_finite() && !limits::LENGTHS.contains(&width))
                .then_some(ShapeFault::Width(width))
        }
        None if places.as_flattened().iter().any(|it| it.is_nan()) => None,
        None => of_polygon(&places),
    }
}

fn of_polygon(places: &[Place]) -> Option<ShapeFault> {
    let slack = precision::ZERO_LENGTH * Ring::new(places.to_vec()).centre_and_reach().1;
    // A corner may be written twice in a row, as the first often is at the end.
    let starts_an_edge =
        |&index: &usize| distance(places[index], places[(index + 1) % places.len()]) > slack;
    let starts: Vec<usize> = (0..places.len()).filter(starts_an_edge).collect();
    if starts.len() < 3 {
        return Some(ShapeFault::TooFewCorners);
    }
    let ring = Ring::new(starts.iter().map(|&index| places[index]).collect());
    let edges = ring.self_contact(slack)?;
    Some(ShapeFault::Crossing(edges.map(|edge| starts[edge])))
}
