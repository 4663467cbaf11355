//! The third stage: from syntax trees to core.
//!
//! One pass over each definition resolves its names, follows which variables are bound, and desugars it. So the
//! parts of a construct must be lowered in the order in which they run.

mod build;
mod call;
mod capture;
mod definition;
mod flow;
mod misuse;
mod overlay;
mod pattern;
mod rule;
mod steps;
mod strategy;
mod unknown;
mod variables;

use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, Inputs, SourceMap, Span};
use stratego_core::{Build, Callee, DefinitionId, Position, Strategy, with_deep_stack};
use stratego_syntax::tree;

pub(crate) use call::parameterless;
pub(crate) use pattern::{Projection, congruence};
pub(crate) use steps::{Steps, keeping_subject, scoped, sequence};
pub(crate) use strategy::tuple;

use crate::check::SortFacts;
use crate::interface::Signature;
use crate::library::{Code, Expansion, Reference};
use crate::limits::{MAX_EXPANSION, MAX_NESTING};
use crate::load::{Member, ModuleId, SearchPath};
use crate::names::{Names, View};
use crate::{Occurrence, check, codes, dynamic};
use definition::{Enclosing, Environment};
use misuse::SingleUses;
use overlay::Expanding;

/// The lists run parallel to those of the module's interface.
pub(crate) struct LoweredModule {
    pub expansions: Vec<Arc<Expansion>>,
    pub code: Vec<Code>,
}

pub(crate) struct Lowered {
    /// For each source module.
    pub modules: Vec<LoweredModule>,
    pub diagnostics: Vec<Diagnostic>,
    pub occurrences: Vec<Occurrence>,
    pub inputs: Inputs,
    /// Those of the modules, and then the grammars that diagnostics point into.
    pub sources: SourceMap,
}

pub(crate) struct Lowering<'a> {
    /// For each source module.
    views: &'a [View<'a>],
    pub view: &'a View<'a>,
    pub search: SearchPath<'a>,
    sources: SourceMap,
    sorts: SortFacts<'a>,
    diagnostics: Vec<Diagnostic>,
    occurrences: Vec<Occurrence>,
    expansions: FxHashMap<Member, Expanding>,
    single_uses: SingleUses,
    unknown: unknown::Memory,
    enclosing: Enclosing,
    environment: Environment,
    /// What the `rules(..)` of the present top-level definition leave for the linker.
    pub sites: Vec<dynamic::Site>,
    depth: usize,
    /// The use of an overlay that is being written out.
    expanding_at: Option<Span>,
    expanded_nodes: usize,
}

pub(crate) fn lower<'a>(names: &'a Names<'a>, search: SearchPath<'a>) -> Lowered {
    let parts = View::parts_imported(names);
    let ids = || (0..names.modules.source.len()).map(ModuleId::source);
    let views: Vec<View> = ids().map(|module| View::new(names, module, &parts)).collect();
    let sources = names.modules.sources.clone();
    let Some(view) = views.first() else {
        return Lowered {
            modules: Vec::new(),
            diagnostics: Vec::new(),
            occurrences: Vec::new(),
            inputs: search.into_inputs(),
            sources,
        };
    };
    let mut lowering = Lowering {
        views: &views,
        view,
        search,
        sources,
        sorts: SortFacts::of(names.modules),
        diagnostics: Vec::new(),
        occurrences: Vec::new(),
        expansions: FxHashMap::default(),
        single_uses: SingleUses::default(),
        unknown: unknown::Memory::default(),
        enclosing: Enclosing::default(),
        environment: Environment::default(),
        sites: Vec::new(),
        depth: 0,
        expanding_at: None,
        expanded_nodes: 0,
    };
    let expansions: Vec<_> = ids().map(|module| lowering.declarations(module)).collect();
    let modules = ids()
        .zip(expansions)
        .map(|(module, expansions)| LoweredModule { expansions, code: lowering.definitions(module) })
        .collect();
    let Lowering { diagnostics, occurrences, search, sources, .. } = lowering;
    Lowered { modules, diagnostics, occurrences, inputs: search.into_inputs(), sources }
}

