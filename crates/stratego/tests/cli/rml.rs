//! The RML optimiser, compiled and then run without the compiler.

use crate::folder::{Folder, project};

#[test]
fn the_compiled_optimiser_prints_the_optimised_program() {
    let path = |name| project().join("spec-tests/examples/rml").join(name).display().to_string();
    let folder = Folder::new();
    folder.stratego(&["compile", &path("rml.str"), "-o", "rml.strbc", "--deny-warnings"]).succeeds();
    for strategy in ["optimize1", "optimize2"] {
        let printed = folder.strvm(&["--apply", strategy, "rml.strbc", &path("programs/swap.aterm")]).succeeds();
        assert_eq!(printed, "Papp(\"sub\",[Const(Primtype(\"int\"),\"7\"),Var(\"input\")])\n");
    }
}
