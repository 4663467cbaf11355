//! A scratch folder to run commands in, and what they did.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs, io::Seek, io::Write};

use tempfile::TempDir;

pub const STRATEGO: &str = env!("CARGO_BIN_EXE_stratego");

/// It belongs to another package, which Cargo does not build for the tests of this one. Asking for the example
/// too selects the features that `cargo test` does, so that no library is built a second time.
pub static STRVM: LazyLock<PathBuf> = LazyLock::new(|| {
    let path = Path::new(STRATEGO).with_file_name(format!("strvm{}", env::consts::EXE_SUFFIX));
    let profile = path.parent().and_then(Path::file_name).filter(|&name| name != "debug").unwrap_or("dev".as_ref());
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--offline", "--quiet", "--workspace", "--bin", "strvm", "--example", "embed"]);
    build.arg("--profile").arg(profile);
    assert!(build.current_dir(project()).status().unwrap().success());
    path
});

/// The top of the checkout.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// Commands run in it, with a cache of their own.
pub struct Folder(TempDir);

#[derive(Debug)]
#[must_use]
pub struct Ran {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        self.write(name, contents);
        self
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn stratego(&self, arguments: &[&str]) -> Ran {
        Ran::of(self.command(STRATEGO).args(arguments))
    }

    pub fn stratego_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input.as_ref()).and_then(|()| stdin.rewind()).unwrap();
        Ran::of(self.command(STRATEGO).args(arguments).stdin(stdin))
    }

    pub fn strvm(&self, arguments: &[&str]) -> Ran {
        Ran::of(self.command(&*STRVM).args(arguments))
    }

    /// Runs a script with both binaries on the path, and stops at the first command that fails.
    pub fn shell(&self, script: &str) -> Ran {
        let others = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths(STRVM.parent().map(PathBuf::from).into_iter().chain(env::split_paths(&others)));
        Ran::of(self.command("sh").args(["-ec", script]).env("PATH", path.unwrap()))
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("XDG_CACHE_HOME", self.path(".cache"));
        command
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Ran { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Asserts status 0, and gives standard output.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "\n{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Asserts the status, and that standard error has the message.
    #[track_caller]
    pub fn fails(self, status: i32, message: &str) {
        assert_eq!(self.status, Some(status), "\n{}{}", self.stdout, self.stderr);
        assert!(self.stderr.contains(message), "no {message:?} in:\n{}", self.stderr);
    }
}
