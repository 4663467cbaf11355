//! Recognises the classic slips, and says what to write instead.

use stratego_base::Diagnostic;

use super::fault::Problem;
use super::lookahead::Place;
use crate::Dialect;
use crate::lexer::Kind;

/// `found` is the token that does not fit, and `opener` what began the construct that it should have continued.
pub fn way_out(problem: Problem, found: Place, opener: Option<Place>) -> Option<String> {
    let help = foreign_syntax(found).or_else(|| match problem {
        Problem::Strategy | Problem::Term => missing_operand(problem, found),
        Problem::Unclosed { closer, in_list } => in_construct(closer, in_list, found, opener?),
        Problem::EndOfRule if found.is(Kind::Semicolon) => {
            Some("a rule ends with its right-hand side; to do more, add `where s`")
        }
        Problem::EndOfRule if found.starts_strategy() => None,
        Problem::EndOfDefinition | Problem::EndOfRule | Problem::EndOfInput => after_operand(found),
        _ => in_declaration(problem, found),
    });
    help.map(|help| help.replace("{found}", found.source()).replace("{previous}", found.previous().source()))
}

/// Adds the edit for a slip in one token.
pub fn with_fix(diagnostic: Diagnostic, problem: Problem, found: Place) -> Diagnostic {
    let previous = found.previous();
    let follows_separator = matches!(previous.kind(), Kind::Semicolon | Kind::Comma);
    let is_at_end = is_cut_off(found) || found.kind().is_block_word() || found.kind().is_closer();
    match found.source() {
        "-->" if !found.is_in(Dialect::Classic) => diagnostic.fix("Change to `->`", found.span(), "->"),
        "fi" | "endif" => diagnostic.fix("Change to `end`", found.span(), "end"),
        _ if matches!(problem, Problem::Strategy | Problem::Term) && follows_separator && is_at_end => {
            diagnostic.fix(format!("Remove the `{}`", previous.source()), previous.span(), "")
        }
        _ => diagnostic,
    }
}

/// Habits from other languages and other dialects.
fn foreign_syntax(found: Place) -> Option<&'static str> {
    let next = found.next();
    let is_followed_by = |kind| next.is(kind) && !next.token().after_space;
    let is_classic = found.is_in(Dialect::Classic);
    Some(match found.source() {
        "==" => "to compare two terms, write `<eq> (a, b)`",
        "!=" => "to test that two terms differ, write `not(<eq> (a, b))`",
        "<=" => "to compare two numbers, write `<leq> (a, b)`",
        "&&" => "to require both of two strategies, write `s1; s2`",
        "|" if is_followed_by(Kind::Bar) => "to try one strategy and else another, write `s1 <+ s2`",
        _ if is_concrete_syntax(found) => {
            "concrete syntax needs a `.meta` file beside the module, holding `Meta([Syntax(\"Grammar\")])`"
        }
        "-" if next.source() == "-" => "a comment starts with `//`; `--` is a comment only in a `.r` file",
        "-" => "there are no arithmetic operators: write `<subt> (a, b)`",
        "(" | "*" if is_followed_by(Kind::Star) || found.previous().is(Kind::ParenOpen) && found.is(Kind::Star) => {
            "a comment is written `/* ... */`; `(* ... *)` is one only in a `.r` file"
        }
        "*" if is_followed_by(Kind::Slash) => "comments do not nest: the first `*/` ends the comment",
        "#" if found.token().starts_line => "a comment starts with `//`",
        "-->" if !is_classic => "the arrow of a rule is `->`",
        "::" if found.is_in(Dialect::Stratego1) => "a term can be given a type only in a `.str2` file",

        "elif" | "elsif" | "elseif" => "write `else if ... end`; each `if` has an `end` of its own",
        "fi" | "endif" => "an `if` closes with `end`",

        _ => return None,
    })
}

/// Whether the token is part of a `|[`, or is the `|` of a `]|`.
pub fn is_concrete_syntax(found: Place) -> bool {
    let joined =
        |first: Place, kinds| (first.kind(), first.next().kind()) == kinds && !first.next().token().after_space;
    let opening = (Kind::Bar, Kind::BracketOpen);
    joined(found, opening)
        || joined(found.previous(), opening)
        || joined(found.previous(), (Kind::BracketClose, Kind::Bar))
}

const LITERAL_BRACKET: &str =
    "in a quotation, brackets enclose a term; for a bracket itself, put `$` on both sides of it";

