use std::fmt;
use std::sync::Arc;

use stratego_vm::{Context, Native, OrFail, Stop};

use crate::Term;

/// A Rust function that a program calls as `prim("name", t1, ..)`.
///
/// ```
/// use stratego::{Compiler, Machine, Primitive, Term};
///
/// let shout = Primitive::new("shout", 1, |arguments| Ok(arguments[0].as_str().map(|s| s.to_uppercase().into())));
/// let source = r#"module m strategies shout = prim("shout", <id>) <+ !"not a string""#;
/// let mut machine = Machine::new(&Compiler::new().primitive(shout).compile_source("m.str", source)?)?;
/// assert_eq!(machine.apply("shout", &"hi".into())?, Term::from("HI"));
/// assert_eq!(machine.apply("shout", &1.into())?, Term::from("not a string"));
/// # Ok::<(), stratego::Error>(())
/// ```
#[derive(Clone)]
pub struct Primitive(pub(super) Native);

impl Primitive {
    /// The function gets exactly `arity` terms. It gives `Ok(None)` to fail as a strategy does, and an error to end
    /// the run with [`ErrorKind::Aborted`](crate::ErrorKind::Aborted). The sandbox does not deny it. A panic reaches the
    /// caller of [`Machine::apply`](crate::Machine::apply).
    ///
    /// With the name and arity of a built-in primitive, it takes that one's place.
    pub fn new<F>(name: impl Into<String>, arity: usize, function: F) -> Primitive
    where
        F: Fn(&[Term]) -> Result<Option<Term>, Box<dyn std::error::Error + Send + Sync>> + Send + Sync + 'static,
    {
        let on_heap = move |context: &mut Context, arguments: &[stratego_term::Term]| {
            let arguments: Vec<Term> = arguments.iter().copied().map(Term::from_heap).collect();
            let result = function(&arguments).map_err(|error| Stop::error(error.to_string()))?;
            Ok(result.or_fail()?.to_heap(&mut context.heap))
        };
        Primitive(Native { name: name.into(), arity, function: Arc::new(on_heap) })
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Primitive({}/{})", self.0.name, self.0.arity)
    }
}
