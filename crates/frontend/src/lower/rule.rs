//! Rewrite rules, and the contexts `e[p]` in them.

use stratego_base::{Diagnostic, Span};
use stratego_core::{Pattern, Strategy};
use stratego_syntax::tree::{self, ConditionKind, StrategyKind, TermKind};

use super::definition::PatternParameters;
use super::flow::Binding;
use super::steps::keeping_subject;
use super::{Lowering, Steps, sequence};
use crate::codes;
use crate::walk::{self, FreeVariables, Visitor};

/// `variable[hole](traversal)`
#[derive(Clone, Copy)]
pub(crate) struct Context<'t> {
    variable: &'t tree::Name,
    hole: &'t tree::Term,
    traversal: Option<&'t tree::Strategy>,
    span: Span,
}

impl<'t> Context<'t> {
    pub fn of(term: &'t tree::Term) -> Option<Context<'t>> {
        let TermKind::Context { variable, hole, traversal } = &term.kind else { return None };
        Some(Context { variable, hole, traversal: traversal.as_deref(), span: term.span })
    }
}

/// The outermost contexts of a term, apart from those of the rules in it.
struct Contexts<'t>(Vec<Context<'t>>);

impl<'t> Visitor<'t> for Contexts<'t> {
    fn term(&mut self, node: &'t tree::Term) {
        match Context::of(node) {
            Some(context) => self.0.push(context),
            None => walk::term(self, node),
        }
    }

    fn strategy(&mut self, _: &'t tree::Strategy) {}
}

impl Lowering<'_> {
    /// Scopes none of the rule's variables.
    pub fn rule(&mut self, rule: &tree::Rule) -> Strategy {
        self.rule_with_parameters(rule, &[])
    }

    pub(super) fn rule_with_parameters(&mut self, rule: &tree::Rule, patterns: &PatternParameters) -> Strategy {
        let mut steps = Steps::default();
        let contexts = self.match_into(&rule.left, &mut steps);
        self.match_parameters(patterns, &mut steps);
        let fresh: Vec<_> = contexts.iter().map(|context| self.own_variables(context.hole, rule)).collect();
        self.conditions(&rule.conditions).into_iter().for_each(|condition| steps.push(condition));
        for (context, fresh) in contexts.into_iter().zip(fresh) {
            self.rewrite_context(context, &fresh, rule, &mut steps);
        }
        self.build_into(&rule.right, &mut steps);
        steps.finish()
    }

    pub fn conditions(&mut self, conditions: &[tree::Condition]) -> Vec<Strategy> {
        let lower = |condition: &tree::Condition| match condition.kind {
            ConditionKind::Where => keeping_subject([self.strategy(&condition.strategy)]),
            ConditionKind::With => self.with(&condition.strategy, condition.span),
        };
        conditions.iter().map(lower).collect()
    }

    /// The variables between the brackets of a context that are neither bound yet nor in the rest of the rule.
    fn own_variables(&self, hole: &tree::Term, rule: &tree::Rule) -> Vec<tree::Name> {
        let mut shared = FreeVariables::default();
        shared.skip_holes = true;
        [&rule.left, &rule.right].into_iter().for_each(|side| shared.term(side));
        let variables = &self.environment.variables;
        let is_unbound =
            |name: &str| variables.find(name).is_none_or(|var| variables.flow.binding(var) == Binding::Unbound);
        FreeVariables::of(hole)
            .names()
            .filter(|it| !shared.contains(&it.text) && is_unbound(&it.text))
            .cloned()
            .collect()
    }

    /// Computes the value of each `e[q]` on the right that goes with the `e[p]` on the left.
    fn rewrite_context(&mut self, left: Context, fresh: &[tree::Name], rule: &tree::Rule, steps: &mut Steps) {
        let mut on_right = Contexts(Vec::new());
        on_right.term(&rule.right);
        on_right.0.retain(|right| right.variable.text == left.variable.text);
        if on_right.0.is_empty() {
            steps.push(self.demand_occurrence(left, fresh.to_vec()));
        }
        for right in on_right.0 {
            let names = [fresh, &self.own_variables(right.hole, rule)].concat();
            let inner = tree::Rule {
                left: left.hole.clone(),
                right: right.hole.clone(),
                conditions: Vec::new(),
                span: right.span,
            };
            let context = Context { traversal: right.traversal.or(left.traversal), ..right };
            let rewrite = self.traverse_context(context, names, StrategyKind::Rule(Box::new(inner)));
            let result = self.new_var();
            steps.temporaries.push(result);
            steps.push(keeping_subject([rewrite, Strategy::Match(Pattern::Var(result), self.position(right.span))]));
            self.environment.filled_contexts.insert(right.span, result);
        }
    }

    /// A context without a counterpart only demands that the pattern occurs.
    pub(super) fn demand_occurrence(&mut self, context: Context, fresh: Vec<tree::Name>) -> Strategy {
        keeping_subject([self.traverse_context(context, fresh, StrategyKind::Match(context.hole.clone()))])
    }

    /// `<traversal({fresh: action})> variable`
    fn traverse_context(&mut self, context: Context, fresh: Vec<tree::Name>, action: StrategyKind) -> Strategy {
        let node = |kind| tree::Strategy::new(kind, context.span);
        let action = node(StrategyKind::Scope(Some(fresh), Box::new(node(action))));
        let subject = stratego_core::Build::Var(self.read_variable(context.variable));
        let traversal = match context.traversal.map(|traversal| (&traversal.kind, traversal.span)) {
            Some((StrategyKind::Call(name, arguments), span)) => {
                let mut arguments = arguments.clone().unwrap_or_default();
                arguments.strategies.push(action);
                self.call(name, &arguments, span)
            }
            other => {
                if let Some((_, span)) = other {
                    self.report(
                        Diagnostic::error(&codes::BAD_CONTEXT, "the traversal of a context must be a name")
                            .label(span, "this cannot be given the rewrite as an argument")
                            .help("name a strategy with one parameter, such as `oncetd`, `sometd` or `alltd`"),
                    );
                }
                let action = self.closure(&action);
                self.standard("oncetd", vec![action], Vec::new(), context.span)
            }
        };
        sequence([Strategy::Build(subject, self.position(context.span)), traversal])
    }
}
