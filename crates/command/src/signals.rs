//! Ctrl-C, SIGTERM and SIGHUP.
//!
//! By default such a signal removes the temporary files and then ends the process as it would have without a handler.
//! A command that has more to do first holds a [`Deferral`]. All handlers are installed here, since a second one
//! could not keep the first from ending the process.
#![allow(unsafe_code)]

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};
use std::sync::{Arc, OnceLock};

use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, raise, sigaction};

const SIGNALS: [Signal; 3] = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];

static DEFERRALS: AtomicUsize = AtomicUsize::new(0);
/// The signal that was deferred, or 0.
static RECEIVED: AtomicI32 = AtomicI32::new(0);
static CTRL_C_ONLY_INTERRUPTS: AtomicBool = AtomicBool::new(false);
static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// While one exists, the first signal only sets [`received`] and the [`interrupt_flag`]. Dropping the last one then
/// ends the process with that signal. A second signal ends it at once.
#[must_use]
pub struct Deferral(());

impl Deferral {
    #[expect(clippy::new_without_default, reason = "making one has an effect")]
    pub fn new() -> Deferral {
        DEFERRALS.fetch_add(1, SeqCst);
        Deferral(())
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        if DEFERRALS.fetch_sub(1, SeqCst) == 1 {
            terminate(RECEIVED.load(SeqCst));
        }
    }
}

/// Whether a signal has been deferred.
pub fn received() -> bool {
    RECEIVED.load(SeqCst) != 0
}

/// For [`stratego_vm::Settings::interrupt`]. The machine that stops for it clears it.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    INTERRUPT.get_or_init(Arc::default).clone()
}

/// From now on Ctrl-C only sets the [`interrupt_flag`], however often it is pressed.
pub fn survive_ctrl_c() {
    CTRL_C_ONLY_INTERRUPTS.store(true, SeqCst);
    set_handler(Signal::SIGINT, SigHandler::Handler(handle));
}

/// A signal that the parent had this process ignore, as `nohup` does, stays ignored.
pub(crate) fn install() {
    interrupt_flag();
    for signal in SIGNALS {
        if matches!(set_handler(signal, SigHandler::Handler(handle)), Some(SigHandler::SigIgn)) {
            set_handler(signal, SigHandler::SigIgn);
        }
    }
}

extern "C" fn handle(number: i32) {
    let only_interrupts = number == Signal::SIGINT as i32 && CTRL_C_ONLY_INTERRUPTS.load(SeqCst);
    // The signal is recorded first, so that a deferral that is being dropped on another thread cannot miss it.
    if !only_interrupts && (RECEIVED.swap(number, SeqCst) != 0 || DEFERRALS.load(SeqCst) == 0) {
        terminate(number);
    } else if let Some(flag) = INTERRUPT.get() {
        flag.store(true, SeqCst);
    }
}

/// Does nothing for 0. In a handler, the process ends as the handler returns.
fn terminate(number: i32) {
    let Ok(signal) = Signal::try_from(number) else { return };
    set_handler(signal, SigHandler::SigDfl);
    stratego_base::remove_temporary_files();
    _ = raise(signal);
}

/// Gives the handler that it replaces.
fn set_handler(signal: Signal, handler: SigHandler) -> Option<SigHandler> {
    let action = SigAction::new(handler, SaFlags::SA_RESTART, SigSet::from_iter(SIGNALS));
    // SAFETY: `handle` uses only atomics and system calls that are safe in a handler, and neither allocates nor
    // blocks on a lock. The handler that is given back is never called.
    unsafe { sigaction(signal, &action) }.ok().map(|earlier| earlier.handler())
}
