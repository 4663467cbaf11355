//! Converting the type that was found to the one that is expected, and the messages for when that cannot be done.

use stratego_base::{Diagnostic, Span};

use super::casts::{Check, Site};
use super::checker::{Checker, Expected};
use super::subtyping::Conversion;
use crate::codes;
use crate::interface::Type;

impl Checker<'_> {
    /// Gives the type afterwards, or `None` after an error.
    pub fn try_convert(&mut self, found: &Type, expected: &Expected, site: Site, span: Span) -> Option<Type> {
        match self.subtyping.conversion(found, &expected.wanted) {
            Conversion::Nothing => return Some(found.clone()),
            Conversion::Cast => {}
            Conversion::DoubtfulCast => self.report(likely_mismatch(found, expected, span)),
            Conversion::Untestable | Conversion::Impossible => {
                self.mismatch(found, expected, site, span);
                return None;
            }
        }
        self.cast(&expected.wanted, site, span);
        Some(expected.wanted.clone())
    }

    /// What was wrong gets the empty type, so that nothing that follows from it is reported.
    pub fn convert(&mut self, found: &Type, expected: &Expected, site: Site, span: Span) -> Type {
        self.try_convert(found, expected, site, span).unwrap_or(Type::Empty)
    }

    /// For a strategy that only looks at its subject, and so fails rather than needs a cast.
    pub fn convert_without_cast(&mut self, found: &Type, wanted: Type, site: Site, span: Span) -> bool {
        let is_possible = self.subtyping.conversion(found, &wanted) != Conversion::Impossible;
        if !is_possible {
            self.mismatch(found, &Expected::new(wanted, None), site, span);
        }
        is_possible
    }

    pub fn cast(&mut self, to: &Type, site: Site, span: Span) {
        let to = to.testable();
        if to != Type::Dynamic {
            self.note_cast(format!("{} is cast to `{to}`", subject_of(site)), span);
            self.findings.casts.push((site, Check::Cast(to, span)));
        }
    }

    pub fn note_cast(&mut self, title: String, span: Span) {
        let label = if self.is_strict { "tested when it runs" } else { "`--types strict` would test it when it runs" };
        self.report(Diagnostic::warning(&codes::CAST_INSERTED, title).label(span, label).opt_in());
    }

    /// Warns if a term goes where the signature, which is not enforced there, says that it does not belong.
    pub fn check_hint(&mut self, found: &Type, hint: &Expected, span: Span) {
        let is_wrong = match found {
            Type::Hint(presumed) => self.subtyping.contradicts(presumed, &hint.wanted),
            // That has been reported.
            _ if found.contains(&|part| matches!(part, Type::IllFormed(..))) => false,
            _ => matches!(
                self.subtyping.conversion(found, &hint.wanted),
                Conversion::Impossible | Conversion::DoubtfulCast
            ),
        };
        if is_wrong {
            self.report(likely_mismatch(found, hint, span));
        }
    }

    fn mismatch(&mut self, found: &Type, expected: &Expected, site: Site, span: Span) {
        let (wanted, what) = (&expected.wanted, subject_of(site));
        let is_preserved = |it: &Type| it.contains(&|part| matches!(part, Type::Preserved(_)));
        let error = if is_preserved(wanted) {
            return self.not_preserving(found, span, expected.by);
        } else if is_preserved(found) {
            Diagnostic::error(&codes::NOT_PRESERVING, format!("expected `{wanted}`, found a term of any type"))
                .label(span, format!("{what} must have the type `{wanted}`"))
                .note("a `TP` strategy is applied to terms of every type")
                .help(format!("if this is a rule for `{wanted}` alone, declare it `TP`; or test the term first, with a match or `is`"))
        } else if self.subtyping.conversion(found, wanted) == Conversion::Untestable {
            Diagnostic::error(&codes::UNTESTABLE_TYPE, format!("cannot cast `{found}` to `{wanted}`"))
                .label(span, format!("{what} has the type `{found}`"))
                .note("what a type variable stands for is not known when the program runs")
                .help("declare the type of the strategy that gives this term")
        } else {
            let error =
                Diagnostic::error(&codes::TYPE_MISMATCH, format!("expected `{wanted}`, found {}", described(found)));
            let error = error.label(span, format!("{what} is {}", described(found)));
            Diagnostic { help: Vec::from_iter(self.way_out(found, wanted)), ..error }
        };
        self.report(with_declaration(error, expected.by));
    }

    pub fn way_out(&self, found: &Type, wanted: &Type) -> Option<String> {
        let is_old_name = |sort: &Type, primitive: &Type| {
            sort.head()
                .is_some_and(|(name, _)| name.to_lowercase() == primitive.to_string() && primitive.head().is_none())
        };
        if let Some((sort, primitive)) = [(found, wanted), (wanted, found)].into_iter().find(|(a, b)| is_old_name(a, b))
        {
            return Some(format!(
                "in Stratego 2, `{sort}` is a sort like any other; the primitive type is `{primitive}`"
            ));
        }
        (self.subtyping.fits(wanted, found) && !wanted.has_variables()).then(|| {
            format!("not every `{found}` is a `{wanted}`; narrow it with a match, `is({wanted})` or `cast({wanted})`")
        })
    }
}

/// Points at the declaration that set the expectation, if its text is at hand.
pub(super) fn with_declaration(diagnostic: Diagnostic, declaration: Option<Span>) -> Diagnostic {
    declaration.into_iter().fold(diagnostic, |diagnostic, at| diagnostic.label(at, "expected because of this"))
}

fn likely_mismatch(found: &Type, expected: &Expected, span: Span) -> Diagnostic {
    let shown = without_hints(found);
    let label = if shown == *found { "this is" } else { "by the signature, this is" };
    let title = format!("expected `{}`, found {}", expected.wanted, described(&shown));
    let warning =
        Diagnostic::warning(&codes::LIKELY_MISMATCH, title).label(span, format!("{label} {}", described(&shown)));
    with_declaration(warning, expected.by)
}

fn without_hints(found: &Type) -> Type {
    found.replace(&mut |part| matches!(part, Type::Hint(_)).then(|| part.presumed().clone()))
}

pub(super) fn described(found: &Type) -> String {
    match found {
        Type::IllFormed(..) => format!("an ill-formed `{found}`"),
        Type::Preserved(_) => "a term of any type".into(),
        _ => format!("`{found}`"),
    }
}

fn subject_of(site: Site) -> &'static str {
    match site {
        Site::Input(_) => "the subject here",
        Site::Output(_) => "the result of this",
        Site::Matched(_) => "the term matched here",
        Site::Built(_) | Site::Argument(_) | Site::RuleText(_) => "this term",
    }
}
