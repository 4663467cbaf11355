//! Highlighting by what names mean: only the compiler can tell a congruence from a call, or a variable in a quotation
//! from a name of the object language.

use std::collections::{BTreeMap, HashMap, HashSet};

use lsp_types::{SemanticToken, SemanticTokens, SemanticTokensLegend, SemanticTokensParams, SemanticTokensResult};
use stratego_base::{FileId, SourceFile, Span};
use stratego_frontend::DeclarationKind;
use stratego_syntax::tree::{Definition, LeafKind, Module, Strategy, StrategyKind};
use stratego_syntax::visit::{self, Visitor};

use super::lookup::sorts_of;
use super::program::Program;
use super::protocol::{path_of, range_of};
use super::workspace::Workspace;

/// In the order of the legend.
#[derive(Clone, Copy)]
enum Kind {
    Module,
    Sort,
    Constructor,
    Strategy,
    Parameter,
    Variable,
    Keyword,
    Comment,
    String,
    Number,
}

/// The bits of the modifiers, in the order of the legend.
const DECLARATION: u32 = 1;
const LIBRARY: u32 = 2;

/// With its modifiers, in text order.
type Highlights = BTreeMap<Span, (Kind, u32)>;

pub fn legend() -> SemanticTokensLegend {
    let kinds = "namespace type enumMember function parameter variable keyword comment string number";
    SemanticTokensLegend {
        token_types: kinds.split(' ').map(Into::into).collect(),
        token_modifiers: vec!["declaration".into(), "defaultLibrary".into()],
    }
}

pub fn semantic_tokens(workspace: &mut Workspace, parameters: SemanticTokensParams) -> Option<SemanticTokensResult> {
    let (program, file) = workspace.module(&path_of(&parameters.text_document.uri))?;
    let (_, module) = program.trees().find(|(other, _)| *other == file)?;
    let mut highlights = from_syntax(module, program.sources.file(file).text());
    highlights.extend(from_names(&program, file, module));
    Some(SemanticTokens { result_id: None, data: encode(&highlights, program.sources.file(file)) }.into())
}

fn from_syntax(module: &Module, text: &str) -> Highlights {
    let sorts = sorts_of(module);
    let kinds = module.leaves.all().iter().filter_map(|leaf| {
        // These are names elsewhere, in which case they get the kind of what they mean.
        let may_be_keyword = || {
            let words =
                "case depends else end extend external if imports internal on otherwise override rec switch then with";
            words.split(' ').any(|word| word == &text[leaf.span.range()])
        };
        let kind = match leaf.kind {
            LeafKind::Name if sorts.contains(&leaf.span) => Kind::Sort,
            LeafKind::Name if may_be_keyword() => Kind::Keyword,
            LeafKind::Keyword => Kind::Keyword,
            LeafKind::Comment => Kind::Comment,
            LeafKind::Path => Kind::Module,
            LeafKind::Number => Kind::Number,
            LeafKind::String | LeafKind::StringQuotationOpen | LeafKind::StringQuotationClose => Kind::String,
            _ => return None,
        };
        Some((leaf.span, (kind, 0)))
    });
    kinds.collect()
}

fn from_names(program: &Program, file: FileId, module: &Module) -> Highlights {
    let top_level = program.declarations().map(|declared| {
        let is_strategy = declared.declaration.kind == DeclarationKind::Definition;
        let modifiers = if declared.is_in_source() { 0 } else { LIBRARY };
        (declared.declaration.name.span, (if is_strategy { Kind::Strategy } else { Kind::Constructor }, modifiers))
    });
    let mut declarations = Declarations(top_level.collect());
    module.definitions.iter().for_each(|definition| declarations.definition(definition));
    let Declarations(kinds) = declarations;

    // In a quotation, a constructor occurs as a whole phrase of the object language.
    let names = module.leaves.all().iter().filter(|leaf| leaf.kind == LeafKind::Name).map(|leaf| leaf.span);
    let names: HashSet<Span> = names.chain(module.meta_variables.iter().copied()).collect();
    let is_variable = |span: &Span| !kinds.contains_key(span) && span.start < span.end;
    let uses = program.analysis.occurrences.iter().filter(|it| it.span.file == file);
    let uses = uses.filter(|it| names.contains(&it.span) || is_variable(&it.declaration));
    let mut highlights: Highlights =
        uses.map(|it| (it.span, kinds.get(&it.declaration).copied().unwrap_or((Kind::Variable, 0)))).collect();
    highlights.extend(names.iter().filter_map(|name| Some((*name, (kinds.get(name)?.0, DECLARATION)))));
    highlights
}

/// What each declared name is. Any other is a term variable.
struct Declarations(HashMap<Span, (Kind, u32)>);

impl<'t> Visitor<'t> for Declarations {
    fn definition(&mut self, node: &'t Definition) {
        self.0.insert(node.name.span, (Kind::Strategy, 0));
        self.0.extend(node.parameters.strategies.iter().map(|parameter| (parameter.name.span, (Kind::Parameter, 0))));
        visit::definition(self, node);
    }

    fn strategy(&mut self, node: &'t Strategy) {
        if let StrategyKind::Rec(name, _) = &node.kind {
            self.0.insert(name.span, (Kind::Strategy, 0));
        }
        visit::strategy(self, node);
    }
}

/// Each token is placed relative to the one before, and stays within a line.
fn encode(highlights: &Highlights, file: &SourceFile) -> Vec<SemanticToken> {
    let (mut tokens, mut previous, mut end) = (Vec::new(), lsp_types::Position::default(), 0);
    for (span, &(kind, modifiers)) in highlights {
        if span.start < end {
            continue;
        }
        end = span.start;
        for line in file.text()[span.range()].split_inclusive('\n') {
            let length = line.trim_end_matches('\n').encode_utf16().count() as u32;
            let start = range_of(file, Span { start: end, end, ..*span }).start;
            end += line.len() as u32;
            if length > 0 {
                tokens.push(SemanticToken {
                    delta_line: start.line - previous.line,
                    delta_start: start.character - if start.line == previous.line { previous.character } else { 0 },
                    length,
                    token_type: kind as u32,
                    token_modifiers_bitset: modifiers,
                });
                previous = start;
            }
        }
    }
    tokens
}
