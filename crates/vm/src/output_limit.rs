//! A bound on the bytes that a program writes. A small term with much sharing can print as terabytes.

use std::io::{self, Write};

/// Fails the write that would pass the limit. That ends the run, so the count then starts again, which leaves room for
/// the report.
pub struct LimitedWriter<W> {
    inner: W,
    limit: usize,
    left: usize,
}

const ROOM_FOR_A_REPORT: usize = 1 << 16;

impl<W: Write> LimitedWriter<W> {
    pub fn new(inner: W, limit: usize) -> LimitedWriter<W> {
        LimitedWriter { inner, limit, left: limit }
    }
}

impl<W: Write> Write for LimitedWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.len() > self.left {
            self.left = self.limit.max(ROOM_FOR_A_REPORT);
            return Err(io::Error::other(format!("the limit of {} bytes of output was reached", self.limit)));
        }
        self.inner.write(bytes).inspect(|written| self.left -= written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
