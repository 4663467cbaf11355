//! How the text of a dynamic rule relates to the definition around it: it takes terms from there, but no strategies.

use std::mem;

use stratego_base::Diagnostic;
use stratego_core::{Clause, DefinitionId, Strategy, Var};
use stratego_syntax::tree::{DynamicDefinition, Name};

use super::Lowering;
use crate::codes;

impl Lowering<'_> {
    /// [`Lowering::helper`] for the text of a dynamic rule, which messages then name.
    pub fn dynamic_helper(
        &mut self,
        definition: &DynamicDefinition,
        context: &[Name],
        body: impl FnOnce(&mut Self, &mut Clause) -> Strategy,
    ) -> DefinitionId {
        let (name, strategies) = (&definition.name, &self.environment.strategies);
        let outer_count = self.enclosing.out_of_reach.len();
        let locals = strategies.names().map(|local| Name::new(local, strategies.find(local)[0].declared_at));
        self.enclosing.out_of_reach.extend(locals);
        let outer_name = mem::replace(&mut self.enclosing.name, name.text.clone());
        let was_rule = mem::replace(&mut self.enclosing.is_rule, true);
        let helper = self.helper(name.text.clone(), &definition.parameters, context, name.span, body);
        (self.enclosing.name, self.enclosing.is_rule) = (outer_name, was_rule);
        self.enclosing.out_of_reach.truncate(outer_count);
        helper
    }

    /// A context variable, where the rule is defined.
    pub fn capture_variable(&mut self, name: &Name) -> Var {
        let var = self.read_variable(name);
        if let Some(read) = &mut self.environment.variables.get(var).early_read {
            read.is_capture |= read.at == name.span;
        }
        var
    }

    /// A context variable, within the rule's text.
    pub fn receive_variable(&mut self, name: &Name) -> Var {
        self.bind_variable(name);
        self.variable(name)
    }

    /// Spares a variable the warning that nothing uses it.
    pub fn excuse_variable(&mut self, name: &Name) {
        if let Some(var) = self.environment.variables.find(&name.text) {
            self.environment.variables.get(var).other_uses += 1;
        }
    }

    /// The error for a call, in a dynamic rule, of a parameter or local definition from around the rule.
    pub(super) fn strategy_out_of_reach(&self, name: &Name) -> Option<Diagnostic> {
        let local = self.enclosing.out_of_reach.iter().rfind(|local| local.text == name.text)?;
        let (text, rule) = (&name.text, &self.enclosing.name);
        let error =
            Diagnostic::error(&codes::CAPTURED_STRATEGY, format!("the dynamic rule `{rule}` cannot call `{text}`"))
                .label(name.span, "this runs when the rule is applied")
                .label(local.span, "but this exists only while the definition around the rule runs")
                .help(format!(
                    "give the rule a parameter, as in `rules({rule}({text}) : ...)`, or use a top-level definition"
                ));
        Some(error)
    }
}
