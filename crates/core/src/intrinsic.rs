//! What the standard library writes as `prim(..)` but the compiler implements.

/// Unlike primitives, these see the subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intrinsic {
    /// `prim("innermost", s | )`: `rec x(all(x); (s < x + id))`, free to skip what it has normalised.
    Innermost,
    /// `prim("map", s | )`: `rec x([] + [s | x])`, as a loop.
    Map,
    /// `prim("catch-with", s1, s2 | )`: runs `s1`; if a `with` in it fails, runs `s2` on (message, term, trace).
    CatchWith,
    /// `prim("fail-with", | message)`: what a failed `with` does, with a computed message.
    FailWith,
    /// `prim("fail-again")`: fails after a clean-up, leaving the blame with the failure that led to it.
    FailAgain,
    /// `prim("to-sref", s | )`: an opaque term that refers to `s`.
    ToReference,
    /// `prim("apply-sref", | reference)`.
    ApplyReference,
    /// `prim("is-same", s1, s2 | )`: runs neither, and succeeds if the compiler can tell that they are one strategy.
    /// It may fail even then, so it must only choose between two ways to the same result.
    IsSame,
    /// `prim("fail-undefined")`: fails, and a trace says that a dynamic rule has no instance for the subject.
    FailUndefined,
}

impl Intrinsic {
    /// The intrinsic that `prim(name, ..)` means with these numbers of strategy and term arguments.
    pub fn named(name: &str, strategies: usize, terms: usize) -> Option<Intrinsic> {
        let intrinsic = match name {
            "innermost" => Intrinsic::Innermost,
            "map" => Intrinsic::Map,
            "catch-with" => Intrinsic::CatchWith,
            "fail-with" => Intrinsic::FailWith,
            "fail-again" => Intrinsic::FailAgain,
            "to-sref" => Intrinsic::ToReference,
            "apply-sref" => Intrinsic::ApplyReference,
            "is-same" => Intrinsic::IsSame,
            "fail-undefined" => Intrinsic::FailUndefined,
            _ => return None,
        };
        (intrinsic.arities() == (strategies, terms)).then_some(intrinsic)
    }

    /// The numbers of strategy and term arguments.
    pub fn arities(self) -> (usize, usize) {
        match self {
            Intrinsic::Innermost | Intrinsic::Map | Intrinsic::ToReference => (1, 0),
            Intrinsic::CatchWith | Intrinsic::IsSame => (2, 0),
            Intrinsic::FailWith | Intrinsic::ApplyReference => (0, 1),
            Intrinsic::FailAgain | Intrinsic::FailUndefined => (0, 0),
        }
    }
}
