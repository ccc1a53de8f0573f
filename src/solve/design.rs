//! A plan with numbers for its dimensions.

use std::sync::Arc;

use super::assembly::Assembly;
use super::lowering::triangle::{self, Solutions};
use super::plan::{Input, Plan};
use crate::ids::TiVec;
use crate::limits;
use crate::model::{DriveValues, ExprId, LetId, LinkId, Model, Place, ToleranceId, TriangleId};
use crate::numeric::{Inputs, Node};
use crate::precision;
use crate::syntax::tree::BranchWord;

/// Values that replace what the file says.
#[derive(Clone, Default)]
pub struct Settings {
    pub lets: Vec<(LetId, f64)>,
    pub length: Option<(LinkId, f64)>,
    /// By tolerance: what a part is off by. Empty for the nominal design.
    pub deviations: TiVec<ToleranceId, f64>,
    /// No help is read, so no remedy is searched for.
    pub is_brief: bool,
}

#[derive(Clone)]
pub struct Design {
    /// By node. Those that move hold the pose that was assembled last.
    pub values: Vec<f64>,
    /// The longest link, the ground included.
    pub size: f64,
    pub faults: Vec<Fault>,
    /// Where this one is made of parts that deviate: the design as it is drawn.
    pub nominal: Option<Arc<Design>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    Length(LinkId, f64),
    /// At this point of the link.
    Sides(LinkId, usize),
    Triangle(TriangleId, TriangleFault),
    /// A coordinate is too large to compute with.
    Size,
}

#[derive(Clone, Copy, Debug)]
pub enum TriangleFault {
    Invalid(usize),
    Infeasible,
    Ambiguous,
    /// No solution has the stated angle acute, or obtuse.
    Unfit,
}

impl Design {
    pub fn new(plan: &Plan, model: &Model, settings: &Settings) -> Design {
        let nominal = (!settings.deviations.is_empty()).then(|| {
            Arc::new(Design::new(
                plan,
                model,
                &Settings {
                    deviations: TiVec::new(),
                    ..settings.clone()
                },
            ))
        });
        let mut design = Design {
            values: vec![f64::NAN; plan.graph.len()],
            size: 1.0,
            faults: Vec::new(),
            nominal,
        };
        let mut done = 0;
        for node in plan.graph.nodes(0..plan.dimensions_end) {
            if let Some(input) = plan.input_at(node) {
                plan.graph
                    .evaluate(done..node.index(), &Inputs::NONE, &mut design.values);
                design.values[node.index()] = design.input(plan, model, settings, input);
                done = node.index();
            }
        }
        plan.graph
            .evaluate(done..plan.dimensions_end, &Inputs::NONE, &mut design.values);
        design
    }

    pub fn value(&self, node: Node) -> f64 {
        self.values[node.index()]
    }

    pub fn formula(&self, plan: &Plan, expr: ExprId) -> f64 {
        self.value(plan.formulas[expr])
    }

    /// Evaluates the pose in a given assembly.
    pub fn take_pose(&mut self, plan: &Plan, drives: &DriveValues, assembly: &Assembly) {
        let inputs = Inputs {
            drives: &drives.raw,
            phases: &drives.raw,
            signs: &assembly.signs.raw,
            seeds: &assembly.unknowns,
            ..Inputs::NONE
        };
        plan.graph.evaluate(
            plan.dimensions_end..plan.pose_end,
            &inputs,
            &mut self.values,
        );
    }

    /// A length that counts as zero.
    pub fn tolerance(&self) -> f64 {
        precision::ZERO_LENGTH * self.size
    }

    /// The sign of the solution that the triangle's `branch` picks. NaN if there is none.
    pub fn triangle_sign(
        &mut self,
        model: &Model,
        id: TriangleId,
        given: &[Option<f64>; 6],
    ) -> f64 {
        let mut fail = |fault, sign| {
            self.faults.push(Fault::Triangle(id, fault));
            sign
        };
        let count = match triangle::solutions(given) {
            Solutions::Unknown => return f64::NAN,
            Solutions::Invalid(part) => return fail(TriangleFault::Invalid(part), f64::NAN),
            Solutions::None => return fail(TriangleFault::Infeasible, f64::NAN),
            Solutions::One => 1,
            Solutions::Two => 2,
        };
        let fits = |parts: &[f64; 7]| {
            model.triangles[id]
                .branch
                .is_none_or(|branch| match branch.word {
                    BranchWord::Acute => parts[branch.part] < 90.0 + 1e-6,
                    _ => parts[branch.part] > 90.0 - 1e-6,
                })
        };
        let solutions = triangle::alternatives(given);
        match (fits(&solutions[0]), count == 2 && fits(&solutions[1])) {
            (true, true) if model.triangles[id].is_doubted => f64::NAN,
            (true, true) => fail(TriangleFault::Ambiguous, 1.0),
            (true, false) => 1.0,
            (false, true) => -1.0,
            (false, false) => fail(TriangleFault::Unfit, f64::NAN),
        }
    }

