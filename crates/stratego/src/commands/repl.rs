//! `stratego repl`

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use stratego_command::{CommandError, CommandResult, MachineFlags};
use stratego_driver::pipeline;

use crate::embedding::Embedding;
use crate::flags::CompileFlags;
use crate::grammar::GrammarFlags;
use crate::imports::first_file;
use crate::repl::{Piped, Session, Terminal, run_entries};
use crate::source_text::ObjectLanguage;

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules to import, by name or as files, besides the standard library
    #[arg(value_name = "MODULE")]
    modules: Vec<String>,

    /// Start with the term in this file, or with --grammar its source text
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// Read quotations by this embedding, a module or a file [default: that of an imported module]
    #[arg(long, value_name = "GRAMMAR")]
    syntax: Option<String>,

    #[command(flatten)]
    grammar: Option<GrammarFlags>,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    arguments.compile = arguments.compile.in_project(first_file(&arguments.modules))?;
    // The session keeps syntax trees, which are copied and dropped by recursion.
    pipeline::on_large_stack(|| {
        let embedding = arguments.syntax.as_ref().map(|grammar| Embedding::named(grammar, Path::new("")));
        let mut session = Session::new(&arguments.compile, &arguments.machine, embedding)?;
        if let Some(grammar) = &arguments.grammar {
            let CompileFlags { search, messages, .. } = &arguments.compile;
            let language = ObjectLanguage::load(&grammar.in_project(&search.project, None), &search.include, messages)?;
            let signature = session.use_language(language);
            arguments.modules.extend(arguments.modules.is_empty().then_some(signature));
        }
        // A module with a mistake in it is a reason to be here, not to leave.
        let imported = arguments.modules.iter().map(|module| session.import(module)).collect::<Vec<_>>();
        let read = arguments.input.iter().map(|path| session.read(path));
        let errors: Vec<_> = imported.into_iter().chain(read).filter_map(Result::err).collect();
        errors.iter().for_each(|error| _ = error.report(&mut io::stderr()));
        if io::stdin().is_terminal() {
            return run_entries(&mut session, &mut Terminal::new()?).map(drop);
        }
        // Nobody may be watching a script, so its status tells of any error.
        let succeeded = run_entries(&mut session, &mut Piped::default())? && errors.is_empty();
        if succeeded { Ok(()) } else { Err(CommandError::Status(1)) }
    })
}
