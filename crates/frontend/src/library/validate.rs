//! Checks that a library keeps the promises of `stratego_core`, which the linker and the optimiser rely on.

use fxhash::{FxHashMap, FxHashSet};
use stratego_core::{
    Build, Callee, Clause, Constructor, Definition, DefinitionId, Literal, Local, Pattern, RuleOperation, Strategy,
    StrategyVar, Var, with_deep_stack,
};
use stratego_term::Term;

use super::contents::{CompiledLibrary, CompiledModule, LibraryImport};
use super::format::{decode_code, decode_types};
use crate::interface::{ConstructorType, Declared, DefinitionHeader, OverlayHeader, Role, Signature, dynamic};
use crate::limits::MAX_PARAMETERS;
use crate::unlinked::{Reference, Site};

type Checked = Result<(), String>;
type Arities = (u32, u32);

/// The variables in scope at one point of a top-level clause.
struct Checker<'a> {
    references: &'a [Reference],
    /// What [`Reference::Previous`] takes.
    own_arities: Arities,
    /// Variables are numbered closely, and each takes a byte or more to declare.
    variable_limit: usize,
    variables: FxHashSet<Var>,
    /// With the arities of those that are not parameters.
    strategies: FxHashMap<StrategyVar, Option<Arities>>,
    declared_variables: FxHashSet<Var>,
    declared_strategies: FxHashSet<StrategyVar>,
}

pub(super) fn library(library: &CompiledLibrary) -> Checked {
    require(!library.modules.is_empty(), "it holds no module")?;
    library.modules.iter().try_for_each(|it| {
        module(it, library.modules.len()).map_err(|cause| format!("in `{}`, {cause}", it.file.escape_debug()))
    })
}

fn module(module: &CompiledModule, module_count: usize) -> Checked {
    let interface = &module.interface;
    let is_known =
        |import: &LibraryImport| !matches!(import, LibraryImport::Own(index) if *index as usize >= module_count);
    require(module.imports.iter().all(is_known), "an import leads nowhere")?;
    let declared = interface.constructors.iter().flat_map(|it| it.arguments.iter().chain([&it.result]));
    let mut sorts = declared.chain(interface.injections.iter().flat_map(|it| [&it.from, &it.to]));
    require(sorts.all(|sort| sort.is_shallow()), "a sort nests too deeply")?;
    types(module)?;
    require(module.expansions.len() == interface.overlays.len(), "the overlays and their bodies do not pair up")?;
    for (header, expansion) in interface.overlays.iter().zip(&module.expansions) {
        require(header.arity <= MAX_PARAMETERS, "an overlay has too many parameters")?;
        let mut checker = Checker::new(&[], (0, 0), 0);
        checker.variables.extend((0..header.arity).map(Var));
        checker.pattern(&expansion.pattern)?;
        checker.build(&expansion.build)?;
    }
    require(module.code.len() == interface.definitions.len(), "the definitions and their code do not pair up")?;
    interface.definitions.iter().zip(&module.code).try_for_each(|(header, bytes)| {
        definition(header, bytes).map_err(|cause| format!("in `{}`, {cause}", header.signature.name.escape_debug()))
    })
}

fn types(module: &CompiledModule) -> Checked {
    if module.types.is_empty() {
        return Ok(());
    }
    let (types, interface) = (decode_types(&module.types).map_err(|_| "the types cannot be read")?, &module.interface);
    let arities = types.constructors.iter().map(|it| it.children.len());
    require(
        arities.eq(interface.constructors.iter().map(|it| it.arguments.len())),
        "a constructor does not fit its type",
    )?;
    let fits = |(declared, header): (&Option<Declared<ConstructorType>>, &OverlayHeader)| {
        declared.as_ref().is_none_or(|it| it.declared.children.len() == header.arity as usize)
    };
    let overlays_fit =
        types.overlays.len() == interface.overlays.len() && types.overlays.iter().zip(&interface.overlays).all(fits);
    require(overlays_fit, "an overlay does not fit its type")?;
    require(types.sorts.iter().all(|(_, arity)| *arity <= MAX_PARAMETERS), "a sort has too many arguments")?;
    types.definitions.iter().try_for_each(|(signature, function)| {
        let arities = (signature.strategies as usize, signature.terms as usize);
        require(function.declared.arities() == arities, "a definition does not fit its type")
    })
}

