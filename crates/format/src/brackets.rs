//! The layout of what stands between a pair of brackets. It takes one of three forms, by where its lines break:
//!
//! ```text
//! f(a,        f(          f( a
//!   b)          a,         , b
//!               b          )
//!             )
//! ```

use crate::tokens::{Indent, STEP, Tokens};

pub fn mark(tokens: &mut Tokens) {
    for opener in 0..tokens.len() {
        if let Some(closer) = tokens[opener].partner.filter(|&closer| closer > opener) {
            mark_pair(tokens, opener, closer);
        }
    }
}

fn mark_pair(tokens: &mut Tokens, opener: usize, closer: usize) {
    let first = tokens.next(opener);
    let separators = separators(tokens, first, closer);
    if tokens.starts_line(first) {
        tokens.add_region(opener, closer, Indent::Block(opener, STEP));
        separators.iter().for_each(|&separator| tokens[separator].indent = Some(Indent::Block(opener, 0)));
    } else {
        tokens.add_region(opener, closer, Indent::Aligned(first, 0));
        if hang_separators(tokens, opener, &separators) {
            separators.iter().for_each(|&separator| tokens[separator].indent = Some(Indent::Aligned(first, -2)));
        }
    }
    for separator in separators {
        tokens[first].starts_statement |= tokens.starts_line(separator) || tokens.starts_line(tokens.next(separator));
        tokens.mark_lead_in(separator);
    }
    let is_aligned = tokens[first].starts_statement && !tokens.starts_line(first);
    tokens[closer].indent.get_or_insert(if is_aligned { Indent::Aligned(opener, 0) } else { Indent::Block(opener, 0) });
}

/// Chooses the third form if the closing bracket and one of `separators` start a line, and says whether it did.
pub fn hang_separators(tokens: &mut Tokens, opener: usize, separators: &[usize]) -> bool {
    let leading = separators.iter().filter(|&&separator| tokens.starts_line(separator));
    let widest = leading.map(|&separator| tokens[separator].text.len()).max();
    let has_form = tokens[opener].partner.is_some_and(|closer| tokens.starts_line(closer))
        && !tokens.starts_line(tokens.next(opener));
    widest.filter(|_| has_form).inspect(|&widest| tokens.space_after(opener, widest)).is_some()
}

/// The commas and bars from `first` to `closer` that are in no further brackets.
fn separators(tokens: &Tokens, first: usize, closer: usize) -> Vec<usize> {
    let next =
        |&index: &usize| Some(tokens[index].partner.unwrap_or(index).max(index) + 1).filter(|&next| next < closer);
    let inside = std::iter::successors(Some(first).filter(|&first| first < closer), next);
    inside.filter(|&index| matches!(tokens[index].punctuation(), "," | "|")).collect()
}
