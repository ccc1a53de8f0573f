//! What kind of mechanism it is, and how it moves.

use serde::Serialize;

use super::evaluation::Evaluation;
use crate::model::{DriveId, Extreme, PointId, SliderId};
use crate::motion::{End, Gauge, Track};
use crate::numeric::{DEGREES_PER_RADIAN, Interval, Node, Real};
use crate::solve::{Loop, LoopKind};
use crate::text::{fixed, list};

/// Numbers are in the file's units.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub mobility: usize,
    pub loops: Vec<LoopClass>,
    pub drives: Vec<DriveSummary>,
    /// Of the joints that triangles solve, over the travel.
    pub least_transmission: Option<Transmission>,
    /// The same in words, as headings and lines.
    #[serde(skip)]
    pub lines: Vec<(String, String)>,
    /// By drive: one line, for a hint.
    #[serde(skip)]
    pub briefs: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct LoopClass {
    pub name: String,
    pub class: &'static str,
}

#[derive(Clone, Debug, Serialize)]
pub struct DriveSummary {
    pub name: String,
    pub unit: String,
    pub lower_limit: Option<f64>,
    pub upper_limit: Option<f64>,
    pub period: Option<f64>,
    pub dead_centres: Vec<f64>,
    pub time_ratio: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Transmission {
    pub joint: String,
    pub angle: f64,
    pub at: f64,
}

impl Evaluation<'_> {
    /// With so many decimals in its words, or else as many as suit the mechanism.
    pub fn summary(&self, decimals: Option<usize>) -> Option<Summary> {
        let mobility = self
            .mobility()
            .filter(|_| !self.model.links.is_empty() && !self.is_unsound)?;
        let moving = if mobility > 0 {
            self.moving_loops()
        } else {
            Vec::new()
        };
        let loops: Vec<LoopClass> = moving
            .iter()
            .filter_map(|each| self.classify(each))
            .collect();
        let mut lines = Vec::new();
        if !loops.is_empty() {
            lines.push((
                "class".to_owned(),
                list(
                    loops
                        .iter()
                        .map(|each| format!("{} {}", each.class, each.name)),
                    "and",
                ),
            ));
        }
        lines.push(("mobility".to_owned(), mobility.to_string()));
        let mut summary = Summary {
            mobility,
            loops,
            drives: Vec::new(),
            least_transmission: None,
            lines,
            briefs: Vec::new(),
        };
        for drive in self.model.drives.keys() {
            let mut brief: Vec<String> = summary
                .loops
                .iter()
                .take(1)
                .filter(|_| drive == DriveId::FIRST)
                .map(|each| each.class.to_owned())
                .collect();
            if let Some(track) = self.motion.axis(drive).filter(|_| self.is_whole()) {
                self.summarise_drive(drive, track, &moving, decimals, &mut summary, &mut brief);
            }
            summary.briefs.push(brief.join(" · "));
        }
        Some(summary)
    }

