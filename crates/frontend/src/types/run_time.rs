//! Types and signatures as terms, which is how the machine's type test takes them.
//!
//! ```text
//! type      = "?" | number of a variable | (name, [type, ..])       a primitive is ("int", []) and so on
//! signature = ([(name, is quoted, [child, ..], result), ..], [(from, to), ..])
//! ```

use std::sync::Arc;

use stratego_core::Name;
use stratego_syntax::Dialect;
use stratego_term::{FlatTerm, Heap, Term};

use super::instance::Instance;
use super::signatures::Signatures;
use crate::interface::{Member, Type, Unit};
use crate::resolve::Names;

/// A type variable stands for any type.
pub(crate) fn type_term(tested: &Type) -> Arc<FlatTerm> {
    Arc::new(FlatTerm::of(term_of(&tested.testable(), &mut Heap::new())))
}

/// All constructors and injections of the program and its libraries, whoever imports them.
pub(crate) fn signature_term(names: &Names) -> Arc<FlatTerm> {
    let (signatures, heap) = (Signatures::of(names), &mut Heap::new());
    let (mut constructors, mut injections) = (Vec::new(), old_spellings(&signatures));
    for module in names.modules.all() {
        for (index, header) in names.modules.interface(module).constructors.iter().enumerate() {
            let (declared, mut instance) = (signatures.constructor(Member { module, index }), Instance::default());
            let children: Vec<Term> = declared.children.iter().map(|it| term_of(&instance.open(it), heap)).collect();
            let (name, quoted) = (heap.string(&header.constructor.name), Term::int(header.constructor.quoted.into()));
            let parts = [name, quoted, heap.list(&children), term_of(&instance.open(&declared.result), heap)];
            constructors.push(heap.tuple(&parts));
        }
        injections.extend(signatures.injections_of(module));
    }
    let injections = injections.iter().map(|(from, to)| {
        let mut instance = Instance::default();
        let ends = [from, to].map(|end| term_of(&instance.open(end), heap));
        heap.tuple(&ends)
    });
    let injections: Vec<Term> = injections.collect();
    let lists = [heap.list(&constructors), heap.list(&injections)];
    Arc::new(FlatTerm::of(heap.tuple(&lists)))
}

/// Injections that let `is(String)`, `is(Term)` and `is(List)` mean what the older dialects mean by those names, unless
/// the program has sorts of its own by them.
fn old_spellings(signatures: &Signatures) -> Vec<(Type, Type)> {
    let modules = signatures.names.modules;
    let is_free = |name: &Name| {
        let sort = (name.clone(), 0);
        let declaring = signatures.sorts.get(&sort).into_iter().flatten();
        let constructors = signatures.constructors.get(&sort).into_iter().flatten();
        declaring.map(|&module| modules.dialect(module)).all(|dialect| dialect != Dialect::Stratego2)
            && constructors.map(|member| member.module.unit).all(|unit| unit == Unit::Standard)
    };
    let primitives = [("String", Type::String), ("Int", Type::Int), ("Real", Type::Real), ("Blob", Type::Blob)];
    let universal = ["Term", "ATerm", "ImplDep"].map(|name| (name, Type::Dynamic));
    let mut generic: Vec<_> =
        signatures.sorts.keys().filter(|(name, arity)| *arity > 0 && &**name != "Tuple").collect();
    generic.sort_unstable();
    let generic = generic.into_iter().map(|(name, arity)| (&**name, Type::sort(name, vec![Type::Dynamic; *arity])));
    let all = primitives.into_iter().chain(universal).chain(generic).map(|(name, meaning)| (Name::from(name), meaning));
    all.filter(|(name, _)| is_free(name)).map(|(name, meaning)| (meaning, Type::sort(&name, []))).collect()
}

fn term_of(tested: &Type, heap: &mut Heap) -> Term {
    let name = match tested {
        Type::Flexible(number) => return Term::count(*number as usize),
        Type::Sort(name, _) => heap.string(name),
        Type::Int | Type::Real | Type::String | Type::Blob => heap.string(&tested.to_string()),
        _ => return heap.string("?"),
    };
    let arguments: Vec<Term> = tested.parts().iter().map(|part| term_of(part, heap)).collect();
    let arguments = heap.list(&arguments);
    heap.tuple(&[name, arguments])
}
