//! The kinds of operand, and one way to visit them all.

use serde::{Deserialize, Serialize};
use stratego_term::NodeId;

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident($inner:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub $inner);
    )*};
}
pub(crate) use index_types;

index_types! {
    /// A slot in the frame of the running function.
    Register(u32);
    /// A register that is read.
    Source(Register);
    /// A register that is written, after all sources are read, unless the instruction fails.
    Target(Register);
    /// The index of an instruction in its function.
    Label(u32);
    /// Where to go on failure. The machine remembers the instruction, so that it can explain the failure later.
    OnFailure(Label);
    Goto(Label);
    ConstructorId(u32);
    FunctionId(u32);
    PrimitiveId(u32);
    RuleId(u32);
    /// Which normaliser: 1 to `Term::LAST_MARK`.
    Mark(u8);
}

pub enum Operand<'a> {
    Source(&'a mut Register),
    Target(&'a mut Register),
    OnFailure(&'a mut Label),
    Goto(&'a mut Label),
    Constructor(&'a mut ConstructorId),
    Constant(&'a mut NodeId),
    Function(&'a mut FunctionId),
    Primitive(&'a mut PrimitiveId),
    Rule(&'a mut RuleId),
    Mark(Mark),
    Flag(bool),
}

/// A field of an instruction: an operand, or several.
pub(crate) trait Field {
    fn visit(&mut self, visit: &mut impl FnMut(Operand));
}

macro_rules! fields {
    ($($kind:ty: $this:ident => $operand:expr;)*) => {$(
        impl Field for $kind {
            fn visit(&mut self, visit: &mut impl FnMut(Operand)) {
                let $this = self;
                visit($operand);
            }
        }
    )*};
}

fields! {
    Source: this => Operand::Source(&mut this.0);
    Target: this => Operand::Target(&mut this.0);
    OnFailure: this => Operand::OnFailure(&mut this.0);
    Goto: this => Operand::Goto(&mut this.0);
    ConstructorId: this => Operand::Constructor(this);
    NodeId: this => Operand::Constant(this);
    FunctionId: this => Operand::Function(this);
    PrimitiveId: this => Operand::Primitive(this);
    RuleId: this => Operand::Rule(this);
    Mark: this => Operand::Mark(*this);
    bool: this => Operand::Flag(*this);
}

impl<T: Field> Field for Vec<T> {
    fn visit(&mut self, visit: &mut impl FnMut(Operand)) {
        self.iter_mut().for_each(|field| field.visit(visit));
    }
}

impl<T: Field> Field for Option<T> {
    fn visit(&mut self, visit: &mut impl FnMut(Operand)) {
        self.iter_mut().for_each(|field| field.visit(visit));
    }
}

impl<A: Field, B: Field> Field for (A, B) {
    fn visit(&mut self, visit: &mut impl FnMut(Operand)) {
        self.0.visit(visit);
        self.1.visit(visit);
    }
}
