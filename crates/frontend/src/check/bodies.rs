//! The walk over a definition, in the order in which its parts run.

use std::mem;

use stratego_base::{Diagnostic, with_stack};
use stratego_core::{Literal, Traversal};
use stratego_syntax::tree::Name;

use super::checker::Checker;
use crate::codes;
use crate::interface::Unit;
use crate::interface::dynamic::Mention;
use crate::resolve::Target;
use crate::resolve::tree::{
    Arguments, Body, Branch, Build, BuildKind, Callee, Clause, DynamicAction, DynamicDefinition, DynamicLabel,
    DynamicOperation, LocalId, Match, Pattern, PatternKind, QuotationPart, Rule, Strategy, StrategyKind, TermParameter,
    Variable,
};

/// Library strategies that never return.
const ENDING: [&str; 8] = [
    "exit",
    "xtc-exit",
    "fatal-err",
    "fatal-err-msg",
    "fatal-error",
    "giving-up",
    "report-failure",
    "report-with-failure",
];

/// Library strategies whose argument builds a message.
const MESSAGING: [&str; 4] = ["debug", "say", "echo", "log"];

impl<'a> Checker<'a> {
    /// `local` is what a clause in a `let` defines.
    pub fn clause(&mut self, clause: &Clause, local: Option<LocalId>) {
        self.parameters.clause(clause, local);
        self.with_parameters(clause, |this| match &clause.body {
            Body::Rule(rule) => this.rule(rule, &clause.term_parameters, Self::build),
            _ => this.body(clause),
        });
    }

    fn with_parameters(&mut self, clause: &Clause, check: impl FnOnce(&mut Self)) {
        let parameters = clause.term_parameters.iter().filter_map(|parameter| match parameter {
            TermParameter::Variable(variable) => Some(*variable),
            TermParameter::Pattern(_) => None,
        });
        let variables: Vec<_> = clause.variables.iter().copied().chain(parameters.clone().map(|it| it.id)).collect();
        self.scope(&variables, |this| {
            parameters.for_each(|parameter| this.receive(parameter));
            check(this);
        });
    }

    fn body(&mut self, clause: &Clause) {
        self.parameter_patterns(&clause.term_parameters);
        match &clause.body {
            Body::Strategy(body) => self.strategy(body),
            // Stratego/XT compiles like texts of one dynamic rule once, and so overlooks an unbound variable on the right
            // of the later ones. Its own compiler depends on that.
            Body::Rule(rule) if self.has_several_sites(&clause.name) => {
                self.rule(rule, &[], |this, right| this.deferred(|this| this.build(right)));
            }
            Body::Rule(rule) => self.rule(rule, &[], Self::build),
            Body::Predicate(pattern) => {
                self.matched(pattern);
                // Nothing could use its variables, so their names only say what stands there.
                clause.variables.iter().for_each(|&variable| self.uses(variable).other_uses += 1);
            }
        }
    }

    fn has_several_sites(&self, rule: &Name) -> bool {
        let names = self.view.names;
        let declarations = names.shared.mentions(&rule.text).iter().flat_map(|&it| &names.modules.header(it).dynamic);
        declarations.filter(|it| it.rule == rule.text && it.mention != Mention::Undefinition).nth(1).is_some()
    }

    fn rule(&mut self, rule: &Rule, parameters: &[TermParameter], right: impl FnOnce(&mut Self, &Build)) {
        self.current.patterns += 1;
        self.pattern(&rule.left);
        self.parameter_patterns(parameters);
        self.scope(&rule.temporaries, |this| {
            this.strategies(&rule.conditions);
            right(this, &rule.right);
        });
    }

    fn parameter_patterns(&mut self, parameters: &[TermParameter]) {
        for parameter in parameters {
            if let TermParameter::Pattern(pattern) = parameter {
                self.matched(pattern);
            }
        }
    }

