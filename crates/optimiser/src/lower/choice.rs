//! Choices. Nested choices, and calls of rule sets, are flattened into one list of alternatives for the match compiler.
//!
//! With `R : A() -> B()` and `R : B() -> C()`, the choice `(R <+ ?C()) <+ id` has the four alternatives `?A(); !B()`,
//! `?B(); !C()`, `?C()` and `id`. Each guard is lowered with the label of the next alternative as its place to fail,
//! so a choice saves nothing at run time. Only a guard that may fill a cell gets a choicepoint.

use stratego_bytecode::{Instruction, Label, Reason, SiteId};
use stratego_core::{Branch, Build, Clause, Intrinsic, Position, Strategy};

use super::call::Arguments;
use super::closure::{Body, StaticClosure};
use super::facts::Binding;
use super::probe::{Guarding, Mark, Probed};
use super::value::Value;
use super::{Context, Continuation, Lowering};
use crate::analysis::strip_wrappers;
use crate::{Level, with_stack};

/// From this many alternatives on, those that a known subject rules out are skipped by an index.
const LONG_CHOICE: usize = 8;

pub(super) struct Alternative<'p> {
    pub(super) guard: &'p Strategy,
    pub(super) then: Option<&'p Strategy>,
    pub(super) context: Context<'p>,
}

