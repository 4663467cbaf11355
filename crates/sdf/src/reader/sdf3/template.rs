//! Templates. `<if(<Exp>) <{Stm "; "}*>>` gives the symbols `"if" "(" Exp ")" {Stm ";"}*`, and a [`Template`] that
//! keeps what they leave out: the blank after `)`, and the one in the separator.

use crate::grammar::{Level, List, Placeholder, Symbol, SymbolId, Template, TemplateItem, TemplateLine};
use crate::reader::tree::Production;
use crate::reader::{Read, Reader};

const DEFAULT_TOKENIZE: &str = "()";
const TAB_WIDTH: usize = 2;

#[derive(Default)]
pub(super) struct RightSide {
    pub symbols: Vec<SymbolId>,
    /// For each symbol its label, or an empty string.
    pub labels: Vec<String>,
    /// How many of the symbols are not layout.
    written: usize,
    lines: Vec<TemplateLine>,
    is_template: bool,
}

impl Reader<'_> {
    pub(super) fn template(&mut self) -> Read<RightSide> {
        let start = self.offset;
        let (open, close) = if self.sees("<") { ("<<", ">>") } else { ("[[", "]]") };
        let single = self.template_between(&open[..1], &close[..1]);
        // Very old grammars double the outer brackets. Before a sort, the second is taken for a placeholder's.
        let inside = self.text[start..].strip_prefix(open);
        if single.is_ok() || inside.is_none_or(|inside| inside.starts_with(char::is_uppercase)) {
            return single;
        }
        self.offset = start;
        self.template_between(open, close).or(single)
    }

    fn template_between(&mut self, open: &str, close: &str) -> Read<RightSide> {
        let unclosed = self.error_over(0, open.len(), format!("this template has no closing `{close}`"));
        let (open_mark, close_mark) = if open.starts_with('<') { ('<', '>') } else { ('[', ']') };
        let mut read = RightSide { lines: vec![TemplateLine::default()], is_template: true, ..RightSide::default() };
        let mut text = String::new();
        self.offset += open.len();
        while !self.sees(close) {
            let mut rest = self.rest().chars();
            match (rest.next().ok_or_else(|| unclosed.clone())?, rest.next()) {
                ('\\', Some(escaped)) if [open_mark, close_mark, '\\'].contains(&escaped) => {
                    text.push(escaped);
                    self.offset += 2;
                }
                (first, Some('\\')) if first == open_mark => self.escapes(close_mark, &mut text)?,
                (first, second) if first == open_mark => {
                    self.add_literals(&mut text, &mut read)?;
                    if second == Some(close_mark) {
                        self.offset += 2;
                    } else {
                        self.placeholder(close_mark, &mut read)?;
                    }
                }
                (first, _) if first == close_mark => return Err(unclosed),
                (layout @ (' ' | '\t' | '\r' | '\n'), _) => {
                    self.add_literals(&mut text, &mut read)?;
                    match layout {
                        '\n' => read.lines.push(TemplateLine::default()),
                        '\r' => {}
                        _ => read.add_blanks(if layout == '\t' { TAB_WIDTH } else { 1 }),
                    }
                    self.offset += 1;
                }
                (other, _) => {
                    text.push(other);
                    self.offset += other.len_utf8();
                }
            }
        }
        self.add_literals(&mut text, &mut read)?;
        self.advance(close.len());
        read.unindent();
        Ok(read)
    }

    /// `<\ \t\u20AC>`
    fn escapes(&mut self, close: char, text: &mut String) -> Read<()> {
        self.offset += 1;
        while !self.rest().starts_with(close) {
            let escape = match self.rest().as_bytes() {
                [b'\\', b'u', ..] => {
                    let code = self.rest().get(2..6).and_then(|digits| u32::from_str_radix(digits, 16).ok());
                    code.and_then(char::from_u32).map(|character| (character, 6))
                }
                [b'\\', b't', ..] => Some(('\t', 2)),
                [b'\\', b'n', ..] => Some(('\n', 2)),
                [b'\\', b'r', ..] => Some(('\r', 2)),
                [b'\\', mark, ..] if mark.is_ascii_punctuation() || *mark == b' ' => Some((char::from(*mark), 2)),
                _ => None,
            };
            let expected = || self.unexpected(&format!("an escape such as `\\n` or `\\u20AC`, or `{close}`"));
            let (character, length) = escape.ok_or_else(expected)?;
            text.push(character);
            self.offset += length;
        }
        self.offset += 1;
        Ok(())
    }

    /// Takes the text, and cuts it wherever it enters or leaves the characters of `tokenize`.
    fn add_literals(&mut self, text: &mut String, read: &mut RightSide) -> Read<()> {
        let characters: Vec<char> = text.drain(..).collect();
        let tokenize = self.options.tokenize.as_deref().unwrap_or(DEFAULT_TOKENIZE);
        let runs = characters.chunk_by(|&one, &next| tokenize.contains(one) == tokenize.contains(next));
        for literal in runs.map(String::from_iter).collect::<Vec<_>>() {
            let symbol = self.intern(Symbol::Literal(literal.into()), self.offset)?;
            read.add(TemplateItem::Literal(read.written), symbol, String::new());
        }
        Ok(())
    }

    fn placeholder(&mut self, close: char, read: &mut RightSide) -> Read<()> {
        let start = self.offset;
        self.advance(1);
        if !self.at_symbol() || self.sees("<") {
            let help = format!("a bracket that is part of the text is written `\\{}`", &self.text[start..=start]);
            return Err(self.unexpected("the symbol of a placeholder").help(help));
        }
        let label = self.label();
        let mut symbol = self.symbol()?;
        let (mut separator, mut wrap, mut float) = (self.separator_of(symbol), false, false);
        while self.eat(";") || self.eat(",") {
            let option = self.word();
            self.advance(option.len());
            let value = if self.eat("=") { Some(self.string()?) } else { None };
            match option {
                "separator" => separator = value.or(separator),
                "wrap" => wrap = true,
                "float" => float = true,
                _ => {}
            }
        }
        if !self.rest().starts_with(close) {
            return Err(self.unexpected(&format!("`{close}` after the symbol of a placeholder")));
        }
        self.offset += 1;
        if let Some(separator) = &separator {
            let token: Vec<u8> = separator.bytes().filter(|byte| !b" \t\r\n".contains(byte)).collect();
            let token = (!token.is_empty()).then(|| self.symbols.intern(Symbol::Literal(token)));
            symbol = self.with_separator(symbol, token);
        }
        let separator = separator.unwrap_or_else(|| if wrap { "" } else { " " }.into());
        let placeholder = TemplateItem::Placeholder(Placeholder { index: read.written, separator, wrap, float });
        read.add(if self.symbols.is_layout(symbol) { TemplateItem::Blanks(1) } else { placeholder }, symbol, label);
        Ok(())
    }

    fn separator_of(&self, symbol: SymbolId) -> Option<String> {
        let separator = match self.symbols[self.symbols.bare(symbol)] {
            Symbol::Optional(inner) => return self.separator_of(inner),
            Symbol::List(list) => list.separator?,
            _ => return None,
        };
        let Symbol::Literal(text) = &self.symbols[separator] else { return None };
        Some(String::from_utf8_lossy(text).into_owned())
    }

    /// Changes the list that the symbol is, or that is inside its `?` or its level.
    fn with_separator(&mut self, symbol: SymbolId, separator: Option<SymbolId>) -> SymbolId {
        let changed = match self.symbols[symbol].clone() {
            Symbol::List(list) => Symbol::List(List { separator, ..list }),
            other => other.map_parts(|part| self.with_separator(part, separator)),
        };
        self.symbols.intern(changed)
    }

    /// Symbols that are not a template print with blanks where layout may stand.
    pub(super) fn one_line(&self, symbols: Vec<SymbolId>, labels: Vec<String>, level: Level) -> RightSide {
        let mut line = TemplateLine::default();
        let mut index = 0;
        for &symbol in &symbols {
            if self.symbols.is_layout(symbol) {
                line.items.extend((level != Level::ContextFree).then_some(TemplateItem::Blanks(1)));
                continue;
            }
            line.items.extend((level == Level::ContextFree && index > 0).then_some(TemplateItem::Blanks(1)));
            let is_spaced = level == Level::ContextFree || matches!(self.symbols[symbol], Symbol::ContextFree(_));
            let separator = self.separator_of(symbol).unwrap_or_else(|| if is_spaced { " " } else { "" }.into());
            line.items.push(match self.symbols.is_literal(symbol) {
                true => TemplateItem::Literal(index),
                false => TemplateItem::Placeholder(Placeholder { index, separator, wrap: false, float: false }),
            });
            index += 1;
        }
        RightSide { symbols, labels, written: index, lines: vec![line], is_template: false }
    }

    /// Applies the attributes that bear on the template, which come after it.
    pub(super) fn finish_template(&mut self, read: RightSide, production: &mut Production) {
        let mut lines = read.lines;
        if read.is_template && production.attributes.case_insensitive {
            production.symbols.iter_mut().for_each(|symbol| *symbol = self.in_any_case(*symbol));
        }
        let written: Vec<SymbolId> =
            production.symbols.iter().copied().filter(|&it| !self.symbols.is_layout(it)).collect();
        for item in lines.iter_mut().flat_map(|line| &mut line.items) {
            match item {
                &mut TemplateItem::Literal(index) if read.is_template => {
                    let symbol = written[index];
                    if let Symbol::Literal(text) | Symbol::AnyCaseLiteral(text) = &self.symbols[symbol]
                        && text.last().is_some_and(|&last| last.is_ascii_alphanumeric() || last == b'_')
                    {
                        self.options.keywords.insert(symbol);
                    }
                }
                TemplateItem::Placeholder(list)
                    if production.stacked_lists.contains(&list.index) && !list.separator.contains('\n') =>
                {
                    list.separator.push('\n');
                }
                _ => {}
            }
        }
        production.attributes.template = Some(Template { lines });
    }

    fn in_any_case(&mut self, symbol: SymbolId) -> SymbolId {
        let changed = match self.symbols[symbol].clone() {
            Symbol::Literal(text) if text.iter().any(u8::is_ascii_alphabetic) => Symbol::AnyCaseLiteral(text),
            other => other.map_parts(|part| self.in_any_case(part)),
        };
        self.symbols.intern(changed)
    }
}

