//! What a run remembers, so as not to compute it twice.

use std::ops::Range;

use fxhash::{FxBuildHasher, FxHashMap, FxHashSet};
use indexmap::IndexSet;

use super::stack::NodeId;
use crate::grammar::SymbolId;
use crate::table::{ContextId, RuleId, Scan, TokenId};
use crate::tree::{Child, Phrase};

/// For each token, the last place where it was looked for, and the result.
#[derive(Default)]
pub(super) struct Scans(Vec<(usize, Scan)>);

const NOWHERE: usize = usize::MAX;

impl Scans {
    pub fn reset(&mut self, tokens: usize) {
        self.0.resize_with(tokens, Default::default);
        self.0.iter_mut().for_each(|(start, _)| *start = NOWHERE);
    }

    #[inline]
    pub fn at(&mut self, token: TokenId, start: usize, fill: impl FnOnce(&mut Scan)) -> &Scan {
        let (scanned_at, scan) = &mut self.0[token];
        if *scanned_at != start {
            *scanned_at = start;
            fill(scan);
        }
        scan
    }

    #[inline]
    pub fn latest(&self, token: TokenId) -> &Scan {
        &self.0[token].1
    }
}

pub(super) type Known = FxHashMap<(ContextId, Range<usize>), Option<Child>>;

/// The trees that were derived from the grammar at this offset.
#[derive(Default)]
pub(super) struct Derivations {
    pub known: Known,
    /// The trees of ambiguous tokens. All stacks must get the same one, or it would count as another reading.
    pub tokens: FxHashMap<Phrase, Child>,
    /// The symbols in cycles that are being derived.
    pub open: Vec<(SymbolId, Range<usize>)>,
    pub steps: usize,
    pub shared_in_cycle: Known,
}

impl Derivations {
    #[inline]
    pub fn clear(&mut self) {
        if !self.known.is_empty() || !self.tokens.is_empty() {
            self.known.clear();
            self.tokens.clear();
        }
    }
}

pub(super) type CountsByPhrase = FxHashMap<Phrase, Counts>;

/// What the heuristic filters count in a tree. A `prefer` or an `avoid` below another is not counted.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub prefers: usize,
    pub avoids: usize,
    pub injections: usize,
}

/// Runs up to this length at one offset are not worth remembering.
pub(super) const SHORT_RUN: usize = 16;

/// The reductions that are known to lead nowhere.
#[derive(Default)]
pub(super) struct DeadEnds {
    /// A reduction, and the index of what was ahead of it.
    pub known: FxHashSet<(NodeId, RuleId, usize)>,
    /// The tokens that are next, and those that are next after layout.
    pub lookaheads: IndexSet<[Vec<Option<TokenId>>; 2], FxBuildHasher>,
    pub ahead: Option<usize>,
    pub run_length: usize,
    /// The reductions at this offset since anything came of one.
    pub without_effect: Vec<(NodeId, RuleId, usize)>,
}

impl DeadEnds {
    /// For when nodes get other numbers.
    pub fn forget(&mut self) {
        self.known.clear();
        self.without_effect.clear();
    }

    /// Says that the reductions so far have had an effect, or met a test that looks at more than the tokens ahead.
    #[inline]
    pub fn note_progress(&mut self) {
        self.without_effect.clear();
    }

    #[inline]
    pub fn finish_offset(&mut self) {
        if self.run_length > SHORT_RUN {
            self.known.extend(self.without_effect.drain(..));
            self.ahead = None;
        }
        self.run_length = 0;
    }
}

/// Where the tokens of phrases are, for layout constraints.
#[derive(Default)]
pub(super) struct Extents {
    pub known: FxHashMap<Child, Option<Extent>>,
    /// The line and the column of each byte. Empty until a constraint is checked.
    points: Vec<Point>,
}

/// The positions that [`crate::grammar::Selector`] names.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub first: Point,
    pub last: Point,
    pub left: Option<Point>,
    pub right: Option<Point>,
}

/// Both count from 1.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub line: u32,
    pub column: u32,
}

impl Extents {
    pub fn index(&mut self, input: &[u8]) {
        const TAB_STOP: u32 = 8;
        if !self.points.is_empty() {
            return;
        }
        let mut point = Point { line: 1, column: 1 };
        for (offset, &byte) in input.iter().enumerate() {
            self.points.push(point);
            point = match (byte, input.get(offset + 1)) {
                (b'\r', Some(b'\n')) | (_, Some(0x80..=0xBF)) => point,
                (b'\n' | b'\r', _) => Point { line: point.line + 1, column: 1 },
                (b'\t', _) => Point { column: (point.column | (TAB_STOP - 1)).saturating_add(1), ..point },
                _ => Point { column: point.column.saturating_add(1), ..point },
            };
        }
    }

    pub fn point(&self, offset: usize) -> Point {
        self.points[offset]
    }
}
