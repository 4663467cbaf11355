//! The strings that fresh names must avoid, taken from the source so that optimisation cannot change them.

use std::collections::BTreeSet;

use stratego_core::{Build, Literal, Program, Strategy};
use stratego_term::FlatNode;

use super::visit::{Part, visit_clauses};

/// The strings that the program builds and that end in a digit, as fresh names do; `None` if it makes no fresh
/// names. A string that it only matches is not one of its terms, and stays available, as in Stratego/XT.
pub(crate) fn taken_names(program: &Program) -> Option<Vec<String>> {
    let (mut makes_names, mut taken) = (false, BTreeSet::new());
    let mut take = |text: &str| {
        if text.ends_with(|last: char| last.is_ascii_digit()) {
            taken.insert(text.to_owned());
        }
    };
    for definition in &program.definitions {
        visit_clauses(&definition.clauses, &mut |part| match part {
            Part::Strategy(Strategy::Primitive { name, .. }) => {
                makes_names |= matches!(&**name, "SSL_new" | "SSL_newname")
            }
            Part::Built(Build::Literal(Literal::String(text))) => take(text),
            Part::Built(Build::Data(term)) => term.nodes().iter().for_each(|node| {
                if let FlatNode::String(text) = node {
                    take(text);
                }
            }),
            _ => {}
        });
    }
    makes_names.then(|| taken.into_iter().collect())
}
