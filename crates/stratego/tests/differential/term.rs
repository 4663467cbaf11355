//! The evaluator's terms: plain trees.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use crate::language::Name;

pub const CONS: Name = "Cons";
pub const NIL: Name = "Nil";

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term {
    pub head: Head,
    pub fields: Rc<[Term]>,
    pub annotations: Rc<[Term]>,
    pub size: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Int(i64),
    Text(Name),
    Appl(Name),
}

impl Term {
    pub fn new(head: Head, fields: Vec<Term>) -> Term {
        let size = fields.iter().fold(1, |size: usize, field| size.saturating_add(field.size));
        Term { head, fields: fields.into(), annotations: Rc::new([]), size }
    }

    pub fn appl(name: Name, fields: Vec<Term>) -> Term {
        Term::new(Head::Appl(name), fields)
    }

    pub fn list(elements: Vec<Term>, tail: Option<Term>) -> Term {
        let tail = tail.unwrap_or_else(|| Term::appl(NIL, vec![]));
        elements.into_iter().rfold(tail, |tail, head| Term::appl(CONS, vec![head, tail]))
    }

    pub fn annotated(&self, annotations: Rc<[Term]>) -> Term {
        let parts = self.fields.iter().chain(annotations.iter());
        let size = parts.fold(1, |size: usize, part| size.saturating_add(part.size));
        Term { annotations, size, ..self.clone() }
    }

    /// The same node with other fields.
    pub fn with_fields(&self, fields: Vec<Term>) -> Term {
        Term::new(self.head, fields).annotated(self.annotations.clone())
    }

    pub fn is_list(&self) -> bool {
        matches!(self.head, Head::Appl(CONS | NIL))
    }

    pub fn fields_of(&self, name: Name, arity: usize) -> Option<&[Term]> {
        (self.head == Head::Appl(name) && self.fields.len() == arity).then_some(&self.fields)
    }

    /// The children of a list are its elements.
    pub fn children(&self) -> Vec<Term> {
        match self.fields_of(CONS, 2) {
            Some([head, tail]) => [vec![head.clone()], tail.children()].concat(),
            _ => self.fields.to_vec(),
        }
    }

    /// As `all` and `some` leave it: a list loses the annotations of its inner tails.
    pub fn with_children(&self, children: Vec<Term>) -> Term {
        if self.is_list() {
            Term::list(children, None).annotated(self.annotations.clone())
        } else {
            self.with_fields(children)
        }
    }

    /// As `one` leaves it: a list keeps the tail after the child.
    pub fn with_child(&self, index: usize, child: Term) -> Term {
        let mut children = self.children();
        if children[index] == child {
            return self.clone();
        }
        children[index] = child;
        if !self.is_list() {
            return self.with_fields(children);
        }
        let tail = (0..=index).fold(self, |cell, _| &cell.fields[1]).clone();
        children.truncate(index + 1);
        Term::list(children, Some(tail)).annotated(self.annotations.clone())
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let commas = |terms: &[Term]| terms.iter().map(Term::to_string).collect::<Vec<_>>().join(",");
        match self.head {
            Head::Int(value) => write!(f, "{value}")?,
            Head::Text(text) => write!(f, "{text:?}")?,
            Head::Appl(CONS | NIL) => write!(f, "[{}]", commas(&self.children()))?,
            Head::Appl(name) if self.fields.is_empty() => f.write_str(name)?,
            Head::Appl(name) => write!(f, "{name}({})", commas(&self.fields))?,
        }
        if self.annotations.is_empty() { Ok(()) } else { write!(f, "{{{}}}", commas(&self.annotations)) }
    }
}
