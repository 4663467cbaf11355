//! The state of the linker, and the work list of definitions that have an id but no clauses yet.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use fxhash::{FxBuildHasher, FxHashMap, FxHashSet};
use indexmap::{IndexMap, IndexSet};
use stratego_base::Diagnostic;
use stratego_core::{Build, Callee, Clause, Definition, DefinitionId, FileId, Name, Position, Program, TraceFile};
use stratego_core::{Strategy, StrategyVar, Var};
use stratego_term::FlatTerm;

use super::key::{Key, Layers};
use crate::defines::Defines;
use crate::interface::{Group, Member, ModuleId, Role, Signature, Unit};
use crate::library::decode_code;
use crate::lower::LoweredModule;
use crate::resolve::Names;
use crate::unlinked::{Code, Reference, Site, parameterless};

/// Whether there is a primitive of this name and number of arguments.
pub type PrimitiveExists<'a> = &'a dyn Fn(&str, usize) -> bool;

/// What `prim(..)` can mean.
pub(crate) struct Environment<'a> {
    /// Without it, any primitive is accepted.
    pub primitive_exists: Option<PrimitiveExists<'a>>,
    pub defines: &'a Defines,
}

pub(super) struct Linker<'a> {
    pub names: &'a Names<'a>,
    pub environment: Environment<'a>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    pub program: Program,
    pub ids: IndexMap<Key, DefinitionId, FxBuildHasher>,
    /// The definitions that have an id but no clauses yet.
    waiting: VecDeque<(Key, DefinitionId)>,
    /// The code of the source modules, and what has been decoded of the libraries.
    code: FxHashMap<Member, PendingCode>,
    files: FxHashMap<ModuleId, FileId>,
    /// Each module's place in the order of alternatives.
    places: FxHashMap<ModuleId, usize>,
    pub layers: Layers,
    /// Whether what is being linked is sure to be wanted, so that it must not lack anything.
    pub is_essential: bool,
    pub essential: FxHashSet<Member>,
    pub calls_by_name: bool,
    /// The constructors and injections of the whole program, once a type test needs them.
    pub signature: Option<Arc<FlatTerm>>,
    pub reported: FxHashSet<Name>,
}

/// The code of one definition as written. Its clause and its helpers move out as they are linked.
pub(super) struct PendingCode {
    clause: Option<Clause>,
    pub references: Vec<Reference>,
    pub resolved: Vec<Option<DefinitionId>>,
    sites: Rc<[Site]>,
}

/// Where a definition stands in the order of alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    module: usize,
    definition: usize,
}

/// What a `rules(..)` left for the linker, and the definition that it stands in.
pub(super) struct PlacedSite<'s> {
    pub site: &'s Site,
    pub place: Place,
    owner: Member,
}

impl PendingCode {
    fn of(code: Code) -> PendingCode {
        let resolved = vec![None; code.references.len()];
        PendingCode { clause: code.clause, references: code.references, resolved, sites: code.sites.into() }
    }
}