fn missing_operand(problem: Problem, found: Place) -> Option<&'static str> {
    let previous = found.previous();
    let is_at_end = is_cut_off(found) || found.kind().is_block_word();
    Some(match (previous.kind(), found.kind()) {
        (Kind::Semicolon, _) if is_at_end || matches!(found.kind(), Kind::In | Kind::Greater | Kind::Backslash) => {
            "`;` stands between two strategies and does not end one: remove it"
        }
        (Kind::Comma, _) if found.kind().is_closer() => "a list cannot end with a comma: remove it",
        (Kind::Greater, _) if problem == Problem::Term => {
            "`<s> t` applies `s` to the term `t`; to apply it to the current term, write `s` without `<` and `>`"
        }
        (Kind::EscapeOpen, _) => LITERAL_BRACKET,
        (Kind::Then | Kind::Else, _) if is_at_end => "for a branch that does nothing, write `id`",
        (_, Kind::Underscore) => "`_` is a pattern; the strategy that accepts any term is `id`",
        (_, Kind::QuotationOpen) => "a quotation is a term: put `!` before it to build it",
        (_, Kind::Id) => "`id` is a strategy: write `<id>` for the current term, or choose another name for a variable",
        (_, Kind::Bang | Kind::Question) if problem == Problem::Term => {
            "this place takes a term: leave out the `{found}`"
        }
        _ if problem == Problem::Term && found.starts_strategy() && !is_at_end => {
            "to use the result of a strategy as a term, write `<s>` or `<s> t`"
        }
        _ => return None,
    })
}

fn in_construct(closer: Kind, in_list: bool, found: Place, opener: Place) -> Option<&'static str> {
    let is_over = is_cut_off(found);
    let keyword = opener.previous().kind();
    Some(match (closer, found.kind()) {
        (Kind::Plus, Kind::Then) => "to compare two numbers, write `<lt> (a, b)`",
        (Kind::Plus, Kind::Greater) => "put `;` before the `<` if it starts an application `<s> t`",
        (Kind::Plus, _) => "a guarded choice is `s1 < s2 + s3`; to try `s1` and else `s2`, write `s1 <+ s2`",
        (Kind::End, _) if is_over && has_else_if(opener, found) => {
            "in a chain of `else if`, each `if` needs an `end` of its own"
        }
        (Kind::Then, Kind::Equals) => "to compare two terms, write `<eq> (a, b)`",
        (Kind::Then, Kind::Greater | Kind::Plus) => return after_operand(found),
        (Kind::Then | Kind::End, _) if opener.is(Kind::If) && (is_over || closer == Kind::Then) => {
            "an `if` is written `if s1 then s2 else s3 end`"
        }
        (Kind::In | Kind::End, _) if opener.is(Kind::Let) && (is_over || found.is(Kind::End)) => {
            "a `let` is written `let f = s1 in s2 end`"
        }
        (Kind::Backslash, _) if is_over && opener.is(Kind::Backslash) => "a lambda is written `\\ left -> right \\`",
        (Kind::EscapeClose, _) => LITERAL_BRACKET,
        _ if is_over => return None,
        (Kind::ParenClose, Kind::Comma | Kind::Semicolon) if keyword == Kind::Rules => {
            "nothing stands between the definitions in `rules(...)`: remove the `{found}`"
        }
        (Kind::ParenClose, Kind::Comma) if keyword.is_keyword() => "this takes exactly one argument",
        (_, Kind::Plus | Kind::Star) if in_list => {
            "there are no arithmetic operators: write `<add> (a, b)` or `<mul> (a, b)`"
        }
        (_, Kind::Semicolon) if in_list => {
            "these are terms, with `,` between them; to use a strategy here, write `<s>`"
        }
        (_, Kind::ParenOpen) if in_list && is_in_head(opener) => {
            "a strategy parameter is a plain name; terms and patterns come after a `|`"
        }
        (_, Kind::Colon) if closer == Kind::BracketClose => "the tail of a list follows a bar: `[x | xs]`",
        _ if in_list && found.starts_strategy() && !found.is_clause_word() => match opener.partner() {
            Some(_) => "a `,` may be missing before `{found}`, or if these are the steps of one strategy, a `;`",
            None => return None,
        },
        _ => return after_operand(found),
    })
}

fn has_else_if(opener: Place, found: Place) -> bool {
    let mut inside = opener.siblings().take_while(|place| place.index < found.index);
    opener.is(Kind::If) && inside.any(|place| place.is(Kind::Else) && place.next().is(Kind::If))
}

