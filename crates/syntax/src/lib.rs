//! The Stratego parser, its syntax tree and diagnostics.
