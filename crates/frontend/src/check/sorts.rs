//! Patterns that the declared sorts rule out.
//!
//! Signatures are not enforced, and many are written loosely. So this objects only where the signature plainly
//! tells two sorts apart, and only if the user asks for it.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::Diagnostic;
use stratego_core::Literal;

use crate::codes;
use crate::interface::{ConstructorHeader, Sort, sort};
use crate::load::Modules;
use crate::resolve::tree::{Head, Pattern, PatternKind};
use crate::resolve::{Target, View};

/// A name for the sorts of all tuples.
const TUPLE: &str = "";

/// What the program's own signatures say.
#[derive(Default)]
pub(super) struct SortFacts<'a> {
    /// The sorts that have constructors or injections, and the built-in sorts that are mentioned.
    known: FxHashSet<&'a str>,
    /// For each sort, those injected into it. `None` stands for any.
    injections: FxHashMap<&'a str, Vec<Option<&'a str>>>,
    included: FxHashMap<&'a str, FxHashSet<Option<&'a str>>>,
}

impl<'a> SortFacts<'a> {
    pub fn of(modules: &'a Modules) -> SortFacts<'a> {
        let mut facts = SortFacts::default();
        for interface in modules.order.iter().map(|&module| modules.interface(module)) {
            for header in &interface.constructors {
                facts.known.extend(kind(&header.result));
                facts.known.extend(
                    header.arguments.iter().filter_map(kind).filter(|&it| it == TUPLE || sort::is_built_in(it)),
                );
            }
            for (injection, to) in interface.injections.iter().filter_map(|it| Some((it, kind(&it.to)?))) {
                facts.injections.entry(to).or_default().push(kind(&injection.from));
            }
        }
        facts
    }

    pub fn impossible_children(&mut self, view: &View<'a>, parent: &Head, children: &[Pattern]) -> Vec<Diagnostic> {
        let headers = declarations(view, parent, children.len());
        let Some(header) = headers.first() else { return Vec::new() };
        let mut warnings = Vec::new();
        for (index, child) in children.iter().enumerate() {
            let Some((found, description)) = sorts_of(view, child) else { continue };
            let mut pairs =
                headers.iter().flat_map(|it| found.iter().map(move |&found| (kind(&it.arguments[index]), found)));
            if pairs.all(|(expected, found)| {
                expected.zip(found).is_some_and(|(expected, found)| self.excludes(expected, found))
            }) {
                let (name, expected) = (&parent.name.text, &header.arguments[index]);
                warnings.push(
                    Diagnostic::warning(
                        &codes::IMPOSSIBLE_PATTERN,
                        "this pattern matches no term of the declared sorts",
                    )
                    .label(child.span, description)
                    .label(parent.name.span, format!("argument {} of `{name}` is declared as `{expected}`", index + 1))
                    .help(format!(
                        "correct the pattern; if such terms do occur, declare the injection `: {} -> {expected}`",
                        shown(found[0])
                    ))
                    .opt_in(),
                );
            }
        }
        warnings
    }

    fn excludes(&mut self, expected: &'a str, found: &'a str) -> bool {
        if expected == found || !self.known.contains(expected) || !self.known.contains(found) {
            return false;
        }
        let included = self.included.entry(expected).or_insert_with(|| {
            let mut included = FxHashSet::default();
            let mut waiting = vec![expected];
            while let Some(sort) = waiting.pop() {
                let direct = self.injections.get(sort).into_iter().flatten();
                waiting.extend(direct.filter(|&&from| included.insert(from)).flatten());
            }
            included
        });
        !included.contains(&None) && !included.contains(&Some(found))
    }
}

/// The name that tells a sort from others, or `None` if it may be any.
fn kind(sort: &Sort) -> Option<&str> {
    match sort {
        Sort::Named(name, _) if !sort::is_universal(name) => Some(name),
        Sort::Tuple(_) => Some(TUPLE),
        _ => None,
    }
}

fn shown(kind: Option<&str>) -> &str {
    match kind {
        Some(TUPLE) => "A * B",
        Some("List") => "List(A)",
        kind => kind.unwrap_or_default(),
    }
}

/// The program's own declarations of a constructor. There are none if the name means something else too.
fn declarations<'a>(view: &View<'a>, name: &Head, arity: usize) -> Vec<&'a ConstructorHeader> {
    let modules = view.names.modules;
    let meanings = view.terms(&name.name.text, name.quoted).filter(|meaning| meaning.arities.0 as usize == arity);
    let headers = meanings.map(|meaning| match meaning.target {
        Target::Term(term) if !term.is_overlay && !meaning.is_standard => {
            Some(&modules.interface(term.member.module).constructors[term.member.index])
        }
        _ => None,
    });
    headers.collect::<Option<_>>().unwrap_or_default()
}

/// The kinds of sort that a pattern can have, if it says, and that in words.
fn sorts_of<'a>(view: &View<'a>, pattern: &Pattern) -> Option<(Vec<Option<&'a str>>, String)> {
    let (kind, description) = match &pattern.kind {
        PatternKind::As(_, inner) if !matches!(inner.kind, PatternKind::As(..)) => return sorts_of(view, inner),
        PatternKind::Literal(Literal::Int(_)) => ("Int", "an integer"),
        PatternKind::Literal(Literal::Real(_)) => ("Real", "a real"),
        PatternKind::Literal(Literal::String(_)) => ("String", "a string"),
        PatternKind::List(..) => ("List", "a list"),
        PatternKind::Application(head, _) if head.name.text.is_empty() && !head.quoted => (TUPLE, "a tuple"),
        PatternKind::Application(name, children) => {
            let headers = declarations(view, name, children.len());
            let description = format!("`{}` makes a term of sort `{}`", name.name.text, headers.first()?.result);
            return Some((headers.iter().map(|header| kind(&header.result)).collect(), description));
        }
        _ => return None,
    };
    Some((vec![Some(kind)], format!("this is {description}")))
}
