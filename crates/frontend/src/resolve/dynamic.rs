//! Dynamic rules: their definitions, scopes, forks and fixpoints.
//!
//! In `?Assign(x, e); rules(R : Var(x) -> Plus(e, y))`, the rule's text becomes a clause of its own. `x` and `e` are
//! declared around it, so they are its context variables, and it captures their values. `y` is its own.

use std::mem;

use stratego_base::{Diagnostic, Span, suggest};
use stratego_core::Literal;
use stratego_syntax::tree::{self as syntax, DynamicAction as Written, Name, RuleNames, RuleScope, TermKind};

use super::fingerprint::{RuleText, fingerprint};
use super::free_variables::FreeVariables;
use super::resolver::Resolver;
use super::tree::{
    Body, Build, BuildKind, Capture, Clause, DynamicAction, DynamicDefinition, DynamicLabel, DynamicOperation, Element,
    Merge, StrategyKind, VarId,
};
use crate::codes;

impl Resolver<'_> {
    pub fn dynamic_rules(&mut self, definitions: &[syntax::DynamicDefinition]) -> StrategyKind {
        let resolved = definitions.iter().map(|definition| {
            let label = definition.label.as_ref().map(|label| match label {
                syntax::DynamicLabel::At(label) => DynamicLabel::At(self.build(label)),
                syntax::DynamicLabel::Add(label) => DynamicLabel::Add(self.build(label)),
            });
            let action = definition.action.as_ref().map(|action| self.dynamic_action(definition, action));
            let resolved = DynamicDefinition { name: definition.name.clone(), label, action };
            StrategyKind::DynamicRule(Box::new(resolved)).at(definition.span)
        });
        StrategyKind::Seq(resolved.collect())
    }

    fn dynamic_action(&mut self, definition: &syntax::DynamicDefinition, action: &Written) -> DynamicAction {
        let constant_rule;
        let (text, (context, values)) = match action {
            Written::Set { rule, .. } | Written::Add(rule) => {
                (RuleText::Rule(rule), self.context_variables(definition, RuleText::Rule(rule)))
            }
            Written::Undefine(left) | Written::Predicate(left) => {
                (RuleText::Pattern(left), self.context_variables(definition, RuleText::Pattern(left)))
            }
            // `R := t` is `R : _ -> x`, where `x` captures the value of `t`.
            Written::SetValue(value) | Written::AddValue(value) => {
                let (name, span) = (Name::new("the value", value.span), definition.span);
                let [left, right] =
                    [TermKind::Wildcard, TermKind::Var(name.clone())].map(|it| syntax::Term::new(it, span));
                constant_rule = syntax::Rule { left, right, conditions: Vec::new(), span };
                (RuleText::Rule(&constant_rule), (vec![name], vec![self.build(value)]))
            }
        };
        let fingerprint = fingerprint(&|name| self.is_constant(name), &definition.parameters, text, &context);
        let (text, variables) = self.rule_text(definition, text, &context);
        let captures = values.into_iter().zip(variables).map(|(value, variable)| Capture { value, variable }).collect();
        let (operation, depends_on) = match action {
            Written::Undefine(_) => (DynamicOperation::Undefine, None),
            Written::Add(_) | Written::AddValue(_) => (DynamicOperation::Add, None),
            Written::Set { depends_on, .. } => (DynamicOperation::Set, depends_on.as_ref().map(|it| self.build(it))),
            Written::Predicate(_) | Written::SetValue(_) => (DynamicOperation::Set, None),
        };
        DynamicAction { operation, text, captures, fingerprint, depends_on }
    }

    /// The declarations of the variables that the text takes from around it, and their values.
    fn context_variables(&mut self, definition: &syntax::DynamicDefinition, text: RuleText) -> (Vec<Name>, Vec<Build>) {
        let mut free = FreeVariables::default();
        text.visit(&definition.parameters, &mut free);
        let is_parameter = |name: &Name| {
            let mut parameters = definition.parameters.terms.iter();
            parameters.any(|it| matches!(&it.pattern.kind, TermKind::Var(own) if own.text == name.text))
        };
        let context = free.names().filter(|name| !is_parameter(name)).filter_map(|name| {
            let scopes = &mut self.current.scopes;
            let outer = scopes.variable(&name.text).filter(|&outer| scopes.facts(outer).is_declared)?;
            let declaration = scopes.locals.variables[outer.index()].clone();
            Some((declaration, self.built_variable(name).at(name.span)))
        });
        context.unzip()
    }

    /// The text as a clause, and its variables for those of the context.
    fn rule_text(
        &mut self,
        definition: &syntax::DynamicDefinition,
        text: RuleText,
        context: &[Name],
    ) -> (Clause, Vec<VarId>) {
        let outer_rule = self.current.dynamic_rule.take();
        let out_of_reach = outer_rule.iter().flat_map(|(_, names)| names).chain(self.current.scopes.strategy_names());
        self.current.dynamic_rule = Some((definition.name.clone(), out_of_reach.cloned().collect()));
        let (visible, proceed) = (self.current.scopes.hide_all(), mem::take(&mut self.current.scopes.proceed));

        let own = FreeVariables::implicitly_declared(|found| text.visit(&definition.parameters, found));
        let mut captured = Vec::new();
        let variables = context.iter().chain(own.names());
        let clause = self.clause(&definition.name, &definition.parameters, variables, |this, _, _| {
            captured.extend(context.iter().map(|name| this.variable(name).id));
            captured.iter().for_each(|&variable| this.current.scopes.facts(variable).is_matched = true);
            match text {
                RuleText::Rule(rule) => Body::Rule(this.rule(rule)),
                RuleText::Pattern(pattern) => Body::Predicate(this.matched(pattern)),
            }
        });

        self.current.scopes.restore(visible);
        (self.current.scopes.proceed, self.current.dynamic_rule) = (proceed, outer_rule);
        (clause, captured)
    }

    /// `{| scope : body |}`
    pub fn rule_scope(&mut self, scope: &RuleScope, body: &syntax::Strategy) -> StrategyKind {
        match scope {
            RuleScope::Computed(names) => StrategyKind::ComputedRuleScope(self.build(names), self.boxed(body)),
            RuleScope::Listed(rules) => {
                let rules = rules.iter().map(|syntax::ScopedRule { name, label }| {
                    self.check_rule_name(name);
                    (name.clone(), label.as_ref().map(|label| self.build(label)))
                });
                StrategyKind::RuleScope(rules.collect(), self.boxed(body))
            }
        }
    }

    pub fn merge(&mut self, merge: &syntax::Merge) -> Box<Merge> {
        let [intersect, unite] = [&merge.intersect, &merge.unite].map(|side| match side {
            None => self.rule_names(&[], merge.span),
            Some(RuleNames::Listed(names)) => self.rule_names(names, merge.span),
            Some(RuleNames::Computed(names)) => self.build(names),
        });
        Box::new(Merge { intersect, unite, span: merge.span })
    }

    fn rule_names(&mut self, names: &[Name], span: Span) -> Build {
        names.iter().for_each(|name| self.check_rule_name(name));
        let string = |name: &Name| Element::One(BuildKind::Literal(Literal::String(name.text.clone())).at(name.span));
        BuildKind::List(names.iter().map(string).collect(), None).at(span)
    }

    /// A rule may be defined in a module that is linked later, or by name, so only a likely slip is reported.
    fn check_rule_name(&mut self, name: &Name) {
        let names = self.view.names;
        if !names.shared.mentions(&name.text).is_empty() || !names.standard().mentions(&name.text).is_empty() {
            return;
        }
        if let Some(similar) = suggest::closest(&name.text, names.shared.rule_names()) {
            self.report(
                Diagnostic::warning(&codes::UNKNOWN_DYNAMIC_RULE, format!("no `rules(..)` defines `{}`", name.text))
                    .label(name.span, "so naming it here has no effect")
                    .did_you_mean(similar),
            );
        }
    }
}
