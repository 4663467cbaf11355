//! `stratego transform`

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use stratego_command::{CommandError, CommandResult, Input, MachineFlags, Output, Runner, print};
use stratego_sdf::Parser;
use stratego_term::{Format, Term, write_term};
use stratego_vm::Host;

use crate::flags::CompileFlags;
use crate::grammar::GrammarFlags;
use crate::transformation::{self, ENTRY};

#[derive(clap::Args)]
pub struct Arguments {
    /// The title of a menu's action, such as Format or 'Syntax -> Format' [default: list them]
    #[arg(value_name = "ACTION", requires = "files")]
    action: Option<String>,

    /// Programs in the project's language
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print what the action gives, and write none of the files that it names
    #[arg(long)]
    stdout: bool,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let first = arguments.files.first().map(PathBuf::as_path);
    let flags = arguments.compile.in_project(first)?;
    let project = &flags.search.project;
    let language = project.language_for(first).ok_or(CommandError::message(
        "there is no Spoofax language here: no folder above has a metaborg.yaml or spoofaxc.cfg that leads to one",
    ))?;
    let Some(name) = &arguments.action else {
        return print(language.actions.iter().map(|it| format!("{it} = {}\n", it.strategy)).collect::<String>());
    };
    let refuse = |rendered: String| CommandError::message(rendered.trim_end());
    let action = transformation::action(language, name).map_err(refuse)?;
    let unusable = |errors: String| refuse(format!("cannot compile `{}`\n{errors}", action.strategy));
    let program = transformation::compile(language, &action.strategy, 0, &flags).map_err(unusable)?;
    let entry = stratego_command::entry(&program, Some(ENTRY))?;
    if language.has_analysis && !action.takes_source {
        _ = writeln!(io::stderr(), "note: `{action}` is given the parsed term, where Spoofax gives the analysed one");
    }
    let grammar = GrammarFlags::default().in_project(project, first);
    let mut reader =
        grammar.reader(Parser::new(grammar.load(&flags.search.include, &flags.messages)?), &flags.messages);
    reader.keep_ambiguities = true;
    let root = project.root.as_deref().unwrap_or(Path::new(""));
    for file in &arguments.files {
        let runner = Runner::new(file.display(), program.clone(), Host::default(), arguments.machine.settings())?;
        runner.finish_with(|runner| {
            let (context, input) = (runner.machine.context(), Input::File(file.clone()));
            let term =
                reader.parse(&input, &mut io::stderr(), |_, tree| context.parsed_term(&tree, &input.to_string()))?;
            let subject = transformation::action_input(term, term, file, root, runner.heap());
            let subject = runner.heap().list(&[subject]);
            for (name, content) in results(runner.apply(entry, subject)?) {
                match arguments.stdout {
                    true => runner.print(|out| write_content(content, out))?,
                    false => {
                        let path = root.join(name);
                        write_file(&path, content)?;
                        runner.print(|out| writeln!(out, "{}", path.display()))?;
                    }
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// An action gives `(file, content)`, `([file, ..], [content, ..])`, or anything else to write nothing.
fn results(result: Term) -> Vec<(String, Term)> {
    let Some([names, contents]) = result.as_tuple() else { return Vec::new() };
    let (names, contents) = names.to_vec().zip(contents.to_vec()).unwrap_or((vec![names], vec![contents]));
    names.iter().zip(contents).filter_map(|(name, content)| Some((name.as_str()?.into(), content))).collect()
}

fn write_file(path: &Path, content: Term) -> CommandResult {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|error| CommandError::writing(folder.display(), &error))?;
    let mut output = Output::create(Some(path))?;
    output.write(|out| write_content(content, out))?;
    output.commit()
}

fn write_content(content: Term, out: &mut dyn Write) -> io::Result<()> {
    match content.as_str() {
        Some(text) => out.write_all(text.as_bytes()),
        None => write_term(content, Format::Pretty, out).and_then(|()| out.write_all(b"\n")),
    }
}
