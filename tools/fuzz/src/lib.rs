//! What the fuzz targets share.

use std::io::{empty, sink};

use stratego::{Compiler, ErrorKind, Machine, Program, Settings, Term};

/// Applies a program's first few strategies in the sandbox, within small limits. Any outcome will do but a crash.
pub fn run_limited(program: &Program) -> Vec<stratego::Error> {
    let settings = Settings::new().sandbox().max_steps(5000).max_depth(500).max_memory(16 << 20);
    let Ok(mut machine) = Machine::with_settings(program, settings.stdin(empty()).stdout(sink()).stderr(sink())) else {
        return Vec::new();
    };
    let subject: Term = r#"["program", "3", F(1, [2.5, ("a", G{b})])]"#.parse().unwrap();
    program.strategies().take(3).filter_map(|name| machine.apply(name, &subject).err()).collect()
}

/// The source may be refused, but what the compiler emits must pass the verifier and the machine's own checks.
pub fn compile_and_run(compiler: Compiler, name: &str, source: &str) {
    match compiler.compile_source(format!("no-such-folder/{name}"), source) {
        Ok(program) => {
            for error in run_limited(&program) {
                assert!(!error.to_string().starts_with("error: the module is damaged"), "{error}");
            }
        }
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Compile);
            assert!(!error.to_string().starts_with("the module is invalid"), "{error}");
        }
    }
}
