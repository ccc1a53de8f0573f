//! Statics as a student sets it up: every link and every pin cut free, and all their equations solved at once.

use nalgebra::{DMatrix, DVector};

use crate::oracle::{Point, direction, polar};
use crate::support::Checked;

#[derive(Clone, Copy, PartialEq)]
enum Body {
    Ground,
    Link(usize),
    Pin(usize),
}

/// Reads the plain forms that the examples and the oracle's chains are written in.
pub struct FreeBody<'a> {
    pub links: Vec<(&'a str, Vec<&'a str>)>,
    pub moving: Vec<&'a str>,
    pub drives: Vec<&'a str>,
    checked: &'a Checked,
    /// By unknown: what one unit of it adds to each equation.
    columns: Vec<DVector<f64>>,
    loads: DVector<f64>,
    pins: Vec<(&'a str, &'a str, usize)>,
    efforts: Vec<usize>,
}

impl<'a> FreeBody<'a> {
    pub fn new(checked: &'a Checked) -> FreeBody<'a> {
        let words = |line: &'a str| {
            line.split('#')
                .next()
                .unwrap()
                .split([' ', '(', ')', ',', '='])
                .filter(|word| !word.is_empty())
                .collect::<Vec<_>>()
        };
        let lines: Vec<(&str, Vec<&str>)> = checked
            .source
            .lines()
            .map(|line| (line, words(line)))
            .collect();
        let of = |keyword: &'static str| {
            lines
                .iter()
                .filter(move |line| line.1.first() == Some(&keyword))
        };
        let mut links: Vec<(&str, Vec<&str>)> = of("link")
            .map(|(line, words_of)| (words_of[1], words(line.split(['(', ')']).nth(1).unwrap())))
            .collect();
        for (_, point) in of("point") {
            let points = &mut links.iter_mut().find(|link| link.0 == point[3]).unwrap().1;
            points.extend((!points.contains(&point[1])).then_some(point[1]));
        }
        let ridden = of("slider")
            .map(|line| line.1[2])
            .filter(|rider| links.iter().all(|link| link.0 != *rider));
        let mut moving: Vec<&str> = links
            .iter()
            .flat_map(|link| link.1.clone())
            .chain(ridden)
            .filter(|point| of("ground").all(|line| line.1[1] != *point))
            .collect();
        moving.sort_unstable();
        moving.dedup();
        let (loads, drives) = (
            DVector::zeros(3 * links.len() + 2 * moving.len()),
            of("drive").map(|line| line.1[1]).collect(),
        );
        let mut free = FreeBody {
            links: links.clone(),
            moving,
            drives,
            checked,
            columns: Vec::new(),
            loads,
            pins: Vec::new(),
            efforts: Vec::new(),
        };
        for (index, (name, points)) in links.iter().enumerate() {
            for &point in points {
                free.pins.push((point, name, free.columns.len()));
                [0.0, 90.0].into_iter().for_each(|way| {
                    free.pair([Body::Link(index), free.pin(point)], [point; 2], way)
                });
            }
        }
        let mut guides = Vec::new();
        for (_, slider) in of("slider") {
            let link = free.link(slider[2]);
            let (point, rider) = link.map_or((slider[2], free.pin(slider[2])), |link| {
                (links[link].1[0], Body::Link(link))
            });
            let (last, ends) = (slider[slider.len() - 1], [slider[5], slider[6]]);
            let way = last
                .parse()
                .unwrap_or_else(|_| direction(free.at(ends[0]), free.at(ends[1])));
            let carrier = links
                .iter()
                .position(|link| ends.iter().all(|end| link.1.contains(end)))
                .map_or(Body::Ground, Body::Link);
            free.pair([rider, carrier], [point; 2], way + 90.0);
            link.into_iter().for_each(|_| free.couple([rider, carrier]));
            guides.push((slider[1], [rider, carrier], point, way));
        }
        for (_, drive) in of("drive") {
            free.efforts.push(free.columns.len());
            match (
                drive[2],
                free.link(drive[3]),
                drive.get(4).and_then(|second| free.link(second)),
            ) {
                ("angle", Some(first), Some(second)) => {
                    free.couple([Body::Link(second), Body::Link(first)])
                }
                ("angle", Some(link), None) => free.couple([Body::Link(link), Body::Ground]),
                ("distance", ..) => {
                    let way = direction(free.at(drive[3]), free.at(drive[4]));
                    free.pair(
                        [free.pin(drive[4]), free.pin(drive[3])],
                        [drive[4], drive[3]],
                        way,
                    );
                }
                _ => {
                    let (_, bodies, point, way) =
                        *guides.iter().find(|guide| guide.0 == drive[3]).unwrap();
                    free.pair(bodies, [point; 2], way);
                }
            }
        }
        free
    }

    pub fn push(&mut self, point: &str, force: Point) {
        self.loads += self.action(self.pin(point), self.at(point), force, 0.0);
    }

    pub fn twist(&mut self, link: &str, torque: f64) {
        self.loads += self.action(
            Body::Link(self.link(link).unwrap()),
            [0.0; 2],
            [0.0; 2],
            torque,
        );
    }

    /// The efforts, and each pin's force on each link. `None` if the equations do not fix them.
    pub fn solve(&self) -> Option<Solution<'a>> {
        let matrix = Some(DMatrix::from_columns(&self.columns)).filter(DMatrix::is_square)?;
        let unknowns = matrix.lu().solve(&-&self.loads)?;
        let pins = self
            .pins
            .iter()
            .map(|&(point, link, first)| {
                (point, link, first, [unknowns[first], unknowns[first + 1]])
            })
            .collect();
        Some(Solution {
            efforts: self.efforts.iter().map(|&index| unknowns[index]).collect(),
            pins,
            unknowns,
        })
    }

    /// The largest sum of forces or of moments on a link, with the pins' forces scaled to these sizes.
    pub fn imbalance(&self, solution: &Solution, size: impl Fn(&str, &str) -> f64) -> f64 {
        let mut unknowns = solution.unknowns.clone();
        for &(point, link, first, force) in &solution.pins {
            [unknowns[first], unknowns[first + 1]] =
                polar([0.0; 2], size(point, link), direction([0.0; 2], force));
        }
        (DMatrix::from_columns(&self.columns) * unknowns + &self.loads)
            .rows(0, 3 * self.links.len())
            .amax()
    }

    fn at(&self, point: &str) -> Point {
        self.checked
            .analysis
            .position(point)
            .unwrap_or_else(|| panic!("no {point}\n{}", self.checked))
    }

    fn link(&self, name: &str) -> Option<usize> {
        self.links.iter().position(|link| link.0 == name)
    }

    fn pin(&self, point: &str) -> Body {
        self.moving
            .iter()
            .position(|each| *each == point)
            .map_or(Body::Ground, Body::Pin)
    }

    fn action(&self, body: Body, [x, y]: Point, force: Point, torque: f64) -> DVector<f64> {
        let mut sums = DVector::zeros(self.loads.len());
        match body {
            Body::Link(link) => sums.rows_mut(3 * link, 3).copy_from_slice(&[
                force[0],
                force[1],
                x * force[1] - y * force[0] + torque,
            ]),
            Body::Pin(pin) => sums
                .rows_mut(3 * self.links.len() + 2 * pin, 2)
                .copy_from_slice(&force),
            Body::Ground => {}
        }
        sums
    }

    /// An unknown force on the first body, and the opposite one on the second.
    fn pair(&mut self, bodies: [Body; 2], points: [&str; 2], way: f64) {
        let [on, against] = [0, 1].map(|end| {
            self.action(
                bodies[end],
                self.at(points[end]),
                polar([0.0; 2], 1.0, way),
                0.0,
            )
        });
        self.columns.push(on - against);
    }

    fn couple(&mut self, bodies: [Body; 2]) {
        let [on, against] = bodies.map(|body| self.action(body, [0.0; 2], [0.0; 2], 1.0));
        self.columns.push(on - against);
    }
}

pub struct Solution<'a> {
    pub efforts: Vec<f64>,
    /// The point, the link, the index of the force among the unknowns, and the force.
    pub pins: Vec<(&'a str, &'a str, usize, Point)>,
    unknowns: DVector<f64>,
}
