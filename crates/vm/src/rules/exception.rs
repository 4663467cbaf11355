//! `try`, `catch`, `finally` and `throw` in the analysed program.

use stratego_term::{Heap, Term};

use super::layer::{CatchClause, CatchId, ChangeSetKind, Changes, Finally, Level, TryBlock};
use super::merge::Merge;
use super::set::RuleSet;

/// Why a part of a `try` block cannot come now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutOfOrder {
    NoBlock,
    NoCatchLeft,
    CatchDue,
    NoFinallyLeft,
    FinallyDue,
}

impl RuleSet {
    pub(crate) fn start_try(&mut self, tags: &[Term], has_finally: bool) {
        self.start(ChangeSetKind::Try(Box::new(TryBlock {
            clauses: tags.iter().map(|&tag| CatchClause { tag, thrown: Vec::new() }).collect(),
            clauses_begun: 0,
            ends: Vec::new(),
            finally: if has_finally { Finally::Due } else { Finally::Absent },
            escaping: Vec::new(),
            destinations: Vec::new(),
        })));
    }

    /// The clauses that a `throw` can reach, innermost first, with their tags.
    pub(crate) fn catch_clauses(&self) -> Vec<(CatchId, Term)> {
        let mut clauses = Vec::new();
        for (level, change_set) in self.change_sets.iter().enumerate().rev() {
            if let ChangeSetKind::Try(block) = &change_set.kind
                && block.clauses_begun == 0
            {
                let id = |clause| CatchId { block: level, clause };
                clauses.extend(block.clauses.iter().enumerate().map(|(index, clause)| (id(index), clause.tag)));
            }
        }
        clauses
    }

    pub(crate) fn throw(&mut self, heap: &mut Heap, destination: CatchId) {
        self.send(heap, destination);
        self.mark_jumped();
    }

    pub(crate) fn start_catch(&mut self, heap: &mut Heap, merge: Merge) -> Result<(), OutOfOrder> {
        let (level, block) = self.innermost_try()?;
        let clause = block.clauses.get_mut(block.clauses_begun).ok_or(OutOfOrder::NoCatchLeft)?;
        let thrown = std::mem::take(&mut clause.thrown);
        block.clauses_begun += 1;
        self.start(ChangeSetKind::CatchClause);
        if !thrown.is_empty() {
            self.restart_from(heap, merge, level, thrown);
        }
        Ok(())
    }

    pub(crate) fn end_catch(&mut self, heap: &mut Heap) {
        let Some(clause) = self.innermost(is_catch_clause) else { return };
        let Some(level) = self.change_sets[..clause.0].iter().rposition(|it| is_try(&it.kind)) else { return };
        let state = self.changes_since(heap, Level(level));
        if let Some((_, Changes { jumped, .. })) = self.take(is_catch_clause)
            && let Some(block) = self.try_block(Level(level))
        {
            block.ends.push(Changes { jumped, ..state });
        }
    }

    pub(crate) fn abandon_catch(&mut self) {
        self.take(is_catch_clause);
    }

    pub(crate) fn start_finally(&mut self, heap: &mut Heap, merge: Merge) -> Result<(), OutOfOrder> {
        let (level, block) = self.innermost_try()?;
        block.check_catches_done()?;
        if block.finally != Finally::Due {
            return Err(OutOfOrder::NoFinallyLeft);
        }
        let jumped = std::mem::take(&mut self.change_sets[level.0].jumped);
        let mut states = vec![Changes { jumped, ..self.changes_since(heap, level) }];
        let (_, block) = self.innermost_try()?;
        states.append(&mut block.ends);
        block.finally = Finally::Begun { rethrows: states.iter().all(|state| state.jumped) };
        states.append(&mut block.escaping);
        self.restart_from(heap, merge, level, states);
        Ok(())
    }

    pub(crate) fn end_finally(&mut self, heap: &mut Heap) {
        let Ok((level, block)) = self.innermost_try() else { return };
        let rethrows = block.finally == Finally::Begun { rethrows: true };
        for destination in std::mem::take(&mut block.destinations) {
            self.send(heap, destination);
        }
        self.change_sets[level.0].jumped |= rethrows;
    }

    pub(crate) fn end_try(&mut self, heap: &mut Heap, merge: Merge) -> Result<(), OutOfOrder> {
        let (_, block) = self.innermost_try()?;
        block.check_catches_done()?;
        if block.finally == Finally::Due {
            return Err(OutOfOrder::FinallyDue);
        }
        if let Some((ChangeSetKind::Try(mut block), body)) = self.take(is_try) {
            block.ends.insert(0, body);
            self.merge_and_apply(heap, merge, block.ends);
        }
        Ok(())
    }

    /// Hands the present state to a catch clause, or to the first `finally` on the way there.
    fn send(&mut self, heap: &mut Heap, destination: CatchId) {
        let finally = self.innermost(|kind| matches!(kind, ChangeSetKind::Try(block) if block.finally == Finally::Due));
        let finally = finally.filter(|&level| level > Level(destination.block));
        let level = finally.unwrap_or(Level(destination.block));
        let state = self.try_block(level).is_some().then(|| self.changes_since(heap, level));
        let Some((block, state)) = self.try_block(level).zip(state) else { return };
        if finally.is_some() {
            block.escaping.push(state);
            if !block.destinations.contains(&destination) {
                block.destinations.push(destination);
            }
        } else if let Some(clause) = block.clauses.get_mut(destination.clause) {
            clause.thrown.push(state);
        }
    }

    fn restart_from(&mut self, heap: &mut Heap, merge: Merge, level: Level, states: Vec<Changes>) {
        self.revert_to(heap, level);
        let depth = self.change_sets[level.0].depth;
        let merged = self.join(heap, merge, depth, states);
        self.apply(heap, depth, &merged);
    }

    fn innermost_try(&mut self) -> Result<(Level, &mut TryBlock), OutOfOrder> {
        let level = self.innermost(is_try).ok_or(OutOfOrder::NoBlock)?;
        Ok((level, self.try_block(level).ok_or(OutOfOrder::NoBlock)?))
    }

    fn try_block(&mut self, level: Level) -> Option<&mut TryBlock> {
        match &mut self.change_sets.get_mut(level.0)?.kind {
            ChangeSetKind::Try(block) => Some(block),
            _ => None,
        }
    }
}

impl TryBlock {
    fn check_catches_done(&self) -> Result<(), OutOfOrder> {
        if self.clauses_begun < self.clauses.len() { Err(OutOfOrder::CatchDue) } else { Ok(()) }
    }
}

fn is_try(kind: &ChangeSetKind) -> bool {
    matches!(kind, ChangeSetKind::Try(_))
}

fn is_catch_clause(kind: &ChangeSetKind) -> bool {
    matches!(kind, ChangeSetKind::CatchClause)
}

impl std::fmt::Display for OutOfOrder {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            OutOfOrder::NoBlock => "no block has been opened with dr-init-exception-block",
            OutOfOrder::NoCatchLeft => "the block has no catch clause left",
            OutOfOrder::CatchDue => "a catch clause is still due",
            OutOfOrder::NoFinallyLeft => "the block has no finally clause left",
            OutOfOrder::FinallyDue => "the finally clause is still due",
        })
    }
}
