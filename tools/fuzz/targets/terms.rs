//! The readers of all term formats. Each format that keeps sharing must give back or refuse what one has read.
#![no_main]

use stratego_term::{Format, Heap, OutOfMemory, TermReader, read_term, write_term};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut heap = Heap::new();
    heap.set_limit(Some(64 << 20));
    for format in [None, Some(Format::Json)] {
        let read = OutOfMemory::catch(|| TermReader::new(input, format)?.next_term(&mut heap));
        match read.expect("a small file cannot need much memory") {
            Ok((term, _)) => {
                let mut is_kept = |format| {
                    let mut bytes = Vec::new();
                    write_term(term, format, &mut bytes).ok().map(|()| read_term(&mut heap, &bytes).unwrap() == term)
                };
                let [taf, saf, baf] = [Format::Taf, Format::Saf, Format::Baf].map(&mut is_kept);
                // BAF has one spelling for all NaNs, which TAF refuses.
                assert!(taf != Some(false) && saf != Some(false) && (baf != Some(false) || taf.is_none()));
            }
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
});
