//! Finds out where a Spoofax project keeps its grammar and its Stratego code, and which projects it depends on.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stratego_base::{Diagnostic, Disk, Files, Span};
use stratego_frontend::{SpoofaxLanguage, SpoofaxProject};
use stratego_sdf::PlaceholderAffixes;

use super::editor::{Action, EditorServices};
use super::folders::{entries_of, folders_above, is_source_folder};
use super::problems::Problems;
use super::settings::Settings;
use super::syntax::Syntax;
use crate::codes;

const SPOOFAX_2: &str = "metaborg.yaml";
const SPOOFAX_3: &str = "spoofaxc.cfg";

/// How the names of the dependencies start that are parts of Spoofax itself.
const PLATFORM: [&str; 10] = [
    "org.metaborg.meta.",
    "meta.lib.",
    "statix.",
    "sdf3.",
    "stratego",
    "libspoofax",
    "libstatix",
    "dynsem",
    "flowspec",
    "gpp",
];

/// How far above a project, and how far down from there, the projects that it depends on are looked for.
const SEARCH_DEPTH: usize = 3;

pub struct Language {
    pub project: SpoofaxProject,
    pub actions: Vec<Action>,
    /// Whether Spoofax would analyse a term before it transforms it.
    pub has_analysis: bool,
}

impl Language {
    pub fn extensions(&self) -> &[String] {
        &self.project.language.extensions
    }

    pub fn syntax(&self) -> Option<Syntax> {
        let language = &self.project.language;
        let (start, affixes) = (language.start_symbol.clone(), language.placeholder_affixes.clone());
        Some(Syntax { grammar: language.main_grammar.clone()?, start, affixes })
    }
}

pub(super) fn is_project(folder: &Path) -> bool {
    [SPOOFAX_2, SPOOFAX_3].iter().any(|name| folder.join(name).is_file())
}

/// The language that the project in this folder defines, and those that it uses. `None` if there is no project.
pub(super) fn languages(root: &Path, problems: &mut Problems) -> Option<Vec<Arc<Language>>> {
    let own = Folder::read(root, problems)?;
    let used = own.dependencies("dependencies.compile").filter_map(|artifact| own.neighbour(artifact));
    let used: Vec<Folder> = used.collect();
    let is_language = own.defines_language() || used.is_empty() && !entries_of(&root.join("trans")).is_empty();
    Some(is_language.then_some(&own).into_iter().chain(&used).map(|folder| Arc::new(folder.language())).collect())
}

/// For tests whose project does not say where their language is.
pub(super) fn language_near(root: &Path, name: &str) -> Option<Arc<Language>> {
    let found = find_near(root, |folder| plain(folder.name()) == plain(name) && folder.defines_language())?;
    Some(Arc::new(found.language()))
}

/// Looks beside the folder, and then further out, but not beyond its repository.
fn find_near(root: &Path, is_wanted: impl Fn(&Folder) -> bool) -> Option<Folder> {
    for (depth, top) in folders_above(root).enumerate().take(SEARCH_DEPTH + 1) {
        let mut level = vec![top.clone()];
        for _ in 0..depth.max(1) + usize::from(depth > 0 && top.join(".git").exists()) {
            level = level.iter().flat_map(|folder| entries_of(folder)).filter(|it| is_source_folder(it)).collect();
            let mut projects = level.iter().filter_map(|folder| Folder::read(folder, &mut Problems::default()));
            if let Some(found) = projects.find(&is_wanted) {
                return Some(found);
            }
        }
        // Without a repository there is no telling what lies further out.
        let has_repository_above = || folders_above(&top).skip(1).any(|folder| folder.join(".git").exists());
        if depth > 0 && top.join(".git").exists() || depth > 1 && !has_repository_above() {
            break;
        }
    }
    None
}

/// The folder of a project, with its settings.
struct Folder {
    root: PathBuf,
    settings: Settings,
    is_spoofax_3: bool,
}

