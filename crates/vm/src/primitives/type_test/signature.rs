//! Types, and the forms that the terms of each can have by a program's constructors and injections.

use std::rc::Rc;

use fxhash::{FxHashMap, FxHashSet};
use stratego_term::{Symbol, Term, View};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TypeId(u32);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Type {
    Any,
    /// Numbered within one declaration.
    Variable(i64),
    /// The primitives are sorts too, by their names in lower case.
    Sort(Rc<str>, Rc<[TypeId]>),
}

#[derive(Clone)]
pub(super) struct Constructor {
    pub symbol: Symbol,
    pub children: Rc<[TypeId]>,
    pub result: TypeId,
}

/// All that a term of one type can be.
#[derive(Default)]
pub(super) struct Forms {
    pub is_any: bool,
    /// In the order of [`PRIMITIVES`].
    pub primitives: [bool; 4],
    /// The types of the children, for each declaration of a constructor.
    pub nodes: FxHashMap<Symbol, Vec<Rc<[TypeId]>>>,
    /// Whether every list will do, so that there is no need to walk one.
    pub has_all_lists: bool,
}

pub(super) const PRIMITIVES: [&str; 4] = ["int", "real", "string", "blob"];
pub(super) const ANY: TypeId = TypeId(0);

/// Deeper than the compiler writes a type.
const MAX_DEPTH: u32 = 400;

/// A sort by its name and number of arguments. `None` stands for a result that is a variable, and so for every sort.
type Head = Option<(Rc<str>, usize)>;

#[derive(Default)]
pub(super) struct Signature {
    types: Vec<Type>,
    ids: FxHashMap<Type, TypeId>,
    /// By type. A sort with arguments has endless instances, so they are worked out on demand.
    forms: Vec<Option<Forms>>,
    pub constructors: Vec<Constructor>,
    by_result: FxHashMap<Head, Vec<usize>>,
    /// Each from a subtype to its supertype, by the latter.
    injections: FxHashMap<Head, Vec<(TypeId, TypeId)>>,
}

impl Signature {
    /// `None` if the term is no signature.
    pub fn read(term: Term) -> Option<Signature> {
        let mut signature = Signature::default();
        signature.intern(Type::Any);
        let element = signature.intern(Type::Variable(0));
        let [list, placeholder] = ["List", "Placeholder"].map(|name| signature.sort(name, &[element]));
        signature.declare(Symbol::NIL, &[], list);
        signature.declare(Symbol::CONS, &[element, list], list);
        signature.declare(Symbol::placeholder(), &[element], placeholder);

        let [constructors, injections] = term.as_tuple()?;
        for constructor in constructors.elements()? {
            let [name, quoted, children, result] = constructor.as_tuple()?;
            let (name, is_quoted) = (name.as_str()?, quoted.as_int()? != 0);
            let (children, result) = (signature.read_types(children, MAX_DEPTH)?, signature.read_type(result)?);
            signature.declare(Symbol::new(name, is_quoted, children.len()), &children, result);
            // These build lists, whatever sort a program declares for them.
            match (name, is_quoted, children.len()) {
                ("Nil", false, 0) => signature.declare(Symbol::NIL, &children, result),
                ("Cons", false, 2) => signature.declare(Symbol::CONS, &children, result),
                _ => {}
            }
        }
        for injection in injections.elements()? {
            let [from, to] = injection.as_tuple()?;
            let (from, to) = (signature.read_type(from)?, signature.read_type(to)?);
            signature.injections.entry(signature.head(to)).or_default().push((from, to));
        }
        Some(signature)
    }

    pub fn read_type(&mut self, term: Term) -> Option<TypeId> {
        self.read_within(term, MAX_DEPTH)
    }

    fn read_within(&mut self, term: Term, depth: u32) -> Option<TypeId> {
        match term.view() {
            View::String(_) => Some(ANY),
            View::Int(number) => Some(self.intern(Type::Variable(number))),
            _ => {
                let [name, arguments] = term.as_tuple()?;
                let arguments = self.read_types(arguments, depth.checked_sub(1)?)?;
                Some(self.sort(name.as_str()?, &arguments))
            }
        }
    }

