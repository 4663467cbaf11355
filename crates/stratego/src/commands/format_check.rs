//! `stratego format-check`

use std::path::{Path, PathBuf};

use stratego_base::{Diagnostic, Disk, FileId, SourceMap, with_stack};
use stratego_command::{CommandError, CommandResult, Input, InputFlags};
use stratego_driver::pipeline;
use stratego_frontend::{Entries, Origin, Source};
use stratego_sdf::signature::{Declaration, Signature, Sort, SortId};
use stratego_syntax::tree::{ConstructorDeclaration, Type, TypeKind};
use stratego_syntax::{Dialect, parse_definitions, parse_module};

use crate::codes;
use crate::flags::SearchFlags;
use crate::grammar::GrammarFlags;
use crate::messages::MessageFlags;
use crate::printing::for_each_term;

/// For each term.
const MOST_VIOLATIONS: usize = 20;

#[derive(clap::Args)]
#[command(mut_arg("start", |start| start.hide(true)))]
pub struct Arguments {
    /// Files of terms [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Read this file, before any others
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// A Stratego module: its constructors count, and those of all that it imports
    #[arg(long, value_name = "FILE", conflicts_with = "grammar")]
    signature: Option<PathBuf>,

    #[command(flatten)]
    grammar: Option<GrammarFlags>,

    /// The sort of each term, such as Exp or 'List(Dec)' [default: any]
    #[arg(short, long, value_name = "SORT")]
    sort: Option<String>,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    reading: InputFlags,

    #[command(flatten)]
    messages: MessageFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    (arguments.search, arguments.messages) =
        arguments.search.in_project(arguments.signature.as_deref(), &arguments.messages)?;
    if arguments.signature.is_none() {
        // The project's start symbol says nothing about the sort of these terms.
        let given = arguments.grammar.take().unwrap_or_default();
        let mut grammar = given.in_project(&arguments.search.project, None);
        grammar.start = given.start;
        arguments.grammar = Some(grammar);
    }
    let Arguments { search, messages, grammar, .. } = &arguments;
    let mut signature = match (grammar, &arguments.signature) {
        (Some(grammar), _) => Signature::of_grammar(&grammar.load(&search.include, messages)?),
        (None, module) => {
            of_module(module.as_ref().ok_or(CommandError::usage("no signature was given"))?, search, messages)?
        }
    };
    let sort = arguments.sort.as_ref().or(grammar.as_ref().and_then(|grammar| grammar.start.as_ref()));
    let sort = sort.map(|text| named_sort(&mut signature, text)).transpose()?;
    let mut outcome = Ok(());
    for input in Input::all(arguments.input.iter().chain(&arguments.files)) {
        let mut sources = SourceMap::new();
        for_each_term(&input, &arguments.reading, |_, subject| {
            let errors = signature.check(subject.term, sort, MOST_VIOLATIONS).into_iter().map(|violation| {
                let error =
                    Diagnostic { notes: violation.notes, ..Diagnostic::error(&codes::ILL_SORTED, violation.message) };
                subject.point(error, &violation.path, &mut sources)
            });
            if let Err(error) = messages.report(&errors.collect::<Vec<_>>(), &sources) {
                outcome = Err(error);
            }
            Ok(())
        })?;
    }
    outcome
}

fn of_module(path: &Path, search: &SearchFlags, messages: &MessageFlags) -> CommandResult<Signature> {
    let read = pipeline::with_compiler(&search.options(Entries::default()), &Disk, |compiler| {
        let mut outcome = compiler.analyse(Source::File(path.into()));
        outcome.diagnostics.retain(Diagnostic::is_error);
        messages.report(&outcome.diagnostics, &outcome.sources)?;
        let mut signature = Signature::standard();
        for module in outcome.product.into_iter().flat_map(|analysis| analysis.modules) {
            let source = outcome.sources.file(module.file);
            let constructors = match module.origin {
                Origin::Source { tree, .. } => tree.constructors,
                Origin::Library { .. } => {
                    parse_module(module.file, source.text(), Dialect::of_path(source.name())).tree.constructors
                }
                Origin::Standard { .. } => continue,
            };
            constructors.iter().for_each(|written| declare(&mut signature, written));
        }
        Ok(signature)
    });
    read.map_err(CommandError::Message)?
}

fn declare(signature: &mut Signature, written: &ConstructorDeclaration) {
    let arguments: Vec<SortId> = written.arguments().iter().map(|argument| sort(signature, argument)).collect();
    let name = written.name.as_ref().map(|constructor| constructor.name.text.to_string());
    let (constructor, result) = (name.or((arguments.len() != 1).then(String::new)), sort(signature, written.result()));
    signature.declare(Declaration { constructor, arguments, result });
}

fn sort(signature: &mut Signature, written: &Type) -> SortId {
    let mut all = |parts: &[Type]| parts.iter().map(|part| with_stack(|| sort(signature, part))).collect();
    let found = match &written.kind {
        TypeKind::Sort(name, parameters) => match &*name.text {
            "string" => Sort::Named("String".into(), Vec::new()),
            "int" => Sort::Named("Int".into(), Vec::new()),
            "real" => Sort::Named("Real".into(), Vec::new()),
            variable if variable.starts_with(char::is_lowercase) && parameters.is_empty() => {
                Sort::Variable(variable.into())
            }
            name => Sort::Named(name.into(), all(parameters)),
        },
        TypeKind::Tuple(members) => Sort::Named(String::new(), all(members)),
        TypeKind::List(elements, None) if elements.len() == 1 => Sort::Named("List".into(), all(elements)),
        _ => Sort::Named("ATerm".into(), Vec::new()),
    };
    signature.sort(found)
}

fn named_sort(signature: &mut Signature, text: &str) -> CommandResult<SortId> {
    let parsed =
        parse_definitions(FileId::default(), &format!("signature constructors C : {text}"), Dialect::default());
    let known = signature.sort_names();
    let is_known = |written: &Type| match &written.kind {
        TypeKind::Sort(name, parameters) if parameters.is_empty() => {
            known.contains(&*name.text) || ["String", "Int", "Real", "ATerm"].contains(&&*name.text)
        }
        _ => true,
    };
    match &parsed.tree.constructors[..] {
        [only] if parsed.diagnostics.is_empty() && is_known(only.result()) => Ok(sort(signature, only.result())),
        _ => {
            let names = known.into_iter().collect::<Vec<_>>().join(", ");
            Err(CommandError::Usage(format!("the signature has no sort `{text}`\n  it has: {names}")))
        }
    }
}
