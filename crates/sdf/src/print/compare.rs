//! Where the term that a text reads as departs from the term that was printed.

use stratego_term::{Term, View, abbreviated};

use super::subject::{Place, Subject, is_ambiguity};

pub(super) struct Misreading {
    pub(super) place: Place,
    /// What the text of that subterm reads as, abbreviated; nothing if it is ambiguous.
    pub(super) read_as: Option<String>,
}

/// The smallest subterms that hold all that was regrouped, in order. Annotations are ignored.
pub(super) fn misreadings(printed: &Subject, read: &Subject) -> Vec<Misreading> {
    let (printed_leaves, read_leaves) = (leaf_counts(printed), leaf_counts(read));
    let mut found = Vec::new();
    let mut waiting = vec![(Place::ROOT, Place::ROOT)];
    while let Some((ours, theirs)) = waiting.pop() {
        let (term, reading) = (printed.term(ours), read.term(theirs));
        if is_ambiguity(term) {
            continue;
        }
        let pairs = printed.children(ours).zip(read.children(theirs));
        // Equal constructors over children that have passed leaves to one another are a regrouping too.
        let changes =
            pairs.clone().map(|(ours, theirs)| printed_leaves[ours.index()].cmp(&read_leaves[theirs.index()]));
        let is_regrouped = changes.clone().any(|change| change.is_lt()) && changes.clone().any(|change| change.is_gt());
        if is_regrouped || !have_equal_tops(term, reading) {
            found.push(Misreading { place: ours, read_as: (!is_ambiguity(reading)).then(|| abbreviated(reading, 70)) });
        } else {
            let first = waiting.len();
            waiting.extend(pairs);
            waiting[first..].reverse();
        }
    }
    found
}

fn have_equal_tops(left: Term, right: Term) -> bool {
    match (left.view(), right.view()) {
        (View::Appl(left, _), View::Appl(right, _)) => left == right,
        (View::List(left), View::List(right)) => left.count() == right.count(),
        (View::String(left), View::String(right)) => left == right,
        (View::Int(left), View::Int(right)) => left == right,
        (View::Real(left), View::Real(right)) => left == right,
        _ => false,
    }
}

fn leaf_counts(subject: &Subject) -> Vec<u32> {
    let mut counts = vec![0; subject.len()];
    for place in subject.places().rev() {
        counts[place.index()] = subject.children(place).map(|child| counts[child.index()]).sum::<u32>().max(1);
    }
    counts
}
