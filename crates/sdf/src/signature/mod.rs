//! Signatures: deriving one from a grammar, and checking a term against one.

mod check;
mod derive;

use std::fmt;
use std::ops::Index;

use fxhash::FxBuildHasher;
use indexmap::IndexSet;

pub use check::Violation;

use crate::spelling::{stratego_name, stratego_string};

/// It displays as the `signature` section of a Stratego module.
#[derive(Default)]
pub struct Signature {
    sorts: IndexSet<Sort, FxBuildHasher>,
    declarations: IndexSet<Declaration, FxBuildHasher>,
    /// Those of a grammar's start symbols.
    start_sorts: Vec<SortId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SortId(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Sort {
    /// `Exp` or `List(Exp)`. Without a name, it is the sort of tuples.
    Named(String, Vec<SortId>),
    Variable(String),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Declaration {
    /// An injection has none, and one argument. That of a tuple is empty.
    pub constructor: Option<String>,
    pub arguments: Vec<SortId>,
    pub result: SortId,
}

impl Signature {
    /// One with the constructors of options and lists.
    pub fn standard() -> Signature {
        let mut signature = Signature::default();
        let element = signature.sort(Sort::Variable("a".into()));
        let option = signature.named("Option", &[element]);
        signature.constructor("Some", &[element], option);
        signature.constructor("None", &[], option);
        signature.declare_lists();
        signature
    }

    fn declare_lists(&mut self) {
        let element = self.sort(Sort::Variable("a".into()));
        let list = self.named("List", &[element]);
        self.constructor("Cons", &[element, list], list);
        self.constructor("Nil", &[], list);
        self.constructor("Conc", &[list, list], list);
    }

    pub fn sort(&mut self, sort: Sort) -> SortId {
        SortId(self.sorts.insert_full(sort).0)
    }

    pub fn declare(&mut self, declaration: Declaration) {
        self.declarations.insert(declaration);
    }

    /// The sorts without parameters that something is declared to be, in order.
    pub fn sort_names(&self) -> IndexSet<&str, FxBuildHasher> {
        let name = |declaration: &Declaration| match &self.sorts[declaration.result.0] {
            Sort::Named(name, parameters) if parameters.is_empty() => Some(name.as_str()),
            _ => None,
        };
        self.declarations.iter().filter_map(name).collect()
    }

    pub(crate) fn sorts(&self) -> impl Iterator<Item = (SortId, &Sort)> {
        self.sorts.iter().enumerate().map(|(index, sort)| (SortId(index), sort))
    }

    pub(crate) fn start_sorts(&self) -> &[SortId] {
        &self.start_sorts
    }

    /// Only those with exactly this result, so not `Some : a -> Option(a)` for `Option(Exp)`.
    pub(crate) fn declarations_with_result(&self, sort: SortId) -> impl Iterator<Item = &Declaration> {
        self.declarations.iter().filter(move |declaration| declaration.result == sort)
    }

    fn named(&mut self, name: &str, parameters: &[SortId]) -> SortId {
        self.sort(Sort::Named(name.into(), parameters.into()))
    }

    fn constructor(&mut self, name: &str, arguments: &[SortId], result: SortId) {
        self.declare(Declaration { constructor: Some(name.into()), arguments: arguments.into(), result });
    }

    fn injection(&mut self, from: SortId, result: SortId) {
        if from != result {
            self.declare(Declaration { constructor: None, arguments: vec![from], result });
        }
    }

    pub(crate) fn sort_name(&self, sort: SortId) -> String {
        let mut name = String::new();
        let mut waiting = vec![Ok(sort)];
        while let Some(next) = waiting.pop().filter(|_| name.len() < 10_000) {
            match next.map(|sort| &self.sorts[sort.0]) {
                Err(punctuation) => name += punctuation,
                Ok(Sort::Variable(variable)) => name += variable,
                Ok(Sort::Named(head, parameters)) if parameters.is_empty() && !head.is_empty() => name += head,
                Ok(Sort::Named(head, parameters)) => {
                    name += &format!("{head}(");
                    waiting.push(Err(")"));
                    waiting.extend(parameters.iter().rev().flat_map(|&parameter| [Err(", "), Ok(parameter)]).skip(1));
                }
            }
        }
        name
    }

    /// What follows the colon in a declaration.
    fn type_name(&self, declaration: &Declaration) -> String {
        let arguments: Vec<_> = declaration.arguments.iter().map(|&argument| self.sort_name(argument)).collect();
        let arrow = if arguments.is_empty() { "" } else { " -> " };
        format!("{}{arrow}{}", arguments.join(" * "), self.sort_name(declaration.result))
    }
}

impl Index<SortId> for Signature {
    type Output = Sort;

    fn index(&self, sort: SortId) -> &Sort {
        &self.sorts[sort.0]
    }
}

impl Declaration {
    /// What precedes the colon.
    fn written_name(&self) -> String {
        match self.constructor.as_deref() {
            None => String::new(),
            Some("") if self.arguments.len() > 1 => String::new(),
            Some(name) => stratego_name(name).unwrap_or_else(|| stratego_string(name)),
        }
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names: Vec<String> = self.declarations.iter().map(Declaration::written_name).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        writeln!(f, "signature\n  constructors")?;
        for (name, declaration) in names.iter().zip(&self.declarations) {
            writeln!(f, "    {name:width$} : {}", self.type_name(declaration))?;
        }
        Ok(())
    }
}
