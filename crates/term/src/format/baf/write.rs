//! Writing BAF.

use std::io::{self, Write};

use fxhash::FxHashMap;

use super::*;
use crate::Term;
use crate::format::graph::{Graph, GraphId, Node};
use crate::format::text::format_exact_real;
use crate::format::walk::Buffered;
use crate::format::{narrow_int, no_spelling};

pub fn write(term: Term, out: &mut dyn Write) -> io::Result<()> {
    let (graph, root) = Graph::of(term);
    let table = Table::of(&graph, root)?;
    let mut out = Bits { out: Buffered::new(out), free_bits: 0 };
    table.write(&mut out)?;
    out.number(table.place(root).symbol as usize);

    let mut written = vec![false; graph.len()];
    let mut waiting = vec![(root, 0)];
    out.data(graph.node(root))?;
    while let Some((parent, position)) = waiting.pop() {
        let parts = graph.parts(parent);
        let Some(&child) = parts.get(position) else { continue };
        if position + 1 < parts.len() {
            waiting.push((parent, position + 1));
        }
        let (parent_symbol, Place { symbol, slot }) = (table.place(parent).symbol, table.place(child));
        let choices = table.symbols[parent_symbol as usize].arguments[position].len();
        out.field(table.choices[&(parent_symbol, position, symbol)], width(choices));
        out.field(slot, width(table.symbols[symbol as usize].slots as usize));
        if !std::mem::replace(&mut written[child.index()], true) {
            out.data(graph.node(child))?;
            waiting.push((child, 0));
        }
    }
    out.out.pass_on()
}

#[derive(Default)]
struct Table<'a> {
    symbols: Vec<TableSymbol<'a>>,
    /// By node. `None` for a node that occurs only as a part that the graph leaves out.
    places: Vec<Option<Place>>,
    /// From a symbol, an argument position and a symbol found there, to the index of the last among those found there.
    choices: FxHashMap<(u32, usize, u32), u32>,
}

struct TableSymbol<'a> {
    name: &'a str,
    quoted: bool,
    slots: u32,
    arguments: Vec<Vec<u32>>,
}

#[derive(Clone, Copy)]
struct Place {
    symbol: u32,
    slot: u32,
}

impl<'a> Table<'a> {
    /// Gives slots to children before their parents.
    fn of(graph: &'a Graph, root: GraphId) -> io::Result<Table<'a>> {
        let mut table = Table { places: vec![None; graph.len()], ..Table::default() };
        let mut numbers = FxHashMap::default();
        let mut waiting = vec![(root, false)];
        while let Some((id, has_parts_ready)) = waiting.pop() {
            let parts = graph.parts(id);
            if table.places[id.index()].is_some() {
                continue;
            } else if !has_parts_ready {
                waiting.push((id, true));
                waiting.extend(parts.iter().rev().map(|&part| (part, false)));
                continue;
            }
            let (name, quoted) = spelling(graph.node(id))?;
            let symbol = *numbers.entry((name, quoted, parts.len())).or_insert_with(|| {
                table.symbols.push(TableSymbol { name, quoted, slots: 0, arguments: vec![Vec::new(); parts.len()] });
                table.symbols.len() as u32 - 1
            });
            for (position, &part) in parts.iter().enumerate() {
                let found = table.place(part).symbol;
                table.choices.entry((symbol, position, found)).or_insert_with(|| {
                    let choices = &mut table.symbols[symbol as usize].arguments[position];
                    choices.push(found);
                    choices.len() as u32 - 1
                });
            }
            let slots = &mut table.symbols[symbol as usize].slots;
            table.places[id.index()] = Some(Place { symbol, slot: *slots });
            *slots += 1;
        }
        Ok(table)
    }

    fn place(&self, id: GraphId) -> Place {
        self.places[id.index()].expect("parts are placed before their parents")
    }

    fn write(&self, out: &mut Bits) -> io::Result<()> {
        out.out.bytes.extend_from_slice(MAGIC);
        out.number(VERSION);
        out.number(self.symbols.len());
        out.number(self.symbols.iter().map(|symbol| symbol.slots as usize).sum());
        for symbol in &self.symbols {
            out.text(symbol.name)?;
            out.number(symbol.arguments.len());
            out.number(symbol.quoted.into());
            out.number(symbol.slots as usize);
            for choices in &symbol.arguments {
                out.number(choices.len());
                choices.iter().for_each(|&choice| out.number(choice as usize));
            }
        }
        Ok(())
    }
}

/// The name of a node's symbol, and whether it is quoted.
fn spelling(node: Node<'_>) -> io::Result<(&str, bool)> {
    Ok(match node {
        Node::Int(_) => (INT, false),
        Node::Real(_) => (REAL, false),
        Node::String(text) => (text, true),
        Node::Nil => (NIL, false),
        Node::Cons => (CONS, false),
        Node::Annotated => (ANNOTATED, false),
        Node::Appl(symbol)
            if !symbol.is_quoted() && [INT, REAL, BLOB, NIL, CONS, ANNOTATED].contains(&symbol.name()) =>
        {
            return Err(no_spelling(NAME, &format!("the unquoted constructor {:?}", symbol.name())));
        }
        Node::Appl(symbol) => (symbol.name(), symbol.is_quoted()),
    })
}

struct Bits<'a> {
    out: Buffered<'a>,
    /// In the last byte.
    free_bits: u32,
}

impl Bits<'_> {
    /// Writes the value of a number; other nodes have none.
    fn data(&mut self, node: Node) -> io::Result<()> {
        if self.free_bits == 0 {
            self.out.pass_on_if_full()?;
        }
        match node {
            Node::Int(value) => self.field(narrow_int(value, NAME)?, 32),
            Node::Real(bits) => self.text(&format_exact_real(f64::from_bits(bits)))?,
            _ => {}
        }
        Ok(())
    }

    fn field(&mut self, value: u32, width: u32) {
        for place in 0..width {
            if self.free_bits == 0 {
                self.out.bytes.push(0);
                self.free_bits = 8;
            }
            self.free_bits -= 1;
            let last = self.out.bytes.len() - 1;
            self.out.bytes[last] |= ((value >> place & 1) as u8) << self.free_bits;
        }
    }

    /// Starts a new byte. The leading ones of the first byte count the bytes that follow.
    fn number(&mut self, number: usize) {
        let more = (0..4).find(|more| number < 1 << (7 * (more + 1))).unwrap_or(4);
        let mut bytes = (number as u64).to_be_bytes();
        bytes[7 - more] |= !(0xff >> more);
        self.out.bytes.extend_from_slice(&bytes[7 - more..]);
        self.free_bits = 0;
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        self.number(narrow_int(text.len() as i64, NAME)? as usize);
        self.out.bytes.extend_from_slice(text.as_bytes());
        Ok(())
    }
}
