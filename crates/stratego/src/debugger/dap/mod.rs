//! `stratego dap`: the Debug Adapter Protocol, on standard input and output.
//!
//! The program runs on the main thread, which also serves the requests: before the run, at each stop, at the next probe
//! while it runs, and after its end.

mod breakpoints;
mod inspect;
mod launch;
mod transport;

use std::io::{self, Write};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::Receiver;
use std::sync::{Arc, Mutex};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use stratego_command::{CommandError, CommandResult};

use super::session::{Resume, Session};
use super::stopped::{Reason, Stopped};
use super::{Debugger, Interface, locked, replace_stdin};
use breakpoints::Requested;
use inspect::Inspector;
use launch::Launch;
use transport::{Request, Sender};

const THREAD: u32 = 1;

struct Server {
    sender: Sender,
    requests: Receiver<Request>,
    attention: Arc<AtomicBool>,
    numbering: Numbering,
    breakpoints: Requested,
    is_configured: bool,
    /// The request to launch, until it has its response, and how to start.
    launching: Option<(Request, Resume)>,
}

/// Whether the editor counts from 0 or from 1.
#[derive(Clone, Copy)]
struct Numbering {
    first_line: u32,
    first_column: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Initialize {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
    path_format: Option<String>,
}

/// `run` does what `stratego debug` does with these words. This returns only if the streams cannot be set up.
pub fn serve(run: impl Fn(Vec<String>, Debugger) -> CommandResult) -> CommandResult {
    let attention = Arc::new(AtomicBool::new(false));
    let (sender, requests) = transport::connect(attention.clone())
        .map_err(|error| CommandError::message(format!("cannot set up the standard streams: {error}")))?;
    let server = Arc::new(Mutex::new(Server {
        sender: sender.clone(),
        requests,
        attention,
        numbering: Numbering { first_line: 1, first_column: 1 },
        breakpoints: Requested::default(),
        is_configured: false,
        launching: None,
    }));
    let (process, words) = (std::process::id(), locked(&server).wait_for_launch());
    let ended = CommandError::catch(|| run(words, Debugger::new(server.clone())));
    // A process that the program has forked must end as it would without the debugger.
    if std::process::id() != process {
        return ended;
    }
    let mut report = Vec::new();
    let status = ended.map_or_else(|error| error.report(&mut report), |()| 0);
    _ = io::stdout().flush();
    _ = io::stderr().write_all(&report);

    let mut server = locked(&server);
    match server.launching.take() {
        Some((request, _)) if report.is_empty() => sender.respond(&request, Err("the program has errors".into())),
        Some((request, _)) => sender.respond(&request, Err(String::from_utf8_lossy(&report).into())),
        None => sender.event("exited", json!({"exitCode": status})),
    }
    sender.event("terminated", json!({}));
    loop {
        let request = server.next_request();
        server.serve(&request, None, "the program has ended");
    }
}

impl Server {
    fn next_request(&self) -> Request {
        self.requests.recv().unwrap_or_else(|_| self.sender.disconnect(None))
    }

    /// Gives the command line.
    fn wait_for_launch(&mut self) -> Vec<String> {
        loop {
            let request = self.next_request();
            if request.command != "launch" {
                self.serve(&request, None, "no program has been launched");
                continue;
            }
            match arguments(&request).and_then(|launch| Ok((prepare(&launch)?, launch))) {
                Ok((words, launch)) => {
                    let first = if launch.stop_on_entry { Resume::StepIn } else { Resume::Continue };
                    self.launching = Some((request, if launch.no_debug { Resume::Detach } else { first }));
                    return words;
                }
                Err(problem) => self.sender.respond(&request, Err(problem)),
            }
        }
    }

    /// Serves what can be served without a stopped program. `state` says why the rest cannot.
    fn serve(&mut self, request: &Request, session: Option<&mut Session>, state: &str) {
        let outcome = match request.command.as_str() {
            "initialize" => arguments(request).and_then(|it| self.initialize(&it)),
            "setBreakpoints" | "setFunctionBreakpoints" | "setExceptionBreakpoints" => {
                self.breakpoints.set(request, session, self.numbering)
            }
            "configurationDone" => {
                self.is_configured = true;
                Ok(json!({}))
            }
            "threads" => Ok(json!({"threads": [{"id": THREAD, "name": "main"}]})),
            "disconnect" => self.sender.disconnect(Some(request)),
            "attach" => Err("a running program cannot be attached to: use `launch`".into()),
            "launch" | "pause" | "continue" | "next" | "stepIn" | "stepOut" | "stackTrace" | "scopes" | "variables"
            | "evaluate" | "exceptionInfo" => Err(state.into()),
            other => Err(format!("the request `{other}` is not supported")),
        };
        let is_initialized = request.command == "initialize" && outcome.is_ok();
        self.sender.respond(request, outcome);
        if is_initialized {
            self.sender.event("initialized", json!({}));
        }
    }

