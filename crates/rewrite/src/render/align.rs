//! Which elements of a new list take the places of which of the old one.
//!
//! Of the elements that come from the old list, the longest run that is still in order stays. Between two of those, a
//! new element takes the place of an old one that has gone, so that it gets its comments. The rest are inserted and
//! deleted.

use std::ops::Range;

use crate::changes::{Changes, PhraseId};
use crate::{NodeId, Outline};

/// How many old elements are considered for a new one, which keeps the work linear.
const WINDOW: usize = 8;

/// For each element of a list, the index of its partner among the old elements. The indices increase.
pub(super) fn align(changes: &Changes, list: PhraseId, old: &Outline, elements: &[NodeId]) -> Vec<Option<u32>> {
    let new: Vec<PhraseId> = changes[list].parts().collect();
    let mut expected = 0;
    let own_index = |&id: &PhraseId| {
        let node = changes[id].source.place()?;
        let index =
            if elements.get(expected) == Some(&node) { expected } else { elements.binary_search(&node).ok()? };
        expected = index + 1;
        Some(index as u32)
    };
    let mut partners = longest_increasing(&new.iter().map(own_index).collect::<Vec<_>>());
    let (mut new_start, mut old_start) = (0, 0);
    for index in 0..=new.len() {
        let Some(old_end) = partners.get(index).map_or(Some(elements.len() as u32), |partner| *partner) else {
            continue;
        };
        if new_start < index {
            let gone = old_start..old_end as usize;
            pair_leftovers(changes, old, (&new[new_start..index], &mut partners[new_start..index]), (elements, gone));
        }
        (new_start, old_start) = (index + 1, old_end as usize + 1);
    }
    partners
}

/// The index of the element that is a node, or has it inside.
pub(super) fn index_around(old: &Outline, elements: &[NodeId], node: NodeId) -> Option<usize> {
    let index = elements.partition_point(|&element| element < node);
    elements.get(index).is_some_and(|&element| old.contains(element, node)).then_some(index)
}

fn pair_leftovers(
    changes: &Changes,
    old: &Outline,
    (new, partners): (&[PhraseId], &mut [Option<u32>]),
    (elements, mut gone): (&[NodeId], Range<usize>),
) {
    for (position, (&id, partner)) in new.iter().zip(partners).enumerate() {
        let phrase = &changes[id];
        let held = phrase.source.node().and_then(|node| index_around(old, elements, node));
        // An element that was moved here has comments of its own.
        let is_moved = phrase.source.place().is_some_and(|node| old.is_element(node));
        let is_free = |index: &usize| !is_moved && !changes.use_of(elements[*index]).is_element;
        let mut near = gone.clone().take(WINDOW).filter(is_free);
        let has_enough = gone.len() >= new.len() - position;
        let found = (held.filter(|index| gone.contains(index) && is_free(index)))
            .or_else(|| near.clone().find(|&index| has_enough && Some(old.shape(elements[index])) == phrase.shape()))
            .or_else(|| near.next().filter(|_| has_enough));
        if let Some(index) = found {
            (*partner, gone.start) = (Some(index as u32), index + 1);
        }
    }
}

/// Keeps a longest strictly increasing subsequence; of equal numbers, the first.
fn longest_increasing(numbers: &[Option<u32>]) -> Vec<Option<u32>> {
    // `ends[k]` is the position of the smallest number that ends a subsequence of length k + 1.
    let (mut ends, mut previous) = (Vec::<u32>::new(), vec![None; numbers.len()]);
    for (position, number) in numbers.iter().enumerate().filter(|(_, number)| number.is_some()) {
        let is_less = |end: &u32| numbers[*end as usize] < *number;
        let length = if ends.last().is_none_or(is_less) { ends.len() } else { ends.partition_point(is_less) };
        previous[position] = length.checked_sub(1).map(|before| ends[before]);
        match ends.get_mut(length) {
            Some(end) if numbers[*end as usize] == *number => {}
            Some(end) => *end = position as u32,
            None => ends.push(position as u32),
        }
    }
    let mut kept = vec![None; numbers.len()];
    for position in std::iter::successors(ends.last().copied(), |&position| previous[position as usize]) {
        kept[position as usize] = numbers[position as usize];
    }
    kept
}
