//! `stratego compile`

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use stratego_base::{Disk, Inputs};
use stratego_command::{CommandError, CommandResult, Input, Output, SourceFiles};
use stratego_driver::pipeline;
use stratego_frontend::{Entries, Source};
use stratego_optimiser::Instruments;
use stratego_vm::Rewriter;

use crate::depfile;
use crate::flags::CompileFlags;
use crate::grammar::GrammarFlags;
use crate::project::Project;
use crate::verify::verified;

#[derive(clap::Args)]
#[command(override_usage = "stratego compile [OPTIONS] [FILE] [-o OUT]")]
#[command(mut_arg("grammar", |grammar| {
    let help = "Store this grammar with the program, which makes it a tool for `strvm --rewrite`";
    grammar.conflicts_with("library").help(help)
}))]
pub struct Arguments {
    /// The main module [default: the project's]
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,

    /// The main module, as strc takes it
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    input: Option<PathBuf>,

    /// What to write [default: FILE with the extension .strbc, or with none for --standalone]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The strategy that running the program applies [default: main]
    #[arg(short, long, value_name = "NAME")]
    main: Option<String>,

    /// Keep this strategy for `apply`, and only those so named; the program then needs no main
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    export: Vec<String>,

    /// Write a library that other modules can import
    #[arg(long, conflicts_with_all = ["main", "export", "standalone"])]
    library: bool,

    /// Write one executable that holds the runtime and the program
    #[arg(long)]
    standalone: bool,

    /// Leave out source positions and source lines
    #[arg(long)]
    strip: bool,

    /// Make the program show the entry, result and failure of these strategies [default: your own]
    #[arg(long, value_name = "NAMES", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    #[arg(conflicts_with = "library")]
    trace: Option<Vec<String>>,

    /// Trace only the calls that succeed, each on one line
    #[arg(long, requires = "trace")]
    hide_failures: bool,

    /// Make the program report calls, failures and time when it ends
    #[arg(long, conflicts_with = "library")]
    profile: bool,

    /// Also write the files that the output depends on, as Make rules
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,

    #[command(flatten)]
    grammar: Option<GrammarFlags>,

    #[command(flatten)]
    compile: CompileFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    let named = arguments.file.as_deref().or(arguments.input.as_deref());
    arguments.compile = arguments.compile.in_project(named)?;
    let source = named.or(arguments.compile.search.project.main_module()).ok_or_else(|| Project::missing("file"))?;
    let extension = if arguments.standalone { env::consts::EXE_EXTENSION } else { "strbc" };
    let target = arguments.output.clone().unwrap_or_else(|| source.with_extension(extension));
    let (bytes, inputs) = compile(&arguments, source)?;
    for path in [Some(&target), arguments.depfile.as_ref()].into_iter().flatten() {
        refuse_to_replace_an_input(path, &inputs)?;
    }

    let mut output = Output::create(Some(&target))?;
    if arguments.standalone {
        let runtime = Input::File(runtime()?).read()?;
        output.write(|out| stratego_command::standalone::write(&runtime, &bytes, out))?;
        output.make_executable()?;
    } else {
        output.write(|out| out.write_all(&bytes))?;
    }
    if let Some(path) = &arguments.depfile {
        let rules = depfile::rules(&target, &inputs).map_err(CommandError::Message)?;
        let mut depfile = Output::create(Some(path))?;
        depfile.write(|out| out.write_all(&rules))?;
        depfile.commit()?;
    }
    output.commit()
}

fn compile(arguments: &Arguments, path: &Path) -> CommandResult<(Vec<u8>, Inputs)> {
    let entries = Entries {
        main: arguments.main.clone().unwrap_or_else(|| "main".into()),
        require_main: arguments.export.is_empty() && arguments.grammar.is_none()
            || arguments.main.is_some()
            || arguments.standalone,
        exports: Some(arguments.export.clone()).filter(|names| !names.is_empty()),
    };
    let (trace, hide_failures) = (arguments.trace.clone(), arguments.hide_failures);
    let instruments = Instruments { trace, hide_failures, profile: arguments.profile, ..Instruments::default() };
    let (strip, track_origins) = (arguments.strip, arguments.grammar.is_some());
    let options = pipeline::Options { strip, track_origins, instruments, ..arguments.compile.options(entries) };
    let (source, messages) = (Source::File(path.into()), &arguments.compile.messages);
    if arguments.library {
        let outcome = pipeline::with_compiler(&options, &Disk, |compiler| compiler.library(source));
        let mut outcome = outcome.map_err(CommandError::Message)?;
        let inputs = std::mem::take(&mut outcome.inputs);
        return Ok((messages.accept(outcome)?, inputs));
    }
    let mut outcome = pipeline::compile(source, &options, &Disk).map_err(CommandError::Message)?;
    let mut inputs = std::mem::take(&mut outcome.inputs);
    let mut program = messages.accept(outcome)?;
    if let Some(flags) = &arguments.grammar {
        let flags = flags.in_project(&arguments.compile.search.project, None);
        let grammar = flags.load(&arguments.compile.search.include, messages)?;
        Rewriter::store(&mut program, &grammar, flags.start.as_deref());
        inputs.read.extend(SourceFiles.paths());
    }
    Ok((verified(program)?.to_bytes(), inputs))
}

fn refuse_to_replace_an_input(path: &Path, inputs: &Inputs) -> CommandResult {
    let Ok(existing) = fs::canonicalize(path) else { return Ok(()) };
    if inputs.read.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == existing)) {
        return Err(CommandError::Usage(format!(
            "{} is an input of this compilation: write elsewhere",
            path.display()
        )));
    }
    Ok(())
}

/// The `strvm` beside this executable if it is of the same release, and otherwise this one, which is only larger.
fn runtime() -> CommandResult<PathBuf> {
    let own = env::current_exe().map_err(|error| CommandError::reading("this executable", &error))?;
    let strvm = own.with_file_name(format!("strvm{}", env::consts::EXE_SUFFIX));
    let version = Command::new(&strvm).arg("--version").output().map(|output| output.stdout).unwrap_or_default();
    Ok(if version.trim_ascii() == concat!("strvm ", env!("CARGO_PKG_VERSION")).as_bytes() { strvm } else { own })
}
