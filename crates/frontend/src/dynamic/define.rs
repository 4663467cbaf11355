//! `rules(..)`.

use stratego_core::{Build, DefinitionId, Pattern, RuleOperation, Strategy, Var};
use stratego_syntax::tree::{self, DynamicAction, DynamicDefinition, DynamicLabel, Name, Parameters, TermKind};

use super::fingerprint::fingerprint;
use super::shape::Shape;
use super::{Site, constructor, string};
use crate::interface::Signature;
use crate::lower::{Lowering, Steps, keeping_subject, sequence, tuple};
use crate::walk::{self, FreeVariables, Visitor};

/// The part of a definition that does not run until the rule is applied.
#[derive(Clone, Copy)]
pub(super) enum Text<'t> {
    Rule(&'t tree::Rule),
    /// Of a predicate or an undefinition.
    Pattern(&'t tree::Term),
}

/// A text, lowered. The numbers are places in the list of its context variables.
struct Lifted {
    definition: DefinitionId,
    instance: stratego_core::Constructor,
    shape: Shape,
    /// For each variable of the shape that comes from the context.
    in_key: Vec<Option<usize>>,
    /// The others. Those in the key are not kept, since the subject has them.
    captured: Vec<usize>,
}

impl Lowering<'_> {
    pub fn dynamic_rules(&mut self, definitions: &[DynamicDefinition]) -> Strategy {
        sequence(definitions.iter().map(|definition| self.dynamic_definition(definition)))
    }

    fn dynamic_definition(&mut self, definition: &DynamicDefinition) -> Strategy {
        let at = self.position(definition.span);
        let operation = |operation, terms| Strategy::Rule { operation, rule: definition.name.text.clone(), terms, at };
        let mut steps = Steps::default();
        let label = definition
            .label
            .as_ref()
            .map(|(DynamicLabel::At(label) | DynamicLabel::Add(label))| self.build(label, &mut steps));
        // The scope that has just been labelled is the innermost, which needs no looking up.
        let scope = match &definition.label {
            Some(DynamicLabel::Add(_)) => {
                steps.push(operation(RuleOperation::Label, label.iter().cloned().collect()));
                None
            }
            _ => label.clone(),
        };
        let Some(action) = &definition.action else { return steps.finish() };
        let (key, instance) = self.key_and_instance(definition, action, &mut steps);
        let (innermost, labelled) = match action {
            DynamicAction::Undefine(_) => (RuleOperation::Undefine, RuleOperation::UndefineAt),
            DynamicAction::Add(_) | DynamicAction::AddValue(_) => (RuleOperation::Add, RuleOperation::AddAt),
            _ => (RuleOperation::Set, RuleOperation::SetAt),
        };
        let write = if scope.is_some() { labelled } else { innermost };
        steps.push(operation(write, scope.into_iter().chain([key.clone()]).chain(instance).collect()));
        if let DynamicAction::Set { depends_on: Some(dependencies), .. } = action {
            let label = label.unwrap_or(Build::Appl(tuple(), Vec::new()));
            let terms = vec![string(&definition.name.text), label, key, self.build(dependencies, &mut steps)];
            steps.push(self.standard("dr-add-dependencies", Vec::new(), terms, dependencies.span));
        }
        steps.finish()
    }

    fn key_and_instance(
        &mut self,
        definition: &DynamicDefinition,
        action: &DynamicAction,
        steps: &mut Steps,
    ) -> (Build, Option<Build>) {
        let constant_rule;
        let (text, context, values) = match action {
            DynamicAction::Set { rule, .. } | DynamicAction::Add(rule) => self.capture(definition, Text::Rule(rule)),
            DynamicAction::Undefine(left) | DynamicAction::Predicate(left) => {
                self.capture(definition, Text::Pattern(left))
            }
            DynamicAction::SetValue(value) | DynamicAction::AddValue(value) => {
                let (name, span) = (Name::new("the value", value.span), definition.span);
                let [left, right] =
                    [TermKind::Wildcard, TermKind::Var(name.clone())].map(|it| tree::Term::new(it, span));
                constant_rule = tree::Rule { left, right, conditions: Vec::new(), span };
                (Text::Rule(&constant_rule), vec![name], vec![self.build(value, steps)])
            }
        };
        let Lifted { definition: lifted, instance, shape, in_key, captured } = self.lift(definition, text, &context);
        let key = shape.key(&|variable| values[in_key[variable].unwrap_or_default()].clone());
        if matches!(action, DynamicAction::Undefine(_)) {
            return (key, None);
        }
        self.sites.push(Site {
            rule: definition.name.text.clone(),
            arities: Signature::of(&definition.name, &definition.parameters).arities(),
            is_dependent: matches!(action, DynamicAction::Set { depends_on: Some(_), .. }),
            shape,
            instance: instance.clone(),
            captured: captured.len() as u32,
            text: lifted,
            at: self.position(text.left().span),
        });
        (key, Some(Build::Appl(instance, captured.into_iter().map(|index| values[index].clone()).collect())))
    }

    /// The text's context variables, and their values.
    fn capture<'t>(&mut self, definition: &DynamicDefinition, text: Text<'t>) -> (Text<'t>, Vec<Name>, Vec<Build>) {
        let mut found = FreeVariables::default();
        text.visit(&definition.parameters, &mut found);
        let is_parameter = |name: &Name| {
            definition
                .parameters
                .terms
                .iter()
                .any(|it| matches!(&it.pattern.kind, TermKind::Var(own) if own.text == name.text))
        };
        let context: Vec<Name> =
            found.names().filter(|it| self.is_context_variable(&it.text) && !is_parameter(it)).cloned().collect();
        let values = context.iter().map(|name| Build::Var(self.capture_variable(name))).collect();
        (text, context, values)
    }

    fn lift(&mut self, definition: &DynamicDefinition, text: Text, context: &[Name]) -> Lifted {
        let parameters = &definition.parameters;
        let instance = constructor(format!("DR_{:016x}", fingerprint(self, parameters, text, context)));
        let mut own = FreeVariables::default();
        own.skip_dynamic = true;
        text.visit(parameters, &mut own);
        let nested_context: Vec<Name> = own.names().chain(context).cloned().collect();
        let mut parts = None;
        let lifted = self.dynamic_helper(definition, &nested_context, |this, clause| {
            let argument = this.new_var();
            clause.term_params.push(argument);
            let variables: Vec<Var> = context.iter().map(|name| this.receive_variable(name)).collect();
            let (body, left) = match text {
                Text::Rule(rule) => with_left_side(this.rule(rule), &rule.left),
                Text::Pattern(pattern) => {
                    let (test, left) = with_left_side(this.matching(pattern), pattern);
                    // Nothing could use its variables, so their names only say what stands there.
                    for name in own.names() {
                        this.excuse_variable(name);
                    }
                    (keeping_subject([test]), left)
                }
            };
            let place = |var: Var| variables.iter().position(|&other| other == var);
            let (shape, originals) = Shape::of(&left, |var| place(var).is_some());
            let captured: Vec<usize> = (0..variables.len()).filter(|&it| !originals.contains(&variables[it])).collect();
            let unpack =
                Pattern::Appl(instance.clone(), captured.iter().map(|&it| Pattern::Var(variables[it])).collect());
            parts = Some((shape, originals.into_iter().map(place).collect(), captured));
            let at = clause.at;
            sequence([keeping_subject([Strategy::Build(Build::Var(argument), at), Strategy::Match(unpack, at)]), body])
        });
        let (shape, in_key, captured) = parts.expect("a helper's body is lowered at once");
        Lifted { definition: lifted, instance, shape, in_key, captured }
    }
}

impl<'t> Text<'t> {
    /// Together with the rule's term parameters.
    pub fn visit(self, parameters: &'t Parameters, visitor: &mut impl Visitor<'t>) {
        parameters.terms.iter().for_each(|parameter| visitor.term(&parameter.pattern));
        match self {
            Text::Rule(rule) => walk::rule(visitor, rule),
            Text::Pattern(pattern) => visitor.term(pattern),
        }
    }

    fn left(self) -> &'t tree::Term {
        match self {
            Text::Rule(rule) => &rule.left,
            Text::Pattern(pattern) => pattern,
        }
    }
}

/// A lowered rule or match, and the pattern that it begins with. `<s> p` begins with `s`, and so admits any term.
fn with_left_side(lowered: Strategy, left: &tree::Term) -> (Strategy, Pattern) {
    let mut first = Some(&lowered).filter(|_| !matches!(left.kind, TermKind::Apply(..)));
    let pattern = loop {
        first = match first {
            Some(Strategy::Scope(_, body)) => Some(body),
            Some(Strategy::Seq(steps)) => steps.first(),
            Some(Strategy::Match(pattern, _)) => break pattern.clone(),
            _ => break Pattern::Wildcard,
        };
    };
    (lowered, pattern)
}
