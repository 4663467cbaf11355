//! Rule-set handles: terms that stand for a set and the layer that was innermost in it.
//!
//! A set has one table, so it can show only one stack of layers. Installing a handle takes the layers above its own
//! out of the table and parks them in their handles, from where they can come back. A set that no rule uses is
//! parked whole. So the collector frees whatever no handle can reach.

use stratego_term::{Foreign, Heap, Term, Trace, Tracer};

use super::entry::{Entry, Instances};
use super::layer::{ChangeSetKind, Changes};
use super::set::RuleSet;
use super::{RuleId, RuleStore, SetId};

enum Handle {
    /// On the outermost scope, and so on the set itself.
    Root(Option<Box<RuleSet>>),
    Layer {
        root: Term,
        parked: Option<Parked>,
    },
}

struct Parked {
    /// The handle on the next layer outwards.
    below: Term,
    layer: Layer,
}

enum Layer {
    Scope { labels: Vec<Term>, entries: Vec<(Term, Instances)> },
    ChangeSet(ChangeSetKind, Changes),
}

impl RuleStore {
    /// A handle on a new set with one empty scope.
    pub(crate) fn new_handle(heap: &mut Heap) -> Term {
        let mut set = RuleSet::default();
        let root = set.handle(heap);
        set.park(heap);
        root
    }

    /// False, with nothing changed, if the term is no handle or its layer has been closed.
    pub(crate) fn install(&mut self, heap: &mut Heap, rule: RuleId, handle: Term) -> bool {
        self.try_install(heap, rule, handle).is_some()
    }

    /// Gives the rule a new set with one empty scope.
    pub(crate) fn install_empty(&mut self, heap: &mut Heap, rule: RuleId) {
        self.rebind(heap, rule, RuleSet::default());
    }

    fn try_install(&mut self, heap: &mut Heap, rule: RuleId, handle: Term) -> Option<()> {
        let root = match heap.foreign(handle)? {
            Handle::Root(_) => handle,
            Handle::Layer { root, .. } => *root,
        };
        let mut parked_layers = Vec::new();
        let mut open_layer = handle;
        while let Some(Handle::Layer { parked: Some(parked), .. }) = heap.foreign(open_layer) {
            parked_layers.push(std::mem::replace(&mut open_layer, parked.below));
        }
        let in_use = self
            .sets
            .iter()
            .position(|set| set.handles.root().is_some_and(|own| own.foreign_serial() == root.foreign_serial()));
        let layers = match (in_use, heap.foreign_mut(root)?) {
            (Some(index), _) => {
                let layers = self.sets[index].handles.layers_up_to(open_layer)?;
                let previous = std::mem::replace(&mut self.bindings[rule.0 as usize], SetId(index as u32));
                if !self.bindings.contains(&previous) {
                    std::mem::take(self.set_at(previous)).park(heap);
                }
                layers
            }
            (None, Handle::Root(parked)) => {
                let layers = parked.as_ref()?.handles.layers_up_to(open_layer)?;
                let set = *parked.take()?;
                self.rebind(heap, rule, set);
                layers
            }
            (None, Handle::Layer { .. }) => return None,
        };
        let set = self.set_of(rule);
        (layers..set.layers()).for_each(|_| set.park_layer(heap));
        parked_layers.into_iter().rev().for_each(|layer| set.reopen_layer(heap, layer));
        Some(())
    }

    fn rebind(&mut self, heap: &mut Heap, rule: RuleId, set: RuleSet) {
        let own = self.binding(rule);
        if self.bindings.iter().filter(|&&other| other == own).count() > 1 {
            // There are as many sets as rules, so when two rules share one, another is free.
            let free = (0..self.sets.len() as u32).map(SetId).find(|set| !self.bindings.contains(set));
            self.bindings[rule.0 as usize] = free.unwrap_or(own);
        }
        std::mem::replace(self.set_of(rule), set).park(heap);
    }
}

impl RuleSet {
    /// The handle on the innermost layer.
    pub(crate) fn handle(&mut self, heap: &mut Heap) -> Term {
        let root = self.handles.root().unwrap_or_else(|| {
            let root = heap.new_foreign(Handle::Root(None));
            self.handles.0.push((1, root));
            root
        });
        self.handles.at(self.layers()).unwrap_or_else(|| {
            let handle = heap.new_foreign(Handle::Layer { root, parked: None });
            self.handles.0.push((self.layers(), handle));
            handle
        })
    }

    fn park(self, heap: &mut Heap) {
        if let Some(Handle::Root(parked)) = self.handles.root().and_then(|root| heap.foreign_mut(root)) {
            *parked = Some(Box::new(self));
        }
    }

    fn park_layer(&mut self, heap: &mut Heap) {
        let Some(handle) = self.handles.at(self.layers()) else { return self.unwind_to(self.layers() - 1) };
        let layer = if let Some((kind, changes)) = self.take_top() {
            Layer::ChangeSet(kind, changes)
        } else {
            let (labels, entries) = self.innermost_scope();
            self.leave_scope();
            Layer::Scope { labels, entries }
        };
        let below = self.handle(heap);
        if let Some(Handle::Layer { parked, .. }) = heap.foreign_mut(handle) {
            *parked = Some(Parked { below, layer });
        }
    }

    fn reopen_layer(&mut self, heap: &mut Heap, handle: Term) {
        let Some(Handle::Layer { parked, .. }) = heap.foreign_mut(handle) else { return };
        let Some(Parked { layer, .. }) = parked.take() else { return };
        match layer {
            Layer::ChangeSet(kind, changes) => {
                self.start(kind);
                self.apply(heap, self.depth(), &changes);
            }
            Layer::Scope { labels, entries } => {
                self.enter_scope();
                labels.into_iter().for_each(|label| self.label(label));
                for (key, instances) in entries {
                    let entry = Entry::over(heap, self.entries.get(key).copied(), self.depth(), instances);
                    self.swap(key, Some(entry));
                }
            }
        }
        self.handles.0.push((self.layers(), handle));
    }
}

impl Foreign for Handle {}

impl Trace for Handle {
    fn trace(&mut self, tracer: &mut Tracer) {
        match self {
            Handle::Root(set) => set.iter_mut().for_each(|set| set.trace(tracer)),
            Handle::Layer { root, parked } => {
                tracer.visit(root);
                parked.trace(tracer);
            }
        }
    }
}

impl Trace for Parked {
    fn trace(&mut self, tracer: &mut Tracer) {
        tracer.visit(&mut self.below);
        match &mut self.layer {
            Layer::Scope { labels, entries } => {
                labels.trace(tracer);
                for (key, instances) in entries {
                    tracer.visit(key);
                    instances.trace(tracer);
                }
            }
            Layer::ChangeSet(kind, changes) => {
                kind.trace(tracer);
                changes.trace(tracer);
            }
        }
    }
}
