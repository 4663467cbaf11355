//! Columns that the author has lined up stay lined up, with the least padding that does it.
//!
//! ```text
//! Plus : Exp * Exp -> Exp  // addition
//! Int  : Int       -> Exp  // a literal
//!      : Var       -> Exp
//! ```

use stratego_syntax::tree::LeafKind;

use crate::render;
use crate::tokens::{Indent, Role, Token, Tokens};

/// The tokens that may form a column, from left to right. Only the first of each kind on a line counts.
const KINDS: [fn(&Token) -> bool; 3] = [
    |token| matches!(token.punctuation(), ":" | "::" | "=" | ":="),
    |token| matches!(token.punctuation(), "->" | "=>"),
    |token| token.kind == LeafKind::Comment,
];

pub fn keep_aligned(tokens: &mut Tokens) {
    for is_candidate in KINDS {
        let cells = cells(tokens, is_candidate);
        let is_aligned = |above: &Option<usize>, below: &Option<usize>| {
            above.zip(*below).is_some_and(|(above, below)| tokens[above].written_column == tokens[below].written_column)
        };
        // Tokens may stand under each other by chance. Padding shows that it was meant.
        let is_padded = |&cell: &usize| !matches!(tokens[cell].written_gap, "" | " ");
        let runs = cells.chunk_by(is_aligned).map(|run| run.iter().flatten().copied().collect::<Vec<_>>());
        let runs: Vec<_> = runs.filter(|run| run.len() > 1 && run.iter().any(is_padded)).collect();
        if runs.is_empty() {
            continue;
        }
        let columns = render::columns(tokens);
        for run in runs {
            let widest = run.iter().map(|&cell| columns[cell]).max().unwrap_or(0);
            for cell in run {
                match tokens[cell].breaks {
                    0 => *tokens[cell].spaces.get_or_insert(0) += widest - columns[cell],
                    _ => tokens[cell].indent = Some(Indent::Column(widest)),
                }
            }
        }
    }
}

/// The candidate of each line, with `None` for a line that ends a column. Lines of comments do not end one.
fn cells(tokens: &Tokens, is_candidate: fn(&Token) -> bool) -> Vec<Option<usize>> {
    let (mut cells, mut start) = (Vec::new(), 0);
    for line in tokens.chunk_by(|_, next| next.breaks == 0) {
        if line[0].breaks > 1 {
            cells.push(None);
        }
        // Of the tokens that start a line, only the colon of an injection is in a column.
        let can_move = |token: &Token| !token.is_pinned && (token.breaks == 0 || token.role == Role::Injection);
        if !line.iter().all(Token::is_comment) {
            let found = line.iter().position(is_candidate).filter(|&place| can_move(&line[place]));
            cells.push(found.map(|place| start + place));
        }
        start += line.len();
    }
    cells
}
