//! Type tests, casts and proxies: those that the program writes, and those that the checker asks for.
//!
//! ```text
//! is(T)    becomes   has-type(|T)
//! cast(T)  becomes   has-type(|T) <+ prim("fail-with", |<describe-failed-cast(|T)>)
//! ```

use stratego_base::Span;
use stratego_core::{Build, Callee, Clause, Intrinsic, Local, Pattern, Strategy};

use super::lowering::Lowering;
use crate::interface::Type;
use crate::types::{Check, Proxy, Site, type_term};
use crate::unlinked::{Steps, parameterless, scoped, sequence, string};

impl Lowering<'_> {
    /// The checks at a site, as one strategy that keeps its subject.
    pub fn checks(&mut self, site: Site, span: Span) -> Option<Strategy> {
        let checks = Some(self.casts.at(site)).filter(|checks| !checks.is_empty())?;
        Some(sequence(checks.iter().filter_map(|check| match check {
            Check::Cast(wanted, span) => Some(self.cast(wanted, *span)),
            Check::Guard(wanted) => Some(self.type_test(wanted, span)),
            Check::Proxy(..) | Check::Fingerprint(_) => None,
        })))
    }

    pub fn type_test(&mut self, wanted: &Type, span: Span) -> Strategy {
        if wanted.testable() == Type::Dynamic {
            return Strategy::Id;
        }
        let terms = vec![self.type_constant(wanted)];
        let test = self.standard("has-type", Vec::new(), terms, span);
        // So that a trace blames what the user wrote.
        Strategy::guarded(test, Strategy::Id, Strategy::Fail(self.position(span)))
    }

    pub fn cast(&mut self, wanted: &Type, span: Span) -> Strategy {
        if wanted.testable() == Type::Dynamic {
            return Strategy::Id;
        }
        let (at, message, constant) = (self.position(span), self.temporary(), self.type_constant(wanted));
        let headline = self.in_definition(&format!("cast to `{wanted}` failed"));
        let test = self.type_test(wanted, span);
        let describe = self.standard("describe-failed-cast", Vec::new(), vec![constant, string(&headline)], span);
        let abort = Strategy::Intrinsic {
            which: Intrinsic::FailWith,
            strategies: Vec::new(),
            terms: vec![Build::Var(message)],
            at,
        };
        let describe = Strategy::Where(Box::new(sequence([describe, Strategy::Match(Pattern::Var(message), at)])));
        Strategy::left_choice(vec![test, scoped(vec![message], sequence([describe, abort]))])
    }

    fn type_constant(&mut self, wanted: &Type) -> Build {
        Build::Data(self.type_terms.entry(wanted.clone()).or_insert_with(|| type_term(wanted)).clone())
    }

    /// Adds a local definition that casts around the strategy that `passed` names, and names that instead.
    pub fn proxied(&mut self, passed: Strategy, proxy: &Proxy, span: Span, locals: &mut Vec<Local>) -> Strategy {
        let Strategy::Call { callee, at, .. } = passed else { return passed };
        let mut clause = self.empty_clause(span);
        clause.strategy_params.extend(proxy.strategies.iter().map(|_| self.temporary_strategy()));
        clause.term_params.extend(proxy.terms.iter().map(|_| self.temporary()));

        let (mut steps, mut inner) = (Steps::default(), Vec::new());
        proxy.input.iter().for_each(|wanted| steps.push(self.cast(wanted, span)));
        for (&parameter, wanted) in clause.term_params.iter().zip(&proxy.terms) {
            let Some(wanted) = wanted else { continue };
            let argument = Strategy::Build(Build::Var(parameter), at);
            steps.push(Strategy::Where(Box::new(sequence([argument, self.cast(wanted, span)]))));
        }
        let strategies = clause.strategy_params.iter().zip(&proxy.strategies).map(|(&parameter, proxy)| {
            let passed = parameterless(Callee::Var(parameter), at);
            proxy.iter().fold(passed, |passed, proxy| self.proxied(passed, proxy, span, &mut inner))
        });
        let terms = clause.term_params.iter().copied().map(Build::Var).collect();
        let call = Strategy::Call { callee, strategies: strategies.collect(), terms, at };
        steps.push(with_locals(inner, call));
        proxy.output.iter().for_each(|wanted| steps.push(self.cast(wanted, span)));

        let var = self.temporary_strategy();
        locals.push(Local { var, name: "proxy".into(), clauses: vec![Clause { body: steps.finish(), ..clause }] });
        parameterless(Callee::Var(var), at)
    }
}

pub(super) fn with_locals(locals: Vec<Local>, body: Strategy) -> Strategy {
    if locals.is_empty() { body } else { Strategy::Let(locals, Box::new(body)) }
}