fn is_in_head(opener: Place) -> bool {
    matches!(opener.over().kind(), Kind::Equals | Kind::Colon)
}

/// A complete strategy or term is followed by something that cannot continue it.
fn after_operand(found: Place) -> Option<&'static str> {
    Some(match found.kind() {
        Kind::Equals => {
            "to bind a variable, write `x := t`; if a new definition starts here, remove the operator before it"
        }
        Kind::Arrow => {
            "a rule is defined with a colon, `Name : left -> right`; inside a strategy, write `\\ left -> right \\`"
        }
        Kind::Assign => "only a pattern can stand before `:=`; to match the result of a strategy, write `s => p`",
        Kind::Where if !found.next().is(Kind::ParenOpen) => {
            "only a rule has `where` clauses; in a strategy, write `; where(s)`"
        }
        Kind::End | Kind::Else | Kind::Then => "no `if`, `let` or `switch` is waiting for this `{found}`",

        Kind::Comma => "nothing stands between definitions; between the steps of a strategy, write `;`",
        Kind::Dot if found.previous().is(Kind::Int) => "a real number has digits after its point, as in `1.0`",
        Kind::Dot => "nothing marks the end of a definition: remove the `.`",
        Kind::Plus | Kind::Star => "there are no arithmetic operators: write `<add> (a, b)` or `<mul> (a, b)`",
        Kind::Greater => "to compare two numbers, write `<gt> (a, b)`",
        Kind::At => "`x@p` is a pattern: put `?` before it to match it",
        Kind::ParenOpen if matches!(found.previous().kind(), Kind::Id | Kind::Fail) => {
            "`{previous}` takes no arguments"
        }
        _ if found.starts_strategy() && !found.is_clause_word() => "a `;` may be missing before `{found}`",
        _ => return None,
    })
}

fn in_declaration(problem: Problem, found: Place) -> Option<&'static str> {
    Some(match (problem, found.kind()) {
        (Problem::Missing(Kind::Arrow), Kind::FatArrow | Kind::Equals) => "the arrow of a rule is `->`",
        (Problem::Missing(Kind::Arrow), _) if !found.starts_term() || is_cut_off(found) => {
            "a rule is `left -> right`; to define a strategy, write `=` instead of `:`"
        }
        (Problem::Missing(Kind::ParenOpen), _) if found.previous().kind().is_keyword() => {
            "write `{previous}(...)`, with parentheses"
        }
        (Problem::Missing(Kind::ParenOpen), _) => "recursion is written `rec x(s)`",
        (Problem::Body, Kind::Assign) => "a strategy is defined with `=`; `:=` binds a variable inside one",

        (Problem::Body, _) => "a strategy is defined as `name = s`, and a rule as `Name : left -> right`",
        (Problem::Name("a strategy parameter"), _) => "terms and patterns come after a bar: `f(s | t)`",
        (Problem::Name("a sort"), Kind::Comma) => "sorts are listed without commas",
        (Problem::Name("a sort"), Kind::Arrow) if found.previous().is(Kind::Colon) => {
            "a constructor without children is declared `Name : Sort`"
        }
        (Problem::ConstructorType, _) => "a constructor is declared `Name : Child * Child -> Sort`, or `Name : Sort`",
        (Problem::EndOfConstructor, Kind::Comma | Kind::Arrow) => {
            "the sorts of the children have `*` between them: `Add : Exp * Exp -> Exp`"
        }
        (Problem::EndOfConstructor, Kind::Semicolon | Kind::Dot) => {
            "nothing marks the end of a declaration: remove the `{found}`"
        }
        (Problem::Section(_), Kind::Comma | Kind::Semicolon) => {
            "module names have only spaces between them: remove the `{found}`"
        }
        (Problem::Section(_), Kind::String) => "a module is named without quotes or extension: `imports lib/names`",
        (Problem::Section(Kind::Strategies), _) => {
            "the sections are `imports`, `signature`, `overlays`, `rules` and `strategies`"
        }
        _ => return None,
    })
}

/// Whether the token is no part of the definition with the error, so that pointing at it would mislead.
pub fn has_left_definition(found: Place) -> bool {
    found.is(Kind::EndOfFile) || (found.starts_section() && found.token().starts_line) || found.is_past_definition()
}

/// Whether the token ends something that encloses the error.
pub fn is_cut_off(found: Place) -> bool {
    has_left_definition(found) || found.kind().is_closer()
}
