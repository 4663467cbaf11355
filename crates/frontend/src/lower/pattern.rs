//! Patterns.

use stratego_base::{Span, with_stack};
use stratego_core::{Build, Literal, Pattern, Strategy, Var};

use super::lowering::Lowering;
use super::overlay::{application_of, constructor_of};
use super::search::{Continuation, Split};
use crate::resolve::tree::{self as resolved, Head, Match, PatternKind};
use crate::types::Site;
use crate::unlinked::{Application, keeping_subject};

/// What remains to be done once a pattern has matched, each from left to right.
#[derive(Default)]
pub(super) struct Pending {
    splits: Vec<Split>,
    /// For each part that is cast, the variable that holds the subterm, and the cast.
    checks: Vec<(Var, Strategy)>,
    /// For each `<s>`, the variable that holds the subterm, and what to apply to it.
    projections: Vec<(Var, Strategy)>,
}

impl Lowering<'_> {
    /// `?pattern`
    pub fn matching(&mut self, matched: &Match) -> Strategy {
        let mut sequence = Continuation::default();
        self.matching_into(matched, &mut sequence);
        self.finish(sequence)
    }

    pub fn matching_into(&mut self, matched: &Match, sequence: &mut Continuation) {
        self.match_into(&matched.pattern, sequence);
        matched.conditions.iter().for_each(|condition| sequence.push(self.strategy(condition)));
    }

    /// Adds the match, then its searches, and then its projections from right to left.
    pub fn match_into(&mut self, pattern: &resolved::Pattern, sequence: &mut Continuation) {
        if let PatternKind::After(strategy, then) = &pattern.kind {
            sequence.push(self.strategy(strategy));
            return then.iter().for_each(|then| with_stack(|| self.match_into(then, sequence)));
        }
        let (mut pending, at) = (Pending::default(), self.position(pattern.span));
        sequence.push(Strategy::Match(self.pattern(pattern, &mut pending), at));
        sequence.steps.temporaries.extend(pending.projections.iter().rev().map(|&(subterm, _)| subterm));
        sequence.steps.temporaries.extend(pending.checks.iter().map(|&(subterm, _)| subterm));
        if !pending.splits.is_empty() {
            let subject = self.temporary();
            sequence.steps.temporaries.extend(pending.splits.iter().map(|split| split.list).chain([subject]));
            sequence.push(Strategy::Match(Pattern::Var(subject), at));
            pending.splits.into_iter().for_each(|split| sequence.search(split));
            sequence.push(Strategy::Build(Build::Var(subject), at));
        }
        for (subterm, checks) in pending.checks {
            sequence.push(keeping_subject([Strategy::Build(Build::Var(subterm), at), checks]));
        }
        for (subterm, strategy) in pending.projections.into_iter().rev() {
            sequence.push(Strategy::Build(Build::Var(subterm), at));
            sequence.push(strategy);
        }
    }

    pub fn pattern(&mut self, pattern: &resolved::Pattern, pending: &mut Pending) -> Pattern {
        let lowered =
            self.nested(pattern.span, 1, |this| this.pattern_kind(pattern, pending)).unwrap_or(Pattern::Wildcard);
        let Some(checks) = self.checks(Site::Matched(pattern), pattern.span) else { return lowered };
        let subterm = self.temporary();
        pending.checks.push((subterm, checks));
        Pattern::As(subterm, Box::new(lowered))
    }

    fn pattern_kind(&mut self, pattern: &resolved::Pattern, pending: &mut Pending) -> Pattern {
        let mut boxed = |this: &mut Self, part| Box::new(this.pattern(part, pending));
        match &pattern.kind {
            PatternKind::Wildcard => Pattern::Wildcard,
            PatternKind::Ascribed(inner, _) => self.pattern(inner, pending),
            PatternKind::Variable(variable) => Pattern::Var(self.var(variable.id)),
            PatternKind::As(variable, inner) => Pattern::As(self.var(variable.id), boxed(self, inner)),
            PatternKind::Literal(value) => Pattern::Literal(value.clone()),
            PatternKind::Application(head, children) => self.applied_pattern(head, children, pattern.span, pending),
            PatternKind::List(elements, tail) => {
                let elements: Vec<Pattern> = elements.iter().map(|element| self.pattern(element, pending)).collect();
                match tail.as_ref().map(|tail| self.pattern(tail, pending)) {
                    Some(tail) if elements.is_empty() => tail,
                    tail => Pattern::List(elements, tail.map(Box::new)),
                }
            }
            PatternKind::Concat(segments) => self.split(segments, pattern.span, pending),
            PatternKind::Annotated(inner, list) => Pattern::Annotated(boxed(self, inner), boxed(self, list)),
            PatternKind::Generic(head, children) => Pattern::Generic(boxed(self, head), boxed(self, children)),
            PatternKind::Projection(strategy) => {
                let strategy = self.strategy(strategy);
                self.projection(strategy, pending)
            }
            PatternKind::After(..) => {
                let mut sequence = Continuation::default();
                self.match_into(pattern, &mut sequence);
                let strategy = self.finish(sequence);
                self.projection(strategy, pending)
            }
        }
    }

    fn split(&mut self, segments: &[resolved::Pattern], span: Span, pending: &mut Pending) -> Pattern {
        // The splits within the segments can be searched only after this one.
        let place = pending.splits.len();
        let lowered =
            self.nested(span, segments.len(), |this| segments.iter().map(|it| this.pattern(it, pending)).collect());
        let segments: Vec<Pattern> = lowered.unwrap_or_default();
        if self.keep_bindings || self.current.is_overlay {
            return self.unsearched(segments, span);
        }
        let list = self.temporary();
        pending.splits.insert(place, Split { list, segments, span });
        Pattern::Var(list)
    }

    fn projection(&mut self, strategy: Strategy, pending: &mut Pending) -> Pattern {
        let subterm = self.temporary();
        pending.projections.push((subterm, strategy));
        Pattern::Var(subterm)
    }

    fn applied_pattern(
        &mut self,
        head: &Head,
        children: &[resolved::Pattern],
        span: Span,
        pending: &mut Pending,
    ) -> Pattern {
        if let Some(overlay) = head.overlay {
            return self.overlay_pattern(overlay, span, &mut |this, index| this.pattern(&children[index], pending));
        }
        let constructor = constructor_of(head);
        let mut children: Vec<Pattern> = children.iter().map(|child| self.pattern(child, pending)).collect();
        match application_of(head, children.len()) {
            Application::String => Pattern::Literal(Literal::String(constructor.name)),
            Application::List => {
                let tail = children.pop().map(Box::new);
                Pattern::List(children, tail)
            }
            Application::Conc | Application::Plain => Pattern::Appl(constructor, children),
        }
    }
}
