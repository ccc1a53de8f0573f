//! The closed forms of the dyads. Each is written once, as nodes, and so runs in every number type.
//!
//! They use no trigonometry. A rotation is a unit vector, turning is the complex product, and each
//! dyad takes one square root, whose sign the assembly gives. All else is rational, and works on
//! squared distances, which stay smooth where a distance passes through zero.

use crate::numeric::{Binary, Graph, Node, Op, Unary, Vector};
use crate::solve::plan::{ClosureId, Margin};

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

/// The apex of a triangle on a base d, with the side a at the base's start and b at its end.
///
/// By the law of cosines, the apex lies `along` / 2d along the base. By Heron's formula, it lies
/// √(`stretch` · `fold`) / 2d beside it.
pub struct Apex {
    /// (a + b)² − d², positive while the sides reach across the base.
    pub stretch: Node,
    /// d² − (a − b)², positive while the base is longer than their difference.
    pub fold: Node,
    /// d² + a² − b².
    pub along: Node,
    /// a + b.
    pub sum: Node,
    /// a − b.
    pub difference: Node,
}

/// A dyad whose margins are in the graph, and whose solution is not yet.
///
/// The closure starts between the two: the search for an assembly reads the margins first, and
/// then evaluates what follows once for each sign.
pub struct ClosedForm<F> {
    pub margins: Vec<Margin>,
    /// The squared sine of the transmission angle.
    pub transmission: Option<Node>,
    /// Adds the solution, with the sign that an assembly gives this closure.
    pub solve: F,
}

impl Frame {
    pub const IDENTITY: Frame = Frame {
        local: Vector::ZERO,
        placed: Vector::ZERO,
        rotation: Vector::EAST,
    };

    /// Where a point of the body lies.
    pub fn point(&self, graph: &mut Graph, local: Vector) -> Vector {
        if local == self.local {
            return self.placed;
        }
        let arm = local.minus(graph, self.local).turned(graph, self.rotation);
        self.placed.plus(graph, arm)
    }

    /// Where a line of the body lies.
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

    /// The point so far along the line.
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
    pub fn new(graph: &mut Graph, base_squared: Node, [a, b]: [Node; 2]) -> Apex {
        let (sum, difference) = (graph.add(a, b), graph.sub(a, b));
        let longest_squared = graph.square(sum);
        let shortest_squared = graph.square(difference);
        let excess = graph.mul(sum, difference);
        Apex {
            stretch: graph.sub(longest_squared, base_squared),
            fold: graph.sub(base_squared, shortest_squared),
            along: graph.add(base_squared, excess),
            sum,
            difference,
        }
    }
}

/// The point at `radii` from two centres. `fixed_span` is their squared distance, if one body holds
/// both.
pub fn two_circles(
    graph: &mut Graph,
    centres: [Vector; 2],
    radii: [Node; 2],
    fixed_span: Option<Node>,
) -> ClosedForm<impl FnOnce(&mut Graph, ClosureId) -> Vector + use<>> {
    let span = centres[1].minus(graph, centres[0]);
    let span_squared = fixed_span.unwrap_or_else(|| span.length_squared(graph));
    let apex = Apex::new(graph, span_squared, radii);
    let outer = outer_margin(graph, apex.stretch, apex.sum);
    let inner = inner_margin(graph, apex.fold, apex.difference);

    // The root of this is four times the triangle's area, which is 2ab · sin of the apex angle.
    let heron = graph.mul(outer.node, inner.node);
    let product = graph.mul(radii[0], radii[1]);
    let twice_product = graph.scale(product, 2.0);
    let transmission = over_square_of(graph, heron, twice_product);

    let solve = move |graph: &mut Graph, closure: ClosureId| {
        let doubled = Vector {
            x: apex.along,
            y: graph.push(Op::Root(closure.in_graph(), heron)),
        };
        // The apex in the base's frame, times d. Turning it by the span makes that d².
        let apex = doubled.map(|part| graph.scale(part, 0.5));
        let arm = match fixed_span {
            Some(_) => apex.over(graph, span_squared).turned(graph, span),
            None => over_vanishing_square(span.turned(graph, apex), graph, span_squared),
        };
        settled(centres[0].plus(graph, arm), graph)
    };
    ClosedForm {
        margins: vec![outer, inner],
        transmission: Some(transmission),
        solve,
    }
}

