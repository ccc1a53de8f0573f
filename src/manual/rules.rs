//! The manual of each diagnostic code. Its one source is the page in docs/.

use crate::diagnostic::Code;

const PAGE: &str = include_str!("../../docs/diagnostics.md");

pub struct Rule {
    /// Markdown, from the heading on.
    pub text: String,
}

impl Rule {
    pub fn of(code: Code) -> Rule {
        // A checkout on Windows may have changed the line ends.
        let (page, heading) = (PAGE.replace('\r', ""), format!("{}\n", code.name()));
        let section = page.split("\n## ").find(|section| section.starts_with(&heading)).unwrap_or(&heading);
        Rule { text: format!("## {}\n", section.trim_end()) }
    }

    /// The sentence that says when it is given.
    pub fn summary(&self) -> String {
        let paragraph = self.text.split("\n\n").nth(1).unwrap_or_default().replace('\n', " ");
        paragraph.split_inclusive(". ").nth(1).unwrap_or_default().trim_end().to_owned()
    }
}
