//! Contexts `e[p]`, which become conditions that traverse `e`.
//!
//! ```text
//! R : (x, v, e[Var(x)]) -> e[v](sometd)
//! R : (x, v, e) -> result where <sometd((Var(x) -> v))> e => result
//! ```

use stratego_base::{Diagnostic, Span};
use stratego_syntax::tree::{self as syntax, Name, StrategyKind as Written, TermKind};
use stratego_syntax::visit::{self, Visitor};

use super::free_variables::FreeVariables;
use super::resolver::Resolver;
use super::tree::{Arguments, BuildKind, Callee, Match, PatternKind, Strategy, StrategyKind, Variable};
use crate::codes;
use crate::interface::Signature;

/// `variable[hole](traversal)`
#[derive(Clone, Copy)]
pub(super) struct Context<'t> {
    variable: &'t Name,
    hole: &'t syntax::Term,
    traversal: Option<&'t syntax::Strategy>,
    span: Span,
}

impl<'t> Context<'t> {
    pub fn of(term: &'t syntax::Term) -> Option<Context<'t>> {
        let TermKind::Context { variable, hole, traversal } = &term.kind else { return None };
        Some(Context { variable, hole, traversal: traversal.as_deref(), span: term.span })
    }
}

/// The outermost contexts of a term, apart from those of the rules in it.
struct Contexts<'t>(Vec<Context<'t>>);

impl<'t> Visitor<'t> for Contexts<'t> {
    fn term(&mut self, node: &'t syntax::Term) {
        match Context::of(node) {
            Some(context) => self.0.push(context),
            None => visit::term(self, node),
        }
    }

    fn strategy(&mut self, _: &'t syntax::Strategy) {}
}

impl Resolver<'_> {
    /// Pairs each context of a left-hand side with the variables that are new at each place where it is tried.
    pub fn with_own_variables<'t>(
        &mut self,
        contexts: Vec<Context<'t>>,
        rule: &syntax::Rule,
    ) -> Vec<(Context<'t>, Vec<Name>)> {
        contexts.into_iter().map(|context| (context, self.own_variables(context.hole, rule))).collect()
    }

    /// The variables between the brackets of a context that are neither matched yet nor in the rest of the rule.
    fn own_variables(&mut self, hole: &syntax::Term, rule: &syntax::Rule) -> Vec<Name> {
        let (shared, scopes) = (FreeVariables::outside_holes(rule), &mut self.current.scopes);
        let mut is_matched = |name: &Name| scopes.variable(&name.text).is_some_and(|id| scopes.facts(id).is_matched);
        FreeVariables::of(hole).names().filter(|it| !shared.contains(&it.text) && !is_matched(it)).cloned().collect()
    }

    /// The conditions that compute each `e[q]` on the right that goes with an `e[p]` on the left.
    pub fn rewrite_contexts(&mut self, contexts: Vec<(Context, Vec<Name>)>, rule: &syntax::Rule) -> Vec<Strategy> {
        let mut conditions = Vec::new();
        for (left, own) in contexts {
            let mut on_right = Contexts(Vec::new());
            on_right.term(&rule.right);
            on_right.0.retain(|right| right.variable.text == left.variable.text);
            if on_right.0.is_empty() {
                conditions.push(self.demand_occurrence(left, own.clone()));
            }
            conditions.extend(on_right.0.into_iter().map(|right| self.rewrite_context(left, right, &own, rule)));
        }
        conditions
    }

    fn rewrite_context(&mut self, left: Context, right: Context, own: &[Name], rule: &syntax::Rule) -> Strategy {
        let (own, span) = ([own, &self.own_variables(right.hole, rule)].concat(), right.span);
        let rewrite = syntax::Rule { left: left.hole.clone(), right: right.hole.clone(), conditions: Vec::new(), span };
        let context = Context { traversal: right.traversal.or(left.traversal), ..right };
        let mut steps = self.traverse_context(context, own, Written::Rule(Box::new(rewrite)));
        let pattern = PatternKind::Variable(Variable { id: self.current.scopes.declare(&result_name(span)), span });
        steps.push(StrategyKind::Match(Box::new(Match { pattern: pattern.at(span), conditions: Vec::new() })).at(span));
        condition(steps, span)
    }

    /// `e[q]` in a build.
    pub fn filled_context(&mut self, variable: &Name, span: Span) -> BuildKind {
        if let Some(id) = self.current.scopes.variable(&result_name(span).text) {
            return BuildKind::Variable(Variable { id, span });
        }
        let name = &variable.text;
        let title = format!("the context `{name}` has no counterpart on the left of a rule");
        self.unbuildable(
            Diagnostic::error(&codes::BAD_CONTEXT, title)
                .label(span, "nothing says which subterm this replaces")
                .help(format!("write `{name}[pattern]` in the rule's left-hand side")),
        )
    }

    /// A context without a counterpart only demands that the pattern occurs.
    pub fn demand_occurrence(&mut self, context: Context, own: Vec<Name>) -> Strategy {
        condition(self.traverse_context(context, own, Written::Match(context.hole.clone())), context.span)
    }

    /// The steps of `<traversal({own: action})> variable`.
    fn traverse_context(&mut self, context: Context, own: Vec<Name>, action: Written) -> Vec<Strategy> {
        let span = context.span;
        let node = |kind| syntax::Strategy::new(kind, span);
        let action = node(Written::Scope(Some(own), Box::new(node(action))));
        let subject = StrategyKind::Build(self.built_variable(context.variable).at(span)).at(span);
        let traversal = match context.traversal.map(|traversal| (&traversal.kind, traversal.span)) {
            Some((Written::Call(name, arguments), span)) => {
                let mut arguments = arguments.clone().unwrap_or_default();
                arguments.strategies.push(action);
                self.call(name, &arguments).at(span)
            }
            other => {
                if let Some((_, span)) = other {
                    self.report(
                        Diagnostic::error(&codes::BAD_CONTEXT, "the traversal of a context must be a name")
                            .label(span, "this cannot be given the rewrite as an argument")
                            .help("name a strategy with one parameter, such as `oncetd`, `sometd` or `alltd`"),
                    );
                }
                let arguments = Arguments { strategies: vec![self.strategy(&action)], terms: Vec::new() };
                let callee = Callee::AlwaysStandard(Signature::new("oncetd", 1, 0));
                StrategyKind::Call(callee, Name::new("oncetd", span), arguments).at(span)
            }
        };
        vec![subject, traversal]
    }
}

fn condition(steps: Vec<Strategy>, span: Span) -> Strategy {
    StrategyKind::Where(Box::new(StrategyKind::Seq(steps).at(span))).at(span)
}

/// The variable that holds the value of the `e[q]` at this place. No variable of the user's can have such a name.
fn result_name(span: Span) -> Name {
    Name::new(format!("_the context at {}", span.start), span)
}
