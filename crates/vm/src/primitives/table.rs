//! Mutable hash tables and indexed sets. Both number their keys, and give a new key the number freed last.

use stratego_term::{Foreign, Heap, Term, TermMap, Trace, Tracer};

use super::list::{list_of_pairs, non_negative};
use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_hashtable_create", 2, |context, _| Ok(context.heap.new_foreign(Table::default()))),
    Primitive::stateful("SSL_hashtable_destroy", 1, reset::<Table>),
    Primitive::stateful("SSL_hashtable_reset", 1, reset::<Table>),
    Primitive::stateful("SSL_hashtable_put", 3, |context, args| put(&mut context.heap, args[0], args[1], args[2])),
    Primitive::stateful("SSL_hashtable_get", 2, |context, args| {
        Ok(read::<Table>(context, args[0])?.entries.get(args[1]).or_fail()?.value)
    }),
    Primitive::stateful("SSL_hashtable_remove", 2, |context, args| {
        context.heap.foreign_mut::<Table>(args[0]).or_fail()?.remove(args[1]);
        Ok(args[0])
    }),
    Primitive::stateful("SSL_hashtable_keys", 1, |context, args| {
        let entries = read::<Table>(context, args[0])?.in_order();
        Ok(entries.rfold(Term::nil(), |tail, (key, _)| context.heap.cons(key, tail)))
    }),
    Primitive::stateful("SSL_hashtable_entries", 1, |context, args| {
        let entries = read::<Table>(context, args[0])?.in_order();
        Ok(list_of_pairs(&mut context.heap, entries))
    }),
    Primitive::stateful("SSL_table_hashtable", 0, |context, _| {
        Ok(*context.named_tables.get_or_insert_with(|| context.heap.new_foreign(Table::default())))
    }),
    Primitive::stateful("SSL_indexedSet_create", 2, |context, _| Ok(context.heap.new_foreign(IndexedSet::default()))),
    Primitive::stateful("SSL_indexedSet_destroy", 1, reset::<IndexedSet>),
    Primitive::stateful("SSL_indexedSet_reset", 1, reset::<IndexedSet>),
    Primitive::stateful("SSL_indexedSet_add", 2, |context, args| add(&mut context.heap, args[0], args[1])),
    Primitive::stateful("SSL_indexedSet_remove", 2, |context, args| {
        let set = context.heap.foreign_mut::<IndexedSet>(args[0]).or_fail()?;
        if let Some(number) = set.numbers.remove(args[1]) {
            set.elements[number] = None;
        }
        Ok(args[0])
    }),
    Primitive::stateful("SSL_indexedSet_getIndex", 2, |context, args| {
        Ok(Term::count(read::<IndexedSet>(context, args[0])?.numbers.entries.get(args[1]).or_fail()?.number))
    }),
    Primitive::stateful("SSL_indexedSet_getElem", 2, |context, args| {
        read::<IndexedSet>(context, args[0])?.elements.get(non_negative(args[1])?).copied().flatten().or_fail()
    }),
    Primitive::stateful("SSL_indexedSet_elements", 1, |context, args| {
        let elements: Vec<_> = read::<IndexedSet>(context, args[0])?.elements.iter().flatten().copied().collect();
        Ok(context.heap.list(&elements))
    }),
];

/// What a key is taken to cost outside the heap.
const ENTRY_BYTES: usize = 48;

type Table = Numbered<Term>;

#[derive(Default)]
struct IndexedSet {
    numbers: Numbered<()>,
    elements: Vec<Option<Term>>,
}

struct Numbered<V> {
    entries: TermMap<Entry<V>>,
    freed: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Entry<V> {
    number: usize,
    value: V,
}

fn read<T: Foreign>(context: &Context, handle: Term) -> Outcome<&T> {
    context.heap.foreign(handle).or_fail()
}

fn reset<T: Foreign + Default>(context: &mut Context, args: &[Term]) -> Outcome {
    *context.heap.foreign_mut(args[0]).or_fail()? = T::default();
    Ok(args[0])
}

fn put(heap: &mut Heap, handle: Term, key: Term, value: Term) -> Outcome {
    if heap.foreign_mut::<Table>(handle).or_fail()?.insert(key, value).1 {
        heap.note_external_bytes(ENTRY_BYTES);
    }
    Ok(handle)
}

/// Gives the element's number.
fn add(heap: &mut Heap, handle: Term, element: Term) -> Outcome {
    let set = heap.foreign_mut::<IndexedSet>(handle).or_fail()?;
    let (number, is_new) = set.numbers.insert(element, ());
    if is_new {
        set.elements.resize(set.elements.len().max(number + 1), None);
        set.elements[number] = Some(element);
        heap.note_external_bytes(ENTRY_BYTES);
    }
    Ok(Term::count(number))
}

impl<V: Copy> Numbered<V> {
    /// Gives the key's number, and whether the key is new.
    fn insert(&mut self, key: Term, value: V) -> (usize, bool) {
        let count = self.entries.len();
        let entry = self.entries.get_or_insert_with(key, || Entry { number: self.freed.pop().unwrap_or(count), value });
        entry.value = value;
        (entry.number, self.entries.len() > count)
    }

    /// Gives the number that the key had.
    fn remove(&mut self, key: Term) -> Option<usize> {
        let number = self.entries.remove(key)?.number;
        self.freed.push(number);
        Some(number)
    }

    fn in_order(&self) -> impl DoubleEndedIterator<Item = (Term, V)> + use<V> {
        let mut entries: Vec<_> = self.entries.iter().map(|(key, &entry)| (key, entry)).collect();
        entries.sort_by_key(|(_, entry)| entry.number);
        entries.into_iter().map(|(key, entry)| (key, entry.value))
    }
}

impl<V> Default for Numbered<V> {
    fn default() -> Self {
        Numbered { entries: TermMap::default(), freed: Vec::new() }
    }
}

impl Foreign for Table {}
impl Foreign for IndexedSet {}

impl Trace for IndexedSet {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.numbers.trace(tracer);
        self.elements.trace(tracer);
    }
}

impl<V: Trace> Trace for Numbered<V> {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.entries.trace(tracer);
    }
}

impl<V: Trace> Trace for Entry<V> {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.value.trace(tracer);
    }
}