/// The alternatives found so far.
pub(super) struct FlatChoice<'p> {
    pub(super) alternatives: Vec<Alternative<'p>>,
    pub(super) subject: Value,
    /// Where the choice begins, for when no alternative fits the subject.
    pub(super) origin: Option<(Position, Context<'p>)>,
    pub(super) marks: Vec<Mark<'p>>,
    /// If set, rule sets are flattened whatever their size, except for these, which are being flattened.
    forced: Option<Vec<Body<'p>>>,
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn choice(
        &mut self,
        branches: &'p [Branch],
        otherwise: &'p Strategy,
        subject: Value,
        context: &Context<'p>,
        next: Continuation,
    ) -> Option<Value> {
        let join = self.open_join(next);
        let mut flat = FlatChoice::new(subject);
        self.flatten_branches(branches, otherwise, context, &mut flat);
        self.match_alternatives(&flat, join)
    }

    pub(super) fn clauses(
        &mut self,
        known: &StaticClosure<'p>,
        arguments: Arguments<'_, 'p>,
        inlined_at: Option<SiteId>,
        next: Continuation,
    ) -> Option<Value> {
        if let Some(clauses @ [clause]) = self.compiler.clauses(known.body) {
            let context = self.bind_parameters(clause, arguments, &known.context(inlined_at));
            let [outer, inner] = [self.definition_probes(clauses), self.clause_probes(clause)]
                .map(|probes| Probed::new(probes, arguments.subject, arguments.terms, &context));
            return self.probed(outer, next, |this, next| {
                this.probed(inner, next, |this, next| this.strategy(&clause.body, arguments.subject, &context, next))
            });
        }
        let join = self.open_join(next);
        let mut flat = FlatChoice::new(arguments.subject);
        self.flatten_body(known, arguments, inlined_at, &mut flat);
        self.match_alternatives(&flat, join)
    }

    /// Runs the closure as one flat choice, however many rule sets it is made of.
    pub(super) fn inline_as_one_choice(
        &mut self,
        known: &StaticClosure<'p>,
        subject: Value,
        inlined_at: Option<SiteId>,
        next: Continuation,
    ) -> Option<Value> {
        let join = self.open_join(next);
        let mut flat = FlatChoice { forced: Some(Vec::new()), ..FlatChoice::new(subject) };
        self.flatten_body(known, Arguments::only(subject), inlined_at, &mut flat);
        self.match_alternatives(&flat, join)
    }

    /// Goes to `otherwise` if the guard fails. If that is where the whole choice fails, nothing need be undone.
    pub(super) fn alternative(
        &mut self,
        alternative: &Alternative<'p>,
        subject: Value,
        otherwise: Label,
        next: Continuation,
    ) -> Option<Value> {
        let Alternative { guard, then, context } = alternative;
        let is_last = otherwise == next.fail;
        // A guard that may push a choicepoint has to come back to pop it.
        let usual = Guarding { undoes_bindings: !is_last, may_end_function: is_last || !self.has_cells };
        let guarding = self.guarding(alternative, usual);
        let tail = next.tail.filter(|_| then.is_none() && guarding.may_end_function);
        let was_cleaning_up = self.code.is_cleaning_up;
        self.code.is_cleaning_up |= only_cleans_up(guard);
        let lower = |this: &mut Self, fail| this.strategy(guard, subject, context, Continuation { fail, tail });
        let result = if guarding.undoes_bindings { self.guarded(otherwise, lower) } else { lower(self, otherwise) };
        self.code.is_cleaning_up = was_cleaning_up;
        then.map_or(result, |then| self.strategy(then, result?, context, next))
    }

    /// Lowers a guard, with a choicepoint if it may fill a cell that was there before it.
    pub(super) fn guarded(
        &mut self,
        otherwise: Label,
        guard: impl FnOnce(&mut Self, Label) -> Option<Value>,
    ) -> Option<Value> {
        // Whether it may is known only afterwards, so a place is kept for the push.
        let (start, fail, next_value) = (self.code.placeholder(), self.code.label(), self.values.next_value());
        let outer = self.oldest_written_cell.take();
        let result = guard(self, fail);
        let fills_cells = self.oldest_written_cell.is_some_and(|oldest| oldest < next_value);
        // The guards around this one write whatever it writes.
        outer.into_iter().for_each(|value| self.note_cell_write(value));
        let needs_choicepoint = fills_cells && self.code.is_targeted(fail);
        if needs_choicepoint {
            let push = self.fragment(|this| this.emit(Instruction::PushChoice {}));
            self.code.fill(start, push);
            if result.is_some() {
                self.emit(Instruction::PopChoice {});
            }
        }
        self.code.redirect(fail, needs_choicepoint.then_some(Instruction::Backtrack {}), otherwise);
        result
    }

    /// Notes that the code being written may fill this cell, or any at all for [`Value::OLDEST`].
    pub(super) fn note_cell_write(&mut self, cell: Value) {
        if self.has_cells {
            self.oldest_written_cell = Some(self.oldest_written_cell.map_or(cell, |oldest| oldest.min(cell)));
        }
    }

    fn flatten_branches(
        &mut self,
        branches: &'p [Branch],
        otherwise: &'p Strategy,
        context: &Context<'p>,
        flat: &mut FlatChoice<'p>,
    ) {
        if let Some(at) = branches.first().and_then(|branch| position(&branch.guard)) {
            flat.origin.get_or_insert((at, context.clone()));
        }
        for index in self.candidates(branches.iter().map(|branch| &branch.guard), flat.subject) {
            match &branches[index] {
                Branch { guard, then: Strategy::Id } => self.flatten(guard, context, flat),
                Branch { guard, then } => {
                    flat.alternatives.push(Alternative { guard, then: Some(then), context: context.clone() })
                }
            }
        }
        self.flatten(otherwise, context, flat);
    }

    fn flatten(&mut self, strategy: &'p Strategy, context: &Context<'p>, flat: &mut FlatChoice<'p>) {
        self.compiler.spend_budget();
        let part = flat.begin_part(self.strategy_probes(strip_wrappers(strategy)), &[], context);
        let is_flattened = with_stack(|| match strip_wrappers(strategy) {
            Strategy::Fail(at) => !at.is_known(),
            // Otherwise the failure of a `then` would have to skip the rest of the inner choice.
            Strategy::Choice(branches, otherwise)
                if branches.iter().all(|branch| matches!(branch.then, Strategy::Id)) =>
            {
                self.flatten_branches(branches, otherwise, context, flat);
                true
            }
            call @ Strategy::Call { .. } => self.flatten_call(call, context, flat).is_some(),
            _ => false,
        });
        if is_flattened {
            flat.end_part(part);
        } else {
            // It meets its probes when it is lowered.
            flat.marks.pop_if(|_| part.is_some());
            flat.alternatives.push(Alternative { guard: strategy, then: None, context: context.clone() });
        }
    }

    /// `None` if the call stays a call, for now.
    fn flatten_call(&mut self, call: &'p Strategy, context: &Context<'p>, flat: &mut FlatChoice<'p>) -> Option<()> {
        let Strategy::Call { callee, strategies, terms, at } = call else { return None };
        // Flattening emits no code, since it is not yet known whether this alternative will be reached.
        let terms: Vec<_> = terms.iter().map(|term| self.build_without_code(term, context)).collect::<Option<_>>()?;
        let callee = self.compiler.callee(*callee, &context.env, context.owner);
        let known = self.with_arities(&callee, strategies.len(), terms.len())?;
        let is_forced = flat.forced.as_ref().is_some_and(|active| !active.contains(&known.body));
        let site = self.blame(Reason::Call, *at, flat.subject, context, Continuation::failing_to(self.failure)).site;
        let is_forced = is_forced && known.has_source() && self.compiler.may_optimise(Level::O2);
        if !(is_forced || self.decide_to_inline(&known, site)) {
            return None;
        }
        let arguments =
            Arguments { strategies: &self.arguments(strategies, context), terms: &terms, subject: flat.subject };
        self.flatten_body(&known, arguments, site, flat);
        Some(())
    }

    fn flatten_body(
        &mut self,
        known: &StaticClosure<'p>,
        arguments: Arguments<'_, 'p>,
        inlined_at: Option<SiteId>,
        flat: &mut FlatChoice<'p>,
    ) {
        let context = known.context(inlined_at);
        flat.forced.iter_mut().for_each(|active| active.push(known.body));
        if let Body::Argument(strategy) = known.body {
            self.flatten(strategy.0, &context, flat);
        }
        let clauses: &'p [Clause] = self.compiler.clauses(known.body).unwrap_or_default();
        if let Some(first) = clauses.first() {
            flat.origin.get_or_insert((first.at, context.clone()));
        }
        let definition = flat.begin_part(self.definition_probes(clauses), arguments.terms, &context);
        for index in self.candidates(clauses.iter().map(|clause| &clause.body), flat.subject) {
            let context = self.bind_parameters(&clauses[index], arguments, &context);
            flat.begin_clause(definition);
            let clause = flat.begin_part(self.clause_probes(&clauses[index]), &[], &context);
            self.flatten(&clauses[index].body, &context, flat);
            flat.end_part(clause);
        }
        flat.end_part(definition);
        flat.forced.iter_mut().for_each(|active| _ = active.pop());
    }

    /// The positions of the alternatives that are not ruled out by what is known of the subject's root.
    fn candidates(
        &mut self,
        alternatives: impl ExactSizeIterator<Item = &'p Strategy> + Clone,
        subject: Value,
    ) -> Vec<usize> {
        match self.shape(subject).filter(|_| alternatives.len() >= LONG_CHOICE && self.probes.is_none()) {
            Some(shape) => self.compiler.heads.candidates(alternatives, shape.test, &mut self.compiler.tables),
            None => (0..alternatives.len()).collect(),
        }
    }

    /// The value of a term that takes no code to build.
    fn build_without_code(&mut self, term: &'p Build, context: &Context<'p>) -> Option<Value> {
        match term {
            Build::Var(var) => match self.facts.binding(context.env.slot(*var)) {
                Binding::Bound(value) => Some(value),
                Binding::Unbound | Binding::Cell(_) => None,
            },
            Build::Literal(literal) => {
                let node = self.compiler.tables.literal(literal);
                Some(self.constant(node))
            }
            _ => None,
        }
    }
}

