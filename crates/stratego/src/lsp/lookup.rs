//! What the name under the cursor means, and where that is declared and used.

use std::collections::BTreeSet;
use std::path::Path;
use std::rc::Rc;

use stratego_base::Span;
use stratego_syntax::tree::{Definition, Module, Strategy, StrategyKind, Term, TermKind};
use stratego_syntax::visit::{self, Visitor};

use super::program::{Declared, Program};
use super::workspace::{Cursor, Workspace};

pub enum Symbol<'a> {
    /// All its declarations, as the rules of one name are. Never empty.
    TopLevel(Vec<Declared<'a>>),
    /// A variable, a parameter, a local definition or a module, by where it is declared.
    Other(Span),
}

/// The name under the cursor and what it means. Where the compiler could not tell, as in a half-typed definition, it
/// means everything that has that name.
pub fn symbol_at(cursor: &Cursor) -> Option<(Span, Symbol<'_>)> {
    let program = &cursor.program;
    if let Some(occurrence) = program.occurrence_at(cursor.file, cursor.offset) {
        let declared = program.declared_at(occurrence.declaration);
        let symbol = declared.map_or(Symbol::Other(occurrence.declaration), |it| Symbol::TopLevel(vec![it]));
        return Some((occurrence.span, symbol.in_program(program)));
    }
    let name = program.names(cursor.file).into_iter().rfind(|name| name.span.touches(cursor.offset))?;
    if let Some(declared) = program.declared_at(name.span) {
        return Some((name.span, Symbol::TopLevel(vec![declared]).in_program(program)));
    }
    let all: Vec<_> = program.declarations().filter(|it| it.declaration.name.text == name.text).collect();
    (!all.is_empty()).then_some((name.span, Symbol::TopLevel(all)))
}

impl Symbol<'_> {
    /// With every declaration of the same thing that `program` has.
    pub fn in_program<'a>(&self, program: &'a Program) -> Symbol<'a> {
        match self {
            Symbol::TopLevel(known) => Symbol::TopLevel(
                program.declarations().filter(|it| known.iter().any(|known| known.merges_with(it))).collect(),
            ),
            Symbol::Other(span) => Symbol::Other(*span),
        }
    }

    pub fn declarations(&self) -> Vec<Span> {
        match self {
            Symbol::TopLevel(all) => all.iter().map(|it| it.declaration.name.span).collect(),
            Symbol::Other(span) => vec![*span],
        }
    }

    /// Declarations included.
    pub fn uses(&self, program: &Program) -> BTreeSet<Span> {
        let declarations: BTreeSet<Span> = self.declarations().into_iter().collect();
        let uses = program.analysis.occurrences.iter().filter(|it| declarations.contains(&it.declaration));
        uses.map(|it| it.span).chain(declarations.iter().copied()).collect()
    }

    /// The programs of the workspace in which it may be used, the cursor's first.
    pub fn programs(&self, cursor: &Cursor, workspace: &mut Workspace) -> Vec<Rc<Program>> {
        let mut programs = match self {
            Symbol::TopLevel(all) if all[0].is_in_source() => {
                let paths: BTreeSet<&Path> = all.iter().filter_map(|it| cursor.program.path(it.module.file)).collect();
                workspace.programs(Some(paths))
            }
            Symbol::TopLevel(_) => workspace.programs(None),
            Symbol::Other(_) => Vec::new(),
        };
        programs.retain(|program| program.root != cursor.program.root);
        programs.insert(0, cursor.program.clone());
        programs
    }
}

/// The tokens that are part of a type. The compiler records no occurrences for the names among them.
pub fn sorts_of(module: &Module) -> BTreeSet<Span> {
    let declared = module.sorts.iter().chain(module.constructors.iter().map(|it| &it.declared_type));
    let mut types = Types(declared.map(|it| it.span).collect());
    let declarations = module.definition_types.iter().chain(&module.overlay_types);
    types.0.extend(declarations.map(|it| Span { start: it.name.span.end, ..it.span }));
    module.definitions.iter().for_each(|definition| types.definition(definition));
    types.0.into_iter().flat_map(|span| module.leaves.of(span)).map(|leaf| leaf.span).collect()
}

struct Types(Vec<Span>);

impl<'t> Visitor<'t> for Types {
    fn definition(&mut self, node: &'t Definition) {
        let strategies = node.parameters.strategies.iter().map(|parameter| &parameter.declared_type);
        let terms = node.parameters.terms.iter().map(|parameter| &parameter.declared_type);
        self.0.extend(strategies.chain(terms).flatten().map(|it| it.span));
        visit::definition(self, node);
    }

    fn strategy(&mut self, node: &'t Strategy) {
        if let StrategyKind::Is(tested) | StrategyKind::Cast(tested) = &node.kind {
            self.0.push(tested.span);
        }
        visit::strategy(self, node);
    }

    fn term(&mut self, node: &'t Term) {
        if let TermKind::Ascribed(_, ascribed) = &node.kind {
            self.0.push(ascribed.span);
        }
        visit::term(self, node);
    }
}
