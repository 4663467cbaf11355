//! Strategy expressions other than calls and congruences.

use stratego_base::{Diagnostic, Span, with_stack};

use super::checker::{Checker, Expected};
use super::convert::described;
use super::variables::{Changes, State};
use crate::codes;
use crate::interface::{Function, Type};
use crate::resolve::tree::{Arguments, Ascription, Branch, MatchCase, Merge, PatternKind, Strategy, StrategyKind};

impl Checker<'_> {
    /// Gives the type of the result.
    pub fn strategy(&mut self, strategy: &Strategy, subject: &Type) -> Type {
        let subject = self.refined(subject);
        with_stack(|| self.strategy_kind(strategy, subject))
    }

    fn strategy_kind(&mut self, strategy: &Strategy, subject: Type) -> Type {
        use StrategyKind::*;
        match &strategy.kind {
            Id | OtherPlatform(_) => subject,
            Fail => Type::Empty,
            Abort(_) | ImportedTerm(_) | Reference(_) | CongruenceReference(..) => Type::Dynamic,
            Call(callee, name, arguments) => self.named_call(strategy, callee, name, arguments, &subject),
            Congruence(..) | ListCongruence(..) | AnnotationCongruence(..) | GenericCongruence(..) | Literal(_) => {
                self.congruence(strategy, &subject)
            }
            Traverse(which, body) => self.traversal(strategy, Some(*which), body, &subject),
            Path(_, body) => self.traversal(strategy, None, body, &subject),
            Match(pattern) => self.matched(pattern, &Expected::new(subject, None)),
            Build(term) => self.build_any(term, &subject),
            Seq(steps) => steps.iter().fold(subject, |subject, step| self.strategy(step, &subject)),
            Choice(branches, otherwise) => self.choice(strategy, branches, otherwise, None, &subject),
            Switch(selector, branches, otherwise) => {
                let selected = self.strategy(selector, &subject);
                self.choice(strategy, branches, otherwise, Some(&selected), &subject)
            }
            AndOr(parts) => parts.iter().fold(subject, |subject, part| {
                let result = self.perhaps(part, &subject);
                self.join_results(strategy.span, &[(subject, strategy.span), (result, part.span)])
            }),
            Not(body) => {
                self.perhaps(body, &subject);
                subject
            }
            Where(body) | With(body) => {
                self.strategy(body, &subject);
                subject
            }
            Scope(variables, body) => {
                variables.iter().for_each(|&variable| self.current.variables.set(variable, State::Unbound));
                self.strategy(body, &subject)
            }
            Rec(local, body) => self.rec(*local, body, &subject),
            Let(definitions, body) => {
                self.local_definitions(definitions);
                self.strategy(body, &subject)
            }
            MatchSequential(cases) => self.match_sequential(cases, &subject, strategy.span),
            Rule(rule) => {
                let left = self.whole_pattern(&rule.left, &Expected::new(subject, None));
                self.after_left_side(rule, &left, &Expected::ANY)
            }
            Primitive(_, arguments) | Error(arguments) | CallByName(_, arguments) => {
                self.untyped_arguments(arguments, &subject);
                Type::Empty
            }
            DynamicRule(definition) => {
                self.dynamic_rule(definition, &subject);
                subject
            }
            RuleScope(rules, body) => {
                rules.iter().filter_map(|(_, label)| label.as_ref()).for_each(|it| _ = self.build_any(it, &subject));
                self.strategy(body, &subject)
            }
            ComputedRuleScope(names, body) => {
                self.build_any(names, &subject);
                self.strategy(body, &subject)
            }
            Fork(first, merge, second) => {
                self.rule_names(merge, &subject);
                let between = self.strategy(first, &subject);
                self.strategy(second, &between)
            }
            Fixpoint(merge, body) => {
                self.rule_names(merge, &subject);
                self.strategy(body, &subject)
            }
            Is(tested) => self.type_test(tested, &subject),
            Cast(tested) => self.written_cast(tested, &subject),
        }
    }

    pub fn untyped_arguments(&mut self, arguments: &Arguments, subject: &Type) {
        let function = Function::dynamic((arguments.strategies.len(), arguments.terms.len()));
        let strategies = Vec::from_iter(&arguments.strategies);
        self.arguments(&function, &strategies, &arguments.terms, &mut Default::default(), subject, None);
    }

    fn rule_names(&mut self, merge: &Merge, subject: &Type) {
        [&merge.intersect, &merge.unite].into_iter().for_each(|names| _ = self.build_any(names, subject));
    }

    /// Checks something that ends in `last`, and takes back what it showed about the variables.
    pub fn branch(&mut self, last: &Strategy, check: impl FnOnce(&mut Self) -> Type) -> (Type, Changes) {
        let (mark, open_subject) = (self.current.variables.mark(), self.unfixed_subject());
        let result = check(self);
        let result = self.as_preserved(open_subject, result, last);
        (result, self.current.variables.undo(mark))
    }

    /// Checks a strategy that may not run, or may fail without consequence.
    pub fn perhaps(&mut self, strategy: &Strategy, subject: &Type) -> Type {
        let (result, changes) = self.branch(strategy, |this| this.strategy(strategy, subject));
        self.current.variables.merge(vec![changes, Changes::default()], &self.subtyping);
        result
    }

    /// In a `switch`, the guards test `selected`, and what follows them runs on the subject.
    fn choice(
        &mut self,
        whole: &Strategy,
        branches: &[Branch],
        otherwise: &Strategy,
        selected: Option<&Type>,
        subject: &Type,
    ) -> Type {
        let (mut results, mut changes) = (Vec::new(), Vec::new());
        let all = branches.iter().map(|it| (&it.guard, it.then.as_ref())).chain([(otherwise, None)]);
        for (guard, then) in all {
            let last = then.unwrap_or(guard);
            let (result, changed) = self.branch(last, |this| {
                let Some(then) = then else { return this.strategy(guard, subject) };
                let tested = this.strategy(guard, selected.unwrap_or(subject));
                this.strategy(then, selected.map_or(&tested, |_| subject))
            });
            results.push((result, last.span));
            changes.push(changed);
        }
        self.current.variables.merge(changes, &self.subtyping);
        match self.common_type(&results) {
            Ok(joined) => joined,
            Err(_) if only_tests(whole) => subject.clone(),
            Err(_) => self.join_results(whole.span, &results),
        }
    }

    /// The error is the index of the first result that has no join with those before it.
    fn common_type(&self, results: &[(Type, Span)]) -> Result<Type, (Type, usize)> {
        results.iter().enumerate().try_fold(Type::Empty, |joined, (index, (result, _))| {
            self.subtyping.join(&joined, result).ok_or((joined, index))
        })
    }

    fn join_results(&mut self, whole: Span, results: &[(Type, Span)]) -> Type {
        self.common_type(results).unwrap_or_else(|(earlier, index)| {
            let (earlier, (odd, at)) = (described(&earlier), &results[index]);
            let title = format!("the branches of this choice give {earlier} and {}", described(odd));
            let mut warning = Diagnostic::warning(&codes::NO_JOIN, title).label(whole, "so its type is `?`");
            warning = match *at == whole {
                true => warning.note("where no branch applies, the subject is the result"),
                false => warning.label(*at, format!("this gives {}", described(odd))),
            };
            self.report(
                warning.help("make the branches give one type; or, if this is meant, end one of them in `is(?)`"),
            );
            Type::Dynamic
        })
    }

    fn match_sequential(&mut self, cases: &[MatchCase], subject: &Type, span: Span) -> Type {
        self.report(
            Diagnostic::error(&codes::NOT_TYPABLE, "Stratego 2 has no `match sequential`")
                .label(span, "this is a compiler's internal form")
                .help("write a choice between matches: `?p1 < s1 + ?p2 < s2 + fail`"),
        );
        let check = |case: &MatchCase| {
            self.branch(&case.body, |this| {
                let left = this.matched(&case.pattern, &Expected::new(subject.clone(), None));
                case.guard.iter().for_each(|guard| _ = this.strategy(guard, &left));
                this.strategy(&case.body, &left)
            })
        };
        let changes = cases.iter().map(check).map(|(_, changes)| changes).collect();
        self.current.variables.merge(changes, &self.subtyping);
        Type::Empty
    }

    /// `is(T)`
    fn type_test(&mut self, Ascription { ascribed, span }: &Ascription, subject: &Type) -> Type {
        if !self.is_testable(ascribed, *span) {
            return Type::Empty;
        }
        if let (&Type::Preserved(preserved), true) = (subject, ascribed.is_wholly_static()) {
            self.fix(preserved, ascribed, None);
        } else if !self.subtyping.share_a_term(subject, ascribed) {
            let title = format!("{} is never a `{ascribed}`", described(subject));
            self.report(Diagnostic::error(&codes::TYPE_MISMATCH, title).label(*span, "so this test always fails"));
            return Type::Empty;
        }
        ascribed.clone()
    }

    /// `cast(T)`
    fn written_cast(&mut self, Ascription { ascribed, span }: &Ascription, subject: &Type) -> Type {
        if !self.is_testable(ascribed, *span) {
            return Type::Empty;
        }
        if !ascribed.is_dynamic() && *subject != Type::Empty && !self.subtyping.fits(ascribed, subject) {
            let title = format!("cannot cast {} to `{ascribed}`", described(subject));
            self.report(
                Diagnostic::error(&codes::TYPE_MISMATCH, title)
                    .label(*span, "this is no subtype of the subject's type")
                    .note("a cast goes from a type to one of its subtypes, or from `?`"),
            );
            return Type::Empty;
        }
        ascribed.clone()
    }

    fn is_testable(&mut self, tested: &Type, span: Span) -> bool {
        if tested.has_variables() {
            self.report(
                Diagnostic::error(&codes::UNTESTABLE_TYPE, format!("cannot test for `{tested}`"))
                    .label(span, "this has a type variable")
                    .note("what a type variable stands for is not known when the program runs")
                    .help("write `?` for any type"),
            );
        }
        !tested.has_variables()
    }
}

/// Whether the result is always the subject.
fn only_tests(strategy: &Strategy) -> bool {
    use StrategyKind::*;
    with_stack(|| match &strategy.kind {
        Id | Fail | Literal(_) | Not(_) | Where(_) | With(_) | Is(_) => true,
        Match(matched) => {
            let mut waiting = vec![&matched.pattern];
            while let Some(pattern) = waiting.pop() {
                if matches!(pattern.kind, PatternKind::Projection(_) | PatternKind::After(..)) {
                    return false;
                }
                waiting.extend(pattern.children());
            }
            true
        }
        Seq(steps) => steps.iter().all(only_tests),
        Choice(branches, otherwise) => {
            branches.iter().flat_map(|it| [&it.guard].into_iter().chain(&it.then)).chain([&**otherwise]).all(only_tests)
        }
        _ => false,
    })
}
