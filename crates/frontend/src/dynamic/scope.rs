//! Scopes, forks and fixpoints.

use fxhash::FxBuildHasher;
use indexmap::IndexSet;
use stratego_base::{Diagnostic, Span, suggest};
use stratego_core::{Build, Position, RuleOperation, Strategy};
use stratego_syntax::tree::{self, Merge, Name, RuleNames, RuleScope};

use super::string;
use crate::codes;
use crate::lower::{Lowering, Steps, sequence};

impl Lowering<'_> {
    /// `{| scope : body |}`
    pub fn rule_scope(&mut self, scope: &RuleScope, body: &tree::Strategy, span: Span) -> Strategy {
        let (mut steps, at) = (Steps::default(), self.position(span));
        let rules = match scope {
            RuleScope::Listed(rules) => rules,
            RuleScope::Computed(names) => {
                let (names, body) = (self.build(names, &mut steps), self.strategy(body));
                return steps.before(self.standard("dr-scopes", vec![body], vec![names], span));
            }
        };
        for tree::ScopedRule { name, label } in rules {
            self.check_rule_name(name);
            if let Some(label) = label {
                let terms = vec![self.build(label, &mut steps)];
                steps.push(Strategy::Rule { operation: RuleOperation::Label, rule: name.text.clone(), terms, at });
            }
        }
        let inside = steps.before(self.strategy(body));
        let names: IndexSet<_, FxBuildHasher> = rules.iter().map(|rule| &rule.name.text).collect();
        let each = |operation| {
            sequence(names.iter().map(|&rule| Strategy::Rule { operation, rule: rule.clone(), terms: Vec::new(), at }))
        };
        let on_failure = sequence([each(RuleOperation::LeaveScope), Strategy::Fail(Position::default())]);
        sequence([
            each(RuleOperation::EnterScope),
            Strategy::guarded(inside, each(RuleOperation::LeaveScope), on_failure),
        ])
    }

    /// `first /R\Q/ second`
    pub fn fork(&mut self, first: &tree::Strategy, merge: &Merge, second: &tree::Strategy) -> Strategy {
        let (steps, names) = self.merged_names(merge);
        let branches = vec![self.strategy(first), self.strategy(second)];
        steps.before(self.standard("dr-fork-and-intersect-union", branches, names, merge.span))
    }

    /// `/R\Q/* body`
    pub fn fixpoint(&mut self, merge: &Merge, body: &tree::Strategy) -> Strategy {
        let (steps, names) = self.merged_names(merge);
        let body = self.closure(body);
        steps.before(self.standard("dr-fix-and-intersect-union", vec![body], names, merge.span))
    }

    /// The list of the rules to intersect, and that of the rules to unite.
    fn merged_names(&mut self, merge: &Merge) -> (Steps, Vec<Build>) {
        let mut steps = Steps::default();
        let lists = [&merge.intersect, &merge.unite].map(|side| match side {
            None => Build::List(Vec::new(), None),
            Some(RuleNames::Computed(names)) => self.build(names, &mut steps),
            Some(RuleNames::Listed(names)) => {
                names.iter().for_each(|name| self.check_rule_name(name));
                Build::List(names.iter().map(|name| string(&name.text)).collect(), None)
            }
        });
        (steps, lists.into())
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
                    .help(format!("did you mean `{similar}`?")),
            );
        }
    }
}
