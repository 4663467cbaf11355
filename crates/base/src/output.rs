//! Files that are replaced only by a complete result.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::temporary::{TemporaryPath, without_interruption};

/// Replaces a file by what `write` writes, or leaves it alone if that fails.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut file = OutputFile::create(path)?;
    write(&mut file)?;
    file.commit()
}

/// The system's reason, without the number that Rust adds.
pub fn describe_io_error(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or_default().to_owned()
}

/// A file being written. Dropped without [`OutputFile::commit`], it leaves the old file as it was. A symbolic link is
/// followed and kept, a replaced file keeps its permissions, and a device or a pipe is written directly.
pub struct OutputFile {
    writer: BufWriter<File>,
    finish: Finish,
}

enum Finish {
    Flush,
    Rename {
        temporary: TemporaryPath,
        target: PathBuf,
    },
    /// For a file that may be written in a folder that may not.
    CopyInto(File),
}

impl OutputFile {
    pub fn create(path: &Path) -> io::Result<OutputFile> {
        let Some(target) = replaceable_target(path)? else {
            return Ok(OutputFile::new(OpenOptions::new().append(true).open(path)?, Finish::Flush));
        };
        let old = match fs::metadata(&target) {
            // Renaming would succeed on a file that its owner has protected.
            Ok(old) if old.permissions().readonly() => {
                OpenOptions::new().write(true).open(&target).map(|_| Some(old))?
            }
            old => old.ok(),
        };
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let make = || Ok(tempfile::Builder::new().prefix(".stratego-").make_in(folder, create)?.keep()?);
        match TemporaryPath::create(make) {
            Ok((file, temporary)) => {
                if let Some(old) = old {
                    file.set_permissions(old.permissions())?;
                }
                Ok(OutputFile::new(file, Finish::Rename { temporary, target }))
            }
            Err(error) if error.kind() == ErrorKind::PermissionDenied && old.is_some() => {
                let target = OpenOptions::new().write(true).open(target)?;
                Ok(OutputFile::new(tempfile::tempfile()?, Finish::CopyInto(target)))
            }
            Err(error) => Err(error),
        }
    }

    /// Where the output goes until it is committed, for a writer with a buffer of its own.
    pub fn file(&self) -> &File {
        self.writer.get_ref()
    }

    /// Lets whoever may read the finished file run it.
    pub fn make_executable(&self) -> io::Result<()> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::PermissionsExt;
            let file = match &self.finish {
                Finish::Flush => return Ok(()),
                Finish::Rename { .. } => self.writer.get_ref(),
                Finish::CopyInto(target) => target,
            };
            let mode = file.metadata()?.permissions().mode();
            file.set_permissions(fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))?;
        }
        Ok(())
    }

    pub fn commit(self) -> io::Result<()> {
        let mut written = self.writer.into_inner()?;
        match self.finish {
            Finish::Flush => Ok(()),
            Finish::Rename { temporary, target } => {
                drop(written);
                temporary.rename(&target)
            }
            Finish::CopyInto(mut target) => without_interruption(|| {
                io::Seek::rewind(&mut written)?;
                let length = io::copy(&mut written, &mut target)?;
                target.set_len(length)
            }),
        }
    }

    fn new(file: File, finish: Finish) -> OutputFile {
        OutputFile { writer: BufWriter::new(file), finish }
    }
}

/// The regular file, present or not, that the path leads to. `None` for anything else, and for the names of open
/// descriptors such as `/dev/stdout`, whose holder would be left with the replaced file.
fn replaceable_target(path: &Path) -> io::Result<Option<PathBuf>> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => return Ok(None),
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let mut path = path.to_owned();
    // This ends: a cycle of links was an error above.
    loop {
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            return Ok(None);
        }
        let Ok(link) = fs::read_link(&path) else { return Ok(Some(path)) };
        path.pop();
        path.push(link);
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
