//! Drawings and worked solutions of a [`Study`].
//!
//! Nothing here solves anything. Every number is read off a pose that the checker found, so neither
//! can disagree with `eval`. A design with errors is shown too, as far as it has values.
//!
//! | Module | Gives |
//! |---|---|
//! | [`draw`] | A scene of shapes, as SVG, PNG, DXF or a page |
//! | [`explain`] | Passages of text and formulas, as plain text, Markdown or a page |
//! | `profile` | A shape in plain numbers |

pub mod draw;
pub mod explain;
mod profile;

use crate::analysis::Study;
use crate::text::{escaped, printable};

/// A file may open with a long comment, such as a licence.
const LONGEST_INTRODUCTION: usize = 1000;

/// The comment that the file opens with, as one paragraph.
fn introduction(study: &Study) -> String {
    let lines = study
        .source
        .split(['\n', '\r'])
        .map(str::trim)
        .filter(|line| !line.is_empty());
    let comments: Vec<&str> = lines
        .map_while(|line| line.strip_prefix('#'))
        .map(|line| line.trim_start_matches('#').trim())
        .collect();
    comments
        .join(" ")
        .chars()
        .take(LONGEST_INTRODUCTION)
        .map(printable)
        .collect()
}

/// A message as HTML. Between its backticks stands the file's own text.
fn with_code(message: &str) -> String {
    let part = |(count, part): (usize, &str)| match count % 2 {
        0 => escaped(part),
        _ => format!("<code>{}</code>", escaped(part)),
    };
    match message.matches('`').count() % 2 {
        0 => message.split('`').enumerate().map(part).collect(),
        _ => escaped(message),
    }
}

/// A page that needs nothing from outside, and whose policy lets it load nothing.
fn page(title: &str, body: &str, script: Option<&str>) -> String {
    let (title, style) = (escaped(title), include_str!("page.css"));
    let (allowed, script) = match script {
        None => ("", String::new()),
        Some(script) => (
            "; script-src 'unsafe-inline'",
            format!("<script>\n{script}</script>\n"),
        ),
    };
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'{allowed}\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n\
         <main>\n<h1>{title}</h1>\n{body}</main>\n{script}</html>\n"
    )
}
