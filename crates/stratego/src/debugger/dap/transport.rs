//! The messages of the protocol, and the standard streams.
//!
//! The program and its child processes use descriptors 0, 1 and 2 as always. So the protocol moves to descriptors of
//! its own, and 1 and 2 become pipes whose contents are sent as `output` events.

use std::fs::File;
use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::unistd::{dup2_stderr, dup2_stdin, dup2_stdout};
use serde_json::{Value, json};

use crate::debugger::{abandon_run, locked};

const OUTPUT_INTERVAL: Duration = Duration::from_millis(20);
const LONGEST_HEADER_LINE: u64 = 1024;
/// More than a pipe holds.
const MOST_OUTPUT_BYTES: u64 = 1 << 20;
/// How long the program has to notice that the editor has left.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Request {
    pub command: String,
    pub arguments: Value,
    seq: Option<i64>,
}

/// Sends to the editor, from any thread.
#[derive(Clone)]
pub struct Sender(Arc<Mutex<Outgoing>>);

struct Outgoing {
    stream: File,
    seq: u64,
    pipes: [OutputPipe; 2],
}

struct OutputPipe {
    category: &'static str,
    reader: PipeReader,
    /// The start of a character whose end has not been written yet.
    incomplete: Vec<u8>,
}

/// Takes over the standard streams. `attention` is set after each request that arrives.
pub fn connect(attention: Arc<AtomicBool>) -> io::Result<(Sender, Receiver<Request>)> {
    let own = |descriptor: BorrowedFd| descriptor.try_clone_to_owned().map(File::from);
    let (input, stream, errors) = (own(io::stdin().as_fd())?, own(io::stdout().as_fd())?, own(io::stderr().as_fd())?);
    let ((stdout, stdout_end), (stderr, stderr_end)) = (io::pipe()?, io::pipe()?);
    for reader in [&stdout, &stderr] {
        fcntl(reader, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    }
    dup2_stdin(File::open("/dev/null")?)?;
    dup2_stdout(stdout_end)?;
    dup2_stderr(stderr_end)?;
    let pipes = [("stdout", stdout), ("stderr", stderr)];
    let pipes = pipes.map(|(category, reader)| OutputPipe { category, reader, incomplete: Vec::new() });
    let sender = Sender(Arc::new(Mutex::new(Outgoing { stream, seq: 0, pipes })));

    let forwarder = sender.clone();
    thread::Builder::new().spawn(move || {
        loop {
            if !locked(&forwarder.0).forward_output() {
                thread::sleep(OUTPUT_INTERVAL);
            }
        }
    })?;
    let (queue, requests) = channel();
    let listener = Listener { input: BufReader::new(input), errors, queue, attention, sender: sender.clone() };
    thread::Builder::new().spawn(move || listener.run())?;
    Ok((sender, requests))
}

/// Reads the editor's messages, on a thread of its own.
struct Listener {
    input: BufReader<File>,
    /// The standard error that the process was started with.
    errors: File,
    queue: mpsc::Sender<Request>,
    attention: Arc<AtomicBool>,
    sender: Sender,
}

impl Listener {
    fn run(mut self) {
        let last = loop {
            let request = match read_message(&mut self.input) {
                Ok(Some(body)) => Request::parse(&body),
                Ok(None) => break None,
                // Without a length there is no telling where the next message starts.
                Err(error) => {
                    _ = writeln!(self.errors, "error: cannot read the editor's message: {error}");
                    stratego_base::remove_temporary_files();
                    std::process::exit(1)
                }
            };
            match request {
                Ok(request) if request.command == "disconnect" => break Some(request),
                Ok(request) => _ = self.queue.send(request),
                Err((request, problem)) => self.sender.respond(&request, Err(problem)),
            }
            self.attention.store(true, Ordering::SeqCst);
        };
        // The requests before the last are served first, unless the program is stuck where it meets no probe.
        _ = self.queue.send(Request {
            command: "disconnect".into(),
            arguments: Value::Null,
            seq: last.as_ref().and_then(|it| it.seq),
        });
        self.attention.store(true, Ordering::SeqCst);
        thread::sleep(PATIENCE);
        self.sender.disconnect(last.as_ref());
    }
}

/// `None` at the end of the stream.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = String::new();
        if input.take(LONGEST_HEADER_LINE).read_line(&mut line)? == 0 {
            return if has_header { Err(io::Error::other("it ends in its header")) } else { Ok(None) };
        }
        match line.trim().split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => length = value.trim().parse().ok(),
            None if line.trim().is_empty() && has_header => break,
            _ => {}
        }
        has_header |= !line.trim().is_empty();
    }
    let (length, mut body) = (length.ok_or_else(|| io::Error::other("it has no Content-Length"))?, Vec::new());
    let read = input.take(length).read_to_end(&mut body)?;
    if read as u64 == length { Ok(Some(body)) } else { Err(io::Error::other("it is shorter than its Content-Length")) }
}

