//! The term of a module that an embedding has parsed, with the place of each node.

use stratego_base::{Diagnostic, FileId, Span};
use stratego_sdf::{Tree, codes};
use stratego_term::{Heap, Symbol, Term as Value};

/// In `root`, a node stands as `wrapper(start, end, node)`. Lists have no wrapper.
pub(super) struct LocatedTerm<'a> {
    pub root: Value,
    pub file: FileId,
    pub text: &'a str,
    tree: &'a Tree<'a>,
    wrapper: Symbol,
}

impl<'a> LocatedTerm<'a> {
    pub fn new(tree: &'a Tree<'a>, file: FileId, text: &'a str, heap: &'a mut Heap) -> LocatedTerm<'a> {
        // No grammar can give a constructor this name.
        let wrapper = Symbol::new("\0located", false, 3);
        let root = tree.to_term_with(heap, |heap, node, span| {
            heap.appl(wrapper, &[Value::count(span.start), Value::count(span.end), node])
        });
        LocatedTerm { root, file, text, tree, wrapper }
    }

    /// The value without its wrapper, and its place if it has one.
    pub fn split(&self, value: Value) -> (Value, Option<Span>) {
        let offset = |offset: Value| self.text.floor_char_boundary(offset.as_int().unwrap_or(0) as usize);
        match *value.fields() {
            [start, end, node] if value.has_head(self.wrapper) => {
                (node, Some(Span::new(self.file, offset(start)..offset(end))))
            }
            _ => (value, None),
        }
    }

    pub fn node(&self, value: Value) -> Value {
        self.split(value).0
    }

    pub fn span(&self, value: Value) -> Option<Span> {
        self.split(value).1
    }

    /// Whether a value is plainly a list: one that is written out, a list variable, or a join of such.
    pub fn is_list(&self, value: Value) -> bool {
        let node = self.node(value);
        let variable = node.as_named("meta-var").map(|[name]| self.node(name));
        node.is_list()
            || node.as_named::<1>("meta-listvar").is_some()
            || variable.is_some_and(|name| name.as_str().is_some_and(|name| name.ends_with('*')))
            || value.as_named::<2>("Conc").is_some()
    }

    /// Whether this is a grammar's own `Nil` or `Cons`. An embedding may also use `Cons` to put an element before a list.
    pub fn is_named_like_a_list(&self, constructor: Symbol, children: &[Value]) -> bool {
        !constructor.is_quoted()
            && match (constructor.name(), children) {
                ("Nil", []) => true,
                ("Cons", &[_, tail]) => !self.is_list(tail),
                _ => false,
            }
    }

    /// The error for a stretch of text with several readings.
    pub fn ambiguity(&self, span: Span) -> Diagnostic {
        match self.tree.ambiguity_over(span.range()) {
            Some(ambiguity) => ambiguity.to_diagnostic(self.tree, self.file, self.text),
            None => Diagnostic::error(&codes::AMBIGUOUS_TEXT, "this quotation has several readings")
                .label(span, "ambiguous"),
        }
    }
}
