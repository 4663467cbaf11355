//! Definitions and scopes of dynamic rules.
//!
//! With `x` and `e` bound around it, `rules(R : Call(x, args) -> Let(args, e))` stores the instance `DR_3f…(e)` under
//! the key `Call(x, [DR_DUMMY])`. The instance's constructor stands for the rule's text, which becomes a private
//! definition. The linker, which knows every such site, then writes `R` as
//!
//! ```text
//! R = ?t@Call(x, _); lookup(Call(x, [DR_DUMMY])); fetch-elem(?i@DR_3f…(_); <text(|i)> t)
//! ```

use std::mem;

use fxhash::FxBuildHasher;
use indexmap::IndexSet;
use stratego_base::Span;
use stratego_core::{Build, Constructor, DefinitionId, Pattern, Position, RuleOperation, Strategy, Var};
use stratego_syntax::tree::Name;

use super::lowering::Lowering;
use crate::resolve::tree::{
    self as resolved, Body, DynamicAction, DynamicDefinition, DynamicLabel, DynamicOperation, PatternKind,
};
use crate::types::{self, Check};
use crate::unlinked::{Shape, Site, Steps, constructor, keeping_subject, sequence, string, tuple};

/// The text of a rule, lowered. The numbers are places in the list of its captures.
struct LoweredText {
    definition: DefinitionId,
    shape: Shape,
    /// For each variable of the shape, if it comes from the context.
    in_key: Vec<Option<usize>>,
    /// The other captures. Those in the key are not kept, since the subject has them.
    in_instance: Vec<usize>,
}

