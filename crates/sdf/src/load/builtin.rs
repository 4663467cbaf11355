//! Stratego's own grammar, under the names by which embeddings import it.

const STRATEGO: &str = include_str!("../../grammars/Stratego.sdf");

/// The text of the built-in module with this name.
pub(super) fn module(name: &str) -> Option<String> {
    let renamed = |rename: fn(&str) -> String| -> String {
        own_sorts().map(|sort| format!("    {sort} => {}\n", rename(sort))).collect()
    };
    Some(match name {
        "Stratego" => STRATEGO.into(),
        "Stratego-Sugar" | "Stratego-Core" => {
            format!("module {name}\nimports Stratego\nhiddens context-free start-symbols Module\n")
        }
        "StrategoMix" => {
            format!("module StrategoMix[Host]\nimports Stratego [\n{}]\n", renamed(|sort| format!("{sort}[[Host]]")))
        }
        "StrategoRenamed" => {
            format!("module StrategoRenamed\nimports Stratego [\n{}]\n", renamed(|sort| format!("Stratego{sort}")))
        }
        _ => return None,
    })
}

/// The sorts of the first `sorts` section, which an embedding must keep apart from those of its object language.
fn own_sorts() -> impl Iterator<Item = &'static str> {
    let words = STRATEGO.lines().skip_while(|line| line.trim() != "sorts").skip(1).flat_map(str::split_whitespace);
    words.take_while(|word| word.starts_with(char::is_uppercase))
}
