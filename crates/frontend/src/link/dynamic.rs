//! `R`, `bagof-R` and the rest, written when all sites of `R` are known.

use fxhash::FxHashSet;
use stratego_core::{Branch, Build, Callee, Clause, Definition, DefinitionId, Name, Pattern, Position};
use stratego_core::{Intrinsic, RuleOperation, Strategy, StrategyVar, Var};

use super::linker::{Linker, Place, PlacedSite};
use crate::interface::Signature;
use crate::interface::dynamic::{Behaviour, Generated, Mention, NamePlace, Reach, Use};
use crate::unlinked::{Shape, parameterless, scoped, sequence, string, tuple};

impl Linker<'_> {
    /// The sites are in the order of alternatives.
    pub fn dynamic_rule_clauses(
        &mut self,
        signature: &Signature,
        rule: &Name,
        sites: &[PlacedSite],
    ) -> Vec<(Place, Clause)> {
        let Some(generated) = Generated::named(&signature.name, rule) else { return Vec::new() };
        match generated.behaviour {
            Behaviour::Calls(callee, name_place, least) => {
                let first = sites.iter().find(|it| it.site.is_dependent || least != Mention::DependentDefinition);
                let clause = |site: &PlacedSite| {
                    let mut writer = Writer::new(signature.arities(), site, self);
                    let (strategies, mut terms) = writer.parameters((0, 0), generated.arities);
                    terms.insert(if matches!(name_place, NamePlace::First) { 0 } else { terms.len() }, string(rule));
                    let body = writer.standard(callee, strategies, terms);
                    (site.place, writer.clause(body))
                };
                first.map(clause).into_iter().collect()
            }
            Behaviour::Applies(usage, reach) => {
                let own = (signature.strategies - generated.arities.0, signature.terms - generated.arities.1);
                let clause = |group: Group| {
                    let first = group.sites.iter().copied().min_by_key(|site| site.place)?;
                    let apply = dispatcher(&group.sites, self);
                    let mut writer = Writer::new(signature.arities(), first, self);
                    let body = writer.applying(
                        usage,
                        reach,
                        &group.shapes,
                        Apply { definition: apply, skipped: generated.arities },
                    );
                    Some((first.place, writer.clause(body)))
                };
                groups(sites.iter().filter(|it| it.site.arities == own)).into_iter().filter_map(clause).collect()
            }
        }
    }
}

/// Sites whose left-hand sides overlap, directly or through others. A term matches the shapes of at most one group.
struct Group<'s> {
    sites: Vec<&'s PlacedSite<'s>>,
    /// Without repeats.
    shapes: Vec<&'s Shape>,
}

fn groups<'s>(sites: impl Iterator<Item = &'s PlacedSite<'s>>) -> Vec<Group<'s>> {
    let mut groups: Vec<Group> = Vec::new();
    for site in sites {
        let shape = &site.site.shape;
        let mut overlapping = groups.extract_if(.., |group| group.shapes.iter().any(|other| shape.may_overlap(other)));
        let mut group = overlapping.next().unwrap_or(Group { sites: Vec::new(), shapes: Vec::new() });
        for mut other in overlapping {
            group.sites.append(&mut other.sites);
            group.shapes.append(&mut other.shapes);
        }
        group.sites.push(site);
        if !group.shapes.contains(&shape) {
            group.shapes.push(shape);
        }
        groups.push(group);
    }
    groups
}

/// A definition that applies an instance of any of the sites, with the same parameters as the text of one.
fn dispatcher(sites: &[&PlacedSite], linker: &mut Linker) -> DefinitionId {
    let mut seen = FxHashSet::default();
    let sites: Vec<&PlacedSite> =
        sites.iter().copied().filter(|it| seen.insert((&it.site.instance, it.site.captured))).collect();
    let first = sites[0];
    if sites.len() == 1 {
        return linker.helper(first, first.site.text);
    }
    let (strategy_arity, term_arity) = (first.site.arities.0, first.site.arities.1 + 1);
    let mut writer = Writer::new((strategy_arity, term_arity), first, linker);
    let (subject, instance) = (writer.variable(), Var(term_arity - 1));
    let branch = |placed: &&PlacedSite| {
        let site = placed.site;
        let text = writer.linker.helper(placed, site.text);
        let (strategies, terms) = writer.parameters((0, 0), writer.arities);
        Branch {
            guard: writer
                .matching(Pattern::Appl(site.instance.clone(), vec![Pattern::Wildcard; site.captured as usize])),
            then: sequence([writer.value_of(subject), writer.call(Callee::Definition(text), strategies, terms)]),
        }
    };
    let choice = Strategy::Choice(sites.iter().map(branch).collect(), Box::new(Strategy::Fail(writer.at)));
    let body = sequence([writer.matching(Pattern::Var(subject)), writer.value_of(instance), choice]);
    let clauses = vec![writer.clause(scoped(vec![subject], body))];
    linker.add(Definition { name: format!("aux-{}", first.site.rule).into(), strategy_arity, term_arity, clauses })
}

