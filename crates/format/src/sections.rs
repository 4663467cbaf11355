//! The top level of a module: section keywords, and the items under them.

use stratego_base::Span;
use stratego_syntax::tree::{LeafKind, Module};

use crate::tokens::{Indent, Role, STEP, Tokens};

struct Item {
    first: usize,
    last: usize,
    needs_own_line: bool,
}

/// Section keywords have no nodes, so they are the tokens that no item has.
pub fn mark(tokens: &mut Tokens, module: &Module) {
    let mut items = items(tokens, module).into_iter().peekable();
    let mut item_indent = Indent::Column(STEP.unsigned_abs());
    let mut index = 0;
    while index < tokens.len() {
        if let Some(Item { first, last, needs_own_line }) = items.next_if(|item| item.first <= index) {
            if needs_own_line {
                start_line(tokens, first);
            }
            if tokens[tokens.previous(first)].role == Role::Clause && !tokens.starts_line(first) {
                item_indent = Indent::Aligned(first, 0);
            }
            if tokens[first].punctuation() == ":" {
                tokens[first].role = Role::Injection;
            }
            tokens[first].indent = Some(item_indent);
            tokens.space_before(first, 1);
            tokens.add_region(first, last, Indent::Block(first, STEP));
            index = index.max(last + 1);
            continue;
        }
        if !tokens[index].is_comment() {
            let is_in_signature = matches!(tokens[index].text, "sorts" | "constructors" | "operations");
            if is_in_signature {
                tokens.space_before(index, 1);
            } else {
                start_line(tokens, index);
            }
            tokens[index].indent = Some(Indent::Column(if is_in_signature { STEP.unsigned_abs() } else { 0 }));
            tokens[index].role = Role::Clause;
            item_indent = Indent::Block(index, STEP);
        }
        index += 1;
    }
}

/// In text order.
fn items(tokens: &Tokens, module: &Module) -> Vec<Item> {
    let item = |span: Span, needs_own_line| {
        let (first, before) = (tokens.first(span), tokens.before(span));
        let is_external = tokens[before].text == "external" && tokens[before].kind != LeafKind::Path;
        Item { first: if is_external { before } else { first }, last: tokens.last(span), needs_own_line }
    };
    let listed = (module.name.iter().map(|name| name.span))
        .chain(module.imports.iter().map(|import| import.path.span))
        .chain(module.sorts.iter().map(|sort| sort.span))
        .chain(module.constructors.iter().map(|constructor| constructor.span));
    let defined = (module.definitions.iter().map(|definition| definition.span))
        .chain(module.overlays.iter().map(|overlay| overlay.span))
        .chain(module.definition_types.iter().chain(&module.overlay_types).map(|declaration| declaration.span));
    let mut items: Vec<_> = listed.map(|span| item(span, false)).chain(defined.map(|span| item(span, true))).collect();
    items.sort_by_key(|item| item.first);
    items.dedup_by_key(|item| item.first);
    items
}

/// A comment before the token may be about it, and stays on its line.
fn start_line(tokens: &mut Tokens, index: usize) {
    if !tokens.starts_line(index) && !tokens[index].is_pinned && !tokens[index - 1].is_comment() {
        tokens[index].breaks = 1;
    }
}
