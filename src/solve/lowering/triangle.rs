//! A triangle from any three of its parts, at least one of them a side.
//!
//! Corners are numbered from 0 to 2, and side `i` lies opposite angle `i`. A list of parts holds
//! the three sides, then the three angles in degrees, and in a solution then the area.
//!
//! [`solutions`] counts the triangles for given numbers. [`solve`] writes the formulas, which hold
//! for all numbers. They take every angle from both its sine and its cosine, so that a thin
//! triangle keeps its digits.

use super::geometry::Apex;
use crate::limits;
use crate::numeric::{Binary, Graph, Inputs, Node, Real, Unary, Vector};
use crate::precision;

/// Where the angles start in a list of parts.
const ANGLES: usize = 3;

/// Two angles that fall short of 180° by less than this share do so by rounding alone, and leave
/// no third angle.
const STRAIGHT: f64 = 1e-14;

/// Which parts are given, each by its corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    /// SSS.
    ThreeSides,
    /// SAS: two sides, and this angle between them.
    Included(usize),
    /// ASA or AAS.
    TwoAngles { side: usize, missing_angle: usize },
    /// SSA, the ambiguous case: an angle, the side opposite it, and this other side.
    Opposite { angle: usize, other: usize },
}

/// How many triangles have the given parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solutions {
    /// A given part has no value.
    Unknown,
    /// The part at this place in the list is no side or angle of any triangle.
    Invalid(usize),
    None,
    One,
    /// With the positive sign, the angle opposite the other side is acute.
    Two,
}

impl Case {
    /// The result means nothing unless three parts are given, with a side among them.
    pub fn of<T>(given: &[Option<T>; 6]) -> Case {
        let (sides, angles) = given.split_at(ANGLES);
        let first_given = |parts: &[Option<T>]| parts.iter().position(Option::is_some).unwrap_or(0);
        let first_missing =
            |parts: &[Option<T>]| parts.iter().position(Option::is_none).unwrap_or(0);
        let angle = first_given(angles);
        match sides.iter().flatten().count() {
            3 => Case::ThreeSides,
            2 if first_missing(sides) == angle => Case::Included(angle),
            2 => Case::Opposite {
                angle,
                other: third(angle, first_missing(sides)),
            },
            _ => Case::TwoAngles {
                side: first_given(sides),
                missing_angle: first_missing(angles),
            },
        }
    }
}

/// How many triangles have these parts. A flat one counts.
pub fn solutions(given: &[Option<f64>; 6]) -> Solutions {
    if given.iter().flatten().any(|part| !part.is_finite()) {
        return Solutions::Unknown;
    }
    let case = Case::of(given);
    let is_valid = |part: usize, value: f64| match (part, case) {
        (0..ANGLES, _) => limits::LENGTHS.contains(&value),
        // Only between two known sides does a flat angle still fix the triangle.
        (_, Case::Included(_)) => (0.0..=180.0).contains(&value),
        _ => value > 0.0 && value < 180.0,
    };
    let is_invalid = |&part: &usize| given[part].is_some_and(|value| !is_valid(part, value));
    if let Some(part) = (0..given.len()).find(is_invalid) {
        return Solutions::Invalid(part);
    }

    let parts = given.map(|part| part.unwrap_or(0.0));
    let (sides, angles) = parts.split_at(ANGLES);
    let longest = sides[0].max(sides[1]).max(sides[2]);
    let tolerance = precision::ZERO_LENGTH * longest;
    let closes = match case {
        Case::ThreeSides => 2.0 * longest - sides.iter().sum::<f64>() <= tolerance,
        // Two equal sides that lie on each other leave no third.
        Case::Included(angle) => {
            let [next, last] = others(angle);
            angles[angle] > 0.0 || sides[next] != sides[last]
        }
        Case::TwoAngles { .. } => angles.iter().sum::<f64>() < 180.0 * (1.0 - STRAIGHT),
        // The opposite side swings from the tip of the other, and must reach the third side's ray.
        Case::Opposite { angle, other } if angles[angle] < 90.0 => {
            let (opposite, beside) = (sides[angle], sides[other]);
            let clearance = opposite - beside * angles[angle].sine_cosine().0;
            if clearance > tolerance && opposite < beside - tolerance {
                return Solutions::Two;
            }
            clearance >= -tolerance
        }
        Case::Opposite { angle, other } => sides[angle] > sides[other],
    };
    if closes {
        Solutions::One
    } else {
        Solutions::None
    }
}