    fn input(&mut self, plan: &Plan, model: &Model, settings: &Settings, input: Input) -> f64 {
        match input {
            Input::Let(name, stated) => settings
                .lets
                .iter()
                .rfind(|set| set.0 == name)
                .map_or(self.value(stated), |set| set.1),
            Input::Length(link, stated) => {
                let length = settings
                    .length
                    .filter(|set| set.0 == link)
                    .map_or(self.value(stated), |set| set.1);
                if limits::LENGTHS.contains(&length) {
                    return length;
                }
                self.faults
                    .extend(length.is_finite().then_some(Fault::Length(link, length)));
                f64::NAN
            }
            Input::Toleranced(id, nominal) => {
                self.value(nominal) + settings.deviations.get(id).unwrap_or(&0.0)
            }
            Input::Nominal(stated) => self.nominal.as_deref().unwrap_or(self).value(stated),
            Input::Sides(link, index) => {
                let Place::Sides { distances, .. } = model.links[link].points[index].place else {
                    return f64::NAN;
                };
                let [a, b, c] = [distances[0], distances[1], model.links[link].length]
                    .map(|side| Some(self.formula(plan, side)));
                match triangle::solutions(&[a, b, c, None, None, None]) {
                    Solutions::One | Solutions::Two => return 1.0,
                    Solutions::Invalid(_) | Solutions::None => {
                        self.faults.push(Fault::Sides(link, index))
                    }
                    Solutions::Unknown => {}
                }
                f64::NAN
            }
            Input::Triangle(id) => {
                let given = model.triangles[id]
                    .given
                    .map(|part| part.map(|part| self.formula(plan, part)));
                self.triangle_sign(model, id, &given)
            }
            Input::Size => self.measure_size(plan, model),
            Input::Origin(_) if self.faults.iter().any(|fault| matches!(fault, Fault::Size)) => {
                f64::NAN
            }
            Input::Origin(axis) => {
                let first = self
                    .ground(plan, model)
                    .first()
                    .map_or(0.0, |point| point[axis]);
                if first.abs() > 16.0 * self.size {
                    first
                } else {
                    0.0
                }
            }
            Input::Motion(_) | Input::Determinate(_) => f64::NAN,
        }
    }

    fn ground(&self, plan: &Plan, model: &Model) -> Vec<[f64; 2]> {
        let points = model
            .points
            .iter()
            .filter_map(|point| Some(plan.vector(point.ground?).value(&self.values)));
        points
            .filter(|point| point.iter().all(|part| part.is_finite()))
            .collect()
    }

    fn measure_size(&mut self, plan: &Plan, model: &Model) -> f64 {
        let shapes = model.links.iter().zip(&plan.shapes).map(|(link, shape)| {
            diameter(
                &link
                    .points
                    .iter()
                    .map(|each| shape[&each.point].value(&self.values))
                    .collect::<Vec<_>>(),
            )
        });
        let size = shapes.fold(diameter(&self.ground(plan, model)), f64::max);
        if size > 2.0 * limits::LENGTHS.end() {
            self.faults.push(Fault::Size);
        } else if size > 0.0 {
            self.size = size;
        }
        self.size
    }
}

/// The greatest distance between two of the points. Among very many, only from those farthest from the first.
fn diameter(points: &[[f64; 2]]) -> f64 {
    const MOST: usize = 32;
    let distance = |a: &[f64; 2], b: &[f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let mut far = points.to_vec();
    if far.len() > MOST {
        far.sort_by(|a, b| distance(b, &points[0]).total_cmp(&distance(a, &points[0])));
    }
    far.iter()
        .take(MOST)
        .flat_map(|a| points.iter().map(move |b| distance(a, b)))
        .fold(0.0, f64::max)
}
