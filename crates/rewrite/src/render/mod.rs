//! Writing the new term, each phrase after a model.
//!
//! A phrase's *partner* is the node that stands in its place in the model of its parent. Where a phrase is its own
//! partner, as most are, its text comes out as it was. Anywhere else there is a seam, at which brackets are decided
//! and the indentation changes.

mod align;
mod list;
mod model;
mod output;
mod parts;
mod rescue;
mod writer;

use std::ops::Range;
use std::rc::Rc;

use fxhash::{FxHashMap, FxHashSet};

pub(crate) use output::Output;

use crate::changes::{Changes, PhraseId, Source, Unwritable};
use crate::comments::Comments;
use crate::{Enclosure, Form, Language, NodeId, Outline, Quotations, Shape};
use list::ListFrame;
use parts::PartsFrame;
use rescue::{Rescued, Vacated};
use writer::{Shifted, Text, Writer};

/// All that a rendering depends on.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub old: &'a Outline,
    pub comments: &'a Comments<'a>,
    pub changes: &'a Changes,
    /// The node that the new term takes the place of, and the old text to write around it.
    pub replaced: NodeId,
    pub extent: &'a Range<usize>,
    pub quotations: Option<&'a Quotations>,
    /// The phrases that get brackets although their slots do not ask for any.
    pub bracketed: &'a FxHashSet<PhraseId>,
    pub always_separates: bool,
}

/// A node of a text, and how that text is indented.
#[derive(Clone)]
struct Model<'a> {
    within: Shifted<'a>,
    node: NodeId,
}

struct Renderer<'a> {
    job: Job<'a>,
    writer: Writer<'a>,
    frames: Vec<Frame<'a>>,
    /// By node: whether an element of a new list has taken on its comments.
    is_housed: Vec<bool>,
    /// By comment: whether it went with a deleted element.
    is_deleted: Vec<bool>,
    vacated: Vec<Vacated>,
    rescued: &'a FxHashMap<PhraseId, Rescued>,
}

