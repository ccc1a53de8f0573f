//! Gives each URI back as the client wrote it.
//!
//! To the protocol a URI is a name, which clients compare as text. tower-lsp parses it as a URL: it
//! drops a message whose URI it cannot parse, and respells one with a space or an accent. So such a
//! URI is wrapped in a plain one on its way in, and unwrapped on its way out.

use futures::StreamExt;
use futures::stream::BoxStream;
use lsp_types::Url;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use tower_lsp::Loopback;
use tower_lsp::jsonrpc::{Request, Response};

/// The scheme of a wrapped URI. The original follows it, percent-encoded.
const WRAPPER: &str = "linkage-verbatim:";

/// The way from the server to the client, for its own requests and notifications.
pub struct Unwrapping<L>(pub L);

/// Wraps each URI in a message from the client that would not come back as it is.
pub fn wrap_all(message: &mut Value) {
    respell(message, &|uri| {
        let survives =
            Url::parse(uri).is_ok_and(|url| url.as_str() == uri) && !uri.starts_with(WRAPPER);
        (!survives).then(|| format!("{WRAPPER}{}", utf8_percent_encode(uri, NON_ALPHANUMERIC)))
    });
}

/// The response, with each URI as the client wrote it.
pub fn unwrapped(response: Response) -> Response {
    let (id, result) = response.into_parts();
    Response::from_parts(id, result.map(unwrap_all))
}

impl<L: Loopback<RequestStream: Send + 'static>> Loopback for Unwrapping<L> {
    type RequestStream = BoxStream<'static, Request>;
    type ResponseSink = L::ResponseSink;

    fn split(self) -> (Self::RequestStream, Self::ResponseSink) {
        let (requests, responses) = self.0.split();
        let unwrapped = |request: Request| {
            let (method, id, params) = request.into_parts();
            let mut request = Request::build(method);
            if let Some(id) = id {
                request = request.id(id);
            }
            if let Some(params) = params {
                request = request.params(unwrap_all(params));
            }
            request.finish()
        };
        (requests.map(unwrapped).boxed(), responses)
    }
}

fn unwrap_all(mut value: Value) -> Value {
    respell(&mut value, &|uri| {
        let original = percent_decode_str(uri.strip_prefix(WRAPPER)?);
        Some(original.decode_utf8_lossy().into_owned())
    });
    value
}

/// A URI is the value of a `uri`, or a key of an edit's `changes`. `new` gives `None` for one that
/// stays.
fn respell(value: &mut Value, new: &impl Fn(&str) -> Option<String>) {
    match value {
        Value::Array(items) => {
            for item in items {
                respell(item, new);
            }
        }
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri", Value::String(uri)) => {
                        *uri = new(uri).unwrap_or_else(|| std::mem::take(uri))
                    }
                    ("changes", Value::Object(edits)) => {
                        let old = std::mem::take(edits).into_iter();
                        edits.extend(old.map(|(uri, edits)| (new(&uri).unwrap_or(uri), edits)));
                    }
                    (_, field) => respell(field, new),
                }
            }
        }
        _ => {}
    }
}
