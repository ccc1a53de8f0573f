//! The summary in its three forms: lines for a table, one line for a hint, and a record for JSON.

use serde::Serialize;

use super::Words;
use crate::analysis::findings::{Class, DriveMotion, Kinematics, LoopClass, LoopName};
use crate::model::DriveId;
use crate::motion::End;
use crate::text::{fixed, list};

/// Numbers are in the file's units. The fields' names are those of the JSON report.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    mobility: usize,
    loops: Vec<LoopRecord>,
    drives: Vec<DriveRecord>,
    least_transmission: Option<TransmissionRecord>,
    /// The same in words, as headings and lines.
    #[serde(skip)]
    pub lines: Vec<(String, String)>,
}

#[derive(Clone, Debug, Serialize)]
struct LoopRecord {
    name: String,
    class: &'static str,
}

#[derive(Clone, Debug, Serialize)]
struct DriveRecord {
    name: String,
    unit: String,
    lower_limit: Option<f64>,
    upper_limit: Option<f64>,
    period: Option<f64>,
    dead_centres: Vec<f64>,
    time_ratio: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
struct TransmissionRecord {
    joint: String,
    angle: f64,
    at: f64,
}

/// One fact about a drive's motion, in both lengths.
struct Fact {
    heading: &'static str,
    line: String,
    brief: String,
}

pub fn summary(words: &Words, kinematics: &Kinematics) -> Summary {
    let loop_record = |each: &LoopClass| LoopRecord {
        name: loop_name(words, each.name),
        class: class_name(each.class),
    };
    let drives = || known_motions(kinematics);
    Summary {
        mobility: kinematics.mobility,
        loops: kinematics.loops.iter().map(loop_record).collect(),
        drives: drives()
            .map(|(drive, motion)| drive_record(words, drive, motion))
            .collect(),
        least_transmission: drives()
            .find_map(|(drive, motion)| transmission_record(words, drive, motion)),
        lines: lines(words, kinematics),
    }
}

/// Headings, each with its line.
pub fn lines(words: &Words, kinematics: &Kinematics) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    if !kinematics.loops.is_empty() {
        let classes = kinematics.loops.iter().map(|each| classed(words, each));
        lines.push(("class".to_owned(), list(classes, "and")));
    }
    lines.push(("mobility".to_owned(), kinematics.mobility.to_string()));
    for (drive, motion) in known_motions(kinematics) {
        for fact in facts(words, drive, motion, None) {
            lines.push((fact.heading.to_owned(), fact.line));
        }
    }
    lines
}

/// One drive's line, with so many decimals. The first drive's starts with the class.
pub fn brief(
    words: &Words,
    kinematics: &Kinematics,
    drive: DriveId,
    decimals: usize,
) -> Vec<String> {
    let class = kinematics.loops.first().filter(|_| drive == DriveId::FIRST);
    let mut parts = Vec::from_iter(class.map(|each| class_name(each.class).to_owned()));
    if let Some(motion) = &kinematics.drives[drive] {
        let facts = facts(words, drive, motion, Some(decimals));
        parts.extend(facts.into_iter().map(|fact| fact.brief));
    }
    parts
}

fn known_motions(kinematics: &Kinematics) -> impl Iterator<Item = (DriveId, &DriveMotion)> {
    let drives = kinematics.drives.iter_enumerated();
    drives.filter_map(|(drive, motion)| Some((drive, motion.as_ref()?)))
}

