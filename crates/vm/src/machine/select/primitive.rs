//! Chooses the ops for a primitive. The commonest have ops of their own.

use stratego_bytecode::{OnFailure, PrimitiveId, Source};
use stratego_term::Symbol;

use super::{Selector, source};
use crate::machine::native::{Callable, Primitives};
use crate::machine::op::{Op, Reg, TableIndex};

#[derive(Clone, Copy)]
pub(super) enum FastPath {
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
        if let Some(fast_path) = fast_path(self.primitives, primitive) {
            let operands = [&arguments[0], &arguments[1]].map(source);
            self.ops.push(match fast_path {
                FastPath::Add => Op::Add { to, operands },
                FastPath::Subtract => Op::Subtract { to, operands },
                FastPath::Multiply => Op::Multiply { to, operands },
                FastPath::Divide => Op::Divide { to, operands },
                FastPath::Remainder => Op::Remainder { to, operands },
                FastPath::Lookup => Op::Lookup { to, operands, pair: Symbol::tuple(2), fail: self.fail(fail) },
                FastPath::Less { swapped, or_equal } => Op::Less {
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

pub(super) fn fast_path(primitives: Primitives, id: PrimitiveId) -> Option<FastPath> {
    let (name, 2) = primitives.built_in(id)? else { return None };
    Some(match name.strip_prefix("SSL_")? {
        "add" | "addi" => FastPath::Add,
        "subt" | "subti" => FastPath::Subtract,
        "mul" | "muli" => FastPath::Multiply,
        "div" | "divi" => FastPath::Divide,
        "mod" | "modi" => FastPath::Remainder,
        "list_lookup" => FastPath::Lookup,
        "lt" => FastPath::Less { swapped: false, or_equal: false },
        "leq" => FastPath::Less { swapped: false, or_equal: true },
        "gt" | "gti" => FastPath::Less { swapped: true, or_equal: false },
        "geq" => FastPath::Less { swapped: true, or_equal: true },
        _ => return None,
    })
}
