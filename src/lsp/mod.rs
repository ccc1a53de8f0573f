//! The language server. Only this folder knows the Language Server Protocol.
//!
//! A message comes in through `input`, `uris` and `guard`, which make up for faults of tower-lsp,
//! and reaches its handler in `server`. `backend` holds the open documents, and gives a handler two
//! ways to work:
//!
//! - From the text alone, on a side thread, so that it works on broken lines and never waits for a
//!   proof: `navigation`, `highlighting`, `outline`, `formatting`, `completion` and `signature`.
//!   The last two read the half-typed statement with `cursor` and `expectation`.
//! - From the analysis, on the thread that each `document` has for it: `hover`, `hints`, `actions`
//!   and `preview`. That thread also publishes the `diagnostics`.
//!
//! Designing in the preview has requests of its own: `gestures`, `sliders`, `plots` and `search`. They name a `pose` alike.
//!
//! `positions` converts spans for the protocol, and `capabilities` says what the client can take.

mod actions;
mod backend;
mod capabilities;
mod completion;
mod cursor;
mod diagnostics;
mod document;
mod expectation;
mod formatting;
mod gestures;
mod guard;
mod highlighting;
mod hints;
mod hover;
mod hover_facts;
mod input;
mod navigation;
mod outline;
mod plots;
mod pose;
mod positions;
mod preview;
mod search;
mod server;
mod signature;
mod sliders;
mod uris;

use std::process::ExitCode;

use tower_lsp::Server;

/// Enough that requests which wait for an analysis never hold up an edit.
const CONCURRENT_MESSAGES: usize = 256;

/// For the input, the output and the work on the text. Each keeps some memory of its own.
const SIDE_THREADS: usize = 6;

/// Of the pipe from `input` to tower-lsp. A longer message passes through it in pieces.
const PIPE_BYTES: usize = 1 << 16;

/// Serves standard input and output until `exit`, or until the input ends.
pub fn serve() -> ExitCode {
    let Ok(runtime) = tokio::runtime::Builder::new_current_thread()
        .thread_stack_size(crate::limits::STACK_BYTES)
        .max_blocking_threads(SIDE_THREADS)
        .build()
    else {
        return ExitCode::from(2);
    };
    let was_shut_down = runtime.block_on(async {
        let (service, socket) = server::service();
        let (checked, messages) = tokio::io::duplex(PIPE_BYTES);
        let server = Server::new(messages, tokio::io::stdout(), uris::Unwrapping(socket))
            .concurrency_level(CONCURRENT_MESSAGES);
        let (was_shut_down, ()) = tokio::join!(
            input::forward(tokio::io::stdin(), checked),
            server.serve(guard::Guard(service))
        );
        was_shut_down
    });
    // An analysis, or a read of standard input, may still be under way.
    runtime.shutdown_background();
    // The protocol asks for a failure if `exit` comes without `shutdown`.
    if was_shut_down {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
