//! Seeded random programs, run on the store and on the model side by side.

use stratego_term::{Heap, Term};

use super::model::{Instance, Model, values};
use super::{Random, numbers};
use crate::rules::{Jump, Merge, RuleId, RuleSet, RuleStore, Write};

const KEYS: i32 = 4;
const LABELS: i32 = 4;
const VALUES: i32 = 3;

#[test]
fn the_store_agrees_with_the_model() {
    for seed in 0..400 {
        let mut store = RuleStore::default();
        let rule = store.id("R");
        let (heap, random, model) = (Heap::new(), Random(seed), Model::new());
        let mut run = Run { seed, random, heap, store, rule, model, time: 0, targets: Vec::new() };
        (0..6).for_each(|_| run.block(4));
    }
}

struct Run {
    seed: u64,
    random: Random,
    heap: Heap,
    store: RuleStore,
    rule: RuleId,
    model: Model,
    time: usize,
    targets: Vec<Target>,
}

struct Target {
    jump: Jump,
    label: i32,
    start: Model,
    incoming: Vec<Model>,
}

impl Run {
    fn block(&mut self, nesting: u32) {
        for _ in 0..self.random.below(6) {
            let merge = [Merge::Intersection, Merge::Union][self.random.below(2) as usize];
            match self.random.below(if nesting == 0 { 12 } else { 21 }) {
                0..8 => self.write(),
                8..10 => self.label(),
                10 => self.retract(),
                11 => self.jump(),
                12..15 => self.scope(nesting - 1),
                15..17 => self.fork(merge, nesting - 1),
                17 => self.transaction(nesting - 1),
                18 => self.labelled_block(merge, nesting - 1),
                19 => self.detour(nesting - 1),
                _ => self.unwind(nesting - 1),
            }
            self.check();
        }
    }

    fn write(&mut self) {
        let (key, value) = (self.random.below(KEYS), self.random.below(VALUES));
        let label = (self.random.below(2) == 0).then(|| self.random.below(LABELS));
        let (kind, beneath) = (self.random.below(3), label.filter(|_| self.random.below(5) == 0));
        let write = match kind {
            0 => Write::Replace(self.heap.list(&[Term::int(value)])),
            1 => Write::Replace(Term::nil()),
            _ => Write::Push(Term::int(value)),
        };
        let (set, heap) = self.set();
        let written = match beneath {
            Some(label) => set.write_beneath(heap, Term::int(label), Term::int(key), write),
            None => set.write(heap, label.map(Term::int), Term::int(key), write),
        };
        let depth = self.model.scope_labelled(label);
        assert_eq!(written, depth.is_some(), "seed {}", self.seed);
        let Some(depth) = depth else { return };
        self.time += 1;
        let entry = self.model.scopes[depth].entries.entry(key).or_default();
        match kind {
            0 => *entry = vec![(value, self.time)],
            1 => entry.clear(),
            _ => entry.insert(0, (value, self.time)),
        }
        if beneath.is_none() {
            self.model.scopes[depth + 1..].iter_mut().for_each(|scope| _ = scope.entries.remove(&key));
        }
    }

    fn label(&mut self) {
        let label = self.random.below(LABELS);
        self.store.label(self.rule, Term::int(label));
        self.model.label(label);
    }

    fn retract(&mut self) {
        let (key, value) = (self.random.below(KEYS), self.random.below(VALUES));
        let (set, heap) = self.set();
        set.retract(heap, Term::int(key), Term::int(value));
        if let Some(entry) = self.model.scopes.iter_mut().rev().find_map(|scope| scope.entries.get_mut(&key)) {
            values(entry).iter().position(|&other| other == value).map(|index| entry.remove(index));
        }
    }

    fn scope(&mut self, nesting: u32) {
        self.store.enter_scope(self.rule);
        self.model.scopes.push(Default::default());
        self.block(nesting);
        self.store.leave_scope(self.rule);
        self.model.scopes.pop();
    }

    /// Runs a block from a state that has not jumped, and gives the model's state after it.
    fn branch(&mut self, start: &Model, nesting: u32) -> Model {
        self.model = Model { jumped: false, ..start.clone() };
        self.check();
        self.block(nesting);
        self.model.clone()
    }

    fn go_on(&mut self, before: &Model, after: Model) {
        self.model = Model { jumped: before.jumped || after.jumped, ..after };
    }

    fn fork(&mut self, merge: Merge, nesting: u32) {
        let before = self.model.clone();
        self.set().0.start_fork();
        let first = self.branch(&before, nesting);
        self.set().0.start_second_branch();
        let second = self.branch(&before, nesting);
        let is_abandoned = self.random.below(6) == 0;
        let (set, heap) = self.set();
        if is_abandoned {
            set.abandon_fork();
            self.model = before;
        } else {
            set.end_fork(heap, merge);
            self.go_on(&before, Model::join(merge, vec![first, second]));
        }
    }

    fn transaction(&mut self, nesting: u32) {
        let before = self.model.clone();
        self.set().0.start_change_set();
        let after = self.branch(&before, nesting);
        if self.random.below(2) == 0 {
            assert!(self.set().0.commit_top());
            self.go_on(&before, after);
        } else {
            assert!(self.set().0.discard_top());
            self.model = before;
        }
    }

    fn labelled_block(&mut self, merge: Merge, nesting: u32) {
        let (before, label) = (self.model.clone(), self.random.below(2));
        self.set().0.start_block(Some(Term::int(label)));
        self.targets.push(Target { jump: Jump::Break, label, start: before.clone(), incoming: Vec::new() });
        if self.random.below(2) == 0 {
            self.branch(&before, nesting);
        } else {
            self.model.jumped = false;
            (0..2).for_each(|_| self.round(merge, label, nesting));
        }
        let (set, heap) = self.set();
        set.end_block(heap, merge);
        let after = self.incoming(merge);
        self.go_on(&before, after);
    }

