//! Reading an interface off a module's syntax tree.

use fxhash::{FxHashMap, FxHashSet};
use stratego_core::Constructor;
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self, DefinitionBody, Modifier, StrategyKind};
use stratego_syntax::visit::{self, Visitor};

use super::dynamic;
use super::header::{ConstructorHeader, DefinitionHeader, Injection, Interface, Location, OverlayHeader, Role};
use super::signature::Signature;
use super::sort::Sort;

/// A strategy parameter that its definition passes on by name, as `relay(s) = use(s)` does. It takes a strategy with
/// parameters if the parameter that receives it does, which only the whole program can tell.
pub(crate) struct Forwarding {
    /// Indices into the module's definitions, and into that definition's strategy parameters.
    pub definition: usize,
    pub parameter: usize,
    pub callee: Signature,
    pub argument: usize,
}

pub(crate) fn extract(module: &tree::Module) -> (Interface, Vec<Forwarding>) {
    let (mut interface, mut forwardings) = (Interface::default(), Vec::new());
    interface.sorts.extend(module.sorts.iter().filter_map(|sort| match &sort.kind {
        tree::TypeKind::Sort(name, _) => Some(name.text.clone()),
        _ => None,
    }));
    module.constructors.iter().for_each(|declaration| declare_constructor(declaration, &mut interface));
    interface.overlays.extend(module.overlays.iter().map(|overlay| OverlayHeader {
        name: overlay.name.text.clone(),
        arity: overlay.parameters.len() as u32,
        source: Location::new(&overlay.name, overlay.span, &overlay.doc),
    }));
    for (index, definition) in module.definitions.iter().enumerate() {
        let mut body = BodySummary::default();
        body.definition(definition);
        for (name, callee, argument) in &body.passed_by_name {
            let parameter = definition.parameters.strategies.iter().position(|it| &*it.name.text == *name);
            let Some(parameter) = parameter else { continue };
            forwardings.push(Forwarding { definition: index, parameter, callee: callee.clone(), argument: *argument });
        }
        interface.definitions.push(definition_header(definition, body, module.dialect));
    }
    spread_roles(&mut interface.definitions);
    adopt_comments(&mut interface, module);
    (interface, forwardings)
}

fn declare_constructor(declaration: &tree::ConstructorDeclaration, interface: &mut Interface) {
    let mut variables = Vec::new();
    let result = Sort::of(declaration.result(), &mut variables);
    let mut arguments: Vec<Sort> = declaration.arguments().iter().map(|it| Sort::of(it, &mut variables)).collect();
    match &declaration.name {
        Some(tree::ConstructorName { name, quoted }) => interface.constructors.push(ConstructorHeader {
            constructor: Constructor { name: name.text.clone(), quoted: *quoted },
            arguments,
            result,
            source: Location::new(name, declaration.span, &declaration.doc),
        }),
        None => {
            let from = if arguments.len() == 1 { arguments.remove(0) } else { Sort::Tuple(arguments) };
            interface.injections.push(Injection { from, to: result });
        }
    }
}

/// A doc comment may stand before the declaration of a type, rather than before the definition.
fn adopt_comments(interface: &mut Interface, module: &tree::Module) {
    let comments = |declarations: &[tree::TypeDeclaration]| -> FxHashMap<Signature, tree::Text> {
        declarations.iter().filter_map(|it| Some((Signature::declared_by(it), it.doc.clone()?))).collect()
    };
    let (mut of_definitions, mut of_overlays) = (comments(&module.definition_types), comments(&module.overlay_types));
    for DefinitionHeader { signature, source, .. } in &mut interface.definitions {
        source.doc = of_definitions.remove(signature).or(source.doc.take());
    }
    for OverlayHeader { name, arity, source } in &mut interface.overlays {
        source.doc = of_overlays.remove(&Signature::new(name.clone(), 0, *arity as usize)).or(source.doc.take());
    }
}

/// `extend` or `override` on one definition holds for the module's others of that signature.
fn spread_roles(definitions: &mut [DefinitionHeader]) {
    let modified = definitions.iter().filter(|header| matches!(header.role, Role::Extend | Role::Override));
    let roles: FxHashMap<Signature, Role> = modified.map(|it| (it.signature.clone(), it.role)).collect();
    for header in definitions.iter_mut().filter(|header| header.role == Role::Alternative) {
        header.role = roles.get(&header.signature).copied().unwrap_or(Role::Alternative);
    }
}

fn definition_header(definition: &tree::Definition, body: BodySummary, dialect: Dialect) -> DefinitionHeader {
    let role = match &definition.body {
        DefinitionBody::External(_) => Role::External,
        _ if definition.has(Modifier::Override) => Role::Override,
        _ if definition.has(Modifier::Extend) => Role::Extend,
        _ => Role::Alternative,
    };
    // What a local definition or another parameter does with its arguments is not followed, so it may be anything.
    let reaches_local = |name: &str| {
        body.passed_by_name.iter().any(|(passed, callee, _)| *passed == name && body.locals.contains(&*callee.name))
    };
    let higher_order = definition.parameters.strategies.iter().map(|parameter| {
        dialect == Dialect::Stratego2
            || body.given_arguments.contains(&*parameter.name.text)
            || reaches_local(&parameter.name.text)
            || parameter.declared_type.as_ref().is_some_and(|declared| declared.arities() != (0, 0))
    });
    DefinitionHeader {
        signature: Signature::of(&definition.name, &definition.parameters),
        role,
        internal: definition.has(Modifier::Internal),
        higher_order: higher_order.collect(),
        dynamic: body.dynamic,
        source: Location::new(&definition.name, definition.span, &definition.doc),
    }
}

/// What other modules need to know of a definition's body.
#[derive(Default)]
struct BodySummary<'t> {
    /// The names that are called with arguments.
    given_arguments: FxHashSet<&'t str>,
    /// The bare names among strategy arguments, each with the callee and its place in the call.
    passed_by_name: Vec<(&'t str, Signature, usize)>,
    /// The names of strategy parameters and of definitions in `let`.
    locals: FxHashSet<&'t str>,
    dynamic: Vec<dynamic::Declaration>,
}

impl<'t> Visitor<'t> for BodySummary<'t> {
    fn strategy(&mut self, strategy: &'t tree::Strategy) {
        match &strategy.kind {
            StrategyKind::Call(name, Some(tree::Arguments { strategies, terms }))
                if strategies.len() + terms.len() > 0 =>
            {
                self.given_arguments.insert(&name.text);
                for (index, argument) in strategies.iter().enumerate() {
                    if let StrategyKind::Call(passed, None) = &argument.kind
                        && self.locals.contains(&*passed.text)
                    {
                        let callee = Signature::new(name.text.clone(), strategies.len(), terms.len());
                        self.passed_by_name.push((&passed.text, callee, index));
                    }
                }
            }
            StrategyKind::Let(definitions, ..) => self.locals.extend(definitions.iter().map(|it| &*it.name.text)),
            _ => {}
        }
        visit::strategy(self, strategy);
    }

    fn definition(&mut self, definition: &'t tree::Definition) {
        self.locals.extend(definition.parameters.strategies.iter().map(|parameter| &*parameter.name.text));
        visit::definition(self, definition);
    }

    fn dynamic(&mut self, definition: &'t tree::DynamicDefinition) {
        self.dynamic.extend(dynamic::declaration(definition));
        visit::dynamic(self, definition);
    }
}
