//! From a file to its verdict: the one result that every front end reads.
//!
//! ```text
//! text ─► Mechanism ─► Design ─► Solved ─► checks ─► findings ─► wording ─► Analysis
//!                                   │                    │
//!                                   └──────► Study ◄─────┘
//!                                              ├─► poses, for drawings and sweeps
//!                                              └─► editing: hints and fixes
//! ```
//!
//! | Place | Job |
//! |---|---|
//! | `mechanism` | A file, compiled once. |
//! | `design` | That file with values for its `let`s, and the course of its evaluation. |
//! | `solved` | The design's start pose and proved motion. It judges nothing. |
//! | `checks` | Functions from a solved design to findings. |
//! | `findings` | What they find, as data. |
//! | `selection` | Which findings are shown: `allow`, and the limit on their number. |
//! | `wording` | The one place that words findings. |
//! | `result` | The values and the diagnostics, as programs get them. |
//! | `study` | A checked design that can still be asked for poses. |
//! | `motion`, `error` | A study as programs get it: poses by name. |
//! | `editing` | Hints and quick fixes, from a study's findings. |

mod checks;
mod design;
pub(crate) mod editing;
mod error;
mod findings;
mod mechanism;
pub(crate) mod motion;
mod result;
mod ruler;
mod selection;
mod solved;
mod study;
mod wording;

pub use checks::tolerances::{Sensitivity, Share};
pub use design::{Design, Detail};
pub use editing::{Fix, HintKind};
pub use error::Error;
pub use mechanism::{Mechanism, formatted, too_large, value_from};
pub use result::{Analysis, Query};
pub use ruler::Ruler;
pub use study::{
    Angles, Configuration, GuideLine, Plotted, Range, Refusal, Spread, Study, Sweep, Tabulation,
    Viewpoint, direction_on_link,
};
pub use wording::summary::Summary;
