//! A plan with numbers for its dimensions.
//!
//! The graph computes most dimensions by itself. Its [`Input`]s are the rest: what the settings may
//! override, and what takes a decision, such as whether three lengths make a triangle. Making a
//! design goes through the dimensions in order, and stops at each input to supply its value.
//!
//! A number that is unusable is recorded as a [`Fault`], and its node is NaN. All that depends on
//! it then has no value, and raises no further fault.

use std::sync::Arc;

use super::assembly::Assembly;
use super::lowering::triangle::{self, Solutions};
use super::plan::{Input, Plan};
use super::shape_faults::{self, ShapeFault};
use crate::ids::TiVec;
use crate::limits;
use crate::model::{
    DriveValues, ExprId, LetId, LinkId, Model, Place, ShapeId, ToleranceId, TriangleId, VariedId,
};
use crate::numeric::{Inputs, Node};
use crate::precision;
use crate::syntax::tree::BranchWord;
use crate::text::Span;

/// An angle within so many degrees of a right one counts as both acute and obtuse, so that rounding
/// does not decide whether a `branch` fits.
const RIGHT_ANGLE_SLACK: f64 = 1e-6;

/// A mechanism more than so many sizes from an axis is solved relative to its first ground point.
/// Nearer than that it loses about one digit at most, and keeps the coordinates as written.
const FAR_FROM_ORIGIN: f64 = 16.0;

/// Coordinates have no limit of their own, so the size gets one. A link may span twice the longest
/// length, with a point on each side of its first.
const LARGEST_SIZE: f64 = 2.0 * *limits::LENGTHS.end();

/// Values that replace what the file says.
#[derive(Clone, Default)]
pub struct Settings {
    /// If a `let` is listed twice, the last value counts.
    pub lets: Vec<(LetId, f64)>,
    /// The numbers that `find` tries. Empty for those that are written.
    pub varied: TiVec<VariedId, f64>,
    /// The `branch` statements that `find` tries the other way round.
    pub turned: Vec<Span>,
    /// Another length for one link, to try whether that frees the motion.
    pub length: Option<(LinkId, f64)>,
    /// What each toleranced value is off by. Empty for the nominal design.
    pub deviations: TiVec<ToleranceId, f64>,
    /// For a design with deviations, the nominal design's [`Design::turns`] at its start. A
    /// direction that starts at 180° there may so start at 180.2°.
    pub start_turns: Vec<(Node, f64)>,
    /// Nobody will read a diagnostic's help, so no remedy is searched for.
    pub is_brief: bool,
}

/// One mechanism with definite dimensions.
#[derive(Clone)]
pub struct Design {
    /// The value of each node of the plan, or NaN. Those of the pose hold the one that was
    /// assembled last.
    pub values: Vec<f64>,
    /// The longest link, the ground included; one if there is none. It is positive and finite.
    pub size: f64,
    pub faults: Vec<Fault>,
    /// Those of the [`Settings`].
    pub start_turns: Vec<(Node, f64)>,
    pub turned: Vec<Span>,
    /// If this design has deviations, the same one without them.
    pub nominal: Option<Arc<Design>>,
}

/// A dimension that no mechanism can have, whatever its pose.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// This length lies outside [`limits::LENGTHS`], as a negative one does.
    Length(LinkId, f64),
    /// The `sides` of the link's point with this index make no triangle.
    Sides(LinkId, usize),
    Triangle(TriangleId, TriangleFault),
    Shape(ShapeId, ShapeFault),
    /// This mass, stiffness or the like is negative.
    Negative(ExprId, f64),
    /// A coordinate is too large to compute with.
    Size,
}

#[derive(Clone, Copy, Debug)]
pub enum TriangleFault {
    /// The part with this index is no side or angle of any triangle.
    Invalid(usize),
    /// No triangle has these parts.
    Infeasible,
    /// Two have, and no `branch` decides. The acute one is taken.
    Ambiguous,
    /// No solution has the stated angle acute, or obtuse.
    Unfit,
}

