//! The part of Stratego that the generator writes, as a tree of its own and as source text.

use std::fmt::{self, Display, Formatter};

pub type Name = &'static str;

pub const CONSTRUCTORS: [(Name, usize); 7] = [("A", 0), ("B", 0), ("F", 1), ("K", 1), ("G", 2), ("H", 3), ("", 2)];

pub struct Program {
    /// Those of one name are alternatives, in order.
    pub definitions: Vec<Definition>,
    /// What some of the generator's names are called in the source: names that the library uses too.
    pub spellings: Vec<(Name, Name)>,
    pub keeps_bindings: bool,
    /// Whether the host gives `add`, `is-int`, `is-list` and `union` other primitives.
    pub replaces_primitives: bool,
}

#[derive(Clone)]
pub struct Definition {
    /// `override`, `extend` or nothing.
    pub modifier: Name,
    pub name: Name,
    pub strategy_params: Vec<Name>,
    pub term_params: Vec<Name>,
    pub body: Strategy,
}

/// A pattern or a term to build.
#[derive(Clone, PartialEq)]
pub enum Shape {
    Wildcard,
    Var(Name),
    As(Name, Box<Shape>),
    Int(i64),
    Text(Name),
    Appl(Name, Vec<Shape>),
    List(Vec<Shape>, Option<Box<Shape>>),
    /// `t{^[annotations]}`
    Annotated(Box<Shape>, Vec<Shape>),
    /// `<s>`
    Wrap(Box<Strategy>),
}

#[derive(Clone, PartialEq)]
pub enum Strategy {
    Id,
    Fail,
    Seq(Box<Strategy>, Box<Strategy>),
    Choice(Box<Strategy>, Box<Strategy>),
    Guarded(Box<Strategy>, Box<Strategy>, Box<Strategy>),
    Match(Shape),
    Build(Shape),
    Scope(Vec<Name>, Box<Strategy>),
    /// `where`, `not`, `with`, `all`, `one`, `some`, `map`, `innermost`, or a number for a path.
    Operator(Name, Box<Strategy>),
    Congruence(Name, Vec<Strategy>),
    ListCongruence(Vec<Strategy>, Option<Box<Strategy>>),
    Call(Name, Vec<Strategy>, Vec<Shape>),
    /// `let name(|param) = definition in body end`
    Let {
        name: Name,
        param: Option<Name>,
        definition: Box<Strategy>,
        body: Box<Strategy>,
    },
    /// `catch-with(s1, !0; s2)`
    Catch(Box<Strategy>, Box<Strategy>),
    /// Records the subject: the side effect whose order must be kept.
    Log,
    /// Writes the subject to standard output.
    Print,
    /// Puts the term in a table, under the subject.
    Put(Shape),
    /// Gives what the table has under the subject.
    Get,
    /// A definition of the library without parameters, which the program may override or extend.
    Library(Name),
    /// `collect-om(s, combine)` or `collect-all(s, combine)`, where `combine` is in the library.
    Collect {
        name: Name,
        body: Box<Strategy>,
        combine: Name,
    },
    /// Means what is inside it. The language leaves its result open, but the levels must agree on one.
    Unspecified(Box<Strategy>),
    Define {
        rule: Name,
        label: Option<i64>,
        left: Shape,
        change: Change,
    },
    /// The rule itself, or with `bagof-` before it.
    Apply {
        prefix: Name,
        rule: Name,
    },
    RuleScope {
        rule: Name,
        label: Option<i64>,
        body: Box<Strategy>,
    },
    Fork {
        rule: Name,
        unites: bool,
        left: Box<Strategy>,
        right: Box<Strategy>,
    },
}

#[derive(Clone, PartialEq)]
pub enum Change {
    Set(Shape),
    Add(Shape),
    Undefine,
}

struct Commas<'a, T>(&'a [T]);

impl<T: Display> Display for Commas<'_, T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(index, item)| write!(f, "{}{item}", if index == 0 { "" } else { ", " }))
    }
}

fn list<T: Display>(f: &mut Formatter, elements: &[T], tail: &Option<Box<T>>) -> fmt::Result {
    match tail {
        Some(tail) => write!(f, "[{} | {tail}]", Commas(elements)),
        None => write!(f, "[{}]", Commas(elements)),
    }
}

fn labelled(rule: Name, label: Option<i64>) -> String {
    label.map_or(rule.to_string(), |label| format!("{rule}.{label}"))
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "module generated\nimports libstratego-lib\nsignature constructors")?;
        for (name, arity) in CONSTRUCTORS.iter().filter(|(name, _)| !name.is_empty()) {
            writeln!(f, "  {name} : {}{}T", vec!["T"; *arity].join(" * "), if *arity > 0 { " -> " } else { "" })?;
        }
        writeln!(f, "strategies")?;
        self.definitions.iter().try_for_each(|Definition { modifier, name, strategy_params, term_params, body }| {
            let text = format!("{modifier} {name}({} | {}) = {body}", Commas(strategy_params), Commas(term_params));
            writeln!(f, "  {}", self.respelled(text.trim_start()))
        })
    }
}

impl Program {
    fn respelled(&self, text: &str) -> String {
        let respell = |piece: &str| {
            let (word, after) = piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
            let found = self.spellings.iter().find(|(name, _)| *name == word);
            format!("{}{after}", found.map_or(word, |(_, spelling)| spelling))
        };
        text.split_inclusive(|c: char| !c.is_alphanumeric()).map(respell).collect()
    }
}

