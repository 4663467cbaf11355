//! Spoofax's text reconstruction.

use stratego_rewrite::{Outline, textual_change};
use stratego_sdf::{Grammar, Parser, SdfLanguage};
use stratego_term::Term;

use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[Primitive::stateful("SSL_origin_textual_change", 2, change)];

/// Gives `(start, end, text)` for an old term and a new one, by the grammar that the old one was parsed with.
fn change(context: &mut Context, args: &[Term]) -> Outcome {
    let (old, new, heap) = (args[0].origin().or_fail()?, args[1], &mut context.heap);
    let outline = heap.source(old.source).and_then(|source| source.details::<Outline>()).or_fail()?;
    let grammar = outline.language.clone().and_then(|language| language.downcast::<Grammar>().ok()).or_fail()?;
    let mut language = SdfLanguage::new(&grammar, Parser::new(grammar.clone()), None).taking_strings_as_text();
    let slot = language.slot_for(&[old.term, new]).or_else(|| language.slot_for(&[old.term])).or_fail()?;
    let (span, text) = textual_change(&mut language, heap, (old.term, new), slot).map_err(Stop::error)?;
    let [start, end] = [span.start, span.end].map(|offset| Term::count(outline.file().utf16_offset(offset)));
    let text = heap.string(&text);
    Ok(heap.tuple(&[start, end, text]))
}
