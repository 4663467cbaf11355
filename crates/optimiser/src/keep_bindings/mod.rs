//! `--keep-bindings`: the rule of Stratego/XT, by which failure does not undo bindings. A pass from System S to
//! System S, which runs before all others, so the rule cannot depend on what is inlined.
//!
//! Stratego/XT classes each occurrence of a variable as certainly unbound, certainly bound or maybe bound. A match
//! overwrites a variable that is certainly unbound, and both sides of a choice start from the classes before it. So
//! the two rules differ only where a variable is maybe bound, and a failed attempt may have left a value in it:
//!
//! ```text
//! {t, v: ?t; if not(?Box(v)) then v := 0 end; !(t, v)}
//! ```
//!
//! The match in `not` binds `v` and then fails, and `v := 0` and `!(t, v)` may find that value. [`flow`] works this
//! out, and [`rewrite`] moves `v` into a mutable reference, which backtracking leaves alone. `t` stays as it is.
//!
//! ```text
//! {t, v: ?t; new => v; if not({a: ?Box(a); set(|v, a)}) then bind(|v, 0) end; {b: get(|v) => b; !(t, b)}}
//! ```

mod flow;
mod rewrite;

use stratego_core::{Branch, Build, Clause, Intrinsic, Position, Program, Strategy, Var};

use crate::analysis::visit::{Part, visit_build, visit_clauses, visit_pattern};
use crate::tables::Set;
use crate::with_stack;
use flow::{Flow, State};
use rewrite::Rewriter;
pub(crate) use rewrite::is_bookkeeping;

pub(crate) fn keep_bindings(program: &mut Program) {
    for clause in program.definitions.iter_mut().flat_map(|definition| &mut definition.clauses) {
        let kept = Walk::over(clause, Set::default());
        if !kept.is_empty() {
            Walk::over(clause, kept);
        }
    }
}

/// Goes through a top-level clause in the order of execution.
struct Walk {
    flow: Flow,
    rewriter: Rewriter,
}

impl Walk {
    /// Rewrites the occurrences of the `kept` variables, and gives the variables that must be kept. Those are known
    /// only at the end, so a first walk finds them and a second one rewrites them.
    fn over(clause: &mut Clause, kept: Set<Var>) -> Set<Var> {
        let mut first_unused = 0;
        visit_clauses(std::slice::from_ref(clause), &mut |part| {
            if let Part::Declare(var) = part {
                first_unused = first_unused.max(var.0 + 1);
            }
        });
        let mut walk = Walk { flow: Flow::default(), rewriter: Rewriter::new(kept, Var(first_unused), clause.at) };
        walk.strategy(&mut clause.body);
        walk.flow.observable
    }

    fn strategy(&mut self, strategy: &mut Strategy) {
        with_stack(|| match strategy {
            Strategy::Id => {}
            Strategy::Fail(_) => self.flow.fail(),
            Strategy::Seq(steps) => steps.iter_mut().for_each(|step| self.strategy(step)),
            Strategy::Choice(branches, otherwise) => self.choice(branches, otherwise),
            Strategy::Match(pattern, at) => {
                let mut vars = Vec::new();
                visit_pattern(pattern, &mut |part| vars.extend(part.used_var()));
                let unbound = vars.iter().copied().filter(|&var| self.flow.bind(var) == State::Unbound).collect();
                if vars.iter().any(|&var| self.rewriter.is_kept(var)) {
                    *strategy = self.rewriter.matching(pattern, unbound, *at);
                }
            }
            Strategy::Scope(vars, body) => {
                vars.iter().for_each(|&var| self.flow.declare(var));
                self.strategy(body);
                vars.iter().for_each(|&var| self.flow.end_scope_of(var));
                self.rewriter.allocate(vars, body);
            }
            Strategy::Where(body) | Strategy::With { body, .. } | Strategy::Path(_, body, _) => self.strategy(body),
            Strategy::Traverse(_, body, _) => self.closure(body),
            Strategy::Congruence(_, parts, _) => self.congruence(parts.iter_mut()),
            Strategy::ListCongruence(elements, tail, _) => {
                self.congruence(elements.iter_mut().chain(tail.as_deref_mut()));
            }
            Strategy::Let(locals, body) => {
                for clause in locals.iter_mut().flat_map(|local| &mut local.clauses) {
                    self.closure(&mut clause.body);
                }
                self.strategy(body);
            }
            Strategy::Build(term, at) => self.reads([term], *at).precede(strategy),
            Strategy::Primitive { terms, at, .. } | Strategy::Rule { terms, at, .. } => {
                self.reads(terms, *at).precede(strategy);
            }
            Strategy::Call { strategies, terms, at, .. } => self.call(strategies, terms, *at).precede(strategy),
            Strategy::CallByName { name, strategies, terms, at } => {
                self.call(strategies, std::iter::once(name).chain(terms), *at).precede(strategy);
            }
            Strategy::Intrinsic { which, strategies, terms, at } => {
                let reads = self.call(strategies, terms, *at);
                if matches!(which, Intrinsic::FailAgain | Intrinsic::FailWith | Intrinsic::FailUndefined) {
                    self.flow.fail();
                }
                reads.precede(strategy);
            }
        });
    }

    fn choice(&mut self, branches: &mut [Branch], otherwise: &mut Strategy) {
        let mut choice = self.flow.begin_choice();
        for Branch { guard, then } in branches {
            self.strategy(guard);
            self.flow.end_guard(&choice);
            self.strategy(then);
            self.flow.end_alternative(&mut choice);
        }
        self.strategy(otherwise);
        self.flow.end_alternative(&mut choice);
        self.flow.end_choice(choice);
    }

    fn closure(&mut self, body: &mut Strategy) {
        let closure = self.flow.begin_closure();
        self.strategy(body);
        self.flow.end_closure(closure);
    }

    fn congruence<'s>(&mut self, parts: impl Iterator<Item = &'s mut Strategy>) {
        self.flow.begin_argument();
        parts.for_each(|part| self.strategy(part));
        self.flow.end_argument();
    }

    fn call<'t>(
        &mut self,
        strategies: &mut [Strategy],
        terms: impl IntoIterator<Item = &'t mut Build>,
        at: Position,
    ) -> rewrite::Reads {
        let reads = self.reads(terms, at);
        strategies.iter_mut().for_each(|argument| self.closure(argument));
        reads
    }

    fn reads<'t>(&mut self, terms: impl IntoIterator<Item = &'t mut Build>, at: Position) -> rewrite::Reads {
        let mut reads = rewrite::Reads::default();
        for term in terms {
            let mut vars = Set::default();
            visit_build(term, &mut |part| vars.extend(part.used_var()));
            for var in vars {
                let state = self.flow.read(var);
                self.rewriter.read(var, state == State::Unbound, term, at, &mut reads);
            }
        }
        reads
    }
}
