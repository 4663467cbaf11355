//! The attributes of productions, which are ATerms.

use stratego_base::{Diagnostic, FileId, suggest};

use super::tree::{Associativity, Production};
use super::{Read, Reader};
use crate::grammar::{AstPattern, Attributes, Dialect, MalformedPattern, Rank};
use crate::{Grammar, codes};

const COMMON: [&str; 9] = ["left", "right", "assoc", "non-assoc", "bracket", "reject", "prefer", "avoid", "cons"];
const ONLY_SDF2: [&str; 1] = ["ast"];
const ONLY_SDF3: [&str; 6] = ["non-nested", "longest-match", "case-insensitive", "layout", "ignore-layout", "recover"];
/// They are for editors and other tools, and are no mistake.
const FOR_OTHER_TOOLS: [&str; 12] = [
    "deprecated",
    "completion",
    "enforce-newline",
    "placeholder",
    "placeholder-insertion",
    "literal-completion",
    "indentpadding",
    "id",
    "memo",
    "traversal",
    "category",
    "constructor",
];

/// The pattern in the string of an `ast` attribute. The error is a message.
pub(crate) fn read_pattern(text: &str) -> Result<AstPattern, String> {
    let mut symbols = Grammar::default();
    let mut reader = Reader::new(text, FileId::default(), Dialect::Sdf2, &mut symbols);
    match reader.term(Holes::Children) {
        Ok(_) if reader.peek().is_some() => Err(reader.unexpected("the end of the pattern").title),
        result => result.map_err(|error| error.title),
    }
}

/// What `<..>` may hold.
#[derive(Clone, Copy, PartialEq)]
enum Holes {
    Children,
    Anything,
}

