//! Where two terms, or two texts, first differ.

use stratego_base::decode_bytes;
use stratego_term::{Term, abbreviated};

const TERM_CHARS: usize = 120;
const STEPS_SHOWN: usize = 8;

/// The path to the leftmost difference, and what each side has there. `None` if that is no more than the whole terms.
pub fn first_difference(mut expected: Term, mut found: Term) -> Option<String> {
    let mut path = Vec::new();
    let sides = loop {
        let (name, left, right) = match (expected.as_appl(), found.as_appl(), expected.to_vec().zip(found.to_vec())) {
            (Some((symbol, left)), Some((other, right)), _) if symbol == other => (
                format!("{} argument", if symbol.is_tuple() { "tuple" } else { symbol.name() }),
                left.to_vec(),
                right.to_vec(),
            ),
            (_, _, Some((left, right))) => ("element".into(), left, right),
            _ => break [Some(expected), Some(found)],
        };
        // Hashes are cached, so comparing them first keeps a long descent linear.
        let same = |(left, right): &(&Term, &Term)| left.hash_code() == right.hash_code() && left == right;
        let index = left.iter().zip(&right).take_while(same).count();
        let sides = [left.get(index).copied(), right.get(index).copied()];
        path.push(if sides == [None, None] { "annotations".into() } else { format!("{name} {}", index + 1) });
        (expected, found) = match sides {
            [Some(left), Some(right)] => (left, right),
            [None, None] if expected != found => (expected.annotations(), found.annotations()),
            _ => break sides,
        };
    };
    if path.len() > STEPS_SHOWN {
        let hidden = STEPS_SHOWN / 2..path.len() - STEPS_SHOWN / 2;
        path.splice(hidden.clone(), [format!("({} more)", hidden.len())]);
    }
    let [expected, found] =
        sides.map(|side| side.map_or("the end of the list".into(), |term| abbreviated(term, TERM_CHARS)));
    let place = path.join(" > ");
    (!path.is_empty()).then(|| format!("first difference at {place}\n  expected: {expected}\n  found:    {found}\n"))
}

/// `None` if the texts are equal. The lines are quoted, since they may differ only in white space.
pub fn first_different_line(expected: &[u8], found: &[u8]) -> Option<String> {
    let [expected, found] =
        [expected, found].map(|text| text.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let index = (0..expected.len().max(found.len())).find(|&index| expected.get(index) != found.get(index))?;
    let [expected, found] = [expected.get(index), found.get(index)].map(|line| match line {
        Some(line) if str::from_utf8(line).is_err() => format!("\"{}\"", line.escape_ascii()),
        Some(line) => format!("{:?}", decode_bytes(line)),
        None => "the end of the text".into(),
    });
    Some(format!("first difference in line {}\n  expected: {expected}\n  found:    {found}\n", index + 1))
}
