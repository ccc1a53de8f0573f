//! An offline page with several designs side by side, each in motion above its figures.

use super::diagram::{Animation, Diagram};
use super::svg::svg;
use crate::analysis::Study;
use crate::render::{escaped, page, with_code};

/// One design of the page.
pub struct Entry {
    /// Empty if there is nothing to draw.
    picture: String,
    /// Each a name and a value.
    facts: Vec<(String, String)>,
    remarks: Vec<String>,
}

impl Entry {
    pub fn new(study: &Study, facts: Vec<(String, String)>, remarks: Vec<String>) -> Entry {
        let moving = Diagram {
            animation: Animation::Endless,
            ..Diagram::still(study)
        };
        let picture = moving
            .scene(study)
            .map(|scene| svg(&scene, "The design in motion"));
        Entry {
            picture: picture.unwrap_or_default(),
            facts,
            remarks,
        }
    }
}

pub fn gallery(title: &str, entries: Vec<Entry>) -> String {
    let mut body = "<div class=\"gallery\">\n".to_owned();
    for (
        number,
        Entry {
            picture,
            facts,
            remarks,
        },
    ) in (1..).zip(entries)
    {
        body += &format!(
            "<section>\n<h2>Design {number}</h2>\n<figure>\n{picture}</figure>\n<table>\n"
        );
        for (name, value) in facts {
            body += &format!(
                "<tr><th scope=\"row\">{}</th><td>{}</td></tr>\n",
                escaped(&name),
                escaped(&value)
            );
        }
        body += "</table>\n";
        for remark in remarks {
            body += &format!("<p>{}</p>\n", with_code(&remark));
        }
        body += "</section>\n";
    }
    page(title, &(body + "</div>\n"), None)
}
