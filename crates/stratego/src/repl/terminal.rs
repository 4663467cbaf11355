//! Entries from a terminal, with editing, history and completion.

use std::path::PathBuf;
use std::rc::Rc;
use std::{env, fs};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Cmd, CompletionType, Config, Context, Editor, KeyCode, KeyEvent, Modifiers};
use stratego_command::{CommandError, CommandResult, print};

use super::entry::is_unfinished;
use super::program::Names;
use super::{COMMANDS, Entries, Session};

const HISTORY_ENTRIES: usize = 1000;

pub struct Terminal {
    editor: Editor<Helper, FileHistory>,
    history_file: Option<PathBuf>,
}

#[derive(Default)]
struct Helper {
    names: Rc<Names>,
    files: FilenameCompleter,
}

impl Terminal {
    pub fn new() -> CommandResult<Terminal> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES);
        let mut editor = config.and_then(|config| Editor::with_config(config.build())).map_err(unusable)?;
        editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
        // History is a convenience: without the file, the session still has its own.
        let history_file = history_file();
        history_file.iter().for_each(|path| _ = editor.load_history(path));
        print(format!("Stratego {}. Type :help for help.\n", env!("CARGO_PKG_VERSION")))?;
        Ok(Terminal { editor, history_file })
    }
}

impl Entries for Terminal {
    fn next(&mut self, session: &Session) -> CommandResult<Option<String>> {
        self.editor.set_helper(Some(Helper { names: session.names(), ..Helper::default() }));
        match self.editor.readline("> ") {
            Ok(entry) => {
                _ = self.editor.add_history_entry(entry.trim_end());
                self.history_file.iter().for_each(|path| _ = self.editor.append_history(path));
                Ok(Some(entry))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(unusable(error)),
        }
    }
}

fn unusable(error: ReadlineError) -> CommandError {
    CommandError::message(format!("cannot use the terminal: {error}"))
}

fn history_file() -> Option<PathBuf> {
    let absolute = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = absolute("XDG_STATE_HOME").or_else(|| Some(absolute("HOME")?.join(".local/state")));
    let folder = state.or_else(|| absolute("LOCALAPPDATA"))?.join("stratego");
    fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if matches!(before.split_once(' '), Some((":load" | ":read" | ":write", _))) {
            return self.files.complete_path(line, cursor);
        }
        let start = before.trim_end_matches(|next: char| next.is_alphanumeric() || "-_'".contains(next)).len();
        let names: Vec<&str> = match &before[..start] {
            ":" => COMMANDS.iter().map(|command| command.name).collect(),
            _ if start == cursor => {
                return Ok((cursor, vec![Pair { display: String::new(), replacement: "  ".into() }]));
            }
            _ => self.names.keys().map(|name| &**name).collect(),
        };
        let matching = names.into_iter().filter(|name| name.starts_with(&before[start..]));
        Ok((start, matching.map(|name| Pair { display: name.into(), replacement: name.into() }).collect()))
    }
}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Helper {}

impl rustyline::Helper for Helper {}
