//! The walk over a term that is tested. It keeps its own stack, as terms and lists may be of any depth.

use stratego_term::{Symbol, Term, View};

use super::memo::Memo;
use super::signature::{Signature, TypeId};

pub(super) struct Tester {
    pub signature: Signature,
    pub verdicts: Memo<TypeId, bool>,
}

/// A node that is being tested against one declaration of its constructor after another.
struct Frame {
    term: Term,
    symbol: Symbol,
    wanted: TypeId,
    declaration: usize,
    /// Those before it have the types that the declaration gives them.
    child: usize,
}

impl Tester {
    pub fn new(signature: Signature) -> Tester {
        Tester { signature, verdicts: Memo::default() }
    }

    pub fn has_type(&mut self, term: Term, wanted: TypeId) -> bool {
        let mut frame = match self.begin(term, wanted) {
            Ok(verdict) => return verdict,
            Err(frame) => frame,
        };
        let mut above = Vec::new();
        loop {
            let declarations = &self.signature.forms(frame.wanted).nodes[&frame.symbol];
            let next = declarations.get(frame.declaration).map(|children| children.get(frame.child).copied());
            let verdict = if let Some(Some(child_type)) = next {
                match self.begin(frame.term.fields()[frame.child], child_type) {
                    Ok(verdict) => verdict,
                    Err(child) => {
                        above.push(std::mem::replace(&mut frame, child));
                        continue;
                    }
                }
            } else {
                // Either the children or the declarations have run out.
                let verdict = self.verdicts.insert(frame.term, frame.wanted, next.is_some());
                let Some(parent) = above.pop() else { return verdict };
                frame = parent;
                verdict
            };
            (frame.declaration, frame.child) =
                if verdict { (frame.declaration, frame.child + 1) } else { (frame.declaration + 1, 0) };
        }
    }

    /// The verdict, if it takes no look at the children.
    fn begin(&mut self, term: Term, wanted: TypeId) -> Result<bool, Frame> {
        let forms = self.signature.forms(wanted);
        let symbol = match outermost(term) {
            _ if forms.is_any || forms.has_all_lists && term.is_list() => return Ok(true),
            Outermost::Primitive(primitive) => return Ok(forms.primitives[primitive]),
            Outermost::Node(symbol) => symbol,
        };
        match forms.nodes.contains_key(&symbol) {
            true if !term.fields().is_empty() => {
                self.verdicts.get(term, wanted).ok_or(Frame { term, symbol, wanted, declaration: 0, child: 0 })
            }
            is_declared => Ok(is_declared),
        }
    }
}

pub(super) enum Outermost {
    /// A place in [`super::signature::PRIMITIVES`].
    Primitive(usize),
    /// An application, or a list cell.
    Node(Symbol),
}

pub(super) fn outermost(term: Term) -> Outermost {
    match term.view() {
        View::Int(_) => Outermost::Primitive(0),
        View::Real(_) => Outermost::Primitive(1),
        View::String(_) => Outermost::Primitive(2),
        View::Opaque => Outermost::Primitive(3),
        View::List(_) => Outermost::Node(if term.is_nil() { Symbol::NIL } else { Symbol::CONS }),
        View::Appl(symbol, _) => Outermost::Node(symbol),
    }
}
