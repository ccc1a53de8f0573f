//! The gap in any number type.
//!
//! The middles of the parameters give one pose in plain numbers. Their ranges give the *play*: how far
//! a corner can be from there. By the rule in `contacts.rs`, the gap is then within the play of the
//! middle pose's, and only contacts within twice the play can be the least. If those are few, they are
//! worked out in the number type, which is far tighter.

use super::Gap;
use super::contacts::{self, Contact, Reach};
use super::jet::Jet;
use super::ring::{Place, Ring, distance, turn};
use crate::numeric::real::greater;
use crate::numeric::{Interval, Real};

/// What the plain geometry may be off by, as a share of the largest coordinate. It takes about ten
/// roundings.
const ROUNDING: f64 = 32.0 * f64::EPSILON;
/// A place so little outside a hull is taken to be on it, and an edge so short to be a corner. As a
/// share of the largest coordinate.
const NEGLIGIBLE: f64 = 1e-12;

/// With more reaches than this, a smaller range of poses is cheaper than working them out. Empirical.
const MOST_REACHES: usize = 48;
/// Below this share of the largest coordinate, a smaller play may no longer make them fewer: they tie,
/// as for a shaft in a bore. Up to so many are then worked out.
const SMALL_PLAY: f64 = 1e-3;
const MOST_TIED_REACHES: usize = 8_000;

struct Scene<'a, T> {
    gap: Gap,
    parameters: &'a [T],
    /// By outline: its places in its own frame, and which of them are corners.
    places: [Vec<Place>; 2],
    corners: [Vec<usize>; 2],
    /// The middle pose, in the second frame.
    rings: [Ring; 2],
    /// The largest coordinate.
    scale: f64,
}

type Pair<T> = [Jet<T>; 2];

impl Gap {
    /// The gap, or its derivative of this order.
    pub fn solve<T: Real>(self, parameters: &[T]) -> T {
        let found = Scene::new(self, parameters).and_then(|scene| scene.enclose());
        found.unwrap_or(T::constant(f64::NAN))
    }

    /// The pairs of parameters that are no derivatives. The last two are the rotation and the origin.
    fn vectors(self) -> usize {
        self.outlines[0].places + self.outlines[1].places + 2
    }

    fn first_place(self, side: usize) -> usize {
        side * self.outlines[0].places
    }
}

impl<'a, T: Real> Scene<'a, T> {
    /// `None` if a parameter has no value.
    fn new(gap: Gap, parameters: &'a [T]) -> Option<Self> {
        let pairs = parameters[..2 * gap.vectors()].chunks(2);
        let mut first = Vec::from_iter(pairs.map(|pair| [pair[0].middle(), pair[1].middle()]));
        if !first.as_flattened().iter().all(|part| part.is_finite()) {
            return None;
        }
        let (origin, [cosine, sine]) = (first.pop()?, first.pop()?);
        let second = first.split_off(gap.first_place(1));
        let places = [first, second];
        let largest = |places: &[Place]| {
            let parts = places.as_flattened().iter();
            parts.fold(0.0, |largest, part| part.abs().max(largest))
        };

        let corners = [0, 1].map(|side| gap.outlines[side].corners(&places[side]));
        let placed = |side: usize, [x, y]: Place| match side {
            0 => [
                origin[0] + (x * cosine - y * sine),
                origin[1] + (x * sine + y * cosine),
            ],
            _ => [x, y],
        };
        let rings = [0, 1].map(|side| {
            let own = corners[side].iter().map(|&index| places[side][index]);
            Ring::new(own.map(|place| placed(side, place)).collect())
        });
        Some(Scene {
            gap,
            parameters,
            scale: largest(&places[0]) + largest(&places[1]) + largest(&[origin]),
            places,
            corners,
            rings,
        })
    }

