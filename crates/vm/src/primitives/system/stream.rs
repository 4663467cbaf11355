//! Streams of bytes and text. Only opening one needs the system: what is open, a sandboxed program may use.

use std::fs::File;
use std::io::{self, Write};

use fxhash::FxHashMap;
use nix::errno::Errno;
use stratego_base::decode_bytes;
use stratego_term::{Heap, Term, abbreviated};

use super::input::Input;
use super::open_files::{Descriptor, OpenFile, STDERR, STDIN, STDOUT};
use super::{check_written, descriptor, fail_with_message};
use crate::primitives::string::{character, text};
use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_stdin_stream", 0, |_, _| Ok(handle(STDIN.0.into()))),
    Primitive::pure("SSL_stdout_stream", 0, |_, _| Ok(handle(STDOUT.0.into()))),
    Primitive::pure("SSL_stderr_stream", 0, |_, _| Ok(handle(STDERR.0.into()))),
    Primitive::system("SSL_fopen", 2, open),
    Primitive::system("SSL_open_replacement", 1, |context, args| {
        let file = context.system.check(OpenFile::replacing(text(&args[0])?, &context.os_path(args[0])?))?;
        Ok(context.system.streams.add(Stream { descriptor: context.system.files.add(file), access: Access::Write }))
    }),
    Primitive::system("SSL_fdopen", 2, |context, args| {
        let descriptor = descriptor::open_descriptor(context, args[0])?;
        let (_, access) = context.system.check(parse_mode(text(&args[1])?))?;
        Ok(context.system.streams.add(Stream { descriptor, access }))
    }),
    Primitive::stateful("SSL_is_open", 1, |context, args| {
        context.system.streams.get(args[0]).map(|_| args[0]).or_fail()
    }),
    Primitive::stateful("SSL_fileno", 1, |context, args| Ok(descriptor::term(find(context, args[0])?.descriptor))),
    Primitive::stateful("SSL_fflush", 1, |context, args| {
        let stream = find(context, args[0])?;
        check_written(context.system.files.flush(&mut context.host, stream.descriptor)).map(|()| args[0])
    }),
    Primitive::stateful("SSL_fclose", 1, |context, args| {
        let stream = find(context, args[0])?;
        close(context, stream.descriptor).map(|()| Term::unit())
    }),
    Primitive::stateful("SSL_discard", 1, |context, args| {
        let stream = context.system.streams.get(args[0]).or_fail()?;
        context.system.streams.forget(stream.descriptor);
        context.system.files.discard(stream.descriptor);
        Ok(Term::unit())
    }),
    Primitive::stateful("SSL_fputs", 2, |context, args| {
        let text = text(&args[0])?;
        write(context, args[1], |out| out.write_all(text.as_bytes()))
    }),
    Primitive::stateful("SSL_fputc", 2, put_byte),
    Primitive::stateful("SSL_fgetc", 1, |context, args| {
        let byte = read(context, args[0], |heap, input| {
            input.fill_until(heap, |_| true).map(|count| input.take(count).first().copied())
        });
        Ok(Term::int(byte?.or_fail()?.into()))
    }),
    Primitive::stateful("SSL_read_text_line", 1, |context, args| {
        read(context, args[0], |heap, input| {
            let length = input.fill_until(heap, |byte| byte == b'\n')?;
            let line = input.take(length);
            Ok(heap.string(&decode_bytes(line.strip_suffix(b"\n").unwrap_or(line))))
        })
    }),
    Primitive::stateful("SSL_read_text_from_stream", 1, |context, args| {
        read(context, args[0], |heap, input| {
            input.fill_to_end(heap).map(|length| heap.string(&decode_bytes(input.take(length))))
        })
    }),
];

/// The streams other than the standard ones, by serial number. No number is used twice.
#[derive(Default)]
pub(super) struct Streams {
    open: FxHashMap<i64, Stream>,
    made: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Stream {
    pub(super) descriptor: Descriptor,
    access: Access,
}

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Read,
    Write,
    Both,
}

/// Handles are integers, as they are in Stratego/XT, and far from those that a descriptor could be.
const FIRST_HANDLE: i64 = 0x4000_0000;
const STANDARD: [(&str, Stream); 3] = [
    ("stdin", Stream { descriptor: STDIN, access: Access::Read }),
    ("stdout", Stream { descriptor: STDOUT, access: Access::Write }),
    ("stderr", Stream { descriptor: STDERR, access: Access::Write }),
];

