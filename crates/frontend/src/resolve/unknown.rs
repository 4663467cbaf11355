//! The messages for names that mean nothing, or not what they are used as.

use stratego_base::{Diagnostic, Span};
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self, StrategyKind as Written, TermKind, Text};

use super::resolver::Resolver;
use super::suggestions::Namespace;
use super::tree::{Arguments, StrategyKind};
use super::view::Meaning;
use crate::codes;
use crate::interface::{Signature, Unit, dynamic, placeholders};
use crate::load::NEEDS_ABSENT_LIBRARY;

impl Resolver<'_> {
    /// Stratego/XT accepts a bare name whose definitions all have parameters, as long as the program does not reach it.
    pub fn unknown_bare_call(&mut self, name: &tree::Name) -> StrategyKind {
        if let Some(abort) = self.call_of_absent_library(name) {
            return abort;
        }
        let given = Signature::new(name.text.clone(), 0, 0);
        match self.call_error(name, &given) {
            Some(error) if error.code == &codes::WRONG_ARGUMENTS => {
                let message = error.title.as_str().into();
                self.current.problems.errors_if_reached.push(error);
                StrategyKind::Abort(message)
            }
            error => self.failed_call(error, Arguments::default()),
        }
    }

    /// Reports a call that fits nothing, and resolves what it can of the arguments.
    pub fn unknown_call(&mut self, name: &tree::Name, arguments: &tree::Arguments) -> StrategyKind {
        if let Some(abort) = self.call_of_absent_library(name) {
            // Editors still want to know what the names in the arguments mean.
            self.unreported(|this| this.arguments(None, arguments));
            return abort;
        }
        let given = Signature::new(name.text.clone(), arguments.strategies.len(), arguments.terms.len());
        let error = self.call_error(name, &given);
        // A bare name may be on the wrong side of the bar, or stand for a strategy with parameters.
        let mut resolved = Arguments::default();
        for term in &arguments.terms {
            match &term.kind {
                TermKind::Var(name) => _ = self.variable(name),
                _ => resolved.terms.push(self.build(term)),
            }
        }
        for argument in &arguments.strategies {
            match &argument.kind {
                Written::Call(name, None) if self.is_known(&name.text) => {}
                _ => resolved.strategies.push(self.strategy(argument)),
            }
        }
        self.failed_call(error, resolved)
    }

    /// The arguments are left out, since nothing says what they mean to the callee.
    fn call_of_absent_library(&mut self, name: &tree::Name) -> Option<StrategyKind> {
        if !self.view.may_be_in_absent_library(&name.text) {
            return None;
        }
        let message = format!("`{}` {NEEDS_ABSENT_LIBRARY}", name.text);
        let warning = Diagnostic::warning(&codes::ABSENT_LIBRARY, &message).label(name.span, "this call aborts");
        self.report(warning.opt_in());
        self.current.problems.has_gaps = true;
        Some(StrategyKind::Abort(message.as_str().into()))
    }

    fn failed_call(&mut self, error: Option<Diagnostic>, arguments: Arguments) -> StrategyKind {
        self.current.problems.has_errors = true;
        self.diagnostics.extend(error);
        StrategyKind::Error(arguments)
    }

    /// `None` if an earlier error explains it.
    fn call_error(&mut self, name: &tree::Name, given: &Signature) -> Option<Diagnostic> {
        let scopes = &self.current.scopes;
        let is_local = !scopes.strategies(&name.text).is_empty();
        if !is_local && self.view.names.may_be_hidden_by_error(&name.text) {
            return None;
        }
        if let Some(variable) = scopes.variable(&name.text).filter(|_| given.arities() == (0, 0)) {
            return Some(term_as_strategy(name, &scopes.locals.variables[variable.index()]));
        }
        let hidden = self.view.all_strategies(&name.text).find(|it| !is_local && it.arities == given.arities());
        match (hidden, self.arities_of(&name.text).as_slice()) {
            (Some(hidden), _) => self.not_imported(name, &hidden),
            (None, []) => Some(self.undefined_strategy(name, given)),
            (None, arities) => Some(self.wrong_arguments(name, given, arities)),
        }
    }

    fn is_known(&self, name: &str) -> bool {
        self.current.scopes.variable(name).is_some() || !self.arities_of(name).is_empty()
    }

    /// The error for a call, in a dynamic rule, of a parameter or local definition from around the rule.
    fn strategy_out_of_reach(&self, name: &tree::Name) -> Option<Diagnostic> {
        let (rule, out_of_reach) = self.current.dynamic_rule.as_ref()?;
        let local = out_of_reach.iter().rfind(|local| local.text == name.text)?;
        let (text, rule) = (&name.text, &rule.text);
        let help =
            format!("give the rule a parameter, as in `rules({rule}({text}) : ...)`, or use a top-level definition");
        Some(
            Diagnostic::error(&codes::CAPTURED_STRATEGY, format!("the dynamic rule `{rule}` cannot call `{text}`"))
                .label(name.span, "this runs when the rule is applied")
                .label(local.span, "but this exists only while the definition around the rule runs")
                .help(help),
        )
    }

    fn undefined_strategy(&mut self, name: &tree::Name, given: &Signature) -> Diagnostic {
        let text = &name.text;
        if &**text == "proceed" {
            return Diagnostic::error(&codes::MISPLACED_PROCEED, "`proceed` stands outside `extend` and `override`")
                .label(name.span, "there is no earlier definition to proceed to")
                .help("write `extend` or `override` before this definition's name");
        }
        if let Some(error) = self.strategy_out_of_reach(name) {
            return error;
        }
        let names = self.view.names;
        let missing_rule = dynamic::why_missing(text, |rule| !names.shared.mentions(rule).is_empty());
        let error =
            Diagnostic::error(&codes::UNDEFINED_STRATEGY, format!("there is no strategy or rule named `{text}`"));
        let error = missing_rule.into_iter().fold(error, Diagnostic::note).label(name.span, "not defined");
        match self.suggestion(Namespace::Strategies, text) {
            Some(similar) => error.did_you_mean(&similar),
            None => error.help(format!("define it, as in `{given} = ...`, or import the module that does")),
        }
    }

    fn wrong_arguments(&self, name: &tree::Name, given: &Signature, arities: &[(u32, u32)]) -> Diagnostic {
        let text = &name.text;
        let title = match given.arities() {
            (0, 0) => format!("`{text}` needs arguments"),
            _ => format!("`{text}` does not take these arguments"),
        };
        let mut error = Diagnostic::error(&codes::WRONG_ARGUMENTS, title).label(name.span, describe_arguments(given));
        if let Some(local) = self.current.scopes.strategies(text).first() {
            let declared_at = self.current.scopes.strategy_name(local.id).span;
            error = error.label(declared_at, format!("here `{text}` means this, and hides any other of its name"));
        } else if let Some(meaning) = self.view.strategies(text).next() {
            error = self.with_declaration(error, &meaning, "defined here");
        }
        let total = |(strategies, terms): (u32, u32)| strategies + terms;
        let error = error.help(format!("call it as {}", spellings(text, arities, "or")));
        if arities.iter().any(|&taken| total(taken) == total(given.arities())) {
            return error.note("strategy arguments go before the `|`, and term arguments after it");
        }
        error
    }

    pub fn ambiguous_argument(&mut self, name: &tree::Name, arities: &[(u32, u32)]) -> StrategyKind {
        let text = &name.text;
        self.report(
            Diagnostic::error(&codes::AMBIGUOUS_ARGUMENT, format!("`{text}` could mean several definitions"))
                .label(name.span, "passed without its arguments")
                .note(format!("there are {}", spellings(text, arities, "and")))
                .help(format!("give the one you mean a name of its own with `let`, and pass that instead of `{text}`")),
        );
        StrategyKind::Error(Arguments::default())
    }

    pub fn report_unknown_constructor(&mut self, name: &tree::Name, quoted: bool, arity: usize) {
        self.current.problems.has_errors = true;
        if self.view.may_be_hidden(&name.text) {
            return;
        }
        let hidden = self.view.all_terms(&name.text, quoted).find(|meaning| meaning.arities.0 as usize == arity);
        let shown = if quoted { format!("{:?}", name.text) } else { name.text.to_string() };
        let error = match (hidden, self.view.terms(&name.text, quoted).next()) {
            (Some(hidden), _) => self.not_imported(name, &hidden),
            (None, Some(other)) => {
                let mut arities: Vec<u32> = self.view.terms(&name.text, quoted).map(|it| it.arities.0).collect();
                arities.sort_unstable();
                arities.dedup();
                let forms = arities.iter().map(|&arity| format!("`{shown}({})`", placeholders('t', arity)));
                let title = format!("the constructor `{shown}` does not take {}", count(arity as u32, "argument"));
                let error =
                    Diagnostic::error(&codes::CONSTRUCTOR_ARITY, title).label(name.span, format!("given {arity} here"));
                let error = self.with_declaration(error, &other, &format!("declared with {}", other.arities.0));
                Some(error.help(format!("write {}", listed(forms, "or"))))
            }
            (None, None) => Some(self.undeclared_constructor(name, &shown, arity)),
        };
        error.into_iter().for_each(|error| self.report(error));
    }

    fn undeclared_constructor(&mut self, name: &tree::Name, shown: &str, arity: usize) -> Diagnostic {
        if !self.arities_of(&name.text).is_empty() && !shown.starts_with('"') {
            return strategy_as_term(&name.text, name.span);
        }
        let declaration = match arity {
            0 => "Sort".into(),
            _ => format!("{} -> Sort", vec!["Sort"; arity.min(20)].join(" * ")),
        };
        let title = format!("there is no constructor named `{shown}`");
        let error = Diagnostic::error(&codes::UNDECLARED_CONSTRUCTOR, title).label(name.span, "not declared");
        match self.suggestion(Namespace::Constructors, &name.text) {
            Some(similar) => error.did_you_mean(&similar),
            None => error.help(format!("declare it under `signature constructors`, as in `{shown} : {declaration}`")),
        }
    }

    /// `None` if this module has been told to add the import already.
    fn not_imported(&mut self, name: &tree::Name, hidden: &Meaning) -> Option<Diagnostic> {
        let (modules, home) = (self.view.names.modules, self.view.home(hidden)?);
        let import = match home.unit {
            Unit::Standard => modules.standard.parts[home.index].to_string(),
            _ => modules.import_name(home).into(),
        };
        let title = format!("`{}` is in `{import}`, which is not imported", name.text);
        let error = Diagnostic::error(&codes::NOT_IMPORTED, title).label(name.span, "not visible here");
        let error = match self.view.dialect {
            Dialect::Stratego2 => error.note("in Stratego 2, a module does not see what its imports import"),
            _ => error,
        };
        let error = self.with_import_fix(error.help(format!("add `imports {import}`")), &import);
        self.missing_imports.insert((self.view.module.index, import)).then_some(error)
    }

    /// The new import goes after the last one, on a line of its own if that one has its own line.
    fn with_import_fix(&self, error: Diagnostic, import: &str) -> Diagnostic {
        let modules = self.view.names.modules;
        let module = &modules.source[self.view.module.index].tree;
        let (after, separator) = match (module.imports.last(), &module.name) {
            (Some(last), _) => {
                let before = modules.sources.text(Span { start: 0, end: last.path.span.start, ..last.path.span });
                let line = &before[before.rfind('\n').unwrap_or(0)..];
                (last.path.span, if line.trim().is_empty() { line } else { " " })
            }
            (None, Some(name)) => (name.span, "\nimports "),
            (None, None) => return error,
        };
        error.fix(format!("Import `{import}`"), Span { start: after.end, ..after }, format!("{separator}{import}"))
    }

    /// Points at the user's own declarations. The standard library's text would only distract.
    pub fn with_declaration(&self, diagnostic: Diagnostic, meaning: &Meaning, label: &str) -> Diagnostic {
        match self.view.declared_at(meaning).filter(|_| !meaning.is_standard) {
            Some(span) => diagnostic.label(span, label),
            None => diagnostic,
        }
    }

    fn suggestion(&mut self, namespace: Namespace, name: &Text) -> Option<String> {
        let locals = self.current.scopes.strategy_names().map(|local| &*local.text);
        self.suggestions.similar(self.view, namespace, name, locals)
    }
}

