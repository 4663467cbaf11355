//! The standard library, and the names it answers to.

use std::fmt;

use super::contents::CompiledLibrary;
use super::format;
use crate::interface::{Table, Unit};

/// The compiled form of the `stdlib` folder, with its names indexed. Decode it once and share it.
#[derive(Default)]
pub struct StandardLibrary {
    pub(crate) compiled: CompiledLibrary,
    pub(crate) public: Table,
    pub(crate) internal: Table,
    /// For each module.
    pub(crate) parts: Vec<Part>,
}

/// What one import makes visible. Every part brings `Core` with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Core,
    Sglr,
    Gpp,
    Aterm,
    Xtc,
    Rtg,
    ToolDoc,
    Spoofax,
}

/// For each part: the folder of `stdlib` that holds it, and the name that messages and stored libraries use. Every
/// other folder belongs to `Core`.
const PARTS: [(Part, &str, &str); 8] = [
    (Part::Core, "", "libstratego-lib"),
    (Part::Sglr, "sglr", "libstratego-sglr"),
    (Part::Gpp, "gpp", "libstratego-gpp"),
    (Part::Aterm, "aterm", "libstratego-aterm"),
    (Part::Xtc, "xtc", "libstratego-xtc"),
    (Part::Rtg, "rtg", "libstratego-rtg"),
    (Part::ToolDoc, "tool-doc", "libstratego-tool-doc"),
    (Part::Spoofax, "libspoofax", "libspoofax"),
];

/// The modules of Stratego/XT's core library, which programs import one by one: by path, or by an older flat name.
const OLD_MODULES: &str = include_str!("standard_modules.txt");

impl StandardLibrary {
    /// `bytes` must come from [`StandardLibrary::compile`] of this release: unlike other libraries, its code is
    /// not validated.
    pub fn decode(bytes: &[u8]) -> Result<StandardLibrary, String> {
        let compiled = format::decode(bytes).map_err(|error| error.to_string())?;
        let (mut public, mut internal) = (Table::default(), Table::default());
        let modules = || {
            Unit::Standard.modules(compiled.modules.len()).zip(compiled.modules.iter().map(|module| &module.interface))
        };
        internal.add_internal(modules());
        modules().for_each(|(module, interface)| public.add_public(module, interface, &internal));
        let parts = compiled.modules.iter().map(|module| Part::of_module(&module.file)).collect();
        Ok(StandardLibrary { compiled, public, internal, parts })
    }

    pub(crate) fn part_named(&self, name: &str) -> Option<Part> {
        Part::imported_as(name).or_else(|| self.module_names().find(|module| *module == name).map(Part::of_module))
    }

    /// What `imports folder/-` means.
    pub(crate) fn part_in_folder(&self, folder: &str) -> Option<Part> {
        let inside = |module: &&str| module.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/'));
        self.module_names().find(inside).map(Part::of_module)
    }

    fn module_names(&self) -> impl Iterator<Item = &str> {
        self.compiled.modules.iter().filter_map(|module| module.file.strip_suffix(".str")).chain(OLD_MODULES.lines())
    }
}

/// The usual spellings, to suggest after a slip.
pub(crate) fn import_names<'a>() -> impl Iterator<Item = &'a str> {
    // The flat names are too short, and too much like users' own, to make good guesses.
    let paths = OLD_MODULES.lines().filter(|name| name.contains('/'));
    PARTS.into_iter().map(|(_, _, name)| name).chain(["strategolib"]).chain(paths)
}

impl Part {
    /// The part that a library's name means, with or without `lib` in front.
    pub fn imported_as(name: &str) -> Option<Part> {
        match name.strip_prefix("lib").unwrap_or(name) {
            "stratego-lib" | "strategolib" | "" => Some(Part::Core),
            "stratego-lib-posix" | "stratego-lib-posix-xsi" | "stratego-lib-c99" => Some(Part::Core),
            "stratego-sglr" | "strategosglr" => Some(Part::Sglr),
            "stratego-gpp" | "strategogpp" | "gpp" => Some(Part::Gpp),
            "stratego-aterm" | "strategoaterm" => Some(Part::Aterm),
            // `liblib` is the core library together with XTC.
            "stratego-xtc" | "strategoxtc" | "xtclib" | "lib" => Some(Part::Xtc),
            "stratego-rtg" | "strategortg" => Some(Part::Rtg),
            "stratego-tool-doc" | "strategotooldoc" => Some(Part::ToolDoc),
            "spoofax" if name == "libspoofax" => Some(Part::Spoofax),
            _ => None,
        }
    }

    fn of_module(name: &str) -> Part {
        let folder = name.split_once('/').map_or("", |(folder, _)| folder);
        PARTS.into_iter().find(|&(_, known, _)| known == folder).map_or(Part::Core, |(part, ..)| part)
    }
}

/// The name to import it by.
impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        PARTS.into_iter().filter(|(part, ..)| part == self).try_for_each(|(_, _, name)| f.write_str(name))
    }
}
