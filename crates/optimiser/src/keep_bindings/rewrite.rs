//! Turns the matches and builds of a kept variable into operations on a mutable reference.

use stratego_core::{Build, Pattern, Position, Strategy, Var};

use crate::analysis::visit::visit_strategy;
use crate::tables::Set;
use crate::with_stack;

/// Gives an empty reference.
const NEW: &str = "SSL_variable_new";
/// Overwrites what a reference holds.
const SET: &str = "SSL_variable_set";
/// Fills an empty reference, or compares with what it holds.
const BIND: &str = "SSL_variable_bind";
/// Fails if the reference is empty.
const GET: &str = "SSL_variable_get";

/// Whether this pass calls the primitive only to keep a variable, so that the call is no step of the user's.
pub(crate) fn is_bookkeeping(primitive: &str) -> bool {
    [NEW, SET, GET].contains(&primitive)
}

pub(super) struct Rewriter {
    /// After the rewrite, each of these is bound to its reference.
    kept: Set<Var>,
    next_unused: Var,
    clause_at: Position,
}

/// Steps to run beside a strategy, and the temporary variables that they share with it.
#[derive(Default)]
pub(super) struct Reads {
    temporaries: Vec<Var>,
    steps: Vec<Strategy>,
}

/// What is left to do of a match, on the term in a temporary variable.
enum Postponed {
    Bind(Var),
    Match(Pattern),
}

impl Rewriter {
    pub(super) fn new(kept: Set<Var>, next_unused: Var, clause_at: Position) -> Rewriter {
        Rewriter { kept, next_unused, clause_at }
    }

    pub(super) fn is_kept(&self, var: Var) -> bool {
        self.kept.contains(&var)
    }

    /// Makes the references of a scope just before the first step that needs one. A rule then still begins with its
    /// match, which lets a rule set be one switch.
    pub(super) fn allocate(&self, declared: &[Var], body: &mut Strategy) {
        let mut waiting: Set<Var> = declared.iter().copied().filter(|&var| self.is_kept(var)).collect();
        if waiting.is_empty() {
            return;
        }
        let old_steps = match std::mem::replace(body, Strategy::Id) {
            Strategy::Seq(steps) => steps,
            only => vec![only],
        };
        let (mut steps, at) = (Vec::new(), self.clause_at);
        for step in old_steps {
            visit_strategy(&step, &mut |part| {
                if let Some(var) = part.used_var().filter(|var| waiting.swap_remove(var)) {
                    steps.push(keeping_subject(vec![primitive(NEW, &[], at), Strategy::Match(Pattern::Var(var), at)]));
                }
            });
            steps.push(step);
        }
        *body = Strategy::Seq(steps);
    }

    /// A match goes from left to right and keeps what it has bound when it fails. So the pattern is cut at its first
    /// kept variable: `?F(G(y), x, 1)` becomes `?F(G(y), a, b); where(bind(|x, a); !b; ?1)`.
    pub(super) fn matching(&mut self, pattern: &mut Pattern, mut unbound: Set<Var>, at: Position) -> Strategy {
        let (mut temporaries, mut steps, mut stack) = (Vec::new(), Vec::new(), Vec::new());
        let mut first = std::mem::replace(pattern, Pattern::Wildcard);
        self.cut_and_push(&mut first, &mut stack, &mut temporaries);
        while let Some((term, postponed)) = stack.pop() {
            match postponed {
                Postponed::Bind(var) => {
                    steps.push(primitive(if unbound.swap_remove(&var) { SET } else { BIND }, &[var, term], at));
                }
                Postponed::Match(mut rest) => {
                    self.cut_and_push(&mut rest, &mut stack, &mut temporaries);
                    steps.extend([Strategy::Build(Build::Var(term), at), Strategy::Match(rest, at)]);
                }
            }
        }
        Strategy::Scope(temporaries, Box::new(Strategy::Seq(vec![Strategy::Match(first, at), keeping_subject(steps)])))
    }

