//! The modules that a Stratego/XT build derives from a grammar, as text.
//!
//! Each generator is a function of a normalised grammar and of the names that the result should have. Which generator
//! a missing module's name asks for is decided elsewhere: for SDF modules by the [`crate::Loader`], and for Stratego
//! modules by the compiler's front end.

mod mix;

pub use mix::{MixVariant, ModuleHeader, mix_module};
