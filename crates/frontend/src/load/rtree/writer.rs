//! Writes a parsed module as source text, by filling in the templates of its constructors.

use stratego_base::with_stack;
use stratego_sdf::generate::{stratego_name, stratego_string};
use stratego_term::{Term, View, abbreviated};

use super::forms::{CATEGORIES, CHOICES, Category, LIST, OTHERWISE, STRING};
use crate::concrete::unquote;

/// A small binary file can hold a vast tree, because it shares subterms.
const MAX_NODES: usize = 20_000_000;
const MAX_BYTES: usize = 256 << 20;
const MAX_INDENTATION: usize = 100;

/// The error says what is malformed, and where.
pub(super) fn source_of(module: Term) -> Result<String, String> {
    let mut writer = Writer::default();
    match (writer.hole("module", module), writer.definition) {
        (Ok(()), _) => Ok(writer.text),
        (Err(cause), Some(name)) => Err(format!("in the definition of `{name}`, {cause}")),
        (Err(cause), None) => Err(cause),
    }
}

#[derive(Default)]
struct Writer {
    text: String,
    line_start: usize,
    nodes: usize,
    /// The top-level definition that is being written.
    definition: Option<String>,
}

type Written = Result<(), String>;

impl Writer {
    /// `word` names a category, or with an `s` a list of them.
    fn hole(&mut self, word: &str, node: Term) -> Written {
        // The grammar's `("=" Strategy)?` and its like give a tuple of one.
        let node = node.as_tuple().map_or(node, |[only]| only);
        let named = |word: &str| CATEGORIES.iter().find(|category| category.word == word);
        if let Some(category) = named(word) {
            return self.node(category, node);
        }
        let category = word.strip_suffix('s').and_then(named).expect("templates name only categories");
        let column = self.column();
        for (index, element) in node.elements().ok_or_else(|| unexpected("a list", node))?.enumerate() {
            self.write(if index == 0 { "" } else { category.separator }, column);
            self.node(category, element)?;
        }
        Ok(())
    }

    fn node(&mut self, category: &Category, node: Term) -> Written {
        self.nodes += 1;
        if self.nodes > MAX_NODES || self.text.len() > MAX_BYTES {
            return Err("the module is too large".into());
        }
        let malformed = || unexpected(category.description, node);
        if category.forms.is_empty() {
            self.text += &token(category.word, node).ok_or_else(malformed)?;
            return Ok(());
        }
        let template = special_template(category, node).or_else(|| template(category, node)).ok_or_else(malformed)?;
        let is_top_level = category.word == "definition" && self.definition.is_none();
        if is_top_level {
            self.definition = node.fields().first().and_then(Term::as_str).map(String::from);
        }
        with_stack(|| self.fill(template, node))?;
        if is_top_level {
            self.definition = None;
        }
        Ok(())
    }

    fn fill(&mut self, template: &str, node: Term) -> Written {
        let column = self.column();
        let mut pieces = template.split('$');
        self.write(pieces.next().unwrap_or_default(), column);
        for piece in pieces {
            let (number, rest) = hole_number(piece);
            let (word, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_lowercase).count());
            self.hole(word, if number == 0 { node } else { node.fields()[number - 1] })?;
            self.write(after, column);
        }
        Ok(())
    }

    fn write(&mut self, text: &str, indentation: usize) {
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.text.truncate(self.text.trim_end_matches(' ').len());
                self.text.push('\n');
                self.line_start = self.text.len();
                self.text.extend(std::iter::repeat_n(' ', indentation));
            }
            self.text += line;
        }
    }

    fn column(&self) -> usize {
        (self.text.len() - self.line_start).min(MAX_INDENTATION)
    }
}

/// Splits what follows a `$`.
fn hole_number(piece: &str) -> (usize, &str) {
    (usize::from(piece.as_bytes()[0] - b'0'), &piece[1..])
}

