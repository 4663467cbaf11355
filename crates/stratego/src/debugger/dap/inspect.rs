//! The requests that look at a stopped program.

use serde::Deserialize;
use serde_json::{Value, json};
use stratego_term::{Term, View, abbreviated};

use super::{Numbering, Request, arguments};
use crate::debugger::stopped::{Frame, Stopped};
use crate::debugger::value::shown;

/// For an editor that does not ask for one page at a time.
const MOST_ITEMS: usize = 10_000;
const RESULT_CHARACTERS: usize = 2000;

/// One stop. The numbers of its frames and variables mean nothing afterwards.
pub struct Inspector<'a, 'b> {
    pub stopped: &'a mut Stopped<'b>,
    frames: Vec<Frame>,
    /// A `variablesReference` is an index into this, plus one.
    expandable: Vec<Node>,
    numbering: Numbering,
}

#[derive(Clone)]
enum Node {
    Term(Term),
    /// A value to show, and what it opens to.
    Group(String, Vec<(String, Node)>),
    DynamicRules,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct StackTrace {
    start_frame: Option<usize>,
    levels: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Scopes {
    frame_id: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Variables {
    variables_reference: usize,
    filter: Option<String>,
    start: Option<usize>,
    count: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Evaluate {
    expression: String,
    frame_id: Option<usize>,
}

impl<'a, 'b> Inspector<'a, 'b> {
    pub fn new(stopped: &'a mut Stopped<'b>, numbering: Numbering) -> Self {
        Inspector { frames: stopped.frames(), stopped, expandable: Vec::new(), numbering }
    }

    /// `None` if the request is of another kind.
    pub fn answer(&mut self, request: &Request) -> Option<Result<Value, String>> {
        Some(match request.command.as_str() {
            "stackTrace" => arguments(request).map(|it| self.stack_trace(&it)),
            "scopes" => arguments(request).and_then(|it| self.scopes(&it)),
            "variables" => arguments(request).and_then(|it| self.variables(&it)),
            "evaluate" => arguments(request).and_then(|it| self.evaluate(&it)),
            "exceptionInfo" if self.stopped.has_failed() => {
                Ok(json!({"exceptionId": "failure", "description": self.stopped.news(), "breakMode": "always"}))
            }
            "exceptionInfo" => Err("the program has not stopped at a failure".into()),
            _ => return None,
        })
    }

    fn frame(&self, id: usize) -> Result<Frame, String> {
        id.checked_sub(1)
            .and_then(|index| self.frames.get(index))
            .copied()
            .ok_or_else(|| format!("there is no frame {id}"))
    }

    fn stack_trace(&self, request: &StackTrace) -> Value {
        let (code, numbering) = (self.stopped.code(), self.numbering);
        let frames = page(self.frames.iter().enumerate(), request.start_frame, request.levels).map(|(index, &frame)| {
            let (at, path) = (self.stopped.position(frame), code.absolute_path(self.stopped.position(frame).file));
            let (before, text) = (code.text_before(at), code.text(at));
            let before_end = text.rsplit_once('\n').map_or_else(|| [before, text].concat(), |(_, last)| last.into());
            json!({
                "id": index + 1,
                "name": **self.stopped.name(frame),
                "source": {"name": path.file_name().unwrap_or_default().to_string_lossy(), "path": path.to_string_lossy()},
                "line": numbering.line(at.line),
                "column": numbering.column_after(before),
                "endLine": numbering.line(code.last_line(at)),
                "endColumn": numbering.column_after(&before_end),
            })
        });
        json!({"stackFrames": frames.collect::<Vec<_>>(), "totalFrames": self.frames.len()})
    }

    fn scopes(&mut self, request: &Scopes) -> Result<Value, String> {
        let frame = self.frame(request.frame_id)?;
        let mut terms = vec![("subject".into(), Node::Term(self.stopped.subject(frame)))];
        terms.extend(self.stopped.result(frame).map(|result| ("result".into(), Node::Term(result))));
        let variables = self.stopped.variables(frame).into_iter();
        let variables =
            variables.map(|(name, value)| (name.to_string(), value.map_or_else(|| leaf("unbound"), Node::Term)));
        let why = self.stopped.latest_failure();
        let why = why.lines().zip(1..).map(|(line, number): (_, u32)| (number.to_string(), leaf(line)));
        let scopes = [
            ("Subject", Node::Group(String::new(), terms)),
            ("Variables", Node::Group(String::new(), variables.collect())),
            ("Latest failure", Node::Group(String::new(), why.collect())),
            ("Dynamic rules", Node::DynamicRules),
        ];
        let scopes = scopes.map(|(name, node)| {
            let is_expensive = matches!(node, Node::DynamicRules);
            json!({"name": name, "variablesReference": self.reference(node), "expensive": is_expensive})
        });
        Ok(json!({"scopes": scopes}))
    }

    fn variables(&mut self, request: &Variables) -> Result<Value, String> {
        let Variables { variables_reference: reference, filter, start, count } = request;
        let node = reference.checked_sub(1).and_then(|index| self.expandable.get(index)).cloned();
        let (indexed, named) =
            match node.ok_or_else(|| format!("there are no variables with the reference {reference}"))? {
                Node::Term(term) => parts(term),
                Node::Group(_, parts) => (Vec::new(), parts),
                Node::DynamicRules => (Vec::new(), self.dynamic_rules()),
            };
        let indexed =
            indexed.into_iter().zip(1..).map(|(term, number): (_, usize)| (number.to_string(), Node::Term(term)));
        let indexed = indexed.filter(|_| filter.as_deref() != Some("named"));
        let named = named.into_iter().filter(|_| filter.as_deref() != Some("indexed"));
        let variables = page(indexed.chain(named), *start, *count).map(|(name, node)| {
            let mut variable = self.expansion(&node);
            variable["name"] = name.into();
            variable["value"] = match node {
                Node::Term(term) => shown(term),
                Node::Group(value, _) => value,
                Node::DynamicRules => String::new(),
            }
            .into();
            variable
        });
        Ok(json!({"variables": variables.collect::<Vec<_>>()}))
    }

    fn evaluate(&mut self, request: &Evaluate) -> Result<Value, String> {
        let frame = self.frame(request.frame_id.unwrap_or(1))?;
        let result = self.stopped.evaluate(frame, request.expression.trim())?;
        let mut body = self.expansion(&Node::Term(result));
        body["result"] = abbreviated(result, RESULT_CHARACTERS).into();
        Ok(body)
    }

    fn dynamic_rules(&mut self) -> Vec<(String, Node)> {
        let rules = self.stopped.dynamic_rules().into_iter().flat_map(|rule| {
            let name = format!("{} for {}", rule.name, rule.key);
            let undefined = rule.instances.is_empty().then(|| leaf("undefined"));
            let instances = rule.instances.into_iter().map(|instance| {
                let captured = instance.captured.into_iter().map(|(name, value)| (name.to_string(), Node::Term(value)));
                Node::Group(instance.text, captured.collect())
            });
            instances.chain(undefined).map(move |node| (name.clone(), node))
        });
        rules.collect()
    }

    /// The fields by which the editor asks for the node's parts.
    fn expansion(&mut self, node: &Node) -> Value {
        let (indexed, named) = match node {
            Node::Term(term) => (children(*term).count(), usize::from(term.is_annotated())),
            Node::Group(_, parts) => (0, parts.len()),
            Node::DynamicRules => (0, 1),
        };
        let reference = if indexed + named == 0 { 0 } else { self.reference(node.clone()) };
        json!({"variablesReference": reference, "indexedVariables": indexed, "namedVariables": named})
    }

    fn reference(&mut self, node: Node) -> usize {
        self.expandable.push(node);
        self.expandable.len()
    }
}

fn leaf(text: &str) -> Node {
    Node::Group(text.into(), Vec::new())
}

fn children(term: Term) -> std::vec::IntoIter<Term> {
    match term.view() {
        View::List(elements) => elements.collect(),
        View::Appl(_, children) => children.to_vec(),
        View::Int(_) | View::Real(_) | View::String(_) | View::Opaque => Vec::new(),
    }
    .into_iter()
}

/// The numbered parts, and the named ones.
fn parts(term: Term) -> (Vec<Term>, Vec<(String, Node)>) {
    let annotations = term.is_annotated().then(|| ("annotations".into(), Node::Term(term.annotations())));
    (children(term).collect(), annotations.into_iter().collect())
}

/// A count of 0 means all.
fn page<T>(items: impl Iterator<Item = T>, start: Option<usize>, count: Option<usize>) -> impl Iterator<Item = T> {
    items.skip(start.unwrap_or(0)).take(count.filter(|&count| count > 0).unwrap_or(MOST_ITEMS))
}
