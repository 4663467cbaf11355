//! The layout of definitions, rules, strategies and terms.

use stratego_base::Span;
use stratego_syntax::tree::{
    Definition, DefinitionBody, DynamicAction, DynamicDefinition, Merge, Module, Rule, Strategy, StrategyKind, Term,
    TermKind,
};
use stratego_syntax::visit::{self, Visitor};

use crate::brackets::hang_separators;
use crate::tokens::{Indent, Role, STEP, Tokens};

pub fn mark(tokens: &mut Tokens, module: &Module) {
    let mut marker = Marker { tokens };
    module.overlays.iter().for_each(|overlay| marker.term(&overlay.body));
    module.definitions.iter().for_each(|definition| marker.definition(definition));
}

struct Marker<'t, 'a> {
    tokens: &'t mut Tokens<'a>,
}

impl<'t> Visitor<'t> for Marker<'_, '_> {
    fn definition(&mut self, node: &'t Definition) {
        let first = self.named(node.span);
        match &node.body {
            DefinitionBody::Rule(rule) => self.rule(rule, Some(first)),
            DefinitionBody::Strategy(body) => self.tokens.mark_lead_in(self.tokens.before(body.span)),
            DefinitionBody::External(hint) => hint.iter().for_each(|hint| self.strategy(hint)),
        }
        visit::definition(self, node);
    }

    fn dynamic(&mut self, node: &'t DynamicDefinition) {
        let first = self.named(node.span);
        if let Some(DynamicAction::Set { rule, .. } | DynamicAction::Add(rule)) = &node.action {
            self.rule(rule, Some(first));
        }
        if let Some(DynamicAction::Set { depends_on: Some(term), .. }) = &node.action {
            self.keyword_before(self.tokens.before(term.span));
        }
        visit::dynamic(self, node);
    }

    fn strategy(&mut self, node: &'t Strategy) {
        use StrategyKind::*;
        let Some((first, last)) = self.extent(node.span) else { return };
        match &node.kind {
            Seq(parts) | RightChoice(parts) | AndOr(parts) => self.chain(parts.iter()),
            Choice(branches, otherwise) => {
                let guarded = branches.iter().flat_map(|branch| [&branch.guard].into_iter().chain(&branch.then));
                self.chain(guarded.chain([&**otherwise]));
            }
            Match(_) | Build(_) => {
                self.tokens.space_after(first, 0);
                self.continued(first, last);
            }
            Apply(strategy, _) => self.application(strategy, last),
            MatchResult(..) | Assign { .. } => self.continued(first, last),
            If { condition, then, otherwise } => self.conditional(condition, then, otherwise.as_deref(), first, last),
            Let(_, _, body) => self.local_definitions(body, first, last),
            Switch { cases, otherwise, .. } => {
                let tested = cases.iter().map(|case| (self.tokens.before(case.test.span), case.body.span));
                let rest = otherwise.iter().map(|it| (self.tokens.previous(self.tokens.before(it.span)), it.span));
                self.cases(tested.chain(rest).collect(), first, last);
            }
            MatchSequential(cases) => {
                for guard in cases.iter().filter_map(|case| case.guard.as_ref()) {
                    self.keyword_between(self.tokens.before(guard.span));
                }
                let cases = cases.iter().map(|case| {
                    let start = case.variables.first().map_or(case.pattern.span, |variable| variable.span);
                    (self.tokens.before(start), case.body.span)
                });
                self.cases(cases.collect(), first, last);
            }
            Rule(rule) => self.rule(rule, None),
            Lambda(rule) => self.lambda(rule, first, last),
            Scope(Some(_), body) | RuleScope(_, body) => self.scope(body, first),
            Fork(_, merge, _) => {
                self.tokens.space_before(self.tokens.first(merge.span), 1);
                self.merge_operator(merge, self.tokens.last(merge.span));
                self.continued(first, last);
            }
            Fixpoint(merge, _) => {
                self.merge_operator(merge, self.tokens.after(merge.span));
                self.continued(first, last);
            }
            _ => {}
        }
        visit::strategy(self, node);
    }

    fn term(&mut self, node: &'t Term) {
        let Some((first, last)) = self.extent(node.span) else { return };
        match &node.kind {
            TermKind::Apply(strategy, _) => self.application(strategy, last),
            TermKind::As(..) | TermKind::Ascribed(..) => self.continued(first, last),
            _ => {}
        }
        visit::term(self, node);
    }
}

