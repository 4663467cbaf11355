//! The top-level names of the program as a whole.

use std::cell::OnceCell;

use fxhash::{FxHashMap, FxHashSet};

use super::program_types::ProgramTypes;
use crate::interface::{Table, Unit};
use crate::load::Modules;

pub(crate) struct Names<'a> {
    pub modules: &'a Modules<'a>,
    /// The one name space of the program and its libraries.
    pub shared: Table,
    internal: FxHashMap<Unit, Table>,
    /// What text that was skipped after a syntax error may have declared.
    skipped: FxHashSet<&'a str>,
    types: OnceCell<ProgramTypes>,
}

impl<'a> Names<'a> {
    pub fn of(modules: &'a Modules<'a>) -> Names<'a> {
        let with_interface = |module| (module, modules.interface(module));
        let mut internal: FxHashMap<Unit, Table> = FxHashMap::default();
        internal.entry(Unit::Source).or_default().add_internal(modules.source_order().map(with_interface));
        for (index, library) in modules.libraries.iter().enumerate() {
            // Even a module that another copy replaces may hold what the rest of its library calls.
            let unit = Unit::Library(index);
            internal
                .entry(unit)
                .or_default()
                .add_internal(unit.modules(library.compiled.modules.len()).map(with_interface));
        }
        let mut shared = Table::default();
        for &module in &modules.order {
            shared.add_public(module, modules.interface(module), &internal[&module.unit]);
        }
        let skipped = modules.source.iter().flat_map(|it| &it.tree.skipped_names).map(|name| &*name.text).collect();
        Names { modules, shared, internal, skipped, types: OnceCell::new() }
    }

    /// They are gathered on first use, which a program without Stratego 2 never comes to.
    pub fn types(&self) -> &ProgramTypes {
        self.types.get_or_init(|| ProgramTypes::of(self.modules))
    }

    pub fn standard(&self) -> &'a Table {
        &self.modules.standard.public
    }

    pub fn internal(&self, unit: Unit) -> &Table {
        self.internal.get(&unit).unwrap_or(&self.modules.standard.internal)
    }

    /// Whether an error that has been reported may be why this name is unknown.
    pub fn may_be_hidden_by_error(&self, name: &str) -> bool {
        self.modules.incomplete || self.skipped.contains(name)
    }
}
