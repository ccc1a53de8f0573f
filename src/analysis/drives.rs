//! Each drive's start and travel, from its clauses and the drawing.

use super::show::Ruler;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::TiVec;
use crate::limits;
use crate::model::{Dimension, Drive, DriveId, DriveValues, Driven, ExprId, Model};
use crate::motion::{Motion, drive_scale};
use crate::numeric::DEGREES_PER_RADIAN;
use crate::precision;
use crate::solve::{Design, Plan};
use crate::text::{Span, quoted};

#[derive(Clone, Default)]
pub(super) struct Drives {
    /// NaN where a drive has none.
    pub start: DriveValues,
    /// `from` and `to`; NaN where they have an error.
    pub travels: TiVec<DriveId, Option<[f64; 2]>>,
    /// The values in the drawing, where it shows them.
    drawn: DriveValues,
}

pub(super) fn read(
    model: &Model,
    plan: &Plan,
    design: &Design,
    diagnostics: &mut Vec<Diagnostic>,
) -> Drives {
    let mut drives = Drives::default();
    let nominal = design
        .nominal
        .as_deref()
        .map(|nominal| (nominal, read(model, plan, nominal, &mut Vec::new())));
    for (id, drive) in model.drives.iter_enumerated() {
        let value = |expr| {
            Some(design.formula(plan, expr))
                .filter(|value| value.is_finite())
                .unwrap_or(f64::NAN)
        };
        let mut travel = drive.travel.map(|ends| ends.map(value));
        let drawn = plan.drawn_drives[id].map(|node| design.value(node));
        let turns = drive.dimension == Dimension::ANGLE;
        let start = match (drive.start, drawn, travel) {
            (Some(start), ..) => Some(value(start)),
            (None, Some(drawn), Some(travel)) => {
                let slack = precision::DRAWING_SLACK * drive_scale(model, design.size, id);
                Some(moved_into(
                    if turns { fitted(drawn, travel) } else { drawn },
                    travel,
                    slack,
                ))
            }
            (None, Some(drawn), None) => Some(drawn),
            (None, None, travel) => travel.map(|[from, _]| from),
        };
        let mut start = start.unwrap_or_else(|| {
            let error = Diagnostic::new(
                Code::InvalidValue,
                drive.statement,
                format!("{} has no start", quoted(&drive.name)),
            );
            diagnostics.extend((!model.incomplete).then(|| {
                error.with_help("add `at …` or `from … to …`, or draw its points with `joint`")
            }));
            f64::NAN
        });
        diagnostics.extend(validate(model, design, drive, &mut start, &mut travel));
        match (&nominal, drive.start, plan.drawn_drives[id]) {
            // The start goes with the joints that are drawn, and it is no fault if they take it out of the travel.
            (Some((nominal, its_drives)), None, Some(node)) => {
                let deviation = design.value(node) - nominal.value(node);
                start = its_drives.start[id] + deviation
                    - if turns { whole_turns(deviation) } else { 0.0 };
            }
            _ => diagnostics.extend(fit_start(model, design, drive, &mut start, &mut travel)),
        }
        let shift = if turns {
            whole_turns(start - drawn.unwrap_or(start))
        } else {
            0.0
        };
        let drawn = drawn
            .map(|drawn| drawn + shift)
            .filter(|drawn| drawn.is_finite() && (drawn - start).abs() > 1e-12 * start.abs());
        drives.drawn.push(drawn.unwrap_or(start));
        drives
            .start
            .push(if start.is_finite() && drive.target.is_some() {
                start
            } else {
                f64::NAN
            });
        drives.travels.push(travel);
    }
    drives
}

impl Drives {
    pub fn begin(&self, plan: &Plan, model: &Model, design: &mut Design) -> Motion {
        // Into the travel, else upward.
        let way = |(start, travel): (&f64, &Option<[f64; 2]>)| match *travel {
            Some([from, to]) if to < *start || (to == *start && from < to) => -1.0,
            _ => 1.0,
        };
        let ways: DriveValues = self.start.iter().zip(&self.travels).map(way).collect();
        Motion::begin(plan, model, design, self.start.clone(), &self.drawn, &ways)
    }
}

fn whole_turns(angle: f64) -> f64 {
    360.0 * (angle / 360.0).round()
}

