//! The formatter. It keeps the author's line breaks, and decides the indentation and the spaces between tokens.
//!
//! Take this rule:
//!
//! ```text
//! R:F(a,b)->c
//! where d:=<f>a
//! ;c:=<g>(d,b)
//! ```
//!
//! 1. [`tokens`] lists the tokens and comments, and pins those whose column must not change.
//! 2. [`sections`], [`expressions`] and [`brackets`] mark how a line that starts with each token is indented, always
//!    by an earlier token: `where` one step in from `R`, and `;` two columns to the left of `d`.
//! 3. [`spacing`] decides the spaces between the tokens of a line.
//! 4. [`columns`] widens some of them, where the author had lined up a column.
//! 5. [`render`] turns the marks into columns, from the first line on.
//!
//! ```text
//! R : F(a, b) -> c
//!   where d := <f> a
//!       ; c := <g> (d, b)
//! ```
//!
//! The result is parsed again, and is accepted only if [`verify`] finds the same tokens and the same tree.

mod brackets;
mod columns;
mod encoding;
mod expressions;
mod quotations;
mod render;
mod sections;
mod spacing;
mod tokens;
mod verify;

use stratego_syntax::tree::Module;

pub use encoding::encode_like;
pub use quotations::parse_without_grammar;
use spacing::Spacing;
use tokens::Tokens;

/// How often the text is laid out again, to reach one that a second run would leave alone.
const MOST_ROUNDS: usize = 4;

/// Formats `text`, whose lines end in LF, and which parses without errors as `module`. `parse` reads another text in
/// the same way, and gives `None` if it has errors.
///
/// Gives `None` if no layout could be found that means the same and is stable.
pub fn format(text: &str, module: &Module, mut parse: impl FnMut(&str) -> Option<Module>) -> Option<String> {
    // An embedding's grammar may give a meaning to spaces that Stratego ignores. The indentation can still be done.
    [Spacing::Normalised, Spacing::AsWritten].into_iter().find_map(|spacing| {
        let mut formatted = lay_out(text, module, spacing);
        if formatted == text {
            return Some(formatted);
        }
        for _ in 0..MOST_ROUNDS {
            let reparsed = parse(&formatted).filter(|new| verify::is_same_module(text, module, &formatted, new))?;
            let again = lay_out(&formatted, &reparsed, spacing);
            if again == formatted {
                return Some(formatted);
            }
            formatted = again;
        }
        None
    })
}

fn lay_out(text: &str, module: &Module, spacing: Spacing) -> String {
    let mut tokens = Tokens::new(text, module.leaves.all());
    tokens.pin_what_cannot_move(spacing == Spacing::AsWritten);
    sections::mark(&mut tokens, module);
    expressions::mark(&mut tokens, module);
    brackets::mark(&mut tokens);
    tokens.indent_by_regions();
    spacing::decide(&mut tokens, spacing);
    columns::keep_aligned(&mut tokens);
    render::text(&tokens)
}
