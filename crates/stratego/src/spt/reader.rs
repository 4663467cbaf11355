//! Reads a `.spt` file.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use regex_lite::Regex;

use super::terms::WILDCARD;
use super::{Argument, Body, Callee, Expectation, Expected, Fragment, Outcome, Suite, Test};

type Read<T> = Result<T, String>;

/// The words of the expectations that are about an analysis.
const ANALYSIS_WORDS: [&str; 22] = [
    "analysis",
    "succeeds",
    "fails",
    "error",
    "errors",
    "warning",
    "warnings",
    "note",
    "notes",
    "like",
    "at",
    "resolve",
    "to",
    "has",
    "origin",
    "locations",
    "#",
    ",",
    "=",
    "<",
    ">",
    "no",
];

static LAYOUT: LazyLock<Regex> = LazyLock::new(|| regex(r"^(?:\s|//.*|/\*(?s:.*?)\*/)*"));
static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| regex(r#"^(?:"(?:[^"\\]|\\(?s:.))*"|-?\d+(?:\.\d+)?\b|->|\w(?:[\w'.-]*[\w'*])?|(?s:.))"#));
static TEST_START: LazyLock<Regex> = LazyLock::new(|| regex(r"\n[ \t]*test\s"));

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("it is valid")
}

/// A mistake in the file becomes a test that fails.
pub fn read(path: &Path, text: &str) -> Vec<Test> {
    let mut reader = Reader { text, at: 0 };
    let mut suite = Suite { path: path.into(), ..Suite::default() };
    let header = reader.header(&mut suite);
    let (suite, mut tests) = (Arc::new(suite), Vec::new());
    let (mut line, mut counted) = (1, 0);
    let mut add = |start: usize, description: &str, body| {
        line += text[counted..start].matches('\n').count();
        counted = start;
        tests.push(Test { description: description.into(), line, suite: suite.clone(), body });
    };
    if let Err(cause) = header {
        add(reader.at, "the header of the file", Err(cause));
        return tests;
    }
    while reader.peek() == "test" {
        let start = reader.at;
        reader.next();
        let description = reader.rest().lines().next().and_then(|line| line.split("[[").next()).unwrap_or_default();
        reader.at += description.len();
        let body = reader.body();
        if body.is_err() {
            reader.at = TEST_START.find_at(text, start).map_or(text.len(), |next| next.start());
        }
        add(start, description.trim(), body);
    }
    tests
}

