//! What stands between concurrent work and the terminal.

use std::cell::RefCell;
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;

use stratego_vm::Host;

/// Standard streams in memory. Standard input is empty.
#[derive(Default)]
pub struct Captured {
    stdout: SharedBytes,
    stderr: SharedBytes,
}

#[derive(Clone, Default)]
struct SharedBytes(Rc<RefCell<Vec<u8>>>);

impl Captured {
    pub fn host(&self) -> Host {
        Host {
            stdin: Box::new(io::empty()),
            stdout: Box::new(self.stdout.clone()),
            stderr: Box::new(self.stderr.clone()),
        }
    }

    /// What was written to standard output and to standard error.
    pub fn into_bytes(self) -> (Vec<u8>, Vec<u8>) {
        (self.stdout.0.take(), self.stderr.0.take())
    }
}

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut held = self.0.borrow_mut();
        held.try_reserve(bytes.len())?;
        held.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A bar and a count on the last line of standard error, if that is a terminal.
pub struct Progress {
    done: usize,
    total: usize,
    unit: &'static str,
    is_shown: bool,
}

impl Progress {
    pub fn new(total: usize, unit: &'static str) -> Progress {
        let progress = Progress { done: 0, total, unit, is_shown: io::stderr().is_terminal() };
        progress.draw();
        progress
    }

    /// Counts one more, with the count out of the way while `report` writes.
    pub fn advance<T>(&mut self, report: impl FnOnce() -> T) -> T {
        self.erase();
        let reported = report();
        self.done += 1;
        self.draw();
        reported
    }

    fn line(&self) -> String {
        const WIDTH: usize = 24;
        let bar = "=".repeat(WIDTH * self.done.min(self.total) / self.total.max(1));
        format!("[{bar:WIDTH$}] {}/{} {}", self.done, self.total, self.unit)
    }

    fn draw(&self) {
        if self.is_shown {
            _ = io::stderr().write_all(self.line().as_bytes());
        }
    }

    fn erase(&self) {
        if self.is_shown {
            _ = io::stderr().write_all(format!("\r{:1$}\r", "", self.line().len()).as_bytes());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.erase();
    }
}
