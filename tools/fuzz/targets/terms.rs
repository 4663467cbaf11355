//! The readers of all term formats. What one reads must survive a round trip through a format that keeps sharing.
#![no_main]

use stratego_term::{Format, Heap, OutOfMemory, TermReader, read_term, write_term};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut heap = Heap::new();
    heap.set_limit(Some(64 << 20));
    for format in [None, Some(Format::Json)] {
        let read = OutOfMemory::catch(|| TermReader::new(input, format)?.next_term(&mut heap));
        match read.expect("a small file cannot need much memory") {
            Ok((term, _)) => {
                let mut bytes = Vec::new();
                write_term(term, Format::Taf, &mut bytes).unwrap();
                let again = read_term(&mut heap, &bytes).unwrap();
                // The first trip may round a real, whose text has fewer digits than its value.
                let mut bytes_again = Vec::new();
                write_term(again, Format::Taf, &mut bytes_again).unwrap();
                assert!(read_term(&mut heap, &bytes_again).unwrap() == again);
            }
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
});
