//! What the debugger is told of each clause.

use std::sync::Arc;

use stratego_base::Span;
use stratego_core::ClauseInfo;

use super::lowering::Lowering;
use crate::resolve::tree::{Body, Clause, Strategy, StrategyKind};

impl Lowering<'_> {
    /// Claims the names of the variables that were declared after the first `outer_names`.
    pub fn clause_info(&mut self, clause: &Clause, outer_names: usize) -> Arc<ClauseInfo> {
        let (last, conditions) = match &clause.body {
            Body::Strategy(body) => (body.span, &[][..]),
            Body::Predicate(matched) => (matched.pattern.span, &[][..]),
            Body::Rule(rule) => (rule.right.span, &rule.conditions[..]),
        };
        let name = clause.name.span;
        let ends = conditions.iter().map(|it| it.span).chain([last]).filter(|it| it.file == name.file);
        let end = ends.map(|it| it.end).fold(name.end, u32::max);
        let conditions = conditions.iter().flat_map(|condition| self.parts_of(condition));
        Arc::new(ClauseInfo {
            text: self.position(Span { end, ..name }),
            left_side: clause.body.left_side().map(|left| self.position(left.span)),
            conditions: conditions.map(|span| self.position(span)).collect(),
            is_dynamic: false,
            variables: self.current.numbering.names.split_off(outer_names),
        })
    }

    /// `p := t` and `<s> t` are sequences too, but their steps have no semicolon between them.
    fn parts_of(&self, condition: &Strategy) -> Vec<Span> {
        let (StrategyKind::Where(body) | StrategyKind::With(body)) = &condition.kind else { return Vec::new() };
        let StrategyKind::Seq(steps) = &body.kind else { return vec![body.span] };
        let are_separated = |[first, second]: &[Strategy; 2]| {
            let gap = Span { start: first.span.end, end: second.span.start, ..first.span };
            gap.start < gap.end && self.modules.sources.text(gap).contains(';')
        };
        if steps.array_windows().all(are_separated) {
            steps.iter().map(|it| it.span).collect()
        } else {
            vec![body.span]
        }
    }
}
