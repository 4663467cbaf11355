//! Temporary files that the machine removes itself, so that they go however a run ends: by `exit`, a failed `with` or
//! a limit as well as by success or failure.

use std::fs;
use std::path::{self, PathBuf};

use stratego_term::Term;

use super::os_string;
use crate::primitives::string::text;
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
            files.remove_from(start);
        }
        Ok(Term::unit())
    }),
];

/// A file that was made outside every scope lasts as long as the machine, so that a REPL or an embedder can use it in
/// a later run.
#[derive(Default)]
pub(super) struct TemporaryFiles {
    /// Oldest first, and absolute, since the program may change its directory.
    paths: Vec<PathBuf>,
    /// For each open scope, outermost first, the index in `paths` of its first file.
    scope_starts: Vec<usize>,
}

impl TemporaryFiles {
    /// Closes the scopes that a run has left open.
    pub(super) fn end_run(&mut self) {
        if let Some(&start) = self.scope_starts.first() {
            self.remove_from(start);
        }
        self.scope_starts.clear();
    }

    /// In a forked child: the files made so far are the parent's to remove.
    pub(super) fn disown(&mut self) {
        self.paths.clear();
        self.scope_starts.fill(0);
    }

    fn remove_from(&mut self, start: usize) {
        for path in self.paths.drain(start..) {
            // The program is free to move or delete the file itself.
            fs::remove_file(path).ok();
        }
    }
}

impl Drop for TemporaryFiles {
    fn drop(&mut self) {
        self.remove_from(0);
    }
}

/// Takes a template as for `mkstemp`. The file is made and recorded in one step, so that no limit can come between.
fn create(context: &mut Context, args: &[Term]) -> Outcome {
    let template = context.system.check(path::absolute(text(&args[0])?))?;
    let (_, path) = context.system.check(nix::unistd::mkstemp(&template))?;
    context.system.temporary_files.paths.push(path.clone());
    Ok(os_string(&mut context.heap, path.as_os_str()))
}
