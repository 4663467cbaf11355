//! Term variables: their scopes, and their uses.

use fxhash::FxHashMap;
use stratego_base::Span;
use stratego_core::{Strategy, Var};
use stratego_syntax::tree::{Name, Text};

use super::flow::{Binding, Flow};
use super::{Lowering, scoped};

#[derive(Default)]
pub(super) struct Variables {
    pub flow: Flow,
    pub named: FxHashMap<Var, Variable>,
    /// For each name, its variables from the outermost to the innermost, with the index of their scopes.
    by_name: FxHashMap<Text, Vec<(usize, Var)>>,
    scopes: Vec<Vec<Var>>,
    /// The scopes that declare every variable free in them.
    catching: Vec<usize>,
    /// How many strategy arguments and local definitions enclose the present point.
    pub closure_depth: u32,
    /// The outermost and the innermost constructor around the part of a pattern that is being lowered.
    pub parents: Option<[Text; 2]>,
    /// Where each name was last bound, in whatever scope.
    pub bindings_by_name: FxHashMap<Text, Span>,
}

pub(super) struct Variable {
    /// Its declaration, or else its first occurrence.
    pub name: Name,
    /// Whether a scope, a lambda or a parameter list names it.
    declared: bool,
    /// How many scopes enclose its own.
    pub scope: usize,
    closure_depth: u32,
    pub first_bound: Option<Span>,
    pub matches: u32,
    pub other_uses: u32,
    /// The outermost and the innermost constructor around its first match.
    pub parents: Option<[Text; 2]>,
    pub early_read: Option<EarlyRead>,
    pub warned: bool,
}

/// A use of a variable that nothing before it can have bound.
#[derive(Clone, Copy)]
pub(super) struct EarlyRead {
    pub at: Span,
    /// It stands in a closure, which may run after a later match.
    pub postponed: bool,
    pub bound_in_other_branch: bool,
    pub names_local_strategy: bool,
    /// It is a context variable of a dynamic rule.
    pub is_capture: bool,
}

impl Variables {
    /// The variable that a name means, if it has come up already.
    pub fn find(&self, name: &str) -> Option<Var> {
        let &(scope, var) = self.by_name.get(name)?.last()?;
        (scope >= *self.catching.last()?).then_some(var)
    }

    pub fn get(&mut self, var: Var) -> &mut Variable {
        self.named.get_mut(&var).expect("a variable is known until its scope ends")
    }

    fn add(&mut self, name: &Name, scope: usize, closure_depth: u32, declared: bool) -> Var {
        let var = self.flow.new_var();
        let variable = Variable {
            name: name.clone(),
            declared,
            scope,
            closure_depth,
            first_bound: None,
            matches: 0,
            other_uses: 0,
            parents: None,
            early_read: None,
            warned: false,
        };
        self.named.insert(var, variable);
        self.by_name.entry(name.text.clone()).or_default().push((scope, var));
        self.scopes[scope].push(var);
        var
    }

    pub fn scope_count(&self) -> usize {
        self.scopes.len()
    }

    pub fn is_in_innermost_scope(&self, name: &str) -> bool {
        self.by_name.get(name).and_then(|vars| vars.last()).is_some_and(|&(scope, _)| scope + 1 == self.scopes.len())
    }
}

