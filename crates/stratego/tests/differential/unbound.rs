//! For `--keep-bindings`: the occurrences in patterns at which a variable is certainly unbound, so that a match
//! overwrites what a failed attempt has left in it.

use std::collections::{HashMap, HashSet};

use crate::generate::VARIABLES;
use crate::language::{Name, Program, Shape, Strategy};

/// The variables that nothing can have bound so far, each with the number of closures around its scope.
type Unbound = HashMap<Name, usize>;

pub fn overwriting_occurrences(program: &Program) -> HashSet<*const Shape> {
    let mut search = Search::default();
    for definition in &program.definitions {
        let free = VARIABLES.into_iter().filter(|var| !definition.term_params.contains(var));
        search.unbound = free.map(|var| (var, 0)).collect();
        search.strategy(&definition.body);
    }
    search.found
}

#[derive(Default)]
struct Search {
    unbound: Unbound,
    closures: usize,
    found: HashSet<*const Shape>,
}

impl Search {
    fn strategy(&mut self, strategy: &Strategy) {
        match strategy {
            Strategy::Match(pattern) => self.pattern(pattern),
            Strategy::Choice(first, second) => self.choice(&[first], second),
            Strategy::Guarded(guard, then, otherwise) => self.choice(&[guard, then], otherwise),
            Strategy::Scope(vars, body) => {
                self.hiding(vars, |this| {
                    this.unbound.extend(vars.iter().map(|&var| (var, this.closures)));
                    this.strategy(body);
                });
            }
            Strategy::Let { param, definition, body, .. } => {
                self.hiding(param.as_slice(), |this| this.closure(definition));
                self.strategy(body);
            }
            Strategy::Call(_, arguments, terms) => {
                terms.iter().flat_map(Shape::wraps).for_each(|wrap| self.strategy(wrap));
                arguments.iter().for_each(|argument| self.closure(argument));
            }
            Strategy::Operator("all" | "one" | "some" | "map" | "innermost", _)
            | Strategy::Congruence(..)
            | Strategy::ListCongruence(..)
            | Strategy::Catch(..)
            | Strategy::Collect { .. }
            | Strategy::Fork { .. } => strategy.parts().into_iter().for_each(|part| self.closure(part)),
            _ => strategy.parts().into_iter().for_each(|part| self.strategy(part)),
        }
    }

    fn choice(&mut self, first: &[&Strategy], second: &Strategy) {
        let before = self.unbound.clone();
        first.iter().for_each(|part| self.strategy(part));
        let after_first = std::mem::replace(&mut self.unbound, before);
        self.strategy(second);
        self.unbound.retain(|var, _| after_first.contains_key(var));
    }

    fn closure(&mut self, body: &Strategy) {
        self.closures += 1;
        self.strategy(body);
        self.closures -= 1;
    }

    fn hiding(&mut self, vars: &[Name], body: impl FnOnce(&mut Self)) {
        let hidden: Vec<_> = self.unbound.extract_if(|var, _| vars.contains(var)).collect();
        body(self);
        self.unbound.retain(|var, _| !vars.contains(var));
        self.unbound.extend(hidden);
    }

    fn pattern(&mut self, pattern: &Shape) {
        if let Shape::Var(var) | Shape::As(var, _) = pattern
            && self.unbound.remove(var) == Some(self.closures)
        {
            self.found.insert(pattern);
        }
        pattern.parts().into_iter().for_each(|part| self.pattern(part));
    }
}
