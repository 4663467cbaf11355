//! From a term to a box, by tables.

use fxhash::FxHashMap;
use stratego_term::{Heap, Symbol, Term, View};

use super::table::{PathId, Selector, Template};
use super::{BoxError, Tables, application, number, spliced};
use crate::fold::Fold;

impl Tables {
    pub fn to_box(&self, heap: &mut Heap, term: Term) -> Result<Term, BoxError> {
        let string = Symbol::new("S", false, 1);
        let mut boxer = Boxer { tables: self, heap, string, entries: FxHashMap::default(), done: FxHashMap::default() };
        let boxes = boxer.fold(Phrase { term, selector: None })?;
        Ok(match spliced(boxes)[..] {
            [only] => only,
            ref several => {
                let members = heap.list(several);
                heap.named("HV", &[Term::nil(), members])
            }
        })
    }
}

/// Gives each phrase a list of boxes. Lists nest until a box takes them in, so that none is copied twice.
struct Boxer<'a> {
    tables: &'a Tables,
    heap: &'a mut Heap,
    string: Symbol,
    entries: FxHashMap<Symbol, (Template, Option<PathId>)>,
    done: FxHashMap<(u64, Option<PathId>), Term>,
}

struct Phrase {
    term: Term,
    selector: Option<(Selector, PathId)>,
}

impl Phrase {
    fn key(&self) -> (u64, Option<PathId>) {
        (self.term.identity(), self.selector.map(|(_, path)| path))
    }
}

impl Fold for Boxer<'_> {
    type Node = Phrase;
    type Value = Term;
    type Error = BoxError;

    fn enter(&mut self, phrase: &Phrase, parts: &mut Vec<Phrase>) -> Result<Option<Term>, BoxError> {
        if let Some(&boxes) = self.done.get(&phrase.key()) {
            return Ok(Some(boxes));
        }
        let term = phrase.term;
        let path = phrase.selector.map(|(_, path)| path);
        match (phrase.selector.map(|(kind, _)| kind), term.view()) {
            (Some(Selector::Optional), _) => {
                let present = term.as_named("Some").map(|[content]| content).or(term.as_cons().map(|_| term));
                parts.extend(present.map(|content| self.part(path, 1, content)));
            }
            (Some(Selector::Alternative), _) => {
                let (index, members) = alternative(term).unwrap_or((1, Term::nil()));
                parts.extend(spliced_once(members).map(|member| {
                    Some(self.part(path, index, member))
                        .filter(|part| part.selector.is_some())
                        .unwrap_or_else(|| self.part(path, 1, member))
                }));
            }
            (_, View::List(elements)) => parts.extend(elements.map(|element| self.part(path, 1, element))),
            (_, View::Appl(symbol, arguments)) => {
                let path = if symbol.is_tuple() { path } else { self.entry(symbol, term)?.1 };
                parts.extend(arguments.iter().zip(1..).map(|(&argument, index)| self.part(path, index, argument)));
            }
            (_, View::String(_)) => {
                let text = self.heap.with_annotations(term, Term::nil());
                return Ok(Some(self.heap.appl(self.string, &[text])));
            }
            (_, View::Int(_) | View::Real(_)) => {
                let digits = self.heap.with_annotations(term, Term::nil()).to_string();
                let text = self.heap.string(&digits);
                return Ok(Some(self.heap.appl(self.string, &[text])));
            }
            (_, View::Opaque) => return Err(BoxError::new("a handle has no text", term)),
        }
        Ok(None)
    }

    fn leave(&mut self, phrase: Phrase, parts: &[Term]) -> Result<Term, BoxError> {
        let term = phrase.term;
        let selected = phrase.selector.and_then(|(kind, path)| Some((kind, self.tables.template(path)?)));
        let boxes = match (selected, term.as_appl()) {
            (Some((Selector::Optional, _)), _) if parts.is_empty() => Term::nil(),
            (Some((Selector::Optional | Selector::Sequence, template)), _) => self.fill(template.boxes, parts, term)?,
            (Some((Selector::List, template)), _) => {
                let all = self.heap.list(parts);
                self.fill(template.boxes, &[all], term)?
            }
            (Some((Selector::SeparatedList, template)), _) => self.separate(template, parts, term)?,
            (Some((Selector::Alternative, template)), _) => {
                let index = alternative(term).map_or(1, |(index, _)| index);
                let chosen = index.checked_sub(1).and_then(|index| spliced_once(template.boxes).nth(index));
                let missing = || BoxError::new(format!("the `alt` entry for this has no box {index}"), term);
                let content = self.heap.list(parts);
                self.fill(chosen.ok_or_else(missing)?, &vec![content; template.arguments.max(index)], term)?
            }
            (None, Some((symbol, _))) if !symbol.is_tuple() && phrase.selector.is_none() => {
                let (template, _) = self.entry(symbol, term)?;
                self.fill(template.boxes, parts, term)?
            }
            (None, _) => self.heap.list(parts),
        };
        self.done.insert(phrase.key(), boxes);
        Ok(boxes)
    }
}

