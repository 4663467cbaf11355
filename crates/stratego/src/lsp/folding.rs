//! What can be folded away: sections, definitions, blocks, brackets, quotations and comments.

use std::cmp::Reverse;

use lsp_types::{FoldingRange, FoldingRangeKind, FoldingRangeParams};
use stratego_base::{SourceFile, Span};
use stratego_syntax::tree::{Definition, Leaf, LeafKind, Module, Strategy, StrategyKind};
use stratego_syntax::visit::{self, Visitor};

use super::protocol::range_of;
use super::workspace::Workspace;

#[derive(Default)]
struct Folds(Vec<(Span, Option<FoldingRangeKind>)>);

pub fn folding_ranges(workspace: &mut Workspace, parameters: FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    let (file, module) = workspace.syntax(&parameters.text_document.uri)?;
    let mut folds = Folds::default();
    let code: Vec<Leaf> = module.leaves.all().iter().filter(|leaf| !leaf.kind.is_trivia()).copied().collect();
    folds.add_sections(&code, file.text());
    folds.add_brackets(&code, file.text());
    folds.add_comments(&module, &file);
    folds.0.extend(module.overlays.iter().map(|overlay| (overlay.span, None)));
    module.definitions.iter().for_each(|definition| folds.definition(definition));

    let ranges = folds.0.into_iter().map(|(span, kind)| {
        let range = range_of(&file, span);
        FoldingRange { start_line: range.start.line, end_line: range.end.line, kind, ..FoldingRange::default() }
    });
    let mut ranges: Vec<_> = ranges.filter(|range| range.start_line < range.end_line).collect();
    // An editor has one fold for each line, and folds that overlap must nest.
    ranges.sort_by_key(|range| (range.start_line, Reverse(range.end_line)));
    ranges.dedup_by_key(|range| range.start_line);
    let starts: Vec<u32> = ranges.iter().map(|range| range.start_line).collect();
    ranges.iter_mut().for_each(|range| range.end_line -= u32::from(starts.binary_search(&range.end_line).is_ok()));
    ranges.retain(|range| range.start_line < range.end_line);
    Some(ranges)
}

impl Folds {
    fn add_sections(&mut self, code: &[Leaf], text: &str) {
        let word = |index: usize| code.get(index).map_or("", |leaf| &text[leaf.span.range()]);
        let starts_section = |&index: &usize| match word(index) {
            "signature" | "strategies" | "overlays" => true,
            "rules" => word(index + 1) != "(",
            "imports" => code.get(index + 1).is_some_and(|next| next.kind == LeafKind::Path),
            _ => false,
        };
        let starts: Vec<usize> = (0..code.len()).filter(starts_section).chain([code.len()]).collect();
        for section in starts.windows(2) {
            let kind = (word(section[0]) == "imports").then_some(FoldingRangeKind::Imports);
            self.0.push((code[section[0]].span.to(code[section[1] - 1].span), kind));
        }
    }

    fn add_brackets(&mut self, code: &[Leaf], text: &str) {
        let mut open = Vec::new();
        for leaf in code {
            match (leaf.kind, &text[leaf.span.range()]) {
                (LeafKind::Punctuation, "(" | "[" | "{" | "{|" | "{^") | (LeafKind::StringQuotationOpen, _) => {
                    open.push(leaf.span);
                }
                (LeafKind::Punctuation, ")" | "]" | "}" | "|}") | (LeafKind::StringQuotationClose, _) => {
                    self.0.extend(open.pop().map(|opener| (opener.to(leaf.span), None)));
                }
                (LeafKind::Quotation, _) => self.0.push((leaf.span, None)),
                _ => {}
            }
        }
    }

    /// Comments on lines that follow each other fold together, unless code comes before the first.
    fn add_comments(&mut self, module: &Module, file: &SourceFile) {
        let is_first_on_line = |span: &Span| {
            let before = file.text()[..span.start as usize].trim_end_matches([' ', '\t']);
            before.is_empty() || before.ends_with(['\n', '\r'])
        };
        let comments = module.leaves.all().iter().filter(|leaf| leaf.kind == LeafKind::Comment);
        let comments: Vec<Span> = comments.map(|leaf| leaf.span).filter(is_first_on_line).collect();
        let follows =
            |above: &Span, below: &Span| file.line_column(above.end).line + 1 == file.line_column(below.start).line;
        let runs = comments.chunk_by(follows).map(|run| run[0].to(run[run.len() - 1]));
        self.0.extend(runs.map(|span| (span, Some(FoldingRangeKind::Comment))));
    }
}

impl<'t> Visitor<'t> for Folds {
    fn definition(&mut self, node: &'t Definition) {
        self.0.push((node.span, None));
        visit::definition(self, node);
    }

    fn strategy(&mut self, node: &'t Strategy) {
        use StrategyKind::{If, Lambda, Let, MatchSequential, Switch};
        if matches!(node.kind, If { .. } | Let(..) | Switch { .. } | MatchSequential(_) | Lambda(_)) {
            self.0.push((node.span, None));
        }
        visit::strategy(self, node);
    }
}
