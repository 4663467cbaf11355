//! Temporary files that the machine removes itself, so that they go however a run ends: by `exit`, a failed `with`,
//! a limit or a signal as well as by success or failure.

use std::path;

use stratego_base::TemporaryPath;
use stratego_term::Term;

use crate::{Context, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::system("SSL_new_scoped_file", 1, create),
    Primitive::stateful("SSL_begin_file_scope", 0, |context, _| {
        let files = &mut context.system.temporary_files;
        files.scope_starts.push(files.paths.len());
        Ok(Term::unit())
    }),
    Primitive::stateful("SSL_end_file_scope", 0, |context, _| {
        let files = &mut context.system.temporary_files;
        if let Some(start) = files.scope_starts.pop() {
            files.paths.truncate(start);
        }
        Ok(Term::unit())
    }),
];

/// A file that was made outside every scope lasts as long as the machine, so that a REPL or an embedder can use it in
/// a later run.
#[derive(Default)]
pub(super) struct TemporaryFiles {
    /// Oldest first, and absolute, since the program may change its directory.
    paths: Vec<TemporaryPath>,
    /// For each open scope, outermost first, the index in `paths` of its first file.
    scope_starts: Vec<usize>,
}

impl TemporaryFiles {
    /// Closes the scopes that a run has left open.
    pub(super) fn end_run(&mut self) {
        if let Some(&start) = self.scope_starts.first() {
            self.paths.truncate(start);
        }
        self.scope_starts.clear();
    }
}

/// Takes a template as for `mkstemp`. The file is made and recorded in one step, so that no limit can come between.
fn create(context: &mut Context, args: &[Term]) -> Outcome {
    let template = context.system.check(path::absolute(context.os_path(args[0])?))?;
    let (_, path) = context.system.check(TemporaryPath::create(|| Ok(nix::unistd::mkstemp(&template)?)))?;
    let name = context.string_from_os(path.path());
    context.system.temporary_files.paths.push(path);
    Ok(name)
}
