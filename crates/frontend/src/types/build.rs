//! Terms that are built. The type that is expected goes down into a term, so that a mistake is reported at the child
//! that has it, and only variables and the results of strategies are cast.

use stratego_base::{Diagnostic, with_stack};
use stratego_core::Name;

use super::casts::Site;
use super::checker::{Checker, Constructor, Expected};
use super::constructors::Applied;
use super::instance::{Instance, OnDynamic};
use super::pattern::literal_type;
use super::subtyping::Conversion;
use super::variables::State;
use crate::codes;
use crate::interface::{LIST, TUPLE, Type};
use crate::resolve::tree::{Build, BuildKind, Element, Head, QuotationPart, Variable};

impl Checker<'_> {
    /// Gives the term's type, once it has been converted. `subject` is what `<s>` in it is applied to.
    pub fn build(&mut self, term: &Build, expected: &Expected, subject: &Type) -> Type {
        let found = with_stack(|| self.unconverted(term, expected, subject));
        let converted = self.convert(&found, expected, Site::Built(term), term.span);
        if let BuildKind::Variable(variable) = term.kind {
            match found.is_dynamic() && !converted.is_dynamic() && converted != Type::Empty {
                // The cast has shown what the variable holds.
                true => self.give(variable, converted.clone()),
                false => self.findings.variables.push((variable.span, found)),
            }
        }
        converted
    }

    pub fn build_any(&mut self, term: &Build, subject: &Type) -> Type {
        self.build(term, &Expected::ANY, subject)
    }

    fn unconverted(&mut self, term: &Build, expected: &Expected, subject: &Type) -> Type {
        let dynamic_list = || Expected::new(Type::list(Type::Dynamic), None);
        match &term.kind {
            BuildKind::Variable(variable) => self.read(*variable),
            BuildKind::Literal(value) => literal_type(value),
            BuildKind::Application(head, children) => match self.applied(head, children.len()) {
                Applied::Tuple => self.tuple(children, expected, subject),
                Applied::String => Type::String,
                Applied::Constructor(all) => self.application(head, &all, children, expected, subject),
            },
            BuildKind::List(elements, tail) => self.list(elements, tail.as_deref(), expected, subject),
            BuildKind::Annotated(inner, annotations) => {
                let found = self.build(inner, expected, subject);
                let list = self.build_any(annotations, subject);
                self.check_hint(&list, &dynamic_list(), annotations.span);
                found
            }
            BuildKind::Generic(head, children) => {
                self.build_any(head, subject);
                self.build(children, &dynamic_list(), subject);
                Type::Dynamic
            }
            BuildKind::Wrap(strategy, argument) => {
                let input = argument.as_ref().map_or_else(|| subject.clone(), |it| self.build_any(it, subject));
                self.strategy(strategy, &input)
            }
            BuildKind::Quotation(parts) => {
                for part in parts {
                    let QuotationPart::Escape(escape, _) = part else { continue };
                    let found = self.build_any(escape, subject);
                    if ![Type::Int, Type::Real].iter().any(|number| self.subtyping.fits(found.presumed(), number)) {
                        self.check_hint(&found, &Expected::new(Type::String, None), escape.span);
                    }
                }
                Type::String
            }
            BuildKind::Ascribed(inner, ascription) => {
                let ascribed = Expected::new(ascription.ascribed.clone(), Some(ascription.span));
                if self.build(inner, &ascribed, subject) == Type::Empty { Type::Empty } else { ascribed.wanted }
            }
            BuildKind::Missing => Type::Empty,
        }
    }

    fn read(&mut self, variable: Variable) -> Type {
        match self.current.variables.get(variable.id) {
            State::Bound(known) => self.refined(known),
            State::Unknown if self.current.has_errors => Type::Empty,
            State::Unknown if self.is_strict => {
                let name = self.view.names.modules.sources.text(variable.span);
                self.report(
                    Diagnostic::error(
                        &codes::NOT_TYPABLE,
                        format!("the variable `{name}` is built before any match of it"),
                    )
                    .label(variable.span, "its type is not known here")
                    .help(format!("bind it first, or name it in a scope: `{{{name}: s}}`")),
                );
                self.current.variables.set(variable.id, State::Bound(Type::Empty));
                Type::Empty
            }
            _ => Type::Dynamic,
        }
    }

    /// The one list or tuple type that the place admits.
    fn only_narrowing(&self, expected: &Expected, sort: (&Name, usize)) -> Option<Type> {
        let within = Some(&expected.wanted).filter(|wanted| !wanted.is_dynamic())?;
        <[Type; 1]>::try_from(self.subtyping.narrowings(within, sort)).ok().map(|[only]| only)
    }

    fn tuple(&mut self, children: &[Build], expected: &Expected, subject: &Type) -> Type {
        let Some(wanted) = self.only_narrowing(expected, (&TUPLE, children.len())) else {
            return Type::tuple(children.iter().map(|child| self.build_any(child, subject)));
        };
        let parts =
            children.iter().zip(wanted.parts()).map(|(child, part)| self.build(child, &expected.part(part), subject));
        let found = Type::tuple(parts);
        // An injection goes by its exact source type.
        if wanted == expected.wanted { found } else { wanted }
    }

    fn list(&mut self, elements: &[Element], tail: Option<&Build>, expected: &Expected, subject: &Type) -> Type {
        let wanted = self.only_narrowing(expected, (&LIST, 1));
        let element = wanted.as_ref().map_or(Type::Dynamic, |list| list.parts()[0].clone());
        let (mut joined, mut untested) = (Type::Empty, Vec::new());
        let parts = elements.iter().map(|it| (it.term(), matches!(it, Element::Spliced(_))));
        for (part, is_list) in parts.chain(tail.map(|tail| (tail, true))) {
            let found = match &wanted {
                _ if !is_list => self.build(part, &expected.part(&element), subject),
                Some(list) => self.build(part, &expected.part(list), subject),
                None => self.build_any(part, subject),
            };
            let found = match self.subtyping.widened_to(&found, (&LIST, 1)) {
                _ if !is_list => found,
                Some(list) => list.parts()[0].clone(),
                None => {
                    untested.push((part, found));
                    continue;
                }
            };
            joined = self.subtyping.join(&joined, &found).unwrap_or_else(|| element.clone());
        }
        match wanted {
            Some(list) if list != expected.wanted || !self.subtyping.fits(&joined, &element) => list,
            _ => self.with_tails(joined, untested),
        }
    }

    /// The type of a list that has these elements, and these tails that are not known to be lists.
    fn with_tails(&mut self, element: Type, mut tails: Vec<(&Build, Type)>) -> Type {
        tails.retain(|(_, found)| *found != Type::Empty);
        if tails.is_empty() {
            return Type::list(element);
        }
        let is_known = self.current.is_declared && element != Type::Empty && element.is_wholly_static();
        let list = Expected::new(Type::list(if is_known { element } else { Type::Dynamic }), None);
        for (tail, found) in
            tails.iter().filter(|(_, found)| self.current.is_declared || !found.is_dynamic()).collect::<Vec<_>>()
        {
            self.convert(found, &list, Site::Built(*tail), tail.span);
        }
        if self.current.is_declared { list.wanted } else { list.wanted.as_unverified() }
    }

    fn application(
        &mut self,
        head: &Head,
        declarations: &[Constructor],
        children: &[Build],
        expected: &Expected,
        subject: &Type,
    ) -> Type {
        let fitting = (!expected.wanted.is_dynamic()).then(|| self.fitting(declarations, &expected.wanted));
        if let Some([only]) = fitting.as_deref() {
            for (child, wanted) in children.iter().zip(&only.declared.children) {
                self.build(child, &Expected::new(wanted.clone(), only.at), subject);
            }
            return only.declared.result.clone();
        }
        let found: Vec<Type> = children.iter().map(|child| self.build_any(child, subject)).collect();
        let is_generic = fitting.is_none();
        match fitting.as_deref().unwrap_or(declarations) {
            [] if declarations.is_empty() => {
                if self.current.has_errors {
                    Type::Empty
                } else {
                    Type::Dynamic
                }
            }
            [] => {
                self.wrong_sort(head, declarations, expected, head.name.span);
                Type::Empty
            }
            [only] => {
                let (wanted, result) = self.by_children(only, &found, is_generic);
                for ((child, found), wanted) in children.iter().zip(&found).zip(wanted) {
                    self.check_hint(found, &Expected::new(wanted, only.at), child.span);
                }
                result.unwrap_or_else(|| Type::ill_formed(&head.name.text, found))
            }
            several => {
                let mut possible = several.iter().filter_map(|it| self.by_children(it, &found, is_generic).1);
                possible.next().filter(|_| possible.next().is_none()).unwrap_or(Type::Dynamic)
            }
        }
    }

    /// The types that a declaration wants of children that have been built, and the term's type unless one is wrong.
    fn by_children(&self, constructor: &Constructor, found: &[Type], is_generic: bool) -> (Vec<Type>, Option<Type>) {
        let mut instance = Instance::default();
        let mut open = |declared: &Type| if is_generic { instance.open(declared) } else { declared.clone() };
        let (children, result) = (&constructor.declared.children, open(&constructor.declared.result));
        let children: Vec<Type> = children.iter().map(open).collect();
        found
            .iter()
            .zip(&children)
            .for_each(|(found, open)| instance.infer(&self.subtyping, found, open, OnDynamic::Widen));
        let wanted: Vec<Type> = children.iter().map(|child| instance.close(child)).collect();
        let worst = found.iter().zip(&wanted).map(|(found, wanted)| self.subtyping.conversion(found, wanted)).max();
        let result = match worst.unwrap_or(Conversion::Nothing) {
            Conversion::Nothing => Some(instance.close(&result)),
            Conversion::Cast | Conversion::DoubtfulCast => Some(instance.close(&result).as_unverified()),
            Conversion::Untestable => Some(Type::Dynamic),
            Conversion::Impossible => None,
        };
        (wanted, result)
    }
}
