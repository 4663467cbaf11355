//! `stratego doc`, and the library reference that it writes.

use std::fs;

use crate::folder::{Folder, project};

#[test]
fn the_library_reference_is_current() {
    let generated = Folder::new().stratego(&["doc", "--stdlib"]).succeeds();
    let stored = fs::read_to_string(project().join("docs/library-reference.md")).unwrap();
    assert!(generated == stored, "run `stratego doc --stdlib -o docs/library-reference.md`");
}

#[test]
fn all_that_the_library_makes_public_has_a_comment() {
    Folder::new().stratego(&["doc", "--stdlib", "--deny-undocumented"]).succeeds();
}

#[test]
fn a_module_is_described_from_its_comments() {
    let module = "
/** Sums. */
module sums
signature constructors
  /** A sum. */
  Add : Exp
    * Exp -> Exp
overlays
  Twice(x) = Add(x, x)
rules
  /** Drops a zero on the left. */
  Simplify : Add(0, e) -> e
  /** And one on the right. */
  Simplify : Add(e, 0) -> e
  /**
   * Repeats.
   * @param n How often.
   */
  times(s | n) = declared-elsewhere
  internal hidden = id
";
    let page = "# Reference

## `sums`

Sums.

- **`Add : Exp * Exp -> Exp`**: A sum.
- **`Twice(x)`**
- **`Simplify`**: Drops a zero on the left.

  And one on the right.
- **`times(s | n)`**: Repeats.
  - *param* n How often.
";
    assert_eq!(Folder::new().file("sums.str", module).stratego(&["doc", "sums.str"]).succeeds(), page);
}

#[test]
fn a_type_declaration_gives_its_type_and_comment() {
    let folder = Folder::new().file("m.str2", "module m strategies /** Keeps. */ keep :: int -> int  keep = id");
    assert!(folder.stratego(&["doc", "m.str2"]).succeeds().ends_with("- **`keep :: int -> int`**: Keeps.\n"));
}

#[test]
fn imported_modules_are_described_once_and_only_on_request() {
    let folder = Folder::new()
        .file("a.str", "module a imports libstratego-lib b strategies f = id")
        .file("b.str", "/** Helps. A lot. */ module b strategies g = id");
    assert!(!folder.stratego(&["doc", "a.str"]).succeeds().contains("`g`"));
    let page = folder.stratego(&["doc", "--imports", "a.str", "b.str"]).succeeds();
    assert!(page.starts_with("# Reference\n\n- [`a`](#a)\n- [`b`](#b): Helps.\n\n"), "{page}");
    assert_eq!(page.matches("`g`").count(), 1);
}

#[test]
fn nothing_is_written_after_an_error() {
    let folder =
        Folder::new().file("bare.str", "module bare\nstrategies f(s) = s").file("bad.str", "module bad rules (");
    folder.stratego(&["doc", "bare.str", "--deny-undocumented", "-o", "out.md"]).fails(1, "bare.str:2: f(s)");
    folder.stratego(&["doc", "bad.str", "-o", "out.md"]).fails(1, "bad.str:1");
    folder.stratego(&["doc", "missing.str", "-o", "out.md"]).fails(1, "missing.str");
    assert!(!folder.path("out.md").exists());
}