impl Design {
    /// Computes the dimensions. The pose has no values yet.
    pub fn new(plan: &Plan, model: &Model, settings: &Settings) -> Design {
        let nominal = (!settings.deviations.is_empty()).then(|| {
            let settings = Settings {
                deviations: TiVec::new(),
                ..settings.clone()
            };
            Arc::new(Design::new(plan, model, &settings))
        });
        let mut design = Design {
            values: vec![f64::NAN; plan.graph.len()],
            size: 1.0,
            faults: Vec::new(),
            start_turns: settings.start_turns.clone(),
            turned: settings.turned.clone(),
            nominal,
        };
        let (graph, mut done) = (&plan.graph, 0);
        for node in graph.nodes(0..plan.dimensions_end) {
            if let Some(input) = plan.input_at(node) {
                graph.evaluate(done..node.index(), &Inputs::NONE, &mut design.values);
                let value = design.input(plan, model, settings, input);
                design.values[node.index()] = value.unwrap_or(f64::NAN);
                done = node.index();
            }
        }
        graph.evaluate(done..plan.dimensions_end, &Inputs::NONE, &mut design.values);
        debug_assert!(design.size > 0.0 && design.size.is_finite());
        design
    }

    /// The node's entry in `values`.
    pub fn value(&self, node: Node) -> f64 {
        self.values[node.index()]
    }

    /// The same for an expression of the file.
    pub fn formula(&self, plan: &Plan, expr: ExprId) -> f64 {
        self.value(plan.formulas[expr])
    }

    /// Evaluates the pose in a given assembly.
    pub fn take_pose(&mut self, plan: &Plan, drives: &DriveValues, assembly: &Assembly) {
        let pose = plan.dimensions_end..plan.pose_end;
        assembly.evaluate(plan, pose, drives, &mut self.values);
    }

    /// The directions that followers read, with their values in the pose that was assembled last.
    pub fn turns(&self, plan: &Plan) -> Vec<(Node, f64)> {
        let directions = plan.followed_directions().into_iter();
        directions.map(|node| (node, self.value(node))).collect()
    }

    /// A length that counts as zero.
    pub fn tolerance(&self) -> f64 {
        precision::ZERO_LENGTH * self.size
    }

    /// The sign of the triangle's solution that its `branch` picks. Records a fault if there is not
    /// just one, unless another error is the cause.
    pub fn choose_triangle(
        &mut self,
        model: &Model,
        id: TriangleId,
        given: &[Option<f64>; 6],
    ) -> Option<f64> {
        let mut record = |fault| self.faults.push(Fault::Triangle(id, fault));
        let has_two = match triangle::solutions(given) {
            Solutions::One => false,
            Solutions::Two => true,
            Solutions::Unknown => return None,
            Solutions::Invalid(part) => {
                record(TriangleFault::Invalid(part));
                return None;
            }
            Solutions::None => {
                record(TriangleFault::Infeasible);
                return None;
            }
        };
        let stated = &model.triangles[id];
        let fits = |parts: [f64; 7]| {
            stated.branch.is_none_or(|branch| {
                match (branch.word == BranchWord::Acute) != self.turned.contains(&branch.statement)
                {
                    true => parts[branch.part] < 90.0 + RIGHT_ANGLE_SLACK,
                    false => parts[branch.part] > 90.0 - RIGHT_ANGLE_SLACK,
                }
            })
        };
        let [positive, negative] = triangle::alternatives(given);
        match (fits(positive), has_two && fits(negative)) {
            (true, false) => Some(1.0),
            (false, true) => Some(-1.0),
            // A `branch` with an error was meant to decide, so a default might be the wrong one.
            (true, true) if stated.is_doubted => None,
            (true, true) => {
                record(TriangleFault::Ambiguous);
                Some(1.0)
            }
            (false, false) => {
                record(TriangleFault::Unfit);
                None
            }
        }
    }

