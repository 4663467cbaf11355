//! Terms of any shape: `c#(xs)`, annotations, placeholders and sizes.

use std::borrow::Cow;

use fxhash::FxHashMap;
use stratego_term::{Format, Symbol, Term, View, quote_string, write_term};

use super::integer::succeed_if;
use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_mkterm", 2, make_term),
    Primitive::pure("SSL_get_constructor", 1, constructor),
    Primitive::pure("SSL_get_arguments", 1, |context, args| {
        Ok(if args[0].is_list() { args[0] } else { context.heap.list(arguments(&args[0])) })
    }),
    Primitive::pure("SSL_get_annotations", 1, |_, args| Ok(args[0].annotations())),
    Primitive::pure("SSL_set_annotations", 2, |context, args| {
        args[1].is_list().then(|| context.heap.with_annotations(args[0], args[1])).or_fail()
    }),
    Primitive::pure("SSL_make_conc", 2, concatenate),
    Primitive::pure("SSL_is_list", 1, |_, args| succeed_if(args[0].is_list(), args)),
    Primitive::pure("SSL_is_leaf", 1, |_, args| succeed_if(children(&args[0]).next().is_none(), args)),
    Primitive::pure("SSL_node_size", 1, |_, args| Ok(Term::count(children(&args[0]).count()))),
    Primitive::pure("SSL_term_size", 1, |_, args| size(args[0])),
    Primitive::pure("SSL_constructor_hash", 1, constructor_hash),
    Primitive::pure("SSL_checksum", 1, checksum),
    Primitive::pure("SSL_makePlaceholder", 1, |context, args| Ok(context.heap.appl(Symbol::placeholder(), args))),
    Primitive::pure("SSL_isPlaceholder", 1, |_, args| succeed_if(args[0].has_head(Symbol::placeholder()), args)),
    Primitive::pure("SSL_getPlaceholder", 1, |_, args| {
        args[0].has_head(Symbol::placeholder()).then(|| args[0].fields()[0]).or_fail()
    }),
];

fn make_term(context: &mut Context, args: &[Term]) -> Outcome {
    match args[0].view() {
        View::String(spelling) => {
            let children = args[1].to_vec().or_fail()?;
            let quoted = spelling.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            let name = quoted.map_or(spelling.into(), unescaped);
            if quoted.is_some() && children.is_empty() {
                return Ok(context.heap.string(&name));
            }
            let symbol = context.heap.symbol(&name, quoted.is_some(), children.len());
            Ok(context.heap.appl(symbol, &children))
        }
        View::List(_) => args[1].is_list().then_some(args[1]).or_fail(),
        View::Int(_) | View::Real(_) | View::Opaque => Ok(args[0]),
        View::Appl(symbol, _) if symbol == Symbol::placeholder() => match args[1].to_vec().as_deref() {
            Some(content @ [_]) => Ok(context.heap.appl(symbol, content)),
            _ => Err(Stop::Fail),
        },
        View::Appl(..) => Err(Stop::Fail),
    }
}

/// What ATerm text between quotes stands for.
fn unescaped(quoted: &str) -> Cow<'_, str> {
    if !quoted.contains('\\') {
        return quoted.into();
    }
    let mut characters = quoted.chars();
    let decoded = std::iter::from_fn(|| match characters.next()? {
        '\\' => Some(match characters.next().unwrap_or('\\') {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            other => other,
        }),
        plain => Some(plain),
    });
    decoded.collect()
}

fn constructor(context: &mut Context, args: &[Term]) -> Outcome {
    Ok(match args[0].view() {
        View::Appl(symbol, _) if symbol == Symbol::placeholder() => context.heap.appl(symbol, &[Term::nil()]),
        View::Appl(symbol, _) if symbol.is_quoted() => context.heap.string(&quote_string(symbol.name())),
        View::Appl(symbol, _) => context.heap.string(symbol.name()),
        View::String(text) => context.heap.string(&quote_string(text)),
        View::List(_) => Term::nil(),
        View::Int(_) | View::Real(_) | View::Opaque => args[0],
    })
}

fn concatenate(context: &mut Context, args: &[Term]) -> Outcome {
    Ok(match args[0].to_vec().filter(|_| args[1].is_list()) {
        Some(front) => context.heap.list_with_tail(&front, args[1]),
        None => context.heap.named("Conc", args),
    })
}

fn arguments(term: &Term) -> &[Term] {
    term.as_appl().map_or(&[], |(_, arguments)| arguments)
}

/// What `all` visits.
fn children(term: &Term) -> impl Iterator<Item = Term> {
    arguments(term).iter().copied().chain(term.elements().into_iter().flatten())
}

/// The number of nodes of the tree, in time that depends on the size of the graph.
fn size(root: Term) -> Outcome {
    /// Smaller subterms are quicker to count again than to remember.
    const WORTH_REMEMBERING: i64 = 256;
    enum Step {
        Enter(Term),
        Leave { identity: u64, count_before: i64 },
    }
    let (mut count, mut steps, mut sizes) = (0, vec![Step::Enter(root)], FxHashMap::default());
    while let Some(step) = steps.pop() {
        match step {
            Step::Enter(term) if term.fields().is_empty() => count += 1,
            Step::Enter(term) if let Some(size) = sizes.get(&term.identity()) => count += size,
            Step::Enter(term) => {
                steps.push(Step::Leave { identity: term.identity(), count_before: count });
                steps.extend(children(&term).map(Step::Enter));
                count += 1;
            }
            Step::Leave { identity, count_before } if count - count_before >= WORTH_REMEMBERING => {
                sizes.insert(identity, count - count_before);
            }
            Step::Leave { .. } => {}
        }
        if count > Term::MAX_INT {
            return Err(Stop::error("integer overflow in counting the nodes of a term"));
        }
    }
    Term::checked_int(count).or_fail()
}

fn constructor_hash(_: &mut Context, args: &[Term]) -> Outcome {
    let (symbol, _) = args[0].as_appl().or_fail()?;
    let hash = fxhash::hash32(&(symbol.name(), symbol.arity() as u32));
    Ok(Term::int((hash >> 1) as i32))
}

fn checksum(context: &mut Context, args: &[Term]) -> Outcome {
    let mut digest = md5::Context::new();
    write_term(args[0], Format::Taf, &mut digest).map_err(|error| Stop::error(error.to_string()))?;
    Ok(context.heap.string(&format!("{:x}", digest.finalize())))
}
