//! The partial evaluator: from System S to first-order functions.
//!
//! [`Compiler`] keeps the list of functions that are wanted, each known by a [`Key`]. A [`Lowering`] writes one of
//! them. Its methods take a strategy and the symbolic [`Value`] of the subject, emit code, and give the value of
//! the result, or `None` if control does not go on from there.

mod build;
mod call;
mod choice;
mod closure;
mod innermost;
mod join;
mod key;
mod knowledge;
mod pattern;
mod scope;
mod strategy;
mod switch;
mod value;
mod walk;

use std::rc::Rc;

use stratego_bytecode::{FunctionId, Instruction, Label, Reason, SiteId, Source};
use stratego_core::{DefinitionId, Position, Program};

use crate::code::{Code, Draft, Remark};
use crate::survey::{Heads, Survey};
use crate::tables::{Set, SiteKey, Tables};
use crate::{Level, Options};
use call::Arguments;
use closure::{Body, Closure, Known};
use innermost::{Normaliser, Normalisers};
use key::Key;
use knowledge::{Binding, Knowledge};
use scope::Env;
use value::{Value, Values};

/// Inlining and specialisation stop when the work done passes this multiple of the program's size, plus the
/// allowance. That keeps compile time and code size linear.
const BUDGET_FACTOR: usize = 24;
const BUDGET_ALLOWANCE: usize = 200_000;

pub(crate) struct Lowered {
    pub(crate) tables: Tables,
    /// By `FunctionId`.
    pub(crate) drafts: Vec<Draft>,
    /// In the order of the program's entries.
    pub(crate) entries: Vec<FunctionId>,
    pub(crate) main: Option<FunctionId>,
}

struct Compiler<'p> {
    program: &'p Program,
    /// For the function that is being written.
    effort: Effort,
    /// For the functions that lead to an `innermost`; see [`Compiler::lower`].
    innermost_effort: Effort,
    survey: Survey<'p>,
    heads: Heads<'p>,
    tables: Tables,
    wanted: Set<Rc<Key<'p>>>,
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
    known: Knowledge,
    /// Where the function as a whole fails.
    failure: Label,
    /// Large bodies are inlined once at most.
    inlined: Set<Body<'p>>,
    /// Whether there is any cell or closure that a call could fill.
    has_cells: bool,
    /// The oldest such value that the innermost guard has used.
    oldest_touched: Option<Value>,
    normaliser: Option<Normaliser<'p>>,
}

/// Where in the source the evaluator is.
#[derive(Clone)]
struct Scene<'p> {
    env: Env<'p>,
    owner: DefinitionId,
    inlined_at: Option<SiteId>,
}

/// What comes after a strategy.
#[derive(Clone, Copy)]
struct Next {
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

pub(crate) fn lower_program<'p>(program: &'p Program, options: &Options<'p>) -> Lowered {
    let survey = Survey::new(program, options);
    let budget = survey.weight * BUDGET_FACTOR + BUDGET_ALLOWANCE;
    let mut compiler = Compiler {
        program,
        effort: Effort { level: options.level, budget },
        innermost_effort: Effort { level: Level::O2, budget },
        survey,
        heads: Heads::new(program),
        tables: Tables::default(),
        wanted: Set::default(),
        normalisers: Normalisers::default(),
    };
    let mut drafts = Vec::new();
    // All that main needs comes first, so that the other entries do not use up its budget.
    let mut entry = |id: DefinitionId| {
        let function = compiler.function(Key::entry(compiler.definition(id)));
        while let Some(key) = compiler.wanted.get_index(drafts.len()).cloned() {
            drafts.push(compiler.lower(key));
        }
        function
    };
    let main = program.main.map(&mut entry);
    let entries = program.entries.iter().map(|named| entry(named.definition)).collect();
    Lowered { tables: compiler.tables, drafts, entries, main }
}

impl<'p> Compiler<'p> {
    fn function(&mut self, key: Key<'p>) -> FunctionId {
        FunctionId(crate::tables::enter(&mut self.wanted, Rc::new(key)))
    }

    /// Fusion decides which subterms `innermost` tries its rules on again, and rules with effects can tell. So for one
    /// result at every level, each function on the way to an `innermost` is compiled at `-O2`, from a budget that the
    /// other functions do not touch.
    fn lower(&mut self, key: Rc<Key<'p>>) -> Draft {
        let target = Closure::Known(key.target.clone());
        if !key.arguments.iter().chain([&target]).any(|closure| self.leads_to_innermost(closure)) {
            return Lowering::function(self, key);
        }
        std::mem::swap(&mut self.effort, &mut self.innermost_effort);
        let draft = Lowering::function(self, key);
        std::mem::swap(&mut self.effort, &mut self.innermost_effort);
        draft
    }

