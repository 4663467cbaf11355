//! The messages for variables that are unbound, unused or shared by accident, and for other classic traps.

use fxhash::FxHashSet;
use stratego_base::{Diagnostic, Severity, Span};
use stratego_core::{Strategy, StrategyVar, Var};
use stratego_syntax::tree::{self, StrategyKind, Text};

use super::Lowering;
use super::flow::Binding;
use super::unknown::{Namespace, strategy_as_term};
use super::variables::{EarlyRead, Variable};
use crate::codes;

/// Library strategies that apply their arguments more than once, and go on after a success.
const REPEATING: &str = "map filter retain-all remove-all partition mapconcat map-with-index reverse-map list-loop \
    thread-map foldl foldr foldr1 zip zipr unzip topdown bottomup downup alltd sometd somebu manytd manybu \
    innermost outermost reduce repeat repeat1 collect collect-om collect-all";

/// Library strategies whose argument builds a message.
const MESSAGING: [&str; 4] = ["debug", "say", "echo", "log"];

/// The variables of one module that are matched and never used.
#[derive(Default)]
pub(super) struct SingleUses {
    found: Vec<(tree::Name, Vec<Place>)>,
    in_definition: Vec<(tree::Name, Vec<Place>)>,
    used: FxHashSet<Place>,
}

/// A variable's name below a constructor, in the rules of one name. If one rule uses the variable, then in
/// the others the name only says what stands there.
#[derive(PartialEq, Eq, Hash)]
struct Place {
    definition: Text,
    parent: Text,
    variable: Text,
}

impl SingleUses {
    pub fn end_definition(&mut self, has_errors: bool) {
        let found = self.in_definition.drain(..);
        self.found.extend(found.filter(|_| !has_errors));
    }
}

