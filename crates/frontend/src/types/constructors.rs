//! Finding the declarations of a constructor, and choosing among them by sort.

use std::rc::Rc;

use stratego_base::{Diagnostic, Span};

use super::checker::{Checker, Constructor, Expected};
use super::convert::{described, with_declaration};
use super::instance::{Instance, OnDynamic};
use crate::codes;
use crate::interface::{ConstructorType, Member, Type};
use crate::resolve::Target;
use crate::resolve::tree::Head;

/// The forms that are written like an application of a constructor.
pub(super) enum Applied {
    Tuple,
    /// `"text"()`
    String,
    /// The distinct declarations. There are none if the name is unknown.
    Constructor(Rc<[Constructor]>),
}

impl Checker<'_> {
    pub fn applied(&mut self, head: &Head, arity: usize) -> Applied {
        let key = (head.name.text.clone(), head.quoted, arity);
        match head.quoted {
            false if head.name.text.is_empty() => Applied::Tuple,
            true if arity == 0 => Applied::String,
            _ => Applied::Constructor(self.constructors.get(&key).cloned().unwrap_or_else(|| {
                let declarations: Rc<[Constructor]> = self.declarations_of(head, arity).into();
                self.constructors.insert(key, declarations.clone());
                declarations
            })),
        }
    }

    fn declarations_of(&self, head: &Head, arity: usize) -> Vec<Constructor> {
        let modules = self.view.names.modules;
        let mut found: Vec<Constructor> = Vec::new();
        for meaning in self.view.terms(&head.name.text, head.quoted).filter(|it| it.arities.0 as usize == arity) {
            let constructor = match meaning.target {
                // An overlay hides the constructors of its name, and comes first.
                Target::Term(term) if term.is_overlay && found.is_empty() => {
                    return vec![self.overlay(term.member, arity)];
                }
                Target::Term(term) if !term.is_overlay => {
                    let written = modules.interface(term.member.module).constructors[term.member.index].source.whole;
                    let declared = self.subtyping.signatures.constructor(term.member);
                    Constructor { declared, at: modules.span(term.member.module, written) }
                }
                Target::BuiltIn if found.is_empty() => {
                    Constructor { declared: list_constructor(&head.name.text), at: None }
                }
                _ => continue,
            };
            if !found.iter().any(|known| normalised(&known.declared) == normalised(&constructor.declared)) {
                found.push(constructor);
            }
        }
        found
    }

    pub fn overlay(&self, Member { module, index }: Member, arity: usize) -> Constructor {
        match &self.view.names.types().module(module).overlays[index] {
            Some(it) => Constructor { declared: it.declared.clone(), at: self.view.names.modules.span(module, it.at) },
            None => {
                let declared = ConstructorType { children: vec![Type::Dynamic; arity], result: Type::Dynamic };
                Constructor { declared, at: None }
            }
        }
    }

    /// The declarations that make a term of the static type `within`, with their variables filled in from it.
    pub fn fitting(&self, declarations: &[Constructor], within: &Type) -> Vec<Constructor> {
        let fit = |Constructor { declared, at }: &Constructor| {
            let mut instance = Instance::default();
            let result = instance.open(&declared.result);
            let children: Vec<Type> = declared.children.iter().map(|child| instance.open(child)).collect();
            if result.contains(&|part| matches!(part, Type::Flexible(_))) {
                let known =
                    result.head().map_or(Some(within.clone()), |sort| self.subtyping.narrowed_to(within, sort))?;
                instance.infer(&self.subtyping, &known, &result, OnDynamic::Widen);
            } else if !result.is_dynamic() && !self.subtyping.fits(&result, within) {
                return None;
            }
            instance.make_unbound_dynamic();
            let children = children.iter().map(|child| instance.close(child)).collect();
            Some(Constructor { declared: ConstructorType { children, result: instance.close(&result) }, at: *at })
        };
        declarations.iter().filter_map(fit).collect()
    }

    /// Reports that none of a constructor's declarations makes a term of the type that its place has.
    pub fn wrong_sort(&mut self, head: &Head, declarations: &[Constructor], place: &Expected, span: Span) {
        let sorts: Vec<String> = declarations.iter().map(|it| format!("`{}`", it.declared.result)).collect();
        let (name, sorts) = (&head.name.text, sorts.join(" or "));
        let title = format!("expected {}, found {sorts}", described(&place.wanted));
        let mut error = Diagnostic::error(&codes::TYPE_MISMATCH, title).label(span, format!("`{name}` makes {sorts}"));
        error.help.extend(declarations.first().and_then(|it| self.way_out(&it.declared.result, &place.wanted)));
        self.report(with_declaration(error, place.by));
    }
}

/// With `?` for each variable, as is right where nothing is known of the term.
pub(super) fn erased(declared: &Type) -> Type {
    declared.replace(&mut |part| matches!(part, Type::Variable(_)).then_some(Type::Dynamic))
}

/// Equal for declarations that differ only in the names of their variables.
fn normalised(declared: &ConstructorType) -> Vec<Type> {
    let mut instance = Instance::default();
    [&declared.result].into_iter().chain(&declared.children).map(|part| instance.open(part)).collect()
}

/// `Nil`, `Cons` and `Conc` need no declaration.
fn list_constructor(name: &str) -> ConstructorType {
    let element = Type::Variable("a".into());
    let list = Type::list(element.clone());
    let children = match name {
        "Nil" => Vec::new(),
        "Cons" => vec![element, list.clone()],
        _ => vec![list.clone(), list.clone()],
    };
    ConstructorType { children, result: list }
}
