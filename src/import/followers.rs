//! Turns the equations of the meshes into followers.
//!
//! The checker says which angles and slides are settled so far. Gaussian elimination of the others
//! then looks for an equation with just one of them left, which becomes a follower and may settle
//! more. So a planetary train is solved too, where no single mesh gives a follower.

use super::meshes::{Coordinate, Equation};
use super::sketch::Sketch;
use crate::analysis::{Configuration, Mechanism};
use crate::model::{LinkId, SliderId};

/// A sum below this share of its terms has cancelled. Radii come from rounded coordinates.
const CANCELLED: f64 = 1e-7;

/// `coordinate` changes by the sum of the terms' changes, each times its factor.
#[derive(Clone)]
pub struct SketchFollower {
    pub coordinate: Coordinate,
    pub terms: Vec<(Coordinate, f64)>,
    /// Its value where all terms are zero.
    pub offset: f64,
}

/// An equation that has no follower yet, with the name of its mesh.
type Open = (Equation, String);

impl Sketch {
    /// The error names a mesh that no follower can stand for.
    pub fn add_followers(&mut self) -> Result<(), String> {
        let mut open: Vec<Open> = Vec::new();
        for mesh in &self.meshes {
            open.push((self.equation_of(mesh)?, mesh.name.clone()));
        }
        while !open.is_empty() {
            let pose = self.start_pose();
            let is_loose = |coordinate: &Coordinate| self.value_in(&pose, *coordinate).is_none();
            eliminate(&mut open, is_loose);
            let loose_in = |(equation, _): &Open| equation.keys().filter(|it| is_loose(it)).count();
            if let Some(index) = open.iter().position(|each| loose_in(each) == 0) {
                self.drop_spare_mesh(open.remove(index))?;
            } else if let Some(index) = open.iter().position(|each| loose_in(each) == 1) {
                let (equation, _) = open.remove(index);
                let follower = self.follower(&equation, &pose);
                for (other, _) in &mut open {
                    subtract(other, &equation, follower.coordinate);
                }
                self.followers.push(follower);
            } else if self.freedom() <= open.len() || !self.supply_one_input() {
                return Err(format!(
                    "{} must be solved together with the links, as neither of its sides is \
                     settled without the other, which the language cannot express",
                    open[0].1
                ));
            }
        }
        Ok(())
    }

    /// A mesh whose sides are both settled must repeat others, as a second planet does.
    fn drop_spare_mesh(&mut self, (equation, name): Open) -> Result<(), String> {
        if !equation.is_empty() {
            return Err(format!(
                "{name} joins parts that are already driven, and would lock them"
            ));
        }
        self.remark(format!(
            "Other gears already do the work of {name}, so that is left out."
        ));
        Ok(())
    }

    /// For the one coordinate of the equation that has no value in the pose.
    fn follower(&self, equation: &Equation, pose: &Configuration) -> SketchFollower {
        let value_of = |coordinate: Coordinate| self.value_in(pose, coordinate);
        let mut loose = equation.iter().filter(|(it, _)| value_of(**it).is_none());
        let (&coordinate, &own_factor) = loose.next().expect("the caller has counted one");
        let mut follower = SketchFollower {
            coordinate,
            terms: Vec::new(),
            offset: self.drawn_coordinate(coordinate),
        };
        for (&other, &factor) in equation {
            if let Some(value) = value_of(other) {
                let ratio = -factor / own_factor;
                follower.terms.push((other, ratio));
                follower.offset -= ratio * value;
            }
        }
        follower
    }

    /// As the checker finds it in the text so far. What is still loose has no value.
    fn start_pose(&self) -> Configuration {
        let mechanism = Mechanism::compile(&self.text());
        mechanism.design().without_advice().study().start_pose
    }

    fn value_in(&self, pose: &Configuration, coordinate: Coordinate) -> Option<f64> {
        match coordinate {
            Coordinate::Angle(body) => {
                let index = self.written_links().iter().position(|&it| it == body)?;
                *pose.angles.get(LinkId::new(index))?
            }
            Coordinate::Slide(slot) => *pose.slides.get(SliderId::new(slot.index()))?,
        }
    }
}

/// Each equation takes one of its loose coordinates out of all the others.
fn eliminate(open: &mut [Open], is_loose: impl Fn(&Coordinate) -> bool) {
    for index in 0..open.len() {
        let equation = open[index].0.clone();
        let Some(&pivot) = equation.keys().find(|it| is_loose(it)) else {
            continue;
        };
        for (other, (each, _)) in open.iter_mut().enumerate() {
            if other != index {
                subtract(each, &equation, pivot);
            }
        }
    }
}

/// Subtracts the multiple of `source` that takes `pivot` out of the equation.
fn subtract(equation: &mut Equation, source: &Equation, pivot: Coordinate) {
    let Some(multiple) = equation.get(&pivot).map(|factor| factor / source[&pivot]) else {
        return;
    };
    for (&coordinate, &factor) in source {
        let own = equation.remove(&coordinate).unwrap_or(0.0);
        let difference = own - multiple * factor;
        if difference.abs() > CANCELLED * own.abs() {
            equation.insert(coordinate, difference);
        }
    }
}