impl Folder {
    fn read(root: &Path, problems: &mut Problems) -> Option<Folder> {
        let path = [SPOOFAX_2, SPOOFAX_3].map(|name| root.join(name)).into_iter().find(|path| path.is_file())?;
        let is_spoofax_3 = path.ends_with(SPOOFAX_3);
        let warning = |cause: &dyn std::fmt::Display| {
            Diagnostic::warning(&codes::BAD_SPOOFAX_SETTINGS, format!("cannot read `{}`: {cause}", path.display()))
        };
        let text =
            Disk.read_text(&path).map_err(|error| problems.diagnostics.push(warning(&error))).unwrap_or_default();
        let (settings, mistake) =
            if is_spoofax_3 { (Settings::from_cfg(&text), None) } else { Settings::from_yaml(&text) };
        if let Some((cause, start)) = mistake {
            let line = start..start + text[start..].lines().next().map_or(0, str::len);
            let file = problems.sources.add(path.display().to_string(), text);
            problems
                .diagnostics
                .push(warning(&cause).label(Span::new(file, line), "the settings from here on are ignored"));
        }
        Some(Folder { root: root.into(), settings, is_spoofax_3 })
    }

    fn name(&self) -> &str {
        self.settings.get("name").unwrap_or_default()
    }

    fn defines_language(&self) -> bool {
        self.is_spoofax_3 || self.main_grammar().is_some() || self.main_module().is_some()
    }

    /// The artifacts that this key lists as `group:artifact:version`, less those of Spoofax itself.
    fn dependencies<'s>(&'s self, key: &'s str) -> impl Iterator<Item = &'s str> {
        let listed = self.settings.all(key).filter_map(|id| id.split(':').nth(1));
        listed
            .filter(|artifact| !PLATFORM.iter().any(|prefix| artifact.starts_with(prefix)) || self.is_beside(artifact))
    }

    fn is_beside(&self, artifact: &str) -> bool {
        is_project(&self.root.join("..").join(artifact))
    }

    fn neighbour(&self, artifact: &str) -> Option<Folder> {
        find_near(&self.root, |other| match other.settings.get("id") {
            Some(id) => id.split(':').nth(1).unwrap_or(id) == artifact,
            None => other.root.ends_with(artifact),
        })
    }

    fn language(&self) -> Language {
        let services =
            EditorServices::read(&self.root, &self.root.join(if self.is_spoofax_3 { "src" } else { "editor" }));
        let mut project = SpoofaxProject {
            language: self.describe(&services),
            main_module: self.main_module(),
            ..SpoofaxProject::default()
        };
        let sources = |folder: &Folder| -> Vec<String> {
            folder
                .dependencies("dependencies.source")
                .chain(folder.dependencies("dependencies"))
                .map(String::from)
                .collect()
        };
        let (mut wanted, mut next) = (sources(self), 0);
        while let Some(artifact) = wanted.get(next).cloned() {
            match self.neighbour(&artifact) {
                Some(other) => {
                    project.dependencies.push(other.describe(&EditorServices::default()));
                    let new: Vec<String> = sources(&other).into_iter().filter(|it| !wanted.contains(it)).collect();
                    wanted.extend(new);
                }
                None => project.absent_dependencies.push(artifact),
            }
            next += 1;
        }
        let has_analysis = services.has_analysis || self.is_spoofax_3 && self.root.join("src/main.stx").exists();
        Language { project, actions: services.actions, has_analysis }
    }

    fn describe(&self, services: &EditorServices) -> SpoofaxLanguage {
        let settings = &self.settings;
        let mut placeholder_affixes = PlaceholderAffixes::default();
        if let Some(prefix) = settings.get("language.sdf.placeholder.prefix") {
            placeholder_affixes.prefix = prefix.into();
        }
        placeholder_affixes.suffix = settings.get("language.sdf.placeholder.suffix").unwrap_or_default().into();
        let mut extensions: Vec<String> = settings.all("file-extensions").map(String::from).collect();
        extensions.extend(services.extensions.iter().cloned());
        if extensions.is_empty() && self.is_spoofax_3 {
            extensions.push(plain(self.name()).chars().take(3).collect());
        }
        SpoofaxLanguage {
            name: self.name().into(),
            root: self.root.clone(),
            printer_name: self.printer_name(),
            source_folders: self.folders("trans", "stratego"),
            grammar_folders: self.folders("syntax", "sdf3"),
            main_grammar: self.main_grammar(),
            placeholder_affixes,
            start_symbol: settings
                .get("parser.default-start-symbol")
                .map(String::from)
                .or(services.start_symbol.clone()),
            extensions,
        }
    }

