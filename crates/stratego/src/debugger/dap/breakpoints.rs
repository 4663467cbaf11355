//! The requests that set breakpoints. An editor may send them before it launches the program.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Numbering, Request, arguments};
use crate::debugger::breakpoints::{Breakpoint, Target};
use crate::debugger::code::Code;
use crate::debugger::run::BreakpointId;
use crate::debugger::session::Session;

const ERRORS: &str = "errors";
const NEAR_MISSES: &str = "near-misses";

/// What the editor has asked for.
#[derive(Default)]
pub struct Requested {
    wanted: Vec<Wanted>,
    made: u32,
    ignores_errors: bool,
}

struct Wanted {
    id: BreakpointId,
    place: Place,
    condition: Option<String>,
}

enum Place {
    Line(PathBuf, u32),
    /// `NAME`, or `catch NAME`.
    Function(String),
    NearMisses,
}

#[derive(Deserialize)]
struct InSource {
    source: SourcePath,
    #[serde(default)]
    breakpoints: Vec<OnLine>,
}

#[derive(Deserialize)]
struct SourcePath {
    path: PathBuf,
}

#[derive(Deserialize)]
struct OnLine {
    line: u32,
    condition: Option<String>,
}

#[derive(Deserialize)]
struct OnFunctions {
    breakpoints: Vec<OnFunction>,
}

#[derive(Deserialize)]
struct OnFunction {
    name: String,
    condition: Option<String>,
}

#[derive(Deserialize)]
struct OnExceptions {
    filters: Vec<String>,
}

pub fn exception_filters() -> Value {
    json!([
        {"filter": ERRORS, "label": "The program or a `with` fails", "default": true},
        {"filter": NEAR_MISSES, "label": "A rule fails although its outermost constructor matches", "default": false},
    ])
}

impl Requested {
    /// Each request replaces all the breakpoints of its kind, or of its file.
    pub fn set(
        &mut self,
        request: &Request,
        mut session: Option<&mut Session>,
        numbering: Numbering,
    ) -> Result<Value, String> {
        let (mut new, mut filters) = (Vec::new(), None);
        match request.command.as_str() {
            "setBreakpoints" => {
                let InSource { source: SourcePath { path }, breakpoints } = arguments(request)?;
                self.wanted.retain(|it| !matches!(&it.place, Place::Line(file, _) if *file == path));
                let place = |line: u32| Place::Line(path.clone(), line.saturating_add(1 - numbering.first_line));
                new.extend(breakpoints.into_iter().map(|it| (place(it.line), it.condition)));
            }
            "setFunctionBreakpoints" => {
                let OnFunctions { breakpoints } = arguments(request)?;
                self.wanted.retain(|it| !matches!(it.place, Place::Function(_)));
                new.extend(breakpoints.into_iter().map(|it| (Place::Function(it.name), it.condition)));
            }
            _ => {
                let names = filters.insert(arguments::<OnExceptions>(request)?.filters);
                self.wanted.retain(|it| !matches!(it.place, Place::NearMisses));
                self.ignores_errors = !names.iter().any(|name| name == ERRORS);
                new.extend(names.iter().any(|name| name == NEAR_MISSES).then_some((Place::NearMisses, None)));
            }
        }
        let first = self.wanted.len();
        for (place, condition) in new {
            self.made += 1;
            let condition = condition.filter(|text| !text.trim().is_empty());
            self.wanted.push(Wanted { id: BreakpointId(self.made), place, condition });
        }
        session.iter_mut().for_each(|session| self.install(session));
        let code = session.map(|session| &*session.code);
        let states: Vec<Value> = match filters {
            Some(names) => {
                names.iter().map(|name| json!({"verified": name == ERRORS || name == NEAR_MISSES})).collect()
            }
            None => self.wanted[first..].iter().map(|wanted| wanted.state(code, numbering)).collect(),
        };
        Ok(json!({"breakpoints": states}))
    }

    pub fn install(&self, session: &mut Session) {
        let valid = self.wanted.iter().filter_map(|it| {
            Some(Breakpoint { id: it.id, target: it.target(&session.code).ok()?, condition: it.condition.clone() })
        });
        session.breakpoints = valid.collect();
        session.stops_on_errors = !self.ignores_errors;
    }

    /// What has become of those that the editor shows.
    pub fn states(&self, code: &Code, numbering: Numbering) -> Vec<Value> {
        let shown = self.wanted.iter().filter(|it| !matches!(it.place, Place::NearMisses));
        shown.map(|wanted| wanted.state(Some(code), numbering)).collect()
    }

    /// The `reason` of the event for a stop at this breakpoint.
    pub fn reason(&self, id: BreakpointId) -> &'static str {
        match self.wanted.iter().find(|it| it.id == id).map(|it| &it.place) {
            Some(Place::Function(_)) => "function breakpoint",
            Some(Place::NearMisses) => "exception",
            Some(Place::Line(..)) | None => "breakpoint",
        }
    }
}

impl Wanted {
    fn target(&self, code: &Code) -> Result<Target, String> {
        match &self.place {
            Place::Line(path, line) => Target::line(code, code.find_file(path)?, *line),
            Place::Function(name) => match name.trim().strip_prefix("catch ") {
                Some(name) => Target::defined_name(code, name.trim()).map(Target::FailedCall),
                None => Target::defined_name(code, name.trim()).map(Target::Call),
            },
            Place::NearMisses => Ok(Target::NearMiss),
        }
    }

    fn state(&self, code: Option<&Code>, numbering: Numbering) -> Value {
        let id = self.id.0;
        match (code.map(|code| self.target(code)), &self.place) {
            (None, _) => json!({"id": id, "verified": false, "reason": "pending", "message": "not launched yet"}),
            (Some(Err(problem)), _) => json!({"id": id, "verified": false, "reason": "failed", "message": problem}),
            (Some(Ok(Target::Line(_, line))), Place::Line(path, _)) => {
                json!({"id": id, "verified": true, "line": numbering.line(line), "source": {"path": path}})
            }
            (Some(Ok(_)), _) => json!({"id": id, "verified": true}),
        }
    }
}