/// How a generated strategy applies an instance.
#[derive(Clone, Copy)]
struct Apply {
    definition: DefinitionId,
    /// How many of the generated strategy's parameters come before the rule's own.
    skipped: (u32, u32),
}

/// Writes one clause, whose parameters are the variables with the lowest numbers.
struct Writer<'w, 'a> {
    linker: &'w mut Linker<'a>,
    rule: Name,
    arities: (u32, u32),
    variables: u32,
    at: Position,
}

impl<'w, 'a> Writer<'w, 'a> {
    fn new(arities: (u32, u32), site: &PlacedSite, linker: &'w mut Linker<'a>) -> Self {
        let at = linker.position(site, site.site.at);
        Writer { linker, rule: site.site.rule.clone(), arities, variables: arities.1, at }
    }

    fn applying(&mut self, usage: Use, reach: Reach, shapes: &[&Shape], apply: Apply) -> Strategy {
        let subject = self.variable();
        let mut steps = vec![self.matching(Pattern::Var(subject))];
        steps.push(match usage {
            Use::Once => self.keys(shapes, subject),
            _ => self.instances(reach, shapes, subject),
        });
        let first_parameter = Callee::Var(StrategyVar(0));
        steps.push(match usage {
            Use::First => self.first_success(apply, subject),
            Use::Once => {
                let on_instance = self.on_instance(apply, subject);
                self.standard("dr-once", vec![on_instance], vec![string(&self.rule)])
            }
            Use::Bag => {
                let on_instance = self.on_instance(apply, subject);
                self.standard("filter", vec![on_instance], Vec::new())
            }
            Use::ReverseBag => {
                let strategies = vec![self.on_instance(apply, subject), parameterless(first_parameter, self.at)];
                self.standard("reverse-filter", strategies, Vec::new())
            }
            Use::Chain => {
                let foldl = self.linker.standard("foldl", 1, 0);
                self.folding(Callee::Definition(foldl), apply, subject)
            }
            Use::Fold => self.folding(first_parameter, apply, subject),
        });
        scoped(vec![subject], sequence(steps))
    }

    /// From the subject to the list of its instances. Fails if it matches no shape.
    fn instances(&mut self, reach: Reach, shapes: &[&Shape], subject: Var) -> Strategy {
        if let ([shape], Reach::InnermostEntry) = (shapes, reach) {
            let (variables, pattern, key) = self.instantiate(shape);
            let (rule, at) = (self.rule.clone(), self.at);
            let lookup = Strategy::Rule { operation: RuleOperation::Lookup, rule, terms: vec![key], at };
            return scoped(variables, sequence([self.matching(pattern), lookup]));
        }
        let keys = self.variable();
        let name = if reach == Reach::AllScopes { "SSL_dr_lookup_everywhere" } else { "SSL_dr_lookup_each" };
        let lookup =
            Strategy::Primitive { name: name.into(), terms: vec![string(&self.rule), Build::Var(keys)], at: self.at };
        scoped(vec![keys], sequence([self.keys(shapes, subject), self.matching(Pattern::Var(keys)), lookup]))
    }

    /// Lists a key for each shape that the subject matches. Fails if there is none.
    fn keys(&mut self, shapes: &[&Shape], subject: Var) -> Strategy {
        if let [shape] = shapes {
            let (variables, pattern, key) = self.instantiate(shape);
            return scoped(variables, sequence([self.matching(pattern), self.building(Build::List(vec![key], None))]));
        }
        let mut steps = vec![self.building(Build::List(Vec::new(), None))];
        for shape in shapes {
            let (mut variables, pattern, key) = self.instantiate(shape);
            let others = self.variable();
            variables.push(others);
            let test = sequence([self.matching(Pattern::Var(others)), self.value_of(subject), self.matching(pattern)]);
            let longer = self.building(Build::List(vec![key], Some(Box::new(Build::Var(others)))));
            steps.push(scoped(variables, Strategy::guarded(test, longer, Strategy::Id)));
        }
        let is_empty = self.matching(Pattern::List(Vec::new(), None));
        steps.push(Strategy::guarded(is_empty, self.undefined(subject), Strategy::Id));
        sequence(steps)
    }

