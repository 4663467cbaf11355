//! Names, strings and constructor applications as Stratego source writes them.

/// The words that Stratego may take for keywords in a `.str` file.
const KEYWORDS: &str = "all call case constructors depends else end extend external fail id if import-term imports in \
    internal let module not on one otherwise overlays override prim rec rules script signature some sorts \
    specification strategies stratego switch test then where with";

/// How to write this as a name: `Add`, or for a keyword `'module`. `None` if no name has these characters.
pub fn stratego_name(name: &str) -> Option<String> {
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|next| next.is_ascii_alphanumeric() || "-_'".contains(next))
        && name != "_";
    let is_keyword = || name.starts_with(char::is_lowercase) && KEYWORDS.split(' ').any(|keyword| keyword == name);
    is_name.then(|| if is_keyword() { format!("'{name}") } else { name.into() })
}

/// The literal for this text. Stratego has fewer escapes than term files do.
pub fn stratego_string(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\t' | '\r' => literal.extend(character.escape_default()),
            _ => literal.push(character),
        }
    }
    literal + "\""
}

/// The pattern for a constructor with these arguments. The empty name is that of tuples.
pub(crate) fn application(constructor: &str, arguments: &[String]) -> String {
    let (count, arguments) = (arguments.len(), arguments.join(", "));
    match stratego_name(constructor) {
        Some(name) => format!("{name}({arguments})"),
        None if constructor.is_empty() && count != 1 => format!("({arguments})"),
        None => format!("{}#([{arguments}])", stratego_string(constructor)),
    }
}

/// The strategy that succeeds if one of these does, one a line.
pub(crate) fn any_of<'a>(tests: impl IntoIterator<Item = &'a String>) -> String {
    let tests: Vec<&str> = tests.into_iter().map(String::as_str).collect();
    if tests.is_empty() { "fail".into() } else { tests.join("\n    <+ ") }
}

/// The variable for the child with this index.
pub(crate) fn variable(child: usize) -> String {
    format!("t{}", child + 1)
}

/// An `imports` section.
pub(crate) fn imports(modules: impl IntoIterator<Item = String>) -> String {
    modules.into_iter().fold("imports\n".into(), |text, module| format!("{text}  {module}\n"))
}
