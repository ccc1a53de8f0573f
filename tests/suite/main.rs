//! One test binary, since each one links the whole crate.

#![expect(
    clippy::disallowed_methods,
    reason = "tests read files and run the binary"
)]

mod assemblies;
mod batch;
mod built_parts;
mod ci;
mod cli;
mod degenerate;
mod degenerate_designs;
mod designing;
mod diagnostics;
mod drawings;
mod drawn_tolerances;
mod drives;
mod dynamics;
mod editing;
mod everyday_tolerances;
mod examples;
mod explanations;
mod extremes;
mod find;
mod fixes;
mod followers;
mod forces;
mod format;
mod free_body;
mod groups;
mod import;
mod input;
mod invariance;
mod language;
mod library;
mod lsp;
mod lsp_client;
mod manual;
mod many_tolerances;
mod markers;
mod mechanisms;
mod oracle;
mod outlines;
mod pages;
mod preview;
mod printed_steps;
mod robustness;
mod six_bars;
mod small_things;
mod stretches;
mod support;
mod sweep;
mod targets;
mod toleranced_designs;
mod tolerances;
mod travel;
mod triads;
mod verdicts;