    /// The value of an input, once all nodes before it have theirs.
    fn input(
        &mut self,
        plan: &Plan,
        model: &Model,
        settings: &Settings,
        input: Input,
    ) -> Option<f64> {
        match input {
            Input::Let(id, stated) => match settings.lets.iter().rfind(|(set, _)| *set == id) {
                Some(&(_, value)) => Some(value),
                None => Some(self.value(stated)),
            },
            Input::Length(link, stated) => match settings.length {
                Some((set, length)) if set == link => self.checked_length(link, length),
                _ => self.checked_length(link, self.value(stated)),
            },
            Input::NonNegative(expr, stated) if self.value(stated) < 0.0 => {
                self.faults.push(Fault::Negative(expr, self.value(stated)));
                None
            }
            Input::NonNegative(_, stated) => Some(self.value(stated)),
            Input::Toleranced(id, nominal) => {
                Some(self.value(nominal) + settings.deviations.get(id).unwrap_or(&0.0))
            }
            Input::Varied(id, stated) => Some(
                settings
                    .varied
                    .get(id)
                    .copied()
                    .unwrap_or(self.value(stated)),
            ),
            Input::Nominal(stated) => Some(self.nominal.as_deref().unwrap_or(self).value(stated)),
            Input::Sides(link, index) => self.sides_close(plan, model, link, index).then_some(1.0),
            Input::Shape(id) => {
                let fault = shape_faults::of(self, plan, model, id);
                self.faults.extend(fault.map(|it| Fault::Shape(id, it)));
                fault.is_none().then_some(1.0)
            }
            Input::Triangle(id) => {
                let given = model.triangles[id]
                    .given
                    .map(|part| Some(self.formula(plan, part?)));
                self.choose_triangle(model, id, &given)
            }
            Input::Size => {
                self.measure_size(plan, model);
                Some(self.size)
            }
            Input::Origin(axis) => self.origin(plan, model, axis),
            // These are no dimensions. The analysis supplies them, once the motion is known.
            Input::Motion(_) | Input::Determinate(_) => None,
        }
    }

    fn checked_length(&mut self, link: LinkId, length: f64) -> Option<f64> {
        if limits::LENGTHS.contains(&length) {
            return Some(length);
        }
        // A formula without a value is reported where it loses it.
        if length.is_finite() {
            self.faults.push(Fault::Length(link, length));
        }
        None
    }

    /// Whether the `sides` of a link's point make a triangle with the link's length.
    fn sides_close(&mut self, plan: &Plan, model: &Model, id: LinkId, index: usize) -> bool {
        let link = &model.links[id];
        let Place::Sides { distances, .. } = link.points[index].place else {
            return false;
        };
        let sides = [distances[0], distances[1], link.length];
        let [a, b, c] = sides.map(|side| Some(self.formula(plan, side)));
        match triangle::solutions(&[a, b, c, None, None, None]) {
            Solutions::One | Solutions::Two => true,
            Solutions::Unknown => false,
            Solutions::Invalid(_) | Solutions::None => {
                self.faults.push(Fault::Sides(id, index));
                false
            }
        }
    }

    /// One coordinate of [`Plan::origin`]. If the mechanism is too large there is none, which takes
    /// the whole pose away.
    fn origin(&self, plan: &Plan, model: &Model, axis: usize) -> Option<f64> {
        if self.faults.iter().any(|fault| matches!(fault, Fault::Size)) {
            return None;
        }
        match self.ground_points(plan, model).first() {
            Some(first) if first[axis].abs() > FAR_FROM_ORIGIN * self.size => Some(first[axis]),
            _ => Some(0.0),
        }
    }

    fn measure_size(&mut self, plan: &Plan, model: &Model) {
        let mut size = diameter(&self.ground_points(plan, model));
        for (link, shape) in model.links.iter().zip(&plan.shapes) {
            let points: Vec<[f64; 2]> = link
                .points
                .iter()
                .map(|each| shape[&each.point].value(&self.values))
                .collect();
            size = size.max(diameter(&points));
        }
        if size > LARGEST_SIZE {
            self.faults.push(Fault::Size);
        } else if size > 0.0 {
            self.size = size;
        }
    }

    /// Those that have a value, in the file's coordinates.
    fn ground_points(&self, plan: &Plan, model: &Model) -> Vec<[f64; 2]> {
        model
            .points
            .iter()
            .filter_map(|point| Some(plan.vector(point.ground?).value(&self.values)))
            .filter(|point| point.iter().all(|part| part.is_finite()))
            .collect()
    }
}

/// The greatest distance between two of the points, or among very many at least half of it.
fn diameter(points: &[[f64; 2]]) -> f64 {
    /// Distances are measured only from so many points, those farthest from the first. That avoids
    /// quadratic work, and a size need not be exact.
    const MOST_ENDS: usize = 32;
    let distance = |a: &[f64; 2], b: &[f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let mut ends = points.to_vec();
    if ends.len() > MOST_ENDS {
        ends.sort_by(|a, b| distance(b, &points[0]).total_cmp(&distance(a, &points[0])));
        ends.truncate(MOST_ENDS);
    }
    ends.iter()
        .flat_map(|end| points.iter().map(move |point| distance(end, point)))
        .fold(0.0, f64::max)
}