fn handle(serial: i64) -> Term {
    Term::count((FIRST_HANDLE + serial) as usize)
}

impl Streams {
    fn add(&mut self, stream: Stream) -> Term {
        let serial = STANDARD.len() as i64 + self.made;
        self.made += 1;
        self.open.insert(serial, stream);
        handle(serial)
    }

    /// Takes a handle, `Stream(handle)`, `stdin()`, `stdout()` or `stderr()`.
    fn get(&self, term: Term) -> Option<Stream> {
        let Some(handle) = term.as_named("Stream").map_or(term, |[handle]| handle).as_int() else {
            return STANDARD.iter().find(|(name, _)| term.as_named::<0>(name).is_some()).map(|&(_, stream)| stream);
        };
        let serial = handle - FIRST_HANDLE;
        let standard = STANDARD.get(usize::try_from(serial).ok()?).map(|(_, stream)| stream);
        standard.or_else(|| self.open.get(&serial)).copied()
    }

    fn forget(&mut self, closed: Descriptor) {
        self.retain(|descriptor| descriptor != closed);
    }

    pub(super) fn retain(&mut self, is_open: impl Fn(Descriptor) -> bool) {
        self.open.retain(|_, stream| is_open(stream.descriptor));
    }
}

pub(super) fn find(context: &mut Context, term: Term) -> Outcome<Stream> {
    let stream = context.system.streams.get(term);
    stream.ok_or_else(|| fail_with_message(context, format_args!("not an open stream: {}", abbreviated(term, 200))))
}

/// Closes a descriptor and the streams on it.
pub(super) fn close(context: &mut Context, descriptor: Descriptor) -> Outcome<()> {
    context.system.streams.forget(descriptor);
    check_written(context.system.files.close(&mut context.host, descriptor))
}

pub(super) fn read<T>(
    context: &mut Context,
    handle: Term,
    read: impl FnOnce(&mut Heap, &mut Input) -> io::Result<T>,
) -> Outcome<T> {
    let descriptor = descriptor_with_access(context, handle, Access::Read)?;
    let result = context.system.files.read(&mut context.host, descriptor, |input| read(&mut context.heap, input));
    context.system.check(result)
}

/// Gives the handle.
pub(super) fn write(
    context: &mut Context,
    handle: Term,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Outcome {
    let descriptor = descriptor_with_access(context, handle, Access::Write)?;
    check_written(context.system.files.write(&mut context.host, descriptor, write)).map(|()| handle)
}

fn descriptor_with_access(context: &mut Context, handle: Term, wanted: Access) -> Outcome<Descriptor> {
    let Stream { descriptor, access } = find(context, handle)?;
    if access == wanted || access == Access::Both { Ok(descriptor) } else { Err(context.system.fail(Errno::EBADF)) }
}

fn open(context: &mut Context, args: &[Term]) -> Outcome {
    let (name, path) = (text(&args[0])?, context.os_path(args[0])?);
    let (options, access) = context.system.check(parse_mode(text(&args[1])?))?;
    let file = context.system.check(options.open(path))?;
    let descriptor = context.system.files.add(OpenFile::new(name, file));
    Ok(context.system.streams.add(Stream { descriptor, access }))
}

/// A mode of C's `fopen`.
fn parse_mode(mode: &str) -> Result<(std::fs::OpenOptions, Access), Errno> {
    let mut options = File::options();
    let access = match mode.chars().next() {
        Some('r' | 'w' | 'a') if mode.contains('+') => Access::Both,
        Some('r') => Access::Read,
        Some('w' | 'a') => Access::Write,
        _ => return Err(Errno::EINVAL),
    };
    options.read(access != Access::Write).write(access != Access::Read);
    if !mode.starts_with('r') {
        options
            .create(true)
            .create_new(mode.contains('x'))
            .append(mode.starts_with('a'))
            .truncate(mode.starts_with('w'));
    }
    Ok((options, access))
}

/// A code that no byte, signed or unsigned, could be is written in UTF-8.
fn put_byte(context: &mut Context, args: &[Term]) -> Outcome {
    if let Some(byte @ -128..=255) = args[0].as_int() {
        return write(context, args[1], |out| out.write_all(&[byte as u8]));
    }
    let character = character(args[0])?;
    write(context, args[1], |out| write!(out, "{character}"))
}
