//! Stopping a machine that runs for too long on this thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{io, thread};

use stratego_vm::Settings;

/// Gives `work` settings under which a machine is interrupted after `limit`. Also tells whether that came to pass.
pub fn with_time_limit<T>(
    limit: Duration,
    settings: Settings,
    work: impl FnOnce(Settings) -> T,
) -> io::Result<(T, bool)> {
    let interrupt = Arc::new(AtomicBool::new(false));
    let settings = Settings { interrupt: Some(interrupt.clone()), ..settings };
    let (running, finished) = channel::<()>();
    let watchdog = thread::Builder::new().spawn(move || {
        let timed_out = finished.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
        interrupt.store(timed_out, Ordering::Relaxed);
        timed_out
    })?;
    let result = work(settings);
    drop(running);
    Ok((result, watchdog.join().unwrap_or(false)))
}
