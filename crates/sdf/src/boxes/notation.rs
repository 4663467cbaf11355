//! The text form of a pretty-print table.

use std::ops::Range;

use stratego_term::{Heap, Term};

#[derive(Debug)]
pub struct TableSyntaxError {
    pub message: String,
    /// In bytes.
    pub span: Range<usize>,
}

type Parsed<T> = Result<T, TableSyntaxError>;

/// Reads `[ path -- box*, ... ]` into a `PP-Table(..)` term.
pub fn parse_table(heap: &mut Heap, text: &str) -> Result<Term, TableSyntaxError> {
    let mut reader = Reader { heap, text, at: 0 };
    reader.expect("[", "`[` to open the table")?;
    let mut entries = Vec::new();
    while !reader.eat("]") {
        let path = reader.path()?;
        reader.expect("--", "`--` and the boxes of this entry")?;
        let boxes = reader.boxes()?;
        entries.push(reader.heap.named("PP-Entry", &[path, boxes]));
        reader.eat(",");
    }
    if !reader.rest().is_empty() {
        return Err(reader.expected("the end of the file after the table's `]`"));
    }
    let entries = heap.list(&entries);
    Ok(heap.named("PP-Table", &[entries]))
}

struct Reader<'a> {
    heap: &'a mut Heap,
    text: &'a str,
    at: usize,
}

/// An operator whose `]` is still to come.
struct Open<'a> {
    name: &'a str,
    span: Range<usize>,
    /// The arguments of its term that precede its boxes.
    settings: Vec<Term>,
    /// The boxes before it in the operator around it.
    siblings: Vec<Term>,
}

impl<'a> Reader<'a> {
    fn path(&mut self) -> Parsed<Term> {
        let quoted = self.literal()?.map(|literal| &literal[1..literal.len() - 1]);
        let name = quoted.or_else(|| self.word()).ok_or_else(|| self.expected("a constructor name or `]`"))?;
        let name = self.heap.string(name);
        let mut selectors = Vec::new();
        while self.eat(".") {
            let index = self.number()?;
            self.expect(":", "`:` and the kind of this argument")?;
            let kind =
                self.word().ok_or_else(|| self.expected("the kind of this argument, such as `opt` or `iter`"))?;
            let kind = self.heap.string(kind);
            selectors.push(self.heap.named("selector", &[index, kind]));
        }
        if selectors.is_empty() {
            return Ok(self.heap.named("Path1", &[name]));
        }
        let selectors = self.heap.list(&selectors);
        Ok(self.heap.named("Path", &[name, selectors]))
    }

    /// The boxes of one entry, up to its `,` or the table's `]`.
    fn boxes(&mut self) -> Parsed<Term> {
        let mut open: Vec<Open> = Vec::new();
        let mut boxes = Vec::new();
        loop {
            let ends_entry = self.rest().starts_with([',', ']']);
            if let Some(operator) = open.pop_if(|_| self.eat("]")) {
                let closed = self.close(&operator, &boxes)?;
                boxes = operator.siblings;
                boxes.push(closed);
            } else if ends_entry && open.is_empty() {
                return Ok(self.heap.list(&boxes));
            } else if let Some(Open { name, span, .. }) = open.pop_if(|_| ends_entry || self.rest().is_empty()) {
                return Err(TableSyntaxError { message: format!("this `{name}` box has no closing `]`"), span });
            } else if let Some(literal) = self.literal()? {
                let literal = self.heap.string(literal);
                boxes.push(self.heap.named("S", &[literal]));
            } else if self.eat("_") {
                let mut indices = vec![self.number()?];
                if self.eat(".") {
                    indices.push(self.number()?);
                }
                boxes.push(self.heap.named(if indices.len() == 1 { "Arg" } else { "Arg2" }, &indices));
            } else {
                open.push(self.operator(std::mem::take(&mut boxes))?);
            }
        }
    }

