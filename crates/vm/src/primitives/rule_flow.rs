//! Change sets of dynamic rules, and the forks, loops and jumps of data-flow analyses.

use stratego_term::{Heap, Term};

use super::dynamic_rule::{index, named_set, rule};
use crate::rules::{CatchId, Jump, Merge, OutOfOrder, RuleSet};
use crate::{Context, OrFail, Outcome, Primitive, Stop};

/// Those that use `each` begin with two lists of names: the rules to intersect and the rules to unite. The others
/// begin with one name. An optional label is a list of at most one term.
pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_dr_start_change_sets", 2, |context, args| {
        update_each_set(context, args, |set, _, _| set.start_change_set())
    }),
    Primitive::stateful("SSL_dr_commit_change_sets", 2, |context, args| {
        update_each_set(context, args, |set, _, _| _ = set.expose_transaction() && set.commit_top())
    }),
    Primitive::stateful("SSL_dr_discard_change_sets", 2, |context, args| {
        update_each_set(context, args, |set, _, _| _ = set.expose_transaction() && set.discard_top())
    }),
    Primitive::stateful("SSL_dr_commit_change_set", 1, |context, args| {
        update_one_set(context, args, |set, _| set.commit_top())
    }),
    Primitive::stateful("SSL_dr_discard_change_set", 1, |context, args| {
        update_one_set(context, args, |set, _| set.discard_top())
    }),
    Primitive::stateful("SSL_dr_start_fork", 2, |context, args| {
        update_each_set(context, args, |set, _, _| set.start_fork())
    }),
    Primitive::stateful("SSL_dr_start_second_branch", 2, |context, args| {
        update_each_set(context, args, |set, _, _| set.start_second_branch())
    }),
    Primitive::stateful("SSL_dr_end_fork", 2, |context, args| update_each_set(context, args, RuleSet::end_fork)),
    Primitive::stateful("SSL_dr_abandon_fork", 2, |context, args| {
        update_each_set(context, args, |set, _, _| set.abandon_fork())
    }),
    Primitive::stateful("SSL_dr_start_block", 3, |context, args| {
        update_each_set(context, args, |set, _, _| set.start_block(optional(args[2])))
    }),
    Primitive::stateful("SSL_dr_end_block", 2, |context, args| update_each_set(context, args, RuleSet::end_block)),
    Primitive::stateful("SSL_dr_abandon_block", 2, |context, args| {
        update_each_set(context, args, |set, _, _| set.abandon_block())
    }),
    Primitive::stateful("SSL_dr_start_round", 2, |context, args| {
        update_each_set(context, args, |set, _, _| set.start_round())
    }),
    Primitive::stateful("SSL_dr_end_round", 2, end_round),
    Primitive::stateful("SSL_dr_break", 2, |context, args| {
        update_one_set(context, args, |set, heap| set.jump(heap, Jump::Break, optional(args[1])))
    }),
    Primitive::stateful("SSL_dr_continue", 2, |context, args| {
        update_one_set(context, args, |set, heap| set.jump(heap, Jump::Continue, optional(args[1])))
    }),
    Primitive::stateful("SSL_dr_break_backwards", 1, |context, args| {
        update_one_set(context, args, RuleSet::revert_to_block)
    }),
    Primitive::stateful("SSL_dr_start_try", 4, |context, args| {
        let (tags, has_finally) = (args[2].to_vec().or_fail()?, index(args[3])? != 0);
        update_each_set(context, args, |set, _, _| set.start_try(&tags, has_finally))
    }),
    Primitive::stateful("SSL_dr_catch_clauses", 1, catch_clauses),
    Primitive::stateful("SSL_dr_throw", 3, |context, args| {
        let (set, heap) = named_set(context, args[0])?;
        set.throw(heap, CatchId { block: index(args[1])?, clause: index(args[2])? });
        Ok(args[0])
    }),
    Primitive::stateful("SSL_dr_uncaught", 2, |_, args| {
        let rule = args[0].as_str().or_fail()?;
        Err(Stop::error(format!("no catch clause of the dynamic rule '{rule}' accepts the tag {}", args[1])))
    }),
    Primitive::stateful("SSL_dr_start_catch", 2, |context, args| {
        in_order(context, args, "begin a catch clause", RuleSet::start_catch)
    }),
    Primitive::stateful("SSL_dr_end_catch", 2, |context, args| {
        update_each_set(context, args, |set, heap, _| set.end_catch(heap))
    }),
    Primitive::stateful("SSL_dr_abandon_catch", 2, |context, args| {
        update_each_set(context, args, |set, _, _| set.abandon_catch())
    }),
    Primitive::stateful("SSL_dr_start_finally", 2, |context, args| {
        in_order(context, args, "begin a finally clause", RuleSet::start_finally)
    }),
    Primitive::stateful("SSL_dr_end_finally", 2, |context, args| {
        update_each_set(context, args, |set, heap, _| set.end_finally(heap))
    }),
    Primitive::stateful("SSL_dr_end_try", 2, |context, args| {
        in_order(context, args, "end an exception block", RuleSet::end_try)
    }),
];

/// Acts once on the set of each rule. Fails, before it acts on any, unless all names are strings.
fn update_each_set(
    context: &mut Context,
    args: &[Term],
    mut action: impl FnMut(&mut RuleSet, &mut Heap, Merge),
) -> Outcome {
    let mut sets = Vec::new();
    for (names, merge) in [(args[0], Merge::Intersection), (args[1], Merge::Union)] {
        for name in names.elements().or_fail()? {
            let rule = rule(context, name)?;
            let set = context.rules.binding(rule);
            if sets.iter().all(|&(other, _)| other != set) {
                sets.push((set, merge));
            }
        }
    }
    for (set, merge) in sets {
        let set = context.rules.set_at(set);
        context.heap.ensure_room(set.layer_bytes());
        action(set, &mut context.heap, merge);
    }
    Ok(args[0])
}

fn update_one_set(
    context: &mut Context,
    args: &[Term],
    action: impl FnOnce(&mut RuleSet, &mut Heap) -> bool,
) -> Outcome {
    let (set, heap) = named_set(context, args[0])?;
    action(set, heap).then_some(args[0]).or_fail()
}

fn in_order(
    context: &mut Context,
    args: &[Term],
    what: &str,
    step: fn(&mut RuleSet, &mut Heap, Merge) -> Result<(), OutOfOrder>,
) -> Outcome {
    let mut result = Ok(());
    update_each_set(context, args, |set, heap, merge| result = result.and_then(|()| step(set, heap, merge)))?;
    result.map(|()| args[0]).map_err(|reason| Stop::error(format!("dynamic rules cannot {what} here: {reason}")))
}

/// Gives 1 if another round is needed, else 0.
fn end_round(context: &mut Context, args: &[Term]) -> Outcome {
    let mut changed = false;
    update_each_set(context, args, |set, heap, merge| changed |= set.end_round(heap, merge))?;
    Ok(Term::int(changed.into()))
}

/// Gives triples of a tag and the two numbers that `SSL_dr_throw` takes.
fn catch_clauses(context: &mut Context, args: &[Term]) -> Outcome {
    let (set, heap) = named_set(context, args[0])?;
    let triple = |(id, tag): (CatchId, Term)| heap.tuple(&[tag, Term::count(id.block), Term::count(id.clause)]);
    let clauses: Vec<_> = set.catch_clauses().into_iter().map(triple).collect();
    Ok(heap.list(&clauses))
}

fn optional(list: Term) -> Option<Term> {
    list.as_cons().map(|(first, _)| first)
}
