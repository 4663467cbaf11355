//! What ops refer to: filled when a program is linked, and read while it runs.

use fxhash::FxHashMap;
use stratego_bytecode::{Constructor, Verified};
use stratego_term::{Symbol, Term, TermMap};

use super::op::{Case, Cases, Jump, Reg};
use crate::Context;
use crate::rules::RuleId;

#[derive(Clone, Copy)]
pub(super) struct LinkedFunction {
    pub(super) start: usize,
    pub(super) parameters: usize,
}

/// What does not fit in an op.
#[derive(Default)]
pub(super) struct Tables {
    pub(super) registers: Vec<Reg>,
    pub(super) cases: Vec<Cases>,
    pub(super) indexed_cases: Vec<Case>,
    pub(super) sparse_switches: Vec<FxHashMap<Symbol, Case>>,
    /// The keys are permanent, so they need no tracing.
    pub(super) literal_switches: Vec<TermMap<Jump>>,
}

/// What the program's indexes mean in this machine.
pub(super) struct Names {
    pub(super) symbols: Vec<Symbol>,
    /// All permanent.
    pub(super) constants: Vec<Term>,
    pub(super) rules: Vec<RuleId>,
}

impl Names {
    pub(super) fn new(program: &Verified, context: &mut Context) -> Names {
        let heap = &mut context.heap;
        let symbols = program.constructors.iter().map(|constructor| match constructor {
            Constructor::Nil => Symbol::NIL,
            Constructor::Cons => Symbol::CONS,
            Constructor::Named { name, quoted, arity } => heap.symbol(name, *quoted, *arity as usize),
        });
        let symbols = symbols.collect();
        let mut constants = Vec::with_capacity(program.constants.len());
        for node in &program.constants {
            let term = node.to_heap(heap, &constants);
            constants.push(heap.make_permanent(term).expect("a constant's parts are earlier constants"));
        }
        Names { symbols, constants, rules: program.rules.iter().map(|name| context.rules.id(name)).collect() }
    }
}
