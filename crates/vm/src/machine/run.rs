//! One application of a strategy, and the instructions that are too rare or too large for the dispatch loop.

use stratego_term::{Heap, Symbol, Term};

use super::dispatch::{Ending, Registers};
use super::link::{Linked, PRELUDE_FRAME};
use super::native::{Callable, Special};
use super::op::{Jump, Reg, TableIndex};
use super::tables::LinkedFunction;
use super::trail::Trail;
use super::walk::Walks;
use super::{RunError, State};
use crate::rules::Depths;
use crate::{Abort, Outcome, Stop};

pub(super) struct Run<'a> {
    pub(super) state: &'a mut State,
    pub(super) linked: &'a Linked,
    pub(super) registers: Registers,
    /// The highest frame that has its headroom.
    pub(super) last_frame: *mut Term,
    pub(super) ending: Option<Ending>,
    /// The arguments of a primitive. On the native stack they would keep a handler from ending in a jump.
    pub(super) operands: [Term; 2],
    /// The addresses of the op that failed last and of its frame. They are checked before they are believed.
    pub(super) last_failure: (usize, usize),
    pub(super) last_safe_point: Option<Point>,
    /// How many steps the last safe point allowed.
    pub(super) fuel: u64,
    pub(super) safe_points: u64,
}

/// An op, and the index of the first register of the frame that it runs in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Point {
    pub(super) op: usize,
    pub(super) frame: usize,
}

#[derive(Default)]
pub(super) struct Stacks {
    /// Frames: a link word, which looks like an integer, and then registers. Registers are not cleared on entry.
    /// Every word is a valid term all the same, because a collection updates those up to the top frame and
    /// clears the rest.
    pub(super) frames: Vec<Term>,
    pub(super) walks: Walks,
    pub(super) trail: Trail,
    pub(super) handlers: Vec<Handler>,
    /// Arguments on their way from registers to a primitive, a new term or a frame.
    pub(super) scratch: Vec<Term>,
}

pub(super) struct Handler {
    resume: Point,
    to: Reg,
    walks: usize,
    choicepoints: usize,
    rules: Depths,
}

/// The first register of the prelude's frame.
pub(super) const BOTTOM: usize = 1;