    pub fn strategy(&mut self, strategy: &Strategy) {
        use StrategyKind::*;
        with_stack(|| match &strategy.kind {
            Id | Literal(_) | Reference(_) | CongruenceReference(..) | ImportedTerm(_) => {}
            Is(_) | Cast(..) | Abort(_) => {}
            Fail => self.current.flow.is_dead = true,
            Call(callee, name, arguments) => {
                self.parameters.call(callee, arguments, strategy.span);
                self.call(callee, name, arguments);
            }
            Match(pattern) => self.matched(pattern),
            Build(term) => self.build(term),
            Seq(parts) | Congruence(_, parts) => self.strategies(parts),
            ListCongruence(elements, tail) => self.strategies(elements.iter().chain(tail.as_deref())),
            AnnotationCongruence(first, second) | GenericCongruence(first, second) => {
                self.strategies([&**first, &**second]);
            }
            Choice(branches, otherwise) => self.branches(branches, otherwise),
            Switch(subject, branches, otherwise) => {
                self.strategy(subject);
                self.branches(branches, otherwise);
            }
            MatchSequential(cases) => self.choice(
                cases,
                |this, case| {
                    this.scope(&case.variables, |this| {
                        this.matched(&case.pattern);
                        this.strategies(case.guard.iter().chain([&case.body]));
                    })
                },
                |this| this.current.flow.is_dead = true,
            ),
            AndOr(parts) => parts.iter().for_each(|part| self.closure(part)),
            Not(body) => {
                let fail_after = |this: &mut Self, body| {
                    this.strategy(body);
                    this.current.flow.is_dead = true;
                };
                self.choice([&**body], fail_after, |_| {});
            }
            Where(body) | With(body) => self.strategy(body),
            Path(child, body) => {
                self.current.flow.is_dead |= *child == 0;
                self.strategy(body);
            }
            Traverse(Traversal::All, body) => self.repeated("all", strategy.span, body),
            Traverse(Traversal::Some, body) => self.repeated("some", strategy.span, body),
            Traverse(Traversal::One, body) => self.closure(body),
            Rec(local, body) => self.local_definition(*local, |this| this.strategy(body)),
            Let(definitions, body) => {
                definitions.iter().for_each(|(local, clause)| {
                    self.local_definition(*local, |this| this.clause(clause, Some(*local)))
                });
                self.strategy(body);
            }
            Scope(variables, body) => self.scope(variables, |this| this.strategy(body)),
            Rule(rule) => self.rule(rule, &[], Self::build),
            Primitive(_, arguments) | Error(arguments) => self.arguments(arguments),
            CallByName(name, arguments) => {
                self.build(name);
                self.arguments(arguments);
            }
            DynamicRule(definition) => self.dynamic_rule(definition),
            RuleScope(rules, body) => {
                rules.iter().filter_map(|(_, label)| label.as_ref()).for_each(|label| self.build(label));
                self.strategy(body);
            }
            ComputedRuleScope(names, body) => {
                self.build(names);
                self.strategy(body);
            }
            Fork(first, merge, second) => {
                [&merge.intersect, &merge.unite].into_iter().for_each(|names| self.build(names));
                self.strategies([&**first, &**second]);
            }
            Fixpoint(merge, body) => {
                [&merge.intersect, &merge.unite].into_iter().for_each(|names| self.build(names));
                self.closure(body);
            }
            // It is read just for the variables that it uses.
            OtherPlatform(strategies) => {
                let (reported, had_errors) = (self.diagnostics.len(), self.current.has_errors);
                strategies.iter().for_each(|strategy| self.closure(strategy));
                self.diagnostics.truncate(reported);
                self.current.has_errors = had_errors;
            }
        });
    }

