use stratego_term::{Format, Heap};

use crate::{read_all, round_trip, term, written};

#[test]
fn terms_as_json() {
    let mut heap = Heap::new();
    let json = written(term(&mut heap, r#"F(1,2.0,"s"{A},[()])"#), Format::Json);
    let expected = concat!(
        r#"{"constructor":"F","arguments":[1,2.0,{"value":"s","annotations":[{"constructor":"A","arguments":[]}]},"#,
        r#"[{"constructor":"","arguments":[]}]]}"#
    );
    assert_eq!(String::from_utf8(json).unwrap(), expected);
}

#[test]
fn other_json_becomes_objects() {
    let json = br#"[1, {"a": true, "value": [null, "\u00e9\/"], "b": {}}, {"arguments": [1], "constructor": "F"}]"#;
    let expected = r#"[1,Object([("a",True),("value",[Null,"é/"]),("b",Object([]))]),F(1)]"#;
    assert_eq!(read_all(json).unwrap(), [expected]);
}

#[test]
fn infinity_survives() {
    let mut heap = Heap::new();
    let real = heap.real(f64::NEG_INFINITY);
    assert_eq!(round_trip(&mut heap, real, Format::Json), real);
}

#[test]
fn errors_have_a_line_and_a_column() {
    assert_eq!(
        read_all(b"{\"a\": 1,\n}").unwrap_err(),
        "line 2, column 1: expected a key in double quotes, found `}` (a comma may not come last)"
    );
    assert_eq!(read_all(b"{\"a\": nul}").unwrap_err(), "line 1, column 7: expected a JSON value, found `n`");
}
