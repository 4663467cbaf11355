//! The program's names as one module sees them.

use fxhash::FxHashSet;
use stratego_base::Span;
use stratego_syntax::Dialect;

use super::names::Names;
use super::program_types::DefinitionType;
use crate::interface::{Group, Member, ModuleId, Role, Signature, Table, TermName, Unit};
use crate::library::Part;
use crate::load::{Imported, is_name_of_analysis};

pub(crate) struct View<'a> {
    pub names: &'a Names<'a>,
    pub module: ModuleId,
    pub dialect: Dialect,
    /// `None` if every module of the program and its libraries is visible.
    visible: Option<FxHashSet<ModuleId>>,
    parts: Vec<Part>,
}

/// One thing that a name can stand for.
#[derive(Clone, Copy)]
pub(crate) struct Meaning<'a> {
    pub target: Target<'a>,
    /// For a constructor or overlay, those of its congruence.
    pub arities: (u32, u32),
    pub is_standard: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    Definition(&'a Group),
    Term(TermName),
    /// `Nil`, `Cons` or `Conc`, which need no declaration.
    BuiltIn,
}

impl<'a> View<'a> {
    /// One for each source module.
    pub fn all(names: &'a Names<'a>) -> Vec<View<'a>> {
        let parts = View::parts_imported(names);
        Unit::Source.modules(names.modules.source.len()).map(|module| View::new(names, module, &parts)).collect()
    }

    fn new(names: &'a Names<'a>, module: ModuleId, program_parts: &[Part]) -> View<'a> {
        let dialect = names.modules.dialect(module);
        let mut view = View { names, module, dialect, visible: None, parts: program_parts.to_vec() };
        match dialect {
            Dialect::Stratego1 => {}
            // The dialect of the papers has `new` and arithmetic built in.
            Dialect::Classic => view.parts.push(Part::Core),
            Dialect::Stratego2 => view.restrict_to_imports(),
        }
        view
    }

    /// The parts of the standard library that any module imports.
    fn parts_imported(names: &Names) -> Vec<Part> {
        let mut parts = Vec::new();
        for import in names.modules.order.iter().flat_map(|&module| names.modules.imports(module)) {
            match *import {
                Imported::Standard(part) if !parts.contains(&part) => parts.push(part),
                _ => {}
            }
        }
        parts
    }

    /// A Stratego 2 module sees what it imports, and what the modules of older dialects among them import.
    fn restrict_to_imports(&mut self) {
        let modules = self.names.modules;
        let mut visible = FxHashSet::from_iter([self.module]);
        let mut waiting = vec![self.module];
        self.parts.clear();
        while let Some(importer) = waiting.pop() {
            for import in modules.imports(importer) {
                match *import {
                    Imported::Standard(part) => self.parts.push(part),
                    Imported::Module(module) => {
                        if visible.insert(module) && modules.dialect(module) != Dialect::Stratego2 {
                            waiting.push(module);
                        }
                    }
                }
            }
        }
        self.visible = Some(visible);
    }

    /// What a call of this name can mean here, the preferred meaning of each arity first.
    pub fn strategies(&self, name: &str) -> impl Iterator<Item = Meaning<'a>> {
        self.all_strategies(name).filter(|meaning| self.sees(meaning))
    }

    pub fn strategy(&self, signature: &Signature) -> Option<Meaning<'a>> {
        self.strategies(&signature.name).find(|meaning| meaning.arities == signature.arities())
    }

    /// The declaration that this module sees of the program's definition, or of the standard library's.
    pub fn declared_type(&self, signature: &Signature, is_standard: bool) -> Option<&'a DefinitionType> {
        let names = self.names;
        let mut declarations = names.types().declarations(signature).iter();
        let standard = declarations.clone().find(|(module, _)| module.unit == Unit::Standard);
        if is_standard {
            return standard;
        }
        // `extend`, `override` and `external` speak of the library's definition, unless the program has its own.
        let is_own = |group: &Group| {
            !group.generated.is_empty()
                || group.written.iter().any(|&it| names.modules.header(it).role == Role::Alternative)
        };
        let declared = declarations.find(|(module, _)| module.unit != Unit::Standard && self.sees_module(*module));
        declared.or_else(|| standard.filter(|_| names.shared.group(signature).is_some_and(|group| !is_own(group))))
    }

    /// As [`View::strategies`], with those that this module cannot see.
    pub fn all_strategies(&self, name: &str) -> impl Iterator<Item = Meaning<'a>> {
        let (shared, standard) = (&self.names.shared, self.names.standard());
        definitions(self.names.internal(Unit::Source), name, false, true)
            .chain(definitions(shared, name, false, true))
            .chain(terms(shared, name, false, false))
            .chain(definitions(standard, name, true, true))
            .chain(terms(standard, name, false, true))
            .chain(built_in(name, false))
            .chain(definitions(shared, name, false, false))
    }

    /// What this name can mean at the head of a term, the preferred meaning of each arity first.
    pub fn terms(&self, name: &str, quoted: bool) -> impl Iterator<Item = Meaning<'a>> {
        self.all_terms(name, quoted).filter(|meaning| self.sees(meaning))
    }

    pub fn term(&self, name: &str, quoted: bool, arity: usize) -> Option<Meaning<'a>> {
        self.terms(name, quoted).find(|meaning| meaning.arities.0 as usize == arity)
    }

    pub fn all_terms(&self, name: &str, quoted: bool) -> impl Iterator<Item = Meaning<'a>> {
        terms(&self.names.shared, name, quoted, false)
            .chain(terms(self.names.standard(), name, quoted, true))
            .chain(built_in(name, quoted))
    }

    /// The constructor or overlay that a bare name means, if it is not a variable. The standard library's overlays
    /// are not visible to programs in Stratego/XT, so they need their parentheses.
    pub fn constant(&self, name: &str) -> Option<Meaning<'a>> {
        let is_standard_overlay = |it: &Meaning| it.is_standard && it.overlay().is_some();
        self.terms(name, false).find(|meaning| meaning.arities.0 == 0 && !is_standard_overlay(meaning))
    }

    /// Whether this is a constructor that a grammar happens to call `Nil`, `Cons` or `Conc`. A signature that is derived
    /// from a grammar declares those for lists too, whereas an older program may declare only its own, and mean lists.
    pub fn is_grammars_own(&self, name: &str, meaning: &Meaning) -> bool {
        let (Target::Term(term), Some(list)) = (meaning.target, built_in(name, false)) else { return false };
        let declares = |is_list: bool| {
            self.names.modules.interface(term.member.module).constructors.iter().any(|header| {
                let arities = (header.arguments.len() as u32, 0);
                let makes_list = header.result.name().is_some_and(|sort| sort.starts_with("List"));
                &*header.constructor.name == name && arities == list.arities && makes_list == is_list
            })
        };
        meaning.arities == list.arities && declares(true) && declares(false)
    }

    /// Whether an unknown name may be defined in a library that is imported but absent, such as NaBL2.
    pub fn may_be_in_absent_library(&self, name: &str) -> bool {
        let lacking = &self.names.modules.lacking_library;
        lacking.contains(&self.module) || !lacking.is_empty() && is_name_of_analysis(name)
    }

    /// Whether something that has been reported may be why this name is unknown.
    pub fn may_be_hidden(&self, name: &str) -> bool {
        self.names.may_be_hidden_by_error(name) || self.may_be_in_absent_library(name)
    }

    fn sees(&self, meaning: &Meaning) -> bool {
        match meaning.target {
            Target::Definition(group) => group.members().any(|member| self.sees_module(member.module)),
            Target::Term(term) => self.sees_module(term.member.module),
            Target::BuiltIn => true,
        }
    }

    pub fn sees_module(&self, module: ModuleId) -> bool {
        if module.unit != Unit::Standard {
            return self.visible.as_ref().is_none_or(|visible| visible.contains(&module));
        }
        match self.names.modules.standard.parts[module.index] {
            Part::Core => !self.parts.is_empty(),
            // Spoofax's printing library passes on the libraries that it is built on.
            Part::Gpp | Part::Aterm if self.parts.contains(&Part::Spoofax) => true,
            part => self.parts.contains(&part),
        }
    }

    /// The module of a meaning's first declaration.
    pub fn home(&self, meaning: &Meaning) -> Option<ModuleId> {
        match meaning.target {
            Target::Definition(group) => group.members().next().map(|member| member.module),
            Target::Term(term) => Some(term.member.module),
            Target::BuiltIn => None,
        }
    }

    /// The name in a meaning's first declaration.
    pub fn declared_at(&self, meaning: &Meaning) -> Option<Span> {
        let (modules, module) = (self.names.modules, self.home(meaning)?);
        let written = match meaning.target {
            Target::Definition(group) => &modules.header(group.members().next()?).source,
            Target::Term(term) if term.is_overlay => &modules.interface(module).overlays[term.member.index].source,
            Target::Term(term) => &modules.interface(module).constructors[term.member.index].source,
            Target::BuiltIn => return None,
        };
        modules.span(module, written.name)
    }
}

