//! `all`, `one`, `some` and paths, as loops in the function that uses them. For `all(s)`:
//!
//! ```text
//!        all-first-son r0 @done => r1    the machine keeps the term and the position
//! again: (the code of s, from r1 to r2, which fails to @failed)
//!        all-next-son r2 @again => r1    after the last child, r1 is the result
//! done:  ...
//! failed: abandon-walk
//! ```

use stratego_bytecode::{Goto, Instruction, Label, Target};
use stratego_core::Strategy;

use super::value::{Place, Value};
use super::{Blame, Context, Continuation, Lowering};
use crate::analysis::Test;

/// One register holds each child in turn, and then the result.
#[derive(Clone, Copy)]
struct Walk {
    to: Target,
    child: Value,
    again: Goto,
}

/// Each of these works on the subject of its `Blame`.
impl<'p> Lowering<'_, 'p> {
    pub(super) fn all(
        &mut self,
        body: &'p Strategy,
        keep_tails: bool,
        context: &Context<'p>,
        blame: Blame,
    ) -> Option<Value> {
        self.share_variables(body, context);
        Some(self.each_child(keep_tails, blame, |this, child, next| this.strategy(body, child, context, next)))
    }

    /// The variables that `rewrite` uses must be shared already.
    pub(super) fn each_child(
        &mut self,
        keep_tails: bool,
        blame: Blame,
        rewrite: impl FnOnce(&mut Self, Value, Continuation) -> Option<Value>,
    ) -> Value {
        let (done, failed) = (self.code.label(), self.code.label());
        let Walk { to, child, again } = self.begin_walk(blame.subject, keep_tails, done);
        let checkpoint = self.facts.checkpoint();
        if let Some(result) = rewrite(self, child, Continuation::failing_to(failed)) {
            let replacement = self.source(result);
            self.emit(Instruction::NextSon { to, replacement, again });
        }
        self.facts.roll_back(checkpoint);
        self.code.redirect(failed, Some(Instruction::AbandonWalk {}), blame.fail);
        self.code.place(done);
        let result = self.values.add(Place::Register(to.0));
        self.origins_after_walk(result, blame)
    }

    /// A failed attempt undoes its bindings, so each child finds the variables as they were before the first.
    pub(super) fn one(&mut self, body: &'p Strategy, context: &Context<'p>, blame: Blame) -> Option<Value> {
        let (skip, exhausted) = (self.code.label(), self.code.label());
        let Walk { to, child, again } = self.begin_walk(blame.subject, false, exhausted);
        let mut join = self.open_join(Continuation::failing_to(blame.fail));
        let checkpoint = self.facts.checkpoint();
        if let Some(result) =
            self.guarded(skip, |this, fail| this.strategy(body, child, context, Continuation::failing_to(fail)))
        {
            let result = self.replace_last_child(result, blame);
            self.jump_to_join(&mut join, result);
        }
        self.facts.roll_back(checkpoint);
        if self.code.place_if_targeted(skip) {
            self.emit(Instruction::SkipSon { to, again });
        }
        self.code.place(exhausted);
        self.fail::<()>(blame);
        self.close_join(join)
    }

    pub(super) fn some(&mut self, body: &'p Strategy, context: &Context<'p>, blame: Blame) -> Option<Value> {
        self.share_variables(body, context);
        // `some(s)` is `all(try(s))` with a flag for whether `s` has succeeded.
        let (no, yes) = (self.int(0), self.int(1));
        let (has_succeeded, flag) = self.new_register();
        self.store(flag, no);
        let result = self.each_child(false, blame, |this, child, next| {
            let (failed, mut join) = (this.code.label(), this.open_join(next));
            let checkpoint = this.facts.checkpoint();
            if let Some(result) =
                this.guarded(failed, |this, fail| this.strategy(body, child, context, Continuation::failing_to(fail)))
            {
                this.store(flag, yes);
                this.jump_to_join(&mut join, result);
            }
            this.facts.roll_back(checkpoint);
            if this.code.place_if_targeted(failed) {
                this.jump_to_join(&mut join, child);
            }
            this.close_join(join)
        });
        self.require_int(has_succeeded, yes, blame).map(|()| result)
    }

    pub(super) fn path(
        &mut self,
        position: u32,
        body: &'p Strategy,
        context: &Context<'p>,
        blame: Blame,
    ) -> Option<Value> {
        // A loop skips children while it counts down to the wanted one.
        let [skip, exhausted, found, failed] = [(); 4].map(|()| self.code.label());
        let (position, one) = (self.int(position.into()), self.int(1));
        let (to_go, counter) = self.new_register();
        self.store(counter, position);
        let Walk { to, child, again } = self.begin_walk(blame.subject, false, exhausted);
        let checkpoint = self.facts.checkpoint();
        self.require_int(to_go, one, Blame { fail: skip, ..blame })?;
        self.code.jump(found);
        self.facts.roll_back(checkpoint);

        self.code.place(skip);
        let fewer = self.primitive("SSL_path_step", &[to_go], Blame { fail: failed, ..blame })?;
        self.store(counter, fewer);
        self.emit(Instruction::SkipSon { to, again });
        self.code.place(exhausted);
        self.fail::<()>(blame);

        self.code.place(found);
        let result = self
            .strategy(body, child, context, Continuation::failing_to(failed))
            .map(|result| self.replace_last_child(result, blame));
        self.code.redirect(failed, Some(Instruction::AbandonWalk {}), blame.fail);
        result
    }

    fn begin_walk(&mut self, subject: Value, keep_tails: bool, childless: Label) -> Walk {
        let subject = self.source(subject);
        let ((child, to), again) = (self.new_register(), self.code.label());
        self.emit(Instruction::FirstSon { to, subject, keep_tails, childless: Goto(childless) });
        self.code.place(again);
        Walk { to, child, again: Goto(again) }
    }

    fn replace_last_child(&mut self, replacement: Value, blame: Blame) -> Value {
        let replacement = self.source(replacement);
        let (result, to) = self.new_register();
        self.emit(Instruction::LastSon { to, replacement });
        self.origins_after_walk(result, blame)
    }

    fn require_int(&mut self, value: Value, wanted: Value, blame: Blame) -> Option<()> {
        self.test(value, Test::Literal(self.as_constant(wanted)?), blame).map(drop)
    }

    /// What one child binds, the next one sees.
    fn share_variables(&mut self, body: &'p Strategy, context: &Context<'p>) {
        for slot in self.compiler.argument(body, context).variables() {
            self.share(slot);
        }
    }
}
