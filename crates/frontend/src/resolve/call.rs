//! Calls, and the congruences that are written like them.

use stratego_base::Diagnostic;
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self as syntax, Name, StrategyKind as Written};

use super::resolver::Resolver;
use super::scopes::LocalStrategy;
use super::tree::{Arguments, BuildKind, Callee, StrategyKind, Variable};
use super::view::{Meaning, Target};
use crate::codes;
use crate::interface::Signature;

impl<'a> Resolver<'a> {
    /// A name without parentheses.
    pub fn bare_call(&mut self, name: &Name) -> StrategyKind {
        let arguments = syntax::Arguments::default();
        self.known_call(name, &arguments).unwrap_or_else(|| self.unknown_bare_call(name))
    }

    pub fn call(&mut self, name: &Name, arguments: &syntax::Arguments) -> StrategyKind {
        self.known_call(name, arguments).unwrap_or_else(|| self.unknown_call(name, arguments))
    }

    /// A local name comes first, then `proceed`, then what the module sees. `None` if nothing takes these arguments.
    fn known_call(&mut self, name: &Name, arguments: &syntax::Arguments) -> Option<StrategyKind> {
        let signature = Signature::new(name.text.clone(), arguments.strategies.len(), arguments.terms.len());
        let locals = self.current.scopes.strategies(&name.text);
        if !locals.is_empty() {
            // A parameter's type may describe a tuple as the subject, so it can always go without arguments.
            let given = signature.arities();
            let fits =
                |it: &&LocalStrategy| it.arities.is_none_or(|it| it == given) || it.is_parameter && given == (0, 0);
            let local = locals.iter().find(fits)?.id;
            self.local_occurs(name, local);
            return Some(StrategyKind::Call(Callee::Local(local), name.clone(), self.arguments(None, arguments)));
        }
        if &*name.text == "proceed" && self.current.scopes.proceed.is_some() {
            return Some(self.proceed(name, arguments));
        }
        let meaning = self.view.strategy(&signature)?;
        let Target::Definition(_) = meaning.target else {
            return Some(self.congruence(name, &meaning, &arguments.strategies));
        };
        let callee = self.callee(name, &meaning);
        if meaning.is_standard && &*name.text == "if-java-platform" {
            return Some(self.other_platform(&arguments.strategies));
        }
        Some(StrategyKind::Call(callee, name.clone(), self.arguments(Some((&signature, &meaning)), arguments)))
    }

    fn congruence(&mut self, name: &Name, meaning: &Meaning, children: &[syntax::Strategy]) -> StrategyKind {
        let head = self.known_head(name, false, meaning);
        let uses = self.parameter_uses(&head);
        let children = children.iter().enumerate().map(|(index, child)| match &uses {
            Some(uses) if !uses[index].is_matched => StrategyKind::Id.at(child.span),
            _ => self.strategy(child),
        });
        StrategyKind::Congruence(head, children.collect())
    }

    fn other_platform(&mut self, strategies: &[syntax::Strategy]) -> StrategyKind {
        StrategyKind::OtherPlatform(self.unreported(|this| this.strategies(strategies)))
    }

