//! The forms of strategy, each sent to where it is lowered.

use stratego_bytecode::{ConstructorId, Goto, Instruction, Reason};
use stratego_core::{Build, Intrinsic, Literal, Name, Position, RuleOperation, Strategy, Traversal};

use super::call::Arguments;
use super::closure::{Body, Closure, StaticClosure};
use super::facts::Binding;
use super::origins::TRACKING_TEST;
use super::probe::Probed;
use super::value::{Shape, Value};
use super::{Blame, Context, Continuation, Lowering};
use crate::analysis::{MEMO_MARKER, Test};
use crate::tables::{CONS, NIL};
use crate::with_stack;

impl<'p> Lowering<'_, 'p> {
    pub(super) fn strategy(
        &mut self,
        strategy: &'p Strategy,
        subject: Value,
        context: &Context<'p>,
        next: Continuation,
    ) -> Option<Value> {
        self.compiler.spend_budget();
        let part = Probed::new(self.strategy_probes(strategy), subject, &[], context);
        with_stack(|| {
            self.probed(part, next, |this, next| this.strategy_on_this_stack(strategy, subject, context, next))
        })
    }

    fn strategy_on_this_stack(
        &mut self,
        strategy: &'p Strategy,
        subject: Value,
        context: &Context<'p>,
        next: Continuation,
    ) -> Option<Value> {
        let mut blame = |reason, at: &Position| self.blame(reason, *at, subject, context, next);
        match strategy {
            Strategy::Id => Some(subject),
            Strategy::Fail(at) if at.is_known() => {
                let blame = blame(Reason::ExplicitFail, at);
                self.fail(blame)
            }
            Strategy::Fail(_) => self.fail_again(next),
            Strategy::Seq(steps) => {
                let Some((last, before)) = steps.split_last() else { return Some(subject) };
                let value =
                    before.iter().try_fold(subject, |value, step| self.strategy(step, value, context, next.inner()))?;
                self.strategy(last, value, context, next)
            }
            Strategy::Choice(branches, otherwise) => self.choice(branches, otherwise, subject, context, next),
            Strategy::Match(pattern, at) => {
                let blame = blame(Reason::Match, at);
                self.pattern(pattern, subject, context, blame).map(|()| subject)
            }
            Strategy::Build(term, at) => {
                let blame = blame(Reason::Unbound, at);
                self.build(term, context, blame)
            }
            Strategy::Scope(vars, body) => {
                let vars = vars.iter().map(|&var| (var, self.facts.declare(Binding::Unbound))).collect();
                self.strategy(body, subject, &Context { env: context.env.with(vars, Vec::new()), ..*context }, next)
            }
            Strategy::Let(locals, body) => {
                self.strategy(body, subject, &Context { env: context.env.with_locals(locals), ..*context }, next)
            }
            Strategy::Where(body) => self.strategy(body, subject, context, next.inner()).map(|_| subject),
            Strategy::With { body, message, at } => {
                let blame = blame(Reason::Call, at);
                self.with(body, message, context, blame)
            }
            Strategy::Traverse(traversal, body, at) => {
                let blame = blame(Reason::NoChild, at);
                match traversal {
                    Traversal::All => self.all(body, false, context, blame),
                    Traversal::One => self.one(body, context, blame),
                    Traversal::Some => self.some(body, context, blame),
                }
            }
            Strategy::Path(position, body, at) => {
                let blame = blame(Reason::NoChild, at);
                self.path(*position, body, context, blame)
            }
            Strategy::Congruence(constructor, parts, at) => {
                let blame = blame(Reason::Match, at);
                let constructor = self.compiler.tables.constructor(constructor, parts.len());
                let children = self.test(subject, Test::Constructor(constructor), blame)?;
                let results = parts
                    .iter()
                    .zip(children.iter())
                    .map(|(part, &child)| self.strategy(part, child, context, next.inner()));
                let results = results.collect::<Option<_>>()?;
                let result = self.rebuild(subject, constructor, &children, results);
                Some(self.origin_after_congruence(result, blame))
            }
            Strategy::ListCongruence(elements, tail, at) => {
                let blame = blame(Reason::Match, at);
                self.list_congruence(elements, tail.as_deref(), context, blame)
            }
            Strategy::Call { callee, strategies, terms, at } => {
                let blame = blame(Reason::Call, at);
                let callee = self.compiler.callee(*callee, &context.env, context.owner);
                let (strategies, terms) = (self.arguments(strategies, context), self.build_all(terms, context, blame)?);
                self.invoke(&callee, Arguments { strategies: &strategies, terms: &terms, subject }, blame, next)
            }
            Strategy::CallByName { name, strategies, terms, at } => {
                let blame = blame(Reason::Call, at);
                let body = Body::ByName { strategies: strategies.len(), terms: terms.len(), at: *at };
                let terms = [vec![self.build(name, context, blame)?], self.build_all(terms, context, blame)?].concat();
                let arguments = Arguments { strategies: &self.arguments(strategies, context), terms: &terms, subject };
                self.call(&StaticClosure::closed(body, context.owner), arguments, None, blame, next)
            }
            Strategy::Primitive { name, .. } if &**name == MEMO_MARKER => Some(subject),
            Strategy::Primitive { name, .. } if &**name == TRACKING_TEST => {
                if self.compiler.analysis.tracks_origins {
                    Some(subject)
                } else {
                    self.fail_again(next)
                }
            }
            Strategy::Primitive { name, terms, at } => {
                let blame = blame(Reason::Call, at);
                let terms = self.build_all(terms, context, blame)?;
                self.primitive(name, &terms, blame)
            }
            Strategy::Intrinsic { which, strategies, terms, at } => {
                self.intrinsic(*which, strategies, terms, *at, subject, context, next)
            }
            Strategy::Rule { operation, rule, terms, at } => {
                let blame = blame(Reason::MissingLabel, at);
                let terms = self.build_all(terms, context, blame)?;
                Some(self.rule_operation(*operation, rule, &terms, blame))
            }
        }
    }

    pub(super) fn arguments(&mut self, strategies: &'p [Strategy], context: &Context<'p>) -> Vec<Closure<'p>> {
        strategies.iter().map(|strategy| self.compiler.argument(strategy, context)).collect()
    }

    pub(super) fn primitive(&mut self, name: &str, terms: &[Value], blame: Blame) -> Option<Value> {
        let primitive = self.compiler.tables.primitive(name, terms.len());
        let arguments = self.sources(terms);
        let (result, to) = self.new_register();
        self.emit_blamed(Instruction::Primitive { to, primitive, arguments, fail: blame.on_failure() }, blame);
        Some(result)
    }

    fn fail_again(&mut self, next: Continuation) -> Option<Value> {
        self.code.jump(next.fail);
        None
    }

    fn with(&mut self, body: &'p Strategy, message: &Name, context: &Context<'p>, blame: Blame) -> Option<Value> {
        let failed = self.code.label();
        let abort = self.fragment(|this| this.fail_with(None, message, blame));
        let result = self.strategy(body, blame.subject, context, Continuation::failing_to(failed));
        self.code.defer(failed, abort);
        result.map(|_| blame.subject)
    }

    fn fail_with(&mut self, computed: Option<Value>, message: &Name, blame: Blame) {
        let was_cleaning_up = std::mem::replace(&mut self.code.is_cleaning_up, true);
        let message = self.compiler.tables.literal(&Literal::String(message.clone()));
        let (subject, computed) = (self.source(blame.subject), computed.map(|value| self.source(value)));
        self.emit_blamed(Instruction::FailWith { subject, computed, message }, blame);
        self.code.is_cleaning_up = was_cleaning_up;
    }

    fn list_congruence(
        &mut self,
        elements: &'p [Strategy],
        tail: Option<&'p Strategy>,
        context: &Context<'p>,
        blame: Blame,
    ) -> Option<Value> {
        let next = Continuation::failing_to(blame.fail);
        let (mut rest, mut cells) = (blame.subject, Vec::with_capacity(elements.len()));
        for element in elements {
            let children = self.test(rest, Test::Constructor(CONS), blame)?;
            let head = self.strategy(element, children[0], context, next)?;
            cells.push((std::mem::replace(&mut rest, children[1]), children, head));
        }
        match tail {
            Some(tail) => rest = self.strategy(tail, rest, context, next)?,
            None => _ = self.test(rest, Test::Constructor(NIL), blame)?,
        }
        if !cells.is_empty() {
            self.require_list(rest, Blame { subject: rest, ..blame })?;
        }
        let result = cells
            .iter()
            .rfold(rest, |tail, (cell, children, head)| self.rebuild(*cell, CONS, children, vec![*head, tail]));
        Some(self.origin_after_congruence(result, blame))
    }

    fn rebuild(&mut self, original: Value, constructor: ConstructorId, before: &[Value], after: Vec<Value>) -> Value {
        if before == after {
            return original;
        }
        if self.built_shape(original).is_some() {
            return self.construct(constructor, after);
        }
        let after: Vec<_> = after.into_iter().map(|child| self.materialised(child)).collect();
        let (original, children) = (self.source(original), self.sources(&after));
        let (result, to) = self.new_register();
        self.emit(Instruction::Rebuild { to, original, children });
        self.values[result].is_list = constructor == CONS;
        self.facts.set_shape(result, Shape { test: Test::Constructor(constructor), children: after.into() });
        result
    }

    #[expect(clippy::too_many_arguments, reason = "these are the fields of the node and the state of the evaluator")]
    fn intrinsic(
        &mut self,
        which: Intrinsic,
        strategies: &'p [Strategy],
        terms: &'p [Build],
        at: Position,
        subject: Value,
        context: &Context<'p>,
        next: Continuation,
    ) -> Option<Value> {
        let blame = self.blame(Reason::Call, at, subject, context, next);
        let terms = self.build_all(terms, context, blame)?;
        match which {
            Intrinsic::Innermost => {
                let strategy = self.compiler.argument(&strategies[0], context);
                self.innermost(strategy, at, context, blame, next)
            }
            Intrinsic::Map => {
                self.require_list(subject, blame)?;
                let result = self.all(&strategies[0], true, context, blame)?;
                self.values[result].is_list = true;
                Some(result)
            }
            Intrinsic::CatchWith => self.catch_with(&strategies[0], &strategies[1], subject, context, next),
            Intrinsic::FailWith => {
                self.fail_with(Some(terms[0]), &"".into(), blame);
                None
            }
            Intrinsic::IsSame => self.is_same(strategies, context, blame, next),
            Intrinsic::FailAgain => self.fail_again(next),
            Intrinsic::FailUndefined => {
                let blame = self.blame(Reason::UndefinedRule, at, subject, context, next);
                self.fail(blame)
            }
            Intrinsic::ToReference => {
                let strategy = self.compiler.argument(&strategies[0], context);
                Some(self.reify(&strategy))
            }
            Intrinsic::ApplyReference => self.call_closure(terms[0], Arguments::only(subject), blame, next),
        }
    }

    /// The library asks this to choose between two ways to one result. They are the same only if it is all as written:
    /// no definition on either way is overridden, and no primitive replaced, which only the machine can tell.
    fn is_same(
        &mut self,
        strategies: &'p [Strategy],
        context: &Context<'p>,
        blame: Blame,
        next: Continuation,
    ) -> Option<Value> {
        let closures = self.arguments(strategies, context);
        if closures[0] != closures[1] || self.compiler.analysis.definition(context.owner).reaches.user_code {
            return self.fail_again(next);
        }
        self.primitive("SSL_none_replaced", &[], blame).map(|_| blame.subject)
    }

    fn catch_with(
        &mut self,
        body: &'p Strategy,
        handler: &'p Strategy,
        subject: Value,
        context: &Context<'p>,
        next: Continuation,
    ) -> Option<Value> {
        let (caught, failed) = (self.code.label(), self.code.label());
        let mut join = self.open_join(next);
        let checkpoint = self.facts.checkpoint();
        let (exception, to) = self.new_register();
        self.emit(Instruction::PushCatch { to, handler: Goto(caught) });
        let result = self.strategy(body, subject, context, Continuation::failing_to(failed));
        if let Some(result) = result {
            self.emit(Instruction::PopCatch {});
            self.jump_to_join(&mut join, result);
        }
        self.code.redirect(failed, Some(Instruction::PopCatch {}), next.fail);
        self.facts.roll_back(checkpoint);
        self.code.place(caught);
        if let Some(result) = self.strategy(handler, exception, context, next) {
            self.jump_to_join(&mut join, result);
        }
        self.close_join(join)
    }

    fn rule_operation(&mut self, operation: RuleOperation, rule: &Name, terms: &[Value], blame: Blame) -> Value {
        use RuleOperation::*;
        let rule = self.compiler.tables.rule(rule);
        let mut operands = self.sources(terms).into_iter();
        let mut operand = || operands.next().expect("the front end gives each operation its terms");
        let label = matches!(operation, SetAt | AddAt | UndefineAt).then(&mut operand);
        // Without a label these cannot fail, but the instruction has one form.
        let fail = blame.on_failure();
        let instruction = match operation {
            EnterScope => Instruction::EnterScope { rule },
            LeaveScope => Instruction::LeaveScope { rule },
            Label => Instruction::LabelScope { rule, label: operand() },
            Set | SetAt => Instruction::SetRule { rule, label, key: operand(), instance: operand(), fail },
            Add | AddAt => Instruction::AddRule { rule, label, key: operand(), instance: operand(), fail },
            Undefine | UndefineAt => Instruction::UndefineRule { rule, label, key: operand(), fail },
            Lookup => {
                let (instances, to) = self.new_register();
                self.values[instances].is_list = true;
                self.emit(Instruction::LookupRule { to, rule, key: operand() });
                return instances;
            }
        };
        match label {
            Some(_) => self.emit_blamed(instruction, Blame { subject: terms[0], ..blame }),
            None => self.emit(instruction),
        }
        blame.subject
    }
}
