//! SDF3's priorities, which remove only readings that have a rival, and see conflicts at any depth.
//!
//! With `Times > Plus > Fun`, where `Fun` is `"\\" ID "." Exp`:
//!
//! - `Plus` has a left and a right operand, so it is banned as both operands of `Times`.
//! - `Fun` has only a right operand, so it is banned only as the *left* operand of the others: `a * \x. b` parses.
//! - That leaves `a * \x. b + c` the reading `Plus(Times(a, Fun(x, b)), c)`, in which no direct child is at fault. So a
//!   prefix production is banned from the whole right edge of a left operand, and a postfix one the other way round.

use fxhash::FxHashSet;

use crate::Grammar;
use crate::grammar::{Ban, BanKind, BanPropagation, Operands, Origin, ProductionId, SymbolId};
use crate::graph::Components;
use crate::reader::tree::Associativity;
use crate::table::Analysis;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

const SIDES: [Side; 2] = [Side::Left, Side::Right];

/// The cycles of symbols that can start with each other, and of those that can end with each other.
pub(super) struct Recursion([Components; 2]);

impl Recursion {
    /// Also records the operands of each production.
    pub fn find(grammar: &mut Grammar) -> Recursion {
        let analysis = Analysis::new(grammar);
        // The positions that can hold the first, or the last, character. The outermost comes first.
        let outer_positions = |symbols: &[SymbolId], side: Side| -> Vec<usize> {
            let position = |step: usize| if side == Side::Left { step } else { symbols.len() - 1 - step };
            let empty = (0..symbols.len()).take_while(|&step| analysis.is_nullable(symbols[position(step)])).count();
            (0..symbols.len().min(empty + 1)).map(position).collect()
        };
        let recursion = SIDES.map(|side| {
            let mut edges = vec![Vec::new(); grammar.symbol_ids().len()];
            for production in grammar.production_ids().map(|id| &grammar[id]).filter(|p| !p.attributes.reject) {
                let outer = outer_positions(&production.symbols, side).into_iter();
                edges[production.result.index()].extend(outer.map(|position| production.symbols[position].index()));
            }
            Components::new(&edges)
        });
        for id in grammar.production_ids() {
            let production = grammar.production_mut(id);
            let [left, right] = SIDES.map(|side| {
                let cycle = |symbol: SymbolId| recursion[side as usize].of[symbol.index()];
                let mut outer = outer_positions(&production.symbols, side).into_iter();
                outer.find(|&position| cycle(production.symbols[position]) == cycle(production.result))
            });
            production.operands = Operands { left, right };
        }
        Recursion(recursion)
    }

    fn connects(&self, one: SymbolId, other: SymbolId) -> bool {
        let (one, other) = (one.index(), other.index());
        self.0.iter().any(|cycles| cycles.of[one] == cycles.of[other] && cycles.is_in_cycle(one))
    }
}

/// Collects what the priorities say, and then gives the bans that follow.
pub(super) struct Conflicts<'g> {
    grammar: &'g Grammar,
    recursion: &'g Recursion,
    /// A parent, a child, and the operand as which it is banned.
    direct: Vec<(ProductionId, ProductionId, Side)>,
    /// The bans of dangling suffixes and prefixes, each with the edge on which its child is usually found.
    dangling: Vec<(ProductionId, Ban)>,
    bans: Vec<(ProductionId, Ban)>,
}

impl<'g> Conflicts<'g> {
    pub fn new(grammar: &'g Grammar, recursion: &'g Recursion) -> Self {
        Conflicts { grammar, recursion, direct: Vec::new(), dangling: Vec::new(), bans: Vec::new() }
    }

    /// `parent > child`
    pub fn rank(&mut self, parent: ProductionId, child: ProductionId) {
        let grammar = self.grammar;
        if !self.recursion.connects(grammar[parent].result, grammar[child].result) {
            return;
        }
        let is_trivial = grammar[child].symbols.len() <= 1;
        for side in SIDES {
            if is_trivial || self.operand(child, side.opposite()).is_some() {
                self.ban_operand(parent, child, side);
            }
        }
        let (above, below) = (&grammar[parent].symbols, &grammar[child].symbols);
        let (short, long) = if above.len() < below.len() { (parent, child) } else { (child, parent) };
        let (length, long) = (grammar[short].symbols.len(), &grammar[long].symbols);
        if length == long.len() || length == 0 {
            return;
        }
        if long.starts_with(&grammar[short].symbols) && grammar[short].operands.right == Some(length - 1) {
            self.dangling.push((parent, Ban { position: length - 1, child, kind: BanKind::RightEdge }));
        }
        if long.ends_with(&grammar[short].symbols) && grammar[short].operands.left == Some(0) {
            self.dangling.push((parent, Ban { position: above.len() - length, child, kind: BanKind::LeftEdge }));
        }
    }