struct Reader<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Reader<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// Passes over layout. The token is empty at the end of the file.
    fn peek(&mut self) -> &'t str {
        self.at += LAYOUT.find(self.rest()).map_or(0, |layout| layout.end());
        TOKEN.find(self.rest()).map_or("", |token| token.as_str())
    }

    fn next(&mut self) -> &'t str {
        let token = self.peek();
        self.at += token.len();
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn unexpected<T>(&mut self, expected: &str) -> Read<T> {
        let found =
            Some(self.peek()).filter(|it| !it.is_empty()).map_or("the end of the file".into(), |it| format!("`{it}`"));
        let line = self.text[..self.at].matches('\n').count() + 1;
        Err(format!("line {line}: expected {expected}, found {found}"))
    }

    fn expect(&mut self, token: &str) -> Read<()> {
        if self.eat(token) { Ok(()) } else { self.unexpected(&format!("`{token}`")) }
    }

    fn name(&mut self, what: &str) -> Read<String> {
        match self.peek().starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
            true => Ok(self.next().into()),
            false => self.unexpected(what),
        }
    }

    fn header(&mut self, suite: &mut Suite) -> Read<()> {
        loop {
            if self.eat("module") {
                self.peek();
                self.at += self.rest().find(char::is_whitespace).unwrap_or(self.rest().len());
            } else if self.eat("language") {
                suite.language = Some(self.name("the name of a language")?);
            } else if self.eat("start") {
                self.expect("symbol")?;
                suite.start_symbol = Some(self.name("a sort")?);
            } else if self.eat("fixture") {
                let Fragment { text, selections } = self.fragment()?;
                let hole = selections.iter().find(|&hole| text[hole.clone()].trim() == "...");
                let hole = hole.ok_or("the fixture has no `[[...]]`")?;
                suite.fixture = Some((text[..hole.start].into(), text[hole.end..].into()));
            } else if matches!(self.peek(), "test" | "") {
                return Ok(());
            } else {
                return self.unexpected("`module`, `language`, `start symbol`, `fixture` or `test`");
            }
        }
    }

    fn body(&mut self) -> Read<Body> {
        let (fragment, mut expectations) = (self.fragment()?, Vec::new());
        while !matches!(self.peek(), "test" | "") {
            expectations.push(self.expectation()?);
        }
        Ok(Body { fragment, expectations })
    }

    /// `[[[[` may be one marker, or two. The longest counts that is closed before the next test.
    fn fragment(&mut self) -> Read<Fragment> {
        self.peek();
        let rest = self.rest();
        let longest = rest.bytes().take(4).take_while(|&byte| byte == b'[').count();
        let readings: Vec<_> = (2..=longest).rev().filter_map(|width| marked_text(rest, width)).collect();
        let best = readings.iter().position(|(_, length)| !TEST_START.is_match(&rest[..*length]));
        match readings.into_iter().nth(best.unwrap_or(0)) {
            Some((fragment, length)) => {
                self.at += length;
                Ok(fragment)
            }
            None => self.unexpected("a fragment between `[[` and `]]`"),
        }
    }

    fn expectation(&mut self) -> Read<Expectation> {
        if self.eat("parse") {
            let expectation = match self.peek() {
                "succeeds" => Expectation::ParseSucceeds,
                "fails" => Expectation::ParseFails,
                "ambiguous" => Expectation::ParseAmbiguous,
                "to" => return self.expected().map(Expectation::ParseTo),
                _ => return self.unexpected("`succeeds`, `fails`, `ambiguous` or `to`"),
            };
            self.next();
            Ok(expectation)
        } else if self.eat("run") {
            let name = self.name("the name of a strategy")?;
            let arguments = if self.eat("(") { self.arguments()? } else { Vec::new() };
            self.application(Callee::Strategy { name, arguments })
        } else if self.eat("transform") {
            let is_menu = self.peek().starts_with('"');
            let mut path = vec![self.next().trim_matches('"')];
            while self.eat("->") {
                path.push(self.next().trim_matches('"'));
            }
            let expectation = self.application(Callee::Action(path.join(" -> ")))?;
            Ok(if is_menu { expectation } else { Expectation::Unsupported("a command that is written in Java") })
        } else {
            let is_part = |token: &str| {
                ANALYSIS_WORDS.contains(&token)
                    || token.starts_with(|first: char| first == '"' || first.is_ascii_digit())
            };
            if !is_part(self.peek()) {
                return self.unexpected("an expectation, such as `parse succeeds`");
            }
            while is_part(self.peek()) {
                self.next();
            }
            Ok(Expectation::Unsupported("an analysis"))
        }
    }

    fn arguments(&mut self) -> Read<Vec<Argument>> {
        self.eat("|");
        let mut arguments = Vec::new();
        while !self.eat(")") {
            arguments.push(if self.peek() == "#" {
                Argument::Selection(self.selection()?)
            } else {
                Argument::Term(self.pattern()?)
            });
            self.eat(",");
        }
        Ok(arguments)
    }

    fn selection(&mut self) -> Read<usize> {
        self.expect("#")?;
        let Ok(number) = self.peek().parse() else { return self.unexpected("the number of a selection") };
        self.next();
        Ok(number)
    }

    fn application(&mut self, callee: Callee) -> Read<Expectation> {
        let selection = self.eat("on").then(|| self.selection()).transpose()?;
        let outcome = match self.peek() {
            "to" => Outcome::Gives(self.expected()?),
            _ if self.eat("fails") => Outcome::Fails,
            _ => {
                self.eat("succeeds");
                Outcome::Succeeds
            }
        };
        Ok(Expectation::Apply { callee, selection, outcome })
    }

    fn expected(&mut self) -> Read<Expected> {
        self.expect("to")?;
        if self.eat("!") {
            self.expect("ATerm")?;
            return self.pattern().map(Expected::Pattern);
        }
        let start = self.at;
        let language = self.name("").ok();
        self.peek();
        if self.rest().starts_with("[[") {
            return Ok(Expected::Fragment { language, text: self.fragment()?.text });
        }
        self.at = start;
        self.pattern().map(Expected::Pattern)
    }

    /// Copies the tokens of one term. Whether they are one is found out when the test runs.
    fn pattern(&mut self) -> Read<String> {
        let (mut text, mut depth) = (String::new(), 0);
        loop {
            let token = self.peek();
            match token {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth > 0 => depth -= 1,
                "" | ")" | "]" | "}" => return self.unexpected("a term"),
                _ => {}
            }
            self.next();
            text += if token == "_" { WILDCARD } else { token };
            let is_name = token.starts_with(char::is_alphabetic);
            if depth == 0 && self.peek() != "{" && !(is_name && self.peek() == "(") {
                return Ok(text);
            }
        }
    }
}

/// The fragment at the start of the text, whose markers have `width` brackets, and its length. `None` if it has no end.
fn marked_text(text: &str, width: usize) -> Option<(Fragment, usize)> {
    let (mut fragment, mut open, mut at) = (Fragment::default(), Vec::new(), width);
    loop {
        let next = text[at..].chars().next()?;
        let run = text[at..].bytes().take(2 * width).take_while(|&byte| char::from(byte) == next).count();
        let length = fragment.text.len();
        match next {
            '[' if run >= width => {
                open.push(fragment.selections.len());
                fragment.selections.push(length..length);
                at += width;
            }
            ']' if run >= width
                && let Some(selection) = open.pop() =>
            {
                fragment.selections[selection].end = length;
                at += width;
            }
            // In a longer run, the last brackets are the marker: `[[a[1]]]`.
            ']' if run == width => return Some((fragment, at + width)),
            _ => {
                fragment.text.push(next);
                at += next.len_utf8();
            }
        }
    }
}
