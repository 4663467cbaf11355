//! The term variables and local strategies that are in scope at one point of a definition.

use std::mem;

use fxhash::FxHashMap;
use stratego_syntax::tree::{Name, Text};

use super::tree::{LocalId, Locals, VarId};

#[derive(Default)]
pub(super) struct Scopes {
    pub locals: Locals,
    /// By [`VarId`].
    facts: Vec<VariableFacts>,
    visible: Visible,
    /// In `extend` and `override`, the parameters that a bare `proceed` passes on.
    pub proceed: Option<(Vec<LocalId>, Vec<VarId>)>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct VariableFacts {
    /// False for a variable that no scope declares, as it stands only in a label or a value in `rules(..)`.
    pub is_declared: bool,
    /// Whether it has stood in a pattern or a parameter list so far.
    pub is_matched: bool,
    pub is_built: bool,
}

#[derive(Default)]
pub(super) struct Visible {
    /// For each name, its variables from the outermost to the innermost.
    variables: FxHashMap<Text, Vec<VarId>>,
    /// The variables of each open scope.
    open: Vec<Vec<VarId>>,
    /// For each name, the scopes that declare it, innermost last, and in each its meanings of different arities.
    strategies: FxHashMap<Text, Vec<Vec<LocalStrategy>>>,
}

#[derive(Clone, Copy)]
pub(super) struct LocalStrategy {
    pub id: LocalId,
    /// `None` for a parameter without a type.
    pub arities: Option<(u32, u32)>,
    pub is_parameter: bool,
}

impl Scopes {
    pub fn variable(&self, name: &str) -> Option<VarId> {
        self.visible.variables.get(name)?.last().copied()
    }

    pub fn facts(&mut self, variable: VarId) -> &mut VariableFacts {
        &mut self.facts[variable.index()]
    }

    pub fn open(&mut self) {
        self.visible.open.push(Vec::new());
    }

    /// Gives the variables that the innermost scope declared.
    pub fn close(&mut self) -> Vec<VarId> {
        let closed = self.visible.open.pop().unwrap_or_default();
        for variable in &closed {
            self.visible.variables.get_mut(&self.locals.variables[variable.index()].text).and_then(Vec::pop);
        }
        closed
    }

    pub fn is_in_innermost_scope(&self, name: &str) -> bool {
        // Variables are numbered in the order of their declarations.
        let first = self.visible.open.last().and_then(|scope| scope.first());
        self.variable(name)
            .zip(first)
            .is_some_and(|(found, first)| found.0 >= first.0 && self.facts[found.index()].is_declared)
    }

    /// Adds a variable to the innermost scope.
    pub fn declare(&mut self, name: &Name) -> VarId {
        self.add(name, self.visible.open.len() - 1, VariableFacts { is_declared: true, ..VariableFacts::default() })
    }

    /// Adds a variable that has turned up without a declaration to the outermost scope.
    pub fn add_undeclared(&mut self, name: &Name) -> VarId {
        self.add(name, 0, VariableFacts::default())
    }

    fn add(&mut self, name: &Name, scope: usize, facts: VariableFacts) -> VarId {
        let id = VarId(self.facts.len() as u32);
        self.facts.push(facts);
        self.locals.variables.push(name.clone());
        self.visible.variables.entry(name.text.clone()).or_default().push(id);
        self.visible.open[scope].push(id);
        id
    }

    /// The meanings of a name in the innermost scope that has it. A local name hides all others, whatever their arities.
    pub fn strategies(&self, name: &str) -> &[LocalStrategy] {
        self.visible.strategies.get(name).and_then(|scopes| scopes.last()).map_or(&[], Vec::as_slice)
    }

    /// The declaration of each local strategy in scope.
    pub fn strategy_names(&self) -> impl Iterator<Item = &Name> {
        let innermost = self.visible.strategies.values().filter_map(|scopes| scopes.last()?.first());
        innermost.map(|local| self.strategy_name(local.id))
    }

    pub fn strategy_name(&self, local: LocalId) -> &Name {
        &self.locals.strategies[local.index()]
    }

    pub fn new_strategy(&mut self, name: &Name) -> LocalId {
        self.locals.strategies.push(name.clone());
        LocalId(self.locals.strategies.len() as u32 - 1)
    }

    pub fn declare_strategy(&mut self, name: &Text, meanings: Vec<LocalStrategy>) {
        self.visible.strategies.entry(name.clone()).or_default().push(meanings);
    }

    pub fn undeclare_strategy(&mut self, name: &str) {
        self.visible.strategies.get_mut(name).and_then(Vec::pop);
    }

    /// Puts every name out of scope, until [`Scopes::restore`].
    pub fn hide_all(&mut self) -> Visible {
        mem::take(&mut self.visible)
    }

    pub fn restore(&mut self, visible: Visible) {
        self.visible = visible;
    }
}
