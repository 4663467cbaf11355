//! Under `--types strict`, a typed definition that is given a term of its input type never returns an ill-typed one.
//!
//! Random bodies get random declarations. Those that the checker refuses are dropped, the others run on random terms,
//! and each result is judged by `has_type` here, which shares nothing with the product.

use fastrand::Rng;
use stratego::{Compiler, ErrorKind, Machine, Settings, Term, TypeChecking, View};

const SEEDS: std::ops::Range<u64> = 0..3;
const DEFINITIONS: usize = 400;

const HEADER: &str = "module m imports strategolib signature sorts Shape Scene constructors \
    Dot : Shape  Ring : int -> Shape  Join : Shape * Shape -> Shape  Group : List(Shape) -> Scene  : Shape -> Scene \
    strategies any = id  spoil = oncebu(is-int; !\"x\") <+ !1  via(s) = s \
    shrink :: TP  shrink : Join(a, _) -> a  size :: Scene -> int  size = term-size";

const TYPES: [&str; 9] =
    ["?", "int", "string", "Shape", "Scene", "List(Shape)", "List(int)", "Option(Shape)", "int * Shape"];

fn has_type(term: &Term, wanted: &str) -> bool {
    let all = |terms: &[Term], wanted| terms.iter().all(|term| has_type(term, wanted));
    match (wanted, term.view()) {
        ("?", _) | ("int", View::Int(_)) | ("string", View::String(_)) => true,
        ("Shape", View::Application("Dot", [])) | ("Option(Shape)", View::Application("None", [])) => true,
        ("Shape", View::Application("Ring", children @ [_])) | ("List(int)", View::List(children)) => {
            all(children, "int")
        }
        ("Shape", View::Application("Join", children @ [_, _]))
        | ("Option(Shape)", View::Application("Some", children @ [_]))
        | ("List(Shape)", View::List(children)) => all(children, "Shape"),
        ("Scene", View::Application("Group", children @ [_])) => all(children, "List(Shape)"),
        ("Scene", _) => has_type(term, "Shape"),
        ("int * Shape", View::Tuple([number, shape])) => has_type(number, "int") && has_type(shape, "Shape"),
        _ => false,
    }
}

/// In a form, `S` stands for a strategy, `T` for a term, `P` for a pattern and `Y` for a type, each after a `$`.
#[rustfmt::skip]
const STRATEGIES: [&[&str]; 2] = [
    &["id", "any", "any", "spoil", "shrink", "size", "is($Y)", "!x", "!y", "?y", "reverse", "Snd", "Hd", "fail"],
    &[
        "!$T", "!$T", "?$P", "($S; $S)", "($S; $S)", "($S <+ $S)", "($S < $S + $S)", "($S <* $S)", "if $S then $S end",
        "where($S)", "not($S)", "try($S)", "map($S)", "filter($S)", "all($S)", "one($S)", "topdown(try($S))", "via($S)",
        "Join($S, $S)", "Ring($S)", "Some($S)", "($S, $S)", "[$S | $S]", "\\ $P -> $T \\", "{y: $S; ?y; $S}",
        "foldr($S, $S)", "rec r($S <+ (Tl; r; $S))", "let l = $S in $S; l end", "<conc> ($T, $T)", "(any; cast($Y))",
    ],
];
#[rustfmt::skip]
const TERMS: [&[&str]; 2] = [
    &["x", "x", "y", "<id>", "<any>", "1", "\"s\"", "Dot()", "[]", "None()"],
    &["Ring($T)", "Join($T, $T)", "Group($T)", "Some($T)", "($T, $T)", "[$T, $T]", "[$T | $T]", "(<$S> $T)", "($T :: $Y)"],
];
const PATTERNS: [&[&str]; 2] = [
    &["x", "y", "y", "_", "1", "Dot()", "[]", "<id>"],
    &["Ring($P)", "Join($P, $P)", "Group($P)", "Some($P)", "($P, $P)", "[$P | $P]", "y@$P", "($P :: $Y)"],
];

fn pick<'a>(rng: &mut Rng, from: &[&'a str]) -> &'a str {
    from[rng.usize(..from.len())]
}

