//! No argument may make a primitive panic. Those that reach the system are left out, as they would act on it.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use stratego_term::{OutOfMemory, Term, parse_term};

use crate::{Context, Effect, Host, all_primitives};

const SAMPLES: &str = r#"[0, -1, 2, 55296, 4611686018427387903, -4611686018427387904, 7{a}, 1e300, -0.5,
    "", "\"", "é→\\", "0x.p", "-", "a_0", [], [233, -1, ""], ["é", "b"], (), ("a", 1), <a>, "q"(1),
    stdin, stdout, Stream(1073741826)]"#;

#[test]
fn no_primitive_panics() {
    for primitive in all_primitives().filter(|primitive| primitive.effect != Effect::System && primitive.arity <= 3) {
        let stdin = Box::new(&b"F(\"\\\xff\n?\0"[..]);
        let mut context = Context::new(Host { stdin, stdout: Box::new(io::sink()), stderr: Box::new(io::sink()) });
        context.heap.set_limit(Some(64 << 20));
        let samples = parse_term(&mut context.heap, SAMPLES).unwrap().to_vec().unwrap();
        for choice in 0..samples.len().pow(primitive.arity as u32) {
            let pick = |position| samples[choice / samples.len().pow(position) % samples.len()];
            let args: Vec<Term> = (0..primitive.arity as u32).map(pick).collect();
            let call = || OutOfMemory::catch(|| (primitive.function)(&mut context, &args));
            assert!(catch_unwind(AssertUnwindSafe(call)).is_ok(), "{} panics on {args:?}", primitive.name);
        }
    }
}
