//! Textbook geometry that shares nothing with the product: angles from the law of cosines, and plain sampling.

use std::fmt::Write;

use fastrand::Rng;

use crate::support::Draw;

pub type Point = [f64; 2];

pub fn polar(from: Point, length: f64, degrees: f64) -> Point {
    [
        from[0] + length * degrees.to_radians().cos(),
        from[1] + length * degrees.to_radians().sin(),
    ]
}

pub fn distance(a: Point, b: Point) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

pub fn direction(a: Point, b: Point) -> f64 {
    (b[1] - a[1]).atan2(b[0] - a[0]).to_degrees()
}

/// The angle between the sides `a` and `b`, in degrees. NaN if there is no such triangle.
pub fn included_angle(a: f64, b: f64, opposite: f64) -> f64 {
    ((a * a + b * b - opposite * opposite) / (2.0 * a * b))
        .acos()
        .to_degrees()
}

/// At `r` from `p` and `s` from `q`: left of p→q for `side` 1, right for −1.
pub fn apex(p: Point, r: f64, q: Point, s: f64, side: f64) -> Point {
    polar(
        p,
        r,
        direction(p, q) + side * included_angle(r, distance(p, q), s),
    )
}

pub fn side_of(p: Point, q: Point, point: Point) -> f64 {
    ((q[0] - p[0]) * (point[1] - p[1]) - (q[1] - p[1]) * (point[0] - p[0])).signum()
}

pub fn nearest_turn(angle: f64, near: f64) -> f64 {
    angle + 360.0 * ((near - angle) / 360.0).round()
}

/// How the next point follows from earlier ones.
#[derive(Clone, Copy)]
pub enum Step {
    Ground(Point),
    Crank {
        pivot: usize,
        length: f64,
    },
    Dyad {
        centres: [usize; 2],
        radii: [f64; 2],
        side: f64,
    },
    /// On the link from the first point to the second, at this distance and angle from the first.
    Fixed {
        on: [usize; 2],
        length: f64,
        angle: f64,
    },
    Piston {
        centre: usize,
        rod: f64,
        origin: Point,
        angle: f64,
        side: f64,
    },
    /// The tip of a lever that passes through `pin`.
    Lever {
        pivot: usize,
        pin: usize,
        length: f64,
        side: f64,
    },
}

/// A crank and a random chain of dyads of every kind. Point i is called `Pi`, and a link `Li_j` after its points.
#[derive(Clone)]
pub struct Chain {
    pub steps: Vec<Step>,
    pub start: f64,
}

impl Chain {
    /// Built around a random pose, so it assembles at its start, and not within 15° of flat.
    pub fn random(rng: &mut Rng, dyads: usize) -> Chain {
        let mut chain = Chain {
            steps: vec![Step::Ground([0.0, 0.0])],
            start: rng.between(-180.0, 180.0),
        };
        chain.steps.push(Step::Crank {
            pivot: 0,
            length: rng.between(10.0, 45.0),
        });
        for _ in 0..dyads {
            let moving = chain.steps.len() - 1;
            let (pose, pivot) = (chain.pose(chain.start), moving + 1);
            let mut place = || {
                polar(
                    pose[moving],
                    rng.between(50.0, 120.0),
                    rng.between(0.0, 360.0),
                )
            };
            let (ground, joint) = std::iter::repeat_with(|| (place(), place()))
                .find(|&(ground, joint)| {
                    distance(ground, joint) > 20.0
                        && (direction(joint, ground) - direction(joint, pose[moving]))
                            .to_radians()
                            .sin()
                            .abs()
                            > 0.26
                })
                .unwrap();
            let (reach, side) = (distance(pose[moving], joint), rng.sign());
            let mut on = [pivot, pivot + 1];
            match rng.u8(0..6) {
                0 => {
                    let angle = direction(pose[moving], joint)
                        + rng.between(-70.0, 70.0)
                        + if side > 0.0 { 0.0 } else { 180.0 };
                    chain.steps.push(Step::Piston {
                        centre: moving,
                        rod: reach,
                        origin: joint,
                        angle,
                        side,
                    });
                    on = [moving, pivot];
                }
                1 => chain.steps.extend([
                    Step::Ground(ground),
                    Step::Lever {
                        pivot,
                        pin: moving,
                        length: reach,
                        side,
                    },
                ]),
                kind => {
                    let (radii, side) = (
                        [reach, distance(ground, joint)],
                        side_of(pose[moving], ground, joint),
                    );
                    chain.steps.extend([
                        Step::Ground(ground),
                        Step::Dyad {
                            centres: [moving, pivot],
                            radii,
                            side,
                        },
                    ]);
                    on[0] = if kind < 4 { moving } else { pivot };
                }
            }
            chain.steps.push(Step::Fixed {
                on,
                length: rng.between(15.0, 60.0),
                angle: rng.between(-180.0, 180.0),
            });
        }
        chain
    }

