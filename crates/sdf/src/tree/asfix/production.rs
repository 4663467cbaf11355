//! Productions and symbols in AsFix.

use stratego_base::decode_bytes;
use stratego_term::{Heap, Term};

use crate::Grammar;
use crate::grammar::{
    Attributes, BanKind, CharClass, CodePoints, Dialect, List, MalformedPattern, NESTING_LIMIT, Origin, Production,
    ProductionId, Rank, Symbol, SymbolId,
};
use crate::stored::{list, read_all, read_ranges, write_ranges};

const START: &str = "<START>";

pub(super) fn write_production(grammar: &Grammar, id: ProductionId, heap: &mut Heap) -> Term {
    let Production { symbols, result, dialect, attributes, bans, .. } = &grammar[id];
    let bans_itself =
        |end: usize| bans.iter().any(|ban| ban.child == id && ban.position == end && ban.kind != BanKind::Chains);
    let associativity = match (bans_itself(0), bans_itself(symbols.len().saturating_sub(1))) {
        (false, true) => Some("left"),
        (true, false) => Some("right"),
        (first, _) => first.then_some("non-assoc"),
    };
    let mut written = Vec::new();
    if let Some(name) = associativity {
        let name = heap.named(name, &[]);
        written.push(heap.named("assoc", &[name]));
    }
    let malformed = grammar.malformed_pattern(id).map(|pattern| pattern.text.clone());
    let pattern = attributes.ast.as_ref().map(ToString::to_string).or(malformed);
    for (name, text) in [("cons", attributes.constructor.clone()), ("ast", pattern)] {
        let Some(text) = text.map(|text| heap.string(&text)) else { continue };
        let attribute = heap.named(name, &[text]);
        written.push(heap.named("term", &[attribute]));
    }
    let Attributes { bracket, reject, rank, .. } = *attributes;
    let flags =
        [("bracket", bracket), ("reject", reject), ("prefer", rank == Rank::Prefer), ("avoid", rank == Rank::Avoid)];
    written.extend(flags.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| heap.named(name, &[])));
    // What imploding needs to know of an SDF3 production.
    for (name, is_set) in [("sdf3", *dialect == Dialect::Sdf3), ("case-insensitive", attributes.case_insensitive)] {
        let flag = is_set.then(|| heap.named(name, &[]));
        written.extend(flag.map(|flag| heap.named("term", &[flag])));
    }
    let written = heap.list(&written);
    let attributes = if written.is_nil() { heap.named("no-attrs", &[]) } else { heap.named("attrs", &[written]) };
    let (symbols, result) = (write_symbols(grammar, symbols, heap), write_symbol(grammar, *result, heap));
    heap.named("prod", &[symbols, result, attributes])
}

fn write_symbols(grammar: &Grammar, symbols: &[SymbolId], heap: &mut Heap) -> Term {
    list(heap, symbols, |heap, &symbol| write_symbol(grammar, symbol, heap))
}

fn write_symbol(grammar: &Grammar, symbol: SymbolId, heap: &mut Heap) -> Term {
    let mut each = |parts: &[SymbolId]| parts.iter().map(|&part| write_symbol(grammar, part, heap)).collect::<Vec<_>>();
    let (name, children) = match &grammar[symbol] {
        Symbol::Sort(name, parameters) if parameters.is_empty() => ("sort", vec![heap.string(name)]),
        Symbol::Sort(name, parameters) => {
            ("parameterized-sort", vec![heap.string(name), write_symbols(grammar, parameters, heap)])
        }
        Symbol::Start => ("sort", vec![heap.string(START)]),
        Symbol::Literal(text) => ("lit", vec![heap.string(&decode_bytes(text))]),
        Symbol::AnyCaseLiteral(text) => ("ci-lit", vec![heap.string(&decode_bytes(text))]),
        Symbol::Class(class) => {
            let range =
                |heap: &mut Heap, (first, last): (u16, u16)| match [first, last].map(|code| Term::int(code.into())) {
                    [only, _] if first == last => only,
                    ends => heap.named("range", &ends),
                };
            ("char-class", vec![list(heap, class.ranges(), range)])
        }
        Symbol::CodePoints(class) => ("code-points", vec![write_ranges(heap, class)]),
        Symbol::Optional(inner) => ("opt", each(&[*inner])),
        Symbol::List(List { element, separator: None, may_be_empty }) => {
            (if *may_be_empty { "iter-star" } else { "iter" }, each(&[*element]))
        }
        Symbol::List(List { element, separator: Some(separator), may_be_empty }) => {
            (if *may_be_empty { "iter-star-sep" } else { "iter-sep" }, each(&[*element, *separator]))
        }
        Symbol::Sequence(members) if members.is_empty() => ("empty", vec![]),
        Symbol::Sequence(members) | Symbol::Opaque(members) => ("seq", vec![write_symbols(grammar, members, heap)]),
        Symbol::Alternative(members) => {
            let members = each(members).into_iter().rev();
            return members.reduce(|rest, member| heap.named("alt", &[member, rest])).unwrap_or_else(Term::unit);
        }
        Symbol::Tuple(members) => {
            let all = write_symbols(grammar, members, heap);
            ("tuple", all.fields().into())
        }
        Symbol::Layout => ("layout", vec![]),
        Symbol::ContextFree(inner) => ("cf", each(&[*inner])),
        Symbol::Lexical(inner) => ("lex", each(&[*inner])),
        Symbol::Variable(inner) => ("varsym", each(&[*inner])),
    };
    heap.named(name, &children)
}

