//! Puts trees of failures into words, each cause indented under what it made fail.
//!
//! ```text
//! `Half` failed on Int(3)
//!   calc.str:10: the condition `<even> i` failed, with i = 3
//!     calc.str:10: `even` failed on 3
//!   calc.str:11: the left side does not match: expected `Neg(x)` but found Int(3)
//! ```

use stratego_core::{ClauseInfo, Position};
use stratego_optimiser::{SiteKind, Step};
use stratego_term::Heap;

use super::code::{Code, EXPRESSION, mentions};
use super::mismatch;
use super::run::{Failure, SiteState, roots};
use super::value::{Variable, shown};

/// Of the failed attempts inside one call, only the last few are shown.
const MOST_ATTEMPTS: usize = 3;
/// Up to this many rules for other constructors are listed one by one.
const MOST_TRIVIAL: usize = 3;
/// A long explanation keeps its start, and its end, where the first cause is.
const FIRST_LINES: usize = 14;
const LAST_LINES: usize = 16;

struct Explainer<'a> {
    code: &'a Code,
    failures: &'a [Failure],
}

#[derive(Clone, Copy)]
enum Item {
    Failure(usize),
    Omitted { count: usize, are_rules: bool },
}

/// Explains the last `count` of a row of trees. Each line ends with a newline.
pub fn explain(code: &Code, failures: &[Failure], count: usize, heap: &mut Heap) -> String {
    let explainer = Explainer { code, failures };
    let (mut lines, mut waiting) = (Vec::new(), Vec::new());
    let chosen = explainer.worth_showing(roots(failures).take(count).collect());
    waiting.extend(chosen.into_iter().map(|item| (0, item)));
    while let Some((mut level, item)) = waiting.pop() {
        let Item::Failure(index) = item else {
            lines.push((level, item));
            continue;
        };
        let mut causes = explainer.causes(index);
        if explainer.has_line(index, &causes) {
            lines.push((level, item));
            level += 1;
        }
        // A call and the definition that it has called would say the same.
        if let [only] = causes[..]
            && matches!(explainer.kind(index), SiteKind::Step { .. })
            && matches!(explainer.kind(only), SiteKind::Definition(_))
            && *code.text(explainer.position(index)).split('(').next().unwrap_or_default()
                == *code.site(failures[only].state.site).owner
        {
            causes = explainer.causes(only);
        }
        waiting.extend(explainer.worth_showing(causes).into_iter().map(|item| (level, item)));
    }

    let mut write = |lines: &[(usize, Item)], outdent: usize| {
        let mut texts: Vec<_> = lines
            .iter()
            .map(|&(level, item)| {
                format!("{}{}\n", "  ".repeat(level.saturating_sub(outdent)), explainer.line(item, heap))
            })
            .collect();
        // A dynamic rule is looked up once for each shape of its left sides.
        texts.dedup();
        texts.concat()
    };
    if lines.len() <= FIRST_LINES + LAST_LINES + 1 {
        return write(&lines, 0);
    }
    let last = &lines[lines.len() - LAST_LINES..];
    let outdent = last.iter().map(|&(level, _)| level).max().unwrap_or_default().saturating_sub(LAST_LINES);
    let left_out = lines.len() - FIRST_LINES - LAST_LINES;
    format!("{}... {left_out} more lines\n{}", write(&lines[..FIRST_LINES], 0), write(last, outdent))
}

