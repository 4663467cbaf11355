//! Optimises System S and emits Stratego bytecode.
