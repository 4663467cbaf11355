//! The free variables of a piece of syntax, which decide what the implicit scopes declare.

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexMap;
use stratego_base::with_stack;
use stratego_syntax::tree::{Definition, DynamicDefinition, Name, Rule, Strategy, StrategyKind, Term, TermKind};
use stratego_syntax::visit::{self, Visitor};

/// Gathers the bare names in the nodes it visits that no scope in them declares. Some may mean constructors.
#[derive(Default)]
pub(super) struct FreeVariables<'t> {
    /// Leave out what stands in `rules(..)`.
    skip_dynamic: bool,
    /// Leave out what stands between the brackets of `e[p]`.
    skip_holes: bool,
    free: IndexMap<&'t str, &'t Name, FxBuildHasher>,
    /// How many of the enclosing scopes declare each name.
    declared: FxHashMap<&'t str, u32>,
}

impl<'t> FreeVariables<'t> {
    pub fn of(node: &'t Term) -> FreeVariables<'t> {
        let mut found = FreeVariables::default();
        found.term(node);
        found
    }

    /// Those that a definition or `{s}` declares without naming them. A variable that occurs only in `rules(..)` is not
    /// among them: it belongs to an outer scope, or else to the dynamic rule.
    pub fn implicitly_declared(visit: impl FnOnce(&mut Self)) -> FreeVariables<'t> {
        let mut found = FreeVariables { skip_dynamic: true, ..FreeVariables::default() };
        visit(&mut found);
        found
    }

    /// Those of a rule's two sides, apart from what stands between the brackets of `e[p]`.
    pub fn outside_holes(rule: &'t Rule) -> FreeVariables<'t> {
        let mut found = FreeVariables { skip_holes: true, ..FreeVariables::default() };
        [&rule.left, &rule.right].into_iter().for_each(|side| found.term(side));
        found
    }

    /// The first occurrence of each, in the order of visiting.
    pub fn names(&self) -> impl Iterator<Item = &'t Name> + '_ {
        self.free.values().copied()
    }

    pub fn contains(&self, name: &str) -> bool {
        self.free.contains_key(name)
    }

    fn occurs(&mut self, name: &'t Name) {
        if self.declared.get(&*name.text).is_none_or(|&scopes| scopes == 0) {
            self.free.entry(&name.text).or_insert(name);
        }
    }

    fn declaring(&mut self, names: impl IntoIterator<Item = &'t Name>, visit: impl FnOnce(&mut Self)) {
        let names: Vec<&str> = names.into_iter().map(|name| &*name.text).collect();
        names.iter().for_each(|name| *self.declared.entry(name).or_default() += 1);
        visit(self);
        names.iter().for_each(|name| *self.declared.entry(name).or_default() -= 1);
    }
}

impl<'t> Visitor<'t> for FreeVariables<'t> {
    fn strategy(&mut self, node: &'t Strategy) {
        with_stack(|| match &node.kind {
            StrategyKind::Scope(Some(names), body) => self.declaring(names, |this| this.strategy(body)),
            StrategyKind::Scope(None, _) if self.skip_dynamic => {}
            StrategyKind::Scope(None, body) => {
                let own = FreeVariables::implicitly_declared(|found| found.strategy(body));
                self.declaring(own.names(), |this| this.strategy(body));
            }
            StrategyKind::Lambda(body) => {
                self.declaring(FreeVariables::of(&body.left).names(), |this| visit::after_left(this, body));
            }
            StrategyKind::MatchSequential(cases) => cases.iter().for_each(|case| {
                self.declaring(&case.variables, |this| {
                    this.term(&case.pattern);
                    case.guard.iter().chain([&case.body]).for_each(|part| this.strategy(part));
                });
            }),
            _ => visit::strategy(self, node),
        });
    }

    fn term(&mut self, node: &'t Term) {
        if let TermKind::Var(name) | TermKind::As(name, _) | TermKind::Context { variable: name, .. } = &node.kind {
            self.occurs(name);
        }
        if !(self.skip_holes && matches!(node.kind, TermKind::Context { .. })) {
            visit::term(self, node);
        }
    }

    fn definition(&mut self, node: &'t Definition) {
        let mut parameters = FreeVariables::default();
        node.parameters.terms.iter().for_each(|parameter| parameters.term(&parameter.pattern));
        self.declaring(parameters.names(), |this| visit::definition(this, node));
    }

    fn dynamic(&mut self, node: &'t DynamicDefinition) {
        if !self.skip_dynamic {
            visit::dynamic(self, node);
        }
    }
}
