//! Sees that every request gets an answer, also one whose handler panics.

use std::panic::AssertUnwindSafe;
use std::task::{Context, Poll};

use futures::FutureExt;
use futures::future::{BoxFuture, ready};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_service::Service;

use super::input::UNREADABLE;
use super::uris;

/// Wraps the service that holds the handlers.
pub struct Guard<S>(pub S);

impl<S> Service<Request> for Guard<S>
where
    S: Service<Request, Response = Option<Response>>,
    S::Future: Send + 'static,
    S::Error: Send + 'static,
{
    type Response = Option<Response>;
    type Error = S::Error;
    type Future = BoxFuture<'static, Result<Option<Response>, S::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let refusal = |id, error| ready(Ok(Some(Response::from_error(id, error)))).boxed();
        if request.method() == UNREADABLE {
            return refusal(Id::Null, Error::parse_error());
        }
        // A notification has no id, and gets no answer.
        let id = request.id().cloned();
        // tower-lsp answers no request under `$/`, and the server has none of its own there.
        if let Some(id) = id.clone().filter(|_| request.method().starts_with("$/")) {
            return refusal(id, Error::method_not_found());
        }
        let handled = AssertUnwindSafe(self.0.call(request)).catch_unwind();
        async move {
            let answer = match handled.await {
                Ok(answer) => answer?,
                Err(_panic) => id.map(|id| Response::from_error(id, Error::internal_error())),
            };
            Ok(answer.map(uris::unwrapped))
        }
        .boxed()
    }
}

#[cfg(test)]
mod tests {
    use lsp_types::{InitializeParams, InitializeResult};
    use serde_json::json;
    use tower_lsp::jsonrpc::{ErrorCode, Result};
    use tower_lsp::{LanguageServer, LspService};

    use super::*;

    struct Faulty;

    impl Faulty {
        async fn fail(&self) -> Result<()> {
            panic!("a fault in a handler")
        }
    }

    #[tower_lsp::async_trait]
    impl LanguageServer for Faulty {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_costs_one_request() {
        let mut guard = Guard(
            LspService::build(|_| Faulty)
                .custom_method("fail", Faulty::fail)
                .finish()
                .0,
        );
        guard
            .call(
                Request::build("initialize")
                    .params(json!({ "capabilities": {} }))
                    .id(1)
                    .finish(),
            )
            .await
            .unwrap();

        let failed = guard
            .call(Request::build("fail").id(2).finish())
            .await
            .unwrap()
            .unwrap();
        assert_eq!(
            (failed.id(), failed.error().unwrap().code),
            (&Id::Number(2), ErrorCode::InternalError)
        );
        assert!(
            guard
                .call(Request::build("shutdown").id(3).finish())
                .await
                .unwrap()
                .unwrap()
                .is_ok()
        );
    }
}
