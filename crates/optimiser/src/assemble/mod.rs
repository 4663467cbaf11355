//! From functions over virtual registers to a program that holds only what is used.
//!
//! Starting from the entries, each function is cleaned up by `peephole` and given real registers by `registers`. What
//! it still refers to is numbered afresh, in order of use. So if the only closure of a function was dead code, that
//! function is never assembled, and neither its constants nor its source lines are stored.

mod debug;
mod peephole;
mod registers;

use std::hash::Hash;

use stratego_bytecode::{
    Constructor, ConstructorId, Entry, Function, FunctionId, Label, MAX_REGISTERS, Note, Operand, PrimitiveId,
    PrimitiveName, Program, RuleId, Shown, Subject,
};
use stratego_term::{FlatNode, NodeId};

use crate::TooManyRegisters;
use crate::code::VirtualFunction;
use crate::lower::Lowered;
use crate::tables::{CONS, Set, Tables, intern};
use debug::DebugBuilder;

/// The old numbers, in the order of their new ones.
#[derive(Default)]
struct Used {
    constructors: Set<ConstructorId>,
    primitives: Set<PrimitiveId>,
    rules: Set<RuleId>,
    functions: Set<FunctionId>,
}

pub(crate) fn assemble(source: &stratego_core::Program, lowered: Lowered) -> Result<Program, TooManyRegisters> {
    let Lowered { tables, virtual_functions, entries, main } = lowered;
    let mut virtual_functions: Vec<_> = virtual_functions.into_iter().map(Some).collect();
    let mut used = Used::default();
    let main = main.map(|function| FunctionId(intern(&mut used.functions, function)));
    let entries = source.entries.iter().zip(entries).map(|(entry, function)| Entry {
        name: entry.name.to_string(),
        function: FunctionId(intern(&mut used.functions, function)),
    });
    let entries = entries.collect();

    let (mut functions, mut debug) = (Vec::new(), DebugBuilder::new(source, &tables));
    while let Some(unallocated) =
        used.functions.get_index(functions.len()).and_then(|old| virtual_functions[old.0 as usize].take())
    {
        let mut function = assemble_function(source, unallocated)?;
        used.renumber(&mut function);
        function.notes.iter_mut().for_each(|note| note.site = debug.site(note.site));
        functions.push(function);
    }
    let debug = debug.build();
    let primitives = used.primitives.iter().map(|old| &tables.primitives[old.0 as usize]);
    Ok(Program {
        constructors: used.constructors.iter().map(|&old| constructor(&tables, old)).collect(),
        primitives: primitives
            .map(|(name, arity)| PrimitiveName { name: name.to_string(), arity: *arity as u32 })
            .collect(),
        rules: used.rules.iter().map(|old| tables.rules[old.0 as usize].to_string()).collect(),
        constants: keep_used_constants(tables.constants.into_nodes(), &mut functions),
        functions,
        entries,
        main,
        taken_names: crate::analysis::taken_names(source),
        debug,
    })
}

fn assemble_function(
    source: &stratego_core::Program,
    unallocated: VirtualFunction,
) -> Result<Function, TooManyRegisters> {
    let VirtualFunction { owner, parameters, items, labels, is_for_clean_up } = unallocated;
    let definition = &source.definitions[owner.0 as usize];
    let mut lines = peephole::optimise(items, labels, is_for_clean_up.len());
    let registers = registers::allocate(&mut lines, parameters, &is_for_clean_up);
    if registers > MAX_REGISTERS {
        let at = definition.clauses.first().map(|clause| clause.at).unwrap_or_default();
        return Err(TooManyRegisters { definition: definition.name.clone(), at });
    }
    let (mut code, mut notes) = (Vec::new(), Vec::new());
    for line in peephole::without_idle_moves(lines) {
        let instruction = Label(code.len() as u32);
        notes.extend(line.note.map(|note| Note {
            instruction,
            site: note.site,
            reason: note.reason,
            subject: note.subject,
        }));
        code.push(line.instruction);
    }
    Ok(Function { name: definition.name.to_string(), parameters, registers, code, notes })
}

impl Used {
    fn renumber(&mut self, function: &mut Function) {
        fn renumber<T: Copy + Hash + Eq>(id: &mut T, used: &mut Set<T>, make: fn(u32) -> T) {
            *id = make(intern(used, *id));
        }
        for instruction in &mut function.code {
            instruction.visit_operands(|operand| match operand {
                Operand::Constructor(id) => renumber(id, &mut self.constructors, ConstructorId),
                Operand::Primitive(id) => renumber(id, &mut self.primitives, PrimitiveId),
                Operand::Rule(id) => renumber(id, &mut self.rules, RuleId),
                Operand::Function(id) => renumber(id, &mut self.functions, FunctionId),
                _ => {}
            });
        }
        for note in &mut function.notes {
            if let Subject::Parts(id, _) = &mut note.subject {
                renumber(id, &mut self.constructors, ConstructorId);
            }
        }
    }
}

fn constructor(tables: &Tables, id: ConstructorId) -> Constructor {
    match tables.named(id) {
        Some((named, arity)) => {
            Constructor::Named { name: named.name.to_string(), quoted: named.quoted, arity: *arity as u32 }
        }
        None if id == CONS => Constructor::Cons,
        None => Constructor::Nil,
    }
}

fn keep_used_constants(nodes: Vec<FlatNode>, functions: &mut [Function]) -> Vec<FlatNode> {
    let mut is_used = vec![false; nodes.len()];
    visit_constants(functions, |id| is_used[id.0 as usize] = true);
    for (index, node) in nodes.iter().enumerate().rev() {
        if is_used[index] {
            node.map_ids(|part| {
                is_used[part.0 as usize] = true;
                part
            });
        }
    }
    let (mut kept, mut new_ids) = (Vec::new(), Vec::with_capacity(nodes.len()));
    for (node, is_used) in nodes.iter().zip(is_used) {
        new_ids.push(NodeId(kept.len() as u32));
        kept.extend(is_used.then(|| node.map_ids(|part| new_ids[part.0 as usize])));
    }
    visit_constants(functions, |id| *id = new_ids[id.0 as usize]);
    kept
}

fn visit_constants(functions: &mut [Function], mut visit: impl FnMut(&mut NodeId)) {
    for function in functions {
        for instruction in &mut function.code {
            instruction.visit_operands(|operand| {
                if let Operand::Constant(id) = operand {
                    visit(id);
                }
            });
        }
        for shown in function.notes.iter_mut().flat_map(|note| note.subject.parts_mut()) {
            if let Shown::Constant(id) = shown {
                visit(id);
            }
        }
    }
}
