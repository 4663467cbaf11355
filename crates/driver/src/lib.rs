//! Runs the front end and the optimiser in turn, and holds the compiled standard library.
//!
//! This crate serves the library and the command of the `stratego` crate, and has no stable API.

pub mod pipeline;
mod standard_library;

pub use standard_library::standard_library;
