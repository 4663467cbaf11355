//! The partial evaluator: from System S to first-order functions.
//!
//! [`Compiler`] keeps a worklist of functions, each known by a [`Key`]. A [`Lowering`] writes one of them. Its methods
//! take a strategy and the symbolic [`Value`] of the subject, emit code, and give the value of the result, or `None`
//! if control does not go on from there. For `Swap : (a, b) -> (b, a)` and `f = ?Pair(x, y); <Swap> (x, y); ?(z, _);
//! !Box(z)`:
//!
//! | Step | The evaluator learns | It emits |
//! |---|---|---|
//! | `?Pair(x, y)` | `x` and `y` are bound, to `r1` and `r2` | `match-appl r0 Pair/2 => r1 r2` |
//! | `!(x, y)` | the subject is a tuple of `r1` and `r2`, not built yet | nothing |
//! | `Swap`, inlined | its match must succeed, and gives a tuple of `r2` and `r1` | nothing |
//! | `?(z, _)` | `z` is bound to `r2` | nothing |
//! | `!Box(z)`, at the end | the result is needed | `build Box/1 r2 => r3`, `return r3` |
//!
//! The modules below are one mutually recursive algorithm, split by construct; `strategy` is the place to start.
//! `value`, `facts`, `scope` and `closure` hold what it knows.

mod build;
mod call;
mod choice;
mod closure;
mod facts;
mod innermost;
mod join;
mod origins;
mod pattern;
mod probe;
mod scope;
mod specialise;
mod strategy;
mod switch;
mod traversal;
mod value;

use std::rc::Rc;

use stratego_bytecode::{FunctionId, Instruction, Label, Reason, SiteId, Source};
use stratego_core::{DefinitionId, Position, Program};

use crate::analysis::{Analysis, Heads};
use crate::code::{Code, PendingNote, VirtualFunction};
use crate::instrument::Probes;
use crate::tables::{Set, SiteKey, Tables};
use crate::{Level, Options};
use call::Arguments;
use closure::{Body, Closure, StaticClosure};
use facts::{Binding, Facts};
use innermost::{Normaliser, Normalisers};
use probe::{OpenProbe, Pass};
use scope::Env;
use specialise::Key;
use value::{Value, Values};

/// Inlining and specialisation stop when the work done passes this multiple of the program's size, plus the
/// allowance. That keeps compile time and code size linear.
const BUDGET_FACTOR: usize = 24;
const BUDGET_ALLOWANCE: usize = 200_000;
/// With probes no alternative is skipped, so the same decisions take more work.
const PROBED_BUDGET_FACTOR: usize = 8;

pub(crate) struct Lowered {
    pub(crate) tables: Tables,
    /// By `FunctionId`.
    pub(crate) virtual_functions: Vec<VirtualFunction>,
    /// In the order of the program's entries.
    pub(crate) entries: Vec<FunctionId>,
    pub(crate) main: Option<FunctionId>,
}

struct Compiler<'p> {
    program: &'p Program,
    probes: Option<&'p Probes<'p>>,
    /// For the function that is being written.
    effort: Effort,
    /// For the functions that lead to an `innermost`; see [`Compiler::lower`].
    innermost_effort: Effort,
    analysis: Analysis<'p>,
    heads: Heads<'p>,
    tables: Tables,
    worklist: Set<Rc<Key<'p>>>,
    normalisers: Normalisers<'p>,
}

/// How far to optimise, and how much work may still be spent on it.
struct Effort {
    level: Level,
    budget: usize,
}

struct Lowering<'c, 'p> {
    compiler: &'c mut Compiler<'p>,
    key: Rc<Key<'p>>,
    code: Code,
    values: Values,
    facts: Facts,
    /// Where the function as a whole fails.
    failure: Label,
    /// Large bodies are inlined once at most.
    inlined: Set<Body<'p>>,
    /// Whether there is any cell or closure that a call could fill.
    has_cells: bool,
    /// The oldest such value that the innermost guard has used.
    oldest_written_cell: Option<Value>,
    normaliser: Option<Normaliser<'p>>,
    probes: Option<&'p Probes<'p>>,
    /// Those around the code that is being written, outermost first.
    open_probes: Vec<OpenProbe<'p>>,
    pass: Pass<'p>,
}

/// Where in the source the evaluator is.
#[derive(Clone)]
struct Context<'p> {
    env: Env<'p>,
    owner: DefinitionId,
    inlined_at: Option<SiteId>,
}

