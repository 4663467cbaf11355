//! Writing overlays out, as patterns, builds and congruences.

use std::mem;
use std::sync::Arc;

use stratego_base::Span;
use stratego_core::{Build, Constructor, Pattern, Strategy};

use super::lowering::{Current, Lowering};
use crate::interface::Member;
use crate::resolve::tree::{Head, VarId};
use crate::unlinked::{Application, Expansion, Steps, congruence};

/// Stands for a build that has an error.
pub(super) const MISSING: Build = Build::List(Vec::new(), None);

/// Lowers an argument, given by its index. It is called once for each use of the parameter.
type Argument<'f, L, T> = &'f mut dyn FnMut(&mut L, usize) -> T;

pub(super) fn constructor_of(head: &Head) -> Constructor {
    Constructor { name: head.name.text.clone(), quoted: head.quoted }
}

pub(super) fn application_of(head: &Head, arity: usize) -> Application {
    if head.is_plain { Application::Plain } else { Application::of(&constructor_of(head), arity) }
}

impl Lowering<'_> {
    pub fn expansion(&mut self, overlay: Member) -> Arc<Expansion> {
        let compiled = self.modules.compiled(overlay.module).map(|module| &module.expansions[overlay.index]);
        if let Some(known) = compiled.or_else(|| self.expansions.get(&overlay)) {
            return known.clone();
        }
        let Some(body) = self.program.overlays.get(&overlay) else {
            return Arc::new(Expansion { pattern: Pattern::Wildcard, build: MISSING });
        };
        let user = mem::replace(&mut self.current, Current { is_overlay: true, ..Current::default() });
        // Being the first variables, the parameters are numbered from 0.
        (0..body.arity as u32).for_each(|parameter| _ = self.declare(VarId(parameter)));
        let build = self.build(&body.build, &mut Steps::default());
        let expansion = Arc::new(Expansion { pattern: self.pattern(&body.pattern, &mut Default::default()), build });
        self.current = user;
        self.expansions.insert(overlay, expansion.clone());
        expansion
    }

    pub fn overlay_pattern(&mut self, overlay: Member, span: Span, argument: Argument<Self, Pattern>) -> Pattern {
        self.expanding(overlay, span, |this, expansion| this.fill_pattern(&expansion.pattern, span, argument))
    }

    pub fn overlay_build(&mut self, overlay: Member, span: Span, argument: Argument<Self, Build>) -> Build {
        self.expanding(overlay, span, |this, expansion| this.fill_build(&expansion.build, span, argument))
    }

    /// `head(s1, .., sn)`
    pub fn congruence(
        &mut self,
        head: &Head,
        arity: usize,
        span: Span,
        argument: Argument<Self, Strategy>,
    ) -> Strategy {
        let Some(overlay) = head.overlay else {
            let children = (0..arity).map(|index| argument(self, index)).collect();
            let (constructor, at) = (constructor_of(head), self.position(span));
            return if head.is_plain {
                Strategy::Congruence(constructor, children, at)
            } else {
                congruence(constructor, children, at)
            };
        };
        self.expanding(overlay, span, |this, expansion| this.fill_congruence(&expansion.pattern, span, argument))
    }

    fn expanding<T>(&mut self, overlay: Member, span: Span, expand: impl FnOnce(&mut Self, &Expansion) -> T) -> T {
        let (expansion, outer) = (self.expansion(overlay), self.expanding_at);
        self.expanding_at = outer.or(Some(span));
        let expanded = expand(self, &expansion);
        self.expanding_at = outer;
        expanded
    }

    fn fill_pattern(&mut self, body: &Pattern, span: Span, argument: Argument<Self, Pattern>) -> Pattern {
        let filled = self.nested(span, 1, |this| {
            let mut fill = |part: &Pattern| this.fill_pattern(part, span, argument);
            match body {
                Pattern::Var(parameter) => argument(this, parameter.0 as usize),
                Pattern::Literal(value) => Pattern::Literal(value.clone()),
                Pattern::Appl(head, children) => Pattern::Appl(head.clone(), children.iter().map(fill).collect()),
                Pattern::List(elements, tail) => {
                    Pattern::List(elements.iter().map(&mut fill).collect(), tail.as_deref().map(fill).map(Box::new))
                }
                Pattern::Annotated(inner, list) => Pattern::Annotated(Box::new(fill(inner)), Box::new(fill(list))),
                // No overlay has the last two.
                Pattern::Wildcard | Pattern::As(..) | Pattern::Generic(..) => Pattern::Wildcard,
            }
        });
        filled.unwrap_or(Pattern::Wildcard)
    }

    fn fill_build(&mut self, body: &Build, span: Span, argument: Argument<Self, Build>) -> Build {
        let filled = self.nested(span, 1, |this| {
            let mut fill = |part: &Build| this.fill_build(part, span, argument);
            match body {
                Build::Var(parameter) => argument(this, parameter.0 as usize),
                Build::Literal(_) | Build::Data(_) => body.clone(),
                Build::Appl(head, children) => Build::Appl(head.clone(), children.iter().map(fill).collect()),
                Build::List(elements, tail) => {
                    Build::List(elements.iter().map(&mut fill).collect(), tail.as_deref().map(fill).map(Box::new))
                }
                Build::Annotated(inner, list) => Build::Annotated(Box::new(fill(inner)), Box::new(fill(list))),
                Build::Generic(head, children) => Build::Generic(Box::new(fill(head)), Box::new(fill(children))),
                Build::Concat(first, second) => Build::Concat(Box::new(fill(first)), Box::new(fill(second))),
            }
        });
        filled.unwrap_or(MISSING)
    }

    fn fill_congruence(&mut self, body: &Pattern, span: Span, argument: Argument<Self, Strategy>) -> Strategy {
        let at = self.position(span);
        let filled = self.nested(span, 1, |this| {
            let mut fill = |part: &Pattern| this.fill_congruence(part, span, argument);
            match body {
                Pattern::Var(parameter) => argument(this, parameter.0 as usize),
                Pattern::Literal(value) => Strategy::Match(Pattern::Literal(value.clone()), at),
                Pattern::Appl(head, children) => {
                    Strategy::Congruence(head.clone(), children.iter().map(fill).collect(), at)
                }
                Pattern::List(elements, tail) => {
                    let elements = elements.iter().map(&mut fill).collect();
                    Strategy::ListCongruence(elements, tail.as_deref().map(fill).map(Box::new), at)
                }
                Pattern::Annotated(inner, list) => {
                    let parts = [fill(inner), fill(list)];
                    this.split_congruence(parts, Pattern::Annotated, Build::Annotated, span)
                }
                Pattern::Wildcard | Pattern::As(..) | Pattern::Generic(..) => Strategy::Id,
            }
        });
        filled.unwrap_or(Strategy::Id)
    }
}