pub(super) fn read_production(term: Term, grammar: &mut Grammar) -> Option<ProductionId> {
    let [symbols, result, written] = term.as_named("prod")?;
    let symbols = read_all(symbols, |symbol| read_symbol(symbol, grammar, 0))?;
    let result = read_symbol(result, grammar, 0)?;
    let (mut attributes, mut dialect) = (Attributes::default(), Dialect::Sdf2);
    for attribute in written.as_named("attrs").and_then(|[all]| all.elements()).into_iter().flatten() {
        let attribute = attribute.as_named("term").map_or(attribute, |[inner]| inner);
        match attribute.as_appl().map(|(name, children)| (name.name(), children)) {
            Some(("cons", [name])) => drop(attributes.constructor.get_or_insert(name.as_str()?.into())),
            Some(("ast", [text])) => match crate::reader::read_pattern(text.as_str()?) {
                Ok(pattern) => attributes.ast = Some(pattern),
                Err(reason) => {
                    attributes.malformed_ast = Some(MalformedPattern { text: text.as_str()?.into(), reason })
                }
            },
            Some(("bracket", [])) => attributes.bracket = true,
            Some(("case-insensitive", [])) => attributes.case_insensitive = true,
            Some(("sdf3", [])) => dialect = Dialect::Sdf3,
            _ => {}
        }
    }
    let origin = origin_of(grammar, &symbols, result, dialect);
    let id = grammar.add_production(Production { dialect, attributes, ..Production::new(symbols, result, origin) });
    grammar.has_children_for_pattern(id).then_some(id)
}

/// AsFix does not say why a production exists, but its symbols do.
fn origin_of(grammar: &Grammar, symbols: &[SymbolId], result: SymbolId, dialect: Dialect) -> Origin {
    let layout = grammar.optional_layout();
    let parts: Vec<SymbolId> =
        symbols.iter().filter(|&&symbol| Some(symbol) != layout).map(|&s| grammar.bare(s)).collect();
    let same = |part: SymbolId, member: SymbolId| part == grammar.bare(member);
    let is_list_of =
        |part: SymbolId, list: &List| matches!(grammar[part], Symbol::List(other) if other.element == list.element);
    match (&grammar[grammar.bare(result)], &parts[..]) {
        (Symbol::Optional(_), []) => Origin::Absent,
        (&Symbol::Optional(inner), &[only]) if same(only, inner) => Origin::Present,
        (Symbol::List(_), []) => Origin::EmptyList,
        (Symbol::List(list), &[only]) if same(only, list.element) => Origin::Element,
        (Symbol::List(list), &[left, .., right]) if is_list_of(left, list) && is_list_of(right, list) => Origin::Join,
        (Symbol::List(list), &[left, .., right])
            if dialect == Dialect::Sdf3 && is_list_of(left, list) && same(right, list.element) =>
        {
            Origin::Append
        }
        (Symbol::Sequence(members), _) if parts.iter().copied().eq(members.iter().map(|&m| grammar.bare(m))) => {
            Origin::Sequence
        }
        (Symbol::Alternative(members), &[only]) => {
            members.iter().position(|&member| same(only, member)).map_or(Origin::Written, Origin::Alternative)
        }
        _ => Origin::Written,
    }
}

fn read_symbol(term: Term, grammar: &mut Grammar, depth: usize) -> Option<SymbolId> {
    let mut part = |term: Term| read_symbol(term, grammar, depth + 1);
    let (name, children) = term.as_appl().filter(|_| depth < NESTING_LIMIT)?;
    let symbol = match (name.name(), children) {
        ("sort", [name]) if name.as_str() == Some(START) => Symbol::Start,
        ("sort", [name]) => Symbol::Sort(name.as_str()?.into(), Vec::new()),
        ("parameterized-sort", &[name, parameters]) => Symbol::Sort(name.as_str()?.into(), read_all(parameters, part)?),
        ("lit", [text]) => Symbol::Literal(text.as_str()?.into()),
        ("ci-lit", [text]) => Symbol::AnyCaseLiteral(text.as_str()?.into()),
        ("char-class", &[ranges]) => {
            Symbol::Class(ranges.elements()?.try_fold(CharClass::default(), |class, range| {
                let [first, last] =
                    range.as_named("range").unwrap_or([range; 2]).map(|code| u16::try_from(code.as_int()?).ok());
                Some(class.union(CharClass::range(first?, last?)))
            })?)
        }
        ("code-points", &[ranges]) => Symbol::CodePoints(read_ranges(ranges, CodePoints::LAST)?),
        ("opt", &[inner]) => Symbol::Optional(part(inner)?),
        (name @ ("iter" | "iter-star"), &[element]) => {
            Symbol::List(List { element: part(element)?, separator: None, may_be_empty: name == "iter-star" })
        }
        (name @ ("iter-sep" | "iter-star-sep"), &[element, separator]) => Symbol::List(List {
            element: part(element)?,
            separator: Some(part(separator)?),
            may_be_empty: name != "iter-sep",
        }),
        ("empty", []) => Symbol::Sequence(Vec::new()),
        ("seq", &[members]) => Symbol::Sequence(read_all(members, part)?),
        ("alt", [_, _]) => {
            let rests = std::iter::successors(Some(term), |rest| rest.as_named("alt").map(|[_, rest]| rest));
            Symbol::Alternative(
                rests.map(|rest| part(rest.as_named("alt").map_or(rest, |[first, _]| first))).collect::<Option<_>>()?,
            )
        }
        ("tuple", &[first, rest]) => Symbol::Tuple([vec![part(first)?], read_all(rest, part)?].concat()),
        ("layout", []) => Symbol::Layout,
        ("cf", &[inner]) => Symbol::ContextFree(part(inner)?),
        ("lex", &[inner]) => Symbol::Lexical(part(inner)?),
        ("varsym", &[inner]) => Symbol::Variable(part(inner)?),
        _ => return None,
    };
    grammar.intern_within_limits(symbol, None).ok()
}
