//! Keeps the origins of equal phrases apart when `memo` gives both the same result.
//!
//! With `@n` for an origin, say that `memo` has learnt `Plus(x@2, 0)@1 -> Neg(x@2)`, and is then asked about the equal
//! term `Plus(x@8, 0)@7`. The answer is `Neg(x@8)`. Otherwise the first phrase's text and comments would be copied into
//! the place of the second.

use fxhash::FxHashMap;
use stratego_term::{Heap, Origin, Term};

use crate::Primitive;

pub(crate) const PRIMITIVES: &[Primitive] = &[
    // The optimiser answers this itself.
    Primitive::pure("SSL_tracks_origins", 0, |_, _| Ok(Term::ZERO)),
    // Takes the subject that the result was computed for, the present subject, and the result.
    Primitive::pure("SSL_transfer_origins", 3, |context, args| {
        let counterparts = Counterparts::new(args[0], args[1]);
        Ok(if counterparts.origins.is_empty() { args[2] } else { counterparts.apply(&mut context.heap, args[2]) })
    }),
];

/// For the parts of the first subject that have origins, by the identities of terms.
#[derive(Default)]
struct Counterparts {
    terms: FxHashMap<u64, Term>,
    origins: FxHashMap<u64, Option<Origin>>,
}

impl Counterparts {
    fn new(first: Term, present: Term) -> Counterparts {
        let (mut counterparts, mut waiting) = (Counterparts::default(), vec![(first, present)]);
        while let Some((first, present)) = waiting.pop() {
            let is_new = !first.is(present)
                && first.head() == present.head()
                && !counterparts.terms.contains_key(&first.identity());
            // A term without an origin or children may be shared with any other.
            if !is_new || (first.fields().is_empty() && !first.has_origin()) {
                continue;
            }
            counterparts.terms.insert(first.identity(), present);
            counterparts.origins.extend(first.origin().map(|origin| (origin.term.identity(), present.origin())));
            waiting.extend(first.fields().iter().copied().zip(present.fields().iter().copied()));
        }
        counterparts
    }

    /// Rebuilds the result from its leaves up, each shared subterm once.
    fn apply(mut self, heap: &mut Heap, result: Term) -> Term {
        let mut waiting = vec![result];
        while let Some(&term) = waiting.last() {
            let before = waiting.len();
            if !self.terms.contains_key(&term.identity()) {
                waiting.extend(term.fields().iter().filter(|field| !self.terms.contains_key(&field.identity())));
                if waiting.len() > before {
                    continue;
                }
                let moved = self.moved(heap, term);
                self.terms.insert(term.identity(), moved);
            }
            waiting.pop();
        }
        self.terms[&result.identity()]
    }

    /// The counterparts of the fields must be known.
    fn moved(&self, heap: &mut Heap, term: Term) -> Term {
        let fields: Vec<Term> = term.fields().iter().map(|field| self.terms[&field.identity()]).collect();
        let is_same = term.fields().iter().zip(&fields).all(|(old, &new)| old.is(new));
        let counterpart = term.origin().and_then(|origin| self.origins.get(&origin.term.identity()).copied());
        let rebuilt = match (term.as_appl(), &fields[..]) {
            _ if is_same && counterpart.is_none() => return term,
            (_, []) => heap.without_origin(term),
            (Some((symbol, _)), fields) => heap.appl(symbol, fields),
            (None, fields) => heap.cons(fields[0], fields[1]),
        };
        let rebuilt = heap.annotated_like(rebuilt, term);
        counterpart.unwrap_or(term.origin()).map_or(rebuilt, |origin| heap.with_origin(rebuilt, origin))
    }
}
