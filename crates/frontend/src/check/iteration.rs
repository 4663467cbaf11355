//! Variables that are shared by accident between the runs of a strategy, as `x` is in `map(?x; !(x, x))`.

use std::mem;

use stratego_base::{Diagnostic, Span};
use stratego_syntax::tree::Name;

use super::checker::Checker;
use super::flow::Binding;
use crate::codes;
use crate::resolve::tree::{Callee, LocalId, Strategy, StrategyKind, VarId};

/// Library strategies that apply their arguments more than once, and go on after a success.
const REPEATING: &str = "map filter retain-all remove-all partition mapconcat map-with-index reverse-map list-loop \
    thread-map foldl foldr foldr1 zip zipr unzip topdown bottomup downup alltd sometd somebu manytd manybu \
    innermost outermost reduce repeat repeat1 collect collect-om collect-all";

impl Checker<'_> {
    /// Checks an argument of a library strategy, with what is known of how that uses it.
    pub fn library_argument(&mut self, callee: &Name, argument: &Strategy) {
        if REPEATING.split_whitespace().any(|name| name == &*callee.text) {
            self.repeated(&callee.text, callee.span, argument);
        } else if &*callee.text == "try" {
            self.choice([argument], Self::closure, |_| {});
        } else {
            self.closure(argument);
        }
    }

    /// Checks a strategy that `repeater`, whose name starts `span`, applies again and again.
    pub fn repeated(&mut self, repeater: &str, span: Span, body: &Strategy) {
        let mark = self.current.flow.mark();
        self.closure(body);
        let mut shared: Vec<(VarId, Span)> = self.current.flow.bound_since(mark).collect();
        if let StrategyKind::Call(Callee::Local(local), ..) = &body.kind {
            shared.extend(self.current.bound_by_local.get(local));
        }
        let keyword = Span { end: span.start + repeater.len() as u32, ..span };
        self.warn_of_sharing(&shared, keyword, &format!("`{repeater}` runs that match again, and then it compares"));
    }

    /// Checks the body of a definition in a `let`, or of a `rec`.
    pub fn local_definition(&mut self, local: LocalId, check: impl FnOnce(&mut Self)) {
        let mark = self.current.flow.mark();
        self.current.open_locals.insert(local, (mark, self.current.scope_depth));
        self.deferred(check);
        self.current.open_locals.remove(&local);
        let bound: Vec<(VarId, Span)> = self.current.flow.bound_since(mark).collect();
        self.current.bound_by_local.extend(bound.first().map(|&binding| (local, binding)));
        // A branch that does not bind a variable may recurse to one that does.
        for (variable, at) in bound {
            if matches!(self.current.flow.binding(variable), Binding::Maybe(_)) {
                self.current.flow.set(variable, Binding::Bound(at));
            }
        }
    }

    /// A recursive call runs the matches before it again, on the same variables.
    pub fn check_recursion(&mut self, callee: LocalId, name: &Name) {
        let Some(&(mark, depth)) = self.current.open_locals.get(&callee) else { return };
        let is_outer = |(variable, _): &(VarId, Span)| self.current.uses[variable.index()].scope_depth <= depth;
        let shared: Vec<(VarId, Span)> = self.current.flow.bound_since(mark).filter(is_outer).collect();
        if !shared.is_empty() {
            self.current.open_locals.remove(&callee);
        }
        self.warn_of_sharing(&shared, name.span, "this call runs that match again, and then it compares");
    }

    fn warn_of_sharing(&mut self, shared: &[(VarId, Span)], again: Span, why: &str) {
        let mut names = Vec::new();
        for &(variable, at) in shared {
            if self.current.flow.is_in_scope(variable) && !mem::replace(&mut self.uses(variable).has_warning, true) {
                // The repeated match is a second use.
                self.uses(variable).other_uses += 1;
                names.push((&*self.name(variable).text, at));
            }
        }
        let Some(&(first, at)) = names.first() else { return };
        let all = names.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ");
        let title = format!("the variable `{first}` keeps its first value in every iteration");
        self.diagnostics.push(
            Diagnostic::warning(&codes::SHARED_VARIABLE, title)
                .label(at, "the first iteration binds it")
                .label(again, why)
                .help(format!(
                    "for a new variable each time, put `{{{all}: ...}}` around the strategy that is repeated"
                )),
        );
    }
}
