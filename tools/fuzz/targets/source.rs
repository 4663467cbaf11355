//! The parser and the compiler. The first byte picks the dialect and the optimisation level.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, source)) = input.split_first() else { return };
    let name = ["case.str", "case.str", "case.str2", "case.r"][usize::from(choice) % 4];
    let compiler = stratego::Compiler::new().optimisation_level(if choice & 4 == 0 { 2 } else { 0 });
    stratego_fuzz::compile_and_run(compiler, name, &String::from_utf8_lossy(source));
});
