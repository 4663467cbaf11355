//! Whether a term has a type: the test behind Stratego 2's `is`, `cast` and inserted casts.
//!
//! The compiler gives the type and the program's signature as terms:
//!
//! ```text
//! type      = "?" | number of a variable | (name, [type, ..])       a primitive is ("int", []) and so on
//! signature = ([(name, is quoted, [child, ..], result), ..], [(from, to), ..])
//! ```
//!
//! A test looks at the whole term. Its verdicts on the subterms are remembered, so a typed rule that an untyped
//! traversal tries at every node costs one walk of the term in all, and a new node over old children costs one step.

mod fault;
mod memo;
mod signature;
mod tester;

use stratego_term::{FlatTerm, Heap, Term};

use crate::{Context, OrFail, Outcome, Primitive};
use memo::Memo;
use signature::{Signature, TypeId};
use tester::Tester;

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_has_type", 3, |context, args| {
        let (tester, wanted) = prepare(context, args)?;
        tester.has_type(args[0], wanted).then_some(args[0]).or_fail()
    }),
    Primitive::pure("SSL_type_fault", 3, |context, args| {
        let (tester, wanted) = prepare(context, args)?;
        let description = fault::describe(tester, args[0], wanted);
        Ok(context.heap.string(&description))
    }),
];

/// What a machine keeps between tests. It holds no term alive.
#[derive(Default)]
pub(crate) struct TypeTests {
    /// For each signature. One machine meets several if it is given one program after another.
    testers: Vec<(FlatTerm, Tester)>,
    /// The place in `testers` of a signature.
    places: Memo<(), usize>,
    /// A type, in the signature at a place.
    types: Memo<usize, TypeId>,
}

/// The arguments are the term, the type and the signature.
fn prepare<'c>(context: &'c mut Context, args: &[Term]) -> Outcome<(&'c mut Tester, TypeId)> {
    let (Context { heap, type_tests, .. }, wanted, signature) = (context, args[1], args[2]);
    let (index, wanted) = type_tests.request(heap, wanted, signature).or_fail()?;
    let tester = &mut type_tests.testers[index].1;
    tester.verdicts.forget_moved(heap);
    Ok((tester, wanted))
}

impl TypeTests {
    fn request(&mut self, heap: &Heap, wanted: Term, signature: Term) -> Option<(usize, TypeId)> {
        self.places.forget_moved(heap);
        self.types.forget_moved(heap);
        let place = self.places.get(signature, ()).or_else(|| self.add_signature(signature))?;
        let known = self.types.get(wanted, place).or_else(|| {
            let read = self.testers[place].1.signature.read_type(wanted)?;
            Some(self.types.insert(wanted, place, read))
        });
        Some((place, known?))
    }

    fn add_signature(&mut self, signature: Term) -> Option<usize> {
        let flat = FlatTerm::of(signature);
        let place = self.testers.iter().position(|(known, _)| *known == flat).or_else(|| {
            self.testers.push((flat, Tester::new(Signature::read(signature)?)));
            Some(self.testers.len() - 1)
        });
        Some(self.places.insert(signature, (), place?))
    }
}
