//! `linkage/edit`: what a gesture in the preview does to the text.
//!
//! Each step of a drag is worked out from the text that the drag began on. So rounding does not add
//! up, and a step that breaks the mechanism does not stop the next.

use lsp_types::{TextDocumentIdentifier, TextEdit};
use serde::{Deserialize, Serialize};

use super::pose::{self, DriveValue};
use super::positions::Positions;
use crate::analysis::editing::{self, Handles, sliders};
use crate::analysis::{Mechanism, Study};
use crate::limits;
use crate::plane::Point;
use crate::text::{Edits, differences, edited};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct EditParams {
    pub text_document: TextDocumentIdentifier,
    /// That of the text to edit.
    pub version: i32,
    /// The text when the gesture began, if it has changed since.
    pub base: Option<String>,
    /// The one on view.
    #[serde(default)]
    pose: Vec<DriveValue>,
    gesture: Gesture,
}

/// `pixel` is the length that one pixel of the screen stands for.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Gesture {
    Drag {
        handle: String,
        to: Point,
        pixel: f64,
    },
    AddRow {
        target: Option<String>,
        at: Point,
        pixel: f64,
    },
    Slide {
        slider: String,
        value: f64,
    },
    Replace {
        text: String,
    },
}

#[derive(Serialize)]
pub struct Outcome {
    edits: Vec<TextEdit>,
    /// Why there are none.
    refusal: Option<String>,
}

/// Numbers are written in steps of at most so many pixels.
const COARSEST_STEP: f64 = 4.0;

pub fn edit(positions: &Positions, params: &EditParams) -> Outcome {
    let base = params.base.as_deref().unwrap_or(positions.source);
    let new = params.gesture.applied_to(base, &params.pose);
    let edits = new
        .as_ref()
        .map_or(Edits::new(), |new| differences(positions.source, new));
    let edit = |(span, text)| TextEdit::new(positions.range(span), text);
    Outcome {
        edits: edits.into_iter().map(edit).collect(),
        refusal: new.err(),
    }
}

impl Gesture {
    fn applied_to(&self, source: &str, pose: &[DriveValue]) -> Result<String, String> {
        let edits = match self {
            Gesture::Replace { text } => return Ok(text.clone()),
            Gesture::Slide { slider, value } => sliders::slide(source, slider, *value)?,
            Gesture::Drag { handle, to, pixel } => {
                let step = step_at(*to, *pixel)?;
                as_shown(source, |study| {
                    let view = pose::viewpoint(study, pose);
                    Handles::new(study, &view.pose).drag(handle, *to, step)
                })?
            }
            Gesture::AddRow { target, at, pixel } => {
                let (step, mechanism) = (step_at(*at, *pixel)?, Mechanism::compile(source));
                let study = mechanism.design().sketch();
                let view = pose::viewpoint(&study, pose);
                editing::add_row(&study, &view, target.as_deref(), *at, step)?
            }
        };
        match edits.iter().all(|(span, _)| span.end <= source.len()) {
            true => Ok(edited(source, &edits)),
            false => Err("the file has no `ground` for that point yet".to_owned()),
        }
    }
}

fn step_at(place: Point, pixel: f64) -> Result<f64, &'static str> {
    let is_near = place.iter().all(|it| it.abs() <= *limits::LENGTHS.end());
    let is_sound = is_near && pixel.is_normal() && (0.0..=*limits::LENGTHS.end()).contains(&pixel);
    is_sound
        .then_some(COARSEST_STEP * pixel)
        .ok_or("that place is out of range")
}

/// With any loose links held as the preview holds them.
fn as_shown<T>(source: &str, work: impl FnOnce(&Study) -> T) -> T {
    let mechanism = Mechanism::compile(source);
    let study = mechanism.design().sketch();
    match editing::holding_statements(&study) {
        Some(added) => work(&editing::with_statements(source, &added).design().sketch()),
        None => work(&study),
    }
}
