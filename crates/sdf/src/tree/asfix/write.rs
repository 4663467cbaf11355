//! From a forest to AsFix.

use fxhash::FxHashMap;
use stratego_term::{Heap, Symbol as Constructor, Term};

use super::Notes;
use super::production::write_production;
use crate::Grammar;
use crate::tree::{Forest, Node, Phrase};

/// `expand` gives a token its tree.
pub(crate) fn write(
    grammar: &Grammar,
    input: &[u8],
    forest: &mut Forest,
    root: Phrase,
    mut notes: Notes,
    heap: &mut Heap,
    mut expand: impl FnMut(&mut Forest, Phrase) -> Phrase,
) -> Term {
    notes.productions.resize(grammar.production_ids().len(), None);
    let application = Constructor::new("appl", false, 2);
    let mut shared: FxHashMap<Phrase, Term> = FxHashMap::default();
    let (mut terms, mut ambiguities, mut open_ambiguities) = (Vec::new(), 0, 0);
    // Each phrase, and once its parts are queued, where their terms will start.
    let mut waiting = vec![(root, None)];
    while let Some((phrase, first_part)) = waiting.pop() {
        let Some(first_part) = first_part else {
            let phrase = expand(forest, phrase);
            if let Some(&term) = shared.get(&phrase) {
                terms.push(term);
            } else if phrase.child.is_token() {
                terms.push(Term::int(input.get(phrase.start).map_or(0, |&byte| byte.into())));
            } else {
                open_ambiguities += usize::from(matches!(forest.node(grammar, phrase.child), Node::Ambiguity(_)));
                waiting.push((phrase, Some(terms.len())));
                waiting.extend(forest.parts(grammar, phrase).rev().map(|part| (part, None)));
            }
            continue;
        };
        let parts = heap.list(&terms[first_part..]);
        let mut term = if let Node::Applied(id, _) = forest.node(grammar, phrase.child) {
            let production = *notes.productions[id.index()].get_or_insert_with(|| write_production(grammar, id, heap));
            heap.appl(application, &[production, parts])
        } else {
            (ambiguities, open_ambiguities) = (ambiguities + 1, open_ambiguities - 1);
            heap.named("amb", &[parts])
        };
        if let Some(&annotations) = notes.annotations.get(&phrase.child) {
            term = heap.with_annotations(term, annotations);
        }
        shared.extend((open_ambiguities > 0).then_some((phrase, term)));
        terms.truncate(first_part);
        terms.push(term);
    }
    terms.push(Term::count(ambiguities));
    heap.named("parsetree", &terms)
}
