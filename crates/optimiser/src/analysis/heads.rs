//! What a strategy tests of its subject before it does anything else. If the subject fails that test, the strategy
//! fails without effects, so it need not be tried.
//!
//! | Strategy | Its head | Its roots |
//! |---|---|---|
//! | `?Plus(x, 0); !x` | `Plus(_, 0)` | `Plus/2` |
//! | `Neg(id) <+ ?0` | none, as it is a choice | `Neg/1`, `0` |
//! | `debug; ?0` | none, as an effect comes first | open: anything |
//!
//! The match compiler works on heads. Roots skip the rules of a long choice, and tell `innermost` which constructors
//! no rule can rewrite.

use std::rc::Rc;

use stratego_bytecode::ConstructorId;
use stratego_core::{Callee, Clause, Constructor, DefinitionId, Pattern, Program, Strategy, StrategyVar};
use stratego_term::NodeId;

use super::visit::strip_wrappers;
use crate::tables::{CONS, Map, NIL, Set, Tables};
use crate::with_stack;

/// A pattern, of which only the constructors and literals count.
#[derive(Clone, Copy)]
pub(crate) enum Head<'p> {
    Pattern(&'p Pattern),
    List(&'p [Pattern], Option<&'p Pattern>),
    Appl(&'p Constructor, usize),
    Cell,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    Constructor(ConstructorId),
    Literal(NodeId),
}

/// The outermost tests of all the alternatives of a strategy.
#[derive(Clone, Default)]
pub(crate) struct Roots {
    pub(crate) tests: Set<Test>,
    /// Whether an alternative has none.
    pub(crate) is_open: bool,
}

/// For a long choice: which alternatives can succeed on which root.
#[derive(Default)]
struct Index {
    by_test: Map<Test, Vec<usize>>,
    open: Vec<usize>,
}

pub(crate) struct Heads<'p> {
    program: &'p Program,
    heads: Map<DefinitionId, Option<Head<'p>>>,
    roots: Map<DefinitionId, Rc<Roots>>,
    /// By the address of the first alternative.
    indexes: Map<*const Strategy, Index>,
}

