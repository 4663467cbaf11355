//! The flags of the commands that compile.

use std::path::{Path, PathBuf};

use stratego_command::{CommandResult, InstrumentFlags};
use stratego_driver::pipeline::{HIGHEST_LEVEL, Options};
use stratego_frontend::{Entries, TypeChecking};
use stratego_optimiser::Instruments;
use stratego_term::{FlatTerm, Heap, parse_term};

use crate::messages::MessageFlags;
use crate::project::Project;

#[derive(clap::Args, Clone, Default)]
pub struct SearchFlags {
    /// Look for modules, libraries and grammars in this folder too
    #[arg(short = 'I', long, value_name = "DIR", alias = "Include")]
    pub include: Vec<PathBuf>,

    /// Import this compiled library, given by name or by path; also written -la
    #[arg(long, value_name = "LIBRARY", short_alias = 'a')]
    pub link: Vec<String>,

    /// With the alias above, this makes `-la` a pair of short flags.
    #[arg(short = 'l', hide = true, action = clap::ArgAction::Count, requires = "link")]
    first_half_of_la: u8,

    /// Make prim("NAME") give this term; a string needs its quotes, as in -D 'VERSION="1.0"'
    #[arg(short = 'D', long, value_name = "NAME=TERM", value_parser = parse_define)]
    define: Vec<(String, FlatTerm)>,

    /// Leave variables bound after a failure, as Stratego/XT 0.17 does
    #[arg(long)]
    keep_bindings: bool,

    /// Take no settings from stratego.toml, metaborg.yaml or spoofaxc.cfg
    #[arg(long)]
    no_project: bool,

    /// It supplies what the flags leave out.
    #[arg(skip)]
    pub project: Project,

    /// Check the types of .str2 modules: warn (the default), strict (errors, and casts at run time) or off
    #[arg(long, value_name = "MODE", overrides_with = "types")]
    types: Option<TypeChecking>,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Compiling")]
pub struct CompileFlags {
    #[command(flatten)]
    pub search: SearchFlags,

    /// Optimise at level 0, 1 or 2; higher levels mean 2
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = HIGHEST_LEVEL, overrides_with = "level")]
    pub level: u8,

    #[command(flatten)]
    pub messages: MessageFlags,
}

impl SearchFlags {
    /// These flags and the others, in the project of a file, or without one in that of the current folder.
    pub fn in_project(
        &self,
        file: Option<&Path>,
        messages: &MessageFlags,
    ) -> CommandResult<(SearchFlags, MessageFlags)> {
        if self.no_project || self.project.root.is_some() {
            return Ok((self.clone(), messages.clone()));
        }
        let project = Project::of(file, messages)?;
        let messages = project.messages_under(messages);
        Ok((SearchFlags { project, ..self.clone() }, messages))
    }

    pub fn options(&self, entries: Entries) -> Options {
        let mut options = Options {
            include: self.include.clone(),
            libraries: self.link.clone(),
            keep_bindings: self.keep_bindings,
            types: self.types,
            entries,
            ..Options::default()
        };
        self.define.iter().for_each(|(name, term)| options.defines.insert(name, term.clone()));
        self.project.configure(&mut options);
        options
    }
}

impl CompileFlags {
    /// As [`SearchFlags::in_project`].
    pub fn in_project(&self, file: Option<&Path>) -> CommandResult<CompileFlags> {
        let (search, messages) = self.search.in_project(file, &self.messages)?;
        Ok(CompileFlags { search, messages, ..self.clone() })
    }

    pub fn options(&self, entries: Entries) -> Options {
        Options { level: self.level, warnings: self.messages.warnings.filter(), ..self.search.options(entries) }
    }
}

fn parse_define(text: &str) -> Result<(String, FlatTerm), String> {
    let (name, term) = text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("expected NAME=TERM")?;
    let parsed = parse_term(&mut Heap::new(), term).map(FlatTerm::of).map_err(|error| {
        format!("{error}; a string needs quotes that the shell leaves alone, as in -D '{name}=\"text\"'")
    })?;
    Ok((name.into(), parsed))
}

pub fn instruments(flags: &InstrumentFlags) -> Instruments {
    let (trace, hide_failures) = (flags.trace.clone(), flags.hide_failures);
    Instruments { trace, hide_failures, profile: flags.profile.is_some(), ..Instruments::default() }
}

/// The entries of a program that is only run.
pub fn only_main(main: &str) -> Entries {
    Entries { main: main.into(), require_main: true, exports: Some(Vec::new()) }
}

/// The entries of a program of which one strategy is applied by name.
pub fn only_export(name: &str) -> Entries {
    Entries { main: name.into(), require_main: false, exports: Some(vec![name.into()]) }
}
