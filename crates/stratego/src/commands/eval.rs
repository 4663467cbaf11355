//! `stratego eval`

use std::path::{Path, PathBuf};

use stratego_base::SourceMap;
use stratego_command::{
    CommandError, CommandResult, Input, InputFlags, InstrumentFlags, MachineFlags, OutputFlags, Runner, SourceFiles,
};
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::Source;
use stratego_syntax::tree::{Definition, DefinitionBody, Import, Module, Name, Parameters};
use stratego_syntax::{Dialect, parse_strategy};
use stratego_term::{Term, parse_term};
use stratego_vm::Host;

use crate::flags::{CompileFlags, instruments, only_main};
use crate::imports::{STANDARD_LIBRARY, import_name};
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

pub fn run(arguments: Arguments) -> CommandResult {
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
    let mut sources = SourceMap::new();
    let file = sources.add(EXPRESSION, arguments.strategy.as_str());
    let parsed = parse_strategy(file, &arguments.strategy, Dialect::default());
    arguments.compile.messages.report(&parsed.diagnostics, &sources)?;

    options.include.insert(0, PathBuf::new());
    let modules = arguments.import.iter().map(String::as_str).chain([STANDARD_LIBRARY]);
    let imports = modules.map(|module| {
        let span = stratego_base::Span::new(sources.add("--import", module), 0..module.len());
        Import { path: Name::new(import_name(module, Path::new(""), &mut options.include), span), wildcard: false }
    });
    let span = parsed.tree.span;
    let definition = Definition {
        doc: None,
        modifiers: Vec::new(),
        name: Name::new(EXPRESSION, span),
        parameters: Parameters::default(),
        body: DefinitionBody::Strategy(parsed.tree),
        span,
    };
    let module = Module { imports: imports.collect(), definitions: vec![definition], span, ..Module::default() };
    Ok(Source::Parsed { module, sources })
}