    /// Whether to do what makes code faster and larger.
    fn may(&self, level: Level) -> bool {
        self.effort.level >= level && self.effort.budget > 0
    }

    fn spend(&mut self) {
        self.effort.budget = self.effort.budget.saturating_sub(1);
    }
}

impl<'c, 'p> Lowering<'c, 'p> {
    /// The parameters are the subject or its children, the term arguments, and then the key's slots.
    fn function(compiler: &'c mut Compiler<'p>, key: Rc<Key<'p>>) -> Draft {
        let mut code = Code::default();
        let mut this = Lowering {
            has_cells: compiler.survey.has_references || key.cells.contains(&true) || key.has_runtime_closures(),
            compiler,
            key: key.clone(),
            failure: code.label(),
            code,
            values: Values::default(),
            known: Knowledge::default(),
            inlined: Set::default(),
            oldest_touched: None,
            normaliser: None,
        };
        let subject_parts = key.subject.map_or(1, |constructor| this.compiler.tables.arity(constructor));
        let term_count = this.compiler.arities(key.target.body).1;
        let parameters: Vec<_> = (0..subject_parts + term_count + key.cells.len()).map(|_| this.fresh().0).collect();
        let (parts, rest) = parameters.split_at(subject_parts);
        let (terms, captured) = rest.split_at(term_count);
        for (&value, &is_cell) in captured.iter().zip(&key.cells) {
            this.known.declare(if is_cell { Binding::Cell(value) } else { Binding::Bound(value) });
        }
        let subject = key.subject.map_or_else(|| parts[0], |constructor| this.construct(constructor, parts.to_vec()));

        let next = Next { fail: this.failure, tail: Some(Tail::Return) };
        let arguments = Arguments { strategies: &key.arguments, terms, subject };
        if let Some(result) = this.enter(&key.target, arguments, None, next) {
            this.finish(result, Tail::Return);
        }
        if this.code.place_if_targeted(this.failure) {
            this.emit(Instruction::ReturnFailure {});
        }
        this.code.into_draft(key.target.owner, parameters.len() as u32)
    }

    /// Ends the function with a result.
    fn finish(&mut self, result: Value, tail: Tail) {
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
        self.compiler.spend();
        self.code.emit(instruction, None);
    }

    fn emit_blamed(&mut self, instruction: Instruction, blame: Blame) {
        self.compiler.spend();
        let remark = blame.site.map(|site| Remark { site, reason: blame.reason, subject: self.shown(blame.subject) });
        self.code.emit(instruction, remark);
    }

    fn fail<T>(&mut self, blame: Blame) -> Option<T> {
        self.emit_blamed(Instruction::Fail { fail: blame.on_failure() }, blame);
        None
    }

    fn blame(&mut self, reason: Reason, at: Position, subject: Value, scene: &Scene, next: Next) -> Blame {
        let key = SiteKey { at, owner: scene.owner, inlined_at: scene.inlined_at };
        let site = if at.is_known() { Some(self.compiler.tables.site(key)) } else { scene.inlined_at };
        Blame { site, reason, subject, fail: next.fail }
    }

    fn sources(&mut self, values: &[Value]) -> Vec<Source> {
        values.iter().map(|&value| self.source(value)).collect()
    }

    /// Writes code that belongs somewhere else, and learns nothing from it.
    fn aside(&mut self, write: impl FnOnce(&mut Self)) -> Vec<crate::code::Item> {
        let (diversion, checkpoint) = (self.code.divert(), self.known.checkpoint());
        write(self);
        self.known.roll_back(checkpoint);
        self.code.resume(diversion)
    }
}

impl Next {
    /// For a part that has more after it.
    fn inner(self) -> Next {
        Next { tail: None, ..self }
    }

    fn failing_to(fail: Label) -> Next {
        Next { fail, tail: None }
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

impl<'p> Known<'p> {
    fn scene(&self, inlined_at: Option<SiteId>) -> Scene<'p> {
        Scene { env: Env::captured(self), owner: self.owner, inlined_at }
    }

    fn into_closure(self) -> Closure<'p> {
        Closure::Known(Rc::new(self))
    }
}
