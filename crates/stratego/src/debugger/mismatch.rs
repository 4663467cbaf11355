//! Where a pattern and a term part. The machine only says that they do, so the match is made again here.
//!
//! For `Add(Int(i), Int(j))` and `Add(Int(1), Var("x"))` this gives
//!
//! ```text
//! expected `Int(j)` but found Var("x"), in child 2 of `Add`
//! ```

use stratego_core::{Constructor, Literal, Name, Pattern, Var};
use stratego_term::{Heap, Term, View, format_real, quote_string};

use super::code::shortened;
use super::value::{Variable, shown};

/// The steps from the subterm outwards that are named.
const MOST_STEPS: usize = 4;

struct Matcher<'a> {
    heap: &'a mut Heap,
    names: &'a [(Var, Name)],
    bound: Vec<(Var, Term)>,
}

struct Mismatch {
    problem: String,
    /// From the subterm outwards.
    path: Vec<String>,
}

/// `None` if no difference is found, as when it lies in a variable without a name.
pub fn describe(
    pattern: &Pattern,
    term: Term,
    names: &[(Var, Name)],
    values: &[Variable],
    heap: &mut Heap,
) -> Option<String> {
    let bound = names.iter().zip(values).filter_map(|((var, _), value)| match value {
        Variable::Bound(term) => Some((*var, *term)),
        Variable::Unbound | Variable::NotCaptured => None,
    });
    let Mismatch { problem, mut path } =
        Matcher { heap, names, bound: bound.collect() }.compare(pattern, term).err()?;
    if path.len() > MOST_STEPS {
        path.splice(MOST_STEPS - 1..path.len() - 1, ["...".into()]);
    }
    Some(path.iter().fold(problem, |text, step| format!("{text}, in {step}")))
}

/// Whether the outermost node of the term is one that the pattern allows.
pub fn root_matches(mut pattern: &Pattern, term: Term) -> bool {
    while let Pattern::As(_, inner) | Pattern::Annotated(inner, _) = pattern {
        pattern = inner;
    }
    match (pattern, term.view()) {
        (Pattern::Literal(Literal::Int(wanted)), View::Int(found)) => *wanted == found,
        (Pattern::Literal(Literal::Real(wanted)), View::Real(found)) => *wanted == found.to_bits(),
        (Pattern::Literal(Literal::String(wanted)), View::String(found)) => **wanted == *found,
        (Pattern::Appl(Constructor { name, quoted }, parts), View::Appl(symbol, children)) => {
            symbol.name() == &**name && symbol.is_quoted() == *quoted && children.len() == parts.len()
        }
        (Pattern::List(elements, tail), View::List(_)) => {
            if elements.is_empty() {
                tail.is_some() || term.is_nil()
            } else {
                !term.is_nil()
            }
        }
        (Pattern::Literal(_) | Pattern::Appl(..) | Pattern::List(..), _) => false,
        (Pattern::Wildcard | Pattern::Var(_) | Pattern::As(..) | Pattern::Annotated(..) | Pattern::Generic(..), _) => {
            true
        }
    }
}

