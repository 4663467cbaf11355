//! Choices. Nested choices, and calls of rule sets, are spread into one list of alternatives for `switch`.

use stratego_bytecode::{Instruction, Label, Reason, SiteId};
use stratego_core::{Branch, Build, Clause, Intrinsic, Position, Strategy};

use super::call::Arguments;
use super::closure::{Body, Known};
use super::knowledge::Binding;
use super::value::Value;
use super::{Lowering, Next, Scene};
use crate::survey::peeled;
use crate::{Level, with_stack};

/// From this many alternatives on, those that a known subject rules out are skipped by an index.
const LONG_CHOICE: usize = 8;

pub(super) struct Alternative<'p> {
    pub(super) guard: &'p Strategy,
    pub(super) then: Option<&'p Strategy>,
    pub(super) scene: Scene<'p>,
}

/// The alternatives found so far.
pub(super) struct Spread<'p> {
    pub(super) alternatives: Vec<Alternative<'p>>,
    pub(super) subject: Value,
    /// Where the choice begins, for when no alternative fits the subject.
    pub(super) origin: Option<(Position, Scene<'p>)>,
    /// If set, rule sets are spread whatever their size, except for these, which are being spread.
    forced: Option<Vec<Body<'p>>>,
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn choice(
        &mut self,
        branches: &'p [Branch],
        otherwise: &'p Strategy,
        subject: Value,
        scene: &Scene<'p>,
        next: Next,
    ) -> Option<Value> {
        let join = self.open_join(next);
        let mut spread = Spread::new(subject);
        self.spread_branches(branches, otherwise, scene, &mut spread);
        self.try_in_order(&spread, join)
    }

    pub(super) fn clauses(
        &mut self,
        known: &Known<'p>,
        arguments: Arguments<'_, 'p>,
        inlined_at: Option<SiteId>,
        next: Next,
    ) -> Option<Value> {
        if let Some([clause]) = self.compiler.clauses(known.body) {
            let scene = self.bind_parameters(clause, arguments, &known.scene(inlined_at));
            return self.strategy(&clause.body, arguments.subject, &scene, next);
        }
        let join = self.open_join(next);
        let mut spread = Spread::new(arguments.subject);
        self.spread_body(known, arguments, inlined_at, &mut spread);
        self.try_in_order(&spread, join)
    }

    /// Runs the closure as one flat choice, however many rule sets it is made of.
    pub(super) fn all_rules_of(
        &mut self,
        known: &Known<'p>,
        subject: Value,
        inlined_at: Option<SiteId>,
        next: Next,
    ) -> Option<Value> {
        let join = self.open_join(next);
        let mut spread = Spread { forced: Some(Vec::new()), ..Spread::new(subject) };
        self.spread_body(known, Arguments::only(subject), inlined_at, &mut spread);
        self.try_in_order(&spread, join)
    }

    /// Goes to `otherwise` if the guard fails. If that is where the whole choice fails, nothing need be undone.
    pub(super) fn alternative(
        &mut self,
        alternative: &Alternative<'p>,
        subject: Value,
        otherwise: Label,
        next: Next,
    ) -> Option<Value> {
        let Alternative { guard, then, scene } = alternative;
        let tail = next.tail.filter(|_| then.is_none());
        let was_cleaning_up = self.code.is_cleaning_up;
        self.code.is_cleaning_up |= only_cleans_up(guard);
        let result = if otherwise == next.fail {
            self.strategy(guard, subject, scene, Next { tail, ..next })
        } else {
            // A guard that may push a choicepoint has to come back to pop it.
            let tail = tail.filter(|_| !self.has_cells);
            self.guarded(otherwise, |this, fail| this.strategy(guard, subject, scene, Next { fail, tail }))
        };
        self.code.is_cleaning_up = was_cleaning_up;
        then.map_or(result, |then| self.strategy(then, result?, scene, next))
    }

    /// Lowers a guard, with a choicepoint if it may fill a cell that was there before it.
    pub(super) fn guarded(
        &mut self,
        otherwise: Label,
        guard: impl FnOnce(&mut Self, Label) -> Option<Value>,
    ) -> Option<Value> {
        let (start, fail, horizon) = (self.code.gap(), self.code.label(), self.values.horizon());
        let outer = self.oldest_touched.take();
        let result = guard(self, fail);
        let fills_cells = self.oldest_touched.is_some_and(|oldest| oldest < horizon);
        outer.into_iter().for_each(|value| self.touch(value));
        let needs_choicepoint = fills_cells && self.code.is_targeted(fail);
        if needs_choicepoint {
            let push = self.aside(|this| this.emit(Instruction::PushChoice {}));
            self.code.fill(start, push);
            if result.is_some() {
                self.emit(Instruction::PopChoice {});
            }
        }
        self.code.redirect(fail, needs_choicepoint.then_some(Instruction::Backtrack {}), otherwise);
        result
    }

    /// Notes that the code being written may fill this cell, or any at all for [`Value::OLDEST`].
    pub(super) fn touch(&mut self, cell: Value) {
        if self.has_cells {
            self.oldest_touched = Some(self.oldest_touched.map_or(cell, |oldest| oldest.min(cell)));
        }
    }

    fn spread_branches(
        &mut self,
        branches: &'p [Branch],
        otherwise: &'p Strategy,
        scene: &Scene<'p>,
        spread: &mut Spread<'p>,
    ) {
        if let Some(at) = branches.first().and_then(|branch| position(&branch.guard)) {
            spread.origin.get_or_insert((at, scene.clone()));
        }
        for index in self.candidates(branches.iter().map(|branch| &branch.guard), spread.subject) {
            match &branches[index] {
                Branch { guard, then: Strategy::Id } => self.spread(guard, scene, spread),
                Branch { guard, then } => {
                    spread.alternatives.push(Alternative { guard, then: Some(then), scene: scene.clone() })
                }
            }
        }
        self.spread(otherwise, scene, spread);
    }

    fn spread(&mut self, strategy: &'p Strategy, scene: &Scene<'p>, spread: &mut Spread<'p>) {
        self.compiler.spend();
        let is_spread = with_stack(|| match peeled(strategy) {
            Strategy::Fail(at) => !at.is_known(),
            // Otherwise the failure of a `then` would have to skip the rest of the inner choice.
            Strategy::Choice(branches, otherwise)
                if branches.iter().all(|branch| matches!(branch.then, Strategy::Id)) =>
            {
                self.spread_branches(branches, otherwise, scene, spread);
                true
            }
            call @ Strategy::Call { .. } => self.spread_call(call, scene, spread).is_some(),
            _ => false,
        });
        if !is_spread {
            spread.alternatives.push(Alternative { guard: strategy, then: None, scene: scene.clone() });
        }
    }

    /// `None` if the call stays a call, for now.
    fn spread_call(&mut self, call: &'p Strategy, scene: &Scene<'p>, spread: &mut Spread<'p>) -> Option<()> {
        let Strategy::Call { callee, strategies, terms, at } = call else { return None };
        let terms: Vec<_> = terms.iter().map(|term| self.value_at_hand(term, scene)).collect::<Option<_>>()?;
        let callee = self.compiler.callee(*callee, &scene.env, scene.owner);
        let known = self.with_arities(&callee, strategies.len(), terms.len())?;
        let is_forced = spread.forced.as_ref().is_some_and(|active| !active.contains(&known.body));
        if !(known.has_source() && is_forced && self.compiler.may(Level::O2) || self.decide_to_inline(&known)) {
            return None;
        }
        let site = self.blame(Reason::Call, *at, spread.subject, scene, Next::failing_to(self.failure)).site;
        let arguments =
            Arguments { strategies: &self.arguments(strategies, scene), terms: &terms, subject: spread.subject };
        self.spread_body(&known, arguments, site, spread);
        Some(())
    }

    fn spread_body(
        &mut self,
        known: &Known<'p>,
        arguments: Arguments<'_, 'p>,
        inlined_at: Option<SiteId>,
        spread: &mut Spread<'p>,
    ) {
        let scene = known.scene(inlined_at);
        spread.forced.iter_mut().for_each(|active| active.push(known.body));
        if let Body::Argument(strategy) = known.body {
            self.spread(strategy.0, &scene, spread);
        }
        let clauses: &[Clause] = self.compiler.clauses(known.body).unwrap_or_default();
        if let Some(first) = clauses.first() {
            spread.origin.get_or_insert((first.at, scene.clone()));
        }
        for index in self.candidates(clauses.iter().map(|clause| &clause.body), spread.subject) {
            let scene = self.bind_parameters(&clauses[index], arguments, &scene);
            self.spread(&clauses[index].body, &scene, spread);
        }
        spread.forced.iter_mut().for_each(|active| _ = active.pop());
    }

    /// The positions of the alternatives that are not ruled out at a glance.
    fn candidates(
        &mut self,
        alternatives: impl ExactSizeIterator<Item = &'p Strategy> + Clone,
        subject: Value,
    ) -> Vec<usize> {
        match self.shape(subject).filter(|_| alternatives.len() >= LONG_CHOICE) {
            Some(shape) => self.compiler.heads.candidates(alternatives, shape.test, &mut self.compiler.tables),
            None => (0..alternatives.len()).collect(),
        }
    }

    /// The value of a term that takes no code to build.
    fn value_at_hand(&mut self, term: &'p Build, scene: &Scene<'p>) -> Option<Value> {
        match term {
            Build::Var(var) => match self.known.binding(scene.env.slot(*var)) {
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

impl Spread<'_> {
    fn new(subject: Value) -> Self {
        Spread { alternatives: Vec::new(), subject, origin: None, forced: None }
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
