//! Productions and priorities.

use super::tree::{Associativity, Group, Member, Priority, Production};
use super::{Read, Reader, is_keyword};
use crate::grammar::{Level, Symbol, SymbolId};

impl Reader<'_> {
    pub(super) fn production(&mut self, level: Level) -> Read<Production> {
        if self.is_sdf3() {
            return self.sdf3_production(level);
        }
        let start = self.offset;
        let symbols = match self.attempt(Self::prefix_form) {
            Some(symbols) => symbols,
            None => self.symbols_until("->")?,
        };
        let result = self.symbol()?;
        let mut production = Production::new(symbols, result, self.span_from(start));
        self.attributes(&mut production, &[]).map(|()| production)
    }

    /// `f(A, B) ->`, as the symbols that it stands for.
    fn prefix_form(&mut self) -> Read<Option<Vec<SymbolId>>> {
        let start = self.offset;
        let name = match (self.peek(), self.word()) {
            (Some(b'"'), _) => self.quoted()?,
            (Some(b'a'..=b'z'), word) if !is_keyword(word) => {
                self.advance(word.len());
                word.into()
            }
            _ => return Ok(None),
        };
        if !self.eat("(") {
            return Ok(None);
        }
        let arguments = self.separated(")", Self::symbol)?;
        self.expect("->")?;
        let mut literal = |text: &[u8]| self.intern(Symbol::Literal(text.into()), start);
        let mut symbols = vec![literal(&name)?, literal(b"(")?];
        for (index, argument) in arguments.into_iter().enumerate() {
            if index > 0 {
                symbols.push(literal(b",")?);
            }
            symbols.push(argument);
        }
        symbols.push(literal(b")")?);
        Ok(Some(symbols))
    }

    pub(super) fn priority(&mut self, level: Level) -> Read<Priority> {
        let first = self.group(level)?;
        if let Some(associativity) = self.associativity() {
            return Ok(Priority::Pair(Box::new([first, self.group(level)?]), associativity));
        }
        let mut groups = vec![first];
        while self.eat(">") {
            groups.push(self.group(level)?);
        }
        Ok(Priority::Chain(groups))
    }

    fn associativity(&mut self) -> Option<Associativity> {
        let associativity = Associativity::named(self.word(), self.dialect)?;
        self.advance(self.word().len());
        Some(associativity)
    }

    fn group(&mut self, level: Level) -> Read<Group> {
        let mut group =
            Group { members: Vec::new(), associativity: Associativity::default(), positions: None, transitive: true };
        if self.sees("{") && !self.at_separated_list() {
            self.advance(1);
            let label = |reader: &mut Self| Ok(reader.associativity().filter(|_| reader.eat(":")));
            group.associativity = self.attempt(label).unwrap_or_default();
            while !self.eat("}") {
                group.members.push(self.member(level)?);
            }
        } else {
            group.members.push(self.member(level)?);
        }
        loop {
            let start = self.offset;
            if self.eat(".") {
                group.transitive = false;
            } else if self.eat("<") {
                group.positions = Some((self.separated(">", Self::number)?, self.span_from(start)));
            } else {
                return Ok(group);
            }
        }
    }

    fn member(&mut self, level: Level) -> Read<Member> {
        match self.is_sdf3().then(|| self.attempt(Self::reference)).flatten() {
            Some(reference) => Ok(reference),
            None => self.production(level).map(|production| Member::Production(Box::new(production))),
        }
    }

    /// Whether the `{` here opens `{A S}*`.
    pub(super) fn at_separated_list(&mut self) -> bool {
        self.look_ahead(|reader| reader.symbol().is_ok())
    }
}
