//! Definitions, at the top level and in `let`, and the scopes of variables.

use std::mem;
use std::sync::Arc;

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexMap;
use stratego_base::Diagnostic;
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self as syntax, DefinitionBody, Name, TermKind, Text};
use stratego_syntax::visit::Visitor;

use super::free_variables::FreeVariables;
use super::resolver::{Current, Resolver};
use super::scopes::LocalStrategy;
use super::tree::{
    Arguments, Body, Clause, Definition, LocalId, PatternKind, StrategyKind, TermParameter, VarId, Variable,
};
use crate::codes;
use crate::interface::{DefinitionHeader, Function, Role, Signature};

impl Resolver<'_> {
    pub fn top_level(&mut self, definition: &syntax::Definition, header: &DefinitionHeader) -> Definition {
        let own = self.view.strategy(&header.signature);
        self.occurs(definition.name.span, own.and_then(|own| self.view.declared_at(&own)));
        let clause = (header.role != Role::External).then(|| {
            let free = FreeVariables::implicitly_declared(|found| found.definition(definition));
            self.clause(&definition.name, &definition.parameters, free.names(), |this, strategies, terms| {
                if header.role != Role::Alternative {
                    let terms = terms.iter_mut().map(|parameter| this.name_parameter(parameter)).collect();
                    this.current.scopes.proceed = Some((strategies.into(), terms));
                }
                this.body(definition)
            })
        });
        let Current { scopes, problems, .. } = mem::take(&mut self.current);
        Definition { clause, locals: scopes.locals, problems, span: definition.span }
    }

    /// The variable that holds an argument, so that `proceed` can pass it on. A pattern `p` becomes `x@p`.
    fn name_parameter(&mut self, parameter: &mut TermParameter) -> VarId {
        match parameter {
            TermParameter::Variable(variable) => variable.id,
            TermParameter::Pattern(matched) => {
                let span = matched.pattern.span;
                let id = self.current.scopes.add_undeclared(&Name::new("_the argument", span));
                let pattern = mem::replace(&mut matched.pattern, PatternKind::Wildcard.at(span));
                matched.pattern.kind = PatternKind::As(Variable { id, span }, Box::new(pattern));
                id
            }
        }
    }

    /// A clause that declares its parameters, the variables in those that are patterns, and `variables`.
    pub fn clause<'n>(
        &mut self,
        name: &Name,
        parameters: &'n syntax::Parameters,
        variables: impl IntoIterator<Item = &'n Name>,
        body: impl FnOnce(&mut Self, &[LocalId], &mut [TermParameter]) -> Body,
    ) -> Clause {
        self.check_parameter_count(parameters.strategies.len().max(parameters.terms.len()), name.span);
        let mut in_patterns = FreeVariables::default();
        let patterns = parameters.terms.iter().map(|parameter| &parameter.pattern);
        patterns.filter(|pattern| !matches!(pattern.kind, TermKind::Var(_))).for_each(|it| in_patterns.term(it));
        self.open_scope(variables);
        self.declare_variables(in_patterns.names());

        let strategy_parameters: Vec<LocalId> =
            parameters.strategies.iter().map(|parameter| self.strategy_parameter(parameter)).collect();
        // All the plain parameters are declared first, since a pattern may mention a later one.
        self.current.scopes.open();
        let plain: Vec<Option<Variable>> =
            parameters.terms.iter().map(|it| self.plain_parameter(&it.pattern)).collect();
        let term_parameters = parameters.terms.iter().zip(plain).map(|(parameter, plain)| match plain {
            Some(variable) => TermParameter::Variable(variable),
            None => TermParameter::Pattern(self.matched(&parameter.pattern)),
        });
        let mut term_parameters: Vec<TermParameter> = term_parameters.collect();

        let body = body(self, &strategy_parameters, &mut term_parameters);
        self.current.scopes.close();
        parameters.strategies.iter().for_each(|parameter| self.current.scopes.undeclare_strategy(&parameter.name.text));
        let variables = self.current.scopes.close();
        Clause { name: name.clone(), strategy_parameters, term_parameters, variables, body, declared: None }
    }

    fn strategy_parameter(&mut self, parameter: &syntax::StrategyParameter) -> LocalId {
        let declared = parameter.declared_type.as_ref().filter(|it| !matches!(it.kind, syntax::TypeKind::Dynamic));
        let arities = declared.map(syntax::Type::arities).map(|(strategies, terms)| (strategies as u32, terms as u32));
        let local = LocalStrategy { is_parameter: true, ..self.local_strategy(&parameter.name, arities) };
        self.current.scopes.declare_strategy(&parameter.name.text, vec![local]);
        local.id
    }

    /// `None` for a pattern, a constructor without its `()`, or a name that an earlier parameter has.
    fn plain_parameter(&mut self, pattern: &syntax::Term) -> Option<Variable> {
        let TermKind::Var(name) = &pattern.kind else { return None };
        let id = self.declare_variable(name)?;
        self.current.scopes.facts(id).is_matched = true;
        Some(Variable { id, span: name.span })
    }

    fn body(&mut self, definition: &syntax::Definition) -> Body {
        match &definition.body {
            DefinitionBody::Rule(rule) => Body::Rule(self.rule(rule)),
            DefinitionBody::Strategy(body) => Body::Strategy(self.strategy(body)),
            DefinitionBody::External(_) => {
                self.report(
                    Diagnostic::error(&codes::UNIMPLEMENTED, "a definition in a `let` cannot be external")
                        .label(definition.name.span, "this has no body")
                        .help("declare it at the top level"),
                );
                Body::Strategy(StrategyKind::Error(Arguments::default()).at(definition.span))
            }
        }
    }

    /// `let definitions in body end`
    pub fn let_in(
        &mut self,
        definitions: &[syntax::Definition],
        declarations: &[syntax::TypeDeclaration],
        body: &syntax::Strategy,
    ) -> StrategyKind {
        let mut by_name: IndexMap<&Text, Vec<LocalStrategy>, FxBuildHasher> = IndexMap::default();
        let mut ids = Vec::new();
        for syntax::Definition { name, parameters, .. } in definitions {
            let arities = Some(Signature::of(name, parameters).arities());
            let meanings = by_name.entry(&name.text).or_default();
            let known = meanings.iter().find(|meaning| meaning.arities == arities).copied();
            let local = known.unwrap_or_else(|| self.local_strategy(name, arities));
            match known {
                Some(_) => self.local_occurs(name, local.id),
                None => meanings.push(local),
            }
            ids.push(local.id);
        }
        by_name.iter().for_each(|(name, meanings)| self.current.scopes.declare_strategy(name, meanings.clone()));
        let declare =
            |it: &syntax::TypeDeclaration| (Signature::declared_by(it), (Arc::new(Function::of(it)), it.span));
        let types: FxHashMap<_, _> = declarations.iter().rev().map(declare).collect();
        let clauses = ids.into_iter().zip(definitions).map(|(id, definition)| {
            let clause = self.clause(&definition.name, &definition.parameters, [], |this, _, _| this.body(definition));
            (id, Clause { declared: types.get(&clause.signature()).cloned(), ..clause })
        });
        let (clauses, body) = (clauses.collect(), self.strategy(body));
        by_name.keys().for_each(|name| self.current.scopes.undeclare_strategy(name));
        StrategyKind::Let(clauses, Box::new(body))
    }

    /// `rec name(body)`
    pub fn rec(&mut self, name: &Name, body: &syntax::Strategy) -> StrategyKind {
        let local = self.local_strategy(name, Some((0, 0)));
        self.current.scopes.declare_strategy(&name.text, vec![local]);
        let body = self.strategy(body);
        self.current.scopes.undeclare_strategy(&name.text);
        StrategyKind::Rec(local.id, Box::new(body))
    }

    fn local_strategy(&mut self, name: &Name, arities: Option<(u32, u32)>) -> LocalStrategy {
        self.occurs(name.span, Some(name.span));
        LocalStrategy { id: self.current.scopes.new_strategy(name), arities, is_parameter: false }
    }

    pub fn local_occurs(&mut self, name: &Name, local: LocalId) {
        self.occurs(name.span, Some(self.current.scopes.strategy_name(local).span));
    }

    /// Resolves something in a new scope of these names, and gives the scope's variables with it.
    pub fn scoped<'n, T>(
        &mut self,
        names: impl IntoIterator<Item = &'n Name>,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<VarId>, T) {
        self.open_scope(names);
        let resolved = resolve(self);
        (self.current.scopes.close(), resolved)
    }

    fn open_scope<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        self.current.scopes.open();
        self.declare_variables(names);
    }

    fn declare_variables<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        names.into_iter().for_each(|name| _ = self.declare_variable(name));
    }

    /// Adds a variable to the innermost scope, unless that has it already or the name means a constructor.
    fn declare_variable(&mut self, name: &Name) -> Option<VarId> {
        if self.current.scopes.is_in_innermost_scope(&name.text) || self.is_constant(&name.text) {
            return None;
        }
        self.occurs(name.span, Some(name.span));
        Some(self.current.scopes.declare(name))
    }

    pub fn variable(&mut self, name: &Name) -> Variable {
        let scopes = &mut self.current.scopes;
        let id = scopes.variable(&name.text).unwrap_or_else(|| scopes.add_undeclared(name));
        let declaration = scopes.locals.variables[id.index()].span;
        self.occurs(name.span, Some(declaration));
        Variable { id, span: name.span }
    }

    /// Whether a bare name means a constructor or an overlay. In Stratego 2 it is always a variable.
    pub fn is_constant(&self, name: &str) -> bool {
        self.current.scopes.variable(name).is_none()
            && self.view.dialect != Dialect::Stratego2
            && self.view.constant(name).is_some()
    }
}
