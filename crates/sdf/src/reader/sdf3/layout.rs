//! What stands in `{layout(..)}`: constraints, and the declarations that abbreviate them.

use stratego_base::Diagnostic;

use crate::codes;
use crate::grammar::{Axis, LayoutConstraint, LayoutOperator, LayoutStep, Selector, Symbol, SymbolId};
use crate::reader::tree::Production;
use crate::reader::{Read, Reader};

const COMPARISON: u8 = 2;

fn precedence(operator: LayoutOperator) -> u8 {
    match operator {
        LayoutOperator::Or => 0,
        LayoutOperator::And => 1,
        LayoutOperator::Add | LayoutOperator::Subtract => 3,
        LayoutOperator::Multiply | LayoutOperator::Divide => 4,
        _ => COMPARISON,
    }
}

/// The production that a constraint is about.
struct Scope<'p> {
    production: &'p mut Production,
    /// Its symbols with their labels, less layout.
    children: Vec<(SymbolId, String)>,
}

impl Reader<'_> {
    /// From after the opening bracket. `labels` are those of the production's symbols.
    pub(in crate::reader) fn layout_attribute(&mut self, production: &mut Production, labels: &[String]) -> Read<()> {
        let labelled = production.symbols.iter().copied().zip(labels.iter().cloned());
        let children = labelled.filter(|&(symbol, _)| !self.symbols.is_layout(symbol)).collect();
        let mut scope = Scope { production, children };
        // Older grammars put the whole constraint in quotes.
        let is_quoted = self.sees("\"") && self.look_ahead(|reader| reader.quoted().is_ok() && reader.sees(")"));
        let quote = if is_quoted { "\"" } else { "" };
        self.expect(quote)?;
        let constraint = self.layout_expression(0, &mut scope)?;
        scope.production.attributes.layout.require(constraint);
        self.expect(quote)?;
        self.expect(")")
    }

    /// The result is empty if it says nothing to the parser.
    fn layout_expression(&mut self, loosest: u8, scope: &mut Scope) -> Read<LayoutConstraint> {
        let mut left = self.nested(|reader| reader.layout_operand(scope))?;
        while let Some((mark, operator)) = LayoutOperator::NAMES.into_iter().find(|(mark, _)| self.sees(mark))
            && precedence(operator) >= loosest
        {
            self.advance(mark.len());
            let right = self.layout_expression(precedence(operator) + 1, scope)?;
            if operator == LayoutOperator::And {
                left.require(right);
            } else {
                left = LayoutConstraint { steps: or_true(left) };
                left.steps.extend(or_true(right).into_iter().chain([LayoutStep::Binary(operator)]));
            }
        }
        Ok(left)
    }

    fn layout_operand(&mut self, scope: &mut Scope) -> Read<LayoutConstraint> {
        if self.eat("!") {
            let negated = or_true(self.layout_expression(COMPARISON, scope)?);
            return Ok(LayoutConstraint { steps: [negated, vec![LayoutStep::Not]].concat() });
        } else if self.eat("(") {
            let inner = self.layout_expression(0, scope)?;
            return self.expect(")").map(|()| inner);
        }
        let digits = self.run(|byte| byte.is_ascii_digit());
        let name = if digits.is_empty() { self.word() } else { digits };
        let step = if self.sees("\"") || self.beyond(name.len()).starts_with('.') {
            let child = self.layout_child(scope)?;
            let selector = self.dotted(&Selector::NAMES, "`first`, `last`, `left` or `right`")?;
            LayoutStep::Position(child, selector, self.dotted(&Axis::NAMES, "`line` or `col`")?)
        } else if digits.is_empty() {
            return self.layout_declaration(scope);
        } else {
            LayoutStep::Number(self.number()?.try_into().unwrap_or(i32::MAX))
        };
        Ok(LayoutConstraint { steps: vec![step] })
    }

    fn dotted<T: Copy>(&mut self, names: &[(&str, T)], expected: &str) -> Read<T> {
        self.expect(".")?;
        let found = names.iter().find(|(name, _)| self.eat(name));
        found.map(|&(_, meaning)| meaning).ok_or_else(|| self.unexpected(expected))
    }

    fn layout_declaration(&mut self, scope: &mut Scope) -> Read<LayoutConstraint> {
        use LayoutOperator::{Equal, Greater};
        use LayoutStep::Position;

        let unknown = self.unexpected("a layout constraint, such as `align 0 1` or `1.first.col > 0.first.col`");
        let name = self.word();
        self.advance(name.len());
        if name.starts_with("pp-") && self.eat("(") {
            self.number()?;
            self.expect(")")?;
        }
        let mut children = Vec::new();
        // A closing quote before `)` is that of an old constraint in quotes.
        while !self.word().is_empty() || self.sees("\"") && self.look_ahead(|reader| reader.quoted().is_ok()) {
            children.push(self.layout_child(scope)?);
            self.eat(",");
        }
        let mut constraint = LayoutConstraint::default();
        let on_one_line = |first, last| {
            LayoutConstraint::compare(
                Position(first, Selector::First, Axis::Line),
                Equal,
                Position(last, Selector::Last, Axis::Line),
            )
        };
        match (name, &children[..]) {
            ("align-list" | "pp-align-list", lists) => {
                scope.production.stacked_lists.extend(lists);
                scope.production.aligned_lists.extend(lists.iter().filter(|_| name == "align-list"));
            }
            ("single-line", []) => constraint = on_one_line(0, scope.children.len().saturating_sub(1)),
            ("single-line", &[first, ..]) => constraint = on_one_line(first, children[children.len() - 1]),
            ("offside", &[x, ref others @ ..]) => {
                for &y in if others.is_empty() { &children[..] } else { others } {
                    let (left, start) =
                        (Position(y, Selector::Left, Axis::Column), Position(x, Selector::First, Axis::Column));
                    constraint.require(LayoutConstraint::compare(left, Greater, start));
                }
            }
            ("align" | "indent" | "newline-indent", &[x, ref others @ ..]) => {
                for &y in others {
                    let operator = if name == "align" { Equal } else { Greater };
                    constraint.require(LayoutConstraint::compare_starts(y, operator, x));
                    if name == "newline-indent" {
                        let (start, end) =
                            (Position(y, Selector::First, Axis::Line), Position(x, Selector::Last, Axis::Line));
                        constraint.require(LayoutConstraint::compare(start, Greater, end));
                    }
                }
            }
            _ if name.starts_with("pp-") => {}
            _ => return Err(unknown),
        }
        Ok(constraint)
    }

    /// A child by its number, its label or its text. One that does not exist has no positions, so it constrains nothing.
    fn layout_child(&mut self, scope: &Scope) -> Read<usize> {
        let (start, children) = (self.offset, &scope.children);
        let found = match self.peek() {
            Some(b'0'..=b'9') => Some(self.number()?).filter(|&index| index < children.len()),
            Some(b'"') => {
                let literal = Symbol::Literal(self.quoted()?);
                children.iter().position(|&(symbol, _)| self.symbols[symbol] == literal)
            }
            _ => {
                let label = self.word();
                self.advance(label.len());
                children.iter().position(|child| child.1 == label)
            }
        };
        let span = self.span_from(start);
        if found.is_none() {
            let title = format!("the production has no symbol `{}`", &self.text[span.range()]);
            let warning = Diagnostic::warning(&codes::UNKNOWN_REFERENCE, title).label(span, "this is not constrained");
            self.warnings.push(warning.help("use a label, a literal in quotes, or a position counted from 0"));
        }
        Ok(found.unwrap_or(children.len()))
    }
}

fn or_true(constraint: LayoutConstraint) -> Vec<LayoutStep> {
    if constraint.is_empty() { vec![LayoutStep::Number(1)] } else { constraint.steps }
}
