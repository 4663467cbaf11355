//! Names for the modules of one compilation, and for their members.

/// A compilation unit: what was compiled in one go, and so shares its `internal` definitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    Source,
    Library(usize),
    Standard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ModuleId {
    pub unit: Unit,
    pub index: usize,
}

/// A definition, constructor or overlay, by its index in a module's interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub module: ModuleId,
    pub index: usize,
}

impl Unit {
    /// The unit's modules, given how many it has.
    pub fn modules(self, count: usize) -> impl Iterator<Item = ModuleId> + use<> {
        (0..count).map(move |index| ModuleId { unit: self, index })
    }
}

impl ModuleId {
    pub const MAIN: ModuleId = ModuleId::source(0);

    pub const fn source(index: usize) -> ModuleId {
        ModuleId { unit: Unit::Source, index }
    }
}