impl Reader<'_> {
    /// `labels` are those of the production's symbols, which layout constraints may use.
    pub(super) fn attributes(&mut self, production: &mut Production, labels: &[String]) -> Read<()> {
        if !self.sees("{") || self.at_separated_list() {
            return Ok(());
        }
        self.advance(1);
        self.separated("}", |reader| reader.attribute(production, labels)).map(drop)
    }

    fn attribute(&mut self, production: &mut Production, labels: &[String]) -> Read<()> {
        let (is_sdf3, start) = (self.is_sdf3(), self.offset);
        if is_sdf3 && self.word() == "layout" && self.beyond("layout".len()).starts_with('(') {
            self.expect("layout").and_then(|()| self.expect("("))?;
            return self.layout_attribute(production, labels);
        }
        let AstPattern::Application { name, quoted, children } = self.term(Holes::Anything)? else { return Ok(()) };
        let attributes = &mut production.attributes;
        match (name.as_str(), &children[..]) {
            (_, []) if quoted && is_sdf3 => _ = attributes.constructor.get_or_insert(name),
            ("bracket", []) => attributes.bracket = true,
            ("reject", []) => attributes.reject = true,
            ("prefer", []) => attributes.rank = Rank::Prefer,
            ("avoid", []) => attributes.rank = Rank::Avoid,
            ("cons", [AstPattern::Application { name, children, .. }]) if children.is_empty() => {
                attributes.constructor.get_or_insert_with(|| name.clone());
            }
            ("ast", [AstPattern::Application { name, quoted: true, .. }]) if !is_sdf3 => {
                let pattern = read_pattern(name);
                let malformed_ast = pattern.clone().err().map(|reason| MalformedPattern { text: name.clone(), reason });
                attributes.unite(Attributes { ast: pattern.ok(), malformed_ast, ..Attributes::default() });
            }
            ("longest-match", []) if is_sdf3 => attributes.longest_match = true,
            ("case-insensitive", []) if is_sdf3 => attributes.case_insensitive = true,
            ("ignore-layout", []) if is_sdf3 => attributes.ignore_layout = true,
            ("recover", []) if is_sdf3 => production.is_for_recovery = true,
            (word, []) if let Some(named) = Associativity::named(word, self.dialect) => {
                production.associativity = production.associativity.and(named);
            }
            (word, _) if FOR_OTHER_TOOLS.contains(&word) => {}
            (word, _) => self.warnings.push(self.ignored_attribute(word, start)),
        }
        Ok(())
    }

    /// Any term may be an attribute, so the warning is opt-in unless it looks like a slip.
    fn ignored_attribute(&self, name: &str, start: usize) -> Diagnostic {
        let (own, foreign) =
            if self.is_sdf3() { (&ONLY_SDF3[..], &ONLY_SDF2[..]) } else { (&ONLY_SDF2[..], &ONLY_SDF3[..]) };
        let known = || COMMON.iter().chain(own).copied();
        let warning = Diagnostic::warning(&codes::IGNORED_ATTRIBUTE, format!("the attribute `{name}` has no effect"));
        let labelled = |label| warning.label(self.span_from(start), label);
        if known().any(|known| known == name) {
            let help = if ["cons", "ast", "layout"].contains(&name) {
                "it takes one argument, as in `cons(\"Name\")`"
            } else {
                "it takes no arguments"
            };
            labelled("not in this form").help(help)
        } else if foreign.contains(&name) {
            Diagnostic {
                is_opt_in: !self.is_sdf3(),
                ..labelled(if self.is_sdf3() { "only SDF2 has it" } else { "only SDF3 has it" })
            }
        } else if let Some(similar) = suggest::closest(name, known()) {
            let whole = self.span_from(start);
            let name_span = stratego_base::Span { end: whole.start + name.len() as u32, ..whole };
            let warning = labelled("unknown").help(format!("did you mean `{similar}`?"));
            warning.fix(format!("Change to `{similar}`"), name_span, similar)
        } else {
            labelled("unknown").opt_in()
        }
    }

    fn term(&mut self, holes: Holes) -> Read<AstPattern> {
        self.nested(|reader| {
            let plain = reader.plain_term(holes)?;
            if !reader.eat("{") {
                return Ok(plain);
            }
            Ok(AstPattern::Annotated(Box::new(plain), reader.separated("}", |reader| reader.term(holes))?))
        })
    }

    fn plain_term(&mut self, holes: Holes) -> Read<AstPattern> {
        if self.eat("[") {
            return self.separated("]", |reader| reader.term(holes)).map(AstPattern::List);
        }
        if self.eat("<") {
            let hole = if holes == Holes::Children { self.hole()? } else { self.term(holes)? };
            return self.expect(">").map(|()| hole);
        }
        let word = self.run(|byte| byte.is_ascii_alphanumeric() || b"_-+*$./'".contains(&byte));
        let quoted = self.sees("\"");
        let name = match self.peek() {
            Some(b'"') => String::from_utf8_lossy(&self.quoted()?).into_owned(),
            Some(b'(') => String::new(),
            Some(b'0'..=b'9' | b'-' | b'+') => {
                let integer = word.parse().ok().filter(|&value| stratego_term::Term::checked_int(value).is_some());
                let number = integer.map(AstPattern::Int).or_else(|| word.parse().ok().map(AstPattern::Real));
                return number.ok_or_else(|| self.unexpected("a number")).inspect(|_| self.advance(word.len()));
            }
            _ if word.is_empty() => return Err(self.unexpected("a term")),
            _ => {
                self.advance(word.len());
                word.into()
            }
        };
        let children = if self.eat("(") { self.separated(")", |reader| reader.term(holes))? } else { Vec::new() };
        Ok(AstPattern::Application { name, quoted, children })
    }

    fn hole(&mut self) -> Read<AstPattern> {
        if !self.eat("conc") {
            let error = self.unexpected("the number of a child, counted from 1, or `conc`");
            return self.number().ok().and_then(|number| number.checked_sub(1)).map(AstPattern::Child).ok_or(error);
        }
        self.expect("(")?;
        let left = self.term(Holes::Children)?;
        self.expect(",")?;
        let right = self.term(Holes::Children)?;
        self.expect(")").map(|()| AstPattern::Concatenation(Box::new(left), Box::new(right)))
    }
}
