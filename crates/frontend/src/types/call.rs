//! Calls, and the traversals that are typed like them.

use std::sync::Arc;

use stratego_base::{Diagnostic, Span};
use stratego_core::Traversal;
use stratego_syntax::tree::Name;

use super::casts::Site;
use super::checker::{Callable, Checker, Expected};
use super::constructors::erased;
use super::convert::with_declaration;
use super::instance::{Instance, OnDynamic};
use super::subtyping::Conversion;
use crate::codes;
use crate::interface::{Function, LIST, Signature, Type, Unit};
use crate::resolve::tree::{Arguments, Build, Callee, Strategy};

/// A type that still grows after so many checks of one call is taken to be `?`.
pub(super) const MAX_ROUNDS: u32 = 4;

/// What is checked as a call.
pub(super) struct Call<'t> {
    pub node: &'t Strategy,
    pub strategies: Vec<&'t Strategy>,
    pub terms: &'t [Build],
    /// The declaration of what is called.
    pub by: Option<Span>,
}

impl<'t> Call<'t> {
    pub fn new(node: &'t Strategy, strategies: impl IntoIterator<Item = &'t Strategy>, by: Option<Span>) -> Call<'t> {
        Call { node, strategies: strategies.into_iter().collect(), terms: &[], by }
    }
}

