//! Bracket passes, which prepare a term for a printer that knows nothing of priorities.
//!
//! With `Exp "*" Exp -> Exp {left}` above `Exp "+" Exp -> Exp`, the parser bans a sum as either operand of a product,
//! and a product as its right operand. Each production with bans becomes a rule, and each set of banned terms a test:
//!
//! ```stratego
//! SumsParenthesize :
//!   Mul(t1, t2){annotations*} -> Mul(<parenthesize-Sums-1> t1, <parenthesize-Sums-2> t2){annotations*}
//!
//! parenthesize-Sums-1 = if ?Add(_, _) then !Parenthetical(<id>) end
//! parenthesize-Sums-2 = if ?Add(_, _) <+ ?Mul(_, _) then !Parenthetical(<id>) end
//! ```
//!
//! The pass looks at one node at a time, so it also works on a part of a program, or on one with foreign nodes in it.
//!
//! SDF3 also bans productions further down, on an edge of a child. There the offending node is wrapped, not the whole
//! child. `parenthesize-Sums-right-edge(s)` applies `s` to the last child of any term whose text ends in that child.

use std::collections::{BTreeMap, BTreeSet};

use fxhash::FxBuildHasher;
use indexmap::{IndexMap, IndexSet};

use crate::Grammar;
use crate::grammar::{AstPattern, BanKind, Operands, ProductionId, Shape};
use crate::graph::reachable;
use crate::signature::Signature;
use crate::spelling::{any_of, application, stratego_string, variable};

/// What a bracket pass and its strategies are called.
pub struct ParenthesizeNames {
    pub module: String,
    /// The pass is `parenthesize-LANGUAGE`.
    pub language: String,
    /// The pass as a whole program, if not `io-LANGUAGE-parenthesize`.
    pub main_strategy: Option<String>,
}

/// For each child of a production, by its index, what needs brackets there.
type Banned = BTreeMap<usize, Wrapper>;

/// The tests for the terms that need brackets, by where they are looked for.
type Wrapper = BTreeMap<(Elements, Reach), BTreeSet<String>>;

/// The part of a child that a ban is about. Only `longest-match` bans something in the elements of a list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Elements {
    Whole,
    AllButLast,
    AllButFirst,
}

/// The nodes below a term at which a ban holds too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Reach {
    None,
    LeftEdge,
    RightEdge,
    Operands,
}

impl Reach {
    fn of(kind: BanKind) -> Reach {
        match kind {
            BanKind::LeftEdge => Reach::LeftEdge,
            BanKind::RightEdge => Reach::RightEdge,
            BanKind::Operands => Reach::Operands,
            BanKind::Child | BanKind::Chains | BanKind::NonAssociative | BanKind::NonNested => Reach::None,
        }
    }

    /// The name of the traversal that takes one step, and how it enters a list.
    fn step(self) -> Option<(&'static str, &'static str)> {
        match self {
            Reach::None => None,
            Reach::LeftEdge => Some(("left-edge", "[s | id]")),
            Reach::RightEdge => Some(("right-edge", "at-last([s])")),
            Reach::Operands => Some(("operands", "at-last([s])")),
        }
    }
}

/// The Stratego module that puts `Parenthetical(..)` around each subterm that the grammar's priorities ban.
///
/// It imports the module `signature` for the grammar's constructors, or without one declares them itself.
pub fn parenthesize_module(grammar: &Grammar, names: &ParenthesizeNames, signature: Option<&str>) -> String {
    let ParenthesizeNames { module, language, main_strategy } = names;
    let (pass, rule) = (format!("parenthesize-{language}"), format!("{language}Parenthesize"));
    let mut wrappers: IndexSet<Wrapper, FxBuildHasher> = IndexSet::default();
    let mut rules = String::new();
    for (left, (parent, banned)) in conflicts(grammar) {
        let mut wrapped = |child: usize| match banned.get(&child) {
            Some(tests) => format!("<{pass}-{}> {}", wrappers.insert_full(tests.clone()).0 + 1, variable(child)),
            None => variable(child),
        };
        let right = term_of(grammar, parent, &mut wrapped).unwrap_or_default();
        rules += &format!("\n  {rule} :\n    {left}{{annotations*}} -> {right}{{annotations*}}\n");
    }
    let main = main_strategy.clone().unwrap_or_else(|| format!("io-{language}-parenthesize"));
    let body = if rules.is_empty() { "id".into() } else { format!("bottomup(try({rule}))") };
    let import = signature.map(|name| format!(" {name}")).unwrap_or_default();
    let mut text = format!(
        "/** Derived from a grammar by `stratego generate parenthesize`. */\nmodule {module}\n\
         imports libstratego-lib{import}\n\nstrategies\n  {main} = io-wrap({pass})\n\n  {pass} = {body}\n{rules}"
    );
    for (number, wrapper) in (1..).zip(&wrappers) {
        let steps: Vec<String> = wrapper.iter().map(|(&place, tests)| wrap(&pass, place, tests)).collect();
        text += &format!("\n  {pass}-{number} =\n    {}\n", steps.join("\n    ; "));
    }
    let reaches: BTreeSet<Reach> = wrappers.iter().flat_map(Wrapper::keys).map(|&(_, reach)| reach).collect();
    text.extend(reaches.into_iter().filter_map(|reach| traversal(grammar, &pass, reach)));
    let declared = if signature.is_some() { Signature::default() } else { Signature::of_grammar(grammar) };
    format!("{text}\n{declared}    Parenthetical : a -> a\n")
}

