//! `--keep-bindings`, whose cases cannot be among the spec tests, as those run without it.

use crate::Folder;

#[test]
fn failure_leaves_bindings_at_every_level() {
    let folder = Folder::new().file("cases.toml", include_str!("keep-bindings.toml"));
    for level in ["-O0", "-O1", "-O2"] {
        folder.stratego(&["test", "cases.toml", "--keep-bindings", level]).succeeds();
    }
}
