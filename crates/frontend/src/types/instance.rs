//! What the variables of a declaration stand for at one use of it.
//!
//! Each variable starts as the empty type, and grows to the join of the types that flow into it. For
//! `conc :: List(a) * List(a) -> List(a)` on a `List(Shape) * List(Figure)`, `a` becomes `Shape` and then `Figure`.
//! Only expected types ever hold a flexible variable, so there is no unification.

use stratego_core::Name;

use super::subtyping::Subtyping;
use crate::interface::{Function, Type};

#[derive(Default)]
pub(super) struct Instance {
    variables: Vec<Flexible>,
}

struct Flexible {
    name: Name,
    bound: Type,
    /// Whether it becomes `?` when it meets a type with which it has no join.
    is_lenient: bool,
}

/// What happens when `?` flows into a variable that has a static type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnDynamic {
    Widen,
    /// The variable keeps its type, and the term will be cast to it.
    Keep,
}

impl Instance {
    /// With a flexible variable for each of the declaration's.
    pub fn open(&mut self, declared: &Type) -> Type {
        declared.replace(&mut |part| {
            let Type::Variable(name) = part else { return None };
            let known = self.variables.iter().position(|variable| variable.name == *name);
            Some(known.map_or_else(|| self.fresh(name.clone()), |index| Type::Flexible(index as u32)))
        })
    }

    pub fn fresh(&mut self, name: Name) -> Type {
        self.variables.push(Flexible { name, bound: Type::Empty, is_lenient: false });
        Type::Flexible(self.variables.len() as u32 - 1)
    }

    pub fn is_empty(&self) -> bool {
        self.variables.is_empty()
    }

    /// With what each flexible variable stands for so far.
    pub fn close(&self, open: &Type) -> Type {
        if self.is_empty() {
            return open.clone();
        }
        open.replace(&mut |part| match part {
            Type::Flexible(index) => Some(self.variables[*index as usize].bound.clone()),
            _ => None,
        })
    }

    pub fn close_function(&self, open: &Function) -> Function {
        open.map(&mut |part| self.close(part))
    }

    /// Lets the variables that have a type so far give way to `?`.
    pub fn make_lenient(&mut self) {
        self.variables.iter_mut().for_each(|variable| variable.is_lenient |= variable.bound != Type::Empty);
    }

    pub fn make_dynamic(&mut self) {
        self.variables.iter_mut().for_each(|variable| variable.bound = Type::Dynamic);
    }

    pub fn make_unbound_dynamic(&mut self) {
        self.variables.iter_mut().filter(|it| it.bound == Type::Empty).for_each(|it| it.bound = Type::Dynamic);
    }

    /// Widens the variables in `open` so that `found` fits it, as far as that can be done. Converting `found` to the
    /// closed type afterwards shows whether it could.
    pub fn infer(&mut self, subtyping: &Subtyping, found: &Type, open: &Type, on_dynamic: OnDynamic) {
        match open {
            Type::Flexible(index) => self.variables[*index as usize].widen(subtyping, found, on_dynamic),
            Type::Sort(name, parts) if !parts.is_empty() && !self.is_empty() => {
                let known = if let Type::Unverified(inner) = found { inner } else { found };
                if known.is_dynamic() {
                    parts.iter().for_each(|part| self.infer(subtyping, &Type::Dynamic, part, on_dynamic));
                } else if let Some(known) = subtyping.widened_to(known, (name, parts.len())) {
                    let pairs = known.parts().iter().zip(parts.iter());
                    pairs.for_each(|(found, part)| self.infer(subtyping, found, part, on_dynamic));
                }
            }
            _ => {}
        }
    }
}

impl Flexible {
    fn widen(&mut self, subtyping: &Subtyping, found: &Type, on_dynamic: OnDynamic) {
        let is_kept = on_dynamic == OnDynamic::Keep && self.bound != Type::Empty && self.bound.is_wholly_static();
        if is_kept && !found.is_wholly_static() {
            // The type of `[]` says nothing about the lists that are to come.
            self.bound = self.bound.replace(&mut |part| (*part == Type::Empty).then_some(Type::Dynamic));
        } else if let Some(wider) = subtyping.join(&self.bound, found).or(self.is_lenient.then_some(Type::Dynamic)) {
            self.bound = wider;
        }
    }
}