    fn summarise_drive(
        &self,
        drive: DriveId,
        track: &Track,
        loops: &[&Loop],
        decimals: Option<usize>,
        summary: &mut Summary,
        brief: &mut Vec<String>,
    ) {
        let (ruler, name) = (
            self.ruler_of(drive).with_decimals(decimals),
            &self.model.drives[drive].name,
        );
        let side = |end: End| match end {
            End::Limit(spot) => ruler.show(spot.at),
            End::Undecided(at) => format!("at least {}", ruler.show(at)),
            End::Open(_) => "no limit".to_owned(),
        };
        let reach = match track.period() {
            Some(360.0) => "turns fully".to_owned(),
            Some(period) => format!("turns fully, repeats after {} turns", period / 360.0),
            None => format!(
                "reaches from {} to {}",
                side(track.ends[0]),
                side(track.ends[1])
            ),
        };
        let mut add = |heading: &str, line: String, short: String| {
            summary.lines.push((heading.to_owned(), line));
            brief.push(short);
        };
        add("reach", format!("{name} {reach}"), reach);
        let is_alone = self.model.drives.len() == 1;
        let driven = loops
            .iter()
            .find(|each| each.dead_centre.is_some())
            .filter(|_| is_alone);
        let dead_centres = driven.map_or(Vec::new(), |driven| self.dead_centres(track, driven));
        let time_ratio = match dead_centres[..] {
            [first, second] if track.period() == Some(360.0) => Some(
                (second - first).max(360.0 - second + first)
                    / (second - first).min(360.0 - second + first),
            ),
            _ => None,
        };
        if !dead_centres.is_empty() {
            let places = list(dead_centres.iter().map(|&at| ruler.show(at)), "and");
            let of_loop = driven
                .filter(|_| loops.len() > 1)
                .and_then(|each| self.classify(each))
                .map_or(String::new(), |each| {
                    format!(", of the {} {}", each.class, each.name)
                });
            add(
                "dead centres",
                format!("{name} = {places}{of_loop}"),
                format!("dead centres {places}"),
            );
        }
        if let Some(ratio) = time_ratio {
            let ratio = fixed(ratio, decimals.unwrap_or(2));
            add("time ratio", ratio.clone(), format!("time ratio {ratio}"));
        }
        let least = is_alone.then(|| self.least_transmission(track)).flatten();
        if let Some((joint, angle, at)) = least {
            let (shown, joint) = (
                self.angles().with_decimals(decimals).show(angle),
                self.model.point_name(joint),
            );
            add(
                "transmission",
                format!(
                    "at least {shown}, at {joint} when {name} = {}",
                    ruler.show(at)
                ),
                format!("transmission ≥ {shown}"),
            );
            let angle = angle / self.angles().unit.size;
            summary.least_transmission = Some(Transmission {
                joint: joint.to_owned(),
                angle,
                at: at / ruler.unit.size,
            });
        }
        let [lower_limit, upper_limit] = track
            .ends
            .map(|end| matches!(end, End::Limit(_)).then(|| end.at() / ruler.unit.size));
        let (period, dead_centres) = (
            track.period().map(|period| period / ruler.unit.size),
            dead_centres.iter().map(|at| at / ruler.unit.size).collect(),
        );
        summary.drives.push(DriveSummary {
            name: name.clone(),
            unit: ruler.unit.symbol,
            lower_limit,
            upper_limit,
            period,
            dead_centres,
            time_ratio,
        });
    }

    /// Those that no other links brace. A loop that cannot be watched, as it does not assemble, counts as moving.
    fn moving_loops(&self) -> Vec<&Loop> {
        /// A squared length that changes by less than this share of the squared size is rigid but for rounding.
        const RIGID: f64 = 1e-10;
        let diagonals: Vec<Node> = self
            .plan
            .loops
            .iter()
            .flat_map(|each| each.diagonals.clone())
            .collect();
        let poses = self.in_ordinary_poses(&diagonals);
        let is_rigid = |index: usize| {
            let is_same = |pose: &Vec<f64>| {
                (pose[index] - poses[0][index]).abs() <= RIGID * self.design.size.square()
            };
            poses.len() > 1 && poses.iter().all(is_same)
        };
        let mut indices = 0..;
        let moves = |each: &&Loop| {
            let own: Vec<usize> = indices.by_ref().take(each.diagonals.len()).collect();
            each.diagonals
                .iter()
                .all(|&node| self.plan.graph.moves(node))
                && !own.into_iter().all(is_rigid)
        };
        self.plan.loops.iter().filter(moves).collect()
    }

