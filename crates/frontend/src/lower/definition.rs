//! Definitions and rules, at the top level and in `let`.

use std::mem;

use fxhash::FxBuildHasher;
use indexmap::IndexMap;
use stratego_base::Span;
use stratego_core::{Build, Callee, Clause, Definition, DefinitionId, Local, Name, Strategy, Var};
use stratego_syntax::Dialect;

use super::lowering::{Current, Lowering};
use super::search::Continuation;
use crate::resolve::tree::{self as resolved, Body, LocalId, Match, PatternKind, TermParameter};
use crate::unlinked::{Code, Reference, keeping_subject, parameterless, scoped, sequence};

/// Term parameters that are patterns, each with the variable that receives the argument.
pub(super) type PatternParameters<'t> = [(Var, &'t Match)];

impl<'a> Lowering<'a> {
    pub fn definition(&mut self, definition: &'a resolved::Definition, dialect: Dialect) -> Code {
        let Some(clause) = &definition.clause else { return Code::default() };
        let (name, is_rule) = (clause.name.text.clone(), matches!(clause.body, Body::Rule(_)));
        self.current =
            Current { dialect, name, is_rule, local_names: &definition.locals.strategies, ..Current::default() };
        if self.debug_info {
            self.current.variable_names = &definition.locals.variables;
        }
        let clause = Some(self.clause(clause));
        Code { clause, ..mem::take(&mut self.current.code) }
    }

    fn clause(&mut self, clause: &resolved::Clause) -> Clause {
        self.clause_with(clause, |this, _, patterns| this.body(&clause.body, patterns))
    }

    /// Declares the clause's parameters and variables. `body` may add parameters.
    pub fn clause_with(
        &mut self,
        written: &resolved::Clause,
        body: impl FnOnce(&mut Self, &mut Clause, &PatternParameters) -> Strategy,
    ) -> Clause {
        let (mut clause, outer_names) = (self.empty_clause(written.name.span), self.current.numbering.names.len());
        clause.strategy_params.extend(written.strategy_parameters.iter().map(|&local| self.declare_strategy(local)));
        let mut patterns = Vec::new();
        for parameter in &written.term_parameters {
            clause.term_params.push(match parameter {
                TermParameter::Variable(variable) => self.declare(variable.id),
                TermParameter::Pattern(pattern) => {
                    let argument = self.temporary();
                    patterns.push((argument, pattern));
                    argument
                }
            });
        }
        let variables = self.declare_all(&written.variables);
        clause.body = scoped(variables, body(self, &mut clause, &patterns));
        clause.info = self.debug_info.then(|| self.clause_info(written, outer_names));
        clause
    }

    pub fn empty_clause(&self, span: Span) -> Clause {
        let at = self.position(span);
        Clause { strategy_params: Vec::new(), term_params: Vec::new(), body: Strategy::Id, at, info: None }
    }

    pub fn body(&mut self, body: &Body, patterns: &PatternParameters) -> Strategy {
        match body {
            Body::Rule(rule) => self.rule(rule, patterns),
            Body::Strategy(strategy) => sequence([self.match_parameters(patterns), self.strategy(strategy)]),
            Body::Predicate(pattern) => sequence([self.match_parameters(patterns), self.matching(pattern)]),
        }
    }

    /// The parameters that are patterns are matched after the left-hand side.
    pub fn rule(&mut self, rule: &resolved::Rule, patterns: &PatternParameters) -> Strategy {
        let mut sequence = Continuation::default();
        sequence.steps.temporaries = self.declare_all(&rule.temporaries);
        self.match_into(&rule.left, &mut sequence);
        sequence.push(self.match_parameters(patterns));
        rule.conditions.iter().for_each(|condition| sequence.push(self.strategy(condition)));
        self.build_into(&rule.right, &mut sequence.steps);
        self.finish(sequence)
    }

    pub fn match_parameters(&mut self, patterns: &PatternParameters) -> Strategy {
        let patterns = patterns.iter().filter(|(_, it)| !matches!(it.pattern.kind, PatternKind::Wildcard));
        sequence(patterns.map(|&(argument, matched)| {
            let argument = Strategy::Build(Build::Var(argument), self.position(matched.pattern.span));
            keeping_subject([argument, self.matching(matched)])
        }))
    }

    /// A private top-level definition, which sees none of the variables around it.
    pub fn helper(&mut self, name: Name, clause: impl FnOnce(&mut Self) -> Clause) -> DefinitionId {
        let outer = mem::take(&mut self.current.numbering);
        let mut clause = clause(self);
        clause.info.iter_mut().for_each(|info| std::sync::Arc::make_mut(info).is_dynamic = true);
        self.current.numbering = outer;
        let (strategy_arity, term_arity) = (clause.strategy_params.len() as u32, clause.term_params.len() as u32);
        self.refer(Reference::Helper(Definition { name, strategy_arity, term_arity, clauses: vec![clause] }))
    }

    /// `let definitions in body end`
    pub fn let_in(&mut self, definitions: &[(LocalId, resolved::Clause)], body: &resolved::Strategy) -> Strategy {
        let mut locals: IndexMap<LocalId, Local, FxBuildHasher> = IndexMap::default();
        for (id, clause) in definitions {
            let name = clause.name.text.clone();
            locals.entry(*id).or_insert_with(|| Local { var: self.declare_strategy(*id), name, clauses: Vec::new() });
        }
        definitions.iter().for_each(|(id, clause)| locals[id].clauses.push(self.clause(clause)));
        let body = self.strategy(body);
        if locals.is_empty() { body } else { Strategy::Let(locals.into_values().collect(), Box::new(body)) }
    }

    /// `rec x(body)` is `let x = body in x end`.
    pub fn rec(&mut self, id: LocalId, body: &resolved::Strategy) -> Strategy {
        let (var, name) = (self.declare_strategy(id), &self.current.local_names[id.index()]);
        let clause = Clause { body: self.strategy(body), ..self.empty_clause(name.span) };
        let call = parameterless(Callee::Var(var), clause.at);
        Strategy::Let(vec![Local { var, name: name.text.clone(), clauses: vec![clause] }], Box::new(call))
    }
}