impl<'a> Linker<'a> {
    pub fn new(
        names: &'a Names<'a>,
        lowered: Vec<LoweredModule>,
        environment: Environment<'a>,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Linker<'a> {
        let mut code = FxHashMap::default();
        for (module, lowered) in Unit::Source.modules(lowered.len()).zip(lowered) {
            let definitions = lowered.code.into_iter().enumerate();
            code.extend(definitions.map(|(index, code)| (Member { module, index }, PendingCode::of(code))));
        }
        Linker {
            names,
            environment,
            diagnostics,
            program: Program::default(),
            ids: IndexMap::default(),
            waiting: VecDeque::new(),
            code,
            files: FxHashMap::default(),
            places: names.modules.all().zip(0..).collect(),
            layers: Layers::of(names),
            is_essential: true,
            essential: FxHashSet::default(),
            calls_by_name: false,
            signature: None,
            reported: FxHashSet::default(),
        }
    }

    /// Adds a definition that is linked already.
    pub fn add(&mut self, definition: Definition) -> DefinitionId {
        self.program.definitions.push(definition);
        DefinitionId(self.program.definitions.len() as u32 - 1)
    }

    /// What an id that a site holds stands for in the program.
    pub fn helper(&mut self, site: &PlacedSite, id: DefinitionId) -> DefinitionId {
        self.resolve(site.owner, id, Position::default())
    }

    pub fn standard(&mut self, name: &str, strategies: usize, terms: usize) -> DefinitionId {
        let signature = Signature::new(name, strategies, terms);
        match self.standard_key(&signature) {
            Some(key) => self.id(key),
            None => self.unimplemented(&signature, None, Position::default()),
        }
    }

    /// What a position that a site holds stands for in the program.
    pub fn position(&mut self, site: &PlacedSite, at: Position) -> Position {
        Position { file: self.file(site.owner.module), ..at }
    }

    pub fn id(&mut self, key: Key) -> DefinitionId {
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let Signature { name, strategies, terms } = key.signature();
        let id = self.add(Definition { name, strategy_arity: strategies, term_arity: terms, clauses: Vec::new() });
        self.ids.insert(key.clone(), id);
        self.waiting.push_back((key, id));
        id
    }

    pub fn link_waiting(&mut self) {
        while let Some((key, id)) = self.waiting.pop_front() {
            self.program.definitions[id.0 as usize].clauses = self.clauses(&key);
        }
    }

    fn clauses(&mut self, key: &Key) -> Vec<Clause> {
        let names = self.names;
        match key {
            Key::Shared(signature) => self.alternatives(signature, names.shared.group(signature)),
            Key::Standard(signature) => self.alternatives(signature, names.standard().group(signature)),
            Key::Internal(unit, signature) => self.alternatives(signature, names.internal(*unit).group(signature)),
            Key::Layer(signature, layer) => self.layer(signature, *layer),
            Key::SortTest(sort, arguments) => vec![self.sort_test(sort, *arguments)],
            Key::Helper { owner, reference, .. } => {
                let Reference::Helper(helper) = &mut self.code(*owner).references[*reference] else {
                    return Vec::new();
                };
                let mut clauses = std::mem::take(&mut helper.clauses);
                clauses.iter_mut().for_each(|clause| self.relocate_clause(*owner, clause));
                clauses
            }
        }
    }

    fn alternatives(&mut self, signature: &Signature, group: Option<&Group>) -> Vec<Clause> {
        let Some(group) = group else { return Vec::new() };
        let mut clauses = Vec::new();
        for &member in &group.written {
            if self.names.modules.header(member).role == Role::Alternative {
                clauses.extend(self.written_clause(member).map(|clause| (self.place(member), clause)));
            }
        }
        let rules: IndexSet<&Name, FxBuildHasher> = group.generated.iter().map(|(rule, _)| rule).collect();
        rules.into_iter().for_each(|rule| clauses.extend(self.generated_clauses(signature, rule)));
        if !group.generated.is_empty() {
            clauses.sort_by_key(|(place, _)| *place);
        }
        clauses.into_iter().map(|(_, clause)| clause).collect()
    }

    /// The store of dynamic rules goes by name alone, so the standard library's sites and the program's are one set.
    fn generated_clauses(&mut self, signature: &Signature, rule: &Name) -> Vec<(Place, Clause)> {
        let names = self.names;
        let owners = names.standard().mentions(rule).iter().chain(names.shared.mentions(rule));
        let owners: Vec<(Member, Rc<[Site]>)> = owners.map(|&owner| (owner, self.code(owner).sites.clone())).collect();
        let mut sites = Vec::new();
        for (owner, all) in &owners {
            let own = all.iter().filter(|site| site.rule == *rule);
            sites.extend(own.map(|site| PlacedSite { site, place: self.place(*owner), owner: *owner }));
        }
        self.dynamic_rule_clauses(signature, rule, &sites)
    }

    /// One module's `extend` or `override`.
    fn layer(&mut self, signature: &Signature, layer: usize) -> Vec<Clause> {
        let members = self.layers.members(signature, layer).to_vec();
        let mut clauses: Vec<Clause> = members.iter().filter_map(|&member| self.written_clause(member)).collect();
        if members.iter().all(|&member| self.names.modules.header(member).role == Role::Extend) {
            let at = Position::default();
            let strategy_params: Vec<StrategyVar> = (0..signature.strategies).map(StrategyVar).collect();
            let term_params: Vec<Var> = (0..signature.terms).map(Var).collect();
            let body = Strategy::Call {
                callee: Callee::Definition(self.previous(members[0], at)),
                strategies: strategy_params.iter().map(|&var| parameterless(Callee::Var(var), at)).collect(),
                terms: term_params.iter().copied().map(Build::Var).collect(),
                at,
            };
            clauses.push(Clause { strategy_params, term_params, body, at, info: None });
        }
        clauses
    }

    fn written_clause(&mut self, member: Member) -> Option<Clause> {
        let mut clause = self.code(member).clause.take()?;
        self.relocate_clause(member, &mut clause);
        Some(clause)
    }

    pub fn code(&mut self, member: Member) -> &mut PendingCode {
        self.code.entry(member).or_insert_with(|| {
            let module =
                self.names.modules.compiled(member.module).expect("the code of source modules is there from the start");
            PendingCode::of(
                decode_code(&module.code[member.index]).expect("a library's code is checked when it is read"),
            )
        })
    }

    fn place(&self, member: Member) -> Place {
        Place { module: self.places.get(&member.module).copied().unwrap_or_default(), definition: member.index }
    }

    pub fn file(&mut self, module: ModuleId) -> FileId {
        let (modules, files) = (self.names.modules, &mut self.program.files);
        *self.files.entry(module).or_insert_with(|| {
            let (source, in_standard_library) =
                (modules.sources.file(modules.file(module)), module.unit == Unit::Standard);
            let name = if in_standard_library { source.name() } else { modules.file_name(module) };
            let (name, path, text) = (name.into(), source.name().into(), source.text().into());
            files.push(Arc::new(TraceFile { name, path, text, in_standard_library }));
            FileId(files.len() as u32 - 1)
        })
    }
}
