//! From source to bytecode, for the commands and for embedders.

use std::path::PathBuf;

use stratego_base::{Files, WarningFilter, suggest};
use stratego_bytecode::{Attachment, Program};
use stratego_frontend::{Compiler, Defines, Entries, Outcome, Source, SpoofaxProject, TypeChecking};
use stratego_optimiser::{DebugSites, Error, Instruments, Level, UnknownStrategy};
use stratego_term::OutOfMemory;
use stratego_vm::{Effect, Native, primitive_effect};

use crate::standard_library::standard_library;

pub const HIGHEST_LEVEL: u8 = 2;

#[derive(Clone)]
pub struct Options {
    pub include: Vec<PathBuf>,
    pub libraries: Vec<String>,
    pub defines: Defines,
    pub keep_bindings: bool,
    /// `None` leaves it to the project, or else the default.
    pub types: Option<TypeChecking>,
    pub warnings: WarningFilter,
    /// The Spoofax project that the main module belongs to.
    pub spoofax: Option<SpoofaxProject>,
    pub entries: Entries,
    pub level: u8,
    pub strip: bool,
    /// Makes traversals pass origins on even if the program itself never asks for one, and keeps the layout of its
    /// quotations. Rewriting needs both.
    pub track_origins: bool,
    pub instruments: Instruments,
    /// Primitives that the program may call besides the built-in ones.
    pub natives: Vec<Native>,
}

/// What is wrong with the source is in the outcome. The error is for the rest: a standard library that cannot be had,
/// or a definition too large for the machine.
pub fn compile(source: Source, options: &Options, files: &dyn Files) -> Result<Outcome<Program>, String> {
    compile_keeping(source, options, files, |program, _| program)
}

/// As [`compile`], for what `keep` makes of the program and of the sites of the debugger's probes.
pub fn compile_keeping<T>(
    source: Source,
    options: &Options,
    files: &dyn Files,
    keep: impl FnOnce(Program, DebugSites) -> T,
) -> Result<Outcome<T>, String> {
    with_compiler(options, files, |compiler| {
        let main = if let Source::File(path) | Source::Text { path, .. } = &source { Some(path.clone()) } else { None };
        let Outcome { product, diagnostics, sources, inputs } = compiler.program(source, &options.entries);
        let mut product = product.map(|core| optimise(&core, options)).transpose()?;
        if let Some((program, _)) = product.as_mut().filter(|_| options.track_origins)
            && let Some(layouts) = compiler.quotation_layouts(main.as_deref(), &inputs)
        {
            program.attach(Attachment::Quotations, &layouts);
        }
        let product = product.map(|(program, sites)| keep(program, sites));
        Ok(Outcome { product, diagnostics, sources, inputs })
    })?
}

fn optimise(core: &stratego_core::Program, options: &Options) -> Result<(Program, DebugSites), String> {
    let level = [Level::O0, Level::O1, Level::O2][usize::from(options.level.min(HIGHEST_LEVEL))];
    let is_pure = |name: &str, arity| options.effect_of(name, arity) == Some(Effect::Pure);
    let (track_origins, instruments) = (options.track_origins, &options.instruments);
    let compiled = stratego_optimiser::compile(
        core,
        &stratego_optimiser::Options { level, is_pure: &is_pure, track_origins, instruments },
    );
    let (mut program, sites) = compiled.map_err(|error| match error {
        Error::CannotTrace(UnknownStrategy { name }) => {
            let nearest = suggest::closest(&name, core.definitions.iter().map(|known| &*known.name));
            let hint = nearest.map(|known| format!("; did you mean `{known}`?")).unwrap_or_default();
            format!("cannot trace `{name}`: the program uses no top-level strategy of that name{hint}")
        }
        Error::TooManyRegisters(error) => match core.files.get(error.at.file.0 as usize) {
            Some(file) if error.at.is_known() => {
                format!("{}:{}:{}: {error}", file.name, error.at.line, error.at.column)
            }
            _ => error.to_string(),
        },
    })?;
    if options.strip {
        program.strip();
    }
    Ok((program, sites))
}

/// Lends the front end, on a large stack. Drop any trees before returning.
pub fn with_compiler<T>(options: &Options, files: &dyn Files, work: impl FnOnce(&Compiler) -> T) -> Result<T, String> {
    let primitive_exists = |name: &str, arity| options.effect_of(name, arity).is_some();
    let lend = || {
        let mut compiler = Compiler::new(standard_library()?, files);
        compiler.include.clone_from(&options.include);
        compiler.libraries.clone_from(&options.libraries);
        compiler.primitive_exists = Some(&primitive_exists);
        compiler.strip = options.strip;
        compiler.defines.clone_from(&options.defines);
        compiler.keep_bindings = options.keep_bindings;
        compiler.types = options.types.unwrap_or_default();
        compiler.debug_info = options.instruments.debug;
        compiler.warnings.clone_from(&options.warnings);
        compiler.spoofax = options.spoofax.as_ref();
        Ok(work(&compiler))
    };
    OutOfMemory::catch(|| on_large_stack(lend)).map_err(|error| error.to_string())?
}

/// The compiler's passes grow the stack as they need, but copying, comparing and dropping a deep tree do not. The
/// stack is only reserved, so it costs nothing until it is used. It belongs to this thread, which keeps `fork` safe.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    const MOST: usize = 256 << 20;
    /// A little more than the front end wants to have left at each step.
    const LEAST: usize = 28 << 20;
    if stacker::remaining_stack().is_some_and(|left| left > LEAST - (2 << 20)) {
        return work();
    }
    match free_address_space() {
        Some(free) if free < LEAST + (1 << 20) => OutOfMemory::System.raise(),
        Some(free) => stacker::grow((free / 4).clamp(LEAST, MOST), work),
        None => stacker::grow(MOST, work),
    }
}

/// What is left under `ulimit -v`, if that is set.
fn free_address_space() -> Option<usize> {
    #[cfg(unix)]
    let limit = nix::sys::resource::getrlimit(nix::sys::resource::Resource::RLIMIT_AS).ok().map(|(soft, _)| soft);
    #[cfg(not(unix))]
    let limit: Option<u64> = None;
    // No limit is given as a number that is larger than any address space.
    let limit = isize::try_from(limit?).ok()?.cast_unsigned();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let used = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.strip_suffix("kB")?.trim().parse().ok());
    Some(limit.saturating_sub(used.map_or(0, |kilobytes: usize| kilobytes << 10)))
}

impl Options {
    fn effect_of(&self, name: &str, arity: usize) -> Option<Effect> {
        let is_native = self.natives.iter().any(|native| native.name == name && native.arity == arity);
        if is_native { Some(Effect::Stateful) } else { primitive_effect(name, arity) }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            include: Vec::new(),
            libraries: Vec::new(),
            defines: Defines::default(),
            keep_bindings: false,
            types: None,
            warnings: WarningFilter::default(),
            spoofax: None,
            entries: Entries::default(),
            level: HIGHEST_LEVEL,
            strip: false,
            track_origins: false,
            instruments: Instruments::default(),
            natives: Vec::new(),
        }
    }
}
