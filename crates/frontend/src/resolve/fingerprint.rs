//! A name for the text of a dynamic rule. Merges compare instances, so two sites with the same text, up to layout
//! and the names of variables, must give the same one.
//!
//! Compiled libraries hold these names, so a rule in a library and the same rule in a program agree only while this
//! file hashes the same things in the same order, and new variants of the syntax tree go last.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use fxhash::FxHashMap;
use stratego_syntax::tree::{self, Arguments, DynamicAction, DynamicDefinition, Literal, Name, QuotationPart, Rule};
use stratego_syntax::tree::{DefinitionBody, Merge, Parameters, RuleNames, RuleScope, StrategyKind, TermKind};
use stratego_syntax::visit::{self, Visitor};

use crate::interface::Sort;

/// The part of a dynamic rule's definition that does not run until the rule is applied.
#[derive(Clone, Copy)]
pub(super) enum RuleText<'t> {
    Rule(&'t Rule),
    /// Of a predicate or an undefinition.
    Pattern(&'t tree::Term),
}

impl<'t> RuleText<'t> {
    /// Together with the rule's term parameters.
    pub fn visit(self, parameters: &'t Parameters, visitor: &mut impl Visitor<'t>) {
        parameters.terms.iter().for_each(|parameter| visitor.term(&parameter.pattern));
        match self {
            RuleText::Rule(rule) => visit::rule(visitor, rule),
            RuleText::Pattern(pattern) => visitor.term(pattern),
        }
    }
}

struct Fingerprint<'t> {
    hasher: DefaultHasher,
    is_constant: &'t dyn Fn(&str) -> bool,
    parameters: &'t Parameters,
    context: &'t [Name],
    /// Numbered in order of appearance.
    variables: FxHashMap<&'t str, u32>,
}

pub(super) fn fingerprint(
    is_constant: &dyn Fn(&str) -> bool,
    parameters: &Parameters,
    text: RuleText,
    context: &[Name],
) -> u64 {
    let (hasher, variables) = (DefaultHasher::new(), FxHashMap::default());
    let mut print = Fingerprint { hasher, is_constant, parameters, context, variables };
    print.add((discriminant(&text), parameters.strategies.len(), parameters.terms.len()));
    text.visit(parameters, &mut print);
    if let RuleText::Rule(rule) = text {
        print.conditions(rule);
    }
    print.hasher.finish()
}

