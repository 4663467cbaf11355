//! `{longest-match}`: a production's list takes all the elements that it can.
//!
//! With `Case = "case" Arm+`, the text `case | 1 case | 2 a | 3 b` could give its last arm to either list. It goes to
//! the inner one if no arm that has a successor may end in a `Case`. That is a ban on the right edge of the first
//! symbol of `Arm+ = Arm+ Arm`, so the parser never tries the other reading. What bans cannot say is left to a filter
//! in the parser.

use std::collections::BTreeMap;

use crate::Grammar;
use crate::grammar::{Ban, BanKind, BanPropagation, Origin, ProductionId, Symbol, SymbolId};

pub(super) fn bans(grammar: &mut Grammar) -> Vec<(ProductionId, Ban)> {
    let mut bans = Vec::new();
    let mut ending_in: BTreeMap<SymbolId, Vec<ProductionId>> = BTreeMap::new();
    for child in grammar.production_ids().filter(|&id| grammar[id].attributes.longest_match) {
        let [first, last] = [grammar[child].symbols.first(), grammar[child].symbols.last()];
        if let Some(append) = last.and_then(|&list| grammar.append_production(list)) {
            bans.push((append, Ban { position: 0, child, kind: BanKind::RightEdge }));
            ending_in.entry(grammar[append].result).or_default().push(child);
        } else if let Some(append) = first.and_then(|&list| grammar.append_production(list)) {
            let position = grammar[append].symbols.len() - 1;
            bans.push((append, Ban { position, child, kind: BanKind::LeftEdge }));
        }
    }
    let mut cases = Vec::new();
    let mut propagation = BanPropagation::new(grammar);
    for rivals in ending_in.values() {
        cases.extend(rivals.iter().filter_map(|&id| Some((id, before_list(grammar, &mut propagation, id, rivals)?))));
    }
    let appends = grammar.production_ids().filter(|&id| grammar[id].origin == Origin::Append);
    cases.extend(appends.filter_map(|id| Some((id, between_groups(grammar, id)?))));
    for (id, cases) in cases {
        grammar.production_mut(id).cases = cases;
    }
    bans
}

/// In `.. B A*`, either the list is empty, or `B` does not end in a production that could have taken its elements.
fn before_list(
    grammar: &Grammar,
    propagation: &mut BanPropagation,
    id: ProductionId,
    rivals: &[ProductionId],
) -> Option<Vec<Vec<Ban>>> {
    let symbols = &grammar[id].symbols;
    let last = symbols.len() - 1;
    let position = symbols[..last].iter().rposition(|&symbol| !grammar.is_layout(symbol))?;
    let without =
        |origin| Some(Ban { position: last, child: grammar.generated(symbols[last], origin)?, kind: BanKind::Child });
    let (when_empty, when_filled) = (without(Origin::NonEmptyList)?, without(Origin::EmptyList)?);
    let reaching = rivals.iter().filter(|&&child| propagation.can_apply(symbols[position], child, BanKind::RightEdge));
    let mut filled: Vec<Ban> = reaching.map(|&child| Ban { position, child, kind: BanKind::RightEdge }).collect();
    if filled.is_empty() || grammar.productions_of(symbols[last]).len() > 2 {
        return None;
    }
    filled.push(when_filled);
    Some(vec![vec![when_empty], filled])
}

/// `Dec.Functions = Function+` groups neighbours, so in `Dec+ = Dec+ Dec` one such group does not follow another.
fn between_groups(grammar: &Grammar, append: ProductionId) -> Option<Vec<Vec<Ban>>> {
    let separator = |list: SymbolId| match grammar[grammar.bare(list)] {
        Symbol::List(list) => Some(list.separator),
        _ => None,
    };
    let position = grammar[append].symbols.len().checked_sub(1)?;
    let elements = grammar.productions_of(grammar[append].symbols[position]);
    let is_group = |id: &&ProductionId| {
        grammar[**id].attributes.longest_match
            && matches!(grammar[**id].symbols[..], [list] if separator(list) == separator(grammar[append].result))
    };
    let ban = |&child: &ProductionId| Ban { position, child, kind: BanKind::Child };
    let mut cases = vec![elements.iter().filter(is_group).map(ban).collect::<Vec<Ban>>()];
    for &group in elements.iter().filter(is_group) {
        let others = elements.iter().filter(|&&other| other != group).map(ban);
        cases.push(others.chain([Ban { position: 0, child: group, kind: BanKind::RightEdge }]).collect());
    }
    (cases.len() > 1).then_some(cases)
}
