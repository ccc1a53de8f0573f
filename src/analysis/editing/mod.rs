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
//! | `handles`, `sliders`, `rows` | The edits of a drag, of a slider, and of a click that adds to a target |
//! | `numbers` | Where a dimension is written, and how to write another |
//! | `loose` | The statements that hold a mechanism which is not finished |

mod fixes;
mod handles;
mod hints;
mod loose;
mod numbers;
mod resizing;
mod rows;
pub mod sliders;
mod statements;

use crate::text::{Edits, Span};

pub use fixes::{fixes, pin};
pub use handles::{HandleKind, Handles};
pub use hints::{HintKind, hints};
pub use loose::{holding_statements, with_statements};
pub use rows::{add_row, open_targets};
pub use statements::{flips, opposite, vary_lengths};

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
