//! The code of one definition or overlay, with its calls still by name.

use stratego_core::{Build, Clause, Constructor, Definition, DefinitionId, Name, Pattern, Position};

use super::shape::Shape;
use crate::interface::Signature;

/// One definition or rule as written. Each `DefinitionId` in it is an index into `references`, and each position
/// is in its own module, whatever file it names.
#[derive(Debug, Default)]
pub(crate) struct Code {
    /// `None` for an `external` declaration.
    pub clause: Option<Clause>,
    pub references: Vec<Reference>,
    pub sites: Vec<Site>,
}

/// What a call means. The linker settles which definition that is.
#[derive(Debug)]
pub(crate) enum Reference {
    /// An internal definition of the same compilation, or else the program's, or else the standard library's.
    Named(Signature),
    /// The standard library's definition, even if the program has its own.
    Standard(Signature),
    /// `proceed`: what this definition extends or overrides.
    Previous,
    /// A definition that only this code calls.
    Helper(Definition),
    /// The test for a sort, which takes the test for each of the sort's arguments as a strategy. Only libraries of the
    /// first release have it.
    SortTest { sort: Name, arguments: u32 },
}

/// One definition in a `rules(..)`. The linker writes the rule's strategies from all its sites.
#[derive(Debug)]
pub(crate) struct Site {
    pub rule: Name,
    /// The numbers of the rule's own strategy and term parameters.
    pub arities: (u32, u32),
    pub is_dependent: bool,
    pub shape: Shape,
    /// The constructor of its instances, and how many values it holds.
    pub instance: Constructor,
    pub captured: u32,
    /// Applies an instance, which it takes after the rule's own parameters.
    pub text: DefinitionId,
    /// Of the left-hand side.
    pub at: Position,
}

/// The body of an overlay, with the overlays in it expanded. Variable `i` is parameter `i`.
#[derive(Debug)]
pub(crate) struct Expansion {
    pub pattern: Pattern,
    pub build: Build,
}
