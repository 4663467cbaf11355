//! Chooses the ops for a primitive. The commonest have ops of their own.

use stratego_bytecode::{OnFailure, PrimitiveId, Source};
use stratego_term::Symbol;

use super::{Selector, source};
use crate::machine::native::{Callable, Primitives};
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
        if let (Some((name, _)), [subject]) = (self.primitives.built_in(primitive), arguments) {
            let (subject, fail) = (source(subject), self.fail(fail));
            match name {
                "SSL_is_int" => return Op::IsInt { to, subject, fail },
                "SSL_is_string" => return Op::IsString { to, subject, fail },
                "SSL_is_list" => return Op::IsList { to, subject, fail },
                "SSL_get_arguments" => return Op::Arguments { to, subject },
                _ => {}
            }
        }
        if let Some(short_cut) = short_cut(self.primitives, primitive) {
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
        match (&self.primitives.callables[primitive.0 as usize], arguments) {
            (&Callable::BuiltIn(function), [a]) => Op::Primitive1 { to, function, fail, arguments: [a].map(source) },
            (&Callable::BuiltIn(function), [a, b]) => {
                Op::Primitive2 { to, function, fail, arguments: [a, b].map(source) }
            }
            _ => Op::Primitive { to, primitive: TableIndex(primitive.0), fail, arguments: self.sources(arguments) },
        }
    }
}

pub(super) fn short_cut(primitives: Primitives, id: PrimitiveId) -> Option<ShortCut> {
    let (name, 2) = primitives.built_in(id)? else { return None };
    Some(match name.strip_prefix("SSL_")? {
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
