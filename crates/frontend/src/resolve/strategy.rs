//! Strategy expressions other than calls, definitions and dynamic rules.

use stratego_base::{Span, with_stack};
use stratego_core::Traversal;
use stratego_syntax::tree::{self as syntax, ConditionKind, Name, StrategyKind as Written};
use stratego_syntax::visit::Visitor;

use super::free_variables::FreeVariables;
use super::resolver::Resolver;
use super::term::{literal, tuple_head};
use super::tree::{Arguments, Ascription, Branch, MatchCase, Rule, Strategy, StrategyKind};

impl Resolver<'_> {
    /// The parts of a construct are resolved in the order in which they run, which contexts `e[p]` depend on.
    pub fn strategy(&mut self, strategy: &syntax::Strategy) -> Strategy {
        with_stack(|| self.strategy_kind(&strategy.kind, strategy.span)).at(strategy.span)
    }

    pub fn strategies(&mut self, strategies: &[syntax::Strategy]) -> Vec<Strategy> {
        strategies.iter().map(|strategy| self.strategy(strategy)).collect()
    }

    pub fn boxed(&mut self, strategy: &syntax::Strategy) -> Box<Strategy> {
        Box::new(self.strategy(strategy))
    }

    fn strategy_kind(&mut self, written: &Written, span: Span) -> StrategyKind {
        use StrategyKind::*;
        match written {
            Written::Id => Id,
            Written::Fail => Fail,
            Written::Call(name, None) => self.bare_call(name),
            Written::Call(name, Some(arguments)) => self.call(name, arguments),
            Written::Match(pattern) => Match(Box::new(self.matched(pattern))),
            Written::Build(term) => Build(self.build(term)),
            Written::Apply(body, term) => Seq(vec![self.building(term), self.strategy(body)]),
            Written::MatchResult(body, pattern) => Seq(vec![self.strategy(body), self.matching(pattern)]),
            Written::Assign { pattern, value } => Seq(vec![self.building(value), self.matching(pattern)]),
            Written::Seq(steps) => Seq(self.strategies(steps)),
            Written::Choice(branches, otherwise) => {
                let branches = branches.iter().map(|branch| self.branch(&branch.guard, branch.then.as_ref()));
                Choice(branches.collect(), self.boxed(otherwise))
            }
            Written::RightChoice(alternatives) => match alternatives.split_first() {
                Some((last, others)) => {
                    Choice(others.iter().rev().map(|guard| self.branch(guard, None)).collect(), self.boxed(last))
                }
                None => Id,
            },
            Written::AndOr(parts) => AndOr(self.strategies(parts)),
            Written::Not(body) => Not(self.boxed(body)),
            Written::Where(body) | Written::Test(body) => Where(self.boxed(body)),
            Written::With(body) => With(self.boxed(body)),
            Written::Traverse(which, body) => Traverse(traversal(*which), self.boxed(body)),
            Written::Path(child, body) => Path(*child, self.boxed(body)),
            Written::Rec(name, body) => self.rec(name, body),
            Written::Scope(Some(names), body) => self.scope(names, |this| this.strategy(body)),
            Written::Scope(None, body) => {
                let free = FreeVariables::implicitly_declared(|found| found.strategy(body));
                self.scope(free.names(), |this| this.strategy(body))
            }
            Written::Let(definitions, declarations, body) => self.let_in(definitions, declarations, body),
            Written::If { .. } => self.conditional(written, span),
            Written::Switch { subject, cases, otherwise } => {
                let subject = self.boxed(subject);
                let cases = cases.iter().map(|case| self.branch(&case.test, Some(&case.body))).collect();
                Switch(subject, cases, otherwise.as_ref().map_or_else(|| Box::new(Fail.at(span)), |it| self.boxed(it)))
            }
            Written::MatchSequential(cases) => MatchSequential(cases.iter().map(|it| self.match_case(it)).collect()),
            Written::Rule(rule) => Rule(Box::new(self.rule(rule))),
            Written::Lambda(rule) => {
                self.scope(FreeVariables::of(&rule.left).names(), |this| Rule(Box::new(this.rule(rule))).at(span))
            }
            Written::Literal(value) => Literal(literal(value)),
            Written::QuotedCongruence(name, children) => {
                Congruence(self.head(name, true, children.len()), self.strategies(children))
            }
            Written::TupleCongruence(children) => Congruence(tuple_head(span), self.strategies(children)),
            Written::ListCongruence(elements, tail) => {
                ListCongruence(self.strategies(elements), tail.as_ref().map(|tail| self.boxed(tail)))
            }
            Written::AnnotationCongruence(term, list) => AnnotationCongruence(self.boxed(term), self.boxed(list)),
            Written::GenericCongruence(head, children) => GenericCongruence(self.boxed(head), self.boxed(children)),
            Written::Primitive(name, arguments) => {
                let terms = self.builds(&arguments.terms);
                Primitive(name.clone(), Arguments { terms, strategies: self.strategies(&arguments.strategies) })
            }
            Written::CallByName(name, arguments) => CallByName(self.build(name), self.arguments(None, arguments)),
            Written::ImportTerm(path) => self.import_term(path),
            Written::DynamicRules(definitions) => self.dynamic_rules(definitions),
            Written::RuleScope(rules, body) => self.rule_scope(rules, body),
            Written::Fork(first, merge, second) => {
                let merge = self.merge(merge);
                Fork(self.boxed(first), merge, self.boxed(second))
            }
            Written::Fixpoint(merge, body) => Fixpoint(self.merge(merge), self.boxed(body)),
            Written::Is(sort) => Is(Ascription::of(sort)),
            Written::Cast(sort) => Cast(Ascription::of(sort)),
            Written::Error => {
                self.gap();
                Error(Arguments::default())
            }
        }
    }

    fn building(&mut self, term: &syntax::Term) -> Strategy {
        StrategyKind::Build(self.build(term)).at(term.span)
    }

    fn matching(&mut self, pattern: &syntax::Term) -> Strategy {
        StrategyKind::Match(Box::new(self.matched(pattern))).at(pattern.span)
    }

    fn branch(&mut self, guard: &syntax::Strategy, then: Option<&syntax::Strategy>) -> Branch {
        Branch { guard: self.strategy(guard), then: then.map(|then| self.strategy(then)) }
    }

    fn scope<'n>(
        &mut self,
        names: impl IntoIterator<Item = &'n Name>,
        body: impl FnOnce(&mut Self) -> Strategy,
    ) -> StrategyKind {
        let (variables, body) = self.scoped(names, body);
        StrategyKind::Scope(variables, Box::new(body))
    }

    /// A chain of `else if` is one choice.
    fn conditional(&mut self, mut written: &Written, span: Span) -> StrategyKind {
        let (mut branches, mut last) = (Vec::new(), None);
        while let Written::If { condition, then, otherwise } = written {
            let guard = StrategyKind::Where(self.boxed(condition)).at(condition.span);
            branches.push(Branch { guard, then: Some(self.strategy(then)) });
            last = otherwise.as_deref();
            written = last.map_or(&Written::Id, |last| &last.kind);
        }
        StrategyKind::Choice(branches, last.map_or_else(|| Box::new(StrategyKind::Id.at(span)), |it| self.boxed(it)))
    }

    fn match_case(&mut self, case: &syntax::MatchCase) -> MatchCase {
        let (variables, (pattern, guard, body)) = self.scoped(&case.variables, |this| {
            (this.matched(&case.pattern), case.guard.as_ref().map(|it| this.strategy(it)), this.strategy(&case.body))
        });
        MatchCase { variables, pattern, guard, body }
    }

    /// Scopes none of the rule's variables.
    pub fn rule(&mut self, rule: &syntax::Rule) -> Rule {
        let mut contexts = Vec::new();
        let left = self.whole_pattern(&rule.left, &mut contexts);
        let contexts = self.with_own_variables(contexts, rule);
        let conditions = rule.conditions.iter().map(|condition| {
            let body = self.boxed(&condition.strategy);
            match condition.kind {
                ConditionKind::Where => StrategyKind::Where(body).at(condition.span),
                ConditionKind::With => StrategyKind::With(body).at(condition.span),
            }
        });
        let mut conditions: Vec<Strategy> = conditions.collect();
        let (temporaries, right) = self.scoped([], |this| {
            conditions.extend(this.rewrite_contexts(contexts, rule));
            this.build(&rule.right)
        });
        Rule { left, temporaries, conditions, right }
    }

    fn import_term(&mut self, path: &Name) -> StrategyKind {
        match &self.view.names.modules.imported_terms[&path.span] {
            Ok(term) => StrategyKind::ImportedTerm(term.clone()),
            Err(error) => {
                self.report(error.clone());
                StrategyKind::Error(Arguments::default())
            }
        }
    }
}

fn traversal(written: syntax::Traversal) -> Traversal {
    match written {
        syntax::Traversal::All => Traversal::All,
        syntax::Traversal::One => Traversal::One,
        syntax::Traversal::Some => Traversal::Some,
    }
}
