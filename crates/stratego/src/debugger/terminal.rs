//! `stratego debug`: commands from a terminal or a pipe, and what they print.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};
use stratego_base::suggest;
use stratego_command::{CommandError, CommandResult, print, signals};
use stratego_core::FileId;
use stratego_term::{Format, Term, write_term};

use super::breakpoints::{Breakpoint, Target};
use super::run::BreakpointId;
use super::session::{Resume, Session};
use super::stopped::{Frame, Reason, Stopped};
use super::value::shown;
use super::{Interface, abandon_run};

const LISTED_LINES: u32 = 5;
const MOST_FRAMES: usize = 40;

pub struct Terminal {
    input: Input,
    breakpoints_made: u32,
}

enum Input {
    Editor(Box<DefaultEditor>),
    Piped(BufReader<File>),
}

/// One stop, as the user looks at it.
struct Prompt<'a, 'b> {
    stopped: &'a mut Stopped<'b>,
    frames: Vec<Frame>,
    selected: usize,
    breakpoints_made: &'a mut u32,
}

/// What to print: on standard output, or as an error.
type Answer = Result<String, String>;

enum Action {
    Resume(Resume),
    Answer(fn(&mut Prompt, &str) -> Answer),
    Quit,
}

/// The names, the argument, the description and the action.
#[rustfmt::skip]
const COMMANDS: &[(&[&str], &str, &str, Action)] = &[
    (&["break", "b"], "PLACE [if STRATEGY]", "stop at LINE, FILE:LINE, or calls of NAME", Action::Answer(|it, text| it.add_break(text))),
    (&["catch"], "[PLACE] [if STRATEGY]", "stop when it fails; without a place, at rules that nearly fire", Action::Answer(|it, text| it.add_catch(text))),
    (&["breakpoints"], "", "list the breakpoints", Action::Answer(|it, _| it.list_breakpoints())),
    (&["delete", "d"], "[NUMBER]", "remove a breakpoint, or all", Action::Answer(|it, text| it.delete(text))),
    (&["continue", "c", "run"], "", "go on to a breakpoint or the end", Action::Resume(Resume::Continue)),
    (&["step", "s"], "", "go to the next step, into calls", Action::Resume(Resume::StepIn)),
    (&["next", "n"], "", "go to the next step, over calls", Action::Resume(Resume::StepOver)),
    (&["finish", "out"], "", "go to the end of the current definition", Action::Resume(Resume::StepOut)),
    (&["why"], "[STRATEGY]", "explain the latest failure, or why this fails on the subject", Action::Answer(|it, text| it.why(text))),
    (&["subject"], "", "show all of the subject", Action::Answer(|it, _| Ok(in_full(it.stopped.subject(it.frame()))))),
    (&["variables", "vars", "v"], "", "show the variables", Action::Answer(|it, _| it.variables())),
    (&["rules"], "[NAME]", "show the dynamic rules in force", Action::Answer(|it, text| it.rules(text))),
    (&["print", "p"], "TERM", "show all of a variable, or build a term", Action::Answer(|it, text| it.print(text))),
    (&["eval", "e"], "STRATEGY", "apply a strategy to the subject, and show the result", Action::Answer(|it, text| it.evaluate(text))),
    (&["backtrace", "bt", "where"], "", "show the calls in progress", Action::Answer(|it, _| it.backtrace())),
    (&["up"], "", "look at the caller", Action::Answer(|it, _| it.select(Some(it.selected + 1)))),
    (&["down"], "", "look at the callee", Action::Answer(|it, _| it.select(it.selected.checked_sub(1)))),
    (&["frame", "f"], "NUMBER", "look at a call of the backtrace", Action::Answer(|it, text| it.select(text.parse().ok()))),
    (&["list", "l"], "", "show the source around here", Action::Answer(|it, _| Ok(it.source(LISTED_LINES)))),
    (&["help", "h"], "", "show this list", Action::Answer(|_, _| Ok(help()))),
    (&["quit", "q"], "", "end the program", Action::Quit),
];

