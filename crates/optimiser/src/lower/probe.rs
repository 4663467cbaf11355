//! Emits the probes of `instrument`, without changing what the evaluator knows or decides.
//!
//! That matters because rules with effects can tell which subterms a fused `innermost` skips. Three things see to it:
//!
//! - A probe does not make its part come back. If the part may end the function, each of its endings first leaves the
//!   probes that are open, so `innermost` still sees how each result was built.
//! - A probed part of a choice is flattened like any other, and [`Mark`]s say where it begins and ends.
//! - Marks split the switch of a choice, which changes the order in which its alternatives are lowered. So a function
//!   that leads to an `innermost` is first lowered without probes, and the [`Decisions`] that depend on the order are
//!   then repeated.

use stratego_bytecode::{Instruction, Label, OnFailure, SiteId};
use stratego_core::{Clause, Constructor, Literal, Name, Strategy, Var};

use super::choice::{Alternative, FlatChoice};
use super::closure::Body;
use super::facts::Binding;
use super::value::Value;
use super::{Context, Continuation, Lowering};
use crate::analysis::Head;
use crate::instrument::{Event, Operand, Probe};
use crate::tables::{ByAddress, CONS, Map, NIL};

/// A probed part of the program, and what it is applied to.
#[derive(Clone)]
pub(super) struct Probed<'p> {
    pub(super) probes: &'p [Probe],
    pub(super) subject: Value,
    pub(super) arguments: Vec<Value>,
    pub(super) context: Context<'p>,
    /// For a definition in a flat choice: the first alternative of each clause.
    pub(super) clause_starts: Vec<usize>,
}

/// A probed part that has been entered.
#[derive(Clone)]
pub(super) struct OpenProbe<'p> {
    part: Probed<'p>,
    /// One for each probe.
    depths: Vec<Value>,
    clause: usize,
}

/// What happens in a flat choice before the alternative with this index is tried.
pub(super) enum Mark<'p> {
    Enter(usize, Probed<'p>),
    /// All the alternatives since the matching `Enter` have failed.
    Fail(usize),
}

#[derive(Default)]
pub(super) struct Decisions<'p> {
    /// Where each large body is inlined.
    inlined: Map<Body<'p>, Option<SiteId>>,
    /// `None` if two alternatives that cannot be told apart got different answers.
    guarding: Map<(ByAddress<'p, Strategy>, Option<SiteId>), Option<Guarding>>,
}

