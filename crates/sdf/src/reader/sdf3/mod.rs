//! What the notation of SDF3 does not share with that of SDF2: its modules, productions, templates and layout
//! constraints. The result is the same tree, so the two kinds of module can import each other.

mod layout;
mod production;
mod template;

use indexmap::IndexSet;
use stratego_base::Span;

use super::tree::{Item, Module, Production};
use super::{Read, Reader};
use crate::grammar::{Level, Lookahead, SymbolId};

/// The `template options` of the module that is being read.
#[derive(Default)]
pub(super) struct TemplateOptions {
    tokenize: Option<String>,
    keyword_restriction: Option<(Vec<Lookahead>, Span)>,
    /// `ID = keyword {reject}`, each without its symbol.
    keyword_productions: Vec<Production>,
    keywords: IndexSet<SymbolId>,
}

type ItemReader<'a> = fn(&mut Reader<'a>, Level, &mut Vec<Item>) -> Read<()>;

impl<'a> Reader<'a> {
    pub(super) fn sdf3_module(&mut self) -> Read<Module> {
        let start = self.offset;
        let mut module = self.module_with_options_so_far()?;
        // `tokenize` also holds for the templates before it.
        if let Some(tokenize) = self.options.tokenize.take() {
            (self.offset, self.options) = (start, TemplateOptions { tokenize: Some(tokenize), ..Default::default() });
            module = self.module_with_options_so_far()?;
        }
        let TemplateOptions { keyword_restriction, keyword_productions, keywords, .. } = &self.options;
        for &keyword in keywords {
            let restrict = |(lookaheads, span)| Item::Restriction(Level::Lexical, keyword, lookaheads, span);
            module.exports.extend(keyword_restriction.clone().map(restrict));
            let of_keyword = |production: &Production| Production { symbols: vec![keyword], ..production.clone() };
            let productions = keyword_productions.iter().map(of_keyword);
            module.exports.extend(productions.map(|production| Item::Production(Level::Lexical, production)));
        }
        Ok(module)
    }

    fn module_with_options_so_far(&mut self) -> Read<Module> {
        let mut module = self.module_header()?;
        while self.peek().is_some() {
            let Some((words, level, read)) = self.section_here() else {
                return Err(self.unexpected("a section, such as `context-free syntax`"));
            };
            (0..words).for_each(|_| self.advance(self.word().len()));
            while !self.at_section_end() {
                read(self, level, &mut module.exports)?;
            }
        }
        Ok(Module { warnings: std::mem::take(&mut self.warnings), ..module })
    }

    /// How many words the heading here has, and how to read what is under it. A word such as `lexical` is a heading
    /// only before another that fits, so it can also be the name of a module.
    pub(super) fn section_here(&self) -> Option<(usize, Level, ItemReader<'a>)> {
        let first = self.name_here();
        if !first.starts_with(char::is_lowercase) || self.at_label() {
            return None;
        }
        let second = self.name_in(self.beyond(first.len()));
        let (words, level, kind) = match first {
            "lexical" => (2, Level::Lexical, second),
            "context-free" => (2, Level::ContextFree, second),
            "variable" if second == "sorts" => (2, Level::Kernel, second),
            "template" if second == "options" => return Some((2, Level::Lexical, Self::template_option)),
            "templates" => (1, Level::ContextFree, "syntax"),
            "sorts" => (1, Level::ContextFree, first),
            _ => (1, Level::Kernel, first),
        };
        let read: ItemReader = match kind {
            "imports" if words == 1 => Self::import_item,
            "aliases" if words == 1 => |reader, level, _| reader.alias_item(level, &mut Vec::new()),
            "sorts" => Self::sort_item,
            "syntax" => Self::sdf3_production_item,
            "variables" => Self::variable_item,
            "priorities" => Self::priority_item,
            "start-symbols" => Self::start_item,
            "restrictions" => Self::restriction_item,
            _ => return None,
        };
        Some((words, level, read))
    }

    fn template_option(&mut self, _: Level, _: &mut Vec<Item>) -> Read<()> {
        let start = self.offset;
        if self.eat_word("tokenize") {
            self.expect(":")?;
            let characters = self.string()?;
            self.options.tokenize.get_or_insert(characters);
        } else if self.eat_word("newlines") {
            self.expect(":")?;
            self.advance(self.word().len());
        } else if !self.eat_word("keyword") {
            if !self.at_symbol() {
                return Err(self.unexpected("`tokenize`, `keyword -/-` or a sort"));
            }
            let result = self.symbol()?;
            self.expect("=")?;
            self.expect("keyword")?;
            self.keyword_production(result, start)?;
        } else if self.eat("->") {
            let result = self.symbol()?;
            self.keyword_production(result, start)?;
        } else {
            self.expect("-/-")?;
            let restriction = (self.lookaheads()?, self.span_from(start));
            self.options.keyword_restriction.get_or_insert(restriction);
        }
        Ok(())
    }

    fn keyword_production(&mut self, result: SymbolId, start: usize) -> Read<()> {
        let mut production = Production::new(Vec::new(), result, self.span_from(start));
        self.attributes(&mut production, &[])?;
        self.options.keyword_productions.extend((!production.is_for_recovery).then_some(production));
        Ok(())
    }

    fn string(&mut self) -> Read<String> {
        if !self.sees("\"") {
            return Err(self.unexpected("a string in double quotes"));
        }
        Ok(String::from_utf8_lossy(&self.quoted()?).into_owned())
    }
}