/// Each node adds what its children do not show, and then a mark after them.
impl<'t> Visitor<'t> for Fingerprint<'t> {
    fn term(&mut self, node: &'t tree::Term) {
        use TermKind::*;
        self.add(discriminant(&node.kind));
        match &node.kind {
            Var(name) | As(name, _) | Context { variable: name, .. } => self.variables([name]),
            Literal(literal) => self.literal(literal),
            Appl(head, _) => self.add((&head.name.text, head.quoted)),
            List(elements, _) => self.add(elements.len()),
            Quotation(parts) => parts.iter().for_each(|part| match part {
                QuotationPart::Text(text) | QuotationPart::Escape { indentation: text, .. } => {
                    self.add((discriminant(part), text));
                }
            }),
            Wildcard | Tuple(_) | Concat(_) | Apply(..) | BuildDefault(_) | Generic(..) => {}
            Annotated(..) | AnnotatedWithList(..) | Ascribed(..) | Error => {}
        }
        visit::term(self, node);
        self.add("end of term");
    }

    fn strategy(&mut self, node: &'t tree::Strategy) {
        use StrategyKind::*;
        self.add(discriminant(&node.kind));
        match &node.kind {
            Call(name, arguments) => {
                match self.parameters.strategies.iter().position(|parameter| parameter.name.text == name.text) {
                    Some(index) => self.add(index),
                    None => self.add(&name.text),
                }
                self.add(arguments.as_ref().map_or(0, |arguments: &Arguments| arguments.terms.len()));
            }
            Rec(name, _) | QuotedCongruence(name, _) | Primitive(name, _) | ImportTerm(name) => self.add(&name.text),
            Choice(branches, _) => branches.iter().for_each(|branch| self.add(branch.then.is_some())),
            Traverse(traversal, _) => self.add(discriminant(traversal)),
            Path(child, _) => self.add(child),
            Scope(names, _) => {
                self.add(names.as_ref().map(Vec::len));
                self.variables(names.iter().flatten());
            }
            MatchSequential(cases) => cases.iter().for_each(|case| {
                self.add((case.variables.len(), case.guard.is_some()));
                self.variables(&case.variables);
            }),
            Rule(rule) | Lambda(rule) => self.conditions(rule),
            Literal(literal) => self.literal(literal),
            ListCongruence(elements, _) => self.add(elements.len()),
            RuleScope(self::RuleScope::Listed(rules), _) => {
                rules.iter().for_each(|rule| self.add((&rule.name.text, rule.label.is_some())));
            }
            Fork(_, merge, _) | Fixpoint(merge, _) => self.merge(merge),
            Is(sort) | Cast(sort) => self.add(format!("{:?}", Sort::of(sort, &mut Vec::new()))),
            Id | Fail | Match(_) | Build(_) | Apply(..) | MatchResult(..) | Assign { .. } | Seq(_) | RightChoice(_) => {
            }
            AndOr(_) | Not(_) | Where(_) | With(_) | Test(_) | Let(..) | If { .. } | Switch { .. } => {}
            TupleCongruence(_) | AnnotationCongruence(..) | GenericCongruence(..) | CallByName(..) => {}
            DynamicRules(_) | RuleScope(self::RuleScope::Computed(_), _) | Error => {}
        }
        visit::strategy(self, node);
        self.add("end of strategy");
    }

    fn definition(&mut self, node: &'t tree::Definition) {
        self.head(&node.name, &node.parameters);
        if let DefinitionBody::Rule(rule) = &node.body {
            self.conditions(rule);
        }
        visit::definition(self, node);
    }

    fn dynamic(&mut self, node: &'t DynamicDefinition) {
        self.head(&node.name, &node.parameters);
        self.add((node.label.as_ref().map(discriminant), node.action.as_ref().map(discriminant)));
        if let Some(DynamicAction::Set { rule, .. } | DynamicAction::Add(rule)) = &node.action {
            self.conditions(rule);
        }
        visit::dynamic(self, node);
    }
}

impl<'t> Fingerprint<'t> {
    fn add(&mut self, part: impl Hash) {
        part.hash(&mut self.hasher);
    }

    fn variables(&mut self, names: impl IntoIterator<Item = &'t Name>) {
        for name in names {
            if (self.is_constant)(&name.text) {
                self.add(&name.text);
                continue;
            }
            let next = self.variables.len() as u32;
            let number = *self.variables.entry(&name.text).or_insert(next);
            let is_context = number == next && self.context.iter().any(|other| other.text == name.text);
            self.add((number, is_context, name.is_list_variable()));
        }
    }

    fn literal(&mut self, literal: &Literal) {
        self.add(discriminant(literal));
        match literal {
            Literal::Int(value) => self.add(value),
            Literal::Real(value) => self.add(value.to_bits()),
            Literal::String(text) => self.add(text),
        }
    }

    fn conditions(&mut self, rule: &Rule) {
        self.add(rule.conditions.len());
        rule.conditions.iter().for_each(|condition| self.add(discriminant(&condition.kind)));
    }

    fn head(&mut self, name: &Name, parameters: &Parameters) {
        self.add((&name.text, parameters.strategies.len(), parameters.terms.len()));
        parameters.strategies.iter().for_each(|parameter| self.add(&parameter.name.text));
    }

    fn merge(&mut self, merge: &Merge) {
        for side in [&merge.intersect, &merge.unite] {
            self.add(side.as_ref().map(discriminant));
            if let Some(RuleNames::Listed(names)) = side {
                self.add(names.iter().map(|name| &name.text).collect::<Vec<_>>());
            }
        }
    }
}