fn expand(rng: &mut Rng, form: &str, depth: u32) -> String {
    let mut parts = form.split('$');
    let first = parts.next().unwrap().to_string();
    parts.fold(first, |text, part| {
        let forms = match &part[..1] {
            "S" => STRATEGIES,
            "T" => TERMS,
            "P" => PATTERNS,
            _ => [&TYPES[..]; 2],
        };
        let is_nested = depth > 0 && rng.u8(..4) > 0;
        let form = pick(rng, forms[usize::from(is_nested)]);
        text + &expand(rng, form, depth.saturating_sub(1)) + &part[1..]
    })
}

fn compiler(checking: TypeChecking) -> Compiler {
    Compiler::new().types(checking).optimisation_level(1)
}

/// The definitions that the checker accepts, as a module, and the name and the types of each.
fn accepted_definitions(rng: &mut Rng) -> (String, Vec<(String, &'static str, &'static str)>) {
    let mut definitions = Vec::from_iter((0..DEFINITIONS).map(|number| {
        let (name, input, output) = (format!("f{number}"), pick(rng, &TYPES), pick(rng, &TYPES[1..]));
        let output = if rng.bool() && input != "?" { input } else { output };
        let form =
            pick(rng, &["= {y: ?x; $S}", "= {y: ?x; $S; $S}", ": x -> $T where $S; ?y", ": x@$P -> $T where ?y <+ id"]);
        (format!("{name} :: {input} -> {output}  {name} {}", expand(rng, form, 3)), (name, input, output))
    }));
    loop {
        let text = definitions.iter().fold(HEADER.to_string(), |text, (line, _)| text + "\n  " + line);
        let Err(error) = compiler(TypeChecking::Strict).compile_source("m.str2", &text) else {
            return (text, definitions.into_iter().map(|(_, declared)| declared).collect());
        };
        let errors = error.diagnostics().iter().filter(|it| it.is_error());
        let refused: Vec<usize> = errors.map(|it| it.position().unwrap().1 as usize - 2).collect();
        let mut places = 0..;
        definitions.retain(|_| !refused.contains(&places.next().unwrap()));
    }
}

#[derive(Debug, Default)]
struct Outcomes {
    well_typed: usize,
    aborted: usize,
    ill_typed: Vec<String>,
}

#[test]
fn a_typed_definition_never_returns_an_ill_typed_term() {
    let terms = r#"[1, 0, "s", Dot, Ring(1), Join(Ring(2), Dot), Join(Dot, Dot), Group([]), Group([Ring(1)]), [], [1, 2],
        [Dot, Ring(3)], None, Some(Ring(1)), (1, Dot), (2, Ring(1)), Ring("x"), [1, Dot], Some(1)]"#;
    let terms = Term::read(terms.as_bytes(), None).unwrap();
    let (mut strict, mut off) = (Outcomes::default(), Outcomes::default());
    for seed in SEEDS {
        let (text, definitions) = accepted_definitions(&mut Rng::with_seed(seed));
        for (checking, outcomes) in [(TypeChecking::Strict, &mut strict), (TypeChecking::Off, &mut off)] {
            let program = compiler(checking).compile_source("m.str2", &text).unwrap();
            let mut machine = Machine::with_settings(&program, Settings::new().max_steps(10_000)).unwrap();
            for (line, (name, input, output)) in text.lines().skip(1).zip(&definitions) {
                for subject in terms.children().iter().filter(|term| has_type(term, input)) {
                    match machine.apply(name, subject) {
                        Ok(result) if has_type(&result, output) => outcomes.well_typed += 1,
                        Ok(result) => outcomes.ill_typed.push(format!("seed {seed}: {line}\n{subject} gives {result}")),
                        Err(error) => outcomes.aborted += usize::from(error.kind() == ErrorKind::Aborted),
                    }
                }
            }
        }
    }
    assert!(strict.ill_typed.is_empty(), "{}", strict.ill_typed.join("\n"));
    // The programs do run, and do go wrong without their casts.
    assert!(strict.well_typed > 100 && strict.aborted > 100 && off.ill_typed.len() > 100, "{strict:?}");
}
