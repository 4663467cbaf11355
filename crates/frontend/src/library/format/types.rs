//! The stored form of a module's types, which a library has in its extension `types`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use stratego_core::Name;

use super::convert::{Stored, stored_struct};
use super::interface::{ByteRange, Signature};
use crate::interface as own;

stored_struct!(ModuleTypes for own::ModuleTypes {
    sorts: Vec<(Name, u32)>,
    constructors: Vec<ConstructorType>,
    injections: Vec<(Type, Type)>,
    overlays: Vec<Option<OverlayType>>,
    definitions: Vec<(Signature, DefinitionType)>,
});

stored_struct!(ConstructorType for own::ConstructorType { children: Vec<Type>, result: Type });

stored_struct!(OverlayType for own::Declared<own::ConstructorType> { declared: ConstructorType, at: ByteRange });

stored_struct!(DefinitionType for own::Declared<Arc<own::Function>> { declared: Function, at: ByteRange });

#[derive(Serialize, Deserialize)]
enum Type {
    Dynamic,
    Int,
    Real,
    String,
    Blob,
    Sort(Name, #[serde(deserialize_with = "nested")] Vec<Type>),
    Variable(Name),
}

#[derive(Serialize, Deserialize)]
struct Function {
    /// `None` for `?`.
    #[serde(deserialize_with = "nested")]
    strategies: Vec<Option<Function>>,
    terms: Vec<Type>,
    /// `None` for `TP`.
    input_and_output: Option<(Type, Type)>,
}

/// Twice what a declaration can reach, with its strategy types around its term types.
const MAX_NESTING: u32 = 4 * own::sort::MAX_DEPTH;

fn nested<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<T, D::Error> {
    super::convert::decode_within(MAX_NESTING, || T::deserialize(deserializer))
}

impl Stored<own::Type> for Type {
    fn store(value: &own::Type) -> Type {
        match value {
            own::Type::Int => Type::Int,
            own::Type::Real => Type::Real,
            own::Type::String => Type::String,
            own::Type::Blob => Type::Blob,
            own::Type::Sort(name, arguments) => Type::Sort(name.clone(), arguments.iter().map(Type::store).collect()),
            own::Type::Variable(name) => Type::Variable(name.clone()),
            // The others do not occur in declarations.
            _ => Type::Dynamic,
        }
    }

    fn load(self) -> own::Type {
        match self {
            Type::Dynamic => own::Type::Dynamic,
            Type::Int => own::Type::Int,
            Type::Real => own::Type::Real,
            Type::String => own::Type::String,
            Type::Blob => own::Type::Blob,
            Type::Sort(name, arguments) => own::Type::sort(&name, arguments.into_iter().map(Type::load)),
            Type::Variable(name) => own::Type::Variable(name),
        }
    }
}

impl Stored<Arc<own::Function>> for Function {
    fn store(function: &Arc<own::Function>) -> Function {
        let ends = || (Type::store(&function.input), Type::store(&function.output));
        Function {
            strategies: Stored::store(&function.strategies),
            terms: Stored::store(&function.terms),
            input_and_output: (!function.is_preserving()).then(ends),
        }
    }

    fn load(self) -> Arc<own::Function> {
        let (input, output) =
            self.input_and_output.map_or((own::Type::ANY_SUBJECT, own::Type::ANY_SUBJECT), Stored::load);
        Arc::new(own::Function { strategies: self.strategies.load(), terms: self.terms.load(), input, output })
    }
}
