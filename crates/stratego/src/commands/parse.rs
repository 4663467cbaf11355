//! `stratego parse`

use std::path::PathBuf;

use stratego_command::{CommandResult, Input, OutputFlags};
use stratego_sdf::{Parser, Tree};
use stratego_term::Heap;

use crate::grammar::GrammarFlags;
use crate::messages::MessageFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// Texts, each of which gives one term [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Read this file, before any others
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,

    #[command(flatten)]
    grammar: GrammarFlags,

    /// Look for grammar modules in this folder too
    #[arg(short = 'I', long, value_name = "DIR")]
    include: Vec<PathBuf>,

    /// Write all the readings of an ambiguity as amb([...]), instead of reporting it
    #[arg(long)]
    keep_ambiguities: bool,

    /// Also choose among readings by counting prefer, avoid and injections, as concrete syntax does
    #[arg(long)]
    heuristic_filters: bool,

    /// Annotate terms with Location(line, column, end line, column past the end)
    #[arg(long)]
    preserve_locations: bool,

    /// Write the whole parse tree, in AsFix2, instead of the abstract term
    #[arg(long, conflicts_with = "preserve_locations")]
    parse_tree: bool,

    #[command(flatten)]
    writing: OutputFlags,

    #[command(flatten)]
    messages: MessageFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    let first = arguments.input.as_ref().or(arguments.files.first()).map(PathBuf::as_path);
    arguments.messages = arguments.grammar.enter_project(first, &arguments.messages)?;
    let grammar = arguments.grammar.load(&arguments.include, &arguments.messages)?;
    let mut reader = arguments.grammar.reader(Parser::new(grammar), &arguments.messages);
    let filters = reader.options.filters.with_heuristics(arguments.heuristic_filters);
    reader.options.filters = filters;
    reader.keep_ambiguities = arguments.keep_ambiguities;
    reader.for_asfix = arguments.parse_tree;
    let mut output = arguments.writing.open()?;
    for input in Input::all(arguments.input.iter().chain(&arguments.files)) {
        let mut heap = Heap::new();
        let finish = |parser: &mut Parser, tree: Tree| match (arguments.parse_tree, arguments.preserve_locations) {
            (true, _) => parser.to_asfix(tree, filters, &mut heap),
            (_, true) => tree.to_term_with_locations(&mut heap),
            _ => tree.to_term(&mut heap),
        };
        let term = reader.parse(&input, &mut std::io::stderr(), finish)?;
        output.write(|out| arguments.writing.write(term, out))?;
    }
    output.commit()
}
