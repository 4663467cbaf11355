//! The arguments of a call, and the proxies around those that are passed by name.

use stratego_base::{Diagnostic, Span};

use super::casts::{Check, Proxy, Site};
use super::checker::{Callable, Checker, Expected};
use super::constructors::erased;
use super::convert::with_declaration;
use super::instance::{Instance, OnDynamic};
use super::subtyping::Conversion;
use crate::codes;
use crate::interface::{Function, StrategyType, Type};
use crate::resolve::tree::{Build, Callee, Strategy, StrategyKind};

/// No casts can make the one strategy type serve as the other.
struct Misfit;

impl Checker<'_> {
    /// Gives false if an argument has widened a variable that a strategy argument was checked with, so that all must be
    /// checked again.
    pub fn arguments(
        &mut self,
        function: &Function,
        strategies: &[&Strategy],
        terms: &[Build],
        instance: &mut Instance,
        subject: &Type,
        by: Option<Span>,
    ) -> bool {
        let inputs = |parameter: &Function, instance: &Instance| Function {
            output: Type::Empty,
            ..instance.close_function(parameter)
        };
        let mut assumed = Vec::new();
        for (argument, parameter) in strategies.iter().zip(&function.strategies) {
            assumed.extend(parameter.as_ref().filter(|_| !instance.is_empty()).map(|it| (it, inputs(it, instance))));
            self.strategy_argument(argument, parameter, instance, by);
        }
        for (argument, parameter) in terms.iter().zip(&function.terms) {
            if parameter.contains(&|part| matches!(part, Type::Flexible(_))) {
                let found = self.build_any(argument, subject);
                self.flow_into(&found, parameter, instance, by, Site::Built(argument), argument.span);
            } else {
                self.build(argument, &Expected::new(parameter.clone(), by), subject);
            }
        }
        assumed.into_iter().all(|(parameter, then)| inputs(parameter, instance) == then)
    }

    fn flow_into(
        &mut self,
        found: &Type,
        open: &Type,
        instance: &mut Instance,
        by: Option<Span>,
        site: Site,
        span: Span,
    ) {
        instance.infer(&self.subtyping, found, open, self.on_dynamic());
        self.convert(found, &Expected::new(instance.close(open), by), site, span);
    }

    /// Typed code keeps its types by casts. Untyped code is not held to types that it happens to have.
    fn on_dynamic(&self) -> OnDynamic {
        if self.current.is_declared { OnDynamic::Keep } else { OnDynamic::Widen }
    }

    fn strategy_argument(
        &mut self,
        argument: &Strategy,
        parameter: &StrategyType,
        instance: &mut Instance,
        by: Option<Span>,
    ) {
        let needs_parameters = parameter.as_ref().is_some_and(|it| it.arities() != (0, 0));
        if let Some(named) = self.passed_by_name(argument, parameter) {
            return self.named_argument(argument, &named, parameter, instance, by);
        }
        match parameter {
            None => _ = self.perhaps(argument, &Type::Dynamic),
            Some(wanted) if needs_parameters => {
                self.perhaps(argument, &Type::Dynamic);
                if !matches!(argument.kind, StrategyKind::Error(_) | StrategyKind::Abort(_)) {
                    let title = format!("expected a strategy of the type `{}`", instance.close_function(wanted));
                    let error = Diagnostic::error(&codes::TYPE_MISMATCH, title)
                        .label(argument.span, "this has no parameters")
                        .help("define a strategy with those parameters, perhaps in a `let`, and pass its name");
                    self.report(with_declaration(error, by));
                }
            }
            Some(wanted) if wanted.is_preserving() => self.preserving_argument(argument, by),
            Some(wanted) => {
                let result = self.perhaps(argument, &instance.close(&wanted.input));
                self.flow_into(&result, &wanted.output, instance, by, Site::Output(argument), argument.span);
            }
        }
    }

    /// What the argument names, if it passes that on with its parameters rather than calls it.
    fn passed_by_name(&mut self, argument: &Strategy, parameter: &StrategyType) -> Option<Callable> {
        match &argument.kind {
            StrategyKind::Reference(callee) => Some(self.callable(callee)),
            StrategyKind::CongruenceReference(_, arity) => Some(Callable::undeclared((*arity, 0))),
            StrategyKind::Call(callee @ Callee::Local(_), _, given)
                if given.strategies.is_empty() && given.terms.is_empty() =>
            {
                let has_parameters = |strategy: &StrategyType| strategy.as_ref().map(|it| it.arities() != (0, 0));
                let local = self.callable(callee);
                let is_passed = has_parameters(&local.declared).or(has_parameters(parameter)) == Some(true);
                (is_passed || parameter.is_none()).then_some(local)
            }
            _ => None,
        }
    }

    fn named_argument(
        &mut self,
        argument: &Strategy,
        named: &Callable,
        parameter: &StrategyType,
        instance: &mut Instance,
        by: Option<Span>,
    ) {
        let map = |strategy: &StrategyType, change: &mut dyn FnMut(&Type) -> Type| -> StrategyType {
            strategy.as_ref().map(|it| it.map(&mut |part| change(part)).into())
        };
        // The name's own variables follow from what it is given, and then the callee's from what the name gives.
        let mut own = Instance::default();
        let given = map(&named.declared, &mut |part| match parameter {
            _ if named.is_generic => own.open(part),
            // No proxy can test a rigid variable, and that must not keep typed code from using an untyped traversal.
            None => erased(part),
            Some(_) => part.clone(),
        });
        self.infer_between(&given, &map(parameter, &mut |part| instance.close(part)), &mut own, OnDynamic::Widen);
        let given = map(&given, &mut |part| own.close(part));
        self.infer_between(&given, parameter, instance, self.on_dynamic());
        let wanted = map(parameter, &mut |part| instance.close(part));

        let name = self.view.names.modules.sources.text(argument.span);
        match self.proxy(&given, &wanted) {
            Ok(None) => {}
            Ok(Some(proxy)) => {
                self.note_cast(format!("`{name}` is passed through a proxy that casts"), argument.span);
                self.findings.casts.push((Site::Argument(argument), Check::Proxy(proxy, argument.span)));
            }
            Err(Misfit) => {
                let [given, wanted] =
                    [&named.declared, &wanted].map(|it| it.as_ref().map_or("?".into(), |it| it.to_string()));
                let error = Diagnostic::error(&codes::TYPE_MISMATCH, format!("expected `{wanted}`, found `{given}`"));
                self.report(with_declaration(
                    error.label(argument.span, format!("`{name}` has the type `{given}`")),
                    by,
                ));
            }
        }
    }

    /// Lets terms flow as they will when `given` is called as if it had the type `wanted`.
    fn infer_between(
        &self,
        given: &StrategyType,
        wanted: &StrategyType,
        instance: &mut Instance,
        on_dynamic: OnDynamic,
    ) {
        let Ok(Some((given, wanted))) = aligned(given, wanted) else { return };
        for (from, to) in [(&wanted.input, &given.input)].into_iter().chain(wanted.terms.iter().zip(&given.terms)) {
            instance.infer(&self.subtyping, &instance.close(from), to, on_dynamic);
        }
        for (from, to) in wanted.strategies.iter().zip(&given.strategies) {
            self.infer_between(from, to, instance, on_dynamic);
        }
        instance.infer(&self.subtyping, &instance.close(&given.output), &wanted.output, on_dynamic);
    }

    /// `None` if no casts are needed.
    fn proxy(&self, given: &StrategyType, wanted: &StrategyType) -> Result<Option<Proxy>, Misfit> {
        let Some((given, wanted)) = aligned(given, wanted)? else { return Ok(None) };
        let cast = |(from, to): (&Type, &Type)| match self.subtyping.conversion(from, to) {
            Conversion::Nothing => Ok(None),
            Conversion::Cast | Conversion::DoubtfulCast => Ok(Some(to.testable())),
            Conversion::Untestable | Conversion::Impossible => Err(Misfit),
        };
        let strategies = wanted.strategies.iter().zip(&given.strategies).map(|(from, to)| self.proxy(from, to));
        let proxy = Proxy {
            strategies: strategies.collect::<Result<_, _>>()?,
            terms: wanted.terms.iter().zip(&given.terms).map(cast).collect::<Result<_, _>>()?,
            input: cast((&wanted.input, &given.input))?,
            output: cast((&given.output, &wanted.output))?,
        };
        Ok(Some(proxy).filter(Proxy::casts_anything))
    }
}

/// The two types in one shape: `?` takes the arities of the other, and a `TP` that is given takes the input that is
/// wanted. `None` if both are `?`.
fn aligned(given: &StrategyType, wanted: &StrategyType) -> Result<Option<(Function, Function)>, Misfit> {
    let Some(arities) = given.iter().chain(wanted).map(|it| it.arities()).next() else { return Ok(None) };
    let [mut given, wanted] =
        [given, wanted].map(|it| it.as_deref().cloned().unwrap_or_else(|| Function::dynamic(arities)));
    if given.arities() != wanted.arities() {
        return Err(Misfit);
    }
    if given.is_preserving() && !wanted.input.is_wholly_static() {
        given = given.without_preserving();
    } else if given.is_preserving() {
        (given.input, given.output) = (wanted.input.clone(), wanted.input.clone());
    }
    Ok(Some((given, wanted)))
}
