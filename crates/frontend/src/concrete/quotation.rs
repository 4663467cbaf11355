//! What a quoted term means: a pattern, or a congruence.

use stratego_base::{Diagnostic, Span, with_stack};
use stratego_sdf::codes;
use stratego_syntax::NESTING_LIMIT;
use stratego_syntax::tree::{Arguments, ConstructorName, Literal, Name, Strategy, StrategyKind, Term, TermKind};
use stratego_term::{Symbol, Term as Value, View};

use super::host::Translator;

/// One node of an object term.
enum Object {
    Literal(Literal),
    Application(Symbol, Vec<Value>),
    /// The elements that are known, and what stands for the rest.
    List(Vec<Value>, Vec<Value>),
    Variable(Name),
    HostTerm(Value),
    HostStrategy(Value),
    /// By `WithAnno`, with Stratego terms as annotations.
    Annotated(Value, Value),
    /// It has been reported.
    Invalid,
}

impl Translator<'_> {
    /// `around` stands in for the place of a value that has none.
    pub fn pattern(&mut self, value: Value, around: Span) -> Term {
        self.deeper(value, around, |this, object, annotations, span| {
            let plain = Term::new(this.plain_pattern(object, span), span);
            match &annotations[..] {
                [] => plain,
                _ => Term::new(TermKind::Annotated(Box::new(plain), this.patterns(&annotations, span)), span),
            }
        })
    }

    pub fn congruence(&mut self, value: Value, around: Span) -> Strategy {
        self.deeper(value, around, |this, object, annotations, span| {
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
            Object::Application(constructor, children) => {
                let name =
                    ConstructorName { name: Name::new(constructor.name(), span), quoted: constructor.is_quoted() };
                TermKind::Appl(name, self.patterns(&children, span))
            }
            Object::List(elements, segments) => self.list_pattern(&elements, &segments, span),
            Object::Variable(name) => TermKind::Var(name),
            Object::HostTerm(term) => self.host_term(term, span).into_kind(),
            Object::HostStrategy(strategy) => TermKind::Apply(Box::new(self.host_strategy(strategy, span)), None),
            Object::Annotated(plain, annotations) => {
                let annotations = annotations.to_vec().unwrap_or_else(|| vec![annotations]);
                let plain = Box::new(self.pattern(plain, span));
                TermKind::Annotated(plain, annotations.into_iter().map(|term| self.host_term(term, span)).collect())
            }
            Object::Invalid => TermKind::Error,
        }
    }

    /// Known elements are consed on. Another segment is the tail if it is last, and is otherwise joined by `Conc`.
    fn list_pattern(&mut self, front: &[Value], segments: &[Value], span: Span) -> TermKind {
        let front = self.patterns(front, span);
        let mut rest: Option<Term> = None;
        let runs: Vec<&[Value]> = segments.chunk_by(|one, other| one.is_list() && other.is_list()).collect();
        for run in runs.into_iter().rev() {
            let kind = if run[0].is_list() {
                let elements: Vec<Value> = run.iter().filter_map(|list| list.elements()).flatten().collect();
                TermKind::List(self.patterns(&elements, span), rest.map(Box::new))
            } else if let Some(rest) = rest {
                let join = ConstructorName { name: Name::new("Conc", span), quoted: false };
                TermKind::Appl(join, vec![self.pattern(run[0], span), rest])
            } else {
                self.pattern(run[0], span).into_kind()
            };
            rest = Some(Term::new(kind, span));
        }
        match rest {
            Some(rest) if front.is_empty() => rest.into_kind(),
            rest => TermKind::List(front, rest.map(Box::new)),
        }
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
                let place = self.open(segments[0]).1.unwrap_or(span);
                self.refuse(place, "in a congruence, a part of a list must come last", StrategyKind::Error)
            }
            Object::List(elements, tail) => {
                let elements = self.congruences(&elements, span);
                StrategyKind::ListCongruence(elements, tail.first().map(|&tail| Box::new(self.congruence(tail, span))))
            }
            Object::HostStrategy(strategy) => self.host_strategy(strategy, span).into_kind(),
            Object::Annotated(plain, annotations) => {
                let plain = Box::new(self.congruence(plain, span));
                let annotations = Strategy::new(StrategyKind::Match(self.host_term(annotations, span)), span);
                StrategyKind::AnnotationCongruence(plain, Box::new(annotations))
            }
            Object::Variable(_) | Object::HostTerm(_) => {
                StrategyKind::Match(Term::new(self.plain_pattern(object, span), span))
            }
            Object::Invalid => StrategyKind::Error,
        }
    }

    fn patterns(&mut self, values: &[Value], span: Span) -> Vec<Term> {
        values.iter().map(|&value| self.pattern(value, span)).collect()
    }

    fn congruences(&mut self, values: &[Value], span: Span) -> Vec<Strategy> {
        values.iter().map(|&value| self.congruence(value, span)).collect()
    }

    /// Hands on the node, the annotations that `ast` patterns gave it, and its place.
    fn deeper<T>(
        &mut self,
        mut value: Value,
        mut span: Span,
        translate: impl FnOnce(&mut Self, Object, Vec<Value>, Span) -> T,
    ) -> T {
        let mut annotations = Vec::new();
        loop {
            annotations.extend(value.annotations().elements().into_iter().flatten());
            let (inner, Some(place)) = self.open(value) else { break };
            (value, span) = (inner, place);
        }
        let object = if self.depth < NESTING_LIMIT {
            self.classify(value, span)
        } else {
            let title = format!("this quotation is nested more than {NESTING_LIMIT} levels deep");
            self.diagnostics.push(Diagnostic::error(&codes::GRAMMAR_LIMIT, title).label(span, "here"));
            Object::Invalid
        };
        self.depth += 1;
        let translated = with_stack(|| translate(self, object, annotations, span));
        self.depth -= 1;
        translated
    }

    fn classify(&mut self, value: Value, span: Span) -> Object {
        let (constructor, children) = match value.view() {
            View::Int(number) => return Object::Literal(Literal::Int(number)),
            View::Real(number) => return Object::Literal(Literal::Real(number)),
            View::String(text) => return Object::Literal(Literal::String(text.into())),
            View::List(elements) => return Object::List(elements.collect(), Vec::new()),
            View::Opaque => return Object::Invalid,
            View::Appl(constructor, children) => (constructor, children),
        };
        match (constructor.name(), children) {
            ("meta-var" | "meta-listvar", &[name]) if let Some(name) = self.open(name).0.as_str() => {
                self.meta_variables.push(span);
                Object::Variable(Name::new(name, span))
            }
            ("FromTerm" | "FromMetaExpr" | "FromMetaListExpr", &[term]) => Object::HostTerm(term),
            ("FromApp" | "FromStrategy", &[strategy]) => Object::HostStrategy(strategy),
            ("WithAnno", &[plain, annotations]) => Object::Annotated(plain, annotations),
            ("Conc", [_, _]) => self.segments(value),
            ("amb", [readings]) if readings.is_list() => {
                self.report_ambiguity(span);
                Object::Invalid
            }
            _ => Object::Application(constructor, children.into()),
        }
    }

    fn segments(&self, join: Value) -> Object {
        let (mut front, mut segments) = (Vec::new(), Vec::new());
        let mut waiting = vec![join];
        while let Some(value) = waiting.pop() {
            match (self.open(value).0.as_named("Conc"), value.elements()) {
                (Some([left, right]), _) => waiting.extend([right, left]),
                (None, Some(elements)) if segments.is_empty() => front.extend(elements),
                (None, _) if value.is_nil() => {}
                (None, _) => segments.push(value),
            }
        }
        Object::List(front, segments)
    }
}
