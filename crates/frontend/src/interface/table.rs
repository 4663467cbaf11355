//! The declarations of several modules, indexed by name.

use fxhash::{FxHashMap, FxHashSet};
use stratego_core::Name;

use super::dynamic;
use super::header::{Interface, Role};
use super::ids::{Member, ModuleId};
use super::signature::Signature;

/// Members are listed in the order in which alternatives are tried.
#[derive(Default)]
pub(crate) struct Table {
    definitions: FxHashMap<Name, Vec<Group>>,
    terms: FxHashMap<Name, Vec<TermName>>,
    /// For each dynamic rule, the definitions whose bodies mention it in `rules(..)`.
    rules: FxHashMap<Name, Vec<Member>>,
}

/// All that has one signature.
pub(crate) struct Group {
    pub arities: (u32, u32),
    pub written: Vec<Member>,
    /// The dynamic rules that give rise to it, with the definitions that mention them.
    pub generated: Vec<(Name, Member)>,
    /// Whether there is more to it than `external` declarations.
    pub has_body: bool,
}

/// A constructor or an overlay.
#[derive(Clone, Copy)]
pub(crate) struct TermName {
    pub member: Member,
    pub arity: u32,
    pub quoted: bool,
    pub is_overlay: bool,
}

impl Table {
    /// Adds the definitions of one unit whose signature is marked `internal` anywhere in it.
    pub fn add_internal<'m>(&mut self, modules: impl Iterator<Item = (ModuleId, &'m Interface)>) {
        let modules: Vec<_> = modules.collect();
        let headers = modules.iter().flat_map(|(_, interface)| &interface.definitions);
        let marked: FxHashSet<&Signature> = headers.filter(|it| it.internal).map(|it| &it.signature).collect();
        for (module, interface) in modules {
            for (index, header) in interface.definitions.iter().enumerate() {
                if marked.contains(&header.signature) {
                    self.add_written(&header.signature, header.role, Member { module, index });
                }
            }
        }
    }

    /// Adds all of a module that is not among its unit's internal definitions.
    pub fn add_public(&mut self, module: ModuleId, interface: &Interface, internal: &Table) {
        for (index, header) in interface.definitions.iter().enumerate() {
            let member = Member { module, index };
            if internal.group(&header.signature).is_none() {
                self.add_written(&header.signature, header.role, member);
            }
            let distinct: indexmap::IndexSet<&dynamic::Declaration> = header.dynamic.iter().collect();
            distinct.into_iter().for_each(|declaration| self.add_dynamic(declaration, member));
        }
        for (index, header) in interface.constructors.iter().enumerate() {
            let (arity, quoted) = (header.arguments.len() as u32, header.constructor.quoted);
            let declared = TermName { member: Member { module, index }, arity, quoted, is_overlay: false };
            self.terms.entry(header.constructor.name.clone()).or_default().push(declared);
        }
        for (index, header) in interface.overlays.iter().enumerate() {
            let declared =
                TermName { member: Member { module, index }, arity: header.arity, quoted: false, is_overlay: true };
            self.terms.entry(header.name.clone()).or_default().push(declared);
        }
    }

    fn add_written(&mut self, signature: &Signature, role: Role, member: Member) {
        let group = self.group_mut(signature);
        group.written.push(member);
        group.has_body |= role != Role::External;
    }

    fn add_dynamic(&mut self, declaration: &dynamic::Declaration, member: Member) {
        let mentions = self.rules.entry(declaration.rule.clone()).or_default();
        if mentions.last() != Some(&member) {
            mentions.push(member);
        }
        for signature in dynamic::signatures(declaration) {
            let group = self.group_mut(&signature);
            group.generated.push((declaration.rule.clone(), member));
            group.has_body = true;
        }
    }

    fn group_mut(&mut self, signature: &Signature) -> &mut Group {
        let (groups, arities) = (self.definitions.entry(signature.name.clone()).or_default(), signature.arities());
        let index = groups.iter().position(|group| group.arities == arities).unwrap_or_else(|| {
            groups.push(Group { arities, written: Vec::new(), generated: Vec::new(), has_body: false });
            groups.len() - 1
        });
        &mut groups[index]
    }

    pub fn group(&self, signature: &Signature) -> Option<&Group> {
        self.groups(&signature.name).iter().find(|group| group.arities == signature.arities())
    }

    pub fn groups(&self, name: &str) -> &[Group] {
        self.definitions.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn terms(&self, name: &str) -> &[TermName] {
        self.terms.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn mentions(&self, rule: &str) -> &[Member] {
        self.rules.get(rule).map_or(&[], Vec::as_slice)
    }

    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.rules.keys().map(|name| &**name)
    }

    pub fn definition_names(&self) -> impl Iterator<Item = &str> {
        self.definitions.keys().map(|name| &**name)
    }

    pub fn term_names(&self) -> impl Iterator<Item = &str> {
        self.terms.keys().map(|name| &**name)
    }
}

impl Group {
    pub fn members(&self) -> impl Iterator<Item = Member> + '_ {
        self.written.iter().copied().chain(self.generated.iter().map(|&(_, member)| member))
    }
}
