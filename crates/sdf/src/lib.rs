//! SDF2 grammars, a scannerless generalised parser and a Box printer.
