//! Names, keywords and module names.

use stratego_base::Diagnostic;

use super::{Kind, Lexer};
use crate::tree::Literal;
use crate::{Dialect, codes};

/// Whether a byte can be in a name, after its first.
pub fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'' | b'-')
}

fn continues_path_part(byte: u8) -> bool {
    continues_name(byte) || byte == b'.'
}

impl<'a> Lexer<'a> {
    pub(super) fn word(&mut self) {
        let length = self.name_length(0);
        let word = &self.rest()[..length];
        if word == "_" {
            return self.push(Kind::Underscore, 1);
        }
        let dialect = self.tokens.dialect;
        if word.starts_with('_') && dialect == Dialect::Stratego2 {
            // `_t` is a wildcard with a default there.
            if self.is_in_overlays {
                return self.push(Kind::Underscore, 1);
            }
            let error = Diagnostic::error(&codes::WRONG_DIALECT, "in Stratego 2 a name cannot start with `_`")
                .label(self.span(self.at..self.at + length), "starts with `_`")
                .help("remove the underscore, or write `_` alone to match anything");
            self.diagnostics.push(error);
        }
        if self.byte(length) == b'*' {
            return self.push_word(Kind::ListName, length + 1, &self.rest()[..length + 1], false);
        }
        if self.misspelt_section(length) {
            return;
        }
        let kind = Kind::keyword(word).unwrap_or(Kind::Name);
        if matches!(kind, Kind::Overlays | Kind::Signature | Kind::Rules | Kind::Strategies) {
            self.is_in_overlays = kind == Kind::Overlays;
        }
        let misplaced = kind.is_block_word() && self.stands_for_missing_operand(length);
        self.tokens.worth_trying.missing_operands |= misplaced;
        let reserved = kind.is_reserved(dialect) || (misplaced && self.guesses.missing_operands);
        self.push_word(kind, length, word, !reserved);
    }

    /// Takes a name that only the embedding's grammar allows, if one starts here. Of several, the longest counts.
    pub(super) fn name_of_embedding(&mut self) -> bool {
        let started = &self.identifiers[..self.identifiers.partition_point(|span| span.start <= self.at)];
        let here = started.last().filter(|span| span.start == self.at && !span.is_empty());
        let Some(name) = here.and_then(|span| self.text.get(span.clone())) else { return false };
        let stem = name.strip_suffix('*').filter(|stem| !stem.is_empty());
        let is_ordinary = !name.starts_with(|first: char| first.is_ascii_digit() || first == '-')
            && stem.unwrap_or(name).bytes().all(continues_name);
        if is_ordinary || (name == "$" && self.starts_quotation()) {
            return false;
        }
        self.push_word(if stem.is_some() { Kind::ListName } else { Kind::Name }, name.len(), name, stem.is_none());
        true
    }

    /// `'in`, which is the name `in`.
    pub(super) fn primed_name(&mut self, length: usize) {
        self.push_word(Kind::Name, length, &self.rest()[1..length], true);
    }

    /// Where the name that starts `ahead` places on ends.
    pub(super) fn name_length(&self, ahead: usize) -> usize {
        let length = self.end_of_run(ahead + 1, continues_name);
        // Since 1.x `x->y` has an arrow in it, but 0.17 has `<go-> t`, which applies `go-`.
        let in_application = self.tokens.dialect == Dialect::Stratego1 && self.nesting.awaits_angle();
        let word = &self.rest()[..length];
        if self.byte(length) != b'>' || in_application {
            length
        } else if self.tokens.dialect == Dialect::Classic && word.ends_with("--") {
            length - 2
        } else {
            length - usize::from(word.ends_with('-'))
        }
    }

    /// Takes the next word for the section keyword that it resembles, if we are guessing so.
    fn misspelt_section(&mut self, length: usize) -> bool {
        let Some(keyword) = self.resembled_section(length) else { return false };
        self.tokens.worth_trying.misspelt_sections = true;
        if self.guesses.misspelt_sections {
            let word = &self.rest()[..length];
            let spelling = keyword.spelling().unwrap_or_default();
            let error = Diagnostic::error(&codes::MISSING_SECTION, format!("there is no section called `{word}`"))
                .label(self.span(self.at..self.at + length), format!("did you mean `{spelling}`?"))
                .replace_with(spelling);
            let history = "`operations` is the keyword of 1998, which a `.r` file still takes";
            self.diagnostics.push(if word == "operations" { error.note(history) } else { error });
            self.push_word(keyword, length, spelling, false);
        }
        self.guesses.misspelt_sections
    }

