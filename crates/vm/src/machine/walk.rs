//! The term stack behind `all`, `one` and `some`. Nothing is pushed on it until a child changes, and a term whose
//! children all stay the same is its own result.

use stratego_term::{Heap, Term, Trace, Tracer};

#[derive(Default)]
pub(super) struct Walks {
    open: Vec<Walk>,
    /// The children so far of each walk that has changed one.
    children: Vec<Term>,
}

#[derive(Clone, Copy)]
struct Walk {
    original: Term,
    child: Term,
    /// The list after `child`, or an integer if the original is not a list.
    rest: Term,
    index: u32,
    keep_tails: bool,
    /// Whether a list cell after the first that has been passed may have annotations.
    has_annotated_tail: bool,
    /// Whether `children` ends with the first `index` children.
    changed: bool,
}

pub(super) enum Step {
    Child(Term),
    Done(Term),
}

impl Walks {
    #[inline(always)]
    pub(super) fn has_room(&self) -> bool {
        self.open.len() != self.open.capacity()
    }

    /// `child` is the field of the original at `index`, which for a list must be 0.
    #[inline(always)]
    pub(super) fn begin(&mut self, original: Term, index: u32, child: Term, keep_tails: bool) {
        let rest = original.as_cons().map_or(Term::ZERO, |(_, rest)| rest);
        self.open.push(Walk { original, child, rest, index, keep_tails, has_annotated_tail: false, changed: false });
    }

    /// As [`Walks::next`], but `None`, with nothing changed, if that would need more memory or a rare case.
    #[inline(always)]
    pub(super) fn next_fast(&mut self, replacement: Term, heap: &mut Heap) -> Option<Step> {
        let walk = self.open.last_mut()?;
        let following = walk.following();
        if walk.rest.has_trailer() {
            return None;
        }
        if walk.changed || !replacement.is(walk.child) {
            if following.is_none() {
                let result = if walk.rest.head().is_none() {
                    let earlier =
                        if walk.changed { &self.children[..] } else { walk.original.fields().split_last()?.1 };
                    heap.rebuild_fast(walk.original, earlier, replacement)?
                } else if (walk.changed || walk.index == 0) && !walk.has_annotated_tail && !walk.original.has_trailer()
                {
                    heap.list_fast(
                        self.children.get(self.children.len().wrapping_sub(walk.index as usize)..)?,
                        replacement,
                    )?
                } else {
                    return None;
                };
                self.abandon();
                return Some(Step::Done(result));
            }
            if !(walk.changed || walk.index == 0) || self.children.len() == self.children.capacity() {
                return None;
            }
            self.children.push(replacement);
            walk.changed = true;
        }
        let Some((child, rest)) = following else { return self.open.pop().map(|walk| Step::Done(walk.original)) };
        (walk.child, walk.rest, walk.index) = (child, rest, walk.index + 1);
        Some(Step::Child(child))
    }

    /// `None` here and below means that no walk is open, which only damaged code brings about.
    #[inline(always)]
    pub(super) fn next(&mut self, replacement: Term, heap: &mut Heap) -> Option<Step> {
        let walk = self.open.last_mut()?;
        walk.has_annotated_tail |= walk.rest.has_trailer();
        let drops_annotations = walk.rest.is_annotated() && !walk.keep_tails;
        if walk.changed || drops_annotations || !replacement.is(walk.child) {
            walk.record(replacement, &mut self.children);
        }
        if walk.advance() {
            return Some(Step::Child(walk.child));
        }
        let result = if walk.changed { walk.finish(&mut self.children, heap) } else { walk.original };
        self.open.pop();
        Some(Step::Done(result))
    }

    /// Also `None` for a walk that has replaced a child: `one` ends its walk when it does that.
    #[inline(always)]
    pub(super) fn skip(&mut self) -> Option<Step> {
        let walk = self.open.last_mut().filter(|walk| !walk.changed)?;
        walk.has_annotated_tail |= walk.rest.has_trailer();
        if walk.advance() {
            Some(Step::Child(walk.child))
        } else {
            self.open.pop().map(|walk| Step::Done(walk.original))
        }
    }

