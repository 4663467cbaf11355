//! Where dynamic rules are named, for editors. The compiler itself knows a dynamic rule only by the definitions
//! that have its `rules(..)` in them.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{SourceMap, Span};
use stratego_syntax::tree::{DynamicDefinition, Name, RuleNames, RuleScope, Strategy, StrategyKind};
use stratego_syntax::visit::{self, Visitor};

use super::summary::{Analysis, Declaration, DeclarationKind, Origin};
use crate::resolve::tree::Occurrence;

/// Makes the definitions in `rules(..)` declarations, and points every mention of their rules at the first.
pub(super) fn add_dynamic_rules(analysis: &mut Analysis, sources: &SourceMap) {
    let mut mentions = Mentions::default();
    for module in &mut analysis.modules {
        if let Origin::Source { tree, .. } = &module.origin {
            tree.definitions.iter().for_each(|definition| mentions.definition(definition));
            module.dynamic_rules = std::mem::take(&mut mentions.definitions);
        }
    }
    let mut first: FxHashMap<&str, Span> = FxHashMap::default();
    for rule in analysis.modules.iter().flat_map(|module| &module.dynamic_rules) {
        first.entry(&rule.name.text).or_insert(rule.name.span);
    }
    let hosts: FxHashSet<Span> =
        analysis.modules.iter().flat_map(|it| &it.declarations).map(|it| it.name.span).collect();
    for occurrence in analysis.occurrences.iter_mut().filter(|it| hosts.contains(&it.declaration)) {
        let written = sources.text(occurrence.span).trim_start_matches('\'');
        if written != sources.text(occurrence.declaration).trim_start_matches('\'') {
            // `R` itself, or a strategy such as `bagof-R`.
            let mut endings = [written].into_iter().chain(written.match_indices('-').map(|(at, _)| &written[at + 1..]));
            occurrence.declaration =
                endings.find_map(|rule| first.get(rule).copied()).unwrap_or(occurrence.declaration);
        }
    }
    let mentioned = |name: &Name| Some(Occurrence { span: name.span, declaration: *first.get(&*name.text)? });
    analysis.occurrences.extend(mentions.names.iter().filter_map(mentioned));
    analysis.occurrences.sort_unstable();
}

#[derive(Default)]
struct Mentions {
    names: Vec<Name>,
    definitions: Vec<Declaration>,
}

impl<'t> Visitor<'t> for Mentions {
    fn strategy(&mut self, node: &'t Strategy) {
        match &node.kind {
            StrategyKind::RuleScope(RuleScope::Listed(rules), _) => {
                self.names.extend(rules.iter().map(|rule| rule.name.clone()))
            }
            StrategyKind::Fork(_, merge, _) | StrategyKind::Fixpoint(merge, _) => {
                for side in [&merge.intersect, &merge.unite] {
                    if let Some(RuleNames::Listed(names)) = side {
                        self.names.extend_from_slice(names);
                    }
                }
            }
            _ => {}
        }
        visit::strategy(self, node);
    }

    fn dynamic(&mut self, node: &'t DynamicDefinition) {
        self.names.push(node.name.clone());
        self.definitions.extend(node.action.as_ref().map(|_| Declaration {
            kind: DeclarationKind::Definition,
            name: node.name.clone(),
            arities: (node.parameters.strategies.len() as u32, node.parameters.terms.len() as u32),
            internal: false,
            span: node.span,
            doc: None,
            declared_type: None,
        }));
        visit::dynamic(self, node);
    }
}