    fn round(&mut self, merge: Merge, label: i32, nesting: u32) {
        let before = self.model.clone();
        self.set().0.start_round();
        self.targets.push(Target { jump: Jump::Continue, label, start: before.clone(), incoming: Vec::new() });
        self.block(nesting);
        let after = self.incoming(merge);
        self.model = before.clone();
        let mut changed = false;
        if !after.jumped {
            let merged =
                if merge == Merge::Union { before.merged(merge, &after) } else { after.merged(merge, &before) };
            for key in (0..KEYS).filter(|&key| merged.own_values(key) != before.own_values(key)) {
                copy_key(key, &merged, &mut self.model);
                changed = true;
            }
            after.scopes.last().unwrap().labels.iter().for_each(|&label| self.model.label(label));
        }
        let (set, heap) = self.set();
        assert_eq!(set.end_round(heap, merge), changed, "seed {}", self.seed);
    }

    fn incoming(&mut self, merge: Merge) -> Model {
        let mut states = self.targets.pop().unwrap().incoming;
        states.push(self.model.clone());
        Model::join(merge, states)
    }

    fn jump(&mut self) {
        let jump = [Jump::Break, Jump::Continue][self.random.below(2) as usize];
        let label = Some(self.random.below(4)).filter(|&label| label < 2);
        let is_backward = jump == Jump::Break && label.is_none() && self.random.below(2) == 0;
        let (set, heap) = self.set();
        let found = if is_backward { set.revert_to_block(heap) } else { set.jump(heap, jump, label.map(Term::int)) };
        let target = self.targets.iter_mut().rfind(|it| it.jump == jump && label.is_none_or(|label| label == it.label));
        assert_eq!(found, target.is_some(), "seed {}", self.seed);
        let Some(target) = target else { return };
        if is_backward {
            (0..KEYS).for_each(|key| copy_key(key, &target.start, &mut self.model));
        } else {
            target.incoming.push(self.model.up_to(target.start.scopes.len()));
            self.model.jumped = true;
        }
    }

    /// Goes back to an outer layer through its handle, looks around, and returns.
    fn detour(&mut self, nesting: u32) {
        let before = self.model.clone();
        let outer = self.handle();
        self.set().0.start_change_set();
        self.set().0.enter_scope();
        self.model.scopes.push(Default::default());
        self.block(nesting);
        let (inner, inside) = (self.handle(), self.model.clone());
        self.store.install_empty(&mut self.heap, self.rule);
        for (handle, model) in [(outer, &before), (inner, &inside), (outer, &before)] {
            assert!(self.store.install(&mut self.heap, self.rule, handle), "seed {}", self.seed);
            self.model = model.clone();
            self.check();
        }
    }

    fn unwind(&mut self, nesting: u32) {
        let (before, depths) = (self.model.clone(), self.store.depths());
        self.set().0.start_fork();
        self.set().0.enter_scope();
        self.model.scopes.push(Default::default());
        self.block(nesting);
        self.store.unwind_to(&depths);
        self.model = before;
    }

    fn check(&mut self) {
        let (seed, model) = (self.seed, &self.model);
        let (set, heap) = (self.store.set_of(self.rule), &mut self.heap);
        for key in 0..KEYS {
            let term = Term::int(key);
            assert_eq!(set.lookup(term).map(numbers), model.lookup(key).map(|list| values(list)), "seed {seed}");
            let everywhere: Vec<_> = model.own_values(key).into_iter().rev().flatten().flatten().collect();
            assert_eq!(numbers(set.lookup_everywhere(heap, &[term])), everywhere, "seed {seed}");
        }
        let [first, second] = [0, 1].map(|key| model.lookup(key).map_or(&[][..], Vec::as_slice));
        let both = set.lookup_each(heap, &[Term::int(0), Term::int(1)]);
        assert_eq!(numbers(both), newest_first(first, second), "seed {seed}");

        let keys = numbers(heap.list(&set.keys()));
        assert_eq!((keys.len(), keys.iter().copied().collect()), (set.entries.len(), model.keys()), "seed {seed}");
        let depth = |key: &i32| model.scopes.iter().rposition(|scope| scope.entries.contains_key(key));
        assert!(keys.iter().rev().is_sorted_by_key(depth), "seed {seed}");
        for (outward, scope) in model.scopes.iter().rev().enumerate() {
            let labels: Vec<_> = (1..).map_while(|index| set.label_at(outward, index)).collect();
            assert_eq!(numbers(heap.list(&labels)), scope.labels, "seed {seed}");
        }
    }

    fn handle(&mut self) -> Term {
        let (set, heap) = self.set();
        set.handle(heap)
    }

    fn set(&mut self) -> (&mut RuleSet, &mut Heap) {
        (self.store.set_of(self.rule), &mut self.heap)
    }
}

/// In the scopes that both have.
fn copy_key(key: i32, from: &Model, to: &mut Model) {
    for (from, to) in from.scopes.iter().zip(&mut to.scopes) {
        to.entries.remove(&key);
        to.entries.extend(from.entries.get(&key).map(|list| (key, list.clone())));
    }
}

fn newest_first<'a>(mut first: &'a [Instance], mut second: &'a [Instance]) -> Vec<i32> {
    let time = |list: &[Instance]| list.first().map(|&(_, time)| time);
    std::iter::from_fn(|| {
        let newer = if time(first) > time(second) { &mut first } else { &mut second };
        newer.split_off_first().map(|&(value, _)| value)
    })
    .collect()
}
