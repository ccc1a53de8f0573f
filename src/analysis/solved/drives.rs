//! Each drive's start and travel, from its clauses and the drawing.
//!
//! The start is the value after `at`, else the drive's value in the drawing, else the value after
//! `from`. It must lie within the travel.

use super::finite;
use crate::ids::TiVec;
use crate::limits;
use crate::model::{Dimension, Drive, DriveId, DriveValues, Driven, ExprId, Model};
use crate::motion::{Motion, drive_scale};
use crate::numeric::DEGREES_PER_RADIAN;
use crate::precision;
use crate::solve::{Design, Plan};
use crate::text::Span;

/// A drawn value that is the start but for this share of it is the start: only rounding differs.
const SAME_START: f64 = 1e-12;
/// The scale of an angle when its start is held against its travel: a radian, rounded up.
const ANGLE_SCALE: f64 = 60.0;

#[derive(Default)]
pub struct Drives {
    pub travels: TiVec<DriveId, Travel>,
    pub faults: Vec<(DriveId, Span, DriveFault)>,
    /// The graph's inputs in the start pose. NaN takes away the value of all that a drive without
    /// a start moves.
    start: DriveValues,
    /// The same in the drawing, where that shows another pose.
    drawn: DriveValues,
    /// The sign of each drive's first move.
    senses: DriveValues,
}

/// What a drive's `from … to …` says.
#[derive(Clone, Copy, PartialEq)]
pub enum Travel {
    Unstated,
    /// `from` and `to`, in that order.
    Stated([f64; 2]),
    /// An error took an end away, or both.
    Broken([Option<f64>; 2]),
}

/// Why a drive has no start, or no travel.
#[derive(Clone, Copy, Debug)]
pub enum DriveFault {
    NoStart,
    /// A value is past [`farthest_value`].
    TooFar,
    /// A cylinder is asked to have this length.
    NotPositive(f64),
    StartOutside {
        start: f64,
        travel: [f64; 2],
    },
}

/// How far from zero a drive may be sent.
pub fn farthest_value(drive: &Drive, size: f64) -> f64 {
    limits::TURNS * if turns(drive) { 360.0 } else { size }
}

impl Travel {
    pub fn stated(self) -> Option<[f64; 2]> {
        match self {
            Travel::Stated(ends) => Some(ends),
            Travel::Unstated | Travel::Broken(_) => None,
        }
    }

    /// The ends that have a value.
    pub fn known_ends(self) -> impl Iterator<Item = f64> {
        self.ends().into_iter().flatten()
    }

    fn ends(self) -> [Option<f64>; 2] {
        match self {
            Travel::Unstated => [None; 2],
            Travel::Stated(ends) => ends.map(Some),
            Travel::Broken(ends) => ends,
        }
    }

    /// The lower and the upper one of the known ends.
    fn extent(self) -> Option<[f64; 2]> {
        let low = self.known_ends().reduce(f64::min)?;
        Some([low, self.known_ends().fold(low, f64::max)])
    }

    /// The sign of a first move from `start`: into the travel, else upward.
    fn sense_from(self, start: f64) -> f64 {
        let [from, Some(to)] = self.ends() else {
            return 1.0;
        };
        let starts_at_top = to == start && from.is_some_and(|from| from < to);
        if to < start || starts_at_top {
            -1.0
        } else {
            1.0
        }
    }
}

impl Drives {
    pub(super) fn read(model: &Model, plan: &Plan, design: &Design) -> Drives {
        let nominal = design.nominal.as_deref();
        let nominal = nominal.map(|nominal| (nominal, Drives::read(model, plan, nominal)));
        let mut drives = Drives::default();
        for (id, drive) in model.inputs().iter_enumerated() {
            let mut clauses = Clauses::read(model, plan, design, id);
            match (&nominal, drive.start, plan.drawn_drives[id]) {
                // With parts that deviate, a start that is drawn goes with the drawn joints. It is
                // no fault if they take it out of the travel.
                (Some((nominal, its_drives)), None, Some(node)) => {
                    let deviation = design.value(node) - nominal.value(node);
                    let start = its_drives.start[id] + deviation - whole_turns(drive, deviation);
                    clauses.start = finite(start);
                }
                _ => clauses.fit_start_into_travel(),
            }
            drives.push(id, clauses);
        }
        drives
    }

    pub(super) fn begin(&self, plan: &Plan, model: &Model, design: &mut Design) -> Motion {
        let start = self.start.clone();
        Motion::begin(plan, model, design, start, &self.drawn, &self.senses)
    }

    fn push(&mut self, id: DriveId, clauses: Clauses) {
        let drawn = clauses.drawn_elsewhere().or(clauses.start);
        let start = clauses.start.filter(|_| clauses.drive.target.is_some());
        let sense = start.map_or(1.0, |start| clauses.travel.sense_from(start));
        self.start.push(start.unwrap_or(f64::NAN));
        self.drawn.push(drawn.unwrap_or(f64::NAN));
        self.senses.push(sense);
        self.travels.push(clauses.travel);
        for (span, fault) in clauses.faults {
            self.faults.push((id, span, fault));
        }
    }
}

/// One drive's values, while they are checked against each other.
struct Clauses<'a> {
    model: &'a Model,
    drive: &'a Drive,
    size: f64,
    start: Option<f64>,
    travel: Travel,
    /// Its value in the drawing.
    drawn: Option<f64>,
    faults: Vec<(Span, DriveFault)>,
}

