//! Definitions, at the top level and in `let`.

use std::mem;

use fxhash::{FxBuildHasher, FxHashMap, FxHashSet};
use indexmap::IndexMap;
use stratego_base::{Diagnostic, Span};
use stratego_core::{Build, Clause, Definition, DefinitionId, Local, Name, Strategy, StrategyVar, Var};
use stratego_syntax::tree::{self, DefinitionBody, TermKind, Text};

use super::flow::{Binding, Mark};
use super::steps::keeping_subject;
use super::variables::Variables;
use super::{Lowering, Steps};
use crate::codes;
use crate::interface::{DefinitionHeader, Role, Signature};
use crate::library::{Code, Reference};
use crate::limits::MAX_PARAMETERS;
use crate::walk::{FreeVariables, Visitor};

/// The top-level definition or overlay that is being lowered.
#[derive(Default)]
pub(super) struct Enclosing {
    pub name: Name,
    pub is_rule: bool,
    has_dynamic_rules: bool,
    /// The strategy parameters and local definitions around the dynamic rules that are being lowered.
    pub out_of_reach: Vec<tree::Name>,
    pub references: Vec<Reference>,
    pub named: FxHashMap<Signature, DefinitionId>,
    pub warnings: Vec<Diagnostic>,
    pub has_errors: bool,
    pub has_gaps: bool,
}

/// The names in scope within one top-level clause.
#[derive(Default)]
pub(super) struct Environment {
    pub variables: Variables,
    pub strategies: LocalStrategies,
    /// The free variables of the definition, leaving aside its `rules(..)`.
    pub outside_dynamic_rules: FxHashSet<Text>,
    /// In `extend` and `override`, the parameters that `proceed` passes on.
    pub proceed: Option<(Vec<StrategyVar>, Vec<Var>)>,
    /// For each `e[q]` in a right-hand side, the variable that holds its value.
    pub filled_contexts: FxHashMap<Span, Var>,
    pub in_overlay: bool,
}

#[derive(Default)]
pub(super) struct LocalStrategies {
    /// For each name, the scopes that declare it, innermost last, and in each its meanings of different arities.
    by_name: FxHashMap<Text, Vec<Vec<LocalStrategy>>>,
    count: u32,
    /// The definitions that are being lowered, so that a call of one is recursive: where each started, and within
    /// how many scopes.
    pub open: FxHashMap<StrategyVar, (Mark, usize)>,
    /// A variable from outside that each finished definition binds.
    pub binding: FxHashMap<StrategyVar, (Var, Span)>,
}

#[derive(Clone, Copy)]
pub(super) struct LocalStrategy {
    pub var: StrategyVar,
    pub declared_at: Span,
    /// `None` for a parameter without a type.
    pub arities: Option<(u32, u32)>,
    pub is_parameter: bool,
}

/// Term parameters that are patterns, each with the variable that receives the argument.
pub(super) type PatternParameters<'t> = [(Var, &'t tree::Term)];

impl LocalStrategies {
    pub fn find(&self, name: &str) -> &[LocalStrategy] {
        self.by_name.get(name).and_then(|scopes| scopes.last()).map_or(&[], Vec::as_slice)
    }

    pub fn contains(&self, name: &str) -> bool {
        !self.find(name).is_empty()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.iter().filter(|(_, scopes)| !scopes.is_empty()).map(|(name, _)| &**name)
    }

    fn declare(&mut self, name: &Text, meanings: Vec<LocalStrategy>) {
        self.by_name.entry(name.clone()).or_default().push(meanings);
    }

    fn undeclare(&mut self, name: &str) {
        self.by_name.get_mut(name).and_then(Vec::pop);
    }
}

