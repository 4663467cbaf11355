//! The bodies of overlays. Each is resolved when it is first used, which finds the cycles among them.

use std::mem;
use std::rc::Rc;

use stratego_base::Diagnostic;
use stratego_core as core;
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self as syntax, Name, TermKind};
use stratego_syntax::visit::{self, Visitor};

use super::resolver::{Current, OverlayState, ParameterUse, Resolver};
use super::tree::{Head, Overlay};
use crate::codes;
use crate::interface::Member;
use crate::unlinked::Expansion;

impl<'a> Resolver<'a> {
    pub fn overlay_declaration(&mut self, overlay: Member) {
        if !self.overlay_states.contains_key(&overlay) {
            self.resolve_overlay(overlay);
        }
    }

    /// False if the overlay has an error, which has then been reported.
    pub fn use_overlay(&mut self, overlay: Member, used_at: &Name) -> bool {
        self.overlay_declaration(overlay);
        match self.overlay_states[&overlay] {
            OverlayState::Valid(_) => return true,
            OverlayState::Invalid => {}
            OverlayState::InProgress => self.report(
                Diagnostic::error(&codes::CYCLIC_OVERLAY, format!("the overlay `{}` contains itself", used_at.text))
                    .label(used_at.span, "this use leads back to it")
                    .label(self.written_overlay(overlay).name.span, "so writing it out would never end")
                    .help("declare one of the names in the cycle as a constructor instead"),
            ),
        }
        self.gap();
        false
    }

    /// `None` for a constructor. An argument that its overlay leaves out is not resolved, as it is not there.
    pub fn parameter_uses(&self, head: &Head) -> Option<Rc<[ParameterUse]>> {
        match &self.overlay_states[&head.overlay?] {
            OverlayState::Valid(uses) => Some(uses.clone()),
            OverlayState::InProgress | OverlayState::Invalid => None,
        }
    }

    fn written_overlay(&self, overlay: Member) -> &'a syntax::Overlay {
        &self.view.names.modules.source[overlay.module.index].tree.overlays[overlay.index]
    }

    fn resolve_overlay(&mut self, overlay: Member) {
        if let Some(module) = self.view.names.modules.compiled(overlay.module) {
            let uses = compiled_uses(&module.expansions[overlay.index], module.interface.overlays[overlay.index].arity);
            self.overlay_states.insert(overlay, OverlayState::Valid(uses));
            return;
        }
        self.overlay_states.insert(overlay, OverlayState::InProgress);
        let view = mem::replace(&mut self.view, &self.views[overlay.module.index]);
        let user = mem::replace(&mut self.current, Current { is_overlay: true, ..Current::default() });
        let state = self.overlay_body(overlay).map_or(OverlayState::Invalid, OverlayState::Valid);
        (self.view, self.current) = (view, user);
        self.overlay_states.insert(overlay, state);
    }

    fn overlay_body(&mut self, overlay: Member) -> Option<Rc<[ParameterUse]>> {
        let written = self.written_overlay(overlay);
        self.check_parameter_count(written.parameters.len(), written.name.span);
        self.current.scopes.open();
        let parameters: Vec<_> = written.parameters.iter().map(|name| self.current.scopes.declare(name)).collect();
        written.parameters.iter().for_each(|name| self.occurs(name.span, Some(name.span)));
        // Annotations on the root are built, but a match does not demand them.
        let mut root = &written.body;
        while let TermKind::Annotated(inner, _) | TermKind::AnnotatedWithList(inner, _) = &root.kind {
            root = inner;
        }
        BodyCheck { resolver: self, root }.term(&written.body);
        if self.current.problems.has_errors {
            return None;
        }
        let (build, pattern) = (self.build(&written.body), self.pattern(root, &mut Vec::new()));
        if self.current.problems.has_errors {
            return None;
        }
        self.overlays.insert(overlay, Overlay { arity: parameters.len(), pattern, build });
        let facts = parameters.into_iter().map(|parameter| *self.current.scopes.facts(parameter));
        Some(facts.map(|facts| ParameterUse { is_matched: facts.is_matched, is_built: facts.is_built }).collect())
    }
}

fn compiled_uses(expansion: &Expansion, arity: u32) -> Rc<[ParameterUse]> {
    let mut uses = vec![ParameterUse::default(); arity as usize];
    let (mut patterns, mut builds) = (vec![&expansion.pattern], vec![&expansion.build]);
    while let Some(pattern) = patterns.pop() {
        match pattern {
            core::Pattern::Var(parameter) => uses[parameter.0 as usize].is_matched = true,
            _ => patterns.extend(pattern.children()),
        }
    }
    while let Some(build) = builds.pop() {
        match build {
            core::Build::Var(parameter) => uses[parameter.0 as usize].is_built = true,
            _ => builds.extend(build.children()),
        }
    }
    uses.into()
}

/// Reports what cannot serve as a pattern, a build and a congruence alike.
struct BodyCheck<'r, 'a, 't> {
    resolver: &'r mut Resolver<'a>,
    root: &'t syntax::Term,
}

impl<'t> Visitor<'t> for BodyCheck<'_, '_, 't> {
    fn term(&mut self, node: &'t syntax::Term) {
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
            TermKind::Var(name) if self.resolver.is_constant(&name.text) => return,
            TermKind::Var(name) if self.resolver.current.scopes.variable(&name.text).is_none() => {
                if self.resolver.view.names.may_be_hidden_by_error(&name.text) {
                    return self.resolver.gap();
                }
                (format!("the unbound variable `{}`", name.text), "add it to the overlay's parameters")
            }
            TermKind::Var(_) if is_root && self.resolver.view.dialect != Dialect::Stratego2 => {
                ("a parameter as its whole body".into(), "put it inside a constructor")
            }
            _ => return visit::term(self, node),
        };
        let error = Diagnostic::error(&codes::BAD_OVERLAY, format!("an overlay cannot have {what}"));
        self.resolver.report(error.label(node.span, "not allowed here").help(help));
    }
}
