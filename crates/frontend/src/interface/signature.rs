//! The name and arities of a definition.

use std::fmt;

use stratego_core::Name;
use stratego_syntax::tree;

/// What identifies a definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Signature {
    pub name: Name,
    pub strategies: u32,
    pub terms: u32,
}

impl Signature {
    pub fn new(name: impl Into<Name>, strategies: usize, terms: usize) -> Signature {
        Signature { name: name.into(), strategies: strategies as u32, terms: terms as u32 }
    }

    pub fn of(name: &tree::Name, parameters: &tree::Parameters) -> Signature {
        Signature::new(name.text.clone(), parameters.strategies.len(), parameters.terms.len())
    }

    pub fn declared_by(declaration: &tree::TypeDeclaration) -> Signature {
        Signature::new(declaration.name.text.clone(), declaration.strategies.len(), declaration.terms.len())
    }

    pub fn arities(&self) -> (u32, u32) {
        (self.strategies, self.terms)
    }
}

/// As a call with placeholders: `f`, `f(s)` or `f(s1, s2|t)`.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (name, strategies) = (&self.name, placeholders('s', self.strategies));
        match self.arities() {
            (0, 0) => write!(f, "{name}"),
            (_, 0) => write!(f, "{name}({strategies})"),
            (_, terms) => write!(f, "{name}({strategies}|{})", placeholders('t', terms)),
        }
    }
}

/// `t`, `t1, t2` or `t1, .., t9`.
pub(crate) fn placeholders(letter: char, count: u32) -> String {
    match count {
        1 => letter.to_string(),
        0..=5 => (1..=count).map(|number| format!("{letter}{number}")).collect::<Vec<_>>().join(", "),
        _ => format!("{letter}1, .., {letter}{count}"),
    }
}
