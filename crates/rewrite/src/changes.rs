//! The new term, taken apart as far as it differs from the old one, and how its phrases relate to the old text.

use std::ops::{Index, Range};
use std::rc::Rc;

use stratego_term::{Heap, OutOfMemory, Term};

use crate::{Form, Language, NodeId, Outline, Shape, Slot};

pub(crate) struct Changes {
    /// The parts of a phrase are next to one another.
    phrases: Vec<Phrase>,
    /// By node of the old text.
    uses: Vec<Use>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PhraseId(u32);

pub(crate) struct Phrase {
    pub term: Term,
    pub slot: Slot,
    /// `None` if it is unchanged, since then it is seldom needed.
    pub form: Option<Rc<Form>>,
    pub source: Source,
    /// The root is its own parent.
    pub parent: PhraseId,
    parts: Range<u32>,
    /// Whether it has no tokens.
    pub is_empty: bool,
    is_being_analysed: bool,
}

/// What a phrase has to do with the old text.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// It is the term that the parser made of this node.
    Unchanged(NodeId),
    /// It has this origin and the same shape, but other parts.
    Edited(NodeId),
    /// It has no origin, but the shape of this node and one of its parts, as after a congruence.
    Rebuilt(NodeId),
    /// It has this origin, but is something else.
    Replaces(NodeId),
    /// This is the first thing from the old text that it holds.
    Holds(NodeId),
    New,
}

/// What has become of a node of the old text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Use {
    /// The last phrase that is this node, unchanged, edited or rebuilt.
    user: Option<std::num::NonZeroU32>,
    pub is_copied: bool,
    pub is_replaced: bool,
    /// Whether it, or what replaces it, is an element of a list.
    pub is_element: bool,
}

/// A subterm that the language cannot write in its slot.
pub(crate) struct Unwritable {
    pub term: Term,
    pub slot: Slot,
    /// The nearest place in the old text.
    pub near: Option<NodeId>,
}

impl Changes {
    pub const ROOT: PhraseId = PhraseId(0);

    /// `source` is the handle of the text that `outline` describes.
    pub fn of(
        language: &mut dyn Language,
        heap: &Heap,
        (source, outline): (Term, &Outline),
        (term, slot): (Term, Slot),
    ) -> Result<Changes, Unwritable> {
        let mut changes = Changes {
            phrases: vec![Phrase::new(term, slot, Changes::ROOT)],
            uses: vec![Use::default(); outline.nodes().len()],
        };
        let node_of = |term: Term| outline.node_of_origin(term.origin().filter(|it| it.source.is(source))?.phrase);
        let (mut waiting, mut parts) = (vec![Changes::ROOT], Vec::new());
        while let Some(&id) = waiting.last() {
            if changes[id].is_being_analysed {
                changes.finish(id, outline);
                waiting.pop();
                continue;
            }
            let Phrase { term, slot, .. } = changes[id];
            let node = node_of(term);
            // A list is always taken apart, since the comments of its first and last elements lie outside it.
            if let Some(node) = node.filter(|&node| term.is_parsed() && outline.shape(node) != Shape::List) {
                changes.phrase_mut(id).is_empty = outline.outer_span(node).is_empty();
                changes.relate(id, Source::Unchanged(node));
                waiting.pop();
                continue;
            }
            let rebuilt = || term.fields().iter().find_map(|&field| outline.parent(node_of(field)?));
            let preferred = node.or_else(rebuilt).map(|node| outline.shape(node));
            let Some(form) = language.form(slot, term, preferred, &mut parts) else {
                return Err(Unwritable { term, slot, near: node.or_else(|| changes.nearest_node(id)) });
            };
            if let Some(node) = node.filter(|_| form.shape != Shape::List) {
                let is_alike = form.shape == outline.shape(node) && form.shape != Shape::Token;
                changes.relate(id, if is_alike { Source::Edited(node) } else { Source::Replaces(node) });
            }
            let first = changes.phrases.len();
            changes.make_room(heap, parts.len());
            changes.phrases.extend(parts.drain(..).map(|(term, slot)| Phrase::new(term, slot, id)));
            let parts = first as u32..changes.phrases.len() as u32;
            waiting.extend(parts.clone().rev().map(PhraseId));
            let phrase = changes.phrase_mut(id);
            (phrase.form, phrase.parts, phrase.is_being_analysed) = (Some(form), parts, true);
        }
        Ok(changes)
    }

    pub fn use_of(&self, node: NodeId) -> Use {
        self.uses[node.index()]
    }

    /// The place in the old text of a phrase, or of the nearest one around it.
    pub fn nearest_node(&self, id: PhraseId) -> Option<NodeId> {
        let mut outwards = std::iter::successors(Some(id), |&id| (id != Changes::ROOT).then(|| self[id].parent));
        outwards.find_map(|id| self[id].source.node())
    }

