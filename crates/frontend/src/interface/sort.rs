//! Sorts, as far as `is`, `cast` and the warning about impossible patterns need them.

use std::fmt;

use stratego_core::Name;
use stratego_syntax::tree::{Type, TypeKind};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sort {
    Any,
    /// Numbered within one declaration.
    Variable(u32),
    /// The built-in sorts have their 0.17 names: `String`, `Int`, `Real`, `Blob` and `List`.
    Named(Name, Vec<Sort>),
    Tuple(Vec<Sort>),
}

/// What lies deeper counts as [`Sort::Any`], so that functions on sorts can recurse freely.
pub(crate) const MAX_DEPTH: u32 = 32;

impl Sort {
    /// `variables` holds the names of the declaration's type variables, by number.
    pub fn of(written: &Type, variables: &mut Vec<Name>) -> Sort {
        Sort::within(MAX_DEPTH, written, variables)
    }

    fn within(depth: u32, written: &Type, variables: &mut Vec<Name>) -> Sort {
        let Some(depth) = depth.checked_sub(1) else { return Sort::Any };
        let mut each = |parts: &[Type]| parts.iter().map(|part| Sort::within(depth, part, variables)).collect();
        match &written.kind {
            TypeKind::Sort(name, arguments) if !arguments.is_empty() => Sort::Named(name.text.clone(), each(arguments)),
            TypeKind::Sort(name, _) => Sort::bare(&name.text, variables),
            TypeKind::Tuple(parts) => Sort::Tuple(each(parts)),
            TypeKind::List(elements, None) if elements.len() == 1 => Sort::Named("List".into(), each(elements)),
            TypeKind::List(..) => Sort::Named("List".into(), vec![Sort::Any]),
            _ => Sort::Any,
        }
    }

    fn bare(name: &Name, variables: &mut Vec<Name>) -> Sort {
        let name = match &**name {
            "string" => "String".into(),
            "int" => "Int".into(),
            "real" => "Real".into(),
            "blob" => "Blob".into(),
            _ if name.starts_with(char::is_lowercase) => {
                let number = variables.iter().position(|known| known == name).unwrap_or_else(|| {
                    variables.push(name.clone());
                    variables.len() - 1
                });
                return Sort::Variable(number as u32);
            }
            _ => name.clone(),
        };
        Sort::Named(name, Vec::new())
    }

    pub fn name(&self) -> Option<&Name> {
        match self {
            Sort::Named(name, _) => Some(name),
            _ => None,
        }
    }

    pub fn parts(&self) -> &[Sort] {
        match self {
            Sort::Named(_, parts) | Sort::Tuple(parts) => parts,
            Sort::Any | Sort::Variable(_) => &[],
        }
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Sort::size).sum::<usize>()
    }

    /// Whether the sort could have been read from source.
    pub fn is_shallow(&self) -> bool {
        fn within(depth: u32, sort: &Sort) -> bool {
            sort.parts().iter().all(|part| depth > 0 && within(depth - 1, part))
        }
        within(MAX_DEPTH, self)
    }
}

/// Whether terms of this sort are not made by declared constructors.
pub(crate) fn is_built_in(sort: &str) -> bool {
    matches!(sort, "String" | "Int" | "Real" | "Blob" | "List")
}

/// Whether signatures use this name for any term at all.
pub(crate) fn is_universal(sort: &str) -> bool {
    matches!(sort, "Term" | "ATerm" | "ImplDep")
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let parts = self.parts().iter().map(Sort::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Sort::Any | Sort::Variable(_) => f.write_str("_"),
            Sort::Named(name, arguments) if arguments.is_empty() => f.write_str(name),
            Sort::Named(name, _) => write!(f, "{name}({parts})"),
            Sort::Tuple(_) => write!(f, "({parts})"),
        }
    }
}
