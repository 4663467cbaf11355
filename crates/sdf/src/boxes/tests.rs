use stratego_term::{Heap, Term, parse_term};

use super::{Tables, box_to_text, parse_table};

fn printed(tables: &[&str], term: &str, width: usize) -> String {
    let mut heap = Heap::new();
    let mut indexed = Tables::default();
    for table in tables {
        match parse_table(&mut heap, table) {
            Ok(table) => indexed.add(table).unwrap(),
            Err(error) => return format!("{:?}: {}", error.span, error.message),
        }
    }
    let term = parse_term(&mut heap, term).unwrap();
    let boxed = indexed.to_box(&mut heap, term);
    boxed.and_then(|boxed| box_to_text(&heap, boxed, width)).unwrap_or_else(|error| error.message)
}

fn laid_out(boxes: &str, width: usize) -> String {
    printed(&[&format!("[ X -- {boxes} ]")], "X", width)
}

#[test]
fn horizontal_and_vertical_spacing() {
    assert_eq!(laid_out(r#"H["a" H hs=0["b" "c"] H hs=3["d" "e"]]"#, 80), "a bc d   e");
    assert_eq!(laid_out(r#"V vs=1 is=2["a" "b" "c"]"#, 80), "a\n\n  b\n\n  c");
}

#[test]
fn indentation_is_relative_and_the_last_line_goes_on() {
    assert_eq!(laid_out(r#"H["é" V is=1["a" "b"] V["c" "d"]]"#, 80), "é a\n   b c\n     d");
}

#[test]
fn empty_boxes_take_no_room() {
    assert_eq!(laid_out(r#"H["a" H[] "b" V[] "c"]"#, 80), "a b  c");
    assert_eq!(laid_out(r#"V is=2[H hs=0[] "a" V[] HV[] "b"]"#, 80), "a\n  b");
}

#[test]
fn wrapping_starts_a_line_for_a_box_that_would_pass_the_width() {
    let words = r#"HV is=2["aaa" "bbb" "ccc" "d"]"#;
    assert_eq!(laid_out(words, 7), "aaa bbb\n  ccc d");
    assert_eq!(laid_out(words, 0), "aaa bbb ccc d");
    assert_eq!(laid_out(r#""aaa" "bbb""#, 5), "aaa\nbbb");
}

#[test]
fn an_alternative_is_judged_by_where_it_ends_after_wrapping() {
    assert_eq!(laid_out(r#"ALT[H["aaa" "bbb"] V["aaa" "bbb"]]"#, 6), "aaa\nbbb");
    assert_eq!(laid_out(r#"ALT[H["x" HV["aaa" "bbb"]] "no"]"#, 6), "x aaa\n  bbb");
}

#[test]
fn columns_align() {
    let table = r#"A(l, c, r)[R["a" "bbb" "c"] R["dd" "e" "fff"] R["g"]]"#;
    assert_eq!(laid_out(table, 80), "a  bbb   c\ndd  e  fff\ng");
    assert_eq!(laid_out(r#"A(l)[R["a" "b"]]"#, 80), "this row has 2 cells, but its `A` box has 1 columns");
}

#[test]
fn fonts_vanish_and_comments_have_no_width() {
    assert_eq!(laid_out(r#"H[KW["a"] VAR["b"] NUM["1"] MATH["+"] F sz=9 cl=red["\"\\"]]"#, 80), r#"a b 1 + "\"#);
    assert_eq!(laid_out(r#"H hs=0[C["/**/"] V["a" "b"]]"#, 80), "/**/a\nb");
    assert_eq!(laid_out(r#"LBL["l" "a"]"#, 80), "the box operator `LBL` has no text form");
}

#[test]
fn selectors() {
    let table = r#"[ Call -- H hs=0[_1 "(" H[_2] ")"], Call.2:iter-star-sep -- H hs=0[_1 ","], %% comment
        Ret -- H[KW["return"] _1], Ret.1:opt -- H["=" _1], Ret.1:opt.1:seq -- _2 _1,
        Block -- _1, Block.1:iter -- V[_1], Mixed -- H[_1], Mixed.1:iter-sep -- H hs=0[_1 _2],
        Pick -- _1, Pick.1:alt -- "star" H["<" _1 ">"], Second -- _1.2 ]"#;
    let check = |term, text| assert_eq!(printed(&[table], term, 80), text);
    check(r#"Call("f", [1, "x"{A}, Call("g", [])])"#, "f(1, x, g())");
    check("Ret(None)", "return");
    check("Ret(Some((1, 2)))", "return = 2 1");
    check("Block([1, 2])", "1\n2");
    check(r#"Mixed([1, "+", 2, "-", 3])"#, "1+ 2- 3");
    check("[Pick(alt(1, [])), Pick(alt(2, [7]))]", "star < 7 >");
    check("Second([1, 2, 3])", "2");
}

#[test]
fn entries_are_found_by_name_and_arity_and_the_first_holds() {
    let tables = [r#"[F -- "one" _1 _1, F -- "late" _1, F -- "two" _2 _1]"#, r#"[F -- "other" _1, F -- "none"]"#];
    assert_eq!(printed(&tables, "[F(1), F(2, 3), F]", 80), "one 1 1 two 3 2 none");
    assert_eq!(printed(&tables, "G", 80), "the pretty-print table has no entry for `G`");
    let expected = "the pretty-print table has no entry for `F` that uses 3 arguments, only for 0 or 1 or 2";
    assert_eq!(printed(&tables, "F(1, 2, 3)", 80), expected);
}

#[test]
fn the_term_form_keeps_quotes() {
    let mut heap = Heap::new();
    let table = parse_table(&mut heap, r#"[A -- H hs=0["(" _1.2], A.1:opt -- _1]"#).unwrap();
    let expected = r#"PP-Table([PP-Entry(Path1("A"),[H([SOpt(HS,"0")],[S("\"(\""),Arg2("1","2")])]),
        PP-Entry(Path("A",[selector("1","opt")]),[Arg("1")])])"#;
    assert_eq!(table, parse_term(&mut heap, expected).unwrap());
}

#[test]
fn mistakes_in_a_table_are_located() {
    let check = |table, message| assert_eq!(printed(&[table], "A", 80), message);
    check(r#"[A -- H["a", B -- "b"]"#, "6..7: this `H` box has no closing `]`");
    check(r#"[A -- "a]"#, "6..7: this string has no closing `\"`");
    check("[A H[]]", "3..4: expected `--` and the boxes of this entry, but found `H`");
    check(r#"[A -- ALT["a"]]"#, "6..9: `ALT` takes two boxes");
    check("[A -- _3]", "the pretty-print table has no entry for `A` that uses 0 arguments, only for 1");
}

#[test]
fn deeply_nested_choices_need_neither_a_deep_stack_nor_backtracking() {
    let mut heap = Heap::new();
    let table = parse_table(&mut heap, r#"[N -- ALT[H hs=0["(" _1 ")"] HV hs=0[_1 "!"]]]"#).unwrap();
    let mut tables = Tables::default();
    tables.add(table).unwrap();
    let term = (0..50_000).fold(Term::ZERO, |inner, _| heap.named("N", &[inner]));
    let boxed = tables.to_box(&mut heap, term).unwrap();
    let text = box_to_text(&heap, boxed, 20).unwrap();
    assert_eq!(text.matches([')', '!']).count(), 50_000);
    assert!(text.lines().all(|line| line.len() <= 20));
}

#[test]
fn an_entry_with_an_unknown_kind_of_selector_is_never_used() {
    let table = r#"[ F -- H ["f" _1], F.1:parameterized-sort -- "no", F.1:lit.1:opt -- "no", F.1:opt -- "yes" _1 ]"#;
    assert_eq!(printed(&[table], r#"F(Some("a"))"#, 80), "f yes a");
}

#[test]
fn nested_boxes_that_wrap_to_the_margin_need_no_backtracking() {
    let mut heap = Heap::new();
    let word = parse_term(&mut heap, r#"S("word")"#).unwrap();
    let nest = |inner, _| {
        let members = heap.list(&[word, inner]);
        heap.named("HZ", &[Term::nil(), members])
    };
    let boxed = (0..5_000).fold(word, nest);
    let text = box_to_text(&heap, boxed, 20).unwrap();
    assert_eq!(text.matches("word").count(), 5_001);
    assert!(text.lines().all(|line| line.starts_with('w')));
}