impl RightSide {
    fn add(&mut self, item: TemplateItem, symbol: SymbolId, label: String) {
        self.written += usize::from(!matches!(item, TemplateItem::Blanks(_)));
        self.symbols.push(symbol);
        self.labels.push(label);
        self.lines.last_mut().into_iter().for_each(|line| line.items.push(item.clone()));
    }

    fn add_blanks(&mut self, count: usize) {
        let Some(line) = self.lines.last_mut() else { return };
        match line.items.last_mut() {
            None => line.indent += count,
            Some(TemplateItem::Blanks(earlier)) => *earlier += count,
            Some(_) => line.items.push(TemplateItem::Blanks(count)),
        }
    }

    /// Takes off what only lays the template out in the grammar's file.
    fn unindent(&mut self) {
        if self.lines.len() == 1 {
            return;
        }
        self.lines.pop_if(|last| last.items.is_empty());
        if self.lines[0].items.is_empty() {
            self.lines.remove(0);
        }
        let shared = self.lines.iter().filter(|line| !line.items.is_empty()).map(|line| line.indent).min();
        for line in &mut self.lines {
            line.items.pop_if(|last| matches!(last, TemplateItem::Blanks(_)));
            line.indent = if line.items.is_empty() { 0 } else { line.indent - shared.unwrap_or(0) };
        }
    }
}
