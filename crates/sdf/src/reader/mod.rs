//! Reads the notations of SDF2 and SDF3, by recursive descent over their characters.

mod attributes;
mod class;
mod cursor;
mod production;
mod sdf3;
mod symbol;
pub(crate) mod tree;

pub(crate) use attributes::read_pattern;
use stratego_base::{Diagnostic, FileId};
use tree::{Import, Item, Module, Renaming};

use crate::Grammar;
use crate::grammar::{Dialect, Level, SymbolId};

type Read<T> = Result<T, Diagnostic>;

/// The modules of a file. Their symbols are added to `symbols`.
pub(crate) fn read_modules(text: &str, file: FileId, dialect: Dialect, symbols: &mut Grammar) -> Read<Vec<Module>> {
    let mut reader = Reader::new(text, file, dialect, symbols);
    if dialect == Dialect::Sdf3 {
        return Ok(vec![reader.sdf3_module()?]);
    }
    let is_bundle = reader.eat_word("definition");
    let mut modules = Vec::new();
    while reader.peek().is_some() || (modules.is_empty() && !is_bundle) {
        modules.push(reader.module()?);
    }
    Ok(modules)
}

struct Reader<'a> {
    text: &'a str,
    file: FileId,
    dialect: Dialect,
    /// At the start of a token, except within a template.
    offset: usize,
    /// Where the token before that ended.
    token_end: usize,
    depth: usize,
    /// How many `<` are open, inside which `-CF` is no part of a sort's name.
    open_angles: usize,
    symbols: &'a mut Grammar,
    options: sdf3::TemplateOptions,
    /// About the module that is being read.
    warnings: Vec<Diagnostic>,
}

const MODULE_KEYWORDS: [&str; 4] = ["definition", "module", "exports", "hiddens"];
const SECTION_KEYWORDS: [&str; 10] = [
    "imports",
    "sorts",
    "aliases",
    "lexical",
    "context-free",
    "variables",
    "syntax",
    "priorities",
    "start-symbols",
    "restrictions",
];

impl<'a> Reader<'a> {
    fn new(text: &'a str, file: FileId, dialect: Dialect, symbols: &'a mut Grammar) -> Self {
        let (options, warnings) = Default::default();
        let mut reader = Reader {
            text,
            file,
            dialect,
            offset: 0,
            token_end: 0,
            depth: 0,
            open_angles: 0,
            symbols,
            options,
            warnings,
        };
        reader.advance(0);
        reader
    }

    fn is_sdf3(&self) -> bool {
        self.dialect == Dialect::Sdf3
    }

    fn module_header(&mut self) -> Read<Module> {
        if !self.eat_word("module") {
            return Err(self.unexpected("`module`"));
        }
        let start = self.offset;
        let name = self.module_name()?;
        let name_span = self.span_from(start);
        let parameters = if self.eat("[") { self.symbols_until("]")? } else { Vec::new() };
        Ok(Module {
            name,
            name_span,
            dialect: self.dialect,
            parameters,
            exports: Vec::new(),
            hiddens: Vec::new(),
            warnings: Vec::new(),
        })
    }

    fn module(&mut self) -> Read<Module> {
        let mut module = self.module_header()?;
        while self.word() == "imports" {
            self.section(&mut module.exports)?;
        }
        while self.peek().is_some() && self.word() != "module" {
            let items = match self.word() {
                "exports" => &mut module.exports,
                "hiddens" => &mut module.hiddens,
                _ => return Err(self.unexpected("`exports` or `hiddens`")),
            };
            self.advance(self.word().len());
            while self.peek().is_some() && !MODULE_KEYWORDS.contains(&self.word()) {
                self.section(items)?;
            }
        }
        Ok(Module { warnings: std::mem::take(&mut self.warnings), ..module })
    }

    fn module_name(&mut self) -> Read<String> {
        let name = self.name_here();
        if name.is_empty() || is_keyword(name) && !self.is_sdf3() || name.split('/').any(str::is_empty) {
            return Err(self.unexpected("the name of a module"));
        }
        self.advance(name.len());
        Ok(name.into())
    }

