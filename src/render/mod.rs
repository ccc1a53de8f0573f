//! Worked solutions and drawings, from a finished study. Nothing here solves anything: every number is read off a pose.

pub mod draw;
pub mod explain;
pub mod plane;

use crate::analysis::Study;
use crate::text::{escaped, printable};

/// The comment that the file opens with, as one paragraph.
fn introduction(study: &Study) -> String {
    const MOST_CHARACTERS: usize = 1000;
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
        .take(MOST_CHARACTERS)
        .map(printable)
        .collect()
}

/// A page that needs nothing from outside, and whose policy lets it load nothing.
fn page(title: &str, body: &str, script: &str) -> String {
    let (title, style) = (escaped(title), include_str!("page.css"));
    let (allowed, script) = match script {
        "" => ("", String::new()),
        _ => (
            "; script-src 'unsafe-inline'",
            format!("<script>\n{script}</script>\n"),
        ),
    };
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'{allowed}\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n<main>\n<h1>{title}</h1>\n{body}</main>\n{script}</html>\n"
    )
}
