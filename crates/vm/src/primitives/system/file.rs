//! Files and directories by name.

use std::fs::{self, DirBuilder};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::Path;

use nix::unistd::{AccessFlags, access, mkdtemp};
use stratego_term::Term;

use crate::primitives::integer::succeed_if;
use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::system("SSL_remove", 1, |context, args| zero_or_fail(context, remove(&context.os_path(args[0])?))),
    Primitive::system("SSL_rename", 2, |context, args| {
        zero_or_fail(context, fs::rename(context.os_path(args[0])?, context.os_path(args[1])?))
    }),
    Primitive::system("SSL_link", 2, |context, args| {
        zero_or_fail(context, fs::hard_link(context.os_path(args[0])?, context.os_path(args[1])?))
    }),
    Primitive::system("SSL_mkdir", 1, |context, args| {
        zero_or_fail(context, DirBuilder::new().mode(0o700).create(context.os_path(args[0])?))
    }),
    Primitive::system("SSL_rmdir", 1, |context, args| zero_or_fail(context, fs::remove_dir(context.os_path(args[0])?))),
    Primitive::system("SSL_chdir", 1, |context, args| {
        zero_or_fail(context, std::env::set_current_dir(context.os_path(args[0])?))
    }),
    Primitive::system("SSL_getcwd", 0, |context, _| {
        let directory = context.system.check(std::env::current_dir())?;
        Ok(context.string_from_os(directory))
    }),
    Primitive::system("SSL_mkdtemp", 1, |context, args| {
        let directory = context.system.check(mkdtemp(&context.os_path(args[0])?))?;
        Ok(context.string_from_os(directory))
    }),
    Primitive::system("SSL_readdir", 1, list_directory),
    Primitive::system("SSL_access", 2, check_access),
    Primitive::system("SSL_filemode", 1, |context, args| {
        Ok(Term::count(context.system.check(fs::metadata(context.os_path(args[0])?))?.mode() as usize))
    }),
    Primitive::system("SSL_same_file", 2, |context, args| {
        let identity =
            |path: &Term| fs::metadata(context.os_path(*path).ok()?).ok().map(|file| (file.dev(), file.ino()));
        succeed_if(identity(&args[0]).or_fail()? == identity(&args[1]).or_fail()?, args)
    }),
    Primitive::system("SSL_modification_time", 1, |context, args| {
        Term::checked_int(context.system.check(fs::metadata(context.os_path(args[0])?))?.mtime()).or_fail()
    }),
];

fn zero_or_fail(context: &mut Context, result: io::Result<()>) -> Outcome {
    context.system.check(result).map(|()| Term::ZERO)
}

fn remove(path: &Path) -> io::Result<()> {
    if fs::symlink_metadata(path)?.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) }
}

/// Sorted, so that a program's output does not depend on the file system.
fn list_directory(context: &mut Context, args: &[Term]) -> Outcome {
    let entries = context.system.check(fs::read_dir(context.os_path(args[0])?))?;
    let mut names =
        context.system.check(entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>())?;
    names.extend([".".into(), "..".into()]);
    names.sort();
    let names: Vec<Term> = names.iter().map(|name| context.string_from_os(name)).collect();
    Ok(context.heap.list(&names))
}

fn check_access(context: &mut Context, args: &[Term]) -> Outcome {
    let flag = |permission: Term| match permission.as_appl().or_fail()?.0.name() {
        "F_OK" => Ok(AccessFlags::F_OK),
        "R_OK" => Ok(AccessFlags::R_OK),
        "W_OK" => Ok(AccessFlags::W_OK),
        "X_OK" => Ok(AccessFlags::X_OK),
        _ => Err(Stop::Fail),
    };
    let flags = args[1].elements().or_fail()?.map(flag).collect::<Outcome<AccessFlags>>()?;
    context.system.check(access(&context.os_path(args[0])?, flags)).map(|()| args[0])
}
