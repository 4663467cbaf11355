//! Rules that an earlier rule of the same module leaves nothing for. This check reads core, where overlays are written
//! out.
//!
//! The left-hand sides of the rules that cannot fail go into a trie, written out in prefix order. A later left-hand
//! side is covered if a path in the trie spells it, a wildcard standing for a whole subterm.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, Span};
use stratego_core::{Build, Clause, Constructor, Literal, Pattern, Strategy, Var, with_deep_stack};

use crate::codes;
use crate::interface::{Interface, Signature};
use crate::resolve::tree::Module;
use crate::unlinked::Code;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Symbol<'a> {
    Any,
    Literal(&'a Literal),
    Appl(&'a Constructor, usize),
    Nil,
    Cons,
}

/// The symbols of a pattern in prefix order, each with the index just past its subterm.
#[derive(Default)]
struct Preorder<'a>(Vec<(Symbol<'a>, usize)>);

#[derive(Default)]
struct Trie<'a> {
    /// Node 0 is the root.
    edges: FxHashMap<(usize, Symbol<'a>), usize>,
    rules: FxHashMap<usize, Span>,
}

pub(super) fn report(interface: &Interface, module: &Module, code: &[Code], diagnostics: &mut Vec<Diagnostic>) {
    let mut tries: FxHashMap<&Signature, Trie> = FxHashMap::default();
    for ((header, definition), code) in interface.definitions.iter().zip(&module.definitions).zip(code) {
        let (Some(written), Some(clause), false) = (&definition.clause, &code.clause, definition.problems.has_errors)
        else {
            continue;
        };
        let (span, trie) = (written.name.span, tries.entry(&header.signature).or_default());
        let (pattern, rest) = split(&clause.body);
        let mut preorder = Preorder::default();
        preorder.add(pattern);
        if let Some(earlier) = trie.covering(&preorder) {
            diagnostics.push(
                Diagnostic::warning(
                    &codes::UNREACHABLE_RULE,
                    format!("this definition of `{}` is never tried", header.signature),
                )
                .label(span, "nothing is left for this one")
                .label(earlier, "this one comes first, and succeeds on every term that the later one matches")
                .note("definitions of one name are tried in the order of the text, however specific they are")
                .help("put the more specific one first, or remove it"),
            );
        } else if cannot_fail(clause, pattern, rest) {
            trie.insert(&preorder, span);
        }
    }
}

/// The pattern that a body starts by matching, and the steps after that.
fn split(body: &Strategy) -> (&Pattern, &[Strategy]) {
    let body = if let Strategy::Scope(_, inner) = body { inner } else { body };
    match if let Strategy::Seq(steps) = body { steps } else { std::slice::from_ref(body) } {
        [Strategy::Match(pattern, _), rest @ ..] => (pattern, rest),
        steps => (&Pattern::Wildcard, steps),
    }
}

/// Whether the clause succeeds on every term of the pattern's shape.
fn cannot_fail(clause: &Clause, pattern: &Pattern, rest: &[Strategy]) -> bool {
    let mut bound: FxHashSet<Var> = clause.term_params.iter().copied().collect();
    tests_only_shape(pattern, &mut bound) && rest.iter().all(|step| always_succeeds(step, &mut bound))
}

fn tests_only_shape(pattern: &Pattern, bound: &mut FxHashSet<Var>) -> bool {
    with_deep_stack(|| match pattern {
        Pattern::Wildcard | Pattern::Literal(_) => true,
        Pattern::Var(var) => bound.insert(*var),
        Pattern::As(var, inner) => bound.insert(*var) && tests_only_shape(inner, bound),
        Pattern::Appl(_, children) => children.iter().all(|child| tests_only_shape(child, bound)),
        Pattern::List(elements, tail) => {
            elements.iter().chain(tail.as_deref()).all(|part| tests_only_shape(part, bound))
        }
        Pattern::Annotated(..) | Pattern::Generic(..) => false,
    })
}

fn always_succeeds(strategy: &Strategy, bound: &mut FxHashSet<Var>) -> bool {
    with_deep_stack(|| match strategy {
        Strategy::Id => true,
        Strategy::Match(Pattern::Var(var), _) => bound.insert(*var),
        Strategy::Build(build, _) => always_builds(build, bound),
        Strategy::Seq(steps) => steps.iter().all(|step| always_succeeds(step, bound)),
        Strategy::Scope(_, body) | Strategy::Where(body) => always_succeeds(body, bound),
        _ => false,
    })
}

fn always_builds(build: &Build, bound: &FxHashSet<Var>) -> bool {
    with_deep_stack(|| match build {
        Build::Var(var) => bound.contains(var),
        Build::Literal(_) | Build::Data(_) => true,
        Build::Appl(_, parts) | Build::List(parts, None) => parts.iter().all(|part| always_builds(part, bound)),
        Build::List(..) | Build::Annotated(..) | Build::Generic(..) | Build::Concat(..) => false,
    })
}

impl<'a> Preorder<'a> {
    fn add(&mut self, pattern: &'a Pattern) {
        let mut starts = Vec::new();
        let mut open = |this: &mut Self, symbol| {
            starts.push(this.0.len());
            this.0.push((symbol, 0));
        };
        with_deep_stack(|| match pattern {
            Pattern::Wildcard | Pattern::Var(_) | Pattern::Generic(..) => open(self, Symbol::Any),
            Pattern::As(_, inner) | Pattern::Annotated(inner, _) => self.add(inner),
            Pattern::Literal(value) => open(self, Symbol::Literal(value)),
            Pattern::Appl(constructor, children) => {
                open(self, Symbol::Appl(constructor, children.len()));
                children.iter().for_each(|child| self.add(child));
            }
            Pattern::List(elements, tail) => {
                for element in elements {
                    open(self, Symbol::Cons);
                    self.add(element);
                }
                match tail {
                    Some(tail) => self.add(tail),
                    None => open(self, Symbol::Nil),
                }
            }
        });
        let end = self.0.len();
        starts.into_iter().for_each(|start| self.0[start].1 = end);
    }
}

impl<'a> Trie<'a> {
    fn insert(&mut self, preorder: &Preorder<'a>, rule: Span) {
        let mut node = 0;
        for &(symbol, _) in &preorder.0 {
            let next = self.edges.len() + 1;
            node = *self.edges.entry((node, symbol)).or_insert(next);
        }
        self.rules.insert(node, rule);
    }

    fn covering(&self, preorder: &Preorder<'a>) -> Option<Span> {
        let mut waiting = vec![(0, 0)];
        while let Some((node, index)) = waiting.pop() {
            let Some(&(symbol, end)) = preorder.0.get(index) else { return self.rules.get(&node).copied() };
            waiting.extend(self.edges.get(&(node, Symbol::Any)).map(|&next| (next, end)));
            if symbol != Symbol::Any {
                waiting.extend(self.edges.get(&(node, symbol)).map(|&next| (next, index + 1)));
            }
        }
        None
    }
}
