//! File descriptors and pipes.

use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal};
use std::os::fd::OwnedFd;
use std::os::unix::fs::OpenOptionsExt;

use nix::errno::Errno;
use stratego_term::Term;

use super::open_files::{Descriptor, OpenFile, STDERR};
use super::{os_string, stream, written};
use crate::primitives::integer::{first_if, narrowed};
use crate::primitives::string::text;
use crate::{Context, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::system("SSL_creat", 1, |context, args| open(context, args[0], File::options().truncate(true))),
    Primitive::system("SSL_open", 1, |context, args| open(context, args[0], File::options().read(true))),
    Primitive::system("SSL_mkstemp", 1, make_temporary),
    Primitive::system("SSL_pipe", 0, pipe),
    Primitive::system("SSL_close", 1, |context, args| {
        let descriptor = opened(context, args[0])?;
        stream::close(context, descriptor)?;
        let vacated = context.system.files.vacate(descriptor);
        context.system.check(vacated).map(|()| Term::ZERO)
    }),
    Primitive::system("SSL_dup", 1, |context, args| {
        let copy = duplicate(context, args[0])?;
        adopt(context, copy)
    }),
    Primitive::system("SSL_dup2", 2, redirect),
    Primitive::system("SSL_fdcopy", 2, copy),
    Primitive::system("SSL_isatty", 1, |context, args| first_if(file(context, args[0])?.is_terminal(), args)),
];

pub(super) fn term(descriptor: Descriptor) -> Term {
    Term::count(descriptor.0 as usize)
}

/// The descriptor, if it is open.
pub(super) fn opened(context: &mut Context, number: Term) -> Outcome<Descriptor> {
    let descriptor = narrowed(number).ok().map(Descriptor).filter(|&number| context.system.files.is_open(number));
    context.system.check(descriptor.ok_or(Errno::EBADF))
}

/// A second hold on the file, with nothing left in the descriptor's buffer.
pub(super) fn file(context: &mut Context, number: Term) -> Outcome<File> {
    let descriptor = opened(context, number)?;
    written(context.system.files.flush(&mut context.host, descriptor))?;
    let file = context.system.files.duplicate(descriptor);
    context.system.check(file)
}

fn duplicate(context: &mut Context, number: Term) -> Outcome<OpenFile> {
    let (descriptor, file) = (opened(context, number)?, file(context, number)?);
    Ok(OpenFile::new(context.system.files.name(descriptor), file))
}

/// Gives the file the lowest free number.
fn adopt(context: &mut Context, file: OpenFile) -> Outcome {
    let Some(vacancy) = context.system.files.vacancy() else { return Ok(term(context.system.files.add(file))) };
    let placed = context.system.files.put(vacancy, file);
    context.system.check(placed).map(|()| term(vacancy))
}

fn open(context: &mut Context, path: Term, options: &mut OpenOptions) -> Outcome {
    let path = text(&path)?;
    let file = context.system.check(options.write(true).create(true).mode(0o700).open(path))?;
    adopt(context, OpenFile::new(path, file))
}

fn make_temporary(context: &mut Context, args: &[Term]) -> Outcome {
    let (file, path) = context.system.check(nix::unistd::mkstemp(text(&args[0])?))?;
    // Unlike the original, the copy is closed in child processes.
    let file = context.system.check(file.try_clone())?;
    let descriptor = adopt(context, OpenFile::new(&path.to_string_lossy(), file))?;
    let path = os_string(&mut context.heap, path.as_os_str());
    Ok(context.heap.tuple(&[path, descriptor]))
}

fn pipe(context: &mut Context, _: &[Term]) -> Outcome {
    let (reader, writer) = context.system.check(io::pipe())?;
    let ends = [OwnedFd::from(reader), OwnedFd::from(writer)];
    let ends = ends.map(|end| term(context.system.files.add(OpenFile::new("a pipe", end))));
    Ok(context.heap.tuple(&ends))
}

fn redirect(context: &mut Context, args: &[Term]) -> Outcome {
    let (copy, target) = (duplicate(context, args[0])?, Descriptor(narrowed(args[1])?));
    if opened(context, args[0])? != target {
        let (files, host) = (&mut context.system.files, &mut context.host);
        written(if target <= STDERR { files.flush(host, target) } else { files.close(host, target) })?;
        let placed = files.put(target, copy);
        context.system.check(placed)?;
    }
    Ok(args[1])
}

fn copy(context: &mut Context, args: &[Term]) -> Outcome {
    let (source, target) = (opened(context, args[0])?, opened(context, args[1])?);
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
        written(system.files.write(host, target, |out| out.write_all(&block).and_then(|()| out.flush())))?;
    }
}
