//! The state of lowering. The other files of this folder add its methods, one kind of construct each.

use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, Span};
use stratego_core::{Build, Callee, DefinitionId, Name, Position, Strategy, StrategyVar, Var, with_deep_stack};
use stratego_syntax::Dialect;
use stratego_term::FlatTerm;

use crate::codes;
use crate::defines::Defines;
use crate::interface::{Member, Signature, Type};
use crate::limits::{MAX_EXPANSION, MAX_NESTING};
use crate::load::Modules;
use crate::resolve::tree::{LocalId, Program, VarId};
use crate::types::Casts;
use crate::unlinked::{Code, Expansion, Reference};

pub(super) struct Lowering<'a> {
    pub modules: &'a Modules<'a>,
    pub program: &'a Program,
    pub casts: &'a Casts,
    pub type_terms: FxHashMap<Type, Arc<FlatTerm>>,
    pub defines: &'a Defines,
    pub keep_bindings: bool,
    pub debug_info: bool,
    pub diagnostics: Vec<Diagnostic>,
    pub expansions: FxHashMap<Member, Arc<Expansion>>,
    pub current: Current<'a>,
    /// The use of an overlay that is being written out.
    pub expanding_at: Option<Span>,
    depth: usize,
    expanded_nodes: usize,
}

/// The top-level definition or overlay that is being lowered.
#[derive(Default)]
pub(super) struct Current<'a> {
    pub dialect: Dialect,
    /// What the message of a failed `with` calls it.
    pub name: Name,
    pub is_rule: bool,
    pub is_overlay: bool,
    pub local_names: &'a [stratego_syntax::tree::Name],
    /// Empty unless debug information is wanted.
    pub variable_names: &'a [stratego_syntax::tree::Name],
    pub code: Code,
    pub named_references: FxHashMap<Signature, DefinitionId>,
    pub numbering: Numbering,
    pub is_too_deep: bool,
}

/// The core variables of one top-level clause. They are given out as scopes are entered, because an argument of an
/// overlay may be written out twice, and core declares each variable once.
#[derive(Default)]
pub(super) struct Numbering {
    variables: FxHashMap<VarId, Var>,
    strategies: FxHashMap<LocalId, StrategyVar>,
    /// The source names of the variables that no clause has claimed yet.
    pub names: Vec<(Var, Name)>,
    variable_count: u32,
    strategy_count: u32,
}

impl<'a> Lowering<'a> {
    pub fn new(
        modules: &'a Modules<'a>,
        program: &'a Program,
        casts: &'a Casts,
        defines: &'a Defines,
        keep_bindings: bool,
    ) -> Lowering<'a> {
        Lowering {
            modules,
            program,
            casts,
            type_terms: FxHashMap::default(),
            defines,
            keep_bindings,
            debug_info: false,
            diagnostics: Vec::new(),
            expansions: FxHashMap::default(),
            current: Current::default(),
            expanding_at: None,
            depth: 0,
            expanded_nodes: 0,
        }
    }

    /// A variable that no name means. The caller puts it in a scope.
    pub fn temporary(&mut self) -> Var {
        self.current.numbering.variable_count += 1;
        Var(self.current.numbering.variable_count - 1)
    }

    pub fn declare(&mut self, variable: VarId) -> Var {
        let var = self.temporary();
        self.current.numbering.variables.insert(variable, var);
        let name = self.current.variable_names.get(variable.index());
        self.current.numbering.names.extend(name.map(|name| (var, name.text.clone())));
        var
    }

    pub fn declare_all(&mut self, variables: &[VarId]) -> Vec<Var> {
        variables.iter().map(|&variable| self.declare(variable)).collect()
    }

    pub fn var(&self, variable: VarId) -> Var {
        self.current.numbering.variables[&variable]
    }

    pub fn temporary_strategy(&mut self) -> StrategyVar {
        self.current.numbering.strategy_count += 1;
        StrategyVar(self.current.numbering.strategy_count - 1)
    }

    pub fn declare_strategy(&mut self, local: LocalId) -> StrategyVar {
        let var = self.temporary_strategy();
        self.current.numbering.strategies.insert(local, var);
        var
    }

    pub fn strategy_var(&self, local: LocalId) -> StrategyVar {
        self.current.numbering.strategies[&local]
    }

    /// The linker fills in the file.
    pub fn position(&self, span: Span) -> Position {
        let place = self.modules.sources.line_column(span);
        Position {
            file: stratego_core::FileId::default(),
            line: place.line,
            column: place.column,
            length: span.end - span.start,
        }
    }

    /// A call of the standard library's definition, whatever the program imports or defines.
    pub fn standard(&mut self, name: &str, strategies: Vec<Strategy>, terms: Vec<Build>, span: Span) -> Strategy {
        let id = self.refer(Reference::Standard(Signature::new(name, strategies.len(), terms.len())));
        Strategy::Call { callee: Callee::Definition(id), strategies, terms, at: self.position(span) }
    }

    pub fn refer(&mut self, reference: Reference) -> DefinitionId {
        let references = &mut self.current.code.references;
        let next = DefinitionId(references.len() as u32);
        let id = match &reference {
            Reference::Named(signature) => *self.current.named_references.entry(signature.clone()).or_insert(next),
            _ => next,
        };
        if id == next {
            references.push(reference);
        }
        id
    }

    /// Lowers one node, which is `levels` deep, unless that would pass a limit.
    pub fn nested<T>(&mut self, span: Span, levels: usize, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.expanded_nodes += usize::from(self.expanding_at.is_some());
        if let Some(at) = self.expanding_at.filter(|_| self.expanded_nodes > MAX_EXPANSION) {
            if self.expanded_nodes == MAX_EXPANSION + 1 {
                self.diagnostics.push(
                    Diagnostic::error(&codes::TOO_LARGE, format!("overlays expand to more than {MAX_EXPANSION} nodes"))
                        .label(at, "the limit was reached here")
                        .note("an overlay is written out at each use, and its arguments at each use of a parameter")
                        .help("build the large term once, with a strategy, and keep it in a variable"),
                );
            }
            return None;
        }
        if self.depth + levels > MAX_NESTING {
            if !std::mem::replace(&mut self.current.is_too_deep, true) {
                self.diagnostics.push(
                    Diagnostic::error(&codes::TOO_LARGE, format!("this nests more than {MAX_NESTING} levels deep"))
                        .label(self.expanding_at.unwrap_or(span), "the limit was reached here")
                        .note("overlays count as written out, and each list variable spliced into a list is a level")
                        .help("split it into several definitions"),
                );
            }
            return None;
        }
        self.depth += levels;
        let lowered = with_deep_stack(|| lower(self));
        self.depth -= levels;
        Some(lowered)
    }
}
