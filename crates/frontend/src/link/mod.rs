//! The last stage: joining the clauses of each signature into one definition, for all that the entries reach.

mod entries;
mod relocate;
mod resolve;
mod sort_test;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use fxhash::{FxBuildHasher, FxHashMap, FxHashSet};
use indexmap::{IndexMap, IndexSet};
use stratego_base::Diagnostic;
use stratego_core::{Build, Callee, Clause, Definition, DefinitionId, FileId, Name, Position, Program, SourceFile};
use stratego_core::{Strategy, StrategyVar, Var};

use crate::dynamic::{self, Site};
use crate::interface::{Role, Signature};
use crate::library::{Code, Reference};
use crate::load::{Member, ModuleId, Unit};
use crate::lower::{LoweredModule, parameterless};
use crate::names::{Group, Names};
use crate::{Compiler, Defines, Entries, PrimitiveExists};
pub(crate) use entries::check_entries;
use resolve::{Key, Layers};

pub(crate) struct Linker<'a> {
    names: &'a Names<'a>,
    primitive_exists: Option<PrimitiveExists<'a>>,
    defines: &'a Defines,
    diagnostics: &'a mut Vec<Diagnostic>,
    program: Program,
    ids: IndexMap<Key, DefinitionId, FxBuildHasher>,
    /// The definitions that have an id but no clauses yet.
    waiting: VecDeque<(Key, DefinitionId)>,
    /// The code of the source modules, and what has been decoded of the libraries.
    pieces: FxHashMap<Member, Piece>,
    files: FxHashMap<ModuleId, FileId>,
    /// Each module's place in the order of alternatives.
    places: FxHashMap<ModuleId, usize>,
    layers: Layers,
    /// Whether what is being linked is sure to be wanted, so that it must not lack anything.
    is_essential: bool,
    calls_by_name: bool,
    reported: FxHashSet<Name>,
}

/// The code of one definition as written. Its clause and its helpers move out as they are linked.
struct Piece {
    clause: Option<Clause>,
    references: Vec<Reference>,
    resolved: Vec<Option<DefinitionId>>,
    sites: Rc<[Site]>,
}

/// Where a definition stands in the order of alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    module: usize,
    definition: usize,
}

/// What a `rules(..)` left for the linker, and the definition that it stands in.
pub(crate) struct PlacedSite<'s> {
    pub site: &'s Site,
    pub place: Place,
    owner: Member,
}

pub(crate) fn link<'a>(
    names: &'a Names<'a>,
    lowered: Vec<LoweredModule>,
    entries: &Entries,
    compiler: &'a Compiler<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
) -> Program {
    let mut pieces = FxHashMap::default();
    for (index, lowered) in lowered.into_iter().enumerate() {
        let member = |definition| Member { module: ModuleId::source(index), index: definition };
        pieces.extend(
            lowered.code.into_iter().enumerate().map(|(definition, code)| (member(definition), Piece::of(code))),
        );
    }
    let mut linker = Linker {
        names,
        primitive_exists: compiler.primitive_exists,
        defines: &compiler.defines,
        diagnostics,
        program: Program { keep_bindings: compiler.keep_bindings, ..Program::default() },
        ids: IndexMap::default(),
        waiting: VecDeque::new(),
        pieces,
        files: FxHashMap::default(),
        places: names.modules.all().zip(0..).collect(),
        layers: Layers::of(names),
        is_essential: true,
        calls_by_name: false,
        reported: FxHashSet::default(),
    };
    linker.link_entries(entries);
    linker.program
}

impl Piece {
    fn of(code: Code) -> Piece {
        let resolved = vec![None; code.references.len()];
        Piece { clause: code.clause, references: code.references, resolved, sites: code.sites.into() }
    }
}

impl Linker<'_> {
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

    fn id(&mut self, key: Key) -> DefinitionId {
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let Signature { name, strategies, terms } = key.signature();
        let id = self.add(Definition { name, strategy_arity: strategies, term_arity: terms, clauses: Vec::new() });
        self.ids.insert(key.clone(), id);
        self.waiting.push_back((key, id));
        id
    }

    fn link_waiting(&mut self) {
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
                let Reference::Helper(helper) = &mut self.piece(*owner).references[*reference] else {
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
        let owners: Vec<(Member, Rc<[Site]>)> = owners.map(|&owner| (owner, self.piece(owner).sites.clone())).collect();
        let mut sites = Vec::new();
        for (owner, all) in &owners {
            let own = all.iter().filter(|site| site.rule() == rule);
            sites.extend(own.map(|site| PlacedSite { site, place: self.place(*owner), owner: *owner }));
        }
        dynamic::generate(signature, rule, &sites, self)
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
            clauses.push(Clause { strategy_params, term_params, body, at });
        }
        clauses
    }

    fn written_clause(&mut self, member: Member) -> Option<Clause> {
        let mut clause = self.piece(member).clause.take()?;
        self.relocate_clause(member, &mut clause);
        Some(clause)
    }

    fn piece(&mut self, member: Member) -> &mut Piece {
        let stored =
            || self.names.modules.stored(member.module).expect("the code of source modules is there from the start");
        self.pieces.entry(member).or_insert_with(|| Piece::of(stored().code(member.index)))
    }

    fn place(&self, member: Member) -> Place {
        Place { module: self.places.get(&member.module).copied().unwrap_or_default(), definition: member.index }
    }

    fn file(&mut self, module: ModuleId) -> FileId {
        let (modules, files) = (self.names.modules, &mut self.program.files);
        *self.files.entry(module).or_insert_with(|| {
            let (source, in_standard_library) =
                (modules.sources.file(modules.file(module)), module.unit == Unit::Standard);
            let name = if in_standard_library { source.name() } else { modules.file_name(module) };
            files.push(Arc::new(SourceFile { name: name.into(), text: source.text().into(), in_standard_library }));
            FileId(files.len() as u32 - 1)
        })
    }
}
