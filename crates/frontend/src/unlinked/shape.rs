//! The left-hand sides of dynamic rules, and the keys that they give.

use fxhash::FxHashMap;
use stratego_core::{Build, Pattern, Var, with_deep_stack};

use super::combinators::constructor;

/// In a key, holds a term and the key of its annotations.
pub(crate) const ANNOTATED_KEY: &str = "DR_ANNOTATED";

/// A left-hand side with its variables numbered from the left, so that equal shapes compare equal. A variable of
/// the rule's own is a wildcard, unless it occurs twice.
#[derive(Debug, PartialEq)]
pub(crate) struct Shape {
    pub pattern: Pattern,
    /// For each variable, whether it comes from the context.
    pub in_key: Vec<bool>,
}

impl Shape {
    /// The shape, and which variable of the pattern each of its own stands for.
    pub fn of(pattern: &Pattern, is_context: impl Fn(Var) -> bool) -> (Shape, Vec<Var>) {
        let mut occurrences: FxHashMap<Var, usize> = FxHashMap::default();
        renamed(pattern, &mut |var| {
            *occurrences.entry(var).or_default() += 1;
            None
        });
        let (mut originals, mut numbers) = (Vec::new(), FxHashMap::default());
        let pattern = renamed(pattern, &mut |var| {
            (is_context(var) || occurrences[&var] > 1).then(|| {
                *numbers.entry(var).or_insert_with(|| {
                    originals.push(var);
                    Var(originals.len() as u32 - 1)
                })
            })
        });
        (Shape { pattern, in_key: originals.iter().map(|&var| is_context(var)).collect() }, originals)
    }

    pub fn variable_count(&self) -> usize {
        self.in_key.len()
    }

    /// The pattern over these variables.
    pub fn pattern(&self, variables: &[Var]) -> Pattern {
        renamed(&self.pattern, &mut |var| Some(variables[var.0 as usize]))
    }

    /// The key, given the value of each context variable by its number.
    pub fn key(&self, value: &impl Fn(usize) -> Build) -> Build {
        self.key_of(&self.pattern, value)
    }

    /// False only if no term matches both.
    pub fn may_overlap(&self, other: &Shape) -> bool {
        may_overlap(&self.pattern, &other.pattern)
    }

    /// The context variables `c` of the parts `c#(..)`, by number.
    pub fn generic_constructors(&self) -> Vec<usize> {
        let (mut found, mut waiting) = (Vec::new(), vec![&self.pattern]);
        while let Some(pattern) = waiting.pop() {
            if let Pattern::Generic(head, _) = pattern
                && let Pattern::Var(Var(number)) = **head
                && self.in_key[number as usize]
            {
                found.push(number as usize);
            }
            waiting.extend(pattern.children());
        }
        found
    }

    fn key_of(&self, pattern: &Pattern, value: &impl Fn(usize) -> Build) -> Build {
        let key = |part: &Pattern| self.key_of(part, value);
        let is_in_key = |var: &Var| self.in_key[var.0 as usize];
        // What could not be built as written, or would lose a part, gets a constructor of its own.
        let pair = |name: &str, first, second| Build::Appl(constructor(name), vec![first, second]);
        with_deep_stack(|| match pattern {
            Pattern::Var(var) if is_in_key(var) => value(var.0 as usize),
            // A list, so that it can stand for a tail too.
            Pattern::Wildcard | Pattern::Var(_) => {
                Build::List(vec![Build::Appl(constructor("DR_DUMMY"), Vec::new())], None)
            }
            Pattern::As(var, inner) if is_in_key(var) => pair("DR_AS", value(var.0 as usize), key(inner)),
            Pattern::As(_, inner) => key(inner),
            Pattern::Literal(literal) => Build::Literal(literal.clone()),
            Pattern::Appl(head, children) => Build::Appl(head.clone(), children.iter().map(key).collect()),
            Pattern::List(elements, tail) => {
                Build::List(elements.iter().map(key).collect(), tail.as_deref().map(key).map(Box::new))
            }
            Pattern::Annotated(inner, annotations) => match (key(inner), key(annotations)) {
                (inner @ (Build::Var(_) | Build::Annotated(..)), annotations) => annotated_key(inner, annotations),
                (inner, annotations) => Build::Annotated(Box::new(inner), Box::new(annotations)),
            },
            Pattern::Generic(head, children) => pair("DR_GENERIC", key(head), key(children)),
        })
    }
}

/// The key of `term{annotations}`. The pattern between the braces speaks for the annotations, so those that a context
/// variable's value has are left out.
pub(crate) fn annotated_key(term: Build, annotations: Build) -> Build {
    let term = match term {
        Build::Var(_) => Build::Annotated(Box::new(term), Box::new(Build::List(Vec::new(), None))),
        _ => term,
    };
    Build::Appl(constructor(ANNOTATED_KEY), vec![term, annotations])
}

/// Visits the variables from left to right. Those without a new name are left out.
fn renamed(pattern: &Pattern, rename: &mut impl FnMut(Var) -> Option<Var>) -> Pattern {
    with_deep_stack(|| match pattern {
        Pattern::Wildcard | Pattern::Literal(_) => pattern.clone(),
        Pattern::Var(var) => rename(*var).map_or(Pattern::Wildcard, Pattern::Var),
        Pattern::As(var, inner) => match (rename(*var), renamed(inner, rename)) {
            (Some(var), inner) => Pattern::As(var, Box::new(inner)),
            (None, inner) => inner,
        },
        Pattern::Appl(head, children) => {
            Pattern::Appl(head.clone(), children.iter().map(|it| renamed(it, rename)).collect())
        }
        Pattern::List(elements, tail) => {
            let elements = elements.iter().map(|element| renamed(element, rename)).collect();
            Pattern::List(elements, tail.as_deref().map(|tail| Box::new(renamed(tail, rename))))
        }
        Pattern::Annotated(inner, annotations) => {
            Pattern::Annotated(Box::new(renamed(inner, rename)), Box::new(renamed(annotations, rename)))
        }
        Pattern::Generic(head, children) => {
            Pattern::Generic(Box::new(renamed(head, rename)), Box::new(renamed(children, rename)))
        }
    })
}

fn may_overlap(left: &Pattern, right: &Pattern) -> bool {
    use Pattern::*;
    let pairwise = |left: &[Pattern], right: &[Pattern]| {
        left.iter().zip(right).all(|(left, right)| with_deep_stack(|| may_overlap(left, right)))
    };
    match (left, right) {
        (Wildcard | Var(_) | Generic(..), _) | (_, Wildcard | Var(_) | Generic(..)) => true,
        (As(_, inner) | Annotated(inner, _), other) | (other, As(_, inner) | Annotated(inner, _)) => {
            with_deep_stack(|| may_overlap(inner, other))
        }
        (List(elements, Some(_)), _) | (_, List(elements, Some(_))) if elements.is_empty() => true,
        (Literal(left), Literal(right)) => left == right,
        (Appl(head, left), Appl(other, right)) => head == other && left.len() == right.len() && pairwise(left, right),
        (List(left, left_tail), List(right, right_tail)) => {
            let shorter_tail = if left.len() < right.len() { left_tail } else { right_tail };
            (left.len() == right.len() || shorter_tail.is_some()) && pairwise(left, right)
        }
        (Literal(_) | Appl(..) | List(..), _) => false,
    }
}
