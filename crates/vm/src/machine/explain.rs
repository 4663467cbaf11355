//! Works out, after the fact, where a run is and why it failed.
//!
//! Failure only records an op and a frame. The frames that it then returns from stay intact above the top of the
//! stack until the next call, so their links still lead from the failure down to whoever asks.

use std::collections::VecDeque;

use stratego_bytecode::{Note, Shown, Site, Subject};
use stratego_term::{Heap, Symbol, Term};

use super::link::PRELUDE;
use super::op::Op;
use super::run::{BOTTOM, Point, Run};
use super::{Frame, Place, Report};

const OUTERMOST_FRAMES: usize = 6;
const TERM_CHARACTERS: usize = 300;

/// A call in progress, inlined or not.
#[derive(Clone, Copy)]
enum Activation<'a> {
    Site(&'a Site),
    Stripped(&'a str),
}

pub(super) fn abbreviate(term: Term) -> String {
    stratego_term::abbreviated(term, TERM_CHARACTERS)
}

impl<'a> Run<'a> {
    /// The point and those of its callers, down to the prelude. Ends early at a link that makes no sense.
    pub(super) fn calls(&self, innermost: Point) -> impl Iterator<Item = Point> {
        std::iter::successors(Some(innermost), |&point| self.caller(point)).take_while(|point| point.op >= PRELUDE)
    }

    pub(super) fn report_calls(&self, at: Point) -> Report {
        let mut activations = self.activations(at);
        let mut kept: Vec<_> = activations.by_ref().take(Report::INNERMOST_FRAMES).collect();
        let (mut outermost, mut omitted) = (VecDeque::new(), 0);
        for activation in activations {
            outermost.push_back(activation);
            if outermost.len() > OUTERMOST_FRAMES {
                outermost.pop_front();
                omitted += 1;
            }
        }
        kept.extend(outermost);
        Report { failure: None, frames: kept.into_iter().map(|activation| self.frame(activation)).collect(), omitted }
    }

    /// For running out of memory, which can happen in the middle of any instruction.
    pub(super) fn report_last_safe_point(&self) -> Report {
        self.last_safe_point.map(|at| self.report_calls(at)).unwrap_or_default()
    }

    /// Explains the failure that led to `at`.
    pub(super) fn report_failure(&self, at: Point) -> Report {
        let Some(failed) = self.failure_leading_to(at) else { return self.report_calls(at) };
        let failure = self.linked.note_at(failed.op).map(|note| (note.reason, self.subject(note, failed)));
        Report { failure, ..self.report_calls(failed) }
    }

    /// The names of the calls in progress, innermost first, spelled as Stratego/XT spells them.
    pub(super) fn frame_names(&mut self, at: Point) -> Term {
        let texts = &self.linked.program.debug.texts;
        let activations: Vec<_> = self.activations(at).collect();
        activations.iter().rfold(Term::nil(), |names, activation| {
            let (name, strategies, terms) = match *activation {
                Activation::Site(site) => (&*texts[site.strategy.0 as usize], site.strategy_arity, site.term_arity),
                Activation::Stripped(name) => (name, 0, 0),
            };
            let name = name.replace('_', "__").replace('-', "_").replace('\'', "_p_");
            let name = self.heap().string(&format!("{name}_{strategies}_{terms}"));
            self.heap().cons(name, names)
        })
    }

    fn caller(&self, point: Point) -> Option<Point> {
        let link = self.state.stacks.frames.get(point.frame.checked_sub(1)?)?.as_plain_int()?;
        let resume = self.linked.op_index((link as usize).wrapping_mul(2))?;
        let Op::Resume { frame, .. } = self.linked.ops[resume].op else { return None };
        Some(Point { op: resume, frame: point.frame.checked_sub(frame as usize)? })
    }

    fn failure_leading_to(&self, at: Point) -> Option<Point> {
        let (op, frame) = self.last_failure;
        let frame = frame.checked_sub(self.state.stacks.frames.as_ptr().addr())? / size_of::<Term>();
        let failed = Point { op: self.linked.op_index(op)?, frame };
        let mut callers = std::iter::successors(Some(failed), |&point| self.caller(point));
        let same_frame = callers.find(|point| point.frame <= at.frame).filter(|point| point.frame == at.frame)?;
        let function = |point: Point| self.linked.function_at(point.op).map(std::ptr::from_ref);
        (at.frame == BOTTOM || function(same_frame) == function(at)).then_some(failed)
    }

    fn activations(&self, at: Point) -> impl Iterator<Item = Activation<'a>> {
        let linked = self.linked;
        let sites = &linked.program.debug.sites;
        self.calls(at).flat_map(move |point| {
            let site = linked.note_near(point.op).map(|note| &sites[note.site.0 as usize]);
            let stripped = linked.function_at(point.op).filter(|_| site.is_none());
            let chain = std::iter::successors(site, |site| site.inlined_at.map(|caller| &sites[caller.0 as usize]));
            chain.map(Activation::Site).chain(stripped.map(|function| Activation::Stripped(&function.name)))
        })
    }

    fn frame(&self, activation: Activation) -> Frame {
        let debug = &self.linked.program.debug;
        let site = match activation {
            Activation::Site(site) => site,
            Activation::Stripped(name) => return Frame { strategy: name.into(), place: None },
        };
        let line = &debug.lines[site.line.0 as usize];
        let place = Place {
            file: debug.texts[line.file.0 as usize].clone(),
            line: line.number,
            column: site.column,
            text: line.text.clone(),
            in_standard_library: line.in_standard_library,
        };
        Frame { strategy: debug.texts[site.strategy.0 as usize].clone(), place: Some(place) }
    }

    fn subject(&self, note: &Note, at: Point) -> Option<String> {
        let find = |shown: &Shown| match shown {
            Shown::Unknown => None,
            Shown::Register(register) => self.state.stacks.frames.get(at.frame + register.0 as usize).copied(),
            Shown::Constant(id) => Some(self.linked.names.constants[id.0 as usize]),
        };
        let (constructor, parts) = match &note.subject {
            Subject::Whole(shown) => return find(shown).map(abbreviate),
            Subject::Parts(constructor, parts) => (self.linked.names.symbols[constructor.0 as usize], parts),
        };
        // This heap never collects, so its terms may point into the machine's.
        let mut heap = Heap::new();
        let parts: Vec<_> = parts.iter().map(|part| find(part).unwrap_or_else(|| heap.named("_", &[]))).collect();
        Some(abbreviate(match (constructor, parts.as_slice()) {
            (Symbol::NIL, _) => Term::nil(),
            (Symbol::CONS, &[head, tail]) => tail.is_list().then(|| heap.cons(head, tail))?,
            _ => heap.appl(constructor, &parts),
        }))
    }
}
