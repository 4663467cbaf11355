//! The parts of a module, as the rules for its sections give them.

use crate::tree::{ConstructorDeclaration, Definition, Import, Overlay, Type, TypeDeclaration};

/// Something to add to a module.
pub enum Item {
    Import(Import),
    Sort(Type),
    Constructor(ConstructorDeclaration),
    Overlay(Overlay),
    OverlayType(TypeDeclaration),
    Definition(Definition),
    DefinitionType(TypeDeclaration),
    Group(Vec<Item>),
}
