//! `--trace` and `--profile`: wraps definitions in calls of primitives. The machine needs no hooks, and a program
//! that is compiled without them pays nothing. With `--profile`, `f = body` becomes:
//!
//! ```text
//! f  = ?t; enter(|"f") => depth; !t; (f' < where(leave(|depth)) + failed(|depth); fail)
//! f' = body
//! ```

use std::collections::BTreeSet;

use stratego_core::{
    Build, Callee, Clause, Definition, DefinitionId, Literal, Pattern, Position, Program, Strategy, StrategyVar, Var,
};

use crate::analysis::called_definitions;

#[derive(Clone, Debug, Default)]
pub struct Instruments {
    /// The names of the strategies to trace. Without any, the user's own are traced.
    pub trace: Option<Vec<String>>,
    /// Whether a name may be one that the program does not use.
    pub ignore_unused_names: bool,
    pub profile: bool,
}

/// A name to trace that is not among those of the program.
pub struct UnknownStrategy {
    pub name: String,
}

impl Instruments {
    pub fn attach(&self, program: &mut Program) -> Result<(), UnknownStrategy> {
        if self.trace.is_none() && !self.profile {
            return Ok(());
        }
        let named = |wanted: &dyn Fn(&str) -> bool| {
            let ids = (0..).map(DefinitionId).zip(&program.definitions);
            ids.filter(|(_, definition)| wanted(&definition.name)).map(|(id, _)| id).collect::<BTreeSet<_>>()
        };
        let is_own = |id: &DefinitionId| own_clauses(program, *id).next().is_some();
        let callees = |ids: &BTreeSet<DefinitionId>| -> Vec<_> {
            ids.iter().flat_map(|&id| own_clauses(program, id)).flat_map(called_definitions).collect()
        };
        // An expression given to `eval` or the REPL is a definition with a name that no one can write.
        let expressions = named(&|name| name.starts_with('<'));
        let own: BTreeSet<_> = named(&|_| true).into_iter().filter(is_own).collect();

        let mut traced = BTreeSet::new();
        if self.trace.as_ref().is_some_and(Vec::is_empty) {
            traced.extend(own.difference(&expressions).copied().chain(callees(&expressions)));
        }
        for name in self.trace.iter().flatten() {
            let found = named(&|defined| defined == name);
            if found.is_empty() && !self.ignore_unused_names {
                return Err(UnknownStrategy { name: name.clone() });
            }
            traced.extend(found);
        }
        let profiled: BTreeSet<_> = callees(&own).into_iter().chain(own).filter(|_| self.profile).collect();

        profiled.into_iter().for_each(|id| wrap(program, id, "profile"));
        traced.into_iter().for_each(|id| wrap(program, id, "trace"));
        Ok(())
    }
}

fn own_clauses(program: &Program, id: DefinitionId) -> impl Iterator<Item = &Clause> {
    let is_own = |at: Position| at.is_known() && !program.files[at.file.0 as usize].in_standard_library;
    program.definitions[id.0 as usize].clauses.iter().filter(move |clause| is_own(clause.at))
}

/// Moves the definition to a new id, and puts `intern; (call < leave + failed; fail)` in its place. Nothing in that
/// has a position, so failure reports do not show it. `intern` gives the depth of the call, by which the others find
/// it even if a caught `with` has cut short the calls in between.
fn wrap(program: &mut Program, id: DefinitionId, instrument: &str) {
    let moved = DefinitionId(program.definitions.len() as u32);
    let Definition { name, strategy_arity, term_arity, clauses } = &program.definitions[id.0 as usize];
    let at = Position::default();
    let strategy_params: Vec<_> = (0..*strategy_arity).map(StrategyVar).collect();
    let term_params: Vec<_> = (0..*term_arity).map(Var).collect();
    let [subject, depth, result] = [0, 1, 2].map(|offset| Var(term_arity + offset));
    let arguments: Vec<_> = term_params.iter().copied().map(Build::Var).collect();

    let bind = |var| Strategy::Match(Pattern::Var(var), at);
    let event = |event, terms| Strategy::Primitive { name: format!("SSL_{instrument}_{event}").into(), terms, at };
    let call = |callee, strategies, terms| Strategy::Call { callee, strategies, terms, at };
    let mut details = vec![Build::Literal(Literal::String(name.clone()))];
    let mut outcome = vec![Build::Var(depth)];
    if instrument == "trace" {
        details.extend([Build::List(arguments.clone(), None), Build::Var(subject)]);
        outcome.push(Build::Var(result));
    }
    let passed = strategy_params.iter().map(|&var| call(Callee::Var(var), Vec::new(), Vec::new())).collect();
    let steps = vec![
        bind(subject),
        event("enter", details),
        bind(depth),
        Strategy::Build(Build::Var(subject), at),
        Strategy::guarded(
            call(Callee::Definition(moved), passed, arguments),
            Strategy::Seq(vec![bind(result), event("leave", outcome), Strategy::Build(Build::Var(result), at)]),
            Strategy::Seq(vec![event("fail", vec![Build::Var(depth)]), Strategy::Fail(at)]),
        ),
    ];
    let body = Strategy::Scope(vec![subject, depth, result], Box::new(Strategy::Seq(steps)));
    let clause = Clause { strategy_params, term_params, body, at: clauses.first().map_or(at, |first| first.at) };
    let wrapper = Definition {
        name: name.clone(),
        strategy_arity: *strategy_arity,
        term_arity: *term_arity,
        clauses: vec![clause],
    };
    let original = std::mem::replace(&mut program.definitions[id.0 as usize], wrapper);
    program.definitions.push(original);
}
