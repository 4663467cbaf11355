//! Chooses how a switch finds its case.

use stratego_bytecode::{ConstructorId, Goto, Instruction, Label};

use super::{Selector, push, source, target};
use crate::machine::op::{Case, Jump, Op, Reg, TableIndex};

const MOST_SEARCHED_CASES: usize = 12;
/// A larger switch gets a table indexed by symbol if that takes at most this many entries for each case.
const SPARSEST_TABLE: usize = 64;

impl Selector<'_> {
    pub(super) fn switch(
        &mut self,
        code: &[Instruction],
        subject: Reg,
        cases: &[(ConstructorId, Goto)],
        fail: Jump,
    ) -> Op {
        let cases: Vec<_> = cases.iter().map(|(id, to)| self.case(code, subject, *id, to)).collect();
        if cases.len() <= MOST_SEARCHED_CASES {
            let (table, groups) = (TableIndex(self.tables.cases.len() as u32), cases.chunks(4));
            let count = groups.len() as u32;
            self.tables.cases.extend(groups.map(|group| std::array::from_fn(|index| group[index % group.len()])));
            return Op::SwitchFew { subject, count, table, fail };
        }
        let first = cases.iter().map(|case| case.symbol.index()).min().unwrap_or(0);
        let count = cases.iter().map(|case| case.symbol.index() + 1 - first).max().unwrap_or(0);
        let is_sparse = count > cases.len() * SPARSEST_TABLE;
        // Reversed, so that the first of two cases for one constructor wins.
        let cases = cases.into_iter().rev();
        if is_sparse {
            let table = push(&mut self.tables.sparse_switches, cases.map(|case| (case.symbol, case)).collect());
            return Op::SwitchSparse { subject, table, fail };
        }
        let start = self.tables.indexed_cases.len();
        self.tables.indexed_cases.resize(start + count, Case::NONE);
        cases.for_each(|case| self.tables.indexed_cases[start + case.symbol.index() - first] = case);
        Op::Switch { subject, first: first as u32, count: count as u32, table: TableIndex(start as u32), fail }
    }

    fn case(&self, code: &[Instruction], switched: Reg, id: ConstructorId, to: &Goto) -> Case {
        let mut case = Case { symbol: self.symbol(id), to: self.goto(to), count: 0, children: [0; 3] };
        if let Instruction::MatchAppl { subject, constructor, children, .. } = &code[to.0.0 as usize]
            && (source(subject), *constructor) == (switched, id)
            && let Some(registers) = case.children.get_mut(..children.len())
        {
            registers.iter_mut().zip(children).for_each(|(register, child)| *register = target(child));
            // The verifier has checked that no function ends with a match.
            (case.count, case.to) = (children.len() as u16, self.jump(Label(to.0.0 + 1)));
        }
        case
    }
}
