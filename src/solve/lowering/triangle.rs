//! A triangle from any three of its parts. Side `i` lies opposite angle `i`; in a list of parts the angles come second.

use super::geometry::Apex;
use crate::numeric::{Binary, Graph, Node, Real, Unary, Vector};
use crate::precision;

/// Which parts are given, by their index from 0 to 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    ThreeSides,
    /// Two sides, and this angle between them.
    Included(usize),
    TwoAngles {
        side: usize,
        missing_angle: usize,
    },
    /// An angle, the side opposite it, and this other side: the ambiguous case.
    Opposite {
        angle: usize,
        other: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solutions {
    /// A given part has no value.
    Unknown,
    /// This part is no side or angle of any triangle.
    Invalid(usize),
    None,
    One,
    /// With the positive sign, the angle opposite the other side is acute.
    Two,
}

impl Case {
    pub fn of<T>(given: &[Option<T>; 6]) -> Case {
        let first = |parts: &[Option<T>], wanted: bool| {
            parts
                .iter()
                .position(|part| part.is_some() == wanted)
                .unwrap_or(0)
        };
        let (sides, angles) = given.split_at(3);
        match sides.iter().flatten().count() {
            3 => Case::ThreeSides,
            2 if first(sides, false) == first(angles, true) => Case::Included(first(angles, true)),
            2 => Case::Opposite {
                angle: first(angles, true),
                other: 3 - first(angles, true) - first(sides, false),
            },
            _ => Case::TwoAngles {
                side: first(sides, true),
                missing_angle: first(angles, false),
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
    let is_sound = |part: usize, value: f64| match (part, case) {
        (0..3, _) => crate::limits::LENGTHS.contains(&value),
        (_, Case::Included(_)) => (0.0..=180.0).contains(&value),
        _ => value > 0.0 && value < 180.0,
    };
    if let Some(part) = (0..6).find(|&part| given[part].is_some_and(|value| !is_sound(part, value)))
    {
        return Solutions::Invalid(part);
    }
    let parts = given.map(|part| part.unwrap_or(0.0));
    let longest = parts[0].max(parts[1]).max(parts[2]);
    let closes = match case {
        Case::ThreeSides => {
            2.0 * longest - parts[..3].iter().sum::<f64>() <= precision::ZERO_LENGTH * longest
        }
        Case::Included(angle) => {
            parts[angle + 3] > 0.0 || parts[(angle + 1) % 3] != parts[(angle + 2) % 3]
        }
        Case::TwoAngles { .. } => parts[3..].iter().sum::<f64>() < 180.0 * (1.0 - 1e-14),
        Case::Opposite { angle, other } => {
            let (opposite, beside, tolerance) =
                (parts[angle], parts[other], precision::ZERO_LENGTH * longest);
            let clearance = opposite - beside * parts[angle + 3].sine_cosine().0;
            if parts[angle + 3] < 90.0 && clearance > tolerance && opposite < beside - tolerance {
                return Solutions::Two;
            }
            if parts[angle + 3] < 90.0 {
                clearance >= -tolerance
            } else {
                opposite > beside
            }
        }
    };
    if closes {
        Solutions::One
    } else {
        Solutions::None
    }
}

/// All six parts and the area. `sign` is ±1, or has no value where [`solutions`] finds none.
pub fn solve(graph: &mut Graph, given: [Option<Node>; 6], sign: Node) -> [Node; 7] {
    let mut parts = given.map(|part| part.unwrap_or(Graph::NO_VALUE));
    // A moving triangle is judged only at the start; in another pose its formulas must fail by themselves.
    let moves = given.iter().flatten().any(|&part| graph.moves(part));
    let root = if moves {
        Unary::Sqrt
    } else {
        Unary::SqrtOfSquare
    };
    match Case::of(&given) {
        Case::ThreeSides => {
            for angle in 0..3 {
                let base = graph.square(parts[(angle + 1) % 3]);
                let apex = Apex::new(graph, base, [parts[(angle + 2) % 3], parts[angle]]);
                let heron = graph.mul(apex.stretch, apex.fold);
                let height = graph.unary(root, heron);
                parts[angle + 3] = graph.binary(Binary::Opening, height, apex.along);
            }
        }
        Case::Included(angle) => {
            let (next, last) = ((angle + 1) % 3, (angle + 2) % 3);
            let tip = Vector::at_angle(graph, parts[angle + 3]).times(graph, parts[next]);
            let closing = Vector {
                x: graph.sub(parts[last], tip.x),
                y: tip.y,
            };
            parts[angle] = closing.length(graph);
            parts[next + 3] = graph.binary(Binary::Opening, closing.y, closing.x);
            complete_angles(graph, &mut parts, last);
        }
        Case::TwoAngles {
            side,
            missing_angle,
        } => {
            complete_angles(graph, &mut parts, missing_angle);
            let sines = [3, 4, 5].map(|angle| graph.unary(Unary::Sin, parts[angle]));
            let diameter = graph.div(parts[side], sines[side]);
            for other in (0..3).filter(|&other| other != side) {
                parts[other] = graph.mul(diameter, sines[other]);
            }
        }
        Case::Opposite { angle, other } => {
            let tip = Vector::at_angle(graph, parts[angle + 3]).times(graph, parts[other]);
            let square = graph.difference_of_squares(parts[angle], tip.y);
            let length = graph.unary(root, square);
            let run = graph.mul(length, sign);
            parts[3 - angle - other] = graph.add(tip.x, run);
            parts[other + 3] = graph.binary(Binary::Opening, tip.y, run);
            complete_angles(graph, &mut parts, 3 - angle - other);
        }
    }
    let mut exists = graph.abs(sign);
    for part in parts.into_iter().filter(|_| moves) {
        let root = graph.unary(Unary::Sqrt, part);
        exists = graph.binary(Binary::Provided, exists, root);
    }
    let parts: [Node; 6] =
        std::array::from_fn(|part| given[part].unwrap_or_else(|| graph.mul(parts[part], exists)));
    let (product, sine) = (
        graph.mul(parts[1], parts[2]),
        graph.unary(Unary::Sin, parts[3]),
    );
    let (twice, half) = (graph.mul(product, sine), graph.scale(exists, 0.5));
    let [a, b, c, alpha, beta, gamma] = parts;
    [a, b, c, alpha, beta, gamma, graph.mul(twice, half)]
}

/// Both solutions of the ambiguous case, in plain numbers.
pub fn alternatives(given: &[Option<f64>; 6]) -> [[f64; 7]; 2] {
    [1.0, -1.0].map(|sign| {
        let mut graph = Graph::with_capacity(64);
        let (given, sign) = (
            given.map(|part| part.map(|part| graph.constant(part))),
            graph.constant(sign),
        );
        let parts = solve(&mut graph, given, sign);
        let mut values = vec![0.0; graph.len()];
        graph.evaluate(0..graph.len(), &crate::numeric::Inputs::NONE, &mut values);
        parts.map(|part| values[part.index()])
    })
}

fn complete_angles(graph: &mut Graph, parts: &mut [Node; 6], missing: usize) {
    let (straight, others) = (
        graph.constant(180.0),
        graph.add(parts[3 + (missing + 1) % 3], parts[3 + (missing + 2) % 3]),
    );
    parts[3 + missing] = graph.sub(straight, others);
}
