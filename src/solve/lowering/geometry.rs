//! The closed forms. Each is written once, as nodes of the graph, and so runs in every number type.

use crate::numeric::{Binary, Graph, Node, Op, Unary, Vector};
use crate::solve::plan::Margin;

/// A directed line; `direction` has unit length.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: Vector,
    pub direction: Vector,
}

/// Where a body lies: its point `local` is at `placed`, and it is turned by `rotation`.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub local: Vector,
    pub placed: Vector,
    pub rotation: Vector,
}

/// A triangle on a base, given the two other sides.
pub struct Apex {
    /// Positive while the sides reach across the base.
    pub stretch: Node,
    /// Positive while the base is longer than their difference.
    pub fold: Node,
    /// 2 · base · the distance of the apex's foot from the base's start.
    pub along: Node,
    pub sum: Node,
    pub difference: Node,
}

/// A closure with its margins, before one of its solutions is taken.
pub struct Pending<F> {
    pub margins: Vec<Margin>,
    pub transmission: Option<Node>,
    /// Takes the index of the choice.
    pub solve: F,
}

impl Frame {
    pub const IDENTITY: Frame = Frame {
        local: Vector::ZERO,
        placed: Vector::ZERO,
        rotation: Vector::EAST,
    };

    pub fn point(&self, graph: &mut Graph, local: Vector) -> Vector {
        if local == self.local {
            return self.placed;
        }
        let arm = local.minus(graph, self.local).turned(graph, self.rotation);
        self.placed.plus(graph, arm)
    }

    pub fn ray(&self, graph: &mut Graph, ray: Ray) -> Ray {
        Ray {
            origin: self.point(graph, ray.origin),
            direction: ray.direction.turned(graph, self.rotation),
        }
    }
}

impl Ray {
    /// The point's distance along the line, and to the left of it.
    pub fn coordinates(&self, graph: &mut Graph, point: Vector) -> Vector {
        point
            .minus(graph, self.origin)
            .turned_back(graph, self.direction)
    }

    pub fn at(&self, graph: &mut Graph, distance: Node) -> Vector {
        let step = self.direction.times(graph, distance);
        self.origin.plus(graph, step)
    }

    pub fn shifted(&self, graph: &mut Graph, by: Vector) -> Ray {
        Ray {
            origin: self.origin.plus(graph, by),
            ..*self
        }
    }
}

impl Apex {
    /// The law of cosines. By Heron's formula, `stretch · fold` is (2 · base · height)².
    pub fn new(graph: &mut Graph, base_squared: Node, [first, second]: [Node; 2]) -> Apex {
        let (sum, difference) = (graph.add(first, second), graph.sub(first, second));
        let (longest, shortest, excess) = (
            graph.square(sum),
            graph.square(difference),
            graph.mul(sum, difference),
        );
        let (stretch, fold) = (
            graph.sub(longest, base_squared),
            graph.sub(base_squared, shortest),
        );
        Apex {
            stretch,
            fold,
            along: graph.add(base_squared, excess),
            sum,
            difference,
        }
    }
}

/// The point at `radii` from two centres. `fixed_span` is their squared distance, where one body holds both.
pub fn two_circles(
    graph: &mut Graph,
    centres: [Vector; 2],
    radii: [Node; 2],
    fixed_span: Option<Node>,
) -> Pending<impl FnOnce(&mut Graph, u32) -> Vector + use<>> {
    let span = centres[1].minus(graph, centres[0]);
    let square = fixed_span.unwrap_or_else(|| span.length_squared(graph));
    let apex = Apex::new(graph, square, radii);
    let margins = vec![
        margin(graph, apex.stretch, apex.sum, true),
        margin(graph, apex.fold, apex.difference, false),
    ];
    let heron = graph.mul(margins[0].node, margins[1].node);
    let product = graph.mul(radii[0], radii[1]);
    let twice = graph.scale(product, 2.0);
    let transmission = Some(over_square_of(graph, heron, twice));
    let solve = move |graph: &mut Graph, choice| {
        let apex = Vector {
            x: apex.along,
            y: graph.push(Op::Root(choice, heron)),
        }
        .map(|part| graph.scale(part, 0.5));
        let arm = match fixed_span {
            Some(_) => apex.over(graph, square).turned(graph, span),
            None => span
                .turned(graph, apex)
                .map(|part| graph.binary(Binary::OverSquare, part, square)),
        };
        settled(centres[0].plus(graph, arm), graph)
    };
    Pending {
        margins,
        transmission,
        solve,
    }
}

