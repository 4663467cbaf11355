//! The embedding API. No type of another Stratego crate may show in it: those have no stable API, and this does.

pub mod compiler;
pub mod error;
pub mod machine;
pub mod primitive;
pub mod program;
pub mod term;