impl Meaning<'_> {
    pub fn overlay(&self) -> Option<Member> {
        match self.target {
            Target::Term(term) if term.is_overlay => Some(term.member),
            _ => None,
        }
    }
}

fn definitions<'a>(
    table: &'a Table,
    name: &str,
    is_standard: bool,
    has_body: bool,
) -> impl Iterator<Item = Meaning<'a>> + use<'a> {
    let groups = table.groups(name).iter().filter(move |group| group.has_body == has_body);
    groups.map(move |group| Meaning { target: Target::Definition(group), arities: group.arities, is_standard })
}

/// Overlays come before constructors, and a later overlay before an earlier one.
fn terms<'a>(
    table: &'a Table,
    name: &str,
    quoted: bool,
    is_standard: bool,
) -> impl Iterator<Item = Meaning<'a>> + use<'a> {
    let declared = table.terms(name).iter().filter(move |term| term.quoted == quoted);
    let ordered = declared.clone().rev().filter(|term| term.is_overlay).chain(declared.filter(|term| !term.is_overlay));
    ordered.map(move |&term| Meaning { target: Target::Term(term), arities: (term.arity, 0), is_standard })
}

fn built_in<'a>(name: &str, quoted: bool) -> Option<Meaning<'a>> {
    let arity = match name {
        "Nil" if !quoted => 0,
        "Cons" | "Conc" if !quoted => 2,
        _ => return None,
    };
    Some(Meaning { target: Target::BuiltIn, arities: (arity, 0), is_standard: true })
}
