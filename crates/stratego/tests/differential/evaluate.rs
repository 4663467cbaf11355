//! The operational semantics of System S, one case for each rule, with no thought of speed.
//!
//! A strategy takes a subject and a store of variables to a new subject and store, or fails. A choice resumes
//! from the store that it began with, unless the program keeps its bindings. Dynamic rules, the table, the output
//! and the log are threaded through failure.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::language::{Change, Name, Program, Shape, Strategy};
use crate::library::library;
use crate::rules::{Instance, Rules, is_rule_variable};
use crate::term::{CONS, Head, NIL, Term};
use crate::unbound::overwriting_occurrences;

const FUEL: usize = 6000;
const DEEPEST: usize = 250;
const LARGEST_TERM: usize = 300;

#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    Fail,
    /// A `with` failed.
    Abort,
    /// The run is too long or its terms too large: it says nothing.
    GaveUp,
}

pub type Outcome<T = Term> = Result<T, Stop>;

pub struct Evaluator<'p> {
    program: &'p Program,
    store: Vec<Option<Term>>,
    rules: Rules<'p>,
    overwriting: HashSet<*const Shape>,
    table: HashMap<Term, Term>,
    pub log: Vec<Term>,
    pub output: String,
    /// Whether the run has used only what the language specifies.
    pub is_specified: bool,
    fuel: usize,
    depth: usize,
}

/// Later entries hide earlier ones. Variables stand for places in the store.
#[derive(Clone, Default)]
struct Env<'p> {
    vars: Vec<(Name, usize)>,
    strategies: Vec<(Name, Rc<Closure<'p>>)>,
}

struct Closure<'p> {
    /// Set for a `let`, which can call itself.
    own_name: Option<Name>,
    param: Option<Name>,
    body: &'p Strategy,
    env: Env<'p>,
}

