//! Building. A ground term becomes a constant, and other terms wait until they are needed.

use stratego_bytecode::{Instruction, Reason};
use stratego_core::Build;

use super::knowledge::{Binding, Slot};
use super::value::Value;
use super::{Blame, Lowering, Scene};
use crate::tables::{CONS, NIL};
use crate::with_stack;

impl<'p> Lowering<'_, 'p> {
    pub(super) fn build(&mut self, term: &'p Build, scene: &Scene<'p>, blame: Blame) -> Option<Value> {
        with_stack(|| match term {
            Build::Var(var) => self.read(scene.env.slot(*var), blame),
            Build::Literal(literal) => {
                let node = self.compiler.tables.literal(literal);
                Some(self.constant(node))
            }
            Build::Data(data) => {
                let node = self.compiler.tables.constants.add_flat(data);
                Some(self.constant(node))
            }
            Build::Appl(constructor, children) => {
                let constructor = self.compiler.tables.constructor(constructor, children.len());
                let children = self.build_all(children, scene, blame)?;
                Some(self.construct(constructor, children))
            }
            Build::List(elements, tail) => {
                let tail = match tail {
                    Some(tail) => self.build(tail, scene, blame)?,
                    None => self.construct(NIL, Vec::new()),
                };
                if !elements.is_empty() {
                    self.require_list(tail, Blame { subject: tail, ..blame })?;
                }
                // From the end, so that a long list needs few registers.
                elements.iter().try_rfold(tail, |tail, element| {
                    let head = self.build(element, scene, blame)?;
                    Some(self.construct(CONS, vec![head, tail]))
                })
            }
            Build::Annotated(first, second) => self.combine("SSL_set_annotations", [first, second], scene, blame),
            Build::Generic(first, second) => self.combine("SSL_mkterm", [first, second], scene, blame),
            Build::Concat(first, second) => self.combine("SSL_make_conc", [first, second], scene, blame),
        })
    }

    pub(super) fn build_all(&mut self, terms: &'p [Build], scene: &Scene<'p>, blame: Blame) -> Option<Vec<Value>> {
        terms.iter().map(|term| self.build(term, scene, blame)).collect()
    }

    fn combine(
        &mut self,
        primitive: &str,
        [first, second]: [&'p Build; 2],
        scene: &Scene<'p>,
        blame: Blame,
    ) -> Option<Value> {
        let parts = [self.build(first, scene, blame)?, self.build(second, scene, blame)?];
        self.primitive(primitive, &parts, Blame { subject: parts[1], ..blame.because(Reason::NotAList) })
    }

    fn read(&mut self, slot: Slot, blame: Blame) -> Option<Value> {
        let blame = blame.because(Reason::Unbound);
        match self.known.binding(slot) {
            Binding::Bound(value) => Some(value),
            Binding::Unbound => self.fail(blame),
            Binding::Cell(cell) => {
                let cell = self.source(cell);
                let (value, to) = self.fresh();
                self.emit_blamed(Instruction::ReadCell { to, cell, fail: blame.on_failure() }, blame);
                self.known.bind(slot, Binding::Bound(value));
                Some(value)
            }
        }
    }
}
