//! The check that formatting has changed nothing but white space.

use stratego_syntax::tree::{Leaf, LeafKind, Leaves, Module};

use crate::tokens::whole_tokens;

/// Whether the two have the same tokens, the same comments but for their margins, and the same tree.
pub fn is_same_module(old_text: &str, old: &Module, new_text: &str, new: &Module) -> bool {
    let (old_tokens, new_tokens) = (whole_tokens(old.leaves.all()), whole_tokens(new.leaves.all()));
    let is_same_token = |(old, new): (&Leaf, &Leaf)| {
        let (old_text, new_text) = (&old_text[old.span.range()], &new_text[new.span.range()]);
        let is_same_comment = || old_text.lines().map(str::trim).eq(new_text.lines().map(str::trim));
        old.kind == new.kind && (old_text == new_text || (old.kind == LeafKind::Comment && is_same_comment()))
    };
    old_tokens.len() == new_tokens.len()
        && old_tokens.iter().zip(&new_tokens).all(is_same_token)
        && without_places(old) == without_places(new)
}

/// The tree as `Debug` shows it, less its spans. Unlike a comparison written by hand, this cannot miss a field that is
/// added later.
fn without_places(module: &Module) -> String {
    let shown = format!("{:?}", Module { leaves: Leaves::default(), ..module.clone() });
    let mut pieces = shown.split("Span { file: ");
    let first = pieces.next().unwrap_or_default();
    pieces.fold(first.into(), |text, piece| text + piece.split_once('}').map_or(piece, |(_, rest)| rest))
}

#[cfg(test)]
mod tests {
    use stratego_base::FileId;
    use stratego_syntax::{Dialect, parse_module};

    fn is_same(old: &str, new: &str) -> bool {
        let [old, new] = [old, new].map(|body| format!("module m strategies\nf = {body}"));
        let parse = |text| parse_module(FileId(0), text, Dialect::Stratego1).tree;
        super::is_same_module(&old, &parse(&old), &new, &parse(&new))
    }

    #[test]
    fn only_white_space_without_meaning_may_differ() {
        assert!(is_same("a;b // why  ", "a ;\n b // why"));
        assert!(!is_same("a // why", "a"));
        assert!(!is_same("(a)", "a"));
        assert!(!is_same("!\"a b\"", "!\"a  b\""));
        // The same tokens, but the second line of the string has another indentation.
        assert!(!is_same("!$[a\n         b]", "  !$[a\n         b]"));
    }
}
