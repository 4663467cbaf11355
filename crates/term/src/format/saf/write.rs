//! Writing SAF.

use std::io::{self, Write};

use fxhash::FxHashMap;

use super::*;
use crate::format::graph::{Graph, GraphId, Node};
use crate::format::narrow_int;
use crate::{Symbol, Term};

/// Readers in use accept the end of a block only between nodes or within a name, so a node starts a new block unless
/// this many bytes are free.
const ROOM_FOR_A_NODE: usize = 10;

pub fn write(term: Term, out: &mut dyn Write) -> io::Result<()> {
    let (graph, root) = Graph::of(term);
    let mut writer = SafWriter { out, block: Vec::new(), symbols: FxHashMap::default() };
    writer.out.write_all(b"?")?;
    let (mut numbers, mut numbered) = (vec![None; graph.len()], 0);
    let mut waiting = vec![root];
    while let Some(id) = waiting.pop() {
        if BLOCK_BYTES - writer.block.len() < ROOM_FOR_A_NODE {
            writer.end_block()?;
        }
        if let Some(number) = numbers[id.index()] {
            writer.header_and_number(SHARED_TERM, number);
            continue;
        }
        numbers[id.index()] = Some(numbered);
        numbered += 1;
        let bare = graph.bare(id);
        if bare != id {
            waiting.push(graph.parts(id)[1]);
        }
        let first_child = waiting.len();
        push_children(&graph, bare, &mut waiting);
        waiting[first_child..].reverse();
        writer.node(graph.node(bare), if bare == id { 0 } else { ANNOTATED }, waiting.len() - first_child)?;
    }
    writer.end_block()
}

fn push_children(graph: &Graph, mut id: GraphId, children: &mut Vec<GraphId>) {
    while let (Node::Cons, &[head, tail]) = (graph.node(id), graph.parts(id)) {
        children.push(head);
        id = tail;
    }
    children.extend_from_slice(graph.parts(id));
}

struct SafWriter<'a> {
    out: &'a mut dyn Write,
    block: Vec<u8>,
    /// By name, arity and whether it is quoted.
    symbols: FxHashMap<(&'a str, usize, bool), u32>,
}

impl<'a> SafWriter<'a> {
    fn node(&mut self, node: Node<'a>, flags: u8, children: usize) -> io::Result<()> {
        match node {
            Node::Int(value) => self.header_and_number(INT | flags, narrow_int(value, NAME)?),
            Node::Real(bits) => {
                self.block.push(REAL | flags);
                self.block.extend_from_slice(&bits.to_le_bytes());
            }
            Node::Nil | Node::Cons => self.header_and_number(LIST | flags, narrow_int(children as i64, NAME)?),
            Node::String(text) => self.application(text, 0, true, flags)?,
            Node::Appl(symbol) if symbol == Symbol::placeholder() => self.block.push(PLACEHOLDER | flags),
            Node::Appl(symbol) => self.application(symbol.name(), children, symbol.is_quoted(), flags)?,
            Node::Annotated => unreachable!("annotations are a flag on the bare term"),
        }
        Ok(())
    }

    fn application(&mut self, name: &'a str, arity: usize, quoted: bool, flags: u8) -> io::Result<()> {
        let next_number = self.symbols.len() as u32;
        let number = *self.symbols.entry((name, arity, quoted)).or_insert(next_number);
        if number != next_number {
            self.header_and_number(APPLICATION | SHARED_SYMBOL | flags, number);
            return Ok(());
        }
        self.header_and_number(APPLICATION | flags | if quoted { QUOTED } else { 0 }, narrow_int(arity as i64, NAME)?);
        self.number(narrow_int(name.len() as i64, NAME)?);
        let mut rest = name.as_bytes();
        while let Some((fitting, more)) = rest.split_at_checked(BLOCK_BYTES - self.block.len()) {
            self.block.extend_from_slice(fitting);
            self.end_block()?;
            rest = more;
        }
        self.block.extend_from_slice(rest);
        Ok(())
    }

    fn header_and_number(&mut self, header: u8, number: u32) {
        self.block.push(header);
        self.number(number);
    }

    fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.block.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.block.push(number as u8);
    }

    fn end_block(&mut self) -> io::Result<()> {
        if !self.block.is_empty() {
            // The size of a full block wraps to 0, which is how the format says it.
            self.out.write_all(&(self.block.len() as u16).to_le_bytes())?;
            self.out.write_all(&self.block)?;
            self.block.clear();
        }
        Ok(())
    }
}
