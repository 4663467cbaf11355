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
            Some(value) => Some(narrow_hash(value as u64)),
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

/// Most keys were just built from parts that have been keys before, and need no traversal.
fn compute(term: Term) -> u32 {
    let plain = term.as_appl().filter(|_| !term.has_trailer());
    plain
        .and_then(|(symbol, fields)| hash_node(term, symbol.name_hash(), fields.iter().map(|field| field.known_hash())))
        .unwrap_or_else(|| compute_deep(term))
}

#[inline(never)]
fn compute_deep(root: Term) -> u32 {
    let mut waiting = Vec::new();
    let mut term = root;
    loop {
        match hash_to_depth(term, 2, &mut waiting) {
            Some(hash) if waiting.is_empty() => return hash,
            _ => term = waiting.pop().unwrap_or(root),
        }
    }
}

/// Hashes a node if its parts are hashed, or lie within `depth` levels. Otherwise queues it, under those parts.
fn hash_to_depth(term: Term, depth: u8, waiting: &mut Vec<Term>) -> Option<u32> {
    if let Some(hash) = term.known_hash() {
        return Some(hash);
    }
    let (content, annotations) = (term.unsealed(), term.is_annotated().then(|| term.annotations()));
    let parts = content.as_ref().map_or(term.fields(), std::slice::from_ref).iter().chain(&annotations);
    let first_to_wait = waiting.len();
    let part_hashes = parts.map(|&part| {
        part.known_hash().or_else(|| match depth {
            0 => {
                waiting.push(part);
                None
            }
            _ => hash_to_depth(part, depth - 1, waiting),
        })
    });
    let hash = hash_node(term, own_hash(term), part_hashes);
    if hash.is_none() {
        waiting.insert(first_to_wait, term);
    }
    hash
}

/// Computes and caches the hash of a node, if all its parts have one. It asks for every part even so, which lets the
/// caller queue all that are missing in one pass.
#[inline(always)]
fn hash_node(term: Term, own: u64, part_hashes: impl Iterator<Item = Option<u32>>) -> Option<u32> {
    let mut hash = Some(narrow_hash(own));
    for part in part_hashes {
        hash = hash.zip(part).map(|(hash, part)| combine(hash, part));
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
pub(crate) const fn narrow_hash(hash: u64) -> u32 {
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
