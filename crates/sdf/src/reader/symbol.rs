//! Symbols.

use super::{Read, Reader};
use crate::grammar::{List, Symbol, SymbolId};

type Wrapper = fn(SymbolId) -> Symbol;
const LEVELS: [(&str, Wrapper); 3] =
    [("-CF", Symbol::ContextFree), ("-LEX", Symbol::Lexical), ("-VAR", Symbol::Variable)];

impl Reader<'_> {
    pub(super) fn at_symbol(&self) -> bool {
        self.peek().is_some_and(|byte| byte.is_ascii_uppercase() || b"\"'[~({<`".contains(&byte)) || self.at_label()
    }

    pub(super) fn at_label(&self) -> bool {
        !self.word().is_empty() && self.beyond(self.word().len()).starts_with(':')
    }

    pub(super) fn symbol(&mut self) -> Read<SymbolId> {
        self.nested(|reader| {
            let start = reader.offset;
            let mut members = vec![reader.labelled()?];
            while reader.eat("|") {
                members.push(reader.labelled()?);
            }
            if let [only] = members[..] { Ok(only) } else { reader.intern(Symbol::Alternative(members), start) }
        })
    }

    fn labelled(&mut self) -> Read<SymbolId> {
        loop {
            if self.at_label() {
                self.advance(self.word().len());
                self.advance(1);
            } else if !self.sees("\"") || self.attempt(|r| r.quoted().map(|_| r.eat(":").then_some(()))).is_none() {
                return self.repeated();
            }
        }
    }

    fn repeated(&mut self) -> Read<SymbolId> {
        let start = self.offset;
        let mut symbol = self.primary()?;
        loop {
            let outer = if self.eat("?") {
                Symbol::Optional(symbol)
            } else if let Some(may_be_empty) = self.list_mark()? {
                Symbol::List(List { element: symbol, separator: None, may_be_empty })
            } else if let Some(wrap) = (self.is_sdf3() && self.open_angles == 0).then(|| self.level_mark()).flatten() {
                wrap(symbol)
            } else {
                return Ok(symbol);
            };
            symbol = self.intern(outer, start)?;
        }
    }

    fn level_mark(&mut self) -> Option<Wrapper> {
        LEVELS.iter().find(|(suffix, _)| self.eat(suffix)).map(|&(_, wrap)| wrap)
    }

    /// Whether the list may be empty, if `*` or `+` is next.
    fn list_mark(&mut self) -> Read<Option<bool>> {
        let digits = self.run(|byte| byte.is_ascii_digit()).len();
        if digits > 0 && self.rest()[digits..].starts_with('+') {
            let error = self.error_over(0, digits + 1, "a list cannot have a least length");
            return Err(error.help("write the first elements out, as in `A A+`"));
        }
        Ok(if self.eat("*") { Some(true) } else { self.eat("+").then_some(false) })
    }

    fn primary(&mut self) -> Read<SymbolId> {
        let start = self.offset;
        let symbol = match self.peek() {
            Some(b'"') => Symbol::Literal(self.quoted()?),
            Some(b'\'') => Symbol::AnyCaseLiteral(self.quoted()?),
            Some(b'[' | b'~') => self.class().map(|class| self.class_symbol(class))?,
            Some(b'(') => self.parenthesised()?,
            Some(b'{') => self.separated_list()?,
            Some(b'<') => self.angled()?,
            Some(b'`') => {
                self.advance(1);
                let lifted = self.symbol()?;
                self.expect("`")?;
                Symbol::Opaque(vec![lifted])
            }
            Some(b'A'..=b'Z') => self.sort()?,
            _ => return Err(self.unexpected("a symbol")),
        };
        self.intern(symbol, start)
    }

    fn sort(&mut self) -> Read<Symbol> {
        let mut name = self.word();
        if self.is_sdf3() || self.open_angles > 0 && self.beyond(name.len()).starts_with('>') {
            name = LEVELS.iter().find_map(|(suffix, _)| name.strip_suffix(suffix)).unwrap_or(name);
        }
        let may_have_parameters = !self.is_sdf3() || self.rest()[name.len()..].starts_with("[[");
        self.advance(name.len());
        let parameters =
            if may_have_parameters && self.eat("[[") { self.separated("]]", Self::symbol)? } else { Vec::new() };
        Ok(if name == "LAYOUT" { Symbol::Layout } else { Symbol::Sort(name.into(), parameters) })
    }

    fn parenthesised(&mut self) -> Read<Symbol> {
        self.advance(1);
        let mut members = Vec::new();
        while self.at_symbol() {
            members.push(self.symbol()?);
        }
        if self.eat("=>") || self.eat("->") {
            members.push(self.symbol()?);
            return self.expect(")").map(|()| Symbol::Opaque(members));
        }
        if !self.eat(")") {
            return Err(self.unexpected("a symbol or `)`"));
        }
        let [only] = members[..] else { return Ok(Symbol::Sequence(members)) };
        let first = match self.symbols[only].clone() {
            Symbol::Class(bytes) => bytes.into(),
            Symbol::CodePoints(characters) => characters,
            other => return Ok(other),
        };
        self.class_operators(first, 0).map(|class| self.class_symbol(class))
    }

    fn separated_list(&mut self) -> Read<Symbol> {
        self.advance(1);
        let (element, separator) = (self.symbol()?, Some(self.symbol()?));
        self.expect("}")?;
        let may_be_empty = self.list_mark()?.ok_or_else(|| self.unexpected("`*` or `+`"))?;
        Ok(Symbol::List(List { element, separator, may_be_empty }))
    }

    fn angled(&mut self) -> Read<Symbol> {
        if self.eat("<START>") {
            return Ok(Symbol::Start);
        }
        self.advance(1);
        self.open_angles += 1;
        let first = self.symbol();
        self.open_angles -= 1;
        let first = first?;
        if let Some(wrap) = self.level_mark() {
            return self.expect(">").map(|()| wrap(first));
        }
        if !self.eat(",") {
            return Err(self.unexpected("`-CF`, `-LEX`, `-VAR` or `,`"));
        }
        Ok(Symbol::Tuple([vec![first], self.separated(">", Self::symbol)?].concat()))
    }

    pub(super) fn intern(&mut self, symbol: Symbol, start: usize) -> Read<SymbolId> {
        let span = self.span_from(start);
        self.symbols.intern_within_limits(symbol, Some(span))
    }
}
