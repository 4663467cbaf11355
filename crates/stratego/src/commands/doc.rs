//! `stratego doc`

use std::path::PathBuf;

use stratego_base::{Code, SourceMap};
use stratego_command::{CommandError, CommandResult, Output, SourceFiles};
use stratego_driver::pipeline::with_compiler;
use stratego_frontend::{AnalysedModule, Compiler, Entries, Origin, Source, codes};
use stratego_syntax::{Dialect, parse_module};

use crate::documentation::{ModuleReference, render};
use crate::flags::SearchFlags;
use crate::messages::MessageFlags;

const STANDARD_INTRODUCTION: &str = "# Standard library reference

Generated from the doc comments in `stdlib/` by `stratego doc --stdlib -o docs/library-reference.md`.
A program imports a library, not its modules: `libstratego-lib`, unless a module says otherwise.";

#[derive(clap::Args)]
pub struct Arguments {
    /// The modules to describe, in this order
    #[arg(value_name = "FILE", required_unless_present = "stdlib")]
    files: Vec<PathBuf>,

    /// Describe the standard library
    #[arg(long, conflicts_with = "files")]
    stdlib: bool,

    /// Describe also the source modules that the files import
    #[arg(long, conflicts_with = "stdlib")]
    imports: bool,

    /// Fail, and write nothing, if a public declaration has no doc comment
    #[arg(long)]
    deny_undocumented: bool,

    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    messages: MessageFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    if let Some(first) = arguments.files.first() {
        (arguments.search, arguments.messages) = arguments.search.in_project(Some(first), &arguments.messages)?;
    }
    let describe = |compiler: &Compiler| match arguments.stdlib {
        true => standard_modules(compiler),
        false => source_modules(compiler, &arguments),
    };
    let options = arguments.search.options(Entries::default());
    let modules = with_compiler(&options, &SourceFiles, describe).map_err(CommandError::Message)??;
    if arguments.deny_undocumented {
        deny_undocumented(&modules)?;
    }
    let page = render(if arguments.stdlib { STANDARD_INTRODUCTION } else { "# Reference" }, &modules);
    let mut output = Output::create(arguments.output.as_deref())?;
    output.write(|out| out.write_all(page.as_bytes()))?;
    output.commit()
}

fn source_modules(compiler: &Compiler, arguments: &Arguments) -> CommandResult<Vec<ModuleReference>> {
    let mut described: Vec<ModuleReference> = Vec::new();
    let mut seen = Vec::new();
    for file in &arguments.files {
        let mut outcome = compiler.analyse(Source::File(file.clone()));
        // A module may use names that only the rest of its program declares, so it need only be well formed.
        outcome.diagnostics.retain(|diagnostic| diagnostic.is_error() && is_about_text(diagnostic.code));
        arguments.messages.report(&outcome.diagnostics, &outcome.sources)?;
        let modules = outcome.product.map(|analysis| analysis.modules).unwrap_or_default();
        for module in modules.into_iter().take(if arguments.imports { usize::MAX } else { 1 }) {
            let Origin::Source { path, tree } = module.origin else { continue };
            let path = path.and_then(|path| path.canonicalize().ok());
            if !seen.contains(&path) {
                seen.push(path);
                described.push(ModuleReference::of(module.name, &tree, &outcome.sources));
            }
        }
    }
    Ok(described)
}

fn is_about_text(code: &Code) -> bool {
    stratego_syntax::codes::CATALOGUE.contains(&code) || [&codes::UNREADABLE_FILE].contains(&code)
}

fn standard_modules(compiler: &Compiler) -> CommandResult<Vec<ModuleReference>> {
    let outcome = compiler.analyse(Source::Text { path: "stdlib.str".into(), text: "module stdlib".into() });
    let modules = outcome.product.map(|analysis| analysis.modules).unwrap_or_default();
    let mut described: Vec<_> = modules.into_iter().filter_map(|it| standard_module(it, &outcome.sources)).collect();
    described.retain(|module| !module.entries.is_empty());
    described.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(described)
}

fn standard_module(module: AnalysedModule, sources: &SourceMap) -> Option<ModuleReference> {
    let Origin::Standard { import } = module.origin else { return None };
    let tree = parse_module(module.file, sources.file(module.file).text(), Dialect::default()).tree;
    let name = tree.name.as_ref().map_or(module.name, |name| name.text.to_string());
    let mut reference = ModuleReference::of(name, &tree, sources);
    if import != "libstratego-lib" {
        let comment = reference.comment.unwrap_or_default();
        reference.comment = Some(format!("{comment}\n\nPart of `{import}`.").into());
    }
    Some(reference)
}

fn deny_undocumented(modules: &[ModuleReference]) -> CommandResult {
    let entries = modules.iter().flat_map(|module| &module.entries).filter(|entry| entry.comments.is_empty());
    let lines: String = entries.map(|entry| format!("\n  {}: {}", entry.place, entry.heading)).collect();
    if lines.is_empty() { Ok(()) } else { Err(CommandError::Message(format!("these have no doc comment:{lines}"))) }
}
