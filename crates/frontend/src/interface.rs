//! What a module declares, in the form that source modules and compiled libraries share.
//!
//! Libraries store these types: see `library/format.rs` before changing one.

use std::fmt;

use fxhash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use stratego_base::{FileId, Span};
use stratego_core::{Constructor, Name};
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self, DefinitionBody, Modifier, StrategyKind};

use crate::dynamic;
use crate::sort::Sort;
use crate::walk::{self, Visitor};

/// Each list is in text order.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Interface {
    pub sorts: Vec<Name>,
    pub constructors: Vec<ConstructorHeader>,
    pub injections: Vec<Injection>,
    pub overlays: Vec<OverlayHeader>,
    pub definitions: Vec<DefinitionHeader>,
}

/// What identifies a definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Signature {
    pub name: Name,
    pub strategies: u32,
    pub terms: u32,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct DefinitionHeader {
    pub signature: Signature,
    pub role: Role,
    pub internal: bool,
    /// For each strategy parameter, whether it may be given a strategy that has parameters itself.
    pub higher_order: Vec<bool>,
    /// What the `rules(..)` in its body declare.
    pub dynamic: Vec<dynamic::Declaration>,
    pub source: Written,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    Alternative,
    Extend,
    Override,
    External,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ConstructorHeader {
    pub constructor: Constructor,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub source: Written,
}

/// `: from -> to`
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Injection {
    pub from: Sort,
    pub to: Sort,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct OverlayHeader {
    pub name: Name,
    pub arity: u32,
    pub source: Written,
}

/// Where a declaration stands in its module's text, and its doc comment.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Written {
    pub name: Bytes,
    pub whole: Bytes,
    pub doc: Option<Name>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Bytes {
    start: u32,
    end: u32,
}

impl Interface {
    pub fn of(module: &tree::Module) -> Interface {
        let mut interface = Interface::default();
        interface.sorts.extend(module.sorts.iter().filter_map(|sort| match &sort.kind {
            tree::TypeKind::Sort(name, _) => Some(name.text.clone()),
            _ => None,
        }));
        for declaration in &module.constructors {
            interface.declare_constructor(declaration);
        }
        interface.overlays.extend(module.overlays.iter().map(|overlay| OverlayHeader {
            name: overlay.name.text.clone(),
            arity: overlay.parameters.len() as u32,
            source: Written::new(&overlay.name, overlay.span, &overlay.doc),
        }));
        interface.definitions.extend(module.definitions.iter().map(|it| DefinitionHeader::of(it, module.dialect)));
        interface.spread_roles();
        interface
    }

    fn declare_constructor(&mut self, declaration: &tree::ConstructorDeclaration) {
        let mut variables = Vec::new();
        let result = Sort::of(declaration.result(), &mut variables);
        let mut arguments: Vec<Sort> = declaration.arguments().iter().map(|it| Sort::of(it, &mut variables)).collect();
        match &declaration.name {
            Some(tree::ConstructorName { name, quoted }) => self.constructors.push(ConstructorHeader {
                constructor: Constructor { name: name.text.clone(), quoted: *quoted },
                arguments,
                result,
                source: Written::new(name, declaration.span, &declaration.doc),
            }),
            None => {
                let from = if arguments.len() == 1 { arguments.remove(0) } else { Sort::Tuple(arguments) };
                self.injections.push(Injection { from, to: result });
            }
        }
    }

    /// `extend` or `override` on one definition holds for the module's others of that signature.
    fn spread_roles(&mut self) {
        let modified = self.definitions.iter().filter(|header| matches!(header.role, Role::Extend | Role::Override));
        let roles: FxHashMap<Signature, Role> = modified.map(|it| (it.signature.clone(), it.role)).collect();
        for header in self.definitions.iter_mut().filter(|header| header.role == Role::Alternative) {
            header.role = roles.get(&header.signature).copied().unwrap_or(Role::Alternative);
        }
    }
}

impl DefinitionHeader {
    fn of(definition: &tree::Definition, dialect: Dialect) -> DefinitionHeader {
        let mut uses = BodyUses::default();
        let role = match &definition.body {
            DefinitionBody::External(_) => Role::External,
            _ if definition.has(Modifier::Override) => Role::Override,
            _ if definition.has(Modifier::Extend) => Role::Extend,
            _ => Role::Alternative,
        };
        uses.definition(definition);
        let higher_order = definition.parameters.strategies.iter().map(|parameter| {
            dialect == Dialect::Stratego2
                || uses.given_arguments.contains(&*parameter.name.text)
                || parameter.declared_type.as_ref().is_some_and(|declared| declared.arities() != (0, 0))
        });
        DefinitionHeader {
            signature: Signature::of(&definition.name, &definition.parameters),
            role,
            internal: definition.has(Modifier::Internal),
            higher_order: higher_order.collect(),
            dynamic: uses.dynamic,
            source: Written::new(&definition.name, definition.span, &definition.doc),
        }
    }
}

#[derive(Default)]
struct BodyUses<'t> {
    given_arguments: FxHashSet<&'t str>,
    dynamic: Vec<dynamic::Declaration>,
}

impl<'t> Visitor<'t> for BodyUses<'t> {
    fn strategy(&mut self, strategy: &'t tree::Strategy) {
        if let StrategyKind::Call(name, Some(arguments)) = &strategy.kind
            && arguments.strategies.len() + arguments.terms.len() > 0
        {
            self.given_arguments.insert(&name.text);
        }
        walk::strategy(self, strategy);
    }

    fn dynamic(&mut self, definition: &'t tree::DynamicDefinition) {
        self.dynamic.extend(dynamic::declaration(definition));
        walk::dynamic(self, definition);
    }
}

impl Signature {
    pub fn new(name: impl Into<Name>, strategies: usize, terms: usize) -> Signature {
        Signature { name: name.into(), strategies: strategies as u32, terms: terms as u32 }
    }

    pub fn of(name: &tree::Name, parameters: &tree::Parameters) -> Signature {
        Signature::new(name.text.clone(), parameters.strategies.len(), parameters.terms.len())
    }

    pub fn arities(&self) -> (u32, u32) {
        (self.strategies, self.terms)
    }
}

/// As a call with placeholders: `f`, `f(s)` or `f(s1, s2|t)`.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (name, strategies) = (&self.name, placeholders('s', self.strategies));
        match self.arities() {
            (0, 0) => write!(f, "{name}"),
            (_, 0) => write!(f, "{name}({strategies})"),
            (_, terms) => write!(f, "{name}({strategies}|{})", placeholders('t', terms)),
        }
    }
}

/// `t`, `t1, t2` or `t1, .., t9`.
pub(crate) fn placeholders(letter: char, count: u32) -> String {
    match count {
        1 => letter.to_string(),
        0..=5 => (1..=count).map(|number| format!("{letter}{number}")).collect::<Vec<_>>().join(", "),
        _ => format!("{letter}1, .., {letter}{count}"),
    }
}

impl Written {
    fn new(name: &tree::Name, whole: Span, doc: &Option<tree::Text>) -> Written {
        let bytes = |span: Span| Bytes { start: span.start, end: span.end };
        Written { name: bytes(name.span), whole: bytes(whole), doc: doc.clone() }
    }
}

impl Bytes {
    pub fn in_file(self, file: FileId) -> Span {
        Span { file, start: self.start, end: self.end }
    }
}
