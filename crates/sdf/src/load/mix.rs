//! Mix modules that are made on demand, because a grammar imports one that no file holds.

use std::path::Path;
use std::rc::Rc;

use stratego_base::{Diagnostic, with_stack};

use super::{Load, Loader};
use crate::error;
use crate::generate::{MixVariant, ModuleHeader, mix_module};
use crate::reader::tree::{Import, Module};

/// What the name of a module says about how a build would have generated it.
pub(super) struct MixName {
    /// The modules that it may rename, the likeliest first.
    sources: Vec<String>,
    variant: MixVariant,
}

impl MixName {
    /// Reads `XMix`, `MixX`, `X-Prefixed` and `XRenamed`. In a folder, `a/XMix` may also be the mix of `a/Main`.
    pub fn read(name: &str) -> Option<MixName> {
        let (folder, last) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        let mixed = last.strip_suffix("Mix").or_else(|| last.strip_prefix("Mix"));
        let prefixed = || last.strip_suffix("Prefixed").or_else(|| last.strip_suffix("Renamed"));
        let language = mixed.or_else(prefixed)?.trim_matches('-');
        let variant = if mixed.is_some() { MixVariant::Context } else { MixVariant::prefix_for(language)? };
        let main = (!folder.is_empty()).then(|| format!("{folder}Main"));
        let sources = [format!("{folder}{language}")].into_iter().chain(main).collect();
        (!language.is_empty()).then_some(MixName { sources, variant })
    }

    /// Whether it stands for a module of a Stratego/XT installation, which no bundle nearby need be searched for.
    pub fn is_of_stratego(&self) -> bool {
        self.sources == ["Stratego"]
    }

    /// Adds to the error for the missing module `name` why it was not generated, and how it can be.
    pub fn explain(&self, name: &str, missing: Diagnostic) -> Diagnostic {
        let command = if self.variant == MixVariant::Context { "mix" } else { "prefixed" };
        let sources = self.sources.join("` or `");
        missing.note(format!("it would be generated from a module `{sources}`, which was not found either")).help(format!(
            "to make it from another grammar: `stratego generate {command} -g GRAMMAR --module {name} -o {name}.sdf`"
        ))
    }
}

impl Loader<'_> {
    /// `None` if there is no module that it could be the mix of.
    pub(super) fn generate_mix(&mut self, import: &Import, mix: &MixName) -> Load<Option<Rc<Module>>> {
        let name = &import.name;
        if self.mixing.contains(name) {
            let title = format!("cannot generate `{name}`: the module that it renames imports it");
            return Err(error::invalid(import.span, title));
        }
        for source_name in &mix.sources {
            let Some(source) = self.find_module(source_name)? else { continue };
            let header = ModuleHeader { name: source_name.clone(), ..self.header(&source) };
            // The warnings of the source come again when the whole grammar is normalised.
            let warnings = self.warnings.len();
            self.mixing.push(name.clone());
            let grammar = with_stack(|| self.normalise(source));
            self.mixing.pop();
            self.warnings.truncate(warnings);
            let text = mix_module(&grammar?, &header, name, &mix.variant);
            return Ok(self.add_file(Path::new(&format!("<generated>/{name}.sdf")), &text)?.pop());
        }
        Ok(None)
    }

    pub(super) fn header(&self, module: &Module) -> ModuleHeader {
        let parameters = module.parameters.iter().map(|&parameter| self.written.symbol_name(parameter)).collect();
        ModuleHeader { name: module.name.clone(), parameters }
    }
}
