//! The store of dynamic rules by name: scopes, raw entries and handles.

use stratego_term::{Heap, Term};

use crate::rules::{RuleId, RuleSet, RuleStore, Write};
use crate::{Context, OrFail, Outcome, Primitive};

/// The first argument is a rule's name, unless it has to do with all rules or with none.
pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_dr_begin_scope", 1, |context, args| {
        let (set, heap) = named_set(context, args[0])?;
        heap.ensure_room(set.layer_bytes());
        set.enter_scope();
        Ok(args[0])
    }),
    Primitive::stateful("SSL_dr_end_scope", 1, |context, args| {
        named_set(context, args[0])?.0.leave_scope();
        Ok(args[0])
    }),
    Primitive::stateful("SSL_dr_begin_common_scope", 0, |context, _| {
        context.rules.enter_common_scope();
        Ok(Term::nil())
    }),
    Primitive::stateful("SSL_dr_end_common_scope", 0, |context, _| {
        context.rules.leave_common_scope();
        Ok(Term::nil())
    }),
    Primitive::stateful("SSL_dr_label_scope", 2, |context, args| {
        let (set, heap) = named_set(context, args[0])?;
        heap.note_external_bytes(LABEL_BYTES);
        set.label(args[1]);
        Ok(args[0])
    }),
    Primitive::stateful("SSL_dr_scope_label", 3, |context, args| {
        named_set(context, args[0])?.0.label_at(index(args[1])?, index(args[2])?).or_fail()
    }),
    Primitive::stateful("SSL_dr_set", 4, |context, args| write(context, args, replace(args[3])?)),
    Primitive::stateful("SSL_dr_add", 4, |context, args| write(context, args, Write::Push(args[3]))),
    Primitive::stateful("SSL_dr_set_beneath", 4, |context, args| write_beneath(context, args, replace(args[3])?)),
    Primitive::stateful("SSL_dr_add_beneath", 4, |context, args| write_beneath(context, args, Write::Push(args[3]))),
    Primitive::stateful("SSL_dr_retract", 3, |context, args| {
        let (set, heap) = named_set(context, args[0])?;
        args[1].elements().or_fail()?.any(|key| set.retract(heap, key, args[2]));
        Ok(args[0])
    }),
    Primitive::stateful("SSL_dr_lookup", 2, |context, args| named_set(context, args[0])?.0.lookup(args[1]).or_fail()),
    Primitive::stateful("SSL_dr_lookup_each", 2, |context, args| {
        let (set, heap) = named_set(context, args[0])?;
        Ok(set.lookup_each(heap, &distinct(args[1])?))
    }),
    Primitive::stateful("SSL_dr_lookup_everywhere", 2, |context, args| {
        let (set, heap) = named_set(context, args[0])?;
        Ok(set.lookup_everywhere(heap, &distinct(args[1])?))
    }),
    Primitive::stateful("SSL_dr_keys", 1, |context, args| {
        let (set, heap) = named_set(context, args[0])?;
        Ok(heap.list(&set.keys()))
    }),
    Primitive::stateful("SSL_dr_reset", 0, |context, _| {
        context.rules.clear();
        Ok(Term::nil())
    }),
    Primitive::stateful("SSL_dr_new_rule_set", 0, |context, _| Ok(RuleStore::new_handle(&mut context.heap))),
    Primitive::stateful("SSL_dr_get_rule_set", 1, |context, args| {
        let (set, heap) = named_set(context, args[0])?;
        Ok(set.handle(heap))
    }),
    Primitive::stateful("SSL_dr_set_rule_set", 2, |context, args| {
        let rule = rule(context, args[0])?;
        context.rules.install(&mut context.heap, rule, args[1]).or_fail()?;
        Ok(args[1])
    }),
    Primitive::stateful("SSL_dr_set_empty_rule_set", 1, |context, args| {
        let rule = rule(context, args[0])?;
        context.rules.install_empty(&mut context.heap, rule);
        Ok(args[0])
    }),
];

const LABEL_BYTES: usize = 40;

pub(super) fn rule(context: &mut Context, name: Term) -> Outcome<RuleId> {
    Ok(context.rules.id(name.as_str().or_fail()?))
}

pub(super) fn named_set(context: &mut Context, name: Term) -> Outcome<(&mut RuleSet, &mut Heap)> {
    let rule = rule(context, name)?;
    Ok((context.rules.set_of(rule), &mut context.heap))
}

pub(super) fn index(term: Term) -> Outcome<usize> {
    term.as_int().and_then(|value| usize::try_from(value).ok()).or_fail()
}

fn replace(instances: Term) -> Outcome<Write> {
    instances.is_list().then_some(Write::Replace(instances)).or_fail()
}

/// The arguments begin with the name, the label and the key.
fn write(context: &mut Context, args: &[Term], write: Write) -> Outcome {
    let (set, heap) = named_set(context, args[0])?;
    set.write(heap, Some(args[1]), args[2], write).then_some(args[0]).or_fail()
}

fn write_beneath(context: &mut Context, args: &[Term], write: Write) -> Outcome {
    let (set, heap) = named_set(context, args[0])?;
    set.write_beneath(heap, args[1], args[2], write).then_some(args[0]).or_fail()
}

/// Different left-hand sides can give one key. There are only as many as a rule has shapes.
fn distinct(keys: Term) -> Outcome<Vec<Term>> {
    let mut distinct = Vec::new();
    for key in keys.elements().or_fail()? {
        if !distinct.contains(&key) {
            distinct.push(key);
        }
    }
    Ok(distinct)
}
