//! Matching. A test whose outcome is known emits nothing.
//!
//! `?F(x, x)` on an unknown term emits `match-appl` and then `match-equal`: the first `x` is unbound, and binding it
//! only tells the evaluator where its value is. On the result of `!F(y, y)` it emits no code at all.

use std::rc::Rc;

use stratego_bytecode::{Instruction, Reason};
use stratego_core::Pattern;

use super::facts::{Binding, Slot};
use super::value::{Shape, Value};
use super::{Blame, Context, Lowering};
use crate::analysis::Test;
use crate::tables::{CONS, NIL};
use crate::with_stack;

impl<'p> Lowering<'_, 'p> {
    pub(super) fn pattern(
        &mut self,
        pattern: &'p Pattern,
        value: Value,
        context: &Context<'p>,
        blame: Blame,
    ) -> Option<()> {
        with_stack(|| match pattern {
            Pattern::Wildcard => Some(()),
            Pattern::Var(var) => self.bind(context.env.slot(*var), value, blame),
            Pattern::As(var, inner) => {
                self.bind(context.env.slot(*var), value, blame)?;
                self.pattern(inner, value, context, blame)
            }
            Pattern::Literal(literal) => {
                let test = Test::Literal(self.compiler.tables.literal(literal));
                self.test(value, test, blame).map(drop)
            }
            Pattern::Appl(constructor, patterns) => {
                let test = Test::Constructor(self.compiler.tables.constructor(constructor, patterns.len()));
                let children = self.test(value, test, blame)?;
                patterns
                    .iter()
                    .zip(children.iter())
                    .try_for_each(|(inner, &child)| self.pattern(inner, child, context, blame))
            }
            Pattern::List(elements, tail) => {
                let rest = elements.iter().try_fold(value, |rest, element| {
                    let cell = self.test(rest, Test::Constructor(CONS), blame)?;
                    self.pattern(element, cell[0], context, blame).map(|()| cell[1])
                })?;
                match tail {
                    Some(tail) => self.pattern(tail, rest, context, blame),
                    None => self.test(rest, Test::Constructor(NIL), blame).map(drop),
                }
            }
            Pattern::Annotated(inner, annotations) => {
                self.pattern(inner, value, context, blame)?;
                self.projection("SSL_get_annotations", annotations, value, context, blame)
            }
            Pattern::Generic(constructor, children) => {
                self.projection("SSL_get_constructor", constructor, value, context, blame)?;
                self.projection("SSL_get_arguments", children, value, context, blame)
            }
        })
    }

    /// Fails unless the value passes the test, and gives its children.
    pub(super) fn test(&mut self, value: Value, test: Test, blame: Blame) -> Option<Rc<[Value]>> {
        if let Some(shape) = self.shape(value) {
            return if shape.test == test { Some(shape.children) } else { self.fail(blame) };
        }
        let (subject, fail) = (self.source(value), blame.on_failure());
        let (children, instruction) = match test {
            Test::Literal(literal) => (Vec::new(), Instruction::MatchLiteral { subject, literal, fail }),
            Test::Constructor(constructor) => {
                let (values, children) =
                    (0..self.compiler.tables.arity(constructor)).map(|_| self.new_register()).unzip();
                (values, Instruction::MatchAppl { subject, constructor, children, fail })
            }
        };
        self.emit_blamed(instruction, blame);
        if test == Test::Constructor(CONS) {
            self.values[children[1]].is_list = true;
        }
        let shape = Shape { test, children: children.into() };
        self.inherit_normality(value, &shape);
        self.facts.set_shape(value, shape.clone());
        Some(shape.children)
    }

    pub(super) fn require_list(&mut self, value: Value, blame: Blame) -> Option<()> {
        let blame = blame.because(Reason::NotAList);
        if self.values[value].is_list {
            return Some(());
        }
        match self.shape(value).map(|shape| shape.test) {
            Some(Test::Constructor(NIL | CONS)) => {}
            Some(_) => return self.fail(blame),
            // A constant that is not a list must not get as far as being the tail of another.
            None if self.as_constant(value).is_some() => return self.fail(blame),
            None => {
                let subject = self.source(value);
                self.emit_blamed(Instruction::MatchList { subject, fail: blame.on_failure() }, blame);
            }
        }
        Some(())
    }

    /// Matches what a primitive gives for the value.
    fn projection(
        &mut self,
        primitive: &str,
        pattern: &'p Pattern,
        value: Value,
        context: &Context<'p>,
        blame: Blame,
    ) -> Option<()> {
        if matches!(pattern, Pattern::Wildcard) {
            return Some(());
        }
        let projection = self.primitive(primitive, &[value], blame)?;
        self.pattern(pattern, projection, context, blame)
    }

    fn bind(&mut self, slot: Slot, value: Value, blame: Blame) -> Option<()> {
        match self.facts.binding(slot) {
            Binding::Bound(held) => return self.require_equal(value, held, blame),
            Binding::Unbound => {}
            Binding::Cell(cell) => {
                self.note_cell_write(cell);
                let (cell, value) = (self.source(cell), self.source(value));
                self.emit_blamed(Instruction::BindCell { cell, value, fail: blame.on_failure() }, blame);
            }
        }
        self.facts.bind(slot, Binding::Bound(value));
        Some(())
    }

    fn require_equal(&mut self, value: Value, held: Value, blame: Blame) -> Option<()> {
        match (self.as_constant(value), self.as_constant(held)) {
            _ if value == held => {}
            (Some(left), Some(right)) if left == right => {}
            (Some(_), Some(_)) => return self.fail(blame),
            _ => {
                let (subject, other) = (self.source(value), self.source(held));
                self.emit_blamed(Instruction::MatchEqual { subject, other, fail: blame.on_failure() }, blame);
            }
        }
        Some(())
    }
}