    /// If the variable is kept, the term gets a temporary in its place, and `reads` the step that fills that.
    pub(super) fn read(&mut self, var: Var, is_unbound: bool, term: &mut Build, at: Position, reads: &mut Reads) {
        if !self.is_kept(var) {
            return;
        }
        let value = self.temporary();
        rename(term, var, value);
        reads.temporaries.push(value);
        if !is_unbound {
            // If the reference is empty, building the empty temporary reports an unbound variable, as it should.
            let (fill, unbound) = (Strategy::Match(Pattern::Var(value), at), Strategy::Build(Build::Var(value), at));
            reads.steps.push(Strategy::guarded(primitive(GET, &[var], at), fill, unbound));
        }
    }

    fn cut_and_push(&mut self, pattern: &mut Pattern, stack: &mut Vec<(Var, Postponed)>, temporaries: &mut Vec<Var>) {
        let mut postponed = Vec::new();
        self.cut(pattern, &mut postponed);
        temporaries.extend(postponed.iter().map(|&(term, _)| term));
        stack.extend(postponed.into_iter().rev());
    }

    /// Postpones the first kept variable, and all that is matched after it.
    fn cut(&mut self, pattern: &mut Pattern, postponed: &mut Vec<(Var, Postponed)>) {
        with_stack(|| match pattern {
            Pattern::Wildcard => {}
            _ if !postponed.is_empty() => {
                let term = self.temporary();
                postponed.push((term, Postponed::Match(std::mem::replace(pattern, Pattern::Var(term)))));
            }
            Pattern::Literal(_) => {}
            Pattern::Var(var) => self.cut_variable(var, postponed),
            Pattern::As(var, inner) => {
                self.cut_variable(var, postponed);
                self.cut(inner, postponed);
            }
            Pattern::Appl(_, children) => children.iter_mut().for_each(|child| self.cut(child, postponed)),
            Pattern::List(elements, tail) => {
                let first_kept = elements.iter_mut().position(|element| {
                    self.cut(element, postponed);
                    !postponed.is_empty()
                });
                // The test for each further cell, and for the end, comes after the elements before it.
                if let Some(index) = first_kept {
                    *tail = Some(Box::new(Pattern::List(elements.split_off(index + 1), tail.take())));
                }
                tail.iter_mut().for_each(|tail| self.cut(tail, postponed));
            }
            Pattern::Annotated(first, second) | Pattern::Generic(first, second) => {
                self.cut(first, postponed);
                self.cut(second, postponed);
            }
        });
    }

    fn cut_variable(&mut self, var: &mut Var, postponed: &mut Vec<(Var, Postponed)>) {
        if self.is_kept(*var) {
            let term = self.temporary();
            postponed.push((term, Postponed::Bind(std::mem::replace(var, term))));
        }
    }

    fn temporary(&mut self) -> Var {
        self.next_unused.0 += 1;
        Var(self.next_unused.0 - 1)
    }
}

impl Reads {
    pub(super) fn precede(self, strategy: &mut Strategy) {
        if !self.temporaries.is_empty() {
            let steps = vec![keeping_subject(self.steps), std::mem::replace(strategy, Strategy::Id)];
            *strategy = Strategy::Scope(self.temporaries, Box::new(Strategy::Seq(steps)));
        }
    }
}

fn rename(term: &mut Build, from: Var, to: Var) {
    let mut waiting = vec![term];
    while let Some(term) = waiting.pop() {
        match term {
            Build::Var(var) if *var == from => *var = to,
            Build::Var(_) | Build::Literal(_) | Build::Data(_) => {}
            Build::Appl(_, children) => waiting.extend(children),
            Build::List(elements, tail) => waiting.extend(elements.iter_mut().chain(tail.as_deref_mut())),
            Build::Annotated(first, second) | Build::Generic(first, second) | Build::Concat(first, second) => {
                waiting.extend([&mut **first, second]);
            }
        }
    }
}

fn primitive(name: &str, arguments: &[Var], at: Position) -> Strategy {
    Strategy::Primitive { name: name.into(), terms: arguments.iter().copied().map(Build::Var).collect(), at }
}

/// `where(s1; s2; ...)`
fn keeping_subject(steps: Vec<Strategy>) -> Strategy {
    Strategy::Where(Box::new(Strategy::Seq(steps)))
}
