//! Turns a verified program into ops for one machine.

use std::sync::Arc;

use stratego_bytecode::{Function, Label, Note, Verified};

use super::dispatch::Slot;
use super::native::{Callable, Primitives, replaced_effects};
use super::op::{Jump, OP_BYTES, Op, Reg};
use super::select::Selector;
use super::tables::{LinkedFunction, Names, Tables};
use super::{LinkError, Settings};
use crate::{Context, Effect};

/// The `Resume` that the first call of a run returns to, then `Succeeded` and `Failed`.
pub(super) const PRELUDE: usize = 3;
/// The frame that the prelude runs in has one register, and a link word on either side.
pub(super) const PRELUDE_FRAME: usize = 2;

pub(super) struct Linked {
    pub(super) program: Arc<Verified>,
    pub(super) ops: Vec<Slot>,
    /// For each op, the instruction of its function that it came from.
    origins: Vec<Label>,
    pub(super) functions: Vec<LinkedFunction>,
    pub(super) tables: Tables,
    pub(super) names: Names,
    pub(super) primitives: Vec<Callable>,
    /// The most words that any frame takes.
    pub(super) largest_frame: usize,
}

impl Linked {
    /// `use_marks` must be false if the heap holds marks of another program.
    pub(super) fn new(
        program: Arc<Verified>,
        context: &mut Context,
        settings: &Settings,
        use_marks: bool,
    ) -> Result<Linked, LinkError> {
        let primitives = program.primitives.iter().map(|name| Callable::resolve(name, settings));
        let primitives: Vec<_> = primitives.collect::<Result<_, _>>()?;
        let resolved = Primitives { names: &program.primitives, callables: &primitives };
        // The optimiser marks normal forms only for pure rules, but a replacement need not be pure.
        let use_marks = use_marks && replaced_effects(settings).all(|effect| effect != Effect::Pure);
        context.tracks_origins |= program.tracks_origins();
        let names = Names::new(&program, context);
        // After the constants, which depend on the optimisation level and include what is only matched.
        if let Some(taken) = &program.taken_names {
            context.heap.watch_strings(taken);
        }

        let mut functions = Vec::with_capacity(program.functions.len());
        let mut starts = Vec::with_capacity(program.functions.len());
        let mut length = PRELUDE;
        for function in &program.functions {
            functions.push(LinkedFunction { start: length, parameters: function.parameters as usize });
            let mut labels = Vec::with_capacity(function.code.len());
            for instruction in &function.code {
                labels.push(length);
                length += Selector::op_count(resolved, instruction);
            }
            starts.push(labels);
        }
        if length > i32::MAX as usize / OP_BYTES {
            return Err(LinkError::TooLarge(format!("it has {length} instructions")));
        }

        let mut ops = Vec::with_capacity(length);
        ops.extend([
            Op::Resume { to: 0, frame: PRELUDE_FRAME as u32, fail: Jump::between(0, 2) },
            Op::Succeeded,
            Op::Failed,
        ]);
        let mut origins = vec![Label(0); PRELUDE];
        let mut tables = Tables::default();
        for (function, labels) in program.functions.iter().zip(&starts) {
            let frame = function.registers as Reg + 1;
            let (program, names, functions) = (&**program, &names, functions.as_slice());
            let mut selector = Selector {
                program,
                names,
                primitives: resolved,
                functions,
                labels,
                frame,
                use_marks,
                ops: &mut ops,
                tables: &mut tables,
            };
            for index in 0..function.code.len() {
                selector.select(&function.code, index);
                origins.resize(selector.ops.len(), Label(index as u32));
            }
        }
        assert_eq!(ops.len(), length, "jumps rest on the counted lengths");
        let largest_frame = program.functions.iter().map(|function| function.registers as usize + 1).max();
        let largest_frame = largest_frame.unwrap_or(0).max(PRELUDE_FRAME);
        let ops = Slot::for_all(&ops);
        Ok(Linked { program, ops, origins, functions, tables, names, primitives, largest_frame })
    }

    /// `None` in the prelude.
    pub(super) fn function_at(&self, op: usize) -> Option<&Function> {
        let index = self.functions.partition_point(|function| function.start <= op).checked_sub(1)?;
        self.program.functions.get(index)
    }

    pub(super) fn note_at(&self, op: usize) -> Option<&Note> {
        let (notes, origin) = (&self.function_at(op)?.notes, self.origins.get(op)?);
        notes.get(notes.binary_search_by_key(origin, |note| note.instruction).ok()?)
    }

    /// The note on the op or the nearest one before it, for a place that is not itself a call or a test.
    pub(super) fn note_near(&self, op: usize) -> Option<&Note> {
        let (notes, origin) = (&self.function_at(op)?.notes, self.origins.get(op)?);
        notes.get(notes.partition_point(|note| note.instruction <= *origin).saturating_sub(1))
    }

    /// The index of the op at an address, if there is one.
    pub(super) fn op_index(&self, address: usize) -> Option<usize> {
        let offset = address.checked_sub(self.ops.as_ptr().addr())?;
        (offset % OP_BYTES == 0 && offset / OP_BYTES < self.ops.len()).then_some(offset / OP_BYTES)
    }
}