/// The angle, shifted by the fewest whole turns that bring it into the travel, or else to just beside it.
fn fitted(angle: f64, [from, to]: [f64; 2]) -> f64 {
    let within = |slack: f64| {
        let fewest = ((from.min(to) - slack - angle) / 360.0).ceil();
        let most = ((from.max(to) + slack - angle) / 360.0).floor();
        (fewest <= most).then(|| angle + 360.0 * 0f64.clamp(fewest, most))
    };
    within(360.0 * precision::ZERO_LENGTH)
        .or_else(|| within(precision::DRAWING_SLACK * DEGREES_PER_RADIAN))
        .unwrap_or(angle)
}

/// The nearer end of the travel, if the value lies past that by no more than `slack`.
fn moved_into(value: f64, [from, to]: [f64; 2], slack: f64) -> f64 {
    let nearest = value.max(from.min(to)).min(from.max(to));
    if (nearest - value).abs() <= slack {
        nearest
    } else {
        value
    }
}

/// Takes away a start or a travel that no such drive can have, and says why.
fn validate(
    model: &Model,
    design: &Design,
    drive: &Drive,
    start: &mut f64,
    travel: &mut Option<[f64; 2]>,
) -> Option<Diagnostic> {
    let turns = drive.dimension == Dimension::ANGLE;
    let stated = drive
        .start
        .into_iter()
        .chain(drive.travel.into_iter().flatten());
    let values = drive
        .start
        .map(|_| *start)
        .into_iter()
        .chain(travel.iter().flatten().copied());
    let farthest = limits::TURNS * if turns { 360.0 } else { design.size };
    let is_cylinder = matches!(drive.target, Some(Driven::Distance(..)));
    let is_wrong =
        |value: f64| value.is_finite() && (value.abs() > farthest || (is_cylinder && value <= 0.0));
    let (expr, value) = stated.zip(values).find(|(_, value)| is_wrong(*value))?;
    *start = if is_wrong(*start) { f64::NAN } else { *start };
    *travel = travel.map(|_| [f64::NAN; 2]);
    let span = clause_span(model, drive, expr);
    Some(match value.abs() > farthest {
        true => too_far(drive, span),
        false => {
            let message = format!(
                "a distance must be positive, not {}",
                ruler(model, design, drive).exact(value)
            );
            Diagnostic::new(Code::InvalidValue, span, message)
        }
    })
}

/// Moves the start into the travel if only rounding keeps it out. Otherwise takes the travel away, and says why.
fn fit_start(
    model: &Model,
    design: &Design,
    drive: &Drive,
    start: &mut f64,
    travel: &mut Option<[f64; 2]>,
) -> Option<Diagnostic> {
    let turns = drive.dimension == Dimension::ANGLE;
    let [from, to] = travel.filter(|ends| ends.iter().all(|end| end.is_finite()))?;
    let nearest = start.clamp(from.min(to), from.max(to));
    if (nearest - *start).abs() > precision::ZERO_LENGTH * if turns { 60.0 } else { design.size } {
        let ruler = ruler(model, design, drive).resolving(nearest - *start, 1);
        let which = if drive.start.is_some() {
            "the start"
        } else {
            "the drawn start"
        };
        let message = format!(
            "{which}, {}, lies outside the travel from {} to {}",
            ruler.exact(*start),
            ruler.exact(from),
            ruler.exact(to)
        );
        *travel = Some([f64::NAN; 2]);
        let span = drive
            .start
            .map_or(drive.statement, |start| clause_span(model, drive, start));
        let error = Diagnostic::new(Code::InvalidValue, span, message);
        return Some(error.with_help("widen the travel, or start inside it with `at`"));
    }
    *start = nearest;
    None
}

fn ruler(model: &Model, design: &Design, drive: &Drive) -> Ruler {
    Ruler::new(
        model,
        drive.dimension,
        if drive.dimension == Dimension::ANGLE {
            90.0
        } else {
            design.size
        },
    )
}

/// Where a clause's value stands; the whole statement if it stands in a `let`.
fn clause_span(model: &Model, drive: &Drive, clause: ExprId) -> Span {
    Some(model.exprs[clause].span)
        .filter(|span| drive.statement.to(*span) == drive.statement)
        .unwrap_or(drive.statement)
}

pub(super) fn too_far(drive: &Drive, span: Span) -> Diagnostic {
    let measure = if drive.dimension == Dimension::ANGLE {
        "turns"
    } else {
        "times the mechanism's size"
    };
    Diagnostic::new(
        Code::LimitExceeded,
        span,
        format!(
            "{} cannot go past {} {measure}",
            quoted(&drive.name),
            limits::TURNS
        ),
    )
}
