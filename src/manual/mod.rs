//! The texts that explain the language. Each is written once, here, and read by the commands, by
//! error messages and by the editor.
//!
//! `functions` and `words` describe what can be written in a file, `rules` each diagnostic, and
//! `starters` holds the files of `linkage new`.

mod functions;
mod rules;
mod starters;
mod words;

pub use functions::{FUNCTIONS, Function, function};
pub use rules::Rule;
pub use starters::STARTERS;
pub use words::{STATEMENTS, Word, word};
