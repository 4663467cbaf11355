//! Rules, and the strategies that define, scope and merge dynamic rules.

use chumsky::prelude::*;

use super::combinators::*;
use super::fault::Problem;
use super::grammar::Grammar;
use super::lookahead::Place;
use super::parameters::parameters;
use crate::Dialect;
use crate::lexer::Kind;
use crate::tree::{
    Condition, ConditionKind, DynamicAction, DynamicDefinition, DynamicLabel, Merge, Rule, RuleNames, RuleScope,
    ScopedRule, Strategy, StrategyKind, Term,
};

pub fn rule<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Rule> {
    let condition = next_token().then(grammar.strategy.clone()).map_with(|(keyword, strategy), matched| {
        let kind = if keyword.is(Kind::With) { ConditionKind::With } else { ConditionKind::Where };
        Condition { kind, strategy, span: span_of(matched) }
    });
    let starts_condition: Guard = |place| place.is(Kind::Where) || (place.is(Kind::With) && !place.starts_definition());
    grammar
        .term
        .clone()
        .then(preceded(Kind::Arrow, &grammar.term))
        .then(repeat_while(starts_condition, condition.boxed()))
        .map_with(|((left, right), conditions), matched| Rule { left, right, conditions, span: span_of(matched) })
        .boxed()
}

/// `unit` is what a fixpoint operator applies to.
pub fn add_rule_forms<'a>(
    forms: Cases<'a, StrategyKind>,
    grammar: &Grammar<'a>,
    unit: &Syntax<'a, Strategy>,
) -> Cases<'a, StrategyKind> {
    let rule = rule(grammar).map(Box::new).boxed();
    let parenthesised = bracketed(Kind::ParenOpen, rule.clone()).map(StrategyKind::Rule);
    let lambda = enclosed(Kind::Backslash, rule.clone().then_ignore(closing(Kind::Backslash)).boxed());
    let angled = rule.delimited_by(token(Kind::Less), closing(Kind::Greater)).then_ignore(closing(Kind::Greater));
    let fixpoint = merge_operator(&grammar.term)
        .then(preceded(Kind::Star, unit))
        .map(|(merge, body)| StrategyKind::Fixpoint(Box::new(merge), Box::new(body)))
        .boxed();
    let definitions = repeat_while(|place| place.is_name() && !place.is_past_definition(), dynamic_definition(grammar));
    let dynamic = preceded(Kind::Rules, &bracketed(Kind::ParenOpen, definitions)).map(StrategyKind::DynamicRules);
    forms
        .on_if(Kind::ParenOpen, |place| place.next().term_then(Kind::Arrow), parenthesised)
        .on(Kind::Less, enclosed(Kind::Less, angled.boxed()).map(StrategyKind::Rule))
        .on_if(Kind::Backslash, |place| place.next().rule_names_then(Kind::Slash).is_some(), fixpoint.clone())
        .on(Kind::Backslash, lambda.map(StrategyKind::Lambda))
        .on_if(Kind::Slash, |place| place.next().rule_names_then(Kind::Backslash).is_some(), fixpoint)
        .on_if(Kind::Rules, |place| place.next().is(Kind::ParenOpen), dynamic)
        .on(Kind::ScopeOpen, rule_scope(grammar))
}

/// The classic `<<l -> r>>`.
pub fn starts_angled_rule(place: Place) -> bool {
    place.is_in(Dialect::Classic) && place.next().is(Kind::Less) && place.next().next().term_then(Kind::Arrow)
}

fn dynamic_definition<'a>(grammar: &Grammar<'a>) -> Syntax<'a, DynamicDefinition> {
    let term = &grammar.term;
    let rule = rule(grammar);
    let set = preceded(Kind::Colon, &rule)
        .then(when(
            |place| place.is(Kind::Depends) && place.next().is(Kind::On),
            preceded(Kind::Depends, &preceded(Kind::On, term)),
        ))
        .map(|(rule, depends_on)| DynamicAction::Set { rule, depends_on });
    let action = Cases::new()
        .on_if(Kind::Colon, |place| place.next().term_then(Kind::Arrow), set)
        .on(Kind::Colon, preceded(Kind::Colon, term).map(DynamicAction::Predicate))
        .on(Kind::ColonPlus, preceded(Kind::ColonPlus, &rule).map(DynamicAction::Add))
        .on(Kind::ColonMinus, preceded(Kind::ColonMinus, term).map(DynamicAction::Undefine))
        .on(Kind::Assign, preceded(Kind::Assign, term).map(DynamicAction::SetValue))
        .on(Kind::ColonPlusEquals, preceded(Kind::ColonPlusEquals, term).map(DynamicAction::AddValue))
        .or_fail(Problem::Expected("`:`, `:+`, `:-`, `:=` or `:+=`"));
    let starts_action: Guard = |place| place.kind().spelling().is_some_and(|spelling| spelling.starts_with(':'));
    let labelling = preceded(Kind::Plus, term)
        .map(|label| Some(DynamicLabel::Add(label)))
        .then(when(starts_action, action.clone()));
    let aimed = after(Kind::Dot, term).map(|label| label.map(DynamicLabel::At)).then(action.map(Some));
    name("the name of a rule")
        .then(parameters(grammar))
        .then(Cases::new().on(Kind::Plus, labelling).otherwise(aimed.boxed()))
        .map_with(|((name, parameters), (label, action)), matched| DynamicDefinition {
            name,
            parameters,
            label,
            action,
            span: span_of(matched),
        })
        .boxed()
}

fn rule_scope<'a>(grammar: &Grammar<'a>) -> Syntax<'a, StrategyKind> {
    let scoped = name("the name of a rule")
        .then(after(Kind::Dot, &grammar.term))
        .map(|(name, label)| ScopedRule { name, label })
        .boxed();
    let inside = Cases::new()
        .on(Kind::Tilde, preceded(Kind::Tilde, &grammar.term).map(|names| RuleScope::Computed(Box::new(names))))
        .otherwise(commas(&scoped).map(RuleScope::Listed).boxed())
        .then(preceded(Kind::Colon, &grammar.strategy))
        .map(|(scope, body)| StrategyKind::RuleScope(scope, Box::new(body)));
    bracketed(Kind::ScopeOpen, inside.boxed())
}

/// `/R\`, `\R/` or `/R\Q/`.
pub fn merge_operator<'a>(term: &Syntax<'a, Term>) -> Syntax<'a, Merge> {
    let listed =
        when(|place| !matches!(place.kind(), Kind::Slash | Kind::Backslash), commas(&name("the name of a rule")));
    let names = Cases::new()
        .on(Kind::Tilde, preceded(Kind::Tilde, term).map(RuleNames::Computed))
        .otherwise(listed.map(|names| RuleNames::Listed(names.unwrap_or_default())).boxed());
    let united = names.clone().then_ignore(closing(Kind::Slash)).boxed();
    // In `a /R\ b /Q\ c`, only the space before it says that the second `/` does not end `/R\b/`.
    let also_unites: Guard = |place| {
        place.rule_names_then(Kind::Slash).is_some_and(|slash| {
            !(slash.token().after_space && slash.next().rule_names_then(Kind::Backslash).is_some())
        })
    };
    let intersection = names.map(Some).then_ignore(closing(Kind::Backslash)).then(when(also_unites, united.clone()));
    Cases::new()
        .on(Kind::Slash, enclosed(Kind::Slash, intersection.boxed()))
        .otherwise(enclosed(Kind::Backslash, united).map(|names| (None, Some(names))).boxed())
        .map_with(|(intersect, unite), matched| Merge { intersect, unite, span: span_of(matched) })
        .boxed()
}