impl Lowering<'_> {
    pub(super) fn definition(&mut self, definition: &tree::Definition, header: &DefinitionHeader) -> Code {
        let is_rule = matches!(definition.body, DefinitionBody::Rule(_));
        let (name, has_dynamic_rules) = (definition.name.text.clone(), !header.dynamic.is_empty());
        self.enclosing = Enclosing { name, is_rule, has_dynamic_rules, ..Enclosing::default() };
        self.environment = Environment::default();
        let own = self.view.strategies(&definition.name.text).find(|it| it.arities == header.signature.arities());
        self.occurs(definition.name.span, own.and_then(|own| self.view.declared_at(&own)));
        self.environment.outside_dynamic_rules = self.variables_outside_dynamic_rules(|it| it.definition(definition));
        let clause = (header.role != Role::External).then(|| {
            self.top_level_clause(&definition.parameters, definition.name.span, |this, clause, patterns| {
                if header.role != Role::Alternative {
                    this.environment.proceed = Some((clause.strategy_params.clone(), clause.term_params.clone()));
                }
                this.body(definition, patterns)
            })
        });
        self.end_enclosing();
        Code { clause, references: mem::take(&mut self.enclosing.references), sites: mem::take(&mut self.sites) }
    }

    pub(super) fn variables_outside_dynamic_rules<'t>(
        &self,
        visit: impl FnOnce(&mut FreeVariables<'t>),
    ) -> FxHashSet<Text> {
        let mut found = FreeVariables::default();
        found.skip_dynamic = true;
        if self.enclosing.has_dynamic_rules {
            visit(&mut found);
        }
        found.names().map(|name| name.text.clone()).collect()
    }

    pub(super) fn end_enclosing(&mut self) {
        self.single_uses.end_definition(self.enclosing.has_errors);
        if !self.enclosing.has_errors {
            self.diagnostics.append(&mut self.enclosing.warnings);
        }
    }

    /// A private top-level definition, which sees none of the variables and local strategies around it. The names
    /// in `context` count as context variables for dynamic rules in it. `body` may add parameters to the clause.
    pub fn helper(
        &mut self,
        name: impl Into<Name>,
        parameters: &tree::Parameters,
        context: &[tree::Name],
        span: Span,
        body: impl FnOnce(&mut Self, &mut Clause) -> Strategy,
    ) -> DefinitionId {
        let outside_dynamic_rules = context.iter().map(|name| name.text.clone()).collect();
        let outer =
            mem::replace(&mut self.environment, Environment { outside_dynamic_rules, ..Environment::default() });
        let clause = self.top_level_clause(parameters, span, |this, clause, patterns| {
            let mut steps = Steps::default();
            this.match_parameters(patterns, &mut steps);
            steps.before(body(this, clause))
        });
        self.environment = outer;
        let (strategy_arity, term_arity) = (clause.strategy_params.len() as u32, clause.term_params.len() as u32);
        self.refer(Reference::Helper(Definition {
            name: name.into(),
            strategy_arity,
            term_arity,
            clauses: vec![clause],
        }))
    }

    /// A strategy variable that no name means. The caller declares it.
    pub fn new_strategy_var(&mut self) -> StrategyVar {
        self.environment.strategies.count += 1;
        StrategyVar(self.environment.strategies.count - 1)
    }

    fn top_level_clause(
        &mut self,
        parameters: &tree::Parameters,
        span: Span,
        body: impl FnOnce(&mut Self, &mut Clause, &PatternParameters) -> Strategy,
    ) -> Clause {
        let mut clause = self.empty_clause(span);
        clause.body = self.with_free_variables(|this| this.with_parameters(parameters, span, &mut clause, body));
        clause
    }

    fn local_clause(&mut self, definition: &tree::Definition) -> Clause {
        let mut clause = self.empty_clause(definition.name.span);
        let mut own = FreeVariables::default();
        let patterns = definition.parameters.terms.iter().map(|parameter| &parameter.pattern);
        patterns.filter(|pattern| !matches!(pattern.kind, TermKind::Var(_))).for_each(|pattern| own.term(pattern));
        clause.body = self.with_variables(own.names(), |this| {
            let body = |this: &mut Self, _: &mut Clause, patterns: &PatternParameters| this.body(definition, patterns);
            this.with_parameters(&definition.parameters, definition.name.span, &mut clause, body)
        });
        clause
    }

    fn empty_clause(&self, span: Span) -> Clause {
        Clause { strategy_params: Vec::new(), term_params: Vec::new(), body: Strategy::Id, at: self.position(span) }
    }

    fn with_parameters(
        &mut self,
        parameters: &tree::Parameters,
        span: Span,
        clause: &mut Clause,
        body: impl FnOnce(&mut Self, &mut Clause, &PatternParameters) -> Strategy,
    ) -> Strategy {
        self.check_parameter_count(parameters.strategies.len().max(parameters.terms.len()), span);
        for tree::StrategyParameter { name, declared_type } in &parameters.strategies {
            let arities = declared_type.as_ref().filter(|it| !matches!(it.kind, tree::TypeKind::Dynamic));
            let arities = arities.map(tree::Type::arities).map(|(strategies, terms)| (strategies as u32, terms as u32));
            let parameter = LocalStrategy { is_parameter: true, ..self.local_strategy(name, arities) };
            self.environment.strategies.declare(&name.text, vec![parameter]);
            clause.strategy_params.push(parameter.var);
        }
        self.open_scope([]);
        let mut patterns = Vec::new();
        for tree::TermParameter { pattern, .. } in &parameters.terms {
            clause.term_params.push(match &pattern.kind {
                TermKind::Var(name) if self.is_new_parameter(name) => self.declare_parameter(name),
                _ => {
                    let var = self.new_var();
                    patterns.push((var, pattern));
                    var
                }
            });
        }
        let body = body(self, clause, &patterns);
        self.close_scope();
        parameters.strategies.iter().for_each(|parameter| self.environment.strategies.undeclare(&parameter.name.text));
        body
    }

    fn is_new_parameter(&self, name: &tree::Name) -> bool {
        !self.environment.variables.is_in_innermost_scope(&name.text) && !self.is_constant(&name.text)
    }

    pub(super) fn check_parameter_count(&mut self, count: usize, span: Span) {
        if count > MAX_PARAMETERS as usize {
            self.report(
                Diagnostic::error(&codes::TOO_LARGE, format!("there are more than {MAX_PARAMETERS} parameters"))
                    .label(span, format!("this has {count}"))
                    .help("pass the terms in a list or a tuple"),
            );
        }
    }

    fn local_strategy(&mut self, name: &tree::Name, arities: Option<(u32, u32)>) -> LocalStrategy {
        self.occurs(name.span, Some(name.span));
        LocalStrategy { var: self.new_strategy_var(), declared_at: name.span, arities, is_parameter: false }
    }

    fn body(&mut self, definition: &tree::Definition, patterns: &PatternParameters) -> Strategy {
        match &definition.body {
            DefinitionBody::Rule(rule) => self.rule_with_parameters(rule, patterns),
            DefinitionBody::Strategy(body) => {
                let mut steps = Steps::default();
                self.match_parameters(patterns, &mut steps);
                steps.before(self.strategy(body))
            }
            DefinitionBody::External(_) => {
                self.report(
                    Diagnostic::error(&codes::UNIMPLEMENTED, "a definition in a `let` cannot be external")
                        .label(definition.name.span, "this has no body")
                        .help("declare it at the top level"),
                );
                Strategy::Id
            }
        }
    }

    pub(super) fn match_parameters(&mut self, patterns: &PatternParameters, steps: &mut Steps) {
        for &(argument, pattern) in patterns.iter().filter(|(_, pattern)| !matches!(pattern.kind, TermKind::Wildcard)) {
            let argument = Strategy::Build(Build::Var(argument), self.position(pattern.span));
            steps.push(keeping_subject([argument, self.matching(pattern)]));
        }
    }

    /// `let definitions in body end`
    pub(super) fn locals(&mut self, definitions: &[tree::Definition], body: &tree::Strategy) -> Strategy {
        let mut by_name: IndexMap<&Text, Vec<LocalStrategy>, FxBuildHasher> = IndexMap::default();
        let mut locals: IndexMap<StrategyVar, Local, FxBuildHasher> = IndexMap::default();
        let mut vars = Vec::new();
        for tree::Definition { name, parameters, .. } in definitions {
            let arities = Some(Signature::of(name, parameters).arities());
            let meanings = by_name.entry(&name.text).or_default();
            let meaning = meanings.iter().find(|meaning| meaning.arities == arities).copied().unwrap_or_else(|| {
                meanings.push(self.local_strategy(name, arities));
                meanings[meanings.len() - 1]
            });
            vars.push(meaning.var);
        }
        by_name.iter().for_each(|(name, meanings)| self.environment.strategies.declare(name, meanings.clone()));
        for (definition, var) in definitions.iter().zip(vars) {
            let clause = self.recursive(var, |this| this.local_clause(definition));
            let new = || Local { var, name: definition.name.text.clone(), clauses: Vec::new() };
            locals.entry(var).or_insert_with(new).clauses.push(clause);
        }
        let body = self.strategy(body);
        by_name.keys().for_each(|name| self.environment.strategies.undeclare(name));
        if locals.is_empty() { body } else { Strategy::Let(locals.into_values().collect(), Box::new(body)) }
    }

    /// `rec name(body)`
    pub(super) fn rec(&mut self, name: &tree::Name, body: &tree::Strategy) -> Strategy {
        let meaning = self.local_strategy(name, Some((0, 0)));
        self.environment.strategies.declare(&name.text, vec![meaning]);
        let clause =
            Clause { body: self.recursive(meaning.var, |this| this.strategy(body)), ..self.empty_clause(name.span) };
        self.environment.strategies.undeclare(&name.text);
        let call = super::call::parameterless(stratego_core::Callee::Var(meaning.var), clause.at);
        let local = Local { var: meaning.var, name: name.text.clone(), clauses: vec![clause] };
        Strategy::Let(vec![local], Box::new(call))
    }

    fn recursive<T>(&mut self, var: StrategyVar, lower: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.environment.variables.flow.mark();
        self.environment.strategies.open.insert(var, (mark, self.environment.variables.scope_count()));
        let lowered = self.postponed(lower);
        let Environment { variables, strategies, .. } = &mut self.environment;
        strategies.open.remove(&var);
        let bound: Vec<(Var, Span)> = variables.flow.bound_since(mark).collect();
        strategies.binding.extend(bound.first().map(|&binding| (var, binding)));
        // A branch that does not bind a variable may recurse to one that does.
        for (bound, at) in bound {
            if matches!(variables.flow.binding(bound), Binding::Maybe(_)) {
                variables.flow.set(bound, Binding::Bound(at));
            }
        }
        lowered
    }

    /// Lowers something that runs at another time than it stands at, any number of times.
    pub(super) fn postponed<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.environment.variables.flow.mark();
        self.environment.variables.closure_depth += 1;
        let lowered = lower(self);
        self.environment.variables.closure_depth -= 1;
        self.environment.variables.flow.revive(mark);
        lowered
    }
}
