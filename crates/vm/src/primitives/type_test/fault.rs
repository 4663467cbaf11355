//! Saying why a term does not have a type.

use stratego_term::{Symbol, Term, abbreviated};

use super::signature::{ANY, PRIMITIVES, Signature, Type, TypeId};
use super::tester::{Outermost, Tester, outermost};

const LONGEST_TERM: usize = 120;
/// Types are shown to this depth.
const SHOWN: usize = 4;

/// What was found, and the smallest subterm at fault if that is not the whole term.
pub(super) fn describe(tester: &mut Tester, term: Term, wanted: TypeId) -> String {
    let whole = format!("found {}", found(tester, term));
    let (mut subterm, mut subtype, mut place, mut element) = (term, wanted, None, 1);
    while let Some((symbol, index, child_type)) = child_at_fault(tester, subterm, subtype) {
        place = Some(match symbol {
            Symbol::CONS => format!("element {element} of a list"),
            _ if symbol.is_tuple() => format!("part {} of a tuple", index + 1),
            _ => format!("child {} of `{}`", index + 1, symbol.name()),
        });
        element = if symbol == Symbol::CONS && index == 1 { element + 1 } else { 1 };
        (subterm, subtype) = (subterm.fields()[index], child_type);
    }
    let Some(place) = place else { return whole };
    let (text, expected) = (abbreviated(subterm, LONGEST_TERM), shown(&tester.signature, subtype, SHOWN));
    format!("{whole}; the subterm at fault is {text}, {place}: expected `{expected}`, found {}", found(tester, subterm))
}

/// Of several declarations, the one that fits the most children from the left is likely the one that was meant.
fn child_at_fault(tester: &mut Tester, term: Term, wanted: TypeId) -> Option<(Symbol, usize, TypeId)> {
    let Outermost::Node(symbol) = outermost(term) else { return None };
    let declarations = tester.signature.forms(wanted).nodes.get(&symbol)?.clone();
    let faults = declarations.iter().rev().filter_map(|children| {
        let index =
            term.fields().iter().zip(children.iter()).position(|(&child, &wanted)| !tester.has_type(child, wanted))?;
        Some((symbol, index, children[index]))
    });
    faults.max_by_key(|&(_, index, _)| index)
}

fn found(tester: &mut Tester, term: Term) -> String {
    match (type_of(tester, term, SHOWN), term.as_appl()) {
        (ANY, Some((symbol, _))) => {
            let is_declared = tester.signature.constructors.iter().any(|it| it.symbol == symbol);
            format!("an {} `{}`", if is_declared { "ill-formed" } else { "undeclared" }, symbol.name())
        }
        (found, _) => format!("`{}`", shown(&tester.signature, found, SHOWN)),
    }
}

/// A type that the term has.
fn type_of(tester: &mut Tester, term: Term, depth: usize) -> TypeId {
    let Some(depth) = depth.checked_sub(1) else { return ANY };
    match outermost(term) {
        Outermost::Primitive(primitive) => tester.signature.sort(PRIMITIVES[primitive], &[]),
        Outermost::Node(Symbol::NIL | Symbol::CONS) => {
            let first = term.as_cons().map_or(ANY, |(first, _)| type_of(tester, first, depth));
            let [uniform, mixed] = [first, ANY].map(|element| tester.signature.sort("List", &[element]));
            if tester.has_type(term, uniform) { uniform } else { mixed }
        }
        Outermost::Node(symbol) if symbol.is_tuple() => {
            let parts: Vec<TypeId> = term.fields().iter().map(|&part| type_of(tester, part, depth)).collect();
            tester.signature.sort("Tuple", &parts)
        }
        Outermost::Node(symbol) => {
            let declarations = tester.signature.constructors.iter().filter(|it| it.symbol == symbol);
            let results: Vec<TypeId> = declarations.map(|it| it.result).collect();
            let sorts: Vec<TypeId> = results.into_iter().map(|it| tester.signature.instance(it, it, ANY)).collect();
            sorts.into_iter().find(|&sort| tester.has_type(term, sort)).unwrap_or(ANY)
        }
    }
}

fn shown(signature: &Signature, id: TypeId, depth: usize) -> String {
    let (Type::Sort(name, arguments), Some(depth)) = (signature.get(id), depth.checked_sub(1)) else {
        return "?".into();
    };
    let is_product = |id| matches!(signature.get(id), Type::Sort(name, parts) if &**name == "Tuple" && parts.len() > 1);
    let parts = arguments.iter().map(|&part| match shown(signature, part, depth) {
        text if is_product(id) && is_product(part) => format!("({text})"),
        text => text,
    });
    match parts.collect::<Vec<_>>() {
        parts if is_product(id) => parts.join(" * "),
        parts if parts.is_empty() && &**name != "Tuple" => name.to_string(),
        parts => format!("{name}({})", parts.join(", ")),
    }
}
