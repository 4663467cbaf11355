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
use crate::grammar::GrammarFlags;
use crate::imports::{STANDARD_LIBRARY, first_file, import_name};
use crate::source_text::{ObjectLanguage, Subject, with_final_newline};
use crate::verify::verified;

/// No module can define this name.
const EXPRESSION: &str = "<expression>";

#[derive(clap::Args)]
pub struct Arguments {
    /// A strategy expression, such as '<map(inc)> [1, 2]'
    #[arg(allow_negative_numbers = true)]
    strategy: String,

    /// The term to apply it to, as ATerm text, or with --grammar as source text [default: ()]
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
    grammar: Option<GrammarFlags>,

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
    let grammar = arguments.grammar.as_ref().map(|it| it.in_project(&arguments.compile.search.project, None));
    let load = |flags| ObjectLanguage::load(&flags, &options.include, &arguments.compile.messages);
    let language = grammar.map(load).transpose()?;
    options.track_origins |= language.is_some();
    if let Some(language) = language.as_ref().filter(|_| arguments.import.is_empty()) {
        arguments.import.push(language.signature_module(&mut options.include));
    }
    let outcome = pipeline::on_large_stack(|| {
        pipeline::compile(module_around(&arguments, &mut options)?, &options, &SourceFiles)
            .map_err(CommandError::Message)
    });
    let program = verified(arguments.compile.messages.accept(outcome?)?)?;
    let main = stratego_command::entry(&program, None)?;
    let mut output = arguments.writing.open()?;
    let rewriter = language.map(|language| language.rewriter(&program)).transpose()?;
    let mut evaluate = |runner: &mut Runner, subject: Subject| {
        let subject = match (&rewriter, subject) {
            (Some(rewriter), subject) if !arguments.writing.has_format() => {
                let text = subject.rewrite(rewriter, runner, main)?;
                let text = if arguments.input.is_some() { text } else { with_final_newline(text) };
                return runner.emit(&mut output, |out| out.write_all(&text));
            }
            (rewriter, subject) => subject.into_term(rewriter.as_ref(), runner.heap())?,
        };
        let result = runner.apply(main, subject)?;
        runner.emit(&mut output, |out| arguments.writing.write(result, out))
    };
    let reads_text = rewriter.is_some() && !arguments.reading.has_format();
    let runner = Runner::new("eval", program, Host::default(), arguments.machine.settings())?;
    runner.finish_with(|runner| match (arguments.input.as_ref().map(Input::new), &arguments.term) {
        (Some(input), _) if reads_text => {
            evaluate(runner, Subject::Text { name: &input.to_string(), bytes: &input.read()? })
        }
        (Some(input), _) => input.for_each_term(&arguments.reading, runner, Runner::heap, |runner, term| {
            evaluate(runner, Subject::Term(term))
        }),
        (None, Some(text)) if reads_text => evaluate(runner, Subject::Text { name: "<text>", bytes: text.as_bytes() }),
        (None, Some(text)) => {
            let term = parse_term(runner.heap(), text);
            evaluate(
                runner,
                Subject::Term(term.map_err(|error| CommandError::malformed_term("<term>", text.as_bytes(), &error))?),
            )
        }
        (None, None) => evaluate(runner, Subject::Term(Term::unit())),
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
