//! How a run ends without a result, and the words for it.

use std::fmt;

use stratego_bytecode::Reason;
use stratego_term::work::Halt;

use super::Limits;

/// `Display` gives a headline, then the report on further lines, without a final newline.
#[derive(Clone, Debug)]
pub enum RunError {
    /// The strategy failed.
    Failed(Report),
    /// A `with` failed, on this term (abbreviated).
    WithFailed {
        message: String,
        subject: String,
        report: Report,
    },
    /// A primitive met an error, such as overflow, or the sandbox denied it.
    Error {
        message: String,
        report: Report,
    },
    Limit {
        limit: Limit,
        message: String,
        report: Report,
    },
    Interrupted(Report),
    Exit(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Memory,
    Depth,
    Steps,
}

/// A program needs a primitive that this machine lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkError {
    MissingPrimitive { name: String, arity: usize },
    TooLarge(String),
}

/// Where a run went wrong. `Display` gives whole lines.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// What failed there, and the term that it was given (abbreviated).
    pub failure: Option<(Reason, Option<String>)>,
    /// Innermost first, inlined calls included. The middle of a long stack is left out.
    pub frames: Vec<Frame>,
    /// How many frames were left out after the first [`Report::INNERMOST_FRAMES`].
    pub omitted: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub strategy: String,
    /// `None` in a stripped program.
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub text: String,
    pub in_standard_library: bool,
}

impl RunError {
    pub(super) fn halted(halt: Halt, limits: Limits, report: Report) -> RunError {
        match halt {
            Halt::Interrupted => RunError::Interrupted(report),
            Halt::Steps => {
                let message = format!("the limit of {} steps was reached", limits.steps.unwrap_or(u64::MAX));
                RunError::Limit { limit: Limit::Steps, message, report }
            }
        }
    }

    pub fn report(&self) -> Option<&Report> {
        match self {
            RunError::Failed(report)
            | RunError::Interrupted(report)
            | RunError::WithFailed { report, .. }
            | RunError::Error { report, .. }
            | RunError::Limit { report, .. } => Some(report),
            RunError::Exit(_) => None,
        }
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            RunError::Failed(_) | RunError::WithFailed { .. } => f.write_str("rewriting failed, trace:")?,
            RunError::Error { message, .. } | RunError::Limit { message, .. } => write!(f, "error: {message}")?,
            RunError::Interrupted(_) => f.write_str("interrupted")?,
            RunError::Exit(status) => write!(f, "exited with status {status}")?,
        }
        for line in self.report().map(Report::to_string).unwrap_or_default().lines() {
            write!(f, "\n{line}")?;
        }
        match self {
            RunError::WithFailed { message, subject, .. } => write!(f, "\n{message}\n{:11}{subject}", ""),
            _ => Ok(()),
        }
    }
}

impl std::error::Error for RunError {}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            LinkError::MissingPrimitive { name, arity } => write!(
                f,
                "the program needs the primitive {name:?} with {arity} arguments, which this runtime does not have"
            ),
            LinkError::TooLarge(cause) => write!(f, "the program is too large to load: {cause}"),
        }
    }
}

impl std::error::Error for LinkError {}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write_excerpt(f)?;
        let (innermost, outermost) = self.frames.split_at(if self.omitted > 0 { Self::INNERMOST_FRAMES } else { 0 });
        write_frames(innermost, f)?;
        if self.omitted > 0 {
            writeln!(f, "\t... {} more calls", self.omitted)?;
        }
        write_frames(outermost, f)
    }
}

fn write_frames(frames: &[Frame], f: &mut fmt::Formatter) -> fmt::Result {
    let lines: Vec<_> = frames.iter().map(Frame::to_string).collect();
    lines.chunk_by(PartialEq::eq).try_for_each(|repeats| match repeats {
        [line] => writeln!(f, "\tin {line}"),
        _ => writeln!(f, "\tin {}, {} times", repeats[0], repeats.len()),
    })
}

impl Report {
    pub(super) const INNERMOST_FRAMES: usize = 24;

    /// The innermost line of the user's own code, pointed at, and the term.
    fn write_excerpt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut places =
            self.frames.iter().enumerate().filter_map(|(depth, frame)| Some((depth, frame.place.as_ref()?)));
        let Some((depth, place)) = places.find(|(_, place)| !place.in_standard_library) else { return Ok(()) };
        let label = match (&self.failure, depth.checked_sub(1)) {
            (None, _) => String::new(),
            (Some(_), Some(callee)) => format!("`{}` failed", self.frames[callee].strategy),
            (Some((reason, _)), None) => describe(*reason, &self.frames[0].strategy),
        };
        let margin = " ".repeat(place.line.to_string().len());
        writeln!(f, "{margin}--> {}:{}:{}", place.file, place.line, place.column)?;
        let before = place.column.saturating_sub(1) as usize;
        if before < place.text.chars().count() {
            let indent: String = place.text.chars().take(before).map(|c| if c == '\t' { c } else { ' ' }).collect();
            writeln!(f, "{margin} |\n{} | {}", place.line, place.text)?;
            writeln!(f, "{}", format!("{margin} | {indent}^ {label}").trim_end())?;
        } else if !label.is_empty() {
            writeln!(f, "{margin} = {label}")?;
        }
        match &self.failure {
            Some((_, Some(term))) => writeln!(f, "{margin} = term: {term}"),
            _ => Ok(()),
        }
    }
}

fn describe(reason: Reason, strategy: &str) -> String {
    match reason {
        Reason::Call => "this call failed".into(),
        Reason::Match => "the term does not match this".into(),
        Reason::NoAlternative => format!("the term matches neither this nor any other alternative in `{strategy}`"),
        Reason::ExplicitFail => "this failed".into(),
        Reason::Unbound => "a variable here is not bound".into(),
        Reason::NotAList => "a list is needed here".into(),
        Reason::NoChild => "the term has no child on which this succeeds".into(),
        Reason::MissingLabel => "no scope of the rule has this label".into(),
        Reason::UndefinedRule => "at this point, the dynamic rule is not defined for the term".into(),
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.place {
            None => f.write_str(&self.strategy),
            Some(place) if place.in_standard_library => {
                write!(f, "{} (standard library, {}:{})", self.strategy, place.file, place.line)
            }
            Some(place) => write!(f, "{} ({}:{}:{})", self.strategy, place.file, place.line, place.column),
        }
    }
}
