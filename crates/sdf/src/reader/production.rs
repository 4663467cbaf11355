//! Productions and priorities.

use super::tree::{Associativity, Group, Priority, Production};
use super::{Read, Reader, is_keyword};
use crate::grammar::{Symbol, SymbolId};

impl Reader<'_> {
    pub(super) fn production(&mut self) -> Read<Production> {
        let start = self.offset;
        let symbols = match self.attempt(Self::prefix_form) {
            Some(symbols) => symbols,
            None => self.symbols_until("->")?,
        };
        let result = self.symbol()?;
        let span = self.span_from(start);
        let (attributes, associativity) = self.attributes()?;
        Ok(Production { symbols, result, attributes, associativity, span })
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

    pub(super) fn priority(&mut self) -> Read<Priority> {
        let first = self.group()?;
        if let Some(associativity) = self.associativity() {
            return Ok(Priority::Pair(Box::new([first, self.group()?]), associativity));
        }
        let mut groups = vec![first];
        while self.eat(">") {
            groups.push(self.group()?);
        }
        Ok(Priority::Chain(groups))
    }

    fn associativity(&mut self) -> Option<Associativity> {
        let associativity = Associativity::named(self.word())?;
        self.advance(self.word().len());
        Some(associativity)
    }

    fn group(&mut self) -> Read<Group> {
        let mut group =
            Group { members: Vec::new(), associativity: Associativity::default(), positions: None, transitive: true };
        if self.sees("{") && !self.at_separated_list() {
            self.advance(1);
            let label = |reader: &mut Self| Ok(reader.associativity().filter(|_| reader.eat(":")));
            group.associativity = self.attempt(label).unwrap_or_default();
            while !self.eat("}") {
                group.members.push(self.production()?);
            }
        } else {
            group.members.push(self.production()?);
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

    /// Whether the `{` here opens `{A S}*`.
    pub(super) fn at_separated_list(&mut self) -> bool {
        let mut is_list = false;
        self.attempt(|reader| {
            is_list = reader.symbol().is_ok();
            Ok(None::<()>)
        });
        is_list
    }
}
