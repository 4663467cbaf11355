//! The match compiler: alternatives that test the same part of the subject share one test of it.
//!
//! ```text
//! 1  Plus(Zero(), y)      match Plus(a, b) else try Neg
//! 2  Plus(Succ(x), y)       a is Succ(x): rule 2;  a is Zero(): rule 1;  else go to rule 4
//! 3  Neg(x)               match Neg(x): rule 3
//! 4  anything             rule 4, which is also where rules 1 to 3 go if their conditions fail
//! ```
//!
//! The longest run of rows that test the value which the first row tests (here 1 to 3) is grouped by constructor, and
//! each group is compiled in the same way. This is the backtracking scheme of Augustsson and Wadler, so no alternative
//! is emitted twice. The automaton only makes tests and records their outcome. Each alternative is then lowered as it
//! stands, and finds that the tests in its own pattern are already decided.
//!
//! This is done at `-O0` too: a rule that cannot match is never tried, and so never takes the blame for a failure.

use std::collections::VecDeque;

use fxhash::FxBuildHasher;
use indexmap::IndexMap;
use stratego_bytecode::{Goto, Instruction, Label, Reason};

use super::choice::FlatChoice;
use super::join::Join;
use super::probe::Mark;
use super::value::{Shape, Value};
use super::{Blame, Continuation, Lowering};
use crate::analysis::{Head, Test};
use crate::with_stack;

/// Up to this many cases, testing them in turn is as quick as a switch.
const LONGEST_CONSTRUCTOR_CHAIN: usize = 3;
const LONGEST_LITERAL_CHAIN: usize = 6;

struct Row<'p> {
    alternative: usize,
    /// The values that are still to be tested, from left to right, each with its part of the pattern.
    tests: Vec<(Value, Head<'p>)>,
}

struct Automaton<'a, 'p> {
    flat: &'a FlatChoice<'p>,
    join: Join,
    /// For when no alternative fits.
    blame: Blame,
    /// How many probes were open before the choice.
    outer_probes: usize,
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn match_alternatives(&mut self, flat: &FlatChoice<'p>, join: Join) -> Option<Value> {
        let (subject, next) = (flat.subject, join.next);
        let blame = match &flat.origin {
            Some((at, context)) => self.blame(Reason::NoAlternative, *at, subject, context, next),
            None => Blame { site: None, reason: Reason::NoAlternative, subject, fail: next.fail },
        };
        let rows = flat.alternatives.iter().enumerate().map(|(alternative, found)| {
            let head = self.head_of(found);
            Row { alternative, tests: head.map(|head| (subject, head)).into_iter().collect() }
        });
        let rows = rows.collect();
        let mut automaton = Automaton { flat, join, blame, outer_probes: self.open_probes.len() };
        if flat.marks.is_empty() {
            self.rows(rows, next.fail, &mut automaton);
        } else {
            self.marked_rows(rows.into(), &mut automaton);
            self.open_probes.truncate(automaton.outer_probes);
        }
        self.close_join(automaton.join)
    }

    /// The rows between two marks are matched together.
    fn marked_rows(&mut self, mut rows: VecDeque<Row<'p>>, automaton: &mut Automaton<'_, 'p>) {
        let fail = automaton.join.next.fail;
        for mark in &automaton.flat.marks {
            let (Mark::Enter(next, _) | Mark::Fail(next)) = mark;
            let before: Vec<_> = std::iter::from_fn(|| rows.pop_front_if(|row| row.alternative < *next)).collect();
            if !before.is_empty() {
                let (otherwise, checkpoint) = (self.code.label(), self.facts.checkpoint());
                self.rows(before, otherwise, automaton);
                self.facts.roll_back(checkpoint);
                if !self.code.place_if_targeted(otherwise) {
                    return;
                }
            }
            match mark {
                Mark::Enter(_, part) => self.enter_probes(part.clone()),
                Mark::Fail(_) => self.fail_probes(),
            }
        }
        if rows.is_empty() { self.code.jump(fail) } else { self.rows(rows.into(), fail, automaton) }
    }

    fn rows(&mut self, rows: Vec<Row<'p>>, fail: Label, automaton: &mut Automaton<'_, 'p>) {
        let mut rows: VecDeque<_> = rows.into_iter().filter_map(|row| self.without_decided_tests(row)).collect();
        if rows.is_empty() {
            self.fail::<()>(Blame { fail, ..automaton.blame });
        }
        while let Some(first) = rows.front() {
            let tested = first.tests.first().map(|&(value, _)| value);
            let length = tested.map_or(1, |value| rows.iter().take_while(|row| row.test_on(value).is_some()).count());
            let run: Vec<_> = rows.drain(..length).collect();
            let otherwise = if rows.is_empty() { fail } else { self.code.label() };
            let checkpoint = self.facts.checkpoint();
            match tested {
                Some(value) if length > 1 => with_stack(|| self.switch(value, run, otherwise, automaton)),
                _ => self.row(&run[0], otherwise, automaton),
            }
            self.facts.roll_back(checkpoint);
            // If this run cannot fail, the rest are dead code.
            if rows.is_empty() || !self.code.place_if_targeted(otherwise) {
                break;
            }
        }
    }

