//! Child processes and signals. No shell is involved, and buffers are flushed before another program can write.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use nix::errno::Errno;
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::Pid;
use stratego_term::Term;

use super::fork::fork_if_alone;
use super::{check_written, descriptor};
use crate::primitives::integer::checked_cast;
use crate::primitives::string::text;
use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::system("SSL_get_pid", 0, |_, _| Ok(Term::count(std::process::id() as usize))),
    Primitive::system("SSL_spawn", 5, spawn),
    Primitive::system("SSL_write_to_prog", 3, spawn_with_input),
    Primitive::system("SSL_fork", 0, fork),
    Primitive::system("SSL_execvp", 2, |context, args| {
        let error = command(context, context.os_path(args[0])?, args[1])?.exec();
        Err(context.system.fail(error))
    }),
    Primitive::system("SSL_execv", 2, execute_path),
    Primitive::system("SSL_waitpid", 1, wait),
    Primitive::system("SSL_kill", 2, |context, args| {
        let (process, number) = (Pid::from_raw(checked_cast(args[0])?), checked_cast::<i32>(args[1])?);
        let signal = context.system.check((number != 0).then(|| Signal::try_from(number)).transpose())?;
        flush(context)?;
        context.system.check(kill(process, signal)).map(|()| Term::ZERO)
    }),
];

fn flush(context: &mut Context) -> Outcome<()> {
    check_written(context.system.files.flush_all(&mut context.host))
}

fn command(context: &mut Context, program: PathBuf, arguments: Term) -> Outcome<Command> {
    let mut command = Command::new(program);
    for argument in arguments.elements().or_fail()? {
        command.arg(context.os_path(argument)?);
    }
    command.envs(&context.system.variables);
    flush(context).map(|()| command)
}

/// Takes a program, its arguments, and `Some(descriptor)` or `None()` for each standard stream. Gives its pid.
fn spawn(context: &mut Context, args: &[Term]) -> Outcome {
    let mut command = command(context, context.os_path(args[0])?, args[1])?;
    let mut stream = |choice: Term| match choice.as_named("Some") {
        Some([number]) => descriptor::file(context, number).map(Stdio::from),
        None => choice.as_named::<0>("None").map(|_| Stdio::inherit()).or_fail(),
    };
    command.stdin(stream(args[2])?).stdout(stream(args[3])?).stderr(stream(args[4])?);
    Ok(Term::count(context.system.check(command.spawn())?.id() as usize))
}

/// Takes a program, its arguments, and the text for its standard input. Gives its pid.
fn spawn_with_input(context: &mut Context, args: &[Term]) -> Outcome {
    let input = text(&args[2])?;
    let child = command(context, context.os_path(args[0])?, args[1])?.stdin(Stdio::piped()).spawn();
    let mut child = context.system.check(child)?;
    // The program is free to stop reading, which is the only way in which this can go wrong.
    child.stdin.take().map(|mut pipe| pipe.write_all(input.as_bytes()));
    Ok(Term::count(child.id() as usize))
}

fn fork(context: &mut Context, _: &[Term]) -> Outcome {
    flush(context)?;
    let refusal = || Stop::error("fork needs a process with a single thread: run the program by itself, or use call");
    let child = context.system.check(fork_if_alone().ok_or_else(refusal)?)?;
    if child.is_none() {
        context.system.files.disown_replacements();
    }
    Ok(Term::int(child.map_or(0, Pid::as_raw)))
}

/// The arguments start with the name that the program is to see as its own.
fn execute_path(context: &mut Context, args: &[Term]) -> Outcome {
    let path = context.os_path(args[0])?;
    let (name, arguments) = args[1].as_cons().unwrap_or((args[0], args[1]));
    let unsearched = if text(&args[0])?.contains('/') { path } else { Path::new(".").join(path) };
    let error = command(context, unsearched, arguments)?.arg0(text(&name)?).exec();
    Err(context.system.fail(error))
}

/// Gives the exit status, the signal that ended the child and the one that stopped it, each -1 if there is none.
fn wait(context: &mut Context, args: &[Term]) -> Outcome {
    let child = Pid::from_raw(checked_cast(args[0])?);
    let fields = loop {
        match waitpid(child, None) {
            Ok(WaitStatus::Exited(_, status)) => break [status, -1, -1],
            Ok(WaitStatus::Signaled(_, signal, _)) => break [-1, signal as i32, -1],
            Ok(WaitStatus::Stopped(_, signal)) => break [-1, -1, signal as i32],
            Ok(_) | Err(Errno::EINTR) => {}
            Err(error) => return Err(context.system.fail(error)),
        }
    };
    Ok(context.heap.tuple(&fields.map(Term::int)))
}
