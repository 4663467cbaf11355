//! The primitives, one module for each subject.

use std::sync::LazyLock;

use fxhash::FxHashMap;

use crate::Primitive;

mod collector;
pub(crate) mod dynamic_rule;
mod generic;
pub(crate) mod integer;
mod list;
mod list_set;
mod lowering;
pub(crate) mod name;
mod numeral;
#[cfg(test)]
mod odd_arguments;
pub(crate) mod origin;
pub(crate) mod parsing;
mod printing;
pub(crate) mod profile;
pub(crate) mod random;
mod real;
mod regex;
pub(crate) mod rule_flow;
mod string;
pub(crate) mod system;
mod table;
pub(crate) mod trace;
mod tree_grammar;
mod trie;
mod tuple;
pub(crate) mod type_test;

const MODULES: &[&[Primitive]] = &[
    // One line a module.
    collector::PRIMITIVES,
    list::PRIMITIVES,
    list_set::PRIMITIVES,
    lowering::PRIMITIVES,
    table::PRIMITIVES,
    tree_grammar::PRIMITIVES,
    trie::PRIMITIVES,
    tuple::PRIMITIVES,
    type_test::PRIMITIVES,
    dynamic_rule::PRIMITIVES,
    generic::PRIMITIVES,
    rule_flow::PRIMITIVES,
    printing::PRIMITIVES,
    profile::PRIMITIVES,
    trace::PRIMITIVES,
    integer::PRIMITIVES,
    name::PRIMITIVES,
    numeral::PRIMITIVES,
    origin::inherit::PRIMITIVES,
    origin::memo::PRIMITIVES,
    origin::query::PRIMITIVES,
    origin::reconstruct::PRIMITIVES,
    origin::report::PRIMITIVES,
    parsing::PRIMITIVES,
    random::PRIMITIVES,
    real::PRIMITIVES,
    regex::PRIMITIVES,
    string::PRIMITIVES,
    string::compare::PRIMITIVES,
    string::split::PRIMITIVES,
    string::transform::PRIMITIVES,
    system::PRIMITIVES,
    system::descriptor::PRIMITIVES,
    system::file::PRIMITIVES,
    system::process::PRIMITIVES,
    system::stream::PRIMITIVES,
    system::temporary::PRIMITIVES,
    system::term_io::PRIMITIVES,
    system::time::PRIMITIVES,
];

pub fn all_primitives() -> impl Iterator<Item = &'static Primitive> {
    MODULES.iter().copied().flatten()
}

pub fn find_primitive(name: &str, arity: usize) -> Option<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<(&str, usize), &Primitive>> =
        LazyLock::new(|| all_primitives().map(|primitive| ((primitive.name, primitive.arity), primitive)).collect());
    let by_name: &FxHashMap<(&str, usize), &Primitive> = &BY_NAME;
    by_name.get(&(name, arity)).copied()
}

#[test]
fn no_two_primitives_share_a_name_and_arity() {
    for primitive in all_primitives() {
        let found = find_primitive(primitive.name, primitive.arity);
        assert!(found.is_some_and(|found| std::ptr::eq(found, primitive)), "{} is defined twice", primitive.name);
    }
}