    /// Resolves text that never runs, and so has no errors.
    pub fn unreported<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let (reported, problems) = (self.diagnostics.len(), self.current.problems.clone());
        let resolved = resolve(self);
        self.diagnostics.truncate(reported);
        self.current.problems = problems;
        resolved
    }

    fn callee(&mut self, name: &Name, meaning: &Meaning) -> Callee {
        self.occurs(name.span, self.view.declared_at(meaning));
        let signature = Signature { name: name.text.clone(), strategies: meaning.arities.0, terms: meaning.arities.1 };
        if !meaning.is_standard {
            Callee::Program(signature)
        } else if self.view.dialect == Dialect::Stratego2 && self.view.names.shared.group(&signature).is_some() {
            // The program has a definition too, but this module does not import it.
            Callee::AlwaysStandard(signature)
        } else {
            Callee::Standard(signature)
        }
    }

    /// `receiver` is the top-level definition that is called, if that is known.
    pub fn arguments(&mut self, receiver: Option<(&Signature, &Meaning)>, arguments: &syntax::Arguments) -> Arguments {
        let terms = self.builds(&arguments.terms);
        let strategies = arguments.strategies.iter().enumerate().map(|(index, argument)| match &argument.kind {
            Written::Call(name, None) if let Some(meaning) = self.chosen_by_type(name, receiver, index) => {
                StrategyKind::Reference(self.callee(name, &meaning)).at(argument.span)
            }
            Written::Call(name, None) if self.needs_arguments(&name.text) && self.is_higher_order(receiver, index) => {
                self.reference(name).at(argument.span)
            }
            _ => self.strategy(argument),
        });
        Arguments { strategies: strategies.collect(), terms }
    }

    /// Of the definitions of one name, the one with the parameters that the receiver's declared type calls for.
    fn chosen_by_type(
        &self,
        name: &Name,
        receiver: Option<(&Signature, &Meaning)>,
        index: usize,
    ) -> Option<Meaning<'a>> {
        let (signature, meaning) = receiver.filter(|_| self.view.dialect == Dialect::Stratego2)?;
        self.view.strategies(&name.text).nth(1).filter(|_| self.current.scopes.strategies(&name.text).is_empty())?;
        let (_, function) = self.view.declared_type(signature, meaning.is_standard)?;
        let (strategies, terms) = function.declared.strategies[index].as_ref()?.arities();
        let chosen = self.view.strategy(&Signature::new(name.text.clone(), strategies, terms))?;
        (chosen.arities != (0, 0) && matches!(chosen.target, Target::Definition(_))).then_some(chosen)
    }

    /// Whether the name means something, but nothing without parameters.
    fn needs_arguments(&self, name: &str) -> bool {
        match self.current.scopes.strategies(name) {
            [] => {
                let mut meanings = self.view.strategies(name).peekable();
                meanings.peek().is_some() && meanings.all(|meaning| meaning.arities != (0, 0))
            }
            locals => locals.iter().all(|local| !local.is_parameter && local.arities != Some((0, 0))),
        }
    }

    fn is_higher_order(&self, receiver: Option<(&Signature, &Meaning)>, index: usize) -> bool {
        let header = |member| self.view.names.modules.header(member);
        let Some(Target::Definition(group)) = receiver.map(|(_, meaning)| meaning.target) else { return true };
        !group.generated.is_empty() || group.written.iter().any(|&member| header(member).higher_order[index])
    }

    /// Passes the only meaning of a name, parameters and all.
    fn reference(&mut self, name: &Name) -> StrategyKind {
        let arities = self.arities_of(&name.text);
        let local = self.current.scopes.strategies(&name.text).first().copied();
        match (local, self.view.strategies(&name.text).next()) {
            _ if arities.len() > 1 => self.ambiguous_argument(name, &arities),
            (Some(local), _) => {
                self.local_occurs(name, local.id);
                StrategyKind::Reference(Callee::Local(local.id))
            }
            (None, Some(meaning)) if matches!(meaning.target, Target::Definition(_)) => {
                StrategyKind::Reference(self.callee(name, &meaning))
            }
            (None, Some(meaning)) => {
                let arity = meaning.arities.0 as usize;
                self.check_parameter_count(arity, name.span);
                StrategyKind::CongruenceReference(self.known_head(name, false, &meaning), arity)
            }
            (None, None) => self.bare_call(name),
        }
    }

    /// The distinct arities that a name has here, in ascending order.
    pub fn arities_of(&self, name: &str) -> Vec<(u32, u32)> {
        let mut arities: Vec<_> = match self.current.scopes.strategies(name) {
            [] => self.view.strategies(name).map(|meaning| meaning.arities).collect(),
            locals => locals.iter().map(|local| local.arities.unwrap_or_default()).collect(),
        };
        arities.sort_unstable();
        arities.dedup();
        arities
    }

    fn proceed(&mut self, name: &Name, arguments: &syntax::Arguments) -> StrategyKind {
        let (strategies, terms) = self.current.scopes.proceed.clone().unwrap_or_default();
        let span = name.span;
        let arguments = match (arguments.strategies.len(), arguments.terms.len()) {
            (0, 0) => {
                let pass = |local| StrategyKind::Reference(Callee::Local(local)).at(span);
                let terms = terms.into_iter().map(|id| BuildKind::Variable(Variable { id, span }).at(span));
                Arguments { strategies: strategies.into_iter().map(pass).collect(), terms: terms.collect() }
            }
            given if given == (strategies.len(), terms.len()) => self.arguments(None, arguments),
            _ => {
                let expected = Signature::new("proceed", strategies.len(), terms.len());
                let title = "`proceed` takes the arguments of its definition, or none";
                self.report(
                    Diagnostic::error(&codes::WRONG_ARGUMENTS, title)
                        .label(span, "given other arguments here")
                        .help(format!("write `{expected}`")),
                );
                self.gap();
                return StrategyKind::Error(Arguments::default());
            }
        };
        StrategyKind::Call(Callee::Previous, name.clone(), arguments)
    }
}
