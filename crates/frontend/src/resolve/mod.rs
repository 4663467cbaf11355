//! Name resolution: from syntax trees to the resolved tree, in which every name says what it means.
//!
//! ```text
//! f(s) = ?Pair(x, _); {x: s; ?x}; !None
//! ```
//!
//! Here `s` becomes a local strategy, `Pair` and the bare `None` become constructors, and the two `x` become variables
//! 0 and 1, each listed by the scope that declares it. Later stages never look a name up again.

mod call;
mod context;
mod definition;
mod dynamic;
mod fingerprint;
mod free_variables;
mod names;
mod overlay;
mod program_types;
mod resolver;
mod scopes;
mod strategy;
mod suggestions;
mod term;
pub(crate) mod tree;
mod unknown;
mod view;

use stratego_base::Diagnostic;

pub(crate) use names::Names;
pub(crate) use program_types::DefinitionType;
pub(crate) use suggestions::{Namespace, Suggestions};
pub(crate) use unknown::strategy_as_term;
pub(crate) use view::{Meaning, Target, View};

use crate::interface::{Member, ModuleId};
use resolver::Resolver;

/// `views` has one for each source module.
pub(crate) fn resolve(views: &[View], diagnostics: &mut Vec<Diagnostic>) -> tree::Program {
    let Some(first) = views.first() else { return tree::Program::default() };
    let sources = &first.names.modules.source;
    let mut resolver = Resolver::new(views);
    let mut modules = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        resolver.view = &views[index];
        resolver.term_declarations(&source.tree);
        let overlays = (0..source.tree.overlays.len()).map(|it| Member { module: ModuleId::source(index), index: it });
        overlays.for_each(|overlay| resolver.overlay_declaration(overlay));
        let definitions = source.tree.definitions.iter().zip(&source.interface.definitions);
        let definitions = definitions.map(|(definition, header)| resolver.top_level(definition, header)).collect();
        modules.push(tree::Module { definitions });
    }
    diagnostics.append(&mut resolver.diagnostics);
    tree::Program { modules, overlays: resolver.overlays, occurrences: resolver.occurrences }
}
