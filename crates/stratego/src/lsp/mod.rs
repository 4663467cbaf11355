//! The language server.
//!
//! | Files | Do |
//! |---|---|
//! | `protocol`, `client`, `transport` | The protocol's places and URIs, what the editor supports, and its messages |
//! | `disk`, `imports`, `program`, `workspace` | Find the program of each module, and keep its analysis up to date |
//! | `lookup` | Says what a name means |
//! | `server` | Hands each request to one of the other files, which have a feature each |

mod client;
mod completion;
mod diagnostics;
mod disk;
mod folding;
mod formatting;
mod hover;
mod imports;
mod lookup;
mod navigation;
mod program;
mod protocol;
mod quick_fixes;
mod rename;
mod semantic_tokens;
mod server;
mod signature_help;
mod symbols;
mod transport;
mod workspace;

pub use server::serve;
