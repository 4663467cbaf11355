//! Random rewrites of generated programs that have comments between any two tokens. The new text must read as the new
//! term, and keep every comment but those of deleted statements.

use fastrand::Rng;
use stratego::{Compiler, Machine, Term};

use crate::rewrite::with_rules;

/// The same program gets the same choices, whether it has origins or not.
const RULES: &str = r#"
  Exp : |[ e1 + e2 ]| -> |[ e2 * e1 ]|
  Exp : |[ e1 * e2 ]| -> |[ e1 - -e2 ]|
  Exp : Sub(e1, e2) -> Sub(e2, Add(e1, e1))
  Exp : |[ -e ]| -> e
  Exp : Var(x) -> Call(x, [Var(x), Int("1")])
  Exp : Call(f, es) -> Call("h", <reverse> es) where not(!f => "trace")
  Exp : Int(_) -> Var("n")
  Stm : |[ x = e; ]| -> |[
    if (e) {
      x = 0;
    }
  ]|
  Stm : |[ while (e) s ]| -> |[ if (e) { s } ]|
  Stm : IfElse(e, s1, s2) -> IfElse(Neg(e), s2, s1)
  Stm : Declare(x, e) -> Block([Declare(x, e), Return(Some(e))])
  Stm : Return(None()) -> Return(Some(Int("0")))
  Stm : Return(Some(_)) -> Return(None())
  statements =
    filter(not(?|[ trace(e*); ]|))
    ; try(sometimes(reverse) <+ sometimes(mapconcat(![<id>, |[ step(); ]|])) <+ sometimes(mapconcat(?Block(<not([])>) <+ ![<id>])))
  sometimes(s) = where(next-random; <mod> (<div> (<id>, 64), 3) => 0); s
  change =
    where(<set-random-seed> 1)
    ; bottomup(try(Block(statements) <+ Function(id, id, id, id, statements) <+ sometimes(Exp <+ Stm)))
  parse = parse-string(|<import-term(Mini.tbl); open-parse-table>)
  expected = parse; change
"#;

#[test]
fn text_reads_back_and_keeps_its_comments() {
    let folder = with_rules(RULES);
    let program = Compiler::new().grammar(folder.path("Mini.sdf"), None).compile_file(folder.path("change.str"));
    let mut machine = Machine::new(&program.unwrap()).unwrap();
    let mut changed = 0;
    for seed in 0..150 {
        let mut generator = Generator { random: Rng::with_seed(seed), tokens: Vec::new() };
        generator.add("fn f ( a , b ) {");
        generator.statements(3);
        generator.add("}");
        let old = generator.text();
        let new = machine.rewrite("change", "random", old.as_bytes());
        let new = String::from_utf8(new.unwrap_or_else(|error| panic!("seed {seed}:\n{old}\n{error}"))).unwrap();
        let expected = machine.apply("expected", &Term::from(&*old)).unwrap();
        assert_eq!(machine.apply("parse", &Term::from(&*new)).unwrap(), expected, "seed {seed}:\n{old}\n{new}");
        for comment in old.split('#').skip(1).step_by(2).filter(|name| name.starts_with("kept")) {
            assert!(new.contains(&format!("#{comment}#")), "seed {seed}, comment {comment}:\n{old}\n=====\n{new}");
        }
        changed += usize::from(old != new);
    }
    assert!(changed > 100, "only {changed} programs were changed");
}

struct Generator {
    random: Rng,
    /// Each with whether it is in a statement that is to be deleted.
    tokens: Vec<(&'static str, bool)>,
}

impl Generator {
    fn add(&mut self, tokens: &'static str) {
        self.tokens.extend(tokens.split(' ').map(|token| (token, false)));
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..self.random.usize(0..=depth + 1) {
            if self.random.usize(..6) == 0 {
                self.tokens.extend("trace ( \"x\" ) ;".split(' ').map(|token| (token, true)));
            } else {
                self.statement(depth);
            }
        }
    }

    fn statement(&mut self, depth: usize) {
        const FORMS: [&str; 9] = [
            "a = E ;",
            "var b = E ;",
            "return ;",
            "return E ;",
            "g ( E ) ;",
            "{ S }",
            "while ( E ) { S }",
            "if ( E ) { S }",
            "if ( E ) { S } else { S }",
        ];
        let form = FORMS[self.random.usize(..if depth == 0 { 5 } else { FORMS.len() })];
        self.expand(form, depth.saturating_sub(1), 2);
    }

    fn expand(&mut self, form: &'static str, statement_depth: usize, expression_depth: usize) {
        const FORMS: [&str; 10] =
            ["a", "2", "\"s\n t\"", "g ( )", "E + E", "E * E", "E - ( E )", "( - ( E ) )", "( E )", "g ( E , E , E )"];
        for token in form.split(' ').collect::<Vec<_>>() {
            match token {
                "S" => self.statements(statement_depth),
                "E" => match FORMS[self.random.usize(..if expression_depth == 0 { 4 } else { FORMS.len() })] {
                    string if string.starts_with('"') => self.tokens.push((string, false)),
                    form => self.expand(form, 0, expression_depth.saturating_sub(1)),
                },
                _ => self.add(token),
            }
        }
    }

    /// A comment's name says whether it must be kept: it need not, in or beside a deleted statement.
    fn text(&mut self) -> String {
        let (mut text, mut previous) = (String::new(), ("", false));
        for (index, &(token, is_deleted)) in self.tokens.iter().chain([&("", false)]).enumerate() {
            let fate = if previous.1 || is_deleted { "free" } else { "kept" };
            let is_word = |token: &str| token.starts_with(char::is_alphanumeric);
            text += if is_word(previous.0) && is_word(token) { " " } else { "" };
            for number in 0..self.random.usize(..3) {
                text += &match self.random.usize(..14) {
                    0 => format!("/* #{fate}{index}.{number}# */"),
                    1 => format!("// #{fate}{index}.{number}#\n"),
                    2 => format!("/* #{fate}{index}.{number}#\n more */"),
                    3..6 => format!("\n{}", "  ".repeat(self.random.usize(..3))),
                    _ => " ".into(),
                };
            }
            text += token;
            previous = (token, is_deleted);
        }
        text
    }
}
