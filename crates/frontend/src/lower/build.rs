//! Builds.

use stratego_base::Span;
use stratego_core::{Build, Literal, Pattern, Strategy};

use super::lowering::Lowering;
use super::overlay::{MISSING, application_of, constructor_of};
use crate::resolve::tree::{self as resolved, BuildKind, Element, Head, QuotationPart};
use crate::types::Site;
use crate::unlinked::{Application, Steps, keeping_subject, sequence, string, tuple};

impl Lowering<'_> {
    /// `!term`
    pub fn building(&mut self, term: &resolved::Build) -> Strategy {
        let mut steps = Steps::default();
        self.build_into(term, &mut steps);
        steps.finish()
    }

    /// Adds the steps that make the term the subject. In `<s> t`, `s` is the last of them, and so may be a tail call.
    pub fn build_into(&mut self, term: &resolved::Build, steps: &mut Steps) {
        if let BuildKind::Wrap(strategy, argument) = &term.kind {
            if let Some(argument) = argument {
                self.nested(term.span, 1, |this| this.build_into(argument, steps));
            }
            steps.push(self.strategy(strategy));
            self.checks(Site::Built(term), term.span).into_iter().for_each(|checks| steps.push(checks));
        } else {
            let build = self.build(term, steps);
            steps.push(Strategy::Build(build, self.position(term.span)));
        }
    }

    /// Adds the term's wraps to `steps`, which keep the subject.
    pub fn build(&mut self, term: &resolved::Build, steps: &mut Steps) -> Build {
        let built = self.nested(term.span, 1, |this| this.build_kind(term, steps)).unwrap_or(MISSING);
        // A wrap has been cast already, as the last of its steps.
        let is_wrap = matches!(term.kind, BuildKind::Wrap(..));
        let Some(checks) = (!is_wrap).then(|| self.checks(Site::Built(term), term.span)).flatten() else {
            return built;
        };
        let checked = sequence([Strategy::Build(built, self.position(term.span)), checks]);
        self.result_of(checked, term.span, steps)
    }

    fn build_kind(&mut self, term: &resolved::Build, steps: &mut Steps) -> Build {
        let mut boxed = |this: &mut Self, part| Box::new(this.build(part, steps));
        match &term.kind {
            BuildKind::Variable(variable) => Build::Var(self.var(variable.id)),
            BuildKind::Literal(value) => Build::Literal(value.clone()),
            BuildKind::Application(head, children) => self.applied_build(head, children, term.span, steps),
            BuildKind::List(elements, tail) => self.list_build(elements, tail.as_deref(), term.span, steps),
            BuildKind::Annotated(inner, list) => Build::Annotated(boxed(self, inner), boxed(self, list)),
            BuildKind::Generic(head, children) => Build::Generic(boxed(self, head), boxed(self, children)),
            BuildKind::Wrap(..) => {
                let wrap = self.building(term);
                self.result_of(wrap, term.span, steps)
            }
            BuildKind::Quotation(parts) => self.quotation(parts, term.span, steps),
            BuildKind::Ascribed(inner, _) => self.build(inner, steps),
            BuildKind::Missing => MISSING,
        }
    }

    /// Runs a strategy on the subject before the build, and gives the variable that holds its result.
    fn result_of(&mut self, strategy: Strategy, span: Span, steps: &mut Steps) -> Build {
        let result = self.temporary();
        let store = Strategy::Match(Pattern::Var(result), self.position(span));
        steps.temporaries.push(result);
        steps.push(if matches!(strategy, Strategy::Id) { store } else { keeping_subject([strategy, store]) });
        Build::Var(result)
    }

    fn applied_build(&mut self, head: &Head, children: &[resolved::Build], span: Span, steps: &mut Steps) -> Build {
        if let Some(overlay) = head.overlay {
            return self.overlay_build(overlay, span, &mut |this, index| this.build(&children[index], steps));
        }
        let constructor = constructor_of(head);
        let mut children: Vec<Build> = children.iter().map(|child| self.build(child, steps)).collect();
        let application = application_of(head, children.len());
        let mut pop = || children.pop().map(Box::new);
        match application {
            Application::String => Build::Literal(Literal::String(constructor.name)),
            Application::List => {
                let tail = pop();
                Build::List(children, tail)
            }
            Application::Conc => pop().zip(pop()).map_or(MISSING, |(second, first)| Build::Concat(first, second)),
            Application::Plain => Build::Appl(constructor, children),
        }
    }

    /// `[a, xs*, b]` is `[a | Conc(xs*, [b])]`.
    fn list_build(
        &mut self,
        elements: &[Element],
        tail: Option<&resolved::Build>,
        span: Span,
        steps: &mut Steps,
    ) -> Build {
        let splices: Vec<usize> =
            (0..elements.len()).filter(|&it| matches!(elements[it], Element::Spliced(_))).collect();
        let lowered = self.nested(span, splices.len(), |this| {
            let mut parts: Vec<Build> = elements.iter().map(|element| this.build(element.term(), steps)).collect();
            let mut rest = tail.map(|tail| this.build(tail, steps));
            for index in splices.into_iter().rev() {
                let after = list(parts.split_off(index + 1), rest);
                rest = parts.pop().map(|spliced| Build::Concat(Box::new(spliced), Box::new(after)));
            }
            list(parts, rest)
        });
        lowered.unwrap_or(MISSING)
    }

    /// `$[text [t] text]`
    fn quotation(&mut self, parts: &[QuotationPart], span: Span, steps: &mut Steps) -> Build {
        if let [QuotationPart::Text(text)] = parts {
            return string(text);
        }
        let parts = parts.iter().map(|part| match part {
            QuotationPart::Text(text) => string(text),
            QuotationPart::Escape(term, indentation) => {
                Build::Appl(tuple(), vec![self.build(term, steps), string(indentation)])
            }
        });
        let parts = Strategy::Build(Build::List(parts.collect(), None), self.position(span));
        let join = self.standard("string-quotation", Vec::new(), Vec::new(), span);
        self.result_of(sequence([parts, join]), span, steps)
    }
}

fn list(elements: Vec<Build>, tail: Option<Build>) -> Build {
    match tail {
        Some(tail) if elements.is_empty() => tail,
        tail => Build::List(elements, tail.map(Box::new)),
    }
}
