//! `stratego lsp`, over its standard input and output.

use std::io::{BufReader, Write};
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
        Editor::supporting(
            json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } }),
            options,
        )
    }

    fn supporting(capabilities: Value, options: Value) -> Editor {
        let folder = Folder::new()
            .file("my project/main.str", MAIN)
            .file("my project/lang/syntax.str", SYNTAX)
            .file("my project/lang/eval.str", EVAL)
            .file("elsewhere/extra.str", "module extra strategies extra = id");
        let mut server =
            folder.command(STRATEGO).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let mut editor = Editor { folder, server, input, output, counter: 0 };
        let start =
            json!({ "rootUri": editor.uri(""), "capabilities": capabilities, "initializationOptions": options });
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
            "context": { "includeDeclaration": false, "triggerKind": 1, "isRetrigger": false },
        });
        self.ask(&format!("textDocument/{method}"), parameters).unwrap()
    }

    /// As `FILE LINE:COLUMN`.
    fn places(&mut self, method: &str, name: &str, line: u32, character: u32) -> Vec<String> {
        let show = |it: &Value| format!("{} {}", it["uri"].as_str().unwrap().rsplit('/').next().unwrap(), start(it));
        each(&self.at(method, name, line, character), show)
    }

    /// The edits as `FILE LINE:COLUMN TEXT`, or the reason for refusing.
    fn rename(&mut self, name: &str, line: u32, character: u32, new: &str) -> Result<Vec<String>, String> {
        let position = json!({ "line": line, "character": character });
        let parameters = json!({ "textDocument": { "uri": self.uri(name) }, "position": position, "newName": new });
        self.ask("textDocument/rename", parameters).map(|edit| edits(&edit)).map_err(|error| error.message)
    }

    /// The titles and edits of the quick fixes for a line.
    fn fixes(&mut self, name: &str, line: u32) -> Vec<String> {
        let position = json!({ "line": line, "character": 0 });
        let range = json!({ "start": position, "end": position });
        let parameters =
            json!({ "textDocument": { "uri": self.uri(name) }, "range": range, "context": { "diagnostics": [] } });
        let show = |it: &Value| format!("{}: {}", it["title"].as_str().unwrap(), edits(&it["edit"]).concat());
        each(&self.ask("textDocument/codeAction", parameters).unwrap(), show)
    }

    fn send_body(&mut self, body: &str) {
        write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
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

fn edits(edit: &Value) -> Vec<String> {
    let in_file = |(uri, list): (&String, &Value)| {
        each(list, |it| {
            format!("{} {} {}", uri.rsplit('/').next().unwrap(), start(it), it["newText"].as_str().unwrap())
        })
    };
    let mut all: Vec<String> = edit["changes"].as_object().unwrap().iter().flat_map(in_file).collect();
    all.sort();
    all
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
fn types_are_checked_and_shown_beside_text_that_does_not_parse() {
    let text = "module main imports strategolib strategies\n  \
        size :: List(string) -> int\n  size : [word | _] -> word\n  broken = map(size; ";
    let mut editor = Editor::with("main.str2", text);
    assert_eq!(editor.hover("main.str2", 2, 11), "```stratego\nword :: string\n```");
    assert!(editor.hover("main.str2", 3, 16).starts_with("```stratego\nsize :: List(string) -> int\n```"));
    assert!(editor.hover("main.str2", 3, 12).contains("map(s) :: (a -> b) List(a) -> List(b)"));
    assert!(format!("{:?}", editor.problems("main.str2")).contains("E0420"));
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
    assert_eq!(editor.ask("textDocument/inlayHint", json!({})).unwrap_err().code, -32601);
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

#[test]
fn rename_reaches_every_module_and_program() {
    let mut editor = Editor::with("main.str", MAIN);
    editor.folder.write("my project/other.str", "module other imports lang/syntax lang/eval strategies f = Eval");
    let renamed = editor.rename("main.str", 3, 24, "Fold").unwrap();
    assert_eq!(renamed, ["eval.str 2:2 Fold", "eval.str 4:2 Fold", "main.str 3:23 Fold", "other.str 0:58 Fold"]);
    assert_eq!(editor.rename("main.str", 3, 32, "Minus").unwrap().len(), 5);
    assert_eq!(editor.rename("lang/eval.str", 2, 17, "x").unwrap(), ["eval.str 2:17 x", "eval.str 2:24 x"]);
}

#[test]
fn rename_follows_derived_names_stars_and_types() {
    let text =
        "module d imports libstratego-lib strategies\nf = rules(R : 1 -> 2)\ng = {| R : f; bagof-R; ?[a*]; !a* |}";
    let mut editor = Editor::with("d.str", text);
    assert_eq!(editor.rename("d.str", 2, 16, "Q").unwrap(), ["d.str 1:10 Q", "d.str 2:20 Q", "d.str 2:7 Q"]);
    assert_eq!(editor.rename("d.str", 2, 25, "b").unwrap(), ["d.str 2:25 b*", "d.str 2:31 b*"]);
    editor.open("t.str2", "module t strategies\nf :: ? -> ?\nf = id");
    assert_eq!(editor.rename("t.str2", 2, 0, "g").unwrap(), ["t.str2 1:0 g", "t.str2 2:0 g"]);
}

#[test]
fn rename_reaches_the_arguments_of_a_library_that_is_absent() {
    let mut editor =
        Editor::with("n.str", "module n imports nabl2/runtime strategies\nf = id\ng(|x) = nabl2-analyze(f | x)");
    assert_eq!(editor.rename("n.str", 1, 0, "h").unwrap(), ["n.str 1:0 h", "n.str 2:22 h"]);
    assert_eq!(editor.rename("n.str", 2, 3, "y").unwrap(), ["n.str 2:26 y", "n.str 2:3 y"]);
}

#[test]
fn rename_refuses_what_would_change_the_program() {
    let text = "module r imports libstratego-lib strategies
f(s) = ?(x, y); g; try(s); !(y, x)
g = id
h = !$[a
         b]";
    let mut editor = Editor::with("r.str", text);
    let mut refusal = |line, character, new| editor.rename("r.str", line, character, new).unwrap_err();
    assert_eq!(refusal(1, 9, "y"), "renaming `x` to `y` would change what `y` means at r.str:2:13");
    assert_eq!(refusal(1, 2, "g"), "renaming `s` to `g` would change what `g` means at r.str:2:17");
    assert_eq!(refusal(2, 0, "h"), "there already is a `h`, in `r`");
    assert!(refusal(2, 0, "length").starts_with("there already is a `length`"));
    assert!(refusal(2, 0, "where").contains("it is a keyword"));
    assert!(refusal(2, 0, "a b").contains("cannot be the name"));
    assert!(refusal(1, 20, "attempt").contains("belongs to a library"));
    assert!(refusal(3, 0, "hh").contains("move a string quotation"));
    editor.open("s.str", "module s strategies\ng = id\nf = if g");
    assert_eq!(editor.rename("s.str", 1, 0, "h").unwrap_err(), "the compiler cannot tell what `g` means at s.str:3:8");
}

#[test]
fn formatting_edits_only_the_white_space_that_differs() {
    let mut editor = Editor::with("f.str", "module f\r\nstrategies\r\nf = !\"😀\";id");
    let parameters =
        json!({ "textDocument": { "uri": editor.uri("f.str") }, "options": { "tabSize": 8, "insertSpaces": false } });
    let edits = editor.ask("textDocument/formatting", parameters.clone()).unwrap();
    assert_eq!(each(&edits, start), ["1:10", "2:10", "2:12"]);
    assert_eq!(texts(&edits, "newText"), ["\r\n  ", " ", "\r\n"]);
    editor.replace("f.str", 2, [0, 0], "(");
    assert_eq!(editor.ask("textDocument/formatting", parameters).unwrap(), Value::Null);
}

#[test]
fn signature_help_follows_a_call_that_is_being_typed() {
    let text = "module s imports lang/syntax strategies\nf(a) = a\nf(a, b | c) = a; b; !c\ng = f([id, id], id | Neg(";
    let mut editor = Editor::with("s.str", text);
    let mut active = |character| {
        let help = editor.at("signatureHelp", "s.str", 3, character);
        let signature = &help["signatures"][help["activeSignature"].as_u64().unwrap() as usize];
        let parameter = &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize];
        format!("{} of {}", parameter["label"].as_str().unwrap(), signature["label"].as_str().unwrap())
    };
    let expected = ["a of f(a)", "b of f(a, b | c)", "c of f(a, b | c)", "Exp of Neg : Exp -> Exp"];
    assert_eq!([11, 16, 21, 25].map(&mut active), expected);
}

#[test]
fn suggestions_are_quick_fixes() {
    let text = "module q imports libstratego-lib strategies\nf = topdwon(id)\ng = ?x; x";
    let mut editor = Editor::with("q.str", text);
    assert_eq!(editor.fixes("q.str", 1), ["Change to `topdown`: q.str 1:4 topdown"]);
    assert_eq!(editor.fixes("q.str", 2), ["Change to `!x`: q.str 2:8 !x", "Change to `?x`: q.str 2:8 ?x"]);
    editor.open("p.str", "module p imports libstratego-lib strategies\nf = parse-string(|1)\ng = (id;)");
    assert_eq!(editor.fixes("p.str", 1), ["Import `libstratego-sglr`: p.str 0:32  libstratego-sglr"]);
    assert_eq!(editor.fixes("p.str", 2), ["Remove the `;`: p.str 2:7 "]);
}

#[test]
fn sections_definitions_blocks_and_comments_fold() {
    let text =
        "module f\nimports\n  a\nstrategies\n  // one\n  // two\n  f =\n    if a then\n      b\n    end\n  g = id";
    let folds = Editor::with("f.str", text).at("foldingRange", "f.str", 0, 0);
    let show =
        |it: &Value| format!("{}-{} {}", it["startLine"], it["endLine"], it["kind"].as_str().unwrap_or_default());
    assert_eq!(each(&folds, show), ["1-2 imports", "3-10 ", "4-5 comment", "6-9 ", "7-9 "]);
}

#[test]
fn semantic_tokens_tell_names_by_their_meaning() {
    let text =
        "module t imports libstratego-lib\nsignature constructors C : A -> A\n/*😀\n*/ rules f(s) = C(try(s)); ?end";
    let tokens = Editor::with("t.str", text).at("semanticTokens/full", "t.str", 0, 0);
    let numbers: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let kinds = ["module", "sort", "constructor", "strategy", "parameter", "variable", "keyword", "comment"];
    let (mut line, mut column) = (0, 0);
    let shown = numbers.chunks(5).map(|token| {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let units: Vec<u16> = text.lines().nth(line).unwrap().encode_utf16().skip(column).take(token[2]).collect();
        format!("{}={}{}", String::from_utf16(&units).unwrap(), kinds[token[3]], ["", "!", "@"][token[4]])
    });
    let expected = "module=keyword t=module imports=keyword libstratego-lib=module signature=keyword constructors=keyword \
        C=constructor! A=sort A=sort /*😀=comment */=comment rules=keyword f=strategy! s=parameter! C=constructor \
        try=strategy@ s=parameter end=variable";
    assert_eq!(shown.collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn a_grammar_is_checked_as_a_grammar() {
    let text = "module G exports context-free start-symbols Exp\ncontext-free syntax\n\"a\" -> Exp\n\"-\" Expr -> Exp";
    let mut editor = Editor::with("G.sdf", text);
    assert_eq!(editor.problems("G.sdf"), ["3:4 W0505"]);
    assert_eq!(editor.fixes("G.sdf", 3), ["Change to `Exp`: G.sdf 3:4 Exp"]);
    assert_eq!(editor.at("completion", "G.sdf", 3, 4), Value::Null);
}

#[test]
fn the_project_file_gives_the_include_path_and_is_checked_too() {
    let mut editor = Editor::start(Value::Null);
    editor.folder.write("my project/stratego.toml", "include = [\"../elsewhere\"]");
    editor.open("m.str", "module m imports extra strategies f = extra");
    assert_eq!(editor.problems("m.str"), [""; 0]);
    editor.folder.write("my project/stratego.toml", "\ninclude = 1");
    assert!(editor.problems("stratego.toml")[0].starts_with("1:"));
}

#[test]
fn a_change_on_disk_is_seen_without_being_announced() {
    let mut editor = Editor::with("main.str", MAIN);
    assert_eq!(editor.places("definition", "main.str", 3, 32), ["syntax.str 4:2"]);
    editor.folder.write("my project/lang/syntax.str", format!("\n{SYNTAX}"));
    assert_eq!(editor.places("definition", "main.str", 3, 32), ["syntax.str 5:2"]);
}

#[test]
fn answers_fit_what_the_editor_supports() {
    let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    let capabilities =
        json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } }, "workspace": watching });
    let mut editor = Editor::supporting(capabilities, Value::Null);
    let request = Message::read(&mut editor.output).unwrap().unwrap();
    assert!(matches!(request, Message::Request(it) if it.method == "client/registerCapability"));
    assert_eq!(editor.hover("main.str", 3, 24), "Eval\n\nFolds constants.\n\nFrom `lang/eval`.");
    assert_eq!(start(&editor.at("documentSymbol", "main.str", 0, 0)[0]["location"]), "3:2");
}