    fn classify(&self, each: &Loop) -> Option<LoopClass> {
        let (value, tolerance) = (|node| self.design.value(node), self.design.tolerance());
        let slider_name = |slider: SliderId| format!("at {}", self.model.sliders[slider].name);
        let (name, class) = match each.kind {
            LoopKind::FourBar { points, lengths } => {
                let lengths = lengths.map(value);
                let (shortest, longest) = (
                    lengths.into_iter().fold(f64::INFINITY, f64::lesser),
                    lengths.into_iter().fold(0.0, f64::max),
                );
                let total: f64 = lengths.iter().sum();
                let class = match 2.0 * (shortest + longest) - total {
                    excess if excess.is_nan() || 2.0 * longest > total + tolerance => return None,
                    excess if excess.abs() <= tolerance => "change-point",
                    excess if excess > 0.0 => "triple rocker",
                    _ => ["crank-rocker", "double rocker", "rocker-crank", "drag link"]
                        [lengths.iter().position(|&length| length == shortest)?],
                };
                (
                    points.map(|point| self.model.point_name(point)).join("-"),
                    class,
                )
            }
            LoopKind::SliderCrank {
                slider,
                crank,
                rod,
                offset,
            } => {
                let (spare, offset) = (value(rod) - value(crank), value(offset).abs());
                let class = match spare - offset {
                    excess if excess.is_nan() => return None,
                    _ if (spare.abs() - offset).abs() <= tolerance => "change-point slider-crank",
                    excess if excess < 0.0 => "slider-rocker",
                    _ if offset <= tolerance => "in-line slider-crank",
                    _ => "offset slider-crank",
                };
                (slider_name(slider), class)
            }
            LoopKind::SlottedLever {
                slider,
                frame,
                crank,
                offset,
            } => {
                let spare = value(frame) - value(crank);
                let class = match spare.abs() - value(offset).abs() {
                    excess if excess.is_nan() => return None,
                    excess if excess.abs() <= tolerance => "change-point slotted lever",
                    excess if excess < 0.0 => "slotted double rocker",
                    _ if spare > 0.0 => "rocking slotted lever",
                    _ => "turning slotted lever",
                };
                (slider_name(slider), class)
            }
        };
        Some(LoopClass { name, class })
    }

    /// Where a driven loop's output turns back, over the whole motion.
    fn dead_centres(&self, track: &Track, driven: &Loop) -> Vec<f64> {
        let range = track
            .period()
            .map_or(track.reach(), |period| Interval::new(0.0, period));
        let Some(node) = driven.dead_centre else {
            return Vec::new();
        };
        let mut gauge = Gauge::new(self.machine(), track, &[node]);
        let mut roots = gauge
            .roots(range, self.design.size.square())
            .unwrap_or_default();
        let step = 1e-4 * track.path.scale;
        let is_change_point = |at: f64| {
            track
                .passes(&track.change_points, Interval::around(at, step))
                .next()
                .is_some()
        };
        let mut crosses = |at: f64| {
            [at - step, at + step]
                .iter()
                .all(|&u| track.reach().contains(u))
                && gauge.value(at - step) * gauge.value(at + step) < 0.0
        };
        roots.retain(|&at| at < range.high && !is_change_point(at) && crosses(at));
        roots
    }

    /// The joint, the angle and the drive's value.
    fn least_transmission(&self, track: &Track) -> Option<(PointId, f64, f64)> {
        let overall = self.plan.least_transmission?;
        let at = self
            .peak(overall, Extreme::Least, DriveId::FIRST, 1.0)?
            .ok()?
            .at;
        let closures = || {
            self.plan.closures.iter().filter(|closure| {
                closure
                    .transmission
                    .is_some_and(|node| self.plan.graph.moves(node))
            })
        };
        let nodes: Vec<_> = closures()
            .filter_map(|closure| closure.transmission)
            .collect();
        let squares = Gauge::new(self.machine(), track, &nodes).values(at);
        let (closure, square) = closures().zip(squares).min_by(|a, b| a.1.total_cmp(&b.1))?;
        let angle = square.clamp(0.0, 1.0).sqrt().asin() * DEGREES_PER_RADIAN;
        Some((closure.joint(), angle, at)).filter(|_| angle.is_finite())
    }
}
