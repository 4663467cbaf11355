//! Reduces the sections of all modules to kernel productions.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, Span};

use super::Load;
use super::instances::{Instance, aliases, rename};
use super::priorities::Relations;
use crate::grammar::{CharClass, List, MalformedPattern, Origin, Production, ProductionId, Symbol, SymbolId};
use crate::reader::tree::{self, Associativity, Group, Item, Level, Priority};
use crate::{Grammar, codes, error};

pub(super) fn normalise(
    instances: &[Instance],
    written: &mut Grammar,
    warnings: &mut Vec<Diagnostic>,
) -> Load<Grammar> {
    let aliases = aliases(instances, written)?;
    let mut grammar = Grammar::default();
    let layout = grammar.intern(Symbol::Layout);
    let optional = grammar.intern(Symbol::Optional(layout));
    let layout = grammar.intern(Symbol::ContextFree(optional));
    let (ids, relations) = Default::default();
    let mut normaliser = Normaliser { written, aliases, grammar, layout, ids, relations };
    // Priorities come last, so that a production's place and constructor are those of its syntax section.
    for priorities in [false, true] {
        for instance in instances {
            for item in instance.items().filter(|item| matches!(item, Item::Priority(..)) == priorities) {
                normaliser.item(instance, item)?;
            }
        }
    }
    normaliser.generate();
    normaliser.relations.impose(&mut normaliser.grammar);
    warnings.extend(normaliser.grammar.production_ids().filter_map(|id| pattern_warning(&normaliser.grammar, id)));
    Ok(normaliser.grammar)
}

fn pattern_warning(grammar: &Grammar, id: ProductionId) -> Option<Diagnostic> {
    let MalformedPattern { text, reason } = grammar.malformed_pattern(id)?;
    let warning = Diagnostic::warning(&codes::MALFORMED_PATTERN, format!("the `ast` pattern `{text}` is malformed"));
    Some(warning.label(grammar[id].span?, reason).note("a text that uses this production is an error"))
}

struct Normaliser<'a> {
    written: &'a mut Grammar,
    aliases: Vec<(SymbolId, SymbolId)>,
    grammar: Grammar,
    /// `<LAYOUT?-CF>`
    layout: SymbolId,
    ids: FxHashMap<(Vec<SymbolId>, SymbolId), ProductionId>,
    relations: Relations,
}

