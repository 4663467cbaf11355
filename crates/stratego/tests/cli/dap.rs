//! `stratego dap`, driven as an editor drives it.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::debug::PROGRAM;
use crate::folder::{Folder, STRATEGO};

const NOISY: &str = r#"module noisy imports libstratego-lib
strategies
  main = <echo> "Content-Length: 2\r\n\r\n{}"; <debug> "é"; <call> ("echo", ["child"]); <exit> 3
  counts = <rec again(inc; again)> 0
"#;

struct Editor {
    adapter: Child,
    messages: BufReader<ChildStdout>,
    seq: u64,
    events: VecDeque<Value>,
    /// What the `output` events have had, each after its category.
    output: String,
    folder: Folder,
}

impl Editor {
    fn new() -> Editor {
        let folder = Folder::new().file("p.str", PROGRAM).file("noisy.str", NOISY);
        let mut adapter =
            folder.command(STRATEGO).arg("dap").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let messages = BufReader::new(adapter.stdout.take().unwrap());
        let mut editor = Editor { adapter, messages, seq: 0, events: VecDeque::new(), output: String::new(), folder };
        assert_eq!(editor.ask("initialize", json!({"adapterID": "stratego"}))["supportsConditionalBreakpoints"], true);
        editor.event("initialized");
        editor
    }

    fn launched(configuration: Value) -> Editor {
        let mut editor = Editor::new();
        editor.ask("launch", configuration);
        editor
    }

