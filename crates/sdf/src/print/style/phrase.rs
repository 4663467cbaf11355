//! The style of one production: its blanks, its bracket pairs, and which of its parts are bodies.

use std::ops::Range;

use super::words::{
    CONTINUING_KEYWORDS, CONTROL_KEYWORDS, DEFINERS, OPENING_KEYWORDS, POSTFIX_OPERATORS, PREFIX_OPERATORS, closer_of,
    is_keyword, is_one_of,
};
use super::{Gap, Inherited, Line, StyleBuilder};
use crate::grammar::{Origin, ProductionId, Symbol};
use crate::print::tree::Kind;

struct Part<'a> {
    node: usize,
    tokens: Range<usize>,
    /// Empty unless the part is a literal.
    literal: &'a [u8],
    /// The index of the bracket that this one opens or closes.
    partner: Option<usize>,
    /// Whether a pair of the production's own brackets is around it.
    is_enclosed: bool,
}

impl Part<'_> {
    fn is(&self, words: &str) -> bool {
        is_one_of(self.literal, words)
    }

    fn is_phrase(&self) -> bool {
        self.literal.is_empty()
    }

    fn is_keyword(&self) -> bool {
        is_keyword(self.literal)
    }
}

/// How a part stands to the one before it.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Inline,
    /// On the same line, though it is a body: it has brackets of its own, or is an `if` after `else`.
    SameLine,
    Body,
    /// After `=` or the like.
    Definition,
    Operand,
    Block {
        is_indented: bool,
    },
}

impl<'a> StyleBuilder<'a> {
    pub(super) fn phrase(&mut self, node: usize, group: Range<usize>) {
        let parts = self.gather(node);
        let mut before = if self.blocks[parts[0].node] { Role::Block { is_indented: false } } else { Role::Inline };
        // As in `SELECT a FROM b WHERE c`.
        let has_clauses = parts[0].is_keyword()
            && !parts.iter().any(|part| part.is(OPENING_KEYWORDS) || part.is(DEFINERS) || self.blocks[part.node])
            && self.text_at_end(node) != b"}";
        for index in 1..parts.len() {
            let (previous, part) = (&parts[index - 1], &parts[index]);
            let role = if part.is_enclosed { Role::Inline } else { self.role(node, &parts, index, before) };
            let ends_statement = self.text_at_end(previous.node) == b";" && !part.is_enclosed && part.partner.is_none();
            let continues = is_one_of(self.first_literal(part.node), CONTINUING_KEYWORDS);
            let is_tight = self.is_tight(node, &parts, index);
            let line = match (role, before) {
                _ if self.text_at_end(previous.node) == b"}" && continues => Line::Never,
                (Role::Block { is_indented: false }, _) | (_, Role::Block { is_indented: false }) if !is_tight => {
                    Line::Items { both: previous.tokens.start..part.tokens.end, has_declaration: false }
                }
                (Role::Block { .. }, _) => Line::Always,
                (Role::Body, _) if self.text_at_end(part.node) == b";" || previous.is("begin") => Line::Always,
                (Role::Body | Role::Operand, _) => Line::Unless(group.clone()),
                (Role::Definition, _) => Line::Unless(previous.tokens.start..part.tokens.end),
                _ if is_tight || part.is_enclosed => Line::Never,
                _ if ends_statement => Line::Always,
                (_, Role::Definition) => Line::Unless(parts[index - 2].tokens.start..part.tokens.end),
                (_, Role::Body | Role::Block { .. }) => Line::Unless(group.clone()),
                _ if has_clauses && part.is_keyword() && previous.is_phrase() => Line::Unless(group.clone()),
                _ => Line::Never,
            };
            self.style.gaps[part.tokens.start] = Gap { is_tight, line };
            let is_chained = self.tree.nodes[self.cores[part.node]].kind == self.tree.nodes[node].kind;
            let is_last = index + 1 == parts.len();
            match role {
                Role::Operand | Role::Body if is_chained && is_last && (role == Role::Operand || previous.is("in")) => {
                    self.share_group(part.node, &group);
                }
                Role::Body if previous.is("in") && is_last && parts.iter().any(|part| part.is(DEFINERS)) => {}
                Role::SameLine if previous.is("else") && self.first_literal(part.node) == parts[0].literal => {
                    self.share_group(part.node, &group);
                }
                Role::Inline if before == Role::Definition && part.is("where") => {
                    self.indent(part.tokens.start..self.tokens(node).end);
                }
                Role::Body | Role::Definition | Role::Operand | Role::Block { is_indented: true } => {
                    self.indent(part.tokens.clone());
                }
                _ => {}
            }
            if role == Role::Operand && self.tree.nodes[self.cores[parts[0].node]].kind == self.tree.nodes[node].kind {
                self.share_group(parts[0].node, &group);
            }
            before = role;
        }
        for (index, opener) in parts.iter().enumerate() {
            if let Some(closer) = opener.partner.filter(|&closer| closer > index + 1) {
                self.enclose(&parts[index..=closer]);
            }
        }
    }