impl Lowering<'_> {
    /// Checks all of a module but the bodies of its definitions, and gives its overlays.
    fn declarations(&mut self, module: ModuleId) -> Vec<Arc<Expansion>> {
        self.view = &self.views[module.index];
        let source = &self.view.names.modules.source[module.index];
        check::declarations(self.view, &mut self.diagnostics);
        for declaration in &source.tree.constructors {
            if let Some(tree::ConstructorName { name, quoted }) = &declaration.name {
                self.declares_term(name, *quoted, declaration.arguments().len());
            }
        }
        source.tree.overlays.iter().for_each(|it| self.declares_term(&it.name, false, it.parameters.len()));
        (0..source.tree.overlays.len()).map(|index| self.own_expansion(Member { module, index })).collect()
    }

    fn definitions(&mut self, module: ModuleId) -> Vec<Code> {
        self.view = &self.views[module.index];
        let source = &self.view.names.modules.source[module.index];
        let (mut code, mut sound) = (Vec::new(), Vec::new());
        for (definition, header) in source.tree.definitions.iter().zip(&source.interface.definitions) {
            code.push(self.definition(definition, header));
            sound.push(!self.enclosing.has_errors);
        }
        self.report_single_uses();
        check::unreachable_rules(source, &code, &sound, &mut self.diagnostics);
        code
    }

    fn declares_term(&mut self, name: &tree::Name, quoted: bool, arity: usize) {
        let meaning = self.view.terms(&name.text, quoted).find(|meaning| meaning.arities.0 as usize == arity);
        self.occurs(name.span, meaning.and_then(|meaning| self.view.declared_at(&meaning)));
    }

    /// Warnings wait for the end of the definition, and are dropped if it has errors.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_error() {
            self.enclosing.has_errors = true;
            self.diagnostics.push(diagnostic);
        } else {
            self.enclosing.warnings.push(diagnostic);
        }
    }

    /// Notes that a part of the definition is missing for a reason that has been reported. It may have bound anything.
    fn gap(&mut self) {
        self.enclosing.has_errors = true;
        self.enclosing.has_gaps = true;
    }

    pub fn position(&self, span: Span) -> Position {
        let place = self.view.names.modules.sources.line_column(span);
        Position { file: stratego_core::FileId::default(), line: place.line, column: place.column }
    }

    fn source_text(&self, span: Span) -> &str {
        self.view.names.modules.sources.text(span)
    }

    /// A call of the standard library's definition, whatever the program imports or defines.
    pub fn standard(&mut self, name: &str, strategies: Vec<Strategy>, terms: Vec<Build>, span: Span) -> Strategy {
        let id = self.refer(Reference::Standard(Signature::new(name, strategies.len(), terms.len())));
        Strategy::Call { callee: Callee::Definition(id), strategies, terms, at: self.position(span) }
    }

    fn refer(&mut self, reference: Reference) -> DefinitionId {
        let references = &mut self.enclosing.references;
        let next = DefinitionId(references.len() as u32);
        let id = match &reference {
            Reference::Named(signature) => *self.enclosing.named.entry(signature.clone()).or_insert(next),
            _ => next,
        };
        if id == next {
            references.push(reference);
        }
        id
    }

    fn occurs(&mut self, span: Span, declaration: Option<Span>) {
        self.occurrences.extend(declaration.map(|declaration| Occurrence { span, declaration }));
    }

    /// Lowers one node, which is `levels` deep, unless that would pass a limit.
    fn nested<T>(&mut self, span: Span, levels: usize, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.expanded_nodes += usize::from(self.expanding_at.is_some());
        if let Some(at) = self.expanding_at.filter(|_| self.expanded_nodes > MAX_EXPANSION) {
            if self.expanded_nodes == MAX_EXPANSION + 1 {
                self.report(
                    Diagnostic::error(&codes::TOO_LARGE, format!("overlays expand to more than {MAX_EXPANSION} nodes"))
                        .label(at, "the limit was reached here")
                        .note("an overlay is written out at each use, and its arguments at each use of a parameter")
                        .help("build the large term once, with a strategy, and keep it in a variable"),
                );
            }
            self.gap();
            return None;
        }
        if self.depth + levels > MAX_NESTING {
            if !self.enclosing.has_gaps {
                self.report(
                    Diagnostic::error(&codes::TOO_LARGE, format!("this nests more than {MAX_NESTING} levels deep"))
                        .label(self.expanding_at.unwrap_or(span), "the limit was reached here")
                        .note("overlays count as written out, and each list variable spliced into a list is a level")
                        .help("split it into several definitions"),
                );
            }
            self.gap();
            return None;
        }
        self.depth += levels;
        let lowered = with_deep_stack(|| lower(self));
        self.depth -= levels;
        Some(lowered)
    }
}
