//! The Stratego instruction set and the .strbc module format.
