//! A drive's start and travel.

use super::{Head, Words};
use crate::analysis::solved::DriveFault;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Dimension, DriveId};
use crate::text::quoted;

pub(super) fn word(words: &Words, head: Head, id: DriveId, fault: DriveFault) -> Diagnostic {
    let (drive, ruler) = (&words.model.drives[id], words.ruler_of(id));
    let name = quoted(&drive.name);
    match fault {
        DriveFault::NoStart => head
            .says(format!("{name} has no start"))
            .with_help("add `at …` or `from … to …`, or draw its points with `joint`"),
        DriveFault::TooFar => {
            let measure = match drive.dimension {
                Dimension::ANGLE => "turns",
                _ => "times the mechanism's size",
            };
            head.says(format!("{name} cannot go past {} {measure}", limits::TURNS))
        }
        DriveFault::NotPositive(distance) => {
            let distance = ruler.exact(distance);
            head.says(format!("a distance must be positive, not {distance}"))
        }
        DriveFault::StartOutside {
            start,
            travel: [from, to],
        } => {
            let outside_by = start.clamp(from.min(to), from.max(to)) - start;
            let ruler = ruler.resolving(outside_by, 1);
            let [start, from, to] = [start, from, to].map(|value| ruler.exact(value));
            let which = if drive.start.is_some() {
                "the start"
            } else {
                "the drawn start"
            };
            head.says(format!(
                "{which}, {start}, lies outside the travel from {from} to {to}"
            ))
            .with_help("widen the travel, or start inside it with `at`")
        }
    }
}
