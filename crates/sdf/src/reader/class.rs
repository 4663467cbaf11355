//! Character classes and the lookaheads of restrictions.

use super::{Read, Reader};
use crate::grammar::{CharClass, Lookahead};

type Operator = fn(CharClass, CharClass) -> CharClass;
/// The loosest first.
const OPERATORS: [(&str, Operator); 3] =
    [("\\/", CharClass::union), ("/\\", CharClass::intersection), ("/", CharClass::difference)];

impl Reader<'_> {
    pub(super) fn class(&mut self) -> Read<CharClass> {
        let first = self.class_operand()?;
        self.class_operators(first, 0)
    }

    /// Applies the operators that follow, as long as they bind at least as tightly as `OPERATORS[loosest]`.
    pub(super) fn class_operators(&mut self, mut left: CharClass, loosest: usize) -> Read<CharClass> {
        while let Some(index) = OPERATORS.iter().position(|(mark, _)| self.sees(mark)).filter(|&i| i >= loosest) {
            let (mark, apply) = OPERATORS[index];
            self.advance(mark.len());
            let operand = self.class_operand()?;
            left = apply(left, self.class_operators(operand, index + 1)?);
        }
        Ok(left)
    }

    fn class_operand(&mut self) -> Read<CharClass> {
        if self.eat("~") {
            return self.nested(Self::class_operand).map(CharClass::complement);
        }
        if self.eat("(") {
            let class = self.nested(Self::class)?;
            return self.expect(")").map(|()| class);
        }
        if !self.eat("[") {
            return Err(self.unexpected("a character class"));
        }
        let mut class = CharClass::default();
        while !self.eat("]") {
            let first = self.character()?;
            let last = if self.eat("-") { self.character()? } else { first };
            class = class.union(CharClass::range(first, last));
        }
        Ok(class)
    }

    fn character(&mut self) -> Read<u16> {
        let (code, length) = match *self.rest().as_bytes() {
            [plain, ..] if plain.is_ascii_alphanumeric() => (plain.into(), 1),
            [b'\\', b'E', b'O', b'F', ..] => (CharClass::END, 4),
            [b'\\', b'T', b'O', b'P', ..] => (255, 4),
            [b'\\', b'B', b'O', b'T', ..] => (0, 4),
            [b'\\', b'n', ..] => (10, 2),
            [b'\\', b't', ..] => (9, 2),
            [b'\\', b'r', ..] => (13, 2),
            [b'\\', b'0'..=b'9', ..] => {
                let length = 1 + self.rest().bytes().skip(1).take_while(u8::is_ascii_digit).count();
                let code = self.rest()[1..length].parse().ok().filter(|&code| code <= CharClass::END);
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

    pub(super) fn lookaheads(&mut self) -> Read<Vec<Lookahead>> {
        let mut lookaheads = self.lookahead_sequence()?;
        while self.eat("|") {
            lookaheads.extend(self.lookahead_sequence()?);
        }
        Ok(lookaheads)
    }

    fn lookahead_sequence(&mut self) -> Read<Vec<Lookahead>> {
        let mut prefix = Vec::new();
        let endings = loop {
            if self.eat("[[") {
                break self.nested(|reader| reader.separated("]]", Self::lookaheads))?.concat();
            }
            let class =
                if self.sees("(") { self.attempt(|reader| reader.class().map(Some)) } else { Some(self.class()?) };
            let Some(class) = class else {
                self.advance(1);
                let endings = self.nested(Self::lookaheads)?;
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