impl Marker<'_, '_> {
    /// The first and last token of a node, inside any parentheses around it. `None` if that is a single token, which
    /// may be a quotation with nodes of its own inside.
    fn extent(&self, node: Span) -> Option<(usize, usize)> {
        let (mut first, mut last) = (self.tokens.first(node), self.tokens.last(node));
        while self.tokens[first].text == "(" && self.tokens[first].partner == Some(last) {
            (first, last) = (self.tokens.next(first), self.tokens.previous(last));
        }
        (first < last).then_some((first, last))
    }

    fn continued(&mut self, first: usize, last: usize) {
        self.tokens.add_region(first, last, Indent::Block(first, STEP));
    }

    /// Any kind of definition. Gives its first token.
    fn named(&mut self, definition: Span) -> usize {
        let (first, last) = (self.tokens.first(definition), self.tokens.last(definition));
        self.tokens[first].starts_statement |= self.tokens.has_line_break(first, last);
        self.continued(first, last);
        first
    }

    /// ```text
    /// name :                    name : left ->        \ left ->
    ///   left ->                     right                 right
    ///     right                   where condition       where condition \
    ///   where condition
    /// ```
    fn rule(&mut self, rule: &Rule, name: Option<usize>) {
        let (left, arrow) = (self.tokens.first(rule.left.span), self.tokens.after(rule.left.span));
        let right = self.tokens.next(arrow);
        let name = name.filter(|_| !self.tokens.starts_line(left));
        let indent = |steps: isize| match name {
            Some(name) => Indent::Block(name, STEP * (steps + 1)),
            None => Indent::Aligned(left, STEP * steps),
        };
        let keywords: Vec<usize> = rule.conditions.iter().map(|condition| self.tokens.first(condition.span)).collect();
        let stands_out = name.is_none() || keywords.iter().any(|&keyword| self.tokens.starts_line(keyword));
        self.tokens[arrow].indent = Some(indent(stands_out.into()));
        self.tokens[right].indent = Some(indent((stands_out && !self.tokens.starts_line(arrow)).into()));
        self.tokens.mark_lead_in(arrow);
        if name.is_none() {
            self.tokens[left].starts_statement |= self.tokens.has_line_break(left, self.tokens.last(rule.span));
        }
        for keyword in keywords {
            self.clause(keyword, indent(0));
        }
    }

    fn lambda(&mut self, rule: &Rule, opener: usize, closer: usize) {
        self.tokens.pair(opener, closer);
        self.tokens.space_after(opener, 1);
        self.tokens.space_before(closer, 1);
        if !self.tokens.starts_line(self.tokens.next(opener)) {
            self.tokens[closer].indent = Some(Indent::Aligned(opener, 0));
        }
        self.rule(rule, None);
    }

    /// `<s>` or `<s> t`
    fn application(&mut self, strategy: &Strategy, last: usize) {
        let (opener, closer) = (self.tokens.before(strategy.span), self.tokens.after(strategy.span));
        self.tokens.pair(opener, closer);
        self.tokens.space_after(opener, 0);
        self.tokens.space_before(closer, 0);
        if closer < last {
            self.tokens.space_after(closer, 1);
            self.continued(opener, last);
        }
    }

