//! Checking a term against a signature. A subterm is examined once for each sort that is asked of it.

use std::convert::Infallible;
use std::rc::Rc;

use fxhash::{FxHashMap, FxHashSet};
use stratego_term::{Term, View};

use super::{Declaration, Signature, Sort, SortId};
use crate::describe::describe_top;
use crate::fold::Fold;

/// A subterm that is not what its place asks for.
pub struct Violation {
    /// The index of the argument or element at each level.
    pub path: Vec<usize>,
    pub message: String,
    pub notes: Vec<String>,
}

/// Injections over parameterised sorts could go on making new ones.
const MOST_INJECTED_SORTS: usize = 10_000;

impl Signature {
    /// The first `most` violations, in order. Without a sort, any will do. Annotations are ignored.
    pub fn check(&mut self, term: Term, sort: Option<SortId>, most: usize) -> Vec<Violation> {
        let any = self.sort(Sort::Variable(String::new()));
        let mut checker = Checker { signature: self, any, offers: FxHashMap::default(), depths: FxHashMap::default() };
        let mut violations = Vec::new();
        let mut path = Vec::new();
        let mut waiting = vec![((term, sort.unwrap_or(any)), None)];
        while let Some((goal, step)) = waiting.pop().filter(|_| violations.len() < most) {
            if let Some((depth, index)) = step {
                path.truncate(depth);
                path.push(index);
            }
            // Of several declarations, the one that goes furthest is the likeliest to be meant.
            let Some(children) = checker.ways(goal).into_iter().max_by_key(|children| checker.depth_of(children))
            else {
                violations.push(checker.describe(goal, path.clone()));
                continue;
            };
            let faulty =
                children.into_iter().enumerate().rev().filter(|&(_, child)| checker.depth_of(&[child]) != SOUND);
            waiting.extend(faulty.map(|(index, child)| (child, Some((path.len(), index)))));
        }
        violations
    }
}

type Goal = (Term, SortId);

/// The depth of the nearest fault in a term that has none.
const SOUND: usize = usize::MAX;

struct Checker<'s> {
    signature: &'s mut Signature,
    /// Asks only that a term be of some sort.
    any: SortId,
    offers: FxHashMap<SortId, Rc<Offer>>,
    depths: FxHashMap<(u64, SortId), usize>,
}

/// What a sort takes, directly or by injections.
#[derive(Default)]
struct Offer {
    /// By name, the argument sorts of each declaration.
    constructors: FxHashMap<String, Vec<Vec<SortId>>>,
    elements: Vec<SortId>,
    /// `String`, `Int`, `Real` and `ATerm`, among others.
    names: FxHashSet<String>,
}

impl Checker<'_> {
    /// For each way in which the top of the term fits, what its children must then be.
    fn ways(&mut self, (term, sort): Goal) -> Vec<Vec<Goal>> {
        let offer = self.offer(sort);
        let leaf = |name: &str| if offer.names.contains(name) { vec![Vec::new()] } else { Vec::new() };
        match term.view() {
            _ if offer.names.contains("ATerm") => leaf("ATerm"),
            View::Int(_) => leaf("Int"),
            View::Real(_) => leaf("Real"),
            View::String(_) => leaf("String"),
            View::Opaque => Vec::new(),
            View::List(elements) => {
                offer.elements.iter().map(|&sort| elements.map(|element| (element, sort)).collect()).collect()
            }
            View::Appl(symbol, arguments) if symbol.is_tuple() && sort == self.any => {
                vec![arguments.iter().map(|&argument| (argument, sort)).collect()]
            }
            View::Appl(symbol, arguments) => (offer.constructors.get(symbol.name()).into_iter().flatten())
                .filter(|sorts| sorts.len() == arguments.len())
                .map(|sorts| arguments.iter().copied().zip(sorts.iter().copied()).collect())
                .collect(),
        }
    }

    fn depth_of(&mut self, children: &[Goal]) -> usize {
        children.iter().map(|&child| self.fold(child).unwrap_or_else(|never| match never {})).min().unwrap_or(SOUND)
    }

    fn offer(&mut self, sort: SortId) -> Rc<Offer> {
        if let Some(offer) = self.offers.get(&sort) {
            return offer.clone();
        }
        let mut offer = Offer::default();
        let mut seen = FxHashSet::from_iter([sort]);
        let mut waiting = vec![sort];
        while let Some(next) = waiting.pop().filter(|_| seen.len() < MOST_INJECTED_SORTS) {
            let declarations = self.declarations_of(next);
            self.add_builtin(&mut offer, next, declarations.is_empty());
            for Declaration { constructor, arguments, .. } in declarations {
                match constructor {
                    Some(name) => offer.constructors.entry(name).or_default().push(arguments),
                    None => waiting.extend(arguments.into_iter().filter(|&injected| seen.insert(injected))),
                }
            }
        }
        self.offers.entry(sort).or_insert(Rc::new(offer)).clone()
    }

    fn add_builtin(&mut self, offer: &mut Offer, sort: SortId, is_undeclared: bool) {
        match &self.signature.sorts[sort.0] {
            Sort::Variable(_) => {
                offer.names.extend(["String", "Int", "Real"].map(String::from));
                offer.elements.push(self.any);
            }
            Sort::Named(name, parameters) => match (name.as_str(), &parameters[..]) {
                ("", _) => offer.constructors.entry(String::new()).or_default().push(parameters.clone()),
                ("List", &[element]) => offer.elements.push(element),
                ("List", []) if is_undeclared => offer.elements.push(self.any),
                ("Term" | "ATerm", []) if is_undeclared => _ = offer.names.insert("ATerm".into()),
                ("String" | "Int" | "Real", []) => _ = offer.names.insert(name.clone()),
                _ => {}
            },
        }
    }

    /// The declarations that give this sort, with their variables replaced.
    fn declarations_of(&mut self, sort: SortId) -> Vec<Declaration> {
        let all =
            self.signature.declarations.iter().filter(|declared| sort != self.any || declared.constructor.is_some());
        let matching = all.filter_map(|declared| Some((declared.clone(), self.bind(declared.result, sort)?)));
        let instantiate = |(mut declared, bindings): (Declaration, _), checker: &mut Checker| {
            let mut substitution = Substitution { signature: checker.signature, bindings, otherwise: checker.any };
            for argument in &mut declared.arguments {
                Ok(*argument) = substitution.fold(*argument);
            }
            declared
        };
        matching.collect::<Vec<_>>().into_iter().map(|found| instantiate(found, self)).collect()
    }

    fn bind(&self, pattern: SortId, sort: SortId) -> Option<FxHashMap<SortId, SortId>> {
        let mut bindings = FxHashMap::default();
        let mut waiting = vec![(pattern, sort)];
        while let Some((pattern, sort)) = waiting.pop() {
            match (&self.signature.sorts[pattern.0], &self.signature.sorts[sort.0]) {
                (_, Sort::Variable(_)) => {}
                (Sort::Variable(_), _) => _ = bindings.insert(pattern, sort),
                (Sort::Named(left, patterns), Sort::Named(right, sorts)) => {
                    if left != right || patterns.len() != sorts.len() {
                        return None;
                    }
                    waiting.extend(patterns.iter().copied().zip(sorts.iter().copied()));
                }
            }
        }
        Some(bindings)
    }

    fn describe(&mut self, (term, sort): Goal, path: Vec<usize>) -> Violation {
        let (offer, expected) = (self.offer(sort), self.signature.sort_name(sort));
        let mut notes = Vec::new();
        let mut message = format!("expected a term of sort `{expected}`, but found {}", describe_top(term));
        if let Some((symbol, arguments)) = term.as_appl().filter(|(symbol, _)| !symbol.is_tuple()) {
            let name = symbol.name();
            let all = self.signature.declarations.iter();
            let namesakes: Vec<_> = all.filter(|declared| declared.constructor.as_deref() == Some(name)).collect();
            if namesakes.is_empty() {
                message = format!("the signature has no constructor `{name}`");
            } else if namesakes.iter().all(|declared| declared.arguments.len() != arguments.len()) {
                message = format!("the signature has no {}", describe_top(term));
            }
            let declared = namesakes.iter().take(5).map(|&declared| self.signature.type_name(declared));
            notes.extend(declared.map(|declared| format!("it declares `{name} : {declared}`")));
        }
        if sort != self.any && notes.is_empty() {
            notes.push(offer.describe(&expected));
        }
        Violation { path, message, notes }
    }
}

