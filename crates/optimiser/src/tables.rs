//! What instructions refer to by number, each entered once.

use std::hash::Hash;
use std::sync::Arc;

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexSet;
use stratego_bytecode::{ConstructorId, PrimitiveId, RuleId, SiteId};
use stratego_core::{Constructor, DefinitionId, Literal, Name, Position};
use stratego_term::{FlatBuilder, FlatNode, FlatTerm, NodeId};

pub(crate) type Set<T> = IndexSet<T, FxBuildHasher>;
pub(crate) type Map<K, V> = FxHashMap<K, V>;

pub(crate) const NIL: ConstructorId = ConstructorId(0);
pub(crate) const CONS: ConstructorId = ConstructorId(1);
const FIRST_NAMED: u32 = 2;

#[derive(Default)]
pub(crate) struct Tables {
    constructors: Set<(Constructor, usize)>,
    pub(crate) constants: FlatBuilder,
    /// By address. Each term is kept, so that no other gets its address.
    data: Map<*const FlatTerm, (Arc<FlatTerm>, NodeId)>,
    pub(crate) primitives: Set<(Name, usize)>,
    pub(crate) rules: Set<Name>,
    pub(crate) sites: Set<SiteKey>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SiteKey {
    pub(crate) at: Position,
    pub(crate) owner: DefinitionId,
    pub(crate) inlined_at: Option<SiteId>,
}

impl Tables {
    pub(crate) fn constructor(&mut self, constructor: &Constructor, arity: usize) -> ConstructorId {
        ConstructorId(FIRST_NAMED + intern(&mut self.constructors, (constructor.clone(), arity)))
    }

    /// `None` for the constructors of lists.
    pub(crate) fn named(&self, id: ConstructorId) -> Option<&(Constructor, usize)> {
        self.constructors.get_index(id.0.checked_sub(FIRST_NAMED)? as usize)
    }

    pub(crate) fn arity(&self, id: ConstructorId) -> usize {
        self.named(id).map_or(if id == CONS { 2 } else { 0 }, |&(_, arity)| arity)
    }

    pub(crate) fn is_tuple(&self, id: ConstructorId) -> bool {
        self.named(id).is_some_and(|(constructor, _)| constructor.name.is_empty() && !constructor.quoted)
    }

    pub(crate) fn literal(&mut self, literal: &Literal) -> NodeId {
        self.constants.add(match literal {
            Literal::Int(value) => FlatNode::Int(*value),
            Literal::Real(bits) => FlatNode::Real(*bits),
            Literal::String(text) => FlatNode::String(text.clone()),
        })
    }

    /// Inlining may bring up one large term many times, as every cast does with the program's signature.
    pub(crate) fn data(&mut self, term: &Arc<FlatTerm>) -> NodeId {
        self.data.entry(Arc::as_ptr(term)).or_insert_with(|| (term.clone(), self.constants.add_flat(term))).1
    }

    /// For a list cell, the second child must be a list.
    pub(crate) fn ground_term(&mut self, constructor: ConstructorId, children: Vec<NodeId>) -> NodeId {
        let node = match (self.named(constructor), children.as_slice()) {
            (Some((Constructor { name, quoted }, _)), _) => {
                FlatNode::Appl { name: name.clone(), quoted: *quoted, children }
            }
            (None, &[head, tail]) => FlatNode::Cons(head, tail),
            (None, _) => FlatNode::Nil,
        };
        self.constants.add(node)
    }

    pub(crate) fn primitive(&mut self, name: &str, arity: usize) -> PrimitiveId {
        PrimitiveId(intern(&mut self.primitives, (name.into(), arity)))
    }

    pub(crate) fn rule(&mut self, name: &Name) -> RuleId {
        RuleId(intern(&mut self.rules, name.clone()))
    }

    pub(crate) fn site(&mut self, key: SiteKey) -> SiteId {
        SiteId(intern(&mut self.sites, key))
    }
}

/// The item's number in the set.
pub(crate) fn intern<T: Hash + Eq>(set: &mut Set<T>, item: T) -> u32 {
    set.insert_full(item).0 as u32
}

/// Compares and hashes a part of the program by where it is.
pub(crate) struct ByAddress<'p, T: ?Sized>(pub(crate) &'p T);

impl<T: ?Sized> Clone for ByAddress<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for ByAddress<'_, T> {}

impl<T: ?Sized> PartialEq for ByAddress<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T: ?Sized> Eq for ByAddress<'_, T> {}

impl<T: ?Sized> Hash for ByAddress<'_, T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        // Aligned addresses have no information in their low bits, which a multiplicative hash would keep.
        state.write_usize(std::ptr::from_ref(self.0).addr() >> 3);
    }
}