pub(super) enum Pass<'p> {
    Only,
    Recording(Decisions<'p>),
    Repeating(Decisions<'p>),
}

/// How the guard of an alternative is lowered.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Guarding {
    pub(super) undoes_bindings: bool,
    pub(super) may_end_function: bool,
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn strategy_probes(&self, strategy: &'p Strategy) -> &'p [Probe] {
        self.probes.and_then(|probes| probes.strategies.get(&ByAddress(strategy))).map_or(&[], Vec::as_slice)
    }

    pub(super) fn clause_probes(&self, clause: &'p Clause) -> &'p [Probe] {
        self.probes.and_then(|probes| probes.clauses.get(&ByAddress(clause))).map_or(&[], Vec::as_slice)
    }

    pub(super) fn definition_probes(&self, clauses: &'p [Clause]) -> &'p [Probe] {
        self.probes.and_then(|probes| probes.definitions.get(&ByAddress(clauses))).map_or(&[], Vec::as_slice)
    }

    /// The head of an alternative, unless skipping the alternative by it would skip a probe.
    pub(super) fn head_of(&mut self, alternative: &Alternative<'p>) -> Option<Head<'p>> {
        let Some(probes) = self.probes else { return self.compiler.heads.head(alternative.guard) };
        let first = crate::analysis::first_step(alternative.guard);
        let may_be_probed = matches!(first, Strategy::Call { .. }) || probes.strategies.contains_key(&ByAddress(first));
        if may_be_probed { None } else { self.compiler.heads.head(first) }
    }

    /// Lowers a part between its probes.
    pub(super) fn probed(
        &mut self,
        part: Option<Probed<'p>>,
        next: Continuation,
        lower: impl FnOnce(&mut Self, Continuation) -> Option<Value>,
    ) -> Option<Value> {
        let Some(part) = part else { return lower(self, next) };
        let (failed, outer) = (self.code.label(), self.open_probes.len());
        self.enter_probes(part);
        let result = lower(self, Continuation { fail: failed, ..next });
        if let Some(result) = result {
            self.leave_probes(outer, result);
        }
        if self.code.is_targeted(failed) {
            let fragment = self.fragment(|this| {
                this.fail_probes();
                this.code.jump(next.fail);
            });
            self.code.defer(failed, fragment);
        }
        self.open_probes.truncate(outer);
        result
    }

    pub(super) fn enter_probes(&mut self, part: Probed<'p>) {
        let mut open = OpenProbe { part, depths: Vec::new(), clause: 0 };
        for probe in open.part.probes {
            // The verifier wants the depth set on every path, and a way on would make it seem that the part can fail.
            let failed = self.code.label();
            let depth = self.event(&probe.enter, &open, None, None, failed);
            let abort = self.fragment(|this| {
                let message = this.compiler.tables.literal(&Literal::String("a probe failed".into()));
                let shown = this.constant(message);
                let subject = this.source(shown);
                this.emit(Instruction::FailWith { subject, computed: None, message });
            });
            self.code.defer(failed, abort);
            open.depths.push(depth);
        }
        self.open_probes.push(open);
    }

    /// Reports the success of the open parts but the `outer` first. They stay open for the code of other paths.
    pub(super) fn leave_probes(&mut self, outer: usize, result: Value) {
        for index in (outer..self.open_probes.len()).rev() {
            self.end_events(&self.open_probes[index].clone(), Some(result));
        }
    }

    /// Reports the failure of the innermost open part, and closes it.
    pub(super) fn fail_probes(&mut self) {
        let Some(open) = self.open_probes.pop() else { return };
        let was_cleaning_up = std::mem::replace(&mut self.code.is_cleaning_up, true);
        self.end_events(&open, None);
        self.code.is_cleaning_up = was_cleaning_up;
    }

    /// Notes which clause of each definition in a flat choice the alternative comes from.
    pub(super) fn note_alternative(&mut self, outer: usize, alternative: usize) {
        for open in &mut self.open_probes[outer..] {
            open.clause = open.part.clause_starts.partition_point(|&start| start <= alternative).saturating_sub(1);
        }
    }

    /// Whether to inline a large body here, which is done once in a function.
    pub(super) fn inlines_once(&mut self, body: Body<'p>, site: Option<SiteId>) -> bool {
        match &mut self.pass {
            Pass::Only => {}
            Pass::Recording(decisions) => _ = decisions.inlined.entry(body).or_insert(site),
            Pass::Repeating(decisions) if decisions.inlined.get(&body) == Some(&site) => {}
            Pass::Repeating(_) => return false,
        }
        self.inlined.insert(body)
    }

    /// A guard that needed no undoing without probes needs none with them: the alternatives that are now tried after it
    /// are those that the switch had ruled out.
    pub(super) fn guarding(&mut self, alternative: &Alternative<'p>, usual: Guarding) -> Guarding {
        let key = (ByAddress(alternative.guard), alternative.context.inlined_at);
        match &mut self.pass {
            Pass::Only => usual,
            Pass::Recording(decisions) => {
                decisions.guarding.entry(key).or_insert(Some(usual)).take_if(|earlier| *earlier != usual);
                usual
            }
            Pass::Repeating(decisions) => decisions.guarding.get(&key).copied().flatten().unwrap_or(usual),
        }
    }

    fn end_events(&mut self, open: &OpenProbe<'p>, result: Option<Value>) {
        for (probe, &depth) in open.part.probes.iter().zip(&open.depths).rev() {
            let after = self.code.label();
            self.event(if result.is_some() { &probe.leave } else { &probe.fail }, open, Some(depth), result, after);
            self.code.place(after);
        }
    }

    /// Terms that are built for the event are forgotten afterwards, and cost none of the budget.
    fn event(
        &mut self,
        event: &Event,
        open: &OpenProbe<'p>,
        depth: Option<Value>,
        result: Option<Value>,
        failed: Label,
    ) -> Value {
        let (checkpoint, budget, part) = (self.facts.checkpoint(), self.compiler.effort.budget, &open.part);
        let values = event.operands.iter().map(|operand| match operand {
            Operand::Text(text) => self.text(text.clone()),
            Operand::Number(number) => self.int(*number as i64),
            Operand::Subject => part.subject,
            Operand::Result => result.expect("only the event of a success asks for the result"),
            Operand::Depth => depth.expect("only the events after the first ask for the depth"),
            Operand::Arguments => {
                let empty = self.construct(NIL, Vec::new());
                part.arguments.iter().rfold(empty, |tail, &head| self.construct(CONS, vec![head, tail]))
            }
            Operand::ByClause(texts) => self.text(texts[open.clause].clone()),
            Operand::Variables(vars) => self.variables(vars, &part.context),
        });
        let values: Vec<_> = values.collect();
        let (primitive, arguments) =
            (self.compiler.tables.primitive(event.primitive, values.len()), self.sources(&values));
        let (value, to) = self.new_register();
        self.emit(Instruction::Primitive { to, primitive, arguments, fail: OnFailure(failed) });
        self.facts.roll_back(checkpoint);
        self.compiler.effort.budget = budget;
        value
    }

    fn variables(&mut self, vars: &[Var], context: &Context<'p>) -> Value {
        let mut values = Vec::new();
        let letters = vars.iter().map(|&var| match context.env.find_slot(var).map(|slot| self.facts.binding(slot)) {
            Some(Binding::Bound(value) | Binding::Cell(value)) => {
                values.push(value);
                'b'
            }
            Some(Binding::Unbound) => 'u',
            None => '-',
        });
        let letters: String = letters.collect();
        values.insert(0, self.text(letters.into()));
        let tuple = self.compiler.tables.constructor(&Constructor { name: "".into(), quoted: false }, values.len());
        self.construct(tuple, values)
    }

    fn text(&mut self, text: Name) -> Value {
        let node = self.compiler.tables.literal(&Literal::String(text));
        self.constant(node)
    }
}

impl<'p> Probed<'p> {
    /// `None` if there are no probes.
    pub(super) fn new(probes: &'p [Probe], subject: Value, arguments: &[Value], context: &Context<'p>) -> Option<Self> {
        (!probes.is_empty()).then(|| Probed {
            probes,
            subject,
            arguments: arguments.to_vec(),
            context: context.clone(),
            clause_starts: Vec::new(),
        })
    }
}

impl<'p> FlatChoice<'p> {
    /// Marks the start of a part, and gives the index of the mark if the part has probes.
    pub(super) fn begin_part(
        &mut self,
        probes: &'p [Probe],
        arguments: &[Value],
        context: &Context<'p>,
    ) -> Option<usize> {
        let part = Probed::new(probes, self.subject, arguments, context)?;
        self.marks.push(Mark::Enter(self.alternatives.len(), part));
        Some(self.marks.len() - 1)
    }

    pub(super) fn begin_clause(&mut self, definition: Option<usize>) {
        if let Some(Mark::Enter(_, part)) = definition.map(|mark| &mut self.marks[mark]) {
            part.clause_starts.push(self.alternatives.len());
        }
    }

    pub(super) fn end_part(&mut self, begun: Option<usize>) {
        self.marks.extend(begun.map(|_| Mark::Fail(self.alternatives.len())));
    }
}
