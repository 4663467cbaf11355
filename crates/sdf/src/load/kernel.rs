//! Builds the kernel productions, and adds those that lists, optionals, literals and the like stand for.

use fxhash::{FxHashMap, FxHashSet};

use super::priorities::Relations;
use crate::Grammar;
use crate::grammar::{CharClass, Dialect, Level, List, Origin, Production, ProductionId, Symbol, SymbolId};
use crate::reader::tree::Associativity;

pub(super) struct Kernel {
    pub grammar: Grammar,
    pub relations: Relations,
    /// `<LAYOUT?-CF>`
    pub layout: SymbolId,
    /// The symbols that SDF3 modules use. What is generated for them follows SDF3's rules.
    pub sdf3_symbols: FxHashSet<SymbolId>,
    ids: FxHashMap<(Vec<SymbolId>, SymbolId), ProductionId>,
}

impl Kernel {
    pub fn new() -> Kernel {
        let mut grammar = Grammar::default();
        let layout = grammar.intern(Symbol::Layout);
        let optional = grammar.intern(Symbol::Optional(layout));
        let layout = grammar.intern(Symbol::ContextFree(optional));
        let (relations, sdf3_symbols, ids) = Default::default();
        Kernel { grammar, relations, layout, sdf3_symbols, ids }
    }

    pub fn at(&mut self, level: Level, symbol: SymbolId) -> SymbolId {
        let is_fixed = self.grammar.is_literal(symbol)
            || self.grammar.bare(symbol) != symbol
            || self.grammar.is_class(symbol)
            || self.grammar[symbol] == Symbol::Start;
        match level {
            Level::ContextFree if !is_fixed => self.grammar.intern(Symbol::ContextFree(symbol)),
            Level::Lexical if !is_fixed => self.grammar.intern(Symbol::Lexical(symbol)),
            _ => symbol,
        }
    }

    pub fn spaced(&self, symbols: &[SymbolId], level: Level) -> Vec<SymbolId> {
        match level {
            Level::ContextFree => symbols.iter().flat_map(|&symbol| [self.layout, symbol]).skip(1).collect(),
            Level::Lexical | Level::Kernel => symbols.to_vec(),
        }
    }

    pub fn add(&mut self, symbols: Vec<SymbolId>, result: SymbolId, origin: Origin) -> ProductionId {
        let id = *self.ids.entry((symbols, result)).or_insert_with_key(|(symbols, _)| {
            self.grammar.add_production(Production::new(symbols.clone(), result, origin))
        });
        if origin != Origin::Written {
            self.grammar.production_mut(id).origin = origin;
        }
        id
    }

    /// Adds the productions of every symbol that occurs in a production, those added here included.
    pub fn generate(&mut self) {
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
        let is_sdf3 = self.sdf3_symbols.contains(&symbol);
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
            Symbol::CodePoints(characters) => {
                let mut intern = |bytes: Vec<CharClass>| {
                    bytes.into_iter().map(|it| self.grammar.intern(Symbol::Class(it))).collect()
                };
                characters.to_utf8().into_iter().map(|bytes| (intern(bytes), Origin::Literal)).collect()
            }
            Symbol::Optional(present) => vec![(vec![], Origin::Absent), (vec![present], Origin::Present)],
            Symbol::List(list) if list.may_be_empty => {
                let filled = self.grammar.intern(Symbol::List(List { may_be_empty: false, ..list }));
                vec![(vec![], Origin::EmptyList), (vec![filled], Origin::NonEmptyList)]
            }
            Symbol::List(list) => {
                // Only joins can be scanned by an automaton, and in a token it does not show which were used.
                let has_phrases = level == Level::ContextFree
                    || level == Level::Kernel
                        && matches!(self.grammar[list.element], Symbol::ContextFree(_) | Symbol::Sort(..));
                let (last, origin) =
                    if is_sdf3 && has_phrases { (list.element, Origin::Append) } else { (inner, Origin::Join) };
                let longer = [Some(inner), list.separator, Some(last)].into_iter().flatten().collect();
                vec![(vec![list.element], Origin::Element), (longer, origin)]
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
            let id = self.add(self.spaced(&symbols, level), symbol, origin);
            if is_sdf3 {
                self.grammar.production_mut(id).dialect = Dialect::Sdf3;
                self.sdf3_symbols.extend(symbols);
            }
        }
    }

    /// Adds the joins of layout, and those of a list with productions of its own, and makes all nest to the left.
    fn join(&mut self, symbol: SymbolId) {
        let (level, inner) = self.level_of(symbol);
        let list = match self.grammar[inner] {
            Symbol::Layout if level == Level::ContextFree => {
                let join = self.add(vec![symbol, symbol], symbol, Origin::Join);
                return self.relations.associate(join, join, Associativity::LEFT, Dialect::Sdf2);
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
        let append = self.grammar.generated(plus, Origin::Append);
        let needed = match append {
            _ if !own.is_empty() => shapes.len(),
            Some(_) if self.grammar.productions_of(plus).len() == 2 => 0,
            _ => 1,
        };
        for &(left, right, result) in &shapes[..needed] {
            let symbols: Vec<SymbolId> = [Some(left), separator, Some(right)].into_iter().flatten().collect();
            joins.push(self.add(self.spaced(&symbols, level), result, Origin::Join));
        }
        for &join in &joins {
            joins.iter().for_each(|&other| self.relations.associate(join, other, Associativity::LEFT, Dialect::Sdf2));
            generated
                .iter()
                .for_each(|&other| self.relations.associate(join, other, Associativity::NONE, Dialect::Sdf2));
            append
                .iter()
                .for_each(|&append| self.relations.associate(join, append, Associativity::LEFT, Dialect::Sdf2));
        }
        // Where elements are appended, `A+ A+ -> A+` is only for what the list's own productions give.
        if let (Some(_), Some(&join), Some(element)) =
            (append, joins.first(), self.grammar.generated(plus, Origin::Element))
        {
            self.relations.associate(join, element, Associativity::LEFT, Dialect::Sdf2);
        }
    }
}
