//! `--trace`, `--profile` and the debugger: probes, which call primitives as a part of the program starts and ends.
//! The machine needs no hooks, and a program without probes pays nothing. With `--profile`, `f = body` runs as
//!
//! ```text
//! enter(|"f") => depth; (body < leave(|depth) + failed(|depth); fail)
//! ```
//!
//! Probes are kept beside the program, by the addresses of its parts, and `lower::probe` emits them. So no analysis
//! sees them, and they change neither what is inlined nor which subterms an `innermost` skips.

mod sites;

use std::collections::BTreeSet;

use stratego_core::{Clause, DefinitionId, Name, Position, Program, RuleOperation, Strategy, Var};

use crate::analysis::called_definitions;
use crate::analysis::visit::{Part, visit_strategy};
use crate::tables::{ByAddress, Map};
pub use sites::{DEBUG_ENTER, DEBUG_FAIL, DEBUG_LEAVE, DebugSite, DebugSites, SiteKind, Step};

#[derive(Clone, Debug, Default)]
pub struct Instruments {
    /// The names of the strategies to trace. Without any, the user's own are traced.
    pub trace: Option<Vec<String>>,
    /// Whether the trace has only the calls that succeed.
    pub hide_failures: bool,
    /// Whether a name may be one that the program does not use.
    pub ignore_unused_names: bool,
    pub profile: bool,
    /// Whether to call the debugger's primitives, which the machine must then be given.
    pub debug: bool,
}

/// A name to trace that is not among those of the program.
pub struct UnknownStrategy {
    pub name: String,
}

/// Each list has the outermost probe first.
#[derive(Default)]
pub(crate) struct Probes<'p> {
    /// For top-level and local definitions, by their clauses.
    pub(crate) definitions: Map<ByAddress<'p, [Clause]>, Vec<Probe>>,
    pub(crate) clauses: Map<ByAddress<'p, Clause>, Vec<Probe>>,
    pub(crate) strategies: Map<ByAddress<'p, Strategy>, Vec<Probe>>,
}

/// `enter` gives the depth of the call, by which the others find it even if a caught `with` has cut short the calls
/// in between. None of them fails.
pub(crate) struct Probe {
    pub(crate) enter: Event,
    pub(crate) leave: Event,
    pub(crate) fail: Event,
}

pub(crate) struct Event {
    pub(crate) primitive: &'static str,
    pub(crate) operands: Vec<Operand>,
}

pub(crate) enum Operand {
    Text(Name),
    Number(usize),
    Subject,
    Result,
    Depth,
    /// The list of a definition's term arguments.
    Arguments,
    /// The text for the clause that has succeeded.
    ByClause(Vec<Name>),
    /// A tuple of a string and terms. The string has a letter for each variable: `b` if its value or its cell is among
    /// the terms, `u` if it is unbound, and `-` if the code here has not captured it.
    Variables(Vec<Var>),
}

