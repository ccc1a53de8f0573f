//! Why a program's request was refused.

use std::fmt;

use crate::text::quoted;

/// Why a `let` could not be set, or a pose could not be given.
///
/// What is wrong with the file or the design itself is no `Error`, but a
/// [`Diagnostic`](crate::Diagnostic).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The file has no `let` of this name.
    UnknownLet(String),
    /// The file has no drive of this name.
    UnknownDrive(String),
    /// The value does not suit that `let` or drive. The text says why; its wording may change.
    InvalidValue(String),
    /// The design has no complete start pose to move from. Its diagnostics say why.
    NotAssembled,
    /// The motion locks on the way, with the drives that move at these values. They are in the
    /// order and the units of the file.
    Blocked(Vec<f64>),
    /// The motion could be proved only as far as these values. It may or may not go on.
    Undecided(Vec<f64>),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let listed = |values: &[f64]| {
            let values: Vec<String> = values.iter().map(f64::to_string).collect();
            values.join(", ")
        };
        match self {
            Error::UnknownLet(name) => write!(formatter, "there is no `let` {}", quoted(name)),
            Error::UnknownDrive(name) => write!(formatter, "there is no drive {}", quoted(name)),
            Error::InvalidValue(cause) => formatter.write_str(cause),
            Error::NotAssembled => formatter.write_str("the design has no complete start pose"),
            Error::Blocked(at) => write!(formatter, "the motion stops at {}", listed(at)),
            Error::Undecided(at) => write!(
                formatter,
                "the motion could not be proved past {}",
                listed(at)
            ),
        }
    }
}

impl std::error::Error for Error {}
