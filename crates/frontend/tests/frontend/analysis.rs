//! What the language server is told.

use stratego_frontend::{Origin, Source};

use crate::{compiler, files};

/// The file, line and column of the declaration of the name that ends `before`.
fn declaration(text: &str, before: &str) -> (String, u32, u32) {
    let files = files(&[("m.str", text), ("other.str", "module other\nsignature constructors\n  Leaf : T")]);
    let outcome = compiler(&files).analyse(Source::File("m.str".into()));
    let end = (text.find(before).unwrap() + before.len()) as u32;
    let occurrences = outcome.product.unwrap().occurrences;
    let found = occurrences.iter().find(|it| it.span.file.0 == 0 && it.span.end == end).unwrap().declaration;
    let place = outcome.sources.line_column(found);
    (outcome.sources.file(found.file).name().into(), place.line, place.column)
}

#[test]
fn names_lead_to_their_declarations_despite_errors() {
    let text = "module m imports libstratego-lib other\nstrategies\nf(s) = ?x; {x: ?x}; !(x, Leaf()); s; inc; nowhere\ng = f(id)";
    assert_eq!(declaration(text, "{x: ?x"), ("m.str".into(), 3, 13));
    assert_eq!(declaration(text, "!(x"), ("m.str".into(), 3, 9));
    assert_eq!(declaration(text, "); s"), ("m.str".into(), 3, 3));
    assert_eq!(declaration(text, "g = f"), ("m.str".into(), 3, 1));
    assert_eq!(declaration(text, "Leaf"), ("other.str".into(), 3, 3));
    assert_eq!(declaration(text, "other"), ("other.str".into(), 1, 1));
    assert!(declaration(text, "inc").0.starts_with("stdlib/"));
}

#[test]
fn a_compiled_library_keeps_its_doc_comments_and_text() {
    let source = files(&[("lib.str", "module lib strategies /** Does nothing. */ idle = id")]);
    let library = crate::succeeded(compiler(&source).library(Source::File("lib.str".into())));
    let files = files(&[("m.str", &b"module m imports shipped"[..]), ("shipped.strbc", &library)]);
    let outcome = compiler(&files).analyse(Source::File("m.str".into()));
    let modules = outcome.product.unwrap().modules;
    let idle = &modules.iter().find(|module| matches!(module.origin, Origin::Library { .. })).unwrap().declarations[0];
    assert_eq!(idle.doc.as_deref(), Some("Does nothing."));
    assert_eq!(outcome.sources.text(idle.span), "idle = id");
}
