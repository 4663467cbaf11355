//! Libraries that are damaged or hostile.

use stratego_bytecode::file::{self, Kind};
use stratego_frontend::{Compiler, Entries, Source};
use stratego_optimiser::{Level, Options};

use crate::{compiler, files, program, rendered, succeeded};

const LIBRARY: &str = r#"module shapes imports libstratego-lib
    signature constructors P : T * List(T) -> T  : Int -> T
    overlays O(x) = P(x, _ [])
    strategies
      extend inc = ?0; proceed
      apply(k : (a -> a) * a -> a) = k(id)
      go = let f(s | t) = s; !t in f(O(id) <+ [id] | 1) end; apply(O); 2(all(?x); !x); prim("map", id | )
      remember = ?x; {| R : rules(R : P(x, y) -> y); bagof-R |}
"#;
const MAIN: &str = "module m imports shapes strategies main = go; remember; inc; R; !O(1)";

fn library(text: &str) -> Vec<u8> {
    let files = files(&[("shapes.str", text)]);
    let mut compiler = compiler(&files);
    compiler.strip = true;
    succeeded(compiler.library(Source::File("shapes.str".into())))
}

fn against(library: &[u8]) -> stratego_frontend::Outcome<stratego_core::Program> {
    program(&[("m.str", MAIN.as_bytes()), ("shapes.strbc", library)])
}

#[test]
fn a_truncated_or_altered_library_is_refused() {
    let mut bytes = library(LIBRARY);
    assert_eq!(rendered(&against(&bytes)), "");
    assert!(rendered(&against(&bytes[..bytes.len() - 1])).contains("truncated"));
    bytes[40] ^= 1;
    assert!(rendered(&against(&bytes)).contains("checksum"));
    bytes[8] = 9;
    assert!(rendered(&against(&bytes)).contains("format version 9"));
}

#[test]
fn any_changed_byte_with_a_right_checksum_is_refused_or_compiles() {
    let bytes = library(LIBRARY);
    let body = file::unwrap(Kind::Library, &bytes).unwrap();
    let mut refused = 0;
    for (index, change) in (0..body.len()).flat_map(|index| [1, 255].map(|change| (index, change))) {
        let mut changed = body.to_vec();
        changed[index] = changed[index].wrapping_add(change);
        let outcome = against(&file::wrap(Kind::Library, &changed));
        refused += usize::from(rendered(&outcome).contains("E0203"));
        if let Some(program) = outcome.product {
            let options = Options {
                level: Level::O2,
                is_pure: &|_, _| false,
                track_origins: false,
                instruments: &Default::default(),
            };
            assert!(stratego_optimiser::compile(&program, &options).is_ok());
        }
    }
    assert!(refused > body.len() / 2, "only {refused} were refused");
}

#[test]
fn any_changed_byte_of_the_types_is_refused_or_checks() {
    let text = "module shapes signature sorts T(*) constructors P : a * int -> T(a)  : int -> T(a)
        overlays O(int) :: T(int)  O(x) = P(x, 1)  strategies go((|a) TP | a) :: T(a) -> ?  go(s|t) = id";
    let bytes = succeeded(compiler(&files(&[("shapes.str2", text)])).library(Source::File("shapes.str2".into())));
    let body = file::unwrap(Kind::Library, &bytes).unwrap();
    let main = "module m imports shapes strategies keep(|t) = id  main = !O(1); ?P(x, _); go(keep|x); is(T(int))";
    let start = body.windows(5).rposition(|window| window == b"types").unwrap() + 5;
    let refused =
        (start..body.len()).flat_map(|index| [1, 255].map(|change| (index, change))).filter(|&(index, change)| {
            let mut changed = body.to_vec();
            changed[index] = changed[index].wrapping_add(change);
            rendered(&program(&[("m.str2", main.as_bytes()), ("shapes.strbc", &file::wrap(Kind::Library, &changed))]))
                .contains("E0203")
        });
    assert!(refused.count() > (body.len() - start) / 2);
}

#[test]
fn code_nested_past_the_limit_is_refused() {
    const WHERE: u8 = 7;
    let bytes = library("module shapes strategies go = where(where(where(id)))");
    let body = file::unwrap(Kind::Library, &bytes).unwrap();
    // The code comes last but for the empty list of extensions: its length, a clause, and no parameters.
    let nest = body.windows(3).rposition(|window| window == [WHERE; 3]).unwrap();
    let code = [&body[nest - 3..nest], &[WHERE; 1_000_000], &body[nest..body.len() - 1]].concat();
    let deeper = [&body[..nest - 4], &file::encode_part(&code.len()), &code, &[0]].concat();
    assert!(rendered(&against(&file::wrap(Kind::Library, &deeper))).contains("in `go`, the code cannot be read"));
}

#[test]
fn a_library_that_keeps_bindings_needs_a_program_that_does() {
    let source = files(&[("shapes.str", LIBRARY)]);
    let library = Compiler { keep_bindings: true, ..compiler(&source) }.library(Source::File("shapes.str".into()));
    let library = succeeded(library);
    assert!(rendered(&against(&library)).starts_with("error[E0203]: the library `shapes.strbc` was compiled with"));
    let both = files(&[("m.str", MAIN.as_bytes()), ("shapes.strbc", &library)]);
    let keeping = Compiler { keep_bindings: true, ..compiler(&both) };
    assert!(succeeded(keeping.program(Source::File("m.str".into()), &Entries::default())).keep_bindings);
}

#[test]
fn a_library_is_the_same_bytes_wherever_it_is_compiled() {
    let compile = |path: &str| succeeded(compiler(&files(&[(path, LIBRARY)])).library(Source::File(path.into())));
    assert_eq!(compile("shapes.str"), compile("some/folder/shapes.str"));
}