fn definition(header: &DefinitionHeader, bytes: &[u8]) -> Checked {
    let code = decode_code(bytes).map_err(|_| "the code cannot be read")?;
    signature(&header.signature)?;
    header.dynamic.iter().flat_map(dynamic::signatures).try_for_each(|generated| signature(&generated))?;
    require(header.higher_order.len() == header.signature.strategies as usize, "the parameters are miscounted")?;
    require(code.clause.is_none() == (header.role == Role::External), "the body is missing or out of place")?;
    let checker = || Checker::new(&code.references, header.signature.arities(), bytes.len());
    code.clause.iter().try_for_each(|clause| checker().clause(clause, header.signature.arities()))?;
    code.sites.iter().try_for_each(|site| checker().site(site))?;
    code.references.iter().try_for_each(|reference| match reference {
        Reference::Named(called) | Reference::Standard(called) => signature(called),
        Reference::Previous => {
            require(matches!(header.role, Role::Extend | Role::Override), "`proceed` is out of place")
        }
        Reference::SortTest { arguments, .. } => require(*arguments <= MAX_PARAMETERS, "a sort has too many arguments"),
        Reference::Helper(Definition { name, strategy_arity, term_arity, clauses }) => {
            signature(&Signature { name: name.clone(), strategies: *strategy_arity, terms: *term_arity })?;
            clauses.iter().try_for_each(|clause| checker().clause(clause, (*strategy_arity, *term_arity)))
        }
    })
}

fn signature(signature: &Signature) -> Checked {
    // Generated strategies take a few parameters more than their rules.
    require(signature.strategies.max(signature.terms) <= 2 * MAX_PARAMETERS, "a definition has too many parameters")
}