/// The point of a line at `radius` from a centre.
pub fn circle_and_line(
    graph: &mut Graph,
    centre: Vector,
    radius: Node,
    line: Ray,
) -> Pending<impl FnOnce(&mut Graph, u32) -> Vector + use<>> {
    let foot = line.coordinates(graph, centre);
    // A radius that moves may pass through zero, where only its square is smooth.
    let half_chord = match graph.op(radius) {
        Op::Unary(Unary::SqrtOfSquare, square) if graph.moves(radius) => {
            let height = graph.square(foot.y);
            graph.sub(square, height)
        }
        _ => graph.difference_of_squares(radius, foot.y),
    };
    let margin = margin(graph, half_chord, radius, true);
    let transmission = Some(over_square_of(graph, margin.node, radius));
    let solve = move |graph: &mut Graph, choice| {
        let root = graph.push(Op::Root(choice, margin.node));
        let distance = graph.add(foot.x, root);
        settled(line.at(graph, distance), graph)
    };
    Pending {
        margins: vec![margin],
        transmission,
        solve,
    }
}

/// The direction of a line through `pin` that passes `pivot` with `offset` to its left.
pub fn tangent(
    graph: &mut Graph,
    pivot: Vector,
    pin: Vector,
    offset: Node,
    size: Node,
) -> Pending<impl FnOnce(&mut Graph, u32) -> Vector + use<>> {
    let span = pin.minus(graph, pivot);
    let (square, offset_squared) = (span.length_squared(graph), graph.square(offset));
    let length_squared = graph.sub(square, offset_squared);
    let margin = margin(graph, length_squared, offset, false);
    let solve = move |graph: &mut Graph, choice| {
        let skew = Vector {
            x: graph.push(Op::Root(choice, margin.node)),
            y: offset,
        };
        let direction = span
            .turned(graph, skew)
            .map(|part| graph.binary(Binary::OverSquare, part, square));
        // Settling is by length, so it applies to the tip of a lever.
        settled(direction.times(graph, size), graph).over(graph, size)
    };
    Pending {
        margins: vec![margin],
        transmission: None,
        solve,
    }
}

/// Where two lines cross.
pub fn two_lines(
    graph: &mut Graph,
    [first, second]: [Ray; 2],
    size: Node,
) -> Pending<impl FnOnce(&mut Graph, u32) -> Vector + use<>> {
    let sine = second.direction.cross(graph, first.direction);
    let opening = graph.mul(sine, size);
    let square = graph.square(opening);
    let margins = vec![margin(graph, square, Graph::ZERO, false)];
    let solve = move |graph: &mut Graph, choice| {
        let height = second.coordinates(graph, first.origin).y;
        // The root of one carries the choice, and with it the lack of a value where the lines are parallel.
        let exists = graph.push(Op::Root(choice, Graph::ONE));
        let (rise, slope) = (graph.neg(height), graph.mul(sine, exists));
        let distance = graph.binary(Binary::Div, rise, slope);
        settled(first.at(graph, distance), graph)
    };
    Pending {
        margins,
        transmission: None,
        solve,
    }
}

/// The rotation that takes the chord `local` to `placed`, which is as long.
pub fn rotation_between(graph: &mut Graph, local: Vector, placed: Vector) -> Vector {
    let square = local.length_squared(graph);
    if graph.moves(square) {
        return placed
            .turned_back(graph, local)
            .map(|part| graph.binary(Binary::OverSquare, part, square));
    }
    let inverse = local.over(graph, square);
    placed.turned_back(graph, inverse)
}

fn margin(graph: &mut Graph, value: Node, reach: Node, is_outer: bool) -> Margin {
    Margin {
        node: graph.binary(Binary::Margin, value, reach),
        reach,
        is_outer,
    }
}

fn over_square_of(graph: &mut Graph, value: Node, length: Node) -> Node {
    let square = graph.square(length);
    let inverse = graph.div(Graph::ONE, square);
    graph.mul(value, inverse)
}

pub fn settled(point: Vector, graph: &mut Graph) -> Vector {
    point.map(|part| {
        if graph.moves(part) {
            graph.unary(Unary::Settle, part)
        } else {
            part
        }
    })
}
