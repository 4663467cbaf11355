//! A walk over every part of a strategy.

use stratego_core::{Build, Clause, Pattern, Strategy, StrategyVar, Var};

use crate::with_stack;

#[derive(Clone, Copy)]
pub(crate) enum Part<'p> {
    Strategy(&'p Strategy),
    TermNode,
    Built(&'p Build),
    Use(Var),
    Declare(Var),
    DeclareStrategy(StrategyVar),
}

impl Part<'_> {
    pub(crate) fn used_var(self) -> Option<Var> {
        if let Part::Use(var) = self { Some(var) } else { None }
    }
}

pub(crate) fn visit_clauses<'p>(clauses: &'p [Clause], visit: &mut impl FnMut(Part<'p>)) {
    for clause in clauses {
        clause.strategy_params.iter().for_each(|&var| visit(Part::DeclareStrategy(var)));
        clause.term_params.iter().for_each(|&var| visit(Part::Declare(var)));
        visit_strategy(&clause.body, visit);
    }
}

pub(crate) fn visit_strategy<'p>(strategy: &'p Strategy, visit: &mut impl FnMut(Part<'p>)) {
    visit(Part::Strategy(strategy));
    with_stack(|| match strategy {
        Strategy::Id | Strategy::Fail(_) => {}
        Strategy::Seq(parts) | Strategy::Congruence(_, parts, _) => visit_all(parts, &[], visit),
        Strategy::Choice(branches, otherwise) => {
            for branch in branches {
                visit_strategy(&branch.guard, visit);
                visit_strategy(&branch.then, visit);
            }
            visit_strategy(otherwise, visit);
        }
        Strategy::Match(pattern, _) => visit_pattern(pattern, visit),
        Strategy::Build(term, _) => visit_build(term, visit),
        Strategy::Scope(vars, body) => {
            vars.iter().for_each(|&var| visit(Part::Declare(var)));
            visit_strategy(body, visit);
        }
        Strategy::Where(body)
        | Strategy::With { body, .. }
        | Strategy::Traverse(_, body, _)
        | Strategy::Path(_, body, _) => visit_strategy(body, visit),
        Strategy::ListCongruence(elements, tail, _) => {
            elements.iter().chain(tail.as_deref()).for_each(|part| visit_strategy(part, visit));
        }
        Strategy::Call { strategies, terms, .. } | Strategy::Intrinsic { strategies, terms, .. } => {
            visit_all(strategies, terms, visit);
        }
        Strategy::CallByName { name, strategies, terms, .. } => {
            visit_build(name, visit);
            visit_all(strategies, terms, visit);
        }
        Strategy::Let(locals, body) => {
            for local in locals {
                visit(Part::DeclareStrategy(local.var));
                visit_clauses(&local.clauses, visit);
            }
            visit_strategy(body, visit);
        }
        Strategy::Primitive { terms, .. } | Strategy::Rule { terms, .. } => visit_all(&[], terms, visit),
    });
}

fn visit_all<'p>(strategies: &'p [Strategy], terms: &'p [Build], visit: &mut impl FnMut(Part<'p>)) {
    strategies.iter().for_each(|strategy| visit_strategy(strategy, visit));
    terms.iter().for_each(|term| visit_build(term, visit));
}

pub(crate) fn visit_pattern<'p>(pattern: &'p Pattern, visit: &mut impl FnMut(Part<'p>)) {
    let mut waiting = vec![pattern];
    while let Some(pattern) = waiting.pop() {
        visit(if let Pattern::Var(var) | Pattern::As(var, _) = pattern { Part::Use(*var) } else { Part::TermNode });
        match pattern {
            Pattern::Wildcard | Pattern::Var(_) | Pattern::Literal(_) => {}
            Pattern::As(_, inner) => waiting.push(inner),
            Pattern::Appl(_, children) => waiting.extend(children),
            Pattern::List(elements, tail) => waiting.extend(elements.iter().chain(tail.as_deref())),
            Pattern::Annotated(first, second) | Pattern::Generic(first, second) => waiting.extend([&**first, second]),
        }
    }
}

pub(crate) fn visit_build<'p>(term: &'p Build, visit: &mut impl FnMut(Part<'p>)) {
    let mut waiting = vec![term];
    while let Some(term) = waiting.pop() {
        visit(if let Build::Var(var) = term { Part::Use(*var) } else { Part::Built(term) });
        match term {
            Build::Var(_) | Build::Literal(_) | Build::Data(_) => {}
            Build::Appl(_, children) => waiting.extend(children),
            Build::List(elements, tail) => waiting.extend(elements.iter().chain(tail.as_deref())),
            Build::Annotated(first, second) | Build::Generic(first, second) | Build::Concat(first, second) => {
                waiting.extend([&**first, second]);
            }
        }
    }
}

/// The strategy without the wrappers that mean nothing.
pub(crate) fn strip_wrappers(mut strategy: &Strategy) -> &Strategy {
    loop {
        strategy = match strategy {
            Strategy::Scope(vars, body) if vars.is_empty() => body,
            Strategy::Seq(steps) if steps.len() == 1 => &steps[0],
            _ => return strategy,
        }
    }
}