fn term_as_strategy(name: &tree::Name, variable: &tree::Name) -> Diagnostic {
    let text = &name.text;
    Diagnostic::error(&codes::TERM_AS_STRATEGY, format!("`{text}` is a term, but a strategy is needed here"))
        .label(name.span, "used as a strategy")
        .label(variable.span, "this is a term variable")
        .help(format!("write `!{text}` to build it, or `?{text}` to match it"))
        .replace_with(&format!("!{text}"))
        .replace_with(&format!("?{text}"))
}

pub(crate) fn strategy_as_term(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(&codes::STRATEGY_AS_TERM, format!("`{name}` is a strategy, but a term is needed here"))
        .label(span, "used as a term")
        .help(format!(
            "write `<{name}> t` for its result on a term `t`, or `<{name}>` for its result on the current term"
        ))
        .replace_with(&format!("<{name}>"))
}

fn describe_arguments(given: &Signature) -> String {
    let (strategies, terms) = (count(given.strategies, "strategy argument"), count(given.terms, "term argument"));
    match given.arities() {
        (0, 0) => "given none".into(),
        (_, 0) => format!("given {strategies}"),
        (0, _) => format!("given {terms}"),
        _ => format!("given {strategies} and {terms}"),
    }
}

fn count(number: u32, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn spellings(name: &Text, arities: &[(u32, u32)], conjunction: &str) -> String {
    let spell = |&(strategies, terms)| format!("`{}`", Signature { name: name.clone(), strategies, terms });
    listed(arities.iter().map(spell), conjunction)
}

fn listed(items: impl Iterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}
