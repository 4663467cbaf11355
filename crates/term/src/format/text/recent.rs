//! Shares equal subterms while a text is read, so that a tree which repeats itself stays small.
//!
//! Children are read before their parent, and are shared already. So in `F(G(1), G(1))` the second `G` is found by its
//! symbol and the addresses of its children, without a structural comparison.

use crate::hash::{SPREAD, hash_bytes};
use crate::{Heap, Symbol, Term};

const PLACES: usize = 1 << 14;
/// A term with fewer nodes is not worth the table.
const UNSHARED_NODES: usize = 4096;

/// A term that finds its place taken replaces the one there. It must not outlive a collection.
#[derive(Default)]
pub(super) struct RecentTerms {
    /// Each with its hash, which spares most looks at the term.
    places: Vec<(u64, Term)>,
    unshared: usize,
}

impl RecentTerms {
    #[inline(always)]
    pub(super) fn appl(&mut self, heap: &mut Heap, symbol: Symbol, children: &[Term]) -> Term {
        self.node(symbol, children, || heap.appl(symbol, children))
    }

    #[inline]
    pub(super) fn list(&mut self, heap: &mut Heap, elements: &[Term]) -> Term {
        elements
            .iter()
            .rfold(Term::nil(), |tail, &head| self.node(Symbol::CONS, &[head, tail], || heap.cons(head, tail)))
    }

    #[inline(always)]
    pub(super) fn string(&mut self, heap: &mut Heap, text: &str) -> Term {
        // The heap shares these itself.
        if text.len() <= 8 {
            return heap.string(text);
        }
        self.find_or_make(hash_bytes(text.as_bytes()), |known| known.as_str() == Some(text), || heap.string(text))
    }

    #[inline(always)]
    fn node(&mut self, symbol: Symbol, fields: &[Term], make: impl FnOnce() -> Term) -> Term {
        let mix = |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(SPREAD);
        let hash = fields.iter().fold(mix(0, symbol.bits().into()), |hash, field| mix(hash, field.identity()));
        let is_same = |known: Term| known.has_head(symbol) && known.fields().iter().zip(fields).all(|(a, b)| a.is(*b));
        self.find_or_make(hash, |known| is_same(known) && known.fields().len() == fields.len(), make)
    }

    #[inline(always)]
    fn find_or_make(&mut self, hash: u64, is_same: impl FnOnce(Term) -> bool, make: impl FnOnce() -> Term) -> Term {
        let Some(place) = self.places.get_mut((hash >> (64 - PLACES.ilog2())) as usize) else {
            self.unshared += 1;
            if self.unshared == UNSHARED_NODES {
                self.places = vec![(0, Term::ZERO); PLACES];
            }
            return make();
        };
        if place.0 != hash || !is_same(place.1) {
            *place = (hash, make());
        }
        place.1
    }
}

#[test]
fn a_large_text_shares_equal_subterms_and_no_others() {
    let element = |index: usize| format!("F([{},\"a long string\"],G(1){})", index % 7, ["", "{A}"][index % 5 / 4]);
    let text = format!("[{}]", (0..5000).map(element).collect::<Vec<_>>().join(","));
    let mut heap = Heap::new();
    let term = crate::read_term(&mut heap, text.as_bytes()).unwrap();
    assert_eq!(term.to_string(), text);
    let elements = term.to_vec().unwrap();
    let late = &elements[4000..];
    assert!(late.iter().zip(&late[35..]).filter(|(a, b)| a.is(**b)).count() > 600);
}
