//! What a rule set records about its open layers, apart from its scopes: change sets, and handles.

use stratego_term::{Term, TermMap, Trace, Tracer};

use super::entry::{Depth, Entry};

#[derive(Clone)]
pub(super) struct ChangeSet {
    pub(super) kind: ChangeSetKind,
    /// The innermost scope at the start. Scopes opened later are closed before the end, so writes to them need no
    /// record.
    pub(super) depth: Depth,
    /// What each key that has been written had at the start.
    pub(super) replaced: TermMap<Option<Entry>>,
    pub(super) first_label: usize,
    /// Whether the analysed program has jumped away, so that the present state reaches nothing.
    pub(super) jumped: bool,
}

#[derive(Clone)]
pub(super) enum ChangeSetKind {
    Transaction,
    FirstBranch,
    SecondBranch {
        first: Changes,
    },
    /// A loop or a labelled block, which `break` leaves.
    Block(Target),
    /// One round of a loop, which `continue` leaves.
    Round(Target),
    Try(Box<TryBlock>),
    CatchClause,
}

/// A state, as it differs from that at the start of some change set.
#[derive(Clone, Default)]
pub(super) struct Changes {
    pub(super) entries: TermMap<Option<Entry>>,
    pub(super) labels: Vec<Term>,
    pub(super) jumped: bool,
}

/// A place among the open change sets, counted from the outermost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Level(pub(super) usize);

/// Where jumps lead.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) label: Option<Term>,
    pub(super) incoming: Vec<Changes>,
}

/// All its states are changes to that at the start of the block.
#[derive(Clone)]
pub(super) struct TryBlock {
    pub(super) clauses: Vec<CatchClause>,
    pub(super) clauses_begun: usize,
    /// The states at the ends of the catch clauses.
    pub(super) ends: Vec<Changes>,
    pub(super) finally: Finally,
    /// The states thrown past the block, which wait for its `finally`, and where they are going.
    pub(super) escaping: Vec<Changes>,
    pub(super) destinations: Vec<CatchId>,
}

#[derive(Clone)]
pub(super) struct CatchClause {
    pub(super) tag: Term,
    pub(super) thrown: Vec<Changes>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Finally {
    Absent,
    Due,
    Begun {
        /// Whether only exceptions lead here.
        rethrows: bool,
    },
}

/// A catch clause of an open block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct CatchId {
    pub(crate) block: usize,
    pub(crate) clause: usize,
}

/// The handles on a set's open layers, outermost first, each with the number of layers up to its own.
#[derive(Clone, Default)]
pub(super) struct Handles(pub(super) Vec<(usize, Term)>);

impl Handles {
    /// Forgets the handles on layers that have been closed.
    #[inline]
    pub(super) fn keep(&mut self, open_layers: usize) {
        self.0.pop_if(|(layers, _)| *layers > open_layers);
    }

    pub(super) fn root(&self) -> Option<Term> {
        self.0.first().map(|&(_, root)| root)
    }

    /// The last handle, if it is on this layer.
    pub(super) fn at(&self, layer: usize) -> Option<Term> {
        self.0.last().filter(|(layers, _)| *layers == layer).map(|&(_, handle)| handle)
    }

    pub(super) fn layers_up_to(&self, handle: Term) -> Option<usize> {
        self.0.iter().rfind(|(_, own)| own.foreign_serial() == handle.foreign_serial()).map(|&(layers, _)| layers)
    }
}

impl Trace for ChangeSet {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.kind.trace(tracer);
        self.replaced.trace(tracer);
    }
}

impl Trace for ChangeSetKind {
    fn trace(&mut self, tracer: &mut Tracer) {
        match self {
            ChangeSetKind::Transaction | ChangeSetKind::FirstBranch | ChangeSetKind::CatchClause => {}
            ChangeSetKind::SecondBranch { first } => first.trace(tracer),
            ChangeSetKind::Block(target) | ChangeSetKind::Round(target) => target.trace(tracer),
            ChangeSetKind::Try(block) => block.trace(tracer),
        }
    }
}

impl Trace for Changes {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.entries.trace(tracer);
        self.labels.trace(tracer);
    }
}

impl Trace for Target {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.label.trace(tracer);
        self.incoming.trace(tracer);
    }
}

impl Trace for TryBlock {
    fn trace(&mut self, tracer: &mut Tracer) {
        for clause in &mut self.clauses {
            tracer.visit(&mut clause.tag);
            clause.thrown.trace(tracer);
        }
        self.ends.trace(tracer);
        self.escaping.trace(tracer);
    }
}

impl Trace for Handles {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.0.iter_mut().for_each(|(_, handle)| tracer.visit(handle));
    }
}