impl Terminal {
    /// The program reads `stdin`. Without that it shares a terminal with the debugger, but not a pipe.
    pub fn new(stdin: Option<&Path>) -> CommandResult<Terminal> {
        let unusable = |error: &dyn std::fmt::Display| CommandError::message(format!("cannot read commands: {error}"));
        let (input, stdin) = if io::stdin().is_terminal() {
            let config = Config::builder().behavior(Behavior::PreferTerm).auto_add_history(true).build();
            let editor = DefaultEditor::with_config(config).map_err(|error| unusable(&error))?;
            signals::survive_ctrl_c();
            (Input::Editor(Box::new(editor)), stdin)
        } else {
            let commands = io::stdin().as_fd().try_clone_to_owned().map_err(|error| unusable(&error))?;
            (Input::Piped(BufReader::new(commands.into())), stdin.or(Some(Path::new("/dev/null"))))
        };
        stdin.map(super::replace_stdin).transpose()?;
        Ok(Terminal { input, breakpoints_made: 0 })
    }

    /// `None` at the end of a pipe.
    fn read(&mut self) -> Option<String> {
        match &mut self.input {
            Input::Editor(editor) => match editor.readline("(debug) ") {
                Ok(line) => Some(line),
                Err(ReadlineError::Interrupted) => Some(String::new()),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Some(String::new()),
                Err(_) => abandon_run(),
            },
            Input::Piped(commands) => {
                let mut line = Vec::new();
                commands.read_until(b'\n', &mut line).ok().filter(|&length| length > 0)?;
                Some(String::from_utf8_lossy(&line).into())
            }
        }
    }
}

impl Interface for Terminal {
    fn start(&mut self, _: &mut Session) -> Resume {
        if matches!(self.input, Input::Editor(_)) {
            show(Ok("Type `help` for the commands.\n".into()));
        }
        Resume::StepIn
    }

    fn stopped(&mut self, stopped: &mut Stopped) -> Resume {
        let mut breakpoints_made = self.breakpoints_made;
        let mut prompt =
            Prompt { frames: stopped.frames(), stopped, selected: 0, breakpoints_made: &mut breakpoints_made };
        show(Ok(prompt.announcement()));
        let resume = loop {
            let Some(line) = self.read() else { break Resume::Detach };
            let (name, argument) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
            match COMMANDS.iter().find(|(names, ..)| names.contains(&name)) {
                None if name.is_empty() => {}
                None => {
                    let nearest = suggest::closest(name, COMMANDS.iter().map(|(names, ..)| names[0]));
                    let hint = nearest.map_or("`help` lists them".into(), |known| format!("did you mean `{known}`?"));
                    show(Err(error(format!("there is no command `{name}`; {hint}"))));
                }
                Some((_, "", ..)) if !argument.is_empty() => show(Err(error(format!("`{name}` takes no argument")))),
                Some((_, needed, ..)) if argument.is_empty() && needed.starts_with(char::is_uppercase) => {
                    show(Err(error(format!("the command is `{name} {needed}`"))));
                }
                Some((.., Action::Answer(answer))) => show(answer(&mut prompt, argument.trim())),
                Some((.., Action::Resume(resume))) => break *resume,
                Some((.., Action::Quit)) => abandon_run(),
            }
        };
        self.breakpoints_made = breakpoints_made;
        // A Ctrl-C during this stop is not meant for what comes next.
        signals::interrupt_flag().store(false, Ordering::Relaxed);
        resume
    }

    fn attention(&self) -> Arc<AtomicBool> {
        if matches!(self.input, Input::Editor(_)) { signals::interrupt_flag() } else { Arc::default() }
    }

    fn attend(&mut self, _: &mut Session) -> bool {
        true
    }
}

impl Prompt<'_, '_> {
    fn frame(&self) -> Frame {
        self.frames[self.selected]
    }

    fn announcement(&mut self) -> String {
        let news = self.stopped.news();
        let cause = match &self.stopped.reason {
            Reason::Entry | Reason::Step => String::new(),
            Reason::Pause => "paused\n".into(),
            Reason::Breakpoints(ids) => ids.iter().map(|id| format!("breakpoint {id}\n")).collect(),
            Reason::BadCondition(id, message) => {
                format!("the condition of breakpoint {id} cannot be evaluated\n{message}")
            }
            Reason::RunFailed => "the program is about to fail\n".into(),
            Reason::WithFailed => "a `with` is about to fail\n".into(),
        };
        let (top, here) = (self.frame(), self.location());
        let subject = shown(self.stopped.subject(top));
        match self.stopped.result(top) {
            Some(result) => {
                format!("{cause}{here}`{}` rewrote {subject} to {}\n", self.stopped.name(top), shown(result))
            }
            None if self.stopped.has_failed() => format!("{cause}{here}{news}"),
            None => format!("{cause}{news}{here}subject: {subject}\n"),
        }
    }