impl Lowering<'_> {
    /// Reports on a variable whose scope has ended.
    pub(super) fn judge_variable(&mut self, variable: Variable) {
        if let Some(read) = variable.early_read.filter(|read| !read.postponed || variable.first_bound.is_none()) {
            self.enclosing.has_errors |= !read.postponed;
            let may_be_constructor =
                is_capitalised(&variable.name.text) && self.view.names.may_be_lost(&variable.name.text);
            if !self.enclosing.has_gaps && !may_be_constructor {
                let mut problem = self.unbound_variable(&variable, read);
                // Stratego/XT accepts this in a closure, so programs that work have it in code that never runs.
                if read.postponed {
                    (problem.severity, problem.code) = (Severity::Warning, &codes::MAYBE_UNBOUND);
                }
                self.report(problem);
            }
            return;
        }
        let Variable { name: tree::Name { text, .. }, parents, .. } = variable;
        let place = |parent| Place { definition: self.enclosing.name.clone(), parent, variable: text.clone() };
        let places: Vec<Place> = parents.into_iter().flatten().map(place).collect();
        // A quotation has no way to write `_`.
        let meta_variables = &self.view.names.modules.source[self.view.module.index].tree.meta_variables;
        match variable.first_bound.filter(|span| meta_variables.binary_search(span).is_err()) {
            Some(span) if variable.matches == 1 && variable.other_uses == 0 && !text.starts_with('_') => {
                self.single_uses.in_definition.push((tree::Name { text, span }, places));
            }
            _ => self.single_uses.used.extend(places),
        }
    }

    fn unbound_variable(&mut self, variable: &Variable, read: EarlyRead) -> Diagnostic {
        let name = &variable.name.text;
        let error = Diagnostic::error(&codes::UNBOUND_VARIABLE, format!("the variable `{name}` is not bound"))
            .label(read.at, "used here, where it has no value");
        match (variable.first_bound, self.environment.variables.bindings_by_name.get(name)) {
            (Some(binding), _) if read.is_capture => error
                .label(binding, "it occurs outside `rules(..)` too")
                .note("such a variable takes its value when the dynamic rule is defined, not when it is applied")
                .help("bind it before `rules(..)`, or rename one of the two"),
            (Some(binding), _) if read.bound_in_other_branch => error
                .label(binding, "it is bound here, in another branch")
                .note("when a branch fails, its bindings are undone")
                .help("bind it before the choice, or in this branch too"),
            (Some(binding), _) => {
                error.label(binding, "it is bound only later, here").help("bind it before it is used")
            }
            (None, Some(&other)) => error
                .label(other, format!("this `{name}` is another variable, of another scope"))
                .note("`{x: s}` makes `x` new for `s`, `{s}` all its variables, and `\\ l -> r \\` those of `l`")
                .help("move the use and the binding into one scope"),
            (None, None) if read.names_local_strategy => strategy_as_term(name, read.at),
            (None, None) => match self.suggestion(Namespace::Variables, name) {
                Some(similar) => error.help(format!("did you mean `{similar}`?")),
                None if name.len() > 2 && self.view.strategies(name).any(|it| it.arities == (0, 0)) => {
                    strategy_as_term(name, read.at)
                }
                None if is_capitalised(name) => error.help(self.constructor_advice(name)),
                None => error.help(format!("bind it first, with a match such as `?{name}` or with `{name} := t`")),
            },
        }
    }

    fn constructor_advice(&mut self, name: &Text) -> String {
        match self.suggestion(Namespace::Constructors, name) {
            Some(similar) => format!("did you mean the constructor `{similar}`?"),
            None => format!("if you meant a constructor, declare it and write `{name}()`"),
        }
    }

    pub(super) fn report_single_uses(&mut self) {
        let SingleUses { found, used, .. } = std::mem::take(&mut self.single_uses);
        for (tree::Name { text, span }, _) in
            found.iter().filter(|(_, places)| !places.iter().any(|it| used.contains(it)))
        {
            let mut warning = Diagnostic::warning(&codes::SINGLE_USE, format!("the variable `{text}` is never used"))
                .label(*span, "bound here to whatever term there is, and never read");
            if is_capitalised(text) {
                if self.view.names.may_be_lost(text) {
                    continue;
                }
                warning = warning.help(self.constructor_advice(text));
            }
            self.diagnostics.push(warning.help(match self.view.dialect {
                stratego_syntax::Dialect::Stratego2 => "if any term will do, write `_`".into(),
                _ => format!("if any term will do, write `_` or `_{text}`"),
            }));
        }
    }

    pub(super) fn warn_of_doubtful_read(&mut self, var: Var, name: &tree::Name, binding: Binding) {
        let text = &name.text;
        let warning = |title| Diagnostic::warning(&codes::MAYBE_UNBOUND, title);
        let warning = match binding {
            Binding::Maybe(at) => warning(format!("the variable `{text}` may not be bound"))
                .label(name.span, "this fails if it has no value")
                .label(at, "this branch binds it, but another does not")
                .help("bind it in every branch, or use it only in the branch that binds it"),
            Binding::Undone(at) => warning(format!("the variable `{text}` has lost its value"))
                .label(name.span, "this fails, as it has no value")
                .label(at, "it is bound here, on a path that goes on to fail")
                .note("failure undoes bindings; Stratego/XT 0.17 sometimes kept them")
                .help("bind it outside the branch that fails"),
            Binding::Unbound | Binding::Bound(_) => return,
        };
        if !self.environment.variables.flow.dead {
            self.warn_once(var, warning);
        }
    }

    fn warn_once(&mut self, var: Var, warning: Diagnostic) {
        if !std::mem::replace(&mut self.environment.variables.get(var).warned, true) {
            self.report(warning);
        }
    }

    /// Lowers an argument of a library strategy, with what is known of how that uses it.
    pub(super) fn library_argument(
        &mut self,
        callee: &tree::Name,
        argument: &tree::Strategy,
        lower: impl FnOnce(&mut Self) -> Strategy,
    ) -> Strategy {
        if MESSAGING.contains(&&*callee.text)
            && matches!(argument.kind, StrategyKind::Literal(tree::Literal::String(_)))
        {
            self.report(
                Diagnostic::warning(
                    &codes::STRING_AS_STRATEGY,
                    format!("this string is not a message for `{}`", callee.text),
                )
                .label(argument.span, "as a strategy, a string only matches itself")
                .help(format!("build it: `{}(!{})`", callee.text, self.source_text(argument.span))),
            );
        }
        if REPEATING.split_whitespace().any(|name| name == &*callee.text) {
            return self.repeated(&callee.text, callee.span, argument, lower);
        }
        if &*callee.text != "try" {
            return lower(self);
        }
        let mut alternatives = self.environment.variables.flow.alternatives();
        let lowered = lower(self);
        self.environment.variables.flow.end_alternative(&mut alternatives);
        self.environment.variables.flow.join(alternatives);
        lowered
    }

    /// Lowers a strategy that `repeater` applies again and again.
    pub(super) fn repeated(
        &mut self,
        repeater: &str,
        span: Span,
        body: &tree::Strategy,
        lower: impl FnOnce(&mut Self) -> Strategy,
    ) -> Strategy {
        let mark = self.environment.variables.flow.mark();
        let lowered = lower(self);
        let mut shared: Vec<(Var, Span)> = self.environment.variables.flow.bound_since(mark).collect();
        if let StrategyKind::Call(name, _) = &body.kind {
            let strategies = &self.environment.strategies;
            shared.extend(strategies.find(&name.text).iter().filter_map(|local| strategies.binding.get(&local.var)));
        }
        let keyword = Span { end: span.start + repeater.len() as u32, ..span };
        self.warn_of_sharing(&shared, keyword, &format!("`{repeater}` runs that match again, and then it compares"));
        lowered
    }

    /// A recursive call runs the matches before it again, on the same variables.
    pub(super) fn check_recursion(&mut self, callee: StrategyVar, name: &tree::Name) {
        if let Some(&(mark, scopes)) = self.environment.strategies.open.get(&callee) {
            let variables = &self.environment.variables;
            let is_outer =
                |(var, _): &(Var, Span)| variables.named.get(var).is_some_and(|variable| variable.scope < scopes);
            let shared: Vec<(Var, Span)> = variables.flow.bound_since(mark).filter(is_outer).collect();
            if !shared.is_empty() {
                self.environment.strategies.open.remove(&callee);
            }
            self.warn_of_sharing(&shared, name.span, "this call runs that match again, and then it compares");
        }
    }

    fn warn_of_sharing(&mut self, shared: &[(Var, Span)], again: Span, why: &str) {
        let mut unwarned = Vec::new();
        for (var, at) in shared {
            if let Some(variable) = self.environment.variables.named.get_mut(var)
                && !std::mem::replace(&mut variable.warned, true)
            {
                // The repeated match is a second use.
                variable.other_uses += 1;
                unwarned.push((variable.name.text.clone(), *at));
            }
        }
        let Some((first, at)) = unwarned.first() else { return };
        let names = unwarned.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(", ");
        self.report(
            Diagnostic::warning(
                &codes::SHARED_VARIABLE,
                format!("the variable `{first}` keeps its first value in every iteration"),
            )
            .label(*at, "the first iteration binds it")
            .label(again, why)
            .help(format!("for a new variable each time, put `{{{names}: ...}}` around the strategy that is repeated")),
        );
    }

    /// Warns of the children of a pattern that the constructor's declaration rules out.
    pub(super) fn check_sorts(&mut self, parent: &tree::ConstructorName, children: &[tree::Term]) {
        for warning in self.sorts.impossible_children(self.view, parent, children) {
            self.report(warning);
        }
    }
}

fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}
