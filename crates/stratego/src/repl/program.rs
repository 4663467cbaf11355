//! What has been entered, as one module. Its spans point into the transcript of the session.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use stratego_base::{SourceMap, Span};
use stratego_frontend::Source;
use stratego_syntax::tree::{Definition, DefinitionBody, Import, Module, Name, Parameters, Strategy};

use crate::cache::Snapshot;

/// The strategy of the latest entry. No module can define this name.
pub const EXPRESSION: &str = "<entry>";

/// What can be completed, with what `:doc` says of it.
pub type Names = BTreeMap<Arc<str>, String>;

#[derive(Clone, Default)]
pub struct Program {
    pub module: Module,
    /// Definitions that can no longer be called, but whose dynamic rules may still be in force and need their code.
    retired: Vec<Rc<Definition>>,
    pub include: Vec<PathBuf>,
    /// An edit to an imported file counts only after a reload.
    pub files: Rc<Snapshot>,
    pub names: Rc<Names>,
    /// The source text of the current term, if it has one. It is kept here to be undone with the rest.
    pub text: Option<Rc<[u8]>>,
}

impl Program {
    pub fn import(&mut self, name: String, span: Span) {
        self.module.imports.push(Import { path: Name::new(name, span), wildcard: false });
    }

    /// A strategy replaces the earlier definitions of its signature. A rule is added to the rules of its name, unless
    /// one without conditions has the same left side: that one would hide it.
    pub fn add(&mut self, mut new: Module, sources: &SourceMap) {
        let signature =
            |it: &Definition| (it.name.text.clone(), it.parameters.strategies.len(), it.parameters.terms.len());
        let hides = |old: &Definition, new: &Definition| match (&old.body, &new.body) {
            (DefinitionBody::Rule(old), DefinitionBody::Rule(new)) => {
                let words = |span| sources.text(span).split_whitespace().collect::<String>();
                old.conditions.is_empty() && words(old.left.span) == words(new.left.span)
            }
            _ => true,
        };
        self.retire(sources, |old| new.definitions.iter().any(|it| signature(old) == signature(it) && hides(old, it)));
        let module = &mut self.module;
        module.overlays.retain(|old| {
            !new.overlays.iter().any(|it| it.name.text == old.name.text && it.parameters.len() == old.parameters.len())
        });
        module.imports.append(&mut new.imports);
        module.meta_variables.append(&mut new.meta_variables);
        module.sorts.append(&mut new.sorts);
        module.constructors.append(&mut new.constructors);
        module.overlays.append(&mut new.overlays);
        module.definitions.append(&mut new.definitions);
    }

    /// Gives how many definitions were removed.
    pub fn retire(&mut self, sources: &SourceMap, is_meant: impl Fn(&Definition) -> bool) -> usize {
        let removed: Vec<_> = self.module.definitions.extract_if(.., |definition| is_meant(definition)).collect();
        let count = removed.len();
        removed.into_iter().for_each(|definition| _ = self.keep_dynamic_rules(definition, sources));
        count
    }

    /// Gives whether the definition may have any.
    pub fn keep_dynamic_rules(&mut self, mut definition: Definition, sources: &SourceMap) -> bool {
        let has_rules = sources.text(definition.span).contains("rules");
        if has_rules {
            definition.name.text = format!("<earlier entry {}>", self.retired.len() + 1).into();
            definition.modifiers.clear();
            self.retired.push(Rc::new(definition));
        }
        has_rules
    }

    pub fn source(&self, expression: Option<&Definition>, sources: &SourceMap) -> Source {
        let mut module = self.module.clone();
        module.definitions.extend(self.retired.iter().map(|definition| &**definition).chain(expression).cloned());
        Source::Parsed { module, sources: sources.clone() }
    }

    /// As it would stand in a module.
    pub fn listing(&self, sources: &SourceMap) -> String {
        let Module { imports, constructors, overlays, definitions, .. } = &self.module;
        let section = |keyword: &str, items: Vec<&str>| {
            let lines: String = items.iter().map(|item| format!("  {item}\n")).collect();
            if lines.is_empty() { lines } else { format!("{keyword}\n{lines}") }
        };
        section("imports", imports.iter().map(|import| &*import.path.text).collect())
            + &section("signature constructors", constructors.iter().map(|it| sources.text(it.span)).collect())
            + &section("overlays", overlays.iter().map(|it| sources.text(it.span)).collect())
            + &section("strategies", definitions.iter().map(|it| sources.text(it.span)).collect())
    }
}

pub fn expression(strategy: Strategy) -> Definition {
    let span = strategy.span;
    let (name, parameters) = (Name::new(EXPRESSION, span), Parameters::default());
    Definition { doc: None, modifiers: Vec::new(), name, parameters, body: DefinitionBody::Strategy(strategy), span }
}
