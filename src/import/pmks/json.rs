//! A `.pmks` file: the simulator's joints as JSON.

use serde_json::Value;

use super::row::{JointKind, Row, link_name};
use super::{Speed, build};
use crate::import::sketch::Sketch;
use crate::import::values::{field, items, number_in, text_in};

pub fn read(json: &Value) -> Result<Sketch, String> {
    let mut rows = Vec::new();
    for (index, joint) in items(json, "Joints").iter().enumerate() {
        rows.push(row_of(joint).map_err(|cause| format!("joint {}: {cause}", index + 1))?);
    }
    let input = match number_in(json, "DrivingIndex") {
        Ok(index) if index >= 0.0 => Some(index as usize),
        _ => None,
    };
    let speed = number_in(json, "InputSpeed").ok().map(Speed::Internal);
    build(&rows, input, speed)
}

fn row_of(joint: &Value) -> Result<Row, String> {
    let kind = text_in(joint, "TypeOfJoint")
        .and_then(JointKind::named)
        .ok_or("its type is none of R, P, RP and G")?;
    // Here, unlike in the text, it is in radians.
    let angle = if kind == JointKind::Pin || field(joint, "Angle").is_none() {
        0.0
    } else {
        number_in(joint, "Angle")?.to_degrees()
    };
    let links = items(joint, "Links").iter().filter_map(Value::as_str);
    Ok(Row {
        links: links.map(link_name).collect(),
        kind,
        at: [number_in(joint, "X")?, number_in(joint, "Y")?],
        angle,
        is_input: false,
    })
}
