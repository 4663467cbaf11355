//! The constructors by which an embedding says what its productions mean.

use stratego_sdf::Grammar;
use stratego_sdf::grammar::{Production, Rank};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Quotation(Quotation),
    Escape(Escape),
}

/// What a quoted term becomes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quotation {
    Pattern,
    Build,
    Congruence,
}

/// What an escape holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Escape {
    Term,
    Strategy,
}

impl Role {
    pub fn of(constructor: &str) -> Option<Role> {
        Some(match constructor {
            "ToTerm" | "ToMetaExpr" | "ToMetaListExpr" => Role::Quotation(Quotation::Pattern),
            "ToBuild" => Role::Quotation(Quotation::Build),
            "ToStrategy" => Role::Quotation(Quotation::Congruence),
            "FromTerm" | "FromMetaExpr" | "FromMetaListExpr" => Role::Escape(Escape::Term),
            "FromApp" | "FromStrategy" => Role::Escape(Escape::Strategy),
            _ => return None,
        })
    }
}

/// Makes escapes end where they did in Stratego 0.17, which had neither `t :: Type` nor the context `x[t]`.
///
/// In `~x :: xs` and `~e:array[0]`, what follows the variable belongs to the object language. The grammar marks both
/// forms `avoid`, but an escape that is marked `prefer` overrules that, and then takes as much text as it can.
pub(super) fn limit_escapes(grammar: &mut Grammar) {
    grammar.forbid_last_children(|parent, child| {
        let is_escape = constructor(parent).and_then(Role::of) == Some(Role::Escape(Escape::Term));
        is_escape
            && match constructor(child) {
                Some("TypedTerm") => true,
                Some("Con") => parent.attributes.rank == Rank::Prefer,
                _ => false,
            }
    });
}

fn constructor(production: &Production) -> Option<&str> {
    production.attributes.constructor.as_deref()
}