    /// `usual` is Spoofax 2's folder for such files, and `section` the one of `spoofaxc.cfg` that can name others.
    fn folders(&self, usual: &str, section: &str) -> Vec<PathBuf> {
        let keys = ["main-source-directory", "include-directory", "include-directories", "export-directory"];
        let keys = keys.map(|key| format!("{section}.source.{key}"));
        let named = keys.iter().flat_map(|key| self.settings.all(key));
        let usual = [if self.is_spoofax_3 { "src" } else { usual }, "lib", "src-gen", ""];
        let all = named.chain(usual).chain(self.settings.all("exports.directory"));
        all.map(|name| self.path(name)).filter(|folder| *folder == self.root || folder.is_dir()).collect()
    }

    fn path(&self, relative: &str) -> PathBuf {
        match relative.trim_start_matches("./") {
            "" | "." => self.root.clone(),
            relative => self.root.join(relative),
        }
    }

    fn main_grammar(&self) -> Option<PathBuf> {
        let settings = &self.settings;
        let named = ["language.sdf.main-file", "sdf3.source.main-file", "language.sdf.external-def"];
        let named =
            named.iter().filter_map(|key| settings.get(key)).map(|file| self.path(file)).find(|it| it.is_file());
        let extensions =
            if settings.get("language.sdf.version") == Some("sdf2") { ["sdf", "sdf3"] } else { ["sdf3", "sdf"] };
        let found = named.or_else(|| self.main_file(&self.folders("syntax", "sdf3"), "start", extensions));
        found.filter(|_| settings.get("language.sdf.enabled") != Some("false"))
    }

    fn main_module(&self) -> Option<PathBuf> {
        let named = self.settings.get("stratego.source.main-file").map(|file| self.path(file));
        named.or_else(|| self.main_file(&self.folders("trans", "stratego"), "main", ["str2", "str"]))
    }

    /// The file that is named after the language, or that has the name which is `usual` in Spoofax 3.
    fn main_file(&self, folders: &[PathBuf], usual: &str, extensions: [&str; 2]) -> Option<PathBuf> {
        let files = entries_of(folders.first()?);
        let mut stems = [self.name(), usual];
        stems.rotate_left(usize::from(self.is_spoofax_3));
        let mut wanted = stems.iter().flat_map(|stem| extensions.map(|extension| format!("{stem}.{extension}")));
        wanted.find_map(|name| {
            let is_similar =
                |file: &&PathBuf| plain(&file.file_name().unwrap_or_default().to_string_lossy()) == plain(&name);
            files.iter().find(|file| file.ends_with(&name)).or_else(|| files.iter().find(is_similar)).cloned()
        })
    }

    /// Where no setting gives it, the project's own module `pp` shows how its release of Spoofax spells the name.
    fn printer_name(&self) -> String {
        let named = ["language.sdf.pretty-print", "stratego.language-strategy-affix"].map(|key| self.settings.get(key));
        let called = || {
            let files =
                self.folders("trans", "stratego").into_iter().flat_map(|it| [it.join("pp.str2"), it.join("pp.str")]);
            let text = files.into_iter().find_map(|file| Disk.read_text(&file).ok())?;
            let mut words = super::settings::tokens(&text);
            let name =
                |word: &str| Some(word.strip_prefix("prettyprint-")?.strip_suffix("-start-symbols")?.to_string());
            words.find_map(|word| name(word).filter(|name| name != "SDF"))
        };
        let from_name = || self.name().replace(|it: char| !it.is_ascii_alphanumeric() && it != '-', "_");
        named.into_iter().flatten().next().map(String::from).or_else(called).unwrap_or_else(from_name)
    }
}

/// A name without what Spoofax changes when it derives a file's name from it.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
}
