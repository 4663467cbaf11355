//! Dynamic rules: the names they declare, their desugaring, and the strategies generated for them.

use serde::{Deserialize, Serialize};
use stratego_core::{Clause, Name, Strategy};
use stratego_syntax::{Span, tree};

use crate::interface::Signature;
use crate::library::Checker;
use crate::link::{Linker, Place, PlacedSite};
use crate::lower::Lowering;

#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Declaration {
    pub rule: Name,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Site {
    rule: Name,
}

pub(crate) fn declaration(definition: &tree::DynamicDefinition) -> Option<Declaration> {
    Some(Declaration { rule: definition.name.text.clone() })
}

pub(crate) fn signatures(declaration: &Declaration) -> Vec<Signature> {
    ["", "bagof-"].map(|prefix| Signature::new(format!("{prefix}{}", declaration.rule), 0, 0)).into()
}

pub(crate) fn generate(_: &Signature, _: &Name, _: &[PlacedSite], _: &mut Linker) -> Vec<(Place, Clause)> {
    Vec::new()
}

impl Site {
    pub fn rule(&self) -> &Name {
        &self.rule
    }

    pub fn check(&self, _: &Checker) -> Result<(), String> {
        Ok(())
    }
}

impl Lowering<'_> {
    pub fn dynamic_rules(&mut self, _: &[tree::DynamicDefinition], span: Span) -> Strategy {
        Strategy::Fail(self.position(span))
    }

    pub fn rule_scope(&mut self, _: &tree::RuleScope, body: &tree::Strategy, _: Span) -> Strategy {
        self.strategy(body)
    }

    pub fn fork(&mut self, first: &tree::Strategy, _: &tree::Merge, second: &tree::Strategy, _: Span) -> Strategy {
        Strategy::Seq(vec![self.strategy(first), self.strategy(second)])
    }

    pub fn fixpoint(&mut self, _: &tree::Merge, body: &tree::Strategy, _: Span) -> Strategy {
        self.closure(body)
    }
}
