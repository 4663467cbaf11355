//! The one system call that has no safe wrapper.
#![allow(unsafe_code)]

use std::time::Duration;

use nix::unistd::{ForkResult, Pid, fork};

/// Gives the parent the child's id, and the child `None`. Does nothing unless the process is known to have no other
/// thread, since the child would inherit the locks of that thread and never see them released.
pub(super) fn fork_if_alone() -> Option<nix::Result<Option<Pid>>> {
    // SAFETY: this is the only thread, so no other can start before the call, and the child may do anything.
    let forked = is_alone().then(|| unsafe { fork() })?;
    Some(forked.map(|side| match side {
        ForkResult::Parent { child } => Some(child),
        ForkResult::Child => None,
    }))
}

/// A thread is still listed for a moment after it has been joined.
fn is_alone() -> bool {
    (0..8).any(|attempt| {
        std::thread::sleep(Duration::from_millis((1 << attempt) - 1));
        std::fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() == 1)
    })
}
