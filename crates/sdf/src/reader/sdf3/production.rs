//! `Sort.Constructor = symbols {attributes}`
//!
//! Nothing ends a production. Its symbols run until the head of the next, which shows only by the `=` after it.

use super::template::RightSide;
use crate::grammar::{Level, SymbolId};
use crate::reader::tree::{Item, Member, Production};
use crate::reader::{Read, Reader};

impl Reader<'_> {
    pub(super) fn sdf3_production_item(&mut self, level: Level, items: &mut Vec<Item>) -> Read<()> {
        let read = if level == Level::ContextFree { Self::template_or_symbols } else { Self::plain_symbols };
        let production = self.production_by(level, read)?;
        items.extend((!production.is_for_recovery).then_some(Item::Production(level, production)));
        Ok(())
    }

    /// One that cannot be a template.
    pub(in crate::reader) fn sdf3_production(&mut self, level: Level) -> Read<Production> {
        self.production_by(level, Self::plain_symbols)
    }

    /// `Exp.Add`, in a priority.
    pub(in crate::reader) fn reference(&mut self) -> Read<Option<Member>> {
        let start = self.offset;
        let (sort, Some(constructor)) = self.head()? else { return Ok(None) };
        Ok((!self.sees("=")).then(|| Member::Reference { sort, constructor, span: self.span_from(start) }))
    }

    fn production_by(&mut self, level: Level, read: fn(&mut Self, Level) -> Read<RightSide>) -> Read<Production> {
        let start = self.offset;
        let (right_side, (result, constructor)) = if self.at_head() {
            let head = self.head()?;
            self.expect("=")?;
            (read(self, level)?, head)
        } else {
            let right_side = self.plain_symbols(level)?;
            if !self.eat("->") {
                // Shows what is wrong with a head, if that is what was meant.
                self.offset = start;
                self.head()?;
                return Err(self.unexpected("`=`"));
            }
            (right_side, self.head()?)
        };
        let mut production = Production::new(right_side.symbols.clone(), result, self.span_from(start));
        production.attributes.constructor = constructor;
        self.attributes(&mut production, &right_side.labels)?;
        if level != Level::Lexical {
            self.finish_template(right_side, &mut production);
        }
        Ok(production)
    }

    fn head(&mut self) -> Read<(SymbolId, Option<String>)> {
        let symbol = self.symbol()?;
        if !self.sees(".") || !self.beyond(1).starts_with(|first: char| first.is_ascii_alphabetic()) {
            return Ok((symbol, None));
        }
        self.advance(1);
        let constructor = self.run(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
        self.advance(constructor.len());
        Ok((symbol, Some(constructor.into())))
    }

    /// Whether the next production, or the next reference of a priority, starts here.
    fn at_head(&mut self) -> bool {
        self.look_ahead(|reader| reader.head().is_ok_and(|(_, constructor)| constructor.is_some() || reader.sees("=")))
    }

    fn at_end_of_symbols(&mut self) -> bool {
        let at_positions = self.sees("<") && self.beyond(1).starts_with(|first: char| first.is_ascii_digit());
        !self.at_symbol() || at_positions || self.sees("{") && !self.at_separated_list() || self.at_head()
    }

    fn plain_symbols(&mut self, level: Level) -> Read<RightSide> {
        let (mut symbols, mut labels) = (Vec::new(), Vec::new());
        while !self.at_end_of_symbols() {
            labels.push(self.label());
            symbols.push(self.symbol()?);
        }
        Ok(self.one_line(symbols, labels, level))
    }

    /// `[a-z]` is a template, but `[a-z]+` and `[a-z] ID` start with a class.
    fn template_or_symbols(&mut self, level: Level) -> Read<RightSide> {
        if self.sees("<") {
            return self.template();
        } else if !self.sees("[") {
            return self.plain_symbols(level);
        }
        let is_complete =
            |reader: &mut Self| reader.at_section_end() || reader.at_symbol() && reader.at_end_of_symbols();
        let template = self.attempt(|reader| reader.template().map(|read| is_complete(reader).then_some(read)));
        let symbols = |reader: &mut Self| reader.plain_symbols(level).map(|read| is_complete(reader).then_some(read));
        template.or_else(|| self.attempt(symbols)).map_or_else(|| self.template(), Ok)
    }

    /// The label of the symbol here, or an empty string.
    pub(super) fn label(&self) -> String {
        if self.at_label() { self.word().into() } else { String::new() }
    }
}
