//! Strategy expressions other than calls and rules.

use stratego_base::Span;
use stratego_core::{Branch, Build, Callee, Constructor, Literal, Pattern, Position, Strategy, Traversal};
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self, StrategyKind};

use super::pattern::literal;
use super::steps::keeping_subject;
use super::{Lowering, Steps, scoped, sequence};
use crate::library::Reference;
use crate::sort::Sort;
use crate::walk::{FreeVariables, Visitor};

/// The two forms that take a term apart into two, and put it together again.
type Split<T> = fn(Box<T>, Box<T>) -> T;

impl Lowering<'_> {
    pub fn strategy(&mut self, strategy: &tree::Strategy) -> Strategy {
        self.nested(strategy.span, 1, |this| this.strategy_node(strategy)).unwrap_or(Strategy::Id)
    }

    /// A strategy that something else runs, any number of times.
    pub fn closure(&mut self, strategy: &tree::Strategy) -> Strategy {
        self.postponed(|this| this.strategy(strategy))
    }

    fn strategy_node(&mut self, strategy: &tree::Strategy) -> Strategy {
        let span = strategy.span;
        match &strategy.kind {
            StrategyKind::Id => Strategy::Id,
            StrategyKind::Fail => self.failure(span),
            StrategyKind::Call(name, None) => self.call(name, &tree::Arguments::default(), span),
            StrategyKind::Call(name, Some(arguments)) => self.call(name, arguments, span),
            StrategyKind::Match(pattern) => self.matching(pattern),
            StrategyKind::Build(term) => self.building(term),
            StrategyKind::Apply(body, term) => sequence([self.building(term), self.strategy(body)]),
            StrategyKind::MatchResult(body, pattern) => sequence([self.strategy(body), self.matching(pattern)]),
            StrategyKind::Assign { pattern, value } => sequence([self.building(value), self.matching(pattern)]),
            StrategyKind::Seq(steps) => sequence(self.strategies(steps)),
            StrategyKind::Choice(branches, otherwise) => self.guarded_choice(branches, otherwise),
            StrategyKind::RightChoice(alternatives) => self.right_choice(alternatives),
            StrategyKind::AndOr(parts) => self.and_or(parts, span),
            StrategyKind::Not(body) => self.choice(
                [body],
                |this, body| Branch { guard: this.strategy(body), then: this.failure(span) },
                |_| Strategy::Id,
            ),
            StrategyKind::Where(body) | StrategyKind::Test(body) => keeping_subject([self.strategy(body)]),
            StrategyKind::With(body) => self.with(body, span),
            StrategyKind::Traverse(traversal, body) => self.traversal(*traversal, body, span),
            StrategyKind::Path(0, body) => sequence([self.failure(span), self.strategy(body)]),
            StrategyKind::Path(child, body) => {
                Strategy::Path(*child, Box::new(self.strategy(body)), self.position(span))
            }
            StrategyKind::Rec(name, body) => self.rec(name, body),
            StrategyKind::Scope(Some(names), body) => self.with_variables(names, |this| this.strategy(body)),
            StrategyKind::Scope(None, body) => self.implicit_scope(body),
            StrategyKind::Let(definitions, body) => self.locals(definitions, body),
            StrategyKind::If { .. } => self.conditional(strategy),
            StrategyKind::Switch { subject, cases, otherwise } => {
                self.switch(subject, cases, otherwise.as_deref(), span)
            }
            StrategyKind::MatchSequential(cases) => self.match_sequential(cases, span),
            StrategyKind::Rule(rule) => self.rule(rule),
            StrategyKind::Lambda(rule) => {
                self.with_variables(FreeVariables::of(&rule.left).names(), |this| this.rule(rule))
            }
            StrategyKind::Literal(value) => Strategy::Match(Pattern::Literal(literal(value)), self.position(span)),
            StrategyKind::QuotedCongruence(name, children) => self.quoted_congruence(name, children, span),
            StrategyKind::TupleCongruence(children) => {
                Strategy::Congruence(tuple(), self.strategies(children), self.position(span))
            }
            StrategyKind::ListCongruence(elements, tail) => {
                let elements = self.strategies(elements);
                Strategy::ListCongruence(
                    elements,
                    tail.as_ref().map(|it| Box::new(self.strategy(it))),
                    self.position(span),
                )
            }
            StrategyKind::AnnotationCongruence(term, annotations) => {
                let parts = [self.strategy(term), self.strategy(annotations)];
                self.annotation_congruence(parts, span)
            }
            StrategyKind::GenericCongruence(head, children) => {
                let parts = [self.strategy(head), self.strategy(children)];
                self.split_congruence(parts, Pattern::Generic, Build::Generic, span)
            }
            StrategyKind::Primitive(name, arguments) => self.primitive(name, arguments, span),
            StrategyKind::CallByName(name, arguments) => self.call_by_name(name, arguments, span),
            StrategyKind::ImportTerm(path) => self.import_term(path),
            StrategyKind::DynamicRules(definitions) => self.dynamic_rules(definitions),
            StrategyKind::RuleScope(rules, body) => self.rule_scope(rules, body, span),
            StrategyKind::Fork(first, merge, second) => self.fork(first, merge, second),
            StrategyKind::Fixpoint(merge, body) => self.fixpoint(merge, body),
            StrategyKind::Is(written) => self.sort_test(written, span),
            StrategyKind::Cast(written) => {
                let message = format!("cast to `{}` failed in {}", self.source_text(written.span), self.whereabouts());
                Strategy::With {
                    body: Box::new(self.sort_test(written, span)),
                    message: message.into(),
                    at: self.position(span),
                }
            }
            StrategyKind::Error => {
                self.gap();
                Strategy::Id
            }
        }
    }

    pub(super) fn strategies(&mut self, strategies: &[tree::Strategy]) -> Vec<Strategy> {
        strategies.iter().map(|strategy| self.strategy(strategy)).collect()
    }

    fn failure(&mut self, span: Span) -> Strategy {
        self.environment.variables.flow.dead = true;
        Strategy::Fail(self.position(span))
    }

    pub(super) fn with(&mut self, body: &tree::Strategy, span: Span) -> Strategy {
        let keyword = if self.view.dialect == Dialect::Stratego2 { "'with'" } else { "with" };
        let message = format!("Internal error: {keyword} clause failed unexpectedly in {}", self.whereabouts());
        Strategy::With { body: Box::new(self.strategy(body)), message: message.into(), at: self.position(span) }
    }

    fn whereabouts(&self) -> String {
        format!("{} '{}'", if self.enclosing.is_rule { "rule" } else { "strategy" }, self.enclosing.name)
    }

    fn implicit_scope(&mut self, body: &tree::Strategy) -> Strategy {
        let inside = self.variables_outside_dynamic_rules(|found| found.strategy(body));
        let outer = std::mem::replace(&mut self.environment.outside_dynamic_rules, inside);
        let body = self.with_free_variables(|this| this.strategy(body));
        self.environment.outside_dynamic_rules = outer;
        body
    }

    /// Each branch, and the last resort, starts from the bindings before the choice.
    pub(super) fn choice<B>(
        &mut self,
        branches: impl IntoIterator<Item = B>,
        mut branch: impl FnMut(&mut Self, B) -> Branch,
        otherwise: impl FnOnce(&mut Self) -> Strategy,
    ) -> Strategy {
        let mut alternatives = self.environment.variables.flow.alternatives();
        let mut lowered = Vec::new();
        for written in branches {
            lowered.push(branch(self, written));
            self.environment.variables.flow.end_alternative(&mut alternatives);
        }
        let otherwise = otherwise(self);
        self.environment.variables.flow.join(alternatives);
        if lowered.is_empty() { otherwise } else { Strategy::Choice(lowered, Box::new(otherwise)) }
    }

    fn guarded_choice(&mut self, branches: &[tree::Branch], otherwise: &tree::Strategy) -> Strategy {
        let branch = |this: &mut Self, tree::Branch { guard, then }: &tree::Branch| Branch {
            guard: this.strategy(guard),
            then: then.as_ref().map_or(Strategy::Id, |then| this.strategy(then)),
        };
        self.choice(branches, branch, |this| this.strategy(otherwise))
    }

    fn right_choice(&mut self, alternatives: &[tree::Strategy]) -> Strategy {
        let Some((last, others)) = alternatives.split_first() else { return Strategy::Id };
        let branch = |this: &mut Self, guard| Branch { guard: this.strategy(guard), then: Strategy::Id };
        self.choice(others.iter().rev(), branch, |this| this.strategy(last))
    }

    /// `a <* b <* c` tries each in turn, and fails if all did. A flag saves writing any of them twice.
    fn and_or(&mut self, parts: &[tree::Strategy], span: Span) -> Strategy {
        let (succeeded, at) = (self.new_var(), self.position(span));
        let mut steps = Steps::default();
        for part in parts {
            let raise =
                [Strategy::Build(Build::Literal(Literal::Int(1)), at), Strategy::Match(Pattern::Var(succeeded), at)];
            steps.push(Strategy::guarded(self.closure(part), keeping_subject(raise), Strategy::Id));
        }
        scoped(vec![succeeded], steps.before(blamed_test(Strategy::Build(Build::Var(succeeded), at), at)))
    }

    /// A chain of `else if` is one choice.
    fn conditional(&mut self, mut strategy: &tree::Strategy) -> Strategy {
        let mut branches = Vec::new();
        let last = loop {
            let StrategyKind::If { condition, then, otherwise } = &strategy.kind else { break Some(strategy) };
            branches.push((condition, then));
            let Some(otherwise) = otherwise else { break None };
            strategy = otherwise;
        };
        self.choice(
            branches,
            |this, (test, then)| Branch { guard: keeping_subject([this.strategy(test)]), then: this.strategy(then) },
            |this| last.map_or(Strategy::Id, |last| this.strategy(last)),
        )
    }

    fn switch(
        &mut self,
        subject: &tree::Strategy,
        cases: &[tree::SwitchCase],
        otherwise: Option<&tree::Strategy>,
        span: Span,
    ) -> Strategy {
        let (selected, at) = (self.new_var(), self.position(span));
        let select = keeping_subject([self.strategy(subject), Strategy::Match(Pattern::Var(selected), at)]);
        let branch = |this: &mut Self, case: &tree::SwitchCase| Branch {
            guard: keeping_subject([Strategy::Build(Build::Var(selected), at), this.strategy(&case.test)]),
            then: this.strategy(&case.body),
        };
        let choice = self.choice(cases, branch, |this| match otherwise {
            Some(otherwise) => this.strategy(otherwise),
            None => this.failure(span),
        });
        scoped(vec![selected], sequence([select, choice]))
    }

    fn match_sequential(&mut self, cases: &[tree::MatchCase], span: Span) -> Strategy {
        let mut variables = Vec::new();
        let branch = |this: &mut Self, case: &tree::MatchCase| {
            this.open_scope(&case.variables);
            let matched = this.matching(&case.pattern);
            let guard = case.guard.as_ref().map_or(Strategy::Id, |guard| keeping_subject([this.strategy(guard)]));
            let branch = Branch { guard: sequence([matched, guard]), then: this.strategy(&case.body) };
            variables.extend(this.close_scope());
            branch
        };
        let choice = self.choice(cases, branch, |this| this.failure(span));
        scoped(variables, choice)
    }

    fn traversal(&mut self, traversal: tree::Traversal, body: &tree::Strategy, span: Span) -> Strategy {
        let (traversal, body) = match traversal {
            tree::Traversal::All => (Traversal::All, self.repeated("all", span, body, |this| this.closure(body))),
            tree::Traversal::Some => (Traversal::Some, self.repeated("some", span, body, |this| this.closure(body))),
            tree::Traversal::One => (Traversal::One, self.closure(body)),
        };
        Strategy::Traverse(traversal, Box::new(body), self.position(span))
    }

    /// `s1{s2}`
    pub(super) fn annotation_congruence(&mut self, parts: [Strategy; 2], span: Span) -> Strategy {
        self.split_congruence(parts, Pattern::Annotated, Build::Annotated, span)
    }

    fn split_congruence(
        &mut self,
        parts: [Strategy; 2],
        split: Split<Pattern>,
        join: Split<Build>,
        span: Span,
    ) -> Strategy {
        let at = self.position(span);
        let (old, new) = ([self.new_var(), self.new_var()], [self.new_var(), self.new_var()]);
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

    fn sort_test(&mut self, written: &tree::Type, span: Span) -> Strategy {
        let at = self.position(span);
        let test = Sort::of(written, &mut Vec::new()).test(&|_| Strategy::Id, at, &mut |sort, arguments| {
            self.check_parameter_count(arguments, written.span);
            Callee::Definition(self.refer(Reference::SortTest { sort: sort.clone(), arguments: arguments as u32 }))
        });
        blamed_test(test, at)
    }
}

/// `where(test)` for generated code, so that a trace blames what the user wrote.
fn blamed_test(test: Strategy, at: Position) -> Strategy {
    Strategy::guarded(keeping_subject([test]), Strategy::Id, Strategy::Fail(at))
}

pub(crate) fn tuple() -> Constructor {
    Constructor { name: "".into(), quoted: false }
}
