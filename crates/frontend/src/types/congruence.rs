//! Congruences, each typed as a call of a strategy that is made up for it.

use super::call::Call;
use super::casts::Site;
use super::checker::{Checker, Constructor, Expected};
use super::constructors::{Applied, erased};
use super::instance::Instance;
use super::pattern::{is_one_sort, literal_type};
use crate::interface::{Function, LIST, TUPLE, Type};
use crate::resolve::tree::{Strategy, StrategyKind};

impl Checker<'_> {
    pub fn congruence(&mut self, node: &Strategy, subject: &Type) -> Type {
        let keeping = |kept: Type| Function::plain(kept.clone(), kept);
        let dynamic_list = || Type::list(Type::Dynamic);
        match &node.kind {
            StrategyKind::Congruence(head, children) => match self.applied(head, children.len()) {
                Applied::Tuple if children.is_empty() => self.constant(node, Type::tuple([]), subject),
                Applied::Tuple => self.tuple_congruence(children, subject),
                Applied::String => self.constant(node, Type::String, subject),
                Applied::Constructor(all) => self.constructor_congruence(node, &all, children, subject),
            },
            StrategyKind::ListCongruence(elements, tail) => {
                self.list_congruence(node, elements, tail.as_deref(), subject)
            }
            StrategyKind::GenericCongruence(head, children) => {
                let function =
                    Function::new([keeping(Type::Dynamic), keeping(dynamic_list())], Type::Dynamic, Type::Dynamic);
                self.call(&Call::new(node, [&**head, &**children], None), &function, false, subject)
            }
            StrategyKind::AnnotationCongruence(term, annotations) => {
                self.perhaps(term, &Type::Dynamic);
                self.hinted_child(annotations, &Expected::new(dynamic_list(), None));
                Type::Dynamic
            }
            StrategyKind::Literal(value) => self.constant(node, literal_type(value), subject),
            _ => Type::Dynamic,
        }
    }

    fn constant(&mut self, node: &Strategy, constant: Type, subject: &Type) -> Type {
        if let Type::Preserved(preserved) = subject {
            self.fix(*preserved, &constant, None);
        } else if !self.convert_without_cast(subject, constant.clone(), Site::Input(node), node.span) {
            return Type::Empty;
        }
        constant
    }

    /// On the subject of a `TP` strategy, a congruence is `TP` if its parts are. `None` if that is not so.
    fn preserving_parts(&mut self, parts: &[&Strategy], subject: &Type) -> Option<Type> {
        let check = |this: &mut Self| parts.iter().for_each(|part| this.preserving_argument(part, None));
        matches!(subject, Type::Preserved(_)).then(|| self.attempt(check))?.map(|()| subject.clone())
    }

    fn constructor_congruence(
        &mut self,
        node: &Strategy,
        declarations: &[Constructor],
        children: &[Strategy],
        subject: &Type,
    ) -> Type {
        let mut subject = subject.clone();
        if let (Type::Preserved(preserved), [only]) = (&subject, declarations)
            && is_one_sort(&only.declared.result)
        {
            self.fix(*preserved, &only.declared.result, (!children.is_empty()).then_some(Site::Input(node)));
            subject = only.declared.result.clone();
        }
        if let Some(result) = self.preserving_parts(&Vec::from_iter(children), &subject) {
            return result;
        }
        let [Constructor { declared, at }] = declarations else {
            children.iter().for_each(|child| _ = self.perhaps(child, &Type::Dynamic));
            return Type::Dynamic;
        };
        if subject.is_dynamic() || matches!(subject, Type::IllFormed(..) | Type::Preserved(_)) {
            for (child, hint) in children.iter().zip(&declared.children) {
                self.hinted_child(child, &Expected::new(erased(hint), *at));
            }
            return erased(&declared.result).as_hint();
        }
        let parameters = declared.children.iter().map(|child| Function::plain(child.clone(), child.clone()));
        let function = Function::new(parameters, declared.result.clone(), declared.result.clone());
        self.call(&Call::new(node, children, *at), &function, true, &subject)
    }

    fn hinted_child(&mut self, child: &Strategy, hint: &Expected) {
        let result = self.perhaps(child, &hint.wanted.as_hint());
        self.check_hint(&result, hint, child.span);
    }

    fn tuple_congruence(&mut self, children: &[Strategy], subject: &Type) -> Type {
        self.preserving_parts(&Vec::from_iter(children), subject).unwrap_or_else(|| {
            let parts = self.parts_within(subject, (&TUPLE, children.len()));
            let parts = parts.unwrap_or_else(|| vec![Type::Dynamic; children.len()]);
            Type::tuple(children.iter().zip(parts).map(|(child, part)| self.strategy(child, &part)))
        })
    }

    fn list_congruence(
        &mut self,
        node: &Strategy,
        elements: &[Strategy],
        tail: Option<&Strategy>,
        subject: &Type,
    ) -> Type {
        let call = Call::new(node, elements.iter().chain(tail), None);
        if let Some(result) = self.preserving_parts(&call.strategies, subject) {
            return result;
        }
        let before = self.parts_within(subject, (&LIST, 1)).and_then(|mut parts| parts.pop()).unwrap_or_else(|| {
            self.convert_without_cast(subject, Type::list(Type::Dynamic), Site::Input(node), node.span);
            Type::Empty
        });
        let mut instance = Instance::default();
        let after = instance.fresh("b".into());
        let on_tail = tail.map(|_| Function::plain(Type::list(before.clone()), Type::list(after.clone())));
        let parameters = elements.iter().map(|_| Function::plain(before.clone(), after.clone())).chain(on_tail);
        let function = Function::new(parameters, Type::Dynamic, Type::list(after.clone()));
        self.open_call(&call, &function, instance, subject)
    }
}
