//! The texts that the commands, the messages and the editor share.

mod functions;
mod rules;
mod starters;
mod words;

pub use functions::{FUNCTIONS, Function, function};
pub use rules::Rule;
pub use starters::STARTERS;
pub use words::{STATEMENTS, Word, word};