impl<'p> Heads<'p> {
    pub(crate) fn new(program: &'p Program) -> Heads<'p> {
        Heads { program, heads: Map::default(), roots: Map::default(), indexes: Map::default() }
    }

    pub(crate) fn head(&mut self, strategy: &'p Strategy) -> Option<Head<'p>> {
        match first_step(strategy) {
            Strategy::Match(pattern, _) => Some(Head::Pattern(pattern)),
            Strategy::Congruence(constructor, children, _) => Some(Head::Appl(constructor, children.len())),
            Strategy::ListCongruence(elements, _, _) if !elements.is_empty() => Some(Head::Cell),
            Strategy::ListCongruence(_, None, _) => Some(Head::List(&[], None)),
            Strategy::Call { callee: Callee::Definition(id), .. } => {
                let [clause] = self.program.definitions[id.0 as usize].clauses.as_slice() else { return None };
                if !self.heads.contains_key(id) {
                    // A definition that begins by calling itself has no head.
                    self.heads.insert(*id, None);
                    let head = with_stack(|| self.head(&clause.body));
                    self.heads.insert(*id, head);
                }
                self.heads[id]
            }
            _ => None,
        }
    }

    pub(crate) fn definition_roots(&mut self, id: DefinitionId, tables: &mut Tables) -> Rc<Roots> {
        if !self.roots.contains_key(&id) {
            // A recursive call meets this answer, which rules nothing out and so is safe.
            self.roots.insert(id, Rc::new(Roots::open()));
            let roots = self.clause_roots(&self.program.definitions[id.0 as usize].clauses, tables);
            self.roots.insert(id, Rc::new(roots));
        }
        self.roots[&id].clone()
    }

    pub(crate) fn clause_roots(&mut self, clauses: &'p [Clause], tables: &mut Tables) -> Roots {
        self.roots_of(clauses.iter().map(|clause| &clause.body), tables)
    }

    /// Adds to `roots`, and to `unknown` the strategy variables whose roots belong there too.
    pub(crate) fn gather_roots(
        &mut self,
        strategy: &'p Strategy,
        roots: &mut Roots,
        unknown: &mut Vec<StrategyVar>,
        tables: &mut Tables,
    ) {
        with_stack(|| match first_step(strategy) {
            Strategy::Fail(_) => {}
            Strategy::Choice(branches, otherwise) => {
                for alternative in branches.iter().map(|branch| &branch.guard).chain([&**otherwise]) {
                    self.gather_roots(alternative, roots, unknown, tables);
                }
            }
            Strategy::Call { callee: Callee::Definition(id), .. } => roots.add(&self.definition_roots(*id, tables)),
            Strategy::Call { callee: Callee::Var(var), .. } => unknown.push(*var),
            step => match self.head(step).and_then(|head| head.split(tables)) {
                Some((test, _)) => _ = roots.tests.insert(test),
                None => roots.is_open = true,
            },
        });
    }

    /// The positions, in order, of the alternatives that can succeed on a subject that passes the test.
    pub(crate) fn candidates(
        &mut self,
        alternatives: impl Iterator<Item = &'p Strategy> + Clone,
        test: Test,
        tables: &mut Tables,
    ) -> Vec<usize> {
        let Some(key) = alternatives.clone().next().map(std::ptr::from_ref) else { return Vec::new() };
        if !self.indexes.contains_key(&key) {
            let mut index = Index::default();
            for (position, alternative) in alternatives.enumerate() {
                match self.roots_of([alternative], tables) {
                    Roots { is_open: true, .. } => index.open.push(position),
                    roots => roots.tests.iter().for_each(|&test| index.by_test.entry(test).or_default().push(position)),
                }
            }
            self.indexes.insert(key, index);
        }
        let index = &self.indexes[&key];
        let mut candidates = [index.by_test.get(&test).map_or(&[][..], Vec::as_slice), &index.open].concat();
        candidates.sort();
        candidates
    }

    fn roots_of(&mut self, alternatives: impl IntoIterator<Item = &'p Strategy>, tables: &mut Tables) -> Roots {
        let (mut roots, mut unknown) = (Roots::default(), Vec::new());
        alternatives
            .into_iter()
            .for_each(|alternative| self.gather_roots(alternative, &mut roots, &mut unknown, tables));
        roots.is_open |= !unknown.is_empty();
        roots
    }
}

/// The first part that looks at the subject, if all before it has no effects and leaves the subject as it is.
pub(crate) fn first_step(mut strategy: &Strategy) -> &Strategy {
    let only_names_subject = |step: &Strategy| {
        matches!(strip_wrappers(step), Strategy::Id | Strategy::Match(Pattern::Var(_) | Pattern::Wildcard, _))
    };
    loop {
        strategy = match strategy {
            Strategy::Scope(_, body) | Strategy::Where(body) | Strategy::Let(_, body) => body,
            Strategy::Seq(steps) => match steps.iter().find(|step| !only_names_subject(step)) {
                Some(step) => step,
                None => return strategy,
            },
            _ => return strategy,
        }
    }
}

impl<'p> Head<'p> {
    /// The outermost test, and the heads for the first children. `None` if anything will do.
    pub(crate) fn split(mut self, tables: &mut Tables) -> Option<(Test, Vec<Head<'p>>)> {
        loop {
            self = match self {
                Head::Pattern(Pattern::Wildcard | Pattern::Var(_) | Pattern::Generic(..)) => return None,
                Head::Pattern(Pattern::As(_, inner) | Pattern::Annotated(inner, _)) => Head::Pattern(inner),
                Head::Pattern(Pattern::List(elements, tail)) => Head::List(elements, tail.as_deref()),
                Head::List([], Some(tail)) => Head::Pattern(tail),
                Head::Pattern(Pattern::Literal(literal)) => {
                    return Some((Test::Literal(tables.literal(literal)), vec![]));
                }
                Head::Pattern(Pattern::Appl(constructor, children)) => {
                    let test = Test::Constructor(tables.constructor(constructor, children.len()));
                    return Some((test, children.iter().map(Head::Pattern).collect()));
                }
                Head::Appl(constructor, arity) => {
                    return Some((Test::Constructor(tables.constructor(constructor, arity)), vec![]));
                }
                Head::List([], None) => return Some((Test::Constructor(NIL), vec![])),
                Head::List([first, rest @ ..], tail) => {
                    return Some((Test::Constructor(CONS), vec![Head::Pattern(first), Head::List(rest, tail)]));
                }
                Head::Cell => return Some((Test::Constructor(CONS), vec![])),
            }
        }
    }
}

impl Roots {
    pub(crate) fn open() -> Roots {
        Roots { tests: Set::default(), is_open: true }
    }

    pub(crate) fn add(&mut self, other: &Roots) {
        self.tests.extend(&other.tests);
        self.is_open |= other.is_open;
    }

    pub(crate) fn admits(&self, test: Test) -> bool {
        self.is_open || self.tests.contains(&test)
    }
}
