//! Patterns.

use stratego_base::{Span, with_stack};
use stratego_core::{Build, Literal, Pattern, Strategy, Var};

use super::lowering::Lowering;
use super::overlay::constructor_of;
use crate::resolve::tree::{self as resolved, Head, Match, PatternKind};
use crate::unlinked::{Application, Steps};

/// `<s>` in a pattern: the variable that holds the subterm, and what to apply to it once all has matched.
pub(super) type Projection = (Var, Strategy);

impl Lowering<'_> {
    /// `?pattern`
    pub fn matching(&mut self, matched: &Match) -> Strategy {
        let mut steps = Steps::default();
        self.match_into(&matched.pattern, &mut steps);
        matched.conditions.iter().for_each(|condition| steps.push(self.strategy(condition)));
        steps.finish()
    }

    /// Adds the match, and then its projections from right to left.
    pub fn match_into(&mut self, pattern: &resolved::Pattern, steps: &mut Steps) {
        if let PatternKind::After(strategy, then) = &pattern.kind {
            steps.push(self.strategy(strategy));
            return then.iter().for_each(|then| with_stack(|| self.match_into(then, steps)));
        }
        let (mut projections, at) = (Vec::new(), self.position(pattern.span));
        steps.push(Strategy::Match(self.pattern(pattern, &mut projections), at));
        for (subterm, strategy) in projections.into_iter().rev() {
            steps.temporaries.push(subterm);
            steps.push(Strategy::Build(Build::Var(subterm), at));
            steps.push(strategy);
        }
    }

    /// Adds to `projections` from left to right.
    pub fn pattern(&mut self, pattern: &resolved::Pattern, projections: &mut Vec<Projection>) -> Pattern {
        self.nested(pattern.span, 1, |this| this.pattern_kind(pattern, projections)).unwrap_or(Pattern::Wildcard)
    }

    fn pattern_kind(&mut self, pattern: &resolved::Pattern, projections: &mut Vec<Projection>) -> Pattern {
        let mut boxed = |this: &mut Self, part| Box::new(this.pattern(part, projections));
        match &pattern.kind {
            PatternKind::Wildcard => Pattern::Wildcard,
            PatternKind::Variable(variable) => Pattern::Var(self.var(variable.id)),
            PatternKind::As(variable, inner) => Pattern::As(self.var(variable.id), boxed(self, inner)),
            PatternKind::Literal(value) => Pattern::Literal(value.clone()),
            PatternKind::Application(head, children) => self.applied_pattern(head, children, pattern.span, projections),
            PatternKind::List(elements, tail) => {
                let elements: Vec<Pattern> =
                    elements.iter().map(|element| self.pattern(element, projections)).collect();
                match tail.as_ref().map(|tail| self.pattern(tail, projections)) {
                    Some(tail) if elements.is_empty() => tail,
                    tail => Pattern::List(elements, tail.map(Box::new)),
                }
            }
            PatternKind::Annotated(inner, list) => Pattern::Annotated(boxed(self, inner), boxed(self, list)),
            PatternKind::Generic(head, children) => Pattern::Generic(boxed(self, head), boxed(self, children)),
            PatternKind::Projection(strategy) => {
                let strategy = self.strategy(strategy);
                self.projection(strategy, projections)
            }
            PatternKind::After(..) => {
                let mut steps = Steps::default();
                self.match_into(pattern, &mut steps);
                self.projection(steps.finish(), projections)
            }
        }
    }

    fn projection(&mut self, strategy: Strategy, projections: &mut Vec<Projection>) -> Pattern {
        let subterm = self.temporary();
        projections.push((subterm, strategy));
        Pattern::Var(subterm)
    }

    fn applied_pattern(
        &mut self,
        head: &Head,
        children: &[resolved::Pattern],
        span: Span,
        projections: &mut Vec<Projection>,
    ) -> Pattern {
        if let Some(overlay) = head.overlay {
            return self.overlay_pattern(overlay, span, &mut |this, index| this.pattern(&children[index], projections));
        }
        let constructor = constructor_of(head);
        let mut children: Vec<Pattern> = children.iter().map(|child| self.pattern(child, projections)).collect();
        match Application::of(&constructor, children.len()) {
            Application::String => Pattern::Literal(Literal::String(constructor.name)),
            Application::List => {
                let tail = children.pop().map(Box::new);
                Pattern::List(children, tail)
            }
            Application::Conc | Application::Plain => Pattern::Appl(constructor, children),
        }
    }
}
