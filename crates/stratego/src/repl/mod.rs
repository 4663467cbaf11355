//! The read-eval-print loop.

mod documentation;
mod entry;
mod piped;
mod program;
mod session;
mod terminal;

use std::io;
use std::path::Path;

use stratego_command::{CommandError, CommandResult, print};

pub use piped::Piped;
pub use session::Session;
pub use terminal::Terminal;

/// Where entries come from. An entry may have several lines.
pub trait Entries {
    /// `None` at the end.
    fn next(&mut self, session: &Session) -> CommandResult<Option<String>>;
}

struct Command {
    name: &'static str,
    argument: &'static str,
    description: &'static str,
    run: fn(&mut Session, &str) -> CommandResult,
}

const fn command(
    (name, argument): (&'static str, &'static str),
    description: &'static str,
    run: fn(&mut Session, &str) -> CommandResult,
) -> Command {
    Command { name, argument, description, run }
}

/// A prefix of a name means the first command that has it.
const COMMANDS: &[Command] = &[
    command(("term", "[TERM]"), "set the current term, as ATerm text, or show all of it", Session::term),
    command(("text", "[TEXT]"), "set the current term, as source text, or show it as that", Session::text),
    command(("undo", ""), "take back the last change", |session, _| session.undo()),
    command(("load", "MODULE"), "import a module, by name or as a file", Session::import),
    command(("reload", ""), "read the imported modules again", |session, _| session.reload()),
    command(("read", "FILE"), "set the current term from a file", |session, file| session.read(Path::new(file))),
    command(("write", "FILE"), "write the current term to a file", |session, file| session.write(Path::new(file))),
    command(("defs", ""), "list the imports and definitions entered", |session, _| session.list()),
    command(("doc", "NAME"), "show the declarations of a name, and their doc comments", Session::document),
    command(("forget", "NAME"), "remove the definitions of a name that were entered", Session::forget),
    command(("clear", ""), "forget all dynamic rules", |session, _| session.clear_rules()),
    command(("trace", "[NAMES|off]"), "trace these strategies, or your own", Session::trace),
    command(("help", ""), "show this", |_, _| help()),
    command(("quit", ""), "leave, as Ctrl-D does", |_, _| Ok(())),
];

/// Gives whether every entry succeeded.
pub fn run_entries(session: &mut Session, entries: &mut dyn Entries) -> CommandResult<bool> {
    let mut all_succeeded = true;
    while let Some(entry) = entries.next(session)? {
        let done = match entry.trim().strip_prefix(':') {
            None => CommandError::catch(|| session.enter(&entry)),
            Some(line) => {
                let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
                match COMMANDS.iter().find(|command| command.name.starts_with(name) && !name.is_empty()) {
                    Some(Command { name: "quit", .. }) => break,
                    Some(command) => CommandError::catch(|| command.call(session, argument.trim())),
                    None => Err(CommandError::usage(format!("there is no command `:{name}`; `:help` lists them"))),
                }
            }
        };
        all_succeeded &= done.is_ok();
        // Only a closed pipe ends the session: there is then no one to talk to.
        if let Err(status @ 128..) = done.map_err(|error| error.report(&mut io::stderr())) {
            return Err(CommandError::Status(status));
        }
    }
    Ok(all_succeeded)
}

impl Command {
    fn call(&self, session: &mut Session, argument: &str) -> CommandResult {
        if !self.argument.starts_with('[') && self.argument.is_empty() != argument.is_empty() {
            return Err(CommandError::usage(format!("write `{}`", self.usage().trim_end())));
        }
        (self.run)(session, argument)
    }

    fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument)
    }
}

fn help() -> CommandResult {
    let entries = [
        ("topdown(try(R))", "a strategy is applied to the current term, which its result replaces"),
        ("R : A() -> B()", "rules, strategy definitions, `signature` and `imports` are added"),
    ];
    let commands = COMMANDS.iter().map(|command| (command.usage(), command.description));
    let rows = entries.map(|(example, description)| (example.to_owned(), description)).into_iter().chain(commands);
    let table: String = rows.map(|(usage, description)| format!("  {usage:20}{description}\n")).collect();
    print(
        table + "An unfinished entry goes on; an empty line ends it. Alt-Enter starts a line; Tab completes a name.\n",
    )
}
