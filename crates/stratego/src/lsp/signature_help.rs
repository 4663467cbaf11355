//! The parameters of the call or constructor that the cursor is in.

use std::ops::Range;

use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams, SignatureInformation,
};
use stratego_frontend::{Declaration, DeclarationKind};
use stratego_syntax::tree::{Leaf, LeafKind};

use super::protocol::offset_of;
use super::workspace::Workspace;

/// A bracket that is open at the cursor.
#[derive(Default)]
struct OpenBracket<'a> {
    /// The name before it, if it is a parenthesis.
    callee: Option<&'a str>,
    /// How many strategy arguments there are, once the bar has been passed.
    before_bar: Option<u32>,
    /// Since the bracket or the bar.
    commas: u32,
}

/// It goes by the tokens, since a call that is being typed does not parse.
pub fn signature_help(workspace: &mut Workspace, parameters: SignatureHelpParams) -> Option<SignatureHelp> {
    let place = parameters.text_document_position_params;
    let (file, module) = workspace.syntax(&place.text_document.uri)?;
    let offset = offset_of(&file, place.position) as u32;
    // A bracket that an earlier definition left open is no concern of this one.
    let start = module.definitions.iter().map(|it| it.name.span.start).rfind(|&start| start < offset).unwrap_or(0);
    let before = module.leaves.all().iter().filter(|leaf| start <= leaf.span.start && leaf.span.end <= offset);
    let call = open_brackets(before, file.text()).into_iter().rfind(|bracket| bracket.callee.is_some())?;

    let program = workspace.cursor(&place)?.program;
    let mut overloads: Vec<_> =
        program.declarations().filter(|it| Some(&*it.declaration.name.text) == call.callee).collect();
    overloads.retain(|it| it.declaration.arities != (0, 0) && (it.is_in_source() || !it.declaration.internal));
    overloads.sort_by_key(|it| (it.declaration.arities, !it.is_in_source(), it.declaration.doc.is_none()));
    overloads.dedup_by(|later, first| later.merges_with(first));
    let signatures = overloads.iter().map(|overload| {
        let (label, doc) = (program.heading(overload.declaration), overload.declaration.doc.as_deref());
        let parameter = |range: Range<usize>| {
            let units = |offset: usize| label[..offset].encode_utf16().count() as u32;
            let label = match workspace.client.has_parameter_offsets {
                true => ParameterLabel::LabelOffsets([units(range.start), units(range.end)]),
                false => ParameterLabel::Simple(label[range].into()),
            };
            ParameterInformation { label, documentation: None }
        };
        SignatureInformation {
            parameters: Some(parameter_ranges(&label, overload.declaration).into_iter().map(parameter).collect()),
            documentation: doc.map(|doc| Documentation::MarkupContent(workspace.client.signature_markup.content(doc))),
            active_parameter: call.parameter_of(overload.declaration),
            label,
        }
    });
    let signatures: Vec<_> = signatures.collect();
    let active = signatures.iter().position(|signature| signature.active_parameter.is_some()).unwrap_or(0);
    let active_parameter = signatures.get(active)?.active_parameter;
    Some(SignatureHelp { signatures, active_signature: Some(active as u32), active_parameter })
}

/// From the outermost to the innermost.
fn open_brackets<'a>(leaves: impl Iterator<Item = &'a Leaf>, text: &'a str) -> Vec<OpenBracket<'a>> {
    let mut open: Vec<OpenBracket> = Vec::new();
    let mut previous = (LeafKind::Invalid, "");
    for leaf in leaves.filter(|leaf| !leaf.kind.is_trivia()) {
        let own = &text[leaf.span.range()];
        match (if leaf.kind == LeafKind::Punctuation { own } else { "" }, open.last_mut()) {
            ("(", _) if previous.0 == LeafKind::Name => {
                open.push(OpenBracket { callee: Some(previous.1.trim_start_matches('\'')), ..OpenBracket::default() });
            }
            ("(" | "[" | "{" | "{|" | "{^", _) => open.push(OpenBracket::default()),
            (")" | "]" | "}" | "|}", _) => _ = open.pop(),
            (",", Some(bracket)) => bracket.commas += 1,
            ("|", Some(bracket)) => {
                bracket.before_bar = Some(if previous.1 == "(" { 0 } else { bracket.commas + 1 });
                bracket.commas = 0;
            }
            _ => {}
        }
        previous = (leaf.kind, own);
    }
    open
}

impl OpenBracket<'_> {
    /// Which parameter the cursor is at, counting strategies before terms. `None` if the arguments do not fit.
    fn parameter_of(&self, declaration: &Declaration) -> Option<u32> {
        let (strategies, terms) = declaration.arities;
        match (declaration.kind, self.before_bar) {
            (DeclarationKind::Definition, None) => (self.commas < strategies).then_some(self.commas),
            (DeclarationKind::Definition, Some(given)) => {
                (given == strategies && self.commas < terms).then_some(strategies + self.commas)
            }
            (_, before_bar) => (before_bar.is_none() && self.commas < terms).then_some(self.commas),
        }
    }
}

/// Where the parameters are in `f(s | t)`, `O(a, b) = t` or `C : A * B -> D`.
fn parameter_ranges(heading: &str, declaration: &Declaration) -> Vec<Range<usize>> {
    let (opener, separators, closer) = match declaration.kind {
        DeclarationKind::Constructor => (':', &['*'][..], "->"),
        DeclarationKind::Definition | DeclarationKind::Overlay => ('(', &[',', '|'][..], ")"),
    };
    let Some(first) = heading.find(opener).map(|opener| opener + 1) else { return Vec::new() };
    let (mut ranges, mut start, mut depth) = (Vec::new(), first, 0);
    for (at, character) in heading.char_indices().filter(|&(at, _)| at >= first) {
        let is_last = heading[at..].starts_with(closer);
        if depth == 0 && (is_last || separators.contains(&character)) {
            let part = &heading[start..at];
            ranges.push(at - part.trim_start().len()..start + part.trim_end().len());
            start = at + 1;
            if is_last {
                break;
            }
        }
        depth += i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
    }
    ranges.retain(|range| !range.is_empty());
    ranges
}
