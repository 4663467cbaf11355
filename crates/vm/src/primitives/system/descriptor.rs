//! File descriptors and pipes.

use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal};
use std::os::fd::OwnedFd;
use std::os::unix::fs::OpenOptionsExt;

use nix::errno::Errno;
use stratego_term::Term;

use super::open_files::{Descriptor, OpenFile, STDERR};
use super::{check_written, stream};
use crate::primitives::integer::{checked_cast, succeed_if};
use crate::primitives::string::text;
use crate::{Context, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::system("SSL_creat", 1, |context, args| open(context, args[0], File::options().truncate(true))),
    Primitive::system("SSL_open", 1, |context, args| open(context, args[0], File::options().read(true))),
    Primitive::system("SSL_mkstemp", 1, make_temporary),
    Primitive::system("SSL_pipe", 0, pipe),
    Primitive::system("SSL_close", 1, |context, args| {
        let descriptor = open_descriptor(context, args[0])?;
        stream::close(context, descriptor)?;
        let released = context.system.files.release_standard_descriptor(descriptor);
        context.system.check(released).map(|()| Term::ZERO)
    }),
    Primitive::system("SSL_dup", 1, |context, args| {
        let copy = duplicate(context, args[0])?;
        add_open_file(context, copy)
    }),
    Primitive::system("SSL_dup2", 2, redirect),
    Primitive::system("SSL_fdcopy", 2, copy),
    Primitive::system("SSL_isatty", 1, |context, args| succeed_if(file(context, args[0])?.is_terminal(), args)),
];

pub(super) fn term(descriptor: Descriptor) -> Term {
    Term::count(descriptor.0 as usize)
}

/// The descriptor, if it is open.
pub(super) fn open_descriptor(context: &mut Context, number: Term) -> Outcome<Descriptor> {
    let descriptor = checked_cast(number).ok().map(Descriptor).filter(|&number| context.system.files.is_open(number));
    context.system.check(descriptor.ok_or(Errno::EBADF))
}

/// A second hold on the file, with nothing left in the descriptor's buffer.
pub(super) fn file(context: &mut Context, number: Term) -> Outcome<File> {
    let descriptor = open_descriptor(context, number)?;
    check_written(context.system.files.flush(&mut context.host, descriptor))?;
    let file = context.system.files.duplicate(descriptor);
    context.system.check(file)
}

fn duplicate(context: &mut Context, number: Term) -> Outcome<OpenFile> {
    let (descriptor, file) = (open_descriptor(context, number)?, file(context, number)?);
    Ok(OpenFile::new(context.system.files.name(descriptor), file))
}

/// Gives the file the lowest free number.
fn add_open_file(context: &mut Context, file: OpenFile) -> Outcome {
    let Some(free) = context.system.files.free_standard_descriptor() else {
        return Ok(term(context.system.files.add(file)));
    };
    let placed = context.system.files.put(free, file);
    context.system.check(placed).map(|()| term(free))
}

fn open(context: &mut Context, path: Term, options: &mut OpenOptions) -> Outcome {
    let (name, path) = (text(&path)?, context.os_path(path)?);
    let file = context.system.check(options.write(true).create(true).mode(0o700).open(path))?;
    add_open_file(context, OpenFile::new(name, file))
}

fn make_temporary(context: &mut Context, args: &[Term]) -> Outcome {
    let (file, path) = context.system.check(nix::unistd::mkstemp(&context.os_path(args[0])?))?;
    // Unlike the original, the copy is closed in child processes.
    let file = context.system.check(file.try_clone())?;
    let descriptor = add_open_file(context, OpenFile::new(&path.to_string_lossy(), file))?;
    let path = context.string_from_os(path);
    Ok(context.heap.tuple(&[path, descriptor]))
}

fn pipe(context: &mut Context, _: &[Term]) -> Outcome {
    let (reader, writer) = context.system.check(io::pipe())?;
    let ends = [OwnedFd::from(reader), OwnedFd::from(writer)];
    let ends = ends.map(|end| term(context.system.files.add(OpenFile::new("a pipe", end))));
    Ok(context.heap.tuple(&ends))
}

fn redirect(context: &mut Context, args: &[Term]) -> Outcome {
    let (copy, target) = (duplicate(context, args[0])?, Descriptor(checked_cast(args[1])?));
    if open_descriptor(context, args[0])? != target {
        let (files, host) = (&mut context.system.files, &mut context.host);
        check_written(if target <= STDERR { files.flush(host, target) } else { files.close(host, target) })?;
        let placed = files.put(target, copy);
        context.system.check(placed)?;
    }
    Ok(args[1])
}

fn copy(context: &mut Context, args: &[Term]) -> Outcome {
    let (source, target) = (open_descriptor(context, args[0])?, open_descriptor(context, args[1])?);
    let Context { heap, host, system, .. } = context;
    let mut block = Vec::new();
    loop {
        let read = system.files.read(host, source, |input| {
            input.fill_until(heap, |_| true)?;
            input.take(input.available().len()).clone_into(&mut block);
            Ok(())
        });
        system.check(read)?;
        if block.is_empty() {
            return Ok(Term::nil());
        }
        check_written(system.files.write(host, target, |out| out.write_all(&block).and_then(|()| out.flush())))?;
    }
}
