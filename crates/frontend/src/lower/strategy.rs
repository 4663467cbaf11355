//! Strategy expressions.

use stratego_base::Span;
use stratego_core::{Branch, Build, Callee, Intrinsic, Literal, Name, Pattern, Position, Strategy};
use stratego_syntax::Dialect;

use super::casts::with_locals;
use super::lowering::Lowering;
use super::search::Continuation;
use crate::resolve::tree::{self as resolved, Arguments, Head, MatchCase, StrategyKind};
use crate::types::{Check, Site};
use crate::unlinked::{Reference, Steps, keeping_subject, parameterless, scoped, sequence};

/// The two forms that take a term apart into two, and put it together again.
type Split<T> = fn(Box<T>, Box<T>) -> T;

impl Lowering<'_> {
    pub fn strategy(&mut self, strategy: &resolved::Strategy) -> Strategy {
        let span = strategy.span;
        let lowered = self.nested(span, 1, |this| this.strategy_kind(&strategy.kind, span)).unwrap_or(Strategy::Id);
        match (self.checks(Site::Input(strategy), span), self.checks(Site::Output(strategy), span)) {
            (None, None) => lowered,
            (before, after) => sequence([before, Some(lowered), after].into_iter().flatten()),
        }
    }

    pub fn strategies(&mut self, strategies: &[resolved::Strategy]) -> Vec<Strategy> {
        strategies.iter().map(|strategy| self.strategy(strategy)).collect()
    }

    fn strategy_kind(&mut self, kind: &StrategyKind, span: Span) -> Strategy {
        use StrategyKind as Kind;
        match kind {
            Kind::Id | Kind::OtherPlatform(_) | Kind::Error(_) => Strategy::Id,
            Kind::Fail => Strategy::Fail(self.position(span)),
            Kind::Call(callee, _, arguments) => {
                let (callee, at) = (self.callee(callee), self.position(span));
                self.with_arguments(arguments, |_, strategies, terms| Strategy::Call { callee, strategies, terms, at })
            }
            Kind::Reference(callee) => parameterless(self.callee(callee), self.position(span)),
            Kind::Congruence(head, children) => {
                self.congruence(head, children.len(), span, &mut |this, index| this.strategy(&children[index]))
            }
            Kind::CongruenceReference(head, arity) => self.congruence_reference(head, *arity, span),
            Kind::Match(pattern) => self.matching(pattern),
            Kind::Build(term) => self.building(term),
            Kind::Literal(value) => Strategy::Match(Pattern::Literal(value.clone()), self.position(span)),
            Kind::Seq(steps) => {
                let mut sequence = Continuation::default();
                self.steps_into(steps, &mut sequence);
                self.finish(sequence)
            }
            Kind::Choice(branches, otherwise) => self.choice(branches, otherwise, |guard| guard),
            Kind::AndOr(parts) => self.and_or(parts, span),
            Kind::Not(body) => {
                Strategy::guarded(self.strategy(body), Strategy::Fail(self.position(span)), Strategy::Id)
            }
            Kind::Where(body) => keeping_subject([self.strategy(body)]),
            Kind::With(body) => {
                let keyword = if self.current.dialect == Dialect::Stratego2 { "'with'" } else { "with" };
                let body = self.strategy(body);
                self.aborting(body, &format!("Internal error: {keyword} clause failed unexpectedly"), span)
            }
            Kind::Traverse(which, body) => {
                Strategy::Traverse(*which, Box::new(self.strategy(body)), self.position(span))
            }
            Kind::Path(0, _) => Strategy::Fail(self.position(span)),
            Kind::Path(child, body) => Strategy::Path(*child, Box::new(self.strategy(body)), self.position(span)),
            Kind::Rec(local, body) => self.rec(*local, body),
            Kind::Scope(variables, body) => scoped(self.declare_all(variables), self.strategy(body)),
            Kind::Let(definitions, body) => self.let_in(definitions, body),
            Kind::Switch(subject, branches, otherwise) => self.switch(subject, branches, otherwise, span),
            Kind::MatchSequential(cases) => self.match_sequential(cases, span),
            Kind::Rule(rule) => self.rule(rule, &[]),
            Kind::ListCongruence(elements, tail) => {
                let (elements, at) = (self.strategies(elements), self.position(span));
                Strategy::ListCongruence(elements, tail.as_ref().map(|tail| Box::new(self.strategy(tail))), at)
            }
            Kind::AnnotationCongruence(term, annotations) => {
                let parts = [self.strategy(term), self.strategy(annotations)];
                self.split_congruence(parts, Pattern::Annotated, Build::Annotated, span)
            }
            Kind::GenericCongruence(head, children) => {
                let parts = [self.strategy(head), self.strategy(children)];
                self.split_congruence(parts, Pattern::Generic, Build::Generic, span)
            }
            Kind::Primitive(name, arguments) => self.with_arguments(arguments, |this, strategies, terms| {
                this.primitive(&name.text, strategies, terms, span)
            }),
            Kind::CallByName(name, arguments) => {
                let (mut steps, at) = (Steps::default(), self.position(span));
                let name = self.build(name, &mut steps);
                let call = |_: &mut Self, strategies, terms| Strategy::CallByName { name, strategies, terms, at };
                steps.before(self.with_arguments(arguments, call))
            }
            Kind::ImportedTerm(term) => Strategy::Build(Build::Data(term.clone()), self.position(span)),
            Kind::DynamicRule(definition) => self.dynamic_rule(definition, span),
            Kind::RuleScope(rules, body) => self.rule_scope(rules, body, span),
            Kind::ComputedRuleScope(names, body) => self.library_call("dr-scopes", &[body], &[names], span),
            Kind::Fork(first, merge, second) => {
                let names = [&merge.intersect, &merge.unite];
                self.library_call("dr-fork-and-intersect-union", &[first, second], &names, merge.span)
            }
            Kind::Fixpoint(merge, body) => {
                self.library_call("dr-fix-and-intersect-union", &[body], &[&merge.intersect, &merge.unite], merge.span)
            }
            Kind::Is(tested) => self.type_test(&tested.ascribed, span),
            Kind::Cast(tested) => self.cast(&tested.ascribed, span),
            Kind::Abort(message) => self.aborting(Strategy::Fail(self.position(span)), message, span),
        }
    }

    /// The search of a match covers the rest of its sequence, also where the match is the end of a `p := t`.
    fn steps_into(&mut self, steps: &[resolved::Strategy], sequence: &mut Continuation) {
        for step in steps {
            match &step.kind {
                StrategyKind::Seq(inner) => _ = self.nested(step.span, 1, |this| this.steps_into(inner, sequence)),
                StrategyKind::Match(pattern) => self.matching_into(pattern, sequence),
                _ => sequence.push(self.strategy(step)),
            }
        }
    }

    fn callee(&mut self, callee: &resolved::Callee) -> Callee {
        use resolved::Callee::*;
        Callee::Definition(match callee {
            Local(local) => return Callee::Var(self.strategy_var(*local)),
            Program(signature) | Standard(signature) => self.refer(Reference::Named(signature.clone())),
            AlwaysStandard(signature) => self.refer(Reference::Standard(signature.clone())),
            Previous => self.refer(Reference::Previous),
        })
    }

    /// Runs the wraps in the term arguments, and then the call.
    fn with_arguments(
        &mut self,
        arguments: &Arguments,
        call: impl FnOnce(&mut Self, Vec<Strategy>, Vec<Build>) -> Strategy,
    ) -> Strategy {
        let mut steps = Steps::default();
        let terms = arguments.terms.iter().map(|term| self.build(term, &mut steps)).collect();
        let mut proxies = Vec::new();
        let strategies = arguments.strategies.iter().map(|argument| match self.casts.at(Site::Argument(argument)) {
            [Check::Proxy(proxy, span)] => {
                let passed = self.strategy(argument);
                self.proxied(passed, proxy, *span, &mut proxies)
            }
            _ => self.strategy(argument),
        });
        let strategies = strategies.collect();
        steps.before(with_locals(proxies, call(self, strategies, terms)))
    }

    fn library_call(
        &mut self,
        name: &str,
        strategies: &[&resolved::Strategy],
        terms: &[&resolved::Build],
        span: Span,
    ) -> Strategy {
        let mut steps = Steps::default();
        let terms = terms.iter().map(|term| self.build(term, &mut steps)).collect();
        let strategies = strategies.iter().map(|strategy| self.strategy(strategy)).collect();
        steps.before(self.standard(name, strategies, terms, span))
    }

    fn primitive(&mut self, name: &Name, strategies: Vec<Strategy>, terms: Vec<Build>, span: Span) -> Strategy {
        let at = self.position(span);
        match Intrinsic::named(name, strategies.len(), terms.len()) {
            Some(which) => Strategy::Intrinsic { which, strategies, terms, at },
            // A native function cannot call strategies, so the library defines those primitives that take some.
            None if !strategies.is_empty() => self.standard(name, strategies, terms, span),
            None if terms.is_empty()
                && let Some(constant) = self.defines.strategy(name, at) =>
            {
                constant
            }
            None => Strategy::Primitive { name: name.clone(), terms, at },
        }
    }

    /// `with(body)`, with a message that says which definition it is in.
    fn aborting(&self, body: Strategy, what: &str, span: Span) -> Strategy {
        Strategy::With { body: Box::new(body), message: self.in_definition(what), at: self.position(span) }
    }

    pub fn in_definition(&self, what: &str) -> Name {
        let kind = if self.current.is_rule { "rule" } else { "strategy" };
        format!("{what} in {kind} '{}'", self.current.name).into()
    }

    fn choice(
        &mut self,
        branches: &[resolved::Branch],
        otherwise: &resolved::Strategy,
        test: impl Fn(Strategy) -> Strategy,
    ) -> Strategy {
        let branch = |branch: &resolved::Branch| Branch {
            guard: test(self.strategy(&branch.guard)),
            then: branch.then.as_ref().map_or(Strategy::Id, |then| self.strategy(then)),
        };
        choice_of(branches.iter().map(branch).collect(), self.strategy(otherwise))
    }

    /// `a <* b <* c` tries each in turn, and fails if all did. A flag saves writing any of them twice.
    fn and_or(&mut self, parts: &[resolved::Strategy], span: Span) -> Strategy {
        let (succeeded, at) = (self.temporary(), self.position(span));
        let mut steps = Steps::default();
        for part in parts {
            let raise =
                [Strategy::Build(Build::Literal(Literal::Int(1)), at), Strategy::Match(Pattern::Var(succeeded), at)];
            steps.push(Strategy::guarded(self.strategy(part), keeping_subject(raise), Strategy::Id));
        }
        scoped(vec![succeeded], steps.before(blamed_test(Strategy::Build(Build::Var(succeeded), at), at)))
    }

    fn switch(
        &mut self,
        subject: &resolved::Strategy,
        branches: &[resolved::Branch],
        otherwise: &resolved::Strategy,
        span: Span,
    ) -> Strategy {
        let (selected, at) = (self.temporary(), self.position(span));
        let select = keeping_subject([self.strategy(subject), Strategy::Match(Pattern::Var(selected), at)]);
        let on_selected = |test| keeping_subject([Strategy::Build(Build::Var(selected), at), test]);
        scoped(vec![selected], sequence([select, self.choice(branches, otherwise, on_selected)]))
    }

    fn match_sequential(&mut self, cases: &[MatchCase], span: Span) -> Strategy {
        let mut variables = Vec::new();
        let branch = |case: &MatchCase| {
            variables.extend(self.declare_all(&case.variables));
            let matched = self.matching(&case.pattern);
            let guard = case.guard.as_ref().map_or(Strategy::Id, |guard| keeping_subject([self.strategy(guard)]));
            Branch { guard: sequence([matched, guard]), then: self.strategy(&case.body) }
        };
        let choice = choice_of(cases.iter().map(branch).collect(), Strategy::Fail(self.position(span)));
        scoped(variables, choice)
    }

    /// Passes a definition that does what the congruence does.
    fn congruence_reference(&mut self, head: &Head, arity: usize, span: Span) -> Strategy {
        let helper = self.helper(head.name.text.clone(), |this| {
            let mut clause = this.empty_clause(span);
            clause.strategy_params.extend((0..arity).map(|_| this.temporary_strategy()));
            let mut parameter =
                |_: &mut Self, index: usize| parameterless(Callee::Var(clause.strategy_params[index]), clause.at);
            clause.body = this.congruence(head, arity, span, &mut parameter);
            clause
        });
        parameterless(Callee::Definition(helper), self.position(span))
    }

    /// `s1{s2}` or `s1#(s2)`.
    pub fn split_congruence(
        &mut self,
        parts: [Strategy; 2],
        split: Split<Pattern>,
        join: Split<Build>,
        span: Span,
    ) -> Strategy {
        let at = self.position(span);
        let (old, new) = ([self.temporary(), self.temporary()], [self.temporary(), self.temporary()]);
        let mut steps = Steps::default();
        let [first, second] = old.map(|var| Box::new(Pattern::Var(var)));
        steps.push(Strategy::Match(split(first, second), at));
        for (index, part) in parts.into_iter().enumerate() {
            let store = Strategy::Match(Pattern::Var(new[index]), at);
            steps.push(sequence([Strategy::Build(Build::Var(old[index]), at), part, store]));
        }
        let [first, second] = new.map(|var| Box::new(Build::Var(var)));
        scoped([old, new].concat(), steps.before(Strategy::Build(join(first, second), at)))
    }
}

fn choice_of(branches: Vec<Branch>, otherwise: Strategy) -> Strategy {
    if branches.is_empty() { otherwise } else { Strategy::Choice(branches, Box::new(otherwise)) }
}

/// `where(test)` for generated code, so that a trace blames what the user wrote.
fn blamed_test(test: Strategy, at: Position) -> Strategy {
    Strategy::guarded(keeping_subject([test]), Strategy::Id, Strategy::Fail(at))
}