impl Offer {
    fn describe(&self, sort: &str) -> String {
        const MOST: usize = 12;
        let mut forms: Vec<String> = self.constructors.keys().filter(|name| !name.is_empty()).cloned().collect();
        forms.retain(|name| !matches!(name.as_str(), "Cons" | "Nil" | "Conc"));
        forms.sort_unstable();
        if forms.len() > MOST {
            let others = forms.split_off(MOST).len();
            forms.push(format!("{others} more"));
        }
        let builtin = [("String", "a string"), ("Int", "an integer"), ("Real", "a real")];
        forms.extend(builtin.iter().filter(|(name, _)| self.names.contains(*name)).map(|(_, form)| form.to_string()));
        forms.extend(self.constructors.contains_key("").then(|| "a tuple".into()));
        forms.extend((!self.elements.is_empty()).then(|| "a list".into()));
        if forms.is_empty() {
            return format!("nothing is declared to be of sort `{sort}`; for strings, declare `: String -> {sort}`");
        }
        format!("sort `{sort}` takes: {}", forms.join(", "))
    }
}

impl Fold for Checker<'_> {
    type Node = Goal;
    type Value = usize;
    type Error = Infallible;

    fn enter(&mut self, &(term, sort): &Goal, parts: &mut Vec<Goal>) -> Result<Option<usize>, Infallible> {
        let known = self.depths.get(&(term.identity(), sort)).copied();
        if known.is_none() {
            parts.extend(self.ways((term, sort)).into_iter().flatten());
        }
        Ok(known)
    }

    fn leave(&mut self, (term, sort): Goal, parts: &[usize]) -> Result<usize, Infallible> {
        let depth = match self.ways((term, sort)).first().map(Vec::len) {
            None => 0,
            Some(0) => SOUND,
            Some(arity) => {
                parts.chunks(arity).filter_map(|way| way.iter().min()).max().map_or(0, |d| d.saturating_add(1))
            }
        };
        self.depths.insert((term.identity(), sort), depth);
        Ok(depth)
    }
}

struct Substitution<'s> {
    signature: &'s mut Signature,
    bindings: FxHashMap<SortId, SortId>,
    otherwise: SortId,
}

impl Fold for Substitution<'_> {
    type Node = SortId;
    type Value = SortId;
    type Error = Infallible;

    fn enter(&mut self, sort: &SortId, parts: &mut Vec<SortId>) -> Result<Option<SortId>, Infallible> {
        match &self.signature.sorts[sort.0] {
            Sort::Variable(_) => return Ok(Some(*self.bindings.get(sort).unwrap_or(&self.otherwise))),
            Sort::Named(_, parameters) => parts.extend(parameters),
        }
        Ok(None)
    }

    fn leave(&mut self, sort: SortId, parts: &[SortId]) -> Result<SortId, Infallible> {
        let (Sort::Named(name, _) | Sort::Variable(name)) = self.signature.sorts[sort.0].clone();
        Ok(self.signature.named(&name, parts))
    }
}