    fn name_here(&self) -> &'a str {
        self.name_in(self.rest())
    }

    /// The name of a module, or the keyword, that the text starts with.
    fn name_in(&self, text: &'a str) -> &'a str {
        let belongs =
            |byte: &u8| byte.is_ascii_alphanumeric() || b"_-/".contains(byte) || *byte == b'.' && self.is_sdf3();
        let name = &text[..text.bytes().take_while(belongs).count()];
        let starts_comment =
            |&at: &usize| self.is_sdf3() && (text[at..].starts_with("//") || text[at..].starts_with("/*"));
        &name[..(0..name.len()).find(starts_comment).unwrap_or(name.len())]
    }

    fn section(&mut self, items: &mut Vec<Item>) -> Read<()> {
        if self.eat("(/)") {
            return Ok(());
        }
        if self.eat("(") {
            while !self.eat(")") {
                self.nested(|reader| reader.section(items))?;
            }
            return Ok(());
        }
        let level = match self.word() {
            "lexical" => Level::Lexical,
            "context-free" => Level::ContextFree,
            _ => Level::Kernel,
        };
        if level != Level::Kernel {
            self.advance(self.word().len());
        }
        let read: fn(&mut Self, Level, &mut Vec<Item>) -> Read<()> = match (self.word(), level) {
            ("imports", Level::Kernel) => Self::import_item,
            ("sorts", _) => Self::sort_item,
            ("aliases", Level::Kernel) => Self::alias_item,
            ("variables", _) => Self::variable_item,
            ("syntax", _) => Self::production_item,
            ("priorities", _) => Self::priority_item,
            ("start-symbols", _) => Self::start_item,
            ("restrictions", _) => Self::restriction_item,
            (_, Level::Kernel) => return Err(self.unexpected("a section, such as `context-free syntax`")),
            _ => return Err(self.unexpected("`syntax`, `priorities`, `restrictions` or `start-symbols`")),
        };
        self.advance(self.word().len());
        while !self.at_section_end() {
            read(self, level, items)?;
        }
        Ok(())
    }

    fn at_section_end(&self) -> bool {
        if self.is_sdf3() {
            return self.peek().is_none() || self.section_here().is_some();
        }
        let starts_section = |text: &'a str| {
            let name = self.name_in(text);
            is_keyword(name) && !text[name.len()..].trim_start().starts_with(':')
        };
        match self.peek() {
            None | Some(b')') => true,
            Some(b'(') => self.sees("(/)") || starts_section(self.beyond(1)),
            Some(_) => starts_section(self.rest()),
        }
    }

    fn import_item(&mut self, _: Level, items: &mut Vec<Item>) -> Read<()> {
        items.push(Item::Import(self.import()?));
        Ok(())
    }

    fn import(&mut self) -> Read<Import> {
        if self.eat("(") {
            let import = self.nested(Self::import)?;
            return self.expect(")").map(|()| import);
        }
        let start = self.offset;
        let name = self.module_name()?;
        let span = self.span_from(start);
        let arguments = self.attempt(|reader| reader.eat("[").then(|| reader.symbols_until("]")).transpose());
        let renaming = if self.eat("[") { self.renaming()? } else { Renaming::default() };
        Ok(Import { name, span, arguments: arguments.unwrap_or_default(), renaming })
    }

    fn renaming(&mut self) -> Read<Renaming> {
        let mut renaming = Renaming::default();
        while !self.eat("]") {
            if let Some(old) = self.attempt(|reader| reader.symbol().map(|old| reader.eat("=>").then_some(old))) {
                renaming.symbols.push((old, self.symbol()?));
            } else {
                let old = self.production(Level::Kernel)?;
                self.expect("=>")?;
                renaming.productions.push((old, self.production(Level::Kernel)?));
            }
        }
        Ok(renaming)
    }

    fn sort_item(&mut self, level: Level, items: &mut Vec<Item>) -> Read<()> {
        let start = self.offset;
        items.push(Item::Sort(level, self.symbol()?, self.span_from(start)));
        Ok(())
    }

    fn alias_item(&mut self, _: Level, items: &mut Vec<Item>) -> Read<()> {
        let start = self.offset;
        let meaning = self.symbol()?;
        self.expect("->")?;
        items.push(Item::Alias { meaning, name: self.symbol()?, span: self.span_from(start) });
        Ok(())
    }

    fn production_item(&mut self, level: Level, items: &mut Vec<Item>) -> Read<()> {
        items.push(Item::Production(level, self.production(level)?));
        Ok(())
    }

    fn variable_item(&mut self, level: Level, items: &mut Vec<Item>) -> Read<()> {
        let level = if level == Level::Lexical { level } else { Level::ContextFree };
        items.push(Item::Variable(level, self.production(Level::Lexical)?));
        Ok(())
    }

    fn priority_item(&mut self, level: Level, items: &mut Vec<Item>) -> Read<()> {
        items.push(Item::Priority(level, self.priority(level)?));
        if self.eat(",") || self.at_section_end() { Ok(()) } else { Err(self.unexpected("`>` or `,`")) }
    }

    fn start_item(&mut self, level: Level, items: &mut Vec<Item>) -> Read<()> {
        let start = self.offset;
        items.push(Item::Start(level, self.symbol()?, self.span_from(start)));
        Ok(())
    }

    fn restriction_item(&mut self, level: Level, items: &mut Vec<Item>) -> Read<()> {
        let start = self.offset;
        let symbols = self.symbols_until("-/-")?;
        let lookaheads = self.lookaheads()?;
        let span = self.span_from(start);
        items.extend(symbols.into_iter().map(|symbol| Item::Restriction(level, symbol, lookaheads.clone(), span)));
        Ok(())
    }

    fn symbols_until(&mut self, close: &str) -> Read<Vec<SymbolId>> {
        let mut symbols = Vec::new();
        while !self.eat(close) {
            if !self.at_symbol() {
                return Err(self.unexpected(&format!("a symbol or `{close}`")));
            }
            symbols.push(self.symbol()?);
        }
        Ok(symbols)
    }
}

fn is_keyword(word: &str) -> bool {
    MODULE_KEYWORDS.contains(&word) || SECTION_KEYWORDS.contains(&word)
}
