//! "Did you mean", for top-level names.

use fxhash::FxHashMap;
use stratego_base::suggest;
use stratego_syntax::tree::Text;

use super::view::View;
use crate::interface::Unit;

/// Each search reads every name, so a file of nothing but errors must not make one for each.
const MAX_SEARCHES: usize = 100;

#[derive(Default)]
pub(crate) struct Suggestions(FxHashMap<(Namespace, Text), Option<String>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Strategies,
    Constructors,
    Variables,
}

impl Suggestions {
    /// The visible name that `name` may be a slip for. `locals` are the candidates that the definition itself declares.
    pub fn similar<'n>(
        &mut self,
        view: &'n View,
        namespace: Namespace,
        name: &Text,
        locals: impl IntoIterator<Item = &'n str>,
    ) -> Option<String> {
        let key = (namespace, name.clone());
        if self.0.len() < MAX_SEARCHES {
            self.0.insert(key.clone(), search(view, namespace, name, locals.into_iter()).map(String::from));
        }
        self.0.get(&key)?.clone()
    }
}

fn search<'n>(
    view: &'n View,
    namespace: Namespace,
    name: &str,
    locals: impl Iterator<Item = &'n str>,
) -> Option<&'n str> {
    let tables = [view.names.internal(Unit::Source), &view.names.shared, view.names.standard()];
    let terms = tables.iter().flat_map(|table| table.term_names());
    let terms = terms.filter(|term| view.terms(term, false).next().is_some());
    match namespace {
        Namespace::Constructors => suggest::closest(name, terms),
        Namespace::Variables => suggest::closest_variable(name, locals),
        Namespace::Strategies => {
            let definitions = tables.iter().flat_map(|table| table.definition_names());
            let definitions = definitions.filter(|definition| view.strategies(definition).next().is_some());
            let keywords = ["id", "fail", "not", "where", "with", "all", "one", "some"];
            suggest::closest(name, definitions.chain(terms).chain(locals).chain(keywords))
        }
    }
}
