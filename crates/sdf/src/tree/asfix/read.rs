//! From AsFix to a forest, with the grammar and the text that it implies.

use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_term::{Heap, Term};

use super::production::read_production;
use super::{Notes, ParseTree};
use crate::grammar::{ProductionId, Symbol, SymbolId};
use crate::tree::{Child, Forest, Phrase};
use crate::{Grammar, Tree};

impl ParseTree {
    /// `None` if the term is neither `parsetree(..)` nor one of its trees. The heap only sets the memory limit.
    pub fn from_term(term: Term, heap: &Heap) -> Option<ParseTree> {
        let inner = term.as_named("parsetree").map(|[tree, _]| tree);
        let mut reader = Reader::default();
        let mut waiting = vec![Task::Visit(inner.unwrap_or(term), None)];
        while let Some(task) = waiting.pop() {
            match task {
                Task::Visit(tree, symbol) => reader.visit(tree, symbol, &mut waiting)?,
                Task::Rewind(offset) => reader.offset = offset,
                Task::Finish(node) => reader.finish(node)?,
            }
            // Shared terms can stand for far more text than they take.
            heap.ensure_room(reader.forest.bytes());
            if reader.forest.is_full() || reader.text.len() > Child::LIMIT {
                return None;
            }
        }
        let root = Phrase { child: reader.children.pop()?, symbol: reader.root_symbol?, start: 0 };
        let tree = Tree::new(Arc::new(reader.grammar), reader.text.into(), reader.forest, root);
        Some(ParseTree { tree, notes: reader.notes, is_wrapped: inner.is_some() })
    }
}

#[derive(Default)]
struct Reader {
    grammar: Grammar,
    productions: FxHashMap<Term, ProductionId>,
    root_symbol: Option<SymbolId>,
    text: Vec<u8>,
    offset: usize,
    forest: Forest,
    notes: Notes,
    children: Vec<Child>,
    open_ambiguities: usize,
    /// By the identity of a term below an ambiguity, its start and its symbol.
    shared: FxHashMap<(u64, usize, Option<SymbolId>), Child>,
}

enum Task {
    /// A tree, and the symbol that it must be of, unless it is at the top.
    Visit(Term, Option<SymbolId>),
    /// Back to the start of an ambiguity, for its next reading.
    Rewind(usize),
    Finish(OpenNode),
}

struct OpenNode {
    term: Term,
    symbol: Option<SymbolId>,
    start: usize,
    /// `None` for an ambiguity.
    production: Option<ProductionId>,
    first_child: usize,
}

impl Reader {
    fn visit(&mut self, term: Term, symbol: Option<SymbolId>, waiting: &mut Vec<Task>) -> Option<()> {
        let mut node =
            OpenNode { term, symbol, start: self.offset, production: None, first_child: self.children.len() };
        if matches!(symbol.map(|symbol| &self.grammar[symbol]), Some(Symbol::Class(_))) {
            let byte = u8::try_from(term.as_int()?).ok()?;
            self.text.extend((self.offset == self.text.len()).then_some(byte));
            self.offset += 1;
            self.children.push(Child::token(self.offset));
        } else if let Some(&child) = self.shared.get(&(term.identity(), self.offset, symbol)) {
            self.offset = self.forest.end(child);
            self.children.push(child);
        } else if let Some([readings]) = term.as_named("amb") {
            self.open_ambiguities += 1;
            waiting.push(Task::Finish(node));
            let readings = readings.to_vec().filter(|readings| !readings.is_empty())?;
            waiting.extend(
                readings
                    .into_iter()
                    .rev()
                    .flat_map(|reading| [Task::Visit(reading, symbol), Task::Rewind(self.offset)]),
            );
        } else {
            let [production, parts] = term.as_named("appl")?;
            let id = self.production(production)?;
            let production = &self.grammar[id];
            let expected = symbol.unwrap_or_else(|| *self.root_symbol.get_or_insert(production.result));
            let parts = parts
                .to_vec()
                .filter(|parts| parts.len() == production.symbols.len() && expected == production.result)?;
            node.production = Some(id);
            waiting.push(Task::Finish(node));
            waiting.extend(
                parts.into_iter().zip(&production.symbols).rev().map(|(part, &symbol)| Task::Visit(part, Some(symbol))),
            );
        }
        Some(())
    }

    fn finish(&mut self, node: OpenNode) -> Option<()> {
        let children = &self.children[node.first_child..];
        let child = match node.production {
            Some(production) => self.forest.apply(&self.grammar, production, children, self.offset),
            None if children.iter().any(|&reading| self.forest.end(reading) != self.offset) => return None,
            None => {
                self.open_ambiguities -= 1;
                self.forest.ambiguity(children, self.offset)
            }
        };
        self.children.truncate(node.first_child);
        self.children.push(child);
        self.notes.annotations.extend(node.term.is_annotated().then(|| (child, node.term.annotations())));
        self.shared
            .extend((self.open_ambiguities > 0).then(|| ((node.term.identity(), node.start, node.symbol), child)));
        Some(())
    }

    fn production(&mut self, term: Term) -> Option<ProductionId> {
        if let Some(&known) = self.productions.get(&term) {
            return Some(known);
        }
        let id = read_production(term, &mut self.grammar)?;
        self.productions.insert(term, id);
        self.notes.productions.push(Some(term));
        Some(id)
    }
}
