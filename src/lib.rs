//! A language and checker for planar mechanisms.
//!
//! ```
//! let analysis = linkage::analyze(
//!     "units mm, deg
//!      ground A = (0, 0)
//!      link crank(A, B) = 30
//!      link rod(B, C) = 50
//!      slider piston(C) along line(A, 0)
//!      drive theta = angle(crank) at 90
//!      branch piston ahead
//!      query travel = stroke(slide(piston))",
//! );
//! assert!(!analysis.has_errors());
//! assert!((analysis.value("travel").unwrap() - 60.0).abs() < 1e-9);
//! assert!((analysis.position("C").unwrap()[0] - 40.0).abs() < 1e-9);
//! ```

#![warn(missing_docs)]

mod analysis;
mod cancel;
mod cli;
mod diagnostic;
mod ids;
mod import;
mod limits;
mod lsp;
mod manual;
mod model;
mod motion;
mod numeric;
mod precision;
mod render;
mod resolve;
mod solve;
mod syntax;
mod text;
mod tolerance;

pub use analysis::{Analysis, Query};
pub use diagnostic::{Diagnostic, Severity};

/// The `linkage` command. Public only so that the binary can call it; it is no part of the API.
#[doc(hidden)]
pub use cli::main as command_line;

/// Checks the text of a `.linkage` file, proves its travel and answers its queries.
///
/// It never fails: whatever is wrong with the text is in [`Analysis::diagnostics`].
pub fn analyze(source: &str) -> Analysis {
    analysis::Mechanism::compile(source).design().evaluate()
}
