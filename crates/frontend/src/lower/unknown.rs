//! The messages for names that mean nothing, or not what they are used as.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, suggest};
use stratego_core::Strategy;
use stratego_syntax::tree::{self, Arguments, StrategyKind, TermKind, Text};

use super::{Lowering, Steps};
use crate::codes;
use crate::interface::{Signature, placeholders};
use crate::load::Unit;
use crate::names::Meaning;

/// Each search reads every name, so a file of nothing but errors must not make one for each.
const MAX_SEARCHES: usize = 100;

#[derive(Default)]
pub(super) struct Memory {
    suggestions: FxHashMap<(Namespace, Text), Option<String>>,
    /// The imports that have been asked for, by the index of the module that lacks them.
    missing_imports: FxHashSet<(usize, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Strategies,
    Constructors,
    Variables,
}

impl Lowering<'_> {
    /// Reports a call that fits nothing, and checks what it can of the arguments.
    pub(super) fn unknown_call(&mut self, name: &tree::Name, arguments: &Arguments) -> Strategy {
        self.enclosing.has_errors = true;
        let given = Signature::new(name.text.clone(), arguments.strategies.len(), arguments.terms.len());
        let is_local = self.environment.strategies.contains(&name.text);
        if is_local || !self.view.names.may_be_lost(&name.text) {
            let hidden = self.view.all_strategies(&name.text).find(|it| !is_local && it.arities == given.arities());
            let variable = self.environment.variables.find(&name.text).filter(|_| given.arities() == (0, 0));
            let error = match (hidden, self.arities_of(&name.text).as_slice()) {
                _ if let Some(var) = variable => {
                    Some(term_as_strategy(name, &self.environment.variables.named[&var].name))
                }
                (Some(hidden), _) => self.not_imported(name, &hidden),
                (None, []) => Some(self.undefined_strategy(name, &given)),
                (None, arities) => Some(self.wrong_arguments(name, &given, arities)),
            };
            error.into_iter().for_each(|error| self.report(error));
        }
        // A bare name may be on the wrong side of the bar, or stand for a strategy with parameters.
        for term in &arguments.terms {
            match &term.kind {
                TermKind::Var(name) => _ = self.variable(name),
                _ => _ = self.build(term, &mut Steps::default()),
            }
        }
        for argument in &arguments.strategies {
            match &argument.kind {
                StrategyKind::Call(name, None) if self.is_known(&name.text) => {}
                _ => _ = self.closure(argument),
            }
        }
        Strategy::Id
    }

