//! How types relate in one module, by the injections and constructors that it sees.

use std::cell::RefCell;
use std::hint::black_box;
use std::rc::Rc;

use fxhash::{FxBuildHasher, FxHashMap, FxHashSet};
use indexmap::IndexSet;
use stratego_core::Name;

use super::signatures::Signatures;
use crate::interface::{Member, ModuleId, TUPLE, Type};
use crate::resolve::View;

type Closure = Rc<IndexSet<Type, FxBuildHasher>>;

pub(super) struct Subtyping<'a> {
    pub view: &'a View<'a>,
    pub signatures: &'a Signatures<'a>,
    supertypes: RefCell<FxHashMap<Type, Closure>>,
    subtypes: RefCell<FxHashMap<Type, Closure>>,
    sharing: RefCell<FxHashMap<(Type, Type), bool>>,
}

/// What it takes to use a term of one type where another is expected, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Conversion {
    Nothing,
    Cast,
    /// A cast that a hint says will not hold.
    DoubtfulCast,
    /// A cast to a type that is not known at run time.
    Untestable,
    Impossible,
}

impl<'a> Subtyping<'a> {
    pub fn new(view: &'a View<'a>, signatures: &'a Signatures<'a>) -> Subtyping<'a> {
        let (supertypes, subtypes, sharing) = Default::default();
        Subtyping { view, signatures, supertypes, subtypes, sharing }
    }

    pub fn fits(&self, found: &Type, expected: &Type) -> bool {
        self.conversion(found, expected) == Conversion::Nothing
    }

    pub fn conversion(&self, found: &Type, expected: &Type) -> Conversion {
        use Conversion::*;
        match found {
            _ if found == expected || expected.is_dynamic() => Nothing,
            Type::Empty => Nothing,
            // The variables in the expected type have been compared with those in `inner`, so no cast looks at them.
            // Without `black_box`, Rust 1.95 turns this recursion into a loop, and then optimises the callers as if the
            // function never gave `Nothing`.
            Type::Unverified(inner) => black_box(self.conversion(inner, expected)).max(Cast),
            Type::Dynamic | Type::Hint(_) if expected.has_variables() => Untestable,
            Type::Hint(hint) if self.contradicts(hint, expected) => DoubtfulCast,
            Type::Dynamic | Type::Hint(_) => Cast,
            _ => match self.by_arguments(found, expected) {
                Impossible if self.is_injected(found, expected) => Nothing,
                conversion => conversion,
            },
        }
    }

    fn by_arguments(&self, found: &Type, expected: &Type) -> Conversion {
        if found.head().is_none() || found.head() != expected.head() {
            return Conversion::Impossible;
        }
        let pairs = found.parts().iter().zip(expected.parts());
        pairs.map(|(found, expected)| self.conversion(found, expected)).max().unwrap_or(Conversion::Nothing)
    }

    fn is_injected(&self, found: &Type, expected: &Type) -> bool {
        let above = self.supertypes(found);
        let fits = |supertype| self.by_arguments(supertype, expected) == Conversion::Nothing;
        above.contains(expected) || !expected.parts().is_empty() && above.iter().any(fits)
    }

    /// Whether a term of the type `hint` is unlikely to have the type `expected`.
    pub fn contradicts(&self, hint: &Type, expected: &Type) -> bool {
        let is_primitive = matches!(expected, Type::Int | Type::Real | Type::String | Type::Blob);
        self.conversion(hint, expected) == Conversion::Impossible
            && (is_primitive || !self.share_a_term(hint, expected))
    }

    /// The least type that both fit, if there is just one.
    pub fn join(&self, left: &Type, right: &Type) -> Option<Type> {
        use Type::*;
        match (left, right) {
            _ if left == right => Some(left.clone()),
            (Empty, other) | (other, Empty) => Some(other.clone()),
            (Dynamic | Hint(_), _) | (_, Dynamic | Hint(_)) | (IllFormed(..), IllFormed(..)) => Some(Dynamic),
            (Unverified(_), _) | (_, Unverified(_)) => {
                Some(self.join(left.presumed(), right.presumed()).map_or(Dynamic, |it| it.as_unverified()))
            }
            _ => self.join_arguments(left, right).or_else(|| self.least_supertype(left, right)),
        }
    }

    fn join_arguments(&self, left: &Type, right: &Type) -> Option<Type> {
        let (name, _) = left.head().filter(|&head| Some(head) == right.head())?;
        let arguments = left.parts().iter().zip(right.parts()).map(|(left, right)| self.join(left, right));
        Some(Type::sort(name, arguments.collect::<Option<Vec<_>>>()?))
    }

    fn least_supertype(&self, left: &Type, right: &Type) -> Option<Type> {
        let (above_left, above_right) = (self.supertypes(left), self.supertypes(right));
        let common = above_right.iter().filter(|it| !it.is_dynamic() && self.fits(left, it));
        let common: Vec<_> =
            common.chain(above_left.iter().filter(|it| !it.is_dynamic() && self.fits(right, it))).collect();
        common.iter().find(|least| common.iter().all(|other| self.fits(least, other))).map(|&least| least.clone())
    }

    /// The type itself if it is of this sort, or else its first supertype that is.
    pub fn widened_to(&self, found: &Type, sort: (&Name, usize)) -> Option<Type> {
        if found.head() == Some(sort) {
            return Some(found.clone());
        }
        self.supertypes(found).iter().find(|it| it.head() == Some(sort)).cloned()
    }

    /// The type itself if it is of this sort, or else those of its subtypes that are.
    pub fn narrowings(&self, within: &Type, sort: (&Name, usize)) -> Vec<Type> {
        if within.head() == Some(sort) {
            return vec![within.clone()];
        }
        let any = || Type::sort(sort.0, (0..sort.1).map(|_| Type::Dynamic));
        let below = self.subtypes(within);
        let below = below.iter().filter(|it| it.head() == Some(sort) || it.is_dynamic());
        below.map(|it| if it.is_dynamic() { any() } else { it.clone() }).collect()
    }

    /// What is known of a term of the type `within` once it turns out to be of this sort.
    pub fn narrowed_to(&self, within: &Type, sort: (&Name, usize)) -> Option<Type> {
        self.narrowings(within, sort).into_iter().reduce(|left, right| {
            let arguments = left.parts().iter().zip(right.parts());
            Type::sort(sort.0, arguments.map(|(left, right)| self.join(left, right).unwrap_or(Type::Dynamic)))
        })
    }

    pub fn share_a_term(&self, left: &Type, right: &Type) -> bool {
        let pair = (left.clone(), right.clone());
        if let Some(&known) = self.sharing.borrow().get(&pair) {
            return known;
        }
        let shares = self.share(left, right, &mut FxHashSet::default());
        self.sharing.borrow_mut().insert(pair, shares);
        shares
    }

    /// `asked` has the pairs that led here. Terms are finite, so a pair that leads back to itself gains nothing by it.
    fn share(&self, left: &Type, right: &Type, asked: &mut FxHashSet<(Type, Type)>) -> bool {
        /// Past this many pairs the answer is yes, which at worst leaves a test that never succeeds unreported.
        const MAX_PAIRS: usize = 200;
        let is_open = |it: &Type| it.is_dynamic() || matches!(it, Type::Empty | Type::Variable(_) | Type::Preserved(_));
        if left == right || is_open(left) || is_open(right) || asked.len() > MAX_PAIRS {
            return true;
        }
        let pair = (left.clone(), right.clone());
        if !asked.insert(pair.clone()) {
            return false;
        }
        let (below_left, below_right) = (self.subtypes(left), self.subtypes(right));
        let same_sort = |left: &Type, right: &Type, asked: &mut _| {
            let is_tuple = left.head().is_some_and(|(name, _)| *name == *TUPLE);
            let mut parts = left.parts().iter().zip(right.parts());
            left.head() == right.head() && (!is_tuple || parts.all(|(left, right)| self.share(left, right, asked)))
        };
        let mut generic = below_left.iter().filter(|it| !it.parts().is_empty());
        let shares = below_left.iter().chain(&*below_right).any(is_open)
            || below_left.iter().any(|it| below_right.contains(it))
            || generic.any(|left| below_right.iter().any(|right| same_sort(left, right, asked)))
            || self.share_a_constructor(&below_left, &below_right, asked);
        if shares {
            asked.remove(&pair);
        }
        shares
    }

    fn share_a_constructor(&self, left: &Closure, right: &Closure, asked: &mut FxHashSet<(Type, Type)>) -> bool {
        let modules = self.view.names.modules;
        let key = |member: Member| {
            let header = &modules.interface(member.module).constructors[member.index];
            (&header.constructor, header.arguments.len())
        };
        let mut on_left: FxHashMap<_, Vec<Member>> = FxHashMap::default();
        left.iter().flat_map(|it| self.constructors_of(it)).for_each(|it| on_left.entry(key(it)).or_default().push(it));
        right.iter().flat_map(|it| self.constructors_of(it)).any(|right| {
            on_left.get(&key(right)).into_iter().flatten().any(|&left| {
                let [left, right] = [left, right].map(|member| self.signatures.constructor(member).children);
                left.iter().zip(&right).all(|(left, right)| self.share(left, right, asked))
            })
        })
    }

    fn constructors_of(&self, sort: &Type) -> impl Iterator<Item = Member> + '_ {
        let members = sort.head().and_then(|(name, arity)| self.signatures.constructors.get(&(name.clone(), arity)));
        members.into_iter().flatten().copied().filter(|member| self.view.sees_module(member.module))
    }

    /// The type itself comes first.
    fn supertypes(&self, of: &Type) -> Closure {
        closure(&self.supertypes, of, |below| {
            // Older signatures may inject any term into a sort.
            let injections = [below, &Type::Dynamic].map(|it| self.visible(self.signatures.injected_into.get(it)));
            injections.into_iter().flatten().cloned().chain(self.aliased_by(below)).collect()
        })
    }

    fn subtypes(&self, of: &Type) -> Closure {
        closure(&self.subtypes, of, |above| self.visible(self.signatures.injected_from.get(above)).cloned().collect())
    }

    /// A sort with one injection into it and no constructors is another name for what is injected.
    fn aliased_by(&self, sort: &Type) -> Option<Type> {
        let mut sources = self.visible(self.signatures.injected_from.get(sort));
        let only = sources.next()?;
        // SDF3 gives even a lexical sort a constructor for a hole in a program, which does not make it less of a string.
        let is_placeholder = |member: Member| {
            self.view.names.modules.interface(member.module).constructors[member.index]
                .constructor
                .name
                .ends_with("-Plhdr")
        };
        (sources.all(|other| other == only) && self.constructors_of(sort).all(is_placeholder)).then(|| only.clone())
    }

    fn visible(&self, injections: Option<&'a Vec<(ModuleId, Type)>>) -> impl Iterator<Item = &'a Type> + use<'a> {
        let view = self.view;
        injections.into_iter().flatten().filter(move |(module, _)| view.sees_module(*module)).map(|(_, other)| other)
    }
}

fn closure(known: &RefCell<FxHashMap<Type, Closure>>, start: &Type, step: impl Fn(&Type) -> Vec<Type>) -> Closure {
    if let Some(known) = known.borrow().get(start) {
        return known.clone();
    }
    let mut reached: IndexSet<Type, FxBuildHasher> = IndexSet::from_iter([start.clone()]);
    let mut next = 0;
    while let Some(further) = reached.get_index(next).map(&step) {
        reached.extend(further);
        next += 1;
    }
    known.borrow_mut().entry(start.clone()).or_insert(Rc::new(reached)).clone()
}
