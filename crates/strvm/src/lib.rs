//! The Stratego runtime: runs compiled .strbc programs.