/// With so many decimals, or else as many as suit the mechanism.
fn facts(
    words: &Words,
    drive: DriveId,
    motion: &DriveMotion,
    decimals: Option<usize>,
) -> Vec<Fact> {
    let (name, ruler) = (
        words.drive(drive),
        words.ruler_of(drive).with_decimals(decimals),
    );
    let mut facts = Vec::new();
    let mut add = |heading, line, brief| {
        facts.push(Fact {
            heading,
            line,
            brief,
        })
    };

    let [lower, upper] = motion.ends.map(|end| match end {
        End::Limit(_) | End::Broken(_) => ruler.show(end.at()),
        End::Undecided(at) | End::Unrepeated(at) => format!("at least {}", ruler.show(at)),
        End::Open(_) => "no limit".to_owned(),
    });
    let reach = match motion.period {
        Some(360.0) => "turns fully".to_owned(),
        Some(period) => format!("turns fully, repeats after {} turns", period / 360.0),
        None if matches!(motion.ends, [End::Unrepeated(_), End::Unrepeated(_)]) => {
            "turns on and on, and was not seen to repeat".to_owned()
        }
        None => format!("reaches from {lower} to {upper}"),
    };
    add("reach", format!("{name} {reach}"), reach);

    let dead_centres = &motion.dead_centres;
    if !dead_centres.at.is_empty() {
        let places = list(dead_centres.at.iter().map(|&at| ruler.show(at)), "and");
        let of_loop = dead_centres.of_loop.map_or(String::new(), |each| {
            format!(", of the {}", classed(words, &each))
        });
        add(
            "dead centres",
            format!("{name} = {places}{of_loop}"),
            format!("dead centres {places}"),
        );
    }
    if let Some(ratio) = dead_centres.time_ratio {
        let ratio = fixed(ratio, decimals.unwrap_or(2));
        add("time ratio", ratio.clone(), format!("time ratio {ratio}"));
    }
    if let Some(least) = motion.least_transmission {
        let angle = words.angles().with_decimals(decimals).show(least.angle);
        let (joint, at) = (words.point(least.joint), ruler.show(least.at));
        let line = format!("at least {angle}, at {joint} when {name} = {at}");
        add("transmission", line, format!("transmission ≥ {angle}"));
    }
    facts
}

fn drive_record(words: &Words, drive: DriveId, motion: &DriveMotion) -> DriveRecord {
    let unit = words.ruler_of(drive).unit;
    let [lower_limit, upper_limit] = motion.ends.map(|end| match end {
        End::Limit(limit) => Some(limit.at / unit.size),
        _ => None,
    });
    DriveRecord {
        name: words.drive(drive).to_owned(),
        lower_limit,
        upper_limit,
        period: motion.period.map(|period| period / unit.size),
        dead_centres: motion
            .dead_centres
            .at
            .iter()
            .map(|at| at / unit.size)
            .collect(),
        time_ratio: motion.dead_centres.time_ratio,
        unit: unit.symbol,
    }
}

fn transmission_record(
    words: &Words,
    drive: DriveId,
    motion: &DriveMotion,
) -> Option<TransmissionRecord> {
    let least = motion.least_transmission?;
    Some(TransmissionRecord {
        joint: words.point(least.joint).to_owned(),
        angle: least.angle / words.angles().unit.size,
        at: least.at / words.ruler_of(drive).unit.size,
    })
}

/// "crank-rocker A-B-C-D".
fn classed(words: &Words, each: &LoopClass) -> String {
    format!("{} {}", class_name(each.class), loop_name(words, each.name))
}

fn loop_name(words: &Words, name: LoopName) -> String {
    match name {
        LoopName::Points(points) => points.map(|point| words.point(point)).join("-"),
        LoopName::Slider(slider) => format!("at {}", words.slider(slider)),
    }
}

fn class_name(class: Class) -> &'static str {
    match class {
        Class::CrankRocker => "crank-rocker",
        Class::DoubleRocker => "double rocker",
        Class::RockerCrank => "rocker-crank",
        Class::DragLink => "drag link",
        Class::TripleRocker => "triple rocker",
        Class::ChangePoint => "change-point",
        Class::InLineSliderCrank => "in-line slider-crank",
        Class::OffsetSliderCrank => "offset slider-crank",
        Class::SliderRocker => "slider-rocker",
        Class::ChangePointSliderCrank => "change-point slider-crank",
        Class::RockingSlottedLever => "rocking slotted lever",
        Class::TurningSlottedLever => "turning slotted lever",
        Class::SlottedDoubleRocker => "slotted double rocker",
        Class::ChangePointSlottedLever => "change-point slotted lever",
    }
}
