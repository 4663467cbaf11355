//! Chooses the ops for a primitive. The commonest have ops of their own.

use stratego_bytecode::{OnFailure, PrimitiveId, Program, Source};
use stratego_term::Symbol;

use super::{Selector, source};
use crate::machine::native::Callable;
use crate::machine::op::{Op, Reg, TableIndex};

#[derive(Clone, Copy)]
pub(super) enum ShortCut {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Lookup,
    Less { swapped: bool, or_equal: bool },
}

impl Selector<'_> {
    pub(super) fn primitive(&mut self, to: Reg, primitive: PrimitiveId, arguments: &[Source], fail: &OnFailure) -> Op {
        match (self.program.primitives[primitive.0 as usize].name.as_str(), arguments) {
            ("SSL_is_int", [subject]) => return Op::IsInt { to, subject: source(subject), fail: self.fail(fail) },
            ("SSL_is_string", [subject]) => {
                return Op::IsString { to, subject: source(subject), fail: self.fail(fail) };
            }
            ("SSL_get_arguments", [subject]) => return Op::Arguments { to, subject: source(subject) },
            _ => {}
        }
        if let Some(short_cut) = short_cut(self.program, primitive) {
            let operands = [&arguments[0], &arguments[1]].map(source);
            self.ops.push(match short_cut {
                ShortCut::Add => Op::Add { to, operands },
                ShortCut::Subtract => Op::Subtract { to, operands },
                ShortCut::Multiply => Op::Multiply { to, operands },
                ShortCut::Divide => Op::Divide { to, operands },
                ShortCut::Remainder => Op::Remainder { to, operands },
                ShortCut::Lookup => Op::Lookup { to, operands, pair: Symbol::tuple(2), fail: self.fail(fail) },
                ShortCut::Less { swapped, or_equal } => Op::Less {
                    to,
                    result: operands[0],
                    operands: if swapped { [operands[1], operands[0]] } else { operands },
                    slack: or_equal.into(),
                    fail: self.fail(fail),
                },
            });
        }
        let fail = self.fail(fail);
        match (&self.primitives[primitive.0 as usize], arguments) {
            (&Callable::BuiltIn(function), [a]) => Op::Primitive1 { to, function, fail, arguments: [a].map(source) },
            (&Callable::BuiltIn(function), [a, b]) => {
                Op::Primitive2 { to, function, fail, arguments: [a, b].map(source) }
            }
            _ => Op::Primitive { to, primitive: TableIndex(primitive.0), fail, arguments: self.sources(arguments) },
        }
    }
}

pub(super) fn short_cut(program: &Program, id: PrimitiveId) -> Option<ShortCut> {
    let primitive = Some(&program.primitives[id.0 as usize]).filter(|primitive| primitive.arity == 2)?;
    let name = primitive.name.strip_prefix("SSL_")?;
    Some(match name {
        "add" | "addi" => ShortCut::Add,
        "subt" | "subti" => ShortCut::Subtract,
        "mul" | "muli" => ShortCut::Multiply,
        "div" | "divi" => ShortCut::Divide,
        "mod" | "modi" => ShortCut::Remainder,
        "list_lookup" => ShortCut::Lookup,
        "lt" => ShortCut::Less { swapped: false, or_equal: false },
        "leq" => ShortCut::Less { swapped: false, or_equal: true },
        "gt" | "gti" => ShortCut::Less { swapped: true, or_equal: false },
        "geq" => ShortCut::Less { swapped: true, or_equal: true },
        _ => return None,
    })
}
