//! The stored form of a module's interface.

use stratego_core::Name;

use super::convert::{Stored, stored_enum, stored_struct};
use crate::interface::{self as own, dynamic};

stored_struct!(Interface for own::Interface {
    sorts: Vec<Name>,
    constructors: Vec<ConstructorHeader>,
    injections: Vec<Injection>,
    overlays: Vec<OverlayHeader>,
    definitions: Vec<DefinitionHeader>,
});

stored_struct!(ConstructorHeader for own::ConstructorHeader {
    constructor: Constructor,
    arguments: Vec<Sort>,
    result: Sort,
    source: Location,
});

stored_struct!(Constructor for stratego_core::Constructor { name: Name, quoted: bool });

stored_struct!(Injection for own::Injection { from: Sort, to: Sort });

stored_enum!(nested Sort for own::Sort {
    Any,
    Variable(number: u32),
    Named(name: Name, arguments: Vec<Sort>),
    Tuple(parts: Vec<Sort>),
});

stored_struct!(OverlayHeader for own::OverlayHeader { name: Name, arity: u32, source: Location });

stored_struct!(DefinitionHeader for own::DefinitionHeader {
    signature: Signature,
    role: Role,
    internal: bool,
    higher_order: Vec<bool>,
    dynamic: Vec<Declaration>,
    source: Location,
});

stored_struct!(Signature for own::Signature { name: Name, strategies: u32, terms: u32 });

stored_enum!(Role for own::Role { Alternative, Extend, Override, External });

stored_struct!(Declaration for dynamic::Declaration { rule: Name, arities: (u32, u32), mention: Mention });

stored_enum!(Mention for dynamic::Mention { Undefinition, Definition, DependentDefinition });

stored_struct!(Location for own::Location { name: ByteRange, whole: ByteRange, doc: Option<Name> });

stored_struct!(ByteRange for own::ByteRange { start: u32, end: u32 });
