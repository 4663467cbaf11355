use stratego_term::{Format, Heap, format_real, parse_term, read_term};

use crate::{term, written};

fn canonical(text: &str) -> String {
    term(&mut Heap::new(), text).to_string()
}

#[test]
fn spellings_of_one_term() {
    assert_eq!(canonical(" F ( A() , [ ] , ( ) ,\n\"s\"() , 007 ) { } "), r#"F(A,[],(),"s",7)"#);
    assert_eq!(canonical("[1e2,.5,-1.,2.5E-3]"), canonical("[100.0,0.5,-1.0,0.0025]"));
    assert_eq!(canonical(r#""\q\t""#), r#""q\t""#);
    assert_eq!(canonical("F(x:Int,y?)"), "F(x{[type,Int]},y{[result,true]})");
}

#[test]
fn integers_take_63_bits() {
    let extremes = "[4611686018427387903,-4611686018427387904]";
    assert_eq!(canonical(extremes), extremes);
    let error = parse_term(&mut Heap::new(), "[4611686018427387904]").unwrap_err();
    assert_eq!(error.to_string(), "line 1, column 2: the integer does not fit in 63 bits");
}

#[test]
fn reals_are_written_as_c_writes_them() {
    let expected = ["1.500000000000000e+00", "-1.000000000000000e-100", "inf", "-inf", "nan"];
    assert_eq!([1.5, -1e-100, f64::INFINITY, f64::NEG_INFINITY, f64::NAN].map(format_real), expected);
}

#[test]
fn only_a_file_may_go_on_after_its_term() {
    let mut heap = Heap::new();
    assert_eq!(read_term(&mut heap, b"F(1) )").unwrap().to_string(), "F(1)");
    let error = parse_term(&mut heap, "F(1) )").unwrap_err();
    assert_eq!(error.to_string(), "line 1, column 6: expected nothing after the term, found `)`");
}

#[test]
fn pretty_text_breaks_only_what_does_not_fit() {
    let long = "x".repeat(80);
    let mut heap = Heap::new();
    let term = term(&mut heap, &format!(r#"Let([Bind("a,b",1),Bind("{long}",2)],Var("a"){{T}})"#));
    let expected = format!("Let(\n  [\n    Bind(\"a,b\", 1),\n    Bind(\"{long}\", 2)\n  ],\n  Var(\"a\"){{T}}\n)");
    assert_eq!(String::from_utf8(written(term, Format::Pretty)).unwrap(), expected);
}