fn wrap(pass: &str, (elements, reach): (Elements, Reach), tests: &BTreeSet<String>) -> String {
    let test = format!("if {}\n    then !Parenthetical(<id>)", any_of(tests));
    let search = match reach.step() {
        Some((step, _)) => format!("rec below({test} else try({pass}-{step}(below)) end)"),
        None => format!("{test} end"),
    };
    match elements {
        Elements::Whole => search,
        Elements::AllButLast => format!("try(at-init({search}, id))"),
        Elements::AllButFirst => format!("try([id | map({search})])"),
    }
}

fn traversal(grammar: &Grammar, pass: &str, reach: Reach) -> Option<String> {
    let (step, in_list) = reach.step()?;
    let congruence = |id: ProductionId| {
        let Operands { left, right } = grammar[id].operands;
        let is_entered = |position: usize| match reach {
            Reach::LeftEdge => position == 0,
            Reach::RightEdge => position + 1 == grammar[id].symbols.len(),
            Reach::Operands | Reach::None => [left, right].contains(&Some(position)),
        };
        let parts: Vec<String> =
            grammar.child_positions(id).map(|at| if is_entered(at) { "s" } else { "id" }.into()).collect();
        match grammar.shape(id) {
            Shape::Application(name) if !name.is_empty() && parts.contains(&"s".into()) => {
                Some(application(name, &parts))
            }
            _ => None,
        }
    };
    let kept = grammar.production_ids().filter(|&id| !grammar[id].attributes.reject);
    let steps: BTreeSet<String> = kept.filter_map(congruence).chain([in_list.into(), "Some(s)".into()]).collect();
    Some(format!("\n  {pass}-{step}(s) =\n    {}\n", any_of(&steps)))
}

/// The productions with bans, by the pattern of their terms. Those with the same pattern share an entry.
fn conflicts(grammar: &Grammar) -> IndexMap<String, (ProductionId, Banned), FxBuildHasher> {
    let mut conflicts: IndexMap<_, (_, Banned), _> = IndexMap::default();
    for parent in grammar.production_ids() {
        let Some(pattern) = term_of(grammar, parent, &mut variable) else { continue };
        for (child, position) in grammar.child_positions(parent).enumerate() {
            let own = grammar[parent].bans.iter().filter(|ban| ban.position == position);
            let append = grammar.append_production(grammar[parent].symbols[position]);
            let in_list = append.iter().flat_map(|&append| &grammar[append].bans);
            let in_list =
                in_list.map(|ban| (if ban.position == 0 { Elements::AllButLast } else { Elements::AllButFirst }, ban));
            for (elements, ban) in own.map(|ban| (Elements::Whole, ban)).chain(in_list) {
                for test in tests_for(grammar, ban.child) {
                    let (_, banned) = conflicts.entry(pattern.clone()).or_insert_with(|| (parent, Banned::new()));
                    banned.entry(child).or_default().entry((elements, Reach::of(ban.kind))).or_default().insert(test);
                }
            }
        }
    }
    conflicts
}

/// The tests for what a production gives. An injection leaves no node, so it gives all the terms of its symbol.
fn tests_for(grammar: &Grammar, production: ProductionId) -> impl Iterator<Item = String> {
    let injected = |id: ProductionId| match grammar.shape(id) {
        Shape::Same(_) if grammar.is_injection(id) => grammar.productions_of(grammar[id].symbols[0]).to_vec(),
        _ => Vec::new(),
    };
    let terms = reachable([production], injected).into_iter().map(|id| term_of(grammar, id, &mut |_| "_".into()));
    terms.flatten().map(|pattern| format!("?{pattern}"))
}

/// The term of a production, with `child` for each of its children. `None` if it has no constructor of its own.
fn term_of(grammar: &Grammar, id: ProductionId, child: &mut dyn FnMut(usize) -> String) -> Option<String> {
    if grammar[id].attributes.reject || grammar.malformed_pattern(id).is_some() {
        return None;
    }
    match grammar.shape(id) {
        Shape::Application(name) => {
            Some(application(name, &(0..grammar.child_positions(id).count()).map(child).collect::<Vec<_>>()))
        }
        Shape::Pattern(pattern @ AstPattern::Application { .. }) => instantiate(pattern, child),
        _ => None,
    }
}

/// `None` for what a rule cannot both match and build again.
fn instantiate(pattern: &AstPattern, child: &mut dyn FnMut(usize) -> String) -> Option<String> {
    let mut all = |patterns: &[AstPattern]| -> Option<Vec<String>> {
        patterns.iter().map(|pattern| instantiate(pattern, child)).collect()
    };
    match pattern {
        AstPattern::Application { name, quoted: true, children } if children.is_empty() => Some(stratego_string(name)),
        AstPattern::Application { name, quoted: false, children } => Some(application(name, &all(children)?)),
        AstPattern::List(elements) => Some(format!("[{}]", all(elements)?.join(", "))),
        AstPattern::Int(value) => Some(value.to_string()),
        AstPattern::Child(index) => Some(child(*index)),
        AstPattern::Application { .. }
        | AstPattern::Real(_)
        | AstPattern::Concatenation(..)
        | AstPattern::Annotated(..) => None,
    }
}
