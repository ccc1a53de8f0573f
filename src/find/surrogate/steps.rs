//! What the surrogate does for each design, as data.

use super::fit::Untimed;
use super::formula::Formula;
use super::guide::Followed;
use crate::ids::{TiVec, id};
use crate::model::TargetId;

id!(FormulaId);

pub struct Steps {
    /// Each reads only those before it. The first are the varied numbers.
    pub list: Vec<Step>,
    pub formulas: TiVec<FormulaId, Formula>,
    pub layout: Layout,
    pub followed: Followed,
    pub start: Vec<Operand>,
    /// The step that gives the mechanism's size.
    pub size: usize,
    /// `None` if the file states none.
    pub aim: Option<Operand>,
    /// By assertion: its sides, and the amount after `within`.
    pub assertions: Vec<([Operand; 2], Option<Operand>)>,
    pub presumes_a_turn: bool,
}

pub enum Step {
    Varied,
    /// A formula in one pose.
    Read(FormulaId, Vec<Operand>),
    Lesser([Operand; 2]),
    /// A need that this share be positive.
    Dimension(Operand),
    /// A need that the least of this formula be enough room.
    Room(FormulaId, Course),
    /// The greatest of the formula times the sense.
    Extreme(FormulaId, Course, f64),
    /// The value that this drive has there.
    PlaceOfExtreme(FormulaId, Course, f64, usize),
    Mean(FormulaId, Course),
    /// The value of the drive at the root that is nearest to the operand.
    Root(FormulaId, Course, Operand),
    /// The mean of the rows' squared misses.
    Fit(Box<Table>),
    /// The greatest of those that this step has found.
    Worst(usize),
}

/// The value of a step, or zero, plus an offset. Most cells and ends of a travel are no more than
/// that, and so need no step of their own.
#[derive(Clone, Copy, PartialEq)]
pub struct Operand {
    pub step: Option<usize>,
    pub offset: f64,
}

/// Some poses: a line, or a box. On an axis, its drives go together from one end to the other.
#[derive(Clone, PartialEq)]
pub struct Course {
    /// By drive.
    pub ends: Vec<[Operand; 2]>,
    /// By drive. One without an axis stays at its first end.
    pub axes: Vec<Option<usize>>,
}

/// A target.
pub struct Table {
    pub target: TargetId,
    /// Gives the columns.
    pub formula: FormulaId,
    /// By column: its weight, and whether it is an angle.
    pub columns: Vec<(Operand, bool)>,
    /// Row by row.
    pub cells: Vec<Operand>,
    /// By row and drive. Empty if the rows are untimed.
    pub poses: Vec<Operand>,
    pub untimed: Option<Untimed>,
}

/// Where the inputs of the copied graph are. They are the drives and then the *parameters*, which
/// are the same in all poses: the signs of closures and of triangles, the deviations, and the steps.
#[derive(Clone, Copy)]
pub struct Layout {
    pub drives: usize,
    pub first_triangle: usize,
    pub first_deviation: usize,
    pub first_step: usize,
}

impl Steps {
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.list.iter().filter_map(|step| match step {
            Step::Fit(table) => Some(&**table),
            _ => None,
        })
    }
}

impl Operand {
    pub fn constant(offset: f64) -> Operand {
        Operand { step: None, offset }
    }

    pub fn plus(self, amount: f64) -> Operand {
        Operand {
            offset: self.offset + amount,
            ..self
        }
    }

    /// How far it lies above the other, if that is the same in all designs.
    pub fn above(self, other: Operand) -> Option<f64> {
        (self.step == other.step).then_some(self.offset - other.offset)
    }
}

impl Course {
    /// A single pose.
    pub fn at(pose: &[Operand]) -> Course {
        Course {
            ends: pose.iter().map(|&value| [value; 2]).collect(),
            axes: vec![None; pose.len()],
        }
    }

    pub fn moving(mut self, drive: usize, axis: usize, ends: [Operand; 2]) -> Course {
        (self.ends[drive], self.axes[drive]) = (ends, Some(axis));
        self
    }

    pub fn axis_count(&self) -> usize {
        self.axes.iter().flatten().max().map_or(0, |last| last + 1)
    }

    /// The drives on an axis.
    pub fn drives_on(&self, axis: usize) -> impl Iterator<Item = usize> {
        (0..self.axes.len()).filter(move |&drive| self.axes[drive] == Some(axis))
    }
}