impl Lowering<'_> {
    pub fn dynamic_rule(&mut self, definition: &DynamicDefinition, span: Span) -> Strategy {
        let (rule, at) = (&definition.name.text, self.position(span));
        let operation = |operation, terms| Strategy::Rule { operation, rule: rule.clone(), terms, at };
        let mut steps = Steps::default();
        let label = definition.label.as_ref();
        let label = label.map(|(DynamicLabel::At(label) | DynamicLabel::Add(label))| self.build(label, &mut steps));
        // The scope that has just been labelled is the innermost, which needs no looking up.
        let scope = match &definition.label {
            Some(DynamicLabel::Add(_)) => {
                steps.push(operation(RuleOperation::Label, label.iter().cloned().collect()));
                None
            }
            _ => label.clone(),
        };
        let Some(action) = &definition.action else { return steps.finish() };
        let (key, instance) = self.key_and_instance(action, at, &mut steps);
        let (innermost, labelled) = match action.operation {
            DynamicOperation::Set => (RuleOperation::Set, RuleOperation::SetAt),
            DynamicOperation::Add => (RuleOperation::Add, RuleOperation::AddAt),
            DynamicOperation::Undefine => (RuleOperation::Undefine, RuleOperation::UndefineAt),
        };
        let write = if scope.is_some() { labelled } else { innermost };
        steps.push(operation(write, scope.into_iter().chain([key.clone()]).chain(instance).collect()));
        if let Some(dependencies) = &action.depends_on {
            let label = label.unwrap_or(Build::Appl(tuple(), Vec::new()));
            let terms = vec![string(rule), label, key, self.build(dependencies, &mut steps)];
            steps.push(self.standard("dr-add-dependencies", Vec::new(), terms, dependencies.span));
        }
        steps.finish()
    }

    fn key_and_instance(&mut self, action: &DynamicAction, at: Position, steps: &mut Steps) -> (Build, Option<Build>) {
        let values: Vec<Build> = action.captures.iter().map(|capture| self.build(&capture.value, steps)).collect();
        let fingerprint = match self.casts.at(types::Site::RuleText(&action.text)) {
            [Check::Fingerprint(of_casts)] => action.fingerprint ^ of_casts,
            _ => action.fingerprint,
        };
        let instance = constructor(format!("DR_{fingerprint:016x}"));
        let LoweredText { definition, shape, in_key, in_instance } = self.rule_text(action, &instance);
        let value = |variable: usize| values[in_key[variable].unwrap_or_default()].clone();
        // Stratego/XT builds `c#(..)` as part of the key, so the definition fails if `c` can be no constructor.
        for variable in shape.generic_constructors() {
            let application = Build::Generic(Box::new(value(variable)), Box::new(Build::List(Vec::new(), None)));
            steps.push(keeping_subject([Strategy::Build(application, at)]));
        }
        let key = shape.key(&value);
        if action.operation == DynamicOperation::Undefine {
            return (key, None);
        }
        let text = &action.text;
        let site = Site {
            rule: text.name.text.clone(),
            arities: (text.strategy_parameters.len() as u32, text.term_parameters.len() as u32),
            is_dependent: action.depends_on.is_some(),
            shape,
            instance: instance.clone(),
            captured: in_instance.len() as u32,
            text: definition,
            at: text.body.left_side().map_or(at, |left| self.position(left.span)),
        };
        self.current.code.sites.push(site);
        (key, Some(Build::Appl(instance, in_instance.into_iter().map(|index| values[index].clone()).collect())))
    }

    /// A private definition that takes an instance after the rule's own parameters, and applies it.
    fn rule_text(&mut self, action: &DynamicAction, instance: &Constructor) -> LoweredText {
        let text = &action.text;
        let outer_name = mem::replace(&mut self.current.name, text.name.text.clone());
        let was_rule = mem::replace(&mut self.current.is_rule, true);
        let mut parts = None;
        let definition = self.helper(text.name.text.clone(), |this| {
            this.clause_with(text, |this, clause, patterns| {
                let (argument, at) = (this.temporary(), clause.at);
                clause.term_params.push(argument);
                let (parameters, body) = (this.match_parameters(patterns), this.body(&text.body, &[]));

                let captured: Vec<Var> = action.captures.iter().map(|capture| this.var(capture.variable)).collect();
                let place = |var: Var| captured.iter().position(|&other| other == var);
                let (shape, originals) = Shape::of(first_pattern(&text.body, &body), |var| place(var).is_some());
                let kept: Vec<usize> = (0..captured.len()).filter(|&it| !originals.contains(&captured[it])).collect();
                let unpack =
                    Pattern::Appl(instance.clone(), kept.iter().map(|&it| Pattern::Var(captured[it])).collect());
                parts = Some((shape, originals.into_iter().map(place).collect(), kept));

                let unpack = keeping_subject([Strategy::Build(Build::Var(argument), at), Strategy::Match(unpack, at)]);
                let body = if matches!(text.body, Body::Predicate(_)) { keeping_subject([body]) } else { body };
                sequence([parameters, unpack, body])
            })
        });
        (self.current.name, self.current.is_rule) = (outer_name, was_rule);
        let (shape, in_key, in_instance) = parts.expect("a helper's body is lowered at once");
        LoweredText { definition, shape, in_key, in_instance }
    }

    /// `{| R, Q.label : body |}`
    pub fn rule_scope(
        &mut self,
        rules: &[(Name, Option<resolved::Build>)],
        body: &resolved::Strategy,
        span: Span,
    ) -> Strategy {
        let (mut steps, at) = (Steps::default(), self.position(span));
        for (name, label) in rules {
            if let Some(label) = label {
                let terms = vec![self.build(label, &mut steps)];
                steps.push(Strategy::Rule { operation: RuleOperation::Label, rule: name.text.clone(), terms, at });
            }
        }
        let inside = steps.before(self.strategy(body));
        let names: IndexSet<_, FxBuildHasher> = rules.iter().map(|(name, _)| &name.text).collect();
        let each = |operation| {
            sequence(names.iter().map(|&rule| Strategy::Rule { operation, rule: rule.clone(), terms: Vec::new(), at }))
        };
        let on_failure = sequence([each(RuleOperation::LeaveScope), Strategy::Fail(Position::default())]);
        sequence([
            each(RuleOperation::EnterScope),
            Strategy::guarded(inside, each(RuleOperation::LeaveScope), on_failure),
        ])
    }
}

/// The pattern that a lowered text begins with. `<s> p` begins with `s`, and so admits any term.
fn first_pattern<'l>(text: &Body, lowered: &'l Strategy) -> &'l Pattern {
    let mut first = text.left_side().filter(|left| !matches!(left.kind, PatternKind::After(..))).map(|_| lowered);
    loop {
        first = match first {
            Some(Strategy::Scope(_, body)) => Some(body),
            Some(Strategy::Seq(steps)) => steps.first(),
            Some(Strategy::Match(pattern, _)) => return pattern,
            _ => return &Pattern::Wildcard,
        };
    }
}