#[test]
fn malformed_messages_and_uris_do_not_end_the_session() {
    let mut editor = Editor::start(Value::Null);
    editor.send_body("{ not json");
    let mut answer = Vec::new();
    std::io::BufRead::read_until(&mut editor.output, b'}', &mut answer).unwrap();
    assert!(String::from_utf8(answer).unwrap().contains("-32700"));

    let mut editor = Editor::start(Value::Null);
    editor.send_body(r#"{"jsonrpc":"2.0","id":7}"#);
    let document = json!({ "uri": editor.uri("é[1]/a.str"), "languageId": "", "version": 1, "text": "TEXT" });
    let open = json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    editor.send_body(&open.to_string().replace("TEXT", r"module a strategies /* \ud83d \\ud83d */ f = g"));
    assert_eq!(editor.problems("é[1]/a.str"), ["0:39 E0301"]);
}

#[test]
fn a_request_that_is_cancelled_while_it_waits_is_dropped() {
    let mut editor = Editor::with("main.str", MAIN);
    let place = json!({ "textDocument": { "uri": editor.uri("main.str") }, "position": { "line": 3, "character": 9 } });
    // The server is busy with the first until we read its answer, which is longer than a pipe holds.
    for id in [100, 101] {
        editor.send_body(&json!({ "id": id, "method": "textDocument/completion", "params": place }).to_string());
    }
    editor.tell("$/cancelRequest", json!({ "id": 101 }));
    let mut messages = std::iter::from_fn(|| Message::read(&mut editor.output).unwrap());
    let answer = messages.find_map(|message| match message {
        Message::Response(response) if response.id == 101.into() => Some(response.response_result),
        _ => None,
    });
    assert_eq!(answer.unwrap().unwrap_err().code, -32800);
}