    fn operator(&mut self, siblings: Vec<Term>) -> Parsed<Open<'a>> {
        let start = self.at;
        let name = self.word().unwrap_or_default();
        let span = start..self.at;
        let settings = match name {
            "H" | "V" | "HV" | "R" | "C" => vec![self.spacing()?],
            "A" => vec![self.columns()?, self.spacing()?],
            "KW" | "VAR" | "NUM" | "MATH" => vec![self.heap.named(name, &[])],
            "F" => vec![self.font()?],
            "ALT" | "L" | "LBL" | "REF" => Vec::new(),
            _ => {
                self.at = start;
                return Err(
                    self.expected("a box (a string, `_1`, or an operator such as `H`, `V` or `KW`), `,` or `]`")
                );
            }
        };
        self.expect("[", &format!("`[` to open the `{name}` box"))?;
        Ok(Open { name, span, settings, siblings })
    }

    fn close(&mut self, operator: &Open, boxes: &[Term]) -> Parsed<Term> {
        let Open { name, span, settings, .. } = operator;
        let takes = |what: &str| TableSyntaxError { message: format!("`{name}` takes {what}"), span: span.clone() };
        let (constructor, rest) = match (*name, boxes) {
            ("H" | "V" | "HV" | "R" | "C" | "A", _) => (*name, vec![self.heap.list(boxes)]),
            ("ALT" | "L", [_, _]) => (*name, boxes.to_vec()),
            ("ALT" | "L", _) => return Err(takes("two boxes")),
            ("LBL" | "REF", _) => {
                let label = boxes.first().and_then(|first| first.as_named("S")).filter(|_| boxes.len() == 2);
                let [label] = label.ok_or_else(|| takes("a string and a box"))?;
                (*name, vec![label, boxes[1]])
            }
            (_, [_]) => ("FBOX", boxes.to_vec()),
            _ => return Err(takes("one box")),
        };
        Ok(self.heap.named(constructor, &[&settings[..], &rest].concat()))
    }

    fn spacing(&mut self) -> Parsed<Term> {
        self.options("SOpt", &["hs", "vs", "is", "ts"], Reader::number)
    }

    fn font(&mut self) -> Parsed<Term> {
        let options = self.options("FOPT", &["fn", "fm", "se", "sh", "sz", "cl"], |reader| {
            let value = reader.word().ok_or_else(|| reader.expected("a word or a number"))?;
            Ok(reader.heap.string(value))
        })?;
        Ok(self.heap.named("F", &[options]))
    }

    fn options(&mut self, constructor: &str, names: &[&str], value: fn(&mut Self) -> Parsed<Term>) -> Parsed<Term> {
        let mut options = Vec::new();
        while let Some(name) = names.iter().find(|name| self.eat(name)) {
            self.expect("=", &format!("`=` and a value for `{name}`"))?;
            let setting = [self.heap.named(&name.to_uppercase(), &[]), value(self)?];
            options.push(self.heap.named(constructor, &setting));
        }
        Ok(self.heap.list(&options))
    }

    fn columns(&mut self) -> Parsed<Term> {
        self.expect("(", "the columns, as in `A(l, c, r)`")?;
        let mut columns = Vec::new();
        while !self.eat(")") {
            let found = [("l", "AL"), ("c", "AC"), ("r", "AR")].into_iter().find(|(letter, _)| self.eat(letter));
            let (_, constructor) = found.ok_or_else(|| self.expected("`l`, `c`, `r` or `)`"))?;
            let options = self.spacing()?;
            columns.push(self.heap.named(constructor, &[options]));
            self.eat(",");
        }
        let columns = self.heap.list(&columns);
        Ok(self.heap.named("AOPTIONS", &[columns]))
    }

    /// With its quotes and escapes.
    fn literal(&mut self) -> Parsed<Option<&'a str>> {
        let Some(body) = self.rest().strip_prefix('"') else { return Ok(None) };
        let mut escaped = false;
        for (length, character) in body.char_indices().take_while(|&(_, character)| character != '\n') {
            if character == '"' && !escaped {
                return Ok(Some(self.take(length + 2)));
            }
            escaped = character == '\\' && !escaped;
        }
        Err(TableSyntaxError { message: "this string has no closing `\"`".into(), span: self.at..self.at + 1 })
    }

    /// As a string term.
    fn number(&mut self) -> Parsed<Term> {
        let length = self.rest().bytes().take_while(u8::is_ascii_digit).count();
        if length == 0 {
            return Err(self.expected("a number"));
        }
        let digits = self.take(length);
        Ok(self.heap.string(digits))
    }

    fn word(&mut self) -> Option<&'a str> {
        let length = word_length(self.rest());
        (length > 0).then(|| self.take(length))
    }

    fn expect(&mut self, token: &str, description: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(description)) }
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.take(if found { token.len() } else { 0 });
        found
    }

    fn take(&mut self, length: usize) -> &'a str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    /// The text from the next token on.
    fn rest(&mut self) -> &'a str {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            if !rest.starts_with("%%") {
                return rest;
            }
            self.at += rest.find('\n').unwrap_or(rest.len());
        }
    }

    fn expected(&mut self, what: &str) -> TableSyntaxError {
        let rest = self.rest();
        let length = word_length(rest).max(rest.chars().next().map_or(0, char::len_utf8));
        let found = if length == 0 { "the end of the file".to_owned() } else { format!("`{}`", &rest[..length]) };
        TableSyntaxError { message: format!("expected {what}, but found {found}"), span: self.at..self.at + length }
    }
}

/// A word may hold `-`, but not the `--` of an entry.
fn word_length(text: &str) -> usize {
    let length = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"_-'".contains(byte)).count();
    text[..length].find("--").unwrap_or(length)
}