    /// The operands of a sequence or a choice line up. Operators that start a line hang to the left of them where
    /// there is room for that, as there is after `where`, and otherwise stand under the first operand.
    fn chain<'s>(&mut self, operands: impl Iterator<Item = &'s Strategy>) {
        let operands: Vec<Span> = operands.map(|operand| operand.span).collect();
        // The classic `s1 --> s2 where c` arrives as a sequence in another order.
        let Some(last) = operands.last().filter(|_| operands.is_sorted()) else { return };
        let (first, last) = (self.tokens.first(operands[0]), self.tokens.last(*last));
        let operators: Vec<usize> = operands[1..].iter().map(|&operand| self.tokens.before(operand)).collect();
        self.tokens.add_region(first, last, Indent::Aligned(first, 0));

        let before = self.tokens.previous(first);
        let is_in_brackets = self.tokens[before].partner.is_some_and(|closer| closer > before);
        let is_listed = self.tokens[before].role == Role::Operator || matches!(self.tokens[before].text, "," | "|");
        let has_room = match is_in_brackets {
            true => hang_separators(self.tokens, before, &operators),
            false => !is_listed && !self.tokens.starts_line(first),
        };
        for operator in operators {
            let tokens = &mut *self.tokens;
            tokens[first].starts_statement |= tokens.starts_line(operator) || tokens.starts_line(tokens.next(operator));
            tokens[operator].role = Role::Operator;
            tokens.space_before(operator, (tokens[operator].text != ";").into());
            tokens.space_after(operator, 1);
            tokens.mark_lead_in(operator);
            if has_room {
                tokens[operator].indent = Some(Indent::Aligned(first, -1 - tokens[operator].width()));
            }
        }
    }

    /// An `if` that directly follows an `else` at the start of a line is laid out as one more branch.
    fn conditional(
        &mut self,
        condition: &Strategy,
        then: &Strategy,
        otherwise: Option<&Strategy>,
        first: usize,
        end: usize,
    ) {
        let before = self.tokens.previous(first);
        let is_else_if = self.tokens[before].text == "else"
            && self.tokens.starts_line(before)
            && !self.tokens.starts_line(first)
            && self.tokens[self.tokens.next(end)].text == "end";
        let anchor = if is_else_if { before } else { first };
        self.block(first, end, anchor);
        for keyword in [Some(self.tokens.after(condition.span)), otherwise.map(|_| self.tokens.after(then.span))] {
            keyword.into_iter().for_each(|keyword| self.branch(keyword, anchor));
        }
    }

    fn local_definitions(&mut self, body: &Strategy, first: usize, end: usize) {
        let (definition, keyword) = (self.tokens.next(first), self.tokens.before(body.span));
        self.block(first, end, first);
        self.branch(keyword, first);
        if !self.tokens.starts_line(definition) {
            self.tokens.add_region(first, keyword, Indent::Aligned(definition, 0));
        }
    }

    /// `cases` has the keyword and the body of each.
    fn cases(&mut self, cases: Vec<(usize, Span)>, first: usize, end: usize) {
        self.block(first, end, first);
        for (keyword, body) in cases {
            self.keyword_between(keyword);
            self.continued(keyword, self.tokens.last(body));
        }
    }

    /// `{x : s}` or `{| R : s |}`. A colon that starts a line stands under the end of the opening bracket.
    fn scope(&mut self, body: &Strategy, opener: usize) {
        let (start, closer) = (self.tokens.first(body.span), self.tokens.after(body.span));
        let colon = self.tokens.previous(start);
        self.tokens[start].indent = Some(Indent::Block(opener, STEP));
        if self.tokens.starts_line(colon) {
            let indent = Some(Indent::Aligned(opener, self.tokens[opener].width() - 1));
            (self.tokens[colon].indent, self.tokens[closer].indent) = (indent, indent);
            self.tokens.space_after(opener, 1);
            self.tokens.mark_lead_in(colon);
        }
    }

    /// In `/R\Q/*`, the spaces decide where the operator ends and whether a comment starts.
    fn merge_operator(&mut self, merge: &Merge, last: usize) {
        let first = self.tokens.first(merge.span);
        for token in &mut self.tokens[first + 1..=last] {
            token.spaces = Some((!token.written_gap.is_empty()).into());
        }
        self.tokens.space_after(last, 1);
    }

    /// From a keyword to its `end`, which stands under `anchor`.
    fn block(&mut self, first: usize, end: usize, anchor: usize) {
        self.keyword_before(first);
        self.tokens.space_before(end, 1);
        self.tokens[end].indent = Some(Indent::Aligned(anchor, 0));
        self.tokens[end].role = Role::Clause;
        self.tokens[first].starts_statement |= self.tokens.has_line_break(first, end);
        self.tokens.add_region(first, end, Indent::Aligned(anchor, STEP));
    }

    /// `then`, `else` or `in`.
    fn branch(&mut self, keyword: usize, anchor: usize) {
        self.keyword_between(keyword);
        self.tokens[keyword].indent = Some(Indent::Aligned(anchor, 0));
        self.tokens.mark_lead_in(keyword);
    }

    /// The `where` or `with` of a rule. Many write `where(s)` there, as they would in a strategy.
    fn clause(&mut self, keyword: usize, indent: Indent) {
        let body = self.tokens.next(keyword);
        self.keyword_between(keyword);
        if self.tokens[body].text == "(" && self.tokens[body].written_gap.is_empty() {
            self.tokens.space_before(body, 0);
        } else {
            self.tokens.mark_lead_in(keyword);
        }
        self.tokens[keyword].indent = Some(indent);
        self.tokens[body].indent = Some(Indent::Block(keyword, STEP));
    }

    fn keyword_before(&mut self, keyword: usize) {
        self.tokens[keyword].role = Role::Clause;
        self.tokens.space_after(keyword, 1);
    }

    fn keyword_between(&mut self, keyword: usize) {
        self.tokens.space_before(keyword, 1);
        self.keyword_before(keyword);
    }
}
