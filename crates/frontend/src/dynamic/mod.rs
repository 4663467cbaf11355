//! Dynamic rules: the names they declare, their desugaring, and the strategies generated for them.
//!
//! With `x` and `e` bound around it, `rules(R : Call(x, args) -> Let(args, e))` stores the instance `DR_3f…(e)` under
//! the key `Call(x, [DR_DUMMY])`. The instance's constructor stands for the rule's text, which becomes a private
//! definition. The linker, which knows every such site, then writes `R` as
//!
//! ```text
//! R = ?t@Call(x, _); lookup(Call(x, [DR_DUMMY])); fetch-elem(?i@DR_3f…(_); <text(|i)> t)
//! ```

mod define;
mod fingerprint;
mod generate;
mod names;
mod scope;
mod shape;

use serde::{Deserialize, Serialize};
use stratego_core::{Build, Constructor, DefinitionId, Literal, Name, Position};

use crate::library::Checker;
use crate::limits::MAX_PARAMETERS;
pub(crate) use generate::generate;
pub(crate) use names::{Declaration, declaration, signatures, why_missing};
use shape::Shape;

/// One definition in a `rules(..)`. Libraries store these: see `library/format.rs` before changing one.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Site {
    rule: Name,
    /// The numbers of the rule's own strategy and term parameters.
    arities: (u32, u32),
    is_dependent: bool,
    shape: Shape,
    /// The constructor of its instances, and how many values it holds.
    instance: Constructor,
    captured: u32,
    /// Applies an instance, which it takes after the rule's own parameters.
    text: DefinitionId,
    /// Of the left-hand side.
    at: Position,
}

impl Site {
    pub fn rule(&self) -> &Name {
        &self.rule
    }

    pub fn check(&self, checker: &Checker) -> Result<(), String> {
        let (strategies, terms) = self.arities;
        let fits = strategies.max(terms) <= MAX_PARAMETERS && checker.arities(self.text)? == (strategies, terms + 1);
        if !fits || self.instance.quoted || !checker.has_room_for(self.captured) {
            return Err("a dynamic rule does not fit its text".into());
        }
        self.shape.check()
    }
}

fn constructor(name: impl Into<Name>) -> Constructor {
    Constructor { name: name.into(), quoted: false }
}

fn string(text: &Name) -> Build {
    Build::Literal(Literal::String(text.clone()))
}