pub fn require(holds: bool) -> Outcome<()> {
    if holds { Ok(()) } else { Err(Stop::Fail) }
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program) -> Evaluator<'p> {
        Evaluator {
            program,
            store: Vec::new(),
            rules: Rules::new(program),
            overwriting: if program.keeps_bindings { overwriting_occurrences(program) } else { HashSet::new() },
            table: HashMap::new(),
            log: Vec::new(),
            output: String::new(),
            is_specified: true,
            fuel: FUEL,
            depth: 0,
        }
    }

    pub fn apply(&mut self, name: Name, subject: &Term) -> Outcome {
        self.call_definition(name, &[], &[], subject)
    }

    fn eval(&mut self, strategy: &'p Strategy, subject: &Term, env: &Env<'p>) -> Outcome {
        self.nested(subject, |this| this.step(strategy, subject, env))
    }

    fn nested(&mut self, subject: &Term, run: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.fuel == 0 || self.depth == DEEPEST || subject.size > LARGEST_TERM {
            return Err(Stop::GaveUp);
        }
        (self.fuel, self.depth) = (self.fuel - 1, self.depth + 1);
        let outcome = run(self);
        self.depth -= 1;
        outcome.and_then(|result| if result.size > LARGEST_TERM { Err(Stop::GaveUp) } else { Ok(result) })
    }

    /// Turns one way of stopping into `None`.
    fn recover(&mut self, from: Stop, run: impl FnOnce(&mut Self) -> Outcome) -> Outcome<Option<Term>> {
        let before = self.store.clone();
        match run(self) {
            Err(stop) if stop == from => {
                if !self.program.keeps_bindings {
                    self.store = before;
                }
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    fn attempt(&mut self, strategy: &'p Strategy, subject: &Term, env: &Env<'p>) -> Outcome<Option<Term>> {
        self.recover(Stop::Fail, |this| this.eval(strategy, subject, env))
    }

    fn step(&mut self, strategy: &'p Strategy, subject: &Term, env: &Env<'p>) -> Outcome {
        match strategy {
            Strategy::Id => Ok(subject.clone()),
            Strategy::Fail => Err(Stop::Fail),
            Strategy::Seq(first, second) => {
                self.eval(first, subject, env).and_then(|next| self.eval(second, &next, env))
            }
            Strategy::Choice(first, second) => {
                self.attempt(first, subject, env)?.map_or_else(|| self.eval(second, subject, env), Ok)
            }
            Strategy::Guarded(guard, then, otherwise) => match self.attempt(guard, subject, env)? {
                Some(result) => self.eval(then, &result, env),
                None => self.eval(otherwise, subject, env),
            },
            Strategy::Match(pattern) => self.matches(pattern, subject, env).map(|()| subject.clone()),
            Strategy::Build(term) => Ok(self.build_all(std::slice::from_ref(term), subject, env)?.remove(0)),
            Strategy::Scope(vars, body) => {
                let env = self.declare(env, vars.iter().map(|&var| (var, None)));
                self.eval(body, subject, &env)
            }
            Strategy::Operator(name, body) => self.operator(name, body, subject, env),
            Strategy::Congruence(name, parts) => {
                let fields = subject.fields_of(name, parts.len()).ok_or(Stop::Fail)?;
                let results = parts.iter().zip(fields).map(|(part, field)| self.eval(part, field, env));
                Ok(subject.with_fields(results.collect::<Outcome<_>>()?))
            }
            Strategy::ListCongruence(elements, tail) => self.list_congruence(elements, tail.as_deref(), subject, env),
            Strategy::Call(name, strategies, terms) => {
                let terms = self.build_all(terms, subject, env)?;
                match env.strategies.iter().rfind(|(known, _)| known == name) {
                    Some((_, closure)) => self.call_closure(closure, &terms, subject),
                    None => {
                        let close = |body| Rc::new(Closure { own_name: None, param: None, body, env: env.clone() });
                        self.call_definition(name, &strategies.iter().map(close).collect::<Vec<_>>(), &terms, subject)
                    }
                }
            }
            Strategy::Let { name, param, definition, body } => {
                let closure = Closure { own_name: Some(name), param: *param, body: definition, env: env.clone() };
                let mut env = env.clone();
                env.strategies.push((name, Rc::new(closure)));
                self.eval(body, subject, &env)
            }
            Strategy::Catch(body, handler) => match self.recover(Stop::Abort, |this| this.eval(body, subject, env))? {
                Some(result) => Ok(result),
                None => self.eval(handler, &Term::new(Head::Int(0), vec![]), env),
            },
            Strategy::Log => {
                self.log.push(subject.clone());
                Ok(subject.clone())
            }
            Strategy::Print => {
                self.output += &format!("{subject}\n");
                Ok(subject.clone())
            }
            Strategy::Put(value) => {
                let value = self.build_all(std::slice::from_ref(value), subject, env)?.remove(0);
                self.table.insert(subject.clone(), value);
                Ok(subject.clone())
            }
            Strategy::Get => self.table.get(subject).cloned().ok_or(Stop::Fail),
            Strategy::Library(name) => self.call_library(name, subject),
            Strategy::Collect { name, body, combine } => self.collect(name, body, combine, subject, env),
            Strategy::Unspecified(inner) => {
                self.is_specified = false;
                self.eval(inner, subject, env)
            }
            Strategy::Define { rule, label, left, change } => {
                self.define(rule, *label, left, change, env).map(|()| subject.clone())
            }
            Strategy::Apply { prefix, rule } => self.apply_rule(prefix, rule, subject),
            Strategy::RuleScope { rule, label, body } => {
                self.rules.enter(rule, *label);
                let outcome = self.eval(body, subject, env);
                self.rules.leave(rule);
                outcome
            }
            Strategy::Fork { rule, unites, left, right } => {
                let before = self.rules.state(rule).clone();
                let outcome = self.eval(left, subject, env);
                let after_left = std::mem::replace(self.rules.state(rule), before.clone());
                let outcome = outcome.and_then(|result| self.eval(right, &result, env));
                let state = self.rules.state(rule);
                *state = if outcome.is_ok() { after_left.merged(state, *unites) } else { before };
                outcome
            }
        }
    }

    fn operator(&mut self, name: Name, body: &'p Strategy, subject: &Term, env: &Env<'p>) -> Outcome {
        let children = subject.children();
        match name {
            "where" => self.eval(body, subject, env).map(|_| subject.clone()),
            "not" => {
                self.attempt(body, subject, env).and_then(|result| require(result.is_none())).map(|()| subject.clone())
            }
            "with" => self.attempt(body, subject, env)?.map(|_| subject.clone()).ok_or(Stop::Abort),
            "all" => Ok(subject
                .with_children(children.iter().map(|child| self.eval(body, child, env)).collect::<Outcome<_>>()?)),
            "one" => {
                for (index, child) in children.iter().enumerate() {
                    if let Some(result) = self.attempt(body, child, env)? {
                        return Ok(subject.with_child(index, result));
                    }
                }
                Err(Stop::Fail)
            }
            "some" => {
                let results: Vec<_> =
                    children.iter().map(|child| self.attempt(body, child, env)).collect::<Outcome<_>>()?;
                require(results.iter().any(Option::is_some))?;
                Ok(subject
                    .with_children(results.into_iter().zip(children).map(|(new, old)| new.unwrap_or(old)).collect()))
            }
            "map" => match subject.fields_of(CONS, 2) {
                Some([head, tail]) => {
                    Ok(subject.with_fields(vec![self.eval(body, head, env)?, self.operator(name, body, tail, env)?]))
                }
                _ => require(subject.is_list()).map(|()| subject.clone()),
            },
            "innermost" => self.nested(subject, |this| {
                let children = children.iter().map(|child| this.operator(name, body, child, env));
                let reduced_inside = subject.with_children(children.collect::<Outcome<_>>()?);
                match this.attempt(body, &reduced_inside, env)? {
                    Some(result) => this.operator(name, body, &result, env),
                    None => Ok(reduced_inside),
                }
            }),
            position => {
                let index = position.parse::<usize>().expect("any other operator is a path") - 1;
                Ok(subject.with_child(index, self.eval(body, children.get(index).ok_or(Stop::Fail)?, env)?))
            }
        }
    }

    /// An extension is tried before the library's own definition.
    fn call_library(&mut self, name: Name, subject: &Term) -> Outcome {
        let own = self.program.definitions.iter().find(|definition| definition.name == name);
        match self.call_definition(name, &[], &[], subject) {
            Err(Stop::Fail) if own.is_none_or(|definition| definition.modifier == "extend") => {
                library(name, subject, self.program.replaces_primitives)
            }
            outcome => outcome,
        }
    }

    fn collect(&mut self, name: Name, body: &'p Strategy, combine: Name, subject: &Term, env: &Env<'p>) -> Outcome {
        let found = self.attempt(body, subject, env)?;
        if name == "collect-om" && found.is_some() {
            return Ok(Term::list(Vec::from_iter(found), None));
        }
        let children = subject.children().into_iter().map(|child| self.collect(name, body, combine, &child, env));
        let below =
            children.collect::<Outcome<Vec<_>>>()?.into_iter().try_rfold(Term::list(vec![], None), |rest, own| {
                self.call_library(combine, &Term::appl("", vec![own, rest]))
            })?;
        Ok(Term::list(Vec::from_iter(found), Some(below)))
    }

    fn list_congruence(
        &mut self,
        elements: &'p [Strategy],
        tail: Option<&'p Strategy>,
        subject: &Term,
        env: &Env<'p>,
    ) -> Outcome {
        let Some((first, rest)) = elements.split_first() else {
            return tail.map_or_else(
                || require(subject.head == Head::Appl(NIL)).map(|()| subject.clone()),
                |tail| self.eval(tail, subject, env),
            );
        };
        let cell = subject.fields_of(CONS, 2).ok_or(Stop::Fail)?;
        let fields = vec![self.eval(first, &cell[0], env)?, self.list_congruence(rest, tail, &cell[1], env)?];
        require(fields[1].is_list()).map(|()| subject.with_fields(fields))
    }

    fn call_closure(&mut self, closure: &Rc<Closure<'p>>, terms: &[Term], subject: &Term) -> Outcome {
        let mut env = self.declare(&closure.env, closure.param.into_iter().zip(terms.iter().cloned().map(Some)));
        env.strategies.extend(closure.own_name.map(|name| (name, closure.clone())));
        self.eval(closure.body, subject, &env)
    }

    /// Each variable of a definition is fresh at each call.
    fn call_definition(
        &mut self,
        name: Name,
        strategies: &[Rc<Closure<'p>>],
        terms: &[Term],
        subject: &Term,
    ) -> Outcome {
        for definition in self.program.definitions.iter().filter(|definition| definition.name == name) {
            let attempt = self.recover(Stop::Fail, |this| {
                let fresh = crate::generate::VARIABLES.iter().map(|&var| (var, None));
                let given = definition.term_params.iter().copied().zip(terms.iter().cloned().map(Some));
                let mut env = this.declare(&Env::default(), fresh.chain(given));
                env.strategies.extend(definition.strategy_params.iter().copied().zip(strategies.iter().cloned()));
                this.eval(&definition.body, subject, &env)
            });
            if let Some(result) = attempt? {
                return Ok(result);
            }
        }
        Err(Stop::Fail)
    }

    fn declare(&mut self, env: &Env<'p>, vars: impl Iterator<Item = (Name, Option<Term>)>) -> Env<'p> {
        let mut env = env.clone();
        for (var, value) in vars {
            env.vars.push((var, self.store.len()));
            self.store.push(value);
        }
        env
    }

    fn place(&mut self, var: Name, env: &Env) -> &mut Option<Term> {
        &mut self.store[env.vars.iter().rfind(|&&(name, _)| name == var).expect("every variable is declared").1]
    }

    fn matches(&mut self, pattern: &Shape, term: &Term, env: &Env) -> Outcome<()> {
        match pattern {
            Shape::Wildcard => Ok(()),
            Shape::Var(var) | Shape::As(var, _) => {
                if self.overwriting.contains(&std::ptr::from_ref(pattern)) {
                    *self.place(var, env) = None;
                }
                require(self.place(var, env).get_or_insert_with(|| term.clone()) == term)?;
                pattern.parts().into_iter().try_for_each(|inner| self.matches(inner, term, env))
            }
            Shape::Int(value) => require(term.head == Head::Int(*value)),
            Shape::Text(text) => require(term.head == Head::Text(text)),
            Shape::Appl(name, patterns) => {
                self.matches_all(patterns, term.fields_of(name, patterns.len()).ok_or(Stop::Fail)?, env)
            }
            Shape::List(elements, tail) => {
                let rest = elements.iter().try_fold(term, |rest, element| {
                    let cell = rest.fields_of(CONS, 2).ok_or(Stop::Fail)?;
                    self.matches(element, &cell[0], env).map(|()| &cell[1])
                })?;
                tail.as_ref().map_or(require(rest.head == Head::Appl(NIL)), |tail| self.matches(tail, rest, env))
            }
            Shape::Annotated(inner, annotations) => {
                self.matches(inner, term, env).and_then(|()| self.matches_all(annotations, &term.annotations, env))
            }
            Shape::Wrap(_) => unreachable!("patterns are generated without projections"),
        }
    }

    fn matches_all(&mut self, patterns: &[Shape], terms: &[Term], env: &Env) -> Outcome<()> {
        require(patterns.len() == terms.len())?;
        patterns.iter().zip(terms).try_for_each(|(pattern, term)| self.matches(pattern, term, env))
    }

    /// The wraps run first, from left to right, and the variables are read after them.
    fn build_all(&mut self, terms: &'p [Shape], subject: &Term, env: &Env<'p>) -> Outcome<Vec<Term>> {
        let wraps = terms.iter().flat_map(Shape::wraps);
        let results: Vec<_> = wraps.map(|wrap| self.eval(wrap, subject, env)).collect::<Outcome<_>>()?;
        let mut results = results.into_iter();
        let built: Vec<_> = terms.iter().map(|term| self.build(term, &mut results, env)).collect::<Outcome<_>>()?;
        if built.iter().any(|term| term.size > LARGEST_TERM) { Err(Stop::GaveUp) } else { Ok(built) }
    }

    fn build(&mut self, term: &Shape, wraps: &mut std::vec::IntoIter<Term>, env: &Env) -> Outcome {
        let mut all =
            |terms: &[Shape]| terms.iter().map(|term| self.build(term, wraps, env)).collect::<Outcome<Vec<_>>>();
        match term {
            Shape::Var(var) => self.place(var, env).clone().ok_or(Stop::Fail),
            Shape::Int(value) => Ok(Term::new(Head::Int(*value), vec![])),
            Shape::Text(text) => Ok(Term::new(Head::Text(text), vec![])),
            Shape::Appl(name, children) => Ok(Term::appl(name, all(children)?)),
            Shape::List(elements, tail) => {
                let (elements, tail) = (all(elements)?, all(tail.as_deref().map_or(&[], std::slice::from_ref))?.pop());
                require(tail.as_ref().is_none_or(Term::is_list)).map(|()| Term::list(elements, tail))
            }
            Shape::Annotated(inner, annotations) => {
                Ok(all(std::slice::from_ref(inner))?[0].annotated(all(annotations)?.into()))
            }
            Shape::Wrap(_) => Ok(wraps.next().expect("each wrap has run")),
            Shape::Wildcard | Shape::As(..) => unreachable!("these are generated in patterns only"),
        }
    }

    fn define(
        &mut self,
        rule: Name,
        label: Option<i64>,
        left: &'p Shape,
        change: &'p Change,
        env: &Env<'p>,
    ) -> Outcome<()> {
        let mut context = |shape: &Shape| {
            let names = crate::rules::variables(shape).into_iter().filter(|name| !is_rule_variable(name));
            names.map(|name| Ok((name, self.place(name, env).clone().ok_or(Stop::Fail)?))).collect::<Outcome<Vec<_>>>()
        };
        let key = crate::rules::key(left, &context(left)?);
        let instance = match change {
            Change::Set(right) | Change::Add(right) => Some(Instance::new(left, right, context(right)?)),
            Change::Undefine => None,
        };
        require(self.rules.define(rule, label, key, instance, matches!(change, Change::Add(_))))
    }

    fn apply_rule(&mut self, prefix: Name, rule: Name, subject: &Term) -> Outcome {
        let mut keys = Vec::new();
        for left in self.rules.shapes(rule) {
            let names = crate::rules::variables(left);
            let env = self.declare(&Env::default(), names.iter().map(|&name| (name, None)));
            if self.matches(left, subject, &env).is_ok() {
                let context = names.into_iter().filter(|name| !is_rule_variable(name));
                let values: Vec<_> = context.filter_map(|name| Some((name, self.place(name, &env).clone()?))).collect();
                keys.push(crate::rules::key(left, &values));
            }
        }
        require(!keys.is_empty())?;
        let mut results = Vec::new();
        for Instance { left, right, captured, .. } in self.rules.lookup(rule, &keys) {
            let own = crate::rules::variables(left).into_iter().map(|name| (name, None));
            let env =
                self.declare(&Env::default(), own.chain(captured.into_iter().map(|(name, value)| (name, Some(value)))));
            results.extend(
                self.matches(left, subject, &env).and_then(|()| self.build(right, &mut Vec::new().into_iter(), &env)),
            );
        }
        if prefix.is_empty() { results.into_iter().next().ok_or(Stop::Fail) } else { Ok(Term::list(results, None)) }
    }
}
