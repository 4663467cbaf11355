//! Breakpoints: what they name, and which events reach them.

use std::fmt;

use stratego_base::suggest;
use stratego_core::{FileId, Name, Position};
use stratego_optimiser::{DebugSite, SiteKind, Step};

use super::code::{Code, SiteId};
use super::run::{BreakpointId, Event, Run};

pub struct Breakpoint {
    pub id: BreakpointId,
    pub target: Target,
    /// A strategy that must succeed on the subject.
    pub condition: Option<String>,
}

#[derive(PartialEq)]
pub enum Target {
    Line(FileId, u32),
    Call(Name),
    FailedCall(Name),
    FailedClause(SiteId),
    /// A definition that fails although the left side of one of its rules has the right outermost constructor.
    NearMiss,
}

impl Target {
    /// A line without a step stands for the next one in its definition that has one.
    pub fn line(code: &Code, file: FileId, line: u32) -> Result<Target, String> {
        let last = code.last_line(enclosing_clause(code, file, line)?.1);
        let steps = code.sites.sites.iter().filter(|site| matches!(site.kind, SiteKind::Step { .. }));
        let lines = steps.filter(|site| site.at.file == file).map(|site| site.at.line);
        let found = lines.filter(|found| (line..=last).contains(found)).min();
        found.map(|line| Target::Line(file, line)).ok_or_else(|| format!("no step starts on line {line}"))
    }

    pub fn failed_clause(code: &Code, file: FileId, line: u32) -> Result<Target, String> {
        enclosing_clause(code, file, line).map(|(site, _)| Target::FailedClause(site))
    }

    /// Checks that the program has a definition of the name.
    pub fn defined_name(code: &Code, name: &str) -> Result<Name, String> {
        let definitions = code.sites.sites.iter().filter(|site| matches!(site.kind, SiteKind::Definition(_)));
        let mut names = definitions.map(|site| &site.owner);
        let nearest = suggest::closest(name, names.clone().map(|known| &**known));
        let hint = nearest.map(|known| format!("; did you mean `{known}`?")).unwrap_or_default();
        let problem = || format!("the program uses no strategy or rule `{name}` from a source module{hint}");
        names.find(|known| ***known == *name).cloned().ok_or_else(problem)
    }

    pub fn is_reached(&self, event: Event, run: &Run, code: &Code) -> bool {
        let Some(id) = run.activations.last().map(|activation| activation.state.site) else { return false };
        let DebugSite { kind, at, owner, .. } = code.site(id);
        match (self, event, kind) {
            // A rule is tried on many terms, so its line counts as reached when its left side has matched.
            (Target::Line(file, line), _, SiteKind::Step { step, starts_line: true }) => {
                let is_moment = match step {
                    Step::LeftSide(_) => matches!(event, Event::Succeeded(_)),
                    _ => matches!(event, Event::Entered),
                };
                is_moment && (at.file, at.line) == (*file, *line)
            }
            (Target::Call(name), Event::Entered, SiteKind::Definition(_))
            | (Target::FailedCall(name), Event::Failed, SiteKind::Definition(_)) => name == owner,
            (Target::FailedClause(clause), Event::Failed, _) => *clause == id,
            (Target::NearMiss, Event::Failed, SiteKind::Definition(_)) => {
                let Some((failure, before)) = run.failures.split_last() else { return false };
                let causes = &before[before.len() + 1 - failure.size..];
                super::run::roots(causes).map(|root| &causes[root]).any(|cause| {
                    let is_rule = matches!(code.kind(cause.state.site), SiteKind::Clause { info, .. } if info.left_side.is_some());
                    !cause.is_trivial && (is_rule || matches!(code.kind(cause.state.site), SiteKind::Lookup))
                })
            }
            _ => false,
        }
    }

    pub fn describe(&self, code: &Code) -> String {
        match self {
            Target::Line(file, line) => format!("at {}:{line}", code.source(*file).name()),
            Target::Call(name) => format!("on calls of `{name}`"),
            Target::FailedCall(name) => format!("on failures of `{name}`"),
            Target::FailedClause(site) => {
                format!("on failures of `{}` at {}", code.site(*site).owner, code.place(code.site(*site).at))
            }
            Target::NearMiss => "on rules that fail although their outermost constructor matches".into(),
        }
    }
}

/// Of the clauses that have the line, the one that starts nearest to it; of several on one line, the first.
fn enclosing_clause(code: &Code, file: FileId, line: u32) -> Result<(SiteId, Position), String> {
    let clauses = code.clauses().map(|(site, info)| (site, code.within(site, info.text)));
    let around = clauses.filter(|&(_, text)| text.file == file && text.line <= line && line <= code.last_line(text));
    around
        .min_by_key(|&(_, text)| (std::cmp::Reverse(text.line), text.column))
        .ok_or_else(|| format!("line {line} of {} is in no definition that the program uses", code.source(file).name()))
}

impl fmt::Display for BreakpointId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}
