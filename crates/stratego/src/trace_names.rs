//! `--trace NAMES`. The value is optional, so the flag's parser takes it only as `--trace=NAMES`, or it would swallow
//! the program. This joins the two words where the second can be nothing else.

use std::ffi::OsString;
use std::path::Path;

use stratego_term::{Heap, parse_term};

pub fn join(command: impl Fn() -> clap::Command, words: Vec<OsString>) -> Vec<OsString> {
    let Some(flag) = words.iter().position(|word| word == "--trace") else { return words };
    let Some(names) = words.get(flag + 1).and_then(|word| word.to_str()).filter(|word| could_be_names(word)) else {
        return words;
    };
    let joined = [&words[..flag], &[format!("--trace={names}").into()], &words[flag + 2..]].concat();
    if command().try_get_matches_from(&joined).is_err() {
        return words;
    }
    let Ok(apart) = command().try_get_matches_from(&words) else { return joined };
    let Some((name, given)) = apart.subcommand() else { return words };
    let belongs_to_program = !given.try_contains_id("trace").unwrap_or(false);
    let is_expression = || {
        let is_term = |text: &String| parse_term(&mut Heap::new(), text).is_ok();
        given.get_one::<String>("strategy").is_some_and(|strategy| strategy == names)
            && given.get_one("term").is_none_or(is_term)
    };
    if belongs_to_program || name == "eval" && is_expression() { words } else { joined }
}

fn could_be_names(word: &str) -> bool {
    let is_name = |name: &str| {
        name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && name.chars().all(|next| next.is_alphanumeric() || "-_'*".contains(next))
    };
    word.split(',').all(is_name) && !Path::new(word).is_file()
}
