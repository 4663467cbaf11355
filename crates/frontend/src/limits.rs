//! The sizes past which the front end refuses a program. docs/limits.md lists them.

/// Strategy parameters of one definition, and likewise its term parameters, and those of an overlay or a sort.
pub(crate) const MAX_PARAMETERS: u32 = 1_000;

/// Levels of terms and strategies, once overlays and spliced lists are written out.
pub(crate) const MAX_NESTING: usize = 50_000;

/// Nodes that come from the bodies and arguments of overlays, in one compilation.
pub(crate) const MAX_EXPANSION: usize = 2_000_000;
