//! Other tools' files as `.linkage` text. `docs/import.md` has the formats.
//!
//! All of those tools draw a mechanism as rigid bodies through points in one pose, which is what a
//! [`Sketch`] holds. A file goes through four steps:
//!
//! 1. `formats` tells the tool from the content, and its reader (`pmks`, `linkage2`, `pyslvs` or
//!    `motiongen`) makes a sketch of each mechanism. `values` and `xml` help them.
//! 2. `tidy` and `frames` bring the sketch into the forms that the language has.
//! 3. `inputs` settles the drives, by trying the text on the checker. Gears become equations in
//!    `meshes`, and those become drives in `followers`.
//! 4. `write` gives the statements, with identifiers from `names`.
//!
//! An error is a clause that says why the file is refused, such as "it is empty".

mod followers;
mod formats;
mod frames;
mod inputs;
mod linkage2;
mod meshes;
mod motiongen;
mod names;
mod pmks;
mod pyslvs;
mod sketch;
mod tidy;
mod values;
mod write;
mod xml;

use crate::model::NamedUnit;
use crate::text::shortened;
use sketch::Sketch;

/// A list to choose from shows no more mechanisms than fit a screen.
const MOST_LISTED: usize = 50;

/// The file as formatted text. `pick` chooses among several mechanisms, and counts from 1.
pub fn import(
    bytes: &[u8],
    pick: Option<usize>,
    unit: Option<&'static NamedUnit>,
) -> Result<String, String> {
    let mut found = formats::read(bytes)?;
    let index = match (pick, found.len()) {
        (None, 1) => 0,
        (Some(pick), count) if (1..=count).contains(&pick) => pick - 1,
        (Some(pick), 1) => return Err(format!("there is no mechanism {pick}; it holds only one")),
        _ => return Err(list_of_choices(&found)),
    };
    let Found { title, sketch } = found.swap_remove(index);
    let mut sketch = Sketch { title, ..sketch? };
    sketch.tidy()?;
    sketch.take_unit(unit);
    Ok(crate::analysis::formatted(&sketch.driven()?).text)
}

/// One of a file's mechanisms.
struct Found {
    /// What the file calls it.
    title: Option<String>,
    /// The error refuses only this mechanism; another may still be picked.
    sketch: Result<Sketch, String>,
}

impl Found {
    fn untitled(sketch: Result<Sketch, String>) -> Found {
        Found {
            title: None,
            sketch,
        }
    }
}

fn list_of_choices(found: &[Found]) -> String {
    let mut text = format!(
        "it holds {} mechanisms; choose one with `--pick N`",
        found.len()
    );
    for (index, each) in found.iter().enumerate().take(MOST_LISTED) {
        let title = match &each.title {
            Some(title) => shortened(title) + ": ",
            None => String::new(),
        };
        let summary = match &each.sketch {
            Ok(sketch) => format!("{} joints", sketch.points.len()),
            Err(cause) => cause.clone(),
        };
        text += &format!("\n  {}  {title}{summary}", index + 1);
    }
    text
}