impl<'a> Run<'a> {
    pub(super) fn new(state: &'a mut State, linked: &'a Linked) -> Run<'a> {
        Run {
            state,
            linked,
            registers: Registers::default(),
            last_frame: std::ptr::null_mut(),
            ending: None,
            operands: [Term::ZERO; 2],
            last_failure: (0, 0),
            last_safe_point: None,
            fuel: 0,
            safe_points: 0,
        }
    }

    pub(super) fn start(&mut self, function: LinkedFunction, subject: Term) -> Result<Term, RunError> {
        let frame = BOTTOM + PRELUDE_FRAME;
        let link = Term::count(self.linked.ops.as_ptr().expose_provenance() / 2);
        self.state.stacks.frames.extend([Term::ZERO, Term::ZERO, link, subject]);
        self.dispatch(Point { op: function.start, frame }).map_err(|error| *error)
    }

    #[inline(always)]
    pub(super) fn heap(&mut self) -> &mut Heap {
        &mut self.state.context.heap
    }

    #[cold]
    pub(super) fn error(&self, at: Point, message: impl Into<String>) -> Box<RunError> {
        Box::new(RunError::Error { message: message.into(), report: self.report_calls(at) })
    }

    #[cold]
    pub(super) fn damaged(&self, at: Point, cause: &str) -> Box<RunError> {
        self.error(at, format!("the module is damaged: {cause}"))
    }

    #[cold]
    pub(super) fn aborted(&self, at: Point, abort: &Abort) -> Box<RunError> {
        match abort {
            Abort::Exit(status) => Box::new(RunError::Exit(*status)),
            Abort::Error(message) => self.error(at, message),
        }
    }

    /// The arguments are in the scratch vector.
    pub(super) fn call_primitive(&mut self, callable: &Callable, at: Point) -> Outcome {
        let special = match callable {
            Callable::BuiltIn(function) => return function(&mut self.state.context, &self.state.stacks.scratch),
            Callable::Special(special) => special,
        };
        match special {
            Special::Native(function) => function(&mut self.state.context, &self.state.stacks.scratch),
            Special::Denied(name) => Err(Stop::error(format!(
                "the sandbox denies files, processes and the environment, which the primitive {name} needs"
            ))),
            Special::FrameNames => Ok(self.frame_names(at)),
            Special::ExplainFailure => {
                let text = self.report_failure(at).to_string();
                Ok(self.heap().string(&text))
            }
        }
    }

    /// The children are in the scratch vector. `None` if they do not fit the original.
    #[inline]
    pub(super) fn rebuild(&mut self, original: Term) -> Option<Term> {
        let (heap, children) = (&mut self.state.context.heap, self.state.stacks.scratch.as_slice());
        let rebuilt = match (original.head(), children) {
            _ if original.fields().len() != children.len() => return None,
            (Some(Symbol::CONS), &[head, tail]) => tail.is_list().then(|| heap.cons(head, tail))?,
            (symbol, _) => heap.appl(symbol.filter(|symbol| symbol.is_application())?, children),
        };
        Some(heap.annotated_like(rebuilt, original))
    }

    /// The captured terms are in the scratch vector.
    pub(super) fn make_closure(&mut self, function: TableIndex) -> Term {
        let heap = &mut self.state.context.heap;
        let captured = heap.tuple(&self.state.stacks.scratch);
        heap.closure(Term::count(function.0 as usize), captured)
    }

    /// Adds the captured terms to the arguments in the scratch vector, and gives the function's first op.
    pub(super) fn open_closure(&mut self, closure: Term, at: Point) -> Result<usize, Box<RunError>> {
        let opened = closure.as_closure().and_then(|(function, captured)| {
            Some((self.linked.functions.get(function.as_plain_int()? as usize)?, captured))
        });
        let Some((function, captured)) = opened else {
            return Err(self.error(at, "this is not a reference to a strategy"));
        };
        self.state.stacks.scratch.extend_from_slice(captured.fields());
        if self.state.stacks.scratch.len() != function.parameters {
            return Err(self.error(at, "a strategy argument was called with the wrong number of arguments"));
        }
        Ok(function.start)
    }

    pub(super) fn switch_literal(&mut self, table: TableIndex, subject: Term) -> Option<Jump> {
        let is_literal = subject.as_int().is_some() || subject.as_str().is_some() || subject.as_real().is_some();
        let plain = is_literal.then(|| self.heap().with_annotations(subject, Term::nil()))?;
        self.linked.tables.literal_switches[table.0 as usize].get(plain).copied()
    }

    #[inline(never)]
    pub(super) fn push_handler(&mut self, resume: Point, to: Reg) {
        let State { stacks, context, .. } = &mut *self.state;
        let (walks, choicepoints) = (stacks.walks.depth(), stacks.trail.depth());
        stacks.handlers.push(Handler { resume, to, walks, choicepoints, rules: context.rules.depths() });
        stacks.trail.push();
    }

    #[inline(never)]
    pub(super) fn pop_handler(&mut self) {
        self.state.stacks.handlers.pop();
        self.state.stacks.trail.commit();
    }

    /// Gives the place where the innermost handler goes on.
    #[cold]
    pub(super) fn fail_with(&mut self, at: Point, message: Term, subject: Term) -> Result<Point, Box<RunError>> {
        let Some(handler) = self.state.stacks.handlers.pop() else {
            let message = message.as_str().map_or_else(|| super::explain::abbreviate(message), String::from);
            let subject = super::explain::abbreviate(subject);
            return Err(Box::new(RunError::WithFailed { message, subject, report: self.report_failure(at) }));
        };
        let trace = self.frame_names(at);
        let State { stacks, context, .. } = &mut *self.state;
        stacks.walks.unwind_to(handler.walks);
        stacks.trail.unwind_to(handler.choicepoints, &mut context.heap);
        context.rules.unwind_to(&handler.rules);
        stacks.frames[handler.resume.frame + usize::from(handler.to)] = context.heap.tuple(&[message, subject, trace]);
        Ok(handler.resume)
    }
}

impl Stacks {
    pub(super) fn clear(&mut self) {
        const KEPT_WORDS: usize = 1 << 16;
        self.frames.clear();
        self.frames.shrink_to(KEPT_WORDS);
        self.walks = Walks::default();
        self.trail = Trail::default();
        self.handlers.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.frames.as_slice())
            + self.walks.bytes()
            + self.trail.bytes()
            + size_of_val(self.handlers.as_slice())
    }
}
