//! Finds out whether the library's `memo` is only a cache, so that code which calls it can still count as pure.
//!
//! ```text
//! normal = memo(innermost(R))
//! R : Min(x, y) -> x where <normal> Less(x, y) => True()
//! ```
//!
//! `memo` keeps its results in a dynamic rule, which is state. But if nothing else defines that rule, and `memo` gets
//! the same strategy everywhere, the rule only ever says what that strategy would. `R` is then as pure as it would be
//! without `memo`, and its `innermost` need not traverse `x` and `y` again.

use stratego_core::{Branch, Callee, DefinitionId, Name, Program, RuleOperation, Strategy};

use super::visit::{Part, strip_wrappers, visit_clauses};
use crate::with_stack;

/// The primitive by which the library says that a definition is `memo`. It does nothing.
pub(crate) const MEMO_MARKER: &str = "SSL_declare_memo";
/// The primitives that take the name of a dynamic rule as a term, and so may define any.
const BY_NAME_PREFIX: &str = "SSL_dr_";

/// A strategy without free names, apart from its positions.
#[derive(PartialEq)]
enum Expression {
    Call(DefinitionId, Vec<Expression>),
    LeftChoice(Vec<Expression>),
}

/// The definition `memo`, if `memo(s)` means the same as `s` throughout the program.
pub(super) fn transparent_memo(program: &Program) -> Option<DefinitionId> {
    let mut memo = None;
    let mut writers: Vec<(DefinitionId, &Name)> = Vec::new();
    let mut may_write_by_name = false;
    for_each_strategy(program, |owner, strategy| match strategy {
        Strategy::Primitive { name, .. } if &**name == MEMO_MARKER => memo = Some(owner),
        Strategy::Primitive { name, .. } => may_write_by_name |= name.starts_with(BY_NAME_PREFIX),
        // Leaving a scope only forgets results.
        Strategy::Rule { operation: RuleOperation::EnterScope | RuleOperation::LeaveScope, .. } => {}
        Strategy::Rule { operation: RuleOperation::Lookup, .. } => {}
        Strategy::Rule { rule, .. } => writers.push((owner, rule)),
        _ => {}
    });
    let memo = memo.filter(|memo| !may_write_by_name && !program.callable_by_name.contains(memo))?;
    let &(_, cache) = writers.iter().find(|&&(owner, _)| owner == memo)?;
    if writers.iter().any(|&(owner, rule)| owner != memo && rule == cache) {
        return None;
    }

    // Where `memo` is itself passed on, the call has no argument.
    let mut arguments = Vec::new();
    for_each_strategy(program, |_, strategy| match strategy {
        Strategy::Call { callee, strategies, .. } if *callee == Callee::Definition(memo) => {
            arguments.push(strategies.first().and_then(expression));
        }
        _ => {}
    });
    arguments.iter().all(|argument| argument.is_some() && *argument == arguments[0]).then_some(memo)
}

fn for_each_strategy<'p>(program: &'p Program, mut visit: impl FnMut(DefinitionId, &'p Strategy)) {
    for (id, definition) in (0..).map(DefinitionId).zip(&program.definitions) {
        visit_clauses(&definition.clauses, &mut |part| {
            if let Part::Strategy(strategy) = part {
                visit(id, strategy);
            }
        });
    }
}

/// `None` unless it is made of top-level definitions and `<+`, as `innermost(A <+ B)` is.
fn expression(strategy: &Strategy) -> Option<Expression> {
    with_stack(|| match strip_wrappers(strategy) {
        Strategy::Call { callee: Callee::Definition(id), strategies, terms, .. } if terms.is_empty() => {
            Some(Expression::Call(*id, strategies.iter().map(expression).collect::<Option<_>>()?))
        }
        Strategy::Choice(branches, last) => {
            let guard = |Branch { guard, then }: &Branch| expression(guard).filter(|_| matches!(then, Strategy::Id));
            branches.iter().map(guard).chain([expression(last)]).collect::<Option<_>>().map(Expression::LeftChoice)
        }
        _ => None,
    })
}
