//! Reduces the sections of all modules to kernel productions.

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexSet;
use stratego_base::{Diagnostic, Span, suggest};

use super::Load;
use super::instances::{Instance, aliases, rename};
use super::kernel::Kernel;
use super::priorities::Link;
use crate::grammar::{
    CharClass, Dialect, LayoutConstraint, LayoutOperator, Level, MalformedPattern, Origin, ProductionId, Symbol,
    SymbolId,
};
use crate::outline::{ModuleOutline, PlaceholderAffixes, WrittenProduction};
use crate::reader::tree::{self, Group, Item, Member, Priority};
use crate::{Grammar, codes, error};

pub(super) fn normalise(
    instances: &[Instance],
    written: &mut Grammar,
    affixes: &PlaceholderAffixes,
    warnings: &mut Vec<Diagnostic>,
) -> Load<(Grammar, Vec<ModuleOutline>)> {
    let aliases = aliases(instances, written)?;
    // Spoofax drops the variables of SDF3. They count only beside an SDF2 module, which is what Stratego's grammar is.
    let keeps_variables = instances.iter().any(|instance| instance.module.dialect == Dialect::Sdf2);
    let (by_constructor, aligned_lists) = Default::default();
    let kernel = Kernel::new();
    let mut normaliser =
        Normaliser { written, aliases, kernel, keeps_variables, by_constructor, aligned_lists, warnings };
    let outlines: Vec<ModuleOutline> =
        instances.iter().map(|instance| normaliser.module(instance)).collect::<Load<_>>()?;
    // Priorities come later, so that a production's place and constructor are those of its syntax section.
    let priorities = || instances.iter().flat_map(|instance| instance.priorities().map(move |found| (instance, found)));
    for (instance, (level, priority)) in priorities() {
        for member in priority.groups().iter().flat_map(|group| &group.members) {
            if let Member::Production(production) = member {
                normaliser.production(instance, production, level, None)?;
            }
        }
    }
    normaliser.add_placeholders(&outlines, affixes);
    normaliser.kernel.generate();
    normaliser.align_lists();
    for (instance, (level, priority)) in priorities() {
        normaliser.priority(instance, level, priority)?;
    }
    let Kernel { mut grammar, relations, .. } = normaliser.kernel;
    relations.impose(&mut grammar);
    Ok((grammar, outlines))
}

