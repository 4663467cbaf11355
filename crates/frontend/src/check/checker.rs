//! The state of the walk over one definition. The other files of this folder add its methods.

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, Span};
use stratego_syntax::tree::{Name, Text};

use super::flow::{Flow, Mark};
use super::higher_order::ParameterUses;
use super::sorts::SortFacts;
use crate::resolve::tree::{Definition, LocalId, Locals, Program, VarId};
use crate::resolve::{Suggestions, View};

pub(super) struct Checker<'a> {
    pub view: &'a View<'a>,
    pub program: &'a Program,
    pub keep_bindings: bool,
    pub sorts: SortFacts<'a>,
    pub suggestions: Suggestions,
    pub parameters: ParameterUses,
    pub diagnostics: Vec<Diagnostic>,
    pub current: Current<'a>,
}

/// What is known at one point of a top-level definition.
pub(super) struct Current<'a> {
    pub locals: &'a Locals,
    pub has_errors: bool,
    pub has_gaps: bool,
    pub flow: Flow,
    /// By [`VarId`].
    pub uses: Vec<Uses>,
    pub scope_depth: usize,
    /// How many strategy arguments and local definitions enclose this point.
    pub closure_depth: u32,
    /// How many patterns have been met, so that each has a number.
    pub patterns: u32,
    /// Where each name was last bound, in whatever scope.
    pub bindings_by_name: FxHashMap<Text, Span>,
    /// The local definitions around this point, so that a call of one is recursive: where each started, and within
    /// how many scopes.
    pub open_locals: FxHashMap<LocalId, (Mark, usize)>,
    /// For each finished local definition, a variable from outside that it binds.
    pub bound_by_local: FxHashMap<LocalId, (VarId, Span)>,
    /// The variables whose scopes have ended with one match and no use, and those that ended unbound.
    pub used_once: Vec<VarId>,
    pub unbound: Vec<VarId>,
}

/// What has been seen of one variable.
#[derive(Clone, Default)]
pub(super) struct Uses {
    /// The depths at its declaration.
    pub scope_depth: usize,
    pub closure_depth: u32,
    pub first_bound: Option<Span>,
    /// The number of the pattern that first bound it.
    pub pattern: u32,
    pub matches: u32,
    pub other_uses: u32,
    pub early_read: Option<EarlyRead>,
    pub has_warning: bool,
}

/// A use of a variable that nothing before it can have bound.
#[derive(Clone, Copy)]
pub(super) struct EarlyRead {
    pub at: Span,
    /// It stands in a closure, which may run after a later match.
    pub is_deferred: bool,
    pub is_bound_in_other_branch: bool,
    /// It is a context variable of a dynamic rule.
    pub is_capture: bool,
}

static NO_LOCALS: Locals = Locals { variables: Vec::new(), strategies: Vec::new() };

impl<'a> Checker<'a> {
    pub fn new(view: &'a View<'a>, program: &'a Program, sorts: SortFacts<'a>, keep_bindings: bool) -> Checker<'a> {
        let (suggestions, current) = (Suggestions::default(), Current::new(&NO_LOCALS));
        Checker {
            view,
            program,
            keep_bindings,
            sorts,
            suggestions,
            parameters: ParameterUses::default(),
            diagnostics: Vec::new(),
            current,
        }
    }

    /// Gives whether the definition has errors, those of resolution included.
    pub fn definition(&mut self, definition: &'a Definition) -> bool {
        let (has_errors, has_gaps) = (definition.problems.has_errors, definition.problems.has_gaps);
        self.current = Current { has_errors, has_gaps, ..Current::new(&definition.locals) };
        self.parameters.start_definition();
        definition.clause.iter().for_each(|clause| self.clause(clause, None));
        self.report_single_uses();
        self.current.has_errors
    }

    pub fn name(&self, variable: VarId) -> &'a Name {
        &self.current.locals.variables[variable.index()]
    }

    pub fn uses(&mut self, variable: VarId) -> &mut Uses {
        &mut self.current.uses[variable.index()]
    }

    /// Checks something that runs at another time than it stands at, any number of times.
    pub fn deferred(&mut self, check: impl FnOnce(&mut Self)) {
        let was_dead = self.current.flow.is_dead;
        self.current.closure_depth += 1;
        check(self);
        self.current.closure_depth -= 1;
        // Its failure says nothing about what follows.
        self.current.flow.is_dead = was_dead;
    }

    /// Each alternative starts from the bindings before the choice.
    pub fn choice<B>(
        &mut self,
        branches: impl IntoIterator<Item = B>,
        mut branch: impl FnMut(&mut Self, B),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let mut alternatives = self.current.flow.alternatives();
        for written in branches {
            branch(self, written);
            self.current.flow.end_alternative(&mut alternatives);
        }
        otherwise(self);
        self.current.flow.join(alternatives);
    }
}

impl<'a> Current<'a> {
    fn new(locals: &'a Locals) -> Current<'a> {
        Current {
            locals,
            has_errors: false,
            has_gaps: false,
            flow: Flow::new(locals.variables.len()),
            uses: vec![Uses::default(); locals.variables.len()],
            scope_depth: 0,
            closure_depth: 0,
            patterns: 0,
            bindings_by_name: FxHashMap::default(),
            open_locals: FxHashMap::default(),
            bound_by_local: FxHashMap::default(),
            used_once: Vec::new(),
            unbound: Vec::new(),
        }
    }
}
