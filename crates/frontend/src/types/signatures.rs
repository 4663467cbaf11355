//! The sorts, constructors and injections of the whole program, each with the module that declares it.

use fxhash::FxHashMap;
use stratego_core::Name;
use stratego_syntax::Dialect;

use crate::interface::{ConstructorType, Member, ModuleId, Type, Unit, sort};
use crate::resolve::Names;

/// A sort's name and its number of arguments.
pub(super) type SortName = (Name, usize);

pub(super) struct Signatures<'a> {
    pub names: &'a Names<'a>,
    pub sorts: FxHashMap<SortName, Vec<ModuleId>>,
    /// By the sort of their result.
    pub constructors: FxHashMap<SortName, Vec<Member>>,
    /// For each type, those that it is injected into, and those that are injected into it.
    pub injected_into: FxHashMap<Type, Vec<(ModuleId, Type)>>,
    pub injected_from: FxHashMap<Type, Vec<(ModuleId, Type)>>,
}

impl<'a> Signatures<'a> {
    pub fn of(names: &'a Names<'a>) -> Signatures<'a> {
        let mut all = Signatures {
            names,
            sorts: FxHashMap::default(),
            constructors: FxHashMap::default(),
            injected_into: FxHashMap::default(),
            injected_from: FxHashMap::default(),
        };
        for module in names.modules.all() {
            let types = names.types().module(module);
            for (name, arity) in &types.sorts {
                all.sorts.entry((name.clone(), *arity as usize)).or_default().push(module);
            }
            for (index, constructor) in types.constructors.iter().enumerate() {
                let Some((name, arity)) = constructor.result.head() else { continue };
                all.constructors.entry((name.clone(), arity)).or_default().push(Member { module, index });
            }
        }
        for module in names.modules.all() {
            // An injection with variables in it is never instantiated.
            for (from, to) in all.injections_of(module).into_iter().filter(|(from, _)| !from.has_variables()) {
                all.injected_into.entry(from.clone()).or_default().push((module, to.clone()));
                all.injected_from.entry(to).or_default().push((module, from));
            }
        }
        all
    }

    pub fn constructor(&self, Member { module, index }: Member) -> ConstructorType {
        let ConstructorType { children, result } = &self.names.types().module(module).constructors[index];
        let children = children.iter().map(|child| self.meant_by(module, child)).collect();
        ConstructorType { children, result: self.meant_by(module, result) }
    }

    pub fn injections_of(&self, module: ModuleId) -> Vec<(Type, Type)> {
        let injections = self.names.types().module(module).injections.iter();
        injections.map(|(from, to)| (self.meant_by(module, from), to.clone())).collect()
    }

    /// Older signatures say `Term` for any term, unless the program has a sort of that name.
    fn meant_by(&self, module: ModuleId, written: &Type) -> Type {
        let means_any = |part: &Type| match part {
            Type::Sort(name, arguments) if arguments.is_empty() && sort::is_universal(name) => {
                let mut constructors = self.constructors.get(&(name.clone(), 0)).into_iter().flatten();
                self.names.modules.dialect(module) != Dialect::Stratego2
                    && (module.unit == Unit::Standard || constructors.all(|it| it.module.unit == Unit::Standard))
            }
            _ => false,
        };
        written.replace(&mut |part| means_any(part).then_some(Type::Dynamic))
    }
}
