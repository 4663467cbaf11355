//! The spaces between the tokens of a line, where the syntax tree has not decided them.

use stratego_syntax::tree::LeafKind;

use crate::tokens::{Role, Token, Tokens};

#[derive(Clone, Copy, PartialEq)]
pub enum Spacing {
    Normalised,
    /// Tokens that touch go on touching, and the others get one space.
    AsWritten,
}

const INFIX: [&str; 13] = ["=", "->", "-->", "=>", ":", "::", ":=", ":+", ":-", ":+=", "+", "*", "|"];

pub fn decide(tokens: &mut Tokens, spacing: Spacing) {
    for index in 1..tokens.len() {
        let (left, right) = (&tokens[index - 1], &tokens[index]);
        let written = usize::from(!right.written_gap.is_empty());
        let opens_term_arguments = left.text == "|" && tokens[tokens.previous(index - 1)].text == "(";
        let wanted = match right.spaces {
            _ if spacing == Spacing::AsWritten => None,
            _ if right.is_comment() && ends_line(tokens, index) => Some(1),
            _ if left.is_comment() || right.is_comment() => usual_spaces(left, right).filter(|&spaces| spaces > 0),
            None if opens_term_arguments && left.breaks == 0 => Some(0),
            marked => marked.or_else(|| usual_spaces(left, right)),
        };
        let wanted = wanted.filter(|&spaces| spaces > 0 || !may_fuse(left, right));
        tokens[index].spaces = Some(wanted.unwrap_or(written));
    }
}

fn ends_line(tokens: &Tokens, index: usize) -> bool {
    tokens.get(index + 1).is_none_or(|next| next.breaks > 0)
}

/// `None` leaves it to the author, as for `R.label` and `t{a}`.
fn usual_spaces(left: &Token, right: &Token) -> Option<usize> {
    let is_callee = matches!(left.kind, LeafKind::Name | LeafKind::Keyword) && left.role == Role::Plain;
    match (left.punctuation(), right.punctuation()) {
        ("{|", _) | (_, "|}") => Some(1),
        ("(" | "[" | "{", _) | (_, "," | ";" | ")" | "]" | "}") => Some(0),
        ("," | ";", _) => Some(1),
        (left, right) if INFIX.contains(&left) || INFIX.contains(&right) => Some(1),
        ("@" | "#", _) | (_, "@" | "#") => Some(0),
        (_, "(") if is_callee && !left.text.ends_with('*') => Some(0),
        (")", _) if right.kind == LeafKind::Name => Some(1),
        _ => None,
    }
}

/// Whether the two might be read as something else if they touched: `<go->`, the classic comment `(*`, a string
/// quotation, or the `|[` and `]|` of concrete syntax.
fn may_fuse(left: &Token, right: &Token) -> bool {
    let is_bracket = |token: &Token| matches!(token.punctuation(), "[" | "]" | "{" | "}" | "<" | ">" | "|");
    (left.text.ends_with('-') && right.text == ">")
        || (left.text == "(" && right.text == "*")
        || (left.text.ends_with('$') && left.kind == LeafKind::Name)
        || (left.text == "|" && right.text == "[")
        || (left.kind == LeafKind::Quotation && is_bracket(right))
        || (right.kind == LeafKind::Quotation && is_bracket(left))
}
