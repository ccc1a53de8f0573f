//! Reads the client's messages, and hands tower-lsp only those that it can take.
//!
//! On its own, tower-lsp keeps reading after `exit`, refuses `"params": null`, and stops for good
//! at the first message that it cannot decode. A message is a few header lines, of which only
//! `Content-Length` counts, then a blank line, then that many bytes of JSON.

use std::io;

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tower_lsp::jsonrpc::{Request, Response};

/// Stands in for a message that could not be read; the guard answers it with an error.
pub const UNREADABLE: &str = "$/unreadable";

/// Room for a file at the size limit with every character escaped.
const LONGEST_MESSAGE: u64 = 8 * crate::limits::FILE_BYTES as u64;
/// A real header line has a few dozen bytes. The limit keeps an input with no line ends from
/// filling the memory.
const LONGEST_HEADER: u64 = 4096;

/// Passes messages on until `exit` or the end of the input. True if `shutdown` came first.
pub async fn forward(input: impl AsyncRead + Unpin, mut output: impl AsyncWrite + Unpin) -> bool {
    let (mut input, mut was_shut_down) = (BufReader::new(input), false);
    while let Ok(Some(body)) = read_message(&mut input).await {
        let message = repaired(&body)
            .unwrap_or_else(|| json!({ "jsonrpc": "2.0", "id": null, "method": UNREADABLE }));
        if message["method"] == "exit" {
            break;
        }
        was_shut_down |= message["method"] == "shutdown";
        let text = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{text}", text.len());
        if output.write_all(framed.as_bytes()).await.is_err() {
            break;
        }
    }
    was_shut_down
}

/// `None` at the end of the input. A message that is too long is skipped, and comes back empty.
async fn read_message(
    input: &mut BufReader<impl AsyncRead + Unpin>,
) -> io::Result<Option<Vec<u8>>> {
    let mut length: Option<u64> = None;
    loop {
        let mut line = Vec::new();
        let mut header = (&mut *input).take(LONGEST_HEADER);
        if header.read_until(b'\n', &mut line).await? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        // After a wrong length, the rest of the last message stands before the header.
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, value)), _) => length = value.trim().parse().ok(),
            (None, Some(length)) if line.is_empty() => {
                let (mut rest, mut body) = ((&mut *input).take(length), Vec::new());
                if length > LONGEST_MESSAGE {
                    tokio::io::copy(&mut rest, &mut tokio::io::sink()).await?;
                }
                rest.read_to_end(&mut body).await?;
                return Ok(Some(body));
            }
            (None, _) => {}
        }
    }
}

/// The message in a form that tower-lsp takes. `None` if it is neither a request nor a response.
fn repaired(body: &[u8]) -> Option<Value> {
    let text = String::from_utf8_lossy(body);
    let mut message: Value = serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
        .ok()?;
    if message["method"] == "initialize" {
        message["params"] = initialize_params(&message["params"]);
    }
    if message["params"].is_null() || message["method"] == "shutdown" {
        message.as_object_mut()?.remove("params");
    }
    super::uris::wrap_all(&mut message);
    let is_sound = if message.get("method").is_some() {
        Request::deserialize(&message).is_ok()
    } else {
        Response::deserialize(&message).is_ok()
    };
    is_sound.then_some(message)
}

/// Only what the server uses. tower-lsp would refuse the whole request for one value that it does
/// not know, such as a root that is no URL. It passes on `experimental` unread, so the capabilities
/// travel in there.
fn initialize_params(given: &Value) -> Value {
    json!({
        "capabilities": { "experimental": given["capabilities"] },
        "initializationOptions": given["initializationOptions"],
    })
}

/// An editor's buffer may hold half of a surrogate pair, which is no Rust text. U+FFFD takes as
/// many UTF-16 units.
fn without_lone_surrogates(json: &str) -> String {
    let unit_at = |offset: usize| {
        u16::from_str_radix(json.get(offset..offset + 6)?.strip_prefix("\\u")?, 16).ok()
    };
    let (mut fixed, mut offset) = (json.to_owned(), 0);
    while let Some(found) = json.get(offset..).and_then(|rest| rest.find('\\')) {
        offset += found;
        // An escape such as `\uD83D` has six bytes. Any other has two.
        offset += match (unit_at(offset), unit_at(offset + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
            (Some(0xD800..=0xDFFF), _) => {
                fixed.replace_range(offset..offset + 6, "\\uFFFD");
                6
            }
            _ => 2,
        };
    }
    fixed
}
