//! A grammar as a term, which is how a compiled program carries one. This is a stored format: later releases open it.
//!
//! ```text
//! table       = SdfGrammar(version, [symbol], [production], [Restriction(S, [[class]])])
//! symbol      = Sort("name", [S]) | Literal([byte]) | AnyCaseLiteral([byte]) | Class(class) | Optional(S)
//!             | Star([S] | [S, S]) | Plus([S] | [S, S]) | Sequence([S]) | Alternative([S]) | Tuple([S]) | Opaque([S])
//!             | Layout | Start | ContextFree(S) | Lexical(S) | Variable(S) | CodePoints(class)
//! class       = [(first, last)]
//! production  = Production([S], S, origin, [attribute], [ban])
//! origin      = a name from `ORIGINS` | Alternative(index)
//! ban         = (position, P, the number of its kind)
//! ```
//!
//! `S` and `P` are indices of symbols and productions. Version 2 only adds to version 1: `CodePoints`, the last two
//! origins, kinds of ban, and [`attributes`].

mod attributes;
mod terms;

use stratego_term::{Heap, Term, abbreviated};

use terms::{index_below, read_bans, write_bans};
pub(crate) use terms::{list, read_all, read_ranges, write_ranges};

use crate::grammar::{CharClass, CodePoints, Grammar, List, Origin, Production, SIZE_LIMIT, Symbol, SymbolId};

const VERSION: i32 = 2;

const ORIGINS: [(&str, Origin); 15] = [
    ("Written", Origin::Written),
    ("Start", Origin::Start),
    ("Lexical", Origin::Lexical),
    ("Variable", Origin::Variable),
    ("Literal", Origin::Literal),
    ("Absent", Origin::Absent),
    ("Present", Origin::Present),
    ("EmptyList", Origin::EmptyList),
    ("Element", Origin::Element),
    ("NonEmptyList", Origin::NonEmptyList),
    ("Join", Origin::Join),
    ("Sequence", Origin::Sequence),
    ("Tuple", Origin::Tuple),
    ("Append", Origin::Append),
    ("Placeholder", Origin::Placeholder),
];

impl Grammar {
    pub fn to_term(&self, heap: &mut Heap) -> Term {
        let symbols = list(heap, self.symbol_ids(), |heap, id| write_symbol(heap, &self[id]));
        let productions = list(heap, self.production_ids(), |heap, id| write_production(heap, &self[id]));
        let restricted = self.symbol_ids().filter(|&id| !self.restrictions_of(id).is_empty());
        let restrictions = list(heap, restricted, |heap, id| {
            let lookaheads = list(heap, self.restrictions_of(id), |heap, classes| list(heap, classes, write_class));
            heap.named("Restriction", &[Term::count(id.index()), lookaheads])
        });
        heap.named("SdfGrammar", &[Term::int(VERSION), symbols, productions, restrictions])
    }

    /// Checks all that the parser relies on. The error says what is wrong.
    pub fn from_term(table: Term) -> Result<Grammar, String> {
        let version = table
            .as_appl()
            .filter(|(name, _)| name.name() == "SdfGrammar")
            .and_then(|(_, parts)| parts.first()?.as_int());
        match version {
            None => return Err(format!("`{}` is not a parse table made from an SDF grammar", abbreviated(table, 40))),
            Some(other) if !(1..=i64::from(VERSION)).contains(&other) => {
                return Err(format!(
                    "the parse table has version {other}, but this release reads only versions 1 to {VERSION}"
                ));
            }
            Some(_) => {}
        }
        let damaged = |part: Term| format!("the parse table is damaged at `{}`", abbreviated(part, 60));
        let lists = table.as_named("SdfGrammar").map(|[_, parts @ ..]: [Term; 4]| parts.map(Term::to_vec));
        let Some([Some(symbols), Some(productions), Some(restrictions)]) = lists else { return Err(damaged(table)) };
        let mut grammar = Grammar::default();
        for (index, &term) in symbols.iter().enumerate() {
            let id = read_symbol(term, index).and_then(|symbol| grammar.intern_within_limits(symbol, None).ok());
            id.filter(|id| id.index() == index).ok_or_else(|| damaged(term))?;
        }
        for &term in &productions {
            let production = read_production(term, symbols.len(), productions.len()).ok_or_else(|| damaged(term))?;
            let id = grammar.add_production(production);
            if !grammar.has_children_for_pattern(id) {
                return Err(damaged(term));
            }
        }
        for &term in &restrictions {
            read_restriction(term, &mut grammar).ok_or_else(|| damaged(term))?;
        }
        Ok(grammar)
    }
}

fn write_ids(heap: &mut Heap, ids: &[SymbolId]) -> Term {
    list(heap, ids, |_, id| Term::count(id.index()))
}

fn write_class(heap: &mut Heap, class: &CharClass) -> Term {
    write_ranges(heap, &(*class).into())
}