impl Instruments {
    pub(crate) fn probes<'p>(&self, program: &'p Program) -> Result<(Probes<'p>, DebugSites), UnknownStrategy> {
        let mut probes = Probes::default();
        let definition = |id: DefinitionId| &program.definitions[id.0 as usize];
        let traced = self.traced(program)?;
        let mut written: Map<&Name, usize> = Map::default();
        for definition in traced.iter().map(|&id| definition(id)) {
            *written.entry(&definition.name).or_default() +=
                definition.clauses.iter().filter(|clause| !looks_up_dynamic_rules(clause)).count();
        }
        for definition in traced.into_iter().map(definition) {
            let place = |clause: &Clause| match program.files.get(clause.at.file.0 as usize) {
                Some(file)
                    if written[&definition.name] > 1 && clause.at.is_known() && !looks_up_dynamic_rules(clause) =>
                {
                    format!("{}:{}", file.name, clause.at.line).into()
                }
                _ => Name::default(),
            };
            let probe = self.trace_probe(&definition.name, definition.clauses.iter().map(place).collect());
            probes.add_definition(&definition.clauses, probe);
        }
        if self.profile {
            let own = own_definitions(program);
            for definition in own.union(&callees(program, &own)).map(|&id| definition(id)) {
                probes.add_definition(&definition.clauses, profile_probe(&definition.name));
            }
        }
        let sites = if self.debug { sites::place(program, &mut probes) } else { DebugSites::default() };
        Ok((probes, sites))
    }

    fn traced(&self, program: &Program) -> Result<BTreeSet<DefinitionId>, UnknownStrategy> {
        let mut traced = BTreeSet::new();
        if self.trace.as_ref().is_some_and(Vec::is_empty) {
            // An expression given to `eval` or the REPL is a definition with a name that no one can write.
            let expressions = named(program, |name| name.starts_with('<'));
            traced.extend(own_definitions(program).difference(&expressions));
            traced.extend(callees(program, &expressions));
        }
        for name in self.trace.iter().flatten() {
            let found = named(program, |defined| defined == name);
            if found.is_empty() && !self.ignore_unused_names {
                return Err(UnknownStrategy { name: name.clone() });
            }
            traced.extend(found);
        }
        Ok(traced)
    }

    fn trace_probe(&self, name: &Name, places: Vec<Name>) -> Probe {
        use Operand::{Arguments, ByClause, Depth, Result, Subject, Text};
        if self.hide_failures {
            return Probe {
                enter: Event::new("SSL_trace_begin", [Text(name.clone())]),
                leave: Event::new("SSL_trace_rewrite", [Depth, Arguments, Subject, Result, ByClause(places)]),
                fail: Event::new("SSL_trace_abandon", [Depth]),
            };
        }
        Probe {
            enter: Event::new("SSL_trace_enter", [Text(name.clone()), Arguments, Subject]),
            leave: Event::new("SSL_trace_leave", [Depth, Result, ByClause(places)]),
            fail: Event::new("SSL_trace_fail", [Depth]),
        }
    }
}

fn profile_probe(name: &Name) -> Probe {
    Probe {
        enter: Event::new("SSL_profile_enter", [Operand::Text(name.clone())]),
        leave: Event::new("SSL_profile_leave", [Operand::Depth]),
        fail: Event::new("SSL_profile_fail", [Operand::Depth]),
    }
}

impl<'p> Probes<'p> {
    pub(crate) fn is_empty(&self) -> bool {
        self.definitions.is_empty() && self.clauses.is_empty()
    }

    fn add_definition(&mut self, clauses: &'p [Clause], probe: Probe) {
        // Empty slices have no address of their own.
        if !clauses.is_empty() {
            self.definitions.entry(ByAddress(clauses)).or_default().push(probe);
        }
    }
}

impl Event {
    fn new(primitive: &'static str, operands: impl Into<Vec<Operand>>) -> Event {
        Event { primitive, operands: operands.into() }
    }
}

fn named(program: &Program, is_wanted: impl Fn(&str) -> bool) -> BTreeSet<DefinitionId> {
    let ids = (0..).map(DefinitionId).zip(&program.definitions);
    ids.filter(|(_, definition)| is_wanted(&definition.name)).map(|(id, _)| id).collect()
}

fn own_definitions(program: &Program) -> BTreeSet<DefinitionId> {
    named(program, |_| true).into_iter().filter(|&id| own_clauses(program, id).next().is_some()).collect()
}

fn callees(program: &Program, callers: &BTreeSet<DefinitionId>) -> BTreeSet<DefinitionId> {
    callers.iter().flat_map(|&id| own_clauses(program, id)).flat_map(called_definitions).collect()
}

fn own_clauses(program: &Program, id: DefinitionId) -> impl Iterator<Item = &Clause> {
    program.definitions[id.0 as usize].clauses.iter().filter(|clause| is_own(program, clause.at))
}

fn is_own(program: &Program, at: Position) -> bool {
    at.is_known() && !program.files[at.file.0 as usize].in_standard_library
}

/// Whether the linker has written the clause, to apply the instances of a dynamic rule.
fn looks_up_dynamic_rules(clause: &Clause) -> bool {
    let mut found = false;
    visit_strategy(&clause.body, &mut |part| {
        found |= match part {
            Part::Strategy(Strategy::Rule { operation: RuleOperation::Lookup, .. }) => true,
            Part::Strategy(Strategy::Primitive { name, at, .. }) => {
                name.starts_with("SSL_dr_lookup") && *at == clause.at
            }
            _ => false,
        };
    });
    found
}
