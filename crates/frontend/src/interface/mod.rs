//! What modules declare, in the form that source modules and compiled libraries share.

pub(crate) mod dynamic;
mod extract;
mod header;
mod ids;
mod module_types;
mod signature;
pub(crate) mod sort;
mod table;
mod types;

pub(crate) use extract::{Forwarding, extract};
pub(crate) use header::{
    ByteRange, ConstructorHeader, DefinitionHeader, Injection, Interface, Location, OverlayHeader, Role,
};
pub(crate) use ids::{Member, ModuleId, Unit};
pub(crate) use module_types::{Declared, ModuleTypes};
pub(crate) use signature::{Signature, placeholders};
pub(crate) use sort::Sort;
pub(crate) use table::{Group, Table, TermName};
pub(crate) use types::{ConstructorType, Function, LIST, StrategyType, TUPLE, Type};