impl Request {
    /// The error has what could be read of the request, to respond to.
    fn parse(body: &[u8]) -> Result<Request, (Request, String)> {
        let parsed = serde_json::from_slice::<Value>(body);
        let field = |name| parsed.as_ref().ok().and_then(|message| message.get(name)).unwrap_or(&Value::Null);
        let request = Request {
            command: field("command").as_str().unwrap_or_default().into(),
            arguments: if field("arguments").is_null() { json!({}) } else { field("arguments").clone() },
            seq: field("seq").as_i64(),
        };
        match &parsed {
            Err(error) => Err((request, format!("the message is not JSON: {error}"))),
            Ok(_) if field("type") != "request" || request.seq.is_none() || request.command.is_empty() => {
                Err((request, "a message needs the `type` \"request\", a `seq` and a `command`".into()))
            }
            Ok(_) => Ok(request),
        }
    }
}

impl Sender {
    pub fn respond(&self, request: &Request, outcome: Result<Value, String>) {
        locked(&self.0).respond(request, outcome);
    }

    /// What the program has written so far is sent first.
    pub fn event(&self, name: &str, body: Value) {
        let mut outgoing = locked(&self.0);
        outgoing.forward_output();
        outgoing.event(name, body);
    }

    /// Ends the process. The lock is kept, so that no other thread is cut off in the middle of a message.
    pub fn disconnect(&self, request: Option<&Request>) -> ! {
        let mut outgoing = locked(&self.0);
        if let Some(request) = request.filter(|request| request.seq.is_some()) {
            outgoing.respond(request, Ok(json!({})));
        }
        abandon_run()
    }
}

impl Outgoing {
    fn respond(&mut self, request: &Request, outcome: Result<Value, String>) {
        let (request_seq, command) = (request.seq.unwrap_or_default(), &request.command);
        let mut message =
            json!({"type": "response", "request_seq": request_seq, "command": command, "success": outcome.is_ok()});
        (message["body"], message["message"]) = match outcome {
            Ok(body) => (body, Value::Null),
            Err(problem) => (json!({}), problem.trim_end().into()),
        };
        self.send(message);
    }

    fn event(&mut self, name: &str, body: Value) {
        self.send(json!({"type": "event", "event": name, "body": body}));
    }

    fn send(&mut self, mut message: Value) {
        self.seq += 1;
        message["seq"] = self.seq.into();
        message.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
        let body = message.to_string();
        if self.stream.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes()).is_err() {
            abandon_run();
        }
    }

    /// Empties each pipe once, and gives whether there was anything.
    fn forward_output(&mut self) -> bool {
        let read = self.pipes.each_mut().map(|pipe| (pipe.category, pipe.read()));
        let read: Vec<_> = read.into_iter().filter(|(_, text)| !text.is_empty()).collect();
        read.iter().for_each(|(category, text)| self.event("output", json!({"category": category, "output": text})));
        !read.is_empty()
    }
}

impl OutputPipe {
    fn read(&mut self) -> String {
        let mut bytes = std::mem::take(&mut self.incomplete);
        // An empty pipe gives an error, and what came before it is kept.
        _ = (&mut self.reader).take(MOST_OUTPUT_BYTES).read_to_end(&mut bytes);
        let last = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_cut_short = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        self.incomplete = bytes.split_off(bytes.len() - if is_cut_short { last.len() } else { 0 });
        String::from_utf8_lossy(&bytes).into()
    }
}