impl<'a> Clauses<'a> {
    fn read(model: &'a Model, plan: &Plan, design: &Design, id: DriveId) -> Clauses<'a> {
        let drive = &model.drives[id];
        let value = |expr| finite(design.formula(plan, expr));
        let travel = match drive.travel.map(|ends| ends.map(value)) {
            None => Travel::Unstated,
            Some([Some(from), Some(to)]) => Travel::Stated([from, to]),
            Some(ends) => Travel::Broken(ends),
        };
        let drawn = plan.drawn_drives[id].and_then(|node| finite(design.value(node)));
        let mut faults = Vec::new();
        let start = match (drive.start, plan.drawn_drives[id], travel) {
            (Some(start), ..) => value(start),
            (None, Some(_), _) => {
                let slack = precision::DRAWING_SLACK * drive_scale(model, design.size, id);
                drawn.map(|drawn| start_as_drawn(drive, drawn, travel, slack))
            }
            (None, None, Travel::Unstated) => {
                // A broken statement may have been the `joint` that draws it.
                if !model.incomplete {
                    faults.push((drive.statement, DriveFault::NoStart));
                }
                None
            }
            (None, None, travel) => travel.ends()[0],
        };
        let mut clauses = Clauses {
            model,
            drive,
            size: design.size,
            start,
            travel,
            drawn,
            faults,
        };
        clauses.refuse_impossible_values();
        clauses
    }

    /// Takes away a start or a travel that no such drive can have.
    fn refuse_impossible_values(&mut self) {
        let [from, to] = [0, 1].map(|end| self.drive.travel.map(|ends| ends[end]));
        let [from_value, to_value] = self.travel.ends();
        let stated = [
            (self.drive.start, self.start),
            (from, from_value),
            (to, to_value),
        ];
        let first_fault = stated
            .into_iter()
            .find_map(|(clause, value)| Some((clause?, self.fault_of(value?)?)));
        let Some((clause, fault)) = first_fault else {
            return;
        };
        self.faults.push((self.span_of(clause), fault));
        self.start = self.start.filter(|&start| self.fault_of(start).is_none());
        if self.travel != Travel::Unstated {
            self.travel = Travel::Broken([None; 2]);
        }
    }

    fn fault_of(&self, value: f64) -> Option<DriveFault> {
        let is_cylinder = matches!(self.drive.target, Some(Driven::Distance(..)));
        if value.abs() > farthest_value(self.drive, self.size) {
            Some(DriveFault::TooFar)
        } else if is_cylinder && value <= 0.0 {
            Some(DriveFault::NotPositive(value))
        } else {
            None
        }
    }

    /// Moves the start into the travel if only rounding keeps it out. Otherwise the travel goes.
    fn fit_start_into_travel(&mut self) {
        let (Some(start), Travel::Stated(travel @ [from, to])) = (self.start, self.travel) else {
            return;
        };
        let nearest = start.clamp(from.min(to), from.max(to));
        let scale = if turns(self.drive) {
            ANGLE_SCALE
        } else {
            self.size
        };
        if (nearest - start).abs() <= precision::ZERO_LENGTH * scale {
            self.start = Some(nearest);
            return;
        }
        let clause = self.drive.start;
        let span = clause.map_or(self.drive.statement, |clause| self.span_of(clause));
        self.faults
            .push((span, DriveFault::StartOutside { start, travel }));
        self.travel = Travel::Broken([None; 2]);
    }

    /// The drawn value, on the turn of the start, if it is not the start.
    fn drawn_elsewhere(&self) -> Option<f64> {
        let (drawn, start) = (self.drawn?, self.start?);
        let drawn = drawn + whole_turns(self.drive, start - drawn);
        ((drawn - start).abs() > SAME_START * start.abs()).then_some(drawn)
    }

    /// Where a clause's value stands; the whole statement if it stands in a `let`.
    fn span_of(&self, clause: ExprId) -> Span {
        let (span, statement) = (self.model.exprs[clause].span, self.drive.statement);
        if statement.to(span) == statement {
            span
        } else {
            statement
        }
    }
}

fn turns(drive: &Drive) -> bool {
    drive.dimension == Dimension::ANGLE
}

/// The whole turns that are nearest to a difference of the drive's values; none for a length.
fn whole_turns(drive: &Drive, difference: f64) -> f64 {
    if turns(drive) {
        360.0 * (difference / 360.0).round()
    } else {
        0.0
    }
}

/// The drawn value, on a turn that lies in the travel. One that is outside by no more than `slack`
/// becomes the nearer end.
fn start_as_drawn(drive: &Drive, drawn: f64, travel: Travel, slack: f64) -> f64 {
    let Some(extent @ [low, high]) = travel.extent() else {
        return drawn;
    };
    let value = if turns(drive) {
        turned_into(drawn, extent)
    } else {
        drawn
    };
    let nearest = value.clamp(low, high);
    if (nearest - value).abs() <= slack {
        nearest
    } else {
        value
    }
}

/// The angle, shifted by the fewest whole turns that bring it into the range, or else just beside.
fn turned_into(angle: f64, [low, high]: [f64; 2]) -> f64 {
    let within = |slack: f64| {
        let fewest = ((low - slack - angle) / 360.0).ceil();
        let most = ((high + slack - angle) / 360.0).floor();
        (fewest <= most).then(|| angle + 360.0 * 0f64.clamp(fewest, most))
    };
    within(360.0 * precision::ZERO_LENGTH)
        .or_else(|| within(precision::DRAWING_SLACK * DEGREES_PER_RADIAN))
        .unwrap_or(angle)
}
