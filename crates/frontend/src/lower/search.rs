//! List patterns with a list variable before their end, which have to search for a split.
//!
//! The pattern `[before*, Return(e), after*]`, followed by the strategy `rest`, becomes
//!
//! ```text
//! let split(|skipped) =
//!       ?[Return(e) | after*]; <reverse> skipped => before*; rest
//!    <+ ?[first | others]; <split(|[first | skipped])> others
//! in split(|[]) end
//! ```
//!
//! So `before*` is tried shortest first, and if `rest` fails, the choice undoes the bindings and the search goes on.

use std::mem;

use stratego_base::{Diagnostic, Span};
use stratego_core::{Build, Callee, Clause, Local, Pattern, Position, Strategy, Var};

use super::lowering::Lowering;
use crate::codes;
use crate::unlinked::{Steps, constructor, scoped, sequence};

/// A list that a match has bound, and the patterns for its consecutive parts.
pub(super) struct Split {
    pub list: Var,
    pub segments: Vec<Pattern>,
    pub span: Span,
}

enum Segment {
    Elements(Vec<Pattern>),
    /// With the variable that collects its elements.
    AnyLength(Var),
}

/// A sequence in the making. What comes after a split runs inside its search.
#[derive(Default)]
pub(super) struct Continuation {
    /// The steps since the last split.
    pub steps: Steps,
    /// Each split so far, with the steps before it.
    searches: Vec<(Steps, Split)>,
}

impl Continuation {
    pub fn push(&mut self, step: Strategy) {
        self.steps.push(step);
    }

    pub fn search(&mut self, split: Split) {
        self.searches.push((mem::take(&mut self.steps), split));
    }
}

impl Lowering<'_> {
    pub fn finish(&mut self, sequence: Continuation) -> Strategy {
        sequence.searches.into_iter().rfold(sequence.steps.finish(), |rest, (mut steps, split)| {
            steps.push(Strategy::Build(Build::Var(split.list), self.position(split.span)));
            steps.before(self.match_segments(split.segments, rest, split.span))
        })
    }

    /// Without the search, the segments are joined by `Conc` nodes, which no list matches. Stratego/XT does that.
    pub fn unsearched(&mut self, segments: Vec<Pattern>, span: Span) -> Pattern {
        if !self.current.is_overlay {
            self.diagnostics.push(
                Diagnostic::warning(&codes::LIST_PATTERN, "this list pattern never matches under `--keep-bindings`")
                    .label(span, "it has a list variable before its end")
                    .note("trying one split after another needs failure to undo bindings")
                    .help("match the whole list, and take it apart with a strategy such as `split-fetch`"),
            );
        }
        let join = |rest, first| Pattern::Appl(constructor("Conc"), vec![first, rest]);
        segments.into_iter().rev().reduce(join).unwrap_or(Pattern::Wildcard)
    }

    /// Matches the subject, a list, and then runs `rest`.
    fn match_segments(&mut self, segments: Vec<Pattern>, rest: Strategy, span: Span) -> Strategy {
        let at = self.position(span);
        let mut segments = segments.into_iter().rev();
        let mut matched = Strategy::Match(segments.next().unwrap_or(Pattern::Wildcard), at);
        // Each search wraps those to its right, and binds its own segment only once they have all succeeded.
        let mut searches = Vec::new();
        let mut bindings = Steps::default();
        for segment in segments {
            match segment {
                Pattern::List(elements, None) => searches.push(Segment::Elements(elements)),
                variable => {
                    let skipped = self.temporary();
                    let reverse = self.standard("reverse", Vec::new(), Vec::new(), span);
                    bindings.push(sequence([
                        Strategy::Build(Build::Var(skipped), at),
                        reverse,
                        Strategy::Match(variable, at),
                    ]));
                    searches.push(Segment::AnyLength(skipped));
                }
            }
        }
        matched = sequence([matched, bindings.finish(), rest]);
        for search in searches {
            matched = match search {
                Segment::AnyLength(skipped) => self.at_each_suffix(skipped, matched, at),
                Segment::Elements(elements) => self.after_elements(elements, matched, at),
            };
        }
        matched
    }

    /// Matches the first elements of the subject, and applies `then` to the others.
    fn after_elements(&mut self, elements: Vec<Pattern>, then: Strategy, at: Position) -> Strategy {
        let others = self.temporary();
        let front = Strategy::Match(Pattern::List(elements, Some(Box::new(Pattern::Var(others)))), at);
        scoped(vec![others], sequence([front, Strategy::Build(Build::Var(others), at), then]))
    }

    /// Applies `attempt` to ever shorter suffixes of the subject. `skipped` holds the elements before, reversed.
    fn at_each_suffix(&mut self, skipped: Var, attempt: Strategy, at: Position) -> Strategy {
        let (var, first) = (self.temporary_strategy(), self.temporary());
        let call =
            |skipped| Strategy::Call { callee: Callee::Var(var), strategies: Vec::new(), terms: vec![skipped], at };
        let again = call(Build::List(vec![Build::Var(first)], Some(Box::new(Build::Var(skipped)))));
        let advance = scoped(vec![first], self.after_elements(vec![Pattern::Var(first)], again, at));
        let body = Strategy::left_choice(vec![attempt, advance]);
        let clause = Clause { strategy_params: Vec::new(), term_params: vec![skipped], body, at, info: None };
        let local = Local { var, name: "split".into(), clauses: vec![clause] };
        Strategy::Let(vec![local], Box::new(call(Build::List(Vec::new(), None))))
    }
}
