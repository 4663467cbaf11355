//! The run-time tests behind `is` and `cast` in libraries of the first release, made from the signatures of the whole program.

use fxhash::FxHashSet;
use stratego_core::{Build, Callee, Clause, Intrinsic, Name, Pattern, Position, Strategy, StrategyVar, Var};

use super::key::Key;
use super::linker::Linker;
use crate::interface::{Sort, sort};
use crate::unlinked::{congruence, parameterless, scoped, sequence, tuple};

const NOWHERE: Position = Position { file: stratego_core::FileId(0), line: 0, column: 0, length: 0 };

impl Linker<'_> {
    /// Succeeds if the subject is made by one of the sort's constructors from children of the right sorts, or is of
    /// a sort that injections lead from. Parameter `i` tests the sort's argument `i`.
    pub fn sort_test(&mut self, name: &Name, arguments: u32) -> Clause {
        let mut alternatives = Vec::new();
        let mut waiting = vec![Sort::Named(name.clone(), (0..arguments).map(Sort::Variable).collect())];
        let mut seen = FxHashSet::default();
        while let Some(sort) = waiting.pop() {
            match &sort {
                // Injections may be cyclic, so named sorts are opened here rather than called.
                Sort::Named(name, _) if sort::is_built_in(name) && !seen.is_empty() => {
                    alternatives.push(self.test_of(&sort))
                }
                Sort::Named(name, arguments) => {
                    if seen.insert((name.clone(), arguments.len())) {
                        self.open_sort(name, arguments, &mut alternatives, &mut waiting);
                    }
                }
                _ => alternatives.push(self.test_of(&sort)),
            }
        }
        let strategy_params = (0..arguments).map(StrategyVar).collect();
        Clause {
            strategy_params,
            term_params: Vec::new(),
            body: Strategy::left_choice(alternatives),
            at: NOWHERE,
            info: None,
        }
    }

    fn open_sort(
        &mut self,
        name: &Name,
        arguments: &[Sort],
        alternatives: &mut Vec<Strategy>,
        injected: &mut Vec<Sort>,
    ) {
        if sort::is_built_in(name) || sort::is_universal(name) && !self.has_constructors(name) {
            return alternatives.push(self.built_in_test(name, arguments.first()));
        }
        let modules = self.names.modules;
        for interface in modules.all().map(|module| modules.interface(module)) {
            for header in interface.constructors.iter().filter(|header| header.result.name() == Some(name)) {
                let children =
                    header.arguments.iter().map(|child| self.test_of(&instance(child, &header.result, arguments)));
                alternatives.push(congruence(header.constructor.clone(), children.collect(), NOWHERE));
            }
            let injections = interface.injections.iter().filter(|injection| injection.to.name() == Some(name));
            injected.extend(injections.map(|injection| instance(&injection.from, &injection.to, arguments)));
        }
    }

    /// Whether the program itself gives the sort a meaning.
    fn has_constructors(&self, sort: &Name) -> bool {
        let modules = self.names.modules;
        modules
            .order
            .iter()
            .flat_map(|&module| &modules.interface(module).constructors)
            .any(|it| it.result.name() == Some(sort))
    }

    fn test_of(&mut self, sort: &Sort) -> Strategy {
        let parameter = |number| parameterless(Callee::Var(StrategyVar(number)), NOWHERE);
        sort_test(sort, &parameter, NOWHERE, &mut |name, arguments| {
            Callee::Definition(self.id(Key::SortTest(name.clone(), arguments as u32)))
        })
    }

    fn built_in_test(&mut self, name: &str, element: Option<&Sort>) -> Strategy {
        let mut library = |name| parameterless(Callee::Definition(self.standard(name, 0, 0)), NOWHERE);
        match name {
            "String" => library("is-string"),
            "Int" => library("is-int"),
            "Real" => library("is-real"),
            "Blob" => {
                let head = Pattern::Generic(Box::new(Pattern::Var(Var(0))), Box::new(Pattern::Wildcard));
                let steps = [
                    Strategy::Match(head, NOWHERE),
                    Strategy::Build(Build::Var(Var(0)), NOWHERE),
                    library("is-string"),
                ];
                let plain = vec![
                    library("is-int"),
                    library("is-real"),
                    library("is-list"),
                    scoped(vec![Var(0)], sequence(steps)),
                ];
                Strategy::guarded(Strategy::left_choice(plain), Strategy::Fail(NOWHERE), Strategy::Id)
            }
            "List" => {
                let strategies = vec![self.test_of(element.unwrap_or(&Sort::Any))];
                Strategy::Intrinsic { which: Intrinsic::Map, strategies, terms: Vec::new(), at: NOWHERE }
            }
            _ => Strategy::Id,
        }
    }
}

/// A sort in a declaration whose result is `result`, when that result has these arguments.
fn instance(sort: &Sort, result: &Sort, arguments: &[Sort]) -> Sort {
    let parts = || sort.parts().iter().map(|part| instance(part, result, arguments)).collect();
    match sort {
        Sort::Any => Sort::Any,
        Sort::Variable(_) => {
            let argument = result.parts().iter().position(|part| part == sort).and_then(|index| arguments.get(index));
            // Injections that wrap their arguments would otherwise make ever larger sorts.
            argument.filter(|argument| argument.size() <= 64).cloned().unwrap_or(Sort::Any)
        }
        Sort::Named(name, _) => Sort::Named(name.clone(), parts()),
        Sort::Tuple(_) => Sort::Tuple(parts()),
    }
}

/// The strategy that succeeds on terms of a sort. `variable` gives the test for each type variable, and `named` the
/// definition that tests a sort by its name and number of arguments.
fn sort_test(
    sort: &Sort,
    variable: &dyn Fn(u32) -> Strategy,
    at: Position,
    named: &mut dyn FnMut(&Name, usize) -> Callee,
) -> Strategy {
    let parts: Vec<Strategy> = sort.parts().iter().map(|part| sort_test(part, variable, at, named)).collect();
    match sort {
        Sort::Any => Strategy::Id,
        Sort::Variable(number) => variable(*number),
        Sort::Tuple(_) => Strategy::Congruence(tuple(), parts, at),
        Sort::Named(name, _) => {
            Strategy::Call { callee: named(name, parts.len()), strategies: parts, terms: Vec::new(), at }
        }
    }
}