    pub(super) fn last(&mut self, replacement: Term, heap: &mut Heap) -> Option<Term> {
        let mut walk = self.open.pop()?;
        if !walk.changed && replacement.is(walk.child) {
            return Some(walk.original);
        }
        walk.record(replacement, &mut self.children);
        walk.index += 1;
        if !walk.rest.is_list() {
            let later = &walk.original.fields()[walk.index as usize..];
            self.children.extend_from_slice(later);
            walk.index += later.len() as u32;
        }
        Some(walk.finish(&mut self.children, heap))
    }

    #[inline(always)]
    pub(super) fn abandon(&mut self) {
        if let Some(walk) = self.open.pop().filter(|walk| walk.changed) {
            self.children.truncate(self.children.len() - walk.index as usize);
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(super) fn unwind_to(&mut self, depth: usize) {
        while self.open.len() > depth {
            self.abandon();
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.open.as_slice()) + size_of_val(self.children.as_slice())
    }

    pub(super) fn terms(&self) -> usize {
        self.open.len() * 3 + self.children.len()
    }

    /// Makes room, so that running out of it is an error and not an abort.
    pub(super) fn reserve(&mut self, count: usize) -> bool {
        self.open.try_reserve(count).is_ok() && self.children.try_reserve(count).is_ok()
    }
}

impl Walk {
    /// The next values of `child` and `rest`.
    #[inline(always)]
    fn following(&self) -> Option<(Term, Term)> {
        match self.rest.head() {
            Some(_) => self.rest.as_cons(),
            None => self.original.fields().get(self.index as usize + 1).map(|&child| (child, self.rest)),
        }
    }

    #[inline(always)]
    fn advance(&mut self) -> bool {
        let following = self.following();
        self.index += 1;
        following.map(|next| (self.child, self.rest) = next).is_some()
    }

    #[inline(always)]
    fn record(&mut self, replacement: Term, children: &mut Vec<Term>) {
        if !std::mem::replace(&mut self.changed, true) && self.index > 0 {
            self.record_earlier(children);
        }
        children.push(replacement);
    }

    #[inline(never)]
    fn record_earlier(&self, children: &mut Vec<Term>) {
        match self.original.elements() {
            Some(elements) => children.extend(elements.take(self.index as usize)),
            None => self.original.fields()[..self.index as usize].iter().for_each(|&child| children.push(child)),
        }
    }

    #[inline(always)]
    fn finish(&self, children: &mut Vec<Term>, heap: &mut Heap) -> Term {
        let base = children.len() - self.index as usize;
        let own = &children[base..];
        let rebuilt = match self.original.as_appl() {
            Some((symbol, _)) => heap.appl(symbol, own),
            None if self.keep_tails && self.has_annotated_tail => {
                list_with_annotated_cells(self.original, own, self.rest, heap)
            }
            // `one` stops early and keeps the tail as it is; `all` has dropped the annotations of the last.
            None if !self.keep_tails && self.rest.is_nil() && self.rest.is_annotated() => heap.list(own),
            None => heap.list_with_tail(own, self.rest),
        };
        children.truncate(base);
        heap.annotated_like(rebuilt, self.original)
    }
}

#[inline(never)]
fn list_with_annotated_cells(original: Term, elements: &[Term], tail: Term, heap: &mut Heap) -> Term {
    let cells = std::iter::successors(Some(original), |cell| cell.as_cons().map(|(_, rest)| rest));
    let mut annotated: Vec<_> =
        cells.take(elements.len()).enumerate().filter(|(_, cell)| cell.is_annotated()).collect();
    elements.iter().enumerate().rfold(tail, |tail, (index, &element)| {
        let list = heap.cons(element, tail);
        annotated.pop_if(|(at, _)| *at == index).map_or(list, |(_, cell)| heap.annotated_like(list, cell))
    })
}

impl Trace for Walks {
    fn trace(&mut self, tracer: &mut Tracer) {
        for walk in &mut self.open {
            [&mut walk.original, &mut walk.child, &mut walk.rest].into_iter().for_each(|term| tracer.visit(term));
        }
        self.children.trace(tracer);
    }
}
