//! Temporary files that are removed even when a signal ends the process.
//!
//! A thread that waits for signals would be simpler, but a program may call `fork`, which needs the process to have
//! one thread. So a signal handler removes the files, and this module keeps their list in a form that it can read.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, TryLockError};
use std::time::Duration;
use std::{fs, io, mem, process, thread};

use nix::sys::signal::{SigSet, SigmaskHow};

/// The paths, each with the process that made the file. A forked child leaves its parent's files alone.
type Registry = BTreeMap<CString, u32>;

static REGISTRY: Mutex<Registry> = Mutex::new(BTreeMap::new());

/// A file that is removed when this is dropped, or by [`remove_temporary_files`].
pub struct TemporaryPath(PathBuf);

impl TemporaryPath {
    /// `make` creates the file and gives its absolute path. No signal is handled between that and recording it.
    pub fn create<T>(make: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, TemporaryPath)> {
        with_registry(|registry| {
            let (file, path) = make()?;
            registry.insert(key(&path), process::id());
            Ok((file, TemporaryPath(path)))
        })
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn rename(self, target: &Path) -> io::Result<()> {
        with_registry(|registry| fs::rename(&self.0, target).map(|()| _ = registry.remove(&key(&self.0))))
    }
}

impl Drop for TemporaryPath {
    fn drop(&mut self) {
        with_registry(|registry| {
            if registry.remove(&key(&self.0)) == Some(process::id()) {
                // Its user is free to move or delete the file.
                _ = fs::remove_file(&self.0);
            }
        });
    }
}

/// For a signal handler that is about to end the process. It allocates nothing, and other threads cannot create or
/// rename a temporary file afterwards.
pub fn remove_temporary_files() {
    // The holder of the lock is another thread, but it may be waiting for a lock that the interrupted one holds.
    const MOST_MILLISECONDS: u32 = 5000;
    for _ in 0..MOST_MILLISECONDS {
        let registry = match REGISTRY.try_lock() {
            Ok(registry) => registry,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => {
                thread::sleep(Duration::from_millis(1));
                continue;
            }
        };
        for (path, _) in registry.iter().filter(|&(_, &owner)| owner == process::id()) {
            _ = nix::unistd::unlink(path.as_c_str());
        }
        return mem::forget(registry);
    }
}

/// Keeps a signal handler that calls [`remove_temporary_files`] waiting until the work is done.
pub(crate) fn without_interruption<T>(work: impl FnOnce() -> T) -> T {
    with_registry(|_| work())
}

/// Signals are blocked meanwhile, so that a handler never runs on the thread that holds the lock.
fn with_registry<T>(work: impl FnOnce(&mut Registry) -> T) -> T {
    let earlier_mask = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK);
    let result = work(&mut REGISTRY.lock().unwrap_or_else(PoisonError::into_inner));
    _ = earlier_mask.and_then(|mask| mask.thread_set_mask());
    result
}

/// The path of a file that exists has no zero byte.
fn key(path: &Path) -> CString {
    CString::new(path.as_os_str().as_bytes()).unwrap_or_default()
}
