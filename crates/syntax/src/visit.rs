//! Visiting every node of a syntax tree.

use stratego_base::with_stack;

use crate::tree::{
    Arguments, Definition, DefinitionBody, DynamicAction, DynamicDefinition, DynamicLabel, Merge, QuotationPart, Rule,
    RuleNames, RuleScope, Strategy, StrategyKind, Term, TermKind,
};

/// Each method goes on to the node's children, by the function of the same name in this module.
pub trait Visitor<'t>: Sized {
    fn strategy(&mut self, node: &'t Strategy) {
        strategy(self, node);
    }

    fn term(&mut self, node: &'t Term) {
        term(self, node);
    }

    fn definition(&mut self, node: &'t Definition) {
        definition(self, node);
    }

    fn dynamic(&mut self, node: &'t DynamicDefinition) {
        dynamic(self, node);
    }
}

pub fn definition<'t>(visitor: &mut impl Visitor<'t>, node: &'t Definition) {
    node.parameters.terms.iter().for_each(|parameter| visitor.term(&parameter.pattern));
    match &node.body {
        DefinitionBody::Strategy(body) => visitor.strategy(body),
        DefinitionBody::Rule(body) => rule(visitor, body),
        DefinitionBody::External(_) => {}
    }
}

pub fn rule<'t>(visitor: &mut impl Visitor<'t>, node: &'t Rule) {
    visitor.term(&node.left);
    after_left(visitor, node);
}

/// The conditions and the right-hand side.
pub fn after_left<'t>(visitor: &mut impl Visitor<'t>, node: &'t Rule) {
    node.conditions.iter().for_each(|condition| visitor.strategy(&condition.strategy));
    visitor.term(&node.right);
}

pub fn dynamic<'t>(visitor: &mut impl Visitor<'t>, node: &'t DynamicDefinition) {
    node.parameters.terms.iter().for_each(|parameter| visitor.term(&parameter.pattern));
    if let Some(DynamicLabel::At(label) | DynamicLabel::Add(label)) = &node.label {
        visitor.term(label);
    }
    match &node.action {
        Some(DynamicAction::Set { rule: body, depends_on }) => {
            rule(visitor, body);
            depends_on.iter().for_each(|it| visitor.term(it));
        }
        Some(DynamicAction::Add(body)) => rule(visitor, body),
        Some(
            DynamicAction::Undefine(it)
            | DynamicAction::Predicate(it)
            | DynamicAction::SetValue(it)
            | DynamicAction::AddValue(it),
        ) => visitor.term(it),
        None => {}
    }
}

pub fn strategy<'t>(visitor: &mut impl Visitor<'t>, node: &'t Strategy) {
    use StrategyKind::*;
    with_stack(|| match &node.kind {
        Id | Fail | Literal(_) | ImportTerm(_) | Is(_) | Cast(_) | Error | Call(_, None) => {}
        Call(_, Some(given)) | Primitive(_, given) => arguments(visitor, given),
        CallByName(name, given) => {
            visitor.term(name);
            arguments(visitor, given);
        }
        Match(it) | Build(it) => visitor.term(it),
        Apply(body, it) | MatchResult(body, it) => {
            visitor.strategy(body);
            visitor.term(it);
        }
        Assign { pattern, value } => [value, pattern].into_iter().for_each(|it| visitor.term(it)),
        Seq(parts) | RightChoice(parts) | AndOr(parts) | QuotedCongruence(_, parts) | TupleCongruence(parts) => {
            strategies(visitor, parts);
        }
        Choice(branches, otherwise) => {
            strategies(visitor, branches.iter().flat_map(|it| [&it.guard].into_iter().chain(&it.then)));
            visitor.strategy(otherwise);
        }
        Not(body) | Where(body) | With(body) | Test(body) => visitor.strategy(body),
        Traverse(_, body) | Path(_, body) | Rec(_, body) | Scope(_, body) => visitor.strategy(body),
        Let(definitions, _, body) => {
            definitions.iter().for_each(|it| visitor.definition(it));
            visitor.strategy(body);
        }
        If { condition, then, otherwise } => {
            strategies(visitor, [&**condition, &**then].into_iter().chain(otherwise.as_deref()));
        }
        Switch { subject, cases, otherwise } => {
            visitor.strategy(subject);
            strategies(visitor, cases.iter().flat_map(|it| [&it.test, &it.body]).chain(otherwise.as_deref()));
        }
        MatchSequential(cases) => cases.iter().for_each(|case| {
            visitor.term(&case.pattern);
            strategies(visitor, case.guard.iter().chain([&case.body]));
        }),
        Rule(body) | Lambda(body) => rule(visitor, body),
        ListCongruence(elements, tail) => strategies(visitor, elements.iter().chain(tail.as_deref())),
        AnnotationCongruence(first, second) | GenericCongruence(first, second) => {
            strategies(visitor, [&**first, &**second]);
        }
        DynamicRules(definitions) => definitions.iter().for_each(|it| visitor.dynamic(it)),
        RuleScope(names, body) => {
            rule_scope(visitor, names);
            visitor.strategy(body);
        }
        Fork(first, names, second) => {
            merge(visitor, names);
            strategies(visitor, [&**first, &**second]);
        }
        Fixpoint(names, body) => {
            merge(visitor, names);
            visitor.strategy(body);
        }
    });
}

pub fn term<'t>(visitor: &mut impl Visitor<'t>, node: &'t Term) {
    use TermKind::*;
    with_stack(|| match &node.kind {
        Var(_) | Wildcard | Literal(_) | Error => {}
        Appl(_, children) | Tuple(children) | Concat(children) => terms(visitor, children),
        List(elements, tail) => terms(visitor, elements.iter().chain(tail.as_deref())),
        As(_, inner) | BuildDefault(inner) | Ascribed(inner, _) => visitor.term(inner),
        Apply(body, argument) => {
            terms(visitor, argument.as_deref());
            visitor.strategy(body);
        }
        Generic(first, second) | AnnotatedWithList(first, second) => terms(visitor, [&**first, &**second]),
        Annotated(inner, annotations) => terms(visitor, [&**inner].into_iter().chain(annotations)),
        Quotation(parts) => parts.iter().for_each(|part| match part {
            QuotationPart::Escape { term, .. } => visitor.term(term),
            QuotationPart::Text(_) => {}
        }),
        Context { hole, traversal, .. } => {
            visitor.term(hole);
            strategies(visitor, traversal.as_deref());
        }
    });
}

fn strategies<'t>(visitor: &mut impl Visitor<'t>, nodes: impl IntoIterator<Item = &'t Strategy>) {
    nodes.into_iter().for_each(|node| visitor.strategy(node));
}

fn terms<'t>(visitor: &mut impl Visitor<'t>, nodes: impl IntoIterator<Item = &'t Term>) {
    nodes.into_iter().for_each(|node| visitor.term(node));
}

fn arguments<'t>(visitor: &mut impl Visitor<'t>, given: &'t Arguments) {
    terms(visitor, &given.terms);
    strategies(visitor, &given.strategies);
}

fn rule_scope<'t>(visitor: &mut impl Visitor<'t>, names: &'t RuleScope) {
    match names {
        RuleScope::Listed(rules) => terms(visitor, rules.iter().filter_map(|rule| rule.label.as_ref())),
        RuleScope::Computed(names) => visitor.term(names),
    }
}

fn merge<'t>(visitor: &mut impl Visitor<'t>, names: &'t Merge) {
    for side in [&names.intersect, &names.unite] {
        if let Some(RuleNames::Computed(names)) = side {
            visitor.term(names);
        }
    }
}
