use std::fs;
use std::path::Path;

use fastrand::Rng;
use stratego_term::{Format, Heap, Symbol, Term, read_term, read_term_prefix};

use crate::{FORMATS, read_all, round_trip, term, written};

/// The samples were written by the ATerm C library.
#[test]
fn samples_agree_in_all_formats_and_are_written_back() {
    let mut heap = Heap::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/samples");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let samples: Vec<_> = paths.filter(|path| path.extension().is_some_and(|e| e == "aterm")).collect();
    assert_eq!(samples.len(), 13);
    for path in samples {
        let file = |extension| fs::read(path.with_extension(extension)).unwrap();
        let term = read_term(&mut heap, &file("aterm")).unwrap();
        for extension in ["taf", "saf", "baf"] {
            assert_eq!(read_term(&mut heap, &file(extension)).unwrap(), term, "{path:?} as {extension}");
        }
        assert!(written(term, Format::Text) == file("aterm").trim_ascii_end(), "{path:?} as text");
        assert!(written(term, Format::Taf) == file("taf"), "{path:?} as TAF");
        assert!(written(term, Format::Saf) == file("saf"), "{path:?} as SAF");
        for format in FORMATS {
            assert_eq!(round_trip(&mut heap, term, format), term, "{path:?} through {format:?}");
        }
    }
}

#[test]
fn random_terms_survive_every_format() {
    for seed in 0..300 {
        let mut heap = Heap::new();
        let term = random_term(&mut heap, &mut Rng::with_seed(seed));
        for format in FORMATS {
            assert_eq!(round_trip(&mut heap, term, format), term, "seed {seed} through {format:?}");
        }
    }
}

const CHARACTERS: [char; 12] = ['a', '"', '\\', '\n', '\r', '\t', '\u{1}', '#', ',', '{', 'é', '😀'];

/// Each new term takes its parts from the earlier ones, so there is sharing.
pub fn random_term(heap: &mut Heap, rng: &mut Rng) -> Term {
    let mut terms = vec![Term::nil()];
    for _ in 0..rng.usize(1..25) {
        let parts: Vec<Term> = (0..rng.usize(0..4)).map(|_| terms[rng.usize(..terms.len())]).collect();
        let text: String = (0..rng.usize(0..6)).filter_map(|_| rng.choice(CHARACTERS)).collect();
        let bare = match rng.u8(0..8) {
            0 => Term::int(rng.i32(..) >> rng.u8(0..32)),
            1 => heap.real(f64::from(rng.i16(..)) / 64.0),
            2 => heap.string(&text),
            3 => heap.list(&parts),
            4 => heap.tuple(&parts),
            5 => heap.appl(Symbol::new(&text, true, parts.len()), &parts),
            6 if parts.len() == 1 => heap.appl(Symbol::placeholder(), &parts),
            _ => heap.named(rng.choice(["F", "Long-name_1", "x'"]).unwrap(), &parts),
        };
        let annotations = heap.list(&terms[terms.len() - usize::from(rng.u8(0..5) == 0)..]);
        terms.push(heap.with_annotations(bare, annotations));
    }
    heap.tuple(&terms)
}

#[test]
fn baf_is_laid_out_as_the_c_library_does() {
    let mut heap = Heap::new();
    let bytes = b"\0\x8b\xaf\x83\0\x02\x03\x05<int>\0\0\x02\x01f\x03\0\x01\x01\0\x01\0\x01\0\x01\x20\0\0\0\x24\0\0\0\0";
    assert_eq!(written(term(&mut heap, "f(1,2,1)"), Format::Baf), bytes);
}

#[test]
fn baf_with_64_bit_integers_is_read() {
    let table = b"\0\x8b\xaf\x83\0\x02\x03\x05<int>\0\0\x02\x01f\x03\0\x01\x01\0\x01\0\x01\0\x01";
    let bytes = [table.as_slice(), b"\x20\0\0\0\0\0\0\0\x24\0\0\0\0\0\0\0\0"].concat();
    assert_eq!(read_all(&bytes).unwrap(), ["f(1,2,1)"]);
}

#[test]
fn blobs_are_read_as_strings() {
    assert_eq!(read_all(b"?\x05\0\x06\x03a\"c").unwrap(), [r#""a\"c""#]);
    assert_eq!(read_all(b"F(\"\xff000000000003\xffa\"\r\")").unwrap(), [r#"F("a\"\r")"#]);
}

#[test]
fn all_formats_but_text_keep_every_bit_of_a_real() {
    let mut heap = Heap::new();
    for value in [0.1 + 0.2, f64::MAX, f64::MIN_POSITIVE, -0.0, 5e-324] {
        let real = heap.real(value);
        for format in [Format::Taf, Format::Saf, Format::Baf, Format::Json] {
            assert_eq!(round_trip(&mut heap, real, format), real, "{value} through {format:?}");
        }
    }
}

#[test]
fn binary_formats_refuse_integers_beyond_32_bits() {
    let wide = Term::checked_int(1 << 31).unwrap();
    for format in [Format::Saf, Format::Baf] {
        let error = stratego_term::write_term(wide, format, &mut Vec::new()).unwrap_err();
        assert!(error.to_string().contains("2147483648 does not fit"), "{error}");
    }
}

#[test]
fn what_taf_cannot_spell_is_refused_and_the_other_formats_keep_it() {
    let mut heap = Heap::new();
    let mut odd = ["Noté", "a,b", "7", "<_>"].map(|name| heap.named(name, &[])).to_vec();
    odd.extend([f64::INFINITY, f64::NAN].map(|value| heap.real(value)));
    for term in odd {
        let error = stratego_term::write_term(term, Format::Taf, &mut Vec::new()).unwrap_err();
        assert!(error.to_string().starts_with("TAF has no spelling for the"), "{error}");
        for format in [Format::Saf, Format::Baf, Format::Json] {
            assert_eq!(round_trip(&mut heap, term, format), term, "{format:?}");
        }
    }
}

#[test]
fn baf_refuses_constructors_with_the_names_of_its_own_symbols() {
    let mut heap = Heap::new();
    for name in ["<int>", "[]"] {
        let term = heap.named(name, &[]);
        let error = stratego_term::write_term(term, Format::Baf, &mut Vec::new()).unwrap_err();
        assert!(error.to_string().starts_with("BAF has no spelling for the unquoted"), "{error}");
        assert_eq!(round_trip(&mut heap, term, Format::Saf), term);
    }
}

#[test]
fn annotations_on_tails_are_left_out_of_every_format() {
    let mut heap = Heap::new();
    let tail = term(&mut heap, "[2]{A}");
    let list = heap.cons(Term::int(1), tail);
    for format in FORMATS {
        assert_eq!(round_trip(&mut heap, list, format), term(&mut heap, "[1,2]"), "{format:?}");
    }
}

#[test]
fn terms_can_follow_each_other_in_every_format() {
    let mut heap = Heap::new();
    for format in FORMATS {
        let bytes = ["F(1,1)", "G([],7)"].map(|text| written(term(&mut heap, text), format));
        assert_eq!(read_all(&bytes.concat()).unwrap(), ["F(1,1)", "G([],7)"], "{format:?}");
    }
    assert_eq!(read_term_prefix(&mut heap, b"\n A \nB").unwrap().1, 3);
}
