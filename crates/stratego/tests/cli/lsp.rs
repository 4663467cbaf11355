//! `stratego lsp`, over its standard input and output.

use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use crate::Folder;
use crate::folder::STRATEGO;

const MAIN: &str = "module main
imports libstratego-lib lang/syntax lang/eval
strategies
  main = <bottomup(try(Eval))> Neg(Int(1))
";
const SYNTAX: &str = "/** Expressions. */
module lang/syntax
signature constructors
  /** A negated expression. */
  Neg : Exp -> Exp
  Int : Int -> Exp
";
/// It imports nothing, so it makes sense only as part of `main`.
const EVAL: &str = "module lang/eval
rules
  Eval : Neg(Neg(e)) -> e
  /** Folds constants. */
  Eval : Neg(Int(number)) -> Int(<subt> (0, number))
";

struct Editor {
    folder: Folder,
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    counter: i32,
}

impl Editor {
    /// The workspace has a space in its name.
    fn start(options: Value) -> Editor {
        let folder = Folder::new()
            .file("my project/main.str", MAIN)
            .file("my project/lang/syntax.str", SYNTAX)
            .file("my project/lang/eval.str", EVAL)
            .file("elsewhere/extra.str", "module extra strategies extra = id");
        let mut server =
            folder.command(STRATEGO).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let mut editor = Editor { folder, server, input, output, counter: 0 };
        let start = json!({ "rootUri": editor.uri(""), "capabilities": {}, "initializationOptions": options });
        assert_eq!(editor.ask("initialize", start).unwrap()["serverInfo"]["name"], "stratego");
        editor.tell("initialized", json!({}));
        editor
    }

    fn with(name: &str, text: &str) -> Editor {
        let mut editor = Editor::start(Value::Null);
        editor.open(name, text);
        editor
    }

    fn uri(&self, name: &str) -> String {
        match name.contains(':') {
            true => name.into(),
            false => format!("file://{}", self.folder.path("my project").join(name).display()).replace(' ', "%20"),
        }
    }

    fn tell(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters)).write(&mut self.input).unwrap();
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        self.counter += 1;
        Message::from(Request::new(self.counter.into(), method.into(), parameters)).write(&mut self.input).unwrap();
        loop {
            if let Message::Response(response) = Message::read(&mut self.output).unwrap().unwrap() {
                return response.response_result;
            }
        }
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "stratego", "version": 1, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn replace(&mut self, name: &str, line: u32, columns: [u32; 2], text: &str) {
        let [start, end] = columns.map(|character| json!({ "line": line, "character": character }));
        let change = json!({ "range": { "start": start, "end": end }, "text": text });
        let edit = json!({ "textDocument": { "uri": self.uri(name), "version": 2 }, "contentChanges": [change] });
        self.tell("textDocument/didChange", edit);
    }

    /// The next list published for a file, as `LINE:COLUMN CODE`.
    fn problems(&mut self, name: &str) -> Vec<String> {
        loop {
            match Message::read(&mut self.output).unwrap().unwrap() {
                Message::Notification(notice) if notice.params["uri"] == self.uri(name) => {
                    let show = |it: &Value| format!("{} {}", start(it), it["code"].as_str().unwrap());
                    return each(&notice.params["diagnostics"], show);
                }
                _ => {}
            }
        }
    }

    fn at(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        let parameters = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": { "line": line, "character": character },
            "context": { "includeDeclaration": false, "triggerKind": 1 },
        });
        self.ask(&format!("textDocument/{method}"), parameters).unwrap()
    }

    /// As `FILE LINE:COLUMN`.
    fn places(&mut self, method: &str, name: &str, line: u32, character: u32) -> Vec<String> {
        let show = |it: &Value| format!("{} {}", it["uri"].as_str().unwrap().rsplit('/').next().unwrap(), start(it));
        each(&self.at(method, name, line, character), show)
    }

    fn hover(&mut self, name: &str, line: u32, character: u32) -> String {
        self.at("hover", name, line, character)["contents"]["value"].as_str().unwrap().into()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn start(located: &Value) -> String {
    let start = &located["range"]["start"];
    format!("{}:{}", start["line"], start["character"])
}

fn each(list: &Value, show: impl Fn(&Value) -> String) -> Vec<String> {
    list.as_array().unwrap_or_else(|| panic!("{list}")).iter().map(show).collect()
}

fn texts(list: &Value, field: &str) -> Vec<String> {
    each(list, |it| it[field].as_str().unwrap().into())
}

#[test]
fn problems_come_and_go_while_typing_with_columns_in_utf_16() {
    let mut editor = Editor::with("new.str", "module new\r\nstrategies\r\n  f = !\"😀é\"; id\r\n");
    assert_eq!(editor.problems("new.str"), [""; 0]);
    editor.replace("new.str", 2, [14, 16], "id)");
    assert_eq!(editor.problems("new.str"), ["2:16 E0103"]);
    editor.replace("new.str", 2, [16, 17], "");
    assert_eq!(editor.problems("new.str"), [""; 0]);
}

#[test]
fn a_module_is_checked_within_the_program_that_imports_it() {
    let mut editor = Editor::with("lang/eval.str", EVAL);
    assert_eq!(editor.problems("lang/eval.str"), [""; 0]);
    editor.replace("lang/eval.str", 2, [2, 6], "A");
    editor.replace("lang/eval.str", 4, [2, 6], "B");
    assert!(editor.problems("main.str")[0].starts_with("3:23 E"));
    editor.tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("lang/eval.str") } }));
    while !editor.problems("main.str").is_empty() {}
}

