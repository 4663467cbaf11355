//! Removes what the evaluator emitted in case it was needed: unused terms, chains of jumps, moves at joins.
//!
//! ```text
//! before                    after
//!
//! make-cell => r5
//! build F/1 r1 => r2        build F/1 r1 => r3
//! move r2 => r3             return r3
//! jump @9
//! ...
//! 9: return r3
//! ```
//!
//! Here a label is the index of a line.

use stratego_bytecode::{Goto, Instruction, Label, Operand, Register};

use crate::code::{Item, Line};

pub(super) fn optimise(items: Vec<Item>, labels: usize, registers: usize) -> Vec<Line> {
    let mut lines = without_unreachable(resolve_labels(items, labels));
    lines = without_dead_results(lines, registers);
    thread_jumps(&mut lines);
    lines = without_idle_moves(without_unreachable(lines));
    without_moves_of_new_results(lines, registers)
}

/// Also without jumps to the next line.
pub(super) fn without_idle_moves(lines: Vec<Line>) -> Vec<Line> {
    let mut keep = vec![true; lines.len()];
    let mut next_kept = lines.len();
    for (index, line) in lines.iter().enumerate().rev() {
        keep[index] = match line.instruction {
            Instruction::Move { to, from } => to.0 != from.0,
            Instruction::Jump { to } => to.0.0 as usize > next_kept,
            _ => true,
        };
        next_kept = if keep[index] { index } else { next_kept };
    }
    retain(lines, &keep)
}

fn resolve_labels(items: Vec<Item>, labels: usize) -> Vec<Line> {
    let (mut lines, mut places) = (Vec::with_capacity(items.len()), vec![Label(0); labels]);
    for item in items {
        match item {
            Item::Label(label) => places[label.0 as usize] = Label(lines.len() as u32),
            Item::Line(line) => lines.push(line),
            Item::Placeholder(_) => unreachable!("the placeholders are filled"),
        }
    }
    lines.iter_mut().for_each(|line| visit_labels(line, |label| *label = places[label.0 as usize]));
    lines
}

/// From the end, so that the target of each jump has been seen to already.
fn thread_jumps(lines: &mut [Line]) {
    for index in (0..lines.len()).rev() {
        let (line, later) = lines[index..].split_first_mut().expect("the index is in range");
        let at = |label: Label| later.get((label.0 as usize).checked_sub(index + 1)?).map(|line| &line.instruction);
        visit_labels(line, |label| {
            if let Some(Instruction::Jump { to }) = at(*label) {
                *label = to.0;
            }
        });
        if let Instruction::Fail { fail } = line.instruction
            && !at(fail.0).is_some_and(may_pass_failure_on)
        {
            *line = Line { instruction: Instruction::Jump { to: Goto(fail.0) }, note: None };
        }
        if let Instruction::Jump { to } = line.instruction
            && let Some(end @ (Instruction::Return { .. } | Instruction::ReturnFailure {})) = at(to.0)
        {
            line.instruction = end.clone();
        }
    }
}

/// Whether a failure that leads here may yet have to be explained. If not, a plain jump will do for it.
fn may_pass_failure_on(handler: &Instruction) -> bool {
    use Instruction::*;
    !matches!(
        handler,
        MatchAppl { .. }
            | MatchLiteral { .. }
            | Switch { .. }
            | Move { .. }
            | Return { .. }
            | Fail { .. }
            | FirstSon { .. }
    )
}

fn without_unreachable(mut lines: Vec<Line>) -> Vec<Line> {
    let mut is_reached = vec![false; lines.len() + 1];
    is_reached[0] = true;
    for (index, line) in lines.iter_mut().enumerate() {
        if is_reached[index] {
            is_reached[index + 1] |= line.instruction.falls_through();
            visit_labels(line, |label| is_reached[label.0 as usize] = true);
        }
    }
    retain(lines, &is_reached)
}

/// From the end, so that removing a line can make those before it dead.
fn without_dead_results(mut lines: Vec<Line>, registers: usize) -> Vec<Line> {
    use Instruction::*;
    let mut reads = count_reads(&mut lines, registers);
    let mut keep = vec![true; lines.len()];
    for (index, line) in lines.iter_mut().enumerate().rev() {
        if let Move { to, .. }
        | Load { to, .. }
        | Build { to, .. }
        | Rebuild { to, .. }
        | MakeClosure { to, .. }
        | MakeCell { to, .. }
        | LookupRule { to, .. } = line.instruction
            && reads[to.0.0 as usize] == 0
        {
            keep[index] = false;
            visit_sources(line, |register| reads[register.0 as usize] -= 1);
        }
    }
    retain(lines, &keep)
}

/// Where a branch computes a term only to move it to the register of its join, it is computed there at once.
fn without_moves_of_new_results(mut lines: Vec<Line>, registers: usize) -> Vec<Line> {
    let reads = count_reads(&mut lines, registers);
    let mut is_targeted = vec![false; lines.len()];
    lines.iter_mut().for_each(|line| visit_labels(line, |label| is_targeted[label.0 as usize] = true));
    let mut keep = vec![true; lines.len()];
    for index in (1..lines.len()).rev() {
        let Instruction::Move { to, from } = lines[index].instruction else { continue };
        let before = &mut lines[index - 1].instruction;
        let writes_on_a_jump = before.may_jump_backwards()
            || matches!(before, Instruction::FirstSon { .. } | Instruction::PushCatch { .. });
        if !is_targeted[index] && reads[from.0.0 as usize] == 1 && !writes_on_a_jump {
            before.visit_operands(|operand| match operand {
                Operand::Target(register) if *register == from.0 => (*register, keep[index]) = (to.0, false),
                _ => {}
            });
        }
    }
    retain(lines, &keep)
}

fn count_reads(lines: &mut [Line], registers: usize) -> Vec<u32> {
    let mut reads = vec![0; registers];
    lines.iter_mut().for_each(|line| visit_sources(line, |register| reads[register.0 as usize] += 1));
    reads
}

/// A jump to a line that goes leads to the next one that stays.
fn retain(mut lines: Vec<Line>, keep: &[bool]) -> Vec<Line> {
    let mut kept = 0;
    let places: Vec<_> = keep.iter().map(|&stays| (Label(kept), kept += u32::from(stays)).0).collect();
    let mut keep = keep.iter();
    lines.retain(|_| keep.next() == Some(&true));
    lines.iter_mut().for_each(|line| visit_labels(line, |label| *label = places[label.0 as usize]));
    lines
}

pub(super) fn visit_labels(line: &mut Line, mut visit: impl FnMut(&mut Label)) {
    line.instruction.visit_operands(|operand| {
        if let Operand::Goto(label) | Operand::OnFailure(label) = operand {
            visit(label);
        }
    });
}

fn visit_sources(line: &mut Line, mut visit: impl FnMut(Register)) {
    line.instruction.visit_operands(|operand| {
        if let Operand::Source(register) = operand {
            visit(*register);
        }
    });
}
