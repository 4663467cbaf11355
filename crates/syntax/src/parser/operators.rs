//! The operators between strategies. Each level is read as a flat list, so a long chain needs no recursion.

use chumsky::prelude::*;

use super::combinators::*;
use super::fault::{Fault, Problem};
use super::lookahead::Place;
use super::rules::merge_operator;
use crate::lexer::Kind;
use crate::tree::{Branch, Merge, Strategy, StrategyKind, Term};

/// All that binds more loosely than `unit`, from the tightest on.
pub fn operators<'a>(unit: Syntax<'a, Strategy>, term: &Syntax<'a, Term>) -> Syntax<'a, Strategy> {
    let matched = fold_while(unit, |place| place.is(Kind::FatArrow), preceded(Kind::FatArrow, term), match_results);
    let starts_fork: Guard = |place| match place.kind() {
        Kind::Slash => true,
        Kind::Backslash => place.next().rule_names_then(Kind::Slash).is_some(),
        _ => false,
    };
    let fork = fold_while(matched.clone(), starts_fork, merge_operator(term).then(matched).boxed(), forks);
    let sequence = chain(fork, |place| place.is(Kind::Semicolon), |first, rest| flat(first, rest, StrategyKind::Seq));
    let and_or = chain(sequence, |place| place.is(Kind::AndOr), |first, rest| flat(first, rest, StrategyKind::AndOr));
    choices(and_or)
}

fn chain<'a>(
    operand: Syntax<'a, Strategy>,
    at_operator: Guard,
    join: fn(Strategy, Vec<Strategy>) -> Strategy,
) -> Syntax<'a, Strategy> {
    fold_while(operand.clone(), at_operator, next_token().ignore_then(operand).boxed(), join)
}

fn flat(first: Strategy, mut rest: Vec<Strategy>, kind: fn(Vec<Strategy>) -> StrategyKind) -> Strategy {
    let span = rest.last().map_or(first.span, |last| first.span.to(last.span));
    rest.insert(0, first);
    Strategy::new(kind(rest), span)
}

fn match_results(strategy: Strategy, patterns: Vec<Term>) -> Strategy {
    patterns.into_iter().fold(strategy, |strategy, pattern| {
        let span = strategy.span.to(pattern.span);
        Strategy::new(StrategyKind::MatchResult(Box::new(strategy), pattern), span)
    })
}

/// `/R\` binds tightest, then `\R/`, then `/R\Q/`; each groups to the right.
fn forks(first: Strategy, rest: Vec<(Merge, Strategy)>) -> Strategy {
    let looseness = |merge: &Merge| u8::from(merge.intersect.is_some()) + 2 * u8::from(merge.unite.is_some());
    let join = |right: Strategy, (left, merge): (Strategy, Merge)| {
        let span = left.span.to(right.span);
        Strategy::new(StrategyKind::Fork(Box::new(left), Box::new(merge), Box::new(right)), span)
    };
    let mut waiting: Vec<(Strategy, Merge)> = Vec::new();
    let mut current = first;
    for (merge, operand) in rest {
        while let Some(tighter) = waiting.pop_if(|(_, earlier)| looseness(earlier) < looseness(&merge)) {
            current = join(current, tighter);
        }
        waiting.push((std::mem::replace(&mut current, operand), merge));
    }
    waiting.into_iter().rev().fold(current, join)
}

/// What stands to the left of a choice operator.
enum Alternative {
    Left(Branch),
    Right(Strategy),
}

/// `+`, `<+`, `+>` and `< +`: one level, grouping to the right. A `+` ends the innermost `<` that lacks one.
fn choices<'a>(operand: Syntax<'a, Strategy>) -> Syntax<'a, Strategy> {
    custom(move |input| {
        let mut current = input.parse(&operand)?;
        let mut alternatives = Vec::new();
        let mut open_guards: Vec<(Vec<Alternative>, Strategy, Place)> = Vec::new();
        loop {
            let operator = here(input);
            match operator.kind() {
                Kind::Less if operator.partner().is_none() || !operator.previous().kind().ends_operand() => {
                    open_guards.push((std::mem::take(&mut alternatives), current, operator));
                }
                Kind::Plus if let Some((outer, guard, _)) = open_guards.pop() => {
                    let then = Some(join_alternatives(std::mem::replace(&mut alternatives, outer), current));
                    alternatives.push(Alternative::Left(Branch { guard, then }));
                }
                Kind::Plus | Kind::LeftChoice => {
                    alternatives.push(Alternative::Left(Branch { guard: current, then: None }))
                }
                Kind::RightChoice => alternatives.push(Alternative::Right(current)),
                _ => {
                    return match open_guards.last() {
                        Some(&(_, _, less)) => {
                            Err(Fault::new(Problem::Unclosed { closer: Kind::Plus, in_list: false }, operator)
                                .opened_at(less))
                        }
                        None => Ok(join_alternatives(alternatives, current)),
                    };
                }
            }
            input.skip();
            current = input.parse(&operand)?;
        }
    })
    .boxed()
}

/// Makes one node of each run of alternatives that lean the same way.
fn join_alternatives(mut alternatives: Vec<Alternative>, mut last: Strategy) -> Strategy {
    while let Some(innermost) = alternatives.last() {
        let same_way = |other: &Alternative| std::mem::discriminant(other) == std::mem::discriminant(innermost);
        let run_start = alternatives.iter().rposition(|other| !same_way(other)).map_or(0, |before| before + 1);
        let (mut branches, mut strategies) = (Vec::new(), Vec::new());
        for alternative in alternatives.drain(run_start..) {
            match alternative {
                Alternative::Left(branch) => branches.push(branch),
                Alternative::Right(strategy) => strategies.push(strategy),
            }
        }
        let first = branches.first().map(|branch| &branch.guard).or(strategies.first());
        let span = first.map_or(last.span, |first| first.span.to(last.span));
        let kind = if strategies.is_empty() {
            StrategyKind::Choice(branches, Box::new(last))
        } else {
            strategies.push(last);
            StrategyKind::RightChoice(strategies)
        };
        last = Strategy::new(kind, span);
    }
    last
}