impl Matcher<'_> {
    fn compare(&mut self, pattern: &Pattern, term: Term) -> Result<(), Mismatch> {
        stratego_base::with_stack(|| match pattern {
            Pattern::Wildcard => Ok(()),
            Pattern::Var(var) => self.bind(*var, term),
            Pattern::As(var, inner) => self.bind(*var, term).and_then(|()| self.compare(inner, term)),
            Pattern::Annotated(inner, annotations) => {
                let plain = self.heap.with_annotations(term, Term::nil());
                self.compare(inner, plain)?;
                self.inside(annotations, term.annotations(), || format!("the annotations of {}", shown(plain)))
            }
            Pattern::Generic(head, children) => self.compare_generic(head, children, term),
            Pattern::List(elements, tail) if term.is_list() => {
                let mut rest = term;
                for (index, element) in elements.iter().enumerate() {
                    let Some((head, others)) = rest.as_cons() else {
                        return Err(self.expected(pattern, term, ", which is too short"));
                    };
                    self.inside(element, head, || format!("element {} of the list", index + 1))?;
                    rest = others;
                }
                match tail {
                    Some(tail) => self.inside(tail, rest, || "the tail of the list".into()),
                    None if rest.is_nil() => Ok(()),
                    None => Err(self.expected(pattern, term, ", which is too long")),
                }
            }
            Pattern::Appl(constructor, parts) => match term.view() {
                View::Appl(_, children) if root_matches(pattern, term) => {
                    let parent = if constructor.name.is_empty() {
                        "the tuple".into()
                    } else {
                        format!("`{}`", constructor.name)
                    };
                    let mut pairs = parts.iter().zip(children).enumerate();
                    pairs.try_for_each(|(index, (part, &child))| {
                        self.inside(part, child, || format!("child {} of {parent}", index + 1))
                    })
                }
                View::Appl(symbol, children)
                    if symbol.name() == &*constructor.name && children.len() != parts.len() =>
                {
                    Err(self.expected(pattern, term, ", which has another number of children"))
                }
                _ => Err(self.expected(pattern, term, "")),
            },
            Pattern::Literal(_) if root_matches(pattern, term) => Ok(()),
            Pattern::Literal(_) | Pattern::List(..) => Err(self.expected(pattern, term, "")),
        })
    }

    /// The constructor is compared as text: a string made for it could change which names are fresh.
    fn compare_generic(&mut self, head: &Pattern, children: &Pattern, term: Term) -> Result<(), Mismatch> {
        let (name, list) = match term.view() {
            View::Appl(symbol, parts) => ((!symbol.is_quoted()).then(|| symbol.name()), self.heap.list(parts)),
            View::List(_) => (None, term),
            View::Int(_) | View::Real(_) | View::String(_) | View::Opaque => (None, Term::nil()),
        };
        let wanted = match head {
            Pattern::Literal(Literal::String(text)) => Some(text.to_string()),
            Pattern::Var(var) => self.value(*var).and_then(|value| value.as_str().map(String::from)),
            _ => None,
        };
        if let Some((wanted, _)) = wanted.zip(name).filter(|(wanted, name)| wanted != name) {
            let problem = format!("expected the constructor {} but found {}", quote_string(&wanted), shown(term));
            return Err(Mismatch { problem, path: Vec::new() });
        }
        self.inside(children, list, || format!("the children of {}", shown(term)))
    }

    fn inside(&mut self, pattern: &Pattern, term: Term, step: impl FnOnce() -> String) -> Result<(), Mismatch> {
        self.compare(pattern, term).map_err(|mut mismatch| {
            mismatch.path.push(step());
            mismatch
        })
    }

    fn value(&self, var: Var) -> Option<Term> {
        self.bound.iter().find(|&&(bound, _)| bound == var).map(|&(_, value)| value)
    }

    fn bind(&mut self, var: Var, term: Term) -> Result<(), Mismatch> {
        let Some(value) = self.value(var) else {
            self.bound.push((var, term));
            return Ok(());
        };
        if value == term {
            return Ok(());
        }
        let [plain_value, plain_term] = [value, term].map(|it| self.heap.with_annotations(it, Term::nil()));
        let remark = if plain_value == plain_term { ", which has other annotations" } else { "" };
        let problem = format!("`{}` is already {}, but found {}{remark}", self.name(var), shown(value), shown(term));
        Err(Mismatch { problem, path: Vec::new() })
    }

    fn expected(&self, pattern: &Pattern, term: Term, remark: &str) -> Mismatch {
        let problem = format!("expected `{}` but found {}{remark}", shortened(&self.written(pattern)), shown(term));
        Mismatch { problem, path: Vec::new() }
    }

    fn name(&self, var: Var) -> &str {
        self.names.iter().find(|(named, _)| *named == var).map_or("_", |(_, name)| name)
    }

    /// In abstract syntax and without overlays, as the term is shown.
    fn written(&self, pattern: &Pattern) -> String {
        let all = |parts: &[Pattern]| parts.iter().map(|part| self.written(part)).collect::<Vec<_>>().join(", ");
        stratego_base::with_stack(|| match pattern {
            Pattern::Wildcard => "_".into(),
            Pattern::Var(var) => self.name(*var).into(),
            Pattern::As(var, inner) => format!("{}@{}", self.name(*var), self.written(inner)),
            Pattern::Literal(Literal::Int(value)) => value.to_string(),
            Pattern::Literal(Literal::Real(bits)) => format_real(f64::from_bits(*bits)),
            Pattern::Literal(Literal::String(text)) => quote_string(text),
            Pattern::Appl(Constructor { name, quoted: true }, parts) => {
                format!("{}({})", quote_string(name), all(parts))
            }
            Pattern::Appl(Constructor { name, quoted: false }, parts) => format!("{name}({})", all(parts)),
            Pattern::List(elements, None) => format!("[{}]", all(elements)),
            Pattern::List(elements, Some(tail)) => format!("[{} | {}]", all(elements), self.written(tail)),
            Pattern::Annotated(inner, list) => match &**list {
                Pattern::List(annotations, None) => format!("{}{{{}}}", self.written(inner), all(annotations)),
                list => format!("{}{{^{}}}", self.written(inner), self.written(list)),
            },
            Pattern::Generic(head, children) => format!("{}#({})", self.written(head), self.written(children)),
        })
    }
}