#[test]
fn include_folders_come_from_the_editor() {
    let mut editor = Editor::start(json!({ "include": ["../elsewhere"] }));
    editor.open("untitled:1", "module m imports extra strategies f = extra");
    assert_eq!(editor.places("definition", "untitled:1", 0, 40), ["extra.str 0:24"]);
}

#[test]
fn definitions_and_references_cross_modules() {
    let mut editor = Editor::with("main.str", MAIN);
    assert_eq!(editor.places("definition", "main.str", 3, 24), ["eval.str 2:2", "eval.str 4:2"]);
    assert_eq!(editor.places("definition", "main.str", 1, 27), ["syntax.str 0:0"]);
    assert_eq!(editor.places("references", "main.str", 3, 36), ["eval.str 4:13", "eval.str 4:29", "main.str 3:35"]);
    assert_eq!(editor.places("definition", "lang/eval.str", 4, 46), ["eval.str 4:17"]);
    assert_eq!(each(&editor.at("documentHighlight", "lang/eval.str", 2, 24), start), ["2:17", "2:24"]);
}

#[test]
fn references_include_other_programs() {
    let mut editor = Editor::with("other.str", "module other imports lang/syntax strategies f = ?Int(_)");
    assert!(editor.places("references", "main.str", 3, 36).contains(&"other.str 0:49".into()));
}

#[test]
fn a_dynamic_rule_is_defined_in_its_rules() {
    let text = "module d imports libstratego-lib strategies\nf = rules(R : 1 -> 2)\ng = {| R : f; bagof-R; R |}";
    let mut editor = Editor::with("d.str", text);
    assert_eq!(editor.places("definition", "d.str", 2, 16), ["d.str 1:10"]);
    assert_eq!(editor.places("references", "d.str", 1, 10), ["d.str 2:7", "d.str 2:14", "d.str 2:23"]);
    assert_eq!(editor.places("references", "d.str", 1, 0), ["d.str 2:11"]);
}

#[test]
fn the_standard_library_can_be_read_and_followed() {
    let mut editor = Editor::with("main.str", MAIN);
    let found = &editor.at("definition", "main.str", 3, 12)[0];
    let (uri, line) = (found["uri"].as_str().unwrap(), found["range"]["start"]["line"].as_u64().unwrap());
    let text = std::fs::read_to_string(uri.strip_prefix("file://").unwrap()).unwrap();
    assert!(text.lines().nth(line as usize).unwrap().trim_start().starts_with("bottomup(s)"));
    editor.open(uri, &text);
    assert!(editor.hover(uri, line as u32, 4).contains("bottomup(s)"));
}

#[test]
fn hover_shows_doc_comments() {
    let mut editor = Editor::with("main.str", MAIN);
    assert_eq!(editor.hover("main.str", 3, 24), "```stratego\nEval\n```\n\nFolds constants.\n\nFrom `lang/eval`.");
    assert!(editor.hover("main.str", 3, 32).starts_with("```stratego\nNeg : Exp -> Exp\n```\n\nA negated expression."));
    assert!(editor.hover("main.str", 3, 20).ends_with("of `libstratego-lib`."));
    assert!(editor.hover("main.str", 1, 27).ends_with("Expressions."));
    assert_eq!(editor.at("hover", "main.str", 99, 99), Value::Null);
}

#[test]
fn half_typed_code_is_completed_and_followed() {
    let mut editor =
        Editor::with("main.str", &format!("{MAIN}  f(|top-term) = if Eval then map(top-\n  g = id\nimports lang/"));
    let items = &editor.at("completion", "main.str", 4, 38)["items"];
    assert_eq!(items[0]["label"], "top-term");
    assert_eq!(start(&items[0]["textEdit"]), "4:34");
    let items = &editor.at("completion", "main.str", 4, 37)["items"];
    assert!(
        items
            .as_array()
            .unwrap()
            .iter()
            .any(|item| item["detail"] == "topdown(s)" && item["documentation"].is_object())
    );
    assert_eq!(texts(&editor.at("completion", "main.str", 6, 13)["items"], "label"), ["lang/eval", "lang/syntax"]);
    assert_eq!(editor.places("definition", "main.str", 4, 22), ["eval.str 2:2", "eval.str 4:2"]);
    assert_eq!(texts(&editor.at("documentSymbol", "main.str", 0, 0), "detail"), ["main", "f(|top-term)", "g"]);
}

#[test]
fn symbols_are_found_in_files_that_are_not_open() {
    let found = Editor::start(Value::Null).ask("workspace/symbol", json!({ "query": "ne" })).unwrap();
    assert_eq!(texts(&found, "name"), ["Neg"]);
}

#[test]
fn bad_requests_are_refused_and_the_session_goes_on() {
    let mut editor = Editor::start(Value::Null);
    assert_eq!(editor.ask("textDocument/formatting", json!({})).unwrap_err().code, -32601);
    assert_eq!(editor.ask("textDocument/hover", json!({})).unwrap_err().code, -32602);
    assert_eq!(editor.at("hover", "missing.str", 0, 0), Value::Null);
    assert_eq!(editor.ask("shutdown", Value::Null).unwrap(), Value::Null);
    editor.tell("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let mut editor = Editor::start(Value::Null);
    editor.tell("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}
