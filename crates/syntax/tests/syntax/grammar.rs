//! How valid text is read.

use stratego_base::{FileId, Span};
use stratego_syntax::tree::{DefinitionBody, Modifier, StrategyKind};
use stratego_syntax::{Dialect, Embedded, Fragment, parse_module, parse_strategy, parse_term};

use crate::{defined_names, definitions, shape, strategy};

#[track_caller]
fn same(pairs: &[(&str, &str)]) {
    for (plain, explicit) in pairs {
        assert_eq!(strategy(plain), strategy(explicit), "{plain}");
    }
}

#[track_caller]
fn read_as(kind: &str, texts: &[&str]) {
    for text in texts {
        let tree = strategy(text);
        assert_eq!(tree.split(['(', ' ']).next(), Some(kind), "{text} is {tree}");
    }
}

#[test]
fn operators_bind_as_documented() {
    same(&[
        ("a; b <+ c; d", "(a; b) <+ (c; d)"),
        ("a < b <+ c + d", "a < (b <+ c) + d"),
        ("a < b < c + d + e", "a < (b < c + d) + e"),
        ("a +> b <+ c", "a +> (b <+ c)"),
        ("a <+ b +> c", "a <+ (b +> c)"),
        ("a; b <* c <+ d", "((a; b) <* c) <+ d"),
        ("a => x => y; b", "((a => x) => y); b"),
        ("x := 1 => y", "(x := 1) => y"),
        ("a /R\\ b \\Q/ c; d", "((a /R\\ b) \\Q/ c); d"),
        ("a \\Q/ b /R\\ c", "a \\Q/ (b /R\\ c)"),
        ("a /R\\ b /Q\\ c", "a /R\\ (b /Q\\ c)"),
        ("a /R\\Q/ b \\S/ c", "a /R\\Q/ (b \\S/ c)"),
        ("/R\\* a => x", "(/R\\* a) => x"),
        ("a{b}#(c)", "(a{b})#(c)"),
    ]);
}

#[test]
fn sequences_and_choices_are_flat() {
    assert_eq!(strategy("id; id; fail"), "Seq([Id, Id, Fail])");
    assert_eq!(strategy("id +> id +> fail"), "RightChoice([Id, Id, Fail])");
    assert_eq!(
        strategy("id < fail + id <+ fail"),
        "Choice([Branch { guard: Id, then: Some(Fail) }, Branch { guard: Id, then: None }], Fail)"
    );
}

#[test]
fn terms_are_greedy() {
    same(&[
        ("<s> t{a}", "<s> (t{a})"),
        ("?x@c#(xs)", "?x@(c#(xs))"),
        ("!<f> <g> x", "!<f> (<g> x)"),
        ("!<f> <g + h> x", "!<f> (<g + h> x)"),
        ("!<f> < g + h > x", "!<f> (<g + h> x)"),
    ]);
}

#[test]
fn an_angle_without_a_partner_is_a_guard() {
    same(&[
        ("!<f> < g + h", "(!<f>) < g + h"),
        ("<!<f> < g + h> x", "<(!<f>) < g + h> x"),
        ("<!<f><g+h>x", "<(!<f>) < g + h> x"),
        ("<!<f> < g + h> x> y", "<!<f> (<g + h> x)> y"),
        ("<a < b + c> x", "<(a < b + c)> x"),
        ("?_ < <f> x + <g> y", "(?_) < (<f> x) + (<g> y)"),
        ("<\\ x -> y \\ < a + b> t", "<(\\ x -> y \\) < a + b> t"),
    ]);
}

#[test]
fn an_arrow_ends_a_name_unless_its_angle_ends_an_application() {
    same(&[("\\x->y\\", "\\ x -> y \\"), ("<\\x->y\\> t", "<(\\ x -> y \\)> t"), ("<go-> t", "<(go-)> t")]);
    same(&[("<let f:x->y in f end> t", "<let f : x -> y in f end> t"), ("(_->y)", "(_ -> y)")]);
}

#[test]
fn any_pattern_can_be_assigned_to_or_start_a_rule() {
    read_as("Assign", &["F(x){a} := t", "[x | y] := t", "c#(xs) := t", "x@(a, b) := t", "<s> := t", "<s> x := t"]);
    read_as("Rule", &["(F(x) -> y)", "(<s> -> y)", "((a, b) -> y where s)"]);
    read_as("Lambda", &["(\\ x -> y \\)", "\\ x /* why */ -> y \\", "\\ x -> y where a \\R/ b \\"]);
}

#[test]
fn keywords_in_context_are_names_elsewhere() {
    read_as("Call", &["if(a, b)", "if(a, b, c)", "if", "switch(a)", "rec", "call(f | x)", "with(s | \"m\")", "is(a)"]);
    read_as("If", &["if (a) then b end", "if(a) then b end", "if (a, b) := x then c end", "if [x] := y then c end"]);
    read_as(
        "If",
        &[
            "if a then if(b, c) else d end",
            "if a then end end",
            "if if(a, b) then c end",
            "if a then !<b> else !<c> end",
        ],
    );
    read_as("Switch", &["switch (a) case b : c end", "switch id case !<f> x : c otherwise : d end"]);
    read_as("With", &["with(a)"]);
    read_as("CallByName", &["call(\"f\" | a | b)", "call(f || )"]);
}

