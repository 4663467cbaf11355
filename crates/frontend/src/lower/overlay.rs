//! The heads of terms, and the expansion of those that are overlays.

use std::mem;
use std::sync::Arc;

use stratego_base::{Diagnostic, Span};
use stratego_core::{Build, Constructor, Pattern, Strategy, Var};
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self, TermKind};

use super::build::PLACEHOLDER;
use super::definition::Environment;
use super::pattern::congruence;
use super::{Lowering, Projection, Steps};
use crate::codes;
use crate::library::Expansion;
use crate::load::Member;
use crate::names::{Meaning, Target};
use crate::walk::{self, Visitor};

pub(super) enum Head {
    Constructor(Constructor),
    Overlay(Arc<Expansion>),
}

pub(super) enum Expanding {
    Busy,
    /// `None` if the overlay has an error.
    Done(Option<Arc<Expansion>>),
}

impl Lowering<'_> {
    /// Reports a name that is not declared, and goes on as if it were.
    pub(super) fn head(&mut self, name: &tree::Name, quoted: bool, arity: usize) -> Head {
        match self.view.terms(&name.text, quoted).find(|meaning| meaning.arities.0 as usize == arity) {
            Some(meaning) => return self.head_meaning(name, quoted, &meaning),
            None if quoted && arity == 0 => {}
            None => self.report_unknown_constructor(name, quoted, arity),
        }
        Head::Constructor(Constructor { name: name.text.clone(), quoted })
    }

    pub(super) fn head_meaning(&mut self, name: &tree::Name, quoted: bool, meaning: &Meaning) -> Head {
        self.occurs(name.span, self.view.declared_at(meaning));
        if let Target::Term(term) = meaning.target
            && term.is_overlay
        {
            match self.expansion(term.member, name) {
                Some(expansion) => return Head::Overlay(expansion),
                None => self.gap(),
            }
        }
        Head::Constructor(Constructor { name: name.text.clone(), quoted })
    }

    /// `None` if the name is a variable.
    pub(super) fn bare_constant(&mut self, name: &tree::Name) -> Option<Head> {
        let meaning = self.view.constant(&name.text).filter(|_| self.is_constant(&name.text))?;
        let title = format!("`{}` is a constructor here, not a variable", name.text);
        let diagnostic = match self.view.dialect {
            Dialect::Classic => None,
            Dialect::Stratego1 => Some(Diagnostic::warning(&codes::BARE_CONSTRUCTOR, title)),
            Dialect::Stratego2 => Some(Diagnostic::error(
                &codes::NOT_STRATEGO_2,
                format!("the constructor `{}` needs `()` in Stratego 2", name.text),
            )),
        };
        if let Some(diagnostic) = diagnostic {
            let diagnostic = diagnostic.label(name.span, "this has no parentheses");
            let help = format!("write `{}()` for the constructor, or choose another name for a variable", name.text);
            self.report(self.with_declaration(diagnostic, &meaning, "declared here").help(help));
        }
        Some(self.head_meaning(name, false, &meaning))
    }

    /// The expansion of an overlay of the present module, to store.
    pub(super) fn own_expansion(&mut self, overlay: Member) -> Arc<Expansion> {
        let name = &self.view.names.modules.source[overlay.module.index].tree.overlays[overlay.index].name;
        self.expansion(overlay, name)
            .unwrap_or_else(|| Arc::new(Expansion { pattern: Pattern::Wildcard, build: PLACEHOLDER }))
    }

    fn expansion(&mut self, overlay: Member, used_at: &tree::Name) -> Option<Arc<Expansion>> {
        let modules = self.view.names.modules;
        if let Some(stored) = modules.stored(overlay.module) {
            return Some(stored.expansions[overlay.index].clone());
        }
        let written = &modules.source[overlay.module.index].tree.overlays[overlay.index];
        match self.expansions.get(&overlay) {
            Some(Expanding::Done(expansion)) => return expansion.clone(),
            Some(Expanding::Busy) => {
                self.report(
                    Diagnostic::error(
                        &codes::CYCLIC_OVERLAY,
                        format!("the overlay `{}` contains itself", used_at.text),
                    )
                    .label(used_at.span, "this use leads back to it")
                    .label(written.name.span, "so writing it out would never end")
                    .help("declare one of the names in the cycle as a constructor instead"),
                );
                return None;
            }
            None => self.expansions.insert(overlay, Expanding::Busy),
        };
        let view = mem::replace(&mut self.view, &self.views[overlay.module.index]);
        let enclosing = mem::take(&mut self.enclosing);
        let environment =
            mem::replace(&mut self.environment, Environment { in_overlay: true, ..Environment::default() });
        let expansion = self.overlay_body(written);
        self.end_enclosing();
        let expansion = expansion.filter(|_| !self.enclosing.has_errors).map(Arc::new);
        (self.view, self.enclosing, self.environment) = (view, enclosing, environment);
        self.expansions.insert(overlay, Expanding::Done(expansion.clone()));
        expansion
    }

    fn overlay_body(&mut self, overlay: &tree::Overlay) -> Option<Expansion> {
        self.check_parameter_count(overlay.parameters.len(), overlay.name.span);
        let mut root = &overlay.body;
        while let TermKind::Annotated(inner, _) | TermKind::AnnotatedWithList(inner, _) = &root.kind {
            root = inner;
        }
        let mut expansion = None;
        self.with_free_variables(|this| {
            // Being the first variables, the parameters are numbered from 0.
            overlay.parameters.iter().for_each(|parameter| _ = this.declare_parameter(parameter));
            let mut check = BodyCheck { lowering: this, root };
            check.term(&overlay.body);
            if !this.enclosing.has_errors {
                let build = this.build(&overlay.body, &mut Steps::default());
                expansion = Some(Expansion { pattern: this.pattern(root, &mut Vec::new()), build });
            }
            Strategy::Id
        });
        expansion
    }

    pub(super) fn overlay_pattern<'t>(
        &mut self,
        expansion: &Expansion,
        arguments: &'t [tree::Term],
        span: Span,
        projections: &mut Vec<Projection<'t>>,
    ) -> Pattern {
        let mut argument = |this: &mut Self, var: Var| this.pattern(&arguments[var.0 as usize], projections);
        self.expanding(span, |this| this.fill_pattern(&expansion.pattern, span, &mut argument))
    }

    pub(super) fn overlay_build(
        &mut self,
        expansion: &Expansion,
        arguments: &[tree::Term],
        span: Span,
        steps: &mut Steps,
    ) -> Build {
        let mut argument = |this: &mut Self, var: Var| this.part(&arguments[var.0 as usize], steps);
        self.expanding(span, |this| this.fill_build(&expansion.build, span, &mut argument))
    }

    pub(super) fn overlay_congruence(
        &mut self,
        expansion: &Expansion,
        span: Span,
        argument: &mut dyn FnMut(&mut Self, usize) -> Strategy,
    ) -> Strategy {
        self.expanding(span, |this| this.fill_congruence(&expansion.pattern, span, argument))
    }

    fn expanding<T>(&mut self, span: Span, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.expanding_at;
        self.expanding_at = outer.or(Some(span));
        let expanded = expand(self);
        self.expanding_at = outer;
        expanded
    }

    fn fill_pattern(
        &mut self,
        body: &Pattern,
        span: Span,
        argument: &mut dyn FnMut(&mut Self, Var) -> Pattern,
    ) -> Pattern {
        let filled = self.nested(span, 1, |this| {
            let mut fill = |part: &Pattern| this.fill_pattern(part, span, argument);
            match body {
                Pattern::Var(parameter) => argument(this, *parameter),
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

    fn fill_build(&mut self, body: &Build, span: Span, argument: &mut dyn FnMut(&mut Self, Var) -> Build) -> Build {
        let filled = self.nested(span, 1, |this| {
            let mut fill = |part: &Build| this.fill_build(part, span, argument);
            match body {
                Build::Var(parameter) => argument(this, *parameter),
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
        filled.unwrap_or(PLACEHOLDER)
    }

    fn fill_congruence(
        &mut self,
        body: &Pattern,
        span: Span,
        argument: &mut dyn FnMut(&mut Self, usize) -> Strategy,
    ) -> Strategy {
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
                    this.annotation_congruence(parts, span)
                }
                Pattern::Wildcard | Pattern::As(..) | Pattern::Generic(..) => Strategy::Id,
            }
        });
        filled.unwrap_or(Strategy::Id)
    }

    /// `head(s1, .., sn)`, where `argument` gives each strategy by its index.
    pub(super) fn congruence(
        &mut self,
        head: Head,
        arity: usize,
        span: Span,
        argument: &mut dyn FnMut(&mut Self, usize) -> Strategy,
    ) -> Strategy {
        let constructor = match head {
            Head::Overlay(expansion) => return self.overlay_congruence(&expansion, span, argument),
            Head::Constructor(constructor) => constructor,
        };
        congruence(constructor, (0..arity).map(|index| argument(self, index)).collect(), self.position(span))
    }
}

/// Reports what cannot serve as a pattern, a build and a congruence alike.
struct BodyCheck<'l, 'a, 't> {
    lowering: &'l mut Lowering<'a>,
    root: &'t tree::Term,
}

impl<'t> Visitor<'t> for BodyCheck<'_, '_, 't> {
    fn term(&mut self, node: &'t tree::Term) {
        let is_root = std::ptr::eq(node, self.root);
        let plain = "an overlay is made of constructors, tuples, lists, literals and its parameters";
        let (what, help) = match &node.kind {
            TermKind::Wildcard => ("a wildcard".into(), "write `_ t`, which matches anything and builds `t`"),
            TermKind::As(..) => ("`@`".into(), plain),
            TermKind::Generic(..) => ("`#`".into(), plain),
            TermKind::Apply(..) => ("a strategy".into(), plain),
            TermKind::Quotation(_) => ("a string quotation".into(), plain),
            TermKind::Context { .. } => ("a context".into(), plain),
            TermKind::BuildDefault(_) if is_root => ("`_ t` as its whole body".into(), "put it inside a constructor"),
            TermKind::Var(name) if self.lowering.is_constant(&name.text) => return,
            TermKind::Var(name) if self.lowering.environment.variables.find(&name.text).is_none() => {
                if self.lowering.view.names.may_be_lost(&name.text) {
                    return self.lowering.gap();
                }
                (format!("the unbound variable `{}`", name.text), "add it to the overlay's parameters")
            }
            TermKind::Var(_) if is_root => ("a parameter as its whole body".into(), "put it inside a constructor"),
            _ => return walk::term(self, node),
        };
        let error = Diagnostic::error(&codes::BAD_OVERLAY, format!("an overlay cannot have {what}"));
        self.lowering.report(error.label(node.span, "not allowed here").help(help));
    }
}