    fn is_known(&self, name: &str) -> bool {
        self.environment.variables.find(name).is_some() || !self.arities_of(name).is_empty()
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
        let missing_rule = crate::dynamic::why_missing(text, |rule| !names.shared.mentions(rule).is_empty());
        let help = match self.suggestion(Namespace::Strategies, text) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => format!("define it, as in `{given} = ...`, or import the module that does"),
        };
        let error =
            Diagnostic::error(&codes::UNDEFINED_STRATEGY, format!("there is no strategy or rule named `{text}`"));
        missing_rule.into_iter().fold(error, Diagnostic::note).label(name.span, "not defined").help(help)
    }

    fn wrong_arguments(&self, name: &tree::Name, given: &Signature, arities: &[(u32, u32)]) -> Diagnostic {
        let text = &name.text;
        let title = match given.arities() {
            (0, 0) => format!("`{text}` needs arguments"),
            _ => format!("`{text}` does not take these arguments"),
        };
        let mut error = Diagnostic::error(&codes::WRONG_ARGUMENTS, title).label(name.span, describe_arguments(given));
        if let Some(local) = self.environment.strategies.find(text).first() {
            error =
                error.label(local.declared_at, format!("here `{text}` means this, and hides any other of its name"));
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

    pub(super) fn report_ambiguous_argument(&mut self, name: &tree::Name, arities: &[(u32, u32)]) {
        let text = &name.text;
        self.report(
            Diagnostic::error(&codes::AMBIGUOUS_ARGUMENT, format!("`{text}` could mean several definitions"))
                .label(name.span, "passed without its arguments")
                .note(format!("there are {}", spellings(text, arities, "and")))
                .help(format!("give the one you mean a name of its own with `let`, and pass that instead of `{text}`")),
        );
    }

    pub(super) fn report_unknown_constructor(&mut self, name: &tree::Name, quoted: bool, arity: usize) {
        self.enclosing.has_errors = true;
        if self.view.names.may_be_lost(&name.text) {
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
        let help = match self.suggestion(Namespace::Constructors, &name.text) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => format!("declare it under `signature constructors`, as in `{shown} : {declaration}`"),
        };
        Diagnostic::error(&codes::UNDECLARED_CONSTRUCTOR, format!("there is no constructor named `{shown}`"))
            .label(name.span, "not declared")
            .help(help)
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
            stratego_syntax::Dialect::Stratego2 => {
                error.note("in Stratego 2, a module does not see what its imports import")
            }
            _ => error,
        };
        let error = error.help(format!("add `imports {import}`"));
        self.unknown.missing_imports.insert((self.view.module.index, import)).then_some(error)
    }

    /// Points at the user's own declarations. The standard library's text would only distract.
    pub(super) fn with_declaration(&self, diagnostic: Diagnostic, meaning: &Meaning, label: &str) -> Diagnostic {
        match self.view.declared_at(meaning).filter(|_| !meaning.is_standard) {
            Some(span) => diagnostic.label(span, label),
            None => diagnostic,
        }
    }

    pub(super) fn suggestion(&mut self, namespace: Namespace, name: &Text) -> Option<String> {
        let key = (namespace, name.clone());
        if self.unknown.suggestions.len() < MAX_SEARCHES {
            let similar = self.search_similar(namespace, name).map(String::from);
            self.unknown.suggestions.insert(key.clone(), similar);
        }
        self.unknown.suggestions.get(&key)?.clone()
    }

    fn search_similar(&self, namespace: Namespace, name: &str) -> Option<&str> {
        let names = self.view.names;
        let tables = [names.internal(Unit::Source), &names.shared, names.standard()];
        let terms = tables.iter().flat_map(|table| table.term_names());
        let terms = terms.filter(|term| self.view.terms(term, false).next().is_some());
        match namespace {
            Namespace::Constructors => suggest::closest(name, terms),
            Namespace::Variables => {
                let variables = self.environment.variables.bindings_by_name.keys().map(|name| &**name);
                suggest::closest_variable(name, variables)
            }
            Namespace::Strategies => {
                let definitions = tables.iter().flat_map(|table| table.definition_names());
                let definitions = definitions.filter(|definition| self.view.strategies(definition).next().is_some());
                let keywords = ["id", "fail", "not", "where", "with", "all", "one", "some"];
                suggest::closest(
                    name,
                    definitions.chain(terms).chain(self.environment.strategies.names()).chain(keywords),
                )
            }
        }
    }
}

fn term_as_strategy(name: &tree::Name, variable: &tree::Name) -> Diagnostic {
    let text = &name.text;
    Diagnostic::error(&codes::TERM_AS_STRATEGY, format!("`{text}` is a term, but a strategy is needed here"))
        .label(name.span, "used as a strategy")
        .label(variable.span, "this is a term variable")
        .help(format!("write `!{text}` to build it, or `?{text}` to match it"))
}

pub(super) fn strategy_as_term(name: &str, span: stratego_base::Span) -> Diagnostic {
    Diagnostic::error(&codes::STRATEGY_AS_TERM, format!("`{name}` is a strategy, but a term is needed here"))
        .label(span, "used as a term")
        .help(format!(
            "write `<{name}> t` for its result on a term `t`, or `<{name}>` for its result on the current term"
        ))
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
