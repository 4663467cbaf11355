use std::fmt;
use std::sync::Arc;

use stratego_bytecode::Verified;
use stratego_vm::Native;

use crate::{Diagnostic, Error, ErrorKind, Primitive};

/// A compiled and verified program. It is cheap to clone, and threads can share it.
#[derive(Clone)]
pub struct Program {
    pub(super) code: Arc<Verified>,
    pub(super) natives: Vec<Native>,
    pub(super) warnings: Arc<[Diagnostic]>,
}

impl Program {
    /// Loads the contents of a `.strbc` file. Any bytes are safe to give: what does not verify is refused.
    ///
    /// ```
    /// use stratego::{Compiler, ErrorKind, Program};
    ///
    /// let bytes = Compiler::new().compile_source("m.str", "module m strategies f = id")?.to_bytes();
    /// assert!(Program::from_bytes(&bytes)?.strategies().eq(["f"]));
    /// assert_eq!(Program::from_bytes(&bytes[..40]).unwrap_err().kind(), ErrorKind::Load);
    /// # Ok::<(), stratego::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Program, Error> {
        let code = Verified::from_bytes(bytes).map_err(|error| Error::new(ErrorKind::Load, error))?;
        Ok(Program { code: code.into(), natives: Vec::new(), warnings: Arc::default() })
    }

    /// The contents of a `.strbc` file. Of a [`Primitive`] it holds only the name and the arity.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.code.to_bytes()
    }

    /// Supplies a primitive that a loaded program calls, or replaces one.
    #[must_use]
    pub fn with_primitive(mut self, primitive: Primitive) -> Program {
        self.natives.push(primitive.0);
        self
    }

    /// The names that [`Machine::apply`](crate::Machine::apply) takes.
    pub fn strategies(&self) -> impl Iterator<Item = &str> {
        self.code.entries.iter().map(|entry| entry.name.as_str())
    }

    /// What the compiler warned of. A loaded program has no warnings.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program").field("strategies", &self.strategies().collect::<Vec<_>>()).finish_non_exhaustive()
    }
}
