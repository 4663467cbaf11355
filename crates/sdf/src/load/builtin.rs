//! Stratego's own grammar, under the names by which embeddings import it.

const STRATEGO: &str = include_str!("../../grammars/Stratego.sdf");

/// The text of the built-in module with this name.
pub(super) fn module(name: &str) -> Option<String> {
    Some(match name {
        "Stratego" => STRATEGO.into(),
        "Stratego-Sugar" | "Stratego-Core" => {
            format!("module {name}\nimports Stratego\nhiddens context-free start-symbols Module\n")
        }
        _ => return None,
    })
}
