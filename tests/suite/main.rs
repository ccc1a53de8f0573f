//! One test binary, since each one links the whole crate.

#![expect(clippy::disallowed_methods, reason = "tests read files and run the binary")]

mod cli;
mod diagnostics;
mod drawings;
mod drives;
mod examples;
mod explanations;
mod groups;
mod input;
mod invariance;
mod language;
mod lsp;
mod lsp_client;
mod mechanisms;
mod oracle;
mod printed_steps;
mod robustness;
mod six_bars;
mod support;
mod travel;