/// The point of a line at `radius` from a centre. If the centre is h beside the line, that lies
/// ±√(radius² − h²) from its foot.
pub fn circle_and_line(
    graph: &mut Graph,
    centre: Vector,
    radius: Node,
    line: Ray,
) -> ClosedForm<impl FnOnce(&mut Graph, ClosureId) -> Vector + use<>> {
    let Vector { x: foot, y: height } = line.coordinates(graph, centre);
    let half_chord_squared = match graph.op(radius) {
        // A radius that moves may pass through zero, where only its square is smooth.
        Op::Unary(Unary::SqrtOfSquare, radius_squared) if graph.moves(radius) => {
            let height_squared = graph.square(height);
            graph.sub(radius_squared, height_squared)
        }
        _ => graph.difference_of_squares(radius, height),
    };
    let margin = outer_margin(graph, half_chord_squared, radius);
    let transmission = over_square_of(graph, margin.node, radius);

    let solve = move |graph: &mut Graph, closure: ClosureId| {
        let half_chord = graph.push(Op::Root(closure.in_graph(), margin.node));
        let distance = graph.add(foot, half_chord);
        settled(line.at(graph, distance), graph)
    };
    ClosedForm {
        margins: vec![margin],
        transmission: Some(transmission),
        solve,
    }
}

/// The direction of a line through `pin` that passes `pivot` with `offset` to its left: a tangent
/// from the pin to a circle about the pivot.
///
/// In the line's frame, the span from pivot to pin is (±√(span² − offset²), −offset). The direction
/// is the rotation that takes this to the true span.
pub fn tangent(
    graph: &mut Graph,
    pivot: Vector,
    pin: Vector,
    offset: Node,
    size: Node,
) -> ClosedForm<impl FnOnce(&mut Graph, ClosureId) -> Vector + use<>> {
    let span = pin.minus(graph, pivot);
    let span_squared = span.length_squared(graph);
    let offset_squared = graph.square(offset);
    let tangent_squared = graph.sub(span_squared, offset_squared);
    let margin = inner_margin(graph, tangent_squared, offset);

    let solve = move |graph: &mut Graph, closure: ClosureId| {
        let conjugate = Vector {
            x: graph.push(Op::Root(closure.in_graph(), margin.node)),
            y: offset,
        };
        let direction = over_vanishing_square(span.turned(graph, conjugate), graph, span_squared);
        // Settling is by length, so it applies to the tip of a lever.
        settled(direction.times(graph, size), graph).over(graph, size)
    };
    ClosedForm {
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
) -> ClosedForm<impl FnOnce(&mut Graph, ClosureId) -> Vector + use<>> {
    // A margin is a squared length: here of how far the lines part over the mechanism's size.
    let sine = second.direction.cross(graph, first.direction);
    let opening = graph.mul(sine, size);
    let opening_squared = graph.square(opening);
    let margin = inner_margin(graph, opening_squared, Graph::ZERO);

    let solve = move |graph: &mut Graph, closure: ClosureId| {
        let height = second.coordinates(graph, first.origin).y;
        // There is no sign to choose. The root of one only takes the value away where the assembly
        // has no solution for this closure.
        let exists = graph.push(Op::Root(closure.in_graph(), Graph::ONE));
        let (rise, slope) = (graph.neg(height), graph.mul(sine, exists));
        let distance = graph.binary(Binary::Div, rise, slope);
        settled(first.at(graph, distance), graph)
    };
    ClosedForm {
        margins: vec![margin],
        transmission: None,
        solve,
    }
}

/// The rotation that takes the chord `local` to `placed`, which is as long: their complex quotient.
pub fn rotation_between(graph: &mut Graph, local: Vector, placed: Vector) -> Vector {
    let square = local.length_squared(graph);
    if graph.moves(square) {
        return over_vanishing_square(placed.turned_back(graph, local), graph, square);
    }
    // A fixed chord is inverted once, and not in every pose.
    let inverse = local.over(graph, square);
    placed.turned_back(graph, inverse)
}

/// Marks a solved point. In a long chain, an enclosure may drop a tiny error bound at such a mark;
/// see [`crate::precision::JOINT_PLAY`].
pub fn settled(point: Vector, graph: &mut Graph) -> Vector {
    point.map(|part| {
        if graph.moves(part) {
            graph.unary(Unary::Settle, part)
        } else {
            part
        }
    })
}

/// `value` is reach² − span².
fn outer_margin(graph: &mut Graph, value: Node, reach: Node) -> Margin {
    Margin {
        node: graph.binary(Binary::Margin, value, reach),
        reach,
        is_outer: true,
    }
}

/// `value` is span² − reach².
fn inner_margin(graph: &mut Graph, value: Node, reach: Node) -> Margin {
    Margin {
        is_outer: false,
        ..outer_margin(graph, value, reach)
    }
}

/// `value` / `length`², as a product, so that a fixed length costs no division in each pose.
fn over_square_of(graph: &mut Graph, value: Node, length: Node) -> Node {
    let square = graph.square(length);
    let inverse = graph.div(Graph::ONE, square);
    graph.mul(value, inverse)
}

/// Divides by a squared distance that may vanish together with the vector, as a kite's diagonal
/// does.
fn over_vanishing_square(vector: Vector, graph: &mut Graph, square: Node) -> Vector {
    vector.map(|part| graph.binary(Binary::OverSquare, part, square))
}
