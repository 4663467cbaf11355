//! What a module makes public, with its doc comments.

mod markdown;

use indexmap::IndexMap;
use stratego_base::{SourceMap, Span};
use stratego_syntax::tree::{self, Modifier, TermKind, Text};

pub use markdown::render;

pub struct ModuleReference {
    pub name: String,
    pub comment: Option<Text>,
    /// In text order: constructors, then overlays, then strategies and rules.
    pub entries: Vec<Entry>,
}

/// All declarations in a module of one name with the same numbers of arguments.
pub struct Entry {
    /// As the first of them is written, without its body.
    pub heading: String,
    pub comments: Vec<Text>,
    /// `file:line`
    pub place: String,
}

#[derive(PartialEq, Eq, Hash)]
enum Kind {
    Constructor { arity: usize },
    Overlay { arity: usize },
    Definition { strategies: usize, terms: usize },
}

struct Entries<'a> {
    sources: &'a SourceMap,
    by_name: IndexMap<(Text, Kind), Entry>,
}

impl ModuleReference {
    pub fn of(name: String, module: &tree::Module, sources: &SourceMap) -> ModuleReference {
        let written = |span| sources.text(span).split_whitespace().collect::<Vec<_>>().join(" ");
        let mut entries = Entries { sources, by_name: IndexMap::new() };
        for constructor in &module.constructors {
            let Some(tree::ConstructorName { name, .. }) = &constructor.name else { continue };
            let heading = format!("{} : {}", written(name.span), written(constructor.declared_type.span));
            entries.add(name, Kind::Constructor { arity: constructor.arguments().len() }, heading, &constructor.doc);
        }
        for overlay in &module.overlays {
            let parameters: Vec<_> = overlay.parameters.iter().map(|name| &*name.text).collect();
            let heading = format!("{}({})", overlay.name.text, parameters.join(", "));
            entries.add(&overlay.name, Kind::Overlay { arity: parameters.len() }, heading, &overlay.doc);
        }
        for definition in module.definitions.iter().filter(|definition| !definition.has(Modifier::Internal)) {
            let tree::Parameters { strategies, terms } = &definition.parameters;
            let kind = Kind::Definition { strategies: strategies.len(), terms: terms.len() };
            entries.add(&definition.name, kind, heading(definition), &definition.doc);
        }
        for declared in &module.definition_types {
            let kind = Kind::Definition { strategies: declared.strategies.len(), terms: declared.terms.len() };
            entries.add_type(declared, kind, &whole_type(declared, &written));
        }
        for declared in &module.overlay_types {
            let kind = Kind::Overlay { arity: declared.terms.len() };
            entries.add_type(declared, kind, &whole_type(declared, &written));
        }
        ModuleReference { name, comment: module.doc.clone(), entries: entries.by_name.into_values().collect() }
    }
}

impl Entries<'_> {
    fn add(&mut self, name: &tree::Name, kind: Kind, heading: String, comment: &Option<Text>) {
        let file = self.sources.file(name.span.file).name();
        let place = format!("{file}:{}", self.sources.line_column(name.span).line);
        let new = Entry { heading, comments: Vec::new(), place };
        self.by_name.entry((name.text.clone(), kind)).or_insert(new).add_comment(comment);
    }

    fn add_type(&mut self, declared: &tree::TypeDeclaration, kind: Kind, written_type: &str) {
        if let Some(entry) = self.by_name.get_mut(&(declared.name.text.clone(), kind)) {
            let separator = if entry.heading.contains(" :: ") { ", or" } else { " ::" };
            entry.heading += &format!("{separator} {written_type}");
            entry.add_comment(&declared.doc);
        }
    }
}

impl Entry {
    fn add_comment(&mut self, comment: &Option<Text>) {
        let is_new = |comment: &Text| !comment.trim().is_empty() && !self.comments.contains(comment);
        self.comments.extend(comment.clone().filter(is_new));
    }
}

/// `(a -> b | int) List(a) -> b`
fn whole_type(declared: &tree::TypeDeclaration, written: &impl Fn(Span) -> String) -> String {
    let [strategies, terms] = [&declared.strategies, &declared.terms]
        .map(|types| types.iter().map(|it| written(it.span)).collect::<Vec<_>>().join(", "));
    format!("{} {}", parameter_lists(&strategies, &terms), written(declared.declared_type.span)).trim_start().into()
}

fn parameter_lists(strategies: &str, terms: &str) -> String {
    match (strategies.is_empty(), terms.is_empty()) {
        (true, true) => String::new(),
        (false, true) => format!("({strategies})"),
        (true, false) => format!("(|{terms})"),
        (false, false) => format!("({strategies} | {terms})"),
    }
}

/// `f`, `f(s)` or `f(s | t)`. A parameter that is a pattern shows as `_`.
fn heading(definition: &tree::Definition) -> String {
    let tree::Parameters { strategies, terms } = &definition.parameters;
    let strategies: Vec<_> = strategies.iter().map(|parameter| &*parameter.name.text).collect();
    let terms = terms.iter().map(|parameter| match &parameter.pattern.kind {
        TermKind::Var(name) => &*name.text,
        _ => "_",
    });
    format!(
        "{}{}",
        definition.name.text,
        parameter_lists(&strategies.join(", "), &terms.collect::<Vec<_>>().join(", "))
    )
}
