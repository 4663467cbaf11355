//! The layout of the quotations that a program builds, for `stratego rewrite` to write new phrases in.
//!
//! The modules are parsed a second time for this, so that no other compilation pays for it.

use std::path::Path;
use std::sync::Arc;

use stratego_base::{Inputs, SourceFile, SourceMap, Span};
use stratego_rewrite::Quotations;
use stratego_sdf::Tree;
use stratego_syntax::tree::{
    Definition, DefinitionBody, DynamicAction, DynamicDefinition, Module, Strategy, StrategyKind,
};
use stratego_syntax::visit::{self, Visitor};
use stratego_term::{Heap, Term};

use super::Grammars;
use super::constructors::{Quotation, Role};
use crate::search::SearchPath;

#[derive(Default)]
pub(super) struct Layouts {
    heap: Heap,
    stored: Vec<Term>,
}

/// Parses the modules among the inputs that have quotations once more.
pub(crate) fn quotation_layouts(search: &SearchPath, main: Option<&Path>, inputs: &Inputs) -> Option<String> {
    let mut grammars = Grammars { layouts: Some(Layouts::default()), ..Grammars::default() };
    let mut sources = SourceMap::new();
    let is_module = |path: &&Path| path.extension().is_some_and(|it| it == "str" || it == "str2" || it == "r");
    let others = inputs.read.iter().map(|path| &**path).filter(|&path| Some(path) != main).filter(is_module);
    for path in main.into_iter().chain(others).filter(|path| inputs.read.contains(&path.with_extension("meta"))) {
        let Ok(text) = search.files().read_text(path) else { continue };
        let file = sources.add(path.display().to_string(), text);
        stratego_core::with_deep_stack(|| drop(grammars.parse_module(path, file, search, &mut sources)));
    }
    let Layouts { mut heap, stored } = grammars.layouts.filter(|layouts| !layouts.stored.is_empty())?;
    Some(heap.list(&stored).to_string())
}

impl Layouts {
    /// `tree` is the embedding's reading of the text, and `module` is Stratego's.
    pub(super) fn add(&mut self, tree: &Tree, text: &str, module: &Module) {
        let mut patterns = Patterns::default();
        module.definitions.iter().for_each(|definition| patterns.definition(definition));
        patterns.0.sort_unstable();
        let is_matched = |start: usize, end: usize| {
            let before = patterns.0.partition_point(|pattern| (pattern.start as usize) < end);
            patterns.0[..before].last().is_some_and(|pattern| start < pattern.end as usize)
        };
        let may_build =
            |name: &str| matches!(Role::of(name), Some(Role::Quotation(Quotation::Pattern | Quotation::Build)));
        let is_escape = |name: &str| matches!(Role::of(name), Some(Role::Escape(_)));
        for (span, outline) in tree.quotations(&Arc::new(SourceFile::new("", text)), may_build, is_escape) {
            if !is_matched(span.start, span.end) {
                self.stored.push(Quotations::store(&mut self.heap, &outline));
            }
        }
    }
}

/// The spans of the terms that are only matched.
#[derive(Default)]
struct Patterns(Vec<Span>);

impl<'t> Visitor<'t> for Patterns {
    fn definition(&mut self, node: &'t Definition) {
        if let DefinitionBody::Rule(rule) = &node.body {
            self.0.push(rule.left.span);
        }
        visit::definition(self, node);
    }

    fn dynamic(&mut self, node: &'t DynamicDefinition) {
        match &node.action {
            Some(DynamicAction::Set { rule, .. } | DynamicAction::Add(rule)) => self.0.push(rule.left.span),
            Some(DynamicAction::Undefine(key) | DynamicAction::Predicate(key)) => self.0.push(key.span),
            _ => {}
        }
        visit::dynamic(self, node);
    }

    fn strategy(&mut self, node: &'t Strategy) {
        match &node.kind {
            StrategyKind::Match(pattern) | StrategyKind::MatchResult(_, pattern) => self.0.push(pattern.span),
            StrategyKind::Assign { pattern, .. } => self.0.push(pattern.span),
            StrategyKind::Rule(rule) | StrategyKind::Lambda(rule) => self.0.push(rule.left.span),
            _ => {}
        }
        visit::strategy(self, node);
    }
}