impl Normaliser<'_> {
    fn item(&mut self, instance: &Instance, item: &Item) -> Load<()> {
        match item {
            Item::Import(_) | Item::Alias { .. } => {}
            Item::Production(level, production) => drop(self.production(instance, production, *level, None)?),
            Item::Variable(level, production) => {
                self.production(instance, production, Level::Lexical, Some(*level))?;
            }
            Item::Priority(level, Priority::Chain(groups)) => {
                let members: Vec<_> = groups.iter().map(|g| self.group(instance, g, *level)).collect::<Load<_>>()?;
                for (group, pair) in groups.iter().zip(members.windows(2)) {
                    for &parent in &pair[0] {
                        let positions = self.positions(group, parent, *level)?;
                        self.relations.rank_above(parent, &pair[1], positions, group.transitive);
                    }
                }
            }
            Item::Priority(level, Priority::Pair(groups, associativity)) => {
                let (left, right) =
                    (self.group(instance, &groups[0], *level)?, self.group(instance, &groups[1], *level)?);
                for (&one, &other) in left.iter().flat_map(|one| right.iter().map(move |other| (one, other))) {
                    self.relations.associate(one, other, *associativity);
                    self.relations.associate(other, one, *associativity);
                }
            }
            &Item::Start(level, symbol, span) => {
                let symbol = instance.symbol(symbol, span, self.written)?;
                let symbol = self.symbol(symbol, level, span)?;
                let symbols =
                    if level == Level::ContextFree { vec![self.layout, symbol, self.layout] } else { vec![symbol] };
                let start = self.grammar.intern(Symbol::Start);
                self.add(symbols, start, Origin::Start);
            }
            Item::Restriction(level, symbol, lookaheads, span) => {
                let symbol = instance.symbol(*symbol, *span, self.written)?;
                let symbol = self.symbol(symbol, *level, *span)?;
                lookaheads.iter().for_each(|lookahead| self.grammar.restrict(symbol, lookahead.clone()));
            }
        }
        Ok(())
    }

    /// `variable_of` is the level of the result, for a production in a `variables` section.
    fn production(
        &mut self,
        instance: &Instance,
        production: &tree::Production,
        level: Level,
        variable_of: Option<Level>,
    ) -> Load<ProductionId> {
        let tree::Production { symbols, result, mut attributes, associativity, span } =
            instance.production(production, self.written)?;
        let symbols = symbols.iter().map(|&symbol| self.symbol(symbol, level, span)).collect::<Load<Vec<_>>>()?;
        let mut result = self.symbol(result, variable_of.unwrap_or(level), span)?;
        if variable_of.is_some() {
            result = self.grammar.intern(Symbol::Variable(result));
        }
        let id = self.add(self.spaced(&symbols, level), result, Origin::Written);
        let children = self.grammar.child_positions(id).count();
        if let Some(pattern) = attributes.ast.take_if(|pattern| pattern.children_needed() > children) {
            let needed = pattern.children_needed();
            let reason = format!("it uses `<{needed}>`, but the production has only {children}, literals not counted");
            attributes.malformed_ast = Some(MalformedPattern { text: pattern.to_string(), reason });
        }
        let normalised = self.grammar.production_mut(id);
        normalised.attributes.unite(attributes);
        normalised.span.get_or_insert(span);
        self.relations.associate(id, id, associativity);
        Ok(id)
    }

    fn group(&mut self, instance: &Instance, group: &Group, level: Level) -> Load<Vec<ProductionId>> {
        let members = group.members.iter().map(|member| self.production(instance, member, level, None));
        let members = members.collect::<Load<Vec<_>>>()?;
        for &one in &members {
            // A group relates different members, except that a group of one relates its member to itself.
            for &other in members.iter().filter(|&&other| other != one || members.len() == 1) {
                self.relations.associate(one, other, group.associativity);
            }
        }
        Ok(members)
    }

    /// The kernel positions of `parent` at which its group bans the next.
    fn positions(&self, group: &Group, parent: ProductionId, level: Level) -> Load<Vec<usize>> {
        let length = self.grammar[parent].symbols.len();
        let Some((written, span)) = &group.positions else { return Ok((0..length).collect()) };
        let step = if level == Level::ContextFree { 2 } else { 1 };
        let positions: Vec<usize> = written.iter().map(|n| n.saturating_mul(step)).filter(|&n| n < length).collect();
        if positions.len() < written.len() && group.members.len() == 1 {
            let message = format!("`{}` has no symbol at this position", self.grammar.production_name(parent));
            let help = "positions count all its symbols, literals included, from 0";
            return Err(error::invalid(*span, message).help(help));
        }
        Ok(positions)
    }

    /// Takes a written symbol into the grammar.
    fn symbol(&mut self, symbol: SymbolId, level: Level, span: Span) -> Load<SymbolId> {
        let symbol = rename(symbol, &self.aliases, span, self.written)?;
        let copy = self.copy(symbol);
        let levelled = self.at(level, copy);
        self.grammar.check_limits(levelled, Some(span)).map(|()| levelled)
    }

    fn copy(&mut self, symbol: SymbolId) -> SymbolId {
        match self.written[symbol].clone().map_parts(|part| self.copy(part)) {
            Symbol::ContextFree(inner) => self.at(Level::ContextFree, inner),
            Symbol::Lexical(inner) => self.at(Level::Lexical, inner),
            other => self.grammar.intern(other),
        }
    }

    fn at(&mut self, level: Level, symbol: SymbolId) -> SymbolId {
        let is_fixed = self.grammar.is_literal(symbol)
            || self.grammar.bare(symbol) != symbol
            || matches!(self.grammar[symbol], Symbol::Class(_) | Symbol::Start);
        match level {
            Level::ContextFree if !is_fixed => self.grammar.intern(Symbol::ContextFree(symbol)),
            Level::Lexical if !is_fixed => self.grammar.intern(Symbol::Lexical(symbol)),
            _ => symbol,
        }
    }

    fn spaced(&self, symbols: &[SymbolId], level: Level) -> Vec<SymbolId> {
        match level {
            Level::ContextFree => symbols.iter().flat_map(|&symbol| [self.layout, symbol]).skip(1).collect(),
            Level::Lexical | Level::Kernel => symbols.to_vec(),
        }
    }

    fn add(&mut self, symbols: Vec<SymbolId>, result: SymbolId, origin: Origin) -> ProductionId {
        let id = *self.ids.entry((symbols, result)).or_insert_with_key(|(symbols, _)| {
            self.grammar.add_production(Production::new(symbols.clone(), result, origin))
        });
        if origin != Origin::Written {
            self.grammar.production_mut(id).origin = origin;
        }
        id
    }

    /// Adds the productions of every symbol that occurs in a production, those added here included.
    fn generate(&mut self) {
        let mut done = FxHashSet::default();
        let mut used = Vec::new();
        let mut waiting = vec![self.layout];
        for next in 0.. {
            while let Some(symbol) = waiting.pop() {
                if done.insert(symbol) {
                    used.push(symbol);
                    self.generate_for(symbol);
                }
            }
            if next == self.ids.len() {
                break;
            }
            let production = &self.grammar[ProductionId(next as u32)];
            waiting.extend(production.symbols.iter().chain([&production.result]));
        }
        for &symbol in &used {
            if let Symbol::Lexical(inner) = self.grammar[symbol] {
                let outer = self.at(Level::ContextFree, inner);
                if done.contains(&outer) || matches!(self.grammar[inner], Symbol::Sort(..)) {
                    self.add(vec![symbol], outer, Origin::Lexical);
                }
            }
        }
        used.into_iter().for_each(|symbol| self.join(symbol));
    }

    fn level_of(&self, symbol: SymbolId) -> (Level, SymbolId) {
        match self.grammar[symbol] {
            Symbol::ContextFree(inner) => (Level::ContextFree, inner),
            Symbol::Lexical(inner) => (Level::Lexical, inner),
            _ => (Level::Kernel, symbol),
        }
    }

    fn generate_for(&mut self, symbol: SymbolId) {
        let (level, inner) = self.level_of(symbol);
        let class = |bytes: &[u8]| {
            let class = bytes.iter().map(|&byte| CharClass::byte(byte)).fold(CharClass::default(), CharClass::union);
            Symbol::Class(class)
        };
        let left_sides: Vec<(Vec<SymbolId>, Origin)> = match self.grammar[inner].clone() {
            Symbol::Literal(bytes) => {
                vec![(bytes.chunks(1).map(class).map(|class| self.grammar.intern(class)).collect(), Origin::Literal)]
            }
            Symbol::AnyCaseLiteral(bytes) => {
                let classes = bytes.iter().map(|byte| class(&[byte.to_ascii_lowercase(), byte.to_ascii_uppercase()]));
                vec![(classes.map(|class| self.grammar.intern(class)).collect(), Origin::Literal)]
            }
            Symbol::Optional(present) => vec![(vec![], Origin::Absent), (vec![present], Origin::Present)],
            Symbol::List(list) if list.may_be_empty => {
                let filled = self.grammar.intern(Symbol::List(List { may_be_empty: false, ..list }));
                vec![(vec![], Origin::EmptyList), (vec![filled], Origin::NonEmptyList)]
            }
            Symbol::List(list) => {
                let join = [Some(inner), list.separator, Some(inner)].into_iter().flatten().collect();
                vec![(vec![list.element], Origin::Element), (join, Origin::Join)]
            }
            Symbol::Sequence(members) => vec![(members, Origin::Sequence)],
            Symbol::Alternative(members) => {
                members.iter().enumerate().rev().map(|(n, &member)| (vec![member], Origin::Alternative(n))).collect()
            }
            Symbol::Tuple(members) => {
                let [open, comma, close] =
                    [b'<', b',', b'>'].map(|mark| self.grammar.intern(Symbol::Literal(vec![mark])));
                let inside = members.iter().flat_map(|&member| [comma, member]).skip(1);
                vec![([open].into_iter().chain(inside).chain([close]).collect(), Origin::Tuple)]
            }
            Symbol::Variable(meaning) => {
                self.add(vec![symbol], meaning, Origin::Variable);
                return;
            }
            _ => return,
        };
        for (symbols, origin) in left_sides {
            let symbols: Vec<SymbolId> = symbols.into_iter().map(|part| self.at(level, part)).collect();
            self.add(self.spaced(&symbols, level), symbol, origin);
        }
    }

    /// Adds the joins of layout, and those of a list with productions of its own, and makes all nest to the left.
    fn join(&mut self, symbol: SymbolId) {
        let (level, inner) = self.level_of(symbol);
        let list = match self.grammar[inner] {
            Symbol::Layout if level == Level::ContextFree => {
                let join = self.add(vec![symbol, symbol], symbol, Origin::Join);
                return self.relations.associate(join, join, Associativity::LEFT);
            }
            Symbol::List(list) if !list.may_be_empty => list,
            _ => return,
        };
        let star = self.grammar.intern(Symbol::List(List { may_be_empty: true, ..list }));
        let (plus, star) = (symbol, self.at(level, star));
        let (generated, own): (Vec<ProductionId>, Vec<_>) = (self.grammar.productions_of(star).iter())
            .partition(|&&id| matches!(self.grammar[id].origin, Origin::EmptyList | Origin::NonEmptyList));
        let shapes = [(plus, plus, plus), (plus, star, plus), (star, plus, plus), (star, star, star)];
        let separator = list.separator.map(|separator| self.at(level, separator));
        let mut joins = Vec::new();
        for &(left, right, result) in if own.is_empty() { &shapes[..1] } else { &shapes } {
            let symbols: Vec<SymbolId> = [Some(left), separator, Some(right)].into_iter().flatten().collect();
            joins.push(self.add(self.spaced(&symbols, level), result, Origin::Join));
        }
        for &join in &joins {
            joins.iter().for_each(|&other| self.relations.associate(join, other, Associativity::LEFT));
            generated.iter().for_each(|&other| self.relations.associate(join, other, Associativity::NONE));
        }
    }
}