    /// A term that shares its subterms may have a text too large for any memory.
    fn make_room(&mut self, heap: &Heap, more: usize) {
        let count = self.phrases.len() + more;
        if count > self.phrases.capacity() {
            heap.ensure_room(count * size_of::<Phrase>());
            if count > u32::MAX as usize / 16 || self.phrases.try_reserve(more).is_err() {
                OutOfMemory::System.raise();
            }
        }
    }

    fn relate(&mut self, id: PhraseId, source: Source) {
        self.phrase_mut(id).source = source;
        let Some(node) = source.place() else { return };
        self.uses[node.index()].is_element |= id != Changes::ROOT && self[self[id].parent].shape() == Some(Shape::List);
        if matches!(source, Source::Replaces(_)) {
            self.uses[node.index()].is_replaced = true;
            return;
        }
        match self.uses[node.index()].user() {
            // In `x -> f(x)`, a traversal gives the call the origin of `x`, though the text is the argument's.
            Some(outer) if self[outer].is_being_analysed => self.relate(outer, Source::Replaces(node)),
            Some(_) => self.uses[node.index()].is_copied = true,
            None => {}
        }
        self.uses[node.index()].user = std::num::NonZeroU32::new(id.0 + 1);
    }

    /// Works out what follows from a phrase's parts.
    fn finish(&mut self, id: PhraseId, outline: &Outline) {
        let phrase = &self[id];
        let Some(form) = &phrase.form else { return };
        let is_empty = match form.shape {
            Shape::Token => form.spelling(&phrase.term).is_empty(),
            Shape::List if phrase.parts.len() > 1 && !form.separator.is_empty() => false,
            _ => !form.has_literals && phrase.parts().all(|part| self[part].is_empty),
        } && form.required.is_empty();
        let source = (phrase.source == Source::New).then(|| {
            let held = || phrase.parts().find_map(|part| self[part].source.node()).map(Source::Holds);
            self.rebuilt_node(id, form.shape, outline).map(Source::Rebuilt).or_else(held)
        });
        let phrase = self.phrase_mut(id);
        (phrase.is_empty, phrase.is_being_analysed) = (is_empty, false);
        if let Some(source) = source.flatten() {
            self.relate(id, source);
        }
    }

    fn rebuilt_node(&self, id: PhraseId, shape: Shape, outline: &Outline) -> Option<NodeId> {
        let mut parts = self[id].parts().enumerate();
        parts.find_map(|(index, part)| {
            let node = self[part].source.place()?;
            let parent = outline.parent(node).filter(|&parent| outline.shape(parent) == shape)?;
            let from_last = self[id].parts.len() - 1 - index;
            let is_in_place = shape == Shape::List || outline.children_from_last(parent).nth(from_last) == Some(node);
            (is_in_place && self.use_of(parent).user().is_none()).then_some(parent)
        })
    }

    fn phrase_mut(&mut self, id: PhraseId) -> &mut Phrase {
        &mut self.phrases[id.0 as usize]
    }
}

impl Index<PhraseId> for Changes {
    type Output = Phrase;

    fn index(&self, id: PhraseId) -> &Phrase {
        &self.phrases[id.0 as usize]
    }
}

impl Phrase {
    fn new(term: Term, slot: Slot, parent: PhraseId) -> Phrase {
        let (form, source) = (None, Source::New);
        Phrase { term, slot, form, source, parent, parts: 0..0, is_empty: false, is_being_analysed: false }
    }

    pub fn parts(&self) -> impl DoubleEndedIterator<Item = PhraseId> + ExactSizeIterator + Clone + use<> {
        self.parts.clone().map(PhraseId)
    }

    pub fn part(&self, index: usize) -> Option<PhraseId> {
        self.parts.clone().nth(index).map(PhraseId)
    }

    pub fn index_of(&self, part: PhraseId) -> usize {
        (part.0 - self.parts.start) as usize
    }

    /// Whether it is a token with this text.
    pub fn is_spelled(&self, text: &str) -> bool {
        match &self.form {
            Some(form) => form.shape == Shape::Token && form.spelling(&self.term) == text,
            None => self.term.as_str() == Some(text),
        }
    }

    /// `None` if it is unchanged.
    pub fn shape(&self) -> Option<Shape> {
        self.form.as_ref().map(|form| form.shape)
    }
}

impl Source {
    pub fn node(self) -> Option<NodeId> {
        match self {
            Source::Holds(node) => Some(node),
            _ => self.place(),
        }
    }

    /// The node whose place the phrase has a right to.
    pub fn place(self) -> Option<NodeId> {
        match self {
            Source::Unchanged(node) | Source::Edited(node) | Source::Rebuilt(node) | Source::Replaces(node) => {
                Some(node)
            }
            Source::Holds(_) | Source::New => None,
        }
    }
}

impl Use {
    pub fn user(self) -> Option<PhraseId> {
        self.user.map(|user| PhraseId(user.get() - 1))
    }
}