/// What comes after a strategy.
#[derive(Clone, Copy)]
struct Continuation {
    fail: Label,
    /// If set, a strategy may end the function itself instead of giving a value.
    tail: Option<Tail>,
}

#[derive(Clone, Copy, PartialEq)]
enum Tail {
    Return,
    /// Return the normal form of the result.
    Normalise,
}

/// What to say if an instruction fails, and where to go.
#[derive(Clone, Copy)]
struct Blame {
    site: Option<SiteId>,
    reason: Reason,
    subject: Value,
    fail: Label,
}

pub(crate) fn lower_program<'p>(
    program: &'p Program,
    probes: Option<&'p Probes<'p>>,
    options: &Options<'p>,
) -> Lowered {
    let analysis = Analysis::new(program, options);
    let budget = analysis.weight * BUDGET_FACTOR + BUDGET_ALLOWANCE;
    let mut compiler = Compiler {
        program,
        probes,
        effort: Effort { level: options.level, budget },
        innermost_effort: Effort { level: Level::O2, budget },
        analysis,
        heads: Heads::new(program),
        tables: Tables::default(),
        worklist: Set::default(),
        normalisers: Normalisers::default(),
    };
    let mut virtual_functions = Vec::new();
    // All that main needs comes first, so that the other entries do not use up its budget.
    let mut entry = |id: DefinitionId| {
        // Lowering a function adds those that it calls to the end of the worklist.
        let function = compiler.function(Key::entry(compiler.definition(id)));
        while let Some(key) = compiler.worklist.get_index(virtual_functions.len()).cloned() {
            virtual_functions.push(compiler.lower(key));
        }
        function
    };
    let main = program.main.map(&mut entry);
    let entries = program.entries.iter().map(|named| entry(named.definition)).collect();
    Lowered { tables: compiler.tables, virtual_functions, entries, main }
}

impl<'p> Compiler<'p> {
    fn function(&mut self, key: Key<'p>) -> FunctionId {
        FunctionId(crate::tables::intern(&mut self.worklist, Rc::new(key)))
    }

    /// Fusion decides which subterms `innermost` tries its rules on again, and rules with effects can tell. So for one
    /// result at every level, each function on the way to an `innermost` is compiled at `-O2`, from a budget that the
    /// other functions do not touch.
    fn lower(&mut self, key: Rc<Key<'p>>) -> VirtualFunction {
        let target = Closure::Static(key.target.clone());
        if !key.arguments.iter().chain([&target]).any(|closure| self.leads_to_innermost(closure)) {
            return Lowering::function(self, key, Pass::Only).0;
        }
        std::mem::swap(&mut self.effort, &mut self.innermost_effort);
        let unallocated = match self.probes {
            None => Lowering::function(self, key, Pass::Only).0,
            Some(_) => self.lower_as_without_probes(key),
        };
        std::mem::swap(&mut self.effort, &mut self.innermost_effort);
        unallocated
    }

    fn lower_as_without_probes(&mut self, key: Rc<Key<'p>>) -> VirtualFunction {
        let before = self.effort.budget;
        let (_, Pass::Recording(decisions)) =
            Lowering::function(self, key.clone(), Pass::Recording(Default::default()))
        else {
            unreachable!("a function is lowered in one pass from start to end")
        };
        let after = self.effort.budget;
        self.effort.budget = if after == 0 { before } else { before.saturating_mul(PROBED_BUDGET_FACTOR) };
        let (function, _) = Lowering::function(self, key, Pass::Repeating(decisions));
        self.effort.budget = after;
        function
    }

    /// Whether to do what makes code faster and larger.
    fn may_optimise(&self, level: Level) -> bool {
        self.effort.level >= level && self.effort.budget > 0
    }

    fn spend_budget(&mut self) {
        self.effort.budget = self.effort.budget.saturating_sub(1);
    }
}

