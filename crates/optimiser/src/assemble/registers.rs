//! Linear-scan register allocation. Jumps go forwards, so a term is live from the first line that mentions it to the
//! last, or to the end of any loop that it enters.
//!
//! ```text
//! match-appl v0 F/2 => v1 v2        match-appl r0 F/2 => r0 r1
//! call g v1 => v3                   call g r0 => r0
//! build G/2 v3 v2 => v4             build G/2 r0 r1 => r0
//! ```
//!
//! An instruction reads before it writes, so `v1` can take the register of `v0`. A term that a failure report would
//! show counts as read by the instruction that fails.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use stratego_bytecode::{Operand, Register, Shown};

use super::peephole::visit_labels;
use crate::code::Line;

/// Time runs in half steps: the sources of line `n` are read at `2n + 1`, and its targets written at `2n + 2`.
#[derive(Clone, Copy)]
struct LiveInterval {
    start: usize,
    end: usize,
}

#[derive(Default)]
struct Pool {
    size: u32,
    free: BinaryHeap<Reverse<u32>>,
    taken: BinaryHeap<Reverse<(usize, u32)>>,
}

/// Gives the number of registers. Those of clean-ups come after the rest, and so never overwrite a term
/// that the report on a failure will show.
pub(super) fn allocate(lines: &mut [Line], parameters: u32, is_for_clean_up: &[bool]) -> u32 {
    let intervals = intervals(lines, parameters, is_for_clean_up.len());
    let mut order: Vec<_> =
        intervals.iter().enumerate().filter_map(|(register, interval)| Some((register, (*interval)?))).collect();
    order.sort_by_key(|(_, interval)| interval.start);
    let mut pools = [Pool::default(), Pool::default()];
    let mut numbers = vec![0; intervals.len()];
    for (register, interval) in order {
        numbers[register] = pools[usize::from(is_for_clean_up[register])].take(interval);
    }

    let renumber = |register: &mut Register| {
        let old = register.0 as usize;
        register.0 = numbers[old] + if is_for_clean_up[old] { pools[0].size } else { 0 };
    };
    for line in lines {
        line.instruction.visit_operands(|operand| {
            if let Operand::Source(register) | Operand::Target(register) = operand {
                renumber(register);
            }
        });
        for shown in line.note.iter_mut().flat_map(|note| note.subject.parts_mut()) {
            if let Shown::Register(register) = shown {
                renumber(register);
            }
        }
    }
    pools[0].size + pools[1].size
}

fn intervals(lines: &mut [Line], parameters: u32, registers: usize) -> Vec<Option<LiveInterval>> {
    let mut intervals = vec![None; registers];
    intervals[..parameters as usize].fill(Some(LiveInterval { start: 0, end: 0 }));
    let mut loop_ends = vec![None; lines.len()];
    for (index, line) in lines.iter_mut().enumerate() {
        visit_labels(line, |label| {
            if label.0 as usize <= index {
                loop_ends[label.0 as usize] = Some(2 * index + 2);
            }
        });
    }

    // The loops around the current line, outermost first.
    let mut loops: Vec<LiveInterval> = Vec::new();
    for (index, line) in lines.iter_mut().enumerate() {
        let (read, written) = (2 * index + 1, 2 * index + 2);
        while loops.pop_if(|innermost| innermost.end < read).is_some() {}
        if let Some(end) = loop_ends[index] {
            // A loop that ends with its last skip may end before one that it holds.
            loops.iter_mut().rev().take_while(|outer| outer.end < end).for_each(|outer| outer.end = end);
            loops.push(LiveInterval { start: read, end });
        }
        let extend = |interval: &mut LiveInterval, time: usize| {
            let entered = loops.get(loops.partition_point(|around| around.start <= interval.start));
            interval.end = interval.end.max(time).max(entered.map_or(0, |around| around.end));
        };
        for shown in line.note.iter_mut().flat_map(|note| note.subject.parts_mut()) {
            if let Shown::Register(register) = *shown {
                match &mut intervals[register.0 as usize] {
                    Some(interval) => extend(interval, read),
                    None => *shown = Shown::Unknown,
                }
            }
        }
        line.instruction.visit_operands(|operand| {
            let (register, time) = match operand {
                Operand::Source(register) => (register, read),
                Operand::Target(register) => (register, written),
                _ => return,
            };
            extend(intervals[register.0 as usize].get_or_insert(LiveInterval { start: time, end: time }), time);
        });
    }
    intervals
}

impl Pool {
    /// The lowest register that is free for the whole interval.
    fn take(&mut self, interval: LiveInterval) -> u32 {
        while let Some(&Reverse((end, register))) = self.taken.peek()
            && end < interval.start
        {
            self.taken.pop();
            self.free.push(Reverse(register));
        }
        let register = self.free.pop().map_or(self.size, |Reverse(register)| register);
        self.size = self.size.max(register + 1);
        self.taken.push(Reverse((interval.end, register)));
        register
    }
}
