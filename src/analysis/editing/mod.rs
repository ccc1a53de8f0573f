//! What an editor adds to the text: hints at the ends of lines, and edits that it offers.
//!
//! All of it is worked out from a study when the editor asks, so the checks pay nothing for it.
//!
//! | File | Job |
//! |---|---|
//! | `hints` | The values at the ends of lines |
//! | `fixes` | Tries what might mend a finding, and keeps what does |
//! | `resizing` | The edits that change a number |
//! | `statements` | The edits that add, remove or rewrite a statement |

mod fixes;
mod hints;
mod resizing;
mod statements;

use crate::text::{Edits, Span};

pub use fixes::{fixes, pin};
pub use hints::{HintKind, hints};
pub use statements::{flips, opposite};

/// An edit of the text that the editor offers.
pub struct Fix {
    pub title: String,
    pub edits: Edits,
}

/// Ways to do one thing. Of those that work, the first with the fewest errors and warnings is
/// offered.
type Attempts = Vec<Fix>;

impl Fix {
    fn new(title: String, span: Span, text: String) -> Fix {
        let edits = vec![(span, text)];
        Fix { title, edits }
    }
}
