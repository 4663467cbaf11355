//! The uses of term variables, and the messages for those that are unbound or unused.

use std::mem;

use stratego_base::{Diagnostic, Severity, Span, suggest};
use stratego_syntax::Dialect;
use stratego_syntax::tree::Text;

use super::checker::{Checker, EarlyRead};
use super::flow::Binding;
use crate::codes;
use crate::resolve::tree::{VarId, Variable};
use crate::resolve::{Namespace, strategy_as_term};

/// Looking for slips compares each pair of the variables that a definition uses once.
const MAX_COMPARED: usize = 200;

impl Checker<'_> {
    pub fn scope(&mut self, variables: &[VarId], check: impl FnOnce(&mut Self)) {
        self.current.scope_depth += 1;
        let (scope_depth, closure_depth) = (self.current.scope_depth, self.current.closure_depth);
        for &variable in variables {
            self.current.flow.enter(variable);
            let uses = self.uses(variable);
            (uses.scope_depth, uses.closure_depth) = (scope_depth, closure_depth);
        }
        check(self);
        variables.iter().for_each(|&variable| self.end_of_scope(variable));
        self.current.scope_depth -= 1;
    }

    /// A parameter, or a context variable in the text of a dynamic rule.
    pub fn receive(&mut self, variable: Variable) {
        self.uses(variable.id).other_uses += 1;
        self.note_binding(variable);
    }

    /// An occurrence in a pattern.
    pub fn bind(&mut self, variable: Variable) {
        self.uses(variable.id).matches += 1;
        self.note_binding(variable);
    }

    fn note_binding(&mut self, Variable { id, span }: Variable) {
        if matches!(self.current.flow.binding(id), Binding::Bound(_)) {
            return;
        }
        self.current.flow.set(id, Binding::Bound(span));
        self.current.bindings_by_name.insert(self.name(id).text.clone(), span);
        let pattern = self.current.patterns;
        let uses = self.uses(id);
        if uses.first_bound.is_none() {
            (uses.first_bound, uses.pattern) = (Some(span), pattern);
        }
    }

    /// An occurrence that needs the variable's value.
    pub fn read(&mut self, variable: Variable) {
        let (binding, depth) = (self.current.flow.binding(variable.id), self.current.closure_depth);
        let uses = self.uses(variable.id);
        uses.other_uses += 1;
        match binding {
            Binding::Bound(_) => {}
            Binding::Maybe(at) | Binding::Undone(at) => self.warn_of_doubtful_read(variable, binding, at),
            // Whether this is a mistake is known only when the scope ends, as a closure may run after a later match.
            Binding::Unbound => {
                let read = EarlyRead {
                    at: variable.span,
                    is_deferred: depth > uses.closure_depth,
                    is_bound_in_other_branch: uses.first_bound.is_some(),
                    is_capture: false,
                };
                if uses.early_read.is_none_or(|earlier| earlier.is_deferred && !read.is_deferred) {
                    uses.early_read = Some(read);
                }
            }
        }
    }

    fn warn_of_doubtful_read(&mut self, variable: Variable, binding: Binding, bound_at: Span) {
        let undone_at = self.current.flow.undone_at(variable.id);
        if self.current.flow.is_dead || undone_at.is_some() && self.keep_bindings {
            return;
        }
        let name = &self.name(variable.id).text;
        let warning = |title| Diagnostic::warning(&codes::MAYBE_UNBOUND, title);
        let lost = |warning: Diagnostic, at| {
            warning
                .label(at, "it is bound here, on a path that goes on to fail")
                .note("failure undoes bindings; Stratego/XT 0.17 kept them")
                .help("bind it outside the part that fails, or compile with `--keep-bindings`")
        };
        let may_be_unbound = || {
            warning(format!("the variable `{name}` may not be bound"))
                .label(variable.span, "this fails if it has no value")
        };
        let warning = match (binding, undone_at) {
            (Binding::Undone(_), _) => {
                let title = format!("the variable `{name}` has lost its value");
                lost(warning(title).label(variable.span, "this fails, as it has no value"), bound_at)
            }
            (_, Some(at)) => lost(may_be_unbound(), at),
            (_, None) => may_be_unbound()
                .label(bound_at, "this branch binds it, but another does not")
                .help("bind it in every branch, or use it only in the branch that binds it"),
        };
        if !mem::replace(&mut self.uses(variable.id).has_warning, true) {
            self.diagnostics.push(warning);
        }
    }

    fn end_of_scope(&mut self, variable: VarId) {
        self.current.flow.leave(variable);
        let (name, uses) = (&self.name(variable).text, self.uses(variable).clone());
        let Some(read) = uses.early_read.filter(|read| !read.is_deferred || uses.first_bound.is_none()) else {
            if uses.matches == 1 && uses.other_uses == 0 && !name.starts_with('_') {
                self.current.used_once.push(variable);
            }
            return;
        };
        self.current.has_errors |= !read.is_deferred;
        self.current.unbound.push(variable);
        if self.current.has_gaps || self.may_be_lost_constructor(name) {
            return;
        }
        let mut problem = self.unbound_variable(name, uses.first_bound, read);
        // Stratego/XT accepts this in a closure, so programs that work have it in code that never runs.
        if read.is_deferred {
            (problem.severity, problem.code) = (Severity::Warning, &codes::MAYBE_UNBOUND);
        }
        self.diagnostics.push(problem);
    }

    fn unbound_variable(&mut self, name: &Text, first_bound: Option<Span>, read: EarlyRead) -> Diagnostic {
        let error = Diagnostic::error(&codes::UNBOUND_VARIABLE, format!("the variable `{name}` is not bound"))
            .label(read.at, "used here, where it has no value");
        match (first_bound, self.current.bindings_by_name.get(name)) {
            (Some(binding), _) if read.is_capture => error
                .label(binding, "it occurs outside `rules(..)` too")
                .note("such a variable takes its value when the dynamic rule is defined, not when it is applied")
                .help("bind it before `rules(..)`, or rename one of the two"),
            (Some(binding), _) if read.is_bound_in_other_branch => error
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
            (None, None) => self.never_bound(error, name, read.at),
        }
    }

    fn never_bound(&mut self, error: Diagnostic, name: &Text, at: Span) -> Diagnostic {
        if self.current.locals.strategies.iter().any(|local| local.text == *name) {
            return strategy_as_term(name, at);
        }
        if self.view.constant(name).is_some() {
            return self.with_constructor_advice(error, name);
        }
        let bound = self.current.bindings_by_name.keys().map(|name| &**name);
        match self.suggestions.similar(self.view, Namespace::Variables, name, bound) {
            Some(similar) => error.did_you_mean(&similar),
            None if name.len() > 2 && self.view.strategies(name).any(|it| it.arities == (0, 0)) => {
                strategy_as_term(name, at)
            }
            None if is_capitalised(name) => self.with_constructor_advice(error, name),
            None => error.help(format!("bind it first, with a match such as `?{name}` or with `{name} := t`")),
        }
    }

    fn with_constructor_advice(&mut self, diagnostic: Diagnostic, name: &Text) -> Diagnostic {
        if self.view.constant(name).is_some() {
            let help = format!("in Stratego 2 a bare name is a variable; write `{name}()` for the constructor");
            return diagnostic.help(help).replace_with(&format!("{name}()"));
        }
        match self.suggestions.similar(self.view, Namespace::Constructors, name, []) {
            Some(similar) => diagnostic
                .help(format!("did you mean the constructor `{similar}`?"))
                .replace_with(&format!("{similar}()")),
            None => diagnostic.help(format!("if you meant a constructor, declare it and write `{name}()`")),
        }
    }

    fn may_be_lost_constructor(&self, name: &str) -> bool {
        is_capitalised(name) && self.view.may_be_hidden(name)
    }

    /// Naming the parts of a pattern that a rule does not need is common style. So this is shown by default only if
    /// the name looks like a slip.
    pub fn report_single_uses(&mut self) {
        // A quotation has no way to write `_`.
        let meta_variables = &self.view.names.modules.source[self.view.module.index].tree.meta_variables;
        for variable in self.current.used_once.clone() {
            let name = &self.name(variable).text;
            let Some(span) = self.uses(variable).first_bound else { continue };
            if meta_variables.binary_search(&span).is_ok() || self.may_be_lost_constructor(name) {
                continue;
            }
            let warning = Diagnostic::warning(&codes::SINGLE_USE, format!("the variable `{name}` is never used"))
                .label(span, "bound here to whatever term there is, and never read");
            let warning = if is_capitalised(name) && name.len() > 1 || self.view.constant(name).is_some() {
                self.with_constructor_advice(warning, name)
            } else if let Some(other) = self.likely_same_variable(variable) {
                warning.did_you_mean(other)
            } else {
                warning.opt_in()
            };
            // `_@p` is no pattern, and `_` does not stand for the rest of a list.
            let following = Span { start: span.end, end: span.end + 1, ..span };
            let is_plain = !name.ends_with('*') && self.view.names.modules.sources.text(following) != "@";
            let warning = if is_plain { warning.replace_with("_") } else { warning };
            self.diagnostics.push(warning.help(match self.view.dialect {
                Dialect::Stratego2 => "if any term will do, write `_`".into(),
                _ => format!("if any term will do, write `_` or `_{name}`"),
            }));
        }
    }

    /// A variable with nearly the same name that is unbound, or that an earlier pattern binds for nothing.
    fn likely_same_variable(&self, variable: VarId) -> Option<&str> {
        let pattern = |variable: VarId| self.current.uses[variable.index()].pattern;
        let earlier = self.current.used_once.iter().take(MAX_COMPARED).filter(|&&it| pattern(it) < pattern(variable));
        // `e1` and `e2`, or `x` and `x'`, differ on purpose.
        let stem = |name: &'_ str| name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '\'').len();
        let name = &*self.name(variable).text;
        let others = self.current.unbound.iter().chain(earlier).map(|&other| &*self.name(other).text);
        let others = others.filter(|other| other[..stem(other)] != name[..stem(name)]);
        suggest::closest(name, others).filter(|_| name.len() > 3)
    }
}

fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}
