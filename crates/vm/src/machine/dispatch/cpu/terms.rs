//! Matching, building and walking terms.

use stratego_term::{Symbol, Term};

use super::{CHECKED, Cpu, Flow};
use crate::machine::op::{Jump, Op, Reg, TableIndex};
use crate::machine::walk::Step;

impl<const QUICK: bool> Cpu<'_, '_, QUICK> {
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
            let Some(case) = group.iter().find(|case| case.symbol == symbol) else { continue };
            for index in 0..case.children.len() {
                if index < case.count.into() {
                    // SAFETY: the verifier has compared the number of children with the constructor's arity.
                    self.put(case.children[index], unsafe { subject.field(index) });
                }
            }
            return self.jump(case.to);
        }
        self.fail(fail)
    }

    /// A case mostly begins by taking the subject apart. Doing that here saves going through its handler.
    #[inline(always)]
    fn enter_case(&mut self, to: Jump) -> Flow {
        self.jump(to)?;
        match self.op() {
            Op::Match1 { subject, symbol, fail, children } => self.unpack(*subject, *symbol, children, fail),
            Op::Match2 { subject, symbol, fail, children } => self.unpack(*subject, *symbol, children, fail),
            _ => Ok(()),
        }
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
        let Some(symbol) = self.get(subject).head() else { return self.fail(fail) };
        let (case, jumps) = (symbol.index().wrapping_sub(first as usize), &self.run.linked.tables.jumps);
        if case >= count as usize {
            return self.fail(fail);
        }
        assert!(!CHECKED || table.0 as usize + case < jumps.len());
        // SAFETY: the linker has put `count` jumps at `table`.
        match *unsafe { jumps.get_unchecked(table.0 as usize + case) } {
            Jump(0) => self.fail(fail),
            to => self.enter_case(to),
        }
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn build<const N: usize>(
        &mut self,
        symbol: Symbol,
        children: &[Reg; N],
    ) -> Flow<Term> {
        if !self.heap().has_room_at_hand(1 + N) {
            self.generally()?;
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
            if !original.is_annotated() {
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
        self.generally()?;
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
        if let Some(list) = self.heap().list_at_hand(earlier, last) {
            return self.set(to, list);
        }
        self.generally()?;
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
        let Some((index, son)) = first else {
            self.put(to, subject);
            return self.jump(childless);
        };
        if !self.run.state.stacks.walks.has_room() {
            self.generally()?;
        }
        self.run.state.stacks.walks.begin(subject, index, son, keep_tails);
        self.set(to, son)
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn take_son(&mut self, step: Option<Step>, to: Reg, again: Jump) -> Flow {
        match self.expect(step, "no such walk is open")? {
            Step::Son(son) => {
                self.put(to, son);
                self.jump(again)?;
                self.step()
            }
            Step::Done(result) => self.set(to, result),
        }
    }
}
