use fastrand::Rng;
use stratego_term::{Format, Heap, TermReader, read_term};

use crate::round_trips::random_term;
use crate::{FORMATS, read_all, written};

#[test]
fn text_errors_name_the_place_and_the_cause() {
    for (text, message) in [
        ("", "line 1, column 1: expected a term, found the end of the input"),
        ("F(\"é\" 2)", "line 1, column 7: expected `,` or `)`, found `2`"),
        ("F(\n [1)", "line 2, column 4: expected `,` or `]`, found `)` (the `[` at line 2, column 2 is still open)"),
        (
            "\"a\\\"",
            "line 1, column 5: expected `\"`, found the end of the input (the `\"` at line 1, column 1 is still open)",
        ),
        ("[“a”]", "line 1, column 2: expected a term, found `“` (U+201C)"),
        ("// c\nA", "line 1, column 1: expected a term, found `/` (there are no comments in term files)"),
        ("[1e,2]", "line 1, column 4: expected a digit, found `,`"),
        ("F(1));", "line 1, column 5: expected a term, found `)`"),
        ("!F(#B)", "line 1, column 4: the TAF term is corrupt: this refers to no earlier term"),
    ] {
        assert_eq!(read_all(text.as_bytes()).unwrap_err(), message);
    }
}

#[test]
fn claimed_sizes_are_not_allocated() {
    let list_of_four_billion = b"?\x06\0\x04\xff\xff\xff\xff\x0f";
    assert!(read_all(list_of_four_billion).unwrap_err().starts_with("byte 9: the SAF term is truncated"));
    let four_billion_slots = b"\0\x8b\xaf\x83\0\x01\x01\x01f\0\0\xf0\xff\xff\xff\xff\0";
    assert!(read_all(four_billion_slots).unwrap_err().starts_with("byte 15: the BAF term is corrupt"));
}

#[test]
fn cycles_are_refused() {
    assert!(read_all(b"?\x04\0\x04\x01\x80\0").unwrap_err().ends_with("refers to no earlier term"));
    assert!(read_all(b"\0\x8b\xaf\x83\0\x01\x01\x01f\x01\0\x01\x01\0\0").unwrap_err().ends_with("contains itself"));
}

#[test]
fn every_truncation_is_refused() {
    for seed in 0..10 {
        let mut heap = Heap::new();
        let term = random_term(&mut heap, &mut Rng::with_seed(seed));
        for format in [Format::Text, Format::Taf, Format::Saf, Format::Baf] {
            let bytes = written(term, format);
            for length in 0..bytes.len().min(400) {
                assert!(read_term(&mut heap, &bytes[..length]).is_err(), "seed {seed}, {format:?}, {length} bytes");
            }
        }
    }
}

#[test]
fn altered_bytes_give_a_term_or_an_error() {
    let mut refused = 0;
    for seed in 0..60 {
        let (mut heap, mut rng) = (Heap::new(), Rng::with_seed(seed));
        let term = random_term(&mut heap, &mut rng);
        for format in FORMATS {
            let original = written(term, format);
            for _ in 0..20 {
                let mut bytes = original.clone();
                bytes[rng.usize(..original.len())] = rng.u8(..);
                let read = TermReader::new(&bytes, Some(format)).and_then(|mut reader| reader.next_term(&mut heap));
                refused += usize::from(read.is_err());
            }
        }
    }
    assert!(refused > 3000, "only {refused} were refused");
}
