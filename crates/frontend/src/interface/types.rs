//! The types of Stratego 2, for terms and for strategies.

use std::fmt;
use std::sync::{Arc, LazyLock};

use stratego_core::Name;

/// The type of a term. Those from `Empty` on cannot be written: only the checker makes them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// `?`
    Dynamic,
    Int,
    Real,
    String,
    Blob,
    /// Lists and tuples are the sorts `List` and `Tuple`.
    Sort(Name, Arc<[Type]>),
    /// Within the definition that declares it, it is rigid: it stands for a type of which nothing is known.
    Variable(Name),
    /// Has no terms, and so fits every type: the result of `fail`, and of what has been reported as wrong.
    Empty,
    /// As `?`, but by the signature the term should have this type.
    Hint(Arc<Type>),
    /// As `?`, but the term has this type if its dynamic parts are right: `Ring(x)` for a dynamic `x`.
    Unverified(Arc<Type>),
    /// A constructor that was built over children of these types, which are not those that it declares.
    IllFormed(Name, Arc<[Type]>),
    /// The type of the subject of a `TP` strategy. The number tells nested ones apart.
    Preserved(u32),
    /// A variable of a declaration while one use of that is being checked, by its number there.
    Flexible(u32),
}

/// `None` is `?`: a strategy of which not even the arities are known.
pub(crate) type StrategyType = Option<Arc<Function>>;

/// `(strategies | terms) input -> output`. For `TP`, the last two are [`Type::ANY_SUBJECT`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Function {
    pub strategies: Vec<StrategyType>,
    pub terms: Vec<Type>,
    pub input: Type,
    pub output: Type,
}

/// The type of a constructor or an overlay.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ConstructorType {
    pub children: Vec<Type>,
    pub result: Type,
}

pub(crate) static LIST: LazyLock<Name> = LazyLock::new(|| "List".into());
pub(crate) static TUPLE: LazyLock<Name> = LazyLock::new(|| "Tuple".into());

/// Each `x := (y, y)` doubles the size of a type. Past this many nodes its arguments are forgotten.
const MAX_SIZE: usize = 300;

impl Type {
    pub const ANY_SUBJECT: Type = Type::Preserved(u32::MAX);

    pub fn sort(name: &Name, arguments: impl IntoIterator<Item = Type>) -> Type {
        Type::Sort(name.clone(), Type::bounded(arguments))
    }

    pub fn list(element: Type) -> Type {
        Type::sort(&LIST, [element])
    }

    pub fn tuple(parts: impl IntoIterator<Item = Type>) -> Type {
        Type::sort(&TUPLE, parts)
    }

    pub fn ill_formed(constructor: &Name, children: impl IntoIterator<Item = Type>) -> Type {
        Type::IllFormed(constructor.clone(), Type::bounded(children))
    }

    fn bounded(parts: impl IntoIterator<Item = Type>) -> Arc<[Type]> {
        let parts: Arc<[Type]> = parts.into_iter().collect();
        if parts.iter().map(|part| part.size() - 1).sum::<usize>() <= MAX_SIZE {
            return parts;
        }
        parts.iter().map(|_| Type::Dynamic).collect()
    }

    fn size(&self) -> usize {
        1 + self.parts().iter().map(Type::size).sum::<usize>()
    }