fn write_symbol(heap: &mut Heap, symbol: &Symbol) -> Term {
    let bytes = |heap: &mut Heap, bytes: &[u8]| list(heap, bytes, |_, &byte| Term::int(byte.into()));
    let id = |id: &SymbolId| vec![Term::count(id.index())];
    let (name, children) = match symbol {
        Symbol::Sort(name, parameters) => ("Sort", vec![heap.string(name), write_ids(heap, parameters)]),
        Symbol::Literal(text) => ("Literal", vec![bytes(heap, text)]),
        Symbol::AnyCaseLiteral(text) => ("AnyCaseLiteral", vec![bytes(heap, text)]),
        Symbol::Class(class) => ("Class", vec![write_class(heap, class)]),
        Symbol::CodePoints(class) => ("CodePoints", vec![write_ranges(heap, class)]),
        Symbol::Optional(inner) => ("Optional", id(inner)),
        Symbol::List(List { element, separator, may_be_empty }) => {
            let parts: Vec<SymbolId> = [*element].into_iter().chain(*separator).collect();
            (if *may_be_empty { "Star" } else { "Plus" }, vec![write_ids(heap, &parts)])
        }
        Symbol::Sequence(members) => ("Sequence", vec![write_ids(heap, members)]),
        Symbol::Alternative(members) => ("Alternative", vec![write_ids(heap, members)]),
        Symbol::Tuple(members) => ("Tuple", vec![write_ids(heap, members)]),
        Symbol::Opaque(members) => ("Opaque", vec![write_ids(heap, members)]),
        Symbol::Layout => ("Layout", vec![]),
        Symbol::Start => ("Start", vec![]),
        Symbol::ContextFree(inner) => ("ContextFree", id(inner)),
        Symbol::Lexical(inner) => ("Lexical", id(inner)),
        Symbol::Variable(inner) => ("Variable", id(inner)),
    };
    heap.named(name, &children)
}

fn write_production(heap: &mut Heap, production: &Production) -> Term {
    let origin = match production.origin {
        Origin::Alternative(index) => heap.named("Alternative", &[Term::count(index)]),
        origin => heap.named(ORIGINS.iter().find(|(_, known)| *known == origin).unwrap_or(&ORIGINS[0]).0, &[]),
    };
    let (symbols, attributes) = (write_ids(heap, &production.symbols), attributes::write(heap, production));
    let bans = write_bans(heap, &production.bans);
    heap.named("Production", &[symbols, Term::count(production.result.index()), origin, attributes, bans])
}

fn read_id(term: Term, limit: usize) -> Option<SymbolId> {
    index_below(term, limit).map(|index| SymbolId(index as u32))
}

fn read_class(ranges: Term) -> Option<CharClass> {
    read_ranges(ranges, CharClass::END.into()).map(|codes| codes.to_bytes())
}

/// `earlier` is how many symbols it may refer to.
fn read_symbol(term: Term, earlier: usize) -> Option<Symbol> {
    let id = |term: Term| read_id(term, earlier);
    let bytes = |list| read_all(list, |byte| u8::try_from(byte.as_int()?).ok());
    let (constructor, children) = term.as_appl()?;
    Some(match (constructor.name(), children) {
        ("Sort", &[name, parameters]) => Symbol::Sort(name.as_str()?.into(), read_all(parameters, id)?),
        ("Literal", &[text]) => Symbol::Literal(bytes(text)?),
        ("AnyCaseLiteral", &[text]) => Symbol::AnyCaseLiteral(bytes(text)?),
        ("Class", &[ranges]) => Symbol::Class(read_class(ranges)?),
        ("CodePoints", &[ranges]) => Symbol::CodePoints(read_ranges(ranges, CodePoints::LAST)?),
        ("Optional", &[inner]) => Symbol::Optional(id(inner)?),
        (name @ ("Star" | "Plus"), &[parts]) => {
            let parts = read_all(parts, id).filter(|parts| parts.len() <= 2)?;
            Symbol::List(List {
                element: *parts.first()?,
                separator: parts.get(1).copied(),
                may_be_empty: name == "Star",
            })
        }
        ("Sequence", &[members]) => Symbol::Sequence(read_all(members, id)?),
        ("Alternative", &[members]) => Symbol::Alternative(read_all(members, id)?),
        ("Tuple", &[members]) => Symbol::Tuple(read_all(members, id)?),
        ("Opaque", &[members]) => Symbol::Opaque(read_all(members, id)?),
        ("Layout", []) => Symbol::Layout,
        ("Start", []) => Symbol::Start,
        ("ContextFree", &[inner]) => Symbol::ContextFree(id(inner)?),
        ("Lexical", &[inner]) => Symbol::Lexical(id(inner)?),
        ("Variable", &[inner]) => Symbol::Variable(id(inner)?),
        _ => return None,
    })
}

fn read_production(term: Term, symbol_count: usize, production_count: usize) -> Option<Production> {
    let [symbols, result, origin, attribute_terms, bans] = term.as_named("Production")?;
    let symbols = read_all(symbols, |symbol| read_id(symbol, symbol_count))?;
    let origin = match origin.as_named("Alternative") {
        Some([index]) => Origin::Alternative(index_below(index, SIZE_LIMIT)?),
        None => ORIGINS.iter().find(|(name, _)| origin.as_named::<0>(name).is_some())?.1,
    };
    let bans = read_bans(bans, symbols.len(), production_count).filter(|bans| bans.is_sorted())?;
    let mut production = Production { bans, ..Production::new(symbols, read_id(result, symbol_count)?, origin) };
    attribute_terms
        .elements()?
        .try_for_each(|attribute| attributes::read(attribute, &mut production, production_count))?;
    Some(production)
}

fn read_restriction(term: Term, grammar: &mut Grammar) -> Option<()> {
    let [symbol, lookaheads] = term.as_named("Restriction")?;
    let symbol = read_id(symbol, grammar.symbol_ids().len())?;
    for lookahead in lookaheads.elements()? {
        grammar.restrict(symbol, read_all(lookahead, read_class).filter(|classes| !classes.is_empty())?);
    }
    Some(())
}
