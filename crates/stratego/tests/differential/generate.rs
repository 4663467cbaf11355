//! Random programs and terms. Few names and few constructors make matches succeed and variables collide.

use fastrand::Rng;

use crate::language::{CONSTRUCTORS, Change, Definition, Name, Program, Shape, Strategy};
use crate::term::{Head, Term};

pub const VARIABLES: [Name; 4] = ["x", "y", "z", "w"];
pub const ENTRY: Name = "main";
/// The name, strategy parameters and term parameters of each definition.
const SIGNATURES: [(Name, &[Name], &[Name]); 5] =
    [("f", &[], &[]), ("g", &["s"], &[]), ("h", &[], &["x"]), ("k", &["s", "t"], &["y"]), ("down", &["s"], &[])];
/// Pure rules for `innermost`.
const REWRITE: Name = "step";
/// Rules with effects. The language does not say which subterms `innermost` tries them on a second time.
const REWRITE_WITH_EFFECTS: Name = "stir";
const REWRITE_WITH_TERM: Name = "step-to";
/// The left-hand sides of `R` are disjoint, and it is forked. Those of `Q` overlap.
const RULES: [Name; 2] = ["R", "Q"];
/// A dynamic rule whose key is the whole term, as that of the library's `Memo` is.
const KNOWN: Name = "Known";
/// No name may matter to the compiler, so these get that of a definition or dynamic rule in the library.
const SPELLINGS: [(Name, &[Name]); 5] = [
    ("f", &["reverse", "get-arguments"]),
    ("g", &["collect", "memo", "repeat"]),
    ("down", &["topdown", "outermost"]),
    (REWRITE_WITH_EFFECTS, &["length"]),
    (KNOWN, &["Memo"]),
];
/// What a program may override or extend: the operators of `collect`, and what only its shortcuts call.
const MODIFIED: [(Name, &[Name]); 4] = [("union", &[]), ("conc", &[]), ("nub", &[]), ("alltd", &["s"])];

pub struct Generator {
    rng: Rng,
    keeps_bindings: bool,
    /// What leads to `innermost` is compiled alike at every level, so half of the programs do without it.
    uses_innermost: bool,
    /// The variables that may be bound at this point of the text; the compiler refuses to build others.
    bound: Vec<Name>,
    /// Strategy parameters and local definitions, and whether each takes a term.
    locals: Vec<(Name, bool)>,
    /// How many of the signatures may be called; the rest would recur.
    callable: usize,
}

fn seq(first: Strategy, second: Strategy) -> Strategy {
    Strategy::Seq(first.into(), second.into())
}

fn or(first: Strategy, second: Strategy) -> Strategy {
    Strategy::Choice(first.into(), second.into())
}

fn operator(name: Name, body: Strategy) -> Strategy {
    Strategy::Operator(name, body.into())
}

fn call(name: Name) -> Strategy {
    Strategy::Call(name, vec![], vec![])
}