fn template(category: &Category, node: Term) -> Option<&'static str> {
    let (head, arity) = match node.view() {
        View::Appl(constructor, arguments) => (constructor.name(), arguments.len()),
        View::List(_) => (LIST, 0),
        View::String(_) => (STRING, 0),
        View::Int(_) | View::Real(_) | View::Opaque => return None,
    };
    let takes_arity = |template: &str| match template.split('$').skip(1).map(|piece| hole_number(piece).0).max() {
        Some(0) => true,
        highest => highest.unwrap_or(0) == arity,
    };
    let form = category.forms.iter().find(|&&(name, form)| (name == head || name == OTHERWISE) && takes_arity(form));
    form.map(|&(_, template)| template)
}

/// The templates that depend on more than the constructor: brackets around a strategy that binds too loosely for its
/// place, and core forms that source has no direct way to write.
fn special_template(category: &Category, node: Term) -> Option<&'static str> {
    let (constructor, arguments) = node.as_appl()?;
    let head = constructor.name();
    let is_empty = |name: &Term| name.as_named("SVar").map_or(*name, |[name]| name).as_str() == Some("");
    let is_no_name = |node: &Term| node.as_str().is_some() && name(*node).is_none();
    let is_tuple =
        |name: &Term, children: &Term| is_empty(name) && children.elements().is_some_and(|all| all.count() != 1);
    Some(match (category.word, head, arguments) {
        ("branch" | "step", ..) if CHOICES.contains(&head) => "($0expression)",
        ("step", "Seq", _) => "($0expression)",
        ("operand", _, _) if !matches!(head, "ParenStrat" | "CallNoArgs" | "Call" | "Id") => "($0expression)",
        ("term", "Op", [name, children]) if is_tuple(name, children) => "($2terms)",
        ("term", "Op", [name, _]) if is_no_name(name) => "$1string#([$2terms])",
        ("type", "Sort", [_, parameters]) if parameters.is_nil() => "$1name",
        ("expression" | "branch" | "step" | "operand", ..) => match (head, arguments) {
            ("Call" | "Cong" | "CallT", [name, children, ..]) if is_tuple(name, children) => "($2expressions)",
            ("CallT", [_, strategies, terms]) if strategies.is_nil() && terms.is_nil() => "$1callee",
            _ => return None,
        },
        _ => return None,
    })
}

fn token(word: &str, node: Term) -> Option<String> {
    let text = node.as_str();
    match word {
        "name" => name(node),
        // A string of the source still has its quotation marks and escapes. A token of a quotation is mostly bare.
        "string" => text.map(|text| stratego_string(unquote(text).as_deref().unwrap_or(text))),
        "integer" => node.as_int().or_else(|| text?.parse().ok()).map(|value| value.to_string()),
        "real" => {
            let value = node.as_real().or_else(|| text?.parse().ok()).filter(|value| value.is_finite())?;
            Some(if value.fract() == 0.0 { format!("{value:.1}") } else { value.to_string() })
        }
        "character" => {
            let inside = text?.strip_prefix('\'')?.strip_suffix('\'')?;
            let is_one = inside.chars().count() == 1 || inside.len() == 2 && inside.starts_with('\\');
            text.filter(|_| is_one).map(String::from)
        }
        _ => {
            let belongs = |next: char| next.is_ascii_alphanumeric() || "_'-./".contains(next);
            text.filter(|path| !path.is_empty() && path.chars().all(belongs)).map(String::from)
        }
    }
}

/// A string, or for a list variable `ListVar("xs*")`.
fn name(node: Term) -> Option<String> {
    let node = node.as_named("ListVar").map_or(node, |[name]| name);
    let text = node.as_str()?;
    match text.strip_suffix('*') {
        Some(stem) => stratego_name(stem).map(|_| text.into()),
        None => stratego_name(text.strip_prefix('\'').unwrap_or(text)),
    }
}

fn unexpected(expected: &str, found: Term) -> String {
    format!("expected {expected}, found `{}`", abbreviated(found, 60))
}
