//! Making sure of the new text by parsing it.
//!
//! Priorities tell nearly all the brackets that are needed, but not those against a dangling `else` and the like.
//! Where the text is misread, the phrases around are given brackets one at a time, in all such places at once, so that
//! a long text is parsed only a few times.

use fxhash::{FxHashMap, FxHashSet};
use stratego_term::Term;

use crate::changes::{Changes, PhraseId, Source};
use crate::{Language, Shape};

/// How many phrases are tried singly in one place, before all are tried together.
const SINGLE_TRIES: usize = 6;

pub(crate) struct Misreading {
    pub phrase: PhraseId,
    pub read: Term,
}

/// The outermost phrases that are read as something else. Annotations that the language does not write are ignored.
pub(crate) fn misreadings(language: &mut dyn Language, changes: &Changes, read: Term) -> Vec<Misreading> {
    if changes[Changes::ROOT].term == read {
        return Vec::new();
    }
    let (mut found, mut parts) = (Vec::new(), Vec::new());
    let mut waiting = vec![(Changes::ROOT, read)];
    while let Some((id, read)) = waiting.pop() {
        let phrase = &changes[id];
        if phrase.form.is_none() && phrase.term == read {
            continue;
        }
        parts.clear();
        let form = language.form(phrase.slot, read, phrase.shape(), &mut parts);
        let is_alike = form.as_ref().map(|form| form.shape) == phrase.shape() && parts.len() == phrase.parts().len();
        match (form, &parts[..]) {
            (Some(form), _) if is_alike && (form.shape != Shape::Token || phrase.is_spelled(&form.spelling(&read))) => {
                waiting.extend(phrase.parts().zip(parts.iter().map(|part| part.0)).rev());
            }
            // Brackets that have a constructor change the term, but not its meaning.
            (Some(form), [(inner, _)]) if form.is_grouping => waiting.push((id, *inner)),
            _ => found.push(Misreading { phrase: id, read }),
        }
    }
    found
}

/// The search for the brackets that priorities do not ask for.
#[derive(Default)]
pub(crate) struct Brackets {
    pub chosen: FxHashSet<PhraseId>,
    /// By the phrase in which they are sought.
    trials: FxHashMap<PhraseId, Trial>,
    rounds: usize,
}

struct Trial {
    candidates: Vec<PhraseId>,
    tried: usize,
}

impl Brackets {
    /// Makes the next choice. False if there is nothing left to try.
    pub fn advance(&mut self, language: &mut dyn Language, changes: &Changes, misreadings: &[Misreading]) -> bool {
        // In a regrouping, the first difference may lie beside the phrase that needs the brackets.
        let region = |misreading: &Misreading| {
            let parent = changes[misreading.phrase].parent;
            if changes[parent].shape() == Some(Shape::List) { misreading.phrase } else { parent }
        };
        self.rounds += 1;
        let regions: FxHashSet<PhraseId> = misreadings.iter().map(region).collect();
        self.rounds <= 2 * SINGLE_TRIES
            && regions.into_iter().all(|region| {
                let new = || Trial { candidates: candidates(language, changes, region), tried: 0 };
                let trial = self.trials.entry(region).or_insert_with(new);
                trial.current().iter().for_each(|phrase| _ = self.chosen.remove(phrase));
                trial.tried += 1;
                self.chosen.extend(trial.current());
                !trial.current().is_empty()
            })
    }
}

impl Trial {
    fn current(&self) -> &[PhraseId] {
        let singles = self.candidates.len().min(SINGLE_TRIES);
        match self.tried {
            0 => &[],
            tried if tried <= singles => &self.candidates[tried - 1..tried],
            tried if tried == singles + 1 && singles > 1 => &self.candidates,
            _ => &[],
        }
    }
}

/// The phrases of a region that brackets could close, the new and the moved ones first, and inner before outer.
fn candidates(language: &mut dyn Language, changes: &Changes, region: PhraseId) -> Vec<PhraseId> {
    let (mut found, mut waiting) = (Vec::new(), vec![region]);
    while let Some(id) = waiting.pop() {
        let phrase = &changes[id];
        let form = phrase.form.clone().or_else(|| language.form(phrase.slot, phrase.term, None, &mut Vec::new()));
        let can_close = form.is_some_and(|it| it.is_open && it.bracketed.as_ref().is_some_and(|b| *b != it.required));
        found.extend((can_close && id != Changes::ROOT).then_some(id));
        waiting.extend(phrase.parts());
    }
    found.reverse();
    let is_edited = |id: PhraseId| matches!(changes[id].source, Source::Edited(_));
    found.sort_by_key(|&id| match changes[id].source {
        Source::Edited(_) => 2,
        Source::Unchanged(_) if is_edited(changes[id].parent) => 1,
        _ => 0,
    });
    found
}
