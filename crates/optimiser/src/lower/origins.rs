//! Passing origins on, in a program that tracks them. Any other program gets no code from here.
//!
//! ```text
//!        all-first-son r0 @done => r1
//! again: ...
//!        all-next-son r2 @again => r1
//! done:  primitive SSL_origin_after_walk r0 r1 => r3     r1 and its new children get the origins of the old ones
//! ```
//!
//! A term that this function builds has no origin to pass on, so nothing is emitted for it.

use stratego_bytecode::Instruction;

use super::value::{Value, ValueInfo};
use super::{Blame, Lowering};

/// The primitive by which the library asks whether the program tracks origins. It is answered at compile time.
pub(super) const TRACKING_TEST: &str = "SSL_tracks_origins";

impl Lowering<'_, '_> {
    /// The walk was over the subject of `blame`. Even if that was built here, its children may have origins.
    pub(super) fn origins_after_walk(&mut self, result: Value, blame: Blame) -> Value {
        if !self.compiler.analysis.tracks_origins {
            return result;
        }
        self.equal_term("SSL_origin_after_walk", &[blame.subject], result, blame)
    }

    pub(super) fn origin_after_congruence(&mut self, result: Value, blame: Blame) -> Value {
        if !self.may_have_origin(result) {
            return result;
        }
        self.equal_term("SSL_origin_after_congruence", &[], result, blame)
    }

    /// What a walk does for one child of an application, where a fused `innermost` has no walk.
    pub(super) fn origin_of_child(&mut self, old: Value, new: Value, blame: Blame) -> Value {
        self.replacement("SSL_origin_of_child", old, new, blame)
    }

    /// The same for an element of a list.
    pub(super) fn origin_of_element(&mut self, old: Value, new: Value, blame: Blame) -> Value {
        self.replacement("SSL_origin_of_element", old, new, blame)
    }

    fn replacement(&mut self, primitive: &str, old: Value, new: Value, blame: Blame) -> Value {
        if old != new && self.may_have_origin(old) { self.equal_term(primitive, &[old], new, blame) } else { new }
    }

    fn may_have_origin(&self, value: Value) -> bool {
        self.compiler.analysis.tracks_origins
            && self.as_constant(value).is_none()
            && self.values[value].built_as.is_none()
    }

    /// Calls a primitive that cannot fail, and gives its last argument with other origins.
    fn equal_term(&mut self, name: &str, before: &[Value], term: Value, blame: Blame) -> Value {
        let arguments = self.sources(&[before, &[term]].concat());
        let primitive = self.compiler.tables.primitive(name, arguments.len());
        let (result, to) = self.new_register();
        self.emit(Instruction::Primitive { to, primitive, arguments, fail: blame.on_failure() });
        let ValueInfo { is_list, normality, .. } = self.values[term];
        (self.values[result].is_list, self.values[result].normality) = (is_list, normality);
        result
    }
}