    fn read_types(&mut self, list: Term, depth: u32) -> Option<Vec<TypeId>> {
        list.elements()?.map(|element| self.read_within(element, depth)).collect()
    }

    fn declare(&mut self, symbol: Symbol, children: &[TypeId], result: TypeId) {
        if result != ANY {
            self.by_result.entry(self.head(result)).or_default().push(self.constructors.len());
            self.constructors.push(Constructor { symbol, children: children.into(), result });
        }
    }

    pub fn sort(&mut self, name: &str, arguments: &[TypeId]) -> TypeId {
        self.intern(Type::Sort(name.into(), arguments.into()))
    }

    fn intern(&mut self, new: Type) -> TypeId {
        *self.ids.entry(new).or_insert_with_key(|new| {
            self.types.push(new.clone());
            self.forms.push(None);
            TypeId(self.types.len() as u32 - 1)
        })
    }

    pub fn get(&self, id: TypeId) -> &Type {
        &self.types[id.0 as usize]
    }

    fn head(&self, id: TypeId) -> Head {
        match self.get(id) {
            Type::Sort(name, arguments) => Some((name.clone(), arguments.len())),
            Type::Any | Type::Variable(_) => None,
        }
    }

    fn arguments(&self, id: TypeId) -> Rc<[TypeId]> {
        match self.get(id) {
            Type::Sort(_, arguments) => arguments.clone(),
            Type::Any | Type::Variable(_) => Rc::default(),
        }
    }

    /// A type in a declaration whose result is `result`, where that stands for the type `wanted`.
    pub fn instance(&mut self, declared: TypeId, result: TypeId, wanted: TypeId) -> TypeId {
        match self.get(declared).clone() {
            Type::Any => ANY,
            Type::Variable(_) if declared == result => wanted,
            Type::Variable(_) => {
                let place = self.arguments(result).iter().position(|&argument| argument == declared);
                place.and_then(|place| self.arguments(wanted).get(place).copied()).unwrap_or(ANY)
            }
            Type::Sort(name, arguments) => {
                let arguments = arguments.iter().map(|&argument| self.instance(argument, result, wanted)).collect();
                self.intern(Type::Sort(name, arguments))
            }
        }
    }

    pub fn forms(&mut self, of: TypeId) -> &Forms {
        if self.forms[of.0 as usize].is_none() {
            self.forms[of.0 as usize] = Some(self.find_forms(of));
        }
        self.forms[of.0 as usize].get_or_insert_default()
    }

    fn find_forms(&mut self, of: TypeId) -> Forms {
        let (mut forms, mut waiting) = (Forms::default(), vec![of]);
        // Each injection is followed once, since one that wraps its sort's argument would lead to ever larger types.
        let mut followed = FxHashSet::default();
        while let Some(sort) = waiting.pop() {
            let Type::Sort(name, arguments) = self.get(sort).clone() else {
                forms.is_any = true;
                continue;
            };
            match PRIMITIVES.iter().position(|primitive| **primitive == *name) {
                Some(primitive) if arguments.is_empty() => forms.primitives[primitive] = true,
                _ if &*name == "Tuple" => forms.add(Symbol::tuple(arguments.len()), arguments),
                _ => forms.has_all_lists |= &*name == "List" && *arguments == [ANY],
            }
            let heads = [self.head(sort), None];
            for index in heads.iter().filter_map(|head| self.by_result.get(head)).flatten().copied().collect::<Vec<_>>()
            {
                let Constructor { symbol, children, result } = self.constructors[index].clone();
                forms.add(symbol, children.iter().map(|&child| self.instance(child, result, sort)).collect());
            }
            for (from, to) in self.injections.get(&heads[0]).cloned().unwrap_or_default() {
                if followed.insert((from, to)) {
                    waiting.push(self.instance(from, to, sort));
                }
            }
        }
        forms
    }
}

impl Forms {
    fn add(&mut self, symbol: Symbol, children: Rc<[TypeId]>) {
        let known = self.nodes.entry(symbol).or_default();
        if !known.contains(&children) {
            known.push(children);
        }
    }
}
