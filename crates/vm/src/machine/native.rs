//! Finding and calling primitives.

use std::sync::Arc;

use stratego_bytecode::{PrimitiveId, PrimitiveName};
use stratego_term::Term;

use super::settings::NativeFunction;
use super::{LinkError, Settings};
use crate::{Context, Effect, Outcome, Stop, find_primitive};

pub(super) type BuiltIn = fn(&mut Context, &[Term]) -> Outcome;

pub(super) enum Callable {
    BuiltIn(BuiltIn),
    Special(Special),
}

#[derive(Clone)]
pub(super) enum Special {
    Native(Arc<NativeFunction>),
    /// Programs link such primitives without calling them, so the sandbox refuses only the call.
    Denied(&'static str),
    FrameNames,
    ExplainFailure,
}

impl Callable {
    pub(super) fn resolve(wanted: &PrimitiveName, settings: &Settings) -> Result<Callable, LinkError> {
        let (name, arity) = (wanted.name.as_str(), wanted.arity as usize);
        if let Some(native) = settings.natives.iter().rfind(|native| native.name == name && native.arity == arity) {
            return Ok(Callable::Special(Special::Native(native.function.clone())));
        }
        if (name, arity) == ("SSL_none_replaced", 0) {
            let (succeed, fail): (BuiltIn, BuiltIn) = (|_, _| Ok(Term::ZERO), |_, _| Err(Stop::Fail));
            return Ok(Callable::BuiltIn(if replaced_effects(settings).next().is_none() { succeed } else { fail }));
        }
        match (find_primitive(name, arity), answered_by_machine(name, arity)) {
            (_, Some(special)) => Ok(Callable::Special(special)),
            (Some(found), _) if settings.sandbox && found.effect == Effect::System => {
                Ok(Callable::Special(Special::Denied(found.name)))
            }
            (Some(found), _) => Ok(Callable::BuiltIn(found.function)),
            (None, None) => Err(LinkError::MissingPrimitive { name: name.into(), arity }),
        }
    }
}

/// The primitives that a program calls, as this machine has resolved them.
#[derive(Clone, Copy)]
pub(super) struct Primitives<'a> {
    pub(super) names: &'a [PrimitiveName],
    pub(super) callables: &'a [Callable],
}

impl<'a> Primitives<'a> {
    /// The name and arity by which a fast path may stand in for the primitive. `None` if an embedder has replaced it.
    pub(super) fn built_in(self, id: PrimitiveId) -> Option<(&'a str, u32)> {
        let PrimitiveName { name, arity } = &self.names[id.0 as usize];
        matches!(self.callables[id.0 as usize], Callable::BuiltIn(_)).then_some((name, *arity))
    }
}

/// What the built-in primitive of this name and arity does, if there is one.
pub fn primitive_effect(name: &str, arity: usize) -> Option<Effect> {
    let from_machine = answered_by_machine(name, arity).map(|_| Effect::Stateful);
    from_machine.or_else(|| find_primitive(name, arity).map(|primitive| primitive.effect))
}

/// What each of the built-in primitives does that the embedder has replaced.
pub(super) fn replaced_effects(settings: &Settings) -> impl Iterator<Item = Effect> {
    settings.natives.iter().filter_map(|native| primitive_effect(&native.name, native.arity))
}

fn answered_by_machine(name: &str, arity: usize) -> Option<Special> {
    match (name, arity) {
        ("SSL_stacktrace_get_all_frame_names", 0) => Some(Special::FrameNames),
        ("SSL_explain_failure", 0) => Some(Special::ExplainFailure),
        _ => None,
    }
}
