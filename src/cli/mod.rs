//! The `linkage` command.
//!
//! Each command has a file of its name, with its flags and a `run`. They go in by the library's own
//! [`Mechanism`](crate::Mechanism) and [`Design`](crate::Design), and share these:
//!
//! | File | Job |
//! |---|---|
//! | `search`, `source` | Find the files, read one, and apply `--set` and `--query` to it |
//! | `files` | Analyse many files side by side, for `check` and `eval` |
//! | `design` | What the commands on one file share |
//! | `reports` | Diagnostics in each format |
//! | `rows`, `pipeline`, `output` | A table, made on several threads, and where it goes |
//!
//! A command's `Err` is a message for the user about why it could not run.

#![expect(
    clippy::disallowed_methods,
    clippy::disallowed_types,
    reason = "this is the edge that does I/O"
)]

mod batch;
mod check;
mod design;
mod draw;
mod eval;
mod explain;
mod files;
mod find;
mod fmt;
mod import;
mod new;
mod output;
mod pipeline;
mod reports;
mod rows;
mod rule;
mod search;
mod source;
mod sweep;
mod watch;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand};

/// A language, checker and language server for planar mechanisms.
#[derive(Parser)]
#[command(
    name = "linkage",
    version,
    after_help = "Exit codes: 0 no errors, 1 errors in a design, 2 the command could not run."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// When to use colour; `auto` also honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value_t = ColorChoice::Auto, ignore_case = true)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    /// Prove that designs assemble, travel and meet their assertions
    Check(check::Check),
    /// Show a design's summary and the values of its queries
    Eval(eval::Eval),
    /// Write a row for each pose of the travel
    Sweep(sweep::Sweep),
    /// Judge many designs, from a table or a grid of values
    Batch(batch::Batch),
    /// Search the varied values for designs that pass
    Find(find::Find),
    /// Work a design out step by step, as a textbook would
    Explain(explain::Explain),
    /// Draw a design to scale, or plot a query, as SVG, PNG, DXF or HTML
    Draw(draw::Draw),
    /// Format files in place
    Fmt(fmt::Fmt),
    /// Turn another tool's mechanism into a design
    Import(import::Import),
    /// Print a file to start from
    New(new::New),
    /// Explain a diagnostic's code
    Rule(rule::Rule),
    /// Print the script that completes this command in a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for editors that pass it; it is the only transport
        #[arg(long)]
        stdio: bool,
        /// Accepted for editors that pass it; the server ends when its input does
        #[arg(
            long = "clientProcessId",
            value_name = "PID",
            allow_hyphen_values = true
        )]
        client_process_id: Option<String>,
    },
    #[command(external_subcommand)]
    Other(Vec<String>),
}

/// What `check` and `eval` share.
#[derive(Args)]
struct DesignOptions {
    /// Replace a `let`, as in r=42mm; a bare number takes the unit that the `let` was written in
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// How many files to analyse at once; by default, one for each core
    #[arg(long, value_name = "N")]
    threads: Option<std::num::NonZeroUsize>,
    /// Count a warning as an error in the exit code
    #[arg(long)]
    deny_warnings: bool,
}

/// The exit code. Ordered, so that the worst of several is their maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Passed = 0,
    Failed = 1,
    CouldNotRun = 2,
}

/// Runs the command line.
pub fn main() -> ExitCode {
    let Arguments { command, color } = Arguments::parse();
    // Only `check` has its diagnostics as its output. For the others they go to standard error.
    let [color_output, color] = [
        uses_color(color, &io::stdout()),
        uses_color(color, &io::stderr()),
    ];
    let mut output = Vec::new();
    let outcome = match command {
        Command::Check(check) => check.run(&mut output, color_output),
        Command::Eval(eval) => eval.run(&mut output, color),
        Command::Explain(explain) => explain.run(&mut output, color),
        Command::Draw(draw) => draw.run(&mut output, color),
        Command::Find(find) => find.run(&mut output, color),
        Command::Sweep(sweep) => sweep.run(color),
        Command::Batch(batch) => batch.run(color),
        Command::Import(import) => import.run(color),
        Command::Fmt(fmt) => Ok(fmt.run(&mut output)),
        Command::New(new) => new.run(&mut output).map(|()| Outcome::Passed),
        Command::Rule(rule) => rule.run(&mut output).map(|()| Outcome::Passed),
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut Arguments::command(), "linkage", &mut output);
            Ok(Outcome::Passed)
        }
        Command::Lsp { .. } => return crate::lsp::serve(),
        Command::Other(words) => {
            let word = crate::text::quoted(&words[0]);
            Err(format!("{word} is not a command; see `linkage --help`"))
        }
    };
    let mut outcome = outcome.unwrap_or_else(|message| complain(&message));
    // A reader that has gone away, as `head` does, is no fault.
    if let Err(error) = print(&output)
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        outcome = complain(&format!("cannot write the output: {error}"));
    }
    ExitCode::from(outcome as u8)
}

impl Outcome {
    fn of(analysis: &crate::Analysis) -> Outcome {
        if analysis.has_errors() {
            Outcome::Failed
        } else {
            Outcome::Passed
        }
    }
}

fn uses_color(choice: ColorChoice, stream: &impl IsTerminal) -> bool {
    match choice {
        ColorChoice::Auto => {
            stream.is_terminal()
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        }
        choice => choice == ColorChoice::Always,
    }
}

fn print(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes)?;
    stdout.flush()
}

/// Says why the command could not run.
fn complain(message: &str) -> Outcome {
    // A library's error may repeat a file's name or content as it is.
    let message: String = message.chars().map(crate::text::printable).collect();
    print_to_stderr(&format!("error: {message}\n"));
    Outcome::CouldNotRun
}

/// Unlike `eprint!`, this does not panic on a closed pipe.
fn print_to_stderr(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}