    fn initialize(&mut self, client: &Initialize) -> Result<Value, String> {
        if client.path_format.as_deref().is_some_and(|format| format != "path") {
            return Err("the only `pathFormat` is \"path\"".into());
        }
        let [first_line, first_column] =
            [client.lines_start_at1, client.columns_start_at1].map(|it| it.unwrap_or(true).into());
        self.numbering = Numbering { first_line, first_column };
        Ok(json!({
            "supportsConfigurationDoneRequest": true,
            "supportsFunctionBreakpoints": true,
            "supportsConditionalBreakpoints": true,
            "supportsExceptionInfoRequest": true,
            "supportsDelayedStackTraceLoading": true,
            "exceptionBreakpointFilters": breakpoints::exception_filters(),
        }))
    }

    fn announce(&self, stopped: &mut Stopped) {
        let mut text = stopped.news();
        let (reason, ids) = match &stopped.reason {
            Reason::Entry => ("entry", Vec::new()),
            Reason::Step => ("step", Vec::new()),
            Reason::Pause => ("pause", Vec::new()),
            Reason::RunFailed | Reason::WithFailed => ("exception", Vec::new()),
            Reason::Breakpoints(ids) => (self.breakpoints.reason(ids[0]), ids.iter().map(|id| id.0).collect()),
            Reason::BadCondition(id, message) => {
                text = format!("the condition of the breakpoint cannot be evaluated\n{message}");
                (self.breakpoints.reason(*id), vec![id.0])
            }
        };
        let mut body =
            json!({"reason": reason, "threadId": THREAD, "allThreadsStopped": true, "hitBreakpointIds": ids});
        if !text.is_empty() {
            self.sender.event("output", json!({"category": "console", "output": text}));
            body["text"] = text.trim_end().into();
        }
        self.sender.event("stopped", body);
    }
}

impl Interface for Arc<Mutex<Server>> {
    fn start(&mut self, session: &mut Session) -> Resume {
        let mut server = locked(self);
        let Some((request, resume)) = server.launching.take() else { return Resume::Continue };
        server.sender.respond(&request, Ok(json!({})));
        server.breakpoints.install(session);
        for state in server.breakpoints.states(&session.code, server.numbering) {
            server.sender.event("breakpoint", json!({"reason": "changed", "breakpoint": state}));
        }
        while !server.is_configured {
            let request = server.next_request();
            server.serve(&request, Some(session), "the program waits for `configurationDone`");
        }
        // Helix selects no thread, and so cannot continue, until one has been announced.
        server.sender.event("thread", json!({"reason": "started", "threadId": THREAD}));
        resume
    }

    fn stopped(&mut self, stopped: &mut Stopped) -> Resume {
        let mut server = locked(self);
        server.announce(stopped);
        let mut inspector = Inspector::new(stopped, server.numbering);
        loop {
            let request = server.next_request();
            let resume = match request.command.as_str() {
                "continue" => Resume::Continue,
                "next" => Resume::StepOver,
                "stepIn" => Resume::StepIn,
                "stepOut" => Resume::StepOut,
                _ => {
                    match inspector.answer(&request) {
                        Some(outcome) => server.sender.respond(&request, outcome),
                        None => server.serve(&request, Some(inspector.stopped.session), "the program has stopped"),
                    }
                    continue;
                }
            };
            server.sender.respond(&request, Ok(json!({"allThreadsContinued": true})));
            return resume;
        }
    }

    fn attention(&self) -> Arc<AtomicBool> {
        locked(self).attention.clone()
    }

    fn attend(&mut self, session: &mut Session) -> bool {
        let mut server = locked(self);
        while let Ok(request) = server.requests.try_recv() {
            if request.command == "pause" {
                server.sender.respond(&request, Ok(json!({})));
                return true;
            }
            server.serve(&request, Some(session), "the program is running");
        }
        false
    }
}

impl Numbering {
    fn line(self, line: u32) -> u32 {
        (line + self.first_line).saturating_sub(1)
    }

    /// Columns count UTF-16 units.
    fn column_after(self, text: &str) -> usize {
        text.encode_utf16().count() + self.first_column as usize
    }
}

/// Sets up the process for the launch, and gives the command line.
fn prepare(launch: &Launch) -> Result<Vec<String>, String> {
    let words = launch.command_line()?;
    let entered = launch.cwd.iter().try_for_each(|folder| {
        std::env::set_current_dir(folder).map_err(|error| CommandError::reading(folder.display(), &error))
    });
    entered.and_then(|()| launch.stdin.as_deref().map_or(Ok(()), replace_stdin)).map_err(|error| {
        let mut report = Vec::new();
        error.report(&mut report);
        String::from_utf8_lossy(&report).into_owned()
    })?;
    Ok(words)
}

fn arguments<T: DeserializeOwned>(request: &Request) -> Result<T, String> {
    T::deserialize(&request.arguments).map_err(|error| format!("bad arguments of `{}`: {error}", request.command))
}
