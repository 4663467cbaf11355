//! A grammar as a term, which is how a compiled program carries one. This is a stored format: later releases open it.
//!
//! ```text
//! table       = SdfGrammar(version, [symbol], [production], [Restriction(S, [[class]])])
//! symbol      = Sort("name", [S]) | Literal([byte]) | AnyCaseLiteral([byte]) | Class(class) | Optional(S)
//!             | Star([S] | [S, S]) | Plus([S] | [S, S]) | Sequence([S]) | Alternative([S]) | Tuple([S]) | Opaque([S])
//!             | Layout | Start | ContextFree(S) | Lexical(S) | Variable(S)
//! class       = [(first, last)]
//! production  = Production([S], S, origin, [attribute], [(position, P, through chains: 0 | 1)])
//! origin      = a name from `ORIGINS` | Alternative(index)
//! attribute   = Constructor("name") | Pattern("text") | Bracket | Reject | Prefer | Avoid
//!             | MalformedPattern("text", "reason") | Spares([P])
//! ```
//!
//! `S` and `P` are indices of symbols and productions. Version 1 lacks the second line of attributes.

use stratego_term::{Heap, Term, abbreviated};

use crate::grammar::{
    Attributes, Ban, CharClass, Grammar, List, MalformedPattern, Origin, Production, ProductionId, Rank, SIZE_LIMIT,
    Symbol, SymbolId,
};

const VERSION: i32 = 2;

const ORIGINS: [(&str, Origin); 13] = [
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
            None => return Err(format!("`{}` is not a parse table made from an SDF2 grammar", abbreviated(table, 40))),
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

pub(crate) fn list<T>(
    heap: &mut Heap,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Heap, T) -> Term,
) -> Term {
    let elements: Vec<Term> = items.into_iter().map(|item| write(heap, item)).collect();
    heap.list(&elements)
}

fn write_ids(heap: &mut Heap, ids: &[SymbolId]) -> Term {
    list(heap, ids, |_, id| Term::count(id.index()))
}

fn write_class(heap: &mut Heap, class: &CharClass) -> Term {
    list(heap, class.ranges(), |heap, (first, last)| heap.tuple(&[Term::int(first.into()), Term::int(last.into())]))
}

fn write_symbol(heap: &mut Heap, symbol: &Symbol) -> Term {
    let bytes = |heap: &mut Heap, bytes: &[u8]| list(heap, bytes, |_, &byte| Term::int(byte.into()));
    let id = |id: &SymbolId| vec![Term::count(id.index())];
    let (name, children) = match symbol {
        Symbol::Sort(name, parameters) => ("Sort", vec![heap.string(name), write_ids(heap, parameters)]),
        Symbol::Literal(text) => ("Literal", vec![bytes(heap, text)]),
        Symbol::AnyCaseLiteral(text) => ("AnyCaseLiteral", vec![bytes(heap, text)]),
        Symbol::Class(class) => ("Class", vec![write_class(heap, class)]),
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
    let Attributes { constructor, ast, malformed_ast, bracket, reject, rank } = &production.attributes;
    let mut attributes = Vec::new();
    for (name, text) in [("Constructor", constructor.clone()), ("Pattern", ast.as_ref().map(ToString::to_string))] {
        let text = text.map(|text| heap.string(&text));
        attributes.extend(text.map(|text| heap.named(name, &[text])));
    }
    let flags = [
        ("Bracket", *bracket),
        ("Reject", *reject),
        ("Prefer", *rank == Rank::Prefer),
        ("Avoid", *rank == Rank::Avoid),
    ];
    attributes.extend(flags.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| heap.named(name, &[])));
    if let Some(MalformedPattern { text, reason }) = malformed_ast {
        let parts = [heap.string(text), heap.string(reason)];
        attributes.push(heap.named("MalformedPattern", &parts));
    }
    if !production.spares.is_empty() {
        let spares = list(heap, &production.spares, |_, id| Term::count(id.index()));
        attributes.push(heap.named("Spares", &[spares]));
    }
    let origin = match production.origin {
        Origin::Alternative(index) => heap.named("Alternative", &[Term::count(index)]),
        origin => heap.named(ORIGINS.iter().find(|(_, known)| *known == origin).unwrap_or(&ORIGINS[0]).0, &[]),
    };
    let bans = list(heap, &production.bans, |heap, ban| {
        heap.tuple(&[ban.position, ban.child.index(), ban.through_chains.into()].map(Term::count))
    });
    let (symbols, attributes) = (write_ids(heap, &production.symbols), heap.list(&attributes));
    heap.named("Production", &[symbols, Term::count(production.result.index()), origin, attributes, bans])
}

fn index_below(term: Term, limit: usize) -> Option<usize> {
    usize::try_from(term.as_int()?).ok().filter(|&index| index < limit)
}

fn read_id(term: Term, limit: usize) -> Option<SymbolId> {
    index_below(term, limit).map(|index| SymbolId(index as u32))
}

pub(crate) fn read_all<T>(list: Term, read: impl FnMut(Term) -> Option<T>) -> Option<Vec<T>> {
    list.elements()?.map(read).collect()
}

fn read_class(ranges: Term) -> Option<CharClass> {
    ranges.elements()?.try_fold(CharClass::default(), |class, range| {
        let [first, last] = range.as_tuple()?.map(|code| index_below(code, usize::from(CharClass::END) + 1));
        Some(class.union(CharClass::range(first? as u16, last? as u16)))
    })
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
    let production_id = |term| Some(ProductionId(index_below(term, production_count)? as u32));
    let (mut attributes, mut spares) = (Attributes::default(), Vec::new());
    for attribute in attribute_terms.elements()? {
        let (constructor, children) = attribute.as_appl()?;
        match (constructor.name(), children) {
            ("Constructor", [name]) => attributes.constructor = Some(name.as_str()?.into()),
            ("Pattern", [text]) => attributes.ast = Some(crate::reader::read_pattern(text.as_str()?).ok()?),
            ("MalformedPattern", [text, reason]) => {
                let (text, reason) = (text.as_str()?.into(), reason.as_str()?.into());
                attributes.malformed_ast = Some(MalformedPattern { text, reason });
            }
            ("Spares", &[spared]) => spares = read_all(spared, production_id).filter(|ids| ids.is_sorted())?,
            ("Bracket", []) => attributes.bracket = true,
            ("Reject", []) => attributes.reject = true,
            ("Prefer", []) => attributes.rank = Rank::Prefer,
            ("Avoid", []) => attributes.rank = Rank::Avoid,
            _ => return None,
        }
    }
    let bans = read_all(bans, |ban| {
        let [position, child, through_chains] = ban.as_tuple()?;
        let child = production_id(child)?;
        Some(Ban {
            position: index_below(position, symbols.len())?,
            child,
            through_chains: index_below(through_chains, 2)? == 1,
        })
    });
    let bans = bans.filter(|bans| bans.is_sorted())?;
    Some(Production { symbols, result: read_id(result, symbol_count)?, origin, attributes, bans, spares, span: None })
}

fn read_restriction(term: Term, grammar: &mut Grammar) -> Option<()> {
    let [symbol, lookaheads] = term.as_named("Restriction")?;
    let symbol = read_id(symbol, grammar.symbol_ids().len())?;
    for lookahead in lookaheads.elements()? {
        grammar.restrict(symbol, read_all(lookahead, read_class).filter(|classes| !classes.is_empty())?);
    }
    Some(())
}