/// All six parts and the area. `sign` is ±1, or has no value where [`solutions`] finds none.
pub fn solve(graph: &mut Graph, given: [Option<Node>; 6], sign: Node) -> [Node; 7] {
    // A fixed triangle is known to close, so a radicand can be negative only by rounding. A moving
    // one is judged only at the start; in another pose its formulas must fail by themselves.
    let moves = given.iter().flatten().any(|&part| graph.moves(part));
    let root = if moves {
        Unary::Sqrt
    } else {
        Unary::SqrtOfSquare
    };

    let [a, b, c, alpha, beta, gamma] = given.map(|part| part.unwrap_or(Graph::NO_VALUE));
    let mut triangle = Triangle {
        sides: [a, b, c],
        angles: [alpha, beta, gamma],
    };
    match Case::of(&given) {
        Case::ThreeSides => triangle.solve_three_sides(graph, root),
        Case::Included(angle) => triangle.solve_included(graph, angle),
        Case::TwoAngles {
            side,
            missing_angle,
        } => triangle.solve_two_angles(graph, side, missing_angle),
        Case::Opposite { angle, other } => triangle.solve_opposite(graph, angle, other, root, sign),
    }
    let ([a, b, c], [alpha, beta, gamma]) = (triangle.sides, triangle.angles);
    let found = [a, b, c, alpha, beta, gamma];

    // One where the triangle exists, and no value elsewhere. A negative part has no root.
    let mut exists = graph.abs(sign);
    if moves {
        for part in found {
            let root = graph.unary(Unary::Sqrt, part);
            exists = graph.provided(exists, [root]);
        }
    }
    let [a, b, c, alpha, beta, gamma] =
        std::array::from_fn(|part| given[part].unwrap_or_else(|| graph.mul(found[part], exists)));

    let (product, sine) = (graph.mul(b, c), graph.unary(Unary::Sin, alpha));
    let (twice_area, half) = (graph.mul(product, sine), graph.scale(exists, 0.5));
    [a, b, c, alpha, beta, gamma, graph.mul(twice_area, half)]
}

/// The solutions with the positive and the negative sign, in plain numbers. They differ only in the
/// ambiguous case.
pub fn alternatives(given: &[Option<f64>; 6]) -> [[f64; 7]; 2] {
    /// Roughly what one solution takes. It only saves reallocations.
    const NODES: usize = 64;
    [1.0, -1.0].map(|sign| {
        let mut graph = Graph::with_capacity(NODES);
        let given = given.map(|part| Some(graph.constant(part?)));
        let sign = graph.constant(sign);
        let parts = solve(&mut graph, given, sign);
        let mut values = vec![0.0; graph.len()];
        graph.evaluate(0..graph.len(), &Inputs::NONE, &mut values);
        parts.map(|part| values[part.index()])
    })
}

/// The parts that are known so far, by corner.
struct Triangle {
    sides: [Node; 3],
    angles: [Node; 3],
}

impl Triangle {
    /// Each angle is the direction of the apex, seen along one of the sides beside it.
    fn solve_three_sides(&mut self, graph: &mut Graph, root: Unary) {
        for angle in 0..3 {
            let [next, last] = others(angle);
            let base_squared = graph.square(self.sides[next]);
            let apex = Apex::new(graph, base_squared, [self.sides[last], self.sides[angle]]);
            let heron = graph.mul(apex.stretch, apex.fold);
            let height = graph.unary(root, heron);
            self.angles[angle] = graph.binary(Binary::Opening, height, apex.along);
        }
    }

    /// With one given side on the x axis, the third side joins its tip to that of the other.
    fn solve_included(&mut self, graph: &mut Graph, angle: usize) {
        let [next, last] = others(angle);
        let tip = Vector::at_angle(graph, self.angles[angle]).times(graph, self.sides[next]);
        let closing = Vector {
            x: graph.sub(self.sides[last], tip.x),
            y: tip.y,
        };
        self.sides[angle] = closing.length(graph);
        self.angles[next] = graph.binary(Binary::Opening, closing.y, closing.x);
        self.complete_angles(graph, last);
    }

    /// The law of sines: each side over the sine of its angle is the circumcircle's diameter.
    fn solve_two_angles(&mut self, graph: &mut Graph, side: usize, missing_angle: usize) {
        self.complete_angles(graph, missing_angle);
        let sines = self.angles.map(|angle| graph.unary(Unary::Sin, angle));
        let diameter = graph.div(self.sides[side], sines[side]);
        for other in (0..3).filter(|&other| other != side) {
            self.sides[other] = graph.mul(diameter, sines[other]);
        }
    }

    /// With the unknown side on the x axis, a circle about the other side's tip cuts it twice.
    fn solve_opposite(
        &mut self,
        graph: &mut Graph,
        angle: usize,
        other: usize,
        root: Unary,
        sign: Node,
    ) {
        let missing = third(angle, other);
        let tip = Vector::at_angle(graph, self.angles[angle]).times(graph, self.sides[other]);
        let half_chord_squared = graph.difference_of_squares(self.sides[angle], tip.y);
        let half_chord = graph.unary(root, half_chord_squared);
        let past_foot = graph.mul(half_chord, sign);
        self.sides[missing] = graph.add(tip.x, past_foot);
        self.angles[other] = graph.binary(Binary::Opening, tip.y, past_foot);
        self.complete_angles(graph, missing);
    }

    fn complete_angles(&mut self, graph: &mut Graph, missing: usize) {
        let [next, last] = others(missing);
        let straight = graph.constant(180.0);
        let known = graph.add(self.angles[next], self.angles[last]);
        self.angles[missing] = graph.sub(straight, known);
    }
}

/// The two other corners, in cyclic order.
fn others(corner: usize) -> [usize; 2] {
    [(corner + 1) % 3, (corner + 2) % 3]
}

/// The corner that is neither of these.
fn third(first: usize, second: usize) -> usize {
    debug_assert!(first != second);
    3 - first - second
}