    /// With NaN from the first dyad that cannot close.
    pub fn pose(&self, theta: f64) -> Vec<Point> {
        let mut points: Vec<Point> = Vec::with_capacity(self.steps.len());
        for &step in &self.steps {
            points.push(match step {
                Step::Ground(at) => at,
                Step::Crank { pivot, length } => polar(points[pivot], length, theta),
                Step::Dyad {
                    centres: [p, q],
                    radii: [r, s],
                    side,
                } => apex(points[p], r, points[q], s, side),
                Step::Fixed {
                    on: [p, q],
                    length,
                    angle,
                } => polar(points[p], length, direction(points[p], points[q]) + angle),
                Step::Piston {
                    centre,
                    rod,
                    origin,
                    angle,
                    side,
                } => {
                    let height = distance(origin, points[centre])
                        * (direction(origin, points[centre]) - angle)
                            .to_radians()
                            .sin();
                    let slant = (height / rod).asin().to_degrees();
                    polar(
                        points[centre],
                        rod,
                        angle + if side > 0.0 { -slant } else { 180.0 + slant },
                    )
                }
                Step::Lever {
                    pivot,
                    pin,
                    length,
                    side,
                } => polar(
                    points[pivot],
                    side * length,
                    direction(points[pivot], points[pin]),
                ),
            });
        }
        points
    }

    pub fn closes(&self, theta: f64) -> bool {
        self.pose(theta)
            .iter()
            .flatten()
            .all(|value| value.is_finite())
    }

    /// The two points of each link, with its length.
    pub fn links(&self) -> Vec<(usize, usize, f64)> {
        let of = |(point, step): (usize, &Step)| match *step {
            Step::Crank { pivot, length } | Step::Lever { pivot, length, .. } => {
                vec![(pivot, point, length)]
            }
            Step::Dyad { centres, radii, .. } => {
                vec![(centres[0], point, radii[0]), (centres[1], point, radii[1])]
            }
            Step::Piston { centre, rod, .. } => vec![(centre, point, rod)],
            Step::Ground(_) | Step::Fixed { .. } => Vec::new(),
        };
        self.steps.iter().enumerate().flat_map(of).collect()
    }

    /// In millimetres and degrees, driven by `theta` with these further clauses.
    pub fn source(&self, clauses: &str) -> String {
        self.source_in("mm", 1.0, clauses)
    }

    /// With lengths written in a unit that is `per_unit` millimetres long.
    pub fn source_in(&self, unit: &str, per_unit: f64, clauses: &str) -> String {
        let mm = |length: f64| format!("{:e} {unit}", length / per_unit);
        let mut text = format!(
            "units mm, deg\ndrive theta = angle(L0_1) at {:e} {clauses}\n",
            self.start
        );
        for (p, q, length) in self.links() {
            writeln!(text, "link L{p}_{q}(P{p}, P{q}) = {}", mm(length)).unwrap();
        }
        for (i, &step) in self.steps.iter().enumerate() {
            let pick = |side: f64, words: [&'static str; 2]| words[usize::from(side < 0.0)];
            match step {
                Step::Crank { .. } => Ok(()),
                Step::Ground([x, y]) => writeln!(text, "ground P{i} = ({}, {})", mm(x), mm(y)),
                Step::Dyad {
                    centres: [p, q],
                    side,
                    ..
                } => {
                    writeln!(
                        text,
                        "branch P{i} {} of P{p} -> P{q}",
                        pick(side, ["left", "right"])
                    )
                }
                Step::Fixed {
                    on: [p, q],
                    length,
                    angle,
                } => {
                    writeln!(
                        text,
                        "point P{i} on L{p}_{q} = polar({}, {angle:e})",
                        mm(length)
                    )
                }
                Step::Piston {
                    origin: [x, y],
                    angle,
                    side,
                    ..
                } => {
                    writeln!(
                        text,
                        "slider S{i}(P{i}) along line(({}, {}), {angle:e})\nbranch S{i} {}",
                        mm(x),
                        mm(y),
                        pick(side, ["ahead", "behind"])
                    )
                }
                Step::Lever {
                    pivot, pin, side, ..
                } => {
                    writeln!(
                        text,
                        "slider S{i}(P{pin}) along line(P{pivot}, P{i})\nbranch S{i} {}",
                        pick(side, ["ahead", "behind"])
                    )
                }
            }
            .unwrap();
        }
        text
    }
}

/// Where a property first fails between `good` and `bad`.
pub fn bisect(mut good: f64, mut bad: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = 0.5 * (good + bad);
        *(if holds(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}