#[test]
fn a_union_fixpoint_is_no_comment() {
    read_as("Fixpoint", &["\\R/* s", "\\R, Q /* s", "/R\\Q/* s", "\\~names/* s", "/R\\* s /* why */"]);
    read_as("If", &["if a then \\ x -> y \\ else /* why */ b end", "if a then \\ x -> y where b \\ end /* why */"]);
    read_as(
        "Fork",
        &[
            "a /R\\ b /* why */",
            "\\ x -> y where a \\ /R\\ b",
            "a /R\\ /S\\Q/* b",
            "a /R\\ \\Q/* b",
            "a /~ns\\ b",
            "a /R\\~ns/ b",
        ],
    );
}

#[test]
fn a_definition_ends_where_the_next_begins() {
    let module =
        definitions("f = !<a> g(s) : x -> <b> h = ?_ k : x -> <c> y with(s | m) = id internal n = extend\no = id");
    assert_eq!(defined_names(&module), ["f", "g", "h", "k", "with", "n", "o"]);
    assert!(module.definitions[5].has(Modifier::Internal));
}

#[test]
fn a_dynamic_definition_ends_where_the_next_begins() {
    let text = "rules(A := <f> B.<g> x : a -> b depends on [] C + l D+l :- x E : <h> F(s|t) :+ a -> b G :+= 1)";
    let parsed = parse_strategy(FileId(0), text, Dialect::Stratego1);
    assert_eq!(parsed.diagnostics, []);
    let StrategyKind::DynamicRules(rules) = &parsed.tree.kind else { panic!("{:?}", parsed.tree) };
    assert_eq!(rules.iter().map(|rule| &*rule.name.text).collect::<String>(), "ABCDEFG");
}

#[test]
fn literals() {
    assert_eq!(
        strategy("![010, -1.50, 'é', '\\', '\\'', \"a\r\nb\\\"\", 'in]"),
        "Build(List([Literal(Int(10)), Literal(Real(-1.5)), Literal(Int(233)), Literal(Int(92)), Literal(Int(39)), \
         Literal(String(\"a\\nb\\\"\")), Var(in)], None))"
    );
}

#[test]
fn imports_end_at_the_next_section() {
    let module = definitions("imports a/b-c ../d e/- // f\n test/all imports g strategies imports = !imports");
    let imports: Vec<_> = module.imports.iter().map(|import| (&*import.path.text, import.wildcard)).collect();
    assert_eq!(imports, [("a/b-c", false), ("../d", false), ("e", true), ("test/all", false), ("g", false)]);
    assert_eq!(defined_names(&module), ["imports"]);
}

#[test]
fn declarations_give_arities() {
    let module = definitions(
        "signature sorts A List(a) constructors C : A D:A*B*List(a)->A : A -> B \"q\" : (A -> B) -> A external E : [A] \
         strategies external f(k : (a -> a) * b * a -> a | n : Int)",
    );
    assert_eq!(module.constructors.iter().map(|c| c.arguments().len()).collect::<Vec<_>>(), [0, 3, 1, 1, 0]);
    let external = &module.definitions[0];
    assert!(matches!(external.body, DefinitionBody::External(None)));
    assert_eq!(external.parameters.strategies[0].declared_type.as_ref().unwrap().arities(), (1, 1));
}

#[test]
fn doc_comments_belong_to_what_follows() {
    let text = "\u{feff}/** The module. */ module m signature constructors /** A leaf. */ L : T strategies\r\n\
        /**\r\n * First.\r\n *\r\n *   Indented.\r\n */\r\n internal f = id /* Not one. */ g = id";
    let module = parse_module(FileId(0), text, Dialect::Stratego1).tree;
    assert_eq!(module.doc.as_deref(), Some("The module."));
    assert_eq!(module.constructors[0].doc.as_deref(), Some("A leaf."));
    assert_eq!(module.definitions[0].doc.as_deref(), Some("First.\n\n  Indented."));
    assert_eq!(module.definitions[1].doc, None);
}

#[test]
fn spans_cover_the_text_of_their_nodes() {
    let text = " (a <+ b) ; ?F(x){y} // c";
    let tree = parse_strategy(FileId(0), text, Dialect::Stratego1).tree;
    let StrategyKind::Seq(steps) = &tree.kind else { panic!("{tree:?}") };
    assert_eq!(steps.iter().map(|step| &text[step.span.range()]).collect::<Vec<_>>(), ["(a <+ b)", "?F(x){y}"]);
}

#[test]
fn a_block_word_is_a_variable_where_no_block_is_open() {
    same(&[
        ("!(<a> end, [<b> else])", "!(<a> (end), [<b> (else)])"),
        ("if a then !F(<b> end) end", "if a then !F(<b> (end)) end"),
        ("if a then b end; x := <c> end; d", "if a then b end; x := <c> (end); d"),
        ("(if a then !<b> end, c)", "(if a then !(<b>) end, c)"),
        ("f(let a = if b then c end in !<d> end)", "f(let a = if b then c end in !(<d>) end)"),
        ("[if <a> end then !<b> end]", "[if <a> (end) then !(<b>) end]"),
    ]);
}

#[test]
fn an_embedded_piece_is_one_token() {
    let text = "%% ?|[ ) ]|{a}; |[ ( ]| %%";
    let term = parse_term(FileId(0), "1", Dialect::Stratego1).tree;
    let congruence = parse_strategy(FileId(0), "id", Dialect::Stratego1).tree;
    let piece = |range| Embedded {
        span: Span::new(FileId(0), range),
        term: Some(term.clone()),
        strategy: Some(congruence.clone()),
    };
    let embedded = [piece(4..11), piece(16..23)];
    let fragment =
        Fragment { range: 2..24, embedded: &embedded, ..Fragment::whole(FileId(0), text, Dialect::Stratego1) };
    assert_eq!(shape(fragment.parse_strategy()), strategy("?1{a}; id"));
}
