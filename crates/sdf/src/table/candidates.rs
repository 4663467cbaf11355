//! Narrows down which tokens can start at a place, so that hundreds of keywords cost no more than a few.

use super::{Analysis, TokenId};
use crate::Grammar;
use crate::grammar::{Symbol, SymbolId};

/// A trie of the literals. Node `b` is that of the first byte `b`.
pub(crate) struct TokenTrie {
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Node {
    next: Vec<(u8, usize)>,
    /// The literals that end on the way here, and all other tokens that can start with the first byte.
    tokens: Vec<TokenId>,
}

impl TokenTrie {
    pub fn new(grammar: &Grammar, analysis: &Analysis, tokens: &[SymbolId]) -> TokenTrie {
        let mut nodes: Vec<Node> = (0..256).map(|_| Node::default()).collect();
        for (token, &symbol) in (0..).map(TokenId).zip(tokens) {
            match &grammar[symbol] {
                Symbol::Literal(text) if !text.is_empty() && grammar.productions_of(symbol).len() == 1 => {
                    let last = text[1..].iter().fold(usize::from(text[0]), |node, &byte| {
                        nodes[node].after(byte).unwrap_or_else(|| {
                            let added = nodes.len();
                            nodes.push(Node::default());
                            nodes[node].next.push((byte, added));
                            added
                        })
                    });
                    nodes[last].tokens.push(token);
                }
                _ => analysis.first_bytes(symbol).bytes().for_each(|byte| nodes[usize::from(byte)].tokens.push(token)),
            }
        }
        for parent in 0..nodes.len() {
            let (earlier, later) = nodes.split_at_mut(parent + 1);
            for &(_, child) in &earlier[parent].next {
                later[child - parent - 1].tokens.extend(&earlier[parent].tokens);
            }
        }
        TokenTrie { nodes }
    }

    /// Includes every token that some of this text starts with.
    #[inline]
    pub fn at(&self, text: &[u8]) -> &[TokenId] {
        let Some((&first, rest)) = text.split_first() else { return &[] };
        let mut node = &self.nodes[usize::from(first)];
        for &byte in rest {
            let Some(next) = node.after(byte) else { break };
            node = &self.nodes[next];
        }
        &node.tokens
    }
}

impl Node {
    #[inline]
    fn after(&self, byte: u8) -> Option<usize> {
        self.next.iter().find(|&&(next, _)| next == byte).map(|&(_, node)| node)
    }
}
