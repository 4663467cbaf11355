//! What a quoted term means: a pattern, or a congruence.

use stratego_base::{Diagnostic, Span, with_stack};
use stratego_sdf::codes;
use stratego_syntax::NESTING_LIMIT;
use stratego_syntax::tree::{Arguments, ConstructorName, Literal, Name, Strategy, StrategyKind, Term, TermKind};
use stratego_term::Term as Value;

use super::constructors::Escape;
use super::located::LocatedTerm;
use super::object::Object;

/// Reads the Stratego text of an escape, and has the translator deal with any quotations in it.
pub(super) trait HostParser {
    fn term(&self, value: Value, span: Span, translator: &mut Translator) -> Term;
    fn strategy(&self, value: Value, span: Span, translator: &mut Translator) -> Strategy;
}

/// Translates the quotations of one module.
pub(super) struct Translator<'a> {
    module: &'a LocatedTerm<'a>,
    host: &'a dyn HostParser,
    /// How many nodes of quoted terms are around the current one, those of outer quotations included.
    depth: usize,
    pub meta_variables: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Translator<'a> {
    pub fn new(module: &'a LocatedTerm<'a>, host: &'a dyn HostParser) -> Translator<'a> {
        Translator { module, host, depth: 0, meta_variables: Vec::new(), diagnostics: Vec::new() }
    }

    pub fn refuse(&mut self, span: Span, title: &str) {
        self.diagnostics.push(Diagnostic::error(&codes::BAD_QUOTATION, title).label(span, "here"));
    }

    pub fn report_ambiguity(&mut self, span: Span) {
        self.diagnostics.push(self.module.ambiguity(span));
    }

    /// `around` stands in for the place of a value that has none.
    pub fn pattern(&mut self, value: Value, around: Span) -> Term {
        self.visit(value, around, |this, object, annotations, span| {
            let plain = Term::new(this.plain_pattern(object, span), span);
            match &annotations[..] {
                [] => plain,
                _ => Term::new(TermKind::Annotated(Box::new(plain), this.patterns(&annotations, span)), span),
            }
        })
    }

    pub fn congruence(&mut self, value: Value, around: Span) -> Strategy {
        self.visit(value, around, |this, object, annotations, span| {
            let plain = Strategy::new(this.plain_congruence(object, span), span);
            if annotations.is_empty() {
                return plain;
            }
            let annotations =
                Strategy::new(StrategyKind::ListCongruence(this.congruences(&annotations, span), None), span);
            Strategy::new(StrategyKind::AnnotationCongruence(Box::new(plain), Box::new(annotations)), span)
        })
    }

    fn plain_pattern(&mut self, object: Object, span: Span) -> TermKind {
        match object {
            Object::Literal(literal) => TermKind::Literal(literal),
            Object::Application(tuple, children) if tuple.is_tuple() => TermKind::Tuple(self.patterns(&children, span)),
            // In Stratego's own notation these two would be lists, whatever the grammar means by them.
            Object::Application(constructor, children) if self.module.is_named_like_a_list(constructor, &children) => {
                let name = TermKind::Literal(Literal::String(constructor.name().into()));
                let [name, children] = [name, TermKind::List(self.patterns(&children, span), None)];
                TermKind::Generic(Box::new(Term::new(name, span)), Box::new(Term::new(children, span)))
            }
            Object::Application(constructor, children) => {
                let name =
                    ConstructorName { name: Name::new(constructor.name(), span), quoted: constructor.is_quoted() };
                TermKind::Appl(name, self.patterns(&children, span))
            }
            Object::List(elements, segments) => self.list_pattern(&elements, &segments, span),
            Object::Variable(name) => TermKind::Var(name),
            Object::Escape(Escape::Term, term) => self.host_term(term, span).into_kind(),
            Object::Escape(Escape::Strategy, strategy) => {
                TermKind::Apply(Box::new(self.host_strategy(strategy, span)), None)
            }
            Object::Annotated(plain, annotations) => {
                let annotations = annotations.to_vec().unwrap_or_else(|| vec![annotations]);
                let plain = Box::new(self.pattern(plain, span));
                TermKind::Annotated(plain, annotations.into_iter().map(|term| self.host_term(term, span)).collect())
            }
            Object::Ambiguity | Object::Invalid => TermKind::Error,
        }
    }

    /// A list variable or escape is the tail if it comes last, and otherwise makes the list a concatenation.
    fn list_pattern(&mut self, front: &[Value], segments: &[Value], span: Span) -> TermKind {
        let front = self.patterns(front, span);
        match segments {
            [] => return TermKind::List(front, None),
            &[tail] if front.is_empty() => return self.pattern(tail, span).into_kind(),
            &[tail] => return TermKind::List(front, Some(Box::new(self.pattern(tail, span)))),
            _ => {}
        }
        let lists = segments.chunk_by(|one, other| one.is_list() && other.is_list()).map(|run| match run {
            &[spliced] if !spliced.is_list() => self.pattern(spliced, span),
            lists => {
                let elements: Vec<Value> = lists.iter().filter_map(|list| list.elements()).flatten().collect();
                Term::new(TermKind::List(self.patterns(&elements, span), None), span)
            }
        });
        let rest = TermKind::Concat(lists.collect());
        if front.is_empty() { rest } else { TermKind::List(front, Some(Box::new(Term::new(rest, span)))) }
    }

    fn plain_congruence(&mut self, object: Object, span: Span) -> StrategyKind {
        match object {
            Object::Literal(literal) => StrategyKind::Literal(literal),
            Object::Application(constructor, children) => {
                let (name, strategies) = (Name::new(constructor.name(), span), self.congruences(&children, span));
                match (constructor.is_tuple(), constructor.is_quoted()) {
                    (true, _) => StrategyKind::TupleCongruence(strategies),
                    (_, true) => StrategyKind::QuotedCongruence(name, strategies),
                    _ => StrategyKind::Call(name, Some(Arguments { strategies, terms: Vec::new() })),
                }
            }
            Object::List(_, segments) if segments.len() > 1 => {
                let place = self.module.span(segments[0]).unwrap_or(span);
                self.refuse(place, "in a congruence, a part of a list must come last");
                StrategyKind::Error
            }
            Object::List(elements, tail) => {
                let elements = self.congruences(&elements, span);
                StrategyKind::ListCongruence(elements, tail.first().map(|&tail| Box::new(self.congruence(tail, span))))
            }
            Object::Escape(Escape::Strategy, strategy) => self.host_strategy(strategy, span).into_kind(),
            Object::Annotated(plain, annotations) => {
                let plain = Box::new(self.congruence(plain, span));
                let annotations = Strategy::new(StrategyKind::Match(self.host_term(annotations, span)), span);
                StrategyKind::AnnotationCongruence(plain, Box::new(annotations))
            }
            Object::Variable(_) | Object::Escape(Escape::Term, _) => {
                StrategyKind::Match(Term::new(self.plain_pattern(object, span), span))
            }
            Object::Ambiguity | Object::Invalid => StrategyKind::Error,
        }
    }

    fn patterns(&mut self, values: &[Value], span: Span) -> Vec<Term> {
        values.iter().map(|&value| self.pattern(value, span)).collect()
    }

    fn congruences(&mut self, values: &[Value], span: Span) -> Vec<Strategy> {
        values.iter().map(|&value| self.congruence(value, span)).collect()
    }

    fn host_term(&mut self, value: Value, around: Span) -> Term {
        let kind = match (self.module.span(value), value.elements()) {
            (Some(span), _) => return self.host.term(value, span, self),
            (None, Some(terms)) => TermKind::List(terms.map(|term| self.host_term(term, around)).collect(), None),
            (None, None) => {
                self.refuse(around, "this escape holds no Stratego term");
                TermKind::Error
            }
        };
        Term::new(kind, around)
    }

    fn host_strategy(&mut self, value: Value, around: Span) -> Strategy {
        let Some(span) = self.module.span(value) else {
            self.refuse(around, "this escape holds no strategy");
            return Strategy::new(StrategyKind::Error, around);
        };
        self.host.strategy(value, span, self)
    }

    /// Calls `translate` with the node, the annotations that `ast` patterns gave it, and its place.
    fn visit<T>(
        &mut self,
        mut value: Value,
        mut span: Span,
        translate: impl FnOnce(&mut Self, Object, Vec<Value>, Span) -> T,
    ) -> T {
        let (mut annotations, is_phrase) = (Vec::new(), self.module.span(value).is_some());
        loop {
            annotations.extend(value.annotations().elements().into_iter().flatten());
            let (inner, Some(place)) = self.module.split(value) else { break };
            (value, span) = (inner, place);
        }
        let object = if self.depth < NESTING_LIMIT {
            Object::of(value, span, is_phrase, self.module)
        } else {
            let title = format!("this quotation is nested more than {NESTING_LIMIT} levels deep");
            self.diagnostics.push(Diagnostic::error(&codes::GRAMMAR_LIMIT, title).label(span, "here"));
            Object::Invalid
        };
        match object {
            Object::Variable(_) => self.meta_variables.push(span),
            Object::Ambiguity => self.report_ambiguity(span),
            _ => {}
        }
        self.depth += 1;
        let translated = with_stack(|| translate(self, object, annotations, span));
        self.depth -= 1;
        translated
    }
}
