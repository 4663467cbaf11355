//! Linear-scan register allocation. Jumps go forwards, so a term is needed from the first line that mentions it to
//! the last, or to the end of any loop that it enters.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use stratego_bytecode::{Operand, Register, Shown};

use super::clean::visit_labels;
use crate::code::Line;

/// Time runs in half steps: the sources of line `n` are read at `2n + 1`, and its targets written at `2n + 2`.
#[derive(Clone, Copy)]
struct Life {
    start: usize,
    end: usize,
}

#[derive(Default)]
struct Pool {
    size: u32,
    free: BinaryHeap<Reverse<u32>>,
    taken: BinaryHeap<Reverse<(usize, u32)>>,
}

/// Gives the number of registers. Those that are set aside come after the rest, and so never overwrite a term
/// that the report on a failure will show.
pub(super) fn allocate(lines: &mut [Line], parameters: u32, set_aside: &[bool]) -> u32 {
    let lives = lives(lines, parameters, set_aside.len());
    let mut order: Vec<_> =
        lives.iter().enumerate().filter_map(|(register, life)| Some((register, (*life)?))).collect();
    order.sort_by_key(|(_, life)| life.start);
    let mut pools = [Pool::default(), Pool::default()];
    let mut numbers = vec![0; lives.len()];
    for (register, life) in order {
        numbers[register] = pools[usize::from(set_aside[register])].take(life);
    }

    let renumber = |register: &mut Register| {
        let old = register.0 as usize;
        register.0 = numbers[old] + if set_aside[old] { pools[0].size } else { 0 };
    };
    for line in lines {
        line.instruction.visit_operands(|operand| {
            if let Operand::Source(register) | Operand::Target(register) = operand {
                renumber(register);
            }
        });
        for shown in line.remark.iter_mut().flat_map(|remark| remark.subject.parts_mut()) {
            if let Shown::Register(register) = shown {
                renumber(register);
            }
        }
    }
    pools[0].size + pools[1].size
}

fn lives(lines: &mut [Line], parameters: u32, registers: usize) -> Vec<Option<Life>> {
    let mut lives = vec![None; registers];
    lives[..parameters as usize].fill(Some(Life { start: 0, end: 0 }));
    let mut loop_ends = vec![None; lines.len()];
    for (index, line) in lines.iter_mut().enumerate() {
        visit_labels(line, |label| {
            if label.0 as usize <= index {
                loop_ends[label.0 as usize] = Some(2 * index + 2);
            }
        });
    }

    // The loops around the current line, outermost first.
    let mut loops: Vec<Life> = Vec::new();
    for (index, line) in lines.iter_mut().enumerate() {
        let (read, written) = (2 * index + 1, 2 * index + 2);
        while loops.pop_if(|innermost| innermost.end < read).is_some() {}
        if let Some(end) = loop_ends[index] {
            // A loop that ends with its last skip may end before one that it holds.
            loops.iter_mut().rev().take_while(|outer| outer.end < end).for_each(|outer| outer.end = end);
            loops.push(Life { start: read, end });
        }
        let extend = |life: &mut Life, time: usize| {
            let entered = loops.get(loops.partition_point(|around| around.start <= life.start));
            life.end = life.end.max(time).max(entered.map_or(0, |around| around.end));
        };
        for shown in line.remark.iter_mut().flat_map(|remark| remark.subject.parts_mut()) {
            if let Shown::Register(register) = *shown {
                match &mut lives[register.0 as usize] {
                    Some(life) => extend(life, read),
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
            extend(lives[register.0 as usize].get_or_insert(Life { start: time, end: time }), time);
        });
    }
    lives
}

impl Pool {
    /// The lowest register that is free for the whole of the life.
    fn take(&mut self, life: Life) -> u32 {
        while let Some(&Reverse((end, register))) = self.taken.peek()
            && end < life.start
        {
            self.taken.pop();
            self.free.push(Reverse(register));
        }
        let register = self.free.pop().map_or(self.size, |Reverse(register)| register);
        self.size = self.size.max(register + 1);
        self.taken.push(Reverse((life.end, register)));
        register
    }
}
