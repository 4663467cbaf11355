//! Texts that travel with a program, such as the grammar of a rewriting tool.
//!
//! Each is two constants that no instruction uses: a string, and a constructor of a reserved name around it. So a
//! program that has some is still of format 1, and one that has none pays nothing.

use stratego_term::{FlatNode, NodeId};

use crate::Program;

#[derive(Clone, Copy)]
pub enum Attachment {
    /// The term of a grammar, as text.
    Grammar,
    /// The name of the grammar's start symbol.
    StartSymbol,
    /// The term that holds the layout of the quotations, as text.
    Quotations,
}

impl Attachment {
    fn constructor(self) -> &'static str {
        match self {
            Attachment::Grammar => "\0grammar",
            Attachment::StartSymbol => "\0start symbol",
            Attachment::Quotations => "\0quotations",
        }
    }
}

impl Program {
    pub fn attach(&mut self, kind: Attachment, text: &str) {
        let children = vec![NodeId(self.constants.len() as u32)];
        let holder = FlatNode::Appl { name: kind.constructor().into(), quoted: true, children };
        self.constants.extend([FlatNode::String(text.into()), holder]);
    }

    pub fn attachment(&self, kind: Attachment) -> Option<&str> {
        self.constants.windows(2).rev().find_map(|pair| match pair {
            [FlatNode::String(text), FlatNode::Appl { name, .. }] if **name == *kind.constructor() => Some(&**text),
            _ => None,
        })
    }
}
