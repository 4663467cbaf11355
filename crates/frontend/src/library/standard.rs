//! The standard library, and the names it answers to.

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use stratego_bytecode::file;

use super::contents::{CompiledLibrary, CompiledModule};
use super::format;
use crate::interface::{Table, Unit};

/// The compiled form of the `stdlib` folder. Make one and share it.
///
/// Most programs import only the core library, and decoding is most of the time that a small one takes to compile. So
/// the other parts are stored apart, and decoded only for a program that needs them.
#[derive(Default)]
pub struct StandardLibrary {
    bytes: Cow<'static, [u8]>,
    /// As written after `imports`.
    module_names: Vec<String>,
    core: OnceLock<StandardModules>,
    whole: OnceLock<StandardModules>,
}

/// The two halves are each encoded as a library.
#[derive(Serialize, Deserialize)]
struct Encoded<'a> {
    module_names: Vec<&'a str>,
    #[serde(with = "serde_bytes")]
    core: &'a [u8],
    #[serde(with = "serde_bytes")]
    others: &'a [u8],
}

/// The core library or the whole one, with its names indexed.
#[derive(Default)]
pub(crate) struct StandardModules {
    pub compiled: CompiledLibrary,
    pub public: Table,
    pub internal: Table,
    /// For each module.
    pub parts: Vec<Part>,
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
    Regex,
}

/// For each part: the folder of `stdlib` that holds it, and the name that messages and stored libraries use. Every
/// other folder belongs to `Core`.
const PARTS: [(Part, &str, &str); 9] = [
    (Part::Core, "", "libstratego-lib"),
    (Part::Sglr, "sglr", "libstratego-sglr"),
    (Part::Gpp, "gpp", "libstratego-gpp"),
    (Part::Aterm, "aterm", "libstratego-aterm"),
    (Part::Xtc, "xtc", "libstratego-xtc"),
    (Part::Rtg, "rtg", "libstratego-rtg"),
    (Part::ToolDoc, "tool-doc", "libstratego-tool-doc"),
    (Part::Spoofax, "libspoofax", "libspoofax"),
    (Part::Regex, "regex", "libstratego-regex"),
];

/// The modules of Stratego/XT's core library, which programs import one by one: by path, or by an older flat name.
const OLD_MODULES: &str = include_str!("standard_modules.txt");

impl StandardLibrary {
    /// `bytes` must come from [`StandardLibrary::compile`] of this release: unlike other libraries, it is not validated.
    pub fn decode(bytes: impl Into<Cow<'static, [u8]>>) -> Result<StandardLibrary, String> {
        let bytes = bytes.into();
        let encoded: Encoded = file::decode_part(&bytes).map_err(|error| error.to_string())?;
        let module_names = encoded.module_names.into_iter().map(String::from).collect();
        Ok(StandardLibrary { bytes, module_names, ..StandardLibrary::default() })
    }

    pub(crate) fn encode(modules: Vec<CompiledModule>) -> Vec<u8> {
        let files: Vec<_> = modules.iter().map(|module| module.file.clone()).collect();
        let module_names = files.iter().filter_map(|file| file.strip_suffix(".str")).collect();
        let (core, others) = modules.into_iter().partition(|module| Part::of_module(&module.file) == Part::Core);
        let [core, others] =
            [core, others].map(|modules| format::encode(&CompiledLibrary { modules, ..Default::default() }));
        file::encode_part(&Encoded { module_names, core: &core, others: &others })
    }

    pub(crate) fn core(&self) -> &StandardModules {
        self.core.get_or_init(|| self.index(|encoded| vec![encoded.core]))
    }

    pub(crate) fn whole(&self) -> &StandardModules {
        self.whole.get_or_init(|| self.index(|encoded| vec![encoded.core, encoded.others]))
    }

    fn index(&self, halves: for<'a> fn(Encoded<'a>) -> Vec<&'a [u8]>) -> StandardModules {
        // The library that the standard library itself is compiled against has no bytes.
        let halves = file::decode_part(&self.bytes).map(halves).unwrap_or_default();
        let decode = |half| format::decode(half).expect("this release wrote the standard library").modules;
        let compiled = CompiledLibrary { modules: halves.into_iter().flat_map(decode).collect(), ..Default::default() };
        let (mut public, mut internal) = (Table::default(), Table::default());
        let ids = || Unit::Standard.modules(compiled.modules.len());
        let modules = || ids().zip(compiled.modules.iter().map(|module| &module.interface));
        internal.add_internal(modules());
        modules().for_each(|(module, interface)| public.add_public(module, interface, &internal));
        let parts = compiled.modules.iter().map(|module| Part::of_module(&module.file)).collect();
        StandardModules { compiled, public, internal, parts }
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
        self.module_names.iter().map(String::as_str).chain(OLD_MODULES.lines())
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
            "stratego-regex" => Some(Part::Regex),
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