    pub fn parts(&self) -> &[Type] {
        match self {
            Type::Sort(_, parts) | Type::IllFormed(_, parts) => parts,
            Type::Hint(inner) | Type::Unverified(inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// The name and the number of arguments, which together identify a sort.
    pub fn head(&self) -> Option<(&Name, usize)> {
        match self {
            Type::Sort(name, arguments) => Some((name, arguments.len())),
            _ => None,
        }
    }

    pub fn is_dynamic(&self) -> bool {
        matches!(self, Type::Dynamic | Type::Hint(_) | Type::Unverified(_))
    }

    pub fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }

    pub fn is_wholly_static(&self) -> bool {
        !self.contains(&|part| part.is_dynamic() || matches!(part, Type::IllFormed(..)))
    }

    /// Whether a part of it is not known when the program runs.
    pub fn has_variables(&self) -> bool {
        self.contains(&|part| matches!(part, Type::Variable(_) | Type::Preserved(_)))
    }

    /// Replaces the outermost parts for which `replacement` gives a type.
    pub fn replace(&self, replacement: &mut impl FnMut(&Type) -> Option<Type>) -> Type {
        replacement(self).unwrap_or_else(|| match self {
            Type::Sort(name, parts) if !parts.is_empty() => {
                Type::sort(name, parts.iter().map(|part| part.replace(replacement)))
            }
            _ => self.clone(),
        })
    }

    /// With `?` for each part that a run-time test cannot look at.
    pub fn testable(&self) -> Type {
        use Type::*;
        self.replace(&mut |part| (!matches!(part, Int | Real | String | Blob | Sort(..))).then_some(Dynamic))
    }

    /// The type that a hint stands for. Any other type stands for itself.
    pub fn presumed(&self) -> &Type {
        match self {
            Type::Hint(inner) | Type::Unverified(inner) => inner,
            other => other,
        }
    }

    pub fn as_hint(&self) -> Type {
        if self.is_dynamic() { self.clone() } else { Type::Hint(Arc::new(self.clone())) }
    }

    pub fn as_unverified(&self) -> Type {
        if self.is_dynamic() { self.clone() } else { Type::Unverified(Arc::new(self.clone())) }
    }

    fn is_product(&self) -> bool {
        self.head().is_some_and(|(name, arity)| *name == *TUPLE && arity > 1)
    }
}

impl Function {
    /// `(strategies) input -> output`
    pub fn new(strategies: impl IntoIterator<Item = Function>, input: Type, output: Type) -> Function {
        let strategies = strategies.into_iter().map(|parameter| Some(Arc::new(parameter))).collect();
        Function { strategies, terms: Vec::new(), input, output }
    }

    /// `input -> output`
    pub fn plain(input: Type, output: Type) -> Function {
        Function::new([], input, output)
    }

    /// `(strategies) TP`
    pub fn preserving(strategies: impl IntoIterator<Item = Function>) -> Function {
        Function::new(strategies, Type::ANY_SUBJECT, Type::ANY_SUBJECT)
    }

    /// The type of a definition that has no declaration.
    pub fn dynamic((strategies, terms): (usize, usize)) -> Function {
        let (strategies, terms) = (vec![None; strategies], vec![Type::Dynamic; terms]);
        Function { strategies, terms, input: Type::Dynamic, output: Type::Dynamic }
    }

    pub fn arities(&self) -> (usize, usize) {
        (self.strategies.len(), self.terms.len())
    }

    pub fn is_preserving(&self) -> bool {
        self.input == Type::ANY_SUBJECT
    }

    pub fn has_variables(&self) -> bool {
        let is_variable = |part: &Type| matches!(part, Type::Variable(_));
        self.terms.iter().chain([&self.input, &self.output]).any(|part| part.contains(&is_variable))
            || self.strategies.iter().flatten().any(|parameter| parameter.has_variables())
    }

    /// Maps each term type in it, those of its strategy parameters too.
    pub fn map(&self, change: &mut impl FnMut(&Type) -> Type) -> Function {
        Function {
            input: change(&self.input),
            strategies: self.strategies.iter().map(|it| it.as_ref().map(|it| Arc::new(it.map(change)))).collect(),
            terms: self.terms.iter().map(&mut *change).collect(),
            output: change(&self.output),
        }
    }

    /// With `? -> ?` for each `TP`.
    pub fn without_preserving(&self) -> Function {
        self.map(&mut |part| if *part == Type::ANY_SUBJECT { Type::Dynamic } else { part.clone() })
    }
}

/// As it is written in a declaration. What cannot be written shows as `_`.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Dynamic | Type::Hint(_) => f.write_str("?"),
            Type::Int => f.write_str("int"),
            Type::Real => f.write_str("real"),
            Type::String => f.write_str("string"),
            Type::Blob => f.write_str("blob"),
            Type::Sort(_, parts) if self.is_product() => f.write_str(&product(parts)),
            Type::Sort(name, parts) if parts.is_empty() && *name != *TUPLE => f.write_str(name),
            Type::Sort(name, parts) | Type::IllFormed(name, parts) => write!(f, "{name}({})", commas(parts.iter())),
            Type::Variable(name) => f.write_str(name),
            Type::Unverified(inner) => inner.fmt(f),
            Type::Empty | Type::Preserved(_) | Type::Flexible(_) => f.write_str("_"),
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let strategies = commas(self.strategies.iter().map(|it| it.as_ref().map_or("?".into(), |it| it.to_string())));
        match self.arities() {
            (0, 0) => {}
            (_, 0) => write!(f, "({strategies}) ")?,
            (0, _) => write!(f, "(|{}) ", commas(self.terms.iter()))?,
            _ => write!(f, "({strategies} | {}) ", commas(self.terms.iter()))?,
        }
        if self.is_preserving() { f.write_str("TP") } else { write!(f, "{} -> {}", self.input, self.output) }
    }
}

impl fmt::Display for ConstructorType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let arrow = if self.children.is_empty() { "" } else { " -> " };
        write!(f, "{}{arrow}{}", product(&self.children), self.result)
    }
}

fn product(parts: &[Type]) -> String {
    let factor = |part: &Type| if part.is_product() { format!("({part})") } else { part.to_string() };
    parts.iter().map(factor).collect::<Vec<_>>().join(" * ")
}

fn commas(items: impl Iterator<Item = impl ToString>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