impl<'c, 'p> Lowering<'c, 'p> {
    /// The parameters are the subject or its children, the term arguments, and then the key's slots.
    fn function(compiler: &'c mut Compiler<'p>, key: Rc<Key<'p>>, pass: Pass<'p>) -> (VirtualFunction, Pass<'p>) {
        let mut code = Code::default();
        let mut this = Lowering {
            has_cells: compiler.analysis.has_references || key.cells.contains(&true) || key.has_runtime_closures(),
            probes: compiler.probes.filter(|_| !matches!(pass, Pass::Recording(_))),
            open_probes: Vec::new(),
            pass,
            compiler,
            key: key.clone(),
            failure: code.label(),
            code,
            values: Values::default(),
            facts: Facts::default(),
            inlined: Set::default(),
            oldest_written_cell: None,
            normaliser: None,
        };
        // Captured variables get the first slots, in the order in which the key numbers them.
        let subject_parts = key.subject.map_or(1, |constructor| this.compiler.tables.arity(constructor));
        let term_count = this.compiler.arities(key.target.body).1;
        let parameters: Vec<_> =
            (0..subject_parts + term_count + key.cells.len()).map(|_| this.new_register().0).collect();
        let (parts, rest) = parameters.split_at(subject_parts);
        let (terms, captured) = rest.split_at(term_count);
        for (&value, &is_cell) in captured.iter().zip(&key.cells) {
            this.facts.declare(if is_cell { Binding::Cell(value) } else { Binding::Bound(value) });
        }
        let subject = key.subject.map_or_else(|| parts[0], |constructor| this.construct(constructor, parts.to_vec()));

        let next = Continuation { fail: this.failure, tail: Some(Tail::Return) };
        let arguments = Arguments { strategies: &key.arguments, terms, subject };
        if let Some(result) = this.lower_body(&key.target, arguments, None, next) {
            this.emit_return(result, Tail::Return);
        }
        if this.code.place_if_targeted(this.failure) {
            this.emit(Instruction::ReturnFailure {});
        }
        (this.code.into_function(key.target.owner, parameters.len() as u32), this.pass)
    }

    /// Ends the function with a result.
    fn emit_return(&mut self, result: Value, tail: Tail) {
        self.leave_probes(0, result);
        let result = match tail {
            Tail::Return => Some(result),
            Tail::Normalise => self.normalise_and_return(result),
        };
        if let Some(result) = result {
            let result = self.source(result);
            self.emit(Instruction::Return { result });
        }
    }

    fn emit(&mut self, instruction: Instruction) {
        self.compiler.spend_budget();
        self.code.emit(instruction, None);
    }

    fn emit_blamed(&mut self, instruction: Instruction, blame: Blame) {
        self.compiler.spend_budget();
        let note =
            blame.site.map(|site| PendingNote { site, reason: blame.reason, subject: self.shown(blame.subject) });
        self.code.emit(instruction, note);
    }

    fn fail<T>(&mut self, blame: Blame) -> Option<T> {
        self.emit_blamed(Instruction::Fail { fail: blame.on_failure() }, blame);
        None
    }

    fn blame(&mut self, reason: Reason, at: Position, subject: Value, context: &Context, next: Continuation) -> Blame {
        let key = SiteKey { at: Position { length: 0, ..at }, owner: context.owner, inlined_at: context.inlined_at };
        let site = if at.is_known() { Some(self.compiler.tables.site(key)) } else { context.inlined_at };
        Blame { site, reason, subject, fail: next.fail }
    }

    fn sources(&mut self, values: &[Value]) -> Vec<Source> {
        values.iter().map(|&value| self.source(value)).collect()
    }

    /// Writes code that belongs somewhere else, and learns nothing from it.
    fn fragment(&mut self, write: impl FnOnce(&mut Self)) -> Vec<crate::code::Item> {
        let (suspended, checkpoint) = (self.code.begin_fragment(), self.facts.checkpoint());
        write(self);
        self.facts.roll_back(checkpoint);
        self.code.end_fragment(suspended)
    }
}

impl Continuation {
    /// For a part that has more after it.
    fn inner(self) -> Continuation {
        Continuation { tail: None, ..self }
    }

    fn failing_to(fail: Label) -> Continuation {
        Continuation { fail, tail: None }
    }
}

impl Blame {
    fn on_failure(self) -> stratego_bytecode::OnFailure {
        stratego_bytecode::OnFailure(self.fail)
    }

    fn because(self, reason: Reason) -> Blame {
        Blame { reason, ..self }
    }
}

impl<'p> StaticClosure<'p> {
    fn context(&self, inlined_at: Option<SiteId>) -> Context<'p> {
        Context { env: Env::captured(self), owner: self.owner, inlined_at }
    }

    fn into_closure(self) -> Closure<'p> {
        Closure::Static(Rc::new(self))
    }
}