fn learn(term: Shape, result: Shape) -> Strategy {
    let define = Strategy::Define { rule: KNOWN, label: None, left: Shape::Var("key"), change: Change::Set(result) };
    let bind = seq(Strategy::Build(term), Strategy::Match(Shape::Var("key")));
    Strategy::Scope(vec!["key"], operator("where", seq(bind, define)).into())
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let (keeps_bindings, uses_innermost) = (rng.usize(..3) == 0, rng.bool());
        Generator { rng, keeps_bindings, uses_innermost, bound: Vec::new(), locals: Vec::new(), callable: 0 }
    }

    pub fn program(&mut self) -> Program {
        let mut definitions = Vec::new();
        for (index, (name, strategies, terms)) in SIGNATURES.into_iter().enumerate() {
            for _ in 0..self.rng.usize(1..4) {
                self.callable = if self.chance(8) { SIGNATURES.len() } else { index };
                definitions.push(self.definition(name, strategies, terms, |this| this.clause(name)));
            }
        }
        for _ in 0..self.rng.usize(1..12) {
            definitions.push(self.definition(REWRITE, &[], &[], Generator::rewrite_rule));
        }
        definitions.push(self.definition(REWRITE_WITH_TERM, &[], &["w"], Generator::rewrite_rule));
        for _ in 0..self.rng.usize(1..5) {
            definitions.push(self.definition(REWRITE_WITH_EFFECTS, &[], &[], Generator::rule_with_effects));
        }
        if self.chance(3) {
            let ((name, strategies), modifier) = (self.pick(&MODIFIED), self.pick(&["override", "extend"]));
            definitions
                .push(Definition { modifier, ..self.definition(name, strategies, &[], Generator::on_two_lists) });
        }
        // Each rule must have a definition for its strategies to exist.
        let define =
            |rule| Strategy::Define { rule, label: None, left: Shape::Int(9), change: Change::Set(Shape::Int(9)) };
        let define_all = seq(seq(define(RULES[0]), define(RULES[1])), learn(Shape::Int(9), Shape::Int(9)));
        definitions.push(self.definition("unused", &[], &[], |_| define_all));
        self.callable = SIGNATURES.len();
        definitions.push(self.definition(ENTRY, &[], &[], |this| {
            let steps = this.many(2..6, |this| {
                let step = if this.uses_innermost && this.chance(3) { this.innermost() } else { this.strategy(4) };
                seq(or(step, Strategy::Id), Strategy::Log)
            });
            steps.into_iter().reduce(seq).map_or(Strategy::Id, |steps| seq(steps, this.strategy(2)))
        }));
        let mut spellings = Vec::new();
        for (name, others) in SPELLINGS {
            spellings.extend(self.rng.bool().then(|| (name, self.pick(others))));
        }
        Program { definitions, spellings, keeps_bindings: self.keeps_bindings, replaces_primitives: self.chance(4) }
    }

    pub fn subject(&mut self, depth: usize) -> Term {
        let term = match self.rng.usize(..if depth == 0 { 3 } else { 14 }) {
            0 => Term::new(Head::Int(self.rng.i64(0..3)), vec![]),
            1 => Term::appl(self.pick(&["A", "B"]), vec![]),
            2 => Term::new(Head::Text("s"), vec![]),
            3..6 => Term::list(self.many(0..4, |this| this.subject(depth - 1)), None),
            _ => {
                let (name, arity) = self.pick(&CONSTRUCTORS[2..]);
                Term::appl(name, self.many(arity..arity + 1, |this| this.subject(depth - 1)))
            }
        };
        if self.chance(12) { term.annotated([self.subject(0)].into()) } else { term }
    }

    fn definition(
        &mut self,
        name: Name,
        strategies: &[Name],
        terms: &[Name],
        body: impl FnOnce(&mut Self) -> Strategy,
    ) -> Definition {
        self.bound = terms.to_vec();
        self.locals = strategies.iter().map(|&name| (name, false)).collect();
        Definition {
            modifier: "",
            name,
            strategy_params: strategies.to_vec(),
            term_params: terms.to_vec(),
            body: body(self),
        }
    }

    fn clause(&mut self, name: Name) -> Strategy {
        match (name, self.rng.usize(..3)) {
            // A traversal that ends, and that may wrap its argument at each level.
            ("down", _) => {
                let argument = if self.chance(3) { or(self.strategy(1), call("s")) } else { call("s") };
                let inside =
                    operator(self.pick(&["all", "all", "one", "some"]), Strategy::Call(name, vec![argument], vec![]));
                if self.rng.bool() { or(call("s"), inside) } else { seq(inside, or(call("s"), Strategy::Id)) }
            }
            (_, 0) => self.strategy(3),
            _ => seq(Strategy::Match(self.node_pattern(2)), self.strategy(2)),
        }
    }

    fn rewrite_rule(&mut self) -> Strategy {
        let left = Strategy::Match(self.node_pattern(2));
        let condition = match self.rng.usize(..8) {
            0 => seq(Strategy::Build(self.term(1, false)), Strategy::Match(self.pattern(1))),
            1 => {
                let normalised = seq(Strategy::Build(self.term(1, false)), operator("innermost", call(REWRITE)));
                seq(normalised, Strategy::Match(self.pattern(0)))
            }
            _ => Strategy::Id,
        };
        let depth = self.rng.usize(..3);
        seq(left, seq(operator("where", condition), Strategy::Build(self.term(depth, false))))
    }

    fn rule_with_effects(&mut self) -> Strategy {
        let left = Strategy::Match(self.node_pattern(1));
        let effect = if self.rng.bool() { self.dynamic() } else { self.effect() };
        let right = if self.chance(3) { Strategy::Fail } else { Strategy::Build(self.term(1, false)) };
        seq(left, seq(operator("where", effect), right))
    }

    /// A stand-in for `union` or `conc`.
    fn on_two_lists(&mut self) -> Strategy {
        let first = if self.rng.bool() { Shape::Var("x") } else { Shape::List(vec![Shape::Var("x")], None) };
        let result = Shape::List(vec![Shape::Var("x")], Some(Shape::Var("y").into()));
        seq(Strategy::Match(Shape::Appl("", vec![first, Shape::Var("y")])), Strategy::Build(result))
    }

    fn effect(&mut self) -> Strategy {
        match self.rng.usize(..4) {
            0 => Strategy::Log,
            1 => Strategy::Print,
            2 => Strategy::Put(self.term(0, false)),
            _ => or(Strategy::Get, Strategy::Id),
        }
    }

    fn innermost(&mut self) -> Strategy {
        let normalise = |rules| operator("innermost", rules);
        let dynamic_rule = Strategy::Apply { prefix: "", rule: self.pick(&RULES) };
        match self.rng.usize(..6) {
            0..2 => normalise(call(REWRITE)),
            2 => normalise(or(Strategy::Call(REWRITE_WITH_TERM, vec![], vec![self.term(0, false)]), call(REWRITE))),
            // A normal form need not stay one when the rule changes.
            3 => {
                let (redex, again) = (self.term(1, false), normalise(Strategy::Apply { prefix: "", rule: KNOWN }));
                let subject = Shape::Appl("G", vec![redex.clone(), Shape::Wrap(Strategy::Id.into())]);
                seq(Strategy::Build(subject), seq(again.clone(), seq(learn(redex, self.constant()), again)))
            }
            _ => Strategy::Unspecified(normalise(or(call(REWRITE_WITH_EFFECTS), dynamic_rule)).into()),
        }
    }

    fn strategy(&mut self, depth: usize) -> Strategy {
        let Some(inner) = depth.checked_sub(1) else { return self.leaf() };
        match self.rng.usize(..31) {
            0..5 => seq(self.strategy(inner), self.strategy(inner)),
            5..9 => self
                .branches(2..5, |this| this.strategy(inner))
                .into_iter()
                .rev()
                .reduce(|rest, first| or(first, rest))
                .unwrap_or(Strategy::Id),
            9..11 => {
                let before = self.bound.clone();
                let (guard, then) = (self.strategy(inner), self.strategy(inner));
                let after = std::mem::replace(&mut self.bound, before);
                let otherwise = self.strategy(inner);
                self.bound.extend(after);
                Strategy::Guarded(guard.into(), then.into(), otherwise.into())
            }
            11..13 => {
                let vars = vec![self.pick(&VARIABLES[..2]), self.pick(&VARIABLES[2..])];
                Strategy::Scope(vars.clone(), self.scoped(&vars, false, |this| this.strategy(depth)).into())
            }
            13..17 => operator(
                self.pick(&["where", "where", "all", "all", "one", "some", "map", "1", "2", "3"]),
                self.strategy(inner),
            ),
            17 if self.keeps_bindings => operator("not", self.strategy(inner)),
            17 => operator("not", self.without_bindings(|this| this.strategy(inner))),
            18 => {
                let (name, arity) = self.pick(&CONSTRUCTORS[2..]);
                or(Strategy::Congruence(name, self.many(arity..arity + 1, |this| this.strategy(inner))), Strategy::Id)
            }
            19 => {
                let elements = self.many(1..3, |this| this.strategy(inner));
                Strategy::ListCongruence(elements, self.rng.bool().then(|| self.strategy(inner).into()))
            }
            20..24 if self.callable > 0 => {
                let (name, strategies, terms) = self.pick(&SIGNATURES[..self.callable]);
                let terms = terms.iter().map(|_| self.term(1, false)).collect();
                Strategy::Call(
                    name,
                    self.branches(strategies.len()..strategies.len() + 1, |this| this.strategy(inner)),
                    terms,
                )
            }
            24 => self.local(inner),
            25 if self.chance(6) => operator("with", self.strategy(inner)),
            25 => {
                let mut parts = self.branches(2..3, |this| this.strategy(inner));
                let (handler, body) = (parts.remove(1), operator("with", parts.remove(0)));
                Strategy::Catch(body.into(), handler.into())
            }
            26 => Strategy::RuleScope {
                rule: self.pick(&RULES),
                label: self.label(2),
                body: seq(self.dynamic(), self.strategy(inner)).into(),
            },
            27 => {
                let [left, right] =
                    [(); 2].map(|()| seq(self.dynamic(), or(self.strategy(inner), Strategy::Id)).into());
                seq(Strategy::Fork { rule: RULES[0], unites: self.rng.bool(), left, right }, self.dynamic())
            }
            28 => Strategy::Collect {
                name: self.pick(&["collect-om", "collect-all"]),
                body: self.strategy(inner.min(1)).into(),
                combine: self.pick(&["union", "conc"]),
            },
            _ => seq(Strategy::Build(self.term(2, true)), self.strategy(inner)),
        }
    }

    fn leaf(&mut self) -> Strategy {
        match self.rng.usize(..26) {
            0 => Strategy::Id,
            1 => Strategy::Fail,
            2..4 => Strategy::Log,
            4 | 21 => self.effect(),
            22 => Strategy::Library(self.pick(&["is-int", "is-list"])),
            5..8 => Strategy::Match(self.pattern(0)),
            8..10 => Strategy::Match(self.pattern(2)),
            10..14 if !self.locals.is_empty() => {
                let (name, takes_term) = self.locals[self.rng.usize(..self.locals.len())];
                Strategy::Call(name, vec![], takes_term.then(|| self.term(1, false)).into_iter().collect())
            }
            14 => seq(
                Strategy::Build(Shape::Appl("", self.many(2..3, |this| this.term(0, false)))),
                Strategy::Library(self.pick(&["add", "lt", "eq"])),
            ),
            15..18 if self.uses_innermost => self.innermost(),
            18..21 => self.dynamic(),
            _ => Strategy::Build(self.term(2, false)),
        }
    }

    fn local(&mut self, depth: usize) -> Strategy {
        let (name, param) = self.pick(&[("go", None), ("on", Some("z"))]);
        self.locals.push((name, param.is_some()));
        // The definition sees the bindings at the time of each call, but is checked where it stands.
        let definition = self.without_bindings(|this| {
            this.scoped(param.as_slice(), true, |this| {
                let again = Strategy::Call(name, vec![], param.map(Shape::Var).into_iter().collect());
                let own = this.locals.pop();
                let step = this.strategy(depth);
                this.locals.extend(own);
                if this.rng.bool() { step } else { or(step, operator("all", again)) }
            })
        });
        let first_call = Strategy::Call(name, vec![], param.map(|_| self.term(1, false)).into_iter().collect());
        let body = seq(or(first_call, Strategy::Id), self.strategy(depth));
        self.locals.pop();
        Strategy::Let { name, param, definition: definition.into(), body: body.into() }
    }

    fn dynamic(&mut self) -> Strategy {
        let rule = self.pick(&RULES);
        let context = self.variable().filter(|_| self.rng.bool()).unwrap_or(Shape::Int(1));
        let (own, overlaps) = (Shape::Var("p"), rule == RULES[1]);
        let left = match self.rng.usize(..if overlaps { 5 } else { 2 }) {
            0 => Shape::Appl("F", vec![context.clone()]),
            1 => Shape::Appl("G", vec![context.clone(), own.clone()]),
            2 => Shape::Appl("F", vec![own.clone()]),
            3 => Shape::Appl("G", vec![own.clone(), context.clone()]),
            _ => own.clone(),
        };
        let right = match crate::rules::variables(&left).contains(&"p") && self.rng.bool() {
            true => Shape::Appl("K", vec![own]),
            false => self.term(0, false),
        };
        let change = match self.rng.usize(..9) {
            0 => Change::Undefine,
            1..3 => Change::Set(right),
            3..5 => Change::Add(right),
            _ => {
                let subject = if self.rng.bool() {
                    Shape::Appl("F", vec![context])
                } else {
                    Shape::Appl("G", vec![context.clone(), context])
                };
                let apply = Strategy::Apply { prefix: self.pick(&["", "bagof-"]), rule };
                return or(operator("where", seq(Strategy::Build(subject), seq(apply, Strategy::Log))), Strategy::Id);
            }
        };
        Strategy::Define { rule, label: self.label(6), left, change }
    }

    fn pattern(&mut self, depth: usize) -> Shape {
        match self.rng.usize(..if depth == 0 { 8 } else { 18 }) {
            0 => Shape::Wildcard,
            1 => self.constant(),
            2..8 => Shape::Var(self.binder()),
            8 => Shape::As(self.binder(), self.node_pattern(depth).into()),
            9 => Shape::Annotated(self.pattern(0).into(), self.many(0..2, |this| this.pattern(0))),
            _ => self.node_pattern(depth),
        }
    }

    fn node_pattern(&mut self, depth: usize) -> Shape {
        match self.rng.usize(..10) {
            0 => self.constant(),
            1..3 => {
                let elements = self.many(0..3, |this| this.pattern(depth - 1));
                let tail = (!elements.is_empty() && self.rng.bool()).then(|| self.pattern(0).into());
                Shape::List(elements, tail)
            }
            _ => {
                let (name, arity) = self.pick(&CONSTRUCTORS[2..]);
                Shape::Appl(name, self.many(arity..arity + 1, |this| this.pattern(depth - 1)))
            }
        }
    }

    fn term(&mut self, depth: usize, may_wrap: bool) -> Shape {
        match self.rng.usize(..if depth == 0 { 5 } else { 16 }) {
            0 if may_wrap => Shape::Wrap(self.without_bindings(|this| or(this.leaf(), Strategy::Id)).into()),
            1 if may_wrap => Shape::Wrap(Strategy::Id.into()),
            0..4 => self.variable().unwrap_or_else(|| self.constant()),
            4 => self.constant(),
            5 => Shape::Annotated(self.term(0, may_wrap).into(), self.many(0..2, |this| this.term(0, false))),
            6..9 => {
                let elements = self.many(0..3, |this| this.term(depth - 1, may_wrap));
                let tail = self.variable().filter(|_| !elements.is_empty() && self.chance(3));
                Shape::List(elements, tail.map(Box::new))
            }
            _ => {
                let (name, arity) = self.pick(&CONSTRUCTORS[2..]);
                Shape::Appl(name, self.many(arity..arity + 1, |this| this.term(depth - 1, may_wrap)))
            }
        }
    }

    fn constant(&mut self) -> Shape {
        match self.rng.usize(..5) {
            0..2 => Shape::Int(self.rng.i64(0..3)),
            2 => Shape::Text("s"),
            _ => Shape::Appl(self.pick(&["A", "B"]), vec![]),
        }
    }

    fn binder(&mut self) -> Name {
        let unbound: Vec<_> = VARIABLES.into_iter().filter(|var| !self.bound.contains(var)).collect();
        let var = if unbound.is_empty() || self.chance(5) { self.pick(&VARIABLES) } else { self.pick(&unbound) };
        self.bound.push(var);
        var
    }

    fn variable(&mut self) -> Option<Shape> {
        self.rng.choice(&self.bound).map(|&var| Shape::Var(var))
    }

    fn label(&mut self, rarity: usize) -> Option<i64> {
        self.chance(rarity).then(|| self.rng.i64(0..2))
    }

    /// Parts that all start from the same bindings.
    fn branches(
        &mut self,
        count: std::ops::Range<usize>,
        mut branch: impl FnMut(&mut Self) -> Strategy,
    ) -> Vec<Strategy> {
        let (before, mut after) = (self.bound.clone(), self.bound.clone());
        let parts = self.many(count, |this| {
            let part = branch(this);
            after.extend(std::mem::replace(&mut this.bound, before.clone()));
            after.sort_unstable();
            after.dedup();
            part
        });
        self.bound = after;
        parts
    }

    fn scoped<T>(&mut self, vars: &[Name], are_bound: bool, body: impl FnOnce(&mut Self) -> T) -> T {
        let hidden: Vec<_> = self.bound.extract_if(.., |var| vars.contains(var)).collect();
        self.bound.extend(vars.iter().filter(|_| are_bound));
        let body = body(self);
        self.bound.retain(|var| !vars.contains(var));
        self.bound.extend(hidden);
        body
    }

    fn without_bindings<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.bound.clone();
        let body = body(self);
        self.bound = before;
        body
    }

    fn many<T>(&mut self, count: std::ops::Range<usize>, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(count)).map(|_| item(self)).collect()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn chance(&mut self, one_in: usize) -> bool {
        self.rng.usize(..one_in) == 0
    }
}
