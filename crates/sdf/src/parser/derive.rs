//! Trees that come from the grammar rather than from the stack: empty phrases, and symbols that derive each other
//! over one span. Derivations that go round a cycle are left out.

use std::ops::Range;

use super::agenda::Reading;
use super::run::{Environment, Run};
use crate::table::{ContextId, RuleId, RuleSymbol};
use crate::tree::{Child, Node};

/// A cycle of many symbols has exponentially many ways through it. After this many steps they are shared, so that
/// some are lost, of what is an ambiguity in any case.
const EXACT_STEPS: usize = 10_000;

impl Run<'_> {
    #[inline]
    pub fn empty(&mut self, part: RuleSymbol, offset: usize) -> Option<Child> {
        match part {
            RuleSymbol::Token(token) => {
                let &(end, is_ambiguous) = self.scan(token, offset).ends.first()?;
                (end as usize == offset).then(|| self.token_child(token, offset..offset, is_ambiguous))
            }
            RuleSymbol::Nonterminal(context)
                if self.environment.analysis.is_nullable(self.table.rules.contexts[context].symbol) =>
            {
                self.derive(context, offset..offset, &[])
            }
            RuleSymbol::Nonterminal(_) => None,
        }
    }

    /// `found` are the readings of the span, by symbols of this one's cycle, in which none of them fills it again.
    pub fn derive(&mut self, context: ContextId, span: Range<usize>, found: &[Reading]) -> Option<Child> {
        let symbol = self.table.rules.contexts[context].symbol;
        let (nesting, derivations) = (&self.environment.analysis.nesting, &mut self.buffers.derivations);
        let is_in_cycle = derivations.open.last().is_some_and(|(outer, outer_span)| {
            *outer_span == span && nesting.of[outer.index()] == nesting.of[symbol.index()]
        });
        let key = (context, span.clone());
        let known = if is_in_cycle { &derivations.shared_in_cycle } else { &derivations.known };
        if derivations.open.contains(&(symbol, span.clone())) {
            return None;
        } else if let Some(&child) = known.get(&key) {
            return child;
        }

        let is_cyclic = nesting.is_in_cycle(symbol.index());
        derivations.open.extend(is_cyclic.then(|| (symbol, span.clone())));
        derivations.steps += usize::from(is_in_cycle);
        let child = stratego_base::with_stack(|| self.derive_anew(context, span, found));
        let derivations = &mut self.buffers.derivations;
        derivations.open.truncate(derivations.open.len() - usize::from(is_cyclic));
        if !is_in_cycle {
            derivations.known.insert(key, child);
        } else if derivations.steps > EXACT_STEPS {
            derivations.shared_in_cycle.insert(key, child);
        }
        if is_cyclic && derivations.open.is_empty() {
            derivations.steps = 0;
            derivations.shared_in_cycle.clear();
        }
        child
    }

    fn derive_anew(&mut self, context: ContextId, span: Range<usize>, found: &[Reading]) -> Option<Child> {
        let symbol = self.table.rules.contexts[context].symbol;
        if self.environment.is_restricted(symbol, span.end) {
            return None;
        }
        let mut readings = Vec::new();
        let mut rejects = Vec::new();
        for index in 0..self.table.rules.contexts[context].rules.len() {
            let (rule, before) = (self.table.rules.contexts[context].rules[index], readings.len());
            if !span.is_empty() {
                readings.extend(found.iter().filter(|reading| reading.rule == rule).map(|reading| reading.child));
                let fillers = self.table.rules.rules[rule].nullable_from.saturating_sub(1)
                    ..self.table.rules.rules[rule].parts.len();
                readings.extend(fillers.filter_map(|filler| self.derive_by(rule, Some(filler), span.clone(), found)));
            } else if self.table.rules.rules[rule].nullable_from == 0 {
                readings.extend(self.derive_by(rule, None, span.clone(), found));
            }
            if readings.len() > before && self.table.rules.rules[rule].rejects {
                rejects.push(self.table.rules.rules[rule].production);
            }
        }
        let Environment { grammar, forest, .. } = &self.environment;
        readings.retain(|&reading| {
            let Node::Applied(production, _) = forest.node(grammar, reading) else { return true };
            !rejects.iter().any(|&reject| grammar.rejects(reject, production))
        });
        self.choose(symbol, span, readings)
    }

    /// The reading in which the part at `filler`, which must be in the rule's cycle, takes all of the span.
    fn derive_by(
        &mut self,
        rule: RuleId,
        filler: Option<usize>,
        span: Range<usize>,
        found: &[Reading],
    ) -> Option<Child> {
        let (rules, analysis) = (&self.table.rules, self.environment.analysis);
        let (production, parts) = (rules.rules[rule].production, rules.rules[rule].parts.clone());
        if let Some(filler) = filler
            && (analysis.nesting.of[rules.symbol(parts[filler]).index()] != rules.rules[rule].nesting
                || !parts[..filler].iter().all(|&part| analysis.is_nullable(rules.symbol(part))))
        {
            return None;
        }
        let child = |(index, &part): (usize, &RuleSymbol)| match part {
            RuleSymbol::Nonterminal(context) if Some(index) == filler => self.derive(context, span.clone(), found),
            RuleSymbol::Token(_) if Some(index) == filler => None,
            _ => self.empty(part, if Some(index) < filler { span.start } else { span.end }),
        };
        let children = parts.iter().enumerate().map(child).collect::<Option<Vec<Child>>>()?;
        let child = self.environment.forest.apply(self.environment.grammar, production, &children, span.end);
        (!self.table.rules.rules[rule].has_layout_constraint || self.has_valid_layout(production, child, span.start))
            .then_some(child)
    }
}