impl Explainer<'_> {
    fn kind(&self, index: usize) -> &SiteKind {
        self.code.kind(self.failures[index].state.site)
    }

    /// From the last to the first.
    fn causes(&self, index: usize) -> Vec<usize> {
        let start = index + 1 - self.failures[index].size;
        roots(&self.failures[start..index]).map(|root| start + root).collect()
    }

    /// Leaves out what only met another constructor, if there is much of it. Both lists go from the last to the first.
    fn worth_showing(&self, mut causes: Vec<usize>) -> Vec<Item> {
        let (total, is_trivial) = (causes.len(), |&index: &usize| self.failures[index].is_trivial);
        let are_rules = causes.iter().all(|&it| matches!(self.kind(it), SiteKind::Clause { .. } | SiteKind::Lookup));
        let trivial = causes.iter().filter(|it| is_trivial(it)).count();
        if trivial > MOST_TRIVIAL && (are_rules || trivial < total) {
            causes.retain(|it| !is_trivial(it));
        }
        let is_repeated = |&index: &usize| self.failures[index].state.site == self.failures[causes[0]].state.site;
        if causes.iter().filter(|it| is_repeated(it)).count() > MOST_ATTEMPTS {
            causes.truncate(MOST_ATTEMPTS);
        }
        let omitted = (causes.len() < total).then_some(Item::Omitted { count: total - causes.len(), are_rules });
        // What is shown last is what stays in view, so the count comes first.
        causes.into_iter().map(Item::Failure).chain(omitted).collect()
    }

    fn has_line(&self, index: usize, causes: &[usize]) -> bool {
        match self.kind(index) {
            SiteKind::Clause { info, .. } => causes.is_empty() || self.failed_condition(index, info).is_some(),
            SiteKind::Lookup => causes.is_empty(),
            SiteKind::Definition(_) => &*self.code.site(self.failures[index].state.site).owner != EXPRESSION,
            SiteKind::Step { .. } | SiteKind::With => true,
            SiteKind::Choice => false,
        }
    }

    fn position(&self, index: usize) -> Position {
        self.code.site(self.failures[index].state.site).at
    }

    /// The condition of the clause that its last step is in, and that step.
    fn failed_condition(&self, clause: usize, info: &ClauseInfo) -> Option<(Position, &SiteState)> {
        let start = clause + 1 - self.failures[clause].size;
        let step = (start..clause).rev().find(|&index| matches!(self.kind(index), SiteKind::Step { .. }))?;
        let mut conditions = info.conditions.iter().map(|&at| self.code.within(self.failures[clause].state.site, at));
        Some((conditions.find(|&at| self.code.contains(at, self.position(step)))?, &self.failures[step].state))
    }

    fn line(&self, item: Item, heap: &mut Heap) -> String {
        let index = match item {
            Item::Failure(index) => index,
            Item::Omitted { count, are_rules: true } => return format!("{count} rules are for other constructors"),
            Item::Omitted { count, are_rules: false } => return format!("{count} other attempts failed"),
        };
        let Failure { state, size, .. } = &self.failures[index];
        let (site, subject) = (self.code.site(state.site), shown(state.subject));
        let (mut at, text) = (site.at, self.code.quoted(site.at));
        let mut difference = |pattern| {
            let described = mismatch::describe(pattern, state.subject, &site.variables, &state.variables, heap);
            described.map_or_else(|| format!(" {subject}"), |text| format!(": {text}"))
        };
        let problem = match &site.kind {
            SiteKind::Definition(_) => return format!("`{}` failed on {subject}", site.owner),
            SiteKind::Lookup => return format!("no dynamic rule `{}` is in force for {subject}", site.owner),
            SiteKind::Clause { info, .. } => match self.failed_condition(index, info) {
                Some((condition, step)) => {
                    at = condition;
                    format!("the condition `{}` failed{}", self.code.quoted(at), self.values_in(at, step))
                }
                None => format!("`{text}` failed on {subject}"),
            },
            SiteKind::With => format!("this `with` failed on {subject}"),
            SiteKind::Step { step: Step::LeftSide(pattern), .. } => {
                format!("the left side does not match{}", difference(pattern))
            }
            SiteKind::Step { step: Step::Match(pattern), .. } => {
                format!("`{text}` does not match{}", difference(pattern))
            }
            SiteKind::Step { step: Step::Congruence(pattern), .. } if *size == 1 => {
                format!("`{text}` does not match{}", difference(pattern))
            }
            SiteKind::Step { step: Step::Build(read), .. } => {
                let mut variables = site.variables.iter().zip(&state.variables);
                match variables.find(|((var, _), value)| read.contains(var) && matches!(value, Variable::Unbound)) {
                    Some(((_, name), _)) => format!("`{text}` cannot be built, as `{name}` is unbound"),
                    None => format!("`{text}` cannot be built{}", self.values_in(at, state)),
                }
            }
            SiteKind::Step { step: Step::Not, .. } => {
                format!("`{text}` failed, as its argument succeeded on {subject}")
            }
            SiteKind::Step { step: Step::Congruence(_) | Step::Other, .. } | SiteKind::Choice => {
                format!("`{text}` failed on {subject}")
            }
        };
        // An expression that the user has typed stands in no file.
        let is_typed = site.top_level.is_some_and(|clause| &*self.code.sites.sites[clause].owner == EXPRESSION);
        if is_typed { problem } else { format!("{}: {problem}", self.code.place(at)) }
    }

    /// `, with x = 1, y = 2` for the variables that the text names.
    fn values_in(&self, at: Position, state: &SiteState) -> String {
        let variables = self.code.site(state.site).variables.iter().zip(&state.variables);
        let values = variables.filter_map(|((_, name), value)| match value {
            Variable::Bound(term) if mentions(self.code.text(at), name) => Some(format!("{name} = {}", shown(*term))),
            _ => None,
        });
        let values: Vec<_> = values.collect();
        if values.is_empty() { String::new() } else { format!(", with {}", values.join(", ")) }
    }
}