fn require(condition: bool, otherwise: &str) -> Checked {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

impl<'a> Checker<'a> {
    fn new(references: &'a [Reference], own_arities: Arities, code_bytes: usize) -> Checker<'a> {
        Checker {
            references,
            own_arities,
            variable_limit: code_bytes,
            variables: FxHashSet::default(),
            strategies: FxHashMap::default(),
            declared_variables: FxHashSet::default(),
            declared_strategies: FxHashSet::default(),
        }
    }

    /// The numbers of strategy and term parameters of what `id` refers to.
    fn arities(&self, id: DefinitionId) -> Result<Arities, String> {
        Ok(match self.references.get(id.0 as usize).ok_or("a call leads nowhere")? {
            Reference::Named(called) | Reference::Standard(called) => called.arities(),
            Reference::Previous => self.own_arities,
            Reference::Helper(helper) => (helper.strategy_arity, helper.term_arity),
            Reference::SortTest { arguments, .. } => (*arguments, 0),
        })
    }

    fn clause(&mut self, clause: &Clause, arities: Arities) -> Checked {
        require(arities_of(clause) == arities, "the parameters are miscounted")?;
        clause.strategy_params.iter().try_for_each(|&var| self.declare_strategy(var, None))?;
        self.scope(&clause.term_params, &clause.body)?;
        clause.strategy_params.iter().for_each(|var| _ = self.strategies.remove(var));
        Ok(())
    }

    fn declare_strategy(&mut self, var: StrategyVar, arities: Option<Arities>) -> Checked {
        self.strategies.insert(var, arities);
        require(self.declared_strategies.insert(var), "a strategy variable is declared twice")?;
        require((var.0 as usize) < self.variable_limit, "a strategy variable's number is out of range")
    }

    fn scope(&mut self, variables: &[Var], body: &Strategy) -> Checked {
        for &var in variables {
            require(self.declared_variables.insert(var), "a variable is declared twice")?;
            require((var.0 as usize) < self.variable_limit, "a variable's number is out of range")?;
            self.variables.insert(var);
        }
        self.strategy(body)?;
        variables.iter().for_each(|var| _ = self.variables.remove(var));
        Ok(())
    }

    fn locals(&mut self, locals: &[Local], body: &Strategy) -> Checked {
        let arities = |local: &Local| local.clauses.first().map(arities_of).ok_or("a local definition is empty");
        for local in locals {
            self.declare_strategy(local.var, Some(arities(local)?))?;
        }
        for local in locals {
            local.clauses.iter().try_for_each(|clause| self.clause(clause, arities(local)?))?;
        }
        self.strategy(body)?;
        locals.iter().for_each(|local| _ = self.strategies.remove(&local.var));
        Ok(())
    }

    fn strategy(&mut self, strategy: &Strategy) -> Checked {
        with_deep_stack(|| match strategy {
            Strategy::Id | Strategy::Fail(_) => Ok(()),
            Strategy::Seq(steps) => self.strategies(steps),
            Strategy::Choice(branches, otherwise) => {
                self.strategies(branches.iter().flat_map(|it| [&it.guard, &it.then]).chain([&**otherwise]))
            }
            Strategy::Match(pattern, _) => self.pattern(pattern),
            Strategy::Build(build, _) => self.build(build),
            Strategy::Scope(variables, body) => self.scope(variables, body),
            Strategy::Where(body) | Strategy::With { body, .. } | Strategy::Traverse(_, body, _) => self.strategy(body),
            Strategy::Path(child, body, _) => require(*child > 0, "a path leads to child 0").and(self.strategy(body)),
            Strategy::Congruence(head, children, _) => constructor(head, children.len()).and(self.strategies(children)),
            Strategy::ListCongruence(elements, tail, _) => self.strategies(elements.iter().chain(tail.as_deref())),
            Strategy::Call { callee, strategies, terms, .. } => {
                let given = (strategies.len() as u32, terms.len() as u32);
                require(self.callee(*callee)?.is_none_or(|taken| taken == given), "a call has the wrong arguments")?;
                self.arguments(strategies, terms)
            }
            Strategy::CallByName { name, strategies, terms, .. } => {
                self.build(name).and(self.arguments(strategies, terms))
            }
            Strategy::Let(locals, body) => self.locals(locals, body),
            Strategy::Primitive { terms, .. } => self.builds(terms),
            Strategy::Intrinsic { which, strategies, terms, .. } => {
                require(which.arities() == (strategies.len(), terms.len()), "an intrinsic has the wrong arguments")?;
                self.strategies(strategies).and(self.builds(terms))
            }
            Strategy::Rule { operation, terms, .. } => {
                require(operand_count(*operation) == terms.len(), "a rule operation has the wrong arguments")?;
                self.builds(terms)
            }
        })
    }

    fn strategies<'s>(&mut self, strategies: impl IntoIterator<Item = &'s Strategy>) -> Checked {
        strategies.into_iter().try_for_each(|strategy| self.strategy(strategy))
    }

    fn callee(&self, callee: Callee) -> Result<Option<Arities>, String> {
        match callee {
            Callee::Definition(id) => self.arities(id).map(Some),
            Callee::Var(var) => self.strategies.get(&var).copied().ok_or_else(|| "a strategy is out of scope".into()),
        }
    }

    fn arguments(&mut self, strategies: &[Strategy], terms: &[Build]) -> Checked {
        self.builds(terms)?;
        strategies.iter().try_for_each(|argument| match argument {
            Strategy::Call { callee, strategies, terms, .. } if strategies.is_empty() && terms.is_empty() => {
                self.callee(*callee).map(drop)
            }
            _ => self.strategy(argument),
        })
    }

    fn site(&mut self, site: &Site) -> Checked {
        let (strategies, terms) = site.arities;
        let fits = strategies.max(terms) <= MAX_PARAMETERS && self.arities(site.text)? == (strategies, terms + 1);
        let has_room = site.captured as usize <= self.variable_limit;
        require(fits && has_room && !site.instance.quoted, "a dynamic rule does not fit its text")?;
        self.variables.extend((0..site.shape.variable_count() as u32).map(Var));
        self.pattern(&site.shape.pattern)
    }

    fn pattern(&self, pattern: &Pattern) -> Checked {
        with_deep_stack(|| match pattern {
            Pattern::Wildcard => Ok(()),
            Pattern::Var(var) => self.variable(*var),
            Pattern::As(var, inner) => self.variable(*var).and(self.pattern(inner)),
            Pattern::Literal(value) => literal(value),
            Pattern::Appl(head, children) => {
                constructor(head, children.len()).and(children.iter().try_for_each(|it| self.pattern(it)))
            }
            Pattern::List(elements, tail) => elements.iter().chain(tail.as_deref()).try_for_each(|it| self.pattern(it)),
            Pattern::Annotated(first, second) | Pattern::Generic(first, second) => {
                self.pattern(first).and(self.pattern(second))
            }
        })
    }

    fn build(&self, build: &Build) -> Checked {
        with_deep_stack(|| match build {
            Build::Var(var) => self.variable(*var),
            Build::Literal(value) => literal(value),
            Build::Appl(head, children) => constructor(head, children.len()).and(self.builds(children)),
            Build::List(elements, tail) => self.builds(elements.iter().chain(tail.as_deref())),
            Build::Annotated(first, second) | Build::Generic(first, second) | Build::Concat(first, second) => {
                self.builds([&**first, &**second])
            }
            // Checked as it was decoded.
            Build::Data(_) => Ok(()),
        })
    }

    fn builds<'b>(&self, builds: impl IntoIterator<Item = &'b Build>) -> Checked {
        builds.into_iter().try_for_each(|build| self.build(build))
    }

    fn variable(&self, var: Var) -> Checked {
        require(self.variables.contains(&var), "a variable is out of scope")
    }
}

fn arities_of(clause: &Clause) -> Arities {
    (clause.strategy_params.len() as u32, clause.term_params.len() as u32)
}

fn constructor(constructor: &Constructor, arity: usize) -> Checked {
    require(arity > 0 || !constructor.quoted, "a string is stored as an application")
}

fn literal(literal: &Literal) -> Checked {
    require(
        !matches!(literal, Literal::Int(value) if Term::checked_int(*value).is_none()),
        "an integer is out of range",
    )
}

fn operand_count(operation: RuleOperation) -> usize {
    use RuleOperation::*;
    match operation {
        EnterScope | LeaveScope => 0,
        Label | Undefine | Lookup => 1,
        Set | Add | UndefineAt => 2,
        SetAt | AddAt => 3,
    }
}
