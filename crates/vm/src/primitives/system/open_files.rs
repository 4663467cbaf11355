//! The descriptors of one machine, and their buffers.
//!
//! 0, 1 and 2 are the [`Host`]'s streams. Higher numbers are keys of this table and mean nothing to the system, so a
//! program can reach only the files that it opened itself, never those of whoever embeds it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::os::fd::AsFd;
use std::path::Path;

use nix::errno::Errno;
use nix::unistd::{dup2_stderr, dup2_stdin, dup2_stdout};
use stratego_base::{OutputFile, describe_io_error};

use super::input::{Input, Lookahead};
use crate::Host;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Descriptor(pub(super) u32);

pub(super) const STDIN: Descriptor = Descriptor(0);
pub(super) const STDOUT: Descriptor = Descriptor(1);
pub(super) const STDERR: Descriptor = Descriptor(2);
const STANDARD_NAMES: [&str; 3] = ["standard input", "standard output", "standard error"];

#[derive(Default)]
pub(super) struct OpenFiles {
    standard: [StandardState; 3],
    stdin: Lookahead,
    others: BTreeMap<Descriptor, OpenFile>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum StandardState {
    #[default]
    Original,
    Redirected,
    /// Closed for this run only; the host still has it.
    ClosedForRun,
    /// Closed for good. The process keeps the null device there, lest another file take the number.
    Free,
}

pub(super) struct OpenFile {
    name: String,
    writer: BufWriter<File>,
    lookahead: Lookahead,
    /// What closing completes.
    replacement: Option<OutputFile>,
}

impl OpenFile {
    pub(super) fn new(name: &str, file: impl Into<File>) -> OpenFile {
        let (name, writer) = (name.to_owned(), BufWriter::new(file.into()));
        OpenFile { name, writer, lookahead: Lookahead::default(), replacement: None }
    }

    /// What is written takes the place of the named file only once it is complete.
    pub(super) fn replacing(name: &str, path: &Path) -> io::Result<OpenFile> {
        // Absolute, since the program may change its directory before it closes the file.
        let replacement = OutputFile::create(&std::path::absolute(path).map_err(|_| Errno::ENOENT)?)?;
        let file = replacement.file().try_clone()?;
        Ok(OpenFile { replacement: Some(replacement), ..OpenFile::new(name, file) })
    }

    fn close(mut self) -> io::Result<()> {
        let closed = self.writer.flush().and_then(|()| self.replacement.map_or(Ok(()), OutputFile::commit));
        closed.map_err(cannot_write(&self.name))
    }
}

impl OpenFiles {
    pub(super) fn is_open(&self, descriptor: Descriptor) -> bool {
        match self.standard.get(descriptor.0 as usize) {
            Some(state) => matches!(state, StandardState::Original | StandardState::Redirected),
            None => self.others.contains_key(&descriptor),
        }
    }

    pub(super) fn name(&self, descriptor: Descriptor) -> &str {
        let standard = STANDARD_NAMES.get(descriptor.0 as usize).copied();
        standard.or_else(|| Some(&self.others.get(&descriptor)?.name)).unwrap_or("a closed file")
    }

    /// Gives the file the lowest free number above the standard ones.
    pub(super) fn add(&mut self, file: OpenFile) -> Descriptor {
        let taken = self.others.keys().zip(3..).take_while(|(key, number)| key.0 == *number).count();
        let descriptor = Descriptor(3 + taken as u32);
        self.others.insert(descriptor, file);
        descriptor
    }

    /// A standard descriptor that the next file is to get, as in `close(1); dup(fd)`.
    pub(super) fn free_standard_descriptor(&self) -> Option<Descriptor> {
        self.standard.iter().position(|&state| state == StandardState::Free).map(|number| Descriptor(number as u32))
    }

    /// Gives the file this number, which must be free unless it is a standard one.
    pub(super) fn put(&mut self, descriptor: Descriptor, file: OpenFile) -> io::Result<()> {
        match descriptor {
            STDIN => dup2_stdin(file.writer.get_ref()).map(|()| self.stdin = Lookahead::default())?,
            STDOUT => dup2_stdout(file.writer.get_ref())?,
            STDERR => dup2_stderr(file.writer.get_ref())?,
            _ => drop(self.others.insert(descriptor, file)),
        }
        if let Some(state) = self.standard.get_mut(descriptor.0 as usize) {
            *state = StandardState::Redirected;
        }
        Ok(())
    }

    /// A second hold on the system's open file.
    pub(super) fn duplicate(&self, descriptor: Descriptor) -> io::Result<File> {
        match descriptor {
            _ if !self.is_open(descriptor) => Err(Errno::EBADF.into()),
            STDIN => io::stdin().as_fd().try_clone_to_owned().map(File::from),
            STDOUT => io::stdout().as_fd().try_clone_to_owned().map(File::from),
            STDERR => io::stderr().as_fd().try_clone_to_owned().map(File::from),
            _ => self.others[&descriptor].writer.get_ref().try_clone(),
        }
    }

