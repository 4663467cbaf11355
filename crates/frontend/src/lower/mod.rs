//! Lowering: from the resolved tree to core.
//!
//! Rules, wraps, projections and overlays disappear here:
//!
//! ```text
//! Add : Plus(i, j) -> Int(<add> (i, j))
//! Add = {i, j, sum: ?Plus(i, j); where(!(i, j); add; ?sum); !Int(sum)}
//! ```

mod build;
mod casts;
mod debug_info;
mod definition;
mod dynamic;
mod lowering;
mod overlay;
mod pattern;
mod search;
mod strategy;
mod unreachable;

use std::sync::Arc;

use stratego_base::Diagnostic;

use crate::defines::Defines;
use crate::interface::{Member, ModuleId};
use crate::load::Modules;
use crate::resolve::tree::Program;
use crate::types::Casts;
use crate::unlinked::{Code, Expansion};
use lowering::Lowering;

/// The lists run parallel to those of the module's interface.
pub(crate) struct LoweredModule {
    pub expansions: Vec<Arc<Expansion>>,
    pub code: Vec<Code>,
}

/// Gives one for each source module. What has errors is lowered too, as far as it goes, so that linking can find more.
pub(crate) fn lower(
    modules: &Modules,
    program: &Program,
    casts: &Casts,
    defines: &Defines,
    keep_bindings: bool,
    debug_info: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<LoweredModule> {
    let mut lowering = Lowering::new(modules, program, casts, defines, keep_bindings);
    lowering.debug_info = debug_info;
    let lowered = program.modules.iter().zip(&modules.source).enumerate().map(|(index, (module, source))| {
        let overlays =
            (0..source.interface.overlays.len()).map(|it| Member { module: ModuleId::source(index), index: it });
        let expansions = overlays.map(|overlay| lowering.expansion(overlay)).collect();
        let code: Vec<Code> =
            module.definitions.iter().map(|it| lowering.definition(it, source.tree.dialect)).collect();
        unreachable::report(&source.interface, module, &code, diagnostics);
        LoweredModule { expansions, code }
    });
    let lowered = lowered.collect();
    diagnostics.append(&mut lowering.diagnostics);
    lowered
}