impl Lowering<'_> {
    /// A variable that no name means. The caller declares it.
    pub fn new_var(&mut self) -> Var {
        self.environment.variables.flow.new_var()
    }

    /// `{x, y : s}`
    pub(super) fn with_variables<'n>(
        &mut self,
        names: impl IntoIterator<Item = &'n Name>,
        lower: impl FnOnce(&mut Self) -> Strategy,
    ) -> Strategy {
        self.open_scope(names);
        let body = lower(self);
        scoped(self.close_scope(), body)
    }

    /// `{s}`, or the body of a top-level definition.
    pub(super) fn with_free_variables(&mut self, lower: impl FnOnce(&mut Self) -> Strategy) -> Strategy {
        let outer_depth = std::mem::take(&mut self.environment.variables.closure_depth);
        let variables = &mut self.environment.variables;
        variables.catching.push(variables.scopes.len());
        let body = self.with_variables([], lower);
        self.environment.variables.catching.pop();
        self.environment.variables.closure_depth = outer_depth;
        body
    }

    pub(super) fn open_scope<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        self.environment.variables.scopes.push(Vec::new());
        for name in names {
            if !self.environment.variables.is_in_innermost_scope(&name.text) && !self.is_constant(&name.text) {
                self.declare(name);
            }
        }
    }

    /// Adds a variable to the innermost scope.
    pub(super) fn declare(&mut self, name: &Name) -> Var {
        self.occurs(name.span, Some(name.span));
        let variables = &mut self.environment.variables;
        variables.add(name, variables.scopes.len() - 1, variables.closure_depth, true)
    }

    /// Adds a variable that arrives bound to the innermost scope.
    pub(super) fn declare_parameter(&mut self, name: &Name) -> Var {
        let var = self.declare(name);
        self.environment.variables.get(var).other_uses += 1;
        self.note_binding(var, name);
        var
    }

    pub(super) fn close_scope(&mut self) -> Vec<Var> {
        let closed = self.environment.variables.scopes.pop().unwrap_or_default();
        for var in &closed {
            let variables = &mut self.environment.variables;
            variables.flow.forget(*var);
            let Some(variable) = variables.named.remove(var) else { continue };
            variables.by_name.get_mut(&variable.name.text).and_then(Vec::pop);
            self.judge_variable(variable);
        }
        closed
    }

    /// The variable that a name means here, bound or not.
    pub fn variable(&mut self, name: &Name) -> Var {
        let var = self.resolve_variable(name);
        self.environment.variables.get(var).other_uses += 1;
        var
    }

    fn resolve_variable(&mut self, name: &Name) -> Var {
        let variables = &mut self.environment.variables;
        let scope = variables.catching.last().copied().unwrap_or_default();
        let var = variables.find(&name.text).unwrap_or_else(|| variables.add(name, scope, 0, false));
        let declaration = variables.get(var).name.span;
        self.occurs(name.span, Some(declaration));
        var
    }

    /// An occurrence in a pattern.
    pub fn bind_variable(&mut self, name: &Name) -> Var {
        let var = self.resolve_variable(name);
        self.environment.variables.get(var).matches += 1;
        self.note_binding(var, name);
        var
    }

    fn note_binding(&mut self, var: Var, name: &Name) {
        let variables = &mut self.environment.variables;
        if !matches!(variables.flow.binding(var), Binding::Bound(_)) {
            variables.flow.set(var, Binding::Bound(name.span));
            let parents = variables.parents.clone();
            let variable = variables.get(var);
            if variable.first_bound.is_none() {
                (variable.first_bound, variable.parents) = (Some(name.span), parents);
            }
            variables.bindings_by_name.insert(name.text.clone(), name.span);
        }
    }

    /// An occurrence that needs the variable's value.
    pub fn read_variable(&mut self, name: &Name) -> Var {
        let var = self.variable(name);
        self.check_read(var, name);
        var
    }

    pub(super) fn check_read(&mut self, var: Var, name: &Name) {
        let variables = &mut self.environment.variables;
        match variables.flow.binding(var) {
            Binding::Bound(_) => {}
            Binding::Unbound => {
                let depth = variables.closure_depth;
                let variable = variables.get(var);
                let read = EarlyRead {
                    at: name.span,
                    postponed: depth > variable.closure_depth,
                    bound_in_other_branch: variable.first_bound.is_some(),
                    names_local_strategy: self.environment.strategies.contains(&name.text),
                    is_capture: false,
                };
                if variable.early_read.is_none_or(|earlier| earlier.postponed && !read.postponed) {
                    variable.early_read = Some(read);
                }
            }
            doubtful => self.warn_of_doubtful_read(var, name, doubtful),
        }
    }

    /// Whether a variable of a dynamic rule takes its value from the definition around it.
    pub fn is_context_variable(&self, name: &str) -> bool {
        let variables = &self.environment.variables;
        let is_declared = variables.find(name).is_some_and(|var| variables.named[&var].declared);
        is_declared || self.environment.outside_dynamic_rules.contains(name) && !self.is_constant(name)
    }

    /// Whether a bare name means a constructor or an overlay rather than a variable.
    pub fn is_constant(&self, name: &str) -> bool {
        self.environment.variables.find(name).is_none() && self.view.constant(name).is_some()
    }
}
