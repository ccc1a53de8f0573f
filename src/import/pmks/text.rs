//! Finds the rows of PMKS in a text: on lines of their own, or after `mech=` in a URL.
//!
//! Rows are also separated by `|`. Among them stand settings, as `key=value`: `d` is the index of
//! the input, `s` its speed, and `set` holds the program's own settings, with the speed once more.

use percent_encoding::percent_decode_str;

use super::row::{JointKind, Row};
use super::{Speed, build};
use crate::import::Found;
use crate::import::sketch::Sketch;
use crate::import::values::number;
use crate::limits;
use crate::text::{lines, quoted};

/// In a URL, the rows follow this.
const ROWS_KEY: &str = "mech=";
/// A text is taken for rows if one of its first so many is a joint.
const ROWS_LOOKED_AT: usize = 1000;

/// The mechanism of each URL in the text. The last line of prose before one is its title.
pub fn read_urls(text: &str) -> Vec<Found> {
    let (mut found, mut title) = (Vec::new(), None);
    let saved_speed = saved_speed(text);
    for line in lines(text).map(str::trim).filter(|line| !line.is_empty()) {
        let starts = query_starts(line);
        if starts.is_empty() && !is_preamble(line) {
            title = Some(line.trim_end_matches(':').to_owned());
        }
        for start in starts {
            let decoded = decoded_rows(&line[start + ROWS_KEY.len()..]);
            let rows = decoded.split('|').enumerate();
            let rows = rows.map(|(index, row)| (format!("joint {}", index + 1), row));
            found.push(Found {
                title: title.take(),
                sketch: from_rows(rows, speed_in_query(line, start).or(saved_speed)),
            });
        }
    }
    found
}

/// The whole text as one mechanism. There is none if no line looks like a joint.
pub fn read_rows(text: &str) -> Vec<Found> {
    let rows = || labelled_rows(text).map(|(_, row)| row);
    let is_joint = |row: &str| Row::parse(setting(row).map_or(row, |(_, value)| value)).is_ok();
    if !rows().take(ROWS_LOOKED_AT).any(is_joint) {
        return Vec::new();
    }

    let name = rows().filter_map(setting).find(|(key, _)| key == "name");
    let heading = rows()
        .take_while(|row| is_heading(row))
        .find(|row| row.contains(char::is_alphanumeric));
    let title = name.map(|(_, name)| name).or(heading);

    let joints = labelled_rows(text).skip_while(|(_, row)| is_heading(row));
    vec![Found {
        title: title.map(|title| title.trim_matches(['#', ' ', ',', ';', '\t']).to_owned()),
        sketch: from_rows(joints, saved_speed(text)),
    }]
}

/// Each row comes with a label that says where it is, for errors.
fn from_rows<'a>(
    rows: impl Iterator<Item = (String, &'a str)>,
    mut speed: Option<Speed>,
) -> Result<Sketch, String> {
    let (mut joints, mut input) = (Vec::new(), None);
    for (label, row) in rows {
        if !row.contains(char::is_alphanumeric) || row.trim_start().starts_with('#') {
            continue;
        }
        let labelled = |cause: String| format!("{label}: {cause}");
        let Some((key, value)) = setting(row) else {
            joints.push(Row::parse(row).map_err(labelled)?);
            continue;
        };
        match key.as_str() {
            "mech" => joints.push(Row::parse(value).map_err(labelled)?),
            "d" => {
                let no_index = |_| labelled(format!("{} is no index of a joint", quoted(value)));
                input = Some(value.parse().map_err(no_index)?);
            }
            "s" => speed = Some(Speed::Internal(number(value).map_err(labelled)?)),
            _ => {}
        }
    }
    let input = input.or(joints.iter().position(|row| row.is_input));
    build(&joints, input, speed)
}

fn labelled_rows(text: &str) -> impl Iterator<Item = (String, &str)> {
    lines(text)
        .enumerate()
        .filter(|(_, line)| !is_preamble(line))
        .flat_map(|(index, line)| {
            let label = move |row| (format!("line {}", index + 1), row);
            line.split('|').map(label)
        })
}

/// Whether the row has nothing of a joint or a setting in it.
fn is_heading(row: &str) -> bool {
    let mut words = row.split([' ', ',', ';', '\t']);
    !row.contains('=') && words.all(|it| JointKind::named(it).is_none() && number(it).is_err())
}

/// The lines that PMKS saves above the joints: its settings, a shape to trace, and a bare `mech=`.
fn is_preamble(line: &str) -> bool {
    setting(line).is_some_and(|(key, value)| {
        key == "set" || key == "ts" || (key == "mech" && value.is_empty())
    })
}

/// Where `mech=` stands in a line as a key of a URL's query, or of a query that was copied alone.
fn query_starts(line: &str) -> Vec<usize> {
    let is_key = |&start: &usize| {
        line[..start].ends_with(['?', '&', ';']) || (start == 0 && line.contains('|'))
    };
    line.to_ascii_lowercase()
        .match_indices(ROWS_KEY)
        .map(|(start, _)| start)
        .filter(is_key)
        .take(limits::IMPORTED)
        .collect()
}

/// The value that this rest of a line starts with. It ends at the next key, at the end of an HTML
/// attribute, or at the next URL.
fn decoded_rows(rest: &str) -> String {
    let value = rest.split(['&', '#', '"', '<', '>']).next();
    let value = value.and_then(|it| it.split(" http").next()).unwrap_or("");
    // A form writes a space as a plus sign. Beside another separator, that is a sign or a flag.
    let spaced = if value.contains([' ', ',', '%']) {
        value.to_owned()
    } else {
        value.replace('+', " ")
    };
    percent_decode_str(&spaced).decode_utf8_lossy().into_owned()
}

/// That of a `set=` in the same query as the `mech=` at `start`, on either side of it.
fn speed_in_query(line: &str, start: usize) -> Option<Speed> {
    let before = line[..start].rsplit('?').next();
    let after = line[start..].split(['?', '#', '"', '<', '>']).next();
    [before, after]
        .into_iter()
        .flatten()
        .flat_map(|part| part.split('&'))
        .find_map(speed_in_settings)
}

/// That of a `set=` on a line of its own.
fn saved_speed(text: &str) -> Option<Speed> {
    lines(text)
        .filter(|line| !line.contains('&'))
        .find_map(speed_in_settings)
}

/// Of settings such as `set=s20|f5`, where each is a letter and a number.
fn speed_in_settings(settings: &str) -> Option<Speed> {
    // In a page, `&` is written `&amp;`.
    let (_, encoded) =
        setting(settings.trim_start_matches("amp;")).filter(|(key, _)| key == "set")?;
    let decoded = percent_decode_str(encoded).decode_utf8_lossy();
    decoded
        .split(['|', ' '])
        .find_map(|each| number(each.strip_prefix('s')?).ok())
        .map(Speed::Shown)
}

/// `key = value`, with the key in lower case.
fn setting(row: &str) -> Option<(String, &str)> {
    row.split_once('=')
        .map(|(key, value)| (key.trim().to_ascii_lowercase(), value.trim()))
}
