//! Compiled programs kept between runs, in the user's cache folder.
//!
//! An entry is named after the command that made it. It holds that command, and the whole of every file that the
//! compiler read or did not find, so using it rests on comparing contents and never on times or hashes. Any trouble
//! with the cache only means compiling again.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, DirBuilder, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{cmp, env};

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use stratego_base::{Files, Inputs};
use stratego_bytecode::file::{self, Kind};
use stratego_bytecode::{Program, Verified};
use stratego_command::SourceFiles;
use stratego_driver::pipeline::Options;

const MOST_ENTRIES: usize = 256;
const MOST_BYTES: u64 = 128 << 20;

/// The place of one compilation in the cache.
pub struct Cache {
    folder: PathBuf,
    key: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    key: String,
    seen: Vec<(PathBuf, Seen)>,
    warnings: String,
    program: ByteBuf,
}

#[derive(Serialize, Deserialize, PartialEq)]
enum Seen {
    Contents(ByteBuf),
    Names(Vec<OsString>),
    /// Neither a file nor a folder.
    Nothing,
}

/// Where this user's cache is.
pub fn folder() -> Option<PathBuf> {
    let absolute = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let caches = absolute("XDG_CACHE_HOME").or_else(|| absolute("LOCALAPPDATA"));
    Some(caches.or_else(|| Some(absolute("HOME")?.join(".cache")))?.join("stratego"))
}

impl Cache {
    /// `style` stands for all that the text of warnings depends on.
    pub fn for_compilation(main: &Path, options: &Options, style: &str) -> Option<Cache> {
        if env::var_os("STRATEGO_STDLIB").is_some() {
            return None;
        }
        let folder = folder()?;
        // Builds between releases share a version number.
        let build = env::current_exe().and_then(fs::metadata).ok()?;
        let compiler = (env!("CARGO_PKG_VERSION"), build.len(), build.modified().ok()?);
        let Options {
            include,
            libraries,
            defines,
            keep_bindings,
            types,
            warnings,
            spoofax,
            entries,
            level,
            strip,
            track_origins,
            instruments,
            natives: _,
        } = options;
        let sources = (env::current_dir().ok()?, main, include, libraries, spoofax);
        let code = (level, strip, track_origins, instruments);
        let key = (compiler, sources, defines, keep_bindings, types, warnings, entries, code, style);
        Some(Cache { folder, key: format!("{key:?}") })
    }

    /// The program, and the warnings that came with it.
    pub fn get(&self, files: &Snapshot) -> Option<(Verified, String)> {
        let (mut stored, mut bytes) = (File::open(self.path()).ok()?, Vec::new());
        stored.read_to_end(&mut bytes).ok()?;
        let entry: Entry = file::decode(Kind::Program, &bytes).ok()?;
        if entry.key != self.key || !entry.seen.iter().all(|(path, seen)| Seen::at(path, files).as_ref() == Some(seen))
        {
            return None;
        }
        _ = stored.set_modified(SystemTime::now());
        Some((Verified::from_bytes(&entry.program).ok()?, entry.warnings))
    }

    pub fn put(&self, program: &Program, warnings: String, inputs: &Inputs, files: &Snapshot) -> Option<()> {
        let paths = inputs.read.iter().chain(&inputs.missing).chain(&inputs.listed);
        let seen = paths.map(|path| Some((path.clone(), Seen::at(path, files)?)));
        // A path that is not Unicode cannot be stored.
        let seen = seen.map(|seen| seen.filter(|(path, _)| path.to_str().is_some())).collect::<Option<_>>()?;
        let entry = Entry { key: self.key.clone(), seen, warnings, program: program.to_bytes().into() };
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(&self.folder).ok()?;
        let mut temporary = tempfile::NamedTempFile::new_in(&self.folder).ok()?;
        temporary.write_all(&file::encode(Kind::Program, &entry)).ok()?;
        temporary.persist(self.path()).ok()?;
        self.evict().ok()
    }

    fn path(&self) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        self.key.hash(&mut hasher);
        self.folder.join(format!("{:016x}", hasher.finish()))
    }

    /// Removes what was used longest ago, until the rest is within bounds.
    fn evict(&self) -> io::Result<()> {
        let describe = |entry: io::Result<fs::DirEntry>| {
            let entry = entry.ok()?;
            let metadata = entry.metadata().ok()?;
            Some((cmp::Reverse(metadata.modified().ok()?), metadata.len(), entry.path()))
        };
        let mut entries: Vec<_> = fs::read_dir(&self.folder)?.filter_map(describe).collect();
        entries.sort_unstable();
        let (mut count, mut bytes) = (0, 0);
        for (_, length, path) in entries {
            if count < MOST_ENTRIES && bytes + length <= MOST_BYTES {
                (count, bytes) = (count + 1, bytes + length);
            } else {
                _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

impl Seen {
    /// `None` if the path cannot be examined.
    fn at(path: &Path, files: &Snapshot) -> Option<Seen> {
        let is_absent =
            |error: io::Error| matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory);
        match files.read(path) {
            Ok(bytes) => Some(Seen::Contents(bytes.into())),
            Err(_) => files
                .list(path)
                .map_or_else(|e| is_absent(e).then_some(Seen::Nothing), |names| Some(Seen::Names(names))),
        }
    }
}

/// The file system as it was at the first look at each path. So an entry holds what was compiled even if a file is
/// edited meanwhile, and a program can come from a pipe.
#[derive(Default)]
pub struct Snapshot {
    contents: Remembered<Vec<u8>>,
    names: Remembered<Vec<OsString>>,
}

type Remembered<T> = RefCell<BTreeMap<PathBuf, io::Result<T>>>;

impl Snapshot {
    /// One that knows the files that this has read, and looks afresh for all else.
    pub fn of_contents(&self) -> Snapshot {
        let known = self.contents.borrow();
        let contents = known.iter().filter_map(|(path, read)| Some((path.clone(), Ok(read.as_ref().ok()?.clone()))));
        Snapshot { contents: RefCell::new(contents.collect()), names: RefCell::default() }
    }
}

impl Files for Snapshot {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        remembered(&self.contents, path, || SourceFiles.read(path))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let sorted = |mut names: Vec<OsString>| {
            names.sort_unstable();
            names
        };
        remembered(&self.names, folder, || SourceFiles.list(folder).map(sorted))
    }
}

fn remembered<T: Clone>(known: &Remembered<T>, path: &Path, look: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let mut known = known.borrow_mut();
    let found = known.entry(path.into()).or_insert_with(look).as_ref();
    found.cloned().map_err(|error| io::Error::new(error.kind(), error.to_string()))
}
