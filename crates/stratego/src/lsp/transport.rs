//! Messages on standard input and output. One that cannot be read is answered with an error, and the session goes on.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, RequestId, Response};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::{Value, json};

/// Besides all that is not ASCII.
const NOT_IN_URI: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

pub struct Transport {
    bodies: Receiver<Vec<u8>>,
    /// What has arrived while the server was busy. A request in here can still be cancelled.
    waiting: VecDeque<Message>,
    /// Some editors send URIs without escaping them, and know their documents only by that spelling.
    spellings: HashMap<String, String>,
}

impl Transport {
    pub fn start() -> Transport {
        let (sender, bodies) = mpsc::channel();
        std::thread::spawn(move || {
            let mut input = io::stdin().lock();
            std::iter::from_fn(|| read_body(&mut input)).try_for_each(|body| sender.send(body))
        });
        Transport { bodies, waiting: VecDeque::new(), spellings: HashMap::new() }
    }

    pub fn receive(&mut self, timeout: Duration) -> Result<Message, RecvTimeoutError> {
        loop {
            while let Ok(body) = self.bodies.try_recv() {
                self.accept(&body);
            }
            if let Some(message) = self.waiting.pop_front() {
                return Ok(message);
            }
            let body = self.bodies.recv_timeout(timeout)?;
            self.accept(&body);
        }
    }

    pub fn send(&self, message: impl Into<Message>) {
        let mut message = json!(message.into());
        if !self.spellings.is_empty() {
            respell_uris(&mut message, &mut |uri| self.spellings.get(uri).cloned());
        }
        write(message);
    }

    fn accept(&mut self, body: &[u8]) {
        let refuse = |id: Value, code: ErrorCode, message: String| {
            write(json!({ "id": id, "error": { "code": code as i32, "message": message } }));
        };
        let mut value: Value = match serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body))) {
            Ok(value) => value,
            Err(error) => return refuse(Value::Null, ErrorCode::ParseError, format!("this is not JSON: {error}")),
        };
        respell_uris(&mut value, &mut |uri| {
            let escaped = escaped_uri(uri)?;
            self.spellings.insert(escaped.clone(), uri.into());
            Some(escaped)
        });
        let id = value["id"].clone();
        match serde_json::from_value(value) {
            Ok(Message::Notification(notification)) if notification.method == "$/cancelRequest" => {
                serde_json::from_value(notification.params["id"].clone()).into_iter().for_each(|id| self.cancel(id));
            }
            Ok(message) => self.waiting.push_back(message),
            Err(_) => refuse(id, ErrorCode::InvalidRequest, "this is no request, response or notification".into()),
        }
    }

    fn cancel(&mut self, id: RequestId) {
        let is_cancelled = |message: &Message| matches!(message, Message::Request(request) if request.id == id);
        if let Some(place) = self.waiting.iter().position(is_cancelled) {
            self.waiting.remove(place);
            self.send(Response::new_err(id, ErrorCode::RequestCanceled as i32, "cancelled".into()));
        }
    }
}

/// `None` at the end of the input. Lines that are no header, and headers without a length, are passed over.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            return input.take(length).read_to_end(&mut body).ok().map(|_| body);
        }
    }
}

/// If the editor has gone, the next read says so.
fn write(mut message: Value) {
    message["jsonrpc"] = "2.0".into();
    let (body, mut output) = (message.to_string(), io::stdout().lock());
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}

/// An editor's text may hold half a surrogate pair, and a Rust string cannot. U+FFFD takes the same one column.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(backslash) = rest.find('\\') {
        let (before, escape) = rest.split_at(backslash);
        let (length, replacement) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, None),
            (Some(0xd800..0xe000), _) => (6, Some("\\ufffd")),
            _ => (1 + usize::from(escape.starts_with("\\\\")), None),
        };
        mended.extend([before, replacement.unwrap_or(&escape[..length])]);
        rest = &escape[length..];
    }
    mended + rest
}

/// `None` if it is well formed already.
fn escaped_uri(uri: &str) -> Option<String> {
    let is_valid = |uri: &str| uri.parse::<lsp_types::Uri>().is_ok();
    if is_valid(uri) {
        return None;
    }
    let escape = |uri: &str| utf8_percent_encode(uri, NOT_IN_URI).to_string();
    Some(escape(uri)).filter(|escaped| is_valid(escaped)).or_else(|| Some(escape(&uri.replace('%', "%25"))))
}

/// Replaces each URI for which `respell` gives another. In a `WorkspaceEdit`, they are the keys of `changes`.
fn respell_uris(value: &mut Value, respell: &mut impl FnMut(&str) -> Option<String>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| respell_uris(item, respell)),
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) => respell(uri).into_iter().for_each(|other| *uri = other),
                    ("changes", Value::Object(edits)) => {
                        let old = std::mem::take(edits).into_iter();
                        edits.extend(old.map(|(uri, list)| (respell(&uri).unwrap_or(uri), list)));
                    }
                    (_, field) => respell_uris(field, respell),
                }
            }
        }
        _ => {}
    }
}