/// What remains to be written of a phrase that has been begun.
enum Frame<'a> {
    Parts(PartsFrame<'a>),
    List(Box<ListFrame<'a>>),
    Copy(Shifted<'a>, Range<usize>),
    Close(String),
    RescuedComments(PhraseId),
}

/// Which comments have no place left shows only at the end, so if there are any, all is written a second time.
pub(crate) fn render(language: &mut dyn Language, job: Job) -> Result<Output, Unwritable> {
    let none = FxHashMap::default();
    let mut renderer = Renderer::new(language, job, &none);
    renderer.run()?;
    let rescued = renderer.comments_to_rescue();
    if rescued.is_empty() {
        return Ok(renderer.writer.output);
    }
    drop(renderer);
    let mut renderer = Renderer::new(language, job, &rescued);
    renderer.run()?;
    Ok(renderer.writer.output)
}

impl<'a> Renderer<'a> {
    fn new(language: &'a mut dyn Language, job: Job<'a>, rescued: &'a FxHashMap<PhraseId, Rescued>) -> Renderer<'a> {
        let mut writer = Writer::new(language, job.old, job.comments);
        writer.always_separates = job.always_separates;
        let (is_housed, is_deleted) = (vec![false; job.old.nodes().len()], vec![false; job.comments.all.len()]);
        Renderer { job, writer, frames: Vec::new(), is_housed, is_deleted, vacated: Vec::new(), rescued }
    }

    fn run(&mut self) -> Result<(), Unwritable> {
        let (whole, span) = (self.writer.unshifted(), self.job.old.outer_span(self.job.replaced));
        self.vacate(self.job.extent.clone(), Changes::ROOT);
        self.writer.copy(&whole, self.job.extent.start..span.start);
        self.frames.push(Frame::Copy(whole.clone(), span.end..self.job.extent.end));
        self.begin(Changes::ROOT, Some(Model { within: whole, node: self.job.replaced }))?;
        while let Some(frame) = self.frames.pop() {
            let next = match frame {
                Frame::Parts(frame) => self.continue_parts(frame),
                Frame::List(frame) => self.continue_list(frame),
                Frame::Copy(text, range) => {
                    self.writer.may_separate = true;
                    self.writer.copy(&text, range);
                    None
                }
                Frame::Close(text) => {
                    self.writer.may_separate = true;
                    self.writer.write(&text);
                    None
                }
                Frame::RescuedComments(id) => {
                    self.write_rescued_after(id);
                    None
                }
            };
            if let Some((part, partner)) = next {
                self.begin(part, partner)?;
            }
        }
        Ok(())
    }

    /// Writes a phrase, or its start and leaves frames for the rest.
    fn begin(&mut self, id: PhraseId, partner: Option<Model<'a>>) -> Result<(), Unwritable> {
        let (phrase, old) = (&self.job.changes[id], self.job.old);
        let old_partner = partner.as_ref().filter(|partner| partner.within.text.is_old());
        let place = old_partner.map(|partner| partner.node);
        let wants_brackets = self.job.bracketed.contains(&id);
        if self.rescued.contains_key(&id) {
            self.write_rescued_before(id, usize::MAX);
            self.frames.push(Frame::RescuedComments(id));
        }
        if let Some(partner) = old_partner.filter(|it| phrase.source == Source::Unchanged(it.node) && !wants_brackets) {
            self.writer.copy(&partner.within, old.outer_span(partner.node));
            return Ok(());
        }
        let form = self.form(id)?;
        let model = self.choose_model(id, &form, partner.as_ref());
        let stays = model.as_ref().is_some_and(|(text, node)| text.is_old() && Some(*node) == place);
        if let Some(node) = place.or(phrase.source.place()).filter(|_| !stays || wants_brackets) {
            self.vacate(old.outer_span(node), id);
        }
        if !phrase.is_empty {
            self.enclose(&form, partner.as_ref(), stays, wants_brackets);
        }
        let model = model.map(|(text, node)| match partner {
            Some(partner) if partner.node == node && std::ptr::eq(&*partner.within.text, &*text) => partner,
            _ => Model { within: self.writer.moved_here(text, node), node },
        });
        match (form.shape, model) {
            (Shape::List, model) if phrase.form.is_some() => self.begin_list(id, form, model),
            (Shape::Phrase(_), Some(model)) if phrase.form.is_some() => self.begin_parts(id, model),
            (_, Some(model)) => self.writer.copy(&model.within, model.within.text.span(model.node)),
            (_, None) => self.writer.write(&form.spelling(&phrase.term)),
        }
        Ok(())
    }

    fn form(&mut self, id: PhraseId) -> Result<Rc<Form>, Unwritable> {
        let (changes, phrase) = (self.job.changes, &self.job.changes[id]);
        let shape = phrase.source.place().map(|node| self.job.old.shape(node));
        let form =
            phrase.form.clone().or_else(|| self.writer.language.form(phrase.slot, phrase.term, shape, &mut Vec::new()));
        form.ok_or_else(|| Unwritable { term: phrase.term, slot: phrase.slot, near: changes.nearest_node(id) })
    }

    /// Opens the partner's brackets if the phrase can stand in them, and otherwise those that it needs.
    fn enclose(&mut self, form: &Form, partner: Option<&Model<'a>>, stays: bool, wants_brackets: bool) {
        if let Some(Model { within, node }) = partner {
            let (inner, outer) = (within.text.span(*node), within.text.outer_span(*node));
            let (open, close) = (outer.start..inner.start, inner.end..outer.end);
            let is_like = |enclosure: &Enclosure| {
                let text = within.text.text();
                open.is_empty() == enclosure.open.is_empty()
                    && close.is_empty() == enclosure.close.is_empty()
                    && text[open.clone()].starts_with(&enclosure.open)
                    && text[close.clone()].ends_with(&enclosure.close)
            };
            if form.bracketed.as_ref().is_some_and(is_like) || !wants_brackets && (stays || is_like(&form.required)) {
                self.writer.copy(within, open.clone());
                self.writer.may_separate |= !open.is_empty();
                return self.frames.extend((!close.is_empty()).then(|| Frame::Copy(within.clone(), close)));
            }
        }
        let enclosure = form.bracketed.as_ref().filter(|_| wants_brackets).unwrap_or(&form.required);
        if !enclosure.is_empty() {
            self.writer.write(&enclosure.open);
            self.writer.may_separate = true;
            self.frames.push(Frame::Close(enclosure.close.clone()));
        }
    }

    /// The language's own model for a phrase.
    fn sample(&mut self, id: PhraseId) -> Option<(Text<'a>, NodeId)> {
        let phrase = &self.job.changes[id];
        let sample = self.writer.language.sample(phrase.slot, phrase.term, phrase.shape()?);
        Some((Text::Sample(sample.clone()), sample.root()?))
    }
}
