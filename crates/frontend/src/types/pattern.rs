//! Patterns. Each is matched against a type, gives types to its variables, and leaves a type for the term.

use stratego_base::{Diagnostic, Span, with_stack};
use stratego_core::Literal;

use super::casts::Site;
use super::checker::{Checker, Constructor, Expected};
use super::constructors::{Applied, erased};
use super::convert::{described, with_declaration};
use super::variables::State;
use crate::codes;
use crate::interface::{LIST, TUPLE, Type};
use crate::resolve::tree::{Head, Match, Pattern, PatternKind, Variable};

/// The parts `<s>` of a pattern, from left to right, each with the type at its position.
type Projections<'t> = Vec<(&'t Pattern, Type)>;

impl Checker<'_> {
    pub fn matched(&mut self, matched: &Match, subject: &Expected) -> Type {
        let left = self.whole_pattern(&matched.pattern, subject);
        matched.conditions.iter().for_each(|condition| _ = self.strategy(condition, &left));
        left
    }

    /// The projections run once all has matched, from right to left.
    pub fn whole_pattern(&mut self, pattern: &Pattern, subject: &Expected) -> Type {
        let mut projections = Vec::new();
        let mut left = self.pattern(pattern, subject, &mut projections);
        if let [(first, _), (second, _), ..] = projections[..] {
            self.report(
                Diagnostic::warning(&codes::SEVERAL_PROJECTIONS, "this pattern has several projections")
                    .label(second.span, "the result of this one is dropped")
                    .label(first.span, "this one gives the result")
                    .help("bind the subterm to a variable instead"),
            );
        }
        for (projection, subterm) in projections.into_iter().rev() {
            if let PatternKind::Projection(strategy) | PatternKind::After(strategy, _) = &projection.kind {
                left = self.strategy(strategy, &subterm);
            }
            if let PatternKind::After(_, Some(then)) = &projection.kind {
                left = with_stack(|| self.whole_pattern(then, &Expected::new(left, None)));
            }
        }
        left
    }

    /// `subject` has the type that the term is known to have, and the declaration that says so.
    fn pattern<'t>(&mut self, pattern: &'t Pattern, subject: &Expected, projections: &mut Projections<'t>) -> Type {
        let subject = &subject.part(&self.refined(&subject.wanted));
        let known = &subject.wanted;
        let dynamic_list = Expected::new(Type::list(Type::Dynamic), None);
        with_stack(|| match &pattern.kind {
            PatternKind::Wildcard => known.clone(),
            PatternKind::Variable(variable) => self.bind(*variable, known, pattern),
            PatternKind::As(variable, inner) => {
                let left = self.pattern(inner, subject, projections);
                self.bind(*variable, &left, pattern)
            }
            PatternKind::Literal(value) => self.literal_pattern(literal_type(value), subject, pattern.span),
            PatternKind::Application(head, children) => match self.applied(head, children.len()) {
                Applied::Tuple => self.tuple_pattern(pattern, children, subject, projections),
                Applied::String => self.literal_pattern(Type::String, subject, pattern.span),
                Applied::Constructor(all) => {
                    self.constructor_pattern(pattern, head, &all, children, subject, projections)
                }
            },
            PatternKind::List(elements, tail) => {
                self.list_pattern(pattern, elements, tail.as_deref().as_slice(), subject, projections)
            }
            PatternKind::Concat(segments) => {
                self.list_pattern(pattern, &[], &Vec::from_iter(segments), subject, projections)
            }
            PatternKind::Annotated(inner, annotations) => {
                let left = self.pattern(inner, subject, projections);
                let is_listed = matches!(annotations.kind, PatternKind::List(..));
                let list = if is_listed { dynamic_list } else { dynamic_list.part(&dynamic_list.wanted.as_hint()) };
                self.pattern(annotations, &list, projections);
                left
            }
            PatternKind::Generic(head, children) => {
                self.pattern(head, &Expected::ANY, projections);
                self.pattern(children, &dynamic_list, projections);
                known.clone()
            }
            PatternKind::Projection(_) | PatternKind::After(..) => {
                projections.push((pattern, known.clone()));
                known.clone()
            }
            PatternKind::Ascribed(inner, ascription) => {
                let ascribed = Expected::new(ascription.ascribed.clone(), Some(ascription.span));
                let converted = self.try_convert(known, &ascribed, Site::Matched(pattern), inner.span);
                self.pattern(inner, &converted.map_or(ascribed.part(&Type::Empty), |_| ascribed), projections)
            }
        })
    }

    fn bind(&mut self, variable: Variable, found: &Type, pattern: &Pattern) -> Type {
        let now = match self.current.variables.get(variable.id).clone() {
            State::Bound(Type::Hint(hint)) => {
                self.check_hint(found, &Expected::new(Type::clone(&hint), None), variable.span);
                found.clone()
            }
            // A context variable has its value, so what matches it has its type.
            State::Bound(earlier) if found.is_dynamic() && self.current.captured.contains(&variable.id) => earlier,
            State::Bound(earlier) if earlier != Type::Empty => {
                let earlier = Expected::new(self.refined(&earlier), None);
                self.try_convert(found, &earlier, Site::Matched(pattern), variable.span).unwrap_or(earlier.wanted)
            }
            _ => found.clone(),
        };
        self.give(variable, now);
        found.clone()
    }

    pub fn give(&mut self, variable: Variable, now: Type) {
        self.findings.variables.push((variable.span, now.clone()));
        self.current.variables.set(variable.id, State::Bound(now));
    }

    fn literal_pattern(&mut self, literal: Type, subject: &Expected, span: Span) -> Type {
        match subject.wanted {
            Type::Preserved(preserved) => self.current.variables.fix(preserved, literal.clone()),
            Type::Empty => {}
            _ if self.subtyping.fits(&literal, &subject.wanted) => {}
            _ => return self.never_matches(&format!("`{literal}`"), subject, span),
        }
        literal
    }

    fn never_matches(&mut self, pattern: &str, subject: &Expected, span: Span) -> Type {
        let title = format!("expected {}, found {pattern}", described(&subject.wanted));
        let error = Diagnostic::error(&codes::TYPE_MISMATCH, title).label(span, format!("this matches only {pattern}"));
        self.report(with_declaration(error, subject.by));
        Type::Empty
    }

    /// The types of the parts of a list or a tuple that is matched against `known`. `None` if it cannot be one.
    pub fn parts_within(&self, known: &Type, sort: (&stratego_core::Name, usize)) -> Option<Vec<Type>> {
        match known {
            Type::Empty => Some(vec![Type::Empty; sort.1]),
            _ if known.is_dynamic() || matches!(known, Type::Preserved(_)) => Some(vec![Type::Dynamic; sort.1]),
            _ => Some(self.subtyping.narrowed_to(known, sort)?.parts().to_vec()),
        }
    }

    fn tuple_pattern<'t>(
        &mut self,
        pattern: &Pattern,
        children: &'t [Pattern],
        subject: &Expected,
        projections: &mut Projections<'t>,
    ) -> Type {
        let parts = self.parts_within(&subject.wanted, (&TUPLE, children.len()));
        let left = match &parts {
            Some(parts) => self.left_of_preserved(&subject.wanted, Type::tuple(parts.iter().cloned())),
            None => self.never_matches(&format!("a tuple of {}", children.len()), subject, pattern.span),
        };
        self.children(children, &parts.unwrap_or_default(), subject.by, projections);
        left
    }

    /// Each of `rests` matches a part of the list.
    fn list_pattern<'t>(
        &mut self,
        pattern: &Pattern,
        elements: &'t [Pattern],
        rests: &[&'t Pattern],
        subject: &Expected,
        projections: &mut Projections<'t>,
    ) -> Type {
        let declared = self.parts_within(&subject.wanted, (&LIST, 1)).and_then(|mut parts| parts.pop());
        let element = declared.clone().unwrap_or_else(|| self.never_matches("a list", subject, pattern.span));
        let (one, several) = (subject.part(&element), subject.part(&Type::list(element.clone())));
        let mut left: Vec<Type> = elements.iter().map(|it| Type::list(self.pattern(it, &one, projections))).collect();
        left.extend(rests.iter().map(|rest| self.pattern(rest, &several, projections)));
        let joined = left.iter().try_fold(Type::list(Type::Empty), |joined, part| self.subtyping.join(&joined, part));
        declared.map_or(Type::Empty, |_| self.left_of_preserved(&subject.wanted, joined.unwrap_or(several.wanted)))
    }

    fn constructor_pattern<'t>(
        &mut self,
        pattern: &Pattern,
        head: &Head,
        declarations: &[Constructor],
        children: &'t [Pattern],
        subject: &Expected,
        projections: &mut Projections<'t>,
    ) -> Type {
        let unknown = |left: Type| (vec![Type::Dynamic; children.len()], None, left);
        let (types, by, left) = match (&subject.wanted, declarations) {
            (Type::Empty, _) => (Vec::new(), None, Type::Empty),
            (_, []) if self.current.has_errors => (Vec::new(), None, Type::Empty),
            (Type::IllFormed(name, built), _) if *name == head.name.text && built.len() == children.len() => {
                (built.to_vec(), None, subject.wanted.clone())
            }
            (&Type::Preserved(preserved), [Constructor { declared, at }]) if is_one_sort(&declared.result) => {
                self.fix(preserved, &declared.result, (!children.is_empty()).then_some(Site::Matched(pattern)));
                (declared.children.clone(), *at, declared.result.clone())
            }
            (Type::Preserved(_), _) => unknown(subject.wanted.clone()),
            (known, [Constructor { declared, at }]) if known.is_dynamic() || matches!(known, Type::IllFormed(..)) => {
                let hint = |declared| erased(declared).as_hint();
                (declared.children.iter().map(hint).collect(), *at, hint(&declared.result))
            }
            (known, _) if known.is_dynamic() || declarations.is_empty() => unknown(Type::Dynamic),
            (known, _) => match <[Constructor; 1]>::try_from(self.fitting(declarations, known)) {
                Ok([only]) if only.declared.result.is_dynamic() => (only.declared.children, only.at, known.clone()),
                Ok([only]) => (only.declared.children, only.at, only.declared.result),
                Err(several) if !several.is_empty() => unknown(Type::Dynamic),
                Err(_) => {
                    self.wrong_sort(head, declarations, subject, head.name.span);
                    (Vec::new(), None, Type::Empty)
                }
            },
        };
        self.children(children, &types, by, projections);
        left
    }

    /// Those beyond `types` get the empty type.
    fn children<'t>(
        &mut self,
        children: &'t [Pattern],
        types: &[Type],
        by: Option<Span>,
        projections: &mut Projections<'t>,
    ) {
        for (index, child) in children.iter().enumerate() {
            self.pattern(child, &Expected::new(types.get(index).cloned().unwrap_or(Type::Empty), by), projections);
        }
    }
}

/// Whether a constructor with this result tells the whole type of a term.
pub(super) fn is_one_sort(result: &Type) -> bool {
    result.is_wholly_static() && !result.has_variables()
}

pub(super) fn literal_type(literal: &Literal) -> Type {
    match literal {
        Literal::Int(_) => Type::Int,
        Literal::Real(_) => Type::Real,
        Literal::String(_) => Type::String,
    }
}
