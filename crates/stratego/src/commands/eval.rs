//! `stratego eval`

use std::path::{Path, PathBuf};

use stratego_base::{Diagnostic, FileId, SourceMap, Span};
use stratego_command::{
    CommandError, CommandResult, Input, InputFlags, InstrumentFlags, MachineFlags, OutputFlags, Runner, SourceFiles,
};
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::Source;
use stratego_syntax::tree::{Definition, DefinitionBody, Import, Module, Name, Parameters, Strategy};
use stratego_syntax::{Dialect, parse_strategy};
use stratego_term::{Term, parse_term};
use stratego_vm::Host;

use crate::embedding::{BEFORE_STRATEGY, Embedding, only_strategy};
use crate::flags::{CompileFlags, instruments, only_main};
use crate::imports::{STANDARD_LIBRARY, first_file, import_name};
use crate::load::verified;

/// No module can define this name.
const EXPRESSION: &str = "<expression>";

#[derive(clap::Args)]
pub struct Arguments {
    /// A strategy expression, such as '<map(inc)> [1, 2]'
    #[arg(allow_negative_numbers = true)]
    strategy: String,

    /// The term to apply it to, as ATerm text [default: ()]
    #[arg(allow_negative_numbers = true)]
    term: Option<String>,

    /// Apply it to the terms of this file, or of standard input for -
    #[arg(short, long, value_name = "FILE", conflicts_with = "term")]
    input: Option<PathBuf>,

    /// Import this module, given by name or as a file, besides the standard library
    #[arg(long, value_name = "MODULE")]
    import: Vec<String>,

    /// Read quotations by this embedding, a module or a file [default: that of an imported module]
    #[arg(long, value_name = "GRAMMAR")]
    syntax: Option<String>,

    #[command(flatten)]
    reading: InputFlags,

    #[command(flatten)]
    writing: OutputFlags,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    machine: MachineFlags,

    #[command(flatten)]
    instruments: InstrumentFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    arguments.compile = arguments.compile.in_project(first_file(&arguments.import))?;
    let mut options = arguments.compile.options(only_main(EXPRESSION));
    options.instruments = instruments(&arguments.instruments);
    arguments.instruments.start();
    let outcome = pipeline::on_large_stack(|| {
        pipeline::compile(module_around(&arguments, &mut options)?, &options, &SourceFiles)
            .map_err(CommandError::Message)
    });
    let program = verified(arguments.compile.messages.accept(outcome?)?)?;
    let main = stratego_command::entry(&program, None)?;
    let mut output = arguments.writing.open()?;
    let mut evaluate = |runner: &mut Runner, subject| {
        let result = runner.apply(main, subject)?;
        runner.emit(&mut output, |out| arguments.writing.write(result, out))
    };
    let runner = Runner::new("eval", program, Host::default(), arguments.machine.settings())?;
    runner.finish_with(|runner| match (&arguments.input, &arguments.term) {
        (Some(path), _) => Input::new(path).for_each_term(&arguments.reading, runner, Runner::heap, evaluate),
        (None, Some(text)) => {
            let subject = parse_term(runner.heap(), text).map_err(|e| CommandError::Message(e.in_file("<term>")))?;
            evaluate(runner, subject)
        }
        (None, None) => evaluate(runner, Term::unit()),
    })?;
    output.commit()
}

/// A module whose one definition is the expression, so that messages show the expression as it was typed.
fn module_around(arguments: &Arguments, options: &mut Options) -> CommandResult<Source> {
    options.include.insert(0, PathBuf::new());
    let written = arguments.import.iter().map(String::as_str).chain([STANDARD_LIBRARY]);
    let names: Vec<String> = written.map(|module| import_name(module, Path::new(""), &mut options.include)).collect();
    let (strategy, mut module, mut sources) = parse_expression(arguments, &names, &options.include)?;
    module.imports.extend(names.into_iter().map(|name| {
        let span = Span::new(sources.add("--import", &*name), 0..name.len());
        Import { path: Name::new(name, span), wildcard: false }
    }));
    module.span = strategy.span;
    module.definitions.push(Definition {
        doc: None,
        modifiers: Vec::new(),
        name: Name::new(EXPRESSION, strategy.span),
        parameters: Parameters::default(),
        span: strategy.span,
        body: DefinitionBody::Strategy(strategy),
    });
    Ok(Source::Parsed { module, sources })
}

/// Also gives a module without definitions, which knows the variables of the quotations.
fn parse_expression(
    arguments: &Arguments,
    imports: &[String],
    include: &[PathBuf],
) -> CommandResult<(Strategy, Module, SourceMap)> {
    let (text, messages, mut sources) = (&arguments.strategy, &arguments.compile.messages, SourceMap::new());
    let plain = parse_strategy(FileId::default(), text, Dialect::default());
    let named = arguments.syntax.as_ref().map(|grammar| Embedding::named(grammar, Path::new("")));
    let embedding = || named.or_else(|| Embedding::of_imports(imports.iter().map(String::as_str), include));
    let Some(embedding) = plain.diagnostics.iter().any(Diagnostic::is_error).then(embedding).flatten() else {
        sources.add(EXPRESSION, text.as_str());
        return messages.report(&plain.diagnostics, &sources).map(|()| (plain.tree, Module::default(), sources));
    };
    sources.add(EXPRESSION, format!("{BEFORE_STRATEGY}\n{text}"));
    let mut parsed = embedding.parse(&sources, 0, include, messages)?;
    let strategy = only_strategy(&mut parsed)?;
    Ok((strategy, Module { meta_variables: parsed.meta_variables, ..Module::default() }, sources))
}