    /// On a list of instances. There is nearly always just one, which needs no choice point.
    fn first_success(&mut self, apply: Apply, subject: Var) -> Strategy {
        let only = self.variable();
        let on_instance = self.on_instance(apply, subject);
        let branches = vec![
            Branch {
                guard: self.matching(Pattern::List(vec![Pattern::Var(only)], None)),
                then: sequence([self.value_of(subject), self.apply(apply, only)]),
            },
            Branch { guard: self.matching(Pattern::List(Vec::new(), None)), then: self.undefined(subject) },
        ];
        let several = self.standard("fetch-elem", vec![on_instance], Vec::new());
        scoped(vec![only], Strategy::Choice(branches, Box::new(several)))
    }

    /// `<fold(\ (instance, term) -> result \)> (<id>, subject)`
    fn folding(&mut self, fold: Callee, apply: Apply, subject: Var) -> Strategy {
        let [instances, instance, term] = [(); 3].map(|()| self.variable());
        let pair = self.matching(Pattern::Appl(tuple(), vec![Pattern::Var(instance), Pattern::Var(term)]));
        let step = scoped(vec![instance, term], sequence([pair, self.value_of(term), self.apply(apply, instance)]));
        let start = self.building(Build::Appl(tuple(), vec![Build::Var(instances), Build::Var(subject)]));
        let steps = [self.matching(Pattern::Var(instances)), start, self.call(fold, vec![step], Vec::new())];
        scoped(vec![instances], sequence(steps))
    }

    /// From an instance to what it makes of the subject.
    fn on_instance(&mut self, apply: Apply, subject: Var) -> Strategy {
        let instance = self.variable();
        let steps = [self.matching(Pattern::Var(instance)), self.value_of(subject), self.apply(apply, instance)];
        scoped(vec![instance], sequence(steps))
    }

    fn undefined(&self, subject: Var) -> Strategy {
        let (which, at) = (Intrinsic::FailUndefined, self.at);
        sequence([self.value_of(subject), Strategy::Intrinsic { which, strategies: Vec::new(), terms: Vec::new(), at }])
    }

    fn apply(&self, apply: Apply, instance: Var) -> Strategy {
        let (strategies, mut terms) = self.parameters(apply.skipped, self.arities);
        terms.push(Build::Var(instance));
        self.call(Callee::Definition(apply.definition), strategies, terms)
    }

    /// New variables, the shape's pattern over them, and the key that they make.
    fn instantiate(&mut self, shape: &Shape) -> (Vec<Var>, Pattern, Build) {
        let variables: Vec<Var> = (0..shape.variable_count()).map(|_| self.variable()).collect();
        let (pattern, key) = (shape.pattern(&variables), shape.key(&|number| Build::Var(variables[number])));
        (variables, pattern, key)
    }

    /// Some of the clause's parameters, as arguments.
    fn parameters(&self, from: (u32, u32), to: (u32, u32)) -> (Vec<Strategy>, Vec<Build>) {
        let strategies = (from.0..to.0).map(|number| parameterless(Callee::Var(StrategyVar(number)), self.at));
        (strategies.collect(), (from.1..to.1).map(Var).map(Build::Var).collect())
    }

    fn clause(&self, body: Strategy) -> Clause {
        let strategy_params = (0..self.arities.0).map(StrategyVar).collect();
        Clause { strategy_params, term_params: (0..self.arities.1).map(Var).collect(), body, at: self.at, info: None }
    }

    fn standard(&mut self, name: &str, strategies: Vec<Strategy>, terms: Vec<Build>) -> Strategy {
        let callee = self.linker.standard(name, strategies.len(), terms.len());
        self.call(Callee::Definition(callee), strategies, terms)
    }

    fn call(&self, callee: Callee, strategies: Vec<Strategy>, terms: Vec<Build>) -> Strategy {
        Strategy::Call { callee, strategies, terms, at: self.at }
    }

    fn matching(&self, pattern: Pattern) -> Strategy {
        Strategy::Match(pattern, self.at)
    }

    fn building(&self, term: Build) -> Strategy {
        Strategy::Build(term, self.at)
    }

    fn value_of(&self, variable: Var) -> Strategy {
        self.building(Build::Var(variable))
    }

    fn variable(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables - 1)
    }
}
