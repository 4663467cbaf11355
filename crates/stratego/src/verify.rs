//! The last step of every compilation.

use std::sync::Arc;

use stratego_bytecode::{Program, Verified};
use stratego_command::{CommandError, CommandResult};

/// Even the compiler's own output is checked before it runs or ships.
pub fn verified(program: Program) -> CommandResult<Arc<Verified>> {
    let refused = |error| CommandError::Message(format!("the compiler produced code that cannot be run: {error}"));
    Verified::new(program).map(Arc::new).map_err(refused)
}
