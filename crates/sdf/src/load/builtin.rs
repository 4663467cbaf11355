//! The grammars of Stratego and Box, under the names by which embeddings import them.

/// The text of the built-in module with this name.
pub(super) fn module(name: &str) -> Option<String> {
    Some(match name {
        "Stratego" => include_str!("../../grammars/Stratego.sdf").into(),
        "Stratego-Core-Layout" => include_str!("../../grammars/Stratego-Core-Layout.sdf").into(),
        "Stratego-Core-Identifiers" => include_str!("../../grammars/Stratego-Core-Identifiers.sdf").into(),
        "Stratego-Core-Constants" => include_str!("../../grammars/Stratego-Core-Constants.sdf").into(),
        "Box" => include_str!("../../grammars/Box.sdf").into(),
        "Stratego-Box" => include_str!("../../grammars/Stratego-Box.sdf").into(),
        _ if let Some(stand_in) = stand_in(name) => {
            let start = if stand_in == "Stratego" { "hiddens context-free start-symbols Module\n" } else { "" };
            format!("module {name}\nimports {stand_in}\n{start}")
        }
        _ => return None,
    })
}

/// The built-in module that holds what a module of Stratego/XT held. There the grammar came in two layers, `Core` and
/// `Sugar`, of a module for each part. Here only the lexical parts stand alone, and the others mean the whole.
fn stand_in(name: &str) -> Option<&'static str> {
    let in_stratego = name.strip_prefix("Stratego-")?;
    let part = ["Core-", "Sugar-"].iter().find_map(|layer| in_stratego.strip_prefix(layer)).unwrap_or(in_stratego);
    match part {
        "Layout" => Some("Stratego-Core-Layout"),
        "Identifiers" => Some("Stratego-Core-Identifiers"),
        "Constants" => Some("Stratego-Core-Constants"),
        "Core" | "Sugar" | "Modules" | "Signatures" | "Overlays" | "Terms" | "Strategies" | "Rules"
        | "DynamicRules" | "StringQuotations" => Some("Stratego"),
        _ => None,
    }
}
