//! Shows diagnostics to a code-scanning service, as one log in SARIF 2.1.0.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::{Code, Diagnostic, Label, SourceMap};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// How [`crate::LineColumn`] counts.
const TEXT_CONVENTIONS: &str = r#""columnKind":"unicodeCodePoints","newlineSequences":["\r\n","\n","\r"]"#;
/// A colon is escaped too, or a relative path that has one would start with a scheme.
const ESCAPED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The diagnostics of one run of a tool. It keeps none of their sources.
#[derive(Default)]
pub struct SarifLog {
    results: Vec<Entry>,
    failures: Vec<Entry>,
    rules: BTreeMap<&'static str, &'static Code>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    /// The file's name and the offset.
    place: Option<(String, u32)>,
    json: String,
}

impl SarifLog {
    /// Adds something that was found in an input, and gives the bytes that this takes.
    pub fn add_result(&mut self, diagnostic: &Diagnostic, sources: &SourceMap) -> usize {
        let mut result = describe(diagnostic, sources);
        result["ruleId"] = diagnostic.code.id.into();
        let related = diagnostic.labels.iter().enumerate().skip(1).map(|(id, label)| {
            let mut related = location(label, sources);
            related["id"] = id.into();
            related
        });
        if diagnostic.labels.len() > 1 {
            result["relatedLocations"] = related.collect();
        }
        self.rules.insert(diagnostic.code.id, diagnostic.code);
        let entry = Entry::new(diagnostic, sources, &result);
        let bytes = size_of::<Entry>() + entry.json.capacity();
        self.results.push(entry);
        bytes
    }

    /// Adds a reason why the tool could not do its work, so that the results may be incomplete.
    pub fn add_failure(&mut self, diagnostic: &Diagnostic, sources: &SourceMap) {
        let mut notification = describe(diagnostic, sources);
        notification["descriptor"] = json!({ "id": diagnostic.code.id });
        self.failures.push(Entry::new(diagnostic, sources, &notification));
    }

    /// Writes one line. Entries are sorted by their places, so it does not matter which thread added one first.
    pub fn write(self, tool: &str, version: &str, out: &mut dyn Write) -> io::Result<()> {
        let rule = |code: &&Code| {
            let (summary, help) = (json!({ "text": code.summary }), code.explanation());
            json!({ "id": code.id, "shortDescription": summary, "help": { "text": help, "markdown": help } })
        };
        let rules: Value = self.rules.values().map(rule).collect();
        let tool = json!({ "driver": { "name": tool, "version": version, "rules": rules } });
        // The entries are text already, which takes much less memory than their values.
        write!(out, r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"tool":{tool},{TEXT_CONVENTIONS},"#)?;
        let succeeded = self.failures.is_empty();
        write!(out, r#""invocations":[{{"executionSuccessful":{succeeded},"toolExecutionNotifications":["#)?;
        write_sorted(self.failures, out)?;
        write!(out, r#"]}}],"results":["#)?;
        write_sorted(self.results, out)?;
        writeln!(out, "]}}]}}")
    }
}

impl Entry {
    fn new(diagnostic: &Diagnostic, sources: &SourceMap, value: &Value) -> Entry {
        let place = diagnostic.span().map(|span| (sources.file(span.file).name().into(), span.start));
        Entry { place, json: value.to_string() }
    }
}

fn write_sorted(mut entries: Vec<Entry>, out: &mut dyn Write) -> io::Result<()> {
    entries.sort();
    let separators = std::iter::once("").chain(std::iter::repeat(","));
    entries.iter().zip(separators).try_for_each(|(entry, separator)| write!(out, "{separator}{}", entry.json))
}

/// What results and notifications have in common.
fn describe(diagnostic: &Diagnostic, sources: &SourceMap) -> Value {
    let footnotes = diagnostic.footnotes().map(|(word, footnote)| format!("\n{word}: {footnote}"));
    let text = diagnostic.title.clone() + &footnotes.collect::<String>();
    let locations: Value = diagnostic.labels.iter().take(1).map(|label| location(label, sources)).collect();
    json!({ "level": diagnostic.severity.word(), "message": { "text": text }, "locations": locations })
}

/// A region ends before its last column, as a span does.
fn location(label: &Label, sources: &SourceMap) -> Value {
    let file = sources.file(label.span.file);
    let (start, end) = (file.line_column(label.span.start), file.line_column(label.span.end));
    let region =
        json!({ "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column });
    json!({
        "physicalLocation": { "artifactLocation": { "uri": uri(file.name()) }, "region": region },
        "message": { "text": label.message },
    })
}

/// A relative path stays relative, as services want it.
fn uri(path: &str) -> String {
    let scheme = if Path::new(path).is_absolute() { "file:///" } else { "" };
    let parts = path.split(std::path::is_separator).filter(|part| !["", "."].contains(part));
    format!("{scheme}{}", utf8_percent_encode(&parts.collect::<Vec<_>>().join("/"), ESCAPED_IN_PATH))
}

#[test]
fn paths_become_uris() {
    assert_eq!(uri("./a b//é#1.x"), "a%20b/%C3%A9%231.x");
    assert_eq!(uri("c:100%"), "c%3A100%25");
    assert_eq!(uri("../x"), "../x");
    assert!(!cfg!(unix) || uri("//tmp/x") == "file:///tmp/x");
}
