//! The declared types of all the modules of a program.

use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_syntax::Dialect;

use crate::interface::{Declared, Function, ModuleId, ModuleTypes, Signature, Unit};
use crate::library::decode_types;
use crate::load::Modules;

pub(crate) struct ProgramTypes {
    modules: FxHashMap<ModuleId, ModuleTypes>,
    /// In the order of the modules.
    definitions: FxHashMap<Signature, Vec<DefinitionType>>,
}

/// A declaration `f :: A -> B`, and the module that has it.
pub(crate) type DefinitionType = (ModuleId, Declared<Arc<Function>>);

impl ProgramTypes {
    pub fn of(modules: &Modules) -> ProgramTypes {
        let mut program = ProgramTypes { modules: FxHashMap::default(), definitions: FxHashMap::default() };
        for module in modules.all().chain(Unit::Source.modules(modules.source.len())) {
            program.modules.entry(module).or_insert_with(|| {
                let mut types = types_of(modules, module);
                for (signature, declared) in types.definitions.drain(..) {
                    program.definitions.entry(signature).or_default().push((module, declared));
                }
                types
            });
        }
        program
    }

    /// All but the types of its definitions, which [`ProgramTypes::declarations`] has.
    pub fn module(&self, module: ModuleId) -> &ModuleTypes {
        &self.modules[&module]
    }

    pub fn declarations(&self, signature: &Signature) -> &[DefinitionType] {
        self.definitions.get(signature).map_or(&[], Vec::as_slice)
    }
}

fn types_of(modules: &Modules, module: ModuleId) -> ModuleTypes {
    let interface = modules.interface(module);
    match modules.compiled(module) {
        Some(compiled) if !compiled.types.is_empty() => {
            decode_types(&compiled.types).expect("a library's types are checked when it is read")
        }
        None if modules.dialect(module) == Dialect::Stratego2 => {
            ModuleTypes::declared(&modules.source[module.index].tree, interface)
        }
        _ => ModuleTypes::untyped(interface),
    }
}
