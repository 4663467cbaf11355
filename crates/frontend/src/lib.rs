//! The Stratego compiler front end: modules, checks and desugaring.
