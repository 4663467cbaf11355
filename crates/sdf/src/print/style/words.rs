//! What literals commonly mean, across languages.

pub(super) fn is_keyword(literal: &[u8]) -> bool {
    literal.iter().any(u8::is_ascii_alphabetic)
}

pub(super) fn closer_of(opener: &[u8]) -> Option<&'static [u8]> {
    const PAIRS: [(&str, &str); 7] =
        [("(", ")"), ("[", "]"), ("{", "}"), ("<", ">"), ("`", "`"), ("\"", "\""), ("'", "'")];
    PAIRS.iter().find(|pair| pair.0.as_bytes() == opener).map(|pair| pair.1.as_bytes())
}

pub(super) const PREFIX_OPERATORS: &str = "- + ! ~ * & ++ -- @ # $ \\ ? ' ` ^ % . ¬ λ";
pub(super) const POSTFIX_OPERATORS: &str = "! ++ -- * + ? ' ^ ... % []";
/// Between a name and its definition.
pub(super) const DEFINERS: &str = "= := => -> <- ::= :- += -= *= /= %= &= |= ^= <<= >>=";
/// Keywords that a body follows.
pub(super) const OPENING_KEYWORDS: &str = "then else do in of begin try finally repeat loop";
/// Keywords that go on with a construct, and so line up with its start.
pub(super) const CONTINUING_KEYWORDS: &str = "else elif elsif elseif catch except finally otherwise";
/// Keywords that are not written like a function before `(`, nor start a declaration.
pub(super) const CONTROL_KEYWORDS: &str = "if elif elsif elseif while for foreach switch case match catch until unless when with do try let return synchronized";

/// Whether it is among the blank-separated words, in either case.
#[inline]
pub(super) fn is_one_of(literal: &[u8], words: &str) -> bool {
    let Some(first) = literal.first().map(u8::to_ascii_lowercase) else { return false };
    // Most literals fail the first test, which is far quicker than splitting. The words are in lower case.
    words.as_bytes().contains(&first)
        && words.as_bytes().split(|&byte| byte == b' ').any(|word| word.eq_ignore_ascii_case(literal))
}
