//! The manual of each diagnostic code, for `linkage rule`, the editor and SARIF reports.
//!
//! Its one source is `docs/diagnostics.md`, which is built into the program. A code's section there
//! starts with `## the-code`, and its text with the level: "Error. A name is …".

use crate::diagnostic::Code;

const PAGE: &str = include_str!("../../docs/diagnostics.md");

/// The section on one code.
pub struct Rule {
    /// Markdown, from the heading on.
    pub text: String,
}

impl Rule {
    pub fn of(code: Code) -> Rule {
        // A checkout on Windows may have changed the line ends.
        let page = PAGE.replace('\r', "");
        let heading = format!("{}\n", code.name());
        let section = page
            .split("\n## ")
            .find(|section| section.starts_with(&heading))
            .unwrap_or(&heading);
        Rule {
            text: format!("## {}\n", section.trim_end()),
        }
    }

    /// The sentence that says when it is given.
    pub fn summary(&self) -> String {
        self.prose()
            .split_inclusive(". ")
            .next()
            .unwrap_or_default()
            .trim_end()
            .to_owned()
    }

    /// When it is given and what to do about it, in as many whole sentences as fit in `most_bytes`.
    pub fn description(&self, most_bytes: usize) -> String {
        let mut description = String::new();
        for sentence in self.prose().split_inclusive(". ") {
            if description.len() + sentence.len() > most_bytes {
                break;
            }
            description += sentence;
        }
        description.trim_end().to_owned()
    }

    /// The paragraphs before the first example, table or list, on one line and without the level
    /// that opens them.
    fn prose(&self) -> String {
        let paragraphs = self.text.split("\n\n").skip(1);
        let plain = paragraphs.take_while(|paragraph| {
            !["```", "|", "- "]
                .iter()
                .any(|mark| paragraph.starts_with(mark))
        });
        let line = plain.flat_map(str::lines).collect::<Vec<_>>().join(" ");
        line.split_once(". ")
            .map_or(String::new(), |(_level, rest)| rest.to_owned())
    }
}