    fn strategies<'s>(&mut self, strategies: impl IntoIterator<Item = &'s Strategy>) {
        strategies.into_iter().for_each(|strategy| self.strategy(strategy));
    }

    /// A strategy that something else runs, any number of times.
    pub fn closure(&mut self, strategy: &Strategy) {
        self.deferred(|this| this.strategy(strategy));
    }

    fn branches(&mut self, branches: &[Branch], otherwise: &Strategy) {
        let branch =
            |this: &mut Self, branch: &Branch| this.strategies([&branch.guard].into_iter().chain(&branch.then));
        self.choice(branches, branch, |this| this.strategy(otherwise));
    }

    fn arguments(&mut self, arguments: &Arguments) {
        arguments.terms.iter().for_each(|term| self.build(term));
        arguments.strategies.iter().for_each(|strategy| self.closure(strategy));
    }

    fn call(&mut self, callee: &Callee, name: &Name, arguments: &Arguments) {
        match callee {
            Callee::Previous => self.arguments(arguments),
            Callee::Local(local) => {
                self.check_recursion(*local, name);
                self.arguments(arguments);
            }
            Callee::Program(signature) => {
                self.arguments(arguments);
                let definition = self.view.strategy(signature).map(|meaning| meaning.target);
                self.current.flow.is_dead |= ENDING.contains(&&*name.text) || self.never_returns(definition);
            }
            Callee::Standard(_) | Callee::AlwaysStandard(_) => {
                arguments.terms.iter().for_each(|term| self.build(term));
                for argument in &arguments.strategies {
                    self.check_message(name, argument);
                    self.library_argument(name, argument);
                }
                self.current.flow.is_dead |= ENDING.contains(&&*name.text);
            }
        }
    }

    /// Whether this is a user's way of giving up, such as `die = log(..); <exit> 1`.
    fn never_returns(&self, definition: Option<Target>) -> bool {
        let Some(Target::Definition(group)) = definition else { return false };
        let [only] = group.written[..] else { return false };
        if only.module.unit != Unit::Source {
            return false;
        }
        let clause = &self.program.modules[only.module.index].definitions[only.index].clause;
        let Some(Clause { body: Body::Strategy(body), .. }) = clause else { return false };
        let mut last = body;
        loop {
            last = match &last.kind {
                StrategyKind::Seq(steps) if let Some(last) = steps.last() => last,
                StrategyKind::Call(_, name, _) => return ENDING.contains(&&*name.text),
                other => return matches!(other, StrategyKind::Fail),
            };
        }
    }

    fn check_message(&mut self, callee: &Name, argument: &Strategy) {
        if matches!(argument.kind, StrategyKind::Literal(Literal::String(_))) && MESSAGING.contains(&&*callee.text) {
            let (callee, string) = (&callee.text, self.view.names.modules.sources.text(argument.span));
            self.diagnostics.push(
                Diagnostic::warning(&codes::STRING_AS_STRATEGY, format!("this string is not a message for `{callee}`"))
                    .label(argument.span, "as a strategy, a string only matches itself")
                    .help(format!("build it: `{callee}(!{string})`"))
                    .replace_with(&format!("!{string}")),
            );
        }
    }

    fn dynamic_rule(&mut self, definition: &DynamicDefinition) {
        if let Some(DynamicLabel::At(label) | DynamicLabel::Add(label)) = &definition.label {
            self.build(label);
        }
        let Some(action) = &definition.action else { return };
        action.captures.iter().for_each(|capture| self.capture(&capture.value));
        if action.operation != DynamicOperation::Add {
            self.check_key(action);
        }
        self.parameters.clause(&action.text, None);
        let was_dead = mem::take(&mut self.current.flow.is_dead);
        self.with_parameters(&action.text, |this| {
            for capture in &action.captures {
                this.receive(Variable { id: capture.variable, span: capture.value.span });
            }
            this.body(&action.text);
        });
        self.current.flow.is_dead = was_dead;
        action.depends_on.iter().for_each(|dependencies| self.build(dependencies));
    }

    /// The key of a dynamic rule is read off the subject without a search, so it has a hole for such a list.
    fn check_key(&mut self, action: &DynamicAction) {
        let mut waiting = Vec::from_iter(action.text.body.left_side().map(|left| (left, false)));
        while let Some((pattern, is_searched)) = waiting.pop() {
            if let PatternKind::Variable(variable) = pattern.kind
                && is_searched
                && action.captures.iter().any(|capture| capture.variable == variable.id)
            {
                let title = format!("`{}` is no part of this dynamic rule's key", self.name(variable.id).text);
                self.diagnostics.push(
                    Diagnostic::warning(&codes::LIST_PATTERN, title)
                        .label(variable.span, "it stands in a list that has a list variable before its end")
                        .note("the rule for one value therefore replaces that for another")
                        .help("define the rule with `:+` to keep both"),
                );
            }
            let is_searched = is_searched || matches!(pattern.kind, PatternKind::Concat(_));
            waiting.extend(pattern.children().map(|child| (child, is_searched)));
        }
    }

    fn capture(&mut self, value: &Build) {
        self.build(value);
        if let BuildKind::Variable(variable) = value.kind
            && let Some(read) = &mut self.uses(variable.id).early_read
        {
            read.is_capture |= read.at == variable.span;
        }
    }

    fn matched(&mut self, matched: &Match) {
        self.current.patterns += 1;
        self.pattern(&matched.pattern);
        self.strategies(&matched.conditions);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        with_stack(|| match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Variable(variable) => self.bind(*variable),
            PatternKind::As(variable, inner) => {
                self.bind(*variable);
                self.pattern(inner);
            }
            PatternKind::Application(head, children) => {
                self.diagnostics.extend(self.sorts.impossible_children(self.view, head, children));
                children.iter().for_each(|child| self.pattern(child));
            }
            PatternKind::List(..)
            | PatternKind::Concat(_)
            | PatternKind::Annotated(..)
            | PatternKind::Generic(..)
            | PatternKind::Ascribed(..) => {
                pattern.children().for_each(|part| self.pattern(part));
            }
            PatternKind::Projection(strategy) => self.strategy(strategy),
            PatternKind::After(strategy, then) => {
                self.strategy(strategy);
                then.iter().for_each(|then| self.pattern(then));
            }
        });
    }

    /// The variables of a build are read only once all its wraps have run.
    fn build(&mut self, term: &Build) {
        let mut reads = Vec::new();
        self.wraps(term, &mut reads);
        reads.into_iter().for_each(|variable| self.read(variable));
    }

    fn wraps(&mut self, term: &Build, reads: &mut Vec<Variable>) {
        with_stack(|| match &term.kind {
            BuildKind::Literal(_) | BuildKind::Missing => {}
            BuildKind::Variable(variable) => reads.push(*variable),
            BuildKind::Ascribed(inner, _) => self.wraps(inner, reads),
            BuildKind::Application(_, children) => children.iter().for_each(|child| self.wraps(child, reads)),
            BuildKind::List(elements, tail) => {
                elements.iter().map(|it| it.term()).chain(tail.as_deref()).for_each(|part| self.wraps(part, reads));
            }
            BuildKind::Annotated(first, second) | BuildKind::Generic(first, second) => {
                [first, second].into_iter().for_each(|part| self.wraps(part, reads));
            }
            BuildKind::Wrap(strategy, argument) => {
                argument.iter().for_each(|argument| self.build(argument));
                self.strategy(strategy);
            }
            BuildKind::Quotation(parts) => parts.iter().for_each(|part| match part {
                QuotationPart::Escape(term, _) => self.wraps(term, reads),
                QuotationPart::Text(_) => {}
            }),
        });
    }
}
