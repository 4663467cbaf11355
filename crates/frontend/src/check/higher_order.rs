//! Strategies without parameters that are passed where one with parameters is needed.
//!
//! With `apply(k) = k(inc)` and `relay(s) = apply(s)`, the argument in `relay(\ x -> x \)` will be given `inc`, and cannot
//! take it. That aborts only if the call is reached, so it is a warning.

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, Span};

use crate::codes;
use crate::interface::Signature;
use crate::library::decode_types;
use crate::resolve::Names;
use crate::resolve::tree::{Arguments, Callee, Clause, LocalId, StrategyKind};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Receiver {
    Program(Signature),
    Standard(Signature),
    /// With the number of the top-level definition that it is in.
    Local(usize, LocalId),
}

/// A strategy parameter, by its definition and its place there.
type Parameter = (Receiver, usize);

/// What the definitions of the whole program do with their strategy parameters.
#[derive(Default)]
pub(super) struct ParameterUses {
    definitions_seen: usize,
    in_scope: FxHashMap<LocalId, Parameter>,
    /// Those that are called with arguments, and where.
    given_arguments: FxHashMap<Parameter, Option<Span>>,
    /// For each parameter, those that are passed on to it.
    passed_on: FxHashMap<Parameter, Vec<Parameter>>,
    plain_arguments: Vec<(Parameter, Span)>,
}

impl ParameterUses {
    pub fn start_definition(&mut self) {
        self.definitions_seen += 1;
        self.in_scope.clear();
    }

    /// `local` is what a clause in a `let` defines.
    pub fn clause(&mut self, clause: &Clause, local: Option<LocalId>) {
        for (index, &parameter) in clause.strategy_parameters.iter().enumerate() {
            let receiver = match local {
                Some(local) => Receiver::Local(self.definitions_seen, local),
                None => Receiver::Program(clause.signature()),
            };
            self.in_scope.insert(parameter, (receiver, index));
        }
    }

    pub fn call(&mut self, callee: &Callee, arguments: &Arguments, span: Span) {
        let receiver = match callee {
            _ if arguments.strategies.is_empty() && arguments.terms.is_empty() => return,
            Callee::Local(local) if let Some(parameter) = self.in_scope.get(local) => {
                self.given_arguments.entry(parameter.clone()).or_insert(Some(span));
                return;
            }
            Callee::Local(local) => Receiver::Local(self.definitions_seen, *local),
            Callee::Program(signature) => Receiver::Program(signature.clone()),
            Callee::Standard(signature) | Callee::AlwaysStandard(signature) => Receiver::Standard(signature.clone()),
            Callee::Previous => return,
        };
        for (index, argument) in arguments.strategies.iter().enumerate() {
            let parameter = (receiver.clone(), index);
            match &argument.kind {
                StrategyKind::Call(Callee::Local(local), name, _)
                    if let Some(own) = self.in_scope.get(local).filter(|_| name.span == argument.span) =>
                {
                    self.passed_on.entry(parameter).or_default().push(own.clone());
                }
                StrategyKind::Reference(_) | StrategyKind::CongruenceReference(..) => {}
                StrategyKind::Error(_) | StrategyKind::Abort(_) => {}
                _ => self.plain_arguments.push((parameter, argument.span)),
            }
        }
    }

    pub fn report(mut self, names: &Names, diagnostics: &mut Vec<Diagnostic>) {
        let mut compiled: FxHashMap<&Parameter, bool> = FxHashMap::default();
        for parameter in self.plain_arguments.iter().map(|(parameter, _)| parameter).chain(self.passed_on.keys()) {
            if *compiled.entry(parameter).or_insert_with(|| is_declared_with_parameters(parameter, names)) {
                self.given_arguments.entry(parameter.clone()).or_default();
            }
        }
        let mut waiting: Vec<_> = self.given_arguments.clone().into_iter().collect();
        waiting.sort_by_key(|(_, call)| *call);
        while let Some((parameter, call)) = waiting.pop() {
            for source in self.passed_on.remove(&parameter).unwrap_or_default() {
                self.given_arguments.entry(source.clone()).or_insert(call);
                waiting.push((source, call));
            }
        }
        for (parameter, span) in &self.plain_arguments {
            let Some(call) = self.given_arguments.get(parameter) else { continue };
            let warning = Diagnostic::warning(&codes::NEEDS_PARAMETERS, "a strategy with parameters is needed here")
                .label(*span, "this has none, so the program aborts when it is given arguments")
                .help("define a strategy with those parameters, perhaps in a `let`, and pass its name");
            diagnostics
                .push(call.iter().fold(warning, |warning, &call| warning.label(call, "it is given arguments here")));
        }
    }
}

/// Whether the types of a compiled library say that this parameter has parameters.
fn is_declared_with_parameters((receiver, index): &Parameter, names: &Names) -> bool {
    let (signature, table) = match receiver {
        Receiver::Program(signature) => (signature, &names.shared),
        Receiver::Standard(signature) => (signature, names.standard()),
        Receiver::Local(..) => return false,
    };
    let first = table.group(signature).and_then(|group| group.written.first());
    let module = first.filter(|&&it| names.modules.header(it).higher_order[*index]).map(|it| it.module);
    let types = module.and_then(|module| decode_types(&names.modules.compiled(module)?.types).ok());
    types.iter().flat_map(|types| &types.definitions).any(|(declared, function)| {
        declared == signature && function.declared.strategies[*index].as_ref().is_some_and(|it| it.arities() != (0, 0))
    })
}
