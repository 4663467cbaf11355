//! Pretty-print tables, indexed for look-up.

use fxhash::{FxHashMap, FxHashSet};
use stratego_term::Term;

use super::{BoxError, application, number, spliced};

/// The entries of some tables. It refers to their terms, so it is valid until their heap collects.
#[derive(Default)]
pub struct Tables {
    constructors: FxHashMap<(String, usize), Template>,
    /// By constructor name; the root of each tree of selectors.
    roots: FxHashMap<String, PathId>,
    paths: Vec<PathNode>,
}

/// A constructor name and the selectors after it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PathId(usize);

#[derive(Default)]
struct PathNode {
    template: Option<Template>,
    selectors: Vec<(usize, Selector, PathId)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Selector {
    Optional,
    Sequence,
    List,
    SeparatedList,
    Alternative,
}

#[derive(Clone, Copy)]
pub(super) struct Template {
    /// A list of boxes with `Arg`s in them.
    pub(super) boxes: Term,
    pub(super) arguments: usize,
    pub(super) strings: usize,
}

impl Tables {
    /// Adds the entries of a `PP-Table(..)`. Of two entries for the same thing, the one added first holds.
    pub fn add(&mut self, table: Term) -> Result<(), BoxError> {
        let entries = table.as_named("PP-Table").and_then(|[entries]| entries.elements());
        for entry in
            entries.ok_or_else(|| BoxError::new("this is not a pretty-print table, `PP-Table([..])`", table))?
        {
            self.add_entry(entry)
                .ok_or_else(|| BoxError::new("this is not an entry of a pretty-print table", entry))?;
        }
        Ok(())
    }

    fn add_entry(&mut self, entry: Term) -> Option<()> {
        let [path, boxes] = entry.as_named("PP-Entry")?;
        let (name, selectors) = match application(&path)? {
            ("Path1", &[name]) => (name, Term::nil()),
            ("Path", &[name, selectors]) => (name, selectors),
            _ => return None,
        };
        let (name, template) = (name.as_str()?.to_owned(), Template::new(boxes));
        if selectors.is_nil() {
            self.constructors.entry((name, template.arguments)).or_insert(template);
            return Some(());
        }
        let mut path = *self.roots.entry(name).or_insert_with(|| new_path(&mut self.paths));
        for selector in selectors.elements()? {
            let [index, kind] = selector.as_named("selector")?;
            let index = number(index)?;
            // Table generators write an entry for every kind of symbol, such as `parameterized-sort`. No term selects it.
            let Some(kind) = Selector::named(kind.as_str()?) else { return Some(()) };
            let known = self.selectors(path, index).find(|&(other, _)| other == kind);
            path = known.map(|(_, inner)| inner).unwrap_or_else(|| {
                let inner = new_path(&mut self.paths);
                self.paths[path.0].selectors.push((index, kind, inner));
                inner
            });
        }
        self.paths[path.0].template.get_or_insert(template);
        Some(())
    }

    pub(super) fn constructor(&self, name: &str, arity: usize) -> Option<(Template, Option<PathId>)> {
        Some((*self.constructors.get(&(name.to_owned(), arity))?, self.roots.get(name).copied()))
    }

    pub(super) fn arities(&self, name: &str) -> Vec<usize> {
        let mut arities: Vec<_> = self.constructors.keys().filter(|key| key.0 == name).map(|key| key.1).collect();
        arities.sort_unstable();
        arities
    }

    /// The selectors for argument `index`, counted from 1.
    pub(super) fn selectors(&self, path: PathId, index: usize) -> impl Iterator<Item = (Selector, PathId)> {
        let all = self.paths[path.0].selectors.iter();
        all.filter(move |selector| selector.0 == index).map(|&(_, kind, inner)| (kind, inner))
    }

    pub(super) fn template(&self, path: PathId) -> Option<Template> {
        self.paths[path.0].template
    }
}

fn new_path(paths: &mut Vec<PathNode>) -> PathId {
    paths.push(PathNode::default());
    PathId(paths.len() - 1)
}

impl Selector {
    fn named(name: &str) -> Option<Selector> {
        Some(match name {
            "opt" => Selector::Optional,
            "seq" => Selector::Sequence,
            "iter" | "iter-star" => Selector::List,
            "iter-sep" | "iter-star-sep" => Selector::SeparatedList,
            "alt" => Selector::Alternative,
            _ => return None,
        })
    }
}

impl Template {
    fn new(boxes: Term) -> Template {
        let mut arguments = FxHashSet::default();
        let mut strings = 0;
        let mut waiting = spliced(boxes);
        while let Some(term) = waiting.pop() {
            match application(&term) {
                Some(("Arg", &[index]) | ("Arg2", &[index, _])) => arguments.extend(number(index)),
                Some(("S", [_])) => strings += 1,
                _ => waiting.extend(term.fields()),
            }
        }
        Template { boxes, arguments: arguments.len(), strings }
    }
}