impl Boxer<'_> {
    /// Constructors of one name share their selectors, so only one that suits the term counts.
    fn part(&self, path: Option<PathId>, index: usize, term: Term) -> Phrase {
        let suits = |kind| match kind {
            Selector::Optional => term.is_list() || matches!(application(&term), Some(("Some", [_]) | ("None", []))),
            Selector::Sequence => term.head().is_some_and(Symbol::is_tuple),
            Selector::List | Selector::SeparatedList => term.is_list(),
            Selector::Alternative => alternative(term).is_some(),
        };
        Phrase {
            term,
            selector: path.and_then(|path| self.tables.selectors(path, index).find(|&(kind, _)| suits(kind))),
        }
    }

    fn entry(&mut self, symbol: Symbol, term: Term) -> Result<(Template, Option<PathId>), BoxError> {
        if let Some(&entry) = self.entries.get(&symbol) {
            return Ok(entry);
        }
        let (name, arity) = (symbol.name(), symbol.arity());
        let entry = self.tables.constructor(name, arity).ok_or_else(|| {
            let others: Vec<_> = self.tables.arities(name).iter().map(usize::to_string).collect();
            let mut message = format!("the pretty-print table has no entry for `{name}`");
            if !others.is_empty() {
                message += &format!(" that uses {arity} arguments, only for {}", others.join(" or "));
            }
            BoxError::new(message, term)
        })?;
        self.entries.insert(symbol, entry);
        Ok(entry)
    }

    fn separate(&mut self, template: Template, parts: &[Term], list: Term) -> Result<Term, BoxError> {
        let separators_are_elements = template.strings != 1 && template.arguments > 1;
        let mut boxes = Vec::new();
        let mut rest = parts;
        while rest.len() > 1 {
            let (used, after) = rest.split_at(1 + usize::from(separators_are_elements));
            boxes.push(self.fill(template.boxes, used, list)?);
            rest = after;
        }
        boxes.extend(rest);
        Ok(self.heap.list(&boxes))
    }

    fn fill(&mut self, template: Term, arguments: &[Term], subject: Term) -> Result<Term, BoxError> {
        Filler { heap: self.heap, arguments, subject }.fold(template)
    }
}

/// The number and the list of children of `alt(n, [..])`.
fn alternative(term: Term) -> Option<(usize, Term)> {
    let [index, members] = term.as_named("alt")?;
    Some((number(index)?, members)).filter(|_| members.is_list())
}

fn spliced_once(list: Term) -> impl Iterator<Item = Term> {
    list.elements().into_iter().flatten()
}

/// Copies a template, with boxes in place of its `Arg`s and its literals unquoted.
struct Filler<'a> {
    heap: &'a mut Heap,
    arguments: &'a [Term],
    subject: Term,
}

impl Fold for Filler<'_> {
    type Node = Term;
    type Value = Term;
    type Error = BoxError;

    fn enter(&mut self, template: &Term, parts: &mut Vec<Term>) -> Result<Option<Term>, BoxError> {
        let select = |boxes: &[Term], index: Term, what: &str| {
            let found = number(index).and_then(|index| boxes.get(index.checked_sub(1)?).copied());
            found.ok_or_else(|| {
                let (index, count) = (number(index).unwrap_or(0), boxes.len());
                BoxError::new(format!("the table entry for this asks for {what} {index} of {count}"), self.subject)
            })
        };
        match application(template) {
            Some(("Arg", &[index])) => return select(self.arguments, index, "argument").map(Some),
            Some(("Arg2", &[index, inner])) => {
                return select(&spliced(select(self.arguments, index, "argument")?), inner, "box").map(Some);
            }
            Some(("S", [literal])) => {
                let text = literal.as_str().and_then(unquote).map_or(*literal, |text| self.heap.string(&text));
                return Ok(template.head().map(|symbol| self.heap.appl(symbol, &[text])));
            }
            Some(("SOpt" | "AOPTIONS", _) | (_, [])) => return Ok(Some(*template)),
            Some((_, arguments)) => parts.extend(arguments),
            None if template.as_cons().is_some() => parts.extend(spliced_once(*template)),
            None => return Ok(Some(*template)),
        }
        Ok(None)
    }

    fn leave(&mut self, template: Term, parts: &[Term]) -> Result<Term, BoxError> {
        let Some((symbol, _)) = template.as_appl() else { return Ok(self.heap.list(parts)) };
        let takes_one_box = matches!(symbol.name(), "FBOX" | "ALT" | "LBL" | "REF" | "L");
        let flatten = |&part: &Term| match spliced(part)[..] {
            [only] if takes_one_box || !part.is_list() => only,
            ref boxes => self.heap.list(boxes),
        };
        let arguments: Vec<Term> = parts.iter().map(flatten).collect();
        Ok(self.heap.appl(symbol, &arguments))
    }
}

/// The text of a literal in quotes.
fn unquote(literal: &str) -> Option<String> {
    let mut characters = literal.strip_prefix('"')?.strip_suffix('"')?.chars();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        let escaped = if character == '\\' { characters.next() } else { None };
        match escaped {
            None => text.push(character),
            Some('n') => text.push('\n'),
            Some('t') => text.push('\t'),
            Some('r') => text.push('\r'),
            Some(itself @ ('"' | '\\' | '\'')) => text.push(itself),
            Some(other) => text.extend(['\\', other]),
        }
    }
    Some(text)
}
