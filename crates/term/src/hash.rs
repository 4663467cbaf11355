//! Structural hashes, cached in the header so that a shared subterm is hashed once.

use std::hash::{Hash, Hasher};

use crate::heap::Header;
use crate::{Symbol, Term};

pub(crate) const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
const MASK: u32 = (1 << Header::HASH_BITS) - 1;

impl Term {
    /// Equal for equal terms, and the same in every run. All of its bits are usable.
    #[inline]
    pub fn hash_code(self) -> u64 {
        let mixed = match self.as_plain_int() {
            Some(value) => value as u64,
            None => u64::from(self.known_hash().unwrap_or_else(|| compute(self))),
        }
        .wrapping_mul(SPREAD);
        mixed ^ mixed >> 32
    }

    #[inline]
    fn known_hash(self) -> Option<u32> {
        match self.as_plain_int() {
            Some(value) => Some(finish(value as u64)),
            None => Some(self.cached_hash()).filter(|&hash| hash != 0),
        }
    }
}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash_code());
    }
}

fn compute(term: Term) -> u32 {
    hash_over_known_fields(term).unwrap_or_else(|| compute_deep(term))
}

/// Serves for a key that was just built from parts that have been keys before.
#[inline]
fn hash_over_known_fields(term: Term) -> Option<u32> {
    let (symbol, fields) = term.as_appl().filter(|_| !term.is_annotated())?;
    let own = finish(symbol.name_hash());
    let hash = fields.iter().try_fold(own, |hash, field| Some(combine(hash, field.known_hash()?)))?.max(1);
    term.cache_hash(hash);
    Some(hash)
}

#[inline(never)]
fn compute_deep(root: Term) -> u32 {
    let mut waiting = Vec::new();
    let mut term = root;
    loop {
        match hash_node(term, 2, &mut waiting) {
            Some(hash) if waiting.is_empty() => return hash,
            _ => term = waiting.pop().unwrap_or(root),
        }
    }
}

/// Hashes a node if its parts are hashed, or lie within `reach` levels. Otherwise queues it, under those parts.
fn hash_node(term: Term, reach: u8, waiting: &mut Vec<Term>) -> Option<u32> {
    if let Some(hash) = term.known_hash() {
        return Some(hash);
    }
    let annotations = term.is_annotated().then(|| term.annotations());
    let mut hash = Some(finish(own_hash(term)));
    let content = term.unsealed();
    for &part in content.as_ref().map_or(term.fields(), std::slice::from_ref).iter().chain(&annotations) {
        let first_to_wait = waiting.len();
        let part_hash = part.known_hash().or_else(|| match reach {
            0 => {
                waiting.push(part);
                None
            }
            _ => hash_node(part, reach - 1, waiting),
        });
        if hash.is_some() && part_hash.is_none() {
            waiting.insert(first_to_wait, term);
        }
        hash = hash.zip(part_hash).map(|(hash, part)| combine(hash, part));
    }
    let hash = hash?.max(1);
    term.cache_hash(hash);
    Some(hash)
}

#[inline]
fn own_hash(term: Term) -> u64 {
    match term.head() {
        Some(Symbol::STRING) => hash_bytes(term.as_str().unwrap_or_default().as_bytes()),
        Some(kind @ (Symbol::REAL | Symbol::BOXED_INT)) => term.data(kind).unwrap_or_default(),
        Some(Symbol::FOREIGN) => term.foreign_serial().map_or(0, u64::from),
        symbol => symbol.map_or(0, Symbol::name_hash),
    }
}

/// A bijection in either argument, so that long lists and chains do not fall into a short cycle of hashes.
#[inline]
fn combine(hash: u32, part: u32) -> u32 {
    let mut mixed = hash.wrapping_mul(0x02c1_b3c5).wrapping_add(part) & MASK;
    mixed = (mixed ^ mixed >> 14).wrapping_mul(0x05eb_ca6b) & MASK;
    mixed ^ mixed >> 13
}

/// Narrows a hash to what a header holds; never 0.
#[inline]
pub(crate) const fn finish(hash: u64) -> u32 {
    let narrow = ((hash ^ hash >> 32).wrapping_mul(SPREAD) >> (64 - Header::HASH_BITS)) as u32;
    if narrow == 0 { 1 } else { narrow }
}

#[inline]
pub(crate) fn hash_bytes(bytes: &[u8]) -> u64 {
    let step = |hash: u64, word: u64| {
        let mixed = (hash ^ word).wrapping_mul(SPREAD);
        mixed ^ mixed >> 29
    };
    let (words, rest) = bytes.as_chunks();
    let hash = words.iter().fold(bytes.len() as u64, |hash, &word| step(hash, u64::from_le_bytes(word)));
    step(hash, rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte)))
}
