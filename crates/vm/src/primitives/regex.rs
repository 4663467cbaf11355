//! Regular expressions. Each primitive takes the expression first and the text second.

use std::cell::RefCell;
use std::rc::Rc;

use fxhash::FxHashMap;
use regex_lite::{Captures, Regex};
use stratego_term::{Heap, Term, quote_string};

use super::string::{strings, text};
use crate::{OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_regex_is_match", 2, |_, args| {
        compiled(args[0])?.is_match(text(&args[1])?).then_some(args[1]).or_fail()
    }),
    Primitive::pure("SSL_regex_first", 2, |context, args| {
        Ok(groups(&mut context.heap, &compiled(args[0])?.captures(text(&args[1])?).or_fail()?))
    }),
    Primitive::pure("SSL_regex_all", 2, |context, args| {
        let (regex, heap) = (compiled(args[0])?, &mut context.heap);
        let mut matches = heap.list_builder();
        regex.captures_iter(text(&args[1])?).for_each(|found| matches.push_with(|heap| groups(heap, &found)));
        Ok(matches.finish(Term::nil()))
    }),
    Primitive::pure("SSL_regex_split", 2, |context, args| {
        Ok(strings(&mut context.heap, compiled(args[0])?.split(text(&args[1])?)))
    }),
    Primitive::pure("SSL_regex_escape", 1, |context, args| {
        Ok(context.heap.string(&regex_lite::escape(text(&args[0])?)))
    }),
];

/// Programs mostly use a few constant expressions. One that builds many starts the cache afresh now and then.
const MOST_CACHED: usize = 64;
/// The memory of a compiled expression does not count against the machine's limit, so it has a bound of its own.
const MOST_BYTES: usize = 1 << 20;

/// A malformed expression is a mistake in the program, which failure would hide.
fn compiled(expression: Term) -> Outcome<Rc<Regex>> {
    thread_local!(static CACHE: RefCell<FxHashMap<String, Rc<Regex>>> = RefCell::default());
    let source = text(&expression)?;
    CACHE.with_borrow_mut(|cache| {
        if let Some(regex) = cache.get(source) {
            return Ok(regex.clone());
        }
        let malformed = |error| Stop::error(format!("{} is not a regular expression: {error}", quote_string(source)));
        let regex = Rc::new(regex_lite::RegexBuilder::new(source).size_limit(MOST_BYTES).build().map_err(malformed)?);
        if cache.len() == MOST_CACHED {
            cache.clear();
        }
        cache.insert(source.into(), regex.clone());
        Ok(regex)
    })
}

/// The whole match, and then each group. A group that took no part gives the empty string.
fn groups(heap: &mut Heap, found: &Captures) -> Term {
    strings(heap, found.iter().map(|group| group.map_or("", |group| group.as_str())))
}