    /// Reads a closed descriptor as an empty file.
    pub(super) fn read<T>(
        &mut self,
        host: &mut Host,
        descriptor: Descriptor,
        read: impl FnOnce(&mut Input) -> io::Result<T>,
    ) -> io::Result<T> {
        if descriptor == STDIN && self.is_open(STDIN) {
            return read(&mut Input::new(&mut self.stdin, &mut FlushingStdin(host)));
        }
        let Some(file) = self.others.get_mut(&descriptor) else {
            return read(&mut Input::new(&mut Lookahead::default(), &mut io::empty()));
        };
        file.writer.flush()?;
        read(&mut Input::new(&mut file.lookahead, file.writer.get_mut()))
    }

    /// Drops what is written to a closed descriptor.
    pub(super) fn write(
        &mut self,
        host: &mut Host,
        descriptor: Descriptor,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let result = match (descriptor, self.is_open(descriptor), self.others.get_mut(&descriptor)) {
            (_, false, _) => Ok(()),
            (STDOUT, ..) => write(&mut host.stdout),
            (STDERR, ..) => {
                // Both may lead to one terminal or file, where they are to keep their order. An error will recur.
                host.stdout.flush().ok();
                let mut message = BufWriter::with_capacity(1024, &mut host.stderr);
                write(&mut message).and_then(|()| message.flush())
            }
            (.., Some(file)) => {
                let unread = file.lookahead.len();
                if unread > 0 && file.writer.seek_relative(-(unread as i64)).is_ok() {
                    file.lookahead = Lookahead::default();
                }
                write(&mut file.writer)
            }
            (.., None) => Err(Errno::EBADF.into()),
        };
        result.map_err(|error| cannot_write(self.name(descriptor))(error))
    }

    pub(super) fn flush(&mut self, host: &mut Host, descriptor: Descriptor) -> io::Result<()> {
        if descriptor == STDIN { Ok(()) } else { self.write(host, descriptor, |out| out.flush()) }
    }

    /// Flushes all that can be flushed, and gives the first error.
    pub(super) fn flush_all(&mut self, host: &mut Host) -> io::Result<()> {
        let files = self.others.values_mut().map(|file| file.writer.flush().map_err(cannot_write(&file.name)));
        let stdout = host.stdout.flush().map_err(cannot_write(STANDARD_NAMES[1]));
        let stderr = host.stderr.flush().map_err(cannot_write(STANDARD_NAMES[2]));
        files.fold(stdout.and(stderr), io::Result::and)
    }

    /// Leaves the process its standard descriptors, unless the program has redirected them.
    pub(super) fn close(&mut self, host: &mut Host, descriptor: Descriptor) -> io::Result<()> {
        if let Some(file) = self.others.remove(&descriptor) {
            return file.close();
        }
        self.flush(host, descriptor)?;
        match self.standard.get_mut(descriptor.0 as usize) {
            Some(state @ StandardState::Original) => *state = StandardState::ClosedForRun,
            Some(StandardState::Redirected) => self.release_standard_descriptor(descriptor)?,
            _ => {}
        }
        Ok(())
    }

    /// Lets go of the file behind a standard descriptor, so that whoever reads from it sees the end.
    pub(super) fn release_standard_descriptor(&mut self, descriptor: Descriptor) -> io::Result<()> {
        if let Some(name) = STANDARD_NAMES.get(descriptor.0 as usize) {
            self.put(descriptor, OpenFile::new(name, File::options().read(true).write(true).open("/dev/null")?))?;
            self.standard[descriptor.0 as usize] = StandardState::Free;
        }
        Ok(())
    }

    /// Closes a file without completing what it replaces.
    pub(super) fn discard(&mut self, descriptor: Descriptor) {
        self.others.remove(&descriptor);
    }

    pub(super) fn complete_replacements(&mut self) -> io::Result<()> {
        self.others.extract_if(.., |_, file| file.replacement.is_some()).try_for_each(|(_, file)| file.close())
    }

    /// In a forked child: completing or removing the replacements is up to the parent.
    pub(super) fn disown_replacements(&mut self) {
        self.others.values_mut().for_each(|file| std::mem::forget(file.replacement.take()));
    }

    pub(super) fn end_run(&mut self, host: &mut Host) -> io::Result<()> {
        self.others.retain(|_, file| file.replacement.is_none());
        self.standard = self
            .standard
            .map(|state| if state == StandardState::ClosedForRun { StandardState::Original } else { state });
        self.flush_all(host)
    }
}

fn cannot_write(name: &str) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot write to {name}: {}", describe_io_error(&error)))
}

/// Standard input, which shows any prompt before it waits.
struct FlushingStdin<'a>(&'a mut Host);

impl Read for FlushingStdin<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // An error will recur at the next write or flush, where it belongs.
        self.0.stdout.flush().ok();
        self.0.stdin.read(buffer)
    }
}