    /// `parent <position> > child`
    pub fn rank_at(&mut self, parent: ProductionId, position: usize, child: ProductionId) {
        let is_indirect = self.grammar[parent].symbols[position] != self.grammar[child].result;
        self.bans.push((parent, Ban { position, child, kind: BanKind::Child }));
        for side in SIDES {
            if is_indirect && self.operand(parent, side) == Some(position) {
                self.bans.push((parent, Ban { position, child, kind: side.opposite().edge() }));
            }
        }
    }

    /// To be called after all ranks.
    pub fn associate(&mut self, parent: ProductionId, child: ProductionId, associativity: Associativity) {
        let Associativity { bans_first, bans_last, is_non_nested } = associativity;
        let late = [
            (bans_first && bans_last, Side::Left, BanKind::NonAssociative),
            (is_non_nested, Side::Right, BanKind::NonNested),
        ];
        for (_, side, kind) in late.into_iter().filter(|(is_declared, ..)| *is_declared) {
            self.bans.extend(self.operand(parent, side).map(|position| (parent, Ban { position, child, kind })));
        }
        if bans_first || bans_last {
            let side = if bans_last { Side::Right } else { Side::Left };
            self.ban_operand(parent, child, side);
            if parent == child && bans_first != bans_last {
                self.ban_unary_operators(parent, side);
            }
        }
    }

    /// `{left}` on a production whose right operand has another sort also bans that sort's postfix productions there.
    /// One that outranks the production is spared, since it would otherwise leave the text no reading.
    fn ban_unary_operators(&mut self, parent: ProductionId, side: Side) {
        let grammar = self.grammar;
        let operand = self.operand(parent, side).map(|position| grammar[parent].symbols[position]);
        let Some(operand) = operand.filter(|&symbol| symbol != grammar[parent].result) else { return };
        for &child in grammar.productions_of(operand) {
            let outranks = |&(above, below, _): &_| (above, below) == (child, parent);
            if grammar[child].symbols.len() > 1
                && self.is_open_only(child, side.opposite())
                && !self.direct.iter().any(outranks)
            {
                self.ban_operand(parent, child, side);
            }
        }
    }

    pub fn into_bans(mut self) -> Vec<(ProductionId, Ban)> {
        let grammar = self.grammar;
        let pairs: FxHashSet<_> = self.direct.iter().map(|&(parent, child, _)| (parent, child)).collect();
        for &(parent, child, side) in &self.direct {
            let Some(position) = self.operand(parent, side) else { continue };
            let is_indirect = grammar[parent].symbols[position] != grammar[child].result;
            let is_unary = self.is_open_only(child, side.opposite()) && !pairs.contains(&(child, parent));
            let kind = if is_indirect || is_unary { side.opposite().edge() } else { BanKind::Child };
            self.bans.push((parent, Ban { position, child, kind }));
        }
        let known: FxHashSet<(ProductionId, Ban)> = self.bans.iter().copied().collect();
        let mut propagation = BanPropagation::new(grammar);
        for (parent, ban) in std::mem::take(&mut self.dangling) {
            // The ban holds below all operands. Usually the operators ban the child on their far side already, and then
            // one edge is enough, which needs fewer copies of each production in the table. The earlier elements of a list
            // are spared: they cannot take the suffix, so the text would be left with no reading.
            let far_side = if ban.kind == BanKind::RightEdge { Side::Left } else { Side::Right };
            let symbols = propagation.reached(grammar[parent].symbols[ban.position], BanKind::Operands).clone();
            let is_edge_enough = symbols.iter().flat_map(|&symbol| grammar.productions_of(symbol)).all(|&operator| {
                let operands = grammar[operator].operands;
                self.operand(operator, far_side).is_none_or(|position| {
                    operands.left == operands.right
                        || grammar[operator].origin == Origin::Append
                        || known.contains(&(operator, Ban { position, ..ban }))
                        || !propagation.can_apply(grammar[operator].symbols[position], ban.child, ban.kind)
                })
            });
            self.bans.push((parent, ban));
            self.bans.extend((!is_edge_enough).then_some((parent, Ban { kind: BanKind::Operands, ..ban })));
        }
        self.bans
    }

    fn ban_operand(&mut self, parent: ProductionId, child: ProductionId, side: Side) {
        if self.operand(parent, side).is_some() {
            self.direct.push((parent, child, side));
        }
    }

    fn operand(&self, production: ProductionId, side: Side) -> Option<usize> {
        let operands = self.grammar[production].operands;
        if side == Side::Left { operands.left } else { operands.right }
    }

    /// A prefix production is open only to the right, and a postfix one only to the left.
    fn is_open_only(&self, production: ProductionId, side: Side) -> bool {
        self.operand(production, side).is_some() && self.operand(production, side.opposite()).is_none()
    }
}

impl Side {
    fn opposite(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }

    fn edge(self) -> BanKind {
        if self == Side::Left { BanKind::LeftEdge } else { BanKind::RightEdge }
    }
}
