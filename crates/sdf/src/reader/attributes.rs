//! The attributes of productions, which are ATerms.

use stratego_base::FileId;

use super::tree::{Associativity, Production};
use super::{Read, Reader};
use crate::Grammar;
use crate::grammar::{AstPattern, Attributes, Dialect, MalformedPattern, Rank};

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
        let is_sdf3 = self.is_sdf3();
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
            (word, []) => {
                let named = Associativity::named(word, self.dialect).unwrap_or_default();
                production.associativity = production.associativity.and(named);
            }
            _ => {}
        }
        Ok(())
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
