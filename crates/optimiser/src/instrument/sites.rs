//! Where the debugger's probes go: around each definition, clause, choice and step that was compiled from source.
//!
//! ```text
//! Half : Int(i) -> Int(j) where <even> i; j := <div> (i, 2)
//! ```
//!
//! This has a site for the definition `Half`, one for the clause, and one for each of the steps `Int(i)`, `i`, `even`,
//! `(i, 2)`, `div`, `j` and `Int(j)`. What lowering has added to move temporary variables around gets none.

use std::collections::BTreeMap;
use std::sync::Arc;

use stratego_core::{
    Branch, Build, Clause, ClauseInfo, Name, Pattern, Position, Program, RuleOperation, Strategy, TraceFile, Var,
};

use super::{Event, Operand, Probe, Probes, is_own, looks_up_dynamic_rules};
use crate::analysis::strip_wrappers;
use crate::tables::{ByAddress, Map};
use crate::with_stack;

/// Takes the number of the site, the subject and the variables, and gives the depth. For a definition the variables
/// are the list of its term arguments, and otherwise as in [`Operand::Variables`].
pub const DEBUG_ENTER: &str = "debugger-enter";
/// Takes the depth and the result, and after a match the variables too.
pub const DEBUG_LEAVE: &str = "debugger-leave";
/// Takes the depth.
pub const DEBUG_FAIL: &str = "debugger-fail";

#[derive(Default)]
pub struct DebugSites {
    pub sites: Vec<DebugSite>,
    /// What positions refer to.
    pub files: Vec<Arc<TraceFile>>,
    /// By the constructor of a dynamic rule's instances: the site of its clause, and the names of what they hold.
    pub instances: BTreeMap<Name, (usize, Vec<Name>)>,
}

pub struct DebugSite {
    pub kind: SiteKind,
    pub at: Position,
    /// The innermost definition around it.
    pub owner: Name,
    /// The site of the top-level clause that it is in.
    pub top_level: Option<usize>,
    /// Those in scope that have names, outermost first.
    pub variables: Vec<(Var, Name)>,
}

pub enum SiteKind {
    /// With the names of the variables of all its clauses.
    Definition(Vec<Name>),
    Clause {
        info: Arc<ClauseInfo>,
        takes_strategies: bool,
    },
    /// A clause that applies the instances of a dynamic rule.
    Lookup,
    Choice,
    /// What a `with` demands.
    With,
    Step {
        step: Step,
        /// False if another step on this line is sure to have run just before.
        starts_line: bool,
    },
}

pub enum Step {
    /// The left side of the clause's rule.
    LeftSide(Pattern),
    Match(Pattern),
    /// With a pattern for the shape that it needs.
    Congruence(Pattern),
    /// With the variables that it reads.
    Build(Vec<Var>),
    Not,
    Other,
}

struct Walk<'a, 'p> {
    program: &'p Program,
    probes: &'a mut Probes<'p>,
    found: DebugSites,
    names: Map<Var, Name>,
    in_scope: Vec<(Var, Name)>,
    owner: Name,
    top_level: Option<usize>,
    left_side: Option<Position>,
    /// Lines that are sure to have been started.
    lines: Vec<u32>,
}

pub(super) fn place<'p>(program: &'p Program, probes: &mut Probes<'p>) -> DebugSites {
    let found = DebugSites { files: program.files.clone(), ..DebugSites::default() };
    let (names, in_scope, owner, lines) = Default::default();
    let mut walk = Walk { program, probes, found, names, in_scope, owner, top_level: None, left_side: None, lines };
    for definition in &program.definitions {
        walk.definition(&definition.name, &definition.clauses);
    }
    walk.found
}

