//! The state of name resolution. The other files of this folder add its methods, one kind of construct each.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, Span};
use stratego_syntax::tree::{self as syntax, Name};

use super::scopes::Scopes;
use super::suggestions::Suggestions;
use super::tree::{Occurrence, Overlay, Problems};
use super::view::View;
use crate::codes;
use crate::interface::Member;
use crate::limits::MAX_PARAMETERS;

pub(super) struct Resolver<'a> {
    /// For each source module.
    pub views: &'a [View<'a>],
    pub view: &'a View<'a>,
    pub diagnostics: Vec<Diagnostic>,
    pub occurrences: Vec<Occurrence>,
    pub overlays: FxHashMap<Member, Overlay>,
    pub overlay_states: FxHashMap<Member, OverlayState>,
    pub suggestions: Suggestions,
    /// The imports that have been asked for, by the index of the module that lacks them.
    pub missing_imports: FxHashSet<(usize, String)>,
    pub current: Current,
}

/// The top-level definition or overlay that is being resolved.
#[derive(Default)]
pub(super) struct Current {
    pub scopes: Scopes,
    pub problems: Problems,
    pub is_overlay: bool,
    /// Within the text of a dynamic rule: its name, and the local strategies around it, which it cannot call.
    pub dynamic_rule: Option<(Name, Vec<Name>)>,
}

pub(super) enum OverlayState {
    InProgress,
    Invalid,
    Valid(std::rc::Rc<[ParameterUse]>),
}

/// What an overlay does with one of its parameters. In `O(x) = F(_ x)`, `x` is built but not matched.
#[derive(Clone, Copy, Default)]
pub(super) struct ParameterUse {
    pub is_matched: bool,
    pub is_built: bool,
}

impl<'a> Resolver<'a> {
    pub fn new(views: &'a [View<'a>]) -> Resolver<'a> {
        Resolver {
            views,
            view: &views[0],
            diagnostics: Vec::new(),
            occurrences: Vec::new(),
            overlays: FxHashMap::default(),
            overlay_states: FxHashMap::default(),
            suggestions: Suggestions::default(),
            missing_imports: FxHashSet::default(),
            current: Current::default(),
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.current.problems.has_errors |= diagnostic.is_error();
        self.diagnostics.push(diagnostic);
    }

    /// Notes that a part of the definition is missing for a reason that has been reported.
    pub fn gap(&mut self) {
        self.current.problems.has_errors = true;
        self.current.problems.has_gaps = true;
    }

    pub fn occurs(&mut self, span: Span, declaration: Option<Span>) {
        self.occurrences.extend(declaration.map(|declaration| Occurrence { span, declaration }));
    }

    /// Points the names in a module's declarations of constructors and overlays at the first such declaration.
    pub fn term_declarations(&mut self, module: &syntax::Module) {
        let constructors = module.constructors.iter().filter_map(|declaration| {
            declaration.name.as_ref().map(|head| (&head.name, head.quoted, declaration.arguments().len()))
        });
        let overlays = module.overlays.iter().map(|overlay| (&overlay.name, false, overlay.parameters.len()));
        for (name, quoted, arity) in constructors.chain(overlays) {
            let meaning = self.view.term(&name.text, quoted, arity);
            self.occurs(name.span, meaning.and_then(|meaning| self.view.declared_at(&meaning)));
        }
    }

    pub fn check_parameter_count(&mut self, count: usize, span: Span) {
        if count > MAX_PARAMETERS as usize {
            self.report(
                Diagnostic::error(&codes::TOO_LARGE, format!("there are more than {MAX_PARAMETERS} parameters"))
                    .label(span, format!("this has {count}"))
                    .help("pass the terms in a list or a tuple"),
            );
        }
    }
}
