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
//!
//! For many designs of one file, compile it once into a [`Mechanism`]. A [`Design`] gives its
//! `let`s values, and a [`Motion`] gives that design's poses.
//!
//! ```
//! let mechanism = linkage::Mechanism::compile(
//!     "units mm, deg
//!      let radius = 30 mm
//!      ground A = (0, 0)
//!      link crank(A, B) = radius
//!      link rod(B, C) = 50
//!      slider piston(C) along line(A, 0)
//!      drive theta = angle(crank) at 0
//!      branch piston ahead
//!      query travel = stroke(slide(piston))",
//! );
//! let mut design = mechanism.design();
//! design.set("radius", 40.0)?;
//! assert!((design.evaluate().value("travel").unwrap() - 80.0).abs() < 1e-9);
//!
//! let pose = design.motion().pose(&[("theta", 90.0)])?;
//! assert!((pose.slide("piston").unwrap() - 30.0).abs() < 1e-9);
//!
//! // With a crank that is longer than the rod, there is no such pose.
//! design.set_text("radius", "3 in")?;
//! let pose = design.motion().pose(&[("theta", 90.0)]);
//! assert!(matches!(pose, Err(linkage::Error::Blocked(_))));
//! # Ok::<(), linkage::Error>(())
//! ```

#![warn(missing_docs)]

mod analysis;
mod cancel;
mod cli;
mod diagnostic;
mod find;
mod ids;
mod import;
mod limits;
mod lsp;
mod manual;
mod model;
mod motion;
mod numeric;
mod plane;
mod precision;
mod render;
mod resolve;
mod solve;
mod syntax;
mod text;
mod tolerance;

pub use analysis::motion::{Motion, Pose};
pub use analysis::{Analysis, Design, Error, Mechanism, Query};
pub use diagnostic::{Diagnostic, Severity};

/// The `linkage` command. Public only so that the binary can call it; it is no part of the API.
#[doc(hidden)]
pub use cli::main as command_line;

/// Checks the text of a `.linkage` file, proves its travel and answers its queries.
///
/// It never fails: whatever is wrong with the text is in [`Analysis::diagnostics`].
pub fn analyze(source: &str) -> Analysis {
    Mechanism::compile(source).design().evaluate()
}
