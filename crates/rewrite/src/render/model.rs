//! Choosing the text that a phrase is written after.

use super::writer::Text;
use super::{Model, Renderer};
use crate::changes::{PhraseId, Source};
use crate::{Form, NodeId, Shape};

impl<'a> Renderer<'a> {
    /// `None` for a new token, and for a list that has no partner.
    pub(super) fn choose_model(
        &mut self,
        id: PhraseId,
        form: &Form,
        partner: Option<&Model<'a>>,
    ) -> Option<(Text<'a>, NodeId)> {
        let (changes, old) = (self.job.changes, self.job.old);
        let phrase = &changes[id];
        if let Source::Unchanged(node) = phrase.source {
            return Some((Text::Old(old), node));
        }
        let partner = partner.map(|partner| (partner.within.text.clone(), partner.node));
        let fits = |(text, node): &(Text, NodeId)| {
            text.shape(*node) == form.shape && text.children_from_last(*node).count() == phrase.parts().len()
        };
        match form.shape {
            Shape::List => return partner.filter(|(text, node)| text.shape(*node) == Shape::List),
            Shape::Phrase(_) => {}
            _ => return partner.filter(|(text, node)| phrase.is_spelled(&text.text()[text.span(*node)])),
        }
        let partner = partner.filter(|partner| !matches!(partner.0, Text::Sample(_)) && fits(partner));
        let own = match (phrase.source, partner) {
            (Source::Edited(node), _) => Some(node),
            (_, Some(quoted @ (Text::Quotation(_), _))) => return Some(quoted),
            (Source::Rebuilt(node), _) => Some(node),
            (_, partner) => partner.map(|(_, node)| node).filter(|&node| changes.use_of(node).user().is_none()),
        };
        let own = own.map(|node| (Text::Old(old), node)).filter(fits);
        if own.as_ref().is_some_and(|own| self.job.quotations.is_none() || self.keeps_a_part(id, own.1)) {
            return own;
        }
        let quoted = self.job.quotations.and_then(|quotations| quotations.best(changes, id));
        match (own, quoted) {
            // One line of a rule is no reason to undo an author's line breaks, or to move comments.
            (Some(own), Some((quotation, node))) if !quotation.is_multi_line(node) && self.is_laid_out(own.1) => {
                Some(own)
            }
            (own, quoted) => {
                quoted.map(|(text, node)| (Text::Quotation(text), node)).or(own).or_else(|| self.sample(id))
            }
        }
    }

    fn is_laid_out(&self, node: NodeId) -> bool {
        self.job.old.is_multi_line(node) || !self.job.comments.within(self.job.old.span(node)).is_empty()
    }

    /// Whether a phrase is an edit of an old one of its shape, rather than a new phrase that happens to have it.
    fn keeps_a_part(&self, id: PhraseId, node: NodeId) -> bool {
        let (changes, old) = (self.job.changes, self.job.old);
        let pairs = changes[id].parts().rev().zip(old.children_from_last(node));
        let pairs = pairs.filter(|&(part, _)| !changes[part].is_empty);
        let is_only_part = pairs.clone().count() == 1;
        pairs.into_iter().any(|(part, child)| match changes[part].source {
            Source::Rebuilt(list) if old.shape(list) == Shape::List => {
                list == child && (is_only_part || self.is_same(part, child, 1))
            }
            _ => self.is_same(part, child, 3),
        })
    }

    /// Whether a phrase is a node, perhaps edited, or is spelled like it within a few levels.
    fn is_same(&self, id: PhraseId, node: NodeId, levels: usize) -> bool {
        let (phrase, old) = (&self.job.changes[id], self.job.old);
        match (phrase.source, old.shape(node)) {
            (Source::Unchanged(own) | Source::Edited(own) | Source::Rebuilt(own), Shape::Phrase(_)) => own == node,
            (_, Shape::Token) => phrase.is_spelled(&old.text()[old.span(node)]),
            (_, shape) => {
                let mut pairs = phrase.parts().rev().zip(old.children_from_last(node));
                levels > 0
                    && phrase.shape() == Some(shape)
                    && old.children_from_last(node).count() == phrase.parts().len()
                    && pairs.all(|(part, child)| self.is_same(part, child, levels - 1))
            }
        }
    }
}
