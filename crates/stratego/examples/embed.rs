//! Folds constants on several threads, with variables looked up by a Rust function.
//!
//! Run it with `cargo run --example embed`.

use std::thread;

use stratego::{Compiler, Error, ErrorKind, Machine, Primitive, Program, Settings, Term};

const SOURCE: &str = r#"
module fold
imports libstratego-lib
signature constructors
  Var  : String -> Exp
  Int  : Int -> Exp
  Plus : Exp * Exp -> Exp
rules
  Fold : Var(x) -> Int(<prim("constant", x)>)
  Fold : Plus(Int(i), Int(j)) -> Int(<add> (i, j))
strategies
  evaluate = bottomup(try(Fold)); ?Int(<id>)
"#;

fn main() -> Result<(), Error> {
    let constant =
        Primitive::new("constant", 1, |arguments| Ok((arguments[0].as_str() == Some("dozen")).then(|| 12.into())));
    let program = Compiler::new().primitive(constant).compile_source("fold.str", SOURCE)?;
    let expressions = [r#"Plus(Int(1), Var("dozen"))"#, r#"Plus(Int(1), Var("x"))"#];
    thread::scope(|scope| {
        let threads = expressions.map(|text| scope.spawn(|| describe(&program, text)));
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().expect("no thread panics").map(|line| println!("{line}")))
    })
}

fn describe(program: &Program, text: &str) -> Result<String, Error> {
    let expression: Term = text.parse()?;
    let mut machine = Machine::with_settings(program, Settings::new().sandbox().max_memory(64 << 20))?;
    match machine.apply("evaluate", &expression) {
        Ok(value) => Ok(format!("{expression} is {value}")),
        Err(error) if error.kind() == ErrorKind::Failed => Ok(format!("{expression} is not a constant")),
        Err(error) => Err(error),
    }
}
