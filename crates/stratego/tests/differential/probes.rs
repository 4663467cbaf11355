//! Compiling with the probes of `--profile` and of the debugger, which the Rust API does not offer.

use std::sync::Arc;

use stratego::Primitive;
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::Source;
use stratego_vm::{Native, Stop};

use crate::generate::ENTRY;

/// The stored program with either kind of probe.
pub fn compile(source: &str, keep_bindings: bool) -> [Vec<u8>; 2] {
    [false, true].map(|debug| {
        let log = Native { name: "log".into(), arity: 1, function: Arc::new(|_, _| Err(Stop::Fail)) };
        let mut options = Options { keep_bindings, natives: vec![log], ..Options::default() };
        options.entries.exports = Some(vec![ENTRY.into()]);
        (options.instruments.profile, options.instruments.debug) = (!debug, debug);
        let source = Source::Text { path: "generated.str".into(), text: source.into() };
        pipeline::compile(source, &options, &stratego_base::Disk).unwrap().product.unwrap().to_bytes()
    })
}

/// The debugger's primitives, doing nothing.
pub fn stand_ins() -> [Primitive; 4] {
    [("debugger-enter", 3), ("debugger-leave", 2), ("debugger-leave", 3), ("debugger-fail", 1)]
        .map(|(name, arity)| Primitive::new(name, arity, |arguments| Ok(Some(arguments[0].clone()))))
}