impl Checker<'_> {
    pub fn callable(&mut self, callee: &Callee) -> Callable {
        match callee {
            Callee::Local(local) => self.current.locals.get(local).cloned().unwrap_or_default(),
            Callee::Previous => self.current.own.clone(),
            Callee::Program(signature) => self.top_level(signature, false),
            Callee::Standard(signature) | Callee::AlwaysStandard(signature) => self.top_level(signature, true),
        }
    }

    pub fn top_level(&mut self, signature: &Signature, is_standard: bool) -> Callable {
        let view = self.view;
        let look_up = || match view.declared_type(signature, is_standard) {
            Some(declaration) => Callable::top_level(declaration, view),
            None => Callable::undeclared((signature.strategies as usize, signature.terms as usize)),
        };
        self.callees.entry((signature.clone(), is_standard)).or_insert_with(look_up).clone()
    }

    /// A library strategy that takes more than one type can say, as `conc` takes tuples of any width, has several. The
    /// subject chooses among them. If it is not known well enough for that, the call is not cast.
    fn for_subject(&self, callee: &Callee, subject: &Type) -> Option<Callable> {
        let (Callee::Standard(signature) | Callee::AlwaysStandard(signature)) = callee else { return None };
        let all = Some(self.view.names.types().declarations(signature)).filter(|all| all.len() > 1)?;
        let (mut possible, mut is_doubtful) = (Vec::new(), true);
        for declaration in all.iter().filter(|(module, _)| module.unit == Unit::Standard) {
            let mut instance = Instance::default();
            let input = instance.open(&declaration.1.declared.input);
            instance.infer(&self.subtyping, subject, &input, OnDynamic::Widen);
            match self.subtyping.conversion(subject, &instance.close(&input)) {
                Conversion::Nothing => return Some(Callable::top_level(declaration, self.view)),
                Conversion::Impossible => {}
                conversion => {
                    possible.push(declaration);
                    is_doubtful &= conversion == Conversion::DoubtfulCast;
                }
            }
        }
        let (first, others) = possible.split_first()?;
        let mut callable = Callable::top_level(first, self.view);
        if !others.is_empty() && !is_doubtful {
            let outputs = possible.iter().map(|(_, it)| erased(&it.declared.output));
            let output = outputs.reduce(|left, right| self.subtyping.join(&left, &right).unwrap_or(Type::Dynamic))?;
            callable.declared = Some(Arc::new(Function { output, ..Function::dynamic(first.1.declared.arities()) }));
        }
        Some(callable)
    }

    pub fn named_call(
        &mut self,
        node: &Strategy,
        callee: &Callee,
        name: &Name,
        arguments: &Arguments,
        subject: &Type,
    ) -> Type {
        let given = (arguments.strategies.len(), arguments.terms.len());
        if matches!(callee, Callee::Previous) && node.span == name.span && given != (0, 0) {
            self.report(
                Diagnostic::error(&codes::NOT_TYPABLE, "in Stratego 2, `proceed` needs its arguments")
                    .label(node.span, "given none here")
                    .help(format!("write `{}`", Signature::new("proceed", given.0, given.1))),
            );
        }
        let callable = self.for_subject(callee, subject).unwrap_or_else(|| self.callable(callee));
        let function = callable.declared.clone().unwrap_or_else(|| Arc::new(Function::dynamic(given)));
        if function.arities() != given {
            let title = format!("`{}` has the type `{function}`", name.text);
            let error = Diagnostic::error(&codes::TYPE_MISMATCH, title)
                .label(node.span, "called with other numbers of arguments");
            self.report(with_declaration(error, callable.at));
            self.untyped_arguments(arguments, subject);
            return Type::Empty;
        }
        let call = Call { terms: &arguments.terms, ..Call::new(node, &arguments.strategies, callable.at) };
        let result = self.call(&call, &function, callable.is_generic, subject);
        if matches!(subject, Type::Preserved(_)) && function.output.is_dynamic() {
            self.current.lost_by = Some(name.clone());
        }
        result
    }

    /// `all`, `one` and `some`, and without `which`, `2(s)`.
    pub fn traversal(&mut self, node: &Strategy, which: Option<Traversal>, body: &Strategy, subject: &Type) -> Type {
        let call = Call::new(node, [body], None);
        if which.is_some() && subject.head() == Some((&LIST, 1)) {
            let before = Type::Variable("a".into());
            let after = if which == Some(Traversal::All) { Type::Variable("b".into()) } else { before.clone() };
            let (input, output) = (Type::list(before.clone()), Type::list(after.clone()));
            return self.call(&call, &Function::new([Function::plain(before, after)], input, output), true, subject);
        }
        let result = self.call(&call, &Function::preserving([Function::preserving([])]), false, subject);
        if result.is_dynamic() { Type::Dynamic } else { result }
    }

    pub fn call(&mut self, call: &Call, function: &Function, is_generic: bool, subject: &Type) -> Type {
        if !function.is_preserving() {
            return self.instantiated_call(call, function, is_generic, subject);
        }
        let check = |this: &mut Self, function: Function| {
            let function = Function { input: Type::Dynamic, output: Type::Dynamic, ..function };
            this.instantiated_call(call, &function, is_generic, subject);
        };
        let relies_on_arguments = function.strategies.iter().flatten().any(|parameter| parameter.is_preserving());
        if !relies_on_arguments || subject.is_wholly_static() && *subject != Type::Empty && self.current.is_declared {
            check(self, function.clone());
            return subject.clone();
        }
        if !subject.is_wholly_static() || *subject == Type::Empty {
            check(self, function.without_preserving());
            // Any argument goes, so the type may not have been kept.
            return match subject {
                Type::Sort(..) => subject.as_unverified(),
                Type::IllFormed(..) => Type::Dynamic,
                _ => subject.clone(),
            };
        }
        // Untyped code is not held to a type that a literal or a constructor happened to give its subject.
        self.attempt(|this| check(this, function.clone())).map(|()| subject.clone()).unwrap_or_else(|| {
            check(self, function.without_preserving());
            Type::Dynamic
        })
    }

    fn instantiated_call(&mut self, call: &Call, function: &Function, is_generic: bool, subject: &Type) -> Type {
        let mut instance = Instance::default();
        match is_generic && function.has_variables() {
            true => self.open_call(call, &function.map(&mut |part| instance.open(part)), instance, subject),
            false => self.open_call(call, function, instance, subject),
        }
    }

    /// `function` has the flexible variables of `instance`.
    pub fn open_call(&mut self, call: &Call, function: &Function, mut instance: Instance, subject: &Type) -> Type {
        let mut rounds = 0;
        loop {
            let is_last = rounds == MAX_ROUNDS || self.current.rechecks_left == 0 && !call.strategies.is_empty();
            if is_last {
                instance.make_dynamic();
            }
            let snapshot = self.snapshot();
            instance.infer(&self.subtyping, subject, &function.input, OnDynamic::Widen);
            if !self.current.is_declared && rounds == 0 {
                instance.make_lenient();
            }
            let input = Expected::new(instance.close(&function.input), call.by);
            let converted = self.try_convert(subject, &input, Site::Input(call.node), call.node.span);
            let subject = converted.as_ref().unwrap_or(&Type::Empty);
            if self.arguments(function, &call.strategies, call.terms, &mut instance, subject, call.by) || is_last {
                return converted.map_or(Type::Empty, |_| instance.close(&function.output));
            }
            self.go_back(snapshot);
            rounds += 1;
        }
    }
}