    fn heading(&self, frame: Frame) -> String {
        let at = self.stopped.position(frame);
        format!("in {} ({}:{})", self.stopped.name(frame), self.stopped.code().place(at), at.column)
    }

    fn location(&self) -> String {
        format!("{}\n{}", self.heading(self.frame()), self.source(0))
    }

    /// The current line with the step underlined, and this many lines on either side.
    fn source(&self, around: u32) -> String {
        let (code, at) = (self.stopped.code(), self.stopped.position(self.frame()));
        let width = (at.line + around).to_string().len();
        let mut text = String::new();
        for number in at.line.saturating_sub(around).max(1)..=at.line + around {
            let Some(line) = code.line(at.file, number) else { break };
            text += format!("{number:>width$} | {line}").trim_end();
            text += "\n";
            if number == at.line {
                let indent: String = code.text_before(at).chars().map(|it| if it == '\t' { it } else { ' ' }).collect();
                let length = code.text(at).lines().next().unwrap_or_default().trim_end().chars().count();
                text += &format!("{:width$} | {indent}{}\n", "", "^".repeat(length.max(1)));
            }
        }
        text
    }

    fn add_break(&mut self, text: &str) -> Answer {
        self.add(text, |prompt, place| match prompt.file_and_line(place)? {
            Some((file, line)) => Target::line(prompt.stopped.code(), file, line),
            None => Target::defined_name(prompt.stopped.code(), place).map(Target::Call),
        })
    }

    fn add_catch(&mut self, text: &str) -> Answer {
        self.add(text, |prompt, place| match prompt.file_and_line(place)? {
            Some((file, line)) => Target::failed_clause(prompt.stopped.code(), file, line),
            None if place.is_empty() => Ok(Target::NearMiss),
            None => Target::defined_name(prompt.stopped.code(), place).map(Target::FailedCall),
        })
    }

    fn add(&mut self, text: &str, target: fn(&Self, &str) -> Result<Target, String>) -> Answer {
        let padded = format!(" {text} ");
        let (place, condition) = padded.split_once(" if ").map_or((text, None), |(place, it)| (place, Some(it.trim())));
        if condition == Some("") {
            return Err(error("a strategy must follow `if`"));
        }
        let target = target(self, place.trim()).map_err(error)?;
        *self.breakpoints_made += 1;
        let breakpoint =
            Breakpoint { id: BreakpointId(*self.breakpoints_made), target, condition: condition.map(Into::into) };
        let description = self.describe(&breakpoint);
        self.stopped.session.breakpoints.push(breakpoint);
        Ok(description)
    }

    /// `None` for a name.
    fn file_and_line(&self, place: &str) -> Result<Option<(FileId, u32)>, String> {
        let (file, line) = place.rsplit_once(':').map_or((None, place), |(file, line)| (Some(file), line));
        match (file, line.parse()) {
            (Some(file), Ok(line)) => Ok(Some((self.stopped.code().find_file(Path::new(file))?, line))),
            (Some(_), Err(_)) => Err(format!("`{line}` is not the number of a line")),
            (None, line) => Ok(line.ok().map(|line| (self.stopped.position(self.frame()).file, line))),
        }
    }

    fn describe(&self, Breakpoint { id, target, condition }: &Breakpoint) -> String {
        let condition = condition.as_ref().map(|it| format!(" if {it}")).unwrap_or_default();
        format!("breakpoint {id} is {}{condition}\n", target.describe(self.stopped.code()))
    }

    fn list_breakpoints(&self) -> Answer {
        or_else_say(
            self.stopped.session.breakpoints.iter().map(|it| self.describe(it)).collect(),
            "there are no breakpoints",
        )
    }

