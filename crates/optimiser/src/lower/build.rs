//! Building. In `!F(G(1), x)`, the ground term `G(1)` becomes a constant, and the `F` waits until it is needed.

use stratego_bytecode::{Instruction, Reason};
use stratego_core::Build;

use super::facts::{Binding, Slot};
use super::value::Value;
use super::{Blame, Context, Lowering};
use crate::tables::{CONS, NIL};
use crate::with_stack;

impl<'p> Lowering<'_, 'p> {
    pub(super) fn build(&mut self, term: &'p Build, context: &Context<'p>, blame: Blame) -> Option<Value> {
        with_stack(|| match term {
            Build::Var(var) => self.read(context.env.slot(*var), blame),
            Build::Literal(literal) => {
                let node = self.compiler.tables.literal(literal);
                Some(self.constant(node))
            }
            Build::Data(data) => {
                let node = self.compiler.tables.data(data);
                Some(self.constant(node))
            }
            Build::Appl(constructor, children) => {
                let constructor = self.compiler.tables.constructor(constructor, children.len());
                let children = self.build_all(children, context, blame)?;
                Some(self.construct(constructor, children))
            }
            Build::List(elements, tail) => {
                let tail = match tail {
                    Some(tail) => self.build(tail, context, blame)?,
                    None => self.construct(NIL, Vec::new()),
                };
                if !elements.is_empty() {
                    self.require_list(tail, Blame { subject: tail, ..blame })?;
                }
                // From the end, so that a long list needs few registers.
                elements.iter().try_rfold(tail, |tail, element| {
                    let head = self.build(element, context, blame)?;
                    Some(self.construct(CONS, vec![head, tail]))
                })
            }
            Build::Annotated(first, second) => self.combine("SSL_set_annotations", [first, second], context, blame),
            Build::Generic(first, second) => self.combine("SSL_mkterm", [first, second], context, blame),
            Build::Concat(first, second) => self.combine("SSL_make_conc", [first, second], context, blame),
        })
    }

    pub(super) fn build_all(&mut self, terms: &'p [Build], context: &Context<'p>, blame: Blame) -> Option<Vec<Value>> {
        terms.iter().map(|term| self.build(term, context, blame)).collect()
    }

    fn combine(
        &mut self,
        primitive: &str,
        [first, second]: [&'p Build; 2],
        context: &Context<'p>,
        blame: Blame,
    ) -> Option<Value> {
        let parts = [self.build(first, context, blame)?, self.build(second, context, blame)?];
        self.primitive(primitive, &parts, Blame { subject: parts[1], ..blame.because(Reason::NotAList) })
    }

    fn read(&mut self, slot: Slot, blame: Blame) -> Option<Value> {
        let blame = blame.because(Reason::Unbound);
        match self.facts.binding(slot) {
            Binding::Bound(value) => Some(value),
            Binding::Unbound => self.fail(blame),
            Binding::Cell(cell) => {
                let cell = self.source(cell);
                let (value, to) = self.new_register();
                self.emit_blamed(Instruction::ReadCell { to, cell, fail: blame.on_failure() }, blame);
                self.facts.bind(slot, Binding::Bound(value));
                Some(value)
            }
        }
    }
}
