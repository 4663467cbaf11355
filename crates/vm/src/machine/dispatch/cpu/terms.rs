//! Matching, building and walking terms.

use stratego_term::{Symbol, Term};

use super::{CHECKED, Cpu, Flow};
use crate::machine::op::{Case, Jump, Reg, TableIndex};
use crate::machine::walk::Step;

impl<const FAST: bool> Cpu<'_, '_, FAST> {
    #[inline(always)]
    pub(in crate::machine::dispatch) fn unpack<const N: usize>(
        &mut self,
        subject: Reg,
        symbol: Symbol,
        children: &[Reg; N],
        fail: &Jump,
    ) -> Flow {
        let subject = self.get(subject);
        if !subject.has_head(symbol) {
            return self.fail(fail);
        }
        for (index, &child) in children.iter().enumerate() {
            // SAFETY: the verifier has compared the number of children with the constructor's arity.
            self.put(child, unsafe { subject.field(index) });
        }
        self.next()
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn search(
        &mut self,
        subject: Reg,
        count: u32,
        table: TableIndex,
        fail: &Jump,
    ) -> Flow {
        let subject = self.get(subject);
        let Some(symbol) = subject.head() else { return self.fail(fail) };
        let (all, range) = (&self.run.linked.tables.cases, table.0 as usize..table.0 as usize + count as usize);
        assert!(!CHECKED || range.end <= all.len());
        // SAFETY: the linker has put `count` groups of cases at `table`.
        for group in unsafe { all.get_unchecked(range) } {
            if let Some(case) = group.iter().find(|case| case.symbol == symbol) {
                return self.enter_case(case, subject);
            }
        }
        self.fail(fail)
    }

    /// A case mostly begins by taking the subject apart. Doing that here saves going through a match's handler. The
    /// subject must have the case's constructor.
    #[inline(always)]
    pub(in crate::machine::dispatch) fn enter_case(&mut self, case: &Case, subject: Term) -> Flow {
        for index in 0..case.children.len() {
            if index < case.count.into() {
                // SAFETY: the verifier has compared the number of children with the constructor's arity.
                self.put(case.children[index], unsafe { subject.field(index) });
            }
        }
        self.jump(case.to)
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn switch(
        &mut self,
        subject: Reg,
        first: u32,
        count: u32,
        table: TableIndex,
        fail: &Jump,
    ) -> Flow {
        let subject = self.get(subject);
        let Some(symbol) = subject.head() else { return self.fail(fail) };
        let (index, cases) = (symbol.index().wrapping_sub(first as usize), &self.run.linked.tables.indexed_cases);
        if index >= count as usize {
            return self.fail(fail);
        }
        assert!(!CHECKED || table.0 as usize + index < cases.len());
        // SAFETY: the linker has put `count` cases at `table`.
        match unsafe { cases.get_unchecked(table.0 as usize + index) } {
            Case { to: Jump(0), .. } => self.fail(fail),
            case => self.enter_case(case, subject),
        }
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn build<const N: usize>(
        &mut self,
        symbol: Symbol,
        children: &[Reg; N],
    ) -> Flow<Term> {
        if !self.heap().nursery_has_room(1 + N) {
            self.require_slow_path()?;
        }
        let children = self.get_all(children);
        // SAFETY: the verifier has compared the number of children with the constructor's arity.
        Ok(unsafe { self.heap().object(symbol, &children) })
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn rebuild<const N: usize>(
        &mut self,
        to: Reg,
        original: Reg,
        children: &[Reg; N],
    ) -> Flow {
        let (original, values) = (self.get(original), self.get_all(children));
        if let Some((symbol, fields)) = original.as_appl().filter(|(_, fields)| fields.len() == N) {
            if fields.iter().zip(values).all(|(old, new)| old.is(new)) {
                return self.set(to, original);
            }
            if !original.has_trailer() {
                return self.build(symbol, children).and_then(|term| self.set(to, term));
            }
        }
        self.rebuild_any(to, original, children)
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn rebuild_any(&mut self, to: Reg, original: Term, children: &[Reg]) -> Flow {
        let fields = original.fields();
        if fields.len() == children.len() && fields.iter().zip(children).all(|(old, &new)| old.is(self.get(new))) {
            return self.set(to, original);
        }
        self.require_slow_path()?;
        self.gather(children);
        let rebuilt = self.run.rebuild(original);
        self.expect(rebuilt, "children do not fit their term").and_then(|term| self.set(to, term))
    }

    /// The children of a term, as a list.
    #[inline(always)]
    pub(in crate::machine::dispatch) fn arguments(&mut self, to: Reg, subject: Term) -> Flow {
        if subject.is_list() {
            return self.set(to, subject);
        }
        let Some((&last, earlier)) = subject.fields().split_last() else { return self.set(to, Term::nil()) };
        if let Some(list) = self.heap().list_fast(earlier, last) {
            return self.set(to, list);
        }
        self.require_slow_path()?;
        let list = self.heap().list(subject.fields());
        self.set(to, list)
    }

    /// Skips the general primitive that follows, if the operation gives a result.
    #[inline(always)]
    pub(in crate::machine::dispatch) fn arithmetic(
        &mut self,
        to: Reg,
        operands: &[Reg; 2],
        operation: impl FnOnce(Term, Term) -> Option<Term>,
    ) -> Flow {
        let Some(result) = operation(self.get(operands[0]), self.get(operands[1])) else { return self.next() };
        self.put(to, result);
        self.skip(1)
    }

    /// `first` is the index of the first child to visit, and that child.
    #[inline(always)]
    pub(in crate::machine::dispatch) fn begin_walk(
        &mut self,
        to: Reg,
        subject: Term,
        first: Option<(u32, Term)>,
        keep_tails: bool,
        childless: Jump,
    ) -> Flow {
        let Some((index, child)) = first else {
            self.put(to, subject);
            return self.jump(childless);
        };
        if !self.run.state.stacks.walks.has_room() {
            self.require_slow_path()?;
        }
        self.run.state.stacks.walks.begin(subject, index, child, keep_tails);
        self.set(to, child)
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn take_child(&mut self, step: Option<Step>, to: Reg, again: Jump) -> Flow {
        match self.expect(step, "no such walk is open")? {
            Step::Child(child) => {
                self.put(to, child);
                self.jump(again)?;
                self.step()
            }
            Step::Done(result) => self.set(to, result),
        }
    }
}