    fn exchange(&mut self, body: &str) -> Value {
        write!(self.adapter.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    /// Gives a response, and keeps an event.
    fn receive(&mut self) -> Option<Value> {
        let mut header = String::new();
        (0..2).for_each(|_| _ = self.messages.read_line(&mut header).unwrap());
        let length = header.strip_prefix("Content-Length: ").unwrap_or_else(|| panic!("no header: {header:?}"));
        let mut body = vec![0; length.trim().parse().unwrap()];
        self.messages.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        match message["event"].as_str() {
            None => return Some(message),
            Some("thread") => assert_eq!(message["body"], json!({"reason": "started", "threadId": 1})),
            Some("output") => {
                self.output += &["category", "output"].map(|field| message["body"][field].as_str().unwrap()).join(":");
            }
            Some(_) => self.events.push_back(message),
        }
        None
    }

    fn request(&mut self, command: &str, arguments: Value) -> Value {
        self.seq += 1;
        let request = json!({"seq": self.seq, "type": "request", "command": command, "arguments": arguments});
        let response = self.exchange(&request.to_string());
        assert_eq!((&response["request_seq"], &response["command"]), (&request["seq"], &request["command"]));
        response
    }

    #[track_caller]
    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let response = self.request(command, arguments);
        assert_eq!(response["success"], true, "{response}\n{}", self.output);
        response["body"].clone()
    }

    #[track_caller]
    fn is_refused(&mut self, command: &str, arguments: Value, message: &str) {
        let response = self.request(command, arguments);
        assert!(response["success"] == false && response["message"].as_str().unwrap().contains(message), "{response}");
    }

    /// The body of the next event, which must have this name.
    #[track_caller]
    fn event(&mut self, name: &str) -> Value {
        while self.events.is_empty() {
            assert_eq!(self.receive(), None);
        }
        let event = self.events.pop_front().unwrap();
        assert_eq!(event["event"], name, "{event}\n{}", self.output);
        event["body"].clone()
    }

    /// Gives the reason of the next stop, and the name and line of its innermost frame.
    #[track_caller]
    fn go(&mut self, command: &str) -> String {
        self.ask(command, json!({"threadId": 1}));
        let reason = self.event("stopped")["reason"].clone();
        let frame = &self.ask("stackTrace", json!({"threadId": 1}))["stackFrames"][0];
        format!("{} in {}:{}", reason.as_str().unwrap(), frame["name"].as_str().unwrap(), frame["line"])
    }

    fn variables(&mut self, of: &Value) -> Vec<Value> {
        let found = self.ask("variables", json!({"variablesReference": of["variablesReference"]}));
        found["variables"].as_array().unwrap().clone()
    }

    fn scope(&mut self, name: &str) -> Vec<Value> {
        let scopes = self.ask("scopes", json!({"frameId": 1}));
        self.variables(scopes["scopes"].as_array().unwrap().iter().find(|scope| scope["name"] == name).unwrap())
    }

    fn disconnect(mut self) {
        self.ask("disconnect", json!({}));
        assert!(self.adapter.wait().unwrap().success());
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.adapter.kill();
        _ = self.adapter.wait();
    }
}

fn listed(variables: &[Value]) -> String {
    let pair = |variable: &Value| ["name", "value"].map(|field| variable[field].as_str().unwrap()).join("=");
    variables.iter().map(pair).collect::<Vec<_>>().join(" ")
}

#[test]
fn breakpoints_steps_variables_and_evaluation() {
    let mut editor = Editor::launched(json!({"program": "p.str"}));
    let source = json!({"path": editor.folder.path("p.str")});
    let breakpoints = json!([{"line": 6, "condition": "<eq> (i, 1)"}, {"line": 2}]);
    let set = editor.ask("setBreakpoints", json!({"source": source, "breakpoints": breakpoints}));
    assert_eq!([0, 1].map(|index| set["breakpoints"][index]["verified"].clone()), [true, false]);
    assert_eq!(editor.go("configurationDone"), "breakpoint in Fold:6");
    assert_eq!(editor.output, "stdout:start\n");

    assert_eq!(listed(&editor.scope("Variables")), "i=1 j=2 k=unbound");
    let subject = editor.scope("Subject");
    assert_eq!(listed(&editor.variables(&subject[0])), "1=Int(1) 2=Int(2)");
    assert_eq!(editor.ask("evaluate", json!({"expression": "<add> (i, j)", "frameId": 1}))["result"], "3");
    editor.is_refused("evaluate", json!({"expression": "?Var(_)"}), "expected `Var(_)` but found Add(Int(1),Int(2))");
    let stack = editor.ask("stackTrace", json!({"threadId": 1, "startFrame": 3, "levels": 1}));
    assert_eq!((&stack["totalFrames"], &stack["stackFrames"][0]["name"]), (&json!(4), &json!("main")));

    assert_eq!([editor.go("next"), editor.go("stepIn")], ["step in Fold:6", "step in Fold:7"]);
    assert_eq!(editor.go("stepOut"), "step in Fold:5");
    assert_eq!(listed(&editor.scope("Subject")), "subject=Add(Int(1),Int(2)) result=Int(3)");

    editor.ask("setExceptionBreakpoints", json!({"filters": ["near-misses"]}));
    assert_eq!(editor.go("continue"), "exception in Fold:6");
    let why = editor.ask("exceptionInfo", json!({"threadId": 1}));
    assert!(why["description"].as_str().unwrap().contains("the condition `<gt> (j, 0)` failed, with j = 0"), "{why}");
    editor.disconnect();
}

#[test]
fn breakpoints_may_come_before_the_launch() {
    let mut editor = Editor::new();
    editor.ask("setFunctionBreakpoints", json!({"breakpoints": [{"name": "add-to"}]}));
    editor.ask("configurationDone", json!({}));
    editor.ask("launch", json!({"program": "p.str", "main": "scoped"}));
    assert_eq!(editor.event("breakpoint")["breakpoint"]["verified"], true);
    assert_eq!(editor.event("stopped")["reason"], "function breakpoint");
    let rules = editor.scope("Dynamic rules");
    assert_eq!(listed(&rules), "Env for \"a\"=Env : \"a\" -> v  (p.str:12)");
    assert_eq!(listed(&editor.variables(&rules[0])), "v=7");
    editor.disconnect();
}

#[test]
fn a_strategy_is_applied_to_a_file() {
    let mut editor = Editor::new();
    editor.folder.write("in/-term", "Add(Int(1),Int(1))");
    let launch = json!({"program": "../p.str", "cwd": "in", "strategy": "Fold", "input": "-term", "stopOnEntry": true});
    editor.ask("launch", launch);
    assert_eq!(editor.go("configurationDone"), "entry in Fold:5");
    editor.ask("continue", json!({"threadId": 1}));
    assert_eq!((editor.event("exited"), editor.output.as_str()), (json!({"exitCode": 0}), "stdout:Int(2)\n"));
}

#[test]
fn all_output_of_the_program_and_its_children_comes_as_events() {
    let mut editor = Editor::launched(json!({"program": "noisy.str"}));
    editor.ask("configurationDone", json!({}));
    assert_eq!(editor.event("exited")["exitCode"], 3);
    editor.event("terminated");
    assert!(["Content-Length: 2\r\n", "é", "child\n"].iter().all(|it| editor.output.contains(it)), "{}", editor.output);
    editor.is_refused("next", json!({"threadId": 1}), "the program has ended");
    editor.disconnect();
}

#[test]
fn a_running_program_can_be_paused_or_left() {
    let mut editor = Editor::launched(json!({"program": "noisy.str", "main": "counts"}));
    editor.ask("configurationDone", json!({}));
    editor.is_refused("stackTrace", json!({"threadId": 1}), "the program is running");
    assert_eq!(editor.go("pause"), "pause in counts:4");
    editor.ask("continue", json!({"threadId": 1}));
    editor.disconnect();
}

#[test]
fn bad_requests_get_error_responses() {
    let mut editor = Editor::new();
    assert!(editor.exchange("{ not json")["message"].as_str().unwrap().contains("not JSON"));
    assert_eq!(editor.exchange(r#"{"seq": 9, "type": "request"}"#)["request_seq"], 9);
    editor.is_refused("stepBack", json!({}), "not supported");
    editor.is_refused("scopes", json!({"frameId": 1}), "no program has been launched");
    editor.is_refused("setBreakpoints", json!({"source": 1}), "bad arguments");
    editor.is_refused("launch", json!({}), "missing field `program`");
    editor.is_refused("launch", json!({"program": "p.str", "strategy": "Fold"}), "name a file in `input`");
    editor.ask("launch", json!({"program": "p.str", "stopOnEntry": true}));
    editor.go("configurationDone");
    editor.is_refused("scopes", json!({"frameId": 7}), "there is no frame 7");
    editor.is_refused("variables", json!({"variablesReference": 0}), "no variables with the reference 0");
    editor.is_refused("launch", json!({"program": "p.str"}), "the program has stopped");
    editor.disconnect();

    let mut editor = Editor::new();
    editor.folder.write("bad.str", "module bad strategies main = nowhere");
    editor.is_refused("launch", json!({"program": "bad.str"}), "the program has errors");
    editor.event("terminated");
    assert!(editor.output.contains("there is no strategy or rule named `nowhere`"), "{}", editor.output);
}