impl Display for Shape {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Shape::Wildcard => f.write_str("_"),
            Shape::Var(name) => f.write_str(name),
            Shape::As(name, inner) => write!(f, "({name}@{inner})"),
            Shape::Int(value) => write!(f, "{value}"),
            Shape::Text(text) => write!(f, "{text:?}"),
            Shape::Appl(name, children) => write!(f, "{name}({})", Commas(children)),
            Shape::List(elements, tail) => list(f, elements, tail),
            Shape::Annotated(inner, annotations) => write!(f, "({inner}){{{}}}", Commas(annotations)),
            Shape::Wrap(strategy) => write!(f, "(<{strategy}>)"),
        }
    }
}

impl Display for Strategy {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Strategy::Id => f.write_str("id"),
            Strategy::Fail => f.write_str("fail"),
            Strategy::Seq(first, second) => write!(f, "({first}; {second})"),
            Strategy::Choice(first, second) => write!(f, "({first} <+ {second})"),
            Strategy::Guarded(guard, then, otherwise) => write!(f, "({guard} < {then} + {otherwise})"),
            Strategy::Match(pattern) => write!(f, "(?{pattern})"),
            Strategy::Build(term) => write!(f, "(!{term})"),
            Strategy::Scope(vars, body) => write!(f, "{{{}: {body}}}", Commas(vars)),
            Strategy::Operator(name, body) => write!(f, "{name}({body})"),
            Strategy::Congruence(name, parts) => write!(f, "{name}({})", Commas(parts)),
            Strategy::ListCongruence(elements, tail) => list(f, elements, tail),
            Strategy::Call(name, strategies, terms) if strategies.is_empty() && terms.is_empty() => f.write_str(name),
            Strategy::Call(name, strategies, terms) => write!(f, "{name}({} | {})", Commas(strategies), Commas(terms)),
            Strategy::Let { name, param, definition, body } => {
                write!(f, "let {name}(|{}) = {definition} in {body} end", param.unwrap_or(""))
            }
            Strategy::Catch(body, handler) => write!(f, "catch-with({body}, !0; {handler})"),
            Strategy::Log => f.write_str("prim(\"log\", <id>)"),
            Strategy::Print => f.write_str("where(write-to-string; echo(!\"\"))"),
            Strategy::Put(value) => write!(f, "where(<table-put> (\"table\", <id>, {value}))"),
            Strategy::Get => f.write_str("(<table-get> (\"table\", <id>))"),
            Strategy::Library(name) => f.write_str(name),
            Strategy::Collect { name, body, combine } => write!(f, "{name}({body}, {combine})"),
            Strategy::Unspecified(inner) => inner.fmt(f),
            Strategy::Define { rule, label, left, change } => match change {
                Change::Set(right) => write!(f, "rules({} : {left} -> {right})", labelled(rule, *label)),
                Change::Add(right) => write!(f, "rules({} :+ {left} -> {right})", labelled(rule, *label)),
                Change::Undefine => write!(f, "rules({} :- {left})", labelled(rule, *label)),
            },
            Strategy::Apply { prefix, rule } => write!(f, "{prefix}{rule}"),
            Strategy::RuleScope { rule, label, body } => write!(f, "{{| {} : {body} |}}", labelled(rule, *label)),
            Strategy::Fork { rule, unites: true, left, right } => write!(f, "(({left}) \\{rule}/ ({right}))"),
            Strategy::Fork { rule, unites: false, left, right } => write!(f, "(({left}) /{rule}\\ ({right}))"),
        }
    }
}

impl Shape {
    pub fn parts(&self) -> Vec<&Shape> {
        match self {
            Shape::As(_, inner) => vec![inner],
            Shape::Appl(_, children) => children.iter().collect(),
            Shape::List(elements, tail) => elements.iter().chain(tail.as_deref()).collect(),
            Shape::Annotated(inner, annotations) => [&**inner].into_iter().chain(annotations).collect(),
            Shape::Wildcard | Shape::Var(_) | Shape::Int(_) | Shape::Text(_) | Shape::Wrap(_) => vec![],
        }
    }

    pub fn wraps(&self) -> Vec<&Strategy> {
        if let Shape::Wrap(strategy) = self {
            vec![strategy]
        } else {
            self.parts().into_iter().flat_map(Shape::wraps).collect()
        }
    }
}

impl Strategy {
    pub fn parts(&self) -> Vec<&Strategy> {
        use Strategy::*;
        match self {
            Seq(a, b)
            | Choice(a, b)
            | Catch(a, b)
            | Let { definition: a, body: b, .. }
            | Fork { left: a, right: b, .. } => vec![a, b],
            Guarded(a, b, c) => vec![a, b, c],
            Scope(_, body) | Operator(_, body) | RuleScope { body, .. } | Collect { body, .. } | Unspecified(body) => {
                vec![body]
            }
            Congruence(_, parts) => parts.iter().collect(),
            ListCongruence(elements, tail) => elements.iter().chain(tail.as_deref()).collect(),
            Call(_, strategies, terms) => strategies.iter().chain(terms.iter().flat_map(Shape::wraps)).collect(),
            Build(term) => term.wraps(),
            Id | Fail | Match(_) | Log | Print | Put(_) | Get | Library(_) | Define { .. } | Apply { .. } => vec![],
        }
    }
}
