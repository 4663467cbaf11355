//! Character classes and the lookaheads of restrictions.

use super::{Read, Reader};
use crate::error;
use crate::grammar::{CharClass, CodePoints, Lookahead, Symbol};

/// A class beyond ASCII is several sequences of bytes, and in a lookahead those multiply.
const SPELLING_LIMIT: usize = 10_000;

type Operator = fn(&CodePoints, &CodePoints) -> CodePoints;
/// The loosest first.
const OPERATORS: [(&str, Operator); 3] =
    [("\\/", CodePoints::union), ("/\\", CodePoints::intersection), ("/", CodePoints::difference)];

impl Reader<'_> {
    pub(super) fn class(&mut self) -> Read<CodePoints> {
        let first = self.class_operand()?;
        self.class_operators(first, 0)
    }

    /// Applies the operators that follow, as long as they bind at least as tightly as `OPERATORS[loosest]`.
    pub(super) fn class_operators(&mut self, mut left: CodePoints, loosest: usize) -> Read<CodePoints> {
        while let Some(index) = OPERATORS.iter().position(|(mark, _)| self.sees(mark)).filter(|&i| i >= loosest) {
            let (mark, apply) = OPERATORS[index];
            self.advance(mark.len());
            let operand = self.class_operand()?;
            left = apply(&left, &self.class_operators(operand, index + 1)?);
        }
        Ok(left)
    }

    fn class_operand(&mut self) -> Read<CodePoints> {
        if self.eat("~") {
            let everything = CodePoints::new([(0, self.last_character())]);
            return self.nested(Self::class_operand).map(|class| everything.difference(&class));
        }
        if self.eat("(") {
            let class = self.nested(Self::class)?;
            return self.expect(")").map(|()| class);
        }
        if !self.eat("[") {
            return Err(self.unexpected("a character class"));
        }
        let mut class = CodePoints::default();
        while !self.eat("]") {
            let first = self.character()?;
            let last = if self.eat("-") { self.character()? } else { first };
            class = class.union(&CodePoints::new([(first, last)]));
        }
        Ok(class)
    }

    fn last_character(&self) -> u32 {
        if self.is_sdf3() { CodePoints::LAST } else { 255 }
    }

    fn character(&mut self) -> Read<u32> {
        let (code, length) = match *self.rest().as_bytes() {
            [plain, ..] if plain.is_ascii_alphanumeric() => (plain.into(), 1),
            [b'\\', b'E', b'O', b'F', ..] if !self.is_sdf3() => (CharClass::END.into(), 4),
            [b'\\', b'T', b'O', b'P', ..] => (self.last_character(), 4),
            [b'\\', b'B', b'O', b'T', ..] => (0, 4),
            [b'\\', b'n', ..] => (10, 2),
            [b'\\', b't', ..] => (9, 2),
            [b'\\', b'r', ..] => (13, 2),
            [b'\\', b'v', ..] if self.is_sdf3() => (11, 2),
            [b'\\', b'f', ..] if self.is_sdf3() => (12, 2),
            [b'\\', b'0'..=b'9', ..] if self.is_sdf3() => self.code_point()?,
            [b'\\', 0x80..=0xFF, ..] | [0x80..=0xFF, ..] if self.is_sdf3() => {
                let escape = usize::from(self.sees("\\"));
                self.rest()[escape..].chars().next().map_or((0, 1), |it| (it.into(), escape + it.len_utf8()))
            }
            [b'\\', b'0'..=b'9', ..] => {
                let length = 1 + self.rest().bytes().skip(1).take_while(u8::is_ascii_digit).count();
                let code = self.rest()[1..length].parse().ok().filter(|&code| code <= CharClass::END.into());
                (code.ok_or_else(|| self.error_over(0, length, "a class holds bytes, which end at 255"))?, length)
            }
            [b'\\', mark, ..] if mark.is_ascii() && !mark.is_ascii_alphabetic() => (mark.into(), 2),
            [b'\\', ..] => {
                let help = "a class has `\\n`, `\\t`, `\\r`, decimal codes such as `\\12`, and escaped marks";
                return Err(self.error_over(0, 1, "unknown escape").help(help));
            }
            [mark, ..] if mark.is_ascii() => {
                let help = format!("only letters and digits stand for themselves: write `\\{}`", char::from(mark));
                return Err(self.unexpected("a character or `]`").help(help));
            }
            _ => {
                let help = "a class holds single bytes: use a literal for other characters, or `[\\128-\\255]` for all";
                return Err(self.unexpected("a character or `]`").help(help));
            }
        };
        self.advance(length);
        Ok(code)
    }

    /// `\65`, `\0101`, `\0x41` or `\0b1000001`, and its length.
    fn code_point(&self) -> Read<(u32, usize)> {
        let (prefix, radix) = match self.rest().as_bytes()[1..] {
            [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => (3, 16),
            [b'0', b'b' | b'B', b'0' | b'1', ..] => (3, 2),
            [b'0', ..] => (1, 8),
            _ => (1, 10),
        };
        let length = prefix + self.rest()[prefix..].chars().take_while(|digit| digit.is_digit(radix)).count();
        let code =
            u32::from_str_radix(&self.rest()[prefix..length], radix).ok().filter(|&code| code <= CodePoints::LAST);
        Ok((code.ok_or_else(|| self.error_over(0, length, "code points end at `\\0x10FFFF`"))?, length))
    }

    pub(super) fn class_symbol(&self, class: CodePoints) -> Symbol {
        if self.is_sdf3() && !class.is_ascii() { Symbol::CodePoints(class) } else { Symbol::Class(class.to_bytes()) }
    }

    pub(super) fn lookaheads(&mut self) -> Read<Vec<Lookahead>> {
        let start = self.offset;
        let mut all = Vec::new();
        for classes in self.lookahead_choice()? {
            let mut spelled: Vec<Lookahead> = vec![Vec::new()];
            for (index, class) in classes.iter().enumerate() {
                let spellings = match self.is_sdf3() {
                    true if index + 1 == classes.len() => class.to_utf8_prefixes(),
                    true => class.to_utf8(),
                    false => vec![vec![class.to_bytes()]],
                };
                spelled =
                    spelled.iter().flat_map(|front| spellings.iter().map(|back| [&front[..], back].concat())).collect();
                if spelled.len() > SPELLING_LIMIT {
                    let message = format!("this restriction forbids more than {SPELLING_LIMIT} sequences of bytes");
                    return Err(error::limit(Some(self.span_from(start)), message));
                }
            }
            all.append(&mut spelled);
        }
        Ok(all)
    }

    fn lookahead_choice(&mut self) -> Read<Vec<Vec<CodePoints>>> {
        let mut lookaheads = self.lookahead_sequence()?;
        while self.eat("|") {
            lookaheads.extend(self.lookahead_sequence()?);
        }
        Ok(lookaheads)
    }

    fn lookahead_sequence(&mut self) -> Read<Vec<Vec<CodePoints>>> {
        let mut prefix = Vec::new();
        let endings = loop {
            if self.eat("[[") {
                break self.nested(|reader| reader.separated("]]", Self::lookahead_choice))?.concat();
            }
            let class =
                if self.sees("(") { self.attempt(|reader| reader.class().map(Some)) } else { Some(self.class()?) };
            let Some(class) = class else {
                self.advance(1);
                let endings = self.nested(Self::lookahead_choice)?;
                self.expect(")")?;
                break endings;
            };
            prefix.push(class);
            if !self.eat(".") {
                return Ok(vec![prefix]);
            }
        };
        Ok(endings.into_iter().map(|ending| [prefix.clone(), ending].concat()).collect())
    }
}
