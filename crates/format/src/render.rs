//! From the marks on the tokens to text.

use stratego_syntax::tree::LeafKind;

use crate::tokens::{Indent, Role, STEP, Token, Tokens, column_after};

/// Lines are aligned with a token only if it is at most this far into its statement. Otherwise they are indented by
/// one step, so that a long name does not push them to the right.
const FARTHEST_ALIGNMENT: usize = 24;

/// Where a token has been put.
#[derive(Clone, Copy, Default)]
struct Placed {
    column: usize,
    /// The column of the statement that it is in.
    statement: usize,
    /// The column of a line that is aligned with it.
    alignment: usize,
    /// How far to the left of that an operator may hang.
    leftmost: usize,
}

pub fn text(tokens: &Tokens) -> String {
    let mut text = String::new();
    for (index, (token, placed)) in tokens.iter().zip(place(tokens)).enumerate() {
        text.extend(std::iter::repeat_n('\n', if index == 0 { 0 } else { token.breaks }));
        match (token.is_pinned, token.breaks) {
            (true, _) => text += token.written_gap,
            (false, 0) => text += &" ".repeat(token.spaces.unwrap_or(1)),
            (false, _) => text += &" ".repeat(placed.column),
        }
        text += &own_text(token, placed.column);
    }
    if !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

pub fn columns(tokens: &Tokens) -> Vec<usize> {
    place(tokens).iter().map(|placed| placed.column).collect()
}

/// The stars of a comment follow its first line. Any other text stays as it is.
fn own_text<'a>(token: &Token<'a>, column: usize) -> std::borrow::Cow<'a, str> {
    const BLANKS: [char; 2] = [' ', '\t'];
    match token.kind {
        LeafKind::Comment if !token.text.contains('\n') => token.text.trim_end_matches(BLANKS).into(),
        LeafKind::Comment if token.is_starred_comment() && token.breaks > 0 && !token.is_pinned => {
            let lines: Vec<&str> = token.text.lines().map(|line| line.trim_matches(BLANKS)).collect();
            lines.join(&format!("\n{}", " ".repeat(column + 1))).into()
        }
        _ => token.text.into(),
    }
}

fn place(tokens: &Tokens) -> Vec<Placed> {
    let mut placed: Vec<Placed> = Vec::with_capacity(tokens.len());
    let (mut end, mut statement, mut code) = (0, 0, 0);
    for (index, token) in tokens.iter().enumerate() {
        while code < index || tokens.get(code).is_some_and(Token::is_comment) {
            code += 1;
        }
        if token.breaks > 0 {
            statement = line_indent(tokens, index, code, &placed);
        }
        let column = match (token.is_pinned, token.breaks) {
            (true, _) => token.written_column,
            (false, 0) => end + token.spaces.unwrap_or(1),
            (false, _) => statement,
        };
        let (alignment, leftmost) = if token.is_comment() || tokens.starts_line(index) {
            (statement, 0)
        } else if column > statement + FARTHEST_ALIGNMENT {
            (statement.saturating_add_signed(STEP), statement.saturating_add_signed(STEP))
        } else {
            (column, statement)
        };
        if token.starts_statement {
            statement = alignment;
        }
        placed.push(Placed { column, statement, alignment, leftmost });
        end = column_after(column, &own_text(token, column));
    }
    placed
}

/// For the line that starts with the token at `index`. `code` is the first token from there that is no comment.
fn line_indent(tokens: &Tokens, index: usize, code: usize, placed: &[Placed]) -> usize {
    let (token, next) = (&tokens[index], tokens.get(code));
    let indent = match next.and_then(|next| next.indent) {
        None => 0,
        Some(Indent::Column(_)) if code > index && tokens[code].role == Role::Injection => placed[index - 1].statement,
        Some(Indent::Column(column)) => column,
        Some(Indent::Block(anchor, offset)) => placed[anchor].statement.saturating_add_signed(offset),
        Some(Indent::Aligned(anchor, offset)) => {
            placed[anchor].alignment.saturating_add_signed(offset).max(placed[anchor].leftmost)
        }
    };
    if !token.is_comment() || index == 0 || next.is_some_and(|next| next.written_line == token.written_line) {
        return indent;
    }
    // A comment belongs to what follows it, unless it goes on with the comment above or ends the block above.
    let above = &tokens[index - 1];
    if above.is_comment() && token.breaks == 1 && above.written_column == token.written_column && !above.is_pinned {
        return placed[index - 1].column;
    }
    let may_end_block = next.is_none_or(|next| {
        let is_closer = next.partner.is_some_and(|opener| opener < index);
        is_closer || next.role == Role::Operator || (next.role == Role::Clause && !opens_block(next))
    });
    let is_deeper = token.written_column > next.map_or(0, |next| next.written_column);
    indent.saturating_add_signed(if may_end_block && is_deeper { STEP } else { 0 })
}

fn opens_block(keyword: &Token) -> bool {
    matches!(keyword.text, "module" | "specification" | "if" | "let" | "switch" | "match")
}
