//! Stratego, the language of rewrite rules and strategies, inside a Rust program.
//!
//! A [`Compiler`] turns source into a [`Program`], which threads can share. Each thread makes a [`Machine`] for it, and
//! applies its strategies to [`Term`]s. Failure, errors, limits and `exit` all come back as an [`Error`].
//!
//! ```
//! use stratego::{Compiler, ErrorKind, Machine, Term};
//!
//! let source = "
//!     module arithmetic
//!     imports libstratego-lib
//!     signature constructors Plus : Exp * Exp -> Exp
//!     rules Add : Plus(i, j) -> <add> (i, j)
//!     strategies evaluate = innermost(Add)";
//! let program = Compiler::new().compile_source("arithmetic.str", source)?;
//!
//! let mut machine = Machine::new(&program)?;
//! let sum = machine.apply("evaluate", &"Plus(1, Plus(2, 3))".parse()?)?;
//! assert_eq!(sum.as_int(), Some(6));
//! assert_eq!(machine.apply("Add", &Term::from(6)).unwrap_err().kind(), ErrorKind::Failed);
//! # Ok::<(), stratego::Error>(())
//! ```
//!
//! The default feature `cli` builds the `stratego` command. Turn it off to depend on the library alone.
#![warn(missing_docs, missing_debug_implementations)]

mod api;

pub use api::compiler::Compiler;
pub use api::error::{Diagnostic, Error, ErrorKind, Limit};
pub use api::machine::{Machine, Settings};
pub use api::primitive::Primitive;
pub use api::program::Program;
pub use api::term::{Format, Term, View};
pub use stratego_frontend::TypeChecking;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct EmbeddingGuide;
