//! `stratego fmt`

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use stratego_base::{Disk, FileId, Files, write_file};
use stratego_command::{CommandError, CommandResult, Input, print};
use stratego_syntax::{Dialect, parse_module};

use crate::formatter::{Formatter, grammar_path};
use crate::messages::MessageFlags;
use crate::project::{Project, is_source_folder};

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules and folders to format in place, or - for standard input [default: the project, or the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Change nothing: list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,

    /// Format standard input, with the dialect, .meta file and project of this file
    #[arg(long, value_name = "FILE")]
    stdin_path: Option<PathBuf>,

    /// Look for the grammars of .meta files in this folder too
    #[arg(short = 'I', long, value_name = "DIR")]
    include: Vec<PathBuf>,

    #[command(flatten)]
    messages: MessageFlags,
}

/// By folder, so that the project of each is looked for once; and by include path, so that each grammar is loaded once.
#[derive(Default)]
struct Formatters {
    include_paths: BTreeMap<PathBuf, Option<Vec<PathBuf>>>,
    by_include_path: BTreeMap<Vec<PathBuf>, Formatter>,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let mut formatters = Formatters::default();
    let mut status = 0;
    for input in inputs(&arguments)? {
        // Every file is formatted, whatever the ones before it gave.
        let result = format(&input, &arguments, &mut formatters);
        status = status.max(result.map_or_else(|error| error.report(&mut io::stderr()), |()| 0));
    }
    if status == 0 { Ok(()) } else { Err(CommandError::Status(status)) }
}

fn format(input: &Input, arguments: &Arguments, formatters: &mut Formatters) -> CommandResult {
    let path = match input {
        Input::File(path) => Some(path.as_path()),
        Input::Stdin => arguments.stdin_path.as_deref(),
    };
    let (original, mut diagnostics) = (input.read()?, Vec::new());
    let formatter = formatters.for_module(path, arguments)?;
    let formatted = formatter.format(path, &original, &mut diagnostics);
    arguments.messages.report(&diagnostics, formatter.sources())?;
    let formatted = formatted.ok_or(CommandError::Status(1))?;
    match input {
        Input::Stdin if !arguments.check => print(formatted),
        _ if formatted == original => Ok(()),
        Input::File(path) if !arguments.check => {
            write_file(path, |file| file.write_all(&formatted)).map_err(|error| CommandError::writing(input, &error))
        }
        _ => print(format!("{input}\n")).and(Err(CommandError::Status(1))),
    }
}

impl Formatters {
    fn for_module(&mut self, path: Option<&Path>, arguments: &Arguments) -> CommandResult<&mut Formatter> {
        let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
        let include = self.include_paths.entry(folder.into()).or_insert_with(|| {
            let project = Project::of(path, &arguments.messages).ok()?;
            Some(grammar_path(&arguments.include, &project))
        });
        let include = include.as_ref().ok_or(CommandError::Status(1))?;
        Ok(self.by_include_path.entry(include.clone()).or_insert_with(|| Formatter::new(include.clone())))
    }
}

fn inputs(arguments: &Arguments) -> CommandResult<Vec<Input>> {
    let paths = match (&arguments.paths[..], &arguments.stdin_path) {
        ([], Some(_)) => vec!["-".into()],
        ([], None) => vec![Project::of(None, &arguments.messages)?.root.unwrap_or_default()],
        (paths, _) => paths.to_vec(),
    };
    let mut inputs = Vec::new();
    for path in paths {
        if path != Path::new("-") && (path.is_dir() || path.as_os_str().is_empty()) {
            add_modules_in(&path, &mut inputs)?;
        } else {
            inputs.push(Input::new(path));
        }
    }
    Ok(inputs)
}

/// Passes over hidden entries, links, which may lead out of the folder, and the output of builds.
fn add_modules_in(folder: &Path, inputs: &mut Vec<Input>) -> CommandResult {
    let mut names = Disk.list(folder).map_err(|error| CommandError::reading(folder.display(), &error))?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort();
    for path in names.iter().map(|name| folder.join(name)) {
        if is_source_folder(&path) {
            add_modules_in(&path, inputs)?;
        } else if path.is_file() && !path.is_symlink() && is_module(&path) {
            inputs.push(Input::File(path));
        }
    }
    Ok(())
}

/// Other languages use the extension `.r` too.
fn is_module(path: &Path) -> bool {
    let starts_like_module = |text: String| {
        let leaves = parse_module(FileId(0), &text, Dialect::Classic).tree.leaves;
        let first = leaves.all().iter().find(|leaf| !leaf.kind.is_trivia());
        first.is_some_and(|leaf| matches!(&text[leaf.span.range()], "module" | "specification"))
    };
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("str" | "str2") => true,
        Some("r") => Disk.read_text(path).is_ok_and(starts_like_module),
        _ => false,
    }
}
