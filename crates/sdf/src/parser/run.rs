//! The state of one parse. The sibling modules each add the methods for one job to [`Run`].

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::ops::Range;

use super::agenda::{Reductions, Shift};
use super::caches::{CountsByPhrase, DeadEnds, Derivations, Extents, Scans};
use super::options::Filters;
use super::stack::{NodeId, Stack};
use crate::Grammar;
use crate::grammar::{ProductionId, SymbolId};
use crate::table::{Analysis, ContextId, Scanner, Table, TokenId};
use crate::tree::{Child, Forest};

/// A table, with the buffers that runs over it reuse.
pub(super) struct Engine {
    pub table: Table,
    buffers: Buffers,
}

#[derive(Default)]
pub(super) struct Buffers {
    pub stack: Stack,
    pub reductions: Reductions,
    pub scans: Scans,
    pub derivations: Derivations,
    pub dead_ends: DeadEnds,
    pub counts: CountsByPhrase,
    pub extents: Extents,
    pub shifts: BinaryHeap<Reverse<Shift>>,
    /// The tokens that may start at this offset.
    pub candidates: Vec<TokenId>,
    /// For each state, the node that it was last given.
    pub nodes: Vec<NodeId>,
}

/// What a run shares with those that it starts to parse single tokens.
pub(super) struct Environment<'a> {
    pub grammar: &'a Grammar,
    pub analysis: &'a Analysis,
    pub filters: Filters,
    pub input: &'a [u8],
    pub scanner: &'a mut Scanner,
    pub forest: &'a mut Forest,
    /// The engine that parses tokens, unless this is it.
    pub byte_engine: Option<&'a mut Engine>,
}

pub(super) struct Run<'a> {
    pub table: &'a mut Table,
    pub buffers: &'a mut Buffers,
    pub environment: Environment<'a>,
    pub root: ContextId,
    pub start: usize,
    pub offset: usize,
    /// The first of the nodes at this offset.
    pub first_node: NodeId,
    /// The trees of the root, by rising end.
    pub accepted: Vec<Child>,
    /// Present in a run that is to explain a syntax error.
    pub error_trace: Option<ErrorTrace>,
    /// The last phrase that a layout constraint removed.
    pub broken_constraint: Option<(ProductionId, Range<usize>)>,
}

impl Engine {
    pub fn new(table: Table) -> Engine {
        Engine { table, buffers: Buffers::default() }
    }

    pub fn start<'a>(&'a mut self, environment: Environment<'a>, root: ContextId, start: usize) -> Run<'a> {
        let Engine { table, buffers } = self;
        buffers.stack.clear();
        buffers.shifts.clear();
        buffers.reductions.clear();
        buffers.counts.clear();
        buffers.extents = Extents::default();
        buffers.dead_ends.forget();
        buffers.scans.reset(table.rules.tokens.len());
        Run {
            table,
            buffers,
            environment,
            root,
            start,
            offset: start,
            first_node: NodeId(0),
            accepted: Vec::new(),
            error_trace: None,
            broken_constraint: None,
        }
    }
}

/// How many bytes before the end of the first run the second stops looking ahead.
const MARGIN: usize = 32;

/// What a run tried near a syntax error.
pub(super) struct ErrorTrace {
    pub from: usize,
    pub expected: BTreeMap<usize, BTreeSet<SymbolId>>,
    /// The reach, the start and the token of the scan that got furthest.
    pub furthest: Option<(usize, usize, TokenId)>,
}

impl ErrorTrace {
    pub fn near(offset: usize) -> ErrorTrace {
        ErrorTrace { from: offset.saturating_sub(MARGIN), expected: BTreeMap::new(), furthest: None }
    }
}
