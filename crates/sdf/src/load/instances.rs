//! The modules that make up a grammar, each with the renamings under which it is imported.

use std::rc::Rc;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::Span;

use super::{Load, Loader};
use crate::grammar::{Level, SymbolId};
use crate::reader::tree::{Import, Item, Module, Priority, Production, Renaming};
use crate::{Grammar, error};

const INSTANCE_LIMIT: usize = 20_000;

pub(super) struct Instance {
    pub module: Rc<Module>,
    is_main: bool,
    /// The outermost first, each with the import that asked for it.
    renamings: Vec<(Span, Rc<Renaming>)>,
}

impl Loader<'_> {
    /// In depth-first order, the main module first.
    pub(super) fn instances(&mut self, main: Rc<Module>) -> Load<Vec<Instance>> {
        let mut seen = FxHashSet::default();
        let mut instances = Vec::new();
        let mut waiting = vec![Instance { module: main, is_main: true, renamings: Vec::new() }];
        while let Some(instance) = waiting.pop() {
            let sites: Vec<Span> = instance.renamings.iter().map(|(site, _)| *site).collect();
            if !seen.insert((instance.module.name_span, sites)) {
                continue;
            }
            if seen.len() > INSTANCE_LIMIT {
                let message = format!("imports make more than {INSTANCE_LIMIT} copies of modules");
                return Err(error::limit(Some(instance.module.name_span), message));
            }
            let height = waiting.len();
            for item in instance.items() {
                if let Item::Import(import) = item {
                    let module = self.imported(import, instance.module.dialect)?;
                    waiting.extend(instance.import(import, module)?);
                }
            }
            waiting[height..].reverse();
            instances.push(instance);
        }
        Ok(instances)
    }
}

impl Instance {
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.module.exports.iter().chain(if self.is_main { &self.module.hiddens[..] } else { &[] })
    }

    pub fn priorities(&self) -> impl Iterator<Item = (Level, &Priority)> {
        self.items()
            .filter_map(|item| if let Item::Priority(level, priority) = item { Some((*level, priority)) } else { None })
    }

    /// `None` for a renaming import that a cycle has led back to.
    fn import(&self, import: &Import, module: Rc<Module>) -> Load<Option<Instance>> {
        let (given, wanted) = (import.arguments.len(), module.parameters.len());
        if given != 0 && given != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("module `{}` takes {wanted} parameter{plural}, not {given}", import.name);
            return Err(error::invalid(import.span, message));
        }
        if self.renamings.iter().any(|(site, _)| *site == import.span) {
            return Ok(None);
        }
        let symbols = module.parameters.iter().copied().zip(import.arguments.iter().copied()).collect();
        let own = [import.renaming.clone(), Renaming { symbols, productions: Vec::new() }];
        let own = own.into_iter().filter(|renaming| !renaming.symbols.is_empty() || !renaming.productions.is_empty());
        let renamings = self.renamings.iter().cloned().chain(own.map(|own| (import.span, Rc::new(own)))).collect();
        Ok(Some(Instance { module, is_main: false, renamings }))
    }

    pub fn symbol(&self, symbol: SymbolId, span: Span, written: &mut Grammar) -> Load<SymbolId> {
        let mut inside_out = self.renamings.iter().rev();
        inside_out.try_fold(symbol, |symbol, (_, renaming)| rename(symbol, &renaming.symbols, span, written))
    }

    pub fn production(&self, production: &Production, written: &mut Grammar) -> Load<Production> {
        let mut renamed = production.clone();
        for (_, renaming) in self.renamings.iter().rev() {
            let is_this = |old: &Production| old.symbols == renamed.symbols && old.result == renamed.result;
            if let Some((_, new)) = renaming.productions.iter().find(|(old, _)| is_this(old)) {
                let mut attributes = new.attributes.clone();
                attributes.unite(renamed.attributes);
                let associativity = new.associativity.and(renamed.associativity);
                renamed = Production { attributes, associativity, ..new.clone() };
                continue;
            }
            for symbol in renamed.symbols.iter_mut().chain([&mut renamed.result]) {
                *symbol = rename(*symbol, &renaming.symbols, renamed.span, written)?;
            }
        }
        Ok(renamed)
    }
}

/// The aliases of a grammar, each with a meaning that is free of aliases.
pub(super) fn aliases(instances: &[Instance], written: &mut Grammar) -> Load<Vec<(SymbolId, SymbolId)>> {
    let mut aliases = Vec::new();
    let mut spans = FxHashMap::default();
    for instance in instances {
        for item in instance.items() {
            if let Item::Alias { meaning, name, span } = *item {
                let alias = (instance.symbol(name, span, written)?, instance.symbol(meaning, span, written)?);
                if alias.0 != alias.1 && spans.insert(alias.0, span).is_none() {
                    aliases.push(alias);
                }
            }
        }
    }
    for index in 0..aliases.len() {
        let (name, meaning) = aliases[index];
        let span = spans[&name];
        if rename(meaning, &[(name, meaning)], span, written)? != meaning || name == meaning {
            let message = format!("the alias `{}` stands for itself", written.symbol_name(name));
            return Err(error::invalid(span, message));
        }
        for (_, other) in &mut aliases {
            *other = rename(*other, &[(name, meaning)], span, written)?;
        }
    }
    Ok(aliases)
}

pub(super) fn rename(
    symbol: SymbolId,
    pairs: &[(SymbolId, SymbolId)],
    span: Span,
    table: &mut Grammar,
) -> Load<SymbolId> {
    fn replace(symbol: SymbolId, pairs: &[(SymbolId, SymbolId)], table: &mut Grammar) -> SymbolId {
        if let Some(&(_, new)) = pairs.iter().find(|&&(old, _)| old == symbol) {
            return new;
        }
        let replaced = table[symbol].clone().map_parts(|part| replace(part, pairs, table));
        table.intern(replaced)
    }
    let renamed = if pairs.is_empty() { symbol } else { replace(symbol, pairs, table) };
    table.check_limits(renamed, Some(span)).map(|()| renamed)
}