    fn resembled_section(&self, length: usize) -> Option<Kind> {
        use Kind::*;
        let word = &self.rest()[..length];
        let next = self.byte(self.end_of_run(length, |byte| byte == b' ' || byte == b'\t'));
        let is_alone = matches!(next, b'\n' | b'\r');
        let is_keyword =
            Kind::keyword(word).is_some_and(|kind| kind != Operations || kind.is_reserved(self.tokens.dialect));
        if !self.starts_line || !(is_alone || next.is_ascii_alphabetic()) || is_keyword || length > 16 {
            return None;
        }
        let resembles = |keyword: &Kind| {
            let spelling = keyword.spelling().unwrap_or_default();
            stratego_base::suggest::closest_within(spelling.len() / 4, word, [spelling]).is_some()
        };
        match word {
            "operations" => Option::Some(Constructors),
            "strategy" => Option::Some(Strategies),
            "include" => Option::Some(Imports),
            _ => [Imports, Signature, Sorts, Constructors, Overlays, Rules, Strategies].into_iter().find(resembles),
        }
    }

    fn stands_for_missing_operand(&self, length: usize) -> bool {
        use Kind::*;
        let after = &self.rest()[length..];
        let used_as_name = after.starts_with('(') || after.trim_start().starts_with([',', ']', '=', '>']);
        let wants_operand = |kind| {
            matches!(kind, Semicolon | Greater | Plus | LeftChoice | Less | If | Then | Else | In | Colon | Assign)
        };
        self.kind_before(1).is_some_and(wants_operand) && !used_as_name && !after.trim_start().starts_with(":=")
    }

    /// Takes a module name or a file name, if the tokens before call for one and there is one.
    pub(super) fn path(&mut self) -> bool {
        let listed = match (self.kind_before(2), self.kind_before(1)) {
            (_, Some(Kind::Module)) | (Some(Kind::ImportTerm), Some(Kind::ParenOpen)) => false,
            (Some(Kind::Module | Kind::ParenOpen), Some(Kind::Path)) => return false,
            (_, Some(Kind::Path | Kind::WildcardPath)) => true,
            (before, Some(Kind::Imports)) if before.is_none_or(can_end_section) => true,
            _ => return false,
        };
        let mut length = 0;
        while continues_path_part(self.byte(length)) && self.byte(length) != b'-' {
            length = self.end_of_run(length, continues_path_part);
            if self.byte(length) != b'/' || !continues_path_part(self.byte(length + 1)) {
                break;
            }
            length += 1;
        }
        if listed && self.misspelt_section(length) {
            return true;
        }
        let path = &self.rest()[..length];
        if let Some(folder) = path.strip_suffix('/') {
            self.push_word(Kind::WildcardPath, length + 1, folder, false);
            return true;
        }
        let is_section = matches!(path, "imports" | "overlays" | "rules" | "signature" | "strategies");
        let after = self.rest()[length..].trim_start_matches([' ', '\t']);
        let is_defined = listed && after.starts_with(['=', ':', '(']) && !after.starts_with("(*");
        let found = length > 0 && !is_section && !is_defined;
        if found {
            self.push_word(Kind::Path, length, path, false);
        }
        found
    }

    fn push_word(&mut self, kind: Kind, length: usize, text: &'a str, is_name: bool) {
        let values = &mut self.tokens.values;
        let value = *self.names.entry(text).or_insert_with(|| {
            values.push(Literal::String(text.into()));
            values.len() as u32 - 1
        });
        self.push_token(kind, length, value, is_name);
    }
}

/// `imports` is an ordinary name after any other token.
fn can_end_section(kind: Kind) -> bool {
    use Kind::*;
    kind.ends_operand()
        || matches!(kind, Path | WildcardPath | Backslash | Greater | Question | Invalid)
        || matches!(kind, Signature | Sorts | Constructors | Overlays | Rules | Strategies)
}
