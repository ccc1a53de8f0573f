//! The `linkage` command.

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

/// Ordered, so that the worst of several is their maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Passed = 0,
    Failed = 1,
    CouldNotRun = 2,
}

/// Runs the command line.
pub fn main() -> ExitCode {
    let Arguments { command, color } = Arguments::parse();
    let mut output = Vec::new();
    let outcome = match command {
        Command::Check(check) => check.run(&mut output, uses_color(color, &io::stdout())),
        Command::Eval(eval) => eval.run(&mut output, uses_color(color, &io::stderr())),
        Command::Explain(explain) => explain.run(&mut output, uses_color(color, &io::stderr())),
        Command::Draw(draw) => draw.run(&mut output, uses_color(color, &io::stderr())),
        Command::Sweep(sweep) => sweep
            .run(uses_color(color, &io::stderr()))
            .unwrap_or_else(|message| complain(&message)),
        Command::Batch(batch) => batch
            .run(uses_color(color, &io::stderr()))
            .unwrap_or_else(|message| complain(&message)),
        Command::Import(import) => import
            .run(uses_color(color, &io::stderr()))
            .unwrap_or_else(|message| complain(&message)),
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut Arguments::command(), "linkage", &mut output);
            Outcome::Passed
        }
        Command::Fmt(fmt) => fmt.run(&mut output),
        Command::New(new) => outcome_of(new.run(&mut output)),
        Command::Rule(rule) => outcome_of(rule.run(&mut output)),
        Command::Lsp { .. } => return crate::lsp::serve(),
        Command::Other(words) => complain(&format!(
            "{} is not a command; see `linkage --help`",
            crate::text::quoted(&words[0])
        )),
    };
    let mut stdout = io::stdout().lock();
    ExitCode::from(
        match stdout.write_all(&output).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                complain(&format!("cannot write the output: {error}"))
            }
            _ => outcome,
        } as u8,
    )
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

fn outcome_of(result: Result<(), String>) -> Outcome {
    result.map_or_else(|message| complain(&message), |()| Outcome::Passed)
}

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
