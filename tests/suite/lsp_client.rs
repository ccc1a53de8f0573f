//! A small client that talks to the real binary over its standard input and output.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

pub const URI: &str = "file:///designs/clamp.linkage";

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    child: Child,
    input: ChildStdin,
    messages: Receiver<Value>,
    /// Received, and not yet asked for.
    pub backlog: Vec<Value>,
    next_id: u64,
    pub capabilities: Value,
}

impl Client {
    pub fn start(capabilities: Value) -> Client {
        Client::start_with(&["--stdio"], json!({ "capabilities": capabilities }))
    }

    /// One that takes all that the server can send, as today's editors do.
    #[allow(
        dead_code,
        reason = "the benchmark, which shares this file, does not use it"
    )]
    pub fn modern() -> Client {
        Client::start(json!({ "textDocument": {
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } }, "isPreferredSupport": true },
            "completion": { "completionItem": { "snippetSupport": true }, "completionItemKind": { "valueSet": [1] } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": { "valueSet": [1] } },
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1, 2] } },
            "rename": { "prepareSupport": true },
            "signatureHelp": { "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } },
        } }))
    }

    /// With these options of `linkage lsp`, and these parameters of `initialize`.
    pub fn start_with(options: &[&str], params: Value) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_linkage"));
        command
            .arg("lsp")
            .args(options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let (input, mut output) = (
            child.stdin.take().unwrap(),
            BufReader::new(child.stdout.take().unwrap()),
        );
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let mut body = vec![
                    0;
                    2 + header
                        .trim()
                        .strip_prefix("Content-Length: ")
                        .unwrap()
                        .parse::<usize>()
                        .unwrap()
                ];
                output.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let mut client = Client {
            child,
            input,
            messages,
            backlog: Vec::new(),
            next_id: 0,
            capabilities: Value::Null,
        };
        client.capabilities = client.request("initialize", params)["result"]["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    #[allow(dead_code, reason = "the benchmark, which shares this file, uses it")]
    pub fn process_id(&self) -> u32 {
        self.child.id()
    }

    pub fn send(&mut self, body: &str) {
        self.input
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Returns the request's id.
    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params })
                .to_string(),
        );
        self.next_id
    }

    pub fn reply_to(&mut self, id: u64) -> Value {
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.reply_to(id)
    }

    pub fn wait_for(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.backlog.iter().position(&wanted) {
                return self.backlog.remove(index);
            }
            self.backlog.push(
                self.messages
                    .recv_timeout(PATIENCE)
                    .expect("the server answers"),
            );
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.notify(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": uri, "languageId": "linkage", "version": 1, "text": text } }),
        );
    }

    /// Opens the text without its cursor mark `|`, and asks about that place. The text is ASCII before the mark.
    pub fn ask_at(&mut self, method: &str, marked: &str, mut params: Value) -> Value {
        let before = marked.split('|').next().unwrap();
        let (line, column) = (
            before.matches('\n').count(),
            before.rsplit('\n').next().unwrap().len(),
        );
        self.open(URI, &marked.replacen('|', "", 1));
        params["textDocument"] = json!({ "uri": URI });
        params["position"] = json!({ "line": line, "character": column });
        params["range"] = range([line, column, line, column]);
        let mut reply = self.request(&format!("textDocument/{method}"), params);
        reply
            .get_mut("error")
            .map(Value::take)
            .unwrap_or_else(|| reply["result"].take())
    }

    /// Replaces from one line and column to another.
    pub fn edit(&mut self, uri: &str, version: u64, [a, b, c, d]: [usize; 4], text: &str) {
        let change = json!({ "range": range([a, b, c, d]), "text": text });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [change] }),
        );
    }

    pub fn diagnostics(&mut self, uri: &str, version: impl Into<Value>) -> Vec<Value> {
        let version = version.into();
        let is_wanted = |message: &Value| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == uri
                && message["params"]["version"] == version
        };
        self.wait_for(is_wanted)["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }

    /// Each hint's line, column and label.
    pub fn hints(&mut self, uri: &str, lines: std::ops::Range<usize>) -> Vec<(u64, u64, String)> {
        let reply = self.request(
            "textDocument/inlayHint",
            json!({ "textDocument": { "uri": uri }, "range": range([lines.start, 0, lines.end, 0]) }),
        );
        let read = |hint: &Value| {
            (
                hint["position"]["line"].as_u64().unwrap(),
                hint["position"]["character"].as_u64().unwrap(),
                hint["label"].as_str().unwrap().to_owned(),
            )
        };
        reply["result"]
            .as_array()
            .unwrap()
            .iter()
            .map(read)
            .collect()
    }

    /// Sends `exit` and keeps the input open. Returns the exit code and what went to standard error.
    pub fn exit(mut self) -> (Option<i32>, String) {
        self.notify("exit", Value::Null);
        while self
            .messages
            .recv_timeout(PATIENCE)
            .inspect_err(|error| {
                assert_eq!(*error, std::sync::mpsc::RecvTimeoutError::Disconnected)
            })
            .is_ok()
        {}
        let mut errors = String::new();
        self.child
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut errors)
            .unwrap();
        (self.child.wait().unwrap().code(), errors)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub fn range([a, b, c, d]: [usize; 4]) -> Value {
    json!({ "start": { "line": a, "character": b }, "end": { "line": c, "character": d } })
}

/// The text after the protocol's edits, whose columns count UTF-16 units.
pub fn applied(text: &str, edits: &Value) -> String {
    let mut units: Vec<u16> = text.encode_utf16().collect();
    let offset = |position: &Value| {
        let lines = text
            .split_inclusive('\n')
            .take(position["line"].as_u64().unwrap() as usize);
        lines.map(|line| line.encode_utf16().count()).sum::<usize>()
            + position["character"].as_u64().unwrap() as usize
    };
    for edit in edits.as_array().unwrap().iter().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}
