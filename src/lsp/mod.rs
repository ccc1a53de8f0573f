//! The language server. Only this folder knows the protocol.

mod diagnostics;
mod document;
mod guard;
mod hints;
mod input;
mod server;

use std::process::ExitCode;

use tower_lsp::{LspService, Server};

/// Enough that requests which wait for an analysis never hold up an edit.
const CONCURRENT_MESSAGES: usize = 256;

/// Serves standard input and output until `exit`, or until the input ends.
pub fn serve() -> ExitCode {
    let Ok(runtime) = tokio::runtime::Builder::new_current_thread().build() else { return ExitCode::from(2) };
    let was_shut_down = runtime.block_on(async {
        let (service, socket) = LspService::new(server::Backend::new);
        let (checked, messages) = tokio::io::duplex(1 << 16);
        let server = Server::new(messages, tokio::io::stdout(), socket).concurrency_level(CONCURRENT_MESSAGES);
        tokio::join!(input::forward(tokio::io::stdin(), checked), server.serve(guard::Guard(service))).0
    });
    // An analysis, or a read of standard input, may still be under way.
    runtime.shutdown_background();
    if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
