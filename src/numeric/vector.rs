//! Plane vectors whose components are nodes of a graph.
//!
//! A method computes nothing: it adds the formula for its result to the graph. A unit vector also
//! serves as a rotation, as a complex number does. So a link's direction is (cos φ, sin φ), and
//! most geometry needs no angle at all.

use super::graph::{Binary, Graph, Node, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Vector {
    pub x: Node,
    pub y: Node,
}

impl Vector {
    pub const ZERO: Vector = Vector {
        x: Graph::ZERO,
        y: Graph::ZERO,
    };
    /// Along the x axis; as a rotation, none.
    pub const EAST: Vector = Vector {
        x: Graph::ONE,
        y: Graph::ZERO,
    };
    pub const NO_VALUE: Vector = Vector {
        x: Graph::NO_VALUE,
        y: Graph::NO_VALUE,
    };

    pub fn at_angle(graph: &mut Graph, degrees: Node) -> Vector {
        Vector {
            x: graph.unary(Unary::Cos, degrees),
            y: graph.unary(Unary::Sin, degrees),
        }
    }

    pub fn map(self, mut map: impl FnMut(Node) -> Node) -> Vector {
        Vector {
            x: map(self.x),
            y: map(self.y),
        }
    }

    pub fn plus(self, graph: &mut Graph, other: Vector) -> Vector {
        Vector {
            x: graph.add(self.x, other.x),
            y: graph.add(self.y, other.y),
        }
    }

    /// A component less itself is `ZERO`, so that later formulas can simplify.
    pub fn minus(self, graph: &mut Graph, other: Vector) -> Vector {
        let mut less = |a, b| {
            if a == b && a != Graph::NO_VALUE {
                Graph::ZERO
            } else {
                graph.sub(a, b)
            }
        };
        Vector {
            x: less(self.x, other.x),
            y: less(self.y, other.y),
        }
    }

    pub fn times(self, graph: &mut Graph, factor: Node) -> Vector {
        self.map(|part| graph.mul(part, factor))
    }

    /// Divides once, and multiplies twice.
    pub fn over(self, graph: &mut Graph, divisor: Node) -> Vector {
        if divisor == Graph::ZERO {
            return Vector::NO_VALUE;
        }
        let inverse = graph.div(Graph::ONE, divisor);
        self.times(graph, inverse)
    }

    pub fn dot(self, graph: &mut Graph, other: Vector) -> Node {
        let (x, y) = (graph.mul(self.x, other.x), graph.mul(self.y, other.y));
        graph.add(x, y)
    }

    /// Positive when `other` points to the left of `self`.
    pub fn cross(self, graph: &mut Graph, other: Vector) -> Node {
        let (a, b) = (graph.mul(self.x, other.y), graph.mul(self.y, other.x));
        graph.sub(a, b)
    }

    /// The complex product: `self` turned by the angle of `rotation` and stretched by its length.
    pub fn turned(self, graph: &mut Graph, rotation: Vector) -> Vector {
        let xx = graph.mul(self.x, rotation.x);
        let yy = graph.mul(self.y, rotation.y);
        let xy = graph.mul(self.x, rotation.y);
        let yx = graph.mul(self.y, rotation.x);
        Vector {
            x: graph.sub(xx, yy),
            y: graph.add(xy, yx),
        }
    }

    /// As [`Vector::turned`], the other way round.
    pub fn turned_back(self, graph: &mut Graph, rotation: Vector) -> Vector {
        Vector {
            x: rotation.dot(graph, self),
            y: rotation.cross(graph, self),
        }
    }

    pub fn length_squared(self, graph: &mut Graph) -> Node {
        self.dot(graph, self)
    }

    pub fn length(self, graph: &mut Graph) -> Node {
        match (self.x, self.y) {
            (only, Graph::ZERO) | (Graph::ZERO, only) => graph.abs(only),
            _ => {
                let square = self.length_squared(graph);
                graph.unary(Unary::SqrtOfSquare, square)
            }
        }
    }

    /// The same direction with length one. The zero vector has none.
    pub fn unit(self, graph: &mut Graph) -> Vector {
        let length = self.length(graph);
        if self == Vector::ZERO {
            Vector::NO_VALUE
        } else {
            self.map(|part| graph.binary(Binary::Div, part, length))
        }
    }

    /// The angle between two vectors, from 0° to 180°.
    pub fn opening(self, graph: &mut Graph, other: Vector) -> Node {
        let relative = other.turned_back(graph, self);
        let height = graph.abs(relative.y);
        graph.binary(Binary::Opening, height, relative.x)
    }

    /// Reads x and y from the values of all nodes.
    pub fn value(self, values: &[f64]) -> [f64; 2] {
        [values[self.x.index()], values[self.y.index()]]
    }
}
