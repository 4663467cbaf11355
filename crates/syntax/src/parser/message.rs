//! Puts syntax errors into words.

use stratego_base::{Diagnostic, Span};

use super::combinators::NESTING_LIMIT;
use super::fault::{Fault, Problem};
use super::lookahead::Place;
use super::slips::{has_left_definition, is_concrete_syntax, is_cut_off, way_out, with_fix};
use crate::codes;
use crate::lexer::{Kind, Tokens};

/// One diagnostic for each token that does not fit, apart from those that the lexer has reported.
pub fn describe(tokens: &Tokens, mut faults: Vec<Fault>) -> Vec<Diagnostic> {
    faults.dedup_by_key(|fault| fault.index);
    // Without its grammar, all concrete syntax is noise.
    let start = Place { tokens, index: 0, margin: 0 };
    if let Some(first) = faults.iter().position(|fault| is_concrete_syntax(start.at(fault.index))) {
        faults.truncate(first + 1);
    }
    let describe = |fault: Fault| {
        let found = Place { margin: fault.margin, ..start }.at(fault.index);
        let is_reported = [found.previous(), found, found.next()].iter().any(|place| place.is(Kind::Invalid));
        let opener = fault.opener.map(|index| found.at(index));
        (!is_reported).then(|| diagnostic(fault.problem, found, opener))
    };
    faults.into_iter().filter_map(describe).collect()
}

fn diagnostic(problem: Problem, found: Place, opener: Option<Place>) -> Diagnostic {
    let lacks_end = matches!(problem, Problem::Unclosed { closer: Kind::End, .. }) && is_cut_off(found);
    if let Some((inner, end)) = opener.filter(|_| lacks_end).and_then(|opener| likely_unclosed(opener, found)) {
        return Diagnostic::error(&codes::UNCLOSED, format!("this `{}` seems to have no `end`", inner.source()))
            .label(inner.span(), "opened here")
            .label(end.span(), "this `end` closes it, but is indented as if for an outer block");
    }
    let diagnostic = match (problem, opener) {
        (Problem::TooDeep, _) => return too_deep(found),
        (Problem::Header, _) => return missing_header(found),
        (Problem::ChildNumber, _) => {
            return Diagnostic::error(&codes::BAD_NUMBER, format!("there is no child number {}", found.source()))
                .label(found.span(), "in a path `i(s)`, children are counted from 1");
        }
        (Problem::Section(keyword), _) if found.starts_section() || found.has_head() || found.is_modifier() => {
            return missing_section(keyword, found);
        }
        (Problem::Unclosed { closer, .. }, Some(opener)) => unclosed(problem, closer, found, opener),
        _ if is_misused_keyword(problem, found) => return reserved_word(found),
        (Problem::Missing(Kind::ParenOpen), _) if found.is(Kind::Assign) => return reserved_word(found.previous()),
        _ if found.kind().is_closer()
            && matches!(problem, Problem::EndOfDefinition | Problem::EndOfRule | Problem::EndOfInput) =>
        {
            return Diagnostic::error(&codes::UNOPENED, format!("this `{}` closes nothing", found.source()))
                .label(found.span(), "no bracket is open here")
                .help("remove it, or add the opening bracket");
        }
        _ => unexpected(problem, found),
    };
    match way_out(problem, found, opener) {
        Some(help) => with_fix(diagnostic.help(help), problem, found),
        None => diagnostic,
    }
}

fn unexpected(problem: Problem, found: Place) -> Diagnostic {
    let expected = expectation(problem);
    let error = Diagnostic::error(&codes::UNEXPECTED, format!("expected {expected}, found {}", shown(found)));
    if has_left_definition(found) && found.index > 0 && !matches!(problem, Problem::Name(_) | Problem::Section(_)) {
        return error.label(found.previous().span(), format!("{expected} should follow this"));
    }
    error.label(visible_span(found), format!("expected {expected}"))
}

fn unclosed(problem: Problem, closer: Kind, found: Place, opener: Place) -> Diagnostic {
    let opened = opener.source();
    let closer_text = closer_spelling(closer, opener);
    if !is_cut_off(found) {
        let expected = match problem {
            Problem::Unclosed { in_list: true, .. } => format!("`,` or `{closer_text}`"),
            _ => format!("`{closer_text}`"),
        };
        let code = if opener.token().balanced { &codes::UNEXPECTED } else { &codes::UNCLOSED };
        let error = Diagnostic::error(code, format!("expected {expected}, found {}", shown(found)))
            .label(found.span(), format!("expected {expected}"));
        let is_plain_to_see = opener.token().balanced && found.index - opener.index < 8;
        return if is_plain_to_see { error } else { error.label(opener.span(), format!("to go with this `{opened}`")) };
    }
    let title = match closer {
        Kind::Then | Kind::In | Kind::Plus | Kind::End => format!("this `{opened}` has no `{closer_text}`"),
        _ => format!("this `{opened}` is never closed"),
    };
    let error = Diagnostic::error(&codes::UNCLOSED, title);
    let error = if found.kind().is_closer() {
        error.label(found.span(), format!("expected `{closer_text}` before this `{}`", found.source()))
    } else if found.previous().index == opener.index {
        return error.label(opener.span(), format!("expected `{closer_text}` after this"));
    } else {
        error.label(found.previous().span(), format!("expected `{closer_text}` after this"))
    };
    error.label(opener.span(), "opened here")
}

