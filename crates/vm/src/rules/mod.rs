//! The store of dynamic rules.

use stratego_term::{Trace, Tracer};

#[derive(Default)]
pub(crate) struct RuleStore {}

impl Trace for RuleStore {
    fn trace(&mut self, _: &mut Tracer) {}
}
