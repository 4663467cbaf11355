//! Where linking starts.

use fxhash::FxBuildHasher;
use indexmap::IndexMap;
use stratego_base::{Diagnostic, suggest};
use stratego_core::{DefinitionId, Entry, Name};

use super::key::Key;
use super::linker::Linker;
use crate::codes;
use crate::interface::{ModuleId, Role, Signature, Unit};
use crate::resolve::Names;

/// What can be applied in a compiled program.
#[derive(Clone, Debug)]
pub struct Entries {
    /// What `run` applies.
    pub main: String,
    /// Whether it is an error if `main` is not defined.
    pub require_main: bool,
    /// The other entries, which may be library strategies. Without a list they are all parameterless definitions of
    /// the main module, and those of other modules of the user's that are reachable.
    pub exports: Option<Vec<String>>,
}

impl Default for Entries {
    fn default() -> Entries {
        Entries { main: "main".into(), require_main: false, exports: None }
    }
}

/// What this definition calls is kept for `call(..)`.
const DYNAMIC_CALLS: &str = "DYNAMIC-CALLS";

impl Linker<'_> {
    pub fn link_entries(&mut self, wanted: &Entries) {
        let mut entries: IndexMap<Name, DefinitionId, FxBuildHasher> = IndexMap::default();
        for name in [&wanted.main].into_iter().chain(wanted.exports.iter().flatten()) {
            entries.extend(self.entry(name).map(|id| (name.as_str().into(), id)));
        }
        self.program.main = entries.get(&*wanted.main).copied();
        self.link_reachable();
        // What `main` can call by name does not depend on what else the main module defines.
        let callable = self.calls_by_name.then_some(self.ids.len());
        if wanted.exports.is_none() {
            self.is_essential = self.program.main.is_none() && !self.names.modules.is_spoofax_project;
            for header in &self.names.modules.interface(ModuleId::MAIN).definitions {
                if header.signature.arities() == (0, 0) && header.role != Role::External {
                    entries.extend(self.entry(&header.signature.name).map(|id| (header.signature.name.clone(), id)));
                }
            }
            self.link_reachable();
            let reached = self.named_definitions(self.ids.len()).filter(|(key, _)| self.is_users_entry(key));
            entries.extend(reached.map(|(key, id)| (key.signature().name, id)));
        }
        if self.calls_by_name {
            let callable = self.named_definitions(callable.unwrap_or(self.ids.len()));
            self.program.callable_by_name = callable.map(|(_, id)| id).collect();
        }
        self.program.entries = entries.into_iter().map(|(name, definition)| Entry { name, definition }).collect();
    }

    fn entry(&mut self, name: &str) -> Option<DefinitionId> {
        self.named_key(Unit::Source, &Signature::new(name, 0, 0)).map(|key| self.id(key))
    }

    fn link_reachable(&mut self) {
        self.link_waiting();
        if self.calls_by_name {
            for group in self.names.shared.groups(DYNAMIC_CALLS) {
                let signature =
                    Signature { name: DYNAMIC_CALLS.into(), strategies: group.arities.0, terms: group.arities.1 };
                self.named_key(Unit::Source, &signature).map(|key| self.id(key));
            }
            self.link_waiting();
        }
    }

    /// Those of the first definitions linked that the main module could call by name.
    fn named_definitions(&self, count: usize) -> impl Iterator<Item = (&Key, DefinitionId)> {
        let is_named = |key: &Key| self.named_key(Unit::Source, &key.signature()).as_ref() == Some(key);
        self.ids.iter().take(count).filter(move |(key, _)| is_named(key)).map(|(key, &id)| (key, id))
    }

    fn is_users_entry(&self, key: &Key) -> bool {
        key.signature().arities() == (0, 0)
            && match key {
                Key::Shared(signature) => {
                    self.names.shared.group(signature).is_some_and(|group| !group.written.is_empty())
                }
                Key::Layer(..) | Key::Internal(..) => true,
                Key::Standard(_) | Key::Helper { .. } | Key::SortTest(..) => false,
            }
    }
}

/// Reports the entries that were asked for and do not exist.
pub(crate) fn check_entries(names: &Names, wanted: &Entries, diagnostics: &mut Vec<Diagnostic>) {
    let tables = [names.internal(Unit::Source), &names.shared, names.standard()];
    let groups = |name| tables.iter().flat_map(move |table| table.groups(name)).filter(|group| group.has_body);
    let required = wanted.require_main.then_some(&wanted.main).into_iter().chain(wanted.exports.iter().flatten());
    for name in
        required.filter(|name| !names.may_be_hidden_by_error(name) && groups(name).all(|group| group.arities != (0, 0)))
    {
        let error = |title| Diagnostic::error(&codes::MISSING_ENTRY, title);
        diagnostics.push(if let Some(group) = groups(name).next() {
            let signature = Signature { name: name.as_str().into(), strategies: group.arities.0, terms: group.arities.1 };
            error(format!("`{name}` cannot be applied on its own, as it has parameters"))
                .help(format!("define a strategy without parameters that calls `{signature}`, and apply that"))
        } else {
            let modules = names.modules;
            let file = modules.sources.file(modules.file(ModuleId::MAIN)).name();
            let candidates = tables.iter().flat_map(|table| table.definition_names());
            let candidates = candidates.filter(|&candidate| groups(candidate).any(|group| group.arities == (0, 0)));
            let help = match suggest::closest(name, candidates).filter(|similar| name != "main" || names.standard().groups(similar).is_empty()) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None if *name == wanted.main => format!("define `{name} = ...`, name other entries with `-m NAME` or `--export NAME`, or compile with `--library`"),
                None => format!("define `{name} = ...`, or import the module that does"),
            };
            error(format!("`{file}` has no strategy named `{name}`")).help(help)
        });
    }
}
