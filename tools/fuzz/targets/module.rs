//! The loader, then a limited run. The input is a program's body and gets a right checksum, so that it is the
//! verifier that is tested.
#![no_main]

use stratego_bytecode::file::{Kind, wrap};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let bytes = wrap(Kind::Program, body);
    if let Ok(verified) = stratego_bytecode::Verified::from_bytes(&bytes) {
        stratego_bytecode::disassemble(&verified);
        let program = stratego::Program::from_bytes(&bytes).unwrap();
        stratego_fuzz::run_limited(&program).iter().for_each(|error| drop(error.to_string()));
    }
});