/// A block inside the one at `opener` that took an `end` which is indented less than it is, and that `end`.
fn likely_unclosed<'a>(opener: Place<'a>, found: Place) -> Option<(Place<'a>, Place<'a>)> {
    let mut open = Vec::new();
    for place in opener.next().siblings().take_while(|place| place.index < found.index) {
        match place.kind() {
            Kind::If | Kind::Let | Kind::Switch | Kind::Match if !place.next().is(Kind::ParenOpen) => open.push(place),
            Kind::End => {
                let inner = open.pop()?;
                if place.token().starts_line && place.token().indent < inner.token().indent {
                    return Some((inner, place));
                }
            }
            _ => {}
        }
    }
    None
}

fn closer_spelling(closer: Kind, opener: Place) -> &'static str {
    closer.spelling().unwrap_or(match opener.source().chars().last() {
        Some('[') => "]",
        Some('{') => "}",
        Some('(') => ")",
        _ => ">",
    })
}

fn expectation(problem: Problem) -> String {
    match problem {
        Problem::Strategy => "a strategy",
        Problem::Term => "a term",
        Problem::Name(what) | Problem::Expected(what) => what,
        Problem::Missing(kind) | Problem::Unclosed { closer: kind, .. } => {
            return format!("`{}`", kind.spelling().unwrap_or_default());
        }
        Problem::Section(Kind::Constructors) => "`sorts` or `constructors`",
        Problem::Section(_) => "a section such as `strategies`",
        Problem::Body => "`=` or `:`",
        Problem::ConstructorType => "`:` and the constructor's type",
        Problem::EndOfDefinition => "an operator or the next definition",
        Problem::EndOfRule => "`where`, `with` or the next definition",
        Problem::EndOfConstructor => "`*`, `->` or the next declaration",
        Problem::EndOfInput | Problem::Header | Problem::ChildNumber | Problem::TooDeep => "an operator or the end",
    }
    .to_string()
}

fn shown(found: Place) -> String {
    const LONGEST: usize = 40;
    let source = found.source();
    match found.kind() {
        Kind::EndOfFile => "the end of the input".to_string(),
        Kind::String => "a string".to_string(),
        Kind::Embedded => "a quotation".to_string(),
        Kind::QuotationOpen => "a string quotation".to_string(),
        _ if source.len() > LONGEST => format!("`{}...`", &source[..source.floor_char_boundary(LONGEST)]),
        _ if found.starts_section() && found.token().starts_line => format!("the `{source}` section"),
        _ if found.is_past_definition() && !found.is_modifier() => format!("the definition of `{source}`"),
        _ => format!("`{source}`"),
    }
}

/// The end of the text is shown on its last token, not on the blank lines after that.
fn visible_span(found: Place) -> Span {
    if found.is(Kind::EndOfFile) { found.previous().span() } else { found.span() }
}

fn is_misused_keyword(problem: Problem, found: Place) -> bool {
    let is_reserved = found.kind().is_reserved(found.tokens.dialect) && !has_left_definition(found);
    is_reserved
        && match problem {
            Problem::Name("a definition") => matches!(found.after_head().kind(), Kind::Equals | Kind::Colon),
            Problem::Name(_) => true,
            Problem::Term => !found.next().starts_strategy() && !found.is(Kind::Id) && !found.is(Kind::Fail),
            Problem::Strategy => matches!(found.kind(), Kind::Script | Kind::Stratego | Kind::Module),
            _ => false,
        }
}

fn reserved_word(found: Place) -> Diagnostic {
    let word = found.source();
    Diagnostic::error(&codes::RESERVED_WORD, format!("`{word}` is a reserved word"))
        .label(found.span(), "cannot be used as a name")
        .help(format!("choose another name, or write `'{word}` wherever you mean the name"))
}

fn missing_section(keyword: Kind, found: Place) -> Diagnostic {
    let (title, help) = match keyword {
        Kind::Strategies if !found.starts_definition() => {
            ("this declaration is not in a section", "write `signature constructors` before it")
        }
        Kind::Strategies => ("this definition is not under `strategies` or `rules`", "write one of the two before it"),
        Kind::Signature => ("this belongs in a signature", "write `signature` before it"),

        _ => ("this declaration is not under `constructors`", "write `constructors` before it"),
    };
    Diagnostic::error(&codes::MISSING_SECTION, title)
        .label(found.span(), "a section keyword should come first")
        .help(help)
}

fn missing_header(found: Place) -> Diagnostic {
    Diagnostic::error(&codes::MISSING_HEADER, "the file does not start with `module`")
        .label(found.span(), "expected `module` and a name")
        .help("make the first line `module NAME`, where NAME is the file's name without its extension")
}

fn too_deep(found: Place) -> Diagnostic {
    Diagnostic::error(&codes::TOO_LARGE, "this is nested too deeply")
        .label(found.span(), format!("more than {NESTING_LIMIT} levels down"))
        .help("keep a large term in a file of its own, and read it with `import-term(FILE)`")
}
