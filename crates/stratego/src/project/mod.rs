//! The project that a file belongs to: the nearest folder above it with `stratego.toml`, or with Spoofax's
//! `metaborg.yaml` or `spoofaxc.cfg`. It supplies what the command line leaves out.

mod editor;
mod folders;
mod manifest;
mod problems;
mod settings;
mod spoofax;
mod syntax;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stratego_base::WarningFilter;
use stratego_command::{CommandError, CommandResult};
use stratego_driver::pipeline::Options;
use stratego_sdf::PlaceholderAffixes;

pub use editor::Action;
pub use folders::{entries_of, is_source_folder};
pub use manifest::MANIFEST;
pub use problems::Problems;
pub use spoofax::Language;
pub use syntax::Syntax;

use crate::messages::MessageFlags;
use folders::folders_above;
use manifest::Manifest;

/// The default is what holds outside any project. All paths start where the file's own path does.
#[derive(Clone, Default)]
pub struct Project {
    pub root: Option<PathBuf>,
    manifest: Manifest,
    /// Its own Spoofax language, if it is one, and then those that it is written in.
    languages: Vec<Arc<Language>>,
}

impl Project {
    /// The project of a file or folder, or without one of the current folder. Reports what is wrong with it.
    pub fn of(path: Option<&Path>, messages: &MessageFlags) -> CommandResult<Project> {
        let mut problems = Problems::default();
        let project = Project::find(path.unwrap_or(Path::new("")), &mut problems);
        messages.report(&problems.diagnostics, &problems.sources).map(|()| project)
    }

    /// The error for a command that lacks an argument, and has no project to take it from.
    pub fn missing(what: &str) -> CommandError {
        CommandError::Usage(format!("no {what} was given, and no {MANIFEST} in this folder or above it names one"))
    }

    pub fn find(path: &Path, problems: &mut Problems) -> Project {
        let start = if path.is_dir() { path } else { path.parent().unwrap_or(path) };
        for root in folders_above(start) {
            let manifest = Manifest::read(&root, problems);
            let language = manifest.as_ref().and_then(|manifest| manifest.language.as_deref());
            let languages = spoofax::languages(language.unwrap_or(&root), problems);
            if manifest.is_some() || languages.is_some() {
                let (manifest, languages) = (manifest.unwrap_or_default(), languages.unwrap_or_default());
                return Project { root: Some(root), manifest, languages };
            }
        }
        Project::default()
    }

    /// Adds its settings to those of the flags, which win.
    pub fn configure(&self, options: &mut Options) {
        let manifest = &self.manifest;
        options.include.extend(manifest.include.iter().cloned());
        options.libraries.extend(manifest.libraries.iter().cloned());
        options.defines = options.defines.over(&manifest.defines);
        options.keep_bindings |= manifest.keep_bindings;
        options.types = options.types.or(manifest.types);
        options.warnings = self.warnings_under(&options.warnings);
        options.spoofax = self.languages.first().map(|language| language.project.clone());
    }

    /// Its choice of warnings, but for the codes that the flags speak of.
    fn warnings_under(&self, flags: &WarningFilter) -> WarningFilter {
        let is_named =
            |code: &str| flags.on.iter().chain(&flags.off).any(|it| it == code || it == stratego_base::ALL_WARNINGS);
        let merged = |given: &[String], own: &[String]| {
            given.iter().chain(own.iter().filter(|code| !is_named(code))).cloned().collect()
        };
        let own = &self.manifest.warnings;
        WarningFilter { on: merged(&flags.on, &own.on), off: merged(&flags.off, &own.off) }
    }

    /// Its folder, if that has a `stratego.toml`.
    pub fn manifest_folder(&self) -> Option<&Path> {
        self.root.as_deref().filter(|root| root.join(MANIFEST).is_file())
    }

    /// These flags, and what it says where they are silent.
    pub fn messages_under(&self, flags: &MessageFlags) -> MessageFlags {
        let mut messages = flags.clone();
        messages.deny_warnings |= self.manifest.deny_warnings;
        messages.warnings = self.warnings_under(&flags.warnings.filter()).into();
        messages
    }

    /// The module that `stratego.toml` names, which can be run.
    pub fn program(&self) -> Option<&Path> {
        self.manifest.main.as_deref()
    }

    /// That, or else the main module of its language.
    pub fn main_module(&self) -> Option<&Path> {
        self.program().or_else(|| self.languages.first()?.project.main_module.as_deref())
    }

    /// The language that has this file's extension, or else the first.
    pub fn language_for(&self, file: Option<&Path>) -> Option<&Arc<Language>> {
        let reads = |language: &&Arc<Language>| file.is_some_and(|file| has_extension(file, language.extensions()));
        self.languages.iter().find(reads).or(self.languages.first())
    }

    /// The language of this name: one that the project depends on, or one near it.
    pub fn language_named(&self, name: &str, near: &Path) -> Option<Arc<Language>> {
        let known = self.languages.iter().find(|it| spoofax::plain(&it.project.language.name) == spoofax::plain(name));
        known.cloned().or_else(|| spoofax::language_near(self.root.as_deref().unwrap_or(near), name))
    }

    /// Whether the file has an extension of its source texts.
    pub fn is_source_text(&self, file: &Path) -> bool {
        has_extension(file, &self.manifest.extensions)
            || self.languages.iter().any(|language| has_extension(file, language.extensions()))
    }

    /// Those of the source texts of its first language.
    pub fn extensions(&self) -> &[String] {
        let first = self.languages.first().filter(|_| self.manifest.extensions.is_empty());
        first.map_or(&self.manifest.extensions, |language| language.extensions())
    }

    pub fn syntax_for(&self, file: Option<&Path>) -> Option<Syntax> {
        let mut syntax = match &self.manifest.grammar {
            Some(grammar) => Syntax { grammar: grammar.clone(), start: None, affixes: PlaceholderAffixes::default() },
            None => self.language_for(file)?.syntax()?,
        };
        syntax.start = self.manifest.start.clone().or(syntax.start);
        Some(syntax)
    }

    /// Where its grammar modules are.
    pub fn grammar_path(&self, file: Option<&Path>) -> Vec<PathBuf> {
        let of_language = self.language_for(file).into_iter().flat_map(|language| language.project.grammar_path());
        self.manifest.include.iter().chain(of_language).cloned().collect()
    }
}

fn has_extension(file: &Path, extensions: &[String]) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    extensions.iter().any(|extension| name.strip_suffix(extension).is_some_and(|stem| stem.ends_with('.')))
}