impl FlatChoice<'_> {
    fn new(subject: Value) -> Self {
        FlatChoice { alternatives: Vec::new(), subject, origin: None, marks: Vec::new(), forced: None }
    }
}

/// Whether the strategy ends by passing on the failure that led to it, which must then still be explicable.
fn only_cleans_up(strategy: &Strategy) -> bool {
    match strategy {
        Strategy::Seq(steps) => steps.last().is_some_and(|last| with_stack(|| only_cleans_up(last))),
        Strategy::Scope(_, body) => with_stack(|| only_cleans_up(body)),
        Strategy::Fail(at) => !at.is_known(),
        Strategy::Intrinsic { which, .. } => matches!(which, Intrinsic::FailAgain | Intrinsic::FailWith),
        _ => false,
    }
}

/// Where the strategy begins, if it is one that can rule out a subject.
fn position(mut strategy: &Strategy) -> Option<Position> {
    loop {
        strategy = match strategy {
            Strategy::Seq(steps) => steps.first()?,
            Strategy::Scope(_, body) | Strategy::Where(body) | Strategy::Let(_, body) => body,
            Strategy::Match(_, at)
            | Strategy::Congruence(_, _, at)
            | Strategy::ListCongruence(_, _, at)
            | Strategy::Call { at, .. } => return Some(*at),
            _ => return None,
        }
    }
}
