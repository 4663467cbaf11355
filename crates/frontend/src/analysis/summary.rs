//! The modules of a program, with their declarations.

use std::path::PathBuf;

use fxhash::FxHashMap;
use stratego_base::{FileId, Span};
use stratego_syntax::tree;

use super::types::Types;
use crate::interface::{Location, Member, Unit};
use crate::load::Modules;
use crate::resolve::tree::Occurrence;

/// All that could be made out, whatever errors there were.
#[derive(Debug, Default)]
pub struct Analysis {
    /// The main module first, and the standard library's last.
    pub modules: Vec<AnalysedModule>,
    /// Every name in a source module that means something, declarations included.
    pub occurrences: Vec<Occurrence>,
    /// The type that a variable has at each of its occurrences in a module whose types are checked.
    pub variable_types: Vec<(Span, String)>,
}

#[derive(Debug)]
pub struct AnalysedModule {
    /// As written after `imports`.
    pub name: String,
    /// Its text is in the source map, unless it was stripped from its library.
    pub file: FileId,
    pub origin: Origin,
    /// The constructors, then the overlays, then the definitions.
    pub declarations: Vec<Declaration>,
    /// The definitions in the `rules(..)` of a source module.
    pub dynamic_rules: Vec<Declaration>,
}

#[derive(Debug)]
pub enum Origin {
    Source {
        path: Option<PathBuf>,
        tree: Box<tree::Module>,
    },
    Library {
        path: PathBuf,
    },
    /// With the library that a program imports to see it, such as `libstratego-lib`.
    Standard {
        import: String,
    },
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub name: tree::Name,
    /// The numbers of strategy and term parameters. The children of a constructor or overlay count as terms.
    pub arities: (u32, u32),
    pub internal: bool,
    pub span: Span,
    pub doc: Option<tree::Text>,
    /// Of a definition or an overlay, as in `(a -> b) List(a) -> List(b)`.
    pub declared_type: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Constructor,
    Overlay,
    Definition,
}

impl Analysis {
    pub(super) fn of(mut modules: Modules, mut occurrences: Vec<Occurrence>, mut types: Types) -> Analysis {
        let imports = modules.import_targets.iter();
        occurrences.extend(imports.map(|&(span, file)| Occurrence { span, declaration: Span::new(file, 0..0) }));
        occurrences.sort_unstable();
        occurrences.dedup();
        let standard = Unit::Standard.modules(modules.standard.compiled.modules.len());
        let ids: Vec<_> = modules.order.iter().rev().copied().chain(standard).collect();
        let analysed = ids.into_iter().map(|id| {
            let origin = match id.unit {
                Unit::Source => {
                    let module = &mut modules.source[id.index];
                    Origin::Source { path: module.path.take(), tree: Box::new(std::mem::take(&mut module.tree)) }
                }
                Unit::Library(library) => Origin::Library { path: modules.libraries[library].path.clone() },
                Unit::Standard => Origin::Standard { import: modules.standard.parts[id.index].to_string() },
            };
            let (file, interface) = (modules.file(id), modules.interface(id));
            let declare = |kind, name: &tree::Text, arities, internal, written: &Location| Declaration {
                kind,
                name: tree::Name::new(name.clone(), written.name.in_file(file)),
                arities,
                internal,
                span: written.whole.in_file(file),
                doc: written.doc.clone(),
                declared_type: None,
            };
            let constructors = interface.constructors.iter().map(|it| {
                declare(
                    DeclarationKind::Constructor,
                    &it.constructor.name,
                    (0, it.arguments.len() as u32),
                    false,
                    &it.source,
                )
            });
            let overlays = interface
                .overlays
                .iter()
                .map(|it| declare(DeclarationKind::Overlay, &it.name, (0, it.arity), false, &it.source));
            let definitions = interface.definitions.iter().map(|it| {
                declare(
                    DeclarationKind::Definition,
                    &it.signature.name,
                    it.signature.arities(),
                    it.internal,
                    &it.source,
                )
            });
            let with_type = |all: &mut FxHashMap<Member, String>, (index, declaration)| Declaration {
                declared_type: all.remove(&Member { module: id, index }),
                ..declaration
            };
            let overlays = overlays.enumerate().map(|it| with_type(&mut types.overlays, it));
            let definitions = definitions.enumerate().map(|it| with_type(&mut types.definitions, it));
            let declarations = constructors.chain(overlays).chain(definitions).collect();
            AnalysedModule {
                name: modules.import_name(id).into(),
                file,
                origin,
                declarations,
                dynamic_rules: Vec::new(),
            }
        });
        Analysis { modules: analysed.collect(), occurrences, variable_types: types.variables }
    }
}