struct Normaliser<'a> {
    written: &'a mut Grammar,
    aliases: Vec<(SymbolId, SymbolId)>,
    kernel: Kernel,
    keeps_variables: bool,
    /// What `Sort.Constructor` names.
    by_constructor: FxHashMap<(SymbolId, String), Vec<ProductionId>>,
    aligned_lists: Vec<SymbolId>,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Normaliser<'_> {
    /// Takes in all of a module but its priorities.
    fn module(&mut self, instance: &Instance) -> Load<ModuleOutline> {
        let tree::Module { name, name_span, dialect, .. } = &*instance.module;
        let (imports, sorts, start_symbols, restricted, productions) = Default::default();
        let (name, name_span, dialect) = (name.clone(), *name_span, *dialect);
        let mut outline =
            ModuleOutline { name, name_span, dialect, imports, sorts, start_symbols, restricted, productions };
        self.warnings.extend_from_slice(&instance.module.warnings);
        for item in instance.items() {
            match item {
                Item::Import(import) => outline.imports.push((import.name.clone(), import.span)),
                &Item::Sort(level, sort, span) => {
                    let sort = instance.symbol(sort, span, self.written)?;
                    outline.sorts.push((level, self.written.symbol_name(sort), span));
                }
                Item::Production(level, production) => {
                    let id = self.production(instance, production, *level, None)?;
                    let (attributes, span) = (production.attributes.clone(), production.span);
                    outline.productions.push(WrittenProduction { id, level: *level, attributes, span });
                }
                Item::Variable(level, production) if self.keeps_variables => {
                    self.production(instance, production, Level::Lexical, Some(*level))?;
                }
                &Item::Start(level, symbol, span) => {
                    let (symbol, layout) = (self.symbol_of(instance, symbol, level, span)?, self.kernel.layout);
                    let symbols = if level == Level::ContextFree { vec![layout, symbol, layout] } else { vec![symbol] };
                    let start = self.kernel.grammar.intern(Symbol::Start);
                    self.kernel.add(symbols, start, Origin::Start);
                    self.kernel.sdf3_symbols.extend((dialect == Dialect::Sdf3).then_some(symbol));
                    outline.start_symbols.push((symbol, span));
                }
                Item::Restriction(level, symbol, lookaheads, span) => {
                    let symbol = self.symbol_of(instance, *symbol, *level, *span)?;
                    lookaheads.iter().for_each(|lookahead| self.kernel.grammar.restrict(symbol, lookahead.clone()));
                    outline.restricted.push((symbol, *span));
                }
                Item::Alias { .. } | Item::Variable(..) | Item::Priority(..) => {}
            }
        }
        Ok(outline)
    }

    /// `variable_of` is the level of the result, for a production in a `variables` section. To take in a production a
    /// second time changes nothing.
    fn production(
        &mut self,
        instance: &Instance,
        production: &tree::Production,
        level: Level,
        variable_of: Option<Level>,
    ) -> Load<ProductionId> {
        let tree::Production { symbols, result, mut attributes, associativity, aligned_lists, span, .. } =
            instance.production(production, self.written)?;
        let symbols = symbols.iter().map(|&symbol| self.symbol(symbol, level, span)).collect::<Load<Vec<_>>>()?;
        let mut result = self.symbol(result, variable_of.unwrap_or(level), span)?;
        if variable_of.is_some() {
            result = self.kernel.grammar.intern(Symbol::Variable(result));
        }
        let id = self.kernel.add(self.kernel.spaced(&symbols, level), result, Origin::Written);
        let (grammar, dialect) = (&mut self.kernel.grammar, instance.module.dialect);
        let children = grammar.child_positions(id).count();
        if let Some(pattern) = attributes.ast.take_if(|pattern| pattern.children_needed() > children) {
            let needed = pattern.children_needed();
            let reason = format!("it uses `<{needed}>`, but the production has only {children}, literals not counted");
            attributes.malformed_ast = Some(MalformedPattern { text: pattern.to_string(), reason });
        }
        if let Some(constructor) = &attributes.constructor {
            self.by_constructor.entry((result, constructor.clone())).or_default().push(id);
        }
        self.aligned_lists.extend(aligned_lists.iter().filter_map(|&index| grammar.written_symbols(id).nth(index)));
        let normalised = grammar.production_mut(id);
        normalised.attributes.unite(attributes);
        if normalised.span.is_none() {
            (normalised.span, normalised.dialect) = (Some(span), dialect);
        }
        if dialect == Dialect::Sdf3 {
            self.kernel.sdf3_symbols.extend(symbols.into_iter().chain([result]));
        }
        self.kernel.relations.associate(id, id, associativity, dialect);
        Ok(id)
    }

    /// `S.S-Plhdr = "$S"`, for each sort in the context-free syntax of an SDF3 module.
    fn add_placeholders(&mut self, outlines: &[ModuleOutline], affixes: &PlaceholderAffixes) {
        let kernel = &mut self.kernel;
        let productions =
            outlines.iter().filter(|module| module.dialect == Dialect::Sdf3).flat_map(|module| &module.productions);
        let mut symbols: IndexSet<SymbolId, FxBuildHasher> = IndexSet::default();
        for written in productions.filter(|production| production.level == Level::ContextFree) {
            symbols.extend(kernel.grammar[written.id].symbols.iter().chain([&kernel.grammar[written.id].result]));
        }
        let letters = CharClass::range(b'a'.into(), b'z'.into()).union(CharClass::range(b'A'.into(), b'Z'.into()));
        for next in 0.. {
            let Some(&symbol) = symbols.get_index(next) else { break };
            match kernel.grammar[symbol].clone() {
                Symbol::Sort(name, parameters) if parameters.is_empty() => {
                    let text = format!("{}{name}{}", affixes.prefix, affixes.suffix);
                    let (literal, sort) =
                        (kernel.grammar.intern(Symbol::Literal(text.into())), kernel.at(Level::ContextFree, symbol));
                    let id = kernel.add(vec![literal], sort, Origin::Written);
                    let production = kernel.grammar.production_mut(id);
                    // A grammar may give the same text a meaning of its own.
                    if production.span.is_none() {
                        (production.origin, production.dialect) = (Origin::Placeholder, Dialect::Sdf3);
                        production.attributes.constructor = Some(format!("{name}-Plhdr"));
                        kernel.grammar.restrict(literal, vec![letters]);
                    }
                }
                Symbol::Sort(..) => {}
                other => other.for_each_part(|part| _ = symbols.insert(part)),
            }
        }
    }

    /// `align-list` holds for every list of that sort and separator.
    fn align_lists(&mut self) {
        let grammar = &mut self.kernel.grammar;
        for &list in &self.aligned_lists {
            let list = grammar.generated(list, Origin::Present).map_or(list, |present| grammar[present].symbols[0]);
            let Some(append) = grammar.append_production(list) else { continue };
            let last = grammar.written_symbols(append).count().saturating_sub(1);
            grammar.production_mut(append).attributes.layout =
                LayoutConstraint::compare_starts(last, LayoutOperator::Equal, 0);
        }
    }

    fn priority(&mut self, instance: &Instance, level: Level, priority: &Priority) -> Load<()> {
        let (groups, dialect) = (priority.groups(), instance.module.dialect);
        let members: Vec<_> = groups.iter().map(|group| self.group(instance, group, level)).collect::<Load<_>>()?;
        if let Priority::Pair(_, associativity) = *priority {
            for (&one, &other) in members[0].iter().flat_map(|one| members[1].iter().map(move |other| (one, other))) {
                self.kernel.relations.associate(one, other, associativity, dialect);
                self.kernel.relations.associate(other, one, associativity, dialect);
            }
            return Ok(());
        }
        for (index, group) in groups.iter().enumerate() {
            // A group that names nothing does not break the chain.
            let Some(children) = members[index + 1..].iter().find(|members| !members.is_empty()) else { break };
            for &parent in &members[index] {
                let positions = self.positions(group, parent, level, dialect)?;
                let link =
                    Link { parent, children: children.clone(), positions, transitive: group.transitive, dialect };
                self.kernel.relations.links.push(link);
            }
        }
        Ok(())
    }

    fn group(&mut self, instance: &Instance, group: &Group, level: Level) -> Load<Vec<ProductionId>> {
        let mut members = Vec::new();
        for member in &group.members {
            match member {
                Member::Production(production) => members.push(self.production(instance, production, level, None)?),
                Member::Reference { sort, constructor, span } => {
                    let sort = self.symbol_of(instance, *sort, level, *span)?;
                    members.extend(self.referenced(sort, constructor, *span));
                }
            }
        }
        for &one in &members {
            // A group relates different members, except that a group of one relates its member to itself.
            for &other in members.iter().filter(|&&other| other != one || group.members.len() == 1) {
                self.kernel.relations.associate(one, other, group.associativity, instance.module.dialect);
            }
        }
        Ok(members)
    }

    /// All the productions that `Sort.Constructor` names.
    fn referenced(&mut self, sort: SymbolId, constructor: &str, span: Span) -> Vec<ProductionId> {
        const LIST_CONSTRUCTORS: [(&str, Origin); 3] =
            [("Ins", Origin::Element), ("Snoc", Origin::Append), ("Nil", Origin::EmptyList)];
        let grammar = &self.kernel.grammar;
        let mut found = self.by_constructor.get(&(sort, constructor.into())).cloned().unwrap_or_default();
        let origins = LIST_CONSTRUCTORS.iter().filter(|(name, _)| *name == constructor);
        found.extend(origins.filter_map(|&(_, origin)| grammar.generated(sort, origin)));
        found.sort_unstable();
        found.dedup();
        if found.is_empty() {
            let title = format!("the grammar has no production `{}.{constructor}`", grammar.symbol_name(sort));
            let mut warning = Diagnostic::warning(&codes::UNKNOWN_REFERENCE, title).label(span, "this is ignored");
            let of_sort = self.by_constructor.keys().filter(|key| key.0 == sort).map(|key| key.1.as_str());
            warning
                .help
                .extend(suggest::closest(constructor, of_sort).map(|similar| format!("did you mean `{similar}`?")));
            self.warnings.push(warning);
        }
        found
    }

    /// The kernel positions of `parent` that its group names with `<0,2>`.
    fn positions(
        &self,
        group: &Group,
        parent: ProductionId,
        level: Level,
        dialect: Dialect,
    ) -> Load<Option<Vec<usize>>> {
        let Some((written, span)) = &group.positions else { return Ok(None) };
        let (grammar, symbols) = (&self.kernel.grammar, &self.kernel.grammar[parent].symbols);
        let is_counted = |&position: &usize| match dialect {
            Dialect::Sdf2 => level != Level::ContextFree || position % 2 == 0,
            Dialect::Sdf3 => !grammar.is_layout(symbols[position]),
        };
        let positions: Vec<usize> =
            written.iter().filter_map(|&n| (0..symbols.len()).filter(is_counted).nth(n)).collect();
        // A reference may name several productions, which need not all be that long.
        if positions.len() < written.len() && matches!(group.members[..], [Member::Production(_)]) {
            let message = format!("`{}` has no symbol at this position", grammar.production_name(parent));
            return Err(
                error::invalid(*span, message).help("positions count all its symbols, literals included, from 0")
            );
        }
        Ok(Some(positions))
    }

    /// Takes a symbol of a module into the grammar, with the module's renamings.
    fn symbol_of(&mut self, instance: &Instance, symbol: SymbolId, level: Level, span: Span) -> Load<SymbolId> {
        let renamed = instance.symbol(symbol, span, self.written)?;
        self.symbol(renamed, level, span)
    }

    fn symbol(&mut self, symbol: SymbolId, level: Level, span: Span) -> Load<SymbolId> {
        let symbol = rename(symbol, &self.aliases, span, self.written)?;
        let copy = self.copy(symbol);
        let levelled = self.kernel.at(level, copy);
        self.kernel.grammar.check_limits(levelled, Some(span)).map(|()| levelled)
    }

    fn copy(&mut self, symbol: SymbolId) -> SymbolId {
        match self.written[symbol].clone().map_parts(|part| self.copy(part)) {
            Symbol::ContextFree(inner) => self.kernel.at(Level::ContextFree, inner),
            Symbol::Lexical(inner) => self.kernel.at(Level::Lexical, inner),
            other => self.kernel.grammar.intern(other),
        }
    }
}
