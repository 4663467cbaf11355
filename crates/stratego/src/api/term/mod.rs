mod convert;
mod node;

use std::str::FromStr;
use std::sync::Arc;
use std::{fmt, io};

use stratego_term::{Heap, Symbol, TermReader};

use crate::{Error, ErrorKind};
use node::{Head, Node};

/// An immutable term that belongs to no machine. It is cheap to clone, threads can share it, and nothing done to it
/// recurses natively, so it may be of any depth. `==` and `Hash` are structural and include annotations.
///
/// Numbers and strings are made with `From`, and ATerm text is read with `parse` and written with `Display`.
///
/// ```
/// use stratego::{Term, View};
///
/// let term = Term::application("Call", ["f".into(), Term::list([1.into(), 2.into()])]);
/// assert_eq!(term, r#"Call("f", [1, 2])"#.parse()?);
/// let View::Application("Call", [name, arguments]) = term.view() else { panic!("not a call") };
/// assert_eq!((name.as_str(), arguments.children().len()), (Some("f"), 2));
/// # Ok::<(), stratego::Error>(())
/// ```
#[derive(Clone)]
pub struct Term(Arc<Node>);

/// What a [`Term`] is, annotations aside. A table or a stream that a program gives back is an integer here.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum View<'a> {
    /// An integer, of at most 63 bits.
    Int(i64),
    /// A real.
    Real(f64),
    /// A string.
    String(&'a str),
    /// The elements of a list.
    List(&'a [Term]),
    /// The components of a tuple.
    Tuple(&'a [Term]),
    /// The name of a constructor, and its arguments.
    Application(&'a str, &'a [Term]),
}

/// How a term is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// ATerm text.
    Text,
    /// ATerm text, indented.
    Pretty,
    /// The binary ATerm format.
    Baf,
    /// The streamable ATerm format.
    Saf,
    /// ATerm text with sharing.
    Taf,
    /// JSON.
    Json,
}

impl Term {
    /// `name(arguments)`. Constructor names are kept for the life of the process.
    pub fn application(name: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
        let arguments: Vec<Term> = arguments.into_iter().collect();
        Term::new(Head::Application(Symbol::new(name, false, arguments.len())), arguments, [])
    }

    /// `(components)`
    pub fn tuple(components: impl IntoIterator<Item = Term>) -> Term {
        Term::application("", components)
    }

    /// `[elements]`
    pub fn list(elements: impl IntoIterator<Item = Term>) -> Term {
        Term::new(Head::List, elements.into_iter().collect(), [])
    }

    /// The same term with these annotations in place of its own.
    #[must_use]
    pub fn with_annotations(&self, annotations: impl IntoIterator<Item = Term>) -> Term {
        Term::new(self.0.head.clone(), self.children().to_vec(), annotations)
    }

    /// For matching on.
    pub fn view(&self) -> View<'_> {
        match &self.0.head {
            Head::Int(value) => View::Int(*value),
            Head::Real(bits) => View::Real(f64::from_bits(*bits)),
            Head::String(text) => View::String(text),
            Head::List => View::List(self.children()),
            Head::Application(symbol) if symbol.is_tuple() => View::Tuple(self.children()),
            Head::Application(symbol) => View::Application(symbol.name(), self.children()),
        }
    }

    /// The value of an integer.
    pub fn as_int(&self) -> Option<i64> {
        if let View::Int(value) = self.view() { Some(value) } else { None }
    }

    /// The value of a real.
    pub fn as_real(&self) -> Option<f64> {
        if let View::Real(value) = self.view() { Some(value) } else { None }
    }

    /// The text of a string.
    pub fn as_str(&self) -> Option<&str> {
        if let View::String(text) = self.view() { Some(text) } else { None }
    }

    /// The arguments, components or elements. Numbers and strings have none.
    pub fn children(&self) -> &[Term] {
        &self.0.parts[..self.0.child_count]
    }

    /// Empty if there are none.
    pub fn annotations(&self) -> &[Term] {
        &self.0.parts[self.0.child_count..]
    }

    /// Reads the contents of a file of one term. Without a format, it is detected.
    ///
    /// ```
    /// use stratego::{Format, Term};
    ///
    /// let (term, mut bytes) = ("F(1, [])".parse::<Term>()?, Vec::new());
    /// term.write(Format::Baf, &mut bytes)?;
    /// assert_eq!(Term::read(&bytes, None)?, term);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(bytes: &[u8], format: Option<Format>) -> Result<Term, Error> {
        let mut heap = Heap::new();
        let read =
            TermReader::new(bytes, format.map(Format::internal)).and_then(|mut terms| terms.next_term(&mut heap));
        match read.map_err(|error| Error::new(ErrorKind::Term, error))? {
            (term, true) => Ok(Term::from_heap(term)),
            (_, false) => Err(Error::new(ErrorKind::Term, "the input goes on after its first term")),
        }
    }

    /// Writes no final newline. In BAF and SAF, an integer beyond 32 bits is an error.
    pub fn write(&self, format: Format, mut out: impl io::Write) -> io::Result<()> {
        let mut heap = Heap::new();
        stratego_term::write_term(self.to_heap(&mut heap), format.internal(), &mut out)
    }

    fn leaf(head: Head) -> Term {
        Term::new(head, Vec::new(), [])
    }
}

impl Format {
    fn internal(self) -> stratego_term::Format {
        match self {
            Format::Text => stratego_term::Format::Text,
            Format::Pretty => stratego_term::Format::Pretty,
            Format::Baf => stratego_term::Format::Baf,
            Format::Saf => stratego_term::Format::Saf,
            Format::Taf => stratego_term::Format::Taf,
            Format::Json => stratego_term::Format::Json,
        }
    }
}

impl From<i32> for Term {
    fn from(value: i32) -> Term {
        Term::leaf(Head::Int(value.into()))
    }
}

/// Fails if the value does not fit in 63 bits.
impl TryFrom<i64> for Term {
    type Error = Error;

    fn try_from(value: i64) -> Result<Term, Error> {
        let too_large = || Error::new(ErrorKind::Term, format!("the integer {value} does not fit in 63 bits"));
        stratego_term::Term::checked_int(value).map(Term::from_heap).ok_or_else(too_large)
    }
}

impl From<f64> for Term {
    fn from(value: f64) -> Term {
        Term::leaf(Head::Real(value.to_bits()))
    }
}

impl From<&str> for Term {
    fn from(text: &str) -> Term {
        Term::leaf(Head::String(text.into()))
    }
}

impl From<String> for Term {
    fn from(text: String) -> Term {
        Term::leaf(Head::String(text.into()))
    }
}

impl FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Term, Error> {
        let mut heap = Heap::new();
        stratego_term::parse_term(&mut heap, text).map(Term::from_heap).map_err(|e| Error::new(ErrorKind::Term, e))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut heap = Heap::new();
        fmt::Display::fmt(&self.to_heap(&mut heap), f)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