    fn delete(&mut self, number: &str) -> Answer {
        if number.is_empty() {
            self.stopped.session.breakpoints.clear();
        } else if !number.parse().is_ok_and(|id| self.stopped.session.remove_breakpoint(BreakpointId(id))) {
            return Err(error(format!("there is no breakpoint {number}")));
        }
        Ok(String::new())
    }

    fn why(&mut self, strategy: &str) -> Answer {
        if strategy.is_empty() {
            return or_else_say(self.stopped.latest_failure(), "nothing has failed yet");
        }
        let outcome = self.stopped.evaluate(self.frame(), strategy);
        Ok(outcome.map_or_else(|explanation| explanation, |result| format!("it succeeds, with {}\n", shown(result))))
    }

    fn variables(&self) -> Answer {
        let lines = self.stopped.variables(self.frame()).into_iter().map(|(name, value)| match value {
            Some(value) => format!("{name} = {}\n", shown(value)),
            None => format!("{name} is unbound\n"),
        });
        or_else_say(lines.collect(), "there are no variables here")
    }

    fn rules(&mut self, name: &str) -> Answer {
        let mut text = String::new();
        for rule in self.stopped.dynamic_rules().iter().filter(|rule| name.is_empty() || rule.name == name) {
            let is_undefined = if rule.instances.is_empty() { " is undefined" } else { "" };
            text += &format!("{} for {}{is_undefined}\n", rule.name, rule.key);
            for instance in &rule.instances {
                text += &format!("  {}\n", instance.text);
                text.extend(instance.captured.iter().map(|(name, value)| format!("    {name} = {}\n", shown(*value))));
            }
        }
        or_else_say(text, "no such dynamic rules are in force")
    }

    fn print(&mut self, term: &str) -> Answer {
        let is_variable = self.stopped.variables(self.frame()).iter().any(|(name, _)| **name == *term);
        if is_variable { self.evaluate(term) } else { self.evaluate(&format!("!{term}")) }
    }

    fn evaluate(&mut self, strategy: &str) -> Answer {
        self.stopped.evaluate(self.frame(), strategy).map(in_full)
    }

    fn backtrace(&self) -> Answer {
        let line = |(number, &frame): (usize, &Frame)| {
            let mark = if number == self.selected { '>' } else { ' ' };
            format!("{mark} {number} {} on {}\n", self.heading(frame), shown(self.stopped.subject(frame)))
        };
        let frames = self.frames.iter().enumerate();
        let left_out = self.frames.len().saturating_sub(MOST_FRAMES);
        if left_out < 2 {
            return Ok(frames.map(line).collect());
        }
        let [inner, outer] = [0, MOST_FRAMES / 2 + left_out]
            .map(|start| frames.clone().skip(start).take(MOST_FRAMES / 2).map(line).collect::<String>());
        Ok(format!("{inner}  ... {left_out} more calls\n{outer}"))
    }

    fn select(&mut self, number: Option<usize>) -> Answer {
        let last = self.frames.len() - 1;
        self.selected =
            number.filter(|&it| it <= last).ok_or_else(|| error(format!("the calls go from 0 to {last}")))?;
        Ok(format!("{}subject: {}\n", self.location(), shown(self.stopped.subject(self.frame()))))
    }
}

/// With nobody left to read the answers, there is no use in going on.
fn show(answer: Answer) {
    match answer {
        Ok(text) => print(text).unwrap_or_else(|_| abandon_run()),
        Err(text) => _ = io::stderr().write_all(text.as_bytes()),
    }
}

fn error(message: impl std::fmt::Display) -> String {
    format!("error: {message}\n")
}

fn or_else_say(text: String, otherwise: &str) -> Answer {
    Ok(if text.is_empty() { format!("{otherwise}\n") } else { text })
}

fn in_full(term: Term) -> String {
    let mut text = Vec::new();
    match write_term(term, Format::Pretty, &mut text) {
        Ok(()) => format!("{}\n", String::from_utf8_lossy(&text)),
        Err(_) => format!("{}\n", shown(term)),
    }
}

fn help() -> String {
    let line = |(names, argument, description, _): &(&[&str], &str, &str, Action)| {
        format!("{:34}{description}\n", format!("{} {argument}", names.join(", ")))
    };
    COMMANDS.iter().map(line).collect()
}