    fn enclose(&self) -> Option<T> {
        let (middle, _) = contacts::least(&self.rings);
        let is_value = self.gap.order == 0;
        if is_value && T::IS_PLAIN {
            return Some(T::constant(middle));
        }
        let deformations = [0, 1].map(|side| self.deformation(side));
        let play = self.play(deformations);
        if !play.is_finite() {
            return None;
        }
        let rough = Interval::around(middle, play);
        let fine = self.least_of_rivals(middle, play);
        let doubted = (0..2).filter(|&side| !self.keeps_its_corners(side, deformations[side]));
        match (doubted.map(|side| deformations[side]).sum::<f64>(), fine) {
            (0.0, Some(fine)) if !is_value || fine.outer_range().width() <= 2.0 * rough.width() => {
                Some(fine)
            }
            _ if !is_value => None,
            (0.0, _) => Some(T::bounded_by(rough)),
            (doubt, _) => Some(self.with_other_corners(rough, fine, doubt, play)),
        }
    }

    /// The gap where a hull may have other corners than in the middle pose. That hull holds the
    /// polygon of the same corners, and reaches past it by at most twice the `doubt`. This bounds a
    /// distance, but no depth.
    fn with_other_corners(&self, rough: Interval, fine: Option<T>, doubt: f64, play: f64) -> T {
        let fine = fine.map(|it| it + T::bounded_by(Interval::new(-2.0 * doubt, 0.0)));
        match fine {
            Some(fine) if fine.outer_range().low > 0.0 => fine,
            _ if rough.low > 0.0 => T::bounded_by(rough),
            _ => {
                let deepest = 4.0 * (self.scale + play);
                T::bounded_by(Interval::new(-deepest, rough.high.max(2.0 * play)))
            }
        }
    }

    /// How far a place of this outline can be from its middle, in its own frame.
    fn deformation(&self, side: usize) -> f64 {
        let first = self.gap.first_place(side);
        let strays = (first..first + self.places[side].len()).map(|it| stray(self.values(it)));
        strays.fold(0.0, greater)
    }

    /// How far a corner can be from its place in the middle pose, for both outlines together.
    fn play(&self, deformations: [f64; 2]) -> f64 {
        let [rotation, origin] = [2, 1].map(|back| self.values(self.gap.vectors() - back));
        // Taken about the outline's own centre, since the frame's origin may be far from it.
        let ([x, y], reach) = Ring::new(self.places[0].clone()).centre_and_reach();
        let centre = [
            origin[0] + (rotation[0].scaled(x) - rotation[1].scaled(y)),
            origin[1] + (rotation[1].scaled(x) + rotation[0].scaled(y)),
        ];
        let turning = stray(rotation);
        let stretch = distance([0.0; 2], rotation.map(T::middle)) + turning;
        let moved = stray(centre) + turning * reach + stretch * deformations[0] + deformations[1];
        moved + ROUNDING * (self.scale + moved) * (1.0 + stretch)
    }

    /// Whether a hull is sure to have the same corners however its places are deformed: all stay to
    /// the left of each edge.
    fn keeps_its_corners(&self, side: usize, deformation: f64) -> bool {
        let (places, corners) = (&self.places[side], &self.corners[side]);
        if !self.gap.outlines[side].needs_hull() || deformation <= NEGLIGIBLE * self.scale {
            return true;
        }
        let is_left = |indices: [usize; 3]| {
            let [a, b, c] = indices.map(|index| places[index]);
            let sides = distance(a, b) + distance(a, c) + 2.0 * deformation;
            turn(a, b, c) > 2.0 * deformation * sides || {
                let [a, b, c] = indices.map(|it| self.values(self.gap.first_place(side) + it));
                let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
                area.outer_range().low >= -NEGLIGIBLE * self.scale * sides
            }
        };
        let ring = &self.rings[side];
        ring.has_area()
            && ring.edges().all(|edge| {
                let [a, b] = ring.ends(edge).map(|corner| corners[corner]);
                (0..places.len()).all(|c| c == a || c == b || is_left([a, b, c]))
            })
    }

    /// `None` if there are too many, or one has no bound.
    fn least_of_rivals(&self, middle: f64, play: f64) -> Option<T> {
        let most = match play < SMALL_PLAY * self.scale {
            true => MOST_TIED_REACHES,
            false => MOST_REACHES,
        };
        let rivals = contacts::rivals(&self.rings, middle, play, most)?;
        let values = rivals.iter().map(|contact| self.contact(contact, play));
        let least = values.reduce(|a, b| Some(a?.lesser(b?)))??.last_part();
        least.outer_range().width().is_finite().then_some(least)
    }

