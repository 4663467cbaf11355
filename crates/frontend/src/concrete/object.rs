//! The nodes of a quoted term, told apart by what they mean.

use stratego_base::Span;
use stratego_syntax::tree::{Literal, Name};
use stratego_term::{Symbol, Term as Value, View};

use super::constructors::{Escape, Role};
use super::located::LocatedTerm;

/// One node. Its children are still located values.
pub(super) enum Object {
    Literal(Literal),
    Application(Symbol, Vec<Value>),
    /// The elements at the front, and then the segments from the first list variable or list escape on.
    List(Vec<Value>, Vec<Value>),
    Variable(Name),
    Escape(Escape, Value),
    /// By `WithAnno`, with Stratego terms as annotations.
    Annotated(Value, Value),
    Ambiguity,
    /// The cause has been reported.
    Invalid,
}

impl Object {
    /// `is_phrase` tells a node that a production made from one that only joins the parts of a list.
    pub fn of(node: Value, span: Span, is_phrase: bool, module: &LocatedTerm) -> Object {
        let (constructor, children) = match node.view() {
            View::Int(number) => return Object::Literal(Literal::Int(number)),
            View::Real(number) => return Object::Literal(Literal::Real(number)),
            View::String(token) => {
                return Object::Literal(Literal::String(unquote(token).as_deref().unwrap_or(token).into()));
            }
            View::List(elements) => return Object::List(elements.collect(), Vec::new()),
            View::Opaque => return Object::Invalid,
            View::Appl(constructor, children) => (constructor, children),
        };
        match (constructor.name(), children) {
            ("meta-var" | "meta-listvar", &[name]) if let Some(name) = module.node(name).as_str() => {
                Object::Variable(Name::new(name, span))
            }
            (name, &[host]) if let Some(Role::Escape(escape)) = Role::of(name) => Object::Escape(escape, host),
            ("WithAnno", &[plain, annotations]) => Object::Annotated(plain, annotations),
            ("Conc", [_, _]) if !is_phrase || children.iter().any(|&child| module.is_list(child)) => {
                flatten_list(node, module)
            }
            ("amb", [readings]) if readings.is_list() => Object::Ambiguity,
            _ => Object::Application(constructor, children.into()),
        }
    }
}

/// A token between double quotes means the string that it would be in Stratego source: the box `"if"` is `S("if")`.
/// A backslash that starts no escape of Stratego's stays.
pub(crate) fn unquote(token: &str) -> Option<String> {
    let mut rest = token.strip_prefix('"')?.strip_suffix('"')?;
    let mut text = String::with_capacity(rest.len());
    while let Some((before, after)) = rest.split_once('\\') {
        let escapes = [('n', '\n'), ('t', '\t'), ('r', '\r'), ('"', '"'), ('\\', '\\')];
        let escape = escapes.into_iter().find_map(|(letter, meant)| Some((meant, after.strip_prefix(letter)?)));
        let (meant, after) = escape.unwrap_or(('\\', after));
        text.push_str(before);
        text.push(meant);
        rest = after;
    }
    Some(text + rest)
}

/// Takes apart a tree of `Conc` nodes.
fn flatten_list(join: Value, module: &LocatedTerm) -> Object {
    let (mut front, mut segments) = (Vec::new(), Vec::new());
    let mut waiting = vec![join];
    while let Some(value) = waiting.pop() {
        match (module.node(value).as_named("Conc"), value.elements()) {
            (Some([left, right]), _) => waiting.extend([right, left]),
            (None, Some(elements)) if segments.is_empty() => front.extend(elements),
            (None, _) if value.is_nil() => {}
            (None, _) => segments.push(value),
        }
    }
    Object::List(front, segments)
}