    fn row(&mut self, row: &Row, otherwise: Label, automaton: &mut Automaton<'_, 'p>) {
        let (flat, next): (_, Continuation) = (automaton.flat, automaton.join.next);
        self.note_alternative(automaton.outer_probes, row.alternative);
        if let Some(result) = self.alternative(&flat.alternatives[row.alternative], flat.subject, otherwise, next) {
            // The end of the function leaves all open probes.
            if next.tail.is_none() {
                self.leave_probes(automaton.outer_probes, result);
            }
            self.jump_to_join(&mut automaton.join, result);
        }
    }

    /// All the rows test the value. Rows with different tests exclude each other.
    fn switch(&mut self, value: Value, rows: Vec<Row<'p>>, fail: Label, automaton: &mut Automaton<'_, 'p>) {
        let mut groups: IndexMap<Test, Vec<Row>, FxBuildHasher> = IndexMap::default();
        for row in rows {
            let split = row.test_on(value).and_then(|head| head.split(&mut self.compiler.tables));
            groups.entry(split.expect("an undecided head has a test").0).or_default().push(row);
        }
        // Terms have more inner nodes than ends, so `[x | xs]` and `S(n)` are tested before `[]` and `Z()`.
        let tables = &self.compiler.tables;
        groups.sort_by_key(|test, _| matches!(*test, Test::Constructor(id) if tables.arity(id) == 0));
        let (constructors, literals): (Vec<_>, Vec<_>) =
            groups.into_iter().partition(|(test, _)| matches!(test, Test::Constructor(_)));
        let not_a_constructor = if literals.is_empty() { fail } else { self.code.label() };
        if !constructors.is_empty() {
            self.cases(value, constructors, not_a_constructor, fail, automaton);
            if !literals.is_empty() {
                self.code.place(not_a_constructor);
            }
        }
        if !literals.is_empty() {
            self.cases(value, literals, fail, fail, automaton);
        }
    }

    /// The tests are all of one kind. Goes to `no_case` if none passes, and to `fail` if the rows of one all fail.
    fn cases(
        &mut self,
        value: Value,
        groups: Vec<(Test, Vec<Row<'p>>)>,
        no_case: Label,
        fail: Label,
        automaton: &mut Automaton<'_, 'p>,
    ) {
        let labels: Vec<_> = groups.iter().map(|_| self.code.label()).collect();
        let blame = Blame { fail: no_case, ..automaton.blame };
        let has_switch =
            self.emit_switch(value, groups.iter().map(|&(test, _)| test).zip(labels.iter().copied()), blame);
        for (index, (test, rows)) in groups.into_iter().enumerate() {
            let checkpoint = self.facts.checkpoint();
            self.code.place(labels[index]);
            match (has_switch, test) {
                (true, Test::Literal(_)) => self.facts.set_shape(value, Shape { test, children: [].into() }),
                (true, Test::Constructor(id)) if self.compiler.tables.arity(id) == 0 => {
                    self.facts.set_shape(value, Shape { test, children: [].into() });
                }
                // This cannot fail, but loads the children. The machine merges it with the switch.
                (true, _) => _ = self.test(value, test, blame),
                (false, _) => {
                    _ = self.test(value, test, Blame { fail: *labels.get(index + 1).unwrap_or(&no_case), ..blame })
                }
            }
            self.rows(rows, fail, automaton);
            self.facts.roll_back(checkpoint);
        }
    }

    fn emit_switch(&mut self, value: Value, cases: impl Iterator<Item = (Test, Label)>, blame: Blame) -> bool {
        let (mut constructors, mut literals) = (Vec::new(), Vec::new());
        for (test, label) in cases {
            match test {
                Test::Constructor(id) => constructors.push((id, Goto(label))),
                Test::Literal(id) => literals.push((id, Goto(label))),
            }
        }
        if constructors.len() <= LONGEST_CONSTRUCTOR_CHAIN && literals.len() <= LONGEST_LITERAL_CHAIN {
            return false;
        }
        let (subject, fail) = (self.source(value), blame.on_failure());
        let switch = match literals.is_empty() {
            true => Instruction::Switch { subject, cases: constructors, fail },
            false => Instruction::SwitchLiteral { subject, cases: literals, fail },
        };
        self.emit_blamed(switch, blame);
        true
    }

    /// The row without the tests that are known to pass. `None` if one is known to fail.
    fn without_decided_tests(&mut self, row: Row<'p>) -> Option<Row<'p>> {
        let (mut waiting, mut tests) = (row.tests, Vec::new());
        waiting.reverse();
        while let Some((value, head)) = waiting.pop() {
            let Some((test, inner)) = head.split(&mut self.compiler.tables) else { continue };
            match self.shape(value) {
                None => tests.push((value, head)),
                Some(shape) if shape.test == test => waiting.extend(shape.children.iter().copied().zip(inner).rev()),
                Some(_) => return None,
            }
        }
        Some(Row { tests, ..row })
    }
}

impl<'p> Row<'p> {
    fn test_on(&self, value: Value) -> Option<Head<'p>> {
        self.tests.iter().find(|&&(tested, _)| tested == value).map(|&(_, head)| head)
    }
}