    /// The parts of a node, with those of its optionals and sequences in their place.
    fn gather(&mut self, node: usize) -> Vec<Part<'a>> {
        let mut parts: Vec<Part> = Vec::new();
        let mut openers: Vec<usize> = Vec::new();
        let mut waiting = vec![node];
        while let Some(next) = waiting.pop() {
            let is_anonymous = matches!(self.tree.nodes[next].kind, Kind::Phrase(production)
                if matches!(self.grammar[production].origin, Origin::Present | Origin::Sequence | Origin::Alternative(_)));
            if next == node || is_anonymous {
                let first = waiting.len();
                waiting.extend(self.tree.parts(next));
                waiting[first..].reverse();
                self.inherited.extend((next != node).then_some((next, Inherited::Done)));
                continue;
            }
            // A constant such as `nil` is an operand, but an operator of a sort of its own is an operator.
            let is_own = self.tree.nodes[next].slot.is_none();
            let literal = self.literal(next).filter(|&text| is_own || !is_keyword(text) && text != b";");
            let literal = literal.unwrap_or_default();
            let closes = |&opener: &usize| is_own && closer_of(parts[opener].literal) == Some(literal);
            let partner = openers.iter().rposition(closes).map(|depth| openers.split_off(depth)[0]);
            match partner {
                Some(opener) => {
                    parts[opener].partner = Some(parts.len());
                    parts[opener + 1..].iter_mut().for_each(|part| part.is_enclosed = true);
                }
                None => openers.extend(closer_of(literal).filter(|_| is_own).map(|_| parts.len())),
            }
            parts.push(Part { node: next, tokens: self.tokens(next), literal, partner, is_enclosed: false });
        }
        parts
    }

    fn role(&self, node: usize, parts: &[Part], index: usize, before: Role) -> Role {
        let (previous, part, next) = (&parts[index - 1], &parts[index], parts.get(index + 1));
        let starts_with_keyword = parts[0].is_keyword();
        if !part.is_phrase() {
            return Role::Inline;
        }
        if self.blocks[part.node] || self.blocks[node] {
            let is_indented = match before {
                _ if self.text_at_end(previous.node) == b":" => true,
                _ if self.blocks[node] || is_one_of(self.first_literal(part.node), CONTINUING_KEYWORDS) => false,
                Role::Block { is_indented } => is_indented,
                _ => !previous.is_phrase() && !previous.is(";") || parts[parts.len() - 1].is_keyword(),
            };
            return Role::Block { is_indented };
        }
        let is_final = next.is_none_or(|next| next.is("; .") || next.is_keyword() && index + 2 == parts.len());
        let precedes_keyword = next.is_some_and(|next| is_keyword(self.first_literal(next.node)));
        let is_body = previous.is(OPENING_KEYWORDS) && starts_with_keyword && (is_final || !previous.is("in of"))
            || starts_with_keyword
                && previous.is(")")
                && (is_final || precedes_keyword)
                && parts[0].is(CONTROL_KEYWORDS)
            || starts_with_keyword && previous.is(": .") && is_final && parts[0].is(CONTROL_KEYWORDS)
            || previous.is("let") && self.tree.nodes[part.node].kind != Kind::Lexeme && precedes_keyword;
        let is_definition = previous.is(DEFINERS) && (is_final || next.is_some_and(|next| next.is("in where")));
        let is_else_if = previous.is("else") && self.first_literal(part.node) == parts[0].literal;
        let core = self.cores[part.node];
        let first_part = self.tree.parts(core).next().and_then(|first| self.literal(first)).unwrap_or_default();
        let is_bracketed = closer_of(first_part) == Some(self.text_at_end(core)) || first_part == b"begin";
        let ends_in_list = self.has_literal(core, "( [ {") && is_one_of(self.text_at_end(core), ") ] }");
        let is_operator = |part: &Part| !part.is_phrase() && part.partner.is_none();
        let is_infix = parts.len() % 2 == 1
            && parts.iter().step_by(2).all(|operand| operand.is_phrase() && !self.blocks[operand.node])
            && parts.iter().skip(1).step_by(2).all(is_operator);
        if is_body {
            let is_grouping = matches!(self.tree.nodes[core].kind, Kind::Bracket(_));
            if is_bracketed && !is_grouping || is_else_if { Role::SameLine } else { Role::Body }
        } else if is_definition {
            if is_bracketed || ends_in_list { Role::SameLine } else { Role::Definition }
        } else if is_infix && !previous.is(". ,") && (!previous.is(":") || index > 2) {
            Role::Operand
        } else {
            Role::Inline
        }
    }

    /// Styles what stands in a pair of brackets, given with them.
    fn enclose(&mut self, parts: &[Part]) {
        let [opener, content @ .., closer] = parts else { return };
        let group = opener.tokens.start..closer.tokens.end;
        let separator = match (content, self.tree.nodes[self.cores[content[0].node]].kind) {
            ([_], Kind::List(list)) => Some(self.separator(list)),
            _ => None,
        };
        let is_list = separator.is_some_and(|separator| !separator.is_empty());
        let is_braced = opener.is("{");
        let has_types = |list: usize| self.tree.parts(self.cores[list]).any(|it| self.has_literal(self.cores[it], ":"));
        let is_sequence = is_list && !has_types(content[0].node);
        let is_block = content.iter().any(|part| self.blocks[part.node]) && (is_braced || is_sequence)
            || is_braced && separator.is_some() && !is_list && self.has_long_element(content[0].node);
        if !(is_block || is_braced || is_list && content[0].tokens.len() > 1) {
            return;
        }
        let line = if is_block { Line::Always } else { Line::Unless(group.clone()) };
        for part in [&content[0], closer] {
            self.style.gaps[part.tokens.start] = Gap { is_tight: is_list || !is_braced, line: line.clone() };
        }
        for pair in content.windows(2).filter(|pair| pair[1].is_phrase()) {
            if pair.iter().any(|part| self.blocks[part.node]) || pair[0].is(";") && is_braced {
                self.style.gaps[pair[1].tokens.start].line = Line::Always;
            }
        }
        self.indent(opener.tokens.end..closer.tokens.start);
        if separator.is_some() {
            let role = if is_block { Inherited::Block } else { Inherited::Group(group) };
            self.inherited.insert(self.cores[content[0].node], role);
        }
    }

    fn has_long_element(&self, list: usize) -> bool {
        self.tree.parts(self.cores[list]).any(|element| self.tokens(element).len() > 1)
    }

    fn share_group(&mut self, node: usize, group: &Range<usize>) {
        self.inherited.insert(self.cores[node], Inherited::Group(group.clone()));
    }

    fn is_tight(&self, node: usize, parts: &[Part], index: usize) -> bool {
        let (left, right) = (&parts[index - 1], &parts[index]);
        let opens = |index: usize| parts[index].partner.is_some_and(|partner| partner > index);
        let closes = |index: usize| parts[index].partner.is_some_and(|partner| partner < index);
        let first = self.first_literal(right.node);
        let is_operation = |operand: &Part| {
            matches!(self.tree.nodes[node].kind, Kind::Phrase(production)
                if self.grammar[production].result == self.tree.nodes[operand.node].symbol)
        };
        if opens(index - 1) || closes(index) {
            let opener = if opens(index - 1) { left } else { right };
            return !opener.is("{ }") || left.partner == Some(index);
        }
        if opens(index) || closer_of(first).is_some() && self.is_argument_list(right) {
            let is_called = left.is_phrase() && !(index == 2 && parts[0].is(CONTROL_KEYWORDS))
                || closes(index - 1) && !parts[0].is(CONTROL_KEYWORDS)
                || left.is_keyword()
                    && !left.is(CONTROL_KEYWORDS)
                    && !left.is(OPENING_KEYWORDS)
                    && first != b"["
                    && index == 1
                || index == 1 && left.is(PREFIX_OPERATORS);
            return is_called && is_one_of(first, "( [ <") && !self.blocks[left.node];
        }
        is_one_of(first, ", ; .") && (right.literal == first || right.tokens.len() > 1)
            || first == b":" && !is_operation(left) && !parts.iter().any(|part| part.is("?"))
            || left.is(".") && parts[0].is_phrase() && right.tokens.len() == 1
            || index == 1 && left.is(PREFIX_OPERATORS) && !left.is_keyword() && right.is_phrase()
            || index + 1 == parts.len() && right.is(POSTFIX_OPERATORS) && left.is_phrase()
    }

    /// Whether the part is of a sort such as `Arguments`, which always starts with a bracket, unlike an expression.
    fn is_argument_list(&self, part: &Part) -> bool {
        let grammar = self.grammar;
        let symbol = self.tree.nodes[part.node].symbol;
        let opens = |symbol| matches!(&grammar[symbol], Symbol::Literal(text) if closer_of(text).is_some());
        let starts_well =
            |&production: &ProductionId| grammar[production].symbols.first().is_none_or(|&first| opens(first));
        grammar.productions_of(symbol).iter().all(starts_well) && part.is_phrase()
    }
}
