//! Dynamic rules as the paper has them: for each name, a list of scopes that are searched and copied whole.

use std::collections::HashMap;

use crate::language::{Change, Name, Program, Shape, Strategy};
use crate::term::{Head, Term};

pub struct Rules<'p> {
    states: HashMap<Name, State<'p>>,
    shapes: Vec<(Name, &'p Shape)>,
    clock: usize,
}

/// Outermost first.
#[derive(Clone)]
pub struct State<'p>(Vec<Scope<'p>>);

#[derive(Clone, Default)]
struct Scope<'p> {
    label: Option<i64>,
    /// Instances are newest first.
    entries: HashMap<Term, Vec<Instance<'p>>>,
}

#[derive(Clone)]
pub struct Instance<'p> {
    pub left: &'p Shape,
    pub right: &'p Shape,
    pub captured: Vec<(Name, Term)>,
    /// The rule's text, with its variables numbered in order.
    text: String,
    defined_at: usize,
}

/// The generator uses these names inside `rules(..)` only, so all others there are context variables.
pub fn is_rule_variable(name: &str) -> bool {
    name.starts_with('p')
}

/// In order, each once.
pub fn variables(shape: &Shape) -> Vec<Name> {
    let own = if let Shape::Var(name) | Shape::As(name, _) = shape { vec![*name] } else { vec![] };
    own.into_iter().chain(shape.parts().into_iter().flat_map(variables)).fold(Vec::new(), |mut names, name| {
        names.extend(Some(name).filter(|name| !names.contains(name)));
        names
    })
}

/// The left-hand side with its context variables filled in and the rest blanked.
pub fn key(left: &Shape, context: &[(Name, Term)]) -> Term {
    match left {
        Shape::Var(name) if !is_rule_variable(name) => {
            context.iter().find(|(known, _)| known == name).expect("bound").1.clone()
        }
        Shape::Appl(name, children) => Term::appl(name, children.iter().map(|child| key(child, context)).collect()),
        Shape::Int(value) => Term::new(Head::Int(*value), vec![]),
        _ => Term::appl("hole", vec![]),
    }
}

impl<'p> Instance<'p> {
    pub fn new(left: &'p Shape, right: &'p Shape, captured: Vec<(Name, Term)>) -> Instance<'p> {
        let rule = Shape::Appl("", vec![left.clone(), right.clone()]);
        let renumber = |text: String, (index, name): (usize, Name)| {
            text.replace(name, &format!("{}{index}", if is_rule_variable(name) { '#' } else { '$' }))
        };
        let text = variables(&rule).into_iter().enumerate().fold(rule.to_string(), renumber);
        Instance { left, right, captured, text, defined_at: 0 }
    }
}

impl PartialEq for Instance<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
            && self.captured.iter().map(|(_, value)| value).eq(other.captured.iter().map(|(_, value)| value))
    }
}

impl<'p> Rules<'p> {
    pub fn new(program: &'p Program) -> Rules<'p> {
        let (mut shapes, mut waiting) =
            (Vec::new(), Vec::from_iter(program.definitions.iter().map(|definition| &definition.body)));
        while let Some(strategy) = waiting.pop() {
            if let Strategy::Define { rule, left, change: Change::Set(_) | Change::Add(_), .. } = strategy {
                shapes.push((*rule, left));
            }
            waiting.extend(strategy.parts());
        }
        Rules { states: HashMap::new(), shapes, clock: 0 }
    }

    pub fn state(&mut self, rule: Name) -> &mut State<'p> {
        self.states.entry(rule).or_insert_with(|| State(vec![Scope::default()]))
    }

    /// The left-hand sides that the program has for the rule.
    pub fn shapes(&self, rule: Name) -> Vec<&'p Shape> {
        self.shapes.iter().filter(|&&(name, _)| name == rule).map(|&(_, shape)| shape).collect()
    }

    pub fn enter(&mut self, rule: Name, label: Option<i64>) {
        self.state(rule).0.push(Scope { label, entries: HashMap::new() });
    }

    pub fn leave(&mut self, rule: Name) {
        self.state(rule).0.pop();
    }

    pub fn define(
        &mut self,
        rule: Name,
        label: Option<i64>,
        key: Term,
        instance: Option<Instance<'p>>,
        extends: bool,
    ) -> bool {
        self.clock += 1;
        let instance = instance.map(|instance| Instance { defined_at: self.clock, ..instance });
        let scopes = &mut self.state(rule).0;
        let Some(target) = scopes.iter().rposition(|scope| label.is_none() || scope.label == label) else {
            return false;
        };
        scopes[target + 1..].iter_mut().for_each(|inner| _ = inner.entries.remove(&key));
        let instances = scopes[target].entries.entry(key).or_default();
        instances.splice(..if extends { 0 } else { instances.len() }, instance);
        true
    }

    pub fn lookup(&mut self, rule: Name, keys: &[Term]) -> Vec<Instance<'p>> {
        let state = self.state(rule);
        let distinct: Vec<_> = keys.iter().enumerate().filter(|(index, key)| !keys[..*index].contains(key)).collect();
        let mut instances: Vec<_> =
            distinct.iter().flat_map(|(_, key)| state.visible(key, state.0.len() - 1)).collect();
        if distinct.len() > 1 {
            instances.sort_by_key(|instance| std::cmp::Reverse(instance.defined_at));
        }
        instances
    }
}

impl<'p> State<'p> {
    /// Scope by scope, wherever the two differ.
    pub fn merged(&self, second: &State<'p>, unites: bool) -> State<'p> {
        let mut merged = second.clone();
        for (depth, (first_scope, second_scope)) in self.0.iter().zip(&second.0).enumerate() {
            let keys = first_scope.entries.keys().chain(second_scope.entries.keys());
            for key in keys.filter(|key| first_scope.entries.get(key) != second_scope.entries.get(key)) {
                let first = self.visible(key, depth);
                let mut instances = second.visible(key, depth);
                instances.retain(|instance| first.contains(instance) != unites);
                instances.extend(first.into_iter().filter(|_| unites));
                merged.0[depth].entries.insert(key.clone(), instances);
            }
        }
        merged
    }

    fn visible(&self, key: &Term, depth: usize) -> Vec<Instance<'p>> {
        self.0[..=depth].iter().rev().find_map(|scope| scope.entries.get(key)).cloned().unwrap_or_default()
    }
}
