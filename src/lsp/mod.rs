//! The language server. Only this folder knows the protocol.

mod actions;
mod backend;
mod capabilities;
mod completion;
mod cursor;
mod diagnostics;
mod document;
mod expectation;
mod formatting;
mod guard;
mod highlighting;
mod hints;
mod hover;
mod input;
mod navigation;
mod outline;
mod places;
mod preview;
mod server;
mod signature;
mod uris;

use std::process::ExitCode;

use tower_lsp::Server;

/// Enough that requests which wait for an analysis never hold up an edit.
const CONCURRENT_MESSAGES: usize = 256;

/// For the input, the output and the work on tokens. Each keeps some memory of its own.
const SIDE_THREADS: usize = 4;

/// Serves standard input and output until `exit`, or until the input ends.
pub fn serve() -> ExitCode {
    let Ok(runtime) = tokio::runtime::Builder::new_current_thread()
        .thread_stack_size(document::STACK_BYTES)
        .max_blocking_threads(SIDE_THREADS)
        .build()
    else {
        return ExitCode::from(2);
    };
    let was_shut_down = runtime.block_on(async {
        let (service, socket) = server::service();
        let (checked, messages) = tokio::io::duplex(1 << 16);
        let server = Server::new(messages, tokio::io::stdout(), uris::Unwrapping(socket))
            .concurrency_level(CONCURRENT_MESSAGES);
        tokio::join!(
            input::forward(tokio::io::stdin(), checked),
            server.serve(guard::Guard(service))
        )
        .0
    });
    // An analysis, or a read of standard input, may still be under way.
    runtime.shutdown_background();
    if was_shut_down {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