impl<'p> Walk<'_, 'p> {
    fn definition(&mut self, name: &Name, clauses: &'p [Clause]) {
        let program = self.program;
        let is_lookup =
            |clause: &Clause| clause.info.is_none() && is_own(program, clause.at) && looks_up_dynamic_rules(clause);
        let outer_owner = std::mem::replace(&mut self.owner, name.clone());
        // The text of a dynamic rule runs inside the definition that has looked it up.
        let is_shown = |clause: &&Clause| clause.info.as_ref().map_or_else(|| is_lookup(clause), |it| !it.is_dynamic);
        if let Some(first) = clauses.iter().find(is_shown) {
            let all = || clauses.iter().flat_map(|clause| &clause.info).flat_map(|info| &info.variables);
            let own = first.info.iter().flat_map(|info| &info.variables);
            let parameter = |&var: &Var| own.clone().find(|it| it.0 == var).cloned().unwrap_or((var, Name::default()));
            let kind = SiteKind::Definition(all().map(|(_, name)| name.clone()).collect());
            let mut probe = self.probe(kind, first.at);
            probe.enter.operands[2] = Operand::Arguments;
            let site = self.found.sites.len() - 1;
            self.found.sites[site].variables = first.term_params.iter().map(parameter).collect();
            self.probes.add_definition(clauses, probe);
        }
        for clause in clauses {
            match &clause.info {
                Some(info) => self.clause(clause, info),
                None if self.top_level.is_some() => self.generated_clause(clause),
                None if is_lookup(clause) => {
                    let probe = self.probe(SiteKind::Lookup, clause.at);
                    self.probes.clauses.insert(ByAddress(clause), vec![probe]);
                }
                None => {}
            }
        }
        self.owner = outer_owner;
    }

    fn clause(&mut self, clause: &'p Clause, info: &Arc<ClauseInfo>) {
        let (outer, outer_count) = (self.top_level, self.in_scope.len());
        if outer.is_none() {
            self.names.clear();
            self.top_level = Some(self.found.sites.len());
        }
        self.names.extend(info.variables.iter().cloned());
        self.declare(&clause.term_params);
        let kind = SiteKind::Clause { info: info.clone(), takes_strategies: !clause.strategy_params.is_empty() };
        let probe = self.probe(kind, clause.at);
        self.probes.clauses.insert(ByAddress(clause), vec![probe]);
        let left_side = info.left_side.map(|left| Position { file: clause.at.file, ..left });
        let outer_left_side = std::mem::replace(&mut self.left_side, left_side);
        self.repeatable(&clause.body);
        (self.top_level, self.left_side) = (outer, outer_left_side);
        self.in_scope.truncate(outer_count);
    }

    /// The body of a `rec`, or the search of a list pattern, counts as part of the clause around it.
    fn generated_clause(&mut self, clause: &'p Clause) {
        if let Some(top_level) = self.top_level {
            self.owner = self.found.sites[top_level].owner.clone();
        }
        self.repeatable(&clause.body);
    }

    /// For code that may run any number of times, each of which starts its lines anew.
    fn repeatable(&mut self, strategy: &'p Strategy) {
        let outer = std::mem::take(&mut self.lines);
        self.strategy(strategy);
        self.lines = outer;
    }

    fn strategy(&mut self, strategy: &'p Strategy) {
        if let Some((step, at)) = self.step(strategy) {
            let starts_line = !self.lines.contains(&at.line);
            self.lines.extend(starts_line.then_some(at.line));
            let is_match = matches!(step, Step::LeftSide(_) | Step::Match(_));
            let mut probe = self.probe(SiteKind::Step { step, starts_line }, at);
            probe.leave.operands.extend(is_match.then(|| self.variables()));
            self.add(strategy, probe);
        }
        with_stack(|| self.parts(strategy));
    }

    fn parts(&mut self, strategy: &'p Strategy) {
        match strategy {
            Strategy::Seq(parts) | Strategy::Congruence(_, parts, _) => parts.iter().for_each(|it| self.strategy(it)),
            Strategy::ListCongruence(elements, tail, _) => {
                elements.iter().chain(tail.as_deref()).for_each(|part| self.strategy(part));
            }
            Strategy::Choice(branches, _) if negation(strategy).is_some() => self.strategy(&branches[0].guard),
            Strategy::Choice(branches, otherwise) => {
                let probe = self.probe(SiteKind::Choice, Position::default());
                self.add(strategy, probe);
                // Of all that a choice holds, only the start of its first guard is sure to run.
                let mut certain = self.lines.len();
                for (index, Branch { guard, then }) in branches.iter().enumerate() {
                    self.strategy(guard);
                    certain += usize::from(index == 0 && self.lines.len() > certain);
                    self.strategy(then);
                    self.lines.truncate(certain);
                }
                self.strategy(otherwise);
                self.lines.truncate(certain);
            }
            Strategy::Scope(vars, body) => {
                let outer_count = self.in_scope.len();
                self.declare(vars);
                self.strategy(body);
                self.in_scope.truncate(outer_count);
            }
            Strategy::With { body, at, .. } => {
                let probe = self.probe(SiteKind::With, *at);
                self.add(body, probe);
                self.strategy(body);
            }
            Strategy::Where(body) | Strategy::Path(_, body, _) => self.strategy(body),
            Strategy::Traverse(_, body, _) => self.repeatable(body),
            Strategy::Call { strategies, .. }
            | Strategy::CallByName { strategies, .. }
            | Strategy::Intrinsic { strategies, .. } => {
                // A bare name is passed as the strategy that it names, so there is no code to put a probe around.
                let is_name = |argument: &Strategy| {
                    matches!(strip_wrappers(argument), Strategy::Call { strategies, terms, .. }
                        if strategies.is_empty() && terms.is_empty())
                };
                strategies.iter().filter(|it| !is_name(it)).for_each(|argument| self.repeatable(argument));
            }
            Strategy::Let(locals, body) => {
                locals.iter().for_each(|local| self.definition(&local.name, &local.clauses));
                self.strategy(body);
            }
            Strategy::Id
            | Strategy::Fail(_)
            | Strategy::Match(..)
            | Strategy::Build(..)
            | Strategy::Primitive { .. }
            | Strategy::Rule { .. } => {}
        }
    }

    /// `None` for what only combines steps, and for what the user has not written.
    fn step(&mut self, strategy: &Strategy) -> Option<(Step, Position)> {
        let wildcards = |count| vec![Pattern::Wildcard; count];
        let (step, at) = match strategy {
            Strategy::Match(Pattern::Var(var), _) | Strategy::Build(Build::Var(var), _)
                if !self.names.contains_key(var) =>
            {
                return None;
            }
            // `--keep-bindings` makes its references at the name of the clause.
            Strategy::Match(Pattern::Var(_), at)
                if self.top_level.is_some_and(|clause| self.found.sites[clause].at == *at) =>
            {
                return None;
            }
            Strategy::Match(Pattern::Appl(constructor, held), _) if self.is_unpacking(&constructor.name) => {
                let name = |it: &Pattern| if let Pattern::Var(var) = it { self.names.get(var).cloned() } else { None };
                let names = held.iter().map(|it| name(it).unwrap_or_default()).collect();
                self.found.instances.insert(constructor.name.clone(), (self.top_level?, names));
                return None;
            }
            Strategy::Match(pattern, at) if self.left_side.take_if(|left| left == at).is_some() => {
                (Step::LeftSide(pattern.clone()), *at)
            }
            Strategy::Match(pattern, at) => (Step::Match(pattern.clone()), *at),
            Strategy::Build(term, at) => {
                let mut read = Vec::new();
                crate::analysis::visit::visit_build(term, &mut |part| read.extend(part.used_var()));
                (Step::Build(read), *at)
            }
            Strategy::Congruence(constructor, parts, at) => {
                (Step::Congruence(Pattern::Appl(constructor.clone(), wildcards(parts.len()))), *at)
            }
            Strategy::ListCongruence(elements, tail, at) => {
                let tail = tail.as_ref().map(|_| Box::new(Pattern::Wildcard));
                (Step::Congruence(Pattern::List(wildcards(elements.len()), tail)), *at)
            }
            Strategy::Choice(..) => (Step::Not, negation(strategy)?),
            Strategy::Rule { operation: RuleOperation::EnterScope | RuleOperation::LeaveScope, .. } => return None,
            Strategy::Primitive { name, .. } if crate::keep_bindings::is_bookkeeping(name) => return None,
            Strategy::Fail(at)
            | Strategy::Traverse(_, _, at)
            | Strategy::Path(_, _, at)
            | Strategy::Call { at, .. }
            | Strategy::CallByName { at, .. }
            | Strategy::Primitive { at, .. }
            | Strategy::Intrinsic { at, .. }
            | Strategy::Rule { at, .. } => (Step::Other, *at),
            Strategy::Id
            | Strategy::Seq(_)
            | Strategy::Scope(..)
            | Strategy::Where(_)
            | Strategy::With { .. }
            | Strategy::Let(..) => return None,
        };
        at.is_known().then_some((step, at))
    }

    /// Whether a match of this constructor takes the captured variables out of an instance of a dynamic rule.
    fn is_unpacking(&self, constructor: &str) -> bool {
        let top_level = self.top_level.map(|site| &self.found.sites[site].kind);
        constructor.starts_with("DR_") && matches!(top_level, Some(SiteKind::Clause { info, .. }) if info.is_dynamic)
    }

    fn declare(&mut self, vars: &[Var]) {
        self.in_scope.extend(vars.iter().filter_map(|var| Some((*var, self.names.get(var)?.clone()))));
    }

    fn variables(&self) -> Operand {
        Operand::Variables(self.in_scope.iter().map(|&(var, _)| var).collect())
    }

    fn add(&mut self, strategy: &'p Strategy, probe: Probe) {
        self.probes.strategies.entry(ByAddress(strategy)).or_default().push(probe);
    }

    /// Adds a site, and gives its probe.
    fn probe(&mut self, kind: SiteKind, at: Position) -> Probe {
        let number = Operand::Number(self.found.sites.len());
        let (owner, variables) = (self.owner.clone(), self.in_scope.clone());
        self.found.sites.push(DebugSite { kind, at, owner, top_level: self.top_level, variables });
        Probe {
            enter: Event::new(DEBUG_ENTER, [number, Operand::Subject, self.variables()]),
            leave: Event::new(DEBUG_LEAVE, [Operand::Depth, Operand::Result]),
            fail: Event::new(DEBUG_FAIL, [Operand::Depth]),
        }
    }
}

/// Where `not(s)` is written, if the strategy is one. Its `fail` then has the position of the whole.
fn negation(strategy: &Strategy) -> Option<Position> {
    let Strategy::Choice(branches, otherwise) = strategy else { return None };
    match (branches.as_slice(), &**otherwise) {
        ([Branch { then: Strategy::Fail(at), .. }], Strategy::Id) if at.length as usize > "fail".len() => Some(*at),
        _ => None,
    }
}
