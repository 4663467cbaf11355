//! The types that one module declares, read off its syntax tree or its interface.

use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_core::Name;
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self, TypeKind};

use super::header::{ByteRange, Interface};
use super::signature::Signature;
use super::sort::{MAX_DEPTH, Sort};
use super::types::{ConstructorType, Function, StrategyType, Type};

#[derive(Debug, Default)]
pub(crate) struct ModuleTypes {
    /// Each with its number of arguments.
    pub sorts: Vec<(Name, u32)>,
    /// Parallel to those of the interface.
    pub constructors: Vec<ConstructorType>,
    /// Each from a subtype to its supertype.
    pub injections: Vec<(Type, Type)>,
    /// Parallel to those of the interface.
    pub overlays: Vec<Option<Declared<ConstructorType>>>,
    pub definitions: Vec<(Signature, Declared<Arc<Function>>)>,
}

/// A type, and where its declaration stands in the module's text.
#[derive(Clone, Debug)]
pub(crate) struct Declared<T> {
    pub declared: T,
    pub at: ByteRange,
}

impl ModuleTypes {
    /// Believes the module's declarations, in any dialect: the standard library has them in `.str` files.
    pub fn declared(module: &tree::Module, interface: &Interface) -> ModuleTypes {
        let mut types = match module.dialect {
            Dialect::Stratego2 => ModuleTypes::of_signature(module),
            _ => ModuleTypes::of_old_signature(interface),
        };
        types.sorts.extend(module.sorts.iter().filter_map(|sort| match &sort.kind {
            TypeKind::Sort(name, arguments) => Some((name.text.clone(), arguments.len() as u32)),
            _ => None,
        }));
        let overlay_types: FxHashMap<_, _> =
            module.overlay_types.iter().rev().map(|it| ((&it.name.text, it.terms.len()), it)).collect();
        let overlay_type = |overlay: &tree::Overlay| {
            let written = overlay_types.get(&(&overlay.name.text, overlay.parameters.len()))?;
            let children = written.terms.iter().map(Type::of).collect();
            let declared = ConstructorType { children, result: Type::of(&written.declared_type) };
            Some(Declared { declared, at: ByteRange::of(written.span) })
        };
        types.overlays = module.overlays.iter().map(overlay_type).collect();
        types.definitions.extend(module.definition_types.iter().map(|written| {
            let declared = Declared { declared: Arc::new(Function::of(written)), at: ByteRange::of(written.span) };
            (Signature::declared_by(written), declared)
        }));
        types
    }

    fn of_signature(module: &tree::Module) -> ModuleTypes {
        let mut types = ModuleTypes::default();
        for declaration in &module.constructors {
            let (children, result) = (declaration.arguments().iter().map(Type::of), Type::of(declaration.result()));
            match declaration.name {
                Some(_) => types.constructors.push(ConstructorType { children: children.collect(), result }),
                None => types.injections.push((subject(children.collect()), result)),
            }
        }
        types
    }

    /// A module of an older dialect, or of a library that stores no types. Only its signature says anything.
    pub fn untyped(interface: &Interface) -> ModuleTypes {
        let mut types = ModuleTypes::of_old_signature(interface);
        types.sorts.extend(interface.sorts.iter().map(|name| (name.clone(), 0)));
        types
    }

    /// `String` and `Int` are the primitives there, and sorts need no declaration.
    fn of_old_signature(interface: &Interface) -> ModuleTypes {
        let constructor = |children: &[Sort], result: &Sort| ConstructorType {
            children: children.iter().map(|child| Type::of_sort(child, result)).collect(),
            result: Type::of_sort(result, result),
        };
        let constructors: Vec<_> =
            interface.constructors.iter().map(|it| constructor(&it.arguments, &it.result)).collect();
        let injections = interface.injections.iter();
        let injections: Vec<_> =
            injections.map(|it| (Type::of_sort(&it.from, &it.to), Type::of_sort(&it.to, &it.to))).collect();
        let results = constructors.iter().map(|it| &it.result).chain(injections.iter().map(|(_, to)| to));
        let sorts = results.filter_map(Type::head).map(|(name, arity)| (name.clone(), arity as u32)).collect();
        let overlays = vec![None; interface.overlays.len()];
        ModuleTypes { sorts, constructors, injections, overlays, definitions: Vec::new() }
    }
}