    /// The contact keeps the sign of the middle pose unless it can pass through zero.
    fn contact(&self, contact: &Contact, play: f64) -> Option<Jet<T>> {
        let lengths = contact.reaches.iter().map(|&reach| self.length(reach));
        let size = lengths.reduce(Jet::lesser)?;
        let keeps_its_sign = contact.value.abs() > play
            || size.value().outer_range().low > ROUNDING * self.scale
            || !contact.may_be_negative;
        match keeps_its_sign {
            true if contact.value < 0.0 => Some(-size),
            true => Some(size),
            // In one pose, as for `abs` at zero, there is no slope.
            false if T::IS_PLAIN => None,
            false => Some(size.with_either_sign()),
        }
    }

    /// From the corner to the nearer end of the edge, or straight across to its line.
    fn length(&self, Reach { side, corner, edge }: Reach) -> Jet<T> {
        let other = 1 - side;
        let [from, to] = self.rings[other]
            .ends(edge)
            .map(|end| self.corner(other, end));
        let place = self.placed(side, self.corner(side, corner));
        let offset = minus(&place, &self.placed(other, from.clone()));
        let size = |vector: &Pair<T>| dot(vector, vector).square_root();
        if self.rings[other].corners.len() == 1 {
            return size(&offset);
        }

        let own_direction = minus(&to, &from);
        let extent: f64 = (own_direction.iter())
            .map(|part| part.value().outer_range().largest_magnitude())
            .sum();
        if extent <= NEGLIGIBLE * self.scale {
            let slack = Interval::new(-2.0 * extent, 0.0);
            return size(&offset).plus(T::bounded_by(slack));
        }
        let direction = self.turned(other, own_direction);
        let (along, whole) = (dot(&offset, &direction), dot(&direction, &direction));
        let across = || {
            let area = &(&offset[0] * &direction[1]) - &(&offset[1] * &direction[0]);
            (&area / &whole.square_root()).magnitude()
        };
        let past_the_end = || size(&minus(&offset, &direction));
        let past_the_start = || Jet::select(along.value() - whole.value(), past_the_end, across);
        Jet::select(along.value(), past_the_start, || size(&offset))
    }

    /// In its outline's own frame.
    fn corner(&self, side: usize, corner: usize) -> Pair<T> {
        self.jets(self.gap.first_place(side) + self.corners[side][corner])
    }

    /// A place of an outline's frame, in the second frame.
    fn placed(&self, side: usize, place: Pair<T>) -> Pair<T> {
        if side == 1 {
            return place;
        }
        let (turned, origin) = (self.turned(0, place), self.jets(self.gap.vectors() - 1));
        [&origin[0] + &turned[0], &origin[1] + &turned[1]]
    }

    /// The same for a direction.
    fn turned(&self, side: usize, [x, y]: Pair<T>) -> Pair<T> {
        if side == 1 {
            return [x, y];
        }
        let [cosine, sine] = self.jets(self.gap.vectors() - 2);
        [
            &(&x * &cosine) - &(&y * &sine),
            &(&x * &sine) + &(&y * &cosine),
        ]
    }

    fn values(&self, vector: usize) -> [T; 2] {
        [self.parameters[2 * vector], self.parameters[2 * vector + 1]]
    }

    fn jets(&self, vector: usize) -> Pair<T> {
        [0, 1].map(|axis| {
            let parts = self.parameters[2 * vector + axis..].iter();
            Jet::new(parts.step_by(2 * self.gap.vectors()).copied())
        })
    }
}

/// How far the vector can be from its middle.
fn stray<T: Real>(vector: [T; 2]) -> f64 {
    let strays = vector.map(|part| {
        let (range, middle) = (part.outer_range(), part.middle());
        greater(range.high - middle, middle - range.low)
    });
    distance([0.0; 2], strays)
}

fn minus<T: Real>(a: &Pair<T>, b: &Pair<T>) -> Pair<T> {
    [&a[0] - &b[0], &a[1] - &b[1]]
}

fn dot<T: Real>(a: &Pair<T>, b: &Pair<T>) -> Jet<T> {
    &(&a[0] * &b[0]) + &(&a[1] * &b[1])
}