impl Type {
    pub fn of(written: &tree::Type) -> Type {
        Type::within(MAX_DEPTH, written)
    }

    fn within(depth: u32, written: &tree::Type) -> Type {
        let Some(depth) = depth.checked_sub(1) else { return Type::Dynamic };
        let part = |part| Type::within(depth, part);
        match &written.kind {
            TypeKind::Sort(name, arguments) if arguments.is_empty() => match &*name.text {
                "int" => Type::Int,
                "real" => Type::Real,
                "string" => Type::String,
                "blob" => Type::Blob,
                text if text.starts_with(char::is_lowercase) => Type::Variable(name.text.clone()),
                _ => Type::sort(&name.text, []),
            },
            TypeKind::Sort(name, arguments) => Type::sort(&name.text, arguments.iter().map(part)),
            TypeKind::Tuple(parts) => Type::tuple(parts.iter().map(part)),
            TypeKind::List(elements, None) if elements.len() == 1 => Type::list(part(&elements[0])),
            TypeKind::List(..) => Type::list(Type::Dynamic),
            _ => Type::Dynamic,
        }
    }

    /// A variable that the declaration's result lacks stands for any term.
    fn of_sort(sort: &Sort, result: &Sort) -> Type {
        let parts = || sort.parts().iter().map(|part| Type::of_sort(part, result));
        match sort {
            Sort::Variable(number) if result == sort || result.parts().contains(sort) => {
                Type::Variable(char::from(b'a' + (number % 26) as u8).to_string().into())
            }
            Sort::Any | Sort::Variable(_) => Type::Dynamic,
            Sort::Tuple(_) => Type::tuple(parts()),
            Sort::Named(name, arguments) => match (&**name, arguments.len()) {
                ("Int", 0) => Type::Int,
                ("Real", 0) => Type::Real,
                ("String", 0) => Type::String,
                ("Blob", 0) => Type::Blob,
                ("List", 0) => Type::list(Type::Dynamic),
                _ => Type::sort(name, parts()),
            },
        }
    }
}

impl Function {
    pub fn of(written: &tree::TypeDeclaration) -> Function {
        Function::within(MAX_DEPTH, &written.strategies, &written.terms, &written.declared_type)
    }

    fn within(depth: u32, strategies: &[tree::Type], terms: &[tree::Type], function: &tree::Type) -> Function {
        let (input, output) = match &function.kind {
            TypeKind::Function { arguments, result } => {
                (subject(arguments.iter().map(Type::of).collect()), Type::of(result))
            }
            _ if is_preserving(function) => (Type::ANY_SUBJECT, Type::ANY_SUBJECT),
            _ => (Type::Dynamic, Type::Dynamic),
        };
        let strategies = strategies.iter().map(|parameter| Function::of_parameter(depth, parameter)).collect();
        Function { strategies, terms: terms.iter().map(Type::of).collect(), input, output }
    }

    fn of_parameter(depth: u32, written: &tree::Type) -> StrategyType {
        let depth = depth.checked_sub(1)?;
        Some(Arc::new(match &written.kind {
            TypeKind::Parameterised { strategies, terms, function } => {
                Function::within(depth, strategies, terms, function)
            }
            kind if matches!(kind, TypeKind::Function { .. }) || is_preserving(written) => {
                Function::within(depth, &[], &[], written)
            }
            _ => return None,
        }))
    }
}

/// Outside Stratego 2, the parser takes `TP` for a sort.
fn is_preserving(written: &tree::Type) -> bool {
    match &written.kind {
        TypeKind::Sort(name, arguments) => &*name.text == "TP" && arguments.is_empty(),
        kind => matches!(kind, TypeKind::Preserving),
    }
}

/// What stands before an arrow, as one type.
fn subject(factors: Vec<Type>) -> Type {
    <[Type; 1]>::try_from(factors).map_or_else(Type::tuple, |[only]| only)
}
